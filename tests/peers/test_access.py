"""Tests who may send requests to Skylace, and which vehicle it acts on."""

import hashlib
import socket
import threading

from pymavlink import mavutil

from station import AUTOPILOT, FENCE, FIELD, SKYLACE, Station, free_port, polygon, start_sim, wire, write_area

PASSPHRASE = "correct horse battery staple"
KEY = hashlib.sha256(PASSPHRASE.encode()).digest()
USER_1, DENIED = 31010, 2


def answers(station, frame):
    station.link.write(frame)
    return station.receive(["COMMAND_ACK"], SKYLACE, timeout=1) is not None


def test_signing_key_requires_fresh_signed_requests_and_signs_replies(skylace, tmp_path):
    (tmp_path / "key").write_text(PASSPHRASE + "\n")
    link = wire(skylace, "ardupilot", "relay", "--signing-key=key")
    station = Station(link)
    station.wait_for(SKYLACE)

    def undo(key):
        station.link.setup_signing(key or KEY, sign_outgoing=bool(key), allow_unsigned_callback=lambda *_: True)
        return station.mav.command_long_encode(1, SKYLACE, USER_1, 0, 3, *[0] * 6).pack(station.mav)

    assert not answers(station, undo(None))
    assert not answers(station, undo(bytes(32)))
    station.link.write(request := undo(KEY))
    assert station.receive(["COMMAND_ACK"], SKYLACE).get_signed()
    assert not answers(station, request)

    log = skylace.log()
    skylace.restart()
    station = Station(link)
    station.wait_for(SKYLACE)
    assert not answers(station, request), "a replayed request was accepted after a restart"
    undo(KEY)
    assert station.survey().startswith("Survey ready")
    assert station.mav.signing.goodsig_count > 10 and station.mav.signing.badsig_count == 0
    log += skylace.log() + "".join(path.read_text() for path in (tmp_path / "xdg").rglob("*.json"))
    assert "not signed" in log and "autopilot does not sign" in log
    assert not any(secret in log for secret in (PASSPHRASE, KEY.hex(), str(list(KEY))[1:20]))


def test_unsigned_autopilot_is_ignored_after_a_signed_message(skylace, tmp_path):
    (tmp_path / "key").write_text(KEY.hex())
    port = free_port(socket.SOCK_DGRAM)
    vehicle = Station(mavutil.mavlink_connection(f"udpin:127.0.0.1:{port}", source_system=1, source_component=1))
    vehicle.link.setup_signing(KEY)
    skylace.start("serve", f"--vehicle=udpout:127.0.0.1:{port}", "--signing-key=key")
    assert vehicle.receive(["HEARTBEAT"], SKYLACE).get_signed()

    def is_accepted_after_heartbeats_for(seconds):
        for _ in range(seconds * 2):
            vehicle.mav.heartbeat_send(1, 3, 0, 0, 3)
            vehicle.receive([], None, timeout=0.5)
        return vehicle.receive(["HEARTBEAT"], SKYLACE).get_srcSystem() == 1

    assert is_accepted_after_heartbeats_for(1)
    vehicle.mav.signing.sign_outgoing = False
    assert not is_accepted_after_heartbeats_for(4)


def test_unsigned_request_from_autopilot_address_is_ignored(skylace, tmp_path):
    (tmp_path / "key").write_text(PASSPHRASE)
    station = Station(wire(skylace, "ardupilot", "on board", "--signing-key=key"))
    station.wait_for(SKYLACE)
    for station.mav.srcSystem in (1, 7):
        station.mav.srcComponent = AUTOPILOT
        assert not answers(
            station, station.mav.command_long_encode(1, SKYLACE, USER_1, 0, 3, *[0] * 6).pack(station.mav)
        )


def test_only_allowed_systems_may_send_requests(skylace, tmp_path):
    (tmp_path / "skylace.toml").write_text("[service]\nallow_systems = [254]\n")
    station = Station(wire(skylace, "ardupilot", "on board", "--config=skylace.toml"))
    station.wait_for(SKYLACE)
    assert station.command(USER_1, 1, component=SKYLACE) == DENIED
    assert station.upload(polygon(FIELD), SKYLACE, FENCE) != 0
    station.mav.param_set_send(1, SKYLACE, b"SL_HANDS_FREE", 1, 9)
    assert station.receive(["PARAM_VALUE"], SKYLACE).param_value == 0
    assert station.texts == [] and station.download() == []
    station.mav.srcSystem = 254
    assert station.survey().startswith("Survey ready")


def test_two_vehicles_require_the_system_flag(skylace, tmp_path):
    station, url = start_sim(skylace)
    # The built-in autopilot forwards its heartbeats, as a router would.
    other = mavutil.mavlink_connection(station.link.address, source_system=2, source_component=AUTOPILOT)
    is_over = threading.Event()

    def beat():
        while not is_over.wait(0.5):
            other.mav.heartbeat_send(1, 3, 0, 0, 3)

    threading.Thread(target=beat, daemon=True).start()
    try:
        result = skylace.run("upload", write_area(tmp_path), "--vehicle", url, code=2)
        assert "[1, 2]" in result.stderr and "--system" in result.stderr
        assert station.download() == []
        skylace.run("upload", write_area(tmp_path), "--vehicle", url, "--system", 1)
        assert len(station.download()) > 20
    finally:
        is_over.set()


def test_oversized_polygon_is_refused_before_its_first_point(skylace):
    station = Station(wire(skylace, "ardupilot", "relay"))
    station.wait_for(SKYLACE)
    assert station.upload(polygon(FIELD) * 2501, SKYLACE, FENCE) == 4
    assert station.verdict() == "Survey failed: area too large" and "10000 points or fewer" in " ".join(station.texts)
