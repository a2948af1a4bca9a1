"""Compares Skylace's coordinate systems with PROJ."""

import json
import subprocess
import sys
from pathlib import Path

import pyproj
import pytest

from test_files import plan, write_shapefile

# An EPSG code, and a place where that system is used.
SYSTEMS = {
    "Europe": {
        27700: (53.2, -0.4), 2157: (53.4, -7.7), 29903: (53.4, -7.7), 2154: (47.0, 2.5), 28992: (52.1, 5.4),
        31370: (50.7, 4.5), 31467: (50.0, 9.0), 25832: (51.0, 9.5), 2056: (47.25, 9.1), 21781: (47.25, 9.1),
        31256: (48.2, 16.0), 5514: (49.9, 15.0), 2180: (52.0, 19.0), 23700: (47.2, 19.5), 3006: (59.5, 16.0),
        3035: (50.0, 12.0), 2100: (39.5, 22.2), 3003: (45.2, 10.0), 23030: (40.0, -3.5), 3844: (45.0, 25.0),
    },
    "Africa": {2048: (-33.5, 19.2), 21037: (-1.0, 37.0), 26392: (9.0, 8.0), 22992: (30.5, 31.0), 26191: (33.0, -7.0)},
    "Asia": {6677: (36.0, 139.8), 5186: (37.0, 127.2), 4547: (30.0, 114.2), 2039: (31.6, 34.8), 3375: (3.5, 101.7),
             24378: (31.0, 75.0), 2326: (22.45, 114.1), 3826: (24.0, 120.7)},
    "Oceania": {7855: (-35.4, 149.1), 28355: (-35.4, 149.1), 20255: (-37.0, 145.0), 2193: (-43.6, 172.2)},
    "North America": {2232: (39.0, -105.0), 2227: (37.3, -121.0), 2223: (33.4, -112.0), 6539: (40.8, -73.2),
                      26914: (40.0, -99.0), 26714: (40.0, -99.0), 5070: (41.0, -93.0), 32198: (46.5, -72.5), 6372: (21.0, -101.0)},
    "South America": {31983: (-22.0, -46.0), 29193: (-22.0, -46.0), 22185: (-33.0, -60.5), 3116: (4.8, -74.2), 24878: (-12.0, -76.5)},
    "Antarctica": {3031: (-77.8, 166.6)},
    "the web": {3857: (47.25, 9.1)},
}  # fmt: skip
GEOD = pyproj.Geod(ellps="WGS84")


def triangle(lat, lon):
    return [(lat, lon), (lat, lon + 0.002), (lat + 0.001, lon + 0.002)]


@pytest.mark.parametrize("region", SYSTEMS)
def test_a_code_and_both_spellings_agree_with_proj(skylace, tmp_path, region):
    for epsg, place in SYSTEMS[region].items():
        for spelling in ["WKT1_ESRI", "WKT1_GDAL", "code"]:
            path = write_shapefile(
                tmp_path / f"{epsg}-{spelling}.shp",
                {"a": triangle(*place)},
                epsg,
                spelling.replace("code", "WKT2_2019"),
            )
            if spelling == "code":
                path.with_suffix(".prj").unlink()
            summary = plan(
                skylace, path, "--pattern=adjacent", "-o", "m.geojson", *[f"--crs={epsg}"] * (spelling == "code")
            )
            corners = json.loads((tmp_path / "m.geojson").read_text())["features"][0]["geometry"]["coordinates"][0][0]
            for lat, lon in triangle(*place):
                assert min(GEOD.inv(lon, lat, *corner[:2])[2] for corner in corners) < 5, (epsg, spelling)
            assert any("the coordinates were read as" in text for text in summary["warnings"]), (epsg, spelling)


def test_a_datum_with_no_public_shift_is_refused_by_name(skylace, tmp_path):
    path = write_shapefile(tmp_path / "f.shp", {"a": triangle(34, 108)}, 2381)
    assert 'datum "D_Xian_1980"' in skylace.run("plan", path, code=2).stderr
    path.with_suffix(".prj").unlink()
    assert "--crs" in skylace.run("plan", path, code=2).stderr


def test_the_accuracy_allows_for_the_shift_of_a_neighbouring_region(skylace, tmp_path):
    path = write_shapefile(tmp_path / "f.shp", {"a": triangle(25.12, 52.63)}, 27039)
    note = next(text for text in plan(skylace, path)["warnings"] if "accurate to" in text)
    assert float(note.split()[-2]) > 5


def test_the_table_of_shifts_is_what_its_script_writes():
    root = Path(__file__).parents[2]
    written = subprocess.check_output([sys.executable, root / "tests/datum_shifts.py"], text=True)
    assert written == (root / "src/files/crs/datum_shifts.tsv").read_text()
