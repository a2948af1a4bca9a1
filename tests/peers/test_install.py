"""Tests the installation: the config file, shell completions, the man page and the systemd unit."""

import json
import os
import shutil
import socket
import subprocess
import sys
from pathlib import Path

import pytest

from station import SKYLACE, start_sim, write_area

CONFIG = Path(__file__).parents[2] / "config"
SUBCOMMANDS = ["demo", "serve", "plan", "upload", "compare", "sim", "check", "init", "completions", "man"]


def tool(name):
    return shutil.which(name) or pytest.skip(f"{name} is not installed")


def test_init_writes_valid_files_and_replaces_none(skylace, tmp_path):
    folder = tmp_path / "new/folder"
    skylace.run("init", folder)
    skylace.run("check", "--config", folder / "skylace.toml")
    for name in ("qgc4-actions.json", "qgc5-actions.json"):
        assert [action["param1"] for action in json.loads((folder / name).read_text())["actions"]] == [1, 2, 3, 4, 5]
    (folder / "skylace.toml").write_text("# mine")
    (folder / "qgc5-actions.json").unlink()
    assert skylace.run("init", folder).stdout.count("Wrote") == 1
    assert (folder / "skylace.toml").read_text() == "# mine"
    assert "cannot write" in skylace.run("init", folder / "skylace.toml", code=2).stderr


def test_the_config_may_name_the_link(skylace, tmp_path):
    assert "--vehicle" in skylace.run("serve", code=2).stderr
    station, url = start_sim(skylace)
    (tmp_path / "c.toml").write_text(f'[service]\nvehicle = "{url}"')
    skylace.start("serve", "--config", "c.toml")
    station.wait_for(SKYLACE)
    assert station.survey().startswith("Survey ready")


@pytest.mark.skipif(os.name != "posix", reason="needs /dev/stdin")
def test_the_config_may_be_a_pipe(skylace, tmp_path):
    plan = skylace.run("plan", write_area(tmp_path), "--config=/dev/stdin", "--json", input="[survey]\naltitude_m = 90")
    assert json.loads(plan.stdout)["altitude_m"] == 90


def test_bash_completes_a_flag_and_its_values(skylace):
    def complete(*words):
        call = f"COMP_WORDS=({' '.join(words)}); COMP_CWORD={len(words) - 1}; _skylace skylace {words[-1]} {words[-2]}"
        script = f"{skylace.run('completions', 'bash').stdout}\n{call}; echo ${{COMPREPLY[@]}}"
        return subprocess.run([tool("bash")], input=script, capture_output=True, text=True, check=True).stdout.split()

    assert complete("skylace", "plan", "--alt") == ["--altitude"]
    assert complete("skylace", "plan", "--pattern", "in") == ["interlaced"]


def test_the_man_page_has_every_subcommand_with_its_example(skylace):
    page = skylace.run("man").stdout
    assert all(f'.SH "SKYLACE {name.upper()}"' in page and f"\n  skylace {name}" in page for name in SUBCOMMANDS)
    assert not subprocess.run([tool("groff"), "-man", "-ww", "-z"], input=page, capture_output=True, text=True).stderr


@pytest.mark.skipif(sys.platform != "linux", reason="systemd needs Linux")
def test_systemd_receives_ready_and_watchdog_notifications(skylace, tmp_path):
    with socket.socket(socket.AF_UNIX, socket.SOCK_DGRAM) as systemd:
        systemd.bind(str(tmp_path / "notify"))
        systemd.settimeout(10)
        options = skylace.options | {"env": skylace.options["env"] | {"NOTIFY_SOCKET": systemd.getsockname()}}
        serve = 'WATCHDOG_USEC=30000000 WATCHDOG_PID=$$ exec "$SKYLACE" serve --vehicle serial:/no/such/port:57600'
        skylace.processes.append(subprocess.Popen(["sh", "-c", serve], **options))
        assert [systemd.recv(99).strip() for _ in range(3)] == [b"READY=1", b"WATCHDOG=1", b"WATCHDOG=1"]


def test_systemd_unit_passes_verification(tmp_path):
    unit = (CONFIG / "skylace.service").read_text().replace("/usr/local/bin/skylace", os.environ["SKYLACE"])
    (tmp_path / "skylace.service").write_text(unit)
    verify = [tool("systemd-analyze"), "verify", "--man=no", tmp_path / "skylace.service"]
    result = subprocess.run(verify, capture_output=True, text=True)
    assert result.returncode == 0 and "skylace" not in result.stderr, result.stderr
