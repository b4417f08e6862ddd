"""Reports as a reader meets them in a browser, on a laptop and on a phone."""

import os
import re
import shutil
import signal
import subprocess
import time
from pathlib import Path

import pytest
from playwright.sync_api import sync_playwright

PROGRAM = os.environ.get("MNSIM_PROGRAM", "mnsim")
QUICK = "--draft --set axisymmetric.kinetic=false"


@pytest.fixture(scope="module")
def runs(tmp_path_factory):
    folder = tmp_path_factory.mktemp("pages")

    def mnsim(line, code=0):
        done = subprocess.run([PROGRAM, *line.split()], cwd=folder, capture_output=True, text=True)
        assert done.returncode == code, done.stderr
        return done.stdout

    for name in ["ecr", "cubesat", "xenon-ecr", "helicon-thruster"]:
        (folder / f"{name}.ron").write_text(mnsim(f"new {name}"))
    short = "--draft --set run.duration=1us"
    mnsim("ecr.ron --draft --set axisymmetric.band=true --out single")
    for far in ["20cm", "30cm"]:
        mnsim(f"cubesat.ron {QUICK} --set title=At{far} --set axisymmetric.probe_distance={far} --out {far}")
    mnsim("report 20cm 30cm --out flows.html")
    mnsim(f"xenon-ecr.ron {short} --set title=Plume --out unsteady")
    mnsim(f"xenon-ecr.ron {short} --set title=Lower --set wave.frequency=1.5GHz --out lower")
    mnsim(f"helicon-thruster.ron {short} --out thruster")
    for name in ["starved", "plume"]:
        shutil.copy(Path(__file__).parents[2] / f"tests/{name}.ron", folder)
    mnsim(f"plume.ron {QUICK} --out plume")
    mnsim("starved.ron --draft --out failed", 1)
    mnsim("report unsteady lower thruster --out overlay.html")
    sweep = f"sweep cubesat.ron {QUICK} --out sweep --vary thruster.flow=0.1mg/s,0.15mg/s --vary thruster.power=40W,60W"
    mnsim(sweep)
    # A point with no end to its work stays pending, and so do those after it.
    endless = "sweep xenon-ecr.ron --draft --threads 1 --out pending --vary run.duration=1ms,2ms"
    with subprocess.Popen([PROGRAM, *endless.split()], cwd=folder, stdout=subprocess.DEVNULL) as process:
        while process.poll() is None and not (folder / "pending/report.html").exists():
            time.sleep(0.01)
        process.send_signal(signal.SIGINT)
    (folder / "stand.csv").write_text(
        "wave.power (W),thrust (mN),error (mN)\n20,0.6,1e-17\n40,0.9,1e-17\n80,1.4,1e-17\n"
    )
    mnsim(f"fit ecr.ron {QUICK} --measured stand.csv --free thruster.coupling --out fit")
    return folder


@pytest.fixture(scope="module")
def browser():
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=shutil.which(os.environ.get("CHROMIUM", "chromium")))


@pytest.fixture(params=["laptop", "phone"])
def show(request, runs, browser):
    is_phone = request.param == "phone"
    size = {"width": 420 if is_phone else 1280, "height": 720}
    page = browser.new_page(viewport=size, has_touch=is_phone, is_mobile=is_phone)
    errors = []
    page.on("pageerror", lambda error: errors.append(error))

    def show(name, part="#all"):
        page.goto("about:blank")
        page.goto((runs / (name if name.endswith(".html") else f"{name}/report.html")).as_uri() + part)
        wait_for_plots(page)
        check_any(page)
        return page

    yield show
    page.close()
    assert not errors


def is_phone(page):
    return page.viewport_size["width"] < 600


def wait_for_plots(page):
    page.wait_for_selector("body[data-drawn]", timeout=120_000)


