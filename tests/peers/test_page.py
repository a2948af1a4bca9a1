"""Tests the HTML report in headless Chromium. Set CHROMIUM to the browser if it is not on the PATH."""

import json
import re

import pyproj
import pytest

from station import FIELD, HOME, write_area

LAPTOP = {"viewport": {"width": 1366, "height": 768}}
PHONE = {"viewport": {"width": 360, "height": 740}, "is_mobile": True, "has_touch": True}
GEOD = pyproj.Geod(ellps="WGS84")
FIELD_WIDTH_M = GEOD.inv(*FIELD[0][::-1], *FIELD[1][::-1])[2]


@pytest.fixture
def show(browser, skylace, tmp_path):
    """Plans and opens the report offline. The page must not make a request, log a message or open a dialog."""
    contexts, faults = [], []

    def show(*options, area=None, device=LAPTOP):
        home = ",".join(map(str, HOME))
        result = skylace.run("plan", area or write_area(tmp_path), "--home", home, "-o", "p.html", "--json", *options)
        contexts.append(browser.new_context(offline=True, **device))
        page, url = contexts[-1].new_page(), (tmp_path / "p.html").as_uri()
        for event in ["pageerror", "console", "dialog"]:
            page.on(event, lambda fault: faults.append(fault))
        page.on("request", lambda request: request.url == url or faults.append(request))
        page.goto(url)
        return page, json.loads(result.stdout)

    yield show
    for context in contexts:
        context.close()
    assert not faults


def box(page, selector):
    return page.locator(selector).first.evaluate("element => element.getBoundingClientRect().toJSON()")


def field(page):
    return box(page, "#map .area path")


def centre(rectangle):
    return rectangle["x"] + rectangle["width"] / 2, rectangle["y"] + rectangle["height"] / 2


def assert_scale_is_true(page):
    number, unit = page.locator(".scale text").text_content().split()
    m_per_px = float(number) * {"m": 1, "km": 1000}[unit] / box(page, ".scale path")["width"]
    assert field(page)["width"] * m_per_px == pytest.approx(FIELD_WIDTH_M, rel=0.005)


def shown_numbers(page):
    script = (
        "all => all.filter(n => getComputedStyle(n).opacity == 1).map(n => [n.textContent, n.getBoundingClientRect()])"
    )
    return {int(text): centre(at) for text, at in page.locator("#map .number").evaluate_all(script)}


def test_report_matches_the_json_summary(show):
    page, summary = show("--wind", "5@270")
    assert page.locator("h1").inner_text() == "area"
    assert f"{summary['area_ha']:.1f} ha\nFlight time" in page.locator(".headline").inner_text()
    assert page.locator("#warnings li").count() == len(summary["warnings"]) > 0
    assert page.locator("#patterns tbody th").all_inner_texts() == ["Optimizedthis plan", "Interlaced", "Adjacent"]
    headings, cells = (page.locator(f"#patterns {row}").all_text_contents() for row in ["thead th", ".chosen > *"])
    assert cells[headings.index("Items")] == str(summary["items"])
    dots = page.locator("#map .photos path, #map .unclean path").evaluate_all(
        "all => all.map(p => p.getAttribute('d'))"
    )
    assert "".join(dots).count("M") == summary["photos"]
    assert sorted(shown_numbers(page)) == list(range(1, len(summary["strips"]) + 1))
    assert page.locator("#strips tbody tr").count() == len(summary["strips"])
    assert "Wind 5 m/s" in page.locator(".wind").inner_text()


@pytest.mark.parametrize("device", [LAPTOP, PHONE, {**PHONE, "java_script_enabled": False}])
def test_map_is_north_up_to_scale_and_fits_the_screen(show, device):
    page, _ = show(device=device)
    assert_scale_is_true(page)
    home_x, home_y = centre(box(page, "#map .home rect"))
    assert home_y > field(page)["bottom"] and home_x == pytest.approx(field(page)["left"], abs=1)
    frame, track = box(page, "#map"), box(page, "#map .track path")
    assert frame["left"] < track["left"] and track["right"] < frame["right"] <= device["viewport"]["width"]
    assert frame["top"] < track["top"] and track["bottom"] < frame["bottom"]
    assert page.evaluate("document.documentElement.scrollWidth") <= device["viewport"]["width"]
    assert box(page, "#patterns .chosen td")["right"] <= device["viewport"]["width"]


def test_arrows_point_in_the_strip_direction(show):
    page, summary = show()
    arrows = page.locator("#map .arrow path").evaluate_all("all => all.map(a => a.getAttribute('transform'))")
    for strip, arrow in zip(summary["strips"], arrows, strict=False):
        course_deg = GEOD.inv(*strip["camera_on"][::-1], *strip["camera_off"][::-1])[0]
        assert abs((int(re.search(r"\d+", arrow)[0]) - course_deg + 180) % 360 - 180) < 1
    assert len(arrows) >= len(summary["strips"])


