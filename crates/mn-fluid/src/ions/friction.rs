//! Keeps the flux's own diffusion across the field under the physical one.
//!
//! At a jump δn between the two sides of a face, the flux passes c δn/2 as if the ions were free. In a chamber the magnet's
//! friction holds them at the rate ν = eB/mα, and a cell of the width Δ then passes less by the factor 1 + νΔ/2c (Gosse and
//! Toscani, C. R. Math. 334, 337, 2002). So the two sides' ln n are drawn together by that much, where the flow is slow.

use mn_newton::{Graph, Kernel, Real};

use super::State;
use crate::space::Space;

/// ln n on the two sides of a face, from those and the speed through it.
struct Narrowing {
    /// The share of their jump that goes when they are at rest,
    share: f64,
    /// and the speed at which half as much does.
    slow: f64,
}

impl Kernel<3, 2> for Narrowing {
    #[inline(always)]
    fn apply<N: Real>(&self, [left, right, speed]: [N; 3]) -> [N; 2] {
        let shift = (right - left) * (0.5 * self.share) / (speed * speed * self.slow.powi(-2) + 1.0);
        [left + shift, right - shift]
    }
}

/// Narrows the jump between `both` sides of the face that follows one of the chamber's cells.
pub(super) fn narrow_jump(graph: &mut Graph, space: &Space, cell: usize, along: usize, both: &mut [State; 2]) {
    let (Some(chamber), rules) = (space.setup.chamber(), space.rules()) else { return };
    let gyration = space.field.cells[cell].strength() * space.charge_to_mass() / space.reference.speed;
    let turn = 0.5 * gyration * space.mesh.width(space.mesh.places[cell], along);
    let held =
        space.field.normal(cell)[along].powi(2) * turn / (turn + chamber.anomalous_transport + f64::MIN_POSITIVE);
    let kernel = Narrowing { share: held * (1.0 - rules.least_jump), slow: rules.slow };
    [both[0][0], both[1][0]] = graph.add(kernel, [both[0][0], both[1][0], both[0][1 + along].held()]);
}
