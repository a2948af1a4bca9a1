"""Tests the JSON API of `skylace serve --web`: its fields, its limits, and who may use it."""

import base64
import json
import socket
import subprocess
import time
from concurrent.futures import ThreadPoolExecutor
from http.client import HTTPConnection
from urllib.parse import urlsplit

import pytest

from station import FIELD, LOITER_TO_ALT, SKYLACE, commands, free_port, pilots_mission, start_sim, stock_mission
from test_files import write_shapefile

AREA = {"type": "Polygon", "coordinates": [[corner[::-1] for corner in FIELD]]}


class Api:
    """Starts the service, and calls its API."""

    def __init__(self, skylace, *options, command="serve"):
        self.skylace, self.port = skylace, free_port()
        self.process = skylace.start(
            command, "--web", self.port, *options, stdin=subprocess.PIPE, stdout=subprocess.PIPE
        )
        self.link = next(line for line in self.process.stdout if b"http://" in line).decode().split()[-1]
        self.token = urlsplit(self.link).fragment.removeprefix("token=")

    def call(self, route, body=None, code=200, **headers):
        connection = HTTPConnection("127.0.0.1", self.port, timeout=60)
        headers = {"Content-Type": "application/json", "Authorization": f"Bearer {self.token}"} | {
            name.replace("_", "-"): value for name, value in headers.items()
        }
        connection.request(
            "GET" if body is None else "POST", f"/api/{route}", None if body is None else json.dumps(body), headers
        )
        response = connection.getresponse()
        text = response.read().decode()
        assert code in (None, response.status) and not response.getheader("Access-Control-Allow-Origin"), text
        connection.close()
        return json.loads(text) if response.getheader("Content-Type") == "application/json" else text

    def wait_for(self, condition):
        deadline = time.monotonic() + 30
        while not condition(status := self.call("status")):
            assert time.monotonic() < deadline, status
            time.sleep(0.05)
        return status

    def run(self, route, body):
        number = self.call(route, body)["result_number"]
        return self.wait_for(lambda status: (status["result"] or {}).get("number") == number)["result"]


def connected(skylace, autopilot="ardupilot", *options, sim_options=()):
    station, url = start_sim(skylace, autopilot, *sim_options)
    station.upload(pilots_mission(autopilot))
    api = Api(skylace, "--vehicle", url, *options)
    api.wait_for(lambda status: status["vehicle"] and status["vehicle"]["holds"] and status["vehicle"]["position"])
    return station, api


def sent(*paths):
    return [{"name": path.name, "base64": base64.b64encode(path.read_bytes()).decode()} for path in paths]


@pytest.mark.parametrize("autopilot", ["ardupilot", "px4"])
def test_the_upload_is_the_preview_and_the_fields_are_those_promised(skylace, autopilot):
    station, api = connected(skylace, autopilot)
    preview = api.call("preview", {"area": AREA})
    assert set(preview) >= {"id", "can_upload", "summary", "wind_limit", "settings", "area", "files", "map"}
    rows = [line.split("\t") for line in api.call(f"preview/{preview['id']}/survey.waypoints").splitlines()[2:]]
    result = api.run("upload", {"preview": preview["id"]})
    assert result["verdict"].startswith("Survey ready") and set(result) >= {"number", "error", "warnings"}
    assert station.verdict() == result["verdict"]
    stored = station.download()[autopilot == "ardupilot" :]
    assert [(item.command, item.x) for item in stored] == [(int(row[3]), round(float(row[8]) * 1e7)) for row in rows]

    status = api.wait_for(lambda status: (status["vehicle"]["holds"] or {}).get("flight") == 1)
    assert set(status) >= {"version", "run", "link", "vehicle", "settings", "cameras", "planning", "request", "result"}
    assert set(status["vehicle"]) >= {"system", "autopilot", "firmware", "home", "is_armed", "is_flying_mission"}
    assert set(status["vehicle"]) >= {
        "position",
        "heading_deg",
        "revision",
        "read_error",
        "is_mission_damaged",
        "photos",
    }
    assert status["vehicle"]["holds"] == {
        "items": preview["summary"]["items"],
        "has_survey": True,
        "fence_zones": 0,
        "flight": 1,
        "has_next_flight": False,
        "can_undo": True,
    }
    assert api.run("undo", {})["verdict"].startswith("Mission restored")
    assert station.verdict().startswith("Mission restored") and LOITER_TO_ALT not in commands(station.download())
    # A ground station's request shows on the page too.
    assert station.press(4).startswith("Survey failed")
    assert "no photo" in api.call("status")["result"]["error"]["message"]


