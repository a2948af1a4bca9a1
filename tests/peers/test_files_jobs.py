"""Tests terrain files, the output files of split jobs, and telemetry logs."""

import functools
import http.server
import io
import json
import math
import struct
import threading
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


def write_geotiff(path, epsg=4326, is_point=False, void=None, unit_m=1, offset_m=0, metadata_xml=None, **options):
    is_in_degrees = pyproj.CRS(epsg).is_geographic
    step = 0.0002 if is_in_degrees else 30
    west, north = pyproj.Transformer.from_crs(4326, epsg, always_xy=True).transform(9.08, 47.265)
    columns, rows = np.meshgrid(np.arange(210) + 0.5 * (not is_point), np.arange(170) + 0.5 * (not is_point))
    lon, lat = pyproj.Transformer.from_crs(epsg, 4326, always_xy=True).transform(
        west + step * columns, north - step * rows
    )
    heights = ((ground_m(lat, lon) - offset_m) / unit_m).astype("f4")
    if void is not None:
        heights[abs(lat - 47.251) < 0.001] = void
    system = (2, 2048) if is_in_degrees else (1, 3072)
    keys = [1, 1, 0, 3, 1024, 0, 1, system[0], 1025, 0, 1, 1 + is_point, system[1], 0, 1, epsg]
    tags = [(33550, "d", 3, (step, step, 0)), (33922, "d", 6, (0, 0, 0, west, north, 0)), (34735, "H", 16, keys)]
    tags += [(42112, "s", 0, f"<GDALMetadata>{metadata_xml}</GDALMetadata>")] * bool(metadata_xml)
    tifffile.imwrite(path, heights, extratags=[*tags, (42113, "s", 0, "0")], **options)
    return path


def write_ascii_grid(path, epsg):
    west, south = pyproj.Transformer.from_crs(4326, epsg, always_xy=True).transform(9.08, 47.235)
    x, y = np.meshgrid(west + 25 * (np.arange(160) + 0.5), south + 25 * (np.arange(140)[::-1] + 0.5))
    lon, lat = pyproj.Transformer.from_crs(epsg, 4326, always_xy=True).transform(x, y)
    header = f"ncols 160\nnrows 140\nxllcorner {west}\nyllcorner {south}\ncellsize 25\nNODATA_value -9999"
    np.savetxt(path, ground_m(lat, lon), "%.3f", header=header, comments="")
    path.with_suffix(".prj").write_text(pyproj.CRS(epsg).to_wkt("WKT1_ESRI"))
    return path


def zipped_tile():
    lon, lat = np.meshgrid(np.linspace(9, 10, 1201), np.linspace(48, 47, 1201))
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("N47E009.hgt", ground_m(lat, lon).round().astype(">i2").tobytes())
    return buffer.getvalue()


def waypoint_heights(skylace, tmp_path, terrain, *options):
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
        *options,
    )
    assert summary["terrain"]["height_held"] == 1
    mission = mavwp.MAVWPLoader()
    mission.load(str(tmp_path / "m.waypoints"))
    return [item.z for item in mission.wpoints]


def test_every_terrain_format_gives_the_same_mission(skylace, tmp_path):
    expected = waypoint_heights(skylace, tmp_path, write_geotiff(tmp_path / "a.tif"))
    assert len(set(expected)) > 5
    (tmp_path / "tiles").mkdir()
    (tmp_path / "tiles/N47E009.SRTMGL3.hgt.zip").write_bytes(zipped_tile())
    scaled = (
        '<Item name="OFFSET" sample="0" role="offset">300</Item><Item name="SCALE" sample="0" role="scale">0.1</Item>'
    )
    others = [
        write_geotiff(tmp_path / "b.tif", is_point=True, rowsperstrip=7, byteorder=">"),
        write_geotiff(tmp_path / "c.tif", 32632, tile=(112, 112), compression="zlib", bigtiff=True),
        write_geotiff(
            tmp_path / "d.tif",
            2056,
            unit_m=0.3048,
            metadata_xml='<Item name="UNITTYPE" sample="0" role="unittype">ft</Item>',
        ),
        write_geotiff(tmp_path / "e.tif", 3857, unit_m=0.1, offset_m=300, metadata_xml=scaled),
        write_ascii_grid(tmp_path / "f.asc", 2056),
        "tiles",
    ]
    for terrain in others:
        within_m = 1 if terrain == "tiles" else 0.05  # a tile stores whole metres
        assert waypoint_heights(skylace, tmp_path, terrain) == pytest.approx(expected, abs=within_m), terrain
    in_feet = write_geotiff(tmp_path / "g.tif", unit_m=0.3048)
    assert waypoint_heights(skylace, tmp_path, in_feet, "--terrain-unit=feet") == pytest.approx(expected, abs=0.05)


def test_terrain_is_fetched_once_and_then_needs_no_server(skylace, tmp_path):
    (tmp_path / "web").mkdir()
    (tmp_path / "web/N47E009.hgt.zip").write_bytes(zipped_tile())
    handler = functools.partial(http.server.SimpleHTTPRequestHandler, directory=tmp_path / "web")
    with http.server.HTTPServer(("127.0.0.1", 0), handler) as server:
        threading.Thread(target=server.serve_forever, daemon=True).start()
        url = f"--terrain-url=http://127.0.0.1:{server.server_port}/{{tile}}.hgt.zip"
        fetched = skylace.run("terrain", write_area(tmp_path), url)
        server.shutdown()
    assert "skylace/terrain/N47E009.hgt.zip" in fetched.stdout and "no masts" in fetched.stderr
    assert waypoint_heights(skylace, tmp_path, "auto", url) == waypoint_heights(skylace, tmp_path, "web")

    refused = skylace.run("plan", write_area(tmp_path), *HOME, "--terrain=auto", url, "--terrain-cache=empty", code=2)
    assert "N47E009.hgt.zip" in refused.stderr
    (tmp_path / ".tilecache").mkdir()
    (tmp_path / "web").rename(tmp_path / ".tilecache/SRTM3")
    assert waypoint_heights(skylace, tmp_path, "auto", url, "--terrain-cache=empty")


@pytest.mark.parametrize(("how", "words"), [({"void": 0}, "a.tif has a void at"), ({"epsg": 4610}, "Xian_1980")])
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
