//! The keys that say how the kinetic tube is solved, and for how long.

use std::fmt;

use mn_boundaries::DownstreamError;
use mn_jfnk::Solver;
use mn_particles::Mover;
use mn_tables::quantity::{Quantity, Time};
use serde::de::value::{MapAccessDeserializer, SeqAccessDeserializer};
use serde::{Deserialize, Deserializer, Serialize, de};

use crate::ion::Ions;

/// How the tube is solved.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Method {
    /// The fields relax around electrons that collide.
    Steady,
    /// Implicit steps in real time.
    Transient,
}

group! {
    /// The kinetic tube's numerics.
    #[derive(Default)]
    Numerics {
        ..
        /// `Steady` or `Transient`. Default: `Steady` with `collisions`
        method: Method => Tube,
        /// Default: from the physics
        cells: usize => Tube,
        /// About the last cell's width over the first's. Default: from the physics
        stretch: f64 => Tube,
        /// Steady: the electrons in the mean cell. Transient: about as many of each species in the first cell. Default:
        /// from the physics
        particles_per_cell: f64 => Tube,
        /// Default: from the physics
        time_step: Quantity<Time> => Tube,
        /// `Invariant` or `Cartesian`. Default: `Invariant`
        mover: Mover => Transient,
        /// `Anderson` or `NewtonKrylov`. Default: `Anderson`
        solver: Solver => Transient,
        /// The factor by which a step's residual must fall. Default: 1e-4
        tolerance: f64 => Transient,
        /// Of the random numbers. Default: 1
        seed: u64 => Tube,
        /// `Exact`, or `Light(x)` for stand-ins of mass ratio x. Default: `Exact` for `MassRatio`, or else
        /// `Light(100)`
        ions: Ions => Transient,
        /// The fields' rate. Default: from the physics
        relaxation: f64 => Steady,
        /// With no wave, the factor on the rates of collisions that are rare, which the results have taken out
        /// again. Default: from the physics, or 1 if `relaxation` is given
        hastening: f64 => Steady,
        /// The first guess's T_e over the source's. Default: 1
        start_temperature: f64 => Steady,
    }
}

group! {
    /// The transient method's controllers. Each is `(proportional: p, integral: i)` or `(p, i)`, with neither negative.
    #[derive(Default)]
    Controllers {
        ..
        /// Of n_e*. Default: `(0, 15)`
        electron_density: EitherForm => Transient,
        /// Of φ_D. Default: `(0, 20)`
        phi_downstream: EitherForm => Transient,
        /// Of φ_∞. Default: `(0, 2.5)`, and more with a strong wave
        phi_infinity: EitherForm => Transient,
        /// Of an `Absorbed` wave's amplitude. Default: `(0, 5)`
        wave_power: EitherForm => AbsorbedWave,
        /// `Field` or `Charge`: what that of φ_D brings to zero. Default: `Field`
        downstream_error: DownstreamError => Transient,
    }
}

group! {
    /// When the kinetic tube averages, and when it ends.
    #[derive(Default)]
    Run {
        ..
        /// Simulated time. Default: the run finds its own end
        duration: Quantity<Time> => Tube,
        /// Simulated time; without a duration, the shortest window. Default: 30 % of the duration, or 8 settling times,
        /// or 2.5 of the ions' times of flight
        average_last: Quantity<Time> => Tube,
        /// Wall-clock time. Default: `"5 min"`
        checkpoint_every: Quantity<Time> => Tube,
        /// The relative error of the thrust and both potentials at which a run may end. Default: 0.005
        precision: f64 => OpenEnded,
    }
}

group! {
    /// A controller's gains.
    #[derive(Default)]
    Gains {
        ..
        /// On its error
        proportional: f64,
        /// On the integral of that
        integral: f64,
    }
}

/// Gains written as `(proportional: 0, integral: 15)` or as `(0, 15)`.
#[derive(Clone, Debug, Default, Serialize)]
#[serde(transparent)]
pub struct EitherForm(pub Gains);

impl<'de> Deserialize<'de> for EitherForm {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        deserializer.deserialize_any(Self::default())
    }
}

impl<'de> de::Visitor<'de> for EitherForm {
    type Value = Self;

    fn expecting(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        formatter.write_str("gains, like (proportional: 0, integral: 15)")
    }

    fn visit_map<A: de::MapAccess<'de>>(self, keys: A) -> Result<Self, A::Error> {
        Gains::deserialize(MapAccessDeserializer::new(keys)).map(Self)
    }

    fn visit_seq<A: de::SeqAccess<'de>>(self, values: A) -> Result<Self, A::Error> {
        let (proportional, integral) = Deserialize::deserialize(SeqAccessDeserializer::new(values))?;
        Ok(Self(Gains { proportional: Some(proportional), integral: Some(integral) }))
    }

    fn visit_unit<E>(self) -> Result<Self, E> {
        Ok(self)
    }
}
