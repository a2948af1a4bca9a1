"""Tests the page of `skylace serve --web` in headless Chromium, at the size of a laptop and of a phone."""

import json
import os
import re
from pathlib import Path

import pytest
from playwright.sync_api import expect
from shapely.geometry import Polygon

import arduplane
from station import FIELD, LOITER_TO_ALT, commands, stock_mission
from test_files import kml, qgc_plan, survey_item
from test_page import LAPTOP, PHONE
from test_sitl import as_flown, running, scenario_named, started
from test_web_api import Api, connected

expect.set_options(timeout=30_000)


@pytest.fixture
def visit(browser):
    """Opens the page. It must have no script error, open no dialog of the browser, and load nothing from elsewhere."""
    contexts, faults = [], []

    def visit(api, device=LAPTOP, allowed=()):
        contexts.append(browser.new_context(**device))
        page = contexts[-1].new_page()
        for event in ["pageerror", "dialog"]:
            page.on(event, lambda fault: faults.append(fault))
        own = (f"http://127.0.0.1:{api.port}/", "blob:", "data:", *allowed)
        page.on("request", lambda request: request.url.startswith(own) or faults.append(request))
        page.on("console", lambda line: "Content Security Policy" not in line.text or faults.append(line))
        page.goto(api.link)
        return page

    yield visit
    for context in contexts:
        context.close()
    assert not faults


def press(page, name):
    page.get_by_role("button", name=name, exact=True).click()


def draw(page, corners, by_touch=False):
    """The corners are shares of the map's width and height."""
    view = page.locator("#view").bounding_box()
    for x, y in corners:
        (page.touchscreen.tap if by_touch else page.mouse.click)(view["width"] * x, view["height"] * y)
        page.wait_for_timeout(250 if by_touch else 0)
    press(page, "Finish the outline")


def import_file(page, button, path):
    with page.expect_file_chooser() as chooser:
        press(page, button)
    chooser.value.set_files(path)


def next_step(page, label):
    expect(page.locator("#next")).to_have_text(label)


def upload(page):
    next_step(page, "Upload")
    press(page, "Upload")
    page.locator("#yes").click()


def screenshot(page, name):
    if folder := os.environ.get("SCREENSHOTS"):
        page.screenshot(path=Path(folder, f"{name}.png"))


@pytest.mark.parametrize("size", ["laptop", "phone"])
def test_draw_import_refusal_upload_restart_and_undo(skylace, visit, tmp_path, size):
    station, api = connected(skylace, "ardupilot", "--allow-system=255")
    page = visit(api, {"laptop": LAPTOP, "phone": PHONE}[size])
    expect(page.locator("#link")).to_have_text("ArduPlane 4.7, disarmed")
    assert "token" not in page.url and page.evaluate("document.documentElement.scrollWidth <= innerWidth")
    screenshot(page, f"{size}-start")
    press(page, "Draw the area")
    draw(page, [(0.45, 0.45), (0.62, 0.45), (0.62, 0.25), (0.45, 0.3)], by_touch=size == "phone")
    next_step(page, "Upload")
    expect(page.locator("#map .track path")).to_have_count(1)

    (tmp_path / "home.kml").write_text(kml(("", [(47.246, 9.099), (47.246, 9.101), (47.247, 9.101), (47.247, 9.099)])))
    import_file(page, "Import keep-out", tmp_path / "home.kml")
    expect(page.locator("#problem")).to_contain_text("outside the fence")
    next_step(page, "Plan again")
    screenshot(page, f"{size}-refusal")
    press(page, "Clear")
    page.locator("#yes").click()
    (tmp_path / "<img src=x onerror=alert(1)>.kml").write_text("<kml></kml>")
    import_file(page, "Import area", next(tmp_path.glob("<img*")))
    expect(page.locator("#problem")).to_contain_text("no polygon")
    (tmp_path / "field.kml").write_text(kml(("", FIELD)))
    import_file(page, "Import area", tmp_path / "field.kml")

    page.get_by_text("Settings", exact=True).click()
    expect(page.locator("#fields")).to_contain_text("80, from the vehicle's WP_LOITER_RAD")
    page.get_by_title("SL_ALTITUDE_M").fill("400ft")
    page.keyboard.press("Enter")
    expect(page.locator("#problem")).to_contain_text('"Height (m)" cannot be "400ft"')
    page.get_by_title("SL_ALTITUDE_M").fill("95,5")
    page.keyboard.press("Enter")
    expect(page.locator("#fields")).to_contain_text("95.5, from the SL_ parameter")
    screenshot(page, f"{size}-preview")
    press(page, "Upload")
    screenshot(page, f"{size}-confirm")
    page.locator("#no").click()
    assert LOITER_TO_ALT not in commands(station.download())
    upload(page)
    next_step(page, "Uploaded")
    expect(page.locator("#result")).to_contain_text("Survey ready")
    screenshot(page, f"{size}-uploaded")
    assert {item.z for item in station.download() if item.command == LOITER_TO_ALT} == {95.5}

    api.process.kill()
    next_step(page, "Waiting for Skylace")
    skylace.restart()
    next_step(page, "Upload")
    page.reload()
    next_step(page, "Upload")
    press(page, "Undo upload")
    page.locator("#yes").click()
    expect(page.locator("#result")).to_contain_text("Mission restored")
    assert LOITER_TO_ALT not in commands(station.download())


