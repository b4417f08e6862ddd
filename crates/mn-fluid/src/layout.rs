//! The unknowns: which a cell has, their units, and how far one step may move them.

use std::ops::Range;

use mn_geometry::mesh::Mesh;
use mn_newton::Node;

/// The units of the equations. Lengths stay in metres.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Reference {
    pub(crate) density: f64,
    pub(crate) temperature: f64,
    /// √(T/m).
    pub(crate) speed: f64,
    /// a².
    pub(crate) area: f64,
    pub(crate) gas_density: f64,
}

impl Reference {
    /// That of a flux of particles.
    pub(crate) fn flux(&self) -> f64 {
        self.density * self.speed
    }
}

/// A cell's unknowns, in their order. Each has one equation. The plume's cells have only the ions', which are the first four.
///
/// The last three are what their stiffest terms are linear in, since those would magnify any bend.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Unknown {
    /// ln n.
    Density,
    /// The velocity along z, r and θ.
    Axial,
    Radial,
    Swirl,
    /// ln T_e.
    Temperature,
    /// The current's stream function χ at the cell's outer, downstream corner.
    Stream,
    /// A change of n_n, which only the preconditioner has.
    Gas,
}

/// How far one step of Newton's method may move an unknown.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Limit {
    /// Its exponential may fall and rise by these factors, and moves as the step says, since the equations are nearly linear in that.
    Factors([f64; 2]),
    /// It may change by this much.
    Change(f64),
    /// Diffusion ties it to all the other cells. So the whole step is cut until it changes by no more than this.
    Shared(f64),
    None,
}

/// What is known of an unknown.
pub(crate) struct Description {
    /// What its equation balances.
    pub(crate) balance: &'static str,
    /// Its unit in SI,
    pub(crate) unit: fn(&Reference) -> f64,
    /// and whether it is the logarithm of a number of those.
    pub(crate) is_logarithm: bool,
    pub(crate) limit: Limit,
}

impl Unknown {
    const ALL: [Self; 7] =
        [Self::Density, Self::Axial, Self::Radial, Self::Swirl, Self::Temperature, Self::Stream, Self::Gas];
    pub(crate) const OF_IONS: [Self; 4] = [Self::Density, Self::Axial, Self::Radial, Self::Swirl];

    pub(crate) fn description(self) -> Description {
        let of = |balance, unit, is_logarithm, limit| Description { balance, unit, is_logarithm, limit };
        let momentum = |balance| of(balance, |own| own.speed, false, Limit::Change(0.7));
        match self {
            Self::Density => of("ions", |own| own.density, true, Limit::Factors([0.3, 10.0])),
            Self::Axial => momentum("axial momentum"),
            Self::Radial => momentum("radial momentum"),
            Self::Swirl => momentum("swirl"),
            Self::Temperature => of("heat", |own| own.temperature, true, Limit::Shared(0.4)),
            Self::Stream => of("current", |own| own.flux() * own.area, false, Limit::None),
            Self::Gas => of("gas", |own| own.gas_density, false, Limit::Change(0.0)),
        }
    }

    /// What a `value` of it in the `old` units is in the `new`.
    pub(crate) fn converted(self, value: f64, old: &Reference, new: &Reference) -> f64 {
        let Description { unit, is_logarithm, .. } = self.description();
        let ratio = unit(old) / unit(new);
        if is_logarithm { value + ratio.ln() } else { value * ratio }
    }
}

/// Where each unknown of a mesh stands in the vector of all: cell by cell, the chamber's first.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Layout {
    in_chamber: usize,
    cells: usize,
}

impl Layout {
    pub(crate) fn of(mesh: &Mesh) -> Self {
        Self { in_chamber: mesh.chamber().len(), cells: mesh.places.len() }
    }

    fn first(self, cell: usize) -> usize {
        Unknown::OF_IONS.len() * cell + (Unknown::ALL.len() - Unknown::OF_IONS.len()) * cell.min(self.in_chamber)
    }

    pub(crate) fn count(self) -> usize {
        self.first(self.cells)
    }

    /// The place of an `unknown` that a `cell` has.
    pub(crate) fn row(self, cell: usize, unknown: Unknown) -> usize {
        debug_assert!(self.has(cell, unknown));
        self.first(cell) + unknown as usize
    }

    pub(crate) fn node(self, cell: usize, unknown: Unknown) -> Node {
        Node::unknown(self.row(cell, unknown))
    }

    pub(crate) fn has(self, cell: usize, unknown: Unknown) -> bool {
        cell < self.in_chamber || Unknown::OF_IONS.contains(&unknown)
    }

    /// The cell and the kind of each unknown, in their order.
    pub(crate) fn all(self) -> impl Iterator<Item = (usize, Unknown)> {
        let of_cell =
            move |cell| Unknown::ALL[..self.first(cell + 1) - self.first(cell)].iter().map(move |&own| (cell, own));
        (0..self.cells).flat_map(of_cell)
    }

    /// The places of a `cell`'s unknowns: its ions', and the rest.
    pub(crate) fn groups(self, cell: usize) -> [Range<usize>; 2] {
        let [first, end] = [self.first(cell), self.first(cell + 1)];
        [first..first + Unknown::OF_IONS.len(), first + Unknown::OF_IONS.len()..end]
    }
}
