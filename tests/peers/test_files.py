"""Tests file input and output against third-party writers and readers."""

import json
import math
import xml.etree.ElementTree as ET
import zipfile

import pyproj
import pytest
import shapefile
from pymavlink import mavwp

from station import LAND, LAND_START, LOITER_TO_ALT, TAKEOFF, write_area

FIELD = [(47.25, 9.1), (47.25, 9.106), (47.254, 9.106), (47.2530001, 9.1030002), (47.254, 9.1)]
FENCE = [(47.24, 9.08), (47.24, 9.125), (47.265, 9.125), (47.265, 9.08)]
MAST = [(47.262, 9.12), (47.262, 9.121), (47.263, 9.121)]
HOME = ("--home", "47.2465,9.1,400")
KML = "{http://www.opengis.net/kml/2.2}"


def plan(skylace, path, *options):
    return json.loads(skylace.run("plan", path, "--json", *options).stdout)


def kml(*named_rings):
    def placemark(name, ring):
        points = " ".join(f"{lon},{lat},{index}" for index, (lat, lon) in enumerate(ring))
        boundary = f"<outerBoundaryIs><LinearRing><coordinates>{points}</coordinates></LinearRing></outerBoundaryIs>"
        return f"<Placemark><name>{name}</name><Polygon>{boundary}</Polygon></Placemark>"

    return f"<kml><Document>{''.join(placemark(*each) for each in named_rings)}</Document></kml>"


def write_shapefile(path, fields, epsg=4326, wkt="WKT1_ESRI", kind="poly"):
    project = pyproj.Transformer.from_crs(4326, epsg, always_xy=True).transform
    with shapefile.Writer(path, encoding="cp1250") as writer:
        writer.field("CROP", "C")
        writer.field("FIELD_NAME", "C")
        for name, ring in fields.items():
            getattr(writer, kind)([[project(lon, lat) for lat, lon in ring]])
            writer.record("wheat", name)
    path.with_suffix(".prj").write_text(pyproj.CRS(epsg).to_wkt(wkt))
    path.with_suffix(".cpg").write_text("1250")
    return path


def zipped(path, members):
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as archive:
        for member in members:
            archive.write(member, f"export/{member.name.upper()}")
    return path


def qgc_plan(items, fence=None):
    mission = {"firmwareType": 3, "vehicleType": 1, "plannedHomePosition": [47.2465, 9.1, 400], "items": items}
    return json.dumps({"fileType": "Plan", "version": 1, "mission": mission, "geoFence": fence or {}})


def survey_item(ring, **calc):
    return {"complexItemType": "survey", "polygon": ring, "TransectStyleComplexItem": {"CameraCalc": calc}}


def test_every_input_format_gives_the_same_plan(skylace, tmp_path):
    turned = [point for point in (FIELD[2:] + FIELD[:3])[::-1] for _ in range(2)]
    rows = "".join(f"{lat} {lon}\n" for lat, lon in turned)
    german = "".join(f"{n};{lon};{lat}\r\n" for n, (lat, lon) in enumerate(FIELD[::-1])).replace(".", ",")
    vertices = "".join(f"{n}\t0\t3\t5001\t5\t0\t0\t0\t{lat}\t{lon}\t{n}\t1\n" for n, (lat, lon) in enumerate(FIELD))
    to_utm = pyproj.Transformer.from_crs(4326, 32632, always_xy=True).transform
    crs = {"type": "name", "properties": {"name": "urn:ogc:def:crs:EPSG::32632"}}
    in_utm = {"type": "Polygon", "crs": crs, "coordinates": [[to_utm(lon, lat) for lat, lon in FIELD]]}
    saved = {
        "kml": kml(("Süd", turned)).encode("utf-16"),
        "poly": f"#saved by Mission Planner\n{rows}".encode("utf-8-sig"),
        "fen": f"47.251\t9.101\n{rows}".replace("\n", "\r").encode(),
        "csv": f"Äcker;;\r\n;;\r\nNr;Länge;Breite\r\n{german}".encode("cp1252"),
        "wpl": f"QGC WPL 110\n{vertices}".encode(),
        "plan": qgc_plan([survey_item(turned)]).encode(),
        "utm": json.dumps(in_utm).encode(),
    }
    for name, content in saved.items():
        (tmp_path / f"{name}.dat").write_bytes(content)
    (tmp_path / "doc.kml").write_text(kml(("", FIELD)))
    paths = [
        *tmp_path.glob("*.dat"),
        zipped(tmp_path / "field.kmz", [tmp_path / "doc.kml"]),
        write_shapefile(tmp_path / "degrees.shp", {"a": FIELD}, kind="polyz"),
        write_shapefile(tmp_path / "metres.shp", {"a": turned}, 32632),
        zipped(tmp_path / "field.zip", list(tmp_path.glob("metres.*"))),
    ]
    expected = plan(skylace, write_area(tmp_path, FIELD), *HOME, "-o", "own.kml", "-o", "own.geojson")
    for path in paths:
        summary = plan(skylace, path, *HOME)
        if path.name in ["utm.dat", "metres.shp", "field.zip"]:
            assert "UTM" in summary["warnings"].pop(0) and summary["warning_details"].pop(0)
        assert summary == expected, path.name
    for own in ["own.kml", "own.geojson"]:
        assert plan(skylace, own, *HOME)["strips"] == expected["strips"]


