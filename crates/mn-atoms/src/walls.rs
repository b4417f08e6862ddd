//! The chamber's surface, in patches: the back wall's rings, the side wall's, a feed's thin ring, and last the whole exit.

use mn_geometry::mesh::{Mesh, R, Z};

/// A place on the surface, as its shares of two patches. Those are linear in the place, so nothing jumps when it moves.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Spot(pub(crate) [(usize, f64); 2]);

impl Spot {
    /// Between some `centres`, whose patches begin with the `first`.
    fn among(centres: &[f64], first: usize, place: f64) -> Self {
        let below = centres.partition_point(|&centre| centre <= place).clamp(1, centres.len() - 1) - 1;
        let share = ((place - centres[below]) / (centres[below + 1] - centres[below])).clamp(0.0, 1.0);
        Self([(first + below, 1.0 - share), (first + below + 1, share)])
    }

    /// What some `values` of the patches are here.
    pub(crate) fn read(&self, values: &[f64]) -> f64 {
        self.0.iter().map(|&(patch, share)| share * values[patch]).sum()
    }

    /// Adds an `amount` here to some `sums` over the patches.
    pub(crate) fn add(&self, amount: f64, sums: &mut [f64]) {
        self.0.iter().for_each(|&(patch, share)| sums[patch] += share * amount);
    }
}

/// Those of a mesh's chamber. Each patch of a wall, but for the feed's, is the face of one cell.
#[derive(Clone, Copy)]
pub struct Walls<'a>(pub &'a Mesh);

impl Walls<'_> {
    /// The number of their patches, which is also the exit's patch.
    pub fn count(self) -> usize {
        self.ring() + 1
    }

    /// The patch of a feed on the side wall. It has no width, so nothing lands on it.
    pub(crate) fn ring(self) -> usize {
        self.0.inner + self.0.exit
    }

    /// The back wall's patch in a `row`.
    pub fn back(self, row: usize) -> usize {
        row
    }

    /// The side wall's in a `column`.
    pub fn side(self, column: usize) -> usize {
        self.0.inner + column
    }

    pub(crate) fn radius(self) -> f64 {
        self.0.edges[R][self.0.inner]
    }

    pub(crate) fn length(self) -> f64 {
        -self.0.edges[Z][0]
    }

    /// Each patch's, with the exit's.
    pub(crate) fn areas(self) -> Vec<f64> {
        let back = (0..self.0.inner).map(|row| self.0.area([0, row], Z, 0));
        let side = (0..self.0.exit).map(|column| self.0.area([column, self.0.inner - 1], R, 1));
        back.chain(side).chain([0.0, std::f64::consts::PI * self.radius().powi(2)]).collect()
    }

    pub(crate) fn on_back(self, r: f64) -> Spot {
        Spot::among(&self.0.centres[R][..self.0.inner], self.back(0), r)
    }

    pub(crate) fn on_side(self, z: f64) -> Spot {
        Spot::among(&self.0.centres[Z][..self.0.exit], self.side(0), z)
    }

    pub(crate) fn on_ring(self) -> Spot {
        Spot([(self.ring(), 0.5); 2])
    }

    pub(crate) fn on_exit(self) -> Spot {
        Spot([(self.count(), 0.5); 2])
    }

    /// Each patch's share of a feed at `z`: a ring of the side wall, or the whole back wall if it is there.
    pub fn feed(self, z: f64) -> Vec<f64> {
        /// The one turns into the other over this share of the radius, or of a shorter length, so that no result jumps.
        const BLEND: f64 = 0.25;
        let moved = ((z + self.length()) / (BLEND * self.radius().min(self.length()))).clamp(0.0, 1.0);
        let (mut shares, areas) = (vec![0.0; self.count()], self.areas());
        (0..self.0.inner).for_each(|row| shares[row] = (1.0 - moved) * areas[row] / areas[self.count()]);
        shares[self.ring()] = moved;
        shares
    }
}
