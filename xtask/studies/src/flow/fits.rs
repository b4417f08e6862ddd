//! Fits to data that the model has made, with noise: whether their errors are honest.

use anyhow::Result;
use mn_case::LoadedCase;
use mn_report::FitRecord;
use mn_tables::table::{Stand, StandPoint};
use mnsim::{Fit, Run};
use rand::{RngExt, SeedableRng};
use rand_distr::StandardNormal;
use rand_xoshiro::Xoshiro256PlusPlus;

use super::quick;
use crate::exhibit::exhibit;
use crate::runs::{simulate_all, value};

pub(crate) const TRUTH: [(&str, f64); 2] = [("thruster.coupling", 0.6), ("axisymmetric.anomalous_transport", 0.02)];
/// Each point's power in W and flow in mg/s.
const POINTS: [[f64; 2]; 4] = [[20.0, 0.2], [40.0, 0.1], [80.0, 0.06], [80.0, 0.2]];
const NOISE: f64 = 0.01;
const TRIALS: usize = 30;

/// The first `count` points, as the `case` with the true values gives them.
pub(crate) fn stand(case: &LoadedCase, count: usize) -> Result<Stand> {
    let settings =
        POINTS.map(|[power, flow]| vec![format!("wave.power={power} W"), format!("thruster.flow={flow} mg/s")]);
    let truth = TRUTH.map(|(key, value)| format!("{key}={value}"));
    let cases = settings[..count]
        .iter()
        .map(|own| case.with_settings(&[&own[..], &truth].concat()))
        .collect::<Result<Vec<_>, _>>()?;
    let point = |(line, (settings, record)): (usize, (Vec<String>, Result<_>))| {
        let thrust = value(&record?, "thrust");
        Ok(StandPoint { line, settings, measured: vec![("thrust".into(), [thrust, NOISE * thrust])] })
    };
    Ok(Stand {
        points: settings.into_iter().zip(simulate_all(&cases)?).enumerate().map(point).collect::<Result<_>>()?,
        account: Vec::new(),
    })
}

/// That `stand` as a user's table.
pub(crate) fn table(stand: &Stand) -> String {
    let row =
        |([power, flow], point): ([f64; 2], &StandPoint)| format!("{power},{flow},{}\n", 1e3 * point.measured[0].1[0]);
    let rows: String = POINTS.into_iter().zip(&stand.points).map(row).collect();
    format!("wave.power (W),thruster.flow (mg/s),thrust (mN)\n{rows}")
}

pub(crate) fn fit(case: &LoadedCase, stand: &Stand, threads: usize) -> Result<FitRecord> {
    let fit = Fit::new(case, stand, &TRUTH.map(|(key, _)| key.to_string()))?;
    Ok(fit.solve(&Run::default(), threads, fit.blank(), &|_| Ok(()))?.0)
}

pub(super) fn trials() -> Result<()> {
    let case = quick("ecr", "axisymmetric.refinement=0.5")?;
    let exact = stand(&case, POINTS.len())?;
    let trial = |seed: usize| {
        let mut rng = Xoshiro256PlusPlus::seed_from_u64(seed as u64);
        let mut noisy = exact.clone();
        noisy
            .points
            .iter_mut()
            .flat_map(|point| &mut point.measured)
            .for_each(|(_, [value, error])| *value += *error * rng.sample::<f64, _>(StandardNormal));
        let found = fit(&case, &noisy, 1)?.parameters;
        Ok(TRUTH.map(|(key, truth)| (found[key].value - truth).abs() / found[key].error))
    };
    let cores = std::thread::available_parallelism()?.get();
    let misses = mn_particles::side_by_side(0..TRIALS, cores, trial).into_iter().collect::<Result<Vec<_>>>()?;
    let line = |(index, (key, _)): (usize, &(&str, f64))| {
        let [one, three] = [1.0, 3.0].map(|errors| misses.iter().filter(|miss| miss[index] <= errors).count());
        format!("- `{key}`: of {TRIALS} trials, {one} lie within one error of the truth, and {three} within three.\n")
    };
    exhibit("trials", TRUTH.iter().enumerate().map(line).collect::<String>())
}
