"""Two dimensions from Python, and against other programs."""

import magpylib
import numpy as np
import pandas as pd
import pytest
from vtkmodules.util.numpy_support import vtk_to_numpy
from vtkmodules.vtkFiltersGeometry import vtkGeometryFilter
from vtkmodules.vtkFiltersModeling import vtkRotationalExtrusionFilter
from vtkmodules.vtkIOXML import vtkXMLUnstructuredGridReader

import mnsim

QUICK = {"axisymmetric.kinetic": False}
SHAPE = {"outer_radius": "5 cm", "from": "-3 cm", "to": "-1 cm"}
RING = {"inner_radius": "3 cm", "remanence": "1 T", **SHAPE}


def gauss(low, high):
    """Points from low to high, with weights whose sum is 1."""
    points, weights = np.polynomial.legendre.leggauss(24)
    return list(zip(low + (high - low) * (points + 1) / 2, weights / 2, strict=True))


def circle(radius, z, current):
    return magpylib.current.Circle(diameter=2 * radius, position=(0, 0, z), current=current)


MAGNETS = {
    "loop": ({"radius": "7 cm", "peak": "500 G"}, lambda: [circle(0.07, 0, 0.14 * 0.05 / magpylib.mu_0)]),
    "coil": (
        [{"radius": "3 cm", "turns": 100, "current": "5 A", **SHAPE}],
        lambda: [circle(r, z, 500 * a * b) for r, a in gauss(0.03, 0.05) for z, b in gauss(-0.03, -0.01)],
    ),
    "ring": (
        [RING],
        lambda: [
            magpylib.magnet.Cylinder(dimension=(width, 0.02), position=(0, 0, -0.02), polarization=(0, 0, sign))
            for width, sign in [(0.1, 1), (0.06, -1)]
        ],
    ),
    # Its magnetisation is that of a sheet of current on each face.
    "radial ring": (
        [{**RING, "magnetisation": "Outward"}],
        lambda: [
            circle(r, z, sign * a * 0.02 / magpylib.mu_0)
            for r, a in gauss(0.03, 0.05)
            for z, sign in [(-0.03, 1), (-0.01, -1)]
        ],
    ),
}


@pytest.mark.parametrize("name", MAGNETS)
def test_a_magnets_field_is_magpylibs(repository, name):
    magnet, sources = MAGNETS[name]
    case = mnsim.Case.load(repository / "tests/plume.ron").set({"magnet": magnet})
    maps = mnsim.run(case, draft=True, quiet=True).dataset.sel(z_2d=slice(0, 0.5), r_2d=slice(0, 0.5))
    z, r = np.meshgrid(maps.z_2d, maps.r_2d, indexing="ij")
    theirs = magpylib.getB(sources(), np.stack([r, 0 * r, z], axis=-1), sumup=True)
    miss = np.hypot(maps.B_r_2d - theirs[..., 0], maps.B_z_2d - theirs[..., 2])
    assert (miss / np.linalg.norm(theirs, axis=-1)).max() < 1e-6


@pytest.mark.parametrize("name", MAGNETS)
def test_its_stray_field_and_its_dipole_are_magpylibs(repository, name):
    magnet, sources = MAGNETS[name]
    case = mnsim.Case.load(repository / "tests/plume.ron").set({"magnet": magnet})
    rng = np.random.default_rng(1)
    z, r = rng.uniform(-0.5, -0.04, (3, 1)), rng.uniform(0, 0.5, 4)
    theirs = magpylib.getB(sources(), np.stack(np.broadcast_arrays(r, 0, z), axis=-1), sumup=True)
    field = case.field(z=z, r=r)
    miss = np.hypot(field.B_z - theirs[..., 2], field.B_r - theirs[..., 0])
    assert (miss / np.linalg.norm(theirs, axis=-1)).max() < 1e-6
    # Far along the axis B is μ₀m/2πz³, and the mean of both sides has no quadrupole.
    far = magpylib.getB(sources(), [(0, 0, 20), (0, 0, -20)], sumup=True)[:, 2].mean()
    assert case.check().figures["magnet_dipole"] == pytest.approx(far * 2 * np.pi * 20**3 / magpylib.mu_0, abs=0.01)


