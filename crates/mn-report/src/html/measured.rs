//! A probe's measurements over a run's profiles, and the misfit between them.

use mn_results::{Array, Dataset};

use super::figure::{BLACK, View};
use super::{Dot, Figure, escape};
use crate::display::{display_unit, number};

/// One measured quantity.
#[derive(Clone, Debug)]
pub struct Measurement {
    /// `phi`, `n_e` or `T_e` along z, `ion_current_density` over angle, or `f_i_probe` over energy.
    pub variable: &'static str,
    /// Each point's z, angle or energy, its value and error, in SI units or eV. An error that is not known is NaN.
    pub points: Vec<[f64; 3]>,
    /// Where it was read from.
    pub description: String,
    /// From the exit's centre to a scan or an analyser, if its table says.
    pub distance: Option<f64>,
}

/// A probe is at a run's distance within this share of it.
const SAME_DISTANCE: f64 = 0.02;

fn root_mean_square(values: impl ExactSizeIterator<Item = f64>) -> f64 {
    let count = values.len() as f64;
    (values.map(|value| value * value).sum::<f64>() / count).sqrt()
}

/// The standard error of each bin of a run's energies on the axis.
fn noise_on_axis(data: &Dataset) -> &[f64] {
    data.array(Array::IonDistributionError).get(..data.array(Array::IonEnergy).len()).unwrap_or_default()
}

impl Measurement {
    /// Its title, its axis's label and its units.
    fn labels(&self) -> [&'static str; 3] {
        match self.variable {
            "phi" => ["Potential", "φ", "V"],
            "n_e" => ["Density", "n<sub>e</sub>", "m-3"],
            "ion_current_density" => ["Faraday probe's scan", "current density", "A m-2"],
            "f_i_probe" => ["Ions' energies on the axis", "share of the current", "eV-1"],
            _ => ["Electron temperature", "T<sub>e</sub>", "eV"],
        }
    }

    /// The label and the units of what it was taken over.
    fn abscissa(&self) -> (&'static str, &'static str) {
        match self.variable {
            "ion_current_density" => ("angle from the axis", "degree"),
            "f_i_probe" => ("energy", "eV"),
            _ => ("z", "m"),
        }
    }

