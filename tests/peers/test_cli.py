"""Tests the commands that run once and exit."""

import json

import pytest
from pymavlink import mavwp
from shapely.geometry import shape

from station import FIELD, LOITER_TO_ALT, TAKEOFF, fields, free_port, pilots_mission, start_sim, write_area

# Programs rely on these JSON keys. A key may be added, but never removed.
STABLE_KEYS = """pattern autopilot camera area_ha altitude_m gsd_cm course_deg span turn_radius_m spacing_m trigger_distance_m
side_overlap_pct front_overlap_pct advance_m length_m survey_s flight_s outside_m turns photos clean_cover fenced_off_ha
items keeps_takeoff keeps_landing wind_mps wind_from_deg sources warnings strips
wind_margin_mps firmware is_vtol airspeed_mps longest_flight_s hover_s warning_details"""


@pytest.mark.parametrize("autopilot", ["ardupilot", "px4"])
def test_demo_flies_with_full_coverage(skylace, autopilot):
    planned, flown = skylace.run("demo", "--autopilot", autopilot).stdout.split("Flown")
    assert "Survey ready" in planned
    assert "Coverage     100.0%" in flown


@pytest.mark.parametrize("autopilot", ["ardupilot", "px4"])
def test_plan_writes_one_mission_in_every_format(skylace, tmp_path, autopilot):
    outputs = ["-o", "m.waypoints", "-o", "m.plan", "-o", "m.geojson"]
    summary = json.loads(skylace.run("plan", write_area(tmp_path), "--autopilot", autopilot, *outputs, "--json").stdout)
    assert set(summary) >= set(STABLE_KEYS.split())
    assert set(summary["strips"][0]) >= {"block", "line", "camera_on", "camera_off", "lead_in_m"}
    loader = mavwp.MAVWPLoader()
    loader.load(str(tmp_path / "m.waypoints"))
    rows = [(row.command, row.x, row.y, row.z) for row in loader.wpoints]
    assert rows[1][0] == TAKEOFF
    items = json.loads((tmp_path / "m.plan").read_text())["mission"]["items"]
    assert [(item["command"], *item["params"][4:]) for item in items] == rows[1:]
    features = json.loads((tmp_path / "m.geojson").read_text())["features"]
    assert all(shape(feature["geometry"]).is_valid for feature in features)
    strips = [
        feature["geometry"]["coordinates"][0][::-1] for feature in features if feature["properties"]["kind"] == "strip"
    ]
    assert strips == [strip["camera_on"] for strip in summary["strips"]]


def test_plan_lists_the_written_files_on_stderr(skylace, tmp_path):
    assert skylace.run("plan", write_area(tmp_path), "-o", "m.plan", "-o", "m.kml").stderr == "Wrote m.plan, m.kml.\n"
    assert not skylace.run("plan", write_area(tmp_path)).stderr


def test_plan_crosses_the_antimeridian_in_the_southern_hemisphere(skylace, tmp_path):
    area = write_area(tmp_path, [(-16.8, 179.997), (-16.8, -179.997), (-16.797, -179.997), (-16.797, 179.997)])
    summary = json.loads(skylace.run("plan", area, "--home", "-16.803,179.999,10", "--course", -90, "--json").stdout)
    assert summary["area_ha"] == pytest.approx(21.2, abs=0.1)
    assert all(strip["camera_on"][1] * strip["camera_off"][1] < 0 for strip in summary["strips"])


def test_flags_override_config_which_overrides_parameters(skylace, tmp_path):
    (tmp_path / "plane.param").write_text("WP_LOITER_RAD,90\n")
    camera = "[cameras.mine]\nsensor_width_mm = 20\nsensor_height_mm = 10\nfocal_length_mm = 20\nimage_width_px = 1000"
    (tmp_path / "c.toml").write_text(f'params = "plane.param"\n[survey]\naltitude_m = 100\ncamera = "mine"\n{camera}')
    area = write_area(tmp_path)
    summary = json.loads(skylace.run("plan", area, "--config", "c.toml", "--side-overlap", 50, "--json").stdout)
    assert (summary["spacing_m"], summary["turn_radius_m"]) == (50, 90)
    text = skylace.run("plan", area, "--config", "c.toml", "--altitude", 80).stdout
    assert "80 m above home, from --altitude" in text and "WP_LOITER_RAD in the parameter file" in text


def test_compare_ranks_the_patterns(skylace, tmp_path):
    patterns = json.loads(skylace.run("compare", write_area(tmp_path), "--json").stdout)
    assert patterns["interlaced"]["ideal_turns"]["curved_m"] < patterns["adjacent"]["ideal_turns"]["curved_m"]
    assert patterns["optimized"]["survey_s"] < patterns["interlaced"]["survey_s"] < patterns["adjacent"]["survey_s"]


def test_compare_shows_the_patterns_that_are_not_refused(skylace, tmp_path):
    area = write_area(tmp_path)
    # Along the field, the tailwind makes the photo interval too short for this camera.
    hard = ("--wind", "8@90", "--camera", "sony-rx1r2", "--altitude", 100)
    rows = json.loads(skylace.run("compare", area, *hard, "--json").stdout)
    assert rows["optimized"]["clean_cover"] > 0.99 and "the camera needs" in rows["adjacent"]["refused"]
    assert "adjacent   refused: " in skylace.run("compare", area, *hard).stdout
    assert "the limit is 5" in skylace.run("compare", area, "--max-items", 5, code=3).stderr