def test_an_outward_ring_has_the_field_of_outward_blocks():
    angles = np.linspace(0, 360, 36, endpoint=False)
    block = {"dimension": (0.03, 0.05, 0.02, -5, 5), "position": (0, 0, -0.02), "polarization": (1, 0, 0)}
    blocks = [magpylib.magnet.CylinderSegment(**block).rotate_from_angax(angle, "z", anchor=0) for angle in angles]
    fields = [magpylib.getB(sources, (0.01, 0, 0.02), sumup=True) for sources in [blocks, MAGNETS["radial ring"][1]()]]
    assert fields[0] == pytest.approx(fields[1], rel=0.01, abs=1e-6)


def test_vtk_finds_the_datasets_values():
    run = mnsim.run(mnsim.Case.example("cubesat").set(QUICK), draft=True, quiet=True)
    reader = vtkXMLUnstructuredGridReader()
    reader.SetFileName(str(run.folder / "fields.vtu"))
    reader.Update()
    grid = reader.GetOutput()
    z, r, _ = vtk_to_numpy(grid.GetPoints().GetData()).T
    assert (r > 0).sum() == run.health["flow_cells"] and grid.GetNumberOfCells() > 0.8 * len(z)
    rows, columns = np.searchsorted(run.dataset.z_2d, z), np.searchsorted(run.dataset.r_2d, r)
    for name in [name for name, variable in run.dataset.items() if variable.dims == ("z_2d", "r_2d")]:
        expected = run.dataset[name].values[rows, columns]
        if name in ("u_r_2d", "B_r_2d", "psi_2d"):
            expected[r == 0] = 0
        np.testing.assert_array_equal(vtk_to_numpy(grid.GetPointData().GetArray(name)), expected)
    assert (vtk_to_numpy(grid.GetPointData().GetArray("n_n_2d")) > 0).all()

    surface, revolved = vtkGeometryFilter(), vtkRotationalExtrusionFilter()
    surface.SetInputData(grid)
    revolved.SetInputConnection(surface.GetOutputPort())
    revolved.SetRotationAxis(1, 0, 0)
    revolved.Update()
    assert revolved.GetOutput().GetBounds() == pytest.approx([z.min(), z.max(), *[-r.max(), r.max()] * 2], rel=1e-5)


def test_check_has_its_figures_and_a_result_or_a_bare_number_sets_a_key():
    case = mnsim.Case.example("cubesat").set(QUICK)
    check = case.check()
    assert f"{100 * check.figures['open_share']:.0f} % of the chamber" in check and check.warnings == []
    assert case.set({"thruster.length": "0.5 cm"}).check().warnings
    results = mnsim.run(case, draft=True, quiet=True).results
    found = {"source.density": results["source_density"], "source.electron_temperature": 7.5}
    figures = mnsim.Case.example("xenon-helicon").set(found).check().figures
    assert figures["source_density"] == pytest.approx(results["source_density"].value)
    assert figures["source_electron_temperature"] == pytest.approx(7.5)


def test_a_fit_takes_a_table_and_bounds():
    case = mnsim.Case.example("ecr").set(QUICK)
    made = mnsim.sweep(case.set({"thruster.coupling": 0.7}), {"wave.power": [20, 40]}, draft=True, quiet=True)
    table = pd.DataFrame({"wave.power (W)": [20, 40], "thrust (N)": made["thrust"], "error (%)": 1.0})
    fit = mnsim.fit(case, table, free={"thruster.coupling": (0.2, None)}, draft=True, quiet=True)
    assert fit.parameters["thruster.coupling"].value == pytest.approx(0.7, rel=0.005) and not fit.warnings
    assert fit.converged and "coupling: 0." in fit.case.text and len(fit.points) == 2
