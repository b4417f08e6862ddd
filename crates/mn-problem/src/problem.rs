//! A case in the solver's units.

use std::f64::consts::TAU;
use std::sync::Arc;
use std::time::Duration;

use mn_boundaries::{ControlSettings, Drive, Gains, Maxwellian, Setting};
use mn_collisions::{Collisions, Gas};
use mn_gas::{CrossSections, Discharge, OperatingPoint};
use mn_geometry::Magnet;
use mn_particles::Species;
use mn_units::Unit;

use crate::defaults::{self, Resolution};
use crate::numerics::{Numerics, Plan, Relaxation, Scheme};
use crate::physics::Physics;
use crate::remarks::remarks;
use crate::steady;
use crate::{Assumption, Design};
use mn_keys::{Case, Controllers, EitherForm, Method, Run};
use mn_keys::{Fault, require};
use mn_tables::number::brief;
use mn_tables::quantity::{Quantity, duration};

/// Limits that are far above real use.
const MOST_PARTICLES: f64 = 1e11;
const MOST_STEPS: f64 = 1e10;
/// With fewer steps to a period, the wave cannot be represented.
const FEWEST_STEPS_PER_PERIOD: f64 = 3.0;
/// With fewer steps to an ion's transit, the controllers are unstable.
const FEWEST_STEPS_PER_TRANSIT: f64 = 50.0;

/// When a run averages, and when it ends.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Schedule {
    /// The number of steps, or none if the run finds its own steady state.
    pub steps: Option<u64>,
    /// The steps that are averaged; at least, if the run finds its own end.
    pub averaged_steps: u64,
    /// The wall-clock time between checkpoints.
    pub checkpoint_every: Duration,
    /// The relative standard error of the thrust and of both potentials at which a run that finds its own end stops.
    pub precision: f64,
}

/// Everything that a run needs, in the solver's units.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Problem {
    /// The tube, the species and the wave.
    pub setting: Setting,
    /// c.
    pub light_speed: f64,
    /// The simulated ions in the source.
    pub ions: Maxwellian,
    /// The controllers.
    pub controls: ControlSettings,
    /// How each step is taken.
    pub numerics: Numerics,
    /// When to average and to end.
    pub schedule: Schedule,
    /// About how many macroparticles the steady state has, of both species.
    pub particles: f64,
    /// What the electrons collide with.
    #[doc(hidden)]
    pub collisions: Option<Collisions>,
    /// The method.
    #[doc(hidden)]
    pub scheme: Scheme,
    /// The steady method's own numerics, if that is the method.
    #[doc(hidden)]
    #[deprecated = "match on `scheme`"]
    pub steady: Option<Relaxation>,
    /// A thruster's discharge, and the estimate of its state that sets the units.
    #[doc(hidden)]
    pub discharge: Option<(Discharge, OperatingPoint)>,
    /// What the keys ask for that the user may not mean.
    #[doc(hidden)]
    pub remarks: Vec<Assumption>,
    /// The flow in two dimensions, if the case has one. The rest of the problem is then the first estimate of its tube.
    #[doc(hidden)]
    pub design: Option<Arc<Design>>,
    /// Where a tube that is the whole answer leaves the model's range. None for one that only closes a flow.
    pub(crate) limits: Option<Vec<Assumption>>,
    /// A thruster's `coupling`, and the whole power that it is given, in W.
    pub(crate) supply: [f64; 2],
    /// The settling times that a run usually takes to find its own end.
    pub(crate) usual_length: f64,
}

impl Problem {
    /// Scales a valid case, and writes into it every default that it takes.
    #[doc(hidden)]
    #[expect(deprecated, reason = "it fills in a field that is kept for old callers")]
    pub fn new(
        case: &mut Case,
        magnet: &Magnet,
        sections: &CrossSections,
        resolution: &Resolution,
    ) -> Result<Self, Fault> {
        let physics = Physics::new(case, magnet, sections)?;
        let (plan, gains) = match case.method() {
            Method::Steady => {
                case.run.precision.get_or_insert(resolution.steady.precision);
                // It has laws of its own, so its case gains no gains.
                (steady::plan(&mut case.numerics, &physics, &resolution.steady)?, &mut Controllers::default())
            }
            Method::Transient => (resolution.plan(&mut case.numerics, &physics)?, &mut case.controllers),
        };
        let Physics { scales, field, light_speed, ion_temperature, ions, wave, .. } = physics;
        let mut species = [physics.ion, Species::new(-1.0, 1.0, plan.weight)];
        species[0].weight = plan.weight;
        let powers =
            [case.thruster.as_ref().map(|own| own.power.clone()), case.wave.as_ref().map(|own| own.power.clone())];
        let problem = Self {
            controls: controls(gains, &physics),
            schedule: schedule(&mut case.run, &physics, &plan),
            setting: Setting {
                scales,
                grid: plan.grid,
                field,
                species,
                ion_temperature,
                ion_mach: physics.ion_mach,
                wave,
                transit_time: plan.settling_time,
            },
            light_speed,
            ions,
            numerics: plan.numerics,
            particles: plan.particles,
            collisions: physics.collisions.clone(),
            scheme: plan.scheme,
            steady: if let Scheme::Steady(relaxation) = plan.scheme { Some(relaxation) } else { None },
            usual_length: plan.usual_length,
            discharge: physics.discharge.clone(),
            remarks: remarks(case, &physics),
            design: None,
            limits: Some(crate::limits::foreseen(case, &physics)),
            supply: [case.coupling(), powers.into_iter().flatten().map(|power| power.si).sum()],
        };
        problem.validate(&physics).map(|()| problem)
    }

