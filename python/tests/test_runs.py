import json
import os
import signal
import subprocess
import sys
import threading
import time
from pathlib import Path

import pytest
import xarray

import mnsim

HOPELESS = {"numerics.tolerance": 1e-13, "numerics.cells": 3000, "numerics.particles_per_cell": 0.1}


def wait_for(name):
    deadline = time.monotonic() + 120
    while not Path(name).exists():
        assert time.monotonic() < deadline, name
        time.sleep(0.005)


def test_a_run_gives_what_its_files_hold_and_shows_its_progress(tiny, capsys):
    run = mnsim.run(tiny.set({"run.duration": "3 us", "title": "φ <i>"}), out="a", threads=1)
    stored = json.loads(Path("a/summary.json").read_text())
    assert run.results["thrust"] == mnsim.Result(**stored["results"]["thrust"]) == mnsim.open("a").results["thrust"]
    assert (run.steady, run.warnings, run.cost["threads"]) == (stored["steady"], stored["warnings"], 1)
    assert run.dataset.phi.attrs["units"] == "V" and run.table.loc["thrust", "unit"] == "N"
    assert "φ &lt;i&gt;" in run._repr_html_() and "mN" in repr(run)
    assert "thrust" in capsys.readouterr().err
    with xarray.open_dataset("a/result.nc", engine="h5netcdf") as other:
        assert other.attrs["title"] == "φ <i>"


def test_each_case_has_its_own_folder_and_a_named_one_is_guarded(tiny, capsys):
    first, other, again = (mnsim.run(tiny.set({"numerics.seed": seed}), quiet=True) for seed in (1, 2, 1))
    assert first.folder == again.folder != other.folder and first.results == again.results != other.results
    with pytest.raises(mnsim.CaseError, match="already holds a run"):
        mnsim.run(tiny, out=other.folder, quiet=True)
    assert mnsim.run(tiny, out=other.folder, force=True, quiet=True).results == first.results
    assert capsys.readouterr().err == ""


def test_a_failed_run_raises_and_a_failed_point_warns(tiny):
    with pytest.raises(mnsim.RunError, match="did not converge"):
        mnsim.run(tiny.set({**HOPELESS, "source.density": "1e22 m^-3"}))
    with pytest.warns(UserWarning, match="1 of 1 points failed"):
        assert list(mnsim.sweep(tiny.set(HOPELESS), {"source.density": ["1e22 m^-3"]}).status) == ["failed"]


def test_a_sweep_is_a_table_of_single_runs(tiny):
    table = mnsim.sweep(tiny, {"wave.power": ["0 W", "10 W"], "title": ["a, b"]})
    assert list(table["wave.power_si"]) == [0.0, 10.0]
    assert table["thrust"][1] == pytest.approx(mnsim.run(tiny).results["thrust"].value, rel=1e-12)


def test_ctrl_c_leaves_a_checkpoint_to_go_on_from(tiny):
    def interrupt():
        wait_for("cut/case.ron")
        os.kill(os.getpid(), signal.SIGINT)

    case = tiny.set({"run.duration": "5 us"})
    # A test that is started in the background would otherwise ignore the signal.
    signal.signal(signal.SIGINT, signal.default_int_handler)
    threading.Thread(target=interrupt, daemon=True).start()
    with pytest.raises(KeyboardInterrupt):
        mnsim.run(case, out="cut")
    assert mnsim.open("cut").status == "interrupted"
    assert mnsim.run(case, out="cut", resume=True).results == mnsim.run(case).results


def test_a_run_of_the_first_format_opens(repository):
    assert mnsim.open(repository / "tests/fixtures/format-1").dataset.sizes["z"] == 8


@pytest.mark.parametrize("number", [signal.SIGTERM, signal.SIGHUP, signal.SIGKILL])
def test_a_run_stops_with_a_checkpoint_when_its_python_is_ended(repository, number):
    script = "import mnsim, sys; mnsim.run(mnsim.Case.load(sys.argv[1]).set({'run.duration': '1 ms'}), out='a')"
    with subprocess.Popen([sys.executable, "-c", script, repository / "tests/tiny.ron"]) as python:
        wait_for("a/case.ron")
        python.send_signal(number if signal.getsignal(signal.SIGHUP) == signal.SIG_DFL else signal.SIGTERM)
    wait_for("a/summary.json")
    assert mnsim.open("a").status == "interrupted" and Path("a/checkpoint.nc").exists()