def test_a_changed_vehicle_is_previewed_again(skylace, visit):
    station, api = connected(skylace)
    station.upload(stock_mission("ardupilot"))
    page = visit(api)
    page.get_by_label("What to survey").select_option("vehicle_mission")
    next_step(page, "Upload")
    station.set_parameter("WP_LOITER_RAD", 110)
    upload(page)
    expect(page.locator("#result")).to_contain_text("A parameter has changed since the preview")
    expect(page.locator("#fields")).to_contain_text("110, from the vehicle's")
    upload(page)
    next_step(page, "Uploaded")


def test_planning_at_home_by_keyboard(skylace, visit, tmp_path):
    page = visit(Api(skylace, "--airspeed=20"))
    press(page, "Draw the area")
    for arrow in ["ArrowRight", "ArrowUp", "ArrowLeft"]:
        page.keyboard.press("Enter")
        for _ in range(2):
            page.keyboard.press(arrow)
            page.wait_for_timeout(400)
    page.keyboard.press("Enter")
    page.keyboard.press("Enter")
    next_step(page, "Download the mission")

    def hectares():
        page.wait_for_timeout(50)
        next_step(page, "Download the mission")
        return float(re.search(r"([\d.]+) ha", page.locator("#figures").inner_text())[1])

    square = hectares()
    page.get_by_title("Corner 1.").focus()
    for _ in range(4):
        page.keyboard.press("ArrowLeft")
    assert (wider := hectares()) > square
    press(page, "Draw hole")
    corners = [page.evaluate("([x, y]) => [x / view.clientWidth, y / view.clientHeight]", at) for at in hole_in(page)]
    draw(page, corners)
    assert hectares() < wider
    page.get_by_title("Corner 4.").focus()
    page.keyboard.press("Delete")
    assert hectares() < 0.8 * square

    (tmp_path / "<b>.plan").write_text(qgc_plan([survey_item(FIELD, DistanceToSurface=77)]))
    import_file(page, "Import area", tmp_path / "<b>.plan")
    expect(page.locator("#source option:checked")).to_have_text("The file <b>.plan")
    expect(page.locator("#fields")).to_contain_text("77, from")
    with page.expect_download() as download:
        press(page, "Download the mission")
    assert LOITER_TO_ALT in [
        item["command"] for item in json.loads(download.value.path().read_text())["mission"]["items"]
    ]


def hole_in(page):
    area = page.locator("#map .area").bounding_box()
    return [
        [area["x"] + x * area["width"], area["y"] + y * area["height"]] for x, y in [(0.6, 0.7), (0.8, 0.7), (0.8, 0.5)]
    ]


def shows_vehicle_at_home(response):
    vehicle = response.json().get("vehicle") if "/status" in response.url else None
    return bool(vehicle) and vehicle["position"] == vehicle["home"]


def test_the_demo_flies_shows_its_photos_and_offers_the_gaps(skylace, visit, tmp_path):
    tiles = "http://127.0.0.1:1/{z}/{x}/{y}.png"
    api = Api(skylace, "--tile-url", tiles, "--tile-credit", "© <i>Maps</i>", command="demo")
    page = visit(api, allowed=["http://127.0.0.1:1/"])
    expect(page.locator(".leaflet-control-attribution")).to_have_text("© <i>Maps</i>")
    import_file(page, "Import area", Path(__file__).parents[2] / "examples/field.kml")
    upload(page)
    next_step(page, "Uploaded")
    os.write(api.process.stdin.fileno(), b"\n")
    expect(page.locator("#holds")).to_contain_text(re.compile(r"[5-9]\d photos so far|\d{3} photos so far"))
    screenshot(page, "flight")
    os.write(api.process.stdin.fileno(), b"\n")
    expect(page.locator("#link")).to_contain_text("disarmed")
    # The landing turns the aircraft. The page previews again when it sees that, which would close a confirmation.
    page.wait_for_event("response", shows_vehicle_at_home)
    page.get_by_label("What to survey").select_option("gaps")
    expect(page.locator("#figures")).to_contain_text("Flown so far")
    upload(page)
    next_step(page, "Uploaded")


def test_a_survey_drawn_on_the_page_is_flown_by_arduplane_with_clean_photos(skylace, visit):
    scenario = scenario_named("farm")
    # With the default, the simulated motor idles and the aircraft rolls away from the home of the preview.
    scenario.params["SERVO3_MIN"] = 1000
    with running(scenario) as (link, companion):
        station, api = started(link), Api(skylace, "--vehicle", companion, *scenario.options())
        api.wait_for(lambda status: status["vehicle"] and status["vehicle"]["home"])
        page = visit(api)
        press(page, "Draw the area")
        with page.expect_request("**/api/preview") as preview:
            draw(page, [(0.45, 0.42), (0.7, 0.44), (0.72, 0.25), (0.6, 0.16), (0.43, 0.22)])
        upload(page)
        next_step(page, "Uploaded")
        screenshot(page, "arduplane")
        api.process.terminate()
        items = as_flown(scenario, station.download())
        flight = arduplane.fly(link, items)
    outline = preview.value.post_data_json["area"]["coordinates"][0][0]
    scenario.area = Polygon([scenario.ground.metres(lat, lon) for lon, lat in outline])
    score = scenario.score(flight, items)
    print(score)
    assert score["clean_cover"] >= 0.99 and score["extra_circles"] == 0
