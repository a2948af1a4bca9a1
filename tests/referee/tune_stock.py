#!/usr/bin/env python3
"""Finds the quickest standard survey that maps 99.9% of a scenario: tune_stock.py SCENARIO.

Skylace's flight model ranks all settings, and the real autopilot flies them in that order until one is good enough.
"""

import json
import subprocess
import sys
import tempfile
from pathlib import Path

from ground import write_mission
from referee import SKYLACE, Scenario

TURNAROUNDS_M, SKIPS = range(30, 610, 10), range(1, 6)
MAPPED = 0.999
# The model has no gusts, so a setting that it finds a little worse is also flown.
PREDICTED_MAPPED = 0.998
MAX_FLIGHTS = 8


def predicted(scenario: Scenario, turnaround_m: int, skip: int) -> dict[str, float]:
    with tempfile.TemporaryDirectory() as folder:
        mission, params = Path(folder, "m.waypoints"), Path(folder, "a.param")
        write_mission(str(mission), scenario.stock(turnaround_m, skip))
        params.write_text("".join(f"{k},{v}\n" for k, v in scenario.params.items() if not k.startswith("SIM_")))
        options = ["--params", str(params), "--wind={}@{}".format(*scenario.real_wind), "--wind-margin=0", "--json"]
        summary = subprocess.check_output([SKYLACE, "plan", str(mission), *options, "--pattern=adjacent"])
        original: dict[str, float] = json.loads(summary)["original"]
        return original


def main() -> None:
    scenario, ranked = Scenario(sys.argv[1]), []
    for skip in SKIPS:
        good = ((m, figures) for m in TURNAROUNDS_M if (figures := predicted(scenario, m, skip))["mapped"] >= PREDICTED_MAPPED)
        ranked += [(figures["survey_s"], m, skip) for _, (m, figures) in zip(range(MAX_FLIGHTS), good, strict=False)]
    for _, turnaround_m, skip in sorted(ranked)[:MAX_FLIGHTS]:
        items = scenario.stock(turnaround_m, skip)
        result = scenario.score(scenario.fly(items), items)
        print(json.dumps({"turnaround_m": turnaround_m, "skip": skip} | result), flush=True)
        if result["mapped"] >= MAPPED:
            break


if __name__ == "__main__":
    main()
