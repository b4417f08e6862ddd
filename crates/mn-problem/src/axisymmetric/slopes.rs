//! The slopes of a flow's results by the keys of its case.

use mn_fluid::{Changes, Closure, Flow, Level, Singular};
use mn_results::Output;

use super::Design;

/// Each result, with its slope by one key in SI units.
pub type Slopes = Vec<(Output, f64)>;

/// A design with one key moved by a tiny step.
#[derive(Clone, Debug)]
pub struct Nudge {
    /// That key,
    pub key: String,
    /// and that step, in SI units.
    pub step: f64,
    /// The design after it.
    pub design: Design,
    /// What it does to the results that need no flow.
    pub magnet: Changes,
}

impl Nudge {
    /// Its step, over the key's size.
    pub const SHARE: f64 = Flow::STEP;
}

impl Design {
    /// Those of its `flow` on one `level` by the key of each of some `nudges`. What a tube has added to the closure is held.
    pub fn slopes(&self, flow: &Flow, nudges: &[Nudge], level: Level) -> Result<Vec<Slopes>, Singular> {
        let (held, was) = (flow.closure(), self.closure);
        let other = |Nudge { design: Design { setup, closure: is, .. }, .. }: &Nudge| {
            let [fall, exit_energy] =
                [held.fall + (is.fall - was.fall), held.exit_energy + (is.exit_energy - was.exit_energy)];
            (setup.clone(), Closure { fall, exit_energy, ..*held })
        };
        let changes = flow.changes(&nudges.iter().map(other).collect::<Vec<_>>(), level)?;
        let slopes = |(changes, nudge): (Changes, &Nudge)| {
            // Only a tube has a wave in the plume.
            let all = changes.iter().chain(&nudge.magnet).filter(|(output, _)| *output != Output::PowerWave);
            all.map(|&(output, change)| (output, change / nudge.step + 0.0)).collect()
        };
        Ok(changes.into_iter().zip(nudges).map(slopes).collect())
    }
}
