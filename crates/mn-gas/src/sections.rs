//! Cross sections, and their Maxwellian rates.

use std::f64::consts::PI;

use mn_units::{ELECTRON_MASS, ELEMENTARY_CHARGE};

/// Fits are in this unit, m².
const SQUARE_ANGSTROM: f64 = 1e-20;

/// What a collision does.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    /// It turns an electron. The cross section is that of momentum transfer.
    Elastic,
    /// The same, with the inelastic cross sections included.
    Effective,
    /// It takes its threshold from an electron.
    Excitation,
    /// It does so too, and frees another.
    Ionisation,
    /// It swaps a fast ion for a slow one. The energy is the ion's, on an atom at rest.
    Exchange,
}

impl Kind {
    /// Its name in a message.
    pub fn noun(self) -> &'static str {
        match self {
            Self::Elastic | Self::Effective => "elastic scattering",
            Self::Excitation => "excitation",
            Self::Ionisation => "ionisation",
            Self::Exchange => "charge exchange",
        }
    }
}

/// A cross section against the energy E.
#[derive(Clone, Debug)]
pub enum Curve {
    /// Rows of E and σ, in order, joined by straight lines. Past the last, σ falls as 1/E, or for ions stays.
    Table(Vec<(f64, f64)>),
    /// `[a, w, m, n]`: a xᵐ/(1 + xᵐ⁺ⁿ) with x = (E − threshold)/w.
    Hump([f64; 4]),
    /// A fall a exp(−√(E/w)) into the Ramsauer minimum, a hump, and a tail that is a hump with m = 2 and n = 0.7.
    Ramsauer([f64; 2], [f64; 4], [f64; 2]),
    /// `[a, b]`: a − b log₁₀E, from 0.1 eV up.
    Logarithmic([f64; 2]),
}

/// One kind of collision, to one final state.
#[derive(Clone, Debug)]
pub struct Process {
    /// What it does.
    pub kind: Kind,
    /// The energy that it takes.
    pub threshold: f64,
    /// Its cross section.
    pub curve: Curve,
    /// Where that comes from.
    pub origin: String,
}

fn hump([height, width, rise, fall]: [f64; 4], energy: f64) -> f64 {
    let x = energy / width;
    height * x.powf(rise) / (1.0 + x.powf(rise + fall))
}

impl Process {
    /// σ at an `energy`.
    pub fn at(&self, energy: f64) -> f64 {
        match &self.curve {
            _ if energy < self.threshold => 0.0,
            Curve::Table(rows) => self.between(rows, energy),
            Curve::Hump(shape) => SQUARE_ANGSTROM * hump(*shape, energy - self.threshold),
            Curve::Ramsauer([height, width], peak, [tail, reach]) => {
                let fall = height * (-(energy / width).sqrt()).exp();
                SQUARE_ANGSTROM * (fall + hump(*peak, energy) + hump([*tail, *reach, 2.0, 0.7], energy))
            }
            Curve::Logarithmic([a, b]) => SQUARE_ANGSTROM * (a - b * energy.max(0.1).log10()).max(0.0),
        }
    }

    /// The mean of σ over a narrow `span` of energies. A table's peak keeps its area, however much narrower it is.
    pub fn mean(&self, [low, high]: [f64; 2]) -> f64 {
        let middle = 0.5 * (low + high);
        let rows = match &self.curve {
            Curve::Table(rows) if high > low && middle >= self.threshold => rows,
            _ => return self.at(middle),
        };
        let inside = rows[rows.partition_point(|row| row.0 <= low)..].iter().map(|row| row.0);
        let (mut from, mut area) = (low, 0.0);
        for to in inside.take_while(|&energy| energy < high).chain([high]) {
            area += (to - from) * self.at(0.5 * (from + to));
            from = to;
        }
        area / (high - low)
    }

    fn between(&self, rows: &[(f64, f64)], energy: f64) -> f64 {
        let next = rows.partition_point(|row| row.0 <= energy);
        let before = match next {
            0 if self.threshold > 0.0 => (self.threshold, 0.0),
            0 => return rows[0].1,
            _ => rows[next - 1],
        };
        match rows.get(next) {
            Some(after) => before.1 + (after.1 - before.1) * (energy - before.0) / (after.0 - before.0),
            None if self.kind == Kind::Exchange || energy == before.0 => before.1,
            None => before.1 * before.0 / energy,
        }
    }

    /// The energy at which its table stops, if it has one that has not fallen to zero by then.
    pub fn end(&self) -> Option<f64> {
        let Curve::Table(rows) = &self.curve else { return None };
        rows.last().filter(|row| row.1 > 0.0).map(|row| row.0)
    }
}

/// All the processes of one gas.
#[derive(Clone, Debug, Default)]
pub struct CrossSections(pub Vec<Process>);

