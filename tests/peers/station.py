"""A ground station on pymavlink, and the field that the tests survey."""

import json
import socket
import struct
import time

from pymavlink import mavutil
from shapely import Polygon

import stock
from ground import Ground

AUTOPILOT, SKYLACE = 1, 195
MISSION, FENCE, RALLY = 0, 1, 2
WAYPOINT, RETURN, LAND, TAKEOFF, LOITER_TO_ALT, LAND_START, TRIGGER = 16, 20, 21, 22, 31, 189, 206
VERDICTS = ("Survey ready", "Survey failed", "Mission restored")
HOME = (47.2465, 9.1, 400)
FIELD = [(47.25, 9.1), (47.25, 9.106), (47.2525, 9.106), (47.2525, 9.1)]


def free_port(kind=socket.SOCK_STREAM):
    with socket.socket(type=kind) as probe:
        probe.bind(("127.0.0.1", 0))
        return probe.getsockname()[1]


def write_area(folder, corners=FIELD):
    path = folder / "area.geojson"
    path.write_text(json.dumps({"type": "Polygon", "coordinates": [[[lon, lat] for lat, lon in corners]]}))
    return path


def item(command, lat=0, lon=0, height=0, frame=3, params=(0, 0, 0, 0)):
    return (frame, command, *params, round(lat * 1e7), round(lon * 1e7), height)


def polygon(corners, command=5001):
    return [item(command, lat, lon, frame=0, params=(len(corners), 0, 0, 0)) for lat, lon in corners]


def pilots_mission(autopilot):
    home = [item(WAYPOINT, *HOME, frame=0)] if autopilot == "ardupilot" else []
    landing = [item(LAND_START, frame=2), item(WAYPOINT, 47.2465, 9.092, 30), item(LAND, *HOME[:2])]
    return [*home, item(TAKEOFF, 47.249, 9.1, 40), item(WAYPOINT, 47.255, 9.09, 90), *landing]


def stock_mission(autopilot, height=100):
    """Returns the pilot's mission, with its waypoint replaced by a ground station's survey of the field."""
    ground = Ground(*FIELD[0])
    area = Polygon([ground.metres(*corner) for corner in FIELD])
    drawn = stock.survey(ground, area, None, altitude=height, spacing=42, trigger=24, turnaround=30)[2:-1]
    mission = pilots_mission(autopilot)
    return [*mission[:-4], *(item(i.command, i.lat, i.lon, i.alt, i.frame, i.params) for i in drawn), *mission[-3:]]


def commands(items):
    return [i.command for i in items]


def fields(items):
    return [(i.command, i.frame, f"{i.param1} {i.param2} {i.param3} {i.param4}", i.x, i.y, i.z) for i in items]