def test_mouse_and_keys_pan_and_zoom(show):
    page, _ = show()
    start = field(page)
    corner = round(start["left"]), round(start["top"])
    page.mouse.move(*corner)
    page.mouse.wheel(0, -200)
    page.wait_for_function(
        f"document.querySelector('#map .area').getBoundingClientRect().width > {start['width'] + 20}"
    )
    assert (field(page)["left"], field(page)["top"]) == pytest.approx(corner, abs=2)
    assert_scale_is_true(page)
    page.mouse.down()
    page.mouse.move(corner[0] + 50, corner[1] + 30, steps=3)
    page.mouse.up()
    page.keyboard.press("ArrowLeft")
    assert (field(page)["left"], field(page)["top"]) == pytest.approx((corner[0] + 130, corner[1] + 30), abs=2)
    page.get_by_label("Show the whole flight").click()
    assert field(page) == pytest.approx(start, abs=0.1)


def test_pinch_zoom_shows_more_numbers_without_overlap(show):
    page, summary = show("--spacing", 10, device=PHONE)
    far, width = shown_numbers(page), field(page)["width"]
    assert 1 in far and len(far) < len(summary["strips"])
    assert all(abs(complex(*a) - complex(*b)) > 18 for a in far.values() for b in far.values() if a != b)
    x, y = centre(box(page, "#map"))
    touch = page.context.new_cdp_session(page)
    for kind, spread in [("touchStart", 30), ("touchMove", 60), ("touchMove", 90), ("touchEnd", 90)]:
        fingers = [{"x": x + side * spread, "y": y, "id": side + 1} for side in (-1, 1)]
        touch.send("Input.dispatchTouchEvent", {"type": kind, "touchPoints": fingers})
    assert field(page)["width"] == pytest.approx(3 * width, rel=0.02)
    assert len(shown_numbers(page)) > len(far)


def test_fences_are_drawn_and_the_legend_hides_a_layer(show, tmp_path):
    rings = [
        [(9.08, 47.24), (9.125, 47.24), (9.125, 47.265), (9.08, 47.265)],
        [(9.12, 47.26), (9.121, 47.26), (9.12, 47.261)],
    ]
    (tmp_path / "fence.json").write_text(json.dumps({"type": "Polygon", "coordinates": rings}))
    page, _ = show("--fence", "fence.json")
    assert box(page, "#map .fence path")["width"] == pytest.approx(7.5 * field(page)["width"], rel=0.01)
    assert box(page, "#map .exclusion path")["left"] > field(page)["right"]
    assert page.locator("#map .track").is_visible()
    page.get_by_label("Simulated track").uncheck()
    assert page.locator("#map .track").is_hidden()


def test_fenced_off_ground_is_drawn_at_its_position(show, tmp_path):
    (tmp_path / "fence.poly").write_text("47.24 9.09\n47.24 9.104\n47.26 9.104\n47.26 9.09")
    page, summary = show("--fence", "fence.poly")
    lost, area = box(page, "#map .fenced-off path"), field(page)
    assert area["left"] < lost["left"] < area["left"] + 2 / 3 * area["width"]
    assert lost["right"] == pytest.approx(area["right"], abs=1)
    assert f"Fenced off, {summary['fenced_off_ha']:.2f} ha" in page.locator(".legend").inner_text()


def test_names_from_a_file_are_escaped(show, tmp_path):
    name = "</script></title><img src=x onerror=alert(1)>{title}'\"&amp;"
    geometry = {"type": "MultiPolygon", "coordinates": [[[point[::-1] for point in FIELD[:n]]] for n in (3, 4)]}
    (tmp_path / "<b>.json").write_text(
        json.dumps({"type": "Feature", "properties": {"name": name}, "geometry": geometry})
    )
    lens = "sensor_width_mm = 24\nsensor_height_mm = 16\nfocal_length_mm = 20\nimage_width_px = 6000"
    (tmp_path / "c.toml").write_text(f"[cameras.{json.dumps(name)}]\n{lens}")
    page, _ = show("--config", "c.toml", "--camera", name, area="<b>.json", device=PHONE)
    assert page.title() == "<b>: survey plan" and page.locator("h1").inner_text() == "<b>"
    assert name in page.locator("#warnings").inner_text() and name in page.locator("#photography").inner_text()
    assert page.locator("img, b").count() == 0
    assert page.evaluate("document.documentElement.scrollWidth") <= PHONE["viewport"]["width"]


def test_report_prints_to_scale_on_two_pages(show):
    page, _ = show()
    assert len(re.findall(rb"/Type /Page\b", page.pdf(format="A4"))) <= 2
    page.emulate_media(media="print")
    page.evaluate("dispatchEvent(new Event('beforeprint'))")
    assert_scale_is_true(page)
    assert page.locator(".tools").is_hidden()
