//! The wave as a phasor, ψ = Ψ e^{iωt}, and its relaxation.
//!
//! Ψ moves by a share of Darwin's residual, preconditioned by the operator of a cold plasma with collisions. The ions'
//! own small current is that of a cold plasma too.

use mn_boundaries::{Drive, Wave};
use mn_diagnostics::tally::WaveTally;
use mn_geometry::Grid;
use mn_problem::Problem;
use num_complex::Complex64;

use crate::potential::clock;
use crate::rays::IonFlow;
use crate::tridiagonal;

/// ν/ω in the preconditioner, which stands for the thermal width of the resonance.
const DAMPING: f64 = 0.3;
/// The logarithm of an absorbed wave's amplitude moves at this share of the fields' rate.
const STEERING: f64 = 0.1;
/// A diagonal this many times the rest of its row holds a node.
const HELD: f64 = 1e30;
/// The amplitude stays under this many times a travelling wave's. A plasma that needs more does not absorb.
const LARGEST_GAIN: f64 = 1000.0;

pub(crate) struct Phasor {
    wave: Wave,
    /// Ψ on the nodes.
    pub(crate) psi: Vec<Complex64>,
    /// That of a travelling wave of the case's power.
    travelling: f64,
}

/// The waveports of an incident wave.
#[derive(Clone, Copy)]
struct Ports {
    /// Ψ of the wave that is launched.
    launched: f64,
    /// Y at U, and at D if a wave propagates there.
    upstream: f64,
    downstream: Option<f64>,
}

impl Phasor {
    /// The cold plasma's wave.
    pub(crate) fn new(problem: &Problem, wave: Wave, ions: &IonFlow) -> Self {
        let grid = &problem.setting.grid;
        let travelling = wave.travelling_amplitude(problem.controls.guess.density);
        let mut phasor = Self { wave, psi: vec![Complex64::ZERO; grid.nodes()], travelling };
        if wave.drive != Drive::Incident {
            phasor.psi[0] = travelling.into();
        }
        let current = |phasor: &Self| -> Vec<Complex64> {
            (0..grid.nodes()).map(|node| phasor.cold_electrons(grid, ions, node) * phasor.psi[node]).collect()
        };
        phasor.correct(grid, &current(&phasor), ions, 1.0);
        if wave.drive == Drive::Absorbed {
            let absorbed = phasor.work(&current(&phasor));
            phasor.amplify((wave.power / absorbed).sqrt().min(10.0));
        }
        phasor
    }

    /// K/Ψ of the preconditioner's electrons at a node.
    fn cold_electrons(&self, grid: &Grid, ions: &IonFlow, node: usize) -> Complex64 {
        let medium = self.wave.medium;
        let b = grid.b()[node];
        let detuning = Complex64::new(medium.gyrofrequency * b - medium.frequency, DAMPING * medium.frequency);
        clock(grid, node) * ions.charge[node] * b * medium.frequency / detuning
    }

    /// K/Ψ of the ions at a node.
    fn cold_ions(&self, grid: &Grid, ions: &IonFlow, node: usize) -> f64 {
        let medium = self.wave.medium;
        let b = grid.b()[node];
        -clock(grid, node) * ions.charge[node] * b * medium.frequency
            / (medium.ion_mass * medium.frequency + medium.gyrofrequency * b)
    }

    fn ports(&self, grid: &Grid, ions: &IonFlow) -> Option<Ports> {
        let medium = self.wave.medium;
        let last = grid.cells();
        let admittance =
            |cell, b| medium.light_speed.powi(2) * self.wave.wavenumber(ions.density(grid, cell), b) / medium.frequency;
        (self.wave.drive == Drive::Incident).then(|| {
            let upstream = admittance(0, 1.0);
            let downstream = (grid.b()[last] > medium.resonant_b()).then(|| admittance(last - 1, grid.b()[last]));
            Ports { launched: (self.wave.power / upstream).sqrt() / medium.frequency, upstream, downstream }
        })
    }

    /// ∂ψ/∂t.
    pub(crate) fn rate(&self, psi: Complex64) -> Complex64 {
        Complex64::I * self.wave.medium.frequency * psi
    }

