//! What a probe sees as it swings about the exit's centre.
//!
//! The current is the fluid's, less what charge exchange takes from the traced ions, and with the slow ones that it makes.

use std::f64::consts::{FRAC_PI_2, TAU};

use mn_results::{Array, Dataset};
use mn_units::ELEMENTARY_CHARGE;

use crate::ions::Boundary;
use crate::solution::Solution;
use crate::tracer::{Arrival, effective_count};
use mn_geometry::mesh::{R, Z};

/// The quarter circle has this many stored steps, each of which is summed in this many parts.
const ANGLES: usize = 36;
const PARTS: usize = 10;
/// The divergence angle holds this share of the current.
const HELD: f64 = 0.95;

/// The fluid's flow through the probe's hemisphere.
pub(crate) struct Passage {
    /// The ions a second,
    pub(crate) current: f64,
    /// and the share of them in each part of the angle.
    shares: Vec<f64>,
    /// Their mean speed along z, and whole.
    axial_speed: f64,
    speed: f64,
    /// Their energy on the axis, in eV.
    pub(crate) axis_energy: f64,
}

/// The same as a probe sees it.
pub(crate) struct Scan<'a> {
    passage: &'a Passage,
    arrivals: &'a [Arrival],
    /// The ions a second in each part of the angle.
    flows: Vec<f64>,
}

/// The edge of a `part` of the angle.
fn angle(part: f64) -> f64 {
    FRAC_PI_2 * part / (ANGLES * PARTS) as f64
}

/// The parts of the angle that are nearest to a stored `step`.
fn parts_of(step: usize) -> std::ops::Range<usize> {
    (step * PARTS).saturating_sub(PARTS / 2)..(step * PARTS + PARTS / 2).min(ANGLES * PARTS)
}

fn step_of(arrival: &Arrival) -> usize {
    ((ANGLES as f64 * arrival.angle / FRAC_PI_2).round() as usize).min(ANGLES)
}

fn solid_angle(parts: std::ops::Range<usize>) -> f64 {
    TAU * (angle(parts.start as f64).cos() - angle(parts.end as f64).cos())
}

impl Passage {
    pub(crate) fn new(solution: &Solution) -> Self {
        let (mesh, distance) = (&solution.space.mesh, solution.space.setup.probe_distance);
        let plasma = &solution.profiles.plasma;
        let sample = |part: usize| {
            let (sine, cosine) = angle(part as f64 + 0.5).sin_cos();
            let at = |value: &dyn Fn(usize) -> f64| mesh.interpolate([distance * cosine, distance * sine], value);
            let [axial, radial] = [Z, R].map(|along| at(&|cell| plasma[cell].velocity[along]));
            let flux = at(&|cell| plasma[cell].density.ln()).exp() * (axial * cosine + radial * sine).max(0.0);
            (flux * solid_angle(part..part + 1), axial, axial.hypot(radial))
        };
        let samples: Vec<(f64, f64, f64)> = (0..ANGLES * PARTS).map(sample).collect();
        let sum: f64 = samples.iter().map(|sample| sample.0).sum();
        // The faces know the whole current better than a sum of interpolated values does.
        let passing = solution.profiles.losses.iter().map(|loss| match loss.through {
            Boundary::Exit => loss.ions,
            Boundary::Plate if mesh.centre(mesh.places[loss.cell])[R] < distance => -loss.ions,
            _ => 0.0,
        });
        Self {
            current: passing.sum(),
            shares: samples.iter().map(|sample| sample.0 / sum).collect(),
            axial_speed: samples.iter().map(|sample| sample.0 * sample.1).sum::<f64>() / sum,
            speed: samples.iter().map(|sample| sample.0 * sample.2).sum::<f64>() / sum,
            axis_energy: solution.space.setup.energy_at(samples[0].2),
        }
    }

    /// ⟨u_z⟩²/⟨u⟩².
    pub(crate) fn divergence(&self) -> f64 {
        (self.axial_speed / self.speed).powi(2)
    }
}

impl<'a> Scan<'a> {
    pub(crate) fn new(passage: &'a Passage, arrivals: &'a [Arrival]) -> Self {
        let mut scan = Self { passage, arrivals, flows: Vec::new() };
        let per_traced = passage.current / scan.traced(|_| 1.0);
        let surviving = passage.current * scan.survival();
        scan.flows = passage.shares.iter().map(|share| share * surviving).collect();
        for ion in arrivals.iter().filter(|ion| ion.is_slow) {
            let parts = parts_of(step_of(ion));
            let each = per_traced * ion.current() / solid_angle(parts.clone());
            parts.for_each(|part| scan.flows[part] += each * solid_angle(part..part + 1));
        }
        scan
    }

    /// A sum over the traced ions, as if the plume had no gas.
    fn traced(&self, term: impl Fn(&Arrival) -> f64) -> f64 {
        self.arrivals.iter().filter(|ion| !ion.is_slow).map(|ion| ion.weight * term(ion)).sum()
    }

    /// The effective number of those ions.
    pub(crate) fn count(&self) -> f64 {
        effective_count(self.arrivals.iter().filter(|ion| !ion.is_slow).map(|ion| ion.weight))
    }

    /// The share of the beam that comes to the probe with no exchange of its charge.
    pub(crate) fn survival(&self) -> f64 {
        self.traced(|ion| ion.survival) / self.traced(|_| 1.0)
    }

    /// The shares by which the traced ions' current and momentum exceed the fluid's.
    pub(crate) fn mismatch(&self) -> [f64; 2] {
        [self.traced(|_| 1.0), self.traced(|ion| ion.axial_speed) / self.passage.axial_speed]
            .map(|traced| traced / self.passage.current - 1.0)
    }

    /// In degrees.
    pub(crate) fn divergence_angle(&self) -> f64 {
        let sums = crate::running_sums(self.flows.iter().copied());
        let held = HELD * sums[sums.len() - 1];
        let part = sums.partition_point(|&sum| sum < held).min(sums.len() - 1);
        angle((part + 1) as f64 - (sums[part] - held) / self.flows[part]).to_degrees()
    }

    /// ⟨u⟩²/⟨u²⟩, of the traced ions.
    pub(crate) fn dispersion(&self) -> f64 {
        self.traced(|ion| ion.speed).powi(2) / (self.traced(|_| 1.0) * self.traced(|ion| ion.speed * ion.speed))
    }

    /// Stores it, as taken at this `distance`.
    pub(crate) fn write(&self, distance: f64, data: &mut Dataset) {
        let steps = || 0..=ANGLES;
        let density = |step| {
            ELEMENTARY_CHARGE * self.flows[parts_of(step)].iter().sum::<f64>()
                / (solid_angle(parts_of(step)) * distance * distance)
        };
        data.put_array(Array::Angle, steps().map(|step| (90 * step) as f64 / ANGLES as f64));
        data.put_array(Array::CurrentDensity, steps().map(density));
    }
}