def test_a_change_after_the_preview_stops_the_upload(skylace):
    station, api = connected(skylace)
    changes = {
        "a parameter": lambda: station.set_parameter("WP_LOITER_RAD", 120),
        "the mission": lambda: station.upload(stock_mission("ardupilot")),
    }
    for what, change in changes.items():
        preview = api.call("preview", {"area": AREA})
        change()
        error = api.run("upload", {"preview": preview["id"]})["error"]
        assert error["message"].startswith(f"{what} has changed") and error["vehicle_mission"] == "old"
    old, new = preview, api.call("preview", {"source": "vehicle_mission"})
    assert new["summary"]["turn_radius_m"] == 120 and "original" in new["summary"]
    assert "newest" in api.call("upload", {"preview": old["id"]}, 409)["error"]["message"]

    station.wait_until_routed()
    station.mav.param_set_send(1, SKYLACE, b"SL_ALTITUDE_M", 90, 9)
    api.wait_for(lambda status: status["settings"]["SL_ALTITUDE_M"] == 90)
    assert "setting has changed" in api.call("upload", {"preview": new["id"]}, 409)["error"]["message"]
    assert LOITER_TO_ALT not in commands(station.download())

    api.call("settings", {"SL_SIDELAP_PCT": 60})
    assert station.receive(
        ["PARAM_VALUE"], SKYLACE, 20, lambda m: (m.param_id, m.param_value) == ("SL_SIDELAP_PCT", 60)
    )
    for wrong in [{"SL_ACTION": 1}, {"WP_LOITER_RAD": 50}, {"SL_ALTITUDE_M": 80, "SL_SIDELAP_PCT": 100}]:
        api.call("settings", wrong, 400)
    assert api.call("settings", {"SL_SIDELAP_PCT": None})["SL_ALTITUDE_M"] == 90


def test_a_vehicle_with_no_space_gets_a_split_preview_and_then_the_next_flight(skylace):
    _, api = connected(skylace, sim_options=["--max-items=45"])
    assert api.run("upload", {"preview": api.call("preview", {"area": AREA})["id"]})["error"]
    split = api.call("preview", {"area": AREA})
    assert len(split["summary"]["flights"]) > 1 and "survey-2.plan" in split["files"]
    assert not api.run("upload", {"preview": split["id"]})["error"]
    assert not api.run("upload", {"preview": api.call("preview", {"source": "next_flight"})["id"]})["error"]
    api.wait_for(lambda status: (status["vehicle"]["holds"] or {}).get("flight") == 2)


def test_keep_out_zones_stay_with_their_job_after_a_restart(skylace):
    _, api = connected(skylace, "ardupilot", "--endurance=7", "--state-dir=state")
    zone = [[9.098, 47.2548], [9.108, 47.2548], [9.108, 47.257], [9.098, 47.257], [9.098, 47.2548]]
    keep_out = {"type": "Polygon", "coordinates": [zone]}

    def zones(job):
        preview = api.call("preview", job)
        return len(json.loads(api.call(f"preview/{preview['id']}/{preview['files'][0]}"))["geoFence"]["polygons"])

    assert not api.run("upload", {"preview": api.call("preview", {"area": AREA, "keep_out": keep_out})["id"]})["error"]
    assert b"http://" in skylace.restart(stdout=subprocess.PIPE).stdout.readline()
    api.wait_for(lambda status: ((status["vehicle"] or {}).get("holds") or {}).get("has_next_flight"))
    assert zones({"source": "next_flight"}) == zones({"source": "vehicle_mission"}) == 1
    assert zones({"source": "next_flight", "keep_out": keep_out}) == 1
    assert zones({"area": AREA}) == 0