    /// The neutral gas, if there is one.
    #[doc(hidden)]
    pub fn gas(&self) -> Option<&Gas> {
        self.collisions.as_ref()?.gas.as_deref()
    }

    /// The steps of the whole run; if it finds its own end, a usual number.
    pub fn expected_steps(&self) -> u64 {
        self.schedule.steps.unwrap_or((self.usual_length * self.setting.transit_time / self.numerics.time_step) as u64)
    }

    /// The checks that involve several keys.
    fn validate(&self, physics: &Physics) -> Result<(), Fault> {
        let dt = self.numerics.time_step;
        let key = "numerics.time_step";
        let too_long = |what: &str, longest: f64| {
            format!("it is too long for {what}. It must be under {}", physics.seconds(longest).text)
        };
        let transient = !self.scheme.is_steady();
        let longest = self.setting.transit_time / FEWEST_STEPS_PER_TRANSIT;
        require(dt <= longest || !transient, key, too_long("the ions' transit", longest))?;
        if let Some(wave) = self.setting.wave {
            let longest = TAU / wave.medium.frequency / FEWEST_STEPS_PER_PERIOD;
            require(dt <= longest || !transient, key, too_long("the wave's period", longest))?;
            let cause = "the wave does not propagate at U, where the field is below the resonant one, so it has no forward \
                         power. Start the domain in a stronger field, lower the frequency, or use drive: Absorbed";
            require(wave.drive == Drive::Absorbed || wave.medium.resonant_b() < 1.0, "wave.drive", cause)?;
        }
        let cause = format!(
            "the run would hold {} particles, and the limit is {MOST_PARTICLES:e}. Lower it",
            brief(self.particles)
        );
        require(self.particles <= MOST_PARTICLES, "numerics.particles_per_cell", cause)?;
        let steps = self.expected_steps() as f64;
        let cause =
            format!("the run would take {} steps, and the limit is {MOST_STEPS:e}. Check it and {key}", brief(steps));
        require(steps <= MOST_STEPS, "run.duration", cause)
    }
}

fn controls(given: &mut Controllers, physics: &Physics) -> ControlSettings {
    let gains = |given: &mut Option<EitherForm>, usual: Gains| {
        let EitherForm(given) = given.get_or_insert_default();
        Gains {
            proportional: *given.proportional.get_or_insert(usual.proportional),
            integral: *given.integral.get_or_insert(usual.integral),
        }
    };
    ControlSettings {
        transit_time: physics.transit_time,
        guess: physics.guess,
        electron_density: gains(&mut given.electron_density, defaults::ELECTRON_DENSITY),
        phi_downstream: gains(&mut given.phi_downstream, defaults::PHI_DOWNSTREAM),
        phi_infinity: gains(&mut given.phi_infinity, defaults::phi_infinity(physics.guess.heating)),
        wave_power: gains(&mut given.wave_power, defaults::WAVE_POWER),
        downstream_error: *given.downstream_error.get_or_insert_default(),
        wave: physics.wave,
        speed_scale: physics.ion.speed_scale,
    }
}

fn schedule(run: &mut Run, physics: &Physics, plan: &Plan) -> Schedule {
    let dt = plan.numerics.time_step;
    let in_steps = |seconds: f64| (physics.scales.from_si(seconds, Unit::Time) / dt).round().max(1.0) as u64;
    let usual_window = match &run.duration {
        Some(whole) => duration(defaults::AVERAGED_SHARE * whole.si),
        None => physics.seconds(plan.window * plan.settling_time),
    };
    Schedule {
        precision: run.precision.unwrap_or(crate::PRECISION),
        steps: run.duration.as_ref().map(|whole| in_steps(whole.si)),
        averaged_steps: in_steps(run.average_last.get_or_insert(usual_window).si),
        checkpoint_every: Duration::from_secs_f64(
            run.checkpoint_every.get_or_insert(Quantity::about(300.0, &["min"])).si,
        ),
    }
}
