"""Tests the pilot's workflow with a client that has QGroundControl's message sequence and timeouts."""

import pytest

from qgc import QGroundControl
from station import AUTOPILOT, FIELD, LOITER_TO_ALT, SKYLACE, commands, fields, polygon, start_sim, stock_mission, wire

# test_mavproxy.py covers the other two combinations.
SETUPS = [("ardupilot", "on board"), ("px4", "relay")]


@pytest.mark.parametrize(("autopilot", "wiring"), SETUPS)
def test_qgc_runs_actions_by_button_parameter_and_hands_free(skylace, autopilot, wiring):
    qgc = QGroundControl(wire(skylace, autopilot, wiring), version=4 if wiring == "relay" else 5)
    qgc.connect()
    assert qgc.receive(["HEARTBEAT"], SKYLACE)
    qgc.upload_plan(stock_mission(autopilot))
    drawn = fields(qgc.download())

    assert qgc.press("Skylace: re-plan survey").startswith("Survey ready")
    assert "Download the mission to see it" in qgc.texts and len(qgc.texts) <= 8
    planned = qgc.download()
    assert LOITER_TO_ALT in commands(planned) and fields(planned[-3:]) == drawn[-3:]
    assert qgc.press("Skylace: undo").startswith("Mission restored")
    assert fields(qgc.download()) == drawn

    assert qgc.load_parameters(SKYLACE)["SL_LAST_RESULT"] == 2
    qgc.set("SL_UNFENCE", 1)
    qgc.set("SL_ALTITUDE_M", 90)
    qgc.upload_plan(stock_mission(autopilot), polygon(FIELD))
    before = [fields(items) for items in qgc.download_plan()]
    assert qgc.press("Skylace: survey fence").startswith("Survey ready")
    mission, fence = qgc.download_plan()
    assert ({i.z for i in mission if i.command == LOITER_TO_ALT}, fence) == ({90}, [])
    qgc.set("SL_ACTION", 3)
    assert qgc.verdict().startswith("Mission restored")
    assert [fields(items) for items in qgc.download_plan()] == before

    qgc.set("SL_HANDS_FREE", 1)
    # Skylace first reads the present mission, so that it can notice a change. No pilot is quicker than that.
    qgc.receive([], None, timeout=2)
    qgc.upload_plan(stock_mission(autopilot, height=110))
    assert qgc.verdict().startswith("Survey ready")
    assert LOITER_TO_ALT in commands(qgc.download())
    assert len(qgc.verdicts) == 5


@pytest.mark.parametrize(("autopilot", "wiring"), SETUPS)
def test_download_and_upload_keeps_undo_and_the_next_flight(skylace, autopilot, wiring):
    qgc = QGroundControl(wire(skylace, autopilot, wiring, "--aircraft", 2))
    qgc.connect()
    assert qgc.receive(["HEARTBEAT"], SKYLACE)
    qgc.upload_plan(stock_mission(autopilot))
    assert qgc.press("Skylace: re-plan survey").startswith("Survey ready")
    qgc.round_trip()
    first_flight = fields(qgc.download())
    assert qgc.press("Skylace: next flight").startswith("Survey ready")
    qgc.round_trip()
    assert qgc.press("Skylace: undo").startswith("Mission restored")
    assert fields(qgc.download()) == first_flight
    assert not [text for text in qgc.texts if "DO NOT FLY" in text]


@pytest.mark.parametrize(("autopilot", "needed"), [("ardupilot", "RCMAP_ROLL"), ("px4", "SYS_AUTOSTART")])
def test_the_built_in_autopilot_has_the_parameters_of_a_calibrated_aircraft(skylace, autopilot, needed):
    qgc = QGroundControl(start_sim(skylace, autopilot)[1].replace("tcpout", "tcp"))
    qgc.connect()
    assert qgc.values[AUTOPILOT][needed] != 0


def test_parameters_survive_a_restart_except_wind_and_action(skylace):
    link = wire(skylace, "ardupilot", "on board")
    qgc = QGroundControl(link)
    assert qgc.receive(["HEARTBEAT"], SKYLACE)
    for name, value in {"SL_SIDELAP_PCT": 60, "SL_CAMERA": 5, "SL_WIND_MPS": 4, "SL_WIND_FROM_DEG": 90}.items():
        qgc.set(name, value)
    assert "Camera 5 is ricoh-gr2" in qgc.texts
    qgc.mav.param_set_send(1, SKYLACE, b"SL_SIDELAP_PCT", 100, 9)
    assert qgc.receive(["PARAM_VALUE"], SKYLACE, where=lambda m: m.param_id == "SL_SIDELAP_PCT").param_value == 60
    assert qgc.survey().startswith("Survey ready")
    assert "Planned for a wind of 4 m/s from 090" in qgc.texts

    skylace.restart()
    qgc.missing.clear()
    values = qgc.load_parameters(SKYLACE)
    names = ["SL_SIDELAP_PCT", "SL_CAMERA", "SL_WIND_MPS", "SL_ACTION", "SL_LAST_RESULT"]
    assert [values[name] for name in names] == [60, 5, -1, 0, 1]
    assert qgc.press("Skylace: undo").startswith("Mission restored")
    assert qgc.download() == []
