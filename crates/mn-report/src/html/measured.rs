//! A probe's measurements over a run's profiles, and the misfit between them.

use mn_results::Dataset;

use super::{Dot, Figure, escape};

/// One measured quantity.
#[derive(Clone, Debug)]
pub struct Measurement {
    /// `phi`, `n_e` or `T_e`.
    pub variable: &'static str,
    /// Each point's z, value and error, in SI units or eV. An error that is not known is NaN.
    pub points: Vec<[f64; 3]>,
    /// Where it was read from.
    pub description: String,
}

fn root_mean_square(values: impl ExactSizeIterator<Item = f64>) -> f64 {
    let count = values.len() as f64;
    (values.map(|value| value * value).sum::<f64>() / count).sqrt()
}

impl Measurement {
    /// Its title, its axis's label and its units.
    fn labels(&self) -> [&'static str; 3] {
        match self.variable {
            "phi" => ["Potential", "φ", "V"],
            "n_e" => ["Density", "n<sub>e</sub>", "m-3"],
            _ => ["Electron temperature", "T<sub>e</sub>", "eV"],
        }
    }

    /// A probe's temperature is taken to be the mean over the three directions.
    fn profile(&self, data: &Dataset) -> Vec<f64> {
        let mean = |(along, across): (&f64, &f64)| (along + 2.0 * across) / 3.0;
        match self.variable {
            "T_e" => data.values("T_e_par").iter().zip(data.values("T_e_perp")).map(mean).collect(),
            name => data.values(name).into(),
        }
    }

    /// The run's value, the measured one and its error, at each point inside the run's domain.
    fn beside(&self, data: &Dataset) -> Vec<[f64; 3]> {
        let [z, widths] = ["z", "dz"].map(|name| data.values(name));
        let profile = self.profile(data);
        let Some(last) = z.len().checked_sub(1).filter(|&last| last > 0) else { return Vec::new() };
        let inside =
            |point: &&[f64; 3]| (z[0] - 0.501 * widths[0]..=z[last] + 0.501 * widths[last]).contains(&point[0]);
        let pair = |&[place, value, error]: &[f64; 3]| {
            let i = z.partition_point(|&z| z <= place).clamp(1, last) - 1;
            [profile[i] + (profile[i + 1] - profile[i]) * (place - z[i]) / (z[i + 1] - z[i]), value, error]
        };
        self.points.iter().filter(inside).map(pair).collect()
    }

    /// What is added to a run's potential, which is zero at U, to bring it nearest to the probe's.
    fn offset(&self, pairs: &[[f64; 3]]) -> f64 {
        let has_errors = pairs.iter().all(|pair| pair[2] > 0.0);
        let weight = |pair: &[f64; 3]| if has_errors { pair[2].powi(-2) } else { 1.0 };
        pairs.iter().map(|pair| weight(pair) * (pair[1] - pair[0])).sum::<f64>() / pairs.iter().map(weight).sum::<f64>()
    }

    /// In words.
    pub(super) fn misfit(&self, data: &Dataset) -> String {
        let [_, _, units] = self.labels();
        let pairs = self.beside(data);
        let start = format!("For {}", self.description);
        if pairs.is_empty() {
            return format!(
                "{start}: no point lies in the run's domain, so there is no misfit. Check the origin and the unit of z"
            );
        }
        let size = |offset: f64| {
            let misses = || pairs.iter().map(|pair| pair[0] + offset - pair[1]);
            let plain = match self.variable {
                "n_e" => format!(
                    "{:.1} %",
                    100.0 * root_mean_square(misses().zip(&pairs).map(|(miss, pair)| miss / pair[1]))
                ),
                _ => format!("{:.2} {units}", root_mean_square(misses())),
            };
            let in_errors = root_mean_square(misses().zip(&pairs).map(|(miss, pair)| miss / pair[2]));
            if in_errors.is_finite() {
                format!("{plain} rms, and χ²/N is {:.2}", in_errors * in_errors)
            } else {
                plain + " rms"
            }
        };
        let mut text =
            format!("{start}: over {} of {} points, the misfit is {}", pairs.len(), self.points.len(), size(0.0));
        if self.variable == "phi" {
            let offset = self.offset(&pairs);
            text += &format!(
                ". The run's potential is zero at the source; with {offset:+.2} V added, it is {}",
                size(offset)
            );
        }
        text
    }

    pub(super) fn figure(&self, runs: &[(&str, &Dataset)]) -> Figure {
        let [title, label, units] = self.labels();
        let mut figure = Figure::new(title, ("z", "m"), (label, units));
        if self.variable == "n_e" {
            figure.logarithmic();
        }
        for (colour, (name, data)) in runs.iter().enumerate() {
            let name = if runs.len() == 1 { "mnsim".into() } else { escape(name) };
            let profile = self.profile(data);
            figure.line(&name, colour, "solid", data.values("z"), &profile);
            let offset = self.offset(&self.beside(data));
            if self.variable == "phi" && offset.is_finite() {
                let shifted: Vec<f64> = profile.iter().map(|phi| phi + offset).collect();
                figure.line(&format!("{name} {offset:+.1} V"), colour, "dash", data.values("z"), &shifted);
            }
        }
        let dot = |&[x, y, error]: &[f64; 3]| Dot { x, category: None, y, error, is_doubtful: false };
        figure.points("measured", super::plots::BLACK, &self.points.iter().map(dot).collect::<Vec<_>>(), false);
        figure
    }
}
