//! Whether the power that case M's ions pass to its electrons, by the transient method, is an instability's or the grid's.
//!
//! Scattering leaves the plume's electrons at rest, and the ions stream through them faster than sound. Linear theory
//! then has the slow ion-acoustic wave travel at u − c_s, and grow along the tube at the rate
//!
//! ```text
//! κ = √(π/8) k c_s/v_te (1 + k²λ_D²)^(−3/2)
//! ```
//!
//! An instability of the grid would instead have a wavelength of two or three cells, whatever their width.

use std::f64::consts::{PI, TAU};

use anyhow::Result;
use mn_particles::{Plasma, on_threads, side_by_side};
use mn_results::{Findings, Health, Output};
use mn_units::{ELECTRON_MASS, ELEMENTARY_CHARGE, Unit, VACUUM_PERMITTIVITY};
use mnsim::Nozzle;
use num_complex::Complex64;

use crate::exhibit::exhibit;
use crate::runs::{example, interpolate};
use crate::table::Table;

/// Each run's cells, and its particles in the first of them.
const RUNS: [(usize, usize); 4] = [(512, 100), (256, 600), (256, 200), (128, 200)];
/// The spectrum is taken over pieces of this many seconds, at this many of their harmonics.
const PIECE: f64 = 0.2e-6;
const HARMONICS: std::ops::RangeInclusive<u32> = 1..=24;
const MASS_RATIO: f64 = 100.0;

/// What is recorded.
const PHI: usize = 0;
const ION_CHARGE: usize = 1;

/// φ and the ions' charge on the nodes, at each step of the averaging window.
struct Recording {
    z: Vec<f64>,
    dt: f64,
    steps: Vec<[Vec<f64>; 2]>,
    findings: Findings,
}

fn record(cells: usize, per_cell: usize) -> Result<Recording> {
    let settings = [
        "collisions.scattering_rate=1e6/s".into(),
        "numerics.method=Transient".into(),
        format!("numerics.cells={cells}"),
        format!("numerics.particles_per_cell={per_cell}"),
    ];
    let problem = example("M", true, &settings)?.problem;
    let scales = problem.setting.scales;
    let mut nozzle = Nozzle::new(&problem, &Default::default());
    let mut steps = Vec::new();
    let first = problem.expected_steps() - problem.schedule.averaged_steps;
    for step in 0..problem.expected_steps() {
        let mut state = [Vec::new(), Vec::new()];
        nozzle.advance_observed(&mut |seen| {
            let ends = seen.charges[Plasma::IONS].iter().zip(&seen.pushed.deposits[Plasma::IONS].sources.charge);
            state = [seen.step.half().phi.clone(), ends.map(|(before, after)| 0.5 * (before + after)).collect()];
        })?;
        steps.extend((step >= first).then_some(state));
    }
    let z = problem.setting.grid.z().iter().map(|&z| scales.to_si(z, Unit::Length)).collect();
    Ok(Recording { z, dt: scales.to_si(problem.numerics.time_step, Unit::Time), steps, findings: nozzle.findings() })
}

/// The places at which a running sum of `parts` passes a quarter, a half and three quarters of their whole.
fn quartiles(parts: &[f64]) -> [usize; 3] {
    let whole: f64 = parts.iter().sum();
    [0.25, 0.5, 0.75].map(|share| {
        let mut sum = 0.0;
        let has_passed = |part: &f64| {
            sum += part / whole;
            sum >= share
        };
        parts.iter().position(has_passed).unwrap_or(0)
    })
}

impl Recording {
    /// The transform of one record at a node and a `frequency`, for each piece, under Hann's window.
    fn transform(&self, record: usize, node: usize, frequency: f64) -> Vec<Complex64> {
        let length = (PIECE / self.dt).round() as usize;
        let mean = self.steps.iter().map(|state| state[record][node]).sum::<f64>() / self.steps.len() as f64;
        let weight = |step: usize| {
            Complex64::cis(TAU * frequency * self.dt * step as f64) * (PI * step as f64 / length as f64).sin().powi(2)
        };
        let weights: Vec<Complex64> = (0..length).map(weight).collect();
        let of_piece = |piece: &[[Vec<f64>; 2]]| {
            piece.iter().zip(&weights).map(|(state, weight)| weight * (state[record][node] - mean)).sum()
        };
        self.steps.windows(length).step_by(length / 2).map(of_piece).collect()
    }

