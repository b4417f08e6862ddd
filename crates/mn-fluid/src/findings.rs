//! What a flow has shown. A result's error is its change from the mesh of half the refinement.

use mn_geometry::mesh::Z;
use mn_results::{Findings, Health, Output};
use mn_units::STANDARD_GRAVITY;

use crate::analyser;
use crate::flow::Flow;
use crate::probe::{Passage, Scan};
use crate::solution::Solution;
use crate::totals::Totals;

/// A beam of which less than this share comes to the probe unchanged has no angle there: all that is seen is its gas.
const LEAST_SURVIVAL: f64 = 0.05;
/// Free ions and a fluid, which shares its momentum with each new one, differ by some per cent. More than this is a doubt.
const LARGEST_MISMATCH: f64 = 0.1;
/// The magnet's drag in the chamber is explained if it is more than this share of the thrust.
const NOTABLE_DRAG: f64 = 0.05;
const MIRROR: &str = "In the chamber the magnet's force is against the thrust, since the field there holds back plasma that moves \
    toward the exit, as a mirror does. That plasma presses the harder on the back wall, so judge the nozzle by thrust_magnetic_plume.";

impl Solution {
    /// The atoms' free path between collisions with each other at its chamber's mean density, over its diameter.
    fn knudsen_number(&self) -> f64 {
        let (mesh, setup) = (&self.space.mesh, &self.space.setup);
        let atoms: f64 =
            mesh.chamber().map(|cell| self.profiles.gas_densities[cell] * mesh.volume(mesh.places[cell])).sum();
        mn_gas::free_path(setup.mass, atoms / (setup.area() * -mesh.edges[Z][0])) / (2.0 * setup.radius)
    }

    /// Each result, from its `totals`, its `passage` through the probe's hemisphere and its `scan` there, where it has those.
    pub(crate) fn results(
        &self,
        totals: &Totals,
        passage: Option<&Passage>,
        scan: Option<&Scan>,
    ) -> Vec<(Output, f64)> {
        let setup = &self.space.setup;
        let (thrust, mass_flow) = (totals.thrust(), setup.mass * totals.ion_flow);
        let nozzle_power = totals.ion_power + totals.electron_power;
        let mut results = vec![(Output::Thrust, thrust)];
        if let Some(chamber) = setup.chamber() {
            let flow = setup.mass * chamber.flow;
            results.extend([
                (Output::ThrusterSpecificImpulse, thrust / (flow * STANDARD_GRAVITY)),
                (Output::ThrusterEfficiency, thrust * thrust / (2.0 * flow * chamber.whole_power())),
                (Output::Utilisation, mass_flow / flow),
                (Output::SourceDensity, totals.exit_density),
                (Output::SourceElectronTemperature, totals.exit_temperature),
                (Output::GasFlow, setup.mass * totals.gas_flow),
                (Output::GasFed, flow),
                (Output::GasTakenIn, setup.mass * totals.gas_taken_in),
                (Output::GasRecycled, setup.mass * totals.recycled),
                (Output::PowerWalls, totals.back_wall_power + totals.side_wall_power),
                (Output::PowerBackWall, totals.back_wall_power),
                (Output::PowerSideWall, totals.side_wall_power),
                (Output::PowerSourceCollisions, totals.collision_power),
            ]);
            let absorbed = totals.collision_power + totals.back_wall_power + totals.side_wall_power + nozzle_power;
            let passed = self.coupling.as_ref().map_or(absorbed, |_| chamber.net_power());
            results
                .extend((chamber.coupling < 1.0).then_some((Output::PowerUncoupled, chamber.whole_power() - passed)));
            results.extend(self.coupling.iter().flat_map(|own| own.results(chamber)));
        }
        let power = setup.chamber().map_or(nozzle_power, |chamber| chamber.whole_power());
        let directed = totals.plasma_thrust.powi(2) / (2.0 * mass_flow * power);
        results.extend([
            (Output::Efficiency, thrust * thrust / (2.0 * mass_flow * nozzle_power)),
            (Output::SpecificImpulse, thrust / (mass_flow * STANDARD_GRAVITY)),
            (Output::MassFlow, mass_flow),
        ]);
        let at_probe = [
            (Output::DivergenceAngle, scan.map(Scan::divergence_angle)),
            (Output::ProbeIonEnergy, passage.map(|passage| passage.axis_energy)),
            (Output::EfficiencyDivergence, passage.map(Passage::divergence)),
            (Output::EfficiencyDispersion, scan.map(Scan::dispersion)),
            (
                Output::EfficiencyEnergy,
                passage.zip(scan).map(|(own, scan)| directed / (own.divergence() * scan.dispersion())),
            ),
        ];
        results.extend(at_probe.into_iter().filter_map(|(output, value)| Some((output, value?))));
        results.extend([
            (Output::ThrustMagnetic, totals.magnet),
            (Output::ThrustMagneticChamber, totals.magnet_in_chamber),
            (Output::ThrustMagneticPlume, totals.magnet - totals.magnet_in_chamber),
            (Output::ThrustBackWall, totals.back_wall),
            (Output::ThrustSideWall, totals.side_wall),
            (Output::ThrustPlate, totals.plate),
            (Output::ThrustIons, totals.plasma_thrust - totals.far_pressure),
            (Output::ThrustElectrons, totals.far_pressure),
            (Output::ThrustNeutrals, totals.gas_thrust),
            (Output::MomentumIons, totals.exit_momentum),
            (Output::MomentumElectrons, totals.exit_pressure),
            (Output::PowerIons, totals.ion_power),
            (Output::PowerElectrons, totals.electron_power),
            // The chamber absorbs all of a wave, unless a tube has it.
            (Output::PowerWave, 0.0),
        ]);
        results.extend(self.profiles.plume_loss.map(|power| (Output::PowerInelastic, power)));
        results
    }
}

