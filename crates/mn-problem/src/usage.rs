//! Which keys the model that a case has chosen makes use of.

use mn_boundaries::Drive;
use mn_keys::{Acts, Case};

use crate::Problem;

/// What a case's model does with a key.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Usage {
    /// It has an effect.
    Used,
    /// The model has it, but another key leaves it nothing to do, as a wave's power of zero does to its frequency.
    Idle,
    /// The model has no such thing.
    Foreign,
}

impl Problem {
    /// That of a key which `acts` so, in the `case` that this is the problem of.
    #[doc(hidden)]
    pub fn usage(&self, acts: Acts, case: &Case) -> Usage {
        let (tube, thruster, flow) = (self.has_tube(), case.thruster.is_some(), self.model().flow());
        let (chamber, transient) = (thruster && flow.is_some(), tube && !self.scheme.is_steady());
        let has_power = case.wave.as_ref().is_some_and(|wave| wave.power.si > 0.0);
        let tubes_wave = self.setting.wave.filter(|_| tube);
        let is_placed = case.thruster.as_ref().is_some_and(|thruster| thruster.heating.is_some());
        let (in_model, at_work) = match acts {
            Acts::Always => (true, true),
            Acts::Tube => (tube, true),
            Acts::TubeEnd => (true, tube),
            Acts::Throat => (true, tube || case.axisymmetric.as_ref().is_some_and(|keys| keys.kinetic == Some(false))),
            Acts::OpenEnded => (tube, case.run.duration.is_none()),
            Acts::Coulomb => (tube, case.collisions.as_ref().is_none_or(|keys| keys.coulomb != Some(false))),
            Acts::Steady => (tube && !transient, true),
            Acts::SteadyAtoms => (tube && !transient, case.has_atoms()),
            Acts::Transient => (transient, true),
            Acts::AbsorbedWave => (transient, tubes_wave.is_some_and(|wave| wave.drive == Drive::Absorbed)),
            Acts::TubesWave => (tubes_wave.is_some() || (tube && !has_power), has_power),
            Acts::Resonance => (thruster || tube, tubes_wave.is_some() || (has_power && !is_placed)),
            Acts::ThrusterOrTube => (thruster || tube, true),
            Acts::SourceOrTube => (!thruster || tube, true),
            Acts::Atoms => (true, case.has_atoms()),
            Acts::GlobalChamber => (thruster && flow.is_none(), true),
            Acts::Chamber => (chamber, true),
            Acts::MagnetisedChamber => (chamber, flow.is_some_and(|design| !design.setup.windings.is_empty())),
            Acts::Disc => (!thruster && flow.is_some(), true),
            Acts::Band => (true, flow.is_some_and(|design| design.has_band)),
        };
        match (in_model, at_work) {
            (false, _) => Usage::Foreign,
            (true, false) => Usage::Idle,
            (true, true) => Usage::Used,
        }
    }
}
