"""The site in a real, headless Chromium."""

import json
import os
import re
import shutil
import threading
from dataclasses import replace
from functools import partial
from http.server import SimpleHTTPRequestHandler, ThreadingHTTPServer

import pytest

import catalog
from catalog.common.text import round_down
from catalog.published.collection import published_methods
from catalog.reporting import pages
from catalog.reporting.list_rows import row_of
from catalog.reporting.site import DOWNLOADS, write_site
from tests.reporting.examples import classical, named
from tests.support import require_module, require_program, small_family

FILE_NAME = "<script>alert(1)<script>.txt"
SPECTRUM_NAME = '"><img src=x onerror=alert(2)>'
DESKTOP, TABLET, PHONE = (1200, 900), (768, 1024), (320, 640)
FLAGS = (
    "--headless",
    "--disable-gpu",
    "--disable-quic",
    "--no-first-run",
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
    "--disable-dev-shm-usage",
)
PATIENCE_SECONDS = 60
RIVAL = "aljahdali-vor3s113"
TAB, ENTER, SHIFT = "\ue004", "\ue007", "\ue008"


def varied_designs():
    """The site adds RIVAL, which is the best published method for both designs."""
    published = ("ssprk33", "dp5", "ssprk2-s8", "ssprk104", "carpenter-kennedy54", "dglddrk84-c")
    return [named("dg-advection", 8, 3), named("dg-advection", 18), *map(classical, published)]


@pytest.fixture(scope="module")
def site(tmp_path_factory):
    folder = tmp_path_factory.mktemp("browser")
    (folder / FILE_NAME).write_text("-1e9\n-1e9+1e9i\n-2e8+6e8i\n")
    spectrum = catalog.load_spectrum(folder / FILE_NAME)
    spectrum = replace(
        spectrum, name=SPECTRUM_NAME, source=replace(spectrum.source, is_estimate=True)
    )
    own = replace(catalog.optimize(spectrum, stages=5, order=1), name="own" + "_long" * 18)
    # Without its request a design has no rival, which would join the list.
    designs = [named("disk", 16), classical("rk4"), own, named("disk", 8)]
    write_site(
        [replace(design, request=None) for design in designs],
        folder / "site",
        families=[replace(small_family(), name="graded")],
    )
    write_site(varied_designs(), folder / "varied")
    return folder / "site"


@pytest.fixture(scope="module")
def served(site):
    """The address of the folder that holds the sites, on the loopback interface."""

    class Quiet(SimpleHTTPRequestHandler):
        def log_message(self, *_):
            pass

    with ThreadingHTTPServer(("127.0.0.1", 0), partial(Quiet, directory=site.parent)) as server:
        threading.Thread(target=server.serve_forever, daemon=True).start()
        yield f"http://127.0.0.1:{server.server_port}"
        server.shutdown()


@pytest.fixture(scope="module")
def chromium(tmp_path_factory):
    webdriver = require_module("selenium.webdriver")
    options = webdriver.ChromeOptions()
    options.binary_location = require_program("chromium")
    for flag in (*FLAGS, f"--user-data-dir={tmp_path_factory.mktemp('profile')}"):
        options.add_argument(flag)
    if hasattr(os, "geteuid") and os.geteuid() == 0:
        options.add_argument("--no-sandbox")
    options.set_capability("goog:loggingPrefs", {"browser": "SEVERE"})
    # Given the driver's path, Selenium downloads nothing.
    service = webdriver.ChromeService(require_program("chromedriver"))
    with webdriver.Chrome(options, service) as driver:
        yield driver


@pytest.fixture
def browser(chromium, site):
    """At the index, opened from the disk. No page may log an error or miss a file."""
    resize(chromium, DESKTOP)
    chromium.get((site / "index.html").as_uri())
    yield chromium
    assert chromium.get_log("browser") == []


@pytest.fixture(params=["http", "file"])
def varied(request, browser, site, served):
    """Opens a page of the second site, from a server or from the disk."""
    root = served if request.param == "http" else site.parent.as_uri()
    return lambda page="index.html": browser.get(f"{root}/varied/{page}")


@pytest.fixture
def on_disk(browser, site):
    """Opens a page of the second site, where a server would make no difference."""
    return lambda page="index.html": browser.get(f"{site.parent.as_uri()}/varied/{page}")