def check_any(page):
    """What holds on every page."""
    first = page.locator("#state").bounding_box()
    assert first["y"] + first["height"] < 720
    assert page.locator(".warning").count() == 0 or page.locator(".warning").first.bounding_box()["y"] < 680
    assert page.evaluate("document.documentElement.scrollWidth") <= page.viewport_size["width"]
    assert page.evaluate("[...document.querySelectorAll('nav')].every(n => getComputedStyle(n).position == 'static')")
    text = " ".join(page.locator("td, dd, .lead, .note, .warning, li").all_text_contents())
    assert not re.search(r"10\^|± 0\.0+\b(?!\d)|\d{10}|1\.00 residuals|NaN|`", text)
    faults = page.evaluate("""[...document.querySelectorAll('figure:has([data-drawn])')].flatMap(figure => {
        const plot = figure.querySelector('.plot');
        const box = part => figure.querySelector(part)?.getBoundingClientRect();
        const [legend, title, whole] = [box('.legend .bg'), box('.xtitle'), box('.plot')];
        const numbers = [...plot.querySelectorAll('.ytick text')].filter(tick => tick.textContent).length;
        const texts = [...plot.querySelectorAll('.bartext')].map(text => text.getBoundingClientRect());
        const { l, w, h } = plot._fullLayout._size;
        return [
            legend && title?.height && legend.top < title.bottom - 1 && 'its legend covers its axis',
            box('.modebar').top < box('figcaption').bottom && 'its toolbar covers its title',
            texts.some(text => text.left < whole.left + l || text.right > whole.right) && 'a bar loses its text',
            numbers == 0 && 'its axis has no number',
            Math.min(w, h) < 150 && 'it is squeezed',
        ].filter(Boolean).map(fault => `${figure.firstChild.textContent}: ${fault}`);
    })""")
    assert not faults


def titles(page):
    return page.locator("figcaption").all_text_contents()


def plot(page, title):
    """The first of this title, scrolled to and drawn."""
    figure = page.locator("figure").filter(has=page.locator("figcaption").get_by_text(title, exact=True)).first
    figure.evaluate("figure => { figure.closest('details').open = true; figure.scrollIntoView({block: 'center'}) }")
    figure.locator("[data-drawn]").wait_for()
    wait_for_plots(page)
    return figure.locator(".plot")


def middle(element, across=0.5, down=0.5):
    box = element.bounding_box()
    return box["x"] + across * box["width"], box["y"] + down * box["height"]


def reading_at(page, place):
    page.mouse.move(*place, steps=3)
    return page.locator(".hovertext").text_content()


def press(page, place):
    if is_phone(page):
        page.touchscreen.tap(*place)
    else:
        page.mouse.move(*place, steps=3)
        page.wait_for_selector(".hovertext")
        page.mouse.click(*place)


def saved(page, title):
    """The file that a plot's button saves."""
    found = plot(page, title)
    found.hover()
    with page.expect_download() as download:
        found.locator("[data-title='Save as SVG']").click()
    return download.value


def ranges(found):
    return found.evaluate("p => [...p._fullLayout.xaxis.range, ...p._fullLayout.yaxis.range]")


def test_a_thruster_leads_with_a_few_large_figures_and_draws_only_what_is_in_view(show):
    page = show("single", "")
    cards = page.locator(".cards div")
    assert re.fullmatch(r"thrust[\d.]{3,4} mNin a band from .*", cards.first.text_content())
    assert cards.count() <= 8 and "95 % of the ion current" in cards.filter(has_text="half angle").text_content()
    assert page.locator("table:visible").count() == 0
    assert page.locator("th", has=page.locator("code").get_by_text("efficiency", exact=True)).text_content() == (
        "nozzle's efficiency efficiency"
    )
    assert page.locator(".plot[data-drawn]").count() <= 5 < len(titles(page))
    assert page.evaluate("document.documentElement.scrollHeight") < 10_000

    folded = page.locator(".section:not([open])").last
    folded = page.locator(f"#{folded.get_attribute('id')}")
    page.locator("#contents").get_by_text(folded.locator("h2").text_content(), exact=True).click()
    folded.locator("[data-drawn]").first.wait_for()


def test_a_drawing_has_field_lines_through_the_magnet_the_half_angle_and_the_resonance(show):
    drawing = plot(show("single", ""), "The magnet, its field lines and the ions' paths")
    legend = " ".join(drawing.locator(".legendtext").all_text_contents())
    assert re.search(r"resonance, 875 G, at z = −[\d.]+ cm", legend) and re.search(r"half angle, \d+°", legend)
    start = "(p, name) => Math.min(...p.data.find(trace => trace.name == name).x.filter(x => x !== null))"
    assert drawing.evaluate(start, "field lines") < drawing.evaluate(start, "magnet")


