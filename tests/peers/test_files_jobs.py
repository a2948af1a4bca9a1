"""Tests terrain files, the output files of split jobs, and telemetry logs."""

import json
import math
import struct
import zipfile

import numpy as np
import pyproj
import pytest
import tifffile
from pymavlink import mavwp
from pymavlink.dialects.v20 import ardupilotmega

from station import write_area

HOME = ("--home", "47.2465,9.1,400")


def plan(skylace, *options):
    return json.loads(skylace.run("plan", *options, *HOME, "--json").stdout)


def ground_m(lat, lon):
    """Returns the height of a sloping plane through home, which any grid represents exactly."""
    return 400 + 3600 * (lat - 47.2465) + 2400 * (lon - 9.1)


def write_geotiff(path, epsg=4326, is_point=False, void=None, **options):
    step = 0.0002 if epsg == 4326 else 20
    west, north = pyproj.Transformer.from_crs(4326, epsg, always_xy=True).transform(9.08, 47.265)
    columns, rows = np.meshgrid(np.arange(210) + 0.5 * (not is_point), np.arange(170) + 0.5 * (not is_point))
    lon, lat = pyproj.Transformer.from_crs(epsg, 4326, always_xy=True).transform(
        west + step * columns, north - step * rows
    )
    heights = ground_m(lat, lon).astype("f4")
    if void is not None:
        heights[abs(lat - 47.251) < 0.001] = void
    system = (2, 2048) if epsg == 4326 else (1, 3072)
    keys = [1, 1, 0, 3, 1024, 0, 1, system[0], 1025, 0, 1, 1 + is_point, system[1], 0, 1, epsg]
    tags = [(33550, "d", 3, (step, step, 0)), (33922, "d", 6, (0, 0, 0, west, north, 0)), (34735, "H", 16, keys)]
    tifffile.imwrite(path, heights, extratags=[*tags, (42113, "s", 0, "0")], **options)
    return path


def waypoint_heights(skylace, tmp_path, terrain):
    summary = plan(
        skylace,
        write_area(tmp_path),
        "--terrain",
        terrain,
        "--course",
        90,
        "--pattern",
        "adjacent",
        "-o",
        "m.waypoints",
    )
    assert summary["terrain"]["height_held"] == 1
    mission = mavwp.MAVWPLoader()
    mission.load(str(tmp_path / "m.waypoints"))
    return [item.z for item in mission.wpoints]


