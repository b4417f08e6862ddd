//! What a push leaves on the grid and carries through the walls.

use std::ops::Range;

use mn_fields::Sources;
use mn_geometry::{Grid, Shape};
use num_complex::Complex64;

use crate::lanes::{Row, narrow};
use crate::{Particle, Species};

/// What has gone through one wall, in one direction, per unit area at U.
#[derive(Clone, Copy, Debug, Default)]
#[non_exhaustive]
pub struct Flow {
    /// Σ w.
    pub number: f64,
    /// Σ w m |v|. A reflected particle counts twice here, and nowhere else.
    pub momentum: f64,
    /// The kinetic energy.
    pub energy: f64,
}

impl Flow {
    pub(crate) fn add(&mut self, species: &Species, particle: &Particle, b: f64) {
        self.number += species.weight;
        self.momentum += species.weight * species.mass * particle.v.abs();
        self.energy += species.weight * species.energy(particle, b);
    }
}

/// What one species did in one push.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Deposit {
    /// Its charge and transverse current.
    pub sources: Sources,
    /// The charge that passed each cell, summed segment by segment. Only the Cartesian mover fills it.
    pub axial_charge: Vec<f64>,
    /// What entered at U.
    pub injected: Flow,
    /// What left through U.
    pub returned: Flow,
    /// What left through D.
    pub escaped: Flow,
    /// The macroparticles whose step the mover could not finish.
    pub given_up: f64,
}

/// A particle that left, by its place in the store.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Exit {
    pub(crate) index: usize,
    /// Its state on the wall.
    pub(crate) state: Particle,
}

/// One thread's sums over the particles nearest to each node, in powers of their offset x. It is zero between chunks.
///
/// A row holds Σx and Σx² of the particles that end there, and then Σk, Σkx and Σkx² for the real and for the imaginary
/// part of the transverse current k. The last row is a spare, for lanes that must not count.
#[derive(Debug, Default)]
pub(crate) struct Sums {
    pub(crate) rows: Vec<Row>,
    /// More of the same, from a push in single precision.
    pub(crate) narrow: Vec<narrow::Row>,
    pub(crate) counts: Vec<u64>,
    /// Σ Δζ S¹ in cells −1…N. It is empty unless the mover uses it.
    axial: Vec<f64>,
    /// The least and greatest ζ that have been added to.
    extent: Option<[f64; 2]>,
}

impl Sums {
    pub(crate) fn prepare(&mut self, grid: &Grid) {
        if self.rows.len() != grid.nodes() + 1 {
            self.rows = vec![Row::default(); grid.nodes() + 1];
            self.narrow = vec![narrow::Row::default(); grid.nodes() + 1];
            self.counts = vec![0; grid.nodes() + 1];
        }
    }

    #[inline]
    pub(crate) fn touch(&mut self, low: f64, high: f64) {
        self.extent = Some(self.extent.map_or([low, high], |[least, greatest]| [least.min(low), greatest.max(high)]));
    }

    #[inline]
    pub(crate) fn add_particle(&mut self, zeta: f64) {
        let Shape { node, offset: x } = Shape::at(zeta);
        self.counts[node] += 1;
        self.rows[node].0[0] += x;
        self.rows[node].0[1] += x * x;
        self.touch(zeta, zeta);
    }

    #[inline]
    pub(crate) fn add_current(&mut self, zeta: f64, k: Complex64) {
        let Shape { node, offset: x } = Shape::at(zeta);
        let terms = [k.re, k.re * x, k.re * x * x, k.im, k.im * x, k.im * x * x];
        self.rows[node].0[2..].iter_mut().zip(terms).for_each(|(sum, term)| *sum += term);
        self.touch(zeta, zeta);
    }

    /// Adds a straight segment of length `span` about `middle`, within which the linear shapes S¹ have no kink.
    #[inline]
    pub(crate) fn add_segment(&mut self, middle: f64, span: f64) {
        let Shape { node, offset: x } = Shape::at(middle);
        self.axial.resize(self.rows.len(), 0.0);
        self.axial[node] += span * (0.5 - x);
        self.axial[node + 1] += span * (0.5 + x);
    }

