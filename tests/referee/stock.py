"""The survey that a stock ground station would upload: the baseline to beat.

Lines are cut at the polygon's edge, extended by a turnaround distance, and joined by plain waypoints.
"""

import math

import numpy as np
from shapely import affinity
from shapely.geometry import LineString
from shapely.geometry.base import BaseGeometry

from ground import RETURN_HOME, TAKEOFF, TRIGGER_DISTANCE, WAYPOINT, Ground, Item


def narrowest_course(area: BaseGeometry) -> float:
    """The course, in degrees from north, that needs the fewest lines."""
    corners = np.array(area.convex_hull.exterior.coords)
    courses = [math.degrees(math.atan2(*edge)) % 180 for edge in np.diff(corners, axis=0)]

    def width(course: float) -> float:
        west, _, east, _ = affinity.rotate(area, course, origin=(0, 0)).bounds
        return float(east - west)

    return min(courses, key=width)


def line_order(count: int, skip: int) -> list[int]:
    """1 flies neighbours, 2 is QGroundControl's alternate transects, more is a lane separation."""
    return [line for sweep in range(skip) for line in range(sweep, count, skip)[:: -1 if sweep % 2 else 1]]


def survey(
    ground: Ground,
    area: BaseGeometry,
    home: Item,
    *,
    altitude: float,
    spacing: float,
    trigger: float,
    turnaround: float,
    skip: int = 1,
    course: float | None = None,
) -> list[Item]:
    course = narrowest_course(area) if course is None else course
    upright = affinity.rotate(area, course, origin=(0, 0))
    west, south, east, north = upright.bounds
    count = math.ceil((east - west) / spacing)
    first = (west + east - (count - 1) * spacing) / 2
    sin, cos = math.sin(math.radians(course)), math.cos(math.radians(course))

    def waypoint(x: float, y: float) -> Item:
        return Item(WAYPOINT, (0, 0, 0, 0), *ground.lat_lon(x * cos + y * sin, y * cos - x * sin), altitude)

    items = [home, Item(TAKEOFF, (15, 0, 0, 0), alt=altitude)]
    for flown, line in enumerate(line_order(count, skip)):
        x = first + line * spacing
        _, low, _, high = upright.intersection(LineString([(x, south - 1), (x, north + 1)])).bounds
        enter, leave, ahead = (high, low, -1) if flown % 2 else (low, high, 1)
        items += [
            waypoint(x, enter - ahead * turnaround),
            waypoint(x, enter),
            Item(TRIGGER_DISTANCE, (trigger, 0, 1, 0), frame=2),
            waypoint(x, leave),
            Item(TRIGGER_DISTANCE, (0, 0, 1, 0), frame=2),
            waypoint(x, leave + ahead * turnaround),
        ]
    return [*items, Item(RETURN_HOME, frame=2)]