class Station:
    def __init__(self, link):
        self.link = (
            mavutil.mavlink_connection(link, source_system=255, source_component=190, retries=20)
            if isinstance(link, str)
            else link
        )
        self.mav, self.texts, self.has_heard_skylace = self.link.mav, [], False

    def next(self):
        message = self.link.recv_match(blocking=True, timeout=0.1)
        if message and message.get_type() == "STATUSTEXT" and message.get_srcComponent() == SKYLACE:
            self.texts.append(message.text)
        if message and message.get_type() == "HEARTBEAT" and message.get_srcComponent() == SKYLACE:
            self.has_heard_skylace = True
        return message

    def receive(self, kinds, component, timeout=10, where=lambda _: True):
        """None matches any message type or any component."""
        deadline = time.monotonic() + timeout
        while time.monotonic() < deadline:
            message = self.next()
            is_wanted = message and (kinds is None or message.get_type() in kinds)
            if is_wanted and component in (None, message.get_srcComponent()) and where(message):
                return message
        return None

    def wait_for(self, component, timeout=15):
        """Sends heartbeats while it waits, because a listening peer learns our address only from them."""
        for _ in range(timeout * 2):
            self.mav.heartbeat_send(6, 8, 0, 0, 4)
            if heartbeat := self.receive(["HEARTBEAT"], component, 0.5):
                return heartbeat
        raise TimeoutError(f"no heartbeat from component {component}")

    def upload(self, items, component=AUTOPILOT, kind=MISSION, stop_after=None):
        """Returns the result in the MISSION_ACK."""
        self.mav.mission_count_send(1, component, len(items), kind)
        while reply := self.receive(["MISSION_REQUEST", "MISSION_REQUEST_INT", "MISSION_ACK"], component):
            if reply.get_type() == "MISSION_ACK":
                return reply.type
            if reply.seq == stop_after:
                return None
            frame, command, *rest = items[reply.seq]
            self.mav.mission_item_int_send(1, component, reply.seq, frame, command, 0, 1, *rest, kind)
        raise TimeoutError("the upload stalled")

    def download(self, component=AUTOPILOT, kind=MISSION):
        self.mav.mission_request_list_send(1, component, kind)
        items = []
        for seq in range(self.receive(["MISSION_COUNT"], component).count):
            self.mav.mission_request_int_send(1, component, seq, kind)
            items.append(self.receive(["MISSION_ITEM_INT"], component, where=lambda m, seq=seq: m.seq == seq))
        self.mav.mission_ack_send(1, component, 0, kind)
        return items

    def verdict(self, timeout=30):
        text = self.receive(["STATUSTEXT"], SKYLACE, timeout, lambda m: m.text.startswith(VERDICTS))
        return text and text.text

    def wait_until_routed(self):
        """Until the autopilot has Skylace's heartbeat, it would store a polygon as its own fence."""
        if not self.has_heard_skylace:
            self.wait_for(SKYLACE)

    def survey(self, items=None):
        self.wait_until_routed()
        self.texts.clear()
        assert self.upload(polygon(FIELD) if items is None else items, SKYLACE, FENCE) == 0
        return self.verdict()

    def press(self, action):
        self.texts.clear()
        assert self.command(31010, action, component=SKYLACE) == 0
        return self.verdict()

    def command(self, command, *params, component=AUTOPILOT):
        self.mav.command_long_send(1, component, command, 0, *params, *[0] * (7 - len(params)))
        return self.receive(["COMMAND_ACK"], component, where=lambda m: m.command == command).result

    def set_parameter(self, name, value, as_px4_integer=False):
        field = struct.unpack("<f", struct.pack("<i", value))[0] if as_px4_integer else value
        self.mav.param_set_send(1, AUTOPILOT, name.encode(), field, 6 if as_px4_integer else 9)
        assert self.receive(["PARAM_VALUE"], AUTOPILOT, where=lambda m: m.param_id == name)


def start_sim(skylace, autopilot="ardupilot", *options):
    """Starts the built-in autopilot with a ground station on one port. Returns the station and a second port's URL."""
    ports = free_port(), free_port()
    skylace.start("sim", "--autopilot", autopilot, *(f"--link=tcpin:127.0.0.1:{port}" for port in ports), *options)
    station = Station(f"tcp:127.0.0.1:{ports[0]}")
    station.wait_for(AUTOPILOT)
    return station, f"tcpout:127.0.0.1:{ports[1]}"


def wire(skylace, autopilot, wiring, *options):
    """Starts the built-in autopilot, and the service on board or as a relay. Returns the link for a ground station."""
    down, up = (f"127.0.0.1:{free_port()}" for _ in range(2))
    sims_own, relayed = ([], [f"--gcs=tcpin:{up}"]) if wiring == "relay" else ([f"--link=tcpin:{up}"], [])
    skylace.start("sim", "--autopilot", autopilot, f"--link=tcpin:{down}", *sims_own)
    skylace.start("serve", f"--vehicle=tcpout:{down}", *relayed, *options)
    deadline = time.monotonic() + 20
    while "vehicle found" not in skylace.log():
        assert time.monotonic() < deadline
        time.sleep(0.05)
    return f"tcp:{up}"
