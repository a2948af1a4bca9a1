"""A client that sends the same messages as QGroundControl 5.0, in the same order and with its timeouts.

It is as strict as QGroundControl. It also treats every mission message from the vehicle's system as part of its
own transfer, whatever the sender and the target are.
"""

import json
import struct
import time
from functools import partial
from pathlib import Path

from station import AUTOPILOT, FENCE, MISSION, SKYLACE, TAKEOFF, VERDICTS, Station

RALLY, ARDUPILOT, ACCEPTED, MISSION_FRAME, TRIGGER_DISTANCE = 2, 3, 0, 2, 206
FTP_OPEN, FTP_NAK, FTP_NOT_FOUND = 4, 129, 10
TRANSFER_S, ITEM_S, ATTEMPTS = 1.5, 0.25, 7
COMMAND_S, ECHO_S, LIST_S, MISSING_S = 1.2, 1.0, 5.0, 3.0
TRANSFER_MESSAGES = ["MISSION_COUNT", "MISSION_ITEM_INT", "MISSION_REQUEST", "MISSION_REQUEST_INT", "MISSION_ACK"]


class QGroundControl(Station):
    def __init__(self, link, version=5):
        super().__init__(link)
        self.mav.srcComponent = self.link.source_component = 190
        file = json.loads((Path(__file__).parents[2] / f"config/qgc{version}-actions.json").read_text())
        assert (file["version"], file["fileType"]) == (1, {4: "CustomActions", 5: "MavlinkActions"}[version])
        assert all({"label", "description", "mavCmd"} <= set(action) for action in file["actions"])
        self.actions = {action["label"]: action for action in file["actions"]}
        self.values, self.missing, self.verdicts, self.beat_at = {}, {}, [], 0

    def next(self):
        if time.monotonic() >= self.beat_at:
            self.beat_at = time.monotonic() + 1
            self.mav.heartbeat_send(6, 8, 192, 0, 4)
        if (message := super().next()) is None:
            return None
        component, kind = message.get_srcComponent(), message.get_type()
        if kind == "PARAM_VALUE" and message.param_index != 65535:
            self.missing.setdefault(component, set(range(message.param_count))).discard(message.param_index)
            self.values.setdefault(component, {})[message.param_id] = message.param_value
        if kind == "STATUSTEXT" and component == SKYLACE and message.text.startswith(VERDICTS):
            self.verdicts.append(message.text)
        if kind in TRANSFER_MESSAGES:
            assert (message.target_system, message.target_component) == (255, 190), f"not for the station: {message}"
        return message

    def connect(self):
        """With ArduPilot, QGroundControl asks for the list of parameters only if it cannot have them as a file."""
        self.is_ardupilot = self.receive(["HEARTBEAT"], AUTOPILOT, 15).autopilot == ARDUPILOT
        if not self.is_ardupilot or not self.has_parameter_file():
            self.mav.param_request_list_send(1, 0)
            assert self.receive(["PARAM_VALUE"], None, LIST_S).get_srcComponent() == AUTOPILOT, "the load may stall"
            self.load_parameters(AUTOPILOT)
        return self.download_plan()

    def has_parameter_file(self):
        name = b"@PARAM/param.pck"
        request = struct.pack("<HBBB7x", 1, 0, FTP_OPEN, len(name)) + name
        self.mav.file_transfer_protocol_send(0, 1, AUTOPILOT, list(request.ljust(251, b"\0")))
        reply = self.receive(["FILE_TRANSFER_PROTOCOL"], AUTOPILOT, ECHO_S).payload
        assert (reply[0], reply[5]) == (2, FTP_OPEN), "QGroundControl would wait for ever"
        return (reply[3], reply[12]) != (FTP_NAK, FTP_NOT_FOUND)

    def round_trip(self):
        """Presses Download and then Upload, with the changes that the real program makes to the items."""
        mission, fence = self.download_plan()
        items = []
        for item in mission:
            frame, x, y, z = item.frame, item.x, item.y, item.z
            if item.command == TAKEOFF and self.is_ardupilot:
                x, y = mission[0].x, mission[0].y
            # It stores degrees, and cuts off the last digit when it converts them back.
            x, y = (int(number * 1e-7 * 1e7) for number in (x, y))
            frame = MISSION_FRAME if item.command == TRIGGER_DISTANCE else {6: 3}.get(frame, frame)
            z = 0 if item.seq == 0 and self.is_ardupilot else z
            items.append((frame, item.command, item.param1, item.param2, item.param3, item.param4, x, y, z))
        self.upload_plan(items, [(i.frame, i.command, i.param1, 0, 0, 0, i.x, i.y, i.z) for i in fence])

    def load_parameters(self, component, timeout=15):
        """One missing index would block the whole load."""
        if component not in self.missing:
            assert self.receive(["PARAM_VALUE"], component, timeout)
        while self.missing[component]:
            assert self.receive(["PARAM_VALUE"], component, MISSING_S), f"missing: {self.missing[component]}"
        return self.values[component]

    def set(self, name, value):
        self.mav.param_set_send(1, SKYLACE, name.encode(), value, 9)
        assert self.receive(["PARAM_VALUE"], SKYLACE, ECHO_S, lambda m: (m.param_id, m.param_value) == (name, value))

    def press(self, label):
        """Sends one COMMAND_LONG, with no retry."""
        action = self.actions[label]
        params = [action.get(f"param{number}", 0) for number in range(1, 8)]
        self.mav.command_long_send(1, action["compId"], action["mavCmd"], 0, *params)
        ack = self.receive(["COMMAND_ACK"], action["compId"], COMMAND_S, lambda m: m.command == action["mavCmd"])
        assert ack and ack.result == ACCEPTED, ack
        return self.verdict()

    def upload_plan(self, mission, fence=()):
        for kind, items in ((MISSION, mission), (FENCE, fence), (RALLY, ())):
            reply = self.ask(partial(self.mav.mission_count_send, 1, AUTOPILOT, len(items), kind), kind, TRANSFER_S)
            while reply.get_type() != "MISSION_ACK":
                frame, command, *rest = items[reply.seq]
                self.mav.mission_item_int_send(1, AUTOPILOT, reply.seq, frame, command, reply.seq == 0, 1, *rest, kind)
                reply = self.ask(lambda: None, kind, TRANSFER_S, attempts=1)
            assert reply.type == ACCEPTED, reply

    def download_plan(self):
        return [self.download(kind=kind) for kind in (MISSION, FENCE, RALLY)][:2]

    def download(self, component=AUTOPILOT, kind=MISSION):
        count = self.ask(lambda: self.mav.mission_request_list_send(1, component, kind), kind, TRANSFER_S).count
        items = []
        while len(items) < count:
            item = self.ask(partial(self.mav.mission_request_int_send, 1, component, len(items), kind), kind, ITEM_S)
            assert item.get_type() == "MISSION_ITEM_INT", item
            items += [item] * (item.seq == len(items))
        self.mav.mission_ack_send(1, component, ACCEPTED, kind)
        return items

    def ask(self, send, kind, timeout, attempts=ATTEMPTS):
        for _ in range(attempts):
            send()
            if reply := self.receive(TRANSFER_MESSAGES, None, timeout, lambda m: m.mission_type == kind):
                return reply
        raise TimeoutError("the vehicle did not answer in time")
