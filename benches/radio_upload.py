"""Times the whole `skylace upload` against MAVSDK's bare upload, on real ArduPlane SITL behind a modelled radio.

The radio carries 57,600 baud with a 100 ms round trip. The vehicle stores another 300 items beforehand, which Skylace
reads and saves first. After each run the mission is read through another port, and compared.
"""

import argparse
import json
import os
import subprocess
import tempfile
import time
from dataclasses import replace
from pathlib import Path
from typing import Any

from mavsdk import ComponentType, Configuration, Mavsdk
from mavsdk.plugins.mission_raw import MissionItem, MissionRaw

import arduplane
from ground import Item
from radio import Radio
from referee import SKYLACE, Scenario
from station import Station, write_area

FIELD = [(47.25, 9.1), (47.25, 9.13), (47.2657, 9.13), (47.2657, 9.1)]
# A fixed home, since the vehicle's own drifts, and each run must plan the same mission.
OPTIONS = ["--spacing=42", "--course=90", "--home=47.2465,9.1,400"]


def by_skylace(radio: Radio, folder: Path, _: list[Item]) -> float | None:
    command = [SKYLACE, "upload", write_area(folder, FIELD), *OPTIONS, "--vehicle", radio.url]
    started = time.monotonic()
    ended = subprocess.run([*command, "--state-dir", tempfile.mkdtemp(dir=folder)], stdout=subprocess.DEVNULL)
    return None if ended.returncode else time.monotonic() - started


def by_mavsdk(radio: Radio, _: Path, items: list[Item]) -> float | None:
    rows = [
        MissionItem(seq, i.frame, i.command, seq == 0, 1, *i.params, round(i.lat * 1e7), round(i.lon * 1e7), i.alt)
        for seq, i in enumerate(items)
    ]
    with Mavsdk(Configuration.create_with_component_type(ComponentType.GROUND_STATION)) as sdk:
        sdk.add_any_connection(f"tcpout://127.0.0.1:{radio.port}")
        mission = MissionRaw(sdk.first_autopilot(30))
        started = time.monotonic()
        try:
            mission.upload_mission(rows)
        except Exception:  # MAVSDK has no specific exception type
            return None
        return time.monotonic() - started


def held(station: Station) -> list[Any]:
    return [(i.command, i.x, i.y, round(i.z)) for i in station.download()[1:]]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--runs", type=int, default=3)
    parser.add_argument("--loss", type=float, nargs="+", default=[0, 5, 30], help="percent, each way")
    parser.add_argument("--instance", type=int, default=0)
    args, scenario = parser.parse_args(), Scenario("farm")
    sitl = arduplane.running(os.environ["ARDUPLANE_SITL"], scenario.home, scenario.params, 1, args.instance)
    with sitl as port, tempfile.TemporaryDirectory() as name:
        station, folder = Station(arduplane.connect(port)), Path(name)
        station.receive(["GPS_GLOBAL_ORIGIN", "HOME_POSITION"], 1, timeout=90)
        by_skylace(Radio(port + 2, delay_s=0), folder, [])
        expected = held(station)
        new = [
            Item(i.command, (i.param1, i.param2, i.param3, i.param4), i.x / 1e7, i.y / 1e7, i.z, i.frame)
            for i in station.download()
        ]
        old = [*new[:2], *(replace(i, alt=90) if i.lat else i for i in new[2:])]
        for loss in args.loss:
            for uploader in (by_skylace, by_mavsdk):
                for seed in range(args.runs):
                    arduplane.upload(station.link, old)
                    radio = Radio(port + 2, delay_s=0.05, loss=loss / 100, seed=seed)
                    time_s = uploader(radio, folder, new)
                    station.receive([], 1, timeout=1 if time_s else 10)
                    figures = {
                        "uploader": uploader.__name__[3:],
                        "items": len(new),
                        "loss_pct": loss,
                        "time_s": time_s and round(time_s, 1),
                        "is_held": held(station) == expected,
                        "longest_queue_ms": round(radio.longest_wait_s * 1e3),
                        "load": round(os.getloadavg()[0], 1),
                    }
                    print(json.dumps(figures), flush=True)


if __name__ == "__main__":
    main()
