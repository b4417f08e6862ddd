//! The unknowns, as the solver holds them and as the equations read them.

use std::ops::Range;

use crate::mesh::Mesh;

/// Every cell has the first four unknowns, and the chamber's have the rest too. Each has the equation of its number.
///
/// They are of order one: ln n, the velocity along z, r and θ, ln T_e, the current's stream function at the cell's outer,
/// downstream corner, and n_n, all in the units of [`Scales`]. The last three are what their stiffest terms are linear in,
/// since those would magnify any bend.
pub(crate) const DENSITY: usize = 0;
pub(crate) const VELOCITY: usize = 1;
pub(crate) const TEMPERATURE: usize = 4;
pub(crate) const STREAM: usize = 5;
pub(crate) const GAS: usize = 6;
pub(crate) const IN_PLUME: usize = 4;
pub(crate) const IN_CHAMBER: usize = 7;

/// The sizes that a flow is expected to have. Its solution does not depend on them.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Scales {
    pub(crate) density: f64,
    pub(crate) temperature: f64,
    /// √(T/m).
    pub(crate) speed: f64,
    /// n √(T/m) a².
    pub(crate) stream: f64,
    pub(crate) gas_density: f64,
}

/// The places of a cell's unknowns.
#[inline]
pub(crate) fn unknowns(mesh: &Mesh, cell: usize) -> Range<usize> {
    let first = |cell: usize| IN_PLUME * cell + (IN_CHAMBER - IN_PLUME) * cell.min(mesh.chamber().end);
    first(cell)..first(cell + 1)
}

pub(crate) fn count(mesh: &Mesh) -> usize {
    unknowns(mesh, mesh.places.len() - 1).end
}

/// The plasma at one place.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Plasma {
    /// n.
    pub(crate) density: f64,
    /// Along z, r and θ.
    pub(crate) velocity: [f64; 3],
    /// T_e.
    pub(crate) temperature: f64,
    /// ln n and ln T_e, in [`Scales`].
    pub(crate) log_density: f64,
    pub(crate) log_temperature: f64,
}

impl Plasma {
    /// Of a cell's `own` unknowns, and its ln T_e: an unknown too in the chamber, and in the plume a function of n.
    #[inline]
    pub(crate) fn new(own: &[f64], log_temperature: f64, scales: &Scales) -> Self {
        Self {
            density: scales.density * own[DENSITY].exp(),
            velocity: [0, 1, 2].map(|part| scales.speed * own[VELOCITY + part]),
            temperature: scales.temperature * log_temperature.exp(),
            log_density: own[DENSITY],
            log_temperature,
        }
    }
}