    /// Σ conj(â) b̂ over the pieces, where each is a record and a node.
    fn coherence(&self, a: (usize, usize), b: (usize, usize), frequency: f64) -> Complex64 {
        self.transform(a.0, a.1, frequency)
            .iter()
            .zip(self.transform(b.0, b.1, frequency))
            .map(|(a, b)| a.conj() * b)
            .sum()
    }

    /// The mean of `figure(n, T∥, u)` between two nodes.
    fn mean(&self, [from, to]: [usize; 2], figure: impl Fn(f64, f64, f64) -> f64) -> f64 {
        let data = &self.findings.dataset;
        let at = |z: f64| {
            let [n, t, u] = ["n_e", "T_e_par", "u_i"].map(|name| interpolate(data.values("z"), data.values(name), z));
            figure(n, t, u)
        };
        self.z[from..to].iter().map(|&z| at(z)).sum::<f64>() / (to - from) as f64
    }

    /// What the table shows of the waves that carry the power, ⟨φ ∂Q/∂t⟩: those of its median frequency, where its
    /// middle half is passed.
    fn carrying_wave(&self) -> [String; 7] {
        let frequencies: Vec<f64> = HARMONICS.map(|harmonic| f64::from(harmonic) / PIECE).collect();
        let passed = |&frequency: &f64| {
            (0..self.z.len())
                .map(|node| frequency * self.coherence((PHI, node), (ION_CHARGE, node), frequency).im)
                .collect()
        };
        let passed: Vec<Vec<f64>> = frequencies.iter().map(passed).collect();
        let [low, frequency, high] =
            quartiles(&passed.iter().map(|nodes| nodes.iter().sum()).collect::<Vec<_>>()).map(|i| frequencies[i]);
        let [from, _, to] =
            quartiles(&(0..self.z.len()).map(|node| passed.iter().map(|nodes| nodes[node]).sum()).collect::<Vec<_>>());
        let length = self.z[to] - self.z[from];
        let k = (from..to)
            .map(|node| self.coherence((ION_CHARGE, node), (ION_CHARGE, node + 1), frequency).arg())
            .sum::<f64>()
            / length;
        let screening = |n: f64, t: f64| 1.0 + k * k * VACUUM_PERMITTIVITY * t / (n * ELEMENTARY_CHARGE);
        let sound = |n, t: f64| (t * ELEMENTARY_CHARGE / (MASS_RATIO * ELECTRON_MASS * screening(n, t))).sqrt();
        let power = |node: usize| self.coherence((PHI, node), (PHI, node), frequency).re;
        [
            format!("{:.0} to {:.0}", 100.0 * self.z[from], 100.0 * self.z[to]),
            format!("{:.0} ({:.0} to {:.0})", 1e-6 * frequency, 1e-6 * low, 1e-6 * high),
            format!("{:.1}, or {:.0} cells", 1e3 * TAU / k, TAU / k * (to - from) as f64 / length),
            format!("{:.0}", 1e-3 * TAU * frequency / k),
            format!("{:.0}", 1e-3 * self.mean([from, to], |n, t, u| u - sound(n, t))),
            format!("{:.0}", 0.5 * (power(to) / power(from)).ln() / length),
            format!(
                "{:.0}",
                self.mean([from, to], |n, t, _| (PI / 8.0 / MASS_RATIO).sqrt() * k * screening(n, t).powf(-1.5))
            ),
        ]
    }
}

/// Runs the study.
pub fn run() -> Result<()> {
    let work = |(cells, per_cell): (usize, usize)| -> Result<Vec<String>> {
        let recording = on_threads(1, || record(cells, per_cell))??;
        let findings = &recording.findings;
        let start = [
            format!("{cells}, {per_cell}"),
            format!("{:.2}", findings.figure(Health::SpuriousPower).unwrap_or(f64::NAN)),
            format!("{:.1}", findings.value(Output::PhiInfinity)),
        ];
        Ok(start.into_iter().chain(recording.carrying_wave()).collect())
    };
    let mut table = Table::new(&[
        "cells, particles",
        "power, W",
        "φ_∞, V",
        "where, cm",
        "frequency, MHz",
        "wavelength, mm",
        "speed, km/s",
        "u − c_s",
        "growth, 1/m",
        "κ",
    ]);
    for row in side_by_side(RUNS, std::thread::available_parallelism()?.get(), work) {
        table.row(row?);
    }
    exhibit("waves", table)
}
