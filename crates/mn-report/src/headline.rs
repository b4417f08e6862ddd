//! The few results of a summary that matter most.

use mn_results::Output;

use crate::display::{decimals, display_unit, number, units_of, with_error};
use crate::{Measured, Summary};

impl Summary {
    /// The few results that matter most. Those of a thruster are on its whole flow and power.
    pub(crate) fn chief(&self) -> Vec<Output> {
        let own = match self.get(Output::Utilisation) {
            Some(_) => [Output::ThrusterSpecificImpulse, Output::ThrusterEfficiency, Output::Utilisation],
            None => [Output::SpecificImpulse, Output::Efficiency, Output::PhiInfinity],
        };
        [Output::Thrust]
            .into_iter()
            .chain(own)
            .chain([Output::DivergenceAngle])
            .filter(|&output| self.get(output).is_some())
            .collect()
    }

    /// Those as labels and texts. The thrust leads with its band, and none has more digits than the band warrants.
    pub(crate) fn headline(&self) -> Vec<(&'static str, String)> {
        let [thrust, low, high] =
            [Output::Thrust, Output::ThrustLow, Output::ThrustHigh].map(|output| self.value(output));
        let text = |output: Output, measured: &Measured| {
            let (factor, unit) = display_unit(units_of(output.name(), &measured.unit), measured.value);
            match (high > low, output) {
                (true, Output::Thrust) => {
                    let digits = decimals(factor * (high - low) / 6.0, 1.0).clamp(decimals(factor * thrust, 2.0), 6);
                    let [thrust, low, high] = [thrust, low, high].map(|value| format!("{:.digits$}", factor * value));
                    format!("{thrust} {unit}, in a band from {low} to {high} {unit}")
                }
                (true, _) => {
                    let step = 10f64.powf((factor * measured.value).abs().log10().floor() - 1.0);
                    format!("{} {unit}", number((factor * measured.value / step).round() * step, 2.0))
                        .replace(" °", "°")
                }
                (false, _) => with_error(output.name(), measured, measured.value),
            }
        };
        self.chief().into_iter().filter_map(|output| Some((output.label(), text(output, self.get(output)?)))).collect()
    }
}
