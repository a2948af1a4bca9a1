"""Tests `skylace serve` with pymavlink as the ground station."""

import contextlib
import os
import signal
import socket
import threading
import tty

import pytest
from pymavlink import mavutil

from station import (
    AUTOPILOT,
    FENCE,
    FIELD,
    HOME,
    LAND,
    LAND_START,
    LOITER_TO_ALT,
    SKYLACE,
    TAKEOFF,
    TRIGGER,
    WAYPOINT,
    Station,
    commands,
    fields,
    free_port,
    item,
    pilots_mission,
    polygon,
    start_sim,
)


def on_board(skylace, autopilot="ardupilot", sim=(), serve=()):
    station, url = start_sim(skylace, autopilot, *sim)
    assert station.upload(pilots_mission(autopilot)) == 0
    skylace.start("serve", "--vehicle", url, *serve)
    station.wait_for(SKYLACE)
    return station


@pytest.mark.parametrize("autopilot", ["ardupilot", "px4"])
def test_polygon_becomes_a_survey_between_existing_takeoff_and_landing(skylace, tmp_path, autopilot):
    station = on_board(skylace, autopilot, serve=["--state-dir", "state", "--altitude", 100])
    old = station.download()
    assert station.survey().startswith("Survey ready")
    new = station.download()
    opening = commands(old).index(TAKEOFF) + 1
    assert fields(new[:opening] + new[-3:]) == fields(old[:opening] + old[-3:])
    assert commands(new[-3:]) == [LAND_START, WAYPOINT, LAND]
    assert {i.z for i in new if i.command == LOITER_TO_ALT} == {100}
    assert any("outside the area" in text for text in station.texts)
    assert len(station.download(SKYLACE, FENCE)) == len(FIELD)
    assert len((tmp_path / "state/previous-mission.waypoints").read_text().splitlines()) == 7


@pytest.mark.parametrize(
    ("vehicle", "sim", "gcs", "station"),
    [
        ("udpin", "udpout", "udpout", "udpin"),
        ("udpout", "udpin", "udpin", "udpout"),
        ("tcpin", "tcpout", "tcpin", "tcp"),
    ],
)
def test_relay_waits_for_a_vehicle_that_connects_later(skylace, vehicle, sim, gcs, station):
    kind = socket.SOCK_STREAM if vehicle == "tcpin" else socket.SOCK_DGRAM
    down, up = (f"127.0.0.1:{free_port(kind)}" for _ in range(2))
    skylace.start("serve", "--vehicle", f"{vehicle}:{down}", "--gcs", f"{gcs}:{up}")
    station = Station(f"{station}:{up}")
    with pytest.raises(TimeoutError):
        station.wait_for(SKYLACE, timeout=1)
    skylace.start("sim", "--link", f"{sim}:{down}")
    assert station.wait_for(SKYLACE).get_srcSystem() == 1
    assert station.survey().startswith("Survey ready")
    assert TRIGGER in commands(station.download())


def test_service_is_silent_without_the_vehicle_and_reconnects(skylace):
    down, up = free_port(), free_port()
    sim = skylace.start("sim", f"--link=tcpin:127.0.0.1:{down}")
    skylace.start("serve", f"--vehicle=tcpout:127.0.0.1:{down}", f"--gcs=tcpin:127.0.0.1:{up}")
    station = Station(f"tcp:127.0.0.1:{up}")
    station.wait_for(SKYLACE)
    sim.kill()
    station.receive([], SKYLACE, timeout=3.5)
    assert station.receive(None, None, timeout=1.5) is None
    skylace.start("sim", f"--link=tcpin:127.0.0.1:{down}")
    station.wait_for(SKYLACE)
    assert station.survey().startswith("Survey ready")


def test_service_works_over_a_serial_line(skylace):
    port, (radio, device) = free_port(), os.openpty()
    tty.setraw(device)
    skylace.start("sim", f"--link=tcpin:127.0.0.1:{port}")
    station = Station(f"tcp:127.0.0.1:{port}")
    station.wait_for(AUTOPILOT)
    up = free_port()
    skylace.start("serve", f"--vehicle=serial:{os.ttyname(device)}:57600", f"--gcs=tcpin:127.0.0.1:{up}")

    def carry(source, sink):
        with contextlib.suppress(OSError):  # the ends close when the test does
            while data := os.read(source, 64):
                os.write(sink, data)

    autopilot = socket.create_connection(("127.0.0.1", port)).detach()
    for ends in ((radio, autopilot), (autopilot, radio)):
        threading.Thread(target=carry, args=ends, daemon=True).start()
    station = Station(f"tcp:127.0.0.1:{up}")
    station.wait_for(SKYLACE)
    assert station.survey().startswith("Survey ready")
    assert TRIGGER in commands(station.download())


