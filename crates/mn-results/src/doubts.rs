//! The one check of what a run has found against what can be, whatever model found it.

use std::ops::RangeInclusive;

use crate::{Findings, Output};

/// A result may leave its range by this share of the range's finite end, which is round-off.
const ROUND_OFF: f64 = 1e-9;
/// A thruster that ionises less than this share of its flow has next to no plume.
const LEAST_UTILISATION: f64 = 0.01;

/// What the results alone show to be wrong with them.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Doubt {
    /// A result has a value that it cannot have, or none.
    Impossible(Output, f64),
    /// Next to no plasma leaves, with this utilisation.
    NoPlasma(f64),
    /// The atoms make this share of a thruster's thrust.
    ColdGas(f64),
    /// The nozzle's efficiency is over 1, as its definition allows in a gas.
    NoEfficiency,
    /// More gas enters by the exit than leaves there, with this utilisation.
    Intake(f64),
}

impl Output {
    /// The values that it can have.
    fn range(self) -> RangeInclusive<f64> {
        use Output::*;
        match self {
            ThrusterEfficiency | Efficiency | EfficiencyDivergence | EfficiencyDispersion | EfficiencyEnergy
            | AntennaEfficiency | Utilisation => 0.0..=1.0,
            DivergenceAngle => 0.0..=90.0,
            Thrust
            | ThrustLow
            | ThrustHigh
            | ThrustParaxial
            | ThrusterSpecificImpulse
            | SpecificImpulse
            | MassFlow
            | GasFlow
            | GasFed
            | GasTakenIn
            | GasRecycled
            | SourceDensity
            | ElectronSourceDensity
            | SourceElectronTemperature
            | ProbeIonEnergy
            | PowerWalls
            | PowerBackWall
            | PowerSideWall
            | PowerSourceCollisions
            | PowerUncoupled
            | AntennaResistance
            | PlumeIonisation => 0.0..=f64::MAX,
            _ => f64::MIN..=f64::MAX,
        }
    }
}

impl Doubt {
    /// All those about the results that a run has, whose `value` this gives.
    pub fn all(value: impl Fn(Output) -> Option<f64>) -> Vec<Self> {
        let of = |output| value(output).unwrap_or(f64::NAN);
        let (utilisation, by_atoms) = (of(Output::Utilisation), of(Output::ThrustNeutrals) / of(Output::Thrust));
        let mut all = Vec::new();
        all.extend((utilisation < LEAST_UTILISATION).then_some(Self::NoPlasma(utilisation)));
        all.extend((by_atoms > 0.5 && utilisation < 0.5).then_some(Self::ColdGas(by_atoms)));
        for (output, value) in Output::ALL.iter().filter_map(|&output| Some((output, value(output)?))) {
            let range = output.range();
            let doubt = match output {
                _ if (*range.start()..=range.end() * (1.0 + ROUND_OFF)).contains(&value) && value.is_finite() => {
                    continue;
                }
                Output::Utilisation | Output::GasFlow if utilisation > 1.0 => Self::Intake(utilisation),
                Output::Efficiency if value > 1.0 && by_atoms > 0.0 => Self::NoEfficiency,
                _ => Self::Impossible(output, value),
            };
            all.extend((!all.contains(&doubt)).then_some(doubt));
        }
        all
    }

    /// Whether a run that has it must not be ranked by its efficiency.
    pub fn spoils_efficiency(self) -> bool {
        !matches!(self, Self::Intake(_))
    }

    fn warning(self) -> String {
        match self {
            Self::Impossible(output, value) if value.is_nan() => format!("{} could not be measured", output.name()),
            Self::Impossible(output, value) => {
                let unit = if output.unit() == "1" { String::new() } else { format!(" {}", output.unit()) };
                let value =
                    if (0.01..1e4).contains(&value.abs()) { format!("{value:.3}") } else { format!("{value:.3e}") };
                format!("the model does not hold: {} is {value}{unit}, which cannot be", output.name())
            }
            Self::NoPlasma(utilisation) => format!(
                "next to no plasma leaves: the ions are {:.2} % of the flow, so the results of the nozzle and the probe mean little. \
                 Raise the power, or shorten the chamber",
                100.0 * utilisation.max(0.0)
            ),
            Self::ColdGas(share) => format!(
                "the atoms make {:.0} % of the thrust, and not the plasma. Their heat costs no power here, so the efficiency is not \
                 the discharge's. Raise the power, or lower thruster.flow",
                100.0 * share.min(1.0)
            ),
            Self::NoEfficiency => {
                "the nozzle's efficiency is over 1, and is no true efficiency: its thrust holds the atoms' \
                momentum, and its flow does not hold their mass. Its specific impulse is as misleading"
                    .into()
            }
            Self::Intake(utilisation) => format!(
                "the thruster takes in the vacuum chamber's gas, and sends out {:.1} % as many ions as it is fed atoms, so gas_flow is \
                 negative. It would do worse in space: lower gas.pressure to see by how much",
                100.0 * utilisation
            ),
        }
    }
}

impl Findings {
    /// Warns of each [`Doubt`] about results that are called steady, and of errors that are missing for no stated reason.
    #[doc(hidden)]
    pub fn check_results(&mut self) {
        if !self.steady {
            return;
        }
        let doubts = Doubt::all(|output| Some(self.get(output)?.value));
        self.warn(doubts.into_iter().map(Doubt::warning));
        let unsure = self.results.iter().find(|result| !result.error.is_finite()).filter(|_| self.warnings.is_empty());
        self.warn(unsure.map(|result| format!("the error of {} could not be measured", result.name)));
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The warnings about a sound thruster, with these `changes`.
    fn warnings(changes: &[(Output, f64)]) -> Vec<String> {
        let mut findings = Findings { steady: true, ..Findings::default() };
        Output::ALL.iter().for_each(|&output| findings.set(output, 0.6, 0.01));
        changes.iter().for_each(|&(output, value)| findings.set(output, value, 0.01));
        findings.check_results();
        findings.warnings
    }

    #[test]
    fn every_result_that_is_no_number_is_named() {
        assert_eq!(warnings(&[]), [""; 0]);
        for (&output, value) in Output::ALL.iter().flat_map(|own| [(own, f64::NAN), (own, f64::NEG_INFINITY)]) {
            assert!(warnings(&[(output, value)]).concat().contains(output.name()), "{output:?}");
        }
    }

    #[test]
    fn a_negative_flow_an_efficiency_over_one_and_an_angle_beyond_the_plate_are_warned_of() {
        for (output, value, words) in [
            (Output::MassFlow, -1e-12, "mass_flow is -1.000e-12 kg s-1"),
            (Output::GasFlow, -1e-12, "gas_flow is"),
            (Output::ThrusterEfficiency, 1.01, "thruster_efficiency is"),
            (Output::EfficiencyEnergy, 1.01, "efficiency_energy is"),
            (Output::Efficiency, 1.01, "no true efficiency"),
            (Output::DivergenceAngle, -1086.0, "divergence_angle is"),
            (Output::DivergenceAngle, 90.5, "divergence_angle is"),
            (Output::Utilisation, 1.001, "takes in the vacuum chamber's gas"),
        ] {
            assert!(warnings(&[(output, value)]).concat().contains(words), "{output:?}");
        }
        assert_eq!(warnings(&[(Output::Utilisation, 1.2), (Output::GasFlow, -0.1)]).len(), 1);
    }
}
