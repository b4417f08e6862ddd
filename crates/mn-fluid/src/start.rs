//! Where a search starts: from a rough guess, or from another flow.

use mn_gas::{Discharge, PlumeLoad};

use mn_geometry::mesh::{R, Z};

use crate::layout::{Reference, Unknown};
use crate::setup::{Chamber, Feed, Setup};
use crate::solution::Solution;
use crate::space::Space;

impl Setup {
    /// The state of its `chamber` by the global model, with whichever loss to the side wall lets that burn.
    pub fn estimate(&self, chamber: &Chamber) -> Result<mn_gas::OperatingPoint, mn_gas::Obstacle> {
        let gas = self.gas.as_deref().ok_or(mn_gas::Obstacle::Flow(f64::INFINITY))?;
        let discharge = |side_loss| {
            let global = mn_gas::GlobalChamber {
                flow: (chamber.flow + 0.5 * gas.background * self.gas_speed() * self.area()) * self.mass,
                power: chamber.net_power(),
                radius: self.radius,
                length: chamber.length,
                field: 0.0,
                mass: self.mass,
                gas_temperature: gas.temperature,
                ion_temperature: 0.0,
                ion_mach: 1.0,
                side_loss: Some(side_loss),
                side_factor: 1.0,
                wall: chamber.wall,
            };
            Discharge::with_rates(global, &gas.sections, gas.rates.clone())
        };
        let load = PlumeLoad::estimated(0.0);
        let shares = if self.windings.is_empty() { &[1.0][..] } else { &[0.5, 1.0, 0.2, 0.05] };
        shares.iter().find_map(|&share| discharge(share).state(load)).ok_or_else(|| discharge(shares[0]).obstacle(load))
    }
}

impl Reference {
    /// It varies smoothly with every key, since the regularisation is in its units.
    pub(crate) fn of(setup: &Setup) -> Self {
        /// eV: a discharge's usual T_e, and what it usually spends on an ion that leaves it.
        const TEMPERATURE: f64 = 10.0;
        const ION_COST: f64 = 300.0;
        let (ion_flow, temperature, gas_density) = match &setup.feed {
            Feed::Disc(disc) => {
                (disc.ion_flow, disc.temperature, disc.ion_flow / (setup.area() * setup.speed(disc.temperature)))
            }
            Feed::Chamber(chamber) => {
                let paid_for = chamber.net_power() / (ION_COST * mn_units::ELEMENTARY_CHARGE);
                (
                    1.0 / (1.0 / chamber.flow + 1.0 / paid_for),
                    TEMPERATURE,
                    2.0 * chamber.flow / (setup.area() * setup.gas_speed()),
                )
            }
        };
        let speed = setup.speed(temperature);
        Self { density: ion_flow / (setup.area() * speed), temperature, speed, area: setup.radius.powi(2), gas_density }
    }

    /// That of the global model's discharge, if it has one.
    fn estimated(self, setup: &Setup) -> Self {
        setup.chamber().and_then(|chamber| setup.estimate(chamber).ok()).map_or(self, |point| Self {
            density: point.density,
            temperature: point.temperature,
            speed: setup.speed(point.temperature),
            ..self
        })
    }
}

impl Space {
    /// A chamber that drains evenly to its walls, and a plume that spreads from a point behind the exit.
    pub(crate) fn guess(&self) -> Vec<f64> {
        self.guess_in(&self.reference.estimated(&self.setup))
    }

    /// The same, of that `size`.
    pub(crate) fn guess_in(&self, size: &Reference) -> Vec<f64> {
        let mesh = &self.mesh;
        let (a, length) = (self.setup.radius, -mesh.edges[Z][0]);
        let ions = |[z, r]: [f64; 2]| {
            if z < 0.0 {
                let [along, across] = [1.0 + 2.0 * z / length, r / a];
                return [-0.6 * (along * along + across * across), 0.8 * along, 0.3 * across.powi(3)];
            }
            let distance = (z + a).hypot(r);
            let speed = 1.0 + 2.0 * (1.0 - a / distance);
            let log_density = (0.6 * (a / distance).powi(2) / speed).ln() - 4.0 * (r / distance).powi(2);
            [log_density, speed * (z + 0.1 * a) / (z + 0.1 * a).hypot(0.5 * r), speed * r / distance]
        };
        let guess = |(cell, unknown): (usize, Unknown)| match unknown {
            Unknown::Density | Unknown::Axial | Unknown::Radial => {
                ions(mesh.centre(mesh.places[cell]))[unknown as usize]
            }
            Unknown::Swirl | Unknown::Temperature | Unknown::Stream | Unknown::Gas => 0.0,
        };
        self.layout.all().map(|own @ (_, unknown)| unknown.converted(guess(own), size, &self.reference)).collect()
    }

    /// The `other` flow, stretched to this one's chamber and read on this one's mesh.
    pub(crate) fn like(&self, other: &Solution) -> Vec<f64> {
        let (mesh, theirs) = (&self.mesh, &other.space);
        let widening = theirs.setup.radius / self.setup.radius;
        let stretched = |[z, r]: [f64; 2]| {
            [z * if z < 0.0 { theirs.mesh.edges[Z][0] / mesh.edges[Z][0] } else { widening }, r * widening]
        };
        let around: Vec<_> =
            mesh.places.iter().map(|&place| theirs.mesh.around(stretched(mesh.centre(place)))).collect();
        let read = |(cell, unknown): (usize, Unknown)| {
            let value = if unknown == Unknown::Stream {
                other.stream_at(stretched([Z, R].map(|along| mesh.edges[along][mesh.places[cell][along] + 1])))
            } else {
                let parts = around[cell].iter().filter(|&&(own, _)| theirs.layout.has(own, unknown));
                parts.clone().map(|&(own, weight)| weight * other.x[theirs.layout.row(own, unknown)]).sum::<f64>()
                    / parts.map(|(_, weight)| weight).sum::<f64>()
            };
            unknown.converted(value, &theirs.reference, &self.reference)
        };
        self.layout.all().map(read).collect()
    }

    /// The `other` flow, changed as that on a coarser mesh has from one solution to the next.
    pub(crate) fn shifted(&self, other: &Solution, change: [&Solution; 2]) -> Vec<f64> {
        let [x, was, is] = [other, change[0], change[1]].map(|solution| self.like(solution));
        (0..x.len()).map(|row| x[row] + is[row] - was[row]).collect()
    }
}

impl Solution {
    /// The stream function at a point of the chamber, between the corners that hold it.
    fn stream_at(&self, point: [f64; 2]) -> f64 {
        let mesh = &self.space.mesh;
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
            if i * j == 0 { 0.0 } else { self.x[self.space.layout.row(mesh.index([i - 1, j - 1]), Unknown::Stream)] }
        };
        let along_r = |i: usize| bracket(R, mesh.inner).iter().map(|&(j, weight)| weight * corner(i, j)).sum::<f64>();
        bracket(Z, mesh.exit).iter().map(|&(i, weight)| weight * along_r(i)).sum()
    }
}
