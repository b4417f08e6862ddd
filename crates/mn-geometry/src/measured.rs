//! A smooth field from a table that may be noisy.
//!
//! Every wiggle of B(z) is a mirror to the particles, so the table is not simply interpolated. On ln |B|:
//!
//! 1. Rows that nearly share a z become one. The noise near each row is estimated from how far rows miss the cubic
//!    through their four neighbours, and is no less than the table's last digit.
//! 2. Each row is replaced by the widest local cubic fit that stays within that noise. A clean table does not move.
//! 3. An extremum is kept only if it stands clear of the noise, and the rows between extrema are made monotonic.
//! 4. A monotone cubic joins the rows, so no new extremum appears between them.

use faer::Mat;
use faer::linalg::solvers::SolveLstsq;

/// Longer tables are averaged down to this many rows, which still outnumber the cells of most grids.
const MOST_ROWS: usize = 2000;
/// Rows on each side from which the noise at a row is estimated.
const NOISE_REACH: usize = 20;
/// It is held under this many times the noise of the few among them whose field is most like its own, which is less sure.
const ALIKE_MARGIN: f64 = 2.0;
const ALIKE_ROWS: usize = 11;
/// A shorter table cannot tell noise from signal, and is taken as clean.
const FEWEST_NOISY_ROWS: usize = 12;
/// An extremum must stand this many standard deviations of the noise above its surroundings. The highest and
/// the lowest of some tens of rows differ by about four.
const PROMINENCE: f64 = 5.0;

/// Two rows are twins if their gap is under this share of one nearby, as at the edges of finite elements.
const TWINS: f64 = 0.01;
/// The noise that does not fall with the field is estimated from this many of the weakest rows,
const WEAKEST_ROWS: usize = 11;
/// if they lie within this factor. Rows further apart miss their cubic by its own error.
const TAIL_RANGE: f64 = 10.0;

/// A field strength that follows a table's trend and not its noise.
#[derive(Clone, Debug)]
pub struct MeasuredField {
    z: Vec<f64>,
    log: Vec<f64>,
    slope: Vec<f64>,
}

impl MeasuredField {
    /// From two or more rows of (z, B), in m and T, with z increasing and B of one sign.
    pub fn new(rows: &[(f64, f64)]) -> Self {
        let rows = &without_twins(rows);
        let groups = rows.chunks(rows.len().div_ceil(MOST_ROWS));
        let mean = |group: &[(f64, f64)]| {
            let share = 1.0 / group.len() as f64;
            group.iter().fold((0.0, 0.0), |sum, row| (sum.0 + share * row.0, sum.1 + share * row.1.abs().ln()))
        };
        let (z, raw): (Vec<f64>, Vec<f64>) = groups.map(mean).unzip();
        let noise = noise(&z, &raw, resolution(rows));
        let mut log: Vec<f64> = (0..z.len()).map(|row| widest_fit(&z, &raw, row, noise[row])).collect();
        for ends in turning_points(&log, &noise).windows(2) {
            make_monotonic(&mut log[ends[0]..=ends[1]]);
        }
        Self { slope: monotone_slopes(&z, &log), z, log }
    }

    pub(crate) fn field(&self, z: f64) -> f64 {
        let i = self.z.partition_point(|&row| row <= z).clamp(1, self.z.len() - 1) - 1;
        let width = self.z[i + 1] - self.z[i];
        let t = (z - self.z[i]) / width;
        let rise = self.log[i + 1] - self.log[i];
        let first = self.slope[i] * width - rise;
        let last = rise - self.slope[i + 1] * width;
        (self.log[i] + t * rise + t * (1.0 - t) * ((1.0 - t) * first + t * last)).exp()
    }
}

