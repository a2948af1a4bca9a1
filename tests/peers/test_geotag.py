"""Tests `skylace geotag` with cards made for real logs. pymavlink and pyulog say where each photo was taken."""

import csv
import json
from datetime import datetime, timedelta

import pytest
from PIL import Image
from pymavlink import mavutil
from pyulog import ULog

from test_logs import AS_FLOWN, LOGS, PADDOCK

EXIF, GPS, TAKEN, MAKER_NOTE = 0x8769, 0x8825, 0x9003, 0x927C
LISTS = ("-o", "geo.txt", "-o", "geotags.csv")


def events_in(log):
    """Returns each trigger's time, and its latitude, longitude and height. ArduPilot's also have yaw, pitch and roll."""
    if log.endswith(".ulg"):
        rows = ULog(str(LOGS / log)).get_dataset("camera_capture").data
        return [
            (us / 1e6, rest)
            for us, *rest in zip(*(rows[key] for key in ["timestamp", "lat", "lon", "alt"]), strict=True)
        ]
    reader, events = mavutil.mavlink_connection(str(LOGS / log)), {}
    while m := reader.recv_match(type=["CAM", "TRIG"]):
        events[m.Img] = (m.TimeUS / 1e6, [m.Lat, m.Lng, m.Alt, m.Y, m.P, m.R])
    return list(events.values())


def write_photo(path, time_s, endian="<"):
    path.parent.mkdir(parents=True, exist_ok=True)
    exif = Image.Exif()
    exif.endian = endian
    exif[0x0110] = "Box"
    taken = datetime(2028, 2, 29, 23, 57) + timedelta(seconds=float(time_s) + 0.37)
    exif.get_ifd(EXIF).update({TAKEN: taken.strftime("%Y:%m:%d %H:%M:%S"), MAKER_NOTE: b"private"})
    Image.new("RGB", (8, 8), "green").save(path, "JPEG", exif=exif)


def write_card(folder, log, lost=(), name=lambda number: f"{100 + number // 9999}MSDCF/DSC{number % 9999 + 1:05}.JPG"):
    """The counter rolls over and midnight passes during the flight. Returns the right figures for each name."""
    events, expected = events_in(log), {}
    shots = [(events[0][0] - 50 + shot, None) for shot in range(3)] + [e for n, e in enumerate(events) if n not in lost]
    for number, (time_s, figures) in enumerate([*shots, (events[-1][0] + 90, None)], 9970):
        write_photo(folder / name(number), time_s, "<>"[number % 2])
        expected |= {(folder / name(number)).name: figures} if figures else {}
    return expected


def geotag(skylace, log, *options, code=0):
    return json.loads(skylace.run("geotag", "card", "--log", LOGS / log, "--json", *LISTS, *options, code=code).stdout)


def csv_rows(tmp_path):
    lines = (tmp_path / "geotags.csv").read_text().splitlines()
    assert "above mean sea level" in lines[0]
    return {name: [*map(float, figures)] for name, *figures in csv.reader(lines[1:])}


@pytest.mark.parametrize("log", ["arduplane-4.7.bin", "arduplane-4.5-hot-shoe.bin", "px4-gimbal.ulg"])
def test_each_photo_gets_what_the_autopilots_own_tools_read(skylace, tmp_path, log):
    expected = write_card(tmp_path / "card", log, lost={7, 8, 40})
    (tmp_path / "card/broken.jpg").write_bytes(b"\xff\xd8\xff\xe1\x10")
    report, rows = geotag(skylace, log), csv_rows(tmp_path)
    # PX4 triggered every 1.06 s. With whole seconds, the photos beside a lost one then fit two events.
    assert report["tagged"] == len(rows) >= (0.85 if log.startswith("px4") else 0.97) * len(expected)
    for name, figures in rows.items():
        assert figures[:2] == pytest.approx(expected[name][:2], abs=1e-7), name
        assert figures[2 : len(expected[name])] == pytest.approx(expected[name][2:], abs=0.011), name
    untagged = " ".join("{path}: {reason}".format(**photo) for photo in report["untagged"])
    assert "broken.jpg: its EXIF" in untagged and untagged.count("not taken during a flight") == 4
    system, _, *lines = (tmp_path / "geo.txt").read_text().splitlines()
    in_geo_txt = {name: [float(lat), float(lon), *map(float, rest)] for name, lon, lat, *rest in map(str.split, lines)}
    assert (system, in_geo_txt) == ("EPSG:4326", rows)