def test_a_map_reads_out_its_value_is_blank_without_plasma_and_resets_to_its_first_view(show):
    page = show("single", "")
    density = plot(page, "Density")
    assert density.evaluate("p => p._fullLayout.xaxis._m / p._fullLayout.yaxis._m") == pytest.approx(-1, rel=0.01)
    reading = reading_at(page, middle(density.locator(".nsewdrag")))
    assert re.fullmatch(r"n = [\d.]+e\+1\d .*at z = .* cm, r = .* cm", reading)
    colours = density.evaluate("p => p.data.filter(trace => trace.type == 'contour').map(trace => trace.line.color)")
    assert colours[0].startswith("#ffffff") and colours[1] == "#101418"

    first = ranges(density)
    assert density.locator("[data-title='Autoscale']").count() == 0
    for button, is_as_at_first in [("Zoom out", False), ("Reset the view", True)]:
        density.locator(f"[data-title='{button}']").click()
        wait_for_plots(page)
        assert (ranges(density) == pytest.approx(first)) == is_as_at_first

    assert plot(page, "Heat on the side wall").locator(".xtitle").text_content() == "z (cm)"

    page = show("plume", "")
    logarithms, potentials = (plot(page, name).evaluate("p => p.data[0].z.flat()") for name in ["Density", "Potential"])
    most = max(own for own in logarithms if own is not None)
    empty = [phi for own, phi in zip(logarithms, potentials, strict=True) if own is not None and own < most - 7]
    assert set(empty) == {None} and potentials[logarithms.index(most)] is not None


def test_a_plot_changes_its_view_and_saves_under_its_name(show):
    page = show("single")
    velocity = plot(page, "Ion velocity")
    whole = ranges(velocity)
    velocity.evaluate("p => Plotly.relayout(p, {'xaxis.range': [1, 2], 'yaxis.range': [1, 2]})")
    page.get_by_role("button", name="Whole tube").first.click()
    page.wait_for_function(
        "([p, was]) => p.layout.yaxis.range[1] > 0.99 * was", arg=[velocity.element_handle(), whole[3]]
    )
    assert ranges(velocity)[:2] == whole[:2]
    file = saved(page, "Ion velocity")
    assert file.suggested_filename == "ECR_thruster_Ion_velocity.svg"
    assert "ECR thruster" in Path(file.path()).read_text()


def test_a_drag_zooms_with_a_mouse_and_scrolls_with_a_finger(show):
    page = show("20cm", "")
    density = plot(page, "Density")
    first, top, (x, y) = ranges(density), page.evaluate("scrollY"), middle(density.locator(".nsewdrag"))
    if is_phone(page):
        finger = page.context.new_cdp_session(page)
        for kind, rise in [("Start", 0), ("Move", 30), ("Move", 60), ("Move", 90)]:
            finger.send("Input.dispatchTouchEvent", {"type": f"touch{kind}", "touchPoints": [{"x": x, "y": y - rise}]})
        finger.send("Input.dispatchTouchEvent", {"type": "touchEnd", "touchPoints": []})
        page.wait_for_function("top => scrollY > top + 40", arg=top)
        assert ranges(density) == first
    else:
        page.mouse.move(x, y)
        page.mouse.down()
        page.mouse.move(x + 60, y - 60, steps=3)
        page.mouse.up()
        page.wait_for_function("([p, was]) => p.layout.xaxis.range[0] > was", arg=[density.element_handle(), first[0]])


def test_a_page_has_no_plot_or_caption_of_what_its_run_lacks(show):
    page = show("thruster", "")
    words = " ".join(titles(page) + page.locator(".caption, h2").all_text_contents()).lower()
    assert "where the power goes" in words and "wave" not in words and "resonance" not in words


def test_an_overlay_gives_each_run_its_own_names_marks_and_units(show):
    page = show("overlay.html")
    assert "not steady" in page.locator("#state .unsound").inner_text()
    assert "R marks the wave's resonance, at z = " in " ".join(page.locator(".caption").all_text_contents())
    assert page.locator("h2").first.inner_text() == "The thruster"
    for row in page.locator("tr").filter(has=page.locator("code")).evaluate_all("all => all.map(r => r.textContent)"):
        assert len(set(re.findall(r"\d (m?N|µN|k?W|mW)", row))) <= 1, row

    potential = plot(page, "Potential")
    resonances = potential.evaluate("p => p.layout.annotations.filter(a => a.text == 'R').map(a => a.font.color)")
    assert len(set(resonances)) == 2
    assert plot(page, "Density").evaluate("p => p.data.every(trace => /^(Plume|Lower|Helicon)/.test(trace.name))")
    assert plot(page, "Collision frequencies: elastic").locator(".legendtext").count() == 3
    potential = plot(page, "Potential")
    potential.locator(".legendtoggle").first.click()
    hidden = "p => p.data.filter(trace => trace.visible == 'legendonly').length == 2"
    page.wait_for_function(hidden, arg=potential.element_handle())