/// The mean of each run of twins, between which any difference would be a cliff.
fn without_twins(rows: &[(f64, f64)]) -> Vec<(f64, f64)> {
    let gaps: Vec<f64> = rows.windows(2).map(|pair| pair[1].0 - pair[0].0).collect();
    let mut twins = (0..gaps.len()).map(|i| gaps[window(i, 2, gaps.len())].iter().any(|gap| gaps[i] < TWINS * gap));
    let mut runs = vec![vec![rows[0]]];
    for &row in &rows[1..] {
        match runs.last_mut().filter(|_| twins.next() == Some(true)) {
            Some(run) => run.push(row),
            None => runs.push(vec![row]),
        }
    }
    let mean = |run: &Vec<(f64, f64)>| {
        let sum = run.iter().fold((0.0, 0.0), |sum, row| (sum.0 + row.0, sum.1 + row.1));
        (sum.0 / run.len() as f64, sum.1 / run.len() as f64)
    };
    runs.iter().map(mean).collect()
}

/// The last digit of the fields: the largest power of ten of which all are multiples.
fn resolution(rows: &[(f64, f64)]) -> f64 {
    let divides = |step: &f64| rows.iter().all(|row| (row.1 / step - (row.1 / step).round()).abs() < 1e-6);
    (2..9).map(|power| 10f64.powi(-power)).find(divides).unwrap_or(0.0)
}

/// The standard deviation of normal deviates of these sizes, half of which are smaller than 0.6745.
fn deviation(mut sizes: Vec<f64>) -> f64 {
    sizes.sort_by(f64::total_cmp);
    sizes[sizes.len() / 2] / 0.6745
}

/// By how much a `row` misses the polynomial through those within this `reach` of it, as a noise in one row.
fn miss(z: &[f64], y: &[f64], row: usize, reach: usize) -> f64 {
    let others = || window(row, reach, z.len()).filter(|&other| other != row);
    let weight = |j: usize| others().filter(|&k| k != j).map(|k| (z[row] - z[k]) / (z[j] - z[k])).product::<f64>();
    let predicted: f64 = others().map(|j| weight(j) * y[j]).sum();
    (y[row] - predicted).abs() / (1.0 + others().map(|j| weight(j).powi(2)).sum::<f64>()).sqrt()
}

/// The standard deviation of the noise in `y` = ln B near each row.
fn noise(z: &[f64], y: &[f64], resolution: f64) -> Vec<f64> {
    if z.len() < FEWEST_NOISY_ROWS {
        return vec![0.0; z.len()];
    }
    let [misses, finer] = [2, 4].map(|reach| (2..z.len() - 2).map(|row| miss(z, y, row, reach)).collect::<Vec<_>>());
    // A meter's own noise is the same in tesla everywhere, so in a weak tail it outgrows what the rows around show.
    let mut by_strength: Vec<usize> = (0..misses.len()).collect();
    by_strength.sort_by(|&a, &b| y[a + 2].total_cmp(&y[b + 2]));
    by_strength.truncate(WEAKEST_ROWS);
    let is_tail = y[by_strength[by_strength.len() - 1] + 2] - y[by_strength[0] + 2] < TAIL_RANGE.ln();
    let in_tail = deviation(by_strength.iter().map(|&i| misses[i] * y[i + 2].exp()).collect());
    let floor = if is_tail { in_tail } else { 0.0 }.max(0.6 * resolution);
    let near = |row: usize| {
        let mut around: Vec<usize> = window(row.saturating_sub(2), NOISE_REACH, misses.len()).collect();
        let of_all = deviation(around.iter().map(|&i| misses[i]).collect());
        // Weaker rows are noisier in ln B, so a window that reaches into a tail says too much of a strong row. So does a
        // cubic where a coarse table bends, as at its peak.
        around.sort_by(|&a, &b| (y[a + 2] - y[row]).abs().total_cmp(&(y[b + 2] - y[row]).abs()));
        let of_alike = deviation(around.iter().take(ALIKE_ROWS).map(|&i| finer[i]).collect());
        let local = of_all.min(ALIKE_MARGIN * of_alike);
        let own = floor / y[row].exp();
        if own > 2.0 * local && own > 0.01 { own } else { local }
    };
    (0..z.len()).map(near).collect()
}

/// 2·`reach` + 1 rows about `centre`, shifted to fit in the table.
fn window(centre: usize, reach: usize, rows: usize) -> std::ops::Range<usize> {
    let count = (2 * reach + 1).min(rows);
    let first = centre.saturating_sub(reach).min(rows - count);
    first..first + count
}