def test_copies_get_gps_tags_and_the_originals_stay(skylace, tmp_path):
    expected = write_card(tmp_path / "card", "arduplane-4.7.bin")
    originals = {path: path.read_bytes() for path in tmp_path.glob("card/*/*")}
    for _ in range(2):
        assert not geotag(skylace, "arduplane-4.7.bin", "--copy-to", "card/tagged")["warnings"]
    copies = list(tmp_path.glob("card/tagged/*MSDCF/*.JPG"))
    assert len(copies) == len(expected)
    for copy in copies:
        image = Image.open(copy)
        gps = image.getexif().get_ifd(GPS)
        lat, lon = (float(d) + float(m) / 60 + float(s) / 3600 for d, m, s in (gps[2], gps[4]))
        assert (gps[1], gps[3], lat, lon, float(gps[6])) == pytest.approx(
            ("N", "E", *expected[copy.name][:3]), abs=1e-7
        )
        assert image.getexif().get_ifd(EXIF)[MAKER_NOTE] == b"private" and image.getpixel((0, 0))[1] > 100
    (tmp_path / "card/tagged").rename(tmp_path / "tagged")
    skylace.run("geotag", "card", "--log", LOGS / "arduplane-4.7.bin", "--copy-to", "card", code=2)
    assert {path: path.read_bytes() for path in originals} == originals


def test_awkward_names_stay_text_and_are_reported(skylace, tmp_path):
    odd = {9980: "=1+1.jpg", 9981: 'a "b", c.jpg', 9982: "x/same.jpg", 9983: "y/same.jpg"}
    write_card(tmp_path / "card", "arduplane-4.7.bin", name=lambda number: odd.get(number, f"{number:05}.jpg"))
    report = geotag(skylace, "arduplane-4.7.bin")
    assert {"./=1+1.jpg", 'a "b", c.jpg', "card/x/same.jpg", "card/y/same.jpg"} <= set(csv_rows(tmp_path))
    assert {warning["path"] for warning in report["warnings"]} == {f"card/{name}" for name in odd.values()}
    assert "same" not in (tmp_path / "geo.txt").read_text()


def test_one_strip_is_ambiguous_until_the_offset_is_given(skylace, tmp_path):
    log = "arduplane-4.7.bin"
    expected = write_card(tmp_path / "card", log, lost={*range(3), *range(12, 999)})
    report = geotag(skylace, log, code=2)
    assert report["tagged"] == 0 and not (tmp_path / "geo.txt").exists()
    choices = report["flights"][0]["possible_offsets"]
    (right,) = (c for c in choices if c["first_photo"].endswith(min(expected)) and c["first_event"] == 4)
    assert len(choices) > 1
    geotag(skylace, log, "--clock-offset", right["clock_offset_s"])
    assert {name: row[:2] for name, row in csv_rows(tmp_path).items()} == {
        name: pytest.approx(row[:2], abs=1e-7) for name, row in expected.items()
    }


def test_a_forced_offset_with_the_wrong_log_gives_a_warning(skylace, tmp_path):
    write_card(tmp_path / "card", "arduplane-4.7.bin")
    offset_s = geotag(skylace, "px4-gimbal.ulg", code=2)["flights"][0]["possible_offsets"][0]["clock_offset_s"]

    def warns(log, *options):
        return "do not fit the log" in skylace.run("geotag", "card", "--log", LOGS / log, *options).stderr

    assert warns("px4-gimbal.ulg", "--clock-offset", offset_s) and not warns("arduplane-4.7.bin")


def test_an_empty_geo_txt_is_an_error(skylace, tmp_path):
    write_card(tmp_path / "card", "arduplane-4.7.bin", name=lambda number: f"photo {number:05}.jpg")
    assert geotag(skylace, "arduplane-4.7.bin", code=2)["warnings"] and not (tmp_path / "geo.txt").exists()


def test_coverage_counts_only_the_photos_on_the_card(skylace, tmp_path):
    write_card(tmp_path / "card", "px4-gimbal.ulg", lost=range(20, 26))
    report = geotag(skylace, "px4-gimbal.ulg", "--area", PADDOCK, *AS_FLOWN, "-o", "gaps.plan", "-o", "coverage.html")
    assert (report["flown"]["missed_photos"], len(report["gap_flight"]["strips"])) == (6, 1)
    assert "Gap in the photos taken" in (tmp_path / "coverage.html").read_text() and (tmp_path / "gaps.plan").exists()