@pytest.mark.parametrize(
    ("epsg", "wkt", "lat", "lon"),
    [
        (32755, "WKT1_GDAL", -35.36, 150.4),
        (32601, "WKT2_2019", 71.0, 179.998),
        (32718, "WKT1_ESRI", -0.001, -78.2),
        (25832, "WKT1_ESRI", 51.0, 14.5),
        (4326, "WKT2_2019", 47.0, 9.0),
    ],
)
def test_projected_shapefile_is_accurate_to_a_centimetre(skylace, tmp_path, epsg, wkt, lat, lon):
    ring = [(round(lat + north, 7), round(lon + east, 7)) for north, east in [(0, 0), (0, 0.004), (0.002, 0.004)]]
    summary = plan(skylace, write_shapefile(tmp_path / "f.shp", {"a": ring}, epsg, wkt), "-o", "m.geojson")
    corners = json.loads((tmp_path / "m.geojson").read_text())["features"][0]["geometry"]["coordinates"][0][0]
    assert {(round(lat, 7), round(lon % 360, 7)) for lon, lat in corners} == {(a, round(b % 360, 7)) for a, b in ring}
    assert any("accurate to 1 m" in text for text in summary["warnings"]) == (epsg == 25832)


def test_a_traced_outline_of_10000_points_is_planned(skylace, tmp_path):
    turns = [2 * math.pi * step / 10_000 for step in range(10_000)]
    radii = [0.003 + 0.0001 * math.sin(200 * turn) for turn in turns]
    ring = [(47.252 + r * math.cos(t), 9.1 + 1.47 * r * math.sin(t)) for r, t in zip(radii, turns, strict=True)]
    summary = plan(skylace, write_shapefile(tmp_path / "f.shp", {"a": ring}, 32632), *HOME)
    area_m2, _ = pyproj.Geod(ellps="WGS84").polygon_area_perimeter(*zip(*[p[::-1] for p in ring], strict=True))
    assert summary["area_ha"] == pytest.approx(abs(area_m2) / 1e4, rel=1e-4)
    assert summary["clean_cover"] > 0.99


