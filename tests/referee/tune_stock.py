#!/usr/bin/env python3
"""Finds the quickest standard survey that maps 99.9% of a scenario on the real autopilot: tune_stock.py SCENARIO.

For each line skip it bisects the turnaround in steps of 10 m, and prints every flight.
"""

import json
import math
import sys

from referee import Scenario

SKIPS, STEP_M, MAX_STEPS = (2, 3, 4, 1), 10, 63
MAPPED = 0.999


def main() -> None:
    scenario, best_s = Scenario(sys.argv[1]), math.inf
    for skip in SKIPS:
        too_short, long_enough = 0, MAX_STEPS + 1
        while long_enough - too_short > 1:
            steps = (too_short + long_enough) // 2
            items = scenario.stock(steps * STEP_M, skip)
            result = scenario.score(scenario.fly(items), items)
            print(json.dumps({"turnaround_m": steps * STEP_M, "skip": skip} | result), flush=True)
            is_mapped, is_slower = result["mapped"] >= MAPPED, result["survey_s"] >= best_s
            if is_slower and not is_mapped:
                break
            best_s = min(best_s, result["survey_s"]) if is_mapped else best_s
            too_short, long_enough = (too_short, steps) if is_mapped else (steps, long_enough)


if __name__ == "__main__":
    main()
