"""The main job on the real autopilots. A turn is judged by the flown track here, never by its drawing."""

import hashlib
import json
import os
import time
from contextlib import contextmanager
from pathlib import Path

import pytest
from shapely.geometry import Point

import arduplane
import px4
from ground import TRIGGER_DISTANCE, WAYPOINT, Item
from qgc import QGroundControl
from radio import Radio
from referee import AUTOPILOTS, Scenario
from score import camera_legs
from station import AUTOPILOT, FENCE, RALLY, SKYLACE, Station, fields, item, polygon, write_area
from test_examples import run_example

CALIBRATING, REBOOT, ARM, BY_FORCE = 2, 246, 400, 21196
KEEP_OUT_CIRCLE, RALLY_POINT = 5004, 5100


def scenario_named(name):
    scenario = Scenario(name)
    _, variable = AUTOPILOTS[scenario.autopilot]
    if not os.environ.get(variable):
        pytest.skip(f"{variable} names no binary")
    return scenario


@contextmanager
def running(scenario):
    """Yields the station's link, and the URL of a companion's port. SITL_INSTANCE moves ArduPlane's ports."""
    sitl, variable = AUTOPILOTS[scenario.autopilot]
    instance = 0 if sitl is px4 else int(os.environ.get("SITL_INSTANCE", 0))
    with sitl.running(os.environ[variable], scenario.home, scenario.params, instance=instance) as port:
        yield (
            sitl.connect(port),
            f"udpin:127.0.0.1:{px4.COMPANION_PORT}" if sitl is px4 else f"tcpout:127.0.0.1:{port + 2}",
        )


def as_flown(scenario, downloaded):
    items = [Item(i.command, (i.param1, i.param2, i.param3, i.param4), i.x / 1e7, i.y / 1e7, i.z) for i in downloaded]
    return [Item(WAYPOINT), *items] if scenario.autopilot == "px4" else items


def stock_plan(scenario):
    items = scenario.stock(turnaround=30, skip=1)[scenario.autopilot == "px4" :]
    return [item(i.command, i.lat, i.lon, i.alt, i.frame, i.params) for i in items]


@pytest.mark.parametrize("name", ["farm-wind", "farm-high", "farm-slow", "ell", "ell-fast", "pentagon"])
def test_the_flight_is_as_simulated(name):
    scenario = scenario_named(name)
    items, summary = scenario.planned()
    score = scenario.score(scenario.fly(items), items)
    assert score["clean_cover"] >= 0.99
    assert summary["survey_s"] == pytest.approx(score["survey_s"], rel=0.03)
    assert abs(summary["photos"] - score["photos"]) <= len(summary["strips"])


@pytest.mark.parametrize("name", ["fenced-untold", "fenced-gusty", "fenced-quadplane"])
def test_a_fenced_survey_stays_inside_and_is_mapped_in_a_wind_within_the_margin(name):
    scenario = scenario_named(name)
    items, _ = scenario.planned()
    score = scenario.score(scenario.fly(items), items)
    assert score["fence_margin_m"] > 0, score
    assert score["mapped"] >= 0.99, score


def test_a_px4_vtol_flies_the_survey_with_clean_photos():
    scenario = scenario_named("vtol-px4")
    items, _ = scenario.planned()
    score = scenario.score(scenario.fly(items), items)
    assert score["clean_cover"] >= 0.99, score


@pytest.mark.parametrize("name", ["farm", "farm-px4"])
def test_a_polygon_sent_through_the_autopilot_is_flown_with_clean_photos(skylace, name):
    scenario = scenario_named(name)
    sitl, _ = AUTOPILOTS[scenario.autopilot]
    outline = [(lat, lon) for lon, lat in json.loads(Path(scenario.area_file).read_text())["coordinates"][0]]
    with running(scenario) as (link, companion):
        station = Station(link)
        service = skylace.start("serve", "--vehicle", companion, *scenario.options())
        station.wait_for(SKYLACE)
        assert station.survey(polygon(outline)).startswith("Survey ready"), station.texts
        service.terminate()
        items = as_flown(scenario, station.download())
        flight = sitl.fly(station.link, items)

    score = scenario.score(flight, items)
    print(score)
    assert score["clean_cover"] >= 0.95
    photos = [Point(scenario.ground.metres(lat, lon)) for _, lat, lon, *_ in flight["photos"]]
    legs = camera_legs(items, scenario.ground)
    bare_ends = [at for leg in legs for at in leg.coords if min(map(Point(at).distance, photos)) > 8]
    # PX4 numbers its photos, which tells a report that was lost from a photo that was not taken.
    assert len(bare_ends) <= len(flight.get("unreported", [])), "a strip's end has no photo"
    assert all(min(map(photo.distance, legs)) < 8 for photo in photos), "a photo was taken in a turn"


