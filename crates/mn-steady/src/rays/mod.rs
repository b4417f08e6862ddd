//! Ions as rays: a quadrature of the flux that enters, followed through the potential at the real mass.
//!
//! A ray keeps its energy and its magnetic moment, so ½ m v² = E − μ b − φ on every node. Between two nodes it is
//! uniformly accelerated, and stays 2/(v₀ + v₁) in a cell of unit width. The quadrature is a lattice in v_z and μ. It
//! is shifted at each tracing, so its error averages out, and the energies at D fill their distribution.
//!
//! In a gas a ray fades as exp(−∫ n_n σ dz), and what it loses starts again as slow ions.

mod slow;

use mn_boundaries::Maxwellian;
use mn_collisions::Gas;
use mn_diagnostics::tally::{EscapedIons, Flux};
use mn_geometry::Grid;
use mn_particles::Moments;

/// A Fibonacci number, with which the golden ratio makes the best lattice.
const RAYS: usize = 144;
const GOLDEN: f64 = 0.618_033_988_749_894_9;
/// The shift of the lattice at each tracing: the inverse powers of the plastic number, which fill a square evenly.
const SHIFTS: [f64; 2] = [0.754_877_666_246_692_7, 0.569_840_290_998_053_2];
/// The lattice reaches this many thermal speeds from the drift.
const REACH: f64 = 4.5;
/// A cell counts as at most this many free paths. The default grid keeps it under a quarter.
const DEEPEST: f64 = 3.0;

/// The ions in the source.
#[derive(Clone, Copy, Debug)]
pub struct Inflow {
    /// Their distribution.
    pub velocities: Maxwellian,
    /// n_i*.
    pub density: f64,
    /// m_i.
    pub mass: f64,
}

impl Inflow {
    pub(crate) fn flux(&self) -> f64 {
        self.density * self.velocities.flux()
    }
}

/// The gas that the ions pass through. Each list has a value for each cell.
#[derive(Clone, Copy, Debug)]
pub struct Medium<'a> {
    /// Its cross sections and temperature.
    pub gas: &'a Gas,
    /// n_n.
    pub density: &'a [f64],
    /// The flow of new ions that stay in the tube.
    pub ionised: &'a [f64],
    /// T_e.
    pub temperature: &'a [f64],
}

/// The ions' steady flow through one potential.
#[derive(Clone, Debug, Default)]
pub struct IonFlow {
    /// On the nodes, per unit length.
    pub(crate) charge: Vec<f64>,
    /// In each cell, per unit length.
    pub moments: Vec<Moments>,
    /// The net flows at U.
    pub upstream: Flux,
    /// The flows at D.
    pub downstream: Flux,
    pub(crate) escaped: Vec<EscapedIons>,
    /// What they did to the gas in each cell, if there is one.
    pub(crate) exchanges: Vec<GasExchange>,
}

/// The ions and the gas in one cell.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct GasExchange {
    /// The charge exchanges, and what the ions lost in them.
    pub(crate) lost: Flux,
    /// The flow of new ions.
    pub(crate) born: f64,
    /// The ions here that started in the plume, per unit length.
    pub(crate) slow: f64,
}

/// Ions of one orbit, as they pass a node.
#[derive(Clone, Copy)]
struct Ray {
    flux: f64,
    /// v² + b|u|² + 2φ/m.
    energy: f64,
    /// |u|².
    moment: f64,
}

/// b and 2φ/m on the nodes, as the electrons' splines give them.
#[derive(Clone)]
struct RayFields<'a> {
    grid: &'a Grid,
    b: Vec<f64>,
    height: Vec<f64>,
    mass: f64,
    medium: Option<Medium<'a>>,
}

impl IonFlow {
    /// The flow of a `source` of ions of this `mass` through the potential `phi`, in a vacuum.
    pub fn through(grid: &Grid, source: Maxwellian, mass: f64, phi: &[f64], drag: &[f64], tracing: u64) -> Self {
        Self::among(grid, Inflow { velocities: source, density: 1.0, mass }, phi, drag, None, tracing)
    }

    /// The same in a `medium`. `drag` is the force on one ion in each cell, times the cell's width.
    pub fn among(grid: &Grid, inflow: Inflow, phi: &[f64], drag: &[f64], medium: Option<Medium>, tracing: u64) -> Self {
        let mass = inflow.mass;
        let on_nodes =
            |values: &[f64]| (0..grid.nodes()).map(|node| grid.spline(node, |i| values[i]).0[0]).collect::<Vec<_>>();
        let mut height = on_nodes(phi);
        let mut work = 0.0;
        for (node, height) in height.iter_mut().enumerate() {
            *height = 2.0 * (*height - work) / mass;
            work += drag.get(node).unwrap_or(&0.0);
        }
        let fields = RayFields { grid, b: on_nodes(grid.b()), height, mass, medium };
        let exchanges = vec![GasExchange::default(); if medium.is_some() { grid.cells() } else { 0 }];
        let mut flow = Self { moments: vec![[0.0; 8]; grid.cells()], exchanges, ..Self::default() };
        for ray in lattice(inflow, tracing) {
            fields.count(ray, 0, 1.0, &mut flow.upstream);
            flow.follow(&fields, ray);
        }
        if let Some(medium) = medium {
            flow.add_slow_ions(fields, medium, tracing);
        }
        flow.deposit(grid);
        flow
    }

