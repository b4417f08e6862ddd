//! Fits to data with no noise, from random starts: whether the search finds the truth, and says so if it does not.

use anyhow::{Result, ensure};
use mn_report::FitRecord;
use mn_tables::table::{Stand, StandPoint};
use mnsim::{Fit, Run};
use rand::{RngExt, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;

use super::quick;
use crate::exhibit::exhibit;
use crate::runs::value;
use crate::table::Table;

/// Each thruster, and its points' powers in W and flows in mg/s.
const THRUSTERS: [(&str, [[f64; 2]; 3]); 3] = [
    ("../tests/long", [[40.0, 0.1], [60.0, 0.15], [90.0, 0.15]]),
    ("../tests/small", [[20.0, 0.1], [30.0, 0.2], [40.0, 0.1]]),
    ("helicon", [[500.0, 0.5], [800.0, 0.75], [1500.0, 0.75]]),
];
/// The free keys, and the range of their truths and starts.
const KEYS: [(&str, [f64; 2]); 2] =
    [("thruster.coupling", [0.2, 1.0]), ("axisymmetric.anomalous_transport", [0.0025, 0.0625])];
const MEASURED: [&str; 2] = ["thrust", "utilisation"];
/// The relative error that the data claim.
const ERROR: f64 = 0.01;
const TRIALS: usize = 30;
/// So many must end within this share of the truth.
const NEEDED: (usize, f64) = (29, 0.02);

struct Trial {
    thruster: (&'static str, [[f64; 2]; 3]),
    truth: [f64; 2],
    start: [f64; 2],
    /// Whether the ranges are the fit's bounds. If not, it has the keys' own.
    is_bounded: bool,
}

fn settings(values: [f64; 2]) -> Vec<String> {
    KEYS.iter().zip(values).map(|((key, _), value)| format!("{key}={value}")).collect()
}

impl Trial {
    /// A start is on a bound half of the time, and a truth a fifth.
    fn draw(index: usize, rng: &mut Xoshiro256PlusPlus) -> Self {
        let mut values = |on_bound: f64| {
            KEYS.map(|(_, bounds @ [low, high])| match rng.random_bool(on_bound) {
                true => bounds[rng.random_range(0..2)],
                false => rng.random_range(low.ln()..high.ln()).exp(),
            })
        };
        let thruster = THRUSTERS[index % THRUSTERS.len()];
        Self { thruster, truth: values(0.2), start: values(0.5), is_bounded: index.is_multiple_of(2) }
    }

    fn fit(&self) -> Result<FitRecord> {
        let (name, points) = self.thruster;
        let case = quick(name, "axisymmetric.refinement=0.5")?.with_settings(&settings(self.start))?;
        let point = |(line, [power, flow]): (usize, [f64; 2])| {
            let own = vec![format!("thruster.power={power} W"), format!("thruster.flow={flow} mg/s")];
            let record =
                Run::default().simulate(&case.with_settings(&[settings(self.truth), own.clone()].concat())?)?;
            let measured = MEASURED.map(|name| (name.into(), [1.0, ERROR].map(|share| share * value(&record, name))));
            Ok(StandPoint { line, settings: own, measured: measured.into() })
        };
        let points = points.into_iter().enumerate().map(point).collect::<Result<_>>()?;
        let stand = Stand { points, account: Vec::new() };
        let free =
            KEYS.map(|(key, [low, high])| if self.is_bounded { format!("{key}={low}..{high}") } else { key.into() });
        let fit = Fit::new(&case, &stand, &free)?;
        Ok(fit.solve(&Run::default(), 1, fit.blank(), &|_| Ok(()))?.0)
    }
}

pub(super) fn run(seed: u64) -> Result<()> {
    let mut rng = Xoshiro256PlusPlus::seed_from_u64(seed);
    let trials: Vec<Trial> = (0..TRIALS).map(|index| Trial::draw(index, &mut rng)).collect();
    let work = |trial: &Trial| mn_particles::on_threads(1, || trial.fit())?;
    let fits = mn_particles::side_by_side(&trials, std::thread::available_parallelism()?.get(), work);
    let mut table = Table::new(&["case", "truth", "start", "largest miss, %", "evaluations", "outcome"]);
    let (mut right, mut wrong) = (0, 0);
    for (trial, fit) in trials.iter().zip(fits) {
        let outcome = fit.map(|fit| {
            let misses = KEYS.iter().zip(trial.truth).map(|((key, _), truth)| fit.parameters[*key].value / truth - 1.0);
            let miss = misses.map(f64::abs).fold(0.0, f64::max);
            right += usize::from(miss <= NEEDED.1);
            wrong += usize::from(miss > NEEDED.1 && fit.converged == Some(true));
            let verdict = if fit.converged == Some(true) { "converged" } else { "not converged" };
            [format!("{:.3}", 100.0 * miss), fit.evaluations.len().to_string(), verdict.into()]
        });
        let start = [trial.thruster.0.into(), format!("{:.4?}", trial.truth), format!("{:.4?}", trial.start)];
        table.row(start.into_iter().chain(outcome.unwrap_or_else(|error| ["–".into(), "–".into(), error.to_string()])));
    }
    println!("{table}");
    exhibit("searches", format!("Of {TRIALS} fits, {right} ended at the truth, and {wrong} converged elsewhere."))?;
    ensure!(right >= NEEDED.0 && wrong == 0, "the study failed");
    Ok(())
}
