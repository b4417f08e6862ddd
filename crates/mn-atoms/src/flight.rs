//! The gas for given opacities: first what each wall emits, and then what that leaves in each cell.

use faer::linalg::solvers::{PartialPivLu, Solve};
use faer::{Col, Mat};

use crate::plume::Departure;
use crate::rays::{Ray, Rays};
use crate::survival::{SURVIVAL, surviving_speed};

/// A chamber's gas, or a small change of it.
#[derive(Clone, Debug, Default)]
pub struct Atoms {
    /// n v̄ in each of its cells.
    pub in_cells: Vec<f64>,
    /// At each of the plume's stations, the n v̄ of a gas as bright as the exit looks from there. A [`View`](crate::View) reads them.
    pub brightness: Vec<f64>,
}

/// The atoms on each of some rays.
pub struct Flight<'a> {
    pub(crate) rays: &'a Rays,
    pub(crate) opacities: &'a [f64],
    pub(crate) depths: Vec<f64>,
    pub(crate) balance: Balance,
    /// The flux that each patch emits.
    pub(crate) emission: Vec<f64>,
}

/// A wall emits what it is given and what lands on it. That is solved at once, since a starved discharge recycles each atom many times.
pub(crate) struct Balance(PartialPivLu<f64>);

impl Balance {
    fn new(rays: &Rays, depths: &[f64]) -> Self {
        let (count, exit, survival) = (rays.areas.len(), rays.exit(), &*SURVIVAL);
        let mut exchange = Mat::<f64>::zeros(count, count);
        for (Ray { ends: [first, second], areas, .. }, &depth) in rays.rays.iter().zip(depths) {
            let share = survival.at(depth).share;
            for ((from, here), (to, there)) in first.0.into_iter().flat_map(|own| second.0.map(|other| (own, other))) {
                exchange[(from, to)] += areas[1] * share * here * there;
                exchange[(to, from)] += areas[0] * share * here * there;
            }
        }
        let entry = |to: usize, from: usize| match to == exit {
            true => f64::from(from == exit),
            false => f64::from(from == to) * rays.areas[to] - exchange[(to, from)],
        };
        Self(Mat::from_fn(count, count, entry).partial_piv_lu())
    }

    /// Each patch's flux, if each wall's is `given` so many atoms in a second, and this `inflow` is the exit's.
    pub(crate) fn emission(&self, given: &[f64], inflow: f64) -> Vec<f64> {
        let target: Col<f64> = given.iter().copied().chain([inflow]).collect();
        self.0.solve(target).iter().copied().collect()
    }
}

impl Rays {
    /// The flight through cells of these `opacities`. Each of the [`Walls`](crate::Walls)' patches is `given` so many atoms in
    /// a second, and the gas outside has the n v̄ of this `background`.
    pub fn fly<'a>(&'a self, opacities: &'a [f64], given: &[f64], background: f64) -> Flight<'a> {
        let depths = self.depths(opacities);
        let balance = Balance::new(self, &depths);
        Flight { rays: self, opacities, depths, emission: balance.emission(given, 0.25 * background), balance }
    }
}

impl Flight<'_> {
    /// Gives `visit` each of a `ray`'s segments, with what is left of the density there, and its slopes, for each way.
    #[inline(always)]
    pub(crate) fn follow(&self, ray: &Ray, whole: f64, mut visit: impl FnMut(usize, f64, [[f64; 3]; 2])) {
        let survival = &*SURVIVAL;
        let both_ways = |depth: f64| [survival.at(depth), survival.at((whole - depth).max(0.0))];
        let (mut depth, mut before) = (0.0, both_ways(0.0));
        for segment in self.rays.along(ray) {
            let (cell, length) = (segment.cell as usize, f64::from(segment.length));
            let own = self.opacities[cell] * length;
            depth += own;
            let after = both_ways(depth);
            visit(cell, length, [before[0].density_until(after[0], own), after[1].density_until(before[1], own)]);
            before = after;
        }
    }

    /// Its gas.
    pub fn atoms(&self) -> Atoms {
        let rays = self.rays;
        let mut in_cells = vec![0.0; rays.volumes.len()];
        for (ray, &whole) in rays.rays.iter().zip(&self.depths) {
            let [forward, backward] = ray.flows(&self.emission);
            self.follow(ray, whole, |cell, length, left| {
                in_cells[cell] += length * (forward * left[0][0] + backward * left[1][0]);
            });
        }
        in_cells.iter_mut().zip(&rays.volumes).for_each(|(sum, volume)| *sum /= volume);
        let bright = self.departing().map(|(_, flow, depth)| -4.0 * flow * SURVIVAL.at(depth).slope);
        Atoms { in_cells, brightness: rays.stations.means(bright) }
    }

    /// Each ray that ends on the exit, with the atoms that set out on it, and its depth.
    fn departing(&self) -> impl Iterator<Item = (&Departure, f64, f64)> {
        let flow = |ray: usize| self.rays.rays[ray].flows(&self.emission)[0];
        self.rays.departures.iter().map(move |own| (own, flow(own.ray), self.depths[own.ray]))
    }

    /// The atoms that leave the exit in a second,
    pub fn leaving(&self) -> f64 {
        self.departing().map(|(_, flow, depth)| flow * SURVIVAL.at(depth).share).sum()
    }

    /// and those that enter by it.
    pub fn entering(&self) -> f64 {
        self.rays.areas[self.rays.exit()] * self.emission[self.rays.exit()]
    }

    /// The axial momentum that leaves in a second, over m v̄, beyond what the gas outside would return by itself.
    pub fn thrust(&self) -> f64 {
        let outside = self.emission[self.rays.exit()] * surviving_speed(0.0);
        self.departing()
            .map(|(own, flow, depth)| own.angle.cos() * (flow * surviving_speed(depth) - own.inward * outside))
            .sum()
    }
}
