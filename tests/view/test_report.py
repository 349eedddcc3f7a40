import json
import re
import shutil
import tomllib
from dataclasses import replace
from html import unescape

import meshio
import numpy as np
import pytest

import fsi_sail
from fsi_sail.view.html.report import report
from fsi_sail.view.scene.primitives import grid_mesh

SCRIPT, GENOA = "<script>alert(1)</script>", "Génois №1"
PIXELS = """
    const canvas = document.querySelector("canvas");
    const rgba = canvas.getContext("2d").getImageData(0, 0, canvas.width, canvas.height).data;
    let sum = 0;
"""
FINGERPRINT = f"""{PIXELS}
    for (let n = 0; n < rgba.length; n += 4) sum = (31 * sum + rgba[n]) | 0;
    return canvas.width > canvas.clientWidth ? sum : null;  // it is coarse while it moves
"""
COLOURED = f"""{PIXELS}
    for (let n = 0; n < rgba.length; n += 4) sum += Math.abs(rgba[n] - rgba[n + 2]) > 20;
    return 4 * sum / rgba.length;
"""


@pytest.fixture(scope="module")
def browser():
    """Headless Chromium with the network off."""
    program, driver = shutil.which("chromium"), shutil.which("chromedriver")
    if not (program and driver):
        pytest.skip("needs chromium and chromedriver")
    from selenium import webdriver

    options = webdriver.ChromeOptions()
    options.binary_location = program
    for flag in ("headless=new", "no-sandbox", "disable-gpu", "disable-dev-shm-usage"):
        options.add_argument(f"--{flag}")
    options.add_argument("--disable-background-networking")
    options.add_argument("--host-resolver-rules=MAP * ~NOTFOUND")
    options.add_argument("--window-size=1100,1300")
    options.set_capability("goog:loggingPrefs", {"browser": "ALL"})
    with webdriver.Chrome(options, webdriver.ChromeService(driver)) as chromium:
        chromium.set_network_conditions(offline=True, latency=0, throughput=0)
        yield chromium


@pytest.fixture(scope="module")
def saved(yacht_case, tmp_path_factory):
    """A yacht whose names would do harm as markup."""
    case, folder = yacht_case.to_dict(), tmp_path_factory.mktemp("report")
    case["name"] = f"</title>{SCRIPT} & {GENOA}"
    case["surfaces"] = dict(zip((SCRIPT, GENOA), case["surfaces"].values(), strict=True))
    fsi_sail.run(fsi_sail.load_case(case)).save(folder, pictures=False)
    return folder


@pytest.fixture
def page(browser, saved):
    browser.get((saved / "report.html").as_uri())
    yield browser
    assert browser.get_log("browser") == []


def changes(page, action):
    """Whether `action` changes the picture, once that has come to rest."""
    from selenium.webdriver.support.wait import WebDriverWait

    before = page.execute_script(FINGERPRINT)
    action()
    waiting = WebDriverWait(page, 30, 0.05)
    return waiting.until(lambda _: page.execute_script(FINGERPRINT) not in (before, None))


def test_the_shape_draws_turns_and_answers_its_controls(page):
    from selenium.webdriver import ActionChains
    from selenium.webdriver.support.select import Select

    def find(selector):
        return page.find_element("css selector", selector)

    assert page.execute_script(COLOURED) > 0.05
    drag = ActionChains(page, 20).drag_and_drop_by_offset(find("canvas"), 120, 0)
    assert changes(page, drag.perform)
    assert changes(page, find("input[type=range]").click)
    assert changes(page, find("input[value=design]").click)
    assert changes(page, find("button[value=abeam]").click)
    assert changes(page, lambda: Select(find("select")).select_by_value("tension_major"))
    assert page.execute_script(COLOURED) > 0.05
    assert find(".scale:not([hidden]) b").text == "Major tension (N/m)"
    assert page.execute_script("return performance.getEntriesByType('resource')") == []


POUND, FOOT = 0.45359237 * 9.80665, 0.3048
SIZES = {"mm": 1e-3, "%": 1e-2, "kg": 9.80665, "kg m": 9.80665, "lb": POUND, "in": FOOT / 12}
SIZES |= {"ft": FOOT, "ft²": FOOT**2, "lb ft": POUND * FOOT}