@pytest.mark.parametrize(
    ("corners", "options", "code", "words"),
    [
        (FIELD[:2], [], 2, "at least three"),
        ([FIELD[0], FIELD[2], FIELD[1], FIELD[3]], [], 2, "crosses itself at 47.25125,9.10300"),
        ([(float("nan"), 9.1), *FIELD], [], 2, "NaN"),
        ([(91, 9.1), *FIELD], [], 2, "latitude 91"),
        (FIELD, ["--side-overlap", 100], 2, "side overlap cannot be 100"),
        (FIELD, ["--front-overlap", 0.75], 2, "in percent, such as 75"),
        (FIELD, ["--altitude", "nan"], 2, "altitude cannot be NaN"),
        (FIELD, ["--altitude", -5], 2, "altitude cannot be -5"),
        (FIELD, ["--camera-pitch", 15], 2, "sees the horizon"),
        (FIELD, ["--camera", "box"], 2, "sony-rx1r2"),
        (FIELD, ["--home", "9.1,47.25,400"], 2, "swapped"),
        (FIELD, ["--params", "missing.param"], 2, "cannot read missing.param"),
        (FIELD, ["-o", "m.txt"], 2, ".waypoints"),
        (FIELD, ["-o", "area.geojson"], 2, "input file for the area"),
        (FIELD, ["--max-items", 5], 3, "the limit is 5"),
    ],
)
def test_bad_input_prints_one_error_line_and_writes_no_file(skylace, tmp_path, corners, options, code, words):
    result = skylace.run("plan", write_area(tmp_path, corners), "-o", "m.plan", *options, code=code)
    assert words in result.stderr and result.stderr.count("\n") == 1 and "; " in result.stderr
    assert not result.stdout and not (tmp_path / "m.plan").exists()


def test_upload_uses_the_vehicles_radius_and_refuses_an_armed_one(skylace, tmp_path):
    station, url = start_sim(skylace)
    station.set_parameter("WP_LOITER_RAD", -105)
    skylace.run("upload", write_area(tmp_path), "--vehicle", url)
    mission = station.download()
    assert {abs(i.param2) for i in mission if i.command == LOITER_TO_ALT} == {100}  # thin air widens it by 5%
    assert station.command(400, 1) == 0
    assert "armed" in skylace.run("upload", write_area(tmp_path, FIELD[:3]), "--vehicle", url, code=3).stderr
    assert fields(station.download()) == fields(mission)


def test_upload_reports_that_only_the_first_flight_was_sent(skylace, tmp_path):
    _, url = start_sim(skylace)
    assert "flight 1 of 2" in skylace.run("upload", write_area(tmp_path), "--vehicle", url, "--max-items=40").stderr


def test_clearance_without_terrain_gives_a_warning(skylace, tmp_path):
    assert "clearance is not checked" in skylace.run("plan", write_area(tmp_path), "--clearance=50").stdout


@pytest.mark.parametrize("autopilot", ["ardupilot", "px4"])
@pytest.mark.parametrize("change", ["", "--turn-radius=150", "--turn-radius=60", "--airspeed=14", "--pattern=adjacent"])
def test_skylace_mission_is_replanned_only_if_settings_change(skylace, tmp_path, autopilot, change):
    (tmp_path / "c.toml").write_text(f'[survey]\nautopilot = "{autopilot}"\nturn_radius_m = 80\nairspeed_mps = 16')
    skylace.run("plan", write_area(tmp_path), "--config=c.toml", "-o", "old.waypoints")
    said = skylace.run("plan", "old.waypoints", "--config=c.toml", *change.split(), "-o", "new.waypoints").stdout
    is_same = (tmp_path / "old.waypoints").read_text() == (tmp_path / "new.waypoints").read_text()
    assert is_same == ("left as it is" in said) == (not change)


def test_upload_without_a_vehicle_is_a_link_failure(skylace, tmp_path):
    result = skylace.run("upload", write_area(tmp_path), f"--vehicle=tcpout:127.0.0.1:{free_port()}", code=4)
    assert "no autopilot heartbeat was received" in result.stderr


def test_check_finds_a_missing_camera_and_landing(skylace):
    station, url = start_sim(skylace, "px4")
    station.set_parameter("TRIG_MODE", 0, as_px4_integer=True)
    found = skylace.run("check", "--vehicle", url, code=3).stdout
    assert "TRIG_MODE" in found and "MIS_TKO_LAND_REQ" in found
    station.set_parameter("TRIG_MODE", 4, as_px4_integer=True)
    assert station.upload(pilots_mission("px4")) == 0
    assert "Found no faults" in skylace.run("check", "--vehicle", url).stdout


def test_check_names_every_parameter_that_must_change(skylace):
    station, url = start_sim(skylace, "ardupilot")
    station.set_parameter("ALT_OFFSET", 10)
    station.set_parameter("WP_MAX_RADIUS", 30)
    found = skylace.run("check", "--vehicle", url, code=3).stdout
    assert "set ALT_OFFSET to 0" in found and "set WP_MAX_RADIUS to 0" in found


def test_check_refuses_an_unknown_config_key(skylace, tmp_path):
    (tmp_path / "c.toml").write_text("[survey]\nheight = 100")
    assert "c.toml: line 2" in skylace.run("check", "--config", "c.toml", code=2).stderr
