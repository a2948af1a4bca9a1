"""Measures the CPU time and memory of an idle `skylace serve`. Linux only.

It runs with no vehicle, with the built-in one, and with each real autopilot that ARDUPLANE_SITL and PX4_SITL name.
"""

import os
import subprocess
import tempfile
import time
from pathlib import Path

from referee import AUTOPILOTS, Scenario
from station import free_port

PROGRAM = os.environ.get("SKYLACE", "target/release/skylace")
SETTLING_S, WATCH_S = 10, 60
STREAMS = ["RAW_SENS", "EXT_STAT", "RC_CHAN", "POSITION", "EXTRA1", "EXTRA2", "EXTRA3"]


def measure(name: str, url: str, *options: str) -> None:
    with tempfile.TemporaryDirectory() as state:
        command = [PROGRAM, "serve", f"--vehicle={url}", f"--state-dir={state}", *options]
        service = subprocess.Popen(command, stderr=subprocess.PIPE, text=True)
        proc = Path(f"/proc/{service.pid}")

        def busy_s() -> float:
            return sum(int(path.read_text().split()[0]) for path in proc.glob("task/*/schedstat")) / 1e9

        time.sleep(SETTLING_S)
        before_s = busy_s()
        time.sleep(WATCH_S)
        share = (busy_s() - before_s) / WATCH_S
        peak_mb = int((proc / "status").read_text().split("VmHWM:")[1].split()[0]) / 1024
        service.terminate()
        found = "vehicle found" in service.communicate()[1]
    print(f"{name}: {share:.2%} of a core, {peak_mb:.1f} MB, vehicle {'found' if found else 'not found'}", flush=True)


def main() -> None:
    port = free_port()
    measure("no vehicle", f"tcpout:127.0.0.1:{port}")
    with subprocess.Popen([PROGRAM, "sim", f"--link=tcpin:127.0.0.1:{port}"], stderr=subprocess.DEVNULL) as sim:
        measure("built-in autopilot", f"tcpout:127.0.0.1:{port}")
        measure("built-in autopilot, with --web", f"tcpout:127.0.0.1:{port}", f"--web=127.0.0.1:{free_port()}")
        sim.terminate()

    real = [
        ("ArduPlane, all streams at 4 Hz", "farm", {}),
        ("PX4, normal mode", "farm-px4", {"onboard": False}),
        ("PX4, onboard mode", "farm-px4", {"onboard": True}),
    ]
    for name, scenario, mode in real:
        aircraft = Scenario(scenario)
        sitl, variable = AUTOPILOTS[aircraft.autopilot]
        if not os.environ.get(variable):
            print(f"{name}: skipped, since {variable} names no binary")
            continue
        is_px4 = aircraft.autopilot == "px4"
        streams = {} if is_px4 else {f"MAV2_{stream}": 4 for stream in STREAMS}
        with sitl.running(os.environ[variable], aircraft.home, aircraft.params | streams, speedup=1, **mode) as port:
            # ArduPlane opens its other ports once the first has a client.
            station = sitl.connect(port)
            measure(name, f"udpin:127.0.0.1:{sitl.COMPANION_PORT}" if is_px4 else f"tcpout:127.0.0.1:{port + 2}")
            station.close()


if __name__ == "__main__":
    main()
