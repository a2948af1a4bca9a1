"""Judges a flight as photogrammetry software does: by how many usable photos see each point of the ground."""

import numpy as np
import shapely
from shapely.geometry.base import BaseGeometry

from ground import Flight, Ground

# A scenario names no camera, so the photo's size follows from its spacing and trigger distance at these overlaps.
SIDE_OVERLAP, FRONT_OVERLAP = 0.70, 0.75
MAX_TILT_DEG = 15
MIN_VIEWS = 5
GRID_M = 5


def body_to_ground(roll: float, pitch: float, yaw: float) -> np.ndarray:
    """The rotation from forward-right-down to north-east-down. The angles are in degrees."""
    angles = np.radians([roll, pitch, yaw])
    (sr, sp, sy), (cr, cp, cy) = np.sin(angles), np.cos(angles)
    return np.array(
        [
            [cp * cy, sr * sp * cy - cr * sy, cr * sp * cy + sr * sy],
            [cp * sy, sr * sp * sy + cr * cy, cr * sp * sy - sr * cy],
            [-sp, sr * cp, cr * cp],
        ]
    )


def overlap_score(
    flight: Flight, ground: Ground, area: BaseGeometry, altitude: float, spacing: float, trigger: float
) -> dict[str, float]:
    """Projects each photo onto flat ground, from a camera fixed to the airframe that looks straight down in cruise.

    `usable_photos` is the share of photos tilted by MAX_TILT_DEG or less.
    `mapped` is the share of the area that MIN_VIEWS or more of those see.
    """
    half_across = spacing / (1 - SIDE_OVERLAP) / 2 / altitude
    half_along = trigger / (1 - FRONT_OVERLAP) / 2 / altitude
    west, south, east, north = area.bounds
    x, y = (axis.ravel() for axis in np.meshgrid(np.arange(west, east, GRID_M), np.arange(south, north, GRID_M)))
    inside = shapely.contains_xy(area, x, y)
    x, y = x[inside], y[inside]
    views, usable = np.zeros(len(x), int), 0
    cruise_pitch = np.median([photo[5] for photo in flight["photos"]])
    for _, lat, lon, height, roll, pitch, yaw in flight["photos"]:
        rotation = body_to_ground(roll, pitch - cruise_pitch, yaw)
        if rotation[2, 2] < np.cos(np.radians(MAX_TILT_DEG)):
            continue
        usable += 1
        photo_x, photo_y = ground.metres(lat, lon)
        ahead, right, down = rotation.T @ np.array([y - photo_y, x - photo_x, np.full(len(x), height)])
        views += (np.abs(ahead) <= half_along * down) & (np.abs(right) <= half_across * down)
    return {
        "usable_photos": round(usable / len(flight["photos"]), 4),
        "mapped": round(float(np.mean(views >= MIN_VIEWS)), 4),
    }
