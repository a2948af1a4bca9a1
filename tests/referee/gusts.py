"""Seeded gusts for ArduPlane's simulator, whose own turbulence is too quick to move an aeroplane."""

import math
import random

HORIZONTAL_LENGTH_M, VERTICAL_LENGTH_M = 260, 120  # MIL-F-8785C's scale lengths at a height of 120 m
HORIZONTAL_SHARE = 1.4  # of the vertical strength, at that height
AIRSPEED_MPS = 20
STEADY_BELOW_M = 30


class Gusts:
    """A first-order Gauss-Markov gust on each axis, added to a steady wind.

    `strength` is the standard deviation of the vertical gust. 0.8 m/s is light turbulence.
    """

    def __init__(self, wind: tuple[float, float], strength: float, seed: int) -> None:
        speed, blows_from = wind
        self.steady = (speed * math.cos(math.radians(blows_from)), speed * math.sin(math.radians(blows_from)), 0.0)
        self.axes = [(HORIZONTAL_SHARE * strength, HORIZONTAL_LENGTH_M)] * 2 + [(strength, VERTICAL_LENGTH_M)]
        self.random, self.gust, self.at_s = random.Random(seed), [0.0, 0.0, 0.0], 0.0

    def parameters(self, now_s: float, height_m: float) -> dict[str, float]:
        """The simulator's wind parameters, about once a second. In between there are none."""
        if now_s < self.at_s + 1 or height_m < STEADY_BELOW_M:
            return {}
        step_s, self.at_s = min(now_s - self.at_s, 5), now_s
        for axis, (deviation, length_m) in enumerate(self.axes):
            kept = math.exp(-step_s * AIRSPEED_MPS / length_m)
            self.gust[axis] = kept * self.gust[axis] + self.random.gauss(0, deviation * math.sqrt(1 - kept**2))
        north, east, down = (steady + gust for steady, gust in zip(self.steady, self.gust, strict=True))
        return {
            "SIM_WIND_SPD": math.hypot(north, east, down),
            "SIM_WIND_DIR": math.degrees(math.atan2(east, north)),
            "SIM_WIND_DIR_Z": math.degrees(math.atan2(down, math.hypot(north, east))),
        }
