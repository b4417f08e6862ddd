//! What a method hands to the statistics after a step: plain numbers, summed over the team, per unit area at U.

use mn_boundaries::ControlValues;
use mn_geometry::Grid;
use mn_particles::{Crossings, Flow, Moments, Particle};
use num_complex::Complex64;
use serde::{Deserialize, Serialize};

use crate::spread::cell_share;

/// Which of a tally's costly parts the statistics want of the next step.
#[derive(Clone, Copy, Debug)]
pub struct Wanted {
    /// [`Tally::audit`].
    pub audit: bool,
    /// [`Tally::detail`].
    pub detail: bool,
    /// [`Detail::moments`]. A method that has them for free may give them unasked.
    pub moments: bool,
    /// [`Detail::electrons`].
    pub electrons: bool,
}

/// One step, or one part of a step that had to be divided.
#[derive(Clone, Debug)]
pub struct Tally {
    /// The time at its start.
    pub time: f64,
    /// Its length.
    pub dt: f64,
    /// The controllers' outputs that it ran with.
    pub controls: ControlValues,
    /// How far they were from their aims, if the method has controllers.
    pub control_errors: Option<ControlErrors>,
    /// The macroparticles whose step the mover could not finish.
    pub given_up: f64,
    /// The power that the electrons lost in collisions, less the potential energy of those that were born.
    pub collision_power: f64,
    /// The pushes that one of its steps took.
    pub evaluations: usize,
    /// The ions' and the electrons'.
    pub species: [SpeciesTally; 2],
    /// The wave's.
    pub wave: WaveTally,
    /// The gas's, if there is one.
    pub gas: Option<GasTally>,
    /// The discharge's, if the case is a whole thruster.
    pub chamber: Option<ChamberTally>,
    /// Its books of energy and charge.
    pub audit: Option<Audit>,
    /// What happened along the tube.
    pub detail: Option<Detail>,
}

/// The controllers' misses, as fractions.
#[derive(Clone, Copy, Debug)]
pub struct ControlErrors {
    /// That of n_e*.
    pub source: f64,
    /// That of φ_D.
    pub downstream: f64,
}

/// Flows of number, momentum and kinetic energy toward D, per unit time.
#[derive(Clone, Copy, Debug, Default, Serialize, Deserialize)]
pub struct Flux {
    /// Of particles.
    pub number: f64,
    /// Of axial momentum.
    pub momentum: f64,
    /// Of kinetic energy.
    pub power: f64,
}

/// One species at the two ends.
#[derive(Clone, Copy, Debug, Default)]
pub struct SpeciesTally {
    /// Its macroparticles.
    pub count: f64,
    /// The net flows at U.
    pub upstream: Flux,
    /// The flows at D.
    pub downstream: Flux,
}

impl SpeciesTally {
    /// Of `count` macroparticles, from what passed the walls in a time `dt`.
    pub fn of(count: f64, [injected, returned, escaped]: [Flow; 3], dt: f64) -> Self {
        let upstream = Flux {
            number: (injected.number - returned.number) / dt,
            momentum: (injected.momentum + returned.momentum) / dt,
            power: (injected.energy - returned.energy) / dt,
        };
        let downstream =
            Flux { number: escaped.number / dt, momentum: escaped.momentum / dt, power: escaped.energy / dt };
        Self { count, upstream, downstream }
    }
}

/// The wave at the two ends.
#[derive(Clone, Copy, Debug, Default)]
pub struct WaveTally {
    /// |ψ| at U.
    pub amplitude: f64,
    /// The net power in through U.
    pub power: f64,
    /// The power that returns through the waveport at U.
    pub reflected: f64,
    /// The power out through D.
    pub transmitted: f64,
}

/// What the plume does to the gas, per unit time.
#[derive(Clone, Copy, Debug, Default)]
pub struct GasTally {
    /// The momentum flow of the fast and the un-ionised atoms.
    pub thrust: f64,
    /// The power that the electrons lose in excitation and ionisation.
    pub inelastic_power: f64,
    /// The ions that are made,
    pub ionised: f64,
    /// and those of them that stay in the tube.
    pub kept: f64,
}

/// The discharge that feeds the nozzle.
#[derive(Clone, Copy, Debug, Default)]
pub struct ChamberTally {
    /// The mass flow that it is given,
    pub flow: f64,
    /// and the power.
    pub power: f64,
    /// n_i*.
    pub density: f64,
    /// T_e*.
    pub temperature: f64,
    /// The mass flow that leaves it un-ionised.
    pub gas_flow: f64,
    /// The power to its walls,
    pub wall_power: f64,
    /// and to the collisions in it.
    pub collision_power: f64,
}

/// The gas in one cell, integrated over a step.
#[derive(Clone, Copy, Debug, Default, Serialize, Deserialize)]
pub struct GasCell {
    /// n_n.
    pub density: f64,
    /// The elastic collisions, excitations, ionisations and charge exchanges.
    pub events: [f64; 4],
}

/// One step's books of energy and charge.
#[derive(Clone, Copy, Debug, Default, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Audit {
    /// The ions', the electrons', the electric and the magnetic energy, at the start of the step.
    pub energies: [f64; 4],
    /// The energy that is not accounted for, over the total.
    pub energy_error: f64,
    /// The largest residual of Gauss's law, over the ions' charge in the first cell.
    pub gauss_error: f64,
}