    /// A run's own curve. That of a flow in two dimensions is on its axis, and a tube's T_e is the mean of three directions.
    fn curve<'a>(&self, data: &'a Dataset) -> (&'a [f64], Vec<f64>) {
        let mean = |(along, across): (&f64, &f64)| (along + 2.0 * across) / 3.0;
        match (self.variable, data.array(Array::R).len()) {
            ("ion_current_density", _) => (data.array(Array::Angle), data.values(self.variable).into()),
            ("f_i_probe", _) => {
                let energy = data.array(Array::IonEnergy);
                (energy, data.values(self.variable).iter().copied().take(energy.len()).collect())
            }
            ("T_e", 0) => {
                (data.values("z"), data.values("T_e_par").iter().zip(data.values("T_e_perp")).map(mean).collect())
            }
            (name, 0) => (data.values("z"), data.values(name).into()),
            (name, rows) => {
                let map = data.values(&format!("{}_2d", if name == "n_e" { "n" } else { name }));
                (data.array(Array::Z), map.iter().step_by(rows).copied().collect())
            }
        }
    }

    /// Why a run cannot be compared with it, if it cannot.
    fn obstacle(&self, data: &Dataset) -> Option<String> {
        let first = |name: &str| data.values(name).first().copied();
        let (places, curve) = self.curve(data);
        let own = first("probe_distance");
        let centimetres = |metres: f64| number(100.0 * metres, 3.0);
        let elsewhere = own.zip(self.distance).filter(|(own, given)| (given / own - 1.0).abs() > SAME_DISTANCE);
        Some(match (self.variable, elsewhere) {
            _ if places.is_empty() && own.is_none() => {
                "this run has no plume in two dimensions to compare it with. Add `axisymmetric: ()` to its case".into()
            }
            (_, Some((own, given))) => format!(
                "it was taken at {0} cm, and this run's probe is at {1} cm, so they are not compared. Run the case with --set \
                 axisymmetric.probe_distance={0}cm",
                centimetres(given),
                centimetres(own)
            ),
            _ if places.is_empty() => "no beam reaches this run's probe, so they are not compared. Its warnings say why".into(),
            ("f_i_probe", _) if first("probe_ions").is_none() => {
                "an earlier mnsim made this run, and traced too few ions on the axis, so they are not compared. Run it again".into()
            }
            ("f_i_probe", _) if curve.iter().any(|value| value.is_nan()) => format!(
                "the run has only {:.0} traced ions within {}° of the axis, which is too few, so they are not compared",
                first("probe_ions")?,
                first("probe_acceptance")?
            ),
            _ => return None,
        })
    }

    /// The run's value, the measured one and its error, at each point inside the run's domain.
    fn beside(&self, data: &Dataset) -> Vec<[f64; 3]> {
        let (z, profile) = self.curve(data);
        let Some(last) = z.len().checked_sub(1).filter(|&last| last > 0) else { return Vec::new() };
        // A value is that of a cell about its place, but a scan ends at the plate.
        let margin = if self.variable == "ion_current_density" { 1e-6 } else { 0.6 };
        let inside = |point: &&[f64; 3]| {
            (z[0] - margin * (z[1] - z[0])..=z[last] + margin * (z[last] - z[last - 1])).contains(&point[0])
        };
        let pair = |&[place, value, error]: &[f64; 3]| {
            let i = z.partition_point(|&z| z <= place).clamp(1, last) - 1;
            [profile[i] + (profile[i + 1] - profile[i]) * (place - z[i]) / (z[i + 1] - z[i]), value, error]
        };
        // Beyond its fastest ion a run has none, which is a value too.
        let is_beyond = |point: &&[f64; 3]| self.variable == "f_i_probe" && point[0] > z[last] && !inside(point);
        let beyond = self.points.iter().filter(is_beyond).map(|&[_, value, error]| [0.0, value, error]);
        self.points.iter().filter(inside).map(pair).chain(beyond).filter(|pair| pair[0].is_finite()).collect()
    }

    /// What is added to a run's potential, which is zero at U, to bring it nearest to the probe's.
    fn offset(&self, pairs: &[[f64; 3]]) -> f64 {
        let has_errors = pairs.iter().all(|pair| pair[2] > 0.0);
        let weight = |pair: &[f64; 3]| if has_errors { pair[2].powi(-2) } else { 1.0 };
        pairs.iter().map(|pair| weight(pair) * (pair[1] - pair[0])).sum::<f64>() / pairs.iter().map(weight).sum::<f64>()
    }

    /// In words.
    pub(super) fn misfit(&self, data: &Dataset) -> String {
        let (factor, unit) = display_unit(self.labels()[2], 1.0);
        let pairs = self.beside(data);
        let start = format!("For {}", self.description);
        if let Some(obstacle) = self.obstacle(data) {
            return format!("{start}: {obstacle}");
        }
        if pairs.is_empty() {
            return format!(
                "{start}: no point lies in the run's domain, so there is no misfit. Check the origin and the unit of the {}",
                self.abscissa().0.replace('z', "position")
            );
        }
        let size = |offset: f64| {
            let misses = || pairs.iter().map(|pair| pair[0] + offset - pair[1]);
            let plain = match self.variable {
                "n_e" => format!(
                    "{:.1} %",
                    100.0 * root_mean_square(misses().zip(&pairs).map(|(miss, pair)| miss / pair[1]))
                ),
                "phi" | "T_e" => format!("{:.2} {unit}", root_mean_square(misses())),
                _ => format!("{} {unit}", number(factor * root_mean_square(misses()), 2.0)),
            };
            let in_errors = root_mean_square(misses().zip(&pairs).map(|(miss, pair)| miss / pair[2]));
            if in_errors.is_finite() {
                let squared = in_errors * in_errors;
                format!(
                    "{plain} rms, and χ²/N is {}",
                    if squared < 1e5 { format!("{squared:.2}") } else { number(squared, 3.0) }
                )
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
        if self.variable == "f_i_probe" {
            let noise = root_mean_square(noise_on_axis(data).iter().copied());
            text += &format!(
                ". The run's curve is of {:.0} traced ions within {}° of the axis, and its own noise is {} {unit} rms",
                data.array(Array::ProbeIons)[0],
                data.array(Array::Acceptance)[0],
                number(factor * noise, 2.0)
            );
        }
        text
    }

    pub(super) fn figure(&self, runs: &[(&str, &Dataset)]) -> Figure {
        let [title, label, units] = self.labels();
        let mut figure = Figure::new(title, self.abscissa(), (label, units));
        // A flow's domain reaches far beyond any probe.
        if self.abscissa().0 == "z" && runs.iter().any(|(_, data)| !data.array(Array::Z).is_empty()) {
            let [from, to] =
                [f64::min, f64::max].map(|pick| self.points.iter().map(|point| point[0]).reduce(pick).unwrap_or(0.0));
            figure.views.push(View {
                name: "The measured range",
                x: [from - 0.2 * (to - from), to + 0.2 * (to - from)],
                y: None,
            });
        }
        if self.variable == "n_e" {
            figure.logarithmic();
        }
        for (colour, (name, data)) in runs.iter().enumerate().filter(|(_, (_, data))| self.obstacle(data).is_none()) {
            let name = if runs.len() == 1 { "mnsim".into() } else { escape(name) };
            let (x, profile) = self.curve(data);
            if self.variable == "f_i_probe" {
                figure.noise(&name, colour, x, &profile, noise_on_axis(data));
            }
            figure.line(&name, colour, "solid", x, &profile);
            let offset = self.offset(&self.beside(data));
            if self.variable == "phi" && offset.is_finite() {
                let shifted: Vec<f64> = profile.iter().map(|phi| phi + offset).collect();
                figure.line(&format!("{name} {offset:+.1} V"), colour, "dash", x, &shifted);
            }
        }
        let dot = |&[x, y, error]: &[f64; 3]| Dot { x, y, error, ..Dot::default() };
        figure.points("measured", BLACK, &self.points.iter().map(dot).collect::<Vec<_>>(), false);
        figure
    }
}