impl CrossSections {
    /// Those of one `kind`.
    pub fn of(&self, kind: Kind) -> impl Iterator<Item = &Process> {
        self.0.iter().filter(move |process| process.kind == kind)
    }

    /// The whole cross section of one `kind`. The elastic one is what an effective one leaves, if there is one.
    pub fn total(&self, kind: Kind, energy: f64) -> f64 {
        self.mean(kind, [energy; 2])
    }

    /// Its mean over a narrow `span` of energies.
    pub fn mean(&self, kind: Kind, span: [f64; 2]) -> f64 {
        let sum = |kind| self.of(kind).map(|process| process.mean(span)).sum::<f64>();
        if kind == Kind::Elastic && self.of(Kind::Effective).next().is_some() {
            (sum(Kind::Effective) - sum(Kind::Excitation) - sum(Kind::Ionisation)).max(0.0)
        } else {
            sum(kind)
        }
    }

    /// The sum of each cross section of one `kind` times its threshold.
    pub(crate) fn stopping(&self, kind: Kind, span: [f64; 2]) -> f64 {
        self.of(kind).map(|process| process.threshold * process.mean(span)).sum()
    }

    /// ⟨σv⟩ of Maxwellian electrons, in m³/s.
    pub fn rate(&self, kind: Kind, temperature: f64) -> f64 {
        Spectrum::of(|span| self.mean(kind, span)).rate(temperature)
    }

    /// Σ ε ⟨σv⟩ over the processes of one `kind` and their thresholds ε, in eV m³/s.
    pub fn loss(&self, kind: Kind, temperature: f64) -> f64 {
        Spectrum::of(|span| self.stopping(kind, span)).rate(temperature)
    }
}

/// A cross section at equal steps of ln E, from which its rates are summed.
pub(crate) struct Spectrum(Vec<(f64, f64)>);

impl Spectrum {
    const STEP: f64 = 0.02;

    /// From 1 meV to 9 keV, of a `section` that gives its mean over a span.
    pub(crate) fn of(section: impl Fn([f64; 2]) -> f64) -> Self {
        let energies = (0..800).map(|step| 1e-3 * (Self::STEP * f64::from(step)).exp());
        Self(
            energies
                .map(|energy| (energy, section([-0.5, 0.5].map(|side| energy * (1.0 + side * Self::STEP)))))
                .collect(),
        )
    }

    pub(crate) fn rate(&self, temperature: f64) -> f64 {
        let term =
            |&(energy, section): &(f64, f64)| section * (energy / temperature).powi(2) * (-energy / temperature).exp();
        (8.0 * temperature * ELEMENTARY_CHARGE / (PI * ELECTRON_MASS)).sqrt()
            * Self::STEP
            * self.0.iter().map(term).sum::<f64>()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_table_is_continued_at_both_ends_and_may_have_steps() {
        let process = |kind, threshold| Process {
            kind,
            threshold,
            curve: Curve::Table(vec![(12.0, 2.0), (20.0, 2.0), (20.0, 4.0), (30.0, 6.0)]),
            origin: String::new(),
        };
        let excitation = process(Kind::Excitation, 10.0);
        assert_eq!([9.0, 11.0, 19.0, 25.0, 60.0].map(|energy| excitation.at(energy)), [0.0, 1.0, 2.0, 5.0, 3.0]);
        let set = CrossSections(vec![process(Kind::Effective, 0.0), excitation]);
        assert_eq!([1.0, 11.0, 25.0].map(|energy| set.total(Kind::Elastic, energy)), [2.0, 1.0, 0.0]);
    }

    #[test]
    fn a_peak_has_the_rate_of_its_area_however_narrow_it_is() {
        // ⟨σv⟩ = v̄ (area/T) (E/T) exp(−E/T), for a peak at E.
        let area = 5e-20;
        for (place, width) in [(10.07, 0.01), (10.0, 1e-4), (23.3, 0.003), (9.5, 0.2)] {
            let rows = vec![(9.0, 0.0), (place - width, 0.0), (place, area / width), (place + width, 0.0)];
            let peak = Process { kind: Kind::Excitation, threshold: 9.0, curve: Curve::Table(rows), origin: "".into() };
            let speed = crate::mean_speed(8.0 * ELEMENTARY_CHARGE, ELECTRON_MASS);
            let expected = speed * area * place / 64.0 * (-place / 8.0).exp();
            let found = CrossSections(vec![peak]).rate(Kind::Excitation, 8.0);
            assert!((found / expected - 1.0).abs() < 0.02, "{place} eV: {found:e} against {expected:e}");
        }
    }

    #[test]
    fn a_constant_cross_section_has_the_mean_speed_for_its_rate() {
        let expected = crate::mean_speed(3.0 * ELEMENTARY_CHARGE, ELECTRON_MASS);
        assert!((Spectrum::of(|_| 1.0).rate(3.0) / expected - 1.0).abs() < 1e-5);
    }
}
