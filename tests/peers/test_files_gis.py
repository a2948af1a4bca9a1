"""Tests the formats of GIS tools, GPS receivers and older ground stations, and --keep-out."""

import json
import sqlite3
import struct

import pyproj
import pytest
import shapely

from station import write_area
from test_files import FIELD, HOME, MAST, kml, plan

TO_SWISS = pyproj.Transformer.from_crs(4326, 2056, always_xy=True).transform
IN_DEGREES = shapely.Polygon([(lon, lat) for lat, lon in FIELD])
IN_SWISS = shapely.Polygon([TO_SWISS(lon, lat) for lat, lon in FIELD])


def write_geopackage(path, polygons, epsg):
    with sqlite3.connect(path) as db:
        db.executescript("""
            create table gpkg_spatial_ref_sys (srs_id, organization, organization_coordsys_id, definition);
            create table gpkg_geometry_columns (table_name, column_name, srs_id);
            create table "my fields" (fid integer primary key, geom, name);
        """)
        db.execute("insert into gpkg_spatial_ref_sys values (7, 'EPSG', ?, 'undefined')", [epsg])
        db.execute("insert into gpkg_geometry_columns values ('my fields', 'geom', 7)")
        for name, polygon in polygons.items():
            blob = struct.pack("<2sBBi4d", b"GP", 0, 3, 7, *[0] * 4) + shapely.to_wkb(polygon, flavor="iso")
            db.execute('insert into "my fields" (geom, name) values (?, ?)', [blob, name])
    db.close()
    return path


def grid(altitude_m=120, spacing_m=0, trigger_m=0):
    points = "".join(
        f"<PointLatLngAlt><Lat>{lat}</Lat><Lng>{lon}</Lng><Alt>0</Alt></PointLatLngAlt>" for lat, lon in FIELD
    )
    sizes = f"<alt>{altitude_m}</alt><dist>{spacing_m}</dist><spacing>{trigger_m}</spacing>"
    return f'<?xml version="1.0"?><GridData><poly>{points}</poly>{sizes}</GridData>'


def old_mission():
    survey = {
        "id": 1,
        "type": "survey",
        "polygon": FIELD,
        "gridAltitude": 90,
        "gridAltitudeRelative": True,
        "gridSpacing": 35,
    }
    survey |= {"cameraTrigger": True, "cameraTriggerDistance": 25}
    home = {"coordinate": [47.2465, 9.1, 400]}
    return json.dumps(
        {
            "groundStation": "QGroundControl",
            "version": "1.0",
            "MAV_AUTOPILOT": 3,
            "items": [],
            "complexItems": [survey],
            "plannedHomePosition": home,
        }
    )


def texts():
    points = "".join(f'<trkpt lon="{lon}" lat="{lat}"><ele>400</ele></trkpt>' for lat, lon in FIELD)
    vertices = "".join(f"{n}\t0\t3\t5001\t5\t0\t0\t0\t{lat}\t{lon}\t0\t1\n" for n, (lat, lon) in enumerate(FIELD))
    return {
        "a.wkt": IN_DEGREES.wkt,
        "b.wkt": f"SRID=2056;{shapely.force_3d(shapely.MultiPolygon([IN_SWISS])).wkt.lower()}",
        "titled.csv": f"# Exported: Monday, 4 May\nid;name;geom\n1;North;{IN_DEGREES.wkt}\n",
        "c.csv": f'id;name;geom\n1;North;"{IN_DEGREES.wkt}"\n2;Gate;POINT (9.1 47.25)\n',
        "d.gpx": f"<gpx><trk><name>Walk</name><trkseg>{points}</trkseg></trk></gpx>",
        "e.gpx": f"<gpx>{points.replace('trkpt', 'wpt')}</gpx>",
        "f.waypoints": f"QGC WPL 120\n{vertices}",
        "g.grid": grid(),
    }


