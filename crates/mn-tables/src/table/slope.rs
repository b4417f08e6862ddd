//! The slope of a curve that may be noisy, as an energy analyser's current is.
//!
//! A difference of neighbours magnifies the noise. So each slope is that of a cubic that is fitted to the rows around it
//! (Savitzky and Golay), over as few rows as bring its noise down. A clean curve keeps its plain differences.

/// The slopes' noise is brought down to this share of the largest.
const QUIET: f64 = 0.05;
/// A shorter curve cannot tell noise from signal, and is taken as clean.
const FEWEST_NOISY_ROWS: usize = 12;
/// A fit takes at most this share of the rows to each side.
const WIDEST: usize = 6;
/// Half of all normal deviates are smaller than this.
const MEDIAN_DEVIATE: f64 = 0.6745;

/// The standard deviation of the noise, from how far each row misses the cubic through its four neighbours.
fn noise(curve: &[[f64; 2]]) -> f64 {
    let miss = |five: &[[f64; 2]]| {
        // The fourth divided difference of a cubic is zero.
        let weight = |i: usize| (0..5).filter(|&j| j != i).map(|j| five[i][0] - five[j][0]).product::<f64>().recip();
        (0..5).map(|i| weight(i) * five[i][1]).sum::<f64>().abs()
            / (0..5).map(|i| weight(i).powi(2)).sum::<f64>().sqrt()
    };
    let mut misses: Vec<f64> = curve.windows(5).map(miss).collect();
    misses.sort_by(f64::total_cmp);
    misses[misses.len() / 2] / MEDIAN_DEVIATE
}

/// The weight of each of the `rows` in the slope at `place` of their nearest cubic, or of the line through two.
///
/// It sums the polynomials that are orthogonal on the rows, by Forsythe's recurrence. Each has its slope at the place.
fn weights(rows: &[[f64; 2]], place: f64) -> Vec<f64> {
    let x: Vec<f64> = rows.iter().map(|row| row[0] - place).collect();
    let mut weights = vec![0.0; x.len()];
    // The last two polynomials: their values on the rows, their value and slope at the place, and their squared norm.
    let mut before = (vec![0.0; x.len()], [0.0; 2], 1.0);
    let mut last = (vec![1.0; x.len()], [1.0, 0.0], x.len() as f64);
    for _ in 0..3.min(x.len() - 1) {
        let shift = x.iter().zip(&last.0).map(|(x, own)| x * own * own).sum::<f64>() / last.2;
        let ratio = last.2 / before.2;
        let values: Vec<f64> = (0..x.len()).map(|row| (x[row] - shift) * last.0[row] - ratio * before.0[row]).collect();
        let at_place = [-shift * last.1[0] - ratio * before.1[0], last.1[0] - shift * last.1[1] - ratio * before.1[1]];
        let norm: f64 = values.iter().map(|value| value * value).sum();
        weights.iter_mut().zip(&values).for_each(|(weight, value)| *weight += value * at_place[1] / norm);
        before = std::mem::replace(&mut last, (values, at_place, norm));
    }
    weights
}

/// Between each two rows of a `curve` by increasing x: that place, the slope and its error, which is NaN for a clean curve.
///
/// It also gives the range of x over which they were smoothed, if they were.
pub(super) fn smoothed_slopes(curve: &[[f64; 2]]) -> (Vec<[f64; 3]>, Option<f64>) {
    let slopes = |reach: usize, noise: f64| -> Vec<[f64; 3]> {
        let slope = |after: usize| {
            let first = after.saturating_sub(reach).min(curve.len() - 2 * reach);
            let (rows, place) = (&curve[first..first + 2 * reach], 0.5 * (curve[after - 1][0] + curve[after][0]));
            let weights = weights(rows, place);
            let sum = |term: &dyn Fn(usize) -> f64| (0..rows.len()).map(term).sum::<f64>();
            [place, sum(&|row| weights[row] * rows[row][1]), noise * sum(&|row| weights[row].powi(2)).sqrt()]
        };
        (1..curve.len()).map(slope).collect()
    };
    let noise = if curve.len() < FEWEST_NOISY_ROWS { 0.0 } else { noise(curve) };
    let is_quiet = |&reach: &usize| {
        let slopes = slopes(reach, noise);
        // A window at an end is one-sided, and far noisier.
        let inner = &slopes[reach - 1..slopes.len() + 1 - reach];
        let largest = inner.iter().map(|point| point[1].abs() - 2.0 * point[2]).fold(0.0, f64::max);
        inner[inner.len() / 2][2] <= QUIET * largest
    };
    let widest = (curve.len() / WIDEST).max(3);
    let mut reaches =
        std::iter::successors(Some(3), |reach| Some(reach + 1 + reach / 4)).take_while(|&reach| reach < widest);
    match noise == 0.0 || is_quiet(&1) {
        true => (slopes(1, f64::NAN), None),
        false => {
            let reach = reaches.find(is_quiet).unwrap_or(widest);
            let spacing = (curve[curve.len() - 1][0] - curve[0][0]) / (curve.len() - 1) as f64;
            (slopes(reach, noise), Some(spacing * (2 * reach - 1) as f64))
        }
    }
}
