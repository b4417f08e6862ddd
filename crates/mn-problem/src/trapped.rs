//! An estimate of the electrons in a tube, and of how soon collisions renew those that its far plume traps.

use mn_collisions::Collisions;
use mn_geometry::Grid;

use crate::physics::Physics;

/// Electrons that fill the speeds up to an energy evenly have this share of it as their temperature.
const FILLED: f64 = 0.4;

/// About the density where the field is `b`. The ions' speed trebles as it falls a thousandfold.
fn density(physics: &Physics, b: f64) -> f64 {
    physics.guess.density * b.min(1.0).powf(1.15)
}

/// The rate of all the collisions in a `cell`, at a `temperature`.
pub(crate) fn collision_rate(physics: &Physics, grid: &Grid, cell: usize, temperature: f64) -> f64 {
    let rate = |collisions: &Collisions| {
        collisions.thermal_rate(density(physics, grid.cell_b(cell)), temperature, collisions.gas_density(grid, cell))
    };
    physics.collisions.as_ref().map_or(0.0, rate)
}

/// The x = −φ_∞ at which the electrons that escape, (1 + x) e^{−x} of their flux, balance the ions.
pub(crate) fn barrier(physics: &Physics) -> f64 {
    let escaping = physics.ions.flux() / (physics.guess.density * mn_boundaries::Maxwellian::ELECTRONS.flux());
    mn_gas::escape_barrier(escaping)
}

/// The rate at which collisions renew the trapped electrons of the tube's far half, for each cell that a thermal one passes.
///
/// Small deflections, and collisions that cost energy, change a trapped orbit wherever they strike. An atom's elastic
/// collision is one large turn at the same energy, which only swaps a trapped orbit for another, unless it ends in the
/// narrow cone of those that reach the source. So it counts by that cone's share of the tube's orbits, unless it counts
/// `in_full`.
pub(crate) fn renewal_rate(physics: &Physics, grid: &Grid, in_full: bool) -> f64 {
    let (cells, barrier) = (grid.cells(), barrier(physics));
    // Electrons that fill the speeds up to the escape energy Δ evenly have the density ¾ Δ^(3/2) e^(−x).
    let escape = |cell: usize| (density(physics, grid.cell_b(cell)) * barrier.exp() / 0.75).powf(2.0 / 3.0);
    // Those that pass through keep the temperature above a tenth.
    let temperature = |cell: usize| (FILLED * escape(cell)).clamp(0.1, 1.0);
    let elastic = |cell: usize| {
        let gas = physics.collisions.as_ref().and_then(|collisions| collisions.gas.as_ref()).filter(|_| !in_full);
        gas.map_or(0.0, |gas| gas.density(grid, cell, gas.flux) * gas.elastic_rate(temperature(cell)))
    };

    let far = grid.nearest_node(grid.z()[0] + 0.5 * grid.length()).min(cells - 1)..cells;
    let others = |cell| (collision_rate(physics, grid, cell, temperature(cell)) - elastic(cell)) * grid.width(cell);
    let others = far.clone().map(others).sum::<f64>() / far.len() as f64;

    let kinetic = |cell: usize| escape(cell).clamp(0.1 / FILLED, barrier.max(1.0));
    let orbits = |cell: usize| kinetic(cell).sqrt() / grid.cell_b(cell);
    let cone = |cell: usize| 1.0 - (1.0 - grid.cell_b(cell) * barrier / kinetic(cell)).max(0.0).sqrt();
    let into_cone: f64 = (0..cells).map(|cell| elastic(cell) * grid.width(cell) * orbits(cell) * cone(cell)).sum();
    others + into_cone / (0..cells).map(orbits).sum::<f64>()
}