def test_shapefile_with_many_fields_is_one_job_unless_picked(skylace, tmp_path):
    def plot(n):
        lat, lon = 47.25 + 0.001 * (n // 6), 9.1 + 0.0015 * (n % 6)
        return [(lat, lon), (lat + 0.0009, lon), (lat + 0.0009, lon + 0.0013), (lat, lon + 0.0013)]

    path = write_shapefile(tmp_path / "f.shp", {f"Łąka {n + 1}": plot(n) for n in range(30)})
    whole, one = plan(skylace, path, *HOME), plan(skylace, path, *HOME, "--pick", "łąka 30")
    assert whole["area_ha"] == pytest.approx(30 * one["area_ha"], rel=1e-3)
    assert "30 areas" in whole["warnings"][0] and '#30 "Łąka 30" (1.0 ha)' in whole["warnings"][0]
    assert plan(skylace, path, *HOME, "--pick", 30) == one
    assert "#2 " in skylace.run("plan", path, "--pick", 31, code=2).stderr


def test_coordinate_order_flag_sets_the_column_order(skylace, tmp_path):
    (tmp_path / "f.csv").write_text("".join(f"{lon},{lat}\n" for lat, lon in FIELD))
    assert "--coordinate-order" in plan(skylace, "f.csv")["warnings"][0]
    assert plan(skylace, "f.csv", "--coordinate-order", "lon-lat") == plan(skylace, write_area(tmp_path, FIELD))


def test_qgc_plan_keeps_camera_settings_takeoff_landing_and_fence(skylace, tmp_path):
    takeoff = {"command": TAKEOFF, "frame": 3, "params": [12, 0, 0, None, 47.248, 9.1, 35]}
    landing = {"complexItemType": "fwLandingPattern", "landCoordinate": [47.2465, 9.1, 0], "loiterRadius": 75}
    landing["landingApproachCoordinate"] = [47.2465, 9.093, 40]
    camera = {"SensorWidth": 24, "FocalLength": 20, "ImageWidth": 6000, "ImageHeight": 4000, "CameraName": "Box"}
    survey = survey_item(FIELD, DistanceToSurface=100, SideOverlap=60, FrontalOverlap=75, **camera)
    circle = {"version": 1, "inclusion": False, "circle": {"center": [47.263, 9.085], "radius": 40}}
    polygon = {"version": 1, "inclusion": True, "polygon": [list(corner) for corner in FENCE]}
    fence = {"version": 2, "polygons": [polygon], "circles": [circle]}
    (tmp_path / "in.plan").write_text(qgc_plan([takeoff, survey, landing], fence))

    summary = plan(skylace, "in.plan", "-o", "out.plan")
    assert [summary[key] for key in ["camera", "altitude_m", "spacing_m", "trigger_distance_m"]] == ["Box", 100, 48, 20]
    written = json.loads((tmp_path / "out.plan").read_text())
    assert written["geoFence"] == fence
    items = written["mission"]["items"]
    assert items[0]["params"] == takeoff["params"]
    assert [item["command"] for item in items[-3:]] == [LAND_START, LOITER_TO_ALT, LAND]
    assert plan(skylace, "in.plan", "--altitude", 50)["spacing_m"] == 24


def test_qgc_plan_rally_points_are_checked_and_kept(skylace, tmp_path):
    camera = {"SensorWidth": 24, "FocalLength": 20, "ImageWidth": 6000, "ImageHeight": 4000, "CameraName": "Box"}
    survey = survey_item(FIELD, DistanceToSurface=100, SideOverlap=60, FrontalOverlap=75, **camera)
    circle = {"version": 1, "inclusion": False, "circle": {"center": [47.263, 9.085], "radius": 150}}
    drawn = json.loads(qgc_plan([survey], {"version": 2, "polygons": [], "circles": [circle]}))
    safe, in_keep_out = ({"version": 2, "points": [[lat, 9.085, 90]]} for lat in (47.25, 47.263))
    (tmp_path / "safe.plan").write_text(json.dumps(drawn | {"rallyPoints": safe}))
    (tmp_path / "unsafe.plan").write_text(json.dumps(drawn | {"rallyPoints": in_keep_out}))
    plan(skylace, "safe.plan", "-o", "out.plan")
    assert json.loads((tmp_path / "out.plan").read_text())["rallyPoints"] == safe
    assert "rally point" in skylace.run("plan", "unsafe.plan", code=3).stderr


def test_fence_file_is_enforced_and_written_to_the_plan(skylace, tmp_path):
    rings = [[point[::-1] for point in ring] for ring in [FENCE, MAST]]
    (tmp_path / "fence.geojson").write_text(json.dumps({"type": "Polygon", "coordinates": rings}))
    (tmp_path / "c.toml").write_bytes('fence = "fence.geojson"\r\n'.encode("utf-16"))
    area = write_area(tmp_path, FIELD)
    plan(skylace, area, *HOME, "--config", "c.toml", "-o", "m.plan")
    zones = json.loads((tmp_path / "m.plan").read_text())["geoFence"]["polygons"]
    assert [(zone["inclusion"], list(map(tuple, zone["polygon"]))) for zone in zones] == [(True, FENCE), (False, MAST)]
    refused = skylace.run("plan", area, "--config", "c.toml", "-o", "fence.geojson", code=2)
    assert "input file for the fence" in refused.stderr
    (tmp_path / "elsewhere.kml").write_text(kml(("", MAST)))
    assert "fence" in skylace.run("plan", area, *HOME, "--fence", "elsewhere.kml", code=3).stderr


def test_compare_includes_the_original_mission(skylace, tmp_path):
    mission = mavwp.MAVWPLoader()
    mission.add_latlonalt(47.2465, 9.1, 400)
    mission.wp(0).frame = 0
    for line in range(6):
        for lon, distance_m in zip((9.1, 9.106)[:: (-1) ** line], (25, 0), strict=True):
            mission.add_latlonalt(47.25 + 0.0004 * line, lon, 100)
            mission.add(mavwp.mavutil.mavlink.MAVLink_mission_item_message(0, 0, 0, 3, 206, 0, 1, distance_m, *[0] * 6))
    for item in mission.wpoints:
        item.autocontinue = 1
    mission.save(str(tmp_path / "grid.waypoints"))
    rows = json.loads(skylace.run("compare", "grid.waypoints", "--json").stdout)
    assert rows["original"]["items"] == mission.count()
    assert rows["original"]["clean_cover"] < 0.95 < rows["optimized"]["clean_cover"]
    assert "\noriginal " in skylace.run("compare", "grid.waypoints").stdout


def test_kml_shows_the_strips_at_their_height(skylace, tmp_path):
    summary = plan(skylace, write_area(tmp_path, FIELD), *HOME, "-o", "m.kml")
    root = ET.parse(tmp_path / "m.kml").getroot()
    lines = root.findall(f".//{KML}Folder//{KML}LineString")
    starts = [[float(n) for n in line.findtext(f"{KML}coordinates").split()[0].split(",")] for line in lines]
    assert starts == [[*strip["camera_on"][::-1], 520] for strip in summary["strips"]]
    assert {line.findtext(f"{KML}altitudeMode") for line in lines} == {"absolute"}
    assert {url.text for url in root.iter(f"{KML}styleUrl")} <= {f"#{s.get('id')}" for s in root.iter(f"{KML}Style")}


def test_names_are_escaped_in_kml_and_the_terminal(skylace, tmp_path):
    name = "&lt;img src=x&gt;]]&gt;&#27;[2J&#x202e;&#10;Area"
    (tmp_path / "f.kml").write_text(kml((name, FIELD), ("b", FIELD[:3])))
    printed = skylace.run("plan", "f.kml", "-o", "m.kml", "--title", "</name>&\x07").stdout
    assert '#1 "<img src=x>]]> [2J Area"' in printed
    document = ET.parse(tmp_path / "m.kml").find(f"{KML}Document")
    assert document.findtext(f"{KML}name") == "</name>& "
    assert "&lt;img src=x&gt;" in document.findtext(f"{KML}description")


@pytest.mark.parametrize("unwritable", ["missing/m.kml", "folder.kml"])
def test_failed_write_replaces_no_file(skylace, tmp_path, unwritable):
    area = write_area(tmp_path)
    (tmp_path / "folder.kml").mkdir()
    (tmp_path / "m.plan").write_text("old")
    before = set(tmp_path.iterdir())
    assert unwritable in skylace.run("plan", area, "-o", "m.plan", "-o", "m.html", "-o", unwritable, code=2).stderr
    assert set(tmp_path.iterdir()) == before and (tmp_path / "m.plan").read_text() == "old"
