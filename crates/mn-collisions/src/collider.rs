//! One round of collisions among some electrons.
//!
//! Each cell's electrons are paired at random. A pair keeps its momentum and its energy to round-off. An electron
//! keeps its speed in the frame of whatever else it meets, and what that takes from it is counted in a [`Transfer`].

use std::ops::Range;

use mn_geometry::{Grid, Quadratic, Shape};
use mn_particles::{Particle, SimdLevel, Swarm};
use num_complex::Complex64;
use rand::Rng;

use crate::turn::{Draws, Velocities, turn};
use crate::{Collisions, Surroundings, Transfer};

/// The room in which rounds are worked. It needs nothing from one to the next.
///
/// The electrons take seats: first one of each pair, then their partners in the same order, and then the odd ones.
#[derive(Default)]
pub struct Collider {
    /// The electrons that ionisation has made, for whoever has a place for them.
    pub born: Vec<Particle>,
    b_splines: Vec<Quadratic>,
    /// Each electron's cell, and the electrons in order of cell.
    cell_of: Vec<u32>,
    by_cell: Vec<u32>,
    /// Where each cell's electrons end in that order.
    ends: Vec<u32>,
    /// Each run of seats, with its cell.
    rows: Vec<(usize, Range<usize>)>,
    /// By seat.
    seated: Vec<u32>,
    velocities: Velocities,
    root_b: Vec<f64>,
    /// s g³ against the partner, and against the ions.
    pair_depth: Vec<f64>,
    ion_depth: Vec<f64>,
    ion_velocity: Vec<f64>,
    /// s against the scatterers at rest.
    rest_depth: Vec<f64>,
    to_ions: Vec<f64>,
    to_rest: Vec<f64>,
    draws: Draws,
}

impl Collider {
    /// For electrons in the field of `grid`.
    pub fn new(grid: &Grid) -> Self {
        let b_splines = (0..grid.nodes()).map(|node| grid.spline(node, |i| grid.b()[i])).collect();
        Self { b_splines, ..Self::default() }
    }

    /// Lets `electrons` collide in their `cells`, and adds what they give away to each cell's `transfers`.
    pub fn collide(
        &mut self,
        collisions: &Collisions,
        electrons: &mut Swarm,
        cells: &[Surroundings],
        transfers: &mut [Transfer],
        simd: SimdLevel,
        rng: &mut impl Rng,
    ) {
        if let Some(gas) = &collisions.gas {
            gas.meet(electrons, &self.b_splines, cells, transfers, &mut self.born, rng);
        }
        if collisions.coulomb.is_none() && collisions.scattering_rate == 0.0 {
            return;
        }
        self.shuffle_by_cell(electrons, cells.len(), rng);
        let pairs = self.seat(collisions, cells);
        self.load(electrons);
        simd.vectorize(
            #[inline(always)]
            || {
                self.make_cartesian();
                if collisions.coulomb.is_some() {
                    self.draws.renew(pairs, rng);
                    self.turn_pairs(pairs);
                    self.draws.renew(self.seated.len(), rng);
                    self.turn_on_ions();
                }
                if collisions.scattering_rate > 0.0 {
                    self.draws.renew(self.seated.len(), rng);
                    self.turn_at_rest();
                }
                self.make_invariant();
            },
        );
        self.unload(electrons, transfers);
    }

    /// A counting sort that puts each electron at a random place among its cell's.
    fn shuffle_by_cell(&mut self, electrons: &Swarm, cells: usize, rng: &mut impl Rng) {
        self.cell_of.clear();
        self.cell_of.extend((0..electrons.len()).map(|index| (electrons.get(index).zeta as u32).min(cells as u32 - 1)));
        let mut starts = vec![0; cells + 1];
        self.cell_of.iter().for_each(|&cell| starts[cell as usize + 1] += 1);
        (0..cells).for_each(|cell| starts[cell + 1] += starts[cell]);
        self.ends.clone_from(&starts);
        self.ends.pop();
        self.by_cell.resize(electrons.len(), 0);
        for (index, &cell) in self.cell_of.iter().enumerate() {
            let start = starts[cell as usize];
            let end = &mut self.ends[cell as usize];
            let place = start + ((u64::from(*end - start + 1) * u64::from(rng.next_u32())) >> 32) as u32;
            self.by_cell[*end as usize] = self.by_cell[place as usize];
            self.by_cell[place as usize] = index as u32;
            *end += 1;
        }
    }

    /// Returns the number of pairs.
    fn seat(&mut self, collisions: &Collisions, cells: &[Surroundings]) -> usize {
        let count = self.by_cell.len();
        let range = |cell: usize| if cell == 0 { 0 } else { self.ends[cell - 1] as usize }..self.ends[cell] as usize;
        let pairs: usize = (0..cells.len()).map(|cell| range(cell).len() / 2).sum();
        self.seated.resize(count, 0);
        for column in [&mut self.pair_depth, &mut self.ion_depth, &mut self.ion_velocity, &mut self.rest_depth] {
            column.resize(count, 0.0);
        }
        self.rows.clear();
        let mut next_seats = [0, pairs, 2 * pairs];
        for (cell, around) in cells.iter().enumerate() {
            let members = &self.by_cell[range(cell)];
            let half = members.len() / 2;
            // An odd electron sits this round out, so the pairs collide for its share too.
            let partners = around.electron_density * members.len() as f64 / (2 * half).max(1) as f64;
            self.pair_depth[next_seats[0]..][..half].fill(4.0 * around.strength * partners * around.duration);
            let groups = [&members[..half], &members[half..2 * half], &members[2 * half..]];
            for (group, next) in groups.into_iter().zip(&mut next_seats) {
                let seats = *next..*next + group.len();
                *next = seats.end;
                self.rows.push((cell, seats.clone()));
                self.seated[seats.clone()].copy_from_slice(group);
                self.ion_depth[seats.clone()].fill(around.strength * around.ion_density * around.duration);
                self.ion_velocity[seats.clone()].fill(around.ion_velocity);
                self.rest_depth[seats].fill(collisions.scattering_rate * around.duration);
            }
        }
        pairs
    }

