"""Tests with MAVSDK as the ground station, and with its mission server as the vehicle."""

import json
import queue
import socket
import time

import pytest
from mavsdk import ComponentType, Configuration, Mavsdk
from mavsdk.plugins.mavlink_direct import MavlinkDirect, MavlinkMessage
from mavsdk.plugins.mission_raw import MissionRaw
from mavsdk.plugins.mission_raw_server import MissionRawServer
from mavsdk.plugins.param_server import ParamServer

from station import FENCE, FIELD, HOME, LOITER_TO_ALT, SKYLACE, TAKEOFF, TRIGGER, commands, free_port, write_area


def test_mavsdk_ground_station_sends_a_polygon_and_downloads_the_survey(skylace):
    down, up = free_port(), free_port(socket.SOCK_DGRAM)
    skylace.start("sim", f"--link=tcpin://127.0.0.1:{down}")
    skylace.start("serve", f"--vehicle=tcpout://127.0.0.1:{down}", f"--gcs=udpout://127.0.0.1:{up}")
    with Mavsdk(Configuration.create_with_component_type(ComponentType.GROUND_STATION)) as sdk:
        sdk.add_any_connection(f"udpin://127.0.0.1:{up}")
        vehicle = sdk.first_autopilot(15)
        # MAVSDK's geofence plug-in can address only the autopilot, so the polygon is sent message by message.
        direct, received = MavlinkDirect(vehicle), queue.Queue()
        direct.subscribe_message("", lambda message, _: message.component_id == SKYLACE and received.put(message))

        def send(name, **fields):
            fields |= {"target_system": 1, "target_component": SKYLACE, "mission_type": FENCE}
            direct.send_message(MavlinkMessage(name, 0, 0, 1, SKYLACE, json.dumps(fields)))

        send("MISSION_COUNT", count=len(FIELD))
        text, deadline = "", time.monotonic() + 30
        while not text.startswith("Survey ") and time.monotonic() < deadline:
            message = received.get(timeout=10)
            fields = json.loads(message.fields_json)
            text = fields.get("text", "")
            if message.message_name == "MISSION_REQUEST_INT":
                lat, lon = FIELD[fields["seq"]]
                send(
                    "MISSION_ITEM_INT",
                    seq=fields["seq"],
                    command=5001,
                    param1=len(FIELD),
                    x=round(lat * 1e7),
                    y=round(lon * 1e7),
                )
        assert text.startswith("Survey ready")
        assert {TAKEOFF, LOITER_TO_ALT, TRIGGER} <= set(commands(MissionRaw(vehicle).download_mission()))


@pytest.mark.parametrize("autopilot", ["ardupilot", "px4"])
def test_mavsdk_mission_server_accepts_the_survey(skylace, tmp_path, autopilot):
    port, missions = free_port(socket.SOCK_DGRAM), queue.Queue()
    with Mavsdk(Configuration.create_with_component_type(ComponentType.AUTOPILOT)) as sdk:
        sdk.add_any_connection(f"udpout://127.0.0.1:{port}")
        server, parameters = MissionRawServer(sdk.server_component()), ParamServer(sdk.server_component())
        server.subscribe_incoming_mission(lambda _, plan, __: missions.put(plan.mission_items))
        parameters.provide_param_float("NAV_LOITER_RAD", 95)
        parameters.provide_param_float("WP_LOITER_RAD", 95)
        parameters.provide_param_int("MIS_TKO_LAND_REQ", 0)
        options = [f"--vehicle=udpin:127.0.0.1:{port}", "--autopilot", autopilot, "--home", ",".join(map(str, HOME))]
        summary = json.loads(skylace.run("upload", write_area(tmp_path), *options, "--json").stdout)
        mission = missions.get(timeout=5)
    assert (len(mission), summary["turn_radius_m"]) == (summary["items"], 95)
    assert commands(mission).count(TRIGGER) == 2 * len(summary["strips"])
