"""Provides the `skylace` fixture, which runs the program in a temporary folder."""

import os
import shutil
import subprocess
from pathlib import Path

import pytest

os.environ["MAVLINK20"] = "1"  # read by pymavlink on import

SKYLACE = os.environ.setdefault("SKYLACE", str(Path(__file__).parents[2] / "target/debug/skylace"))


class Skylace:
    """Runs the program, and records the processes that the fixture must stop."""

    def __init__(self, folder):
        self.folder, self.processes, self.logs = folder, [], []
        self.options = {
            "cwd": folder,
            "env": os.environ | {"XDG_STATE_HOME": str(folder / "xdg"), "TMPDIR": str(folder), "HOME": str(folder)},
        }
        for name in ["STATE_DIRECTORY", "CACHE_DIRECTORY", "XDG_CACHE_HOME", "XDG_DATA_HOME"]:
            self.options["env"].pop(name, None)

    def run(self, *args, code=0, **options):
        command = [SKYLACE, *map(str, args)]
        result = subprocess.run(command, capture_output=True, text=True, timeout=60, **self.options | options)
        assert result.returncode == code, result.stdout + result.stderr
        return result

    def start(self, *args, **options):
        self.logs.append(self.folder / f"{len(self.logs)}.log")
        with self.logs[-1].open("w") as log:
            self.processes.append(subprocess.Popen([SKYLACE, *map(str, args)], stderr=log, **self.options | options))
        return self.processes[-1]

    def restart(self, **options):
        """Kills the last process, and starts it again."""
        self.processes[-1].kill()
        self.processes[-1].wait()
        return self.start(*self.processes[-1].args[1:], **options)

    def log(self):
        return self.logs[-1].read_text()

    def peak_mb(self):
        status = Path(f"/proc/{self.processes[-1].pid}/status")
        if not status.exists():
            pytest.skip("only Linux reports a process's memory")
        return int(status.read_text().split("VmHWM:")[1].split()[0]) / 1024


@pytest.fixture
def skylace(tmp_path):
    program = Skylace(tmp_path)
    yield program
    for process in program.processes:
        process.kill()
        process.wait()
    for log in program.logs:
        print(log.read_text())


@pytest.fixture(scope="module")
def browser():
    names = [os.environ.get("CHROMIUM", "chromium"), "chromium-browser", "google-chrome"]
    path = next(filter(None, map(shutil.which, names)), None)
    if path is None:
        pytest.skip("no Chromium on the PATH or in CHROMIUM")
    with pytest.importorskip("playwright.sync_api").sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=path)
