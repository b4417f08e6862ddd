//! The state on each side of each cell. It is linear in ln n, u and ln T_e, so no density is ever negative.

use std::array::from_fn;

use mn_geometry::mesh::{R, Z};
use mn_newton::{Graph, Kernel, Node, Real};

use super::State;
use crate::space::Space;

/// The order of accuracy. The first has no wiggles, so it finds its way from a rough start.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Order {
    First,
    Second,
}

/// The share of its slopes that a cell keeps, from its ln n and that of the four around it.
struct SlopeShare {
    /// The density at which half is lost,
    thin: f64,
    /// the difference of ln n in each direction at which half is,
    steepest: f64,
    /// and the share that it keeps at best.
    most: f64,
}

impl Kernel<5, 1> for SlopeShare {
    #[inline(always)]
    fn apply<N: Real>(&self, [own, around @ ..]: [N; 5]) -> [N; 1] {
        let squares = around.into_iter().map(|other| (other - own) * (other - own)).fold(N::zero(), N::add);
        let steepness = squares * (0.5 / (self.steepest * self.steepest));
        [(((-own).exp() * self.thin + 1.0) * (steepness * steepness + 1.0)).recip() * self.most]
    }
}

/// A quantity at a face, by van Albada's limiter. It takes the values behind the cell, in it and beyond the face, and the
/// cell's share of its slope.
struct Extrapolation {
    /// The square of a difference that is too small to limit.
    smooth: f64,
}

impl Kernel<4, 1> for Extrapolation {
    #[inline(always)]
    fn apply<N: Real>(&self, [behind, own, beyond, share]: [N; 4]) -> [N; 1] {
        let [a, b] = [own - behind, beyond - own];
        let [aa, bb] = [a * a + self.smooth, b * b + self.smooth];
        [own + share * (a * bb + b * aa) / (aa + bb) * 0.5]
    }
}

/// The states before and after a `cell`. Across the axis it is mirrored, and into a wall it goes on as it came.
fn neighbours(graph: &mut Graph, space: &Space, states: &[State], cell: usize, along: usize) -> [State; 2] {
    let own = states[cell];
    let mut continued = |other: usize| from_fn(|part| graph.sum(0.0, &[(2.0, own[part]), (-1.0, states[other][part])]));
    let [before, after] = space.mesh.neighbours(space.mesh.places[cell], along);
    let after_state = after.map(|after| states[after]).or_else(|| before.map(&mut continued)).unwrap_or(own);
    let before_state = match before {
        Some(before) => states[before],
        None if along == Z => after.map_or(own, continued),
        None => from_fn(|part| graph.sum(0.0, &[([1.0, 1.0, -1.0, -1.0, 1.0][part], own[part])])),
    };
    [before_state, after_state]
}

/// For each cell, along z and along r, the state at its lower and its upper face.
///
/// The preconditioner sees only the difference across the face, so that it couples no more than neighbours.
pub(super) fn at_faces(graph: &mut Graph, space: &Space, states: &[State], order: Order) -> Vec<[[State; 2]; 2]> {
    let (mesh, rules) = (&space.mesh, space.rules());
    if order == Order::First {
        return states.iter().map(|&state| [[state; 2]; 2]).collect();
    }
    let cells = || 0..states.len();
    let around: Vec<[[State; 2]; 2]> =
        cells().map(|cell| [Z, R].map(|along| neighbours(graph, space, states, cell, along))).collect();
    let share = |cell: usize| {
        let place = mesh.places[cell];
        let most = 1.0 / (1.0 + space.flatness(place).powi(2));
        let kernel = SlopeShare { thin: rules.thin * space.even_density(place), steepest: rules.steepest, most };
        let [[a, b], [c, d]] = [Z, R].map(|along| mesh.neighbours(place, along).map(|other| other.unwrap_or(cell)));
        graph.add(kernel, [cell, a, b, c, d].map(|own| states[own][0].held()))[0]
    };
    let shares: Vec<Node> = cells().map(share).collect();
    let mut at_face = |cell: usize, behind: State, beyond: State| -> State {
        let smooth = if mesh.chamber().contains(&cell) { rules.smooth_in_chamber } else { rules.smooth_in_plume };
        from_fn(|part| {
            let (own, kernel) = (states[cell][part], Extrapolation { smooth: smooth * smooth });
            graph.add(kernel, [behind[part].moving_with(own), own, beyond[part], shares[cell]])[0]
        })
    };
    let both =
        |cell: usize| around[cell].map(|[before, after]| [at_face(cell, after, before), at_face(cell, before, after)]);
    cells().map(both).collect()
}
