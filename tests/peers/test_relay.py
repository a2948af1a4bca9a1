"""Tests the relay between plain sockets that do not parse MAVLink."""

import contextlib
import os
import random
import socket
import struct
import threading
import time

from pymavlink.dialects.v10 import common as version_1
from pymavlink.dialects.v20 import common
from pymavlink.generator.mavcrc import x25crc

from station import AUTOPILOT, SKYLACE, Station, free_port, wire, write_area

UDP = socket.SOCK_DGRAM


def framed(message_id, payload, seed, system=1):
    head = struct.pack("<BBBBBB", len(payload), 0, 0, 0, system, 1) + message_id.to_bytes(3, "little") + payload
    return b"\xfd" + head + struct.pack("<H", x25crc(head + bytes([seed])).crc)


def odd_frames(system):
    signer = common.MAVLink(None, system, 1)
    signer.signing.secret_key, signer.signing.sign_outgoing = os.urandom(32), True
    return [
        common.MAVLink_attitude_message(1, 2, 3, 4, 5, 6, 7).pack(signer),
        version_1.MAVLink_attitude_message(1, 2, 3, 4, 5, 6, 7).pack(version_1.MAVLink(None, system, 1)),
        framed(0x7F3039, b"of no dialect that we know\xfd\xfe", 77, system),
        framed(30, bytes(28), 39, system),  # trailing zeros not truncated as MAVLink 2 requires
        framed(0, b"\0\0\0\0\xee\xee\0\xee\3", 50, system),  # values that no enum has
    ]


def connect(port):
    for _ in range(100):
        with contextlib.suppress(ConnectionRefusedError):
            return socket.create_connection(("127.0.0.1", port), timeout=20)
        time.sleep(0.1)
    raise TimeoutError


def read(peer, count):
    data = b""
    while len(data) < count:
        data += peer.recv(65536)
    return data


def relay(skylace, *stations):
    down, up = free_port(), free_port()
    skylace.start("serve", f"--vehicle=tcpin:127.0.0.1:{down}", f"--gcs=tcpin:127.0.0.1:{up}", *stations)
    return connect(down), up


def test_relay_forwards_frames_unchanged_in_both_directions(skylace):
    with socket.socket(type=UDP) as by_udp:
        by_udp.bind(("127.0.0.1", 0))
        by_udp.settimeout(20)
        vehicle, up = relay(skylace, f"--gcs=udpout:127.0.0.1:{by_udp.getsockname()[1]}")
        by_tcp, up_bytes, down_bytes = [connect(up), connect(up)], b"".join(odd_frames(255)), b"".join(odd_frames(1))
        for station in by_tcp:
            station.sendall(up_bytes)
            assert read(vehicle, len(up_bytes)) == up_bytes
        vehicle.sendall(down_bytes)
        assert [read(station, len(down_bytes)) for station in (*by_tcp, by_udp)] == [down_bytes] * 3


def test_stalled_ground_station_does_not_block_others_or_grow_memory(skylace):
    vehicle, up = relay(skylace)
    with connect(up) as _deaf, connect(up) as station:
        station.sendall(frame := framed(0x7F3039, b"x" * 250, 77))
        read(vehicle, len(frame))
        for _ in range(300):  # 40 MB
            threading.Thread(target=vehicle.sendall, args=[frame * 500]).start()
            assert read(station, 500 * len(frame)) == frame * 500
    assert skylace.peak_mb() < 32


def test_seventeenth_peer_is_rejected_immediately(skylace):
    _, up = relay(skylace)
    peers = [connect(up) for _ in range(17)]
    assert peers[-1].recv(1) == b""
    assert "16 peers" in skylace.log()


def test_valid_frame_after_garbage_is_answered(skylace):
    """Guards against the failure in bluerobotics/mavlink-server issue 169."""
    port, rng = free_port(UDP), random.Random(195)
    wire(skylace, "ardupilot", "relay", f"--gcs=udpin:127.0.0.1:{port}")
    station = Station(f"udpout:127.0.0.1:{port}")
    station.wait_for(SKYLACE)
    good = station.mav.command_long_encode(1, SKYLACE, 31011, 0, *[0] * 7).pack(station.mav)
    garbage = [good[:20], good[:-1] + b"\0", b"\xfd" * 60000, b"\xfd\xff\0" * 20000, *odd_frames(255)]
    for datagram in garbage + [rng.randbytes(rng.randrange(1400)) for _ in range(50)]:
        station.link.write(datagram)
        assert station.command(31011, component=SKYLACE) == 3
    assert station.command(64999, component=SKYLACE) == 3, "an unknown command must be answered too"
    assert station.command(512, 0, component=AUTOPILOT) == 0


def test_upload_works_through_a_running_relay(skylace, tmp_path):
    link = wire(skylace, "ardupilot", "relay")
    skylace.run("upload", write_area(tmp_path), "--vehicle", link)
    assert len(Station(link).download()) > 20