def resize(browser, size):
    metrics = {"width": size[0], "height": size[1], "deviceScaleFactor": 1, "mobile": size == PHONE}
    browser.execute_cdp_cmd("Emulation.setDeviceMetricsOverride", metrics)


def find(browser, selector):
    return browser.find_element("css selector", selector)


def wait_until(browser, condition):
    waiting = require_module("selenium.webdriver.support.wait")
    waiting.WebDriverWait(browser, PATIENCE_SECONDS, 0.05).until(lambda _: condition())


def follow(browser, text):
    browser.find_element("link text", text).click()
    wait_until(browser, lambda: browser.title == text)


def shown_stages(browser):
    rows = browser.find_elements("css selector", "#methods tbody tr")
    return [int(row.get_attribute("data-stages")) for row in rows if row.is_displayed()]


def shown_names(browser):
    script = """return Array.from(document.querySelectorAll("#methods tbody tr"))
        .filter(row => row.checkVisibility()).map(row => row.querySelector("a").textContent)"""
    return browser.execute_script(script)


def shown_cells(browser, selector):
    script = """return Array.from(document.querySelectorAll("#methods tbody tr:not([hidden])"),
        row => Array.from(row.querySelectorAll(arguments[0]), cell => +cell.dataset.value))"""
    return browser.execute_script(script, selector)


def press(browser, keys, holding=None):
    """Returns what has the focus afterwards."""
    actions = require_module("selenium.webdriver").ActionChains(browser, duration=0)
    if holding:
        actions.key_down(holding).send_keys(keys).key_up(holding).perform()
    else:
        actions.send_keys(keys).perform()
    return browser.switch_to.active_element


def sort_by(browser, heading):
    browser.find_element("xpath", f"//table[@id='methods']//button[.='{heading}']").click()
    return shown_stages(browser)


def choose(browser, field, value):
    selecting = require_module("selenium.webdriver.support.select")
    selecting.Select(find(browser, f"[name={field}]")).select_by_index(value)
    return shown_stages(browser)


def test_columns_sort_as_numbers_in_both_directions(browser):
    assert shown_stages(browser) == [16, 4, 5, 8]
    assert sort_by(browser, "Stages") == [4, 5, 8, 16]
    assert sort_by(browser, "Stages") == [16, 8, 5, 4]
    assert find(browser, "th[aria-sort=descending]").text == "Stages"


def test_names_sort_by_the_numbers_in_them(browser):
    assert sort_by(browser, "Method") == [8, 16, 5, 4]


def test_a_method_without_a_step_sorts_last_in_both_directions(browser):
    assert sort_by(browser, "Step") == [16, 8, 5, 4]
    assert sort_by(browser, "Step") == [5, 8, 16, 4]


def test_filters_combine(browser):
    assert choose(browser, "order", 2) == [16, 8]
    find(browser, "[name=most]").send_keys("10")
    assert shown_stages(browser) == [8]
    assert choose(browser, "order", 0) == [4, 5, 8]
    find(browser, "[name=fewest]").send_keys("5")
    assert shown_stages(browser) == [5, 8]
    assert find(browser, "output").text == "2 of 4"


def test_search_needs_every_word_and_agrees_with_its_field_after_going_back(browser):
    find(browser, "[name=words]").send_keys("DISK s16\n")
    assert shown_stages(browser) == [16]
    follow(browser, "disk-s16-p2")
    browser.back()
    assert find(browser, "[name=words]").get_attribute("value") == "DISK s16"
    assert shown_stages(browser) == [16]


def test_links_lead_to_pages_whose_plots_load(browser):
    widths = "return Array.from(document.images, image => image.naturalWidth)"
    follow(browser, "disk-s8-p2")
    assert repr(named("disk", 8).dt) in find(browser, "#summary").text
    assert "yes, from the stored doubles" in find(browser, "#verification").text
    assert [width > 0 for width in browser.execute_script(widths)] == [True]
    follow(browser, "disk")
    assert [width > 0 for width in browser.execute_script(widths)] == [True, True, True]
    assert shown_stages(browser)[:2] == [16, 8]
    find(browser, "nav a").click()
    wait_until(browser, lambda: len(shown_stages(browser)) == 4)