@pytest.mark.parametrize("name", ["farm", "farm-px4"])
def test_a_stock_survey_is_re_planned_undone_re_planned_hands_free_and_flown_clean(skylace, name):
    scenario = scenario_named(name)
    skylace.options["env"]["RUST_LOG"] = "skylace=debug"
    with running(scenario) as (link, companion):
        service, qgc = skylace.start("serve", "--vehicle", companion), QGroundControl(link)
        assert qgc.receive(["HEARTBEAT"], SKYLACE, timeout=30)
        assert qgc.receive(["HEARTBEAT"], AUTOPILOT, 30, lambda m: m.system_status != CALIBRATING)
        # ArduPlane's home row settles with its position.
        first = int(scenario.autopilot == "ardupilot")
        qgc.upload_plan(stock_plan(scenario))
        drawn = fields(qgc.download())[first:]
        assert qgc.press("Skylace: re-plan survey").startswith("Survey ready"), qgc.texts
        print(qgc.texts)
        planned = qgc.download()
        assert fields(planned)[first:] != drawn
        # PX4's checksum, as Skylace computes it, stands for the read-back.
        assert f"verifying: fetched {len(planned) * first} of {len(planned)} items" in skylace.log()
        assert qgc.press("Skylace: undo").startswith("Mission restored"), qgc.texts
        assert fields(qgc.download())[first:] == drawn

        qgc.set("SL_HANDS_FREE", 1)
        qgc.upload_plan([])
        qgc.upload_plan(stock_plan(scenario))
        assert qgc.verdict().startswith("Survey ready"), qgc.texts
        assert len(qgc.load_parameters(SKYLACE)) == 25
        service.terminate()
        if scenario.autopilot == "px4":
            assert qgc.receive(["MISSION_CURRENT"], AUTOPILOT).mission_state == 2, "not feasible"
        items = as_flown(scenario, qgc.download())
        flight = AUTOPILOTS[scenario.autopilot][0].fly(link, items)

    score = scenario.score(flight, items)
    print(score)
    assert score["clean_cover"] >= 0.99


def started(link):
    station = Station(link)
    assert station.receive(["HEARTBEAT"], AUTOPILOT, 30, lambda m: m.system_status != CALIBRATING)
    return station


def test_arduplane_gets_its_mission_back_after_kill_9(skylace, tmp_path):
    scenario = scenario_named("farm")
    with running(scenario) as (link, companion):
        station, radio = started(link), Radio(int(companion.rsplit(":", 1)[1]), delay_s=0.05)
        assert station.upload(stock_plan(scenario)) == 0
        old = fields(station.download())[1:]
        upload = skylace.start("upload", write_area(tmp_path), "--vehicle", radio.url, "--spacing", 8)
        assert station.receive(["PARAM_VALUE"], AUTOPILOT, 60, lambda m: m.param_id == "MIS_TOTAL")
        upload.kill()
        station.receive([], AUTOPILOT, timeout=4)
        assert fields(station.download())[1:] != old
        skylace.start("serve", "--vehicle", radio.url)
        assert station.verdict(60).startswith("Mission restored")
        assert fields(station.download())[1:] == old


def test_arduplane_takes_our_signatures_and_we_take_its(skylace, tmp_path):
    scenario, key = scenario_named("farm"), hashlib.sha256(b"a passphrase").digest()
    (tmp_path / "key").write_text("a passphrase")
    with running(scenario) as (link, companion):
        # Its clock starts ten years behind, as it may be without GPS.
        started(link).mav.setup_signing_send(1, AUTOPILOT, key, 10**13)
        upload = ["upload", write_area(tmp_path), "--vehicle", companion]
        skylace.run(*upload, code=4)
        assert "does not sign" not in skylace.run(*upload, "--signing-key=key").stderr


