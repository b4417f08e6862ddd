"""The manual's commands, cases and scripts, at draft size."""

import os
import re
import subprocess
import sys
from pathlib import Path

import nbclient
import nbformat
import pytest

import mnsim

ROOT = Path(__file__).parents[2]
MANUAL = [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]
PAGES = [page for page in MANUAL if "```" in page.read_text()]


def as_draft(line):
    """The same command with the program under test. One that runs a case runs a draft."""
    words = line.split("  #")[0].split()
    is_run = words[1] in ("sweep", "fit") or words[1].endswith(".ron")
    return " ".join(['"$MNSIM_PROGRAM"', *words[1:], *(["--draft"] if is_run and "--draft" not in words else [])])


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_a_pages_blocks_run_in_order(page):
    names = {}
    for language, file, block in re.findall(r"^```(\w*) ?(\S*)\n(.*?)^```", page.read_text(), re.DOTALL | re.MULTILINE):
        if language == "sh":
            for line in block.replace("\\\n", "").splitlines():
                if line.startswith("mnsim "):
                    done = subprocess.run(as_draft(line), shell=True, capture_output=True, text=True)
                    assert done.returncode == 0, f"{line}\n{done.stderr}"
        elif language == "ron":
            assert mnsim.run(mnsim.Case.parse(block), draft=True, quiet=True).steady
        elif language == "csv":
            Path(file).write_text(block)
        elif language == "python":
            exec(block, names)


def test_every_link_leads_somewhere():
    for page in MANUAL:
        for file, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", page.read_text()):
            target = page.parent / file if file else page
            assert target.exists(), f"{page.name}: {file}"
            if anchor:
                headings = re.findall(r"^#+ (.*)", target.read_text(), re.MULTILINE)
                assert anchor in [re.sub(r"[^\w -]", "", text).lower().replace(" ", "-") for text in headings], (
                    f"{page.name}: {file}#{anchor}"
                )


def script(name):
    command = [sys.executable, ROOT / "python/examples" / name, "--draft"]
    return subprocess.run(command, capture_output=True, text=True, check=True).stdout


def test_the_optimiser_beats_its_start_within_its_limits():
    rows = re.findall(r"^(\w+) +(\S+) +([\d.]+)$", script("best_magnet.py"), re.MULTILINE)
    start, best = ({row[0]: float(row[column]) for row in rows} for column in (1, 2))
    assert best["thruster_efficiency"] > 1.5 * start["thruster_efficiency"]
    assert best["magnet_mass"] <= 0.3 and best["magnet_dipole"] <= 1 < start["magnet_dipole"]


def test_the_fit_finds_the_source_that_made_its_data():
    density, temperature, misfit = (float(number) for number in re.findall(r": (\S+)", script("fit_probe.py")))
    assert density == pytest.approx(6e17, rel=0.08) and temperature == pytest.approx(7.0, rel=0.05) and misfit < 2


def test_the_notebook_runs_in_a_real_kernel(monkeypatch):
    monkeypatch.delitem(os.environ, "MPLBACKEND", raising=False)
    notebook = nbformat.read(ROOT / "python/examples/thruster.ipynb", as_version=4)
    nbclient.NotebookClient(notebook, timeout=300).execute()
    shown = [kind for cell in notebook.cells for output in cell.get("outputs", []) for kind in output.get("data", {})]
    assert shown.count("text/html") == 2 and shown.count("image/png") == 2