def test_the_view_survives_a_link_a_reload_and_back_but_not_all_methods(browser, varied):
    varied()
    choose(browser, "spectrum", 1)
    choose(browser, "origin", 1)
    find(browser, "[name=most]").send_keys("20")
    sort_by(browser, "Stages")
    assert sort_by(browser, "Stages") == [18, 8]
    address = browser.current_url
    assert address.endswith("index.html?spectrum=dg-advection&most=20&origin=designed&sort=-stages")

    def is_kept():
        most = find(browser, "[name=most]").get_attribute("value")
        return (shown_stages(browser), most, browser.current_url) == ([18, 8], "20", address)

    browser.refresh()
    assert is_kept()
    follow(browser, "dg-advection-s8-p3")
    browser.back()
    assert is_kept()
    browser.find_element("link text", "All methods").click()
    wait_until(browser, lambda: len(shown_names(browser)) == 9)


def test_the_first_click_on_gain_puts_the_best_first(browser, on_disk):
    for page in ("index.html", "index.html?spectrum=dg-advection", "spectra/dg-advection/"):
        on_disk(page if "." in page else f"{page}index.html")
        assert sort_by(browser, "Gain")[:2] == [18, 8]


def test_a_copied_address_opens_at_the_list(browser, on_disk):
    on_disk("index.html#spectra")
    choose(browser, "order", 1)
    assert browser.current_url.endswith("/index.html?order=2")
    on_disk("spectra/dg-advection/index.html")
    find(browser, ".jump").click()
    choose(browser, "order", 1)
    assert browser.current_url.endswith("/index.html?order=2")
    on_disk("spectra/dg-advection/index.html?order=3")
    top = "return document.querySelector('form').getBoundingClientRect().top"
    assert 0 < browser.execute_script(top) < DESKTOP[1] - 200


def test_the_address_sets_each_filter(browser, on_disk):
    for query, names in {
        "spectrum=dg-advection&order=3": ["dg-advection-s8-p3", RIVAL, "ssprk33"],
        "order=4..&fewest=6": ["dp5", "ssprk104", "dglddrk84-c"],
        "origin=designed&sort=-method": ["dg-advection-s18-p2", "dg-advection-s8-p3"],
        "origin=published&estimator=yes": ["dp5"],
        "origin=published&ssp=yes&registers=3": ["ssprk33", "ssprk2-s8"],
        "fewest=12&sort=nonsense&unknown=1": ["dg-advection-s18-p2"],
        "spectrum=removed": [],
    }.items():
        on_disk(f"index.html?{query}")
        assert shown_names(browser) == names, query
    on_disk("spectra/dg-advection/index.html?order=2")
    assert shown_names(browser) == ["dg-advection-s18-p2", "ssprk2-s8"]


def test_every_method_is_ranked_on_a_spectrum_as_best_ranks_it(browser, on_disk, tmp_path):
    with catalog.Catalog(tmp_path / "catalog.db") as db:
        for design in varied_designs()[:2]:
            db.store(design)
        best = db.best("dg-advection", stages="3,5,6,8,10,11,18", limit=None)
    for page in ("index.html?spectrum=dg-advection&", "spectra/dg-advection/index.html?"):
        on_disk(page)
        shown = dict(zip(shown_names(browser), shown_cells(browser, ".step, .gain"), strict=True))
        assert len(shown) == 9
        assert list(shown.items()) == [
            (one["name"], [round_down(one["dt"]), pytest.approx(one["gain"], rel=1e-6)])
            for one in best
            if one["name"] in shown
        ]
        on_disk(f"{page}order=4&registers=3")
        assert shown_names(browser) == ["dglddrk84-c", "carpenter-kennedy54"]


def test_a_reader_can_rank_by_the_step_that_is_accurate_too(browser, on_disk, tmp_path):
    radius = catalog.load_spectrum("dg-advection").radius
    with catalog.Catalog(tmp_path / "catalog.db") as db:
        best = db.best(
            "dg-advection", stages="5,6", order=4, limit=None, frequency=radius / 4, tolerance=1e-6
        )
    expected = {one["name"]: [one["dt"], one["gain"]] for one in best}
    on_disk("spectra/dg-advection/index.html")
    assert shown_names(browser)[0] == "dg-advection-s18-p2"
    choose(browser, "accuracy", 3)
    assert find(browser, "[name=accuracy] :checked").text == "1e-6 up to 0.25 ρ"
    browser.refresh()
    shown = dict(zip(shown_names(browser), shown_cells(browser, ".step, .gain"), strict=True))
    for name in ("dp5", "carpenter-kennedy54"):
        assert shown[name] == pytest.approx(expected[name], rel=1e-5)
    assert next(iter(shown)) == "dp5"
    assert list(shown.values()) == sorted(shown.values(), key=lambda figures: -figures[1])