impl Audit {
    /// The books of a step that another method has taken.
    #[doc(hidden)]
    pub fn new(energies: [f64; 4], energy_error: f64, gauss_error: f64) -> Self {
        Self { energies, energy_error, gauss_error }
    }
}

/// A step along the tube.
#[derive(Clone, Debug)]
pub struct Detail {
    /// φ on the nodes.
    pub phi: Vec<f64>,
    /// What the ions and the electrons exchanged with the fields in each cell.
    pub exchanges: [Vec<Exchange>; 2],
    /// What the electrons carried through each cell.
    pub crossings: Vec<Crossings>,
    /// The wave, if there is one.
    pub wave: Option<WaveDetail>,
    /// The gas in each cell, if there is one.
    pub gas: Vec<GasCell>,
    /// This member's ions that left through D.
    pub escaped_ions: Vec<EscapedIons>,
    /// The ions' and the electrons' moments in each cell, per unit length, with u in the frame that turns with the wave.
    pub moments: Option<[Vec<Moments>; 2]>,
    /// This member's electrons.
    pub electrons: Option<ElectronSample>,
}

/// Integrals over a step, in one cell.
#[derive(Clone, Copy, Debug, Default, Serialize, Deserialize)]
pub struct Exchange {
    /// The charge that passed.
    pub charge_passed: f64,
    /// The impulse of the axial field.
    pub electric_impulse: f64,
    /// The impulse of the wave.
    pub wave_impulse: f64,
    /// The work of the axial field.
    pub electric_work: f64,
    /// The wave's work on the cell's upstream node. The last cell's has the last node's too.
    pub wave_work: f64,
    /// The impulse of collisions with other species.
    #[serde(default)]
    pub collision_impulse: f64,
    /// The energy that those brought.
    #[serde(default)]
    pub collision_work: f64,
    /// The impulse of collisions with the gas.
    #[serde(default)]
    pub gas_impulse: f64,
    /// The energy that those brought.
    #[serde(default)]
    pub gas_work: f64,
    /// The particles that those made.
    #[serde(default)]
    pub born: f64,
}

impl Exchange {
    pub(crate) fn add(&mut self, other: &Self) {
        self.charge_passed += other.charge_passed;
        self.electric_impulse += other.electric_impulse;
        self.wave_impulse += other.wave_impulse;
        self.electric_work += other.electric_work;
        self.wave_work += other.wave_work;
        self.collision_impulse += other.collision_impulse;
        self.collision_work += other.collision_work;
        self.gas_impulse += other.gas_impulse;
        self.gas_work += other.gas_work;
        self.born += other.born;
    }

    /// What a species exchanges in each cell of `grid` over a time `dt`, with `passed` the charge that passes each.
    pub fn along(grid: &Grid, dt: f64, phi: &[f64], charge: &[f64], passed: &[f64], wave: Option<Driven>) -> Vec<Self> {
        let cells = grid.cells();
        let in_cell = |c: usize| {
            let fall = phi[c] - phi[c + 1];
            let per_length = dt / grid.width(c);
            let mut exchange = Self {
                charge_passed: passed[c],
                electric_work: passed[c] * fall,
                electric_impulse: cell_share(c, cells, |i| charge[i]) * fall * per_length,
                ..Self::default()
            };
            if let Some(wave) = wave {
                let rise = wave.psi[c + 1] - wave.psi[c];
                exchange.wave_impulse = cell_share(c, cells, |i| (wave.current[i].conj() * rise).re) * per_length;
                exchange.wave_work = wave.work(c) + if c + 1 == cells { wave.work(cells) } else { 0.0 };
            }
            exchange
        };
        (0..cells).map(in_cell).collect()
    }
}

/// The wave and one species' current, on the nodes.
#[derive(Clone, Copy, Debug)]
pub struct Driven<'a> {
    /// ψ.
    pub psi: &'a [Complex64],
    /// Its change over the step.
    pub psi_change: &'a [Complex64],
    /// K.
    pub current: &'a [Complex64],
}

impl Driven<'_> {
    /// The wave's work on the species at a node.
    pub fn work(&self, node: usize) -> f64 {
        -(self.psi_change[node].conj() * self.current[node]).re
    }

    /// The power that one electron takes in each cell, from a step of `dt` with `charge` on the nodes.
    pub fn absorption_per_electron(&self, charge: &[f64], dt: f64) -> Vec<f64> {
        let cells = charge.len() - 1;
        (0..cells)
            .map(|c| cell_share(c, cells, |i| self.work(i)) / (-cell_share(c, cells, |i| charge[i]) * dt))
            .collect()
    }
}

/// The wave along the tube.
#[derive(Clone, Debug)]
pub struct WaveDetail {
    /// ψ e^{−iωt} on the nodes.
    pub phasors: Vec<Complex64>,
    /// The power through each cell.
    pub poynting_flux: Vec<f64>,
    /// The power that one electron takes in each cell.
    pub absorption: Vec<f64>,
}

/// Ions that left through D with one energy.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub struct EscapedIons {
    /// The axial kinetic energy of each.
    pub energy: f64,
    /// Their number, in any unit that stays the same during a run.
    pub number: f64,
}

/// Electrons at one moment.
#[derive(Clone, Debug)]
pub struct ElectronSample {
    /// The electrons.
    pub particles: Vec<Particle>,
    /// ψ on the nodes, from which their gyrophases are counted, if there is a wave.
    pub psi: Option<Vec<Complex64>>,
}