impl Flow {
    /// The results that need traced ions.
    pub const TRACED: [Output; 3] = [Output::DivergenceAngle, Output::EfficiencyDispersion, Output::EfficiencyEnergy];

    /// Its results, their health and its arrays. Unless it `traces` ions, it lacks those that need them.
    pub fn findings(&self, traces: bool) -> Findings {
        let [fine, coarse] = [self.fine(), self.coarse()];
        let [totals, rough] = [fine, coarse].map(Solution::totals);
        let passage = Some(Passage::new(fine)).filter(|passage| passage.current > 0.0);
        let rough_passage = Passage::new(coarse);
        let traced = passage.as_ref().filter(|_| traces).map(|passage| (passage, fine.trace(totals.ion_flow)));
        let scan = traced.as_ref().map(|(passage, arrivals)| Scan::new(passage, arrivals));
        // The coarse mesh gets every other traced ion, so the difference holds their noise too.
        let fewer: Vec<_> = traced.iter().flat_map(|(_, arrivals)| arrivals).copied().step_by(2).collect();

        let mut findings = Findings::default();
        fine.write_maps(&mut findings.dataset);
        if let Some((coupling, chamber)) = fine.coupling.as_ref().zip(self.setup().chamber()) {
            coupling.write(chamber, self.setup().exit, &mut findings);
        }
        let scan = scan.filter(|scan| take_scan(scan, &mut findings));
        if let Some((scan, (_, arrivals))) = scan.as_ref().zip(traced.as_ref()) {
            scan.write(self.setup().probe_distance, &mut findings.dataset);
            analyser::write(arrivals, self.setup(), &mut findings.dataset);
        }
        let others = coarse.results(&rough, Some(&rough_passage), Some(&Scan::new(&rough_passage, &fewer)));
        let doubt = self.mesh_error() + (totals.remote / totals.thrust()).abs();
        for (output, value) in fine.results(&totals, passage.as_ref(), scan.as_ref()) {
            let other = others.iter().find(|(own, _)| *own == output).filter(|_| coarse.search.converged);
            let least = match output {
                Output::Thrust | Output::ThrustIons | Output::ThrusterSpecificImpulse | Output::SpecificImpulse => {
                    doubt
                }
                Output::ThrusterEfficiency | Output::Efficiency => 2.0 * doubt,
                _ => 0.0,
            };
            let change = other.map_or(f64::NAN, |(_, other)| (value - other).abs());
            findings.set(output, value + 0.0, if change.is_nan() { change } else { change.max(least * value.abs()) });
        }
        findings.notes.extend((totals.magnet_in_chamber < -NOTABLE_DRAG * totals.thrust()).then(|| MIRROR.into()));
        findings.set(Output::ClosureIndex, self.closure().index(), 0.0);
        findings.warn((fine.search.converged && !coarse.search.converged).then(|| {
            "the results have no errors, since the flow did not converge on the mesh of half the refinement. They may be far off. \
             Double axisymmetric.refinement"
                .into()
        }));

        findings.set_figure(Health::FlowResidual, fine.search.residual);
        findings.set_figure(Health::FlowMassError, totals.mass_error.abs());
        findings.set_figure(Health::FlowMomentumError, totals.momentum_error().abs());
        if self.setup().chamber().is_some() {
            findings.set_figure(Health::ChamberImbalance, -totals.power_error);
            findings.set_figure(Health::Knudsen, fine.knudsen_number());
        }
        findings.set_figure(Health::FlowEnergyError, totals.energy_error);
        findings.set_figure(Health::FlowRefinement, self.refinement());
        findings.set_figure(Health::DomainChange, totals.remote / totals.thrust());
        findings.set_figure(Health::FlowCells, fine.space.mesh.places.len() as f64);
        findings.steady = fine.search.converged;
        findings
    }
}

/// Adds the health of a `scan` to the `findings`, and says whether it shows a beam.
fn take_scan(scan: &Scan, findings: &mut Findings) -> bool {
    const LACK: &str = "so the run has no half angle, no scan and no energies";
    let [current, momentum] = scan.mismatch();
    findings.set_figure(Health::TracedCurrent, current);
    findings.set_figure(Health::TracedThrust, momentum);
    let obstacle = if scan.count() < analyser::FEWEST {
        format!("only {:.0} of the traced ions reach the probe, {LACK}. Few ions leave this chamber", scan.count())
    } else if scan.survival() < LEAST_SURVIVAL {
        format!(
            "the beam does not reach the probe: {:.0} % of its ions exchange their charge on the way, {LACK}. probe_ion_energy and \
             the thrust are those of a plume with no such drag. Lower gas.pressure, or shorten axisymmetric.probe_distance",
            100.0 * (1.0 - scan.survival())
        )
    } else {
        findings.warn((current.abs().max(momentum.abs()) > LARGEST_MISMATCH).then(|| {
            format!(
                "the traced ions differ from the fluid by {:+.0} % in current and {:+.0} % in thrust, so the ions' energies and the \
                 thrust are no surer than that. If a larger axisymmetric.refinement leaves it, the ions are far from one cold fluid",
                100.0 * current,
                100.0 * momentum
            )
        }));
        return true;
    };
    findings.warn([obstacle]);
    false
}