def test_a_published_method_has_its_step_and_names_a_better_one(browser, on_disk):
    on_disk("methods/carpenter-kennedy54/index.html")
    own, better = (
        classical(name).stable_dt("dg-advection") for name in (browser.title, "dglddrk84-c")
    )
    assert find(browser, "#steps .step span").text == f"{round_down(own):g}"
    factor = (better / 8) / (own / 5)
    assert f"dglddrk84-c, with {factor:.2f} times the gain" in find(browser, "#steps").text
    browser.find_element("link text", "order ≥ 4").click()
    wait_until(browser, lambda: shown_names(browser)[:2] == ["dglddrk84-c", "carpenter-kennedy54"])


def test_the_best_published_method_has_a_page_though_it_is_not_stored(browser, on_disk):
    on_disk("methods/dg-advection-s8-p3/index.html")
    claim = find(browser, "#rival").text
    follow(browser, RIVAL)
    step = find(browser, "#steps .step span").text
    assert step == f"{round_down(classical(RIVAL).stable_dt('dg-advection')):g}"
    assert f"{RIVAL}, with the step {step} " in claim


@pytest.mark.parametrize("size", [PHONE, DESKTOP])
def test_the_ssp_coefficient_stands_beside_the_step(browser, site, size):
    resize(browser, size)
    browser.get(f"{site.parent.as_uri()}/varied/index.html?spectrum=dg-advection&words=ssprk2")
    step, ssp = (find(browser, f"tr:not([hidden]) > .{name}") for name in ("step", "ssp"))
    assert float(ssp.text) == pytest.approx(8 - 1, abs=0.011)
    assert ssp.rect["y"] == step.rect["y"]
    assert ssp.rect["x"] == pytest.approx(step.rect["x"] + step.rect["width"], abs=1)


def test_pages_explain_their_terms_link_their_papers_and_give_no_commands(browser, site):
    folder = site.parent / "varied"
    browser.get((folder / "methods/carpenter-kennedy54/index.html").as_uri())
    assert "2N: Williamson's low-storage scheme" in find(browser, "#summary").text
    assert find(browser, "#papers + p a").get_attribute("href").startswith("https://ntrs.nasa.gov")
    browser.get((folder / "terms/index.html").as_uri())
    explained = find(browser, "#scheme + dd").text
    assert {one.scheme for one in published_methods() if one.scheme not in explained} == set()
    assert "form='bounded'" in classical(RIVAL).notes[0]
    browser.get((folder / f"methods/{RIVAL}/index.html").as_uri())
    assert find(browser, ".note").text.endswith("outside the time span at its ends.")
    for page in folder.rglob("*.html"):
        assert not re.search(r"rkcat \w|`|With --", page.read_text().split('<h2 id="papers')[0])


def test_the_keyboard_skips_to_the_list_keeps_its_focus_in_sight_and_gets_it_back(browser, varied):
    resize(browser, (DESKTOP[0], 300))
    varied()
    assert press(browser, TAB).text == "Skip to the list of methods"
    assert press(browser, ENTER + TAB * 7).text == "Gain"
    press(browser, ENTER + TAB * 2)
    while browser.switch_to.active_element.text != RIVAL:
        press(browser, TAB)
    is_in_sight = """const box = document.activeElement.getBoundingClientRect();
        return document.elementFromPoint(box.left + 2, box.top + 2) === document.activeElement"""
    for name in shown_names(browser)[-2:0:-1]:
        assert press(browser, TAB, holding=SHIFT).text == name
        assert browser.execute_script(is_in_sight), name
    press(browser, ENTER)
    wait_until(browser, lambda: browser.title == name)
    browser.back()
    wait_until(browser, lambda: browser.switch_to.active_element.text == name)


