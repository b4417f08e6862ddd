//! Where a case in two dimensions leaves its model's range, before the run and after it.

use mn_fluid::{Feed, Flow, Setup};
use mn_geometry::Magnet;
use mn_keys::{Body, Case, Fault, require};
use mn_results::{Array, Findings, Health, Output};
use mn_tables::number::brief;
use mn_tables::quantity::centimetres;

use super::{Design, Tube};
use crate::Assumption;
use crate::limits::{of_any_model, singly_charged};

/// A run warns if the mesh's error, or the thrust that is made far out in the domain, is more than this share of the thrust.
const LARGEST_MESH_ERROR: f64 = 0.1;
const LARGEST_REMOTE: f64 = 0.01;
/// Below this Knudsen number a tube passes more gas than in free flight, and soon far more.
const LEAST_KNUDSEN: f64 = 0.1;

/// Refuses a magnet that lies in the chamber, which starts at `back`, or in front of the exit.
pub(super) fn check_room(bodies: &[Body], setup: &Setup, back: f64) -> Result<(), Fault> {
    bodies.iter().enumerate().try_for_each(|(index, Body { radii, span })| {
        let place = if span[0] <= setup.exit && setup.chamber().is_some() { "cuts the chamber" } else { "stands in the beam" };
        let [bore, radius, wall] = [radii[0], setup.radius, back].map(centimetres);
        let cause = format!("it {place}: its inner radius is {bore}, and the plasma's is {radius}. Widen it, or move it behind z = {wall}");
        let key = if bodies.len() > 1 { format!("magnet.{index}") } else { "magnet".into() };
        require(radii[0] >= setup.radius || span[1] < back + 1e-9 * setup.radius, &key, cause)
    })
}

pub(super) fn magnet_in_plume(bodies: &[Body], setup: &Setup) -> Option<String> {
    let note =
        "A part of the magnet lies beyond the exit. The plume passes through it, since the model gives it no walls.";
    bodies.iter().any(|body| body.span[1] > setup.exit + 1e-9).then(|| note.into())
}

pub(super) fn foreseen(case: &Case, setup: &Setup, tube: Option<&Tube>) -> Vec<Assumption> {
    let mut all = of_any_model(case);
    match &setup.feed {
        Feed::Disc(disc) => {
            all.extend(case.source.ion.spellings().map(|_| singly_charged(disc.temperature)));
            let has_wave = case.wave.as_ref().is_some_and(|wave| wave.power.si > 0.0);
            let is_fixed = case.axisymmetric.as_ref().is_some_and(|keys| keys.polytropic_index.is_some());
            all.extend((has_wave && tube.is_some() && is_fixed).then(|| {
                let concern = "with a fixed γ it has no effect on the flow. Remove axisymmetric.polytropic_index";
                Assumption::broken("a wave heats the plume of a known source only through the kinetic tube".into(), concern)
            }));
        }
        Feed::Chamber(chamber) => all.extend(chamber.wave.map(|wave| {
            let resonant = format!("the resonant {} G", brief(1e4 * wave.resonant_field));
            let beyond = Magnet::Windings(setup.windings.clone()).strongest(case.domain.span()) >= wave.resonant_field;
            let reflected = "with no resonance a real wave would be reflected. The run forces wave.power into the plasma all the \
                             same, at a place that is assumed, so its results do not hold. Change the magnet's strength, or \
                             wave.frequency";
            let assumed = "the heating's place is then assumed, and not found: all of wave.power is put in at the exit, which \
                           may flatter the efficiency. Bring the resonance into the chamber, or give the place in thruster.heating";
            match (setup.resonates(), beyond || tube.is_some_and(Tube::has_wave)) {
                (true, _) => Assumption::new(format!("the field passes {resonant} in the chamber"), true, reflected),
                (false, true) => {
                    let finding = format!("the field passes {resonant} beyond the exit, and not in the chamber");
                    Assumption::new(finding, chamber.heating.is_some(), assumed)
                }
                (false, false) => Assumption::broken(format!("the field never equals {resonant}"), reflected),
            }
        })),
    }
    all
}

impl Design {
    /// What a `flow` of it has shown, with all that needs the case. Unless it `traces` ions, it lacks what needs them.
    pub fn findings(&self, flow: &Flow, traces: bool) -> Findings {
        let mut findings = flow.findings(traces);
        let outline = |&Body { radii: [inner, outer], span: [from, to] }: &Body| {
            vec![[from, inner], [to, inner], [to, outer], [from, outer], [from, inner]]
        };
        findings.dataset.put_curves(Array::MAGNET, self.bodies.iter().map(outline));
        let wave = self.setup.chamber().and_then(|chamber| chamber.wave);
        findings.dataset.put_array(Array::ResonantField, wave.map(|wave| wave.resonant_field));
        findings.notes.extend(self.notes.clone());
        findings.warn(self.remarks.iter().filter_map(Assumption::warning));
        if !findings.steady {
            return findings;
        }
        let temperature = findings.get(Output::SourceElectronTemperature).map(|found| found.value);
        findings.warn(temperature.and_then(|temperature| singly_charged(temperature).warning()));
        findings.warn(findings.figure(Health::Knudsen).filter(|&number| number < LEAST_KNUDSEN).map(|number| {
            format!(
                "the atoms collide with each other: their free path is {} of the chamber's diameter. The model lets them fly \
                 straight, so it holds too much gas in the chamber. Lower thruster.flow or gas.pressure, or widen the chamber",
                brief(number)
            )
        }));
        let error = findings.get(Output::Thrust).map_or(0.0, |thrust| thrust.error / thrust.value.abs());
        findings.warn(self.doubt_of_mesh(flow, error));
        let remote = findings.figure(Health::DomainChange).unwrap_or(0.0).abs();
        findings.warn((remote > LARGEST_REMOTE).then(|| {
            format!("the thrust depends on axisymmetric.extent: {:.0} % of it is made in the outer two thirds of the domain. Raise it", 100.0 * remote)
        }));
        findings
    }

    /// The warning about a `flow` of it whose thrust has this relative `error`, if that is too large.
    pub fn doubt_of_mesh(&self, flow: &Flow, error: f64) -> Option<String> {
        let chooses = self.setup.finest > self.setup.refinement;
        (error > LARGEST_MESH_ERROR || (chooses && error > 0.0 && !flow.is_sure())).then(|| {
            let advice = match (chooses, flow.refinement()) {
                (false, ..1.0) => "Double axisymmetric.refinement, as a run does that is no draft".into(),
                (false, _) => "Double axisymmetric.refinement".into(),
                (true, last) if 2.0 * last <= flow.setup().finest => {
                    format!("The flow did not converge at a refinement of {}. Try one between", 2.0 * last)
                }
                (true, last) if last < self.setup.finest => {
                    format!("This job's memory allows a refinement of only {last}. Give it more")
                }
                (true, last) => {
                    format!("A run does not choose a refinement above {last}. Give a larger axisymmetric.refinement")
                }
            };
            format!("the thrust depends on the mesh, by up to {:.0} %. {advice}", 100.0 * error)
        })
    }
}
