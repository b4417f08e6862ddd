"""The flow at any place, its slopes, and the best design."""

import json

import numpy as np
import pint
import pytest

import mnsim

COARSE = {"axisymmetric.kinetic": False, "axisymmetric.refinement": 0.25, "axisymmetric.band": False}
FLOW = {"thruster.flow": ("0.05 mg/s", "0.4 mg/s")}


@pytest.fixture
def small(repository):
    return mnsim.Case.load(repository / "tests/small.ron").set(COARSE)


def test_the_flux_through_a_hemisphere_is_the_probes_current(small):
    run = mnsim.run(small.set({"axisymmetric.refinement": 1}), sensitivities=["thruster.power"], quiet=True)
    angles, distance = np.linspace(0, np.pi / 2, 400, endpoint=False) + np.pi / 1600, run.dataset.probe_distance.item()
    there = run.at(z=distance * np.cos(angles), r=distance * np.sin(angles))
    outward = there.ion_flux_z * np.cos(angles) + there.ion_flux_r * np.sin(angles)
    ions = float((outward * 2 * np.pi * distance**2 * np.sin(angles)).mean()) * np.pi / 2
    # The rest ends on the plate. A probe's scan is scaled to what the cells' faces pass.
    scan = run.dataset.ion_current_density * np.sin(np.radians(run.dataset.angle)) * 2 * np.pi * distance**2
    assert 1.602e-19 * ions == pytest.approx(np.radians(float(scan.integrate("angle"))), rel=0.02)
    on_axis = run.at(z=100 * distance * pint.UnitRegistry().cm)
    assert float(on_axis.ion_energy) == pytest.approx(run.results["probe_ion_energy"].value, rel=0.002)
    assert on_axis.u_r == 0

    cell = run.dataset.isel(z_2d=3, r_2d=2)
    inside, outside = (
        [float(own) for own in run.at(z, r).n] for z, r in [([cell.z_2d], [cell.r_2d]), ([-1e-3, -1, 1e4], [0.5, 0, 0])]
    )
    assert inside == pytest.approx([cell.n_2d.item()]) and np.isnan(outside).all()
    beside_walls = run.at(z=[-1e-9, 1e-9, 1e-9], r=run.dataset.wall_corner.item() * np.array([0.9999, 0.9999, 1.0001]))
    assert np.isfinite(beside_walls.n).all()
    with pytest.raises(mnsim.CaseError, match="negative"):
        run.at(0.1, -0.1)
    assert (
        list(run.sensitivities.columns) == ["thruster.power"] and run.sensitivities.loc["thrust", "thruster.power"] > 0
    )


def test_a_tables_field_is_refused_or_warned_of_where_it_is_not_known(small):
    z = np.linspace(-0.05, 0.3, 200)
    case = small.set({"magnet": (z, 0.05 * (1 + (z / 0.03) ** 2) ** -1.5)})
    assert case.field(z="3 cm").B_z == pytest.approx(0.05 / 8**0.5, rel=0.01)
    assert "magnet_dipole" not in case.check().figures
    with pytest.warns(UserWarning, match="only in the chamber"):
        case.field(z=-0.2)
    with pytest.raises(mnsim.CaseError, match="only on the axis"):
        case.set({"axisymmetric": None}).field(z=0.03)


def test_the_optimum_of_one_key_is_a_sweeps_and_the_same_call_goes_on():
    case = mnsim.Case.example("cubesat").set(COARSE)

    def search(**more):
        return mnsim.optimise(case, maximise="thruster_efficiency", free=FLOW, out="a", quiet=True, **more)

    best = search()
    flow = best.table.loc["thruster.flow", "optimum"]
    swept = mnsim.sweep(best.case, {"thruster.flow": [0.97 * flow, flow, 1.03 * flow]}, quiet=True)
    assert swept["thruster_efficiency"].idxmax() == 1 and best.converged
    assert "thrust_low" in best.run.results and len(best.gains) == 3
    assert best.survives == (best.gains["optimum"] > best.gains["start"]).all()

    # What a search leaves when it is killed: some of its lines, and half of the next.
    file = best.folder / "trials.jsonl"
    lines = file.read_text().splitlines(keepends=True)
    file.write_text("".join(lines[:4]) + lines[4][:50])
    with pytest.raises(mnsim.CaseError, match="resume=True"):
        search()
    assert search(resume=True).history.equals(best.history) and file.read_text() == "".join(lines)
    assert json.loads(lines[0])["format"] == 1
    assert [path.parent.name for path in best.folder.rglob("report.html")] == ["optimum"]


def test_it_keeps_its_limits_and_slides_along_what_can_be_built():
    """The thrust wants a wide chamber in a narrow ring, which would cut it."""
    ring = {"inner_radius": "2 cm", "outer_radius": "3 cm", "from": "-2 cm", "to": "0 cm", "remanence": "0.3 T"}
    case = mnsim.Case.example("cubesat").set({"magnet": [ring], **COARSE, "axisymmetric.refinement": 0.5})
    best = mnsim.optimise(
        case,
        minimise=lambda own: own["magnet.0.inner_radius"] - 2 * own["thruster.radius"] - own["thrust"].value,
        free={"magnet.0.inner_radius": ("0.5 cm", "2.5 cm"), "thruster.radius": ("0.8 cm", "2 cm")},
        at_least={"magnet_mass": "330 g"},
        quiet=True,
    )
    bore, radius = best.table["optimum"].iloc[:2]
    assert best.history["objection"].str.contains("cuts the chamber").any()
    assert 0.33 <= best.run.results["magnet_mass"].value < 0.332 and 0 < bore - radius < 1e-4


def test_it_stays_inside_the_models_range(small):
    """Less gas always raises the specific impulse, and T_e with it."""
    best = mnsim.optimise(
        small.set({"axisymmetric.refinement": 0.5}),
        maximise="thruster_specific_impulse",
        free={"thruster.flow": ("0.005 mg/s", "0.4 mg/s")},
        quiet=True,
    )
    assert 24.5 < best.run.results["source_electron_temperature"].value <= 25
    assert not any("eV" in warning for warning in best.run.warnings)


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"maximise": "trust"}, "no result"),
        ({"maximise": "divergence_angle"}, "efficiency_divergence"),
        ({"free": {"thruster.flow": ("1 W", "2 W")}}, "as the key's own value"),
        ({"free": {"thruster.flow": ("0.2 mg/s", "0.1 mg/s")}}, "lower bound"),
        ({"free": {"thruster.flow": "0.2 mg/s"}}, "two bounds"),
        ({"free": {"thruster.flwo": (1, 2)}}, "no number there"),
        ({"at_most": {"magnet_dipole": "1 kg"}}, "not a unit of a magnetic dipole"),
        ({"at_least": {"thrust": "1 N"}}, "no design was found"),
    ],
)
def test_what_cannot_be_searched_for_is_named(small, changes, words):
    with pytest.raises((mnsim.CaseError, mnsim.RunError), match=words):
        mnsim.optimise(small, **{"maximise": "thrust", "free": FLOW, "most_steps": 3, "quiet": True, **changes})