SEARCHES = (
    *("Carpenter and Kennedy", "low-storage", "third-order method for DG advection", "Chebyshev"),
    *("RK45", "2N", "RK4", "rk 4", "3S*", "SSPRK (8, 2)", "Dormand–Prince 1980", "NØRSETT"),
    *("Rández", "discontinuous Galerkin", "8 stages", "order 4 SSP", "the", "(", "implicit"),
    *("favourite", "10.1016/j.camwa.2011.06.002"),
)


def test_the_search_agrees_with_list(browser, site, published_catalog, tmp_path):
    """On the list alone, since the pages of all published methods would take a minute."""
    with catalog.Catalog(shutil.copy(published_catalog, tmp_path)) as db:
        own = db.optimize("dg-advection", stages=6, order=3)
        db.optimize("dg-advection", stages=6, order=3, name="favourite")
        rows = [
            row_of(design, record["aliases"]) | {"path": "", "shelf": None}
            for design, record in zip(db.designs(), db.records(), strict=True)
        ]
        listed = {
            words: [record["name"] for record in db.records(search=words)]
            for words in (*SEARCHES, own.id[:6])
        }
    page = pages.render("index.html", root=f"{site.as_uri()}/", rows=rows, shelves=[], families=[])
    (tmp_path / "index.html").write_text(page, "utf-8")
    browser.get((tmp_path / "index.html").as_uri())
    search = """const field = document.querySelector("[name=words]");
        field.value = arguments[0]; field.dispatchEvent(new Event("input", {bubbles: true}))"""
    for words, names in listed.items():
        browser.execute_script(search, words)
        assert shown_names(browser) == names, words
    assert [words for words, names in listed.items() if not names] == ["implicit"]
    assert listed["favourite"] == listed[own.id[:6]] == [own.name]
    assert own.name in listed["discontinuous Galerkin"]


def test_an_empty_result_has_a_hint_and_a_reset(browser, on_disk):
    on_disk("index.html?words=implicit&spectrum=removed")
    assert "No method matches" in find(browser, "#nothing").text
    find(browser, "#nothing button").click()
    assert len(shown_names(browser)) == 9
    assert not find(browser, "#nothing").is_displayed()
    assert browser.current_url.endswith("index.html")


def test_every_button_saves_its_file_bit_for_bit(browser, varied, site, tmp_path):
    behaviour = {"behavior": "allow", "downloadPath": str(tmp_path)}
    browser.execute_cdp_cmd("Browser.setDownloadBehavior", behaviour)
    name = "dg-advection-s8-p3"
    varied(f"methods/{name}/index.html")
    for title, suffix in DOWNLOADS.values():
        browser.find_element("link text", title).click()
        file = tmp_path / f"{name}.{suffix}"
        wait_until(browser, lambda file=file: file.exists() and file.stat().st_size)
        assert file.read_bytes() == (site.parent / "varied/methods" / name / file.name).read_bytes()
        assert browser.title == name
    table = json.loads((tmp_path / f"{name}.json").read_bytes())["shu_osher"]
    assert catalog.Method(entry.values() for entry in table) == named("dg-advection", 8, 3).method


def test_a_family_has_its_levels_saving_joint_check_and_downloads(browser, tmp_path):
    behaviour = {"behavior": "allow", "downloadPath": str(tmp_path)}
    browser.execute_cdp_cmd("Browser.setDownloadBehavior", behaviour)
    family = replace(small_family(), name="graded")
    for title in ("Families", "graded", "disk", "graded"):
        follow(browser, title)
    levels = [line.split() for line in find(browser, "#levels tbody").text.splitlines()]
    assert levels == [
        [str(level), str(one["evaluations"]), f"{round_down(one['reach']):g}", str(one["cells"])]
        for level, one in enumerate(family.record()["members"])
    ]
    assert f"{family.saving:.3g} times fewer evaluations" in find(browser, "#summary").text
    (check,) = family.verification.checks
    assert f"at most {check.step_norm:.3g} times" in find(browser, "#verification").text
    assert browser.execute_script("return document.images[0].naturalWidth") > 0
    browser.find_element("link text", "C").click()
    file = tmp_path / "graded.h"
    wait_until(browser, lambda: file.exists() and file.stat().st_size)
    assert file.read_text("utf-8") == catalog.export(family, "c")


