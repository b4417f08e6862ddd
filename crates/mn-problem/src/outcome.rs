//! What a run's findings say of its gas and its thruster, beyond the statistics.

use mn_collisions::Gas;
use mn_gas::Discharge;
use mn_results::{Findings, Output};
use mn_units::Unit;

use crate::{Assumption, Problem};

/// A gas of which the plume would use up more than this share, where they meet, is not a given one,
const MOST_DEPLETED: f64 = 1.0 / 3.0;
/// if its collisions amount to this share of the ions.
const LEAST_EFFECT: f64 = 0.05;
const PARAXIAL: &str = "The plume is one tube on the axis, which neither diverges nor detaches.";

impl Problem {
    /// Adds to what the statistics have found all that needs the case: the limits of its model above all.
    #[doc(hidden)]
    pub fn interpret(&self, findings: &mut Findings) {
        findings.warn(self.assumptions().iter().filter_map(Assumption::warning));
        self.count_uncoupled_power(findings);
        crate::limits::check_results(self.setting.scales.to_si(1.0, Unit::Temperature), findings);
        if self.limits.is_some() {
            crate::extension::state(findings);
        }
        findings.notes.extend(self.stand_in_note());
        if let Some(gas) = self.gas() {
            self.add_coulomb_frequency(findings);
            findings.warn(depletion(self, gas, findings));
            let phi_infinity = self.setting.scales.from_si(findings.value(Output::PhiInfinity), Unit::Potential);
            findings.warn(self.short_tables(phi_infinity).iter().filter_map(Assumption::warning));
        }
        if let Some((discharge, _)) = &self.discharge {
            let note = side_loss_band(discharge, findings);
            findings.notes.extend(note.into_iter().chain([PARAXIAL.into()]));
        }
    }

    /// The discharge knows only the power that it absorbs, and the efficiency is on the whole.
    fn count_uncoupled_power(&self, findings: &mut Findings) {
        let [coupling, power] = self.supply;
        if let Some(absorbed) = findings.get(Output::ThrusterEfficiency).filter(|_| coupling < 1.0).cloned() {
            findings.set(Output::ThrusterEfficiency, coupling * absorbed.value, coupling * absorbed.error);
            findings.set(Output::PowerUncoupled, (1.0 - coupling) * power, 0.0);
        }
    }

    /// It stands beside the gas's frequencies.
    fn add_coulomb_frequency(&self, findings: &mut Findings) {
        let Some(coulomb) = self.collisions.as_ref().and_then(|collisions| collisions.coulomb) else { return };
        let scales = self.setting.scales;
        let [density, along, across] = ["n_e", "T_e_par", "T_e_perp"].map(|name| findings.dataset.values(name));
        let frequency = |cell: usize| {
            let temperature = scales.from_si((along[cell] + 2.0 * across[cell]) / 3.0, Unit::Temperature);
            scales.to_si(coulomb.thermal_rate(scales.from_si(density[cell], Unit::Density), temperature), Unit::Rate)
        };
        let values: Vec<f64> = (0..density.len()).map(frequency).collect();
        let long_name = "frequency of a Maxwellian's collisions with the ions";
        findings.dataset.put("nu_coulomb", &["z"], scales.symbol(Unit::Rate), long_name, values);
    }
}

/// An atom crosses the tube in about its radius over v̄, and may be ionised or swapped on the way.
fn depletion(problem: &Problem, gas: &Gas, findings: &Findings) -> Option<String> {
    let setting = &problem.setting;
    let at =
        |name: &str, cell: usize, unit| Some(setting.scales.from_si(*findings.dataset.values(name).get(cell)?, unit));
    let mut met = 0.0;
    let mut used = 0.0;
    for cell in 0..setting.grid.cells() {
        let b = setting.grid.cell_b(cell);
        let rate = at("n_e", cell, Unit::Density)?
            * (at("nu_ionisation", cell, Unit::Rate)? + at("nu_charge_exchange", cell, Unit::Rate)?);
        let depth = rate / at("n_n", cell, Unit::Density)? * gas.radius / (b.sqrt() * gas.mean_speed());
        let events = rate * setting.grid.width(cell) / b;
        met += events;
        used += events * (1.0 + (-depth).exp_m1() / depth);
    }
    (used > MOST_DEPLETED * met && met > LEAST_EFFECT * setting.speed_scale() * problem.ions.flux()).then(|| {
        format!(
            "the plume would use up {:.0} % of the gas where they meet, and the model holds the gas fixed: so it \
             overstates power_inelastic, plume_ionisation and charge exchange",
            100.0 * used / met
        )
    })
}

/// Sets the band by what half and twice the side wall's loss would do, and returns a note on it.
fn side_loss_band(discharge: &Discharge, findings: &mut Findings) -> Option<String> {
    let drawn = [Output::PowerIons, Output::PowerElectrons, Output::PowerWave].map(|power| findings.value(power));
    let load = discharge.load_of(drawn.iter().sum(), findings.value(Output::PowerWave))?;
    let thrust = findings.get(Output::Thrust)?.clone();
    let ratios = [0.5, 2.0].map(|factor| discharge.with_side_loss(factor, load).map_or(0.0, |change| change.thrust));
    for (end, ratio) in [
        (Output::ThrustLow, ratios[0].min(ratios[1]).min(1.0)),
        (Output::ThrustHigh, ratios[0].max(ratios[1]).max(1.0)),
    ] {
        findings.set(end, ratio * thrust.value, ratio * thrust.error);
    }
    let with = |factor: f64| {
        discharge.with_side_loss(factor, load).map_or("no discharge".into(), |change| {
            format!(
                "{:.3} mN, an efficiency of {:.1} % and a utilisation of {:.0} %",
                1e3 * change.thrust * findings.value(Output::Thrust),
                100.0 * change.thrust.powi(2) * findings.value(Output::ThrusterEfficiency),
                100.0 * change.ion_flow * findings.value(Output::Utilisation)
            )
        })
    };
    Some(format!(
        "The side wall's loss, here {:.2} of that with no magnet, is the least certain part of the discharge. Half of it \
         would give about {}, and twice {}. The thrust's band holds only that: it leaves out the magnet's shape, the \
         plume's divergence and the antenna's losses.",
        discharge.state(load)?.side_loss,
        with(0.5),
        with(2.0)
    ))
}
