//! Everything that is gathered over a run, and what is made of it.

use mn_boundaries::ControlValues;
use mn_particles::{Plasma, Team};
use mn_units::Unit;
use serde::{Deserialize, Serialize};

use crate::balances::Balances;
use crate::dataset::Writer;
use crate::distributions::{Distributions, Well};
use crate::energies::Energies;
use crate::gas::GasProfiles;
use crate::polytrope::Polytrope;
use crate::profiles::Profiles;
use crate::results::{add_estimates, write_histories};
use crate::sampling::{Ions, Sampling};
use crate::series::Series;
use crate::signals::{Signal, Signals};
use crate::spread::largest;
use crate::tally::{Tally, Wanted};
use crate::wave::WaveProfiles;
use crate::{Audit, Dataset, Observation, Setting, Steadiness};
use mn_results::{Findings, Health, Output};

/// One step in this many is audited.
const AUDIT_EVERY: u64 = 25;
/// Before the averaging begins, one step in this many goes into a preview, for those who look at a run as it goes.
const PREVIEW_EVERY: u64 = 31;
/// Moments are sampled once in this many steps. It is odd, because plasma oscillations flip sign every step.
const MOMENTS_EVERY: u64 = 5;
/// The electrons are binned once in this many steps, by when most have moved to another column.
const ELECTRONS_EVERY: u64 = 61;
/// The history has this many rows to a transit time, until it has `HISTORY_ROWS` and they begin to merge.
const ROWS_PER_TRANSIT: f64 = 50.0;
const HISTORY_ROWS: usize = 2048;
/// The window's scalars are kept in this many intervals, at most, from which batches are formed.
const WINDOW_ROWS: usize = 128;

/// The default tolerance leaves an energy error under a tenth of this.
const LARGE_ENERGY_ERROR: f64 = 1e-3;

/// The sums over an averaging window.
#[derive(Clone, Debug, Serialize, Deserialize)]
struct Window {
    steps: u64,
    scalars: Series,
    profiles: Profiles,
    balances: Balances,
    wave: WaveProfiles,
    distributions: Distributions,
    #[serde(default)]
    polytrope: Polytrope,
    #[serde(default)]
    gas: GasProfiles,
    /// It starts with the first sample.
    #[serde(default)]
    energies: Option<Energies>,
}

impl Window {
    fn new(setting: &Setting, controls: ControlValues, collides: bool) -> Self {
        let cells = setting.grid.cells();
        Self {
            steps: 0,
            scalars: Series::new(0.0, WINDOW_ROWS),
            profiles: Profiles::new(cells),
            balances: Balances::new(cells),
            wave: WaveProfiles::new(cells),
            distributions: Distributions::new(setting, controls.phi_downstream, controls.phi_infinity, collides),
            polytrope: Polytrope::default(),
            gas: GasProfiles::default(),
            energies: None,
        }
    }

    fn add_detail(&mut self, setting: &Setting, tally: &Tally, share: f64, team: &dyn Team) {
        let Some(detail) = &tally.detail else { return };
        self.profiles.add(setting, detail, tally.dt, share);
        detail.moments.iter().for_each(|moments| self.polytrope.add(&moments[Plasma::ELECTRONS]));
        self.balances.add(&detail.exchanges, tally.dt);
        self.gas.add(&detail.gas, tally.dt);
        detail.wave.iter().for_each(|wave| self.wave.add(wave, share));
        self.distributions.add_ions(&detail.escaped_ions, team);
        if let Some(sample) = &detail.electrons {
            let well = Well { phi: &self.profiles.phi(), phi_infinity: tally.controls.phi_infinity };
            self.distributions.add_electrons(&setting.grid, sample, share, well, team);
            let energies = self.energies.get_or_insert_with(|| Energies::new(well.phi_infinity));
            energies.add(&setting.grid, &sample.particles, share, team);
        }
    }
}

/// The statistics of a run.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Recorder {
    steps: u64,
    history: Series,
    latest_audit: Audit,
    energy_error: f64,
    gauss_error: f64,
    #[serde(default)]
    given_up: f64,
    /// Until this is set, the window is a preview that starts again every transit time.
    averaging: bool,
    window: Window,
    window_start: f64,
    #[serde(default)]
    collides: bool,
    /// The case says which, so a checkpoint need not.
    #[serde(skip)]
    ions: Ions,
}

