import pickle

import astropy.table
import astropy.units
import numpy as np
import pint
import pytest
import xarray

import mnsim

units = pint.UnitRegistry()
KEYS = {
    "magnet": {"Loop": {"radius": "1.2 cm", "peak": "570 G"}},
    "domain": {"from": "-0.6 cm", "to": "3.4 cm", "throat_area": "1 cm2"},
    "source": {
        "ion": {"MassRatio": 100},
        "density": "1e18 m^-3",
        "electron_temperature": "10 eV",
        "ion_temperature": "10 eV",
    },
    "wave": {"frequency": "160 MHz", "power": "10 W", "drive": "Absorbed"},
    "numerics": {"cells": np.int64(32), "particles_per_cell": 60, "time_step": "0.4 ns"},
    "run": {"duration": "0.3 us", "average_last": "0.12 us"},
    "title": "Tiny",
}


def test_a_dict_a_text_and_a_file_give_one_case(tiny):
    assert mnsim.Case.from_dict(KEYS).text == tiny.text == mnsim.Case.parse(tiny.text).text


def test_a_change_makes_a_new_case_and_none_removes_a_key(tiny):
    changed = tiny.set({"wave": None, "title": 'a <b>, "c"', "source.ion": "Argon"})
    assert "wave" not in changed.text and "Argon" in changed.text and "wave" in tiny.text
    assert "&lt;b&gt;" in changed._repr_html_()


def test_pint_quantities_mean_what_their_texts_do(tiny):
    given = {
        "magnet.radius": 12 * units.mm,
        "magnet.peak": 0.57 * units.kilogauss,
        "source.density": 1e12 / units.cm**3,
        "source.electron_temperature": 10 * units.eV,
        "wave.frequency": 0.16 * units.GHz,
        "domain.throat_area": 100 * units.mm**2,
    }
    assert tiny.set(given).check() == tiny.check()
    with pytest.raises(mnsim.CaseError, match="not a unit of a length"):
        tiny.set({"magnet.radius": 1 * units.W})
    with pytest.raises(mnsim.CaseError, match="angle"):
        tiny.set({"wave.frequency": 1e9 * units("rad/s")})


def test_arrays_are_a_field_table(tiny):
    z = np.linspace(-0.01, 0.04, 101)
    field = 0.057 * (1 + (z / 0.012) ** 2) ** -1.5
    forms = [(z, field), np.c_[z, field], mnsim.FieldTable(1e3 * z * units.mm, 1e4 * field * units.gauss)]
    cases = [tiny.set({"magnet": form}) for form in forms] + [mnsim.Case.from_dict({**KEYS, "magnet": (z, field)})]
    assert all("101 rows from z = -1 cm to 4 cm, with a peak of 570 G" in case.check() for case in cases)
    run = mnsim.run(pickle.loads(pickle.dumps(cases[0])), quiet=True)
    np.testing.assert_allclose(run.dataset.B, mnsim.run(tiny, quiet=True).dataset.B, rtol=1e-3)
    assert "570 G" in run.case.check()


def test_the_example_with_a_table_brings_it_along():
    assert "rows from z" in mnsim.Case.example("argon-table").check()


def test_bad_input_raises_the_command_lines_message(tiny):
    for call, message in [
        (lambda: tiny.set({"wave.powr": "1 W"}), "Did you mean `power`"),
        (lambda: tiny.set({"wave.frequency": 5}), "has no unit"),
        (lambda: mnsim.Case.parse("Case("), "case.ron:"),
        (lambda: mnsim.Case.load("absent.ron"), "cannot read the case file"),
        (lambda: mnsim.Case.example("nothing"), "no example called"),
        (lambda: mnsim.open("."), "Name a run's folder"),
        (lambda: mnsim.sweep(tiny, {"wave.power": "1 W"}), "list of values"),
    ]:
        with pytest.raises(mnsim.CaseError, match=message):
            call()


def test_arrays_keep_their_units_and_lose_their_masked_rows(tiny):
    z = np.linspace(-1.0, 4.0, 101)
    field = 570 * (1 + (z / 1.2) ** 2) ** -1.5
    forms = [
        (z * astropy.units.cm, field * astropy.units.G),
        (xarray.DataArray(z, attrs={"units": "cm"}), xarray.DataArray(0.1 * field, attrs={"units": "mT"})),
        (xarray.DataArray(z * units.cm), [value * units.gauss for value in field]),
        (astropy.table.Column(z, unit="cm"), astropy.table.MaskedColumn(field, unit="G")),
    ]
    for form in forms:
        assert "101 rows from z = -1 cm to 4 cm, with a peak of 570 G" in tiny.set({"magnet": form}).check()
    spoilt = np.ma.masked_greater(np.where(np.arange(101) == 50, 9.0, 1e-4 * field), 1.0)
    assert "100 rows from z = -1 cm to 4 cm, with a peak of 570 G" in tiny.set({"magnet": (z / 100, spoilt)}).check()
    with pytest.raises(mnsim.CaseError, match="not a unit of a length"):
        tiny.set({"magnet": (z * astropy.units.s, field * astropy.units.G)})
    assert tiny.set({"magnet.radius": 12 * astropy.units.mm}).check() == tiny.check()


def test_turns_are_counted_and_flows_and_seeds_are_kept_whole(tiny):
    def coil(turns, current):
        part = {"radius": "1 cm", "from": "-1 mm", "to": "1 mm", "turns": turns, "current": current}
        return tiny.set({"magnet": [part]}).check()

    assert coil(600 * units.turn, "1.5 A") == coil(600, 1.5 * units.A * units.turn) == coil(600, "1.5 A")
    assert tiny.set({"wave.frequency": 160e6 * units.cycle / units.s}).check() == tiny.check()
    with pytest.raises(mnsim.CaseError, match="angle"):
        coil(600 * units.rad, "1.5 A")
    assert '"25 sccm"' in mnsim.Case.example("helicon-thruster").set({"thruster.flow": 0.025 * units.slpm}).text
    assert "9876543210987654321" in tiny.set({"numerics.seed": 9876543210987654321}).text
