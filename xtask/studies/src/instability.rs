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
use mn_particles::{on_threads, side_by_side};
use mn_results::{Findings, Health, Output};
use mn_units::{ELECTRON_MASS, ELEMENTARY_CHARGE, Unit, VACUUM_PERMITTIVITY};
use mnsim::Nozzle;
use num_complex::Complex64;

use crate::runs::{example, interpolate};
use crate::table::Table;

/// Each run's cells, and its particles in the first of them.
const RUNS: [(usize, usize); 4] = [(512, 100), (256, 600), (256, 200), (128, 200)];
/// The waves are followed from this z to that, in m.
const STRETCH: [f64; 2] = [0.06, 0.14];
/// The spectrum is taken over pieces of this many seconds, at this many of their harmonics.
const PIECE: f64 = 0.2e-6;
const HARMONICS: std::ops::RangeInclusive<u32> = 2..=24;
const MASS_RATIO: f64 = 100.0;

/// φ on the nodes at each step of the averaging window.
struct Recording {
    z: Vec<f64>,
    dt: f64,
    steps: Vec<Vec<f64>>,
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
        let mut phi = Vec::new();
        nozzle.advance_observed(&mut |seen| phi.clone_from(&seen.step.half().phi))?;
        steps.extend((step >= first).then_some(phi));
    }
    let z = problem.setting.grid.z().iter().map(|&z| scales.to_si(z, Unit::Length)).collect();
    Ok(Recording { z, dt: scales.to_si(problem.numerics.time_step, Unit::Time), steps, findings: nozzle.findings() })
}

impl Recording {
    /// The mean over the pieces of conj(φ̂_a) φ̂_b at a `frequency`, under Hann's window.
    fn coherence(&self, [a, b]: [usize; 2], frequency: f64) -> Complex64 {
        let length = (PIECE / self.dt).round() as usize;
        let transform = |piece: &[Vec<f64>], node: usize| -> Complex64 {
            let mean = piece.iter().map(|phi| phi[node]).sum::<f64>() / length as f64;
            let term = |(step, phi): (usize, &Vec<f64>)| {
                let window = (PI * step as f64 / length as f64).sin().powi(2);
                Complex64::cis(TAU * frequency * self.dt * step as f64) * window * (phi[node] - mean)
            };
            piece.iter().enumerate().map(term).sum()
        };
        self.steps
            .windows(length)
            .step_by(length / 2)
            .map(|piece| transform(piece, a).conj() * transform(piece, b))
            .sum()
    }

    /// The mean of `figure(n, T∥, u)` over the stretch.
    fn mean(&self, figure: impl Fn(f64, f64, f64) -> f64) -> f64 {
        let data = &self.findings.dataset;
        let at = |share: f64| {
            let z = STRETCH[0] + share * (STRETCH[1] - STRETCH[0]);
            let [n, t, u] = ["n_e", "T_e_par", "u_i"].map(|name| interpolate(data.values("z"), data.values(name), z));
            figure(n, t, u)
        };
        (0..=20).map(|step| at(f64::from(step) / 20.0)).sum::<f64>() / 21.0
    }

    /// What the table shows of the wave that has grown the most.
    fn strongest_wave(&self) -> [String; 6] {
        let [from, to] = STRETCH.map(|z| self.z.partition_point(|&node| node < z));
        let length = self.z[to] - self.z[from];
        let power = |node: usize, frequency: f64| self.coherence([node; 2], frequency).re;
        let frequencies = HARMONICS.map(|harmonic| f64::from(harmonic) / PIECE);
        let frequency = frequencies.max_by(|&a, &b| power(to, a).total_cmp(&power(to, b))).unwrap_or(f64::NAN);
        let k = (from..to).map(|node| self.coherence([node, node + 1], frequency).arg()).sum::<f64>() / length;
        let screening = |n: f64, t: f64| 1.0 + k * k * VACUUM_PERMITTIVITY * t / (n * ELEMENTARY_CHARGE);
        let sound = |n, t: f64| (t * ELEMENTARY_CHARGE / (MASS_RATIO * ELECTRON_MASS * screening(n, t))).sqrt();
        // A wave that keeps its action has eφ/T_e ∝ 1/√(n A), which the acceleration barely changes here.
        let growth = 0.5 * (power(to, frequency) / power(from, frequency)).ln() / length;
        let theory = self.mean(|n, t, _| (PI / 8.0 / MASS_RATIO).sqrt() * k * screening(n, t).powf(-1.5));
        [
            format!("{:.0}", 1e-6 * frequency),
            format!("{:.1}, or {:.0} cells", 1e3 * TAU / k, TAU / k * (to - from) as f64 / length),
            format!("{:.0}", 1e-3 * TAU * frequency / k),
            format!("{:.0}", 1e-3 * self.mean(|n, t, u| u - sound(n, t))),
            format!("{growth:.0}"),
            format!("{theory:.0}"),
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
        Ok(start.into_iter().chain(recording.strongest_wave()).collect())
    };
    let mut table = Table::new(&[
        "cells, particles",
        "power, W",
        "φ_∞, V",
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
    println!("{table}");
    Ok(())
}
