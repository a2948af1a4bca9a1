#!/usr/bin/env python3
"""Flies the farm with a stock survey and with Skylace's on a real ArduPlane, and draws both to the PNG named."""

import sys

import matplotlib.pyplot as plt

from referee import Scenario
from score import draw_on

scenario = Scenario("farm")
missions = {"Stock survey, 30 m turnaround": scenario.stock(30, 1), "Skylace": scenario.planned()[0]}
_, panels = plt.subplots(1, 2, figsize=(13, 6), sharex=True, sharey=True, layout="tight")
for axes, (name, items) in zip(panels, missions.items(), strict=True):
    flight = scenario.fly(items)
    score = scenario.score(flight, items)
    draw_on(axes, flight, items, scenario.ground, scenario.area)
    figures = f"{score['mapped']:.0%} mapped, {score['clean_cover']:.0%} clean cover, {score['survey_s']} s"
    axes.set_title(f"{name}\n{figures}", fontsize=14)
    axes.set_axis_off()
plt.savefig(sys.argv[1], dpi=90, bbox_inches="tight")
