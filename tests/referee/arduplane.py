"""Starts a real ArduPlane SITL binary on loopback, loads a mission and records the flight."""

import math
import os
import subprocess
import tempfile
import time
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from ground import RETURN_HOME, Flight, Item
from gusts import Gusts

os.environ["MAVLINK20"] = "1"  # read by pymavlink on import
from pymavlink import mavutil as mavutil

AUTO, LAND, MISSION_COMPLETE, REAL32 = 10, 21, 5, 9
ATTITUDE, GLOBAL_POSITION_INT, MISSION_CURRENT = 30, 33, 42


@contextmanager
def running(
    binary: str, home: Item, params: dict[str, float], speedup: int = 5, instance: int = 0, model: str = "plane"
) -> Iterator[int]:
    """Yields the TCP port of SERIAL0. SERIAL1 and SERIAL2 listen 2 and 3 above it, once SERIAL0 has a client."""
    with tempfile.TemporaryDirectory() as folder:
        defaults = Path(folder, "defaults.parm")
        defaults.write_text("".join(f"{name} {value}\n" for name, value in params.items()))
        process = subprocess.Popen(
            [
                binary,
                "--model",
                model,
                "--wipe",
                f"-I{instance}",
                "--speedup",
                str(speedup),
                "--defaults",
                str(defaults),
                "--home",
                f"{home.lat},{home.lon},{home.alt},0",
            ],
            cwd=folder,
            stdout=subprocess.DEVNULL,
            stderr=subprocess.DEVNULL,
        )
        try:
            time.sleep(0.5)
            yield 5760 + 10 * instance
        finally:
            process.kill()
            process.wait()


def connect(port: int) -> mavutil.mavfile:
    link = mavutil.mavlink_connection(f"tcp:127.0.0.1:{port}", source_system=255, retries=20)
    if not link.wait_heartbeat(timeout=30):
        raise TimeoutError("no heartbeat from the autopilot")
    return link


def upload(link: mavutil.mavfile, items: list[Item], mission_type: int = 0, component: int = 1) -> None:
    for _ in range(20):
        link.mav.mission_count_send(1, component, len(items), mission_type)
        while reply := link.recv_match(
            type=["MISSION_REQUEST", "MISSION_REQUEST_INT", "MISSION_ACK"], blocking=True, timeout=2
        ):
            if reply.get_type() == "MISSION_ACK":
                if reply.type == 0:
                    return
                break
            i = items[reply.seq]
            link.mav.mission_item_int_send(
                1,
                component,
                reply.seq,
                i.frame,
                i.command,
                0,
                1,
                *i.params,
                round(i.lat * 1e7),
                round(i.lon * 1e7),
                i.alt,
                mission_type,
            )
        time.sleep(0.2)
    raise RuntimeError(f"mission refused: {reply}")


def fly(link: mavutil.mavfile, items: list[Item], limit_s: float = 20000, gusts: Gusts | None = None) -> Flight:
    """Arms in AUTO and records until the mission reaches its return or landing item."""
    last = next((s for s, i in enumerate(items) if i.command in (RETURN_HOME, LAND)), len(items))
    link.mav.request_data_stream_send(1, 1, 0, 0, 0)
    for message, hertz in ((ATTITUDE, 2), (GLOBAL_POSITION_INT, 2), (MISSION_CURRENT, 2)):
        link.mav.command_long_send(1, 1, 511, 0, message, 1e6 / hertz, 0, 0, 0, 0, 0)
    link.mav.param_set_send(1, 1, b"SIM_SPEEDUP", 200, REAL32)  # only now: transfers time out in simulated time
    track, photos, armed, seq, roll, now = [], [], False, 0, 0.0, 0.0
    while seq < last:
        m = link.recv_match(blocking=True, timeout=30)
        if m is None or now > limit_s or (not armed and now > 600):
            raise TimeoutError(f"flight stuck at item {seq} (armed: {armed})")
        kind = m.get_type()
        if kind == "HEARTBEAT" and m.get_srcComponent() == 1 and not armed:
            armed = bool(m.base_mode & 128) and m.custom_mode == AUTO
            if not armed and now > 30:
                link.mav.set_mode_send(1, 1, AUTO)
                link.mav.command_long_send(1, 1, 400, 0, 1, 0, 0, 0, 0, 0, 0)
        elif kind == "MISSION_CURRENT" and armed:
            seq = last if m.mission_state == MISSION_COMPLETE else m.seq
        elif kind == "ATTITUDE":
            roll = math.degrees(m.roll)
        elif kind == "GLOBAL_POSITION_INT":
            now = m.time_boot_ms / 1e3
            if armed:
                track.append([now, m.lat / 1e7, m.lon / 1e7, m.relative_alt / 1e3, round(roll, 1), seq])
                if gusts:
                    for name, value in gusts.parameters(now, m.relative_alt / 1e3).items():
                        link.mav.param_set_send(1, 1, name.encode(), value, REAL32)
        elif kind == "CAMERA_FEEDBACK" and armed:
            photos.append(
                [
                    now,
                    m.lat / 1e7,
                    m.lng / 1e7,
                    round(m.alt_rel, 1),
                    round(m.roll, 1),
                    round(m.pitch, 1),
                    round(m.yaw, 1),
                ]
            )
    return {"track": track, "photos": photos}
