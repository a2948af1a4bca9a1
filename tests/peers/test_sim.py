"""Tests `skylace sim` through MAVLink, as a user's own test would use it."""

import json
import math
import struct

import pytest

from station import AUTOPILOT, HOME, TRIGGER, WAYPOINT, commands, item, pilots_mission, start_sim, write_area

LINE = [item(WAYPOINT, 47.25, 9.1 + index / 1000, 100) for index in range(8)]


@pytest.mark.parametrize(("autopilot", "photo"), [("ardupilot", "CAMERA_FEEDBACK"), ("px4", "CAMERA_IMAGE_CAPTURED")])
def test_sim_flies_an_uploaded_survey_and_lands(skylace, tmp_path, autopilot, photo):
    station, url = start_sim(skylace, autopilot, "--speedup", 150)
    assert station.upload(pilots_mission(autopilot)) == 0
    summary = json.loads(skylace.run("upload", write_area(tmp_path), "--vehicle", url, "--json").stdout)
    assert len(station.download()) == summary["items"]
    assert station.command(300) == 0 and station.command(400, 1) == 0
    photos = 0
    while message := station.receive([photo, "HEARTBEAT"], AUTOPILOT):
        photos += message.get_type() == photo
        if photos and message.get_type() == "HEARTBEAT" and not message.base_mode & 128:
            break
    assert abs(photos - summary["photos"]) <= len(summary["strips"]) and photos > 100


def test_arduplane_interrupted_upload_mixes_both_missions(skylace):
    station, _ = start_sim(skylace)
    assert station.upload(LINE) == 0
    assert station.download()[0].x == round(HOME[0] * 1e7)
    station.upload([item(TRIGGER, frame=2)] * 5, stop_after=3)
    assert station.receive(["MISSION_ACK"], AUTOPILOT, timeout=12).type == 15
    assert commands(station.download()) == [WAYPOINT, TRIGGER, TRIGGER, WAYPOINT, WAYPOINT]


def test_arduplane_rejects_nan_and_too_many_items(skylace):
    station, _ = start_sim(skylace)
    assert station.upload([LINE[0], item(WAYPOINT, 47.25, 9.1, 100, params=(math.nan, 0, 0, 0))]) == 6
    assert station.upload(LINE * 100) == 4


def test_px4_rejected_upload_keeps_the_old_mission(skylace):
    station, _ = start_sim(skylace, "px4")
    assert station.upload(LINE) == 0
    assert station.receive(["MISSION_CURRENT"], AUTOPILOT, where=lambda m: m.total == 8).mission_state == 1
    assert station.upload([LINE[0], item(TRIGGER, frame=0)]) == 3
    assert [(i.command, i.frame) for i in station.download()] == [(WAYPOINT, 6)] * 8


def test_px4_encodes_integer_parameters_bytewise(skylace):
    station, _ = start_sim(skylace, "px4")
    station.mav.param_request_read_send(1, 1, b"MIS_TKO_LAND_REQ", -1)
    assert struct.pack("<f", station.receive(["PARAM_VALUE"], AUTOPILOT).param_value) == struct.pack("<i", 2)
