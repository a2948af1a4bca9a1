"""The main job on the real autopilots. A turn is judged by the flown track here, never by its drawing."""

import json
import os
from pathlib import Path

import pytest
from shapely.geometry import Point

import px4
from ground import WAYPOINT, Item
from referee import AUTOPILOTS, Scenario
from score import camera_legs
from station import SKYLACE, Station, polygon


def scenario_named(name):
    scenario = Scenario(name)
    _, variable = AUTOPILOTS[scenario.autopilot]
    if not os.environ.get(variable):
        pytest.skip(f"{variable} names no binary")
    return scenario


@pytest.mark.parametrize("name", ["farm-wind", "farm-high", "farm-slow", "ell", "ell-fast", "pentagon"])
def test_the_flight_is_as_rehearsed(name):
    scenario = scenario_named(name)
    items, summary = scenario.planned()
    score = scenario.score(scenario.fly(items), items)
    assert score["clean_cover"] >= 0.99
    assert summary["survey_s"] == pytest.approx(score["survey_s"], rel=0.03)
    assert abs(summary["photos"] - score["photos"]) <= len(summary["strips"])


@pytest.mark.parametrize("name", ["farm", "farm-px4"])
def test_a_polygon_sent_through_the_autopilot_is_flown_with_clean_photos(skylace, name):
    scenario = scenario_named(name)
    sitl, variable = AUTOPILOTS[scenario.autopilot]
    outline = [(lat, lon) for lon, lat in json.loads(Path(scenario.area_file).read_text())["coordinates"][0]]
    with sitl.running(os.environ[variable], scenario.home, scenario.params) as port:
        station = Station(sitl.connect(port))
        companion = f"udpin:127.0.0.1:{px4.COMPANION_PORT}" if sitl is px4 else f"tcpout:127.0.0.1:{port + 2}"
        service = skylace.start("serve", "--vehicle", companion, *scenario.options())
        station.wait_for(SKYLACE)
        assert station.survey(polygon(outline)).startswith("Survey ready"), station.texts
        service.terminate()
        items = [
            Item(i.command, (i.param1, i.param2, i.param3, i.param4), i.x / 1e7, i.y / 1e7, i.z)
            for i in station.download()
        ]
        items = [Item(WAYPOINT), *items] if sitl is px4 else items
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
