//! What is counted of the electrons, each of unit weight.

use fearless_simd::prelude::*;
use mn_geometry::{Grid, Shape};
use num_complex::{Complex, Complex64};

use super::field::Sample;
use crate::deposit::add;
use crate::lanes::Lane;
use crate::lanes::{Located, Row, load, scatter, vectors};
use crate::level::Vectorised;
use crate::sizes::ROW;
use crate::store::Block;
use crate::{Crossings, Flow, Moments, Particle};

/// Sums over some flights, and over the electrons as they were counted.
#[derive(Clone, Debug)]
pub struct Census {
    /// Σ {1, x, x²} by nearest node.
    charge: Vec<Row>,
    /// By cell.
    moments: Vec<Row>,
    /// A [`wave_row`] for each node.
    pub(super) wave: Vec<Row>,
    /// A [`flight_row`] for each cell.
    pub(super) flights: Vec<Row>,
    /// What entered at U.
    pub injected: Flow,
    /// What left through U.
    pub returned: Flow,
    /// What left through D.
    pub escaped: Flow,
    /// The {1, energy, |u|²} that those carried.
    carried_off: [f64; 3],
    /// Steps that an electron could not finish.
    pub given_up: f64,
}

/// Σ {k, kx, kx²} of the real and of the imaginary current, the wave's `work` at this end of a leg, and half of the leg's `gain` of |u|².
#[inline(always)]
pub(super) fn wave_row<T: Lane>(k: Complex<T>, [work, gain]: [T; 2], x: T) -> [T; ROW] {
    [k.re, k.re * x, k.re * (x * x), k.im, k.im * x, k.im * (x * x), work, gain * 0.5]
}

/// What a flight has `carried` to its end, {1, energy, |u|²}, and the same times the `part` of the cell that lies upstream.
#[inline(always)]
pub(super) fn flight_row<T: Lane>(carried: [T; 3], part: T) -> [T; ROW] {
    let [number, energy, moment] = carried;
    [number, energy, moment, number * part, energy * part, moment * part, part * 0.0, part * 0.0]
}

impl Census {
    /// Nothing yet.
    pub fn new(grid: &Grid) -> Self {
        let rows = |count| vec![Row::default(); count];
        Self {
            charge: rows(grid.nodes()),
            moments: rows(grid.cells()),
            wave: rows(grid.nodes()),
            flights: rows(grid.cells()),
            injected: Flow::default(),
            returned: Flow::default(),
            escaped: Flow::default(),
            carried_off: [0.0; 3],
            given_up: 0.0,
        }
    }

    /// Adds `other`, and leaves it empty.
    pub fn take(&mut self, other: &mut Self) {
        self.for_each_pair(other, |sum, term| *sum += std::mem::take(term));
    }

    /// Replaces each sum by that over the `team`.
    pub fn share(&mut self, team: &dyn crate::Team) {
        if team.size() > 1 {
            let mut copy = self.clone();
            let mut message = Vec::new();
            self.for_each_pair(&mut copy, |sum, _| message.push(*sum));
            team.sum(&mut message);
            let mut sums = message.into_iter();
            self.for_each_pair(&mut copy, |sum, _| *sum = sums.next().unwrap_or(f64::NAN));
        }
    }

    fn for_each_pair(&mut self, other: &mut Self, mut visit: impl FnMut(&mut f64, &mut f64)) {
        fn parts(census: &mut Census) -> ([&mut Vec<Row>; 4], [&mut Flow; 3], [&mut f64; 4]) {
            let Census {
                charge,
                moments,
                wave,
                flights,
                injected,
                returned,
                escaped,
                carried_off: [a, b, c],
                given_up,
            } = census;
            ([charge, moments, wave, flights], [injected, returned, escaped], [a, b, c, given_up])
        }
        let (tables, flows, numbers) = parts(self);
        let (other_tables, other_flows, other_numbers) = parts(other);
        for (rows, other_rows) in tables.into_iter().zip(other_tables) {
            for (row, other) in rows.iter_mut().zip(other_rows) {
                row.0.iter_mut().zip(&mut other.0).for_each(|(own, other)| visit(own, other));
            }
        }
        for (own, other) in flows.into_iter().zip(other_flows) {
            visit(&mut own.number, &mut other.number);
            visit(&mut own.momentum, &mut other.momentum);
            visit(&mut own.energy, &mut other.energy);
        }
        numbers.into_iter().zip(other_numbers).for_each(|(own, other)| visit(own, other));
    }

    #[inline(always)]
    pub(super) fn add_leg_end(&mut self, zeta: f64, current: Complex64, gains: [f64; 2]) {
        let Shape { node, offset } = Shape::at(zeta);
        add(&mut self.wave[node].0, &wave_row(current, gains, offset));
    }

    #[inline(always)]
    pub(super) fn add_exit(&mut self, state: &Particle, wall: &Sample<f64>) {
        let moment = state.u.norm_sqr();
        let energy = wall.energy(state.v, moment);
        let flow = if state.zeta > 0.0 { &mut self.escaped } else { &mut self.returned };
        flow.number += 1.0;
        flow.momentum += state.v.abs();
        flow.energy += energy + wall.phi;
        if state.zeta > 0.0 {
            add(&mut self.carried_off, &[1.0, energy, moment]);
        }
    }

