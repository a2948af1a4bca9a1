"""Tests recovery when the real process is stopped during an upload."""

import json
import resource
import signal

import pytest

from radio import Radio, in_background
from station import AUTOPILOT, SKYLACE, TRIGGER, commands, fields, start_sim, stock_mission, write_area


def behind_a_radio(skylace):
    station, url = start_sim(skylace)
    assert station.upload(stock_mission("ardupilot")) == 0
    return station, fields(station.download()), Radio(int(url.rsplit(":", 1)[1]), delay_s=0.03)


def wait_until_midway(station):
    assert station.receive(["PARAM_VALUE"], AUTOPILOT, 30, lambda m: m.param_id == "MIS_TOTAL")


def test_next_start_repairs_a_killed_upload_with_the_default_state_dir(skylace, tmp_path):
    station, old, radio = behind_a_radio(skylace)
    upload = skylace.start("upload", write_area(tmp_path), "--vehicle", radio.url, "--spacing", 12)
    wait_until_midway(station)
    upload.kill()
    upload.wait()
    assert "half written" in skylace.run("check", "--vehicle", radio.url, code=4).stdout
    assert fields(station.download()) != old

    skylace.start("serve", "--vehicle", radio.url)
    assert station.verdict().startswith("Mission restored")
    assert any(text.startswith("DO NOT FLY") for text in station.texts)
    assert fields(station.download()) == old


def test_upload_finishes_after_ctrl_c_and_can_be_undone(skylace, tmp_path):
    station, old, radio = behind_a_radio(skylace)
    upload = skylace.start("upload", write_area(tmp_path), "--vehicle", radio.url, "--spacing", 12)
    wait_until_midway(station)
    upload.send_signal(signal.SIGINT)
    assert station.verdict().startswith("Survey ready") and upload.wait(timeout=10) == 0
    assert commands(station.download()).count(TRIGGER) > 40

    skylace.start("serve", "--vehicle", radio.url)
    station.wait_for(SKYLACE)
    assert station.press(3).startswith("Mission restored")
    assert fields(station.download()) == old


@pytest.mark.parametrize("room_bytes", [0, 4000])
def test_full_disk_prevents_the_upload(skylace, tmp_path, room_bytes):
    def fill_disk():
        signal.signal(signal.SIGXFSZ, signal.SIG_IGN)
        resource.setrlimit(resource.RLIMIT_FSIZE, (room_bytes, room_bytes))

    station, old, radio = behind_a_radio(skylace)
    result = skylace.run("upload", write_area(tmp_path), "--vehicle", radio.url, code=2, preexec_fn=fill_disk)
    assert "free some space" in result.stderr
    assert fields(station.download()) == old


def test_two_instances_cannot_share_a_state_directory(skylace, tmp_path):
    station, url = start_sim(skylace)
    skylace.start("serve", "--vehicle", url, "--state-dir", "state")
    station.wait_for(SKYLACE)
    second = skylace.run("upload", write_area(tmp_path), "--vehicle", url, "--state-dir", "state", code=2)
    assert "another Skylace" in second.stderr


def test_json_tells_a_script_which_mission_a_failed_upload_left(skylace, tmp_path):
    station, old, radio = behind_a_radio(skylace)
    upload = ["upload", write_area(tmp_path), "--vehicle", radio.url, "--spacing", 12, "--json"]
    refused = json.loads(skylace.run(*upload, "--wind", "25@0", code=3).stdout)["error"]
    assert (refused["kind"], refused["vehicle_mission"]) == ("refused", "old") and fields(station.download()) == old

    def cut_the_radio():
        wait_until_midway(station)
        radio.loss = 1

    in_background(cut_the_radio)
    damaged = json.loads(skylace.run(*upload, code=4).stdout)["error"]
    assert (damaged["kind"], damaged["vehicle_mission"]) == ("mission_damaged", "unknown")
