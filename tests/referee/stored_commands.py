#!/usr/bin/env python3
"""Uploads every MAV_CMD to a real autopilot, and prints what it gives back, as JSON for tests/recordings.

Usage: stored_commands.py ardupilot|px4. ARDUPLANE_SITL or PX4_SITL names the program.
Each row has the item that was sent and the item that was read, or null if the autopilot refused it.
"""

import json
import os
import sys
from collections.abc import Iterator

import arduplane
import px4
from arduplane import mavutil
from ground import WAYPOINT, Item

# The command, the frame, parameters 1 to 4, x, y and z.
Row = tuple[int, int, list[float], int, int, float]

HOME = Item(WAYPOINT, lat=47.2465, lon=9.1, alt=400, frame=0)
POSITION = (472500000, 91000000, 55.57)
NO_POSITION, ABOVE_HOME = 2, 3
FENCE_AND_RALLY = range(5000, 5101)
# ArduPlane reads x and y of these as small numbers in every frame.
NUMBERS_IN_X_AND_Y = (202, 203, 1000, 42702, 42703)
ROI = (80, 201)


def variants(command: int) -> Iterator[Row]:
    """Fractions show which fields are whole numbers. Mission Planner uses a global frame for every command."""
    params = [3.0 if command in ROI else 2.6, 3.6, 4.6, 5.6]
    yield command, ABOVE_HOME, params, *((6, 7, 8.6) if command in NUMBERS_IN_X_AND_Y else POSITION)
    yield command, ABOVE_HOME, [0.0, 1.0, 0.0, 0.0], 0, 0, 0.0
    yield command, NO_POSITION, [1.0 if command in ROI else 2.6, *params[1:]], 6, 7, 8.6
    if command in (17, 18, 19, 21, 31):
        yield command, 0, [0.3, 0.0 if command == 21 else -305.6, -305.6, -1.0], *POSITION


def upload(link: mavutil.mavfile, rows: list[Row]) -> bool:
    link.mav.mission_count_send(1, 1, len(rows), 0)
    while reply := link.recv_match(
        type=["MISSION_REQUEST", "MISSION_REQUEST_INT", "MISSION_ACK"], blocking=True, timeout=5
    ):
        if reply.get_type() != "MISSION_ACK":
            command, frame, params, *position = rows[reply.seq]
            link.mav.mission_item_int_send(1, 1, reply.seq, frame, command, 0, 1, *params, *position, 0)
        else:
            return bool(reply.type == 0)
    raise TimeoutError(f"no answer to {rows[-1]}")


def download(link: mavutil.mavfile) -> Row:
    """Returns the last item."""
    link.mav.mission_request_list_send(1, 1, 0)
    for seq in range(link.recv_match(type="MISSION_COUNT", blocking=True, timeout=5).count):
        link.mav.mission_request_int_send(1, 1, seq, 0)
        m = link.recv_match(type="MISSION_ITEM_INT", blocking=True, timeout=5)
    link.mav.mission_ack_send(1, 1, 0, 0)
    return m.command, m.frame, [round(p, 5) for p in (m.param1, m.param2, m.param3, m.param4)], m.x, m.y, round(m.z, 5)


def record(link: mavutil.mavfile, first_rows: list[Row]) -> Iterator[tuple[Row, Row | None]]:
    """Leaves out the commands that the autopilot refuses in every variant, to keep the file small."""
    for command in sorted(set(mavutil.mavlink.enums["MAV_CMD"]) - set(FENCE_AND_RALLY)):
        results = [(row, download(link) if upload(link, [*first_rows, row]) else None) for row in variants(command)]
        if any(read for _, read in results) or command < 256:
            yield from results


def main() -> None:
    if sys.argv[1] == "px4":
        with px4.running(os.environ["PX4_SITL"], HOME, {}, speedup=1) as port:
            results = list(record(px4.connect(port), []))
    else:
        with arduplane.running(os.environ["ARDUPLANE_SITL"], HOME, {}, speedup=1) as port:
            link = arduplane.connect(port)
            link.recv_match(type="HOME_POSITION", blocking=True, timeout=10)
            results = [row for row in record(link, [(WAYPOINT, 0, [0.0] * 4, *POSITION)]) if row[1]]
    print("[\n" + ",\n".join(json.dumps(row, separators=(",", ":")) for row in results) + "\n]")


if __name__ == "__main__":
    main()
