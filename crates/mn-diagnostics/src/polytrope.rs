//! The polytropic index γ of the electrons: T_e ∝ n_e^(γ − 1), with T_e = (T∥ + 2T⊥)/3.
//!
//! It is fitted from the throat to where the density has fallen a hundredfold, as probes usually do. Each cell weighs
//! as much as it spans of ln n_e, so that the fit does not depend on the grid.

use mn_geometry::Grid;
use mn_particles::Moments;
use mn_units::Unit;
use serde::{Deserialize, Serialize};

use crate::dataset::Writer;
use crate::fluid::Fluid;
use crate::series::Uncertain;
use crate::spread::accumulate;

/// The density falls by this factor over the fit's range.
const FALL: f64 = 100.0;
/// The error comes from between half this many batches of samples and this many.
const BATCHES: usize = 16;

/// The electrons' moments in each cell, in batches of samples.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub(crate) struct Polytrope {
    batches: Vec<Vec<Moments>>,
    /// A batch holds two to this power of them.
    merges: u32,
    samples: u64,
}

/// γ, and the last cell of its range.
fn fit(grid: &Grid, electrons: &[Fluid]) -> (f64, usize) {
    let throat = grid.main_throat().min(grid.cells() - 1);
    let lowest = (electrons[throat].density / FALL).ln();
    let logs = |fluid: &Fluid| {
        [fluid.density.ln(), ((fluid.parallel_temperature + 2.0 * fluid.perpendicular_temperature) / 3.0).ln()]
    };
    // ∫ {1, x, y, x², xy} dx along straight lines between the cells, with x = ln n and y = ln T.
    let mut sums = [0.0; 5];
    let mut last = throat;
    for pair in electrons[throat..].windows(2).take_while(|pair| pair[0].density.ln() > lowest) {
        let [[x0, y0], [x1, y1]] = [logs(&pair[0]), logs(&pair[1])];
        let share = if x1 < lowest { (x0 - lowest) / (x0 - x1) } else { 1.0 };
        let [dx, dy] = [share * (x1 - x0), share * (y1 - y0)];
        let [x, y] = [x0 + 0.5 * dx, y0 + 0.5 * dy];
        accumulate(&mut sums, &[1.0, x, y, x * x + dx * dx / 12.0, x * y + dx * dy / 12.0].map(|term| term * dx));
        last += 1;
    }
    let [_, x, y, xx, xy] = sums.map(|sum| sum / sums[0]);
    (1.0 + (xy - x * y) / (xx - x * x), last)
}

impl Polytrope {
    pub(crate) fn add(&mut self, moments: &[Moments]) {
        if self.samples >> self.merges == BATCHES as u64 {
            let merge = |pair: &[Vec<Moments>]| {
                let mut sums = pair[0].clone();
                accumulate(sums.as_flattened_mut(), pair[1].as_flattened());
                sums
            };
            self.batches = self.batches.chunks(2).map(merge).collect();
            self.merges += 1;
        }
        let batch = (self.samples >> self.merges) as usize;
        self.batches.resize_with(batch + 1, || vec![[0.0; 8]; moments.len()]);
        accumulate(self.batches[batch].as_flattened_mut(), moments.as_flattened());
        self.samples += 1;
    }

    /// The index of the mean `electrons`, and its error. It writes the range of the fit.
    pub(crate) fn estimate(&self, grid: &Grid, electrons: &[Fluid], out: &mut Writer) -> Uncertain {
        let (value, last) = fit(grid, electrons);
        let first = grid.centre(grid.main_throat().min(last));
        out.scalar("polytropic_from", Unit::Length, "start of the range of polytropic_index", first);
        out.scalar("polytropic_to", Unit::Length, "end of the range of polytropic_index", grid.centre(last));
        let of_batch = |batch: &Vec<Moments>| {
            let fluid = |(cell, moments): (usize, &Moments)| Fluid::new(*moments, 1.0, grid.cell_b(cell));
            fit(grid, &batch.iter().enumerate().map(fluid).collect::<Vec<_>>()).0
        };
        let whole = &self.batches[..(self.samples >> self.merges) as usize];
        let count = whole.len() as f64;
        let scatter: f64 = whole.iter().map(|batch| (of_batch(batch) - value).powi(2)).sum();
        Uncertain { value, error: (scatter / (count * (count - 1.0))).sqrt() }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_power_law_gives_its_index_over_two_decades_whatever_lies_beyond() {
        let grid = Grid::open(40, 3.0, [0.0, 10.0], |z| (-z).exp());
        let fluid = |cell: usize| {
            let b = grid.cell_b(cell);
            let temperature = if b > 0.003 { b.powf(0.2) } else { 1.0 };
            Fluid::new([1.0, 0.0, temperature, 0.0, 2.0 * temperature / b, 0.0, 0.0, 0.0], 1.0, b)
        };
        let (index, last) = fit(&grid, &(0..40).map(fluid).collect::<Vec<_>>());
        assert!((index - 1.2).abs() < 1e-9, "{index}");
        assert!((grid.centre(last) - FALL.ln()).abs() < 0.4);
    }
}
