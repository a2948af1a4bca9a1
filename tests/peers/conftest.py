import os
import subprocess
from pathlib import Path

import pytest

os.environ["MAVLINK20"] = "1"  # read by pymavlink on import

SKYLACE = os.environ.setdefault("SKYLACE", str(Path(__file__).parents[2] / "target/debug/skylace"))


class Skylace:
    """Runs the program, and ends whatever it left running."""

    def __init__(self, folder):
        self.folder, self.processes = folder, []

    def run(self, *args, code=0):
        result = subprocess.run([SKYLACE, *map(str, args)], cwd=self.folder, capture_output=True, text=True, timeout=60)
        assert result.returncode == code, result.stdout + result.stderr
        return result

    def start(self, *args):
        process = subprocess.Popen([SKYLACE, *map(str, args)], cwd=self.folder)
        self.processes.append(process)
        return process


@pytest.fixture
def skylace(tmp_path):
    program = Skylace(tmp_path)
    yield program
    for process in program.processes:
        process.kill()
        process.wait()