def test_every_format_gives_the_same_strips(skylace, tmp_path):
    for name, text in texts().items():
        (tmp_path / name).write_text(text)
    (tmp_path / "h.csv").write_text("easting,northing\n" + "".join(f"{x},{y}\n" for x, y in IN_SWISS.exterior.coords))
    write_geopackage(tmp_path / "i.gpkg", {"a": shapely.force_3d(IN_SWISS)}, 2056)
    expected = plan(skylace, write_area(tmp_path, FIELD), *HOME)
    for name in [*texts(), "h.csv", "i.gpkg"]:
        summary = plan(skylace, name, *HOME, "--crs", "EPSG:2056")
        ends = [[number for strip in each["strips"] for number in strip["camera_on"]] for each in (summary, expected)]
        assert ends[0] == pytest.approx(ends[1], abs=2e-6), name


def test_geopackage_features_are_picked_by_name(skylace, tmp_path):
    mast = shapely.Polygon([(lon, lat) for lat, lon in MAST])
    path = write_geopackage(tmp_path / "f.gpkg", {"Mast": mast, "Süd": IN_DEGREES}, 4326)
    assert plan(skylace, path, "--pick", "süd") == plan(skylace, write_area(tmp_path, FIELD))
    path.write_bytes(path.read_bytes()[:5000])
    assert "cannot be read as a GeoPackage" in skylace.run("plan", path, code=2).stderr


@pytest.mark.parametrize("text", [grid(90, 35, 25), old_mission()], ids=["grid", "mission"])
def test_older_survey_files_keep_their_height_and_distances(skylace, tmp_path, text):
    (tmp_path / "survey").write_text(text)
    summary = plan(skylace, "survey", *HOME)
    assert [summary[key] for key in ["altitude_m", "spacing_m", "trigger_distance_m"]] == [90, 35, 25]


@pytest.mark.parametrize(
    ("content", "words"), [(b"  0\r\nSECTION\r\n  2\r\nHEADER", "DXF); open it in QGIS"), (b"II*\0\x08", "--terrain")]
)
def test_a_refused_format_is_named_with_its_conversion(skylace, tmp_path, content, words):
    (tmp_path / "area").write_bytes(content)
    assert words in skylace.run("plan", "area", code=2).stderr


def test_the_flight_stays_out_of_every_keep_out_file(skylace, tmp_path):
    north = [(47.2548, 9.098), (47.2548, 9.108), (47.257, 9.108), (47.257, 9.098)]
    zone = shapely.Polygon([(lon, lat) for lat, lon in north])
    (tmp_path / "town.wkt").write_text(zone.wkt)
    (tmp_path / "mast.kml").write_text(kml(("", MAST)))

    def enters(*options):
        plan(skylace, write_area(tmp_path, FIELD), *HOME, "--course=0", "-o", "m.geojson", "-o", "m.plan", *options)
        features = json.loads((tmp_path / "m.geojson").read_text())["features"]
        return any(
            shapely.geometry.shape(f["geometry"]).intersects(zone)
            for f in features
            if f["properties"]["kind"] == "track"
        )

    assert enters() and not enters("--keep-out", "town.wkt", "--keep-out", "mast.kml")
    assert [zone["inclusion"] for zone in json.loads((tmp_path / "m.plan").read_text())["geoFence"]["polygons"]] == [
        False
    ] * 2


def test_a_keep_out_file_says_what_it_does_not_protect(skylace, tmp_path):
    def warnings(*shapes):
        (tmp_path / "zones.wkt").write_text("\n".join(shape.wkt for shape in shapes))
        summary = plan(skylace, write_area(tmp_path, FIELD), *HOME, "--keep-out=zones.wkt", "--turn-radius=auto")
        assert summary["fenced_off_ha"] == 0
        return " ".join(summary["warnings"])

    town = shapely.box(9.13, 47.27, 9.14, 47.28)
    mast, power_line = shapely.Point(9.103, 47.252), shapely.LineString([(9.1, 47.251), (9.11, 47.251)])
    assert "keep-out" not in warnings(town)
    assert "points and lines are not avoided, and it has 2" in warnings(town, mast, power_line)
    assert "nowhere near 1 keep-out zone" in warnings(town, shapely.box(47.25, 9.1, 47.26, 9.11))
