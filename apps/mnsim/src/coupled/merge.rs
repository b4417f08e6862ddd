//! One set of findings from a flow's and its tube's. Whatever describes the whole device is the flow's.

use mn_results::{Findings, Health, Output};

use super::{Coupled, MOST_ROUNDS, Round, Stage};

const CLOSED_FORM: &str = "The electrons have the closed form of a Maxwellian plume, and no kinetic tube was run.";
const KINETIC: &str = "The profiles along the axis, the distributions and the potentials φ_D and φ_∞ are the kinetic tube's. \
    The thrust, the efficiency and the maps are those of the flow that it closes.";
const WAVELESS: &str = "the kinetic tube did not settle with the antenna's wave, so it has none, and all that leaks is taken to come \
    back as heat. That may flatter the thrust";

impl Coupled {
    pub(super) fn merged(&self) -> Findings {
        let Some((flow, band)) = &self.solved else { return Findings::default() };
        let mut findings = self.design.findings(flow, !self.run.skips_tracing);
        findings.warn(self.doubts.clone());
        match self.round() {
            Some(round) => add_tube(round, &mut findings),
            None => findings.notes.extend(self.design.notes.is_empty().then(|| CLOSED_FORM.into())),
        }
        findings.warn(self.is_waveless.then(|| WAVELESS.into()));
        let failure = self.round.as_ref().err();
        findings
            .warn(failure.map(|why| format!("the kinetic tube failed, so the electrons have the closed form: {why}")));
        if self.stage != Stage::Done {
            findings.steady = false;
            return findings;
        }
        if self.needs_round() {
            findings.object(&format!(
                "the flow and the kinetic tube have not agreed after {MOST_ROUNDS} rounds. Give axisymmetric.polytropic_index, or \
                 use kinetic: false"
            ));
        }
        self.design.add_band(band, &mut findings);
        findings
    }
}

fn add_tube(round: &Round, findings: &mut Findings) {
    let tube = round.nozzle.findings();
    // No result changes faster than in proportion to the closure.
    findings.results.iter_mut().for_each(|result| result.error = result.error.hypot(round.error * result.value));
    // The flow counts a wave's power in the plume as its electrons'.
    if let (Some(wave), Some(electrons)) = (tube.get(Output::PowerWave), findings.get(Output::PowerElectrons).cloned())
    {
        findings.set(Output::PowerElectrons, electrons.value - wave.value, electrons.error.hypot(wave.error));
        findings.set(Output::PowerWave, wave.value, wave.error);
    }
    tube.get(Output::Thrust).iter().for_each(|own| findings.set(Output::ThrustParaxial, own.value, own.error));
    let own: Vec<_> = tube
        .results
        .into_iter()
        .filter(|result| findings.results.iter().all(|other| other.name != result.name))
        .collect();
    findings.results.extend(own);
    for (figure, value) in tube.health.into_iter().filter_map(|(name, value)| Some((Health::named(&name)?, value))) {
        findings.set_figure(figure, findings.figure(figure).unwrap_or(value));
    }
    findings.set_figure(Health::Rounds, round.flows as f64);
    findings.steady &= tube.steady;
    let own: Vec<_> = tube.warnings.into_iter().filter(|warning| !findings.warnings.contains(warning)).collect();
    findings.warn(own.into_iter().map(|warning| format!("in the kinetic tube, {warning}")));
    findings.notes.extend([KINETIC.into()].into_iter().chain(tube.notes));
    findings.dataset.variables.splice(0..0, tube.dataset.variables);
}
