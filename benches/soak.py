"""Makes 1,000 requests of one `skylace serve`, and prints its memory as it goes. Linux only.

The requests go round: re-plan, undo, a polygon, undo, and a polygon that crosses itself. Four in five rewrite the mission.
"""

import os
import subprocess
import tempfile
from pathlib import Path

os.environ["MAVLINK20"] = "1"  # read by pymavlink on import
from station import FIELD, SKYLACE, Station, free_port, polygon, stock_mission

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


def main() -> None:
    down, up = (f"127.0.0.1:{free_port()}" for _ in range(2))
    with tempfile.TemporaryDirectory() as state:
        commands = [
            ["sim", f"--link=tcpin:{down}"],
            ["serve", f"--vehicle=tcpout:{down}", f"--gcs=tcpin:{up}", f"--state-dir={state}"],
        ]
        quiet = subprocess.DEVNULL
        processes = [subprocess.Popen([PROGRAM, *command], stdout=quiet, stderr=quiet) for command in commands]
        try:
            station, service = Station(f"tcp:{up}"), Path(f"/proc/{processes[-1].pid}")
            station.wait_for(SKYLACE)
            station.upload(stock_mission("ardupilot"))
            for number in range(1, REQUESTS + 1):
                request(station, number - 1)
                if number % 100 == 0:
                    status = (service / "status").read_text()
                    now_mb, peak_mb = (int(status.split(key)[1].split()[0]) / 1024 for key in ("VmRSS:", "VmHWM:"))
                    files = len(list((service / "fd").iterdir()))
                    print(
                        f"{number:>5} requests: {now_mb:.1f} MB, at most {peak_mb:.1f} MB, {files} open files",
                        flush=True,
                    )
        finally:
            for process in processes:
                process.kill()
                process.wait()


if __name__ == "__main__":
    main()
