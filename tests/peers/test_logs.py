"""Tests `--flown` on logs of the real autopilots. Each log keeps its camera records, and a sample of the others."""

import json
from pathlib import Path

import pytest
from pymavlink import mavutil

import overlap
from ground import read_area

LOGS = Path(__file__).parents[1] / "recordings/logs"
AIRCRAFT = ("--params", Path(__file__).parents[2] / "examples/plane.param")
PADDOCK = Path(__file__).parents[1] / "referee/scenarios/paddock.geojson"
AS_FLOWN = (
    "--altitude=100",
    "--spacing=36",
    "--trigger-distance=20",
    "--advance=0",
    "--home=47.2485,9.1,400",
    *AIRCRAFT,
)
REFEREES_CAMERA = """
survey.camera = "own"
cameras.own = { sensor_width_mm = 24, sensor_height_mm = 16, focal_length_mm = 20, image_width_px = 6000 }
"""


def flown(skylace, *logs, area=PADDOCK, options=(), code=0):
    return json.loads(
        skylace.run(
            "plan", area, *AS_FLOWN, *options, *(f"--flown={LOGS / log}" for log in logs), "--json", code=code
        ).stdout
    )["flown"]


@pytest.mark.parametrize("log", ["arduplane-4.5-hot-shoe.bin", "arduplane-4.5-hot-shoe.tlog"])
def test_shots_that_the_hot_shoe_did_not_answer_are_gaps(skylace, tmp_path, monkeypatch, log):
    """The camera was silent for a minute, and the wind was 5 m/s from 270 degrees."""
    reader, photos = mavutil.mavlink_connection(str(LOGS / "arduplane-4.5-hot-shoe.bin")), []
    while m := reader.recv_match(type="CAM"):
        photos.append([0, m.Lat, m.Lng, m.RelAlt, m.R, m.P, m.Y])
    # The referee's usual grid is too coarse for so small a field.
    monkeypatch.setattr(overlap, "GRID_M", 1)
    expected = overlap.overlap_score({"photos": photos}, *read_area(PADDOCK), 100, 36, 20)
    (tmp_path / "c.toml").write_text(REFEREES_CAMERA)
    figures = flown(skylace, log, options=["--config=c.toml"])
    assert (figures["photos"], figures["unreported_photos"], figures["is_complete"]) == (62, 0, False)
    assert {key: figures[key] for key in expected} == pytest.approx(expected, abs=0.01) and figures["clean_cover"] < 0.7
    assert [figures[key] for key in ["airspeed_mps", "wind_mps"]] == pytest.approx([20, 5], abs=0.3)
    assert figures["wind_from_deg"] == pytest.approx(270, abs=4) and "--wind 5@2" in figures["differences"][0]
    assert flown(skylace, log, area=LOGS / "arduplane-4.5-hot-shoe.waypoints")["clean_cover"] == pytest.approx(
        0.65, abs=0.02
    )


@pytest.mark.parametrize("log", ["px4-gimbal.ulg", "px4-gimbal.tlog"])
def test_a_complete_flight_with_a_gimbal_is_good_news(skylace, tmp_path, log):
    options = ("plan", PADDOCK, *AS_FLOWN, "--flown", LOGS / log)
    assert "The survey is complete" in skylace.run(*options, "-o", "p.html").stdout
    assert all(
        words in (tmp_path / "p.html").read_text() for words in ["The survey is complete", "Photos of each point"]
    )
    asked_for_mission = skylace.run(*options, "-o", "gaps.plan", code=2)
    assert "error" not in asked_for_mission.stderr and not (tmp_path / "gaps.plan").exists()
    figures = flown(skylace, log, code=2)
    assert (figures["usable_photos"], figures["differences"]) == (1, []) and figures["clean_cover"] > 0.99


def test_several_logs_add_up_and_one_flight_counts_once(skylace):
    assert flown(skylace, "arduplane-4.5-hot-shoe.tlog", "arduplane-4.5-hot-shoe.bin")["photos"] == 62
    assert flown(skylace, "arduplane-4.5-hot-shoe.bin", "px4-gimbal.ulg", code=2)["photos"] == 62 + 81


@pytest.mark.parametrize(("log", "photos"), [("arduplane-4.5-hot-shoe.bin", 62), ("px4-gimbal.ulg", 81)])
def test_a_cut_off_or_damaged_log_gives_what_it_can(skylace, tmp_path, log, photos):
    whole = (LOGS / log).read_bytes()
    cut = len(whole) * 3 // 4 + 1
    (tmp_path / "cut").write_bytes(whole[:cut])
    (tmp_path / "hole").write_bytes(whole[: cut - 3000] + bytes(3000) + whole[cut:])
    assert (
        0.4 * photos < flown(skylace, tmp_path / "cut")["photos"] < flown(skylace, tmp_path / "hole")["photos"] < photos
    )