@pytest.mark.parametrize(
    ("system", "used", "axis"),
    [
        ("si", {"N", "N m", "m", "mm"}, "Lift along the span (N/m)"),
        ("metric", {"kg", "kg m", "m", "mm"}, "Lift along the span (kg/m)"),
        ("imperial", {"lb", "lb ft", "ft", "in"}, "Height (ft)"),
    ],
)
def test_every_figure_is_that_of_results_json(page, saved, system, used, axis):
    result = fsi_sail.load_result(saved)
    page.find_element("css selector", f"nav [value={system}]").click()
    figures = page.execute_script(
        """return [...document.querySelectorAll("[data-key]")].map((figure) => {
            const cell = figure.closest("td");
            const head = cell && cell.closest("table").tHead.rows[0].cells[cell.cellIndex];
            const unit = cell && !head
                ? cell.parentNode.cells[0].textContent.split(/[()]/)[1]
                : (head || figure.parentNode).querySelector("small").textContent;
            return [figure.dataset.key, figure.textContent, unit];
        })"""
    )
    assert len(figures) > 150
    assert {"drive", "side", "heeling_moment"} <= {key for key, *_ in figures}
    assert {unit for *_, unit in figures} - {"", "%", "deg", "m²", "ft²"} == used
    assert axis in page.find_element("tag name", "body").text
    for key, text, unit in figures:
        value = result[key] / SIZES.get(unit, 1)
        half_a_digit = 0.5001 * 10 ** -len(text.partition(".")[2])
        assert float(text.replace(",", "")) == pytest.approx(value, abs=half_a_digit), key


def test_names_appear_as_text_and_the_case_can_be_read_back(page, saved):
    summary = json.loads((saved / "results.json").read_text())
    assert page.title == page.find_element("tag name", "h1").text == summary["name"]
    rows = [cell.text for cell in page.find_elements("css selector", "table th")]
    assert {SCRIPT, GENOA} <= set(rows)
    assert len(page.find_elements("tag name", "script")) == 2
    warnings = [item.text for item in page.find_elements("css selector", "header .warnings li")]
    assert warnings == summary["warnings"] != []
    assert "Draft stripes" in page.find_element("css selector", ".key").text
    listing = page.find_element("tag name", "pre").get_attribute("textContent")
    assert tomllib.loads(listing) == summary["case"]


@pytest.mark.parametrize(("width", "media"), [(360, "screen"), (688, "print")])
def test_nothing_is_cut_off_on_a_phone_or_on_a4(page, width, media):
    metrics = {"width": width, "height": 800, "deviceScaleFactor": 1, "mobile": False}
    page.execute_cdp_cmd("Emulation.setDeviceMetricsOverride", metrics)
    page.execute_cdp_cmd("Emulation.setEmulatedMedia", {"media": media})
    try:
        reach = page.execute_script(
            """const rights = [...document.querySelectorAll(arguments[0])].map(
                (block) => block.getBoundingClientRect().right);
            return Math.max(document.documentElement.scrollWidth, ...rights)""",
            "svg, canvas" if media == "screen" else "svg, canvas, table",
        )
        assert reach <= width
        assert page.find_element("tag name", "select").is_displayed() == (media == "screen")
    finally:
        page.execute_cdp_cmd("Emulation.clearDeviceMetricsOverride", {})
        page.execute_cdp_cmd("Emulation.setEmulatedMedia", {"media": ""})


def test_a_comparison_draws(browser, yacht, saved, tmp_path):
    fsi_sail.compare({SCRIPT: yacht, GENOA: saved}).save(tmp_path, pictures=False)
    browser.get((tmp_path / "comparison.html").as_uri())
    assert browser.find_element("tag name", "h1").text == f"{SCRIPT} against {GENOA}"
    assert browser.execute_script(COLOURED) > 0.03
    assert browser.get_log("browser") == []


THIN = {"surfaces.wing.polar": "thin"}
RIGID = {"structure.solver": "rigid"}


@pytest.mark.parametrize(
    ("name", "overrides", "present", "absent"),
    [
        ("f50", THIN, ["Heeling moment", "Lift along the span (N/m)", "Height (m)"], ["Telltales"]),
        ("duport_kite", {"surfaces.kite.polar": "thin"}, ["Along the span (m)"], ["Heeling"]),
        ("naca4412_wing", {"wind.speed": 0}, ["No wind", "Convergence"], ["CL"]),
        ("yacht45", {"coupling.max_iterations": 1}, ["Not converged", "Rig loads"], []),
        (
            "yacht45_viscous",
            RIGID,
            ["main, leeward", "jib, telltales", "Friction", "Separation"],
            [],
        ),
    ],
)
def test_each_kind_of_run_gets_its_own_sections(configs, name, overrides, present, absent):
    page = report(fsi_sail.run(fsi_sail.load_case(configs / f"{name}.toml", overrides)))
    body = page[page.index("<body>") : page.index("<script")]
    text = unescape(re.sub("<[^>]*>", " ", body))
    assert [words for words in present if words not in text] == []
    assert [words for words in absent if words in text] == []
    assert not re.search(r"\b(nan|inf|None)\b", body)


def test_a_very_fine_mesh_stays_under_8_mb(yacht):
    x, z = np.meshgrid(np.linspace(0, 5, 300), np.linspace(2, 19, 500))
    points, cells = grid_mesh(np.stack([x, -0.1 * x, z], axis=2))
    noise = np.random.default_rng(0).random
    arrays = {name: noise(len(points)) for name in yacht._scene.legends if "tension" not in name}
    arrays["displacement"] = 1e-3 * noise(points.shape)
    fine = replace(yacht, meshes={"main": meshio.Mesh(points, [("triangle", cells)], arrays)})
    assert len(report(fine).encode()) < 8e6
