//! The potential's relaxation, and φ_∞.
//!
//! R is Gauss's residual at every node, with no field beyond the ends, and Q is the ions' charge:
//!
//! ```text
//! P = diag(Q/T_e) − the Gauss operator with ε + ℓ² Q̄/T_e in place of ε
//! g = P⁻¹R        φ_i += α (g_i − g_0)
//! ```
//!
//! The first term is the response of Boltzmann electrons, and the added permittivity smooths their noise over ℓ
//! cells. T_e is the lesser of the local temperature and T∥, so that a cold far plume gets no more noise than it can bear.
//! φ_D needs no controller, and nor does n_e*, which follows from the electrons' weight.

use mn_boundaries::ControlValues;
use mn_geometry::Grid;
use mn_problem::Relaxation;

use crate::rays::IonFlow;
use crate::tridiagonal;

/// The temperature in P is at least this, so that a cell with few electrons still relaxes.
const COLDEST: f64 = 0.05;
/// The density of slow ions answers to the slope of φ ahead of them, and would make short waves grow if P did not
/// hold that too. It is their share of the density, times the slope's relative change over this many ℓ.
const SLOW_REACH: f64 = 3.0;
/// φ_∞ moves at this share of the fields' rate. Escapes are rare, so its error is the noisiest.
const STEERING: f64 = 0.5;
/// The mean of R/Q is over this many relaxation times.
const IMBALANCE_MEMORY: f64 = 30.0;
/// An escaping flux counts as at most this many times the ions'.
const LARGEST_EXCESS: f64 = 20.0;

#[derive(Clone, Debug)]
pub(crate) struct Potential {
    /// On the nodes.
    pub(crate) phi: Vec<f64>,
    pub(crate) phi_infinity: f64,
    /// The running mean of R/Q on the nodes, which alone shows a potential that is wrong in its detail.
    pub(crate) imbalance: Vec<f64>,
}

/// dz/dζ at a node, by which a density becomes a node's charge.
pub(crate) fn clock(grid: &Grid, node: usize) -> f64 {
    0.5 * (grid.width(node.saturating_sub(1)) + grid.width(node.min(grid.cells() - 1)))
}

fn permittance(grid: &Grid, cell: usize) -> f64 {
    1.0 / (grid.cell_b(cell) * grid.width(cell))
}

impl Potential {
    pub(crate) fn controls(&self, source_density: f64) -> ControlValues {
        ControlValues::new(source_density, self.phi[self.phi.len() - 1], self.phi_infinity)
    }

    /// The Gauss operator at a node.
    fn bend(&self, grid: &Grid, node: usize) -> f64 {
        let displacement = |cell: usize| permittance(grid, cell) * (self.phi[cell + 1] - self.phi[cell]);
        let after = if node < grid.cells() { displacement(node) } else { 0.0 };
        after - if node > 0 { displacement(node - 1) } else { 0.0 }
    }

    /// The electrons, in all, that Gauss's law asks for.
    pub(crate) fn electrons_wanted(&self, grid: &Grid, ions: &IonFlow) -> f64 {
        (0..grid.nodes()).map(|node| ions.charge[node] + self.bend(grid, node) / clock(grid, node)).sum()
    }

    /// Moves φ for a cycle, given the electrons' `charge` on the nodes and their `temperature` in the cells.
    pub(crate) fn relax(
        &mut self,
        grid: &Grid,
        ions: &IonFlow,
        charge: &[f64],
        temperature: &[f64],
        numerics: Relaxation,
    ) {
        let share = numerics.share();
        let last = grid.cells();
        let residual = |node| self.bend(grid, node) + clock(grid, node) * (ions.charge[node] + charge[node]);
        let mut correction: Vec<f64> = (0..=last).map(residual).collect();
        let ion_charge = |node: usize| clock(grid, node) * ions.charge[node];
        for (node, mean) in self.imbalance.iter_mut().enumerate() {
            *mean += share / IMBALANCE_MEMORY
                * ((correction[node] / ion_charge(node).max(f64::MIN_POSITIVE)).clamp(-1.0, 1.0) - *mean);
        }
        let response = |node: usize| ion_charge(node) / temperature[node.min(last - 1)].max(COLDEST);
        let coupling = |cell: usize| {
            let both =
                permittance(grid, cell) + 0.5 * numerics.smoothing.powi(2) * (response(cell) + response(cell + 1));
            let slow = ions
                .exchanges
                .get(cell)
                .map_or(0.0, |exchange| exchange.slow / ions.moments[cell][0].max(f64::MIN_POSITIVE));
            [both + SLOW_REACH * numerics.smoothing * slow * response(cell), both]
        };
        tridiagonal::solve(response, coupling, &mut correction);
        self.phi.iter_mut().zip(&correction).for_each(|(phi, own)| *phi += share * (own - correction[0]));
    }

    /// Moves φ_∞ by a `share` of the way to equal flows of ions and electrons through D.
    pub(crate) fn steer(&mut self, numerics: Relaxation, share: f64, [ions, electrons]: [f64; 2]) {
        // A wave deepens the well in proportion to the electrons' energies, and φ_∞ must move as much further.
        let energy = (-self.phi_infinity / numerics.barrier).max(1.0);
        let error = 1.0 - (electrons / ions).min(LARGEST_EXCESS);
        self.phi_infinity = (self.phi_infinity + STEERING * share * energy * error).min(self.phi[self.phi.len() - 1]);
    }
}