    /// One that is born inside the tube starts its flight there.
    #[inline(always)]
    pub(super) fn add_entry(&mut self, state: &Particle, at: &Sample<f64>, crossings: bool) {
        let moment = state.u.norm_sqr();
        if state.zeta == 0.0 {
            self.injected.number += 1.0;
            self.injected.momentum += state.v;
            self.injected.energy += 0.5 * (state.v * state.v + moment);
        } else if crossings {
            let cell = (state.zeta as usize).min(self.flights.len() - 1);
            add(
                &mut self.flights[cell].0,
                &flight_row([-1.0, -at.energy(state.v, moment), -moment], state.zeta - cell as f64),
            );
        }
    }

    /// Multiplies by `factor` each net flow along the tube, but for the part that the escaping electrons carry.
    ///
    /// Without collisions every other electron goes back as it came. So while they are rare, the rest of each flow is in
    /// proportion to their rate.
    pub fn scale_exchange(&mut self, factor: f64) {
        self.flights.iter_mut().flat_map(|Row(row)| row).for_each(|sum| *sum *= factor);
        let [number, energy, _] = self.carried_off;
        let unscaled = [self.injected.number - number, self.injected.energy - energy];
        for (returned, whole) in [&mut self.returned.number, &mut self.returned.energy].into_iter().zip(unscaled) {
            *returned = whole + factor * (*returned - whole);
        }
    }

    /// Σ S_i on the nodes.
    pub fn numbers(&self, grid: &Grid) -> Vec<f64> {
        spread(grid, &self.charge, 0)
    }

    /// Σ b̄ u½ (dz/dζ) S_i over the legs, on the nodes.
    pub fn currents(&self, grid: &Grid) -> Vec<Complex64> {
        let imaginary = spread(grid, &self.wave, 3);
        spread(grid, &self.wave, 0).into_iter().zip(imaginary).map(|(re, im)| Complex64::new(re, im)).collect()
    }

    /// The wave's work on the electrons that were nearest to each node.
    ///
    /// The field loses it at other nodes: the splines, and a leg's two ends, carry a share of about (k Δz)² of the
    /// Poynting flux on to where the electron is.
    pub fn wave_work(&self) -> impl Iterator<Item = f64> {
        self.wave.iter().map(|Row([.., work, _])| *work)
    }

    /// The energy that the electrons gained in flight, if their crossings were counted.
    pub fn energy_gained(&self) -> f64 {
        self.flights.iter().map(|row| row.0[1]).sum::<f64>() + self.carried_off[1] + self.returned.energy
            - self.injected.energy
    }

    /// The moments in each cell.
    pub fn moments(&self) -> impl Iterator<Item = Moments> {
        self.moments.iter().map(|row| row.0)
    }

    /// What passed each cell, where the potential at the cells' centres is `phi`.
    ///
    /// A flight adds what it carries at its end and subtracts it at its start, and so does each gain from the wave on
    /// the way. A cell was passed by all that was added downstream of it, and by all that escaped.
    pub fn crossings(&self, grid: &Grid, phi: impl Fn(usize) -> f64) -> Vec<Crossings> {
        let mut beyond = self.carried_off;
        let mut crossings = vec![[0.0; 3]; grid.cells()];
        for (cell, Row(row)) in self.flights.iter().enumerate().rev() {
            let [.., energy_gain, moment_gain] = self.wave[cell + 1].0;
            add(&mut beyond, &[0.0, -energy_gain, -moment_gain]);
            let [number, energy, moment] = [0, 1, 2].map(|part| beyond[part] + row[3 + part]);
            crossings[cell] = [number, 2.0 * (energy + number * phi(cell)) - moment * grid.cell_b(cell), moment];
            add(&mut beyond, row);
        }
        crossings
    }
}

/// The nodes' shares of the three sums from column `first` on.
fn spread(grid: &Grid, rows: &[Row], first: usize) -> Vec<f64> {
    let mut ghosted = vec![0.0; rows.len() + 2];
    for (node, Row(row)) in rows.iter().enumerate() {
        add(&mut ghosted[node..], &Shape::spread([row[first], row[first + 1], row[first + 2]]));
    }
    grid.fold(|node| ghosted[node])
}

/// The count of some blocks' charge and moments.
pub(super) struct Count<'a> {
    pub(super) blocks: &'a [Block],
    pub(super) census: &'a mut Census,
}

impl Vectorised for Count<'_> {
    #[inline(always)]
    fn run<S: Simd>(self, simd: S) {
        let Census { charge, moments, .. } = self.census;
        let mut node = Located::among(charge.len());
        let mut cell = Located::among(moments.len());
        let zero = S::f64s::splat(simd, 0.0);
        for block in self.blocks {
            for first in vectors::<S>() {
                node.set::<S>(first, load(simd, &block.zeta, first), f64::MAX);
                cell.set_cells::<S>(first, load(simd, &block.zeta, first), moments.len());
            }
            for first in vectors::<S>() {
                let x = load(simd, &node.offset, first);
                let v = load(simd, &block.v, first);
                let [re, im] = [load(simd, &block.u_re, first), load(simd, &block.u_im, first)];
                let u2 = re * re + im * im;
                scatter(simd, charge, &node, first, [zero + 1.0, x, x * x, zero, zero, zero, zero, zero]);
                scatter(simd, moments, &cell, first, [zero + 1.0, v, v * v, v * v * v, u2, v * u2, re, im]);
            }
        }
    }
}
