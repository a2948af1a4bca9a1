"""Tests the pilot's workflow with the real MAVProxy."""

import os
import queue
import re
import subprocess
import sys
import threading
import time

import pytest

from station import FIELD, LOITER_TO_ALT, VERDICTS, polygon, stock_mission, wire


class MAVProxy:
    def __init__(self, skylace, link):
        self.folder, self.lines = skylace.folder, queue.Queue()
        # Some of the default modules download maps and terrain, so only these are loaded.
        arguments = [f"--master={link}", "--default-modules=wp,fence,param,cmdlong"]
        self.process = subprocess.Popen(
            [sys.executable, "-u", "-m", "MAVProxy.mavproxy", *arguments],
            cwd=self.folder,
            env=os.environ | {"HOME": str(self.folder)},
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
            text=True,
        )
        skylace.processes.append(self.process)
        threading.Thread(target=lambda: [self.lines.put(line) for line in self.process.stdout], daemon=True).start()

    def type(self, *lines, until):
        self.process.stdin.write("".join(f"{line}\n" for line in lines))
        self.process.stdin.flush()
        deadline = time.monotonic() + 40
        while until:
            line = self.lines.get(timeout=max(0, deadline - time.monotonic()))
            print(line, end="")
            if found := re.search(until, line):
                return found[0]

    def load(self, module, items):
        rows = [(seq, 0, *i[:6], i[6] / 1e7, i[7] / 1e7, i[8], 1) for seq, i in enumerate(items)]
        (self.folder / "in.txt").write_text("QGC WPL 110\n" + "".join("\t".join(map(str, r)) + "\n" for r in rows))
        self.type(f"{module} load in.txt", until="Sent all|Loaded \\d+ \\w+ in ")

    def saved(self, module="wp"):
        self.type(f"{module} save out.txt", until="Saved \\d+")
        return [row.split("\t")[2:] for row in (self.folder / "out.txt").read_text().splitlines()[1:]]

    def press(self, action):
        """MAVProxy shows STATUSTEXTs only from its target component."""
        verdict = self.type("set target_component 195", f"long MAV_CMD_USER_1 {action}", until="|".join(VERDICTS))
        self.type("set target_component 1", until=None)
        return verdict


@pytest.mark.parametrize(("autopilot", "wiring"), [("ardupilot", "relay"), ("px4", "on board")])
def test_mavproxy_runs_actions_1_to_3_and_sets_a_parameter(skylace, autopilot, wiring):
    mavproxy = MAVProxy(skylace, wire(skylace, autopilot, wiring))
    mavproxy.type(until="Received \\d+ parameters")
    mavproxy.load("wp", stock_mission(autopilot))
    drawn = mavproxy.saved()

    assert mavproxy.press(1) == "Survey ready"
    assert str(LOITER_TO_ALT) in [row[1] for row in mavproxy.saved()]
    assert mavproxy.press(3) == "Mission restored"
    assert mavproxy.saved() == drawn

    # MAVProxy does not acknowledge a download, and PX4 accepts no upload until the download has timed out.
    time.sleep(5.5 if autopilot == "px4" else 0)
    mavproxy.load("fence", polygon(FIELD))
    fence = mavproxy.saved("fence")
    mavproxy.type("set target_component 195", "param fetch", until="Received 25 parameters")
    mavproxy.type("param show SL_UNFENCE", until="SL_UNFENCE +0")
    mavproxy.type("param set SL_UNFENCE 1", "param set SL_ACTION 2", until="Survey ready")
    mavproxy.type("param show SL_LAST_RESULT", "set target_component 1", until="SL_LAST_RESULT +1")
    assert str(LOITER_TO_ALT) in [row[1] for row in mavproxy.saved()]
    assert mavproxy.press(3) == "Mission restored"
    assert (mavproxy.saved(), mavproxy.saved("fence")) == (drawn, fence)
