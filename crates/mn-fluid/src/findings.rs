//! What a flow has shown. A result's error is its change from the mesh of half the refinement.

use mn_results::{Findings, Health, Output};
use mn_units::STANDARD_GRAVITY;

use crate::probe::Scan;
use crate::solution::Solution;
use crate::{Flow, Totals};

impl Solution {
    /// Each result, from its `totals` and its `scan`.
    fn results(&self, totals: &Totals, scan: &Scan) -> Vec<(Output, f64)> {
        let setup = &self.equations.setup;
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
                (Output::PowerWalls, totals.back_wall_power + totals.side_wall_power),
                (Output::PowerBackWall, totals.back_wall_power),
                (Output::PowerSideWall, totals.side_wall_power),
                (Output::PowerSourceCollisions, totals.collision_power),
            ]);
            let absorbed = totals.collision_power + totals.back_wall_power + totals.side_wall_power + nozzle_power;
            results
                .extend((chamber.coupling < 1.0).then_some((Output::PowerUncoupled, chamber.whole_power() - absorbed)));
        }
        let power = setup.chamber().map_or(nozzle_power, |chamber| chamber.whole_power());
        let directed = totals.plasma_thrust.powi(2) / (2.0 * mass_flow * power);
        results.extend([
            (Output::Efficiency, thrust * thrust / (2.0 * mass_flow * nozzle_power)),
            (Output::SpecificImpulse, thrust / (mass_flow * STANDARD_GRAVITY)),
            (Output::MassFlow, mass_flow),
            (Output::DivergenceAngle, scan.divergence_angle()),
            (Output::ProbeIonEnergy, scan.axis_energy),
            (Output::EfficiencyDivergence, scan.divergence()),
            (Output::EfficiencyDispersion, scan.dispersion()),
            (Output::EfficiencyEnergy, directed / (scan.divergence() * scan.dispersion())),
            (Output::ThrustMagnetic, totals.magnet),
            (Output::ThrustBackWall, totals.back_wall),
            (Output::ThrustSideWall, totals.side_wall),
            (Output::ThrustPlate, totals.plate),
            (Output::ThrustIons, totals.plasma_thrust),
            (Output::ThrustElectrons, 0.0),
            (Output::ThrustNeutrals, totals.gas_thrust),
            (Output::MomentumIons, totals.exit_momentum),
            (Output::MomentumElectrons, totals.exit_pressure),
            (Output::PowerIons, totals.ion_power),
            (Output::PowerElectrons, totals.electron_power),
            (Output::PowerWave, 0.0),
        ]);
        results
    }
}

impl Flow {
    /// Its results, their health and its arrays.
    pub fn findings(&self) -> Findings {
        let [fine, coarse] = [&self.fine, &self.coarse];
        let [evaluation, rough_evaluation] = [fine, coarse].map(Solution::evaluate);
        let [totals, rough] = [fine, coarse].map(Solution::totals);
        let arrivals = fine.trace(&evaluation, totals.gas_flow);
        // The coarse mesh gets every other traced ion, so the difference holds their noise too.
        let fewer: Vec<_> = arrivals.iter().copied().step_by(2).collect();
        let [scan, rough_scan] =
            [Scan::new(fine, &evaluation, &arrivals), Scan::new(coarse, &rough_evaluation, &fewer)];

        let mut findings = Findings::default();
        // The two meshes can agree on a sum by chance, but hardly on each of its parts. At second order, a part's
        // error is a third of its change, and half is counted.
        let parts = |totals: &Totals| [totals.magnet, totals.back_wall + totals.side_wall, totals.plate];
        let changes = parts(&totals).into_iter().zip(parts(&rough)).map(|(own, other)| (own - other).abs());
        let doubt = (0.5 * changes.sum::<f64>() + totals.remote.abs()) / totals.thrust().abs();
        for ((output, value), (_, other)) in
            fine.results(&totals, &scan).into_iter().zip(coarse.results(&rough, &rough_scan))
        {
            let least = match output {
                Output::Thrust | Output::ThrustIons | Output::ThrusterSpecificImpulse | Output::SpecificImpulse => {
                    doubt
                }
                Output::ThrusterEfficiency | Output::Efficiency => 2.0 * doubt,
                _ => 0.0,
            };
            findings.set(output, value + 0.0, (value - other).abs().max(least * value.abs()));
        }
        findings.set(Output::ClosureIndex, self.closure().index(), 0.0);

        let [current, momentum] = scan.mismatch();
        findings.set_figure(Health::FlowResidual, fine.search.residual);
        findings.set_figure(Health::FlowMassError, totals.mass_error.abs());
        findings.set_figure(Health::FlowMomentumError, totals.momentum_error().abs());
        if self.setup().chamber().is_some() {
            findings.set_figure(Health::ChamberImbalance, -totals.power_error);
        }
        findings.set_figure(Health::DomainChange, totals.remote / totals.thrust());
        findings.set_figure(Health::TracedCurrent, current);
        findings.set_figure(Health::TracedThrust, momentum);
        findings.set_figure(Health::FlowCells, fine.equations.mesh.places.len() as f64);
        findings.steady = fine.search.converged;
        fine.write_maps(&evaluation, &mut findings.dataset);
        scan.write(&mut findings.dataset);
        findings
    }
}
