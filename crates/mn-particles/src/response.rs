//! The particles' linear response to the potentials, for the preconditioner.
//!
//! Along a free flight from s to e,
//!
//! ```text
//! −∂Q_i/∂φ_j = Σ (q²w/m)(τ²/2) S_i′(ζ_e) [S_j(ζ_e) − S_j(ζ_s)] / (Δz z′(ζ_e))
//! −∂K_i/∂ψ_i = Q_i r b_i / (1 + iΔt r B_U b_i/2)
//! ```

use mn_fields::{FieldStep, Response};
use mn_geometry::{Grid, Shape, Topology};
use num_complex::Complex64;

use crate::{Particle, Plasma, threads};

/// The band holds the flights of particles up to this many times √(T_e/m).
const FASTEST: f64 = 4.0;
/// The band's greatest reach, in cells, which bounds the cost of factorising it.
const WIDEST: usize = 24;
/// Parts that are summed in parallel. Each needs a band of its own.
const PARTS: usize = 4;
/// One particle in this many stands for its species. The ions' response is a hundredth of the electrons'.
const STRIDE: [usize; 2] = [4, 1];
/// A shorter flight, in cells, is stretched to this, so that the difference quotient keeps its digits.
const SHORTEST: f64 = 1e-3;

impl Plasma {
    /// The response over `step` of a species' particles that are in the tube or entering it, summed over the team.
    /// `charges` is its Q at the start of the step.
    pub fn response(&self, index: usize, step: &FieldStep, charges: &[f64]) -> Response {
        let grid = &self.grid;
        let dt = step.dt();
        let store = &self.stores[index];
        let species = &self.species[index];
        let stride = STRIDE[index];
        let reach = ((FASTEST * dt / (species.mass.sqrt() * grid.width(0))).ceil() as usize).clamp(1, WIDEST) + 3;
        let strength = species.charge.powi(2) * species.weight / species.mass * stride as f64;
        let part = |part: usize| {
            let mut response = Response::zero(grid, reach);
            for place in (store.len() * part / PARTS..store.len() * (part + 1) / PARTS).step_by(stride) {
                add_flight(&mut response, grid, reach, store.get(place), store.shares().of(place) * dt, strength);
            }
            response
        };
        let mut parts = threads::map(0..PARTS, part);
        let mut response = parts.remove(0);
        parts.iter().for_each(|part| response.combine(1.0, 1.0, part));
        self.team.sum(response.band_mut());

        let r = self.coupling(index, dt);
        for (node, (charge, b)) in charges.iter().zip(grid.b()).enumerate() {
            let inertia = Complex64::new(1.0, 0.5 * dt * r.gyration * b);
            response.add_current(node, (charge * species.speed_scale * r.wave * b).max(0.0) / inertia);
        }
        response
    }
}

/// A flight that is too long for the band is shortened, which leaves the response to smooth potentials as it is.
#[inline]
fn add_flight(response: &mut Response, grid: &Grid, reach: usize, particle: Particle, tau: f64, strength: f64) {
    let last = grid.cells() as f64;
    let longest = (reach - 3) as f64;
    let z_slope = |zeta: f64| grid.map_slope(1.0 - zeta / last);
    let start_slope = z_slope(particle.zeta);
    let flight = (tau * particle.v / start_slope).abs().clamp(SHORTEST, longest).copysign(particle.v);
    let unfolded = particle.zeta + flight;
    // What reaches U is gone. Most of what reaches D comes back, as if it flew on through a mirror image of the tube.
    let (zeta, direction) = match grid.topology() {
        Topology::Periodic => (unfolded.rem_euclid(last), 1.0),
        _ if unfolded < 0.0 => return,
        _ if unfolded > last => ((2.0 * last - unfolded).max(0.0), -1.0),
        _ => (unfolded, 1.0),
    };
    let start = Shape::at(particle.zeta);
    let end = Shape::at(zeta);
    let end_slope = z_slope(zeta);
    let scale = direction * strength * tau * tau / (flight * (start_slope + end_slope) * end_slope);
    let wraps = if direction > 0.0 && zeta != unfolded { (zeta - unfolded).round() as isize } else { 0 };
    let rows = end.slopes().map(|slope| scale * slope);
    response.add_charge(end.node, rows, 0, end.weights());
    response.add_charge(end.node, rows, start.node as isize + wraps - end.node as isize, start.weights().map(|s| -s));
}
