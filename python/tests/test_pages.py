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
    mnsim(f"xenon-ecr.ron {short} --set title=Plume --out unsteady")
    mnsim(f"xenon-ecr.ron {short} --set title=Lower --set wave.frequency=1.5GHz --out lower")
    mnsim(f"helicon-thruster.ron {short} --out thruster")
    shutil.copy(Path(__file__).parents[2] / "tests/starved.ron", folder)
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


@pytest.fixture(params=[1280, 420])
def show(request, runs, browser):
    page = browser.new_page(viewport={"width": request.param, "height": 720})
    errors = []
    page.on("pageerror", errors.append)

    def show(name):
        page.goto((runs / (name if name.endswith(".html") else f"{name}/report.html")).as_uri())
        page.wait_for_selector("body[data-drawn]", timeout=120_000)
        check_any(page)
        return page

    yield show
    page.close()
    assert not errors


def check_any(page):
    """What holds on every page."""
    first = page.locator("#state").bounding_box()
    assert first["y"] + first["height"] < 720
    assert page.locator(".warning").count() == 0 or page.locator(".warning").first.bounding_box()["y"] < 680
    assert page.evaluate("document.documentElement.scrollWidth <= innerWidth")
    assert page.evaluate("[...document.querySelectorAll('nav')].every(n => getComputedStyle(n).position == 'static')")
    text = " ".join(page.locator("td, .lead").all_text_contents())
    assert not re.search(r"10\^|± 0\.0+\b(?!\d)|\d{10}|1\.00 residuals|NaN", text)
    faults = page.evaluate("""[...document.querySelectorAll('.plot')].flatMap(plot => {
        const box = part => plot.querySelector(part)?.getBoundingClientRect();
        const [legend, title] = [box('.legend .bg'), box('.xtitle')];
        const numbers = [...plot.querySelectorAll('.ytick text')].filter(tick => tick.textContent).length;
        return [
            legend && title?.height && legend.top < title.bottom - 1 && 'its legend covers its axis',
            numbers == 0 && 'its axis has no number',
            plot._fullLayout._size.h < 150 && 'it is squeezed',
        ].filter(Boolean).map(fault => `${plot.layout.title.text}: ${fault}`);
    })""")
    assert not faults


def plot(page, title):
    found = page.locator(".plot").filter(has=page.locator(".gtitle").get_by_text(title, exact=True)).first
    found.scroll_into_view_if_needed()
    return found


def point_at(page, marker):
    box = marker.bounding_box()
    place = (box["x"] + box["width"] / 2, box["y"] + box["height"] / 2)
    page.mouse.move(*place, steps=3)
    page.wait_for_selector(".hovertext")
    return place


def test_a_thruster_leads_with_its_band_and_its_drawing_and_its_views_reset(show):
    page = show("single")
    assert re.match(
        r"thrust [\d.]{3,4} mN, in a band from .* thruster's efficiency", page.locator(".lead").inner_text()
    )
    assert "field lines" in page.locator(".gtitle").first.text_content()
    assert page.locator("table:visible").count() == 0
    assert page.locator("th", has=page.locator("code").get_by_text("efficiency", exact=True)).text_content() == (
        "nozzle's efficiency efficiency"
    )
    density = plot(page, "Density")
    assert density.evaluate("p => p._fullLayout.xaxis._m / p._fullLayout.yaxis._m") == pytest.approx(-1, rel=0.01)

    velocity = plot(page, "Ion velocity")
    whole = velocity.evaluate("p => [p.layout.xaxis.range, p.layout.yaxis.range]")
    velocity.evaluate("p => Plotly.relayout(p, {'xaxis.range': [1, 2], 'yaxis.range': [1, 2]})")
    page.get_by_role("button", name="Whole tube").first.click()
    page.wait_for_function(
        "([p, was]) => p.layout.yaxis.range[1] > 0.99 * was", arg=[velocity.element_handle(), whole[1][1]]
    )
    assert velocity.evaluate("p => p.layout.xaxis.range") == whole[0]

    velocity.hover()
    with page.expect_download() as saved:
        velocity.locator("[data-title='Save as SVG']").click()
    assert saved.value.suggested_filename == "ECR_thruster_Ion_velocity.svg"
    assert "ECR thruster" in Path(saved.value.path()).read_text()


def test_an_overlay_gives_each_run_its_own_names_marks_and_units(show):
    page = show("overlay.html")
    assert "not steady" in page.locator("#state .unsound").inner_text()
    assert "R the wave's resonance" in " ".join(page.locator(".caption").all_text_contents())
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


def test_a_sweep_marks_its_best_point_which_opens_and_leads_back(show):
    page = show("sweep")
    assert "The most efficient steady point is thruster.flow" in page.locator(".lead").inner_text()
    assert "Efficiency" not in page.locator(".gtitle").all_text_contents()
    efficiency = plot(page, "Thruster's efficiency")
    assert efficiency.locator(".ytitle").text_content().endswith("(%)")
    assert efficiency.evaluate("p => p.data.flatMap(trace => trace.marker.symbol).filter(s => s == 'star').length") == 1
    place = point_at(page, efficiency.locator(".scatterlayer .point").last)
    assert re.fullmatch(r"thruster.power = 60W[\d.]+ % at 0.15 mg/s", page.locator(".hovertext").text_content())
    with page.expect_navigation():
        page.mouse.click(*place)
    assert page.locator("h1").inner_text() == "thruster.flow = 0.15mg/s, thruster.power = 60W"
    with page.expect_navigation():
        page.locator("#back").click()
    assert page.locator("h1").inner_text().startswith("Sweep of")


def test_what_is_failed_or_pending_says_so_first_and_a_fit_shows_its_keys(show):
    page = show("failed")
    assert "failed" in page.locator("#state .unsound").inner_text() and page.locator(".lead").count() == 0
    assert "the discharge goes out" in page.locator(".warning").first.inner_text()
    assert "pending" in show("pending").locator("#state").inner_text()
    page = show("fit")
    assert page.locator(".lead").first.inner_text().startswith("thruster.coupling = ")
    assert "times the errors" in page.locator(".warning").first.inner_text()
    assert plot(page, "Thrust: data and model").locator(".legendtext").count() == 3