impl Recorder {
    /// The statistics of a run that has not started.
    pub fn new(setting: &Setting, controls: ControlValues) -> Self {
        Self {
            steps: 0,
            history: Series::new(setting.transit_time / ROWS_PER_TRANSIT, HISTORY_ROWS),
            latest_audit: Audit::default(),
            energy_error: 0.0,
            gauss_error: 0.0,
            given_up: 0.0,
            averaging: false,
            window: Window::new(setting, controls, false),
            collides: false,
            window_start: 0.0,
            ions: Ions::Particles,
        }
    }

    /// The same for electrons that do or do not collide.
    #[doc(hidden)]
    pub fn colliding(self, collides: bool) -> Self {
        Self { collides, ..self }
    }

    /// The same for a method that has these `ions`.
    #[doc(hidden)]
    pub fn sampling(self, ions: Ions) -> Self {
        Self { ions, ..self }
    }

    /// Forgets the averages so far, and takes new ones from `time` on.
    pub fn begin_averaging(&mut self, setting: &Setting, controls: ControlValues, time: f64) {
        self.window = Window::new(setting, controls, self.collides);
        self.window_start = time;
        self.averaging = true;
    }

    /// Gives up the window, until the averaging begins again.
    #[doc(hidden)]
    pub fn stop_averaging(&mut self) {
        self.averaging = false;
    }

    /// When the averaging began, if it has.
    pub fn averaging_since(&self) -> Option<f64> {
        self.averaging.then_some(self.window_start)
    }

    /// Takes in one step, which ran with `controls`.
    pub fn observe(&mut self, setting: &Setting, seen: &Observation, controls: ControlValues) {
        let wanted = self.prepare(setting, controls, seen.time);
        self.add(setting, &[seen.tally(setting, controls, wanted)], seen.plasma.team());
    }

    /// Gets ready for the step that starts at `time`, and says what it wants of it.
    #[doc(hidden)]
    pub fn prepare(&mut self, setting: &Setting, controls: ControlValues, time: f64) -> Wanted {
        if !self.averaging && time - self.window_start > setting.transit_time {
            self.window = Window::new(setting, controls, self.collides);
            self.window_start = time;
        }
        let detail = self.averaging || self.window.steps.is_multiple_of(PREVIEW_EVERY);
        Wanted {
            audit: self.steps.is_multiple_of(AUDIT_EVERY),
            detail,
            moments: detail && self.window.profiles.steps.is_multiple_of(MOMENTS_EVERY),
            electrons: detail && self.window.profiles.steps.is_multiple_of(ELECTRONS_EVERY),
        }
    }

    /// Takes in one step, as the tallies of its `parts`. Each weighs as much as its share of the step.
    #[doc(hidden)]
    pub fn add(&mut self, setting: &Setting, parts: &[Tally], team: &dyn Team) {
        let whole: f64 = parts.iter().map(|part| part.dt).sum();
        for part in parts {
            if let Some(audit) = part.audit {
                self.latest_audit = audit;
                self.energy_error = largest([self.energy_error, audit.energy_error]);
                self.gauss_error = largest([self.gauss_error, audit.gauss_error]);
            }
            self.given_up += part.given_up;
            let signals = Signals::of(part, &self.latest_audit);
            self.history.add(part.time, part.dt, &signals);
            self.window.scalars.add(part.time, part.dt, &signals);
            self.window.add_detail(setting, part, part.dt / whole, team);
        }
        self.steps += 1;
        self.window.steps += 1;
        self.window.profiles.steps += u64::from(parts.iter().any(|part| part.detail.is_some()));
    }

    /// The thrust over the last few rows of the history.
    pub fn recent_thrust(&self) -> f64 {
        self.history.latest(5).thrust()
    }

    fn spurious_power(&self) -> f64 {
        let window = &self.window;
        window.balances.spurious_power(&window.profiles.phi(), window.scalars.means()[Signal::PhiDownstream])
    }

    /// The verdict on the window so far.
    pub fn steadiness(&self, setting: &Setting) -> Steadiness {
        let mut verdict = Steadiness::of(
            Sampling { setting, ions: self.ions },
            &self.window.scalars,
            &self.history,
            self.spurious_power(),
        );
        if !(self.energy_error + self.gauss_error).is_finite() {
            verdict.objections.push("energy_error or gauss_error is not a number".into());
        }
        if !self.averaging {
            verdict.objections =
                vec!["the averaging has not begun, so these are the means of the last few steps".into()];
        }
        verdict
    }

    fn mover_warnings(&self) -> impl Iterator<Item = String> {
        let Self { energy_error, given_up, .. } = *self;
        let energy = (energy_error > LARGE_ENERGY_ERROR).then(|| {
            format!(
                "energy_error is {energy_error:.1e}, so a step made or lost energy. Tighten numerics.tolerance, or \
                 shorten numerics.time_step"
            )
        });
        let given_up = (given_up > 0.0).then(|| {
            format!(
                "the mover left {given_up} steps of single particles unfinished. A few do no harm; if there are many, \
                 shorten numerics.time_step"
            )
        });
        energy.into_iter().chain(given_up)
    }

