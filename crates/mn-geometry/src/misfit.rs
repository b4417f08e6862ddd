//! How far fitted loops can be trusted to give a map's field.
//!
//! Each sample is missed by loops that were fitted without it. A part of that miss is the map's own noise, which the loops
//! rightly leave out. It differs from one sample to its neighbour, and a fault of the loops does not.

use crate::{Clearance, FieldSample, Winding};

/// A field is sound if it is this sure in the chamber, which moves a thrust by about as much, and in the plume.
const SOUND: [f64; 2] = [0.02, 0.05];
/// It is of no use if it is less sure than this in the chamber, or if the loops miss their own samples by this.
const USABLE: [f64; 2] = [0.25, 0.05];
/// Fewer samples than this lie too far apart to tell noise from a fault.
const FEWEST_NOISY: usize = 30;
/// About a null, a miss in the chamber counts relative to this share of the mean field there.
const NEAR_NULL: f64 = 0.3;
/// The chamber's field is compared at the centres of this many boxes along z and along r.
const BOXES: [usize; 2] = [8, 4];

/// The root mean square of some misses, each relative to the field.
#[derive(Clone, Copy, Debug, Default)]
pub struct Miss {
    /// All of it.
    pub whole: f64,
    /// The part that is the map's noise.
    pub noise: f64,
}

/// What is known of the error of a fitted field.
#[derive(Clone, Copy, Debug)]
pub struct Misfit {
    /// On samples that were left out of the fit, in the chamber,
    pub chamber: Miss,
    /// and in the plume.
    pub plume: Miss,
    /// On those that were fitted.
    pub fitted: Miss,
    /// The standard error of the field all over the chamber, samples or none, from how it moves when some are left out.
    pub spread: f64,
    /// The noise that does not fall with the field, in T.
    pub noise: f64,
}

impl Miss {
    /// The part that is not noise.
    pub fn fault(&self) -> f64 {
        (self.whole.powi(2) - self.noise.powi(2)).max(0.0).sqrt()
    }
}

impl Misfit {
    /// The relative error of the field in the chamber.
    pub fn in_chamber(&self) -> f64 {
        self.chamber.fault().max(self.spread)
    }

    /// Whether the field needs no warning.
    pub fn is_sound(&self) -> bool {
        self.in_chamber() <= SOUND[0] && self.plume.fault() <= SOUND[1]
    }

    /// Whether the loops meet the samples that they were fitted to.
    pub fn is_met(&self) -> bool {
        self.fitted.fault() <= USABLE[1]
    }

    /// Whether it is an account of the map at all.
    pub fn is_usable(&self) -> bool {
        self.in_chamber() <= USABLE[0] && self.is_met()
    }
}

/// A fit, and others that each left out one fold of its samples.
pub(crate) struct Trial<'a> {
    pub(crate) samples: &'a [FieldSample],
    pub(crate) loops: &'a [Winding],
    /// That of each sample.
    pub(crate) folds: &'a [usize],
    pub(crate) others: &'a [Vec<Winding>],
}

fn distance(a: [f64; 2], b: [f64; 2]) -> f64 {
    (a[0] - b[0]).hypot(a[1] - b[1])
}

fn root_mean_square(values: impl Iterator<Item = f64>) -> f64 {
    let (count, squares) = values.fold((0.0, 0.0), |(count, squares), value| (count + 1.0, squares + value * value));
    if count > 0.0 { (squares / count).sqrt() } else { 0.0 }
}

impl Trial<'_> {
    /// No field counts as less than the `weakest`.
    pub(crate) fn misfit(&self, clearance: Clearance, weakest: f64) -> Misfit {
        let samples = self.samples;
        let miss = |row: usize, loops: &[Winding]| {
            let found = samples[row].of(loops);
            [0, 1].map(|part| found[part] - samples[row].field[part])
        };
        let all: Vec<usize> = (0..samples.len()).collect();
        let fitted: Vec<[f64; 2]> = all.iter().map(|&row| miss(row, self.loops)).collect();
        let left_out: Vec<[f64; 2]> = all.iter().map(|&row| miss(row, &self.others[self.folds[row]])).collect();
        let scatter = self.scatter(&fitted);
        let mut by_strength = all.clone();
        by_strength.sort_by(|&a, &b| samples[a].strength().total_cmp(&samples[b].strength()));
        let weak = by_strength.iter().take(if all.len() < FEWEST_NOISY { 0 } else { all.len() / 3 });
        let noise = root_mean_square(weak.map(|&row| scatter[row]));

        let over = |rows: &[usize], misses: &[[f64; 2]], weakest: f64| {
            let relative = |size: &dyn Fn(usize) -> f64| {
                root_mean_square(rows.iter().map(|&row| size(row) / samples[row].strength().max(weakest)))
            };
            Miss {
                whole: relative(&|row| distance(misses[row], [0.0; 2])),
                noise: relative(&|row| if rows.len() < FEWEST_NOISY { noise } else { scatter[row] }),
            }
        };
        let (chamber, plume): (Vec<usize>, Vec<usize>) =
            all.iter().partition(|&&row| clearance.is_in_core(&samples[row]));
        let in_chamber = weakest.max(NEAR_NULL * root_mean_square(chamber.iter().map(|&row| samples[row].strength())));
        Misfit {
            chamber: over(&chamber, &left_out, in_chamber),
            plume: over(&plume, &left_out, weakest),
            fitted: over(&all, &fitted, weakest),
            spread: self.spread(clearance, in_chamber),
            noise,
        }
    }

    /// For each sample, the size of a noise that would part its miss from its nearest neighbour's as far as they are.
    fn scatter(&self, misses: &[[f64; 2]]) -> Vec<f64> {
        let place = |row: usize| [self.samples[row].z, self.samples[row].r];
        let of = |row: usize| {
            let others = (0..misses.len())
                .filter(|&other| other != row)
                .map(|other| (distance(place(row), place(other)), other));
            let nearest = others.min_by(|a, b| a.0.total_cmp(&b.0)).map_or(row, |(_, other)| other);
            distance(misses[row], misses[nearest]) / std::f64::consts::SQRT_2
        };
        (0..misses.len()).map(of).collect()
    }

    /// By the jackknife. Samples that are all on the axis are judged there.
    fn spread(&self, clearance: Clearance, weakest: f64) -> f64 {
        let [from, to] = clearance.core();
        let radius = if self.samples.iter().all(|sample| sample.r == 0.0) { 0.0 } else { clearance.radius };
        let centre = |index: usize, along: usize| (index as f64 + 0.5) / BOXES[along] as f64;
        let places = (0..BOXES[0])
            .flat_map(|i| (0..BOXES[1]).map(move |j| [from + (to - from) * centre(i, 0), radius * centre(j, 1)]));
        let moves = places.flat_map(|[z, r]| {
            let place = FieldSample { z, r, field: [0.0; 2] };
            let own = FieldSample { field: place.of(self.loops), ..place };
            self.others.iter().map(move |loops| distance(own.of(loops), own.field) / own.strength().max(weakest))
        });
        root_mean_square(moves) * (self.others.len() as f64 - 1.0).sqrt()
    }
}