fn widest_fit(z: &[f64], y: &[f64], row: usize, noise: f64) -> f64 {
    let mut value = y[row];
    for reach in [3, 5, 8, 12, 18, 27, 40, 60].into_iter().filter(|reach| 2 * reach < z.len()) {
        let rows = window(row, reach, z.len());
        let span = z[rows.end - 1] - z[rows.start];
        let powers = Mat::from_fn(rows.len(), 4, |i, power| ((z[rows.start + i] - z[row]) / span).powi(power as i32));
        let data = Mat::from_fn(rows.len(), 1, |i, _| y[rows.start + i]);
        let cubic = powers.qr().solve_lstsq(&data);
        let scatter = (&powers * &cubic - &data).norm_l2() / (rows.len() as f64 - 4.0).sqrt();
        if scatter <= 1.2 * noise && (cubic[(0, 0)] - y[row]).abs() <= 4.0 * noise {
            value = cubic[(0, 0)];
        }
    }
    value
}

/// The first row, each extremum that stands clear of the noise, and the last row.
fn turning_points(y: &[f64], noise: &[f64]) -> Vec<usize> {
    let clear = |a: usize, b: usize| (y[a] - y[b]).abs() > PROMINENCE * noise[a].max(noise[b]);
    let mut points = vec![0];
    let mut extreme = 0;
    for row in 1..y.len() {
        let trend = y[extreme] - y[points[points.len() - 1]];
        if extreme == 0 {
            extreme = if clear(0, row) { row } else { 0 };
        } else if (y[row] - y[extreme]) * trend > 0.0 {
            extreme = row;
        } else if clear(extreme, row) {
            points.push(extreme);
            extreme = row;
        }
    }
    points.push(y.len() - 1);
    points
}

/// The nearest monotonic sequence in the least-squares sense, by pooling adjacent rows that are out of order.
fn make_monotonic(y: &mut [f64]) {
    let trend = if y[y.len() - 1] < y[0] { -1.0 } else { 1.0 };
    let mut pools: Vec<(f64, usize)> = Vec::new();
    for &value in y.iter() {
        let mut mean = value;
        let mut count = 1;
        while let Some((before, size)) = pools.pop_if(|pool| (mean - pool.0) * trend < 0.0) {
            mean = (mean * count as f64 + before * size as f64) / (count + size) as f64;
            count += size;
        }
        pools.push((mean, count));
    }
    let pooled = pools.into_iter().flat_map(|(mean, count)| std::iter::repeat_n(mean, count));
    y.iter_mut().zip(pooled).for_each(|(value, mean)| *value = mean);
}

/// A parabola's slope at each row, limited to three times the secants so that each cubic piece is monotonic.
fn monotone_slopes(z: &[f64], y: &[f64]) -> Vec<f64> {
    let secant = |i: usize| (y[i + 1] - y[i]) / (z[i + 1] - z[i]);
    let slope = |row: usize| {
        let before = secant(row.max(1) - 1);
        let after = secant(row.min(z.len() - 2));
        if z.len() == 2 {
            return before;
        }
        let i = row.clamp(1, z.len() - 2);
        let curvature = (secant(i) - secant(i - 1)) / (z[i + 1] - z[i - 1]);
        let parabola = secant(i - 1) + curvature * (2.0 * z[row] - z[i - 1] - z[i]);
        let agree = before * after > 0.0 && parabola * after > 0.0;
        if agree { parabola.abs().min(3.0 * before.abs().min(after.abs())).copysign(after) } else { 0.0 }
    };
    (0..z.len()).map(slope).collect()
}

#[cfg(test)]
mod tests {
    use rand::{RngExt, SeedableRng};
    use rand_xoshiro::Xoshiro256PlusPlus;

    use super::*;
    use crate::{Grid, Magnet, Winding};

    fn bump(z: f64) -> f64 {
        0.05 * (1.0 + (z / 0.03).powi(2)).powf(-1.5)
    }