def test_every_terrain_format_gives_the_same_mission(skylace, tmp_path):
    expected = waypoint_heights(skylace, tmp_path, write_geotiff(tmp_path / "a.tif"))
    assert len(set(expected)) > 5
    (tmp_path / "tiles").mkdir()
    lon, lat = np.meshgrid(np.linspace(9, 10, 1201), np.linspace(48, 47, 1201))
    with zipfile.ZipFile(tmp_path / "tiles/N47E009.SRTMGL3.hgt.zip", "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("N47E009.hgt", ground_m(lat, lon).round().astype(">i2").tobytes())
    others = [
        write_geotiff(tmp_path / "b.tif", is_point=True, rowsperstrip=7, byteorder=">"),
        write_geotiff(tmp_path / "c.tif", 32632, tile=(112, 112), compression="zlib", bigtiff=True),
        "tiles",
    ]
    for terrain in others:
        within_m = 1 if terrain == "tiles" else 0.05  # a tile stores whole metres
        assert waypoint_heights(skylace, tmp_path, terrain) == pytest.approx(expected, abs=within_m), terrain


@pytest.mark.parametrize(("how", "words"), [({"void": 0}, "a.tif has a void at"), ({"epsg": 3857}, "EPSG:3857")])
def test_unusable_terrain_is_refused_by_name(skylace, tmp_path, how, words):
    terrain = write_geotiff(tmp_path / "a.tif", **how)
    assert words in skylace.run("plan", write_area(tmp_path), *HOME, "--terrain", terrain, code=2).stderr


def test_several_flights_write_a_file_each_and_one_page(skylace, tmp_path):
    options = ("--aircraft", 2, "--terrain", write_geotiff(tmp_path / "a.tif"))
    summary = plan(skylace, write_area(tmp_path), *options, "-o", "m.waypoints", "-o", "m.html")
    assert sorted(path.name for path in tmp_path.glob("m*")) == ["m-1.waypoints", "m-2.waypoints", "m.html"]
    rows = [len((tmp_path / f"m-{number}.waypoints").read_text().splitlines()) - 1 for number in (1, 2)]
    assert rows == [flight["items"] for flight in summary["flights"]]
    page = (tmp_path / "m.html").read_text()
    assert page.count('class="aloft"') == page.count('class="swatch"') == 2 and "assumed flat" not in page


def test_leftover_files_of_an_earlier_plan_are_reported_and_kept(skylace, tmp_path):
    def leftovers(aircraft):
        said = skylace.run("plan", write_area(tmp_path), "--aircraft", aircraft, "-o", "m.plan").stderr
        return [line.split()[1] for line in said.splitlines() if "not part of this plan" in line]

    assert [leftovers(aircraft) for aircraft in (3, 2)] == [[], ["m-3.plan"]]
    assert leftovers(1) == ["m-1.plan", "m-2.plan", "m-3.plan"]
    assert leftovers(3) == ["m.plan"]


@pytest.mark.parametrize("kinds", [["feedback"], ["captured"], ["feedback", "captured", "feedback"]])
def test_truncated_log_plans_the_remaining_strips(skylace, tmp_path, kinds):
    area = write_area(tmp_path)
    whole = plan(skylace, area, "--course", 90)
    mav, geod, log, index = ardupilotmega.MAVLink(None, 1, 1), pyproj.Geod(ellps="WGS84"), b"", 0
    for strip in whole["strips"][:3]:
        course, _, length_m = geod.inv(*strip["camera_on"][::-1], *strip["camera_off"][::-1])
        q = [math.cos(math.radians(course) / 2), 0, 0, math.sin(math.radians(course) / 2)]
        for along_m in np.arange(0, length_m, whole["trigger_distance_m"]):
            lon, lat = (round(1e7 * degrees) for degrees in geod.fwd(*strip["camera_on"][::-1], course, along_m)[:2])
            index += 1
            reports = {
                "feedback": mav.camera_feedback_encode(0, 1, 0, index, lat, lon, 520, 120, 0, 0, course, 0, 0),
                "captured": mav.camera_image_captured_encode(0, 0, 0, lat, lon, 520000, 120000, q, index, 1, b""),
            }
            log += b"".join(struct.pack(">Q", 0x0006FDFE09000000 + index) + reports[kind].pack(mav) for kind in kinds)
    (tmp_path / "f.tlog").write_bytes(log + bytes(300) + log[:20])
    rest = plan(skylace, area, "--flown", "f.tlog", "-o", "rest.html")
    assert rest["flown"]["photos"] == index and len(rest["strips"]) == len(whole["strips"]) - 3
    assert "Taken before" in (tmp_path / "rest.html").read_text()
    assert "no photo" in skylace.run("plan", area, "--flown", area, code=2).stderr


def test_log_gives_the_airspeed_without_an_airspeed_sensor(skylace, tmp_path):
    mav, eastward = ardupilotmega.MAVLink(None, 1, 1), [0.5**0.5, 0, 0, 0.5**0.5]
    messages = [mav.heartbeat_encode(1, 3, 128, 10, 4)]
    for second in range(200):
        # It circles at 21 m/s in a wind of 5 m/s, at sea level.
        north, east = 2100 * math.cos(second / 4) + 500, 2100 * math.sin(second / 4)
        position = (472510000, 91010000, 60000, 60000, round(north), round(east), 0, 0)
        messages.append(mav.global_position_int_encode(1000 * second, *position))
    for index in range(10):
        position = (472510000, 91010000 + 3000 * index, 520000, 120000)
        messages.append(mav.camera_image_captured_encode(1000 * index, 0, 0, *position, eastward, index, 1, b""))
    log = b"".join(struct.pack(">Q", 0x0006FDFE09000000 + 10**6 * i) + m.pack(mav) for i, m in enumerate(messages))
    (tmp_path / "f.tlog").write_bytes(log)
    (tmp_path / "p.param").write_text("ARSPD_USE,0\nAIRSPEED_CRUISE,12\n")
    job = [write_area(tmp_path), "--params", "p.param"]
    assert "is a guess" in " ".join(plan(skylace, *job)["warnings"])
    measured = plan(skylace, *job, "--flown", "f.tlog")
    assert measured["airspeed_mps"] == pytest.approx(21, abs=0.2) and "is a guess" not in " ".join(measured["warnings"])