def test_a_flight_broken_off_in_a_strip_is_finished_after_both_have_restarted(skylace):
    scenario = scenario_named("farm")
    outline = [(lat, lon) for lon, lat in json.loads(Path(scenario.area_file).read_text())["coordinates"][0]]
    with running(scenario) as (link, companion):
        skylace.start("serve", "--vehicle", companion, *scenario.options())
        station = started(link)
        station.wait_for(SKYLACE)
        assert station.survey(polygon(outline)).startswith("Survey ready"), station.texts
        items = as_flown(scenario, station.download())
        starts = [seq for seq, i in enumerate(items) if i.command == TRIGGER_DISTANCE and i.params[0]]
        first = arduplane.fly(link, items[: starts[8] + 1])
        link.mav.param_set_send(1, AUTOPILOT, b"SIM_SPEEDUP", 5, arduplane.REAL32)
        for count in range(100):
            if count == 12:
                link.mav.command_long_send(1, AUTOPILOT, ARM, 0, 0, BY_FORCE, 0, 0, 0, 0, 0)
                link.mav.command_long_send(1, AUTOPILOT, 206, 0, 0, 0, 0, 0, 0, 0, 0)
            if not (m := station.receive(["CAMERA_FEEDBACK"], AUTOPILOT, timeout=2)):
                break
            first["photos"].append([first["track"][-1][0], m.lat / 1e7, m.lng / 1e7, m.alt_rel, m.roll, m.pitch, m.yaw])
        assert any(text.startswith("Photos cover") for text in station.texts), station.texts
        print(station.texts[-1])

        # It was started with --wipe, so it loses its mission too.
        link.mav.command_long_send(1, AUTOPILOT, REBOOT, 0, 1, 0, 0, 0, 0, 0, 0)
        skylace.restart()
        time.sleep(2)
        link = arduplane.connect(int(link.address.rsplit(":", 1)[1]))
        station = started(link)
        station.wait_for(SKYLACE)
        assert station.press(4).startswith("Survey ready"), station.texts
        second = arduplane.fly(link, as_flown(scenario, station.download()))

    both = scenario.score(first | {"photos": first["photos"] + second["photos"]}, items)
    taken, again = ([Point(scenario.ground.metres(*p[1:3])) for p in flight["photos"]] for flight in (first, second))
    repeated = sum(min(map(photo.distance, taken)) < scenario.spec["trigger"] / 2 for photo in again)
    print(both["clean_cover"], len(taken), len(again), repeated)
    assert both["clean_cover"] >= 0.99 and repeated < 0.05 * len(taken)


@pytest.mark.parametrize("name", ["farm", "farm-px4"])
def test_the_return_goes_to_the_rally_point_that_was_checked(skylace, name):
    scenario = scenario_named(name)
    lat, lon = scenario.home.lat, scenario.home.lon
    with running(scenario) as (link, companion):
        station, upload = started(link), ["upload", scenario.area_file, "--vehicle", companion, *scenario.options()]
        assert station.upload([item(KEEP_OUT_CIRCLE, lat - 0.02, lon, frame=0, params=(900, 0, 0, 0))], kind=FENCE) == 0
        assert station.upload([item(RALLY_POINT, lat - 0.02, lon, 80)], kind=RALLY) == 0
        assert "rally point" in skylace.run(*upload, code=3).stderr
        assert station.upload([item(RALLY_POINT, lat - 0.008, lon, 80)], kind=RALLY) == 0
        assert any("rally point" in text for text in json.loads(skylace.run(*upload, "--json").stdout)["warnings"])
        # What queued up meanwhile may have filled the socket.
        station.receive([], AUTOPILOT, timeout=2)
        AUTOPILOTS[scenario.autopilot][0].fly(link, as_flown(scenario, station.download()))
        rally = Point(scenario.ground.metres(lat - 0.008, lon))

        def is_there(m):
            return rally.distance(Point(scenario.ground.metres(m.lat / 1e7, m.lon / 1e7))) < 150

        assert station.receive(["GLOBAL_POSITION_INT"], AUTOPILOT, 60, is_there)


def test_a_job_of_two_flights_is_flown_flight_by_flight_within_the_endurance(skylace):
    scenario = scenario_named("farm")
    outline = [(lat, lon) for lon, lat in json.loads(Path(scenario.area_file).read_text())["coordinates"][0]]
    missions, flights = [], []
    for is_first in (True, False):
        with running(scenario) as (link, companion):
            service = skylace.start("serve", "--vehicle", companion, "--endurance=19", *scenario.options())
            station = started(link)
            station.wait_for(SKYLACE)
            verdict = station.survey(polygon(outline)) if is_first else station.press(5)
            assert verdict.startswith("Survey ready"), station.texts
            missions.append(as_flown(scenario, station.download()))
            flights.append(arduplane.fly(link, missions[-1]))
            service.terminate()
            service.wait()

    flown_s = [flight["track"][-1][0] - flight["track"][0][0] for flight in flights]
    both = scenario.score({key: flights[0][key] + flights[1][key] for key in flights[0]}, missions[0] + missions[1])
    print(flown_s, both["clean_cover"], both["photos"])
    assert both["clean_cover"] >= 0.99 and max(flown_s) < 0.8 * 19 * 60


def test_the_example_of_a_users_own_test_passes_on_arduplane(skylace):
    with running(scenario_named("farm")) as (link, companion):
        started(link).set_parameter("SIM_SPEEDUP", 20)
        link.close()
        print(run_example(skylace, "sitl_test", *(url.rsplit(":", 1)[1] for url in (link.address, companion))))