    /// Reads u, v and b, each electron's own.
    fn load(&mut self, electrons: &Swarm) {
        let Velocities { x, y, z } = &mut self.velocities;
        self.to_ions.clear();
        self.to_rest.clear();
        for column in [&mut *x, y, z, &mut self.root_b, &mut self.to_ions, &mut self.to_rest] {
            column.resize(self.seated.len(), 0.0);
        }
        for ((((&index, x), y), z), b) in self.seated.iter().zip(x).zip(y).zip(z).zip(&mut self.root_b) {
            let Particle { zeta, v, u } = electrons.get(index as usize);
            let shape = Shape::at(zeta);
            *b = self.b_splines[shape.node].value(shape.offset);
            *x = u.re;
            *y = u.im;
            *z = v;
        }
    }

    #[inline(always)]
    fn make_cartesian(&mut self) {
        for ((b, x), y) in self.root_b.iter_mut().zip(&mut self.velocities.x).zip(&mut self.velocities.y) {
            *b = b.sqrt();
            *x *= *b;
            *y *= *b;
        }
    }

    #[inline(always)]
    fn make_invariant(&mut self) {
        for ((root_b, x), y) in self.root_b.iter().zip(&mut self.velocities.x).zip(&mut self.velocities.y) {
            let scale = root_b.recip();
            *x *= scale;
            *y *= scale;
        }
    }

    #[inline(always)]
    fn turn_pairs(&mut self, pairs: usize) {
        let Velocities { x, y, z } = &mut self.velocities;
        let (x, other_x) = x[..2 * pairs].split_at_mut(pairs);
        let (y, other_y) = y[..2 * pairs].split_at_mut(pairs);
        let (z, other_z) = z[..2 * pairs].split_at_mut(pairs);
        let [polar, cosine, sine] = self.draws.first(pairs);
        let depth = &self.pair_depth[..pairs];
        for i in 0..pairs {
            let g = [x[i] - other_x[i], y[i] - other_y[i], z[i] - other_z[i]];
            let turned = turn(g, |slowness| depth[i] * slowness * slowness * slowness, [polar[i], cosine[i], sine[i]]);
            let kick = [0.5 * (turned[0] - g[0]), 0.5 * (turned[1] - g[1]), 0.5 * (turned[2] - g[2])];
            x[i] += kick[0];
            y[i] += kick[1];
            z[i] += kick[2];
            other_x[i] -= kick[0];
            other_y[i] -= kick[1];
            other_z[i] -= kick[2];
        }
    }

    #[inline(always)]
    fn turn_on_ions(&mut self) {
        let count = self.seated.len();
        let [x, y, z] = self.velocities.first(count);
        let [polar, cosine, sine] = self.draws.first(count);
        let depth = &self.ion_depth[..count];
        let drift = &self.ion_velocity[..count];
        let given = &mut self.to_ions[..count];
        for i in 0..count {
            let g = [x[i], y[i], z[i] - drift[i]];
            let turned = turn(g, |slowness| depth[i] * slowness * slowness * slowness, [polar[i], cosine[i], sine[i]]);
            given[i] = g[2] - turned[2];
            x[i] = turned[0];
            y[i] = turned[1];
            z[i] -= given[i];
        }
    }

    #[inline(always)]
    fn turn_at_rest(&mut self) {
        let count = self.seated.len();
        let [x, y, z] = self.velocities.first(count);
        let [polar, cosine, sine] = self.draws.first(count);
        let depth = &self.rest_depth[..count];
        let given = &mut self.to_rest[..count];
        for i in 0..count {
            let turned = turn([x[i], y[i], z[i]], |_| depth[i], [polar[i], cosine[i], sine[i]]);
            given[i] = z[i] - turned[2];
            [x[i], y[i], z[i]] = turned;
        }
    }

    fn unload(&self, electrons: &mut Swarm, transfers: &mut [Transfer]) {
        let Velocities { x, y, z } = &self.velocities;
        for (((&index, &x), &y), &z) in self.seated.iter().zip(x).zip(y).zip(z) {
            electrons.set_velocity(index as usize, z, Complex64::new(x, y));
        }
        for (cell, seats) in &self.rows {
            let Transfer { to_ions, to_rest, .. } = &mut transfers[*cell];
            *to_ions = self.to_ions[seats.clone()].iter().fold(*to_ions, |sum, given| sum + given);
            *to_rest = self.to_rest[seats.clone()].iter().fold(*to_rest, |sum, given| sum + given);
        }
    }
}