def test_an_overlay_of_flows_names_each_probes_distance_and_saves_a_map_under_its_own_run(show):
    page = show("flows.html", "")
    scans = plot(page, "Faraday probes' scans")
    assert scans.locator(".legendtext").all_text_contents() == ["At20cm, at 20.0 cm", "At30cm, at 30.0 cm"]
    assert {"Ions' energies at 20.0 cm: At20cm", "Ions' energies at 30.0 cm: At30cm"} <= set(titles(page))
    file = saved(page, "Density")
    assert file.suggested_filename == "At20cm_Density.svg" and "At30cm" not in Path(file.path()).read_text()


def test_a_sweep_marks_its_best_point_which_opens_and_leads_back(show):
    page = show("sweep")
    assert "The most efficient steady point is thruster.flow" in page.locator(".lead").inner_text()
    assert "Efficiency" not in titles(page) and "cross" not in page.locator(".caption").first.inner_text()
    heads = page.locator("thead").first.text_content()
    assert heads.count("★") == 1 and heads.count("⚠") == page.locator(".warning").count() > 0
    efficiency = plot(page, "Thruster's efficiency")
    assert efficiency.locator(".ytitle").text_content().endswith("(%)")
    assert efficiency.evaluate("p => p.data.flatMap(trace => trace.marker.symbol).filter(s => s == 'star').length") == 1
    place = middle(efficiency.locator(".scatterlayer .point").last)
    assert re.fullmatch(r"thruster.power = 60W[\d.]+ %at thruster.flow = 0.15 mg/s", reading_at(page, place))
    with page.expect_navigation():
        press(page, place)
    assert page.locator("h1").inner_text() == "thruster.flow = 0.15mg/s, thruster.power = 60W"
    with page.expect_navigation():
        page.locator("#back").click()
    assert page.locator("h1").inner_text().startswith("Sweep of")

    cells = plot(page, "Thruster's efficiency, where it is steady").locator(".nsewdrag")
    with page.expect_navigation():
        press(page, middle(cells, 0.25, 0.25))
    assert page.locator("h1").inner_text() == "thruster.flow = 0.1mg/s, thruster.power = 60W"


def test_a_table_keeps_the_names_of_its_rows_and_columns_in_view(show):
    table = show("sweep").locator(".table div").nth(1)
    table.evaluate("table => table.scrollTo(table.scrollWidth, table.scrollHeight)")
    frame = table.bounding_box()
    assert table.evaluate("table => table.scrollTop") > 0
    assert table.locator("thead th").last.bounding_box()["y"] == pytest.approx(frame["y"], abs=1)
    assert table.locator("tbody th").last.bounding_box()["x"] == pytest.approx(frame["x"], abs=1)


def test_what_is_failed_or_pending_says_so_first(show):
    page = show("failed", "")
    assert "failed" in page.locator("#state .unsound").inner_text() and page.locator(".cards").count() == 0
    assert "the discharge goes out" in page.locator(".warning").first.inner_text()
    assert "pending" in show("pending", "").locator("#state").inner_text()


def test_a_fit_shows_its_keys_its_worst_point_and_its_data_over_the_model(show):
    page = show("fit")
    assert page.locator(".cards dt").all_text_contents() == ["thruster.coupling"]
    assert "times the errors" in page.locator(".warning").first.inner_text()
    assert re.search(r"worst .* line \d.* left out", page.locator(".lead").last.inner_text(), re.IGNORECASE)
    beside = plot(page, "Thrust: data and model")
    assert beside.locator(".legendtext").all_text_contents() == ["fitted", "predicted from the others", "measured"]
    assert beside.locator(".xtick text").all_text_contents() == ["line 2 (20 W)", "line 3 (40 W)", "line 4 (80 W)"]
    assert not re.search(r"#\d", " ".join(page.locator("th, .lead, .warning").all_text_contents()))