    fn table(rows: u32, mut field: impl FnMut(f64) -> f64) -> MeasuredField {
        let z = (0..rows).map(|i| -0.03 + 0.23 * f64::from(i) / f64::from(rows - 1));
        MeasuredField::new(&z.map(|z| (z, field(z))).collect::<Vec<_>>())
    }

    fn worst_error(field: &MeasuredField, truth: impl Fn(f64) -> f64) -> f64 {
        (0..=2300)
            .map(|i| -0.03 + f64::from(i) * 1e-4)
            .map(|z| (field.field(z) / truth(z) - 1.0).abs())
            .fold(0.0, f64::max)
    }

    fn throats(field: &MeasuredField) -> usize {
        Grid::open(2000, 1.0, [-0.03, 0.2], |z| field.field(z)).throats().len()
    }

    #[test]
    fn a_clean_table_is_reproduced() {
        for (rows, tolerance) in [(24, 1e-2), (231, 1e-4), (20_000, 1e-4)] {
            let error = worst_error(&table(rows, |z| -bump(z)), bump);
            assert!(error < tolerance, "{rows} rows: {error}");
        }
    }

    #[test]
    fn noise_makes_no_mirrors() {
        for seed in 0..20 {
            let mut rng = Xoshiro256PlusPlus::seed_from_u64(seed);
            // A gaussmeter: 2 % of the reading and 0.2 G.
            let field = table(231, |z| bump(z) * rng.random_range(0.98..1.02) + rng.random_range(-2e-5..2e-5));
            assert_eq!(throats(&field), 1, "seed {seed}");
            assert!(worst_error(&field, bump) < 0.15, "seed {seed}");
            assert!((field.field(0.0) / bump(0.0) - 1.0).abs() < 0.02, "seed {seed}");
        }
    }

    #[test]
    fn a_flickering_last_digit_makes_no_mirrors() {
        for seed in 0..50 {
            let mut rng = Xoshiro256PlusPlus::seed_from_u64(seed);
            let field = table(47, |z| 1e-4 * ((1e4 * bump(z)).round() + f64::from(rng.random_range(-1..=1))));
            assert_eq!(throats(&field), 1, "seed {seed}");
        }
    }

    #[test]
    fn a_flickering_tail_seldom_costs_the_field_more_than_two_last_digits() {
        const DIGIT: f64 = 1e-4;
        let worst = |seed: u64| {
            let mut rng = Xoshiro256PlusPlus::seed_from_u64(seed);
            let solenoid = Winding { radii: [rng.random_range(0.02..0.03); 2], span: [0.015, 0.055], current: 3800.0 };
            let truth = |z: f64| Magnet::Windings(vec![solenoid]).field(z + 0.03);
            let mut flicker = |digits: f64| if digits < 10.0 { f64::from(rng.random_range(-1..=1)) } else { 0.0 };
            let field = table(41, |z| DIGIT * ((truth(z) / DIGIT).round() + flicker(truth(z) / DIGIT)).max(1.0));
            let places = (0..=230).map(|step| -0.03 + 1e-3 * f64::from(step));
            places.map(|z| (field.field(z) - truth(z)).abs() / DIGIT).fold(0.0, f64::max)
        };
        let misses: Vec<f64> = (0..50).map(worst).collect();
        let beyond = |digits: f64| misses.iter().filter(|&&miss| miss > digits).count();
        assert!(beyond(2.0) <= 2 && beyond(3.0) == 0, "{misses:.1?}");
    }

    #[test]
    fn twin_rows_make_no_cliff() {
        let twins = |z: f64| [(z, bump(z)), (z + 1e-7, 1.003 * bump(z))];
        let rows: Vec<_> = (-3..=20).flat_map(|i| twins(0.01 * f64::from(i))).collect();
        assert!(worst_error(&MeasuredField::new(&rows), bump) < 0.012);
    }

    #[test]
    fn a_real_second_throat_survives_the_noise() {
        let mut rng = Xoshiro256PlusPlus::seed_from_u64(1);
        assert_eq!(throats(&table(231, |z| (bump(z) + 0.4 * bump(z - 0.1)) * rng.random_range(0.98..1.02))), 2);
    }
}