    /// Everything that the window and the history show.
    pub fn findings(&self, setting: &Setting) -> Findings {
        let window = &self.window;
        let scales = setting.scales;
        let mut out = Writer { scales, dataset: Dataset::default() };
        let means = window.scalars.means();
        let fluids = [0, 1].map(|species| window.profiles.fluid(setting, species));
        let absorbed = window.balances.absorption(Plasma::ELECTRONS);

        let quasineutrality = window.profiles.write(setting, &fluids, &mut out);
        let cold_fit = window.wave.write(setting, &fluids[Plasma::ELECTRONS], &absorbed, &mut out);
        let (closures, magnetic_thrust) = window.balances.write(setting, &fluids, &means, &mut out);
        window.distributions.write(setting, &window.profiles.phi(), means[Signal::PhiInfinity], &mut out);
        window.gas.write(setting, &fluids, &mut out);
        window.energies.iter().for_each(|energies| energies.write(&setting.grid, &fluids[Plasma::ELECTRONS], &mut out));
        write_histories(&self.history, &mut out);
        out.scalar("averaging_start", Unit::Time, "start of the averaging window", window.scalars.span()[0]);
        out.scalar("averaging_end", Unit::Time, "end of the averaging window", window.scalars.span()[1]);

        let sampling = Sampling { setting, ions: self.ions };
        let mut findings = Findings::default();
        add_estimates(sampling, &window.scalars, &mut findings);
        // The mirror force is the only one that adds much to the momentum flow, so it has the error of that gain.
        let gain = window.scalars.estimate(|m| m.thrust() - m[Signal::MomentumIn(0)] - m[Signal::MomentumIn(1)]);
        let [value, error] = [magnetic_thrust, gain.error].map(|force| scales.to_si(force, Unit::Force));
        findings.set(Output::ThrustMagnetic, value, error);
        let index = window.polytrope.estimate(&setting.grid, &fluids[Plasma::ELECTRONS], &mut out);
        findings.set(Output::PolytropicIndex, index.value, index.error);

        let spurious = self.spurious_power();
        let figures = [
            (Health::EnergyError, Some(self.energy_error)),
            (Health::GaussError, Some(self.gauss_error)),
            (Health::NetCurrent, Some(means.net_current(sampling))),
            (Health::Quasineutrality, Some(quasineutrality)),
            (Health::PowerImbalance, Some(means.power_imbalance(sampling))),
            (Health::ChamberImbalance, (means[Signal::GivenFlow] > 0.0).then(|| means.chamber_imbalance(sampling))),
            (Health::GivenUp, Some(self.given_up)),
            (Health::SpuriousPower, Some(scales.to_si(spurious, Unit::Power))),
            (Health::ColdCollisionRate, cold_fit.map(|[rate, _]| scales.to_si(rate, Unit::Rate))),
            (Health::ColdMisfit, cold_fit.map(|[_, misfit]| misfit)),
        ];
        for (figure, value) in figures.into_iter().filter_map(|(figure, value)| Some((figure, value?))) {
            findings.set_figure(figure, value);
        }
        findings.health.extend(closures);

        findings.steady = true;
        self.steadiness(setting).objections.iter().rev().for_each(|objection| findings.object(objection));
        findings.warn(self.mover_warnings());
        if self.averaging {
            findings.warn(window.profiles.source_sheath(setting, means[Signal::GivenFlow] > 0.0));
            findings.warn(noise_warning(sampling, spurious, &means));
        }
        findings.dataset = out.dataset;
        findings
    }
}

/// A warning, if fluctuations give the electrons a power that rivals the wave's, or without one the plasma's.
fn noise_warning(setting: Sampling, spurious: f64, means: &Signals) -> Option<String> {
    const RIVAL: f64 = 0.25;
    let (whose, power) = setting.wave.map_or(("plasma", means.total_power(setting)), |wave| ("wave", wave.power));
    let [spurious, power] = [spurious, power].map(|power| setting.scales.to_si(power, Unit::Power));
    (spurious > RIVAL * power && power > 0.0).then(|| {
        format!(
            "particle noise passes {spurious:.2e} W from the ions to the electrons, against the {whose}'s {power:.2e} W. \
             Raise numerics.particles_per_cell, or the mass in numerics.ions: Light(…). If neither helps, the ions are \
             dense and cold enough to be unstable, and the results are less certain than their errors say"
        )
    })
}
