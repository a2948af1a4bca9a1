"""Measures the memory of `skylace serve` over 1,000 requests, and its time and memory as a job grows. Linux only.

The requests repeat: re-plan, undo, a polygon, undo, and a self-crossing polygon. Four in five rewrite the mission.
"""

import math
import os
import subprocess
import tempfile
import time
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

os.environ["MAVLINK20"] = "1"  # read by pymavlink on import
from station import FIELD, SKYLACE, WAYPOINT, Station, free_port, item, polygon, stock_mission

PROGRAM = os.environ.get("SKYLACE", "target/release/skylace")
REQUESTS = 1000


def request(station: Station, number: int) -> None:
    match number % 5:
        case 0:
            verdict, expected = station.press(1), "Survey ready"
        case 2:
            verdict, expected = station.survey(), "Survey ready"
        case 4:
            verdict, expected = station.survey(polygon([FIELD[index] for index in (0, 2, 1, 3)])), "Survey failed"
        case _:
            verdict, expected = station.press(3), "Mission restored"
    if not verdict.startswith(expected):
        raise RuntimeError(f"request {number}: {station.texts}")


@contextmanager
def serving() -> Iterator[tuple[Station, Path]]:
    """Yields a ground station, and the service's folder in /proc."""
    down, up = (f"127.0.0.1:{free_port()}" for _ in range(2))
    with tempfile.TemporaryDirectory() as state:
        commands = [
            ["sim", f"--link=tcpin:{down}", "--max-items=65535"],
            ["serve", f"--vehicle=tcpout:{down}", f"--gcs=tcpin:{up}", f"--state-dir={state}"],
        ]
        quiet = subprocess.DEVNULL
        processes = [subprocess.Popen([PROGRAM, *command], stdout=quiet, stderr=quiet) for command in commands]
        try:
            station = Station(f"tcp:{up}")
            station.wait_for(SKYLACE)
            yield station, Path(f"/proc/{processes[-1].pid}")
        finally:
            for process in processes:
                process.kill()
                process.wait()


def memory(service: Path) -> str:
    status = (service / "status").read_text()
    now_mb, peak_mb = (int(status.split(key)[1].split()[0]) / 1024 for key in ("VmRSS:", "VmHWM:"))
    return f"{now_mb:.1f} MB, at most {peak_mb:.1f} MB, {len(list((service / 'fd').iterdir()))} open files"


def soak() -> None:
    with serving() as (station, service):
        station.upload(stock_mission("ardupilot"))
        for number in range(1, REQUESTS + 1):
            request(station, number - 1)
            if number % 100 == 0:
                print(f"{number:>5} requests: {memory(service)}", flush=True)


def grow(items: int, vertices: int) -> None:
    """Replaces a long mission with the survey of a round polygon, and then undoes that."""
    angles = [math.tau * index / vertices for index in range(vertices)]
    outline = polygon([(47.252 + 0.002 * math.sin(angle), 9.103 + 0.003 * math.cos(angle)) for angle in angles])
    with serving() as (station, service):
        station.upload([item(WAYPOINT, 47.25, 9.1 + index / 1e6, 100) for index in range(items)])
        time.sleep(2)
        started = time.monotonic()
        verdicts = [station.survey(outline), station.press(3)]
        print(
            f"{items:>5} items, {vertices:>5} vertices: {time.monotonic() - started:.2f} s, {memory(service)}", verdicts
        )


if __name__ == "__main__":
    for size in ((600, 100), (6000, 100), (60000, 100), (600, 1000), (600, 10000)):
        grow(*size)
    soak()