def test_with_no_vehicle_it_imports_and_plans_but_does_not_upload(skylace, tmp_path):
    api = Api(skylace)
    write_shapefile(tmp_path / "f.shp", {"a": FIELD}, 2056)
    imported = api.call("import", {"files": sent(*tmp_path.glob("f.*"))})
    assert "CH1903+" in imported["warnings"][0]
    assert imported["shape"] == api.call("import", {"files": sent(tmp_path / "f.shp"), "crs": "EPSG:2056"})["shape"]
    api.call("import", {"files": sent(tmp_path / "f.shp"), "crs": str(tmp_path / "f.prj")}, 400)
    preview = api.call("preview", {"area": imported["shape"], "home": "47.2465,9.1,400"})
    offline = json.loads(skylace.run("plan", "f.shp", "--home=47.2465,9.1,400", "--json").stdout)
    assert preview["summary"]["strips"] == offline["strips"] and not preview["can_upload"]
    api.call("upload", {"preview": preview["id"]}, 409)
    api.call(f"preview/{preview['id']}/..%2Flock", code=404)


def test_a_newer_preview_cancels_an_older_one(skylace):
    api = Api(skylace, "--spacing=3", "--endurance=12", "--airspeed=20")
    api.call("settings", {"SL_TURN_RAD_M": 0})
    with ThreadPoolExecutor() as pool:
        slow = pool.submit(api.call, "preview", {"area": AREA}, 409)
        api.wait_for(lambda status: status["planning"])
        assert "no area" in api.call("preview", {}, 400)["error"]["message"]
        assert "newer" in slow.result()["error"]["message"]


def test_another_site_cannot_use_it(skylace):
    api = Api(skylace)
    assert not api.token and api.call("status", Host="localhost:1", Origin="http://localhost:1")
    for headers in [
        {"Origin": "http://site.example"},
        {"Origin": "null"},
        {"Sec_Fetch_Site": "cross-site"},
        {"Sec_Fetch_Site": "same-site"},
    ]:
        api.call("status", code=403, **headers)
        api.call("undo", {}, 403, **headers)
    for rebound in ["site.example", "localhost.site.example", "127.0.0.1.site.example:80"]:
        api.call("status", code=403, Host=rebound, Origin=f"http://{rebound}")
    api.call("undo", {}, 415, Content_Type="text/plain")


@pytest.mark.parametrize("restriction", ["--allow-system=255", "--signing-key=key"])
def test_a_restricted_service_needs_its_token_which_outlasts_a_restart(skylace, tmp_path, restriction):
    (tmp_path / "key").write_text("a long passphrase for the test")
    first = Api(skylace, restriction, "--state-dir=state")
    assert len(first.token) == 32 and first.call("status", Host="companion.local")
    for wrong in ["", "Bearer ", f"Bearer {first.token[:-1]}"]:
        first.call("status", code=401, Authorization=wrong)
    first.process.kill()
    first.process.wait()
    assert Api(skylace, restriction, "--state-dir=state").token == first.token


def test_bodies_jobs_and_connections_have_limits(skylace):
    api = Api(skylace)

    def send(request):
        client = socket.create_connection(("127.0.0.1", api.port), timeout=4)
        client.sendall(request.encode())
        return client

    start = "POST /api/preview HTTP/1.1\r\nHost: localhost\r\nContent-Type: application/json\r\nContent-Length: "
    with send(f"{start}{17 << 20}\r\n\r\n") as client:
        assert b" 413 " in client.recv(100)
    assert "unknown field" in api.call("preview", {"aera": 1}, 400)["error"]["message"]
    waiting = [send(f"{start}9\r\n\r\n") for _ in range(6)]
    api.call("status")
    assert "too many jobs" in api.call("preview", {}, 503)["error"]["message"]
    waiting += [send(start) for _ in range(42)]
    with send("") as client:
        assert b"too many connections" in client.recv(300)
    for client in waiting:
        client.close()
    time.sleep(0.5)
    assert api.call("preview", {"area": AREA})["id"]
