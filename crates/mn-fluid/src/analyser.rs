//! What an energy analyser sees: the traced ions' energies at each angle.
//!
//! A ring about the axis holds few of them, and the axis itself none. So each curve takes the ions within an *acceptance* of
//! its angle, which is the narrowest that holds enough.

use mn_results::{Array, Dataset};

use crate::setup::Setup;
use crate::tracer::{Arrival, effective_count};

const ENERGIES: usize = 64;
/// The half widths of the acceptance that are tried, in degrees.
const ACCEPTANCES: [f64; 8] = [1.25, 2.0, 3.0, 4.0, 6.0, 8.0, 11.0, 15.0];
/// A curve has enough ions with this many, which fix its mean to a fourteenth of its spread.
const ENOUGH: f64 = 200.0;
/// With fewer than this in the widest acceptance it is NaN.
pub(crate) const FEWEST: f64 = 50.0;

/// The distribution at one angle.
struct Curve {
    acceptance: f64,
    /// Its effective number of ions.
    count: f64,
    /// In each bin, the share of the current for an eV, and its standard error.
    bins: [[f64; 2]; ENERGIES],
}

impl Curve {
    /// That at an `angle` in degrees, in bins of this `width`.
    fn at(angle: f64, arrivals: &[Arrival], setup: &Setup, width: f64) -> Self {
        let within =
            |acceptance: f64| arrivals.iter().filter(move |ion| (ion.angle.to_degrees() - angle).abs() <= acceptance);
        let count = |acceptance: f64| effective_count(within(acceptance).map(Arrival::current));
        let acceptance =
            ACCEPTANCES.into_iter().find(|&own| count(own) >= ENOUGH).unwrap_or(ACCEPTANCES[ACCEPTANCES.len() - 1]);
        let mut sums = [[0.0; 2]; ENERGIES];
        for ion in within(acceptance) {
            let place = (setup.energy_at(ion.speed) / width - 0.5).max(0.0);
            let nearest = &mut sums[(place as usize).min(ENERGIES - 2)..];
            for ([sum, squares], share) in nearest.iter_mut().zip([1.0 - place.fract(), place.fract()]) {
                *sum += share * ion.current();
                *squares += (share * ion.current()).powi(2);
            }
        }
        let count = count(acceptance);
        let area = if count >= FEWEST { width * sums.iter().map(|[sum, _]| sum).sum::<f64>() } else { f64::NAN };
        Self { acceptance, count, bins: sums.map(|[sum, squares]| [sum / area, squares.sqrt() / area]) }
    }
}

/// Stores a curve for each of the angles that the `data` has.
pub(crate) fn write(arrivals: &[Arrival], setup: &Setup, data: &mut Dataset) {
    let fastest = arrivals.iter().map(|ion| ion.speed).fold(0.0, f64::max);
    let width = setup.energy_at(fastest).max(1.0) / (ENERGIES - 4) as f64;
    let curves: Vec<Curve> =
        data.array(Array::Angle).iter().map(|&angle| Curve::at(angle, arrivals, setup, width)).collect();
    data.put_array(Array::IonEnergy, (0..ENERGIES).map(|bin| (bin as f64 + 0.5) * width));
    for (part, array) in [Array::IonDistribution, Array::IonDistributionError].into_iter().enumerate() {
        data.put_array(array, curves.iter().flat_map(|own| own.bins.map(|bin| bin[part])));
    }
    data.put_array(Array::Acceptance, curves.iter().map(|own| own.acceptance));
    data.put_array(Array::ProbeIons, curves.iter().map(|own| own.count));
}