    /// Follows a ray from U until it leaves.
    fn follow(&mut self, fields: &RayFields, mut ray: Ray) {
        let last = self.moments.len();
        let mut node = 0;
        let mut forward = true;
        let mut speed = fields.speed_squared(ray, node).sqrt();
        while node != if forward { last } else { 0 } {
            let (next, cell) = if forward { (node + 1, node) } else { (node - 1, node - 1) };
            let squared = fields.speed_squared(ray, next);
            if squared > 0.0 {
                let end = squared.sqrt();
                self.cross(fields, &mut ray, cell, [speed, end], if forward { 1.0 } else { -1.0 });
                speed = end;
                node = next;
            } else {
                // It turns inside the cell, and comes back to the same node.
                let time = 4.0 * ray.flux * speed / (speed * speed - squared).max(f64::MIN_POSITIVE);
                add(&mut self.moments[cell], [time, 0.0, time * speed * speed / 3.0, 0.0], ray.moment);
                forward = !forward;
            }
        }
        self.leave(fields, ray, forward);
    }

    /// Takes a ray across a `cell` in a `direction`, from one speed to another.
    #[inline(always)]
    fn cross(&mut self, fields: &RayFields, ray: &mut Ray, cell: usize, [start, end]: [f64; 2], direction: f64) {
        let squares = 0.5 * (start * start + end * end);
        let mut flux = ray.flux;
        if let Some(medium) = &fields.medium {
            let speed = 0.5 * (start + end);
            let depth = (medium.density[cell] * fields.grid.width(cell) * medium.gas.exchange(speed)).min(DEEPEST);
            // The mean of exp(−x) over the cell, by a Padé approximant.
            flux /= 1.0 + depth * (0.5 + depth * (1.0 / 12.0));
            let exchanged = flux * depth;
            ray.flux -= exchanged;
            let lost = &mut self.exchanges[cell].lost;
            lost.number += exchanged;
            lost.momentum += exchanged * fields.mass * direction * speed;
            lost.power += exchanged * 0.5 * fields.mass * (squares + ray.moment * fields.grid.cell_b(cell));
        }
        let time = 2.0 * flux / (start + end);
        let v2 = time * (2.0 * squares + start * end) * (1.0 / 3.0);
        add(&mut self.moments[cell], [time, direction * flux, v2, direction * flux * squares], ray.moment);
    }

    /// Counts a ray that leaves through D, if it goes `forward`, or else through U.
    fn leave(&mut self, fields: &RayFields, ray: Ray, forward: bool) {
        let last = self.moments.len();
        if forward {
            fields.count(ray, last, 1.0, &mut self.downstream);
            self.escaped
                .push(EscapedIons { energy: 0.5 * fields.mass * fields.speed_squared(ray, last), number: ray.flux });
        } else {
            fields.count(ray, 0, -1.0, &mut self.upstream);
        }
    }

    /// Gives each cell's charge to four nodes, as a uniform density's splines would.
    fn deposit(&mut self, grid: &Grid) {
        let mut ghosted = vec![0.0; grid.nodes() + 2];
        for (cell, moments) in self.moments.iter().enumerate() {
            for (node, share) in ghosted[cell..].iter_mut().zip([1.0, 23.0, 23.0, 1.0]) {
                *node += moments[0] * share / 48.0;
            }
        }
        self.charge = grid.fold(|node| ghosted[node]);
    }

    /// The density in a cell.
    pub fn density(&self, grid: &Grid, cell: usize) -> f64 {
        self.moments[cell][0] * grid.cell_b(cell)
    }

    /// The mean axial velocity in a cell.
    pub(crate) fn velocity(&self, cell: usize) -> f64 {
        self.moments[cell][1] / self.moments[cell][0].max(f64::MIN_POSITIVE)
    }
}

/// Adds ∫ {1, v, v², v³} dt of a ray with |u|² = `moment`.
#[inline]
fn add(sums: &mut Moments, powers: [f64; 4], moment: f64) {
    let terms = [powers[0], powers[1], powers[2], powers[3], powers[0] * moment, powers[1] * moment];
    sums.iter_mut().zip(terms).for_each(|(sum, term)| *sum += term);
}

impl RayFields<'_> {
    #[inline]
    fn speed_squared(&self, ray: Ray, node: usize) -> f64 {
        ray.energy - ray.moment * self.b[node] - self.height[node]
    }

    /// Adds a ray that passes `node` in this `direction` to the `flux` there.
    fn count(&self, ray: Ray, node: usize, direction: f64, flux: &mut Flux) {
        flux.number += direction * ray.flux;
        flux.momentum += ray.flux * self.mass * self.speed_squared(ray, node).max(0.0).sqrt();
        flux.power += direction * ray.flux * 0.5 * self.mass * (ray.energy - self.height[node]);
    }
}

/// The rays that enter at U, which carry the source's whole flux.
fn lattice(inflow: Inflow, tracing: u64) -> Vec<Ray> {
    let Maxwellian { thermal_speed, drift } = inflow.velocities;
    let [along, across] = SHIFTS.map(|shift| (0.5 + shift * tracing as f64).fract());
    let slowest = (drift - REACH * thermal_speed).max(0.0);
    let spacing = (drift + REACH * thermal_speed - slowest) / RAYS as f64;
    let ray = |index: usize| {
        let v = slowest + (index as f64 + along) * spacing;
        let moment = -2.0 * thermal_speed.powi(2) * (1.0 - (across + GOLDEN * index as f64).fract()).ln();
        Ray { flux: v * (-0.5 * ((v - drift) / thermal_speed).powi(2)).exp(), energy: v * v + moment, moment }
    };
    let mut rays: Vec<Ray> = (0..RAYS).map(ray).collect();
    let scale = inflow.flux() / rays.iter().map(|ray| ray.flux).sum::<f64>();
    rays.iter_mut().for_each(|ray| ray.flux *= scale);
    rays
}
