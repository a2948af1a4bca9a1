"""Runs the library's examples as their own comments describe."""

import os
import subprocess
from pathlib import Path

from station import commands, free_port, start_sim, write_area


def run_example(skylace, name, *args, code=0):
    program = Path(os.environ["SKYLACE"]).parent / "examples" / name
    result = subprocess.run([program, *map(str, args)], capture_output=True, text=True, timeout=300, **skylace.options)
    assert result.returncode == code, result.stdout + result.stderr
    return result.stdout + result.stderr


def test_plan_example_writes_a_mission(skylace, tmp_path):
    assert "command 206" in run_example(skylace, "plan", "field.waypoints")
    assert (tmp_path / "field.waypoints").read_text().startswith("QGC WPL 110")


def test_upload_example_uploads_only_to_a_disarmed_vehicle(skylace, tmp_path):
    station, url = start_sim(skylace)
    said = run_example(skylace, "upload", write_area(tmp_path), url)
    mission = station.download()
    assert f"stores {len(mission)} items: flight 1 of 1" in said and 206 in commands(mission)
    assert station.command(400, 1) == 0
    assert "armed" in run_example(skylace, "upload", write_area(tmp_path), url, code=1)


def test_sitl_example_passes_only_if_the_camera_triggers(skylace, tmp_path):
    for camera_type, code, words in [(2, 0, " 0 of them banked"), (0, 101, "photos are missing")]:
        (tmp_path / "plane.param").write_text(f"CAM1_TYPE,{camera_type}")
        port = free_port()
        _, url = start_sim(
            skylace, "ardupilot", f"--link=tcpin:127.0.0.1:{port}", "--speedup=200", "--params=plane.param"
        )
        assert words in run_example(skylace, "sitl_test", port, url.rsplit(":", 1)[1], code=code)