    /// c² ∂Ψ/∂z in a cell.
    fn tension(&self, grid: &Grid, cell: usize) -> Complex64 {
        (self.psi[cell + 1] - self.psi[cell]) * (self.wave.medium.light_speed.powi(2) / grid.width(cell))
    }

    /// The power that goes into a `current`.
    pub(crate) fn work(&self, current: &[Complex64]) -> f64 {
        self.psi.iter().zip(current).map(|(&psi, current)| -(self.rate(psi).conj() * current).re).sum()
    }

    pub(crate) fn poynting_flux(&self, grid: &Grid, cell: usize) -> f64 {
        -(self.rate(0.5 * (self.psi[cell] + self.psi[cell + 1])).conj() * self.tension(grid, cell)).re
    }

    /// The powers at the ends. What enters is what the electrons take and what leaves, as it is in a steady state.
    pub(crate) fn tally(&self, grid: &Grid, current: &[Complex64], ions: &IonFlow) -> WaveTally {
        let mut tally = WaveTally { amplitude: self.psi[0].norm(), ..WaveTally::default() };
        if let Some(Ports { launched, upstream, downstream }) = self.ports(grid, ions) {
            tally.reflected = upstream * self.rate(self.psi[0] - launched).norm_sqr();
            tally.transmitted = downstream.unwrap_or(0.0) * self.rate(self.psi[grid.cells()]).norm_sqr();
        }
        WaveTally { power: self.work(current) + tally.transmitted, ..tally }
    }

    /// Moves an absorbed wave's amplitude by a `share` of the way from the `power` that entered to its own.
    pub(crate) fn steer(&mut self, power: f64, share: f64) {
        if self.wave.drive == Drive::Absorbed {
            // One cycle's power is mostly noise, so only the step is limited, and rarely: a limit on the error would
            // bias its mean.
            let change = (STEERING * share * (1.0 - power / self.wave.power)).clamp(-0.2, 0.2);
            self.amplify(change.exp().min(LARGEST_GAIN * self.travelling / self.psi[0].norm()));
        }
    }

    fn amplify(&mut self, factor: f64) {
        self.psi.iter_mut().for_each(|psi| *psi *= factor);
    }

    /// Moves Ψ by this `share` of its correction, given the electrons' `current`.
    pub(crate) fn correct(&mut self, grid: &Grid, current: &[Complex64], ions: &IonFlow, share: f64) {
        let last = grid.cells();
        let ports = self.ports(grid, ions);
        let coupling = |cell: usize| self.wave.medium.light_speed.powi(2) / grid.width(cell);
        // The admittance of a node that is an unknown, which is zero inside the tube.
        let admittance = |node: usize| match node {
            0 => ports.map(|ports| ports.upstream),
            _ if node == last => ports.and_then(|ports| ports.downstream),
            _ => Some(0.0),
        };
        let residual = |node: usize| {
            let after = if node < last { self.tension(grid, node) } else { Complex64::ZERO };
            let before = if node > 0 { self.tension(grid, node - 1) } else { Complex64::ZERO };
            let launched = ports.filter(|_| node == 0).map_or(0.0, |ports| ports.launched);
            let port = admittance(node).unwrap_or(0.0) * self.rate(self.psi[node] - 2.0 * launched);
            after - before + current[node] + self.cold_ions(grid, ions, node) * self.psi[node] - port
        };
        let diagonal = |node: usize| match admittance(node) {
            Some(admittance) => {
                self.rate(admittance.into()) - self.cold_electrons(grid, ions, node) - self.cold_ions(grid, ions, node)
            }
            None => (HELD * coupling(0)).into(),
        };
        let mut correction: Vec<Complex64> = (0..=last).map(residual).collect();
        tridiagonal::solve(diagonal, |cell| [coupling(cell); 2], &mut correction);
        for (node, correction) in correction.into_iter().enumerate().filter(|(node, _)| admittance(*node).is_some()) {
            self.psi[node] += share * correction;
        }
    }
}