def test_bad_requests_are_answered_and_leave_the_mission_alone(skylace):
    station = on_board(skylace)
    old = fields(station.download())
    bow_tie = [FIELD[0], FIELD[2], FIELD[1], FIELD[3]]
    cases = [
        ([], "3 points", "at least three"),
        (polygon(FIELD[:2]), "3 points", "has only 2"),
        (polygon(bow_tie), "crosses itself", "47.25125,9.10300"),
        (polygon([(95, 9.1), *FIELD]), "out of range", "latitude 95"),
        (polygon([(lon, lat) for lat, lon in FIELD]), "swapped", "look swapped"),
    ]
    for items, cause, detail in cases:
        verdict = station.survey(items)
        assert verdict.startswith("Survey failed") and cause in verdict
        assert detail in " ".join(station.texts)

    # Home is outside this fence.
    fence = [(47.248, 9.09), (47.248, 9.1065), (47.256, 9.1065), (47.256, 9.09)]
    assert station.upload(polygon(fence), kind=FENCE) == 0
    assert "fence" in station.survey()
    assert station.command(400, 1) == 0
    assert "armed" in station.survey(polygon(FIELD[:3]))
    assert station.upload([item(WAYPOINT, *HOME)], SKYLACE) != 0
    assert station.verdict().startswith("Survey failed")
    assert fields(station.download()) == old


@pytest.mark.parametrize("autopilot", ["ardupilot", "px4"])
def test_the_next_survey_is_planned_for_the_wind_of_the_last_flight(skylace, autopilot):
    station = on_board(skylace, autopilot, sim=["--wind", "6@250", "--speedup", 100])
    assert station.command(300) == 0 and station.command(400, 1) == 0
    assert station.receive(["GLOBAL_POSITION_INT"], AUTOPILOT, where=lambda m: m.relative_alt > 0)
    assert station.receive(["HEARTBEAT"], AUTOPILOT, where=lambda m: not m.base_mode & 128)
    assert station.survey().startswith("Survey ready")
    assert "Planned for a wind of 6 m/s from 250" in station.texts


def test_px4_mission_without_a_landing_is_refused(skylace):
    station = on_board(skylace, "px4")
    assert station.upload([]) == 0
    assert station.survey() == "Survey failed: add a landing to the mission"
    assert station.download() == []


def test_repeated_polygon_is_planned_once(skylace):
    station = on_board(skylace)
    for _ in range(2):
        assert station.upload(polygon(FIELD), SKYLACE, FENCE) == 0
    station.receive([], SKYLACE, timeout=3)
    assert [text[:12] for text in station.texts if text.startswith("Survey ")] == ["Survey ready"]


def test_a_multirotor_is_refused(skylace):
    port = free_port(socket.SOCK_DGRAM)
    skylace.start("serve", f"--vehicle=udpout:127.0.0.1:{port}")
    link = mavutil.mavlink_connection(f"udpin:127.0.0.1:{port}", source_system=1, source_component=1)
    assert link.recv_match(type="HEARTBEAT", blocking=True, timeout=10)
    link.mav.heartbeat_send(2, 3, 0, 0, 3)
    link.mav.srcSystem, link.mav.srcComponent = 255, 190
    station = Station(link)
    assert "fixed wing" in station.survey()
    assert "QUADROTOR" in " ".join(station.texts)


@pytest.mark.parametrize("stop", [signal.SIGTERM, signal.SIGINT])
def test_service_exits_cleanly_on_a_signal(skylace, stop):
    on_board(skylace)
    service = skylace.processes[-1]
    service.send_signal(stop)
    assert service.wait(timeout=5) == 0


def test_stop_signal_waits_for_the_upload_to_finish(skylace):
    station = on_board(skylace, "px4")
    assert station.upload(polygon(FIELD), SKYLACE, FENCE) == 0
    assert station.receive(["MISSION_CURRENT"], AUTOPILOT, where=lambda m: m.total > 10)
    service = skylace.processes[-1]
    service.terminate()
    assert station.verdict().startswith("Survey ready")
    assert service.wait(timeout=5) == 0
