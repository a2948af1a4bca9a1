"""Measures how `skylace plan` scales for split, fenced and hilly jobs, at the usual size and ten times the strips.

The hills need the SRTM tile S36E149.hgt.zip, in the folder that SRTM_FOLDER names. Unix only.
"""

import json
import os
import subprocess
from pathlib import Path

PROGRAM = os.environ.get("SKYLACE", "target/release/skylace")
SCENARIOS = Path(__file__).parents[1] / "tests/referee/scenarios"
PENTAGON, HILLS = str(SCENARIOS / "pentagon.geojson"), str(SCENARIOS / "hills.geojson")
AIRCRAFT = ["--airspeed=20", "--trigger-distance=24", "--camera=aps-c-20mm"]
TILE = Path(os.environ.get("SRTM_FOLDER", "."), "S36E149.hgt.zip")
# Each job has its options and its usual spacing in metres.
JOBS = {
    "one flight": ([PENTAGON], 22.5),
    "one flight in wind": ([PENTAGON, "--wind=6@340"], 22.5),
    "one flight with tight turns": ([PENTAGON, "--turn-radius=auto"], 22.5),
    "flights of 90 min, from 200 strips": ([PENTAGON, "--endurance=90"], 11),
    "inside its own outline": ([PENTAGON, f"--fence={PENTAGON}"], 42),
    "over hills": ([HILLS, f"--terrain={TILE}", "--home=-35.3166667,149.8041667,608"], 14),
}


def main() -> None:
    for name, (options, usual_m) in JOBS.items():
        if HILLS in options and not TILE.exists():
            print(f"{name}: skipped, since there is no {TILE}")
            continue
        radius = [] if "--turn-radius=auto" in options else ["--turn-radius=80"]
        for spacing_m in (usual_m, usual_m / 10):
            command = [PROGRAM, "plan", *options, *AIRCRAFT, *radius, f"--spacing={spacing_m}", "--json"]
            plan = subprocess.Popen(command, stdout=subprocess.PIPE, env=os.environ | {"RAYON_NUM_THREADS": "1"})
            summary = json.loads(plan.stdout.read() if plan.stdout else b"")
            usage = os.wait4(plan.pid, 0)[2]
            size = f"{len(summary['strips'])} strips in {len(summary.get('flights', [summary]))}"
            print(
                f"{name}: {size}, {usage.ru_utime + usage.ru_stime:.2f} s, {usage.ru_maxrss / 1024:.0f} MB", flush=True
            )


if __name__ == "__main__":
    main()