#[cfg(test)]
mod tests {
    use rand::{RngExt, SeedableRng};
    use rand_xoshiro::Xoshiro256PlusPlus;

    use super::*;
    use crate::fit_loops;

    const ROOM: Clearance = Clearance { span: [-0.04, 0.0], radius: 0.015 };

    /// A grid of this `spacing` in the field of a `magnet`, with an even noise of this size in each component.
    fn map(magnet: &[Winding], spacing: f64, noise: f64, rng: &mut Xoshiro256PlusPlus) -> Vec<FieldSample> {
        let steps = |length: f64| (0..=(length / spacing) as usize).map(move |step| spacing * step as f64);
        let places =
            steps(0.16).flat_map(|z| steps(0.02).map(move |r| FieldSample { z: z - 0.04, r, field: [0.0; 2] }));
        places
            .map(|own| FieldSample {
                field: own.of(magnet).map(|part| part + noise * rng.random_range(-1.0..1.0)),
                ..own
            })
            .collect()
    }

    /// The true error of some `loops` in the chamber, over the `magnet`'s field there.
    fn error(loops: &[Winding], magnet: &[Winding], rng: &mut Xoshiro256PlusPlus) -> f64 {
        let places: Vec<_> = map(magnet, 0.0023, 0.0, rng).into_iter().filter(|own| ROOM.is_in_core(own)).collect();
        root_mean_square(places.iter().map(|own| distance(own.of(loops), own.field)))
            / root_mean_square(places.iter().map(FieldSample::strength))
    }

    #[test]
    fn a_field_that_is_called_sound_is_right_in_the_chamber_and_a_fine_map_with_noise_is_called_so() {
        let mut rng = Xoshiro256PlusPlus::seed_from_u64(28);
        let mut verdicts = Vec::new();
        for turn in 0..16 {
            let [bore, z] = [rng.random_range(0.017..0.04), rng.random_range(-0.05..-0.005)];
            let magnet: Vec<Winding> = Winding::of_ring([bore, bore + 0.01], [z - 0.01, z], 0.5).collect();
            let (spacing, noise) = [(0.003, 2e-4), (0.005, 0.0), (0.01, 1e-4), (0.02, 0.0)][turn % 4];
            let fitted = fit_loops(&map(&magnet, spacing, noise, &mut rng), ROOM).unwrap();
            let error = error(&fitted.loops, &magnet, &mut rng);
            assert!(!fitted.misfit.is_sound() || error < SOUND[0], "{error} for {:?}", fitted.misfit);
            verdicts.push((spacing, fitted.misfit.is_sound()));
        }
        assert!(verdicts.iter().all(|&(spacing, is_sound)| is_sound || spacing > 0.003), "{verdicts:?}");
        assert!(verdicts.iter().all(|&(spacing, is_sound)| !is_sound || spacing < 0.02), "{verdicts:?}");
    }

    #[test]
    fn a_magnet_inside_the_chamber_is_not_taken_for_noise() {
        let mut rng = Xoshiro256PlusPlus::seed_from_u64(1);
        let magnet: Vec<Winding> = Winding::of_ring([0.0052, 0.03], [-0.06, -0.0335], 0.8).collect();
        for spacing in [0.002, 0.005, 0.01] {
            let fitted = fit_loops(&map(&magnet, spacing, 0.0, &mut rng), ROOM).unwrap();
            assert!(!fitted.misfit.is_sound(), "{:?}", fitted.misfit);
        }
    }
}
