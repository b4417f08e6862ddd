//! What a probe sees as it swings about the exit's centre.
//!
//! The current is the fluid's, less what charge exchange takes from the traced ions, and with the slow ones that it makes.

use std::f64::consts::{FRAC_PI_2, TAU};

use mn_results::Dataset;
use mn_units::ELEMENTARY_CHARGE;

use crate::chamber::Boundary;
use crate::equations::Evaluation;
use crate::mesh::{R, Z};
use crate::solution::Solution;
use crate::tracer::Arrival;

/// The quarter circle has this many stored steps, each of which is summed in this many parts.
const ANGLES: usize = 36;
const PARTS: usize = 10;
const ENERGIES: usize = 64;
/// The divergence angle holds this share of the current.
const HELD: f64 = 0.95;

/// The flow through the probe's hemisphere.
pub(crate) struct Scan<'a> {
    solution: &'a Solution,
    arrivals: &'a [Arrival],
    /// The ions a second in each part of the angle, as a probe sees them.
    flows: Vec<f64>,
    /// The fluid's ions a second,
    current: f64,
    /// and their mean speed along z, and whole.
    axial_speed: f64,
    speed: f64,
    /// Their energy on the axis, in eV.
    pub(crate) axis_energy: f64,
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

impl<'a> Scan<'a> {
    pub(crate) fn new(solution: &'a Solution, evaluation: &Evaluation, arrivals: &'a [Arrival]) -> Self {
        let (mesh, distance) = (&solution.equations.mesh, solution.equations.setup.probe_distance);
        let plasma = &evaluation.plasma;
        let sample = |part: usize| {
            let (sine, cosine) = angle(part as f64 + 0.5).sin_cos();
            let at = |value: &dyn Fn(usize) -> f64| mesh.interpolate([distance * cosine, distance * sine], value);
            let [axial, radial] = [Z, R].map(|along| at(&|cell| plasma[cell].velocity[along]));
            let flux = at(&|cell| plasma[cell].log_density).exp() * (axial * cosine + radial * sine).max(0.0);
            (flux * solid_angle(part..part + 1), axial, axial.hypot(radial))
        };
        let samples: Vec<(f64, f64, f64)> = (0..ANGLES * PARTS).map(sample).collect();
        let sum: f64 = samples.iter().map(|sample| sample.0).sum();
        // The faces know the whole current better than a sum of interpolated values does.
        let passing = evaluation.losses.iter().map(|loss| match loss.through {
            Boundary::Exit => loss.flux.ions,
            Boundary::Plate if mesh.centre(mesh.places[loss.cell])[R] < distance => -loss.flux.ions,
            _ => 0.0,
        });
        let mut scan = Self {
            solution,
            arrivals,
            flows: Vec::new(),
            current: passing.sum(),
            axial_speed: samples.iter().map(|sample| sample.0 * sample.1).sum::<f64>() / sum,
            speed: samples.iter().map(|sample| sample.0 * sample.2).sum::<f64>() / sum,
            axis_energy: solution.equations.setup.energy_at(samples[0].2),
        };
        let per_traced = scan.current / scan.traced(|_| 1.0).max(f64::MIN_POSITIVE);
        let surviving = scan.current - per_traced * scan.traced(|ion| 1.0 - ion.survival);
        scan.flows = samples.iter().map(|sample| sample.0 * surviving / sum).collect();
        for ion in arrivals.iter().filter(|ion| ion.is_slow) {
            let parts = parts_of(step_of(ion));
            let each = per_traced * ion.weight * ion.survival / solid_angle(parts.clone());
            parts.for_each(|part| scan.flows[part] += each * solid_angle(part..part + 1));
        }
        scan
    }

    /// A sum over the traced ions, as if the plume had no gas.
    fn traced(&self, term: impl Fn(&Arrival) -> f64) -> f64 {
        self.arrivals.iter().filter(|ion| !ion.is_slow).map(|ion| ion.weight * term(ion)).sum()
    }

    /// The shares by which the traced ions' current and momentum exceed the fluid's.
    pub(crate) fn mismatch(&self) -> [f64; 2] {
        [self.traced(|_| 1.0), self.traced(|ion| ion.axial_speed) / self.axial_speed]
            .map(|traced| traced / self.current - 1.0)
    }

    /// In degrees.
    pub(crate) fn divergence_angle(&self) -> f64 {
        let sums = crate::running_sums(self.flows.iter().copied());
        let held = HELD * sums[sums.len() - 1];
        let part = sums.partition_point(|&sum| sum < held).min(sums.len() - 1);
        angle((part + 1) as f64 - (sums[part] - held) / self.flows[part]).to_degrees()
    }

    /// ⟨u_z⟩²/⟨u⟩².
    pub(crate) fn divergence(&self) -> f64 {
        (self.axial_speed / self.speed).powi(2)
    }

    /// ⟨u⟩²/⟨u²⟩, of the traced ions.
    pub(crate) fn dispersion(&self) -> f64 {
        self.traced(|ion| ion.speed).powi(2) / (self.traced(|_| 1.0) * self.traced(|ion| ion.speed * ion.speed))
    }

    pub(crate) fn write(&self, data: &mut Dataset) {
        let distance = self.solution.equations.setup.probe_distance;
        let steps = || 0..=ANGLES;
        let density = |step| {
            ELEMENTARY_CHARGE * self.flows[parts_of(step)].iter().sum::<f64>()
                / (solid_angle(parts_of(step)) * distance * distance)
        };
        data.put("probe_distance", &[], "m", "distance of the probe from the exit's centre", [distance]);
        data.put(
            "angle",
            &["angle"],
            "degree",
            "angle from the axis",
            steps().map(|step| (90 * step) as f64 / ANGLES as f64),
        );
        data.put("ion_current_density", &["angle"], "A m-2", "ion current density at the probe", steps().map(density));

        let fastest = self.arrivals.iter().map(|ion| ion.speed).fold(0.0, f64::max);
        let width = self.solution.equations.setup.energy_at(fastest).max(1.0) / (ENERGIES - 4) as f64;
        let mut counts = vec![[0.0; ENERGIES]; ANGLES + 1];
        for ion in self.arrivals {
            let place = (self.solution.equations.setup.energy_at(ion.speed) / width - 0.5).max(0.0);
            let bins = &mut counts[step_of(ion)][(place as usize).min(ENERGIES - 2)..];
            bins[0] += ion.weight * ion.survival * (1.0 - place.fract());
            bins[1] += ion.weight * ion.survival * place.fract();
        }
        let normalised = counts.iter().flat_map(|bins| bins.map(|count| count / (width * bins.iter().sum::<f64>())));
        let energy = "ion_energy_probe";
        data.put(
            energy,
            &[energy],
            "eV",
            "kinetic energy of an ion at the probe",
            (0..ENERGIES).map(|bin| (bin as f64 + 0.5) * width),
        );
        data.put(
            "f_i_probe",
            &["angle", energy],
            "eV-1",
            "distribution of the ion current over energy, at each angle",
            normalised,
        );
    }
}
