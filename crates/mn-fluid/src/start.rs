//! Where a search starts: from a rough guess, or from another flow.

use mn_gas::{Discharge, PlumeLoad};

use crate::equations::Equations;
use crate::mesh::{R, Z};
use crate::solution::Solution;
use crate::state::{DENSITY, GAS, STREAM, Scales, TEMPERATURE, VELOCITY, count, unknowns};
use crate::{Chamber, Feed, Setup};

impl Setup {
    /// The state of its `chamber` by the global model, with whichever loss to the side wall lets that burn.
    pub fn estimate(&self, chamber: &Chamber) -> Result<mn_gas::OperatingPoint, mn_gas::Obstacle> {
        let gas = self.gas.as_deref().ok_or(mn_gas::Obstacle::Flow(f64::INFINITY))?;
        let discharge = |side_loss| {
            let global = mn_gas::Chamber {
                flow: (chamber.flow + 0.5 * gas.background * self.gas_speed() * self.area()) * self.mass,
                power: chamber.coupling * chamber.whole_power(),
                radius: self.radius,
                length: chamber.length,
                field: 0.0,
                mass: self.mass,
                gas_temperature: gas.temperature,
                ion_temperature: 0.0,
                ion_mach: 1.0,
                side_loss: Some(side_loss),
                side_factor: 1.0,
            };
            Discharge::with_rates(global, &gas.sections, gas.rates.clone())
        };
        let load = PlumeLoad::estimated(0.0);
        let shares = if self.windings.is_empty() { &[1.0][..] } else { &[0.5, 1.0, 0.2, 0.05] };
        shares.iter().find_map(|&share| discharge(share).state(load)).ok_or_else(|| discharge(shares[0]).obstacle(load))
    }
}

impl Scales {
    pub(crate) fn of(setup: &Setup) -> Self {
        let (density, temperature, gas_density) = match &setup.feed {
            Feed::Disc(disc) => (disc.ion_flow / (setup.area() * setup.speed(disc.temperature)), disc.temperature, 0.0),
            Feed::Chamber(chamber) => match setup.estimate(chamber) {
                Ok(point) => (point.density, point.temperature, point.gas_density),
                Err(_) => (1e17, 10.0, 1e19),
            },
        };
        let speed = setup.speed(temperature);
        Self { density, temperature, speed, stream: density * speed * setup.radius.powi(2), gas_density }
    }
}

impl Equations {
    /// A chamber that drains evenly to its walls, and a plume that spreads from a point behind the exit.
    pub(crate) fn guess(&self) -> Vec<f64> {
        let mesh = &self.mesh;
        let (a, length) = (self.setup.radius, -mesh.edges[Z][0]);
        let mut x = vec![0.0; count(mesh)];
        for (cell, &place) in mesh.places.iter().enumerate() {
            let [z, r] = mesh.centre(place);
            let own = &mut x[unknowns(mesh, cell)];
            if z < 0.0 {
                let [along, across] = [1.0 + 2.0 * z / length, r / a];
                own[GAS] = 1.0;
                own[VELOCITY] = 0.8 * along;
                own[VELOCITY + 1] = 0.3 * across.powi(3);
                own[DENSITY] = -0.6 * (along * along + across * across);
            } else {
                let distance = (z + a).hypot(r);
                let speed = 1.0 + 2.0 * (1.0 - a / distance);
                own[VELOCITY] = speed * (z + 0.1 * a) / (z + 0.1 * a).hypot(0.5 * r);
                own[VELOCITY + 1] = speed * r / distance;
                own[DENSITY] = (0.6 * (a / distance).powi(2) / speed).ln() - 4.0 * (r / distance).powi(2);
            }
        }
        x
    }

    /// The `other` flow, stretched to this one's chamber and read on this one's mesh.
    pub(crate) fn like(&self, other: &Solution) -> Vec<f64> {
        let (mesh, theirs) = (&self.mesh, &other.equations);
        let [own, old] = [self.scales, theirs.scales];
        let widening = theirs.setup.radius / self.setup.radius;
        let mut x = vec![0.0; count(mesh)];
        for (cell, &place) in mesh.places.iter().enumerate() {
            let stretched = |[z, r]: [f64; 2]| {
                [z * if z < 0.0 { theirs.mesh.edges[Z][0] / mesh.edges[Z][0] } else { widening }, r * widening]
            };
            let around = theirs.mesh.around(stretched(mesh.centre(place)));
            let read = |kind: usize| {
                let parts = around
                    .iter()
                    .filter_map(|&(cell, weight)| Some((weight, *other.x[unknowns(&theirs.mesh, cell)].get(kind)?)));
                parts.clone().map(|(weight, value)| weight * value).sum::<f64>()
                    / parts.map(|(weight, _)| weight).sum::<f64>()
            };
            for (kind, x) in x[unknowns(mesh, cell)].iter_mut().enumerate() {
                *x = match kind {
                    DENSITY => read(kind) + (old.density / own.density).ln(),
                    VELOCITY..TEMPERATURE => read(kind) * old.speed / own.speed,
                    TEMPERATURE => read(kind) + (old.temperature / own.temperature).ln(),
                    GAS => read(kind) * old.gas_density / own.gas_density,
                    _ => {
                        other.stream_at(stretched([Z, R].map(|along| mesh.edges[along][place[along] + 1]))) * old.stream
                            / own.stream
                    }
                };
            }
        }
        x
    }

    /// The `other` flow, changed as that on a coarser mesh has from one solution to the next.
    pub(crate) fn shifted(&self, other: &Solution, change: [&Solution; 2]) -> Vec<f64> {
        let mut x = self.like(other);
        let [was, is] = change.map(|solution| self.like(solution));
        for cell in 0..self.mesh.places.len() {
            for (kind, row) in unknowns(&self.mesh, cell).enumerate() {
                // The gas must stay positive.
                x[row] = if kind == GAS { x[row] * is[row] / was[row] } else { x[row] + is[row] - was[row] };
            }
        }
        x
    }
}

impl Solution {
    /// The stream function at a point of the chamber, between the corners that hold it.
    fn stream_at(&self, point: [f64; 2]) -> f64 {
        let mesh = &self.equations.mesh;
        let bracket = |along: usize, cells: usize| {
            let edges = &mesh.edges[along][..=cells];
            let below = edges.partition_point(|&edge| edge <= point[along]).clamp(1, cells) - 1;
            let share = ((point[along] - edges[below]) / (edges[below + 1] - edges[below])).clamp(0.0, 1.0);
            // Near the axis it goes as r².
            let share =
                if along == R { share * (point[R] + edges[below]) / (edges[below + 1] + edges[below]) } else { share };
            [(below, 1.0 - share), (below + 1, share)]
        };
        let corner = |i: usize, j: usize| {
            if i * j == 0 { 0.0 } else { self.x[unknowns(mesh, mesh.index([i - 1, j - 1])).start + STREAM] }
        };
        let along_r = |i: usize| bracket(R, mesh.inner).iter().map(|&(j, weight)| weight * corner(i, j)).sum::<f64>();
        bracket(Z, mesh.exit).iter().map(|&(i, weight)| weight * along_r(i)).sum()
    }
}