def test_an_opened_plot_is_larger_than_on_its_page(browser):
    follow(browser, "disk-s8-p2")
    on_page = find(browser, "img").rect["height"]
    browser.get(find(browser, "img").get_attribute("src"))
    height = "return document.querySelector('rect').getBoundingClientRect().height"
    assert browser.execute_script(height) > on_page


def test_a_methods_picture_has_its_region_where_its_ticks_say(browser, site):
    browser.get((site / "methods/rk4/region.svg").as_uri())
    ticks = {
        float(text.text.replace("−", "-")): float(text.get_attribute("x"))
        for text in browser.find_elements("css selector", "#real text")
    }
    unit = (ticks[0] - ticks[-2]) / 2
    box = browser.execute_script("return document.querySelector('#region').getBBox()")
    # RK4 is stable up to −2.785 on the real axis, and its region is 2.937 high.
    assert (box["x"] - ticks[0]) / unit == pytest.approx(-2.785, abs=0.01)
    assert box["height"] / 2 / unit == pytest.approx(2.937, abs=0.01)


def test_markup_in_a_name_stays_text(browser):
    injected = "return document.querySelectorAll('body script, [onerror]').length"
    assert browser.execute_script(injected) == 0
    follow(browser, "Spectra")
    follow(browser, SPECTRUM_NAME)
    assert FILE_NAME in find(browser, "main").text
    assert browser.execute_script(injected) == 0
    browser.find_element("partial link text", "own_long").click()
    wait_until(browser, lambda: browser.title.startswith("own"))
    assert FILE_NAME in find(browser, "#provenance").text
    assert browser.execute_script(injected) == 0


@pytest.mark.parametrize("size", [PHONE, TABLET])
def test_every_page_fits_the_window(browser, site, size):
    resize(browser, size)
    overflowing = """return Array.from(document.querySelectorAll("body *"))
        .filter(element => element.getBoundingClientRect().right > arguments[0])
        .map(element => element.tagName)"""
    every = sorted(site.rglob("*.html"))
    assert len(every) == 11
    for page in every:
        browser.get(page.as_uri())
        assert browser.execute_script(overflowing, size[0]) == [], page


@pytest.mark.parametrize("font", ["16px 'DejaVu Sans'", "18px monospace"])
def test_in_a_wide_font_no_word_of_the_list_breaks_and_nothing_scrolls_sideways(
    browser, site, font
):
    measure = """document.body.style.font = arguments[0];
        const lines = (element) => {
            const range = document.createRange();
            range.selectNodeContents(element);
            return range.getClientRects().length;
        };
        const words = document.querySelectorAll("#methods .name:not(.long), #methods .form");
        const page = document.documentElement;
        return [Math.max(...Array.from(words, lines)), page.scrollWidth - page.clientWidth]"""
    for page in (site / "index.html", site.parent / "varied/index.html"):
        browser.get(page.as_uri())
        for width in (500, 600, 700, 900, 1100, 1200, 1280, 1366, 1440, 1500, 1600, 1920):
            resize(browser, (width, 900))
            assert browser.execute_script(measure, font) == [1, 0], (page.parent.name, width)


@pytest.mark.parametrize("width", [PHONE[0], TABLET[0]])
def test_a_narrow_list_keeps_its_heading_and_whole_steps_and_gains(browser, width):
    resize(browser, (width, 300))
    text = find(browser, "#methods tbody tr").text
    assert all(figure in text for figure in ("14.9999", "29.99/ρ", f"{named('disk', 16).gain:.3f}"))
    clipped = """return Array.from(document.querySelectorAll("#methods .number"))
        .filter(cell => cell.scrollWidth > cell.clientWidth).length"""
    assert browser.execute_script(clipped) == 0
    scroll = """document.querySelector("#methods tbody tr:last-child").scrollIntoView();
        return document.querySelector("#methods thead").getBoundingClientRect().top"""
    assert browser.execute_script(scroll) == pytest.approx(0, abs=1)


def test_without_javascript_the_table_is_whole_and_the_filters_are_gone(browser):
    browser.execute_cdp_cmd("Emulation.setScriptExecutionDisabled", {"value": True})
    try:
        browser.refresh()
        assert shown_stages(browser) == [16, 4, 5, 8]
        assert not find(browser, "form").is_displayed()
    finally:
        browser.execute_cdp_cmd("Emulation.setScriptExecutionDisabled", {"value": False})