    /// Moves the sums into `patch`, as shares of nodes.
    pub(crate) fn drain(&mut self, patch: &mut Patch) {
        let spare = self.rows.len() - 1;
        self.rows[spare] = Row::default();
        self.narrow[spare] = narrow::Row::default();
        self.counts[spare] = 0;
        patch.axial = std::mem::take(&mut self.axial);
        let Some([low, high]) = self.extent.take() else { return };
        // One more node on each side, since the kernel rounds a tie to even.
        let nodes: Range<usize> = Shape::at(low).node.saturating_sub(1)..(Shape::at(high).node + 2).min(spare);
        patch.first = nodes.start;
        patch.shares = vec![[0.0; 3]; nodes.len() + 2];
        for (place, node) in nodes.enumerate() {
            let Row(mut row) = std::mem::take(&mut self.rows[node]);
            add(&mut row, &std::mem::take(&mut self.narrow[node]).0.map(f64::from));
            let count = std::mem::take(&mut self.counts[node]);
            let number = Shape::spread([count as f64, row[0], row[1]]);
            let re = Shape::spread([row[2], row[3], row[4]]);
            let im = Shape::spread([row[5], row[6], row[7]]);
            for (i, shares) in patch.shares[place..place + 3].iter_mut().enumerate() {
                add(shares, &[number[i], re[i], im[i]]);
            }
        }
    }
}

/// What one chunk did.
#[derive(Debug, Default)]
pub(crate) struct Patch {
    /// The shares start at node `first` − 1.
    first: usize,
    /// ΣS, and the real and imaginary part of ΣkS.
    shares: Vec<[f64; 3]>,
    axial: Vec<f64>,
    pub(crate) exits: Vec<Exit>,
    /// Σ |v| of the particles that D reflected.
    pub(crate) reflected_speed: f64,
    pub(crate) given_up: u64,
}

#[inline]
pub(crate) fn add(sums: &mut [f64], terms: &[f64]) {
    sums.iter_mut().zip(terms).for_each(|(sum, term)| *sum += term);
}

impl Deposit {
    /// Sums `patches` in order.
    pub(crate) fn collect(grid: &Grid, species: &Species, injected: Flow, patches: &[Patch]) -> Self {
        let mut ghosted = vec![[0.0; 3]; grid.nodes() + 2];
        let mut axial = Vec::new();
        let mut returned = Flow::default();
        let mut escaped = Flow::default();
        for patch in patches {
            add(ghosted[patch.first..].as_flattened_mut(), patch.shares.as_flattened());
            axial.resize(axial.len().max(patch.axial.len()), 0.0);
            add(&mut axial, &patch.axial);
            escaped.momentum += 2.0 * species.weight * species.mass * patch.reflected_speed;
            for Exit { state, .. } in &patch.exits {
                match state.zeta == 0.0 {
                    true => returned.add(species, state, grid.b()[0]),
                    false => escaped.add(species, state, grid.b()[grid.cells()]),
                }
            }
        }
        let axial_weight = species.charge * species.weight;
        let wave_weight = species.charge * species.weight * species.speed_scale;
        let [number, real, imaginary] = [0, 1, 2].map(|part| grid.fold(|i| ghosted[i][part]));
        let sources = Sources {
            charge: number.iter().map(|number| axial_weight * number).collect(),
            current: real.iter().zip(imaginary).map(|(&re, im)| wave_weight * Complex64::new(re, im)).collect(),
        };
        let mut axial_charge = vec![0.0; if axial.is_empty() { 0 } else { grid.cells() }];
        for (cell, span) in (-1..).zip(axial) {
            axial_charge[grid.unfold_cell(cell)] += axial_weight * span;
        }
        let given_up = patches.iter().map(|patch| patch.given_up as f64).sum();
        Self { sources, axial_charge, injected, returned, escaped, given_up }
    }

    /// Every number that the fields and the controllers need, for summing over a team.
    pub(crate) fn values_mut(&mut self) -> impl Iterator<Item = &mut f64> {
        let flows = [&mut self.injected, &mut self.returned, &mut self.escaped];
        (self.sources.charge.iter_mut())
            .chain(self.sources.current.iter_mut().flat_map(|k| [&mut k.re, &mut k.im]))
            .chain(flows.into_iter().flat_map(|flow| [&mut flow.number, &mut flow.momentum, &mut flow.energy]))
            .chain([&mut self.given_up])
    }
}
