//! The gas beyond the exit. Lengths here are in the exit's radius.
//!
//! A point sees the exit in a share of its sky, and the background in the rest. That share is exact. How bright the exit looks
//! varies slowly, so it is the mean of the rays that pass nearby, at a few *stations*. Those stand on spheroids about the
//! exit, of which the first is the exit itself, and at even angles from the axis to the plate.

use std::f64::consts::{FRAC_PI_2, PI};

const SHELLS: usize = 10;
const ANGLES: usize = 19;

/// A ray that leaves the exit. Its shadow on that plane runs along x.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Departure {
    pub(crate) ray: usize,
    /// The area whose flux it would bring in. Those rays fill the sky evenly, and a feed's only add to them.
    pub(crate) inward: f64,
    /// x and y there.
    pub(crate) place: [f64; 2],
    /// From the axis.
    pub(crate) angle: f64,
}

/// The two of so many `stations` about an `angle` between 0 and π/2, and its share of each.
fn bracket(angle: f64, stations: usize) -> [(usize, f64); 2] {
    let place = angle / FRAC_PI_2 * (stations - 1) as f64;
    let below = (place as usize).min(stations - 2);
    [(below, 1.0 + below as f64 - place), (below + 1, place - below as f64)]
}

/// The four stations around a point, and its share of each. z = ξ cos ϑ and r = √(1 + ξ²) sin ϑ.
fn around([z, r]: [f64; 2]) -> [(usize, f64); 4] {
    let beyond = z * z + r * r - 1.0;
    let squared = 0.5 * (beyond + (beyond * beyond + 4.0 * z * z).sqrt());
    let shells = bracket(squared.sqrt().atan(), SHELLS);
    let angles = bracket((r / (1.0 + squared).sqrt()).min(1.0).asin(), ANGLES);
    std::array::from_fn(|k| (shells[k / 2].0 * ANGLES + angles[k % 2].0, shells[k / 2].1 * angles[k % 2].1))
}

/// For each station, the departing rays that pass it, and what each atom on them adds to the mean flux there.
#[derive(Debug, Default)]
pub(crate) struct Stations(Vec<Vec<(usize, f64)>>);

impl Stations {
    pub(crate) fn of(departures: &[Departure]) -> Self {
        /// The points on a ray. They lie at even steps of the arctangent of their distance, as the shells do.
        const POINTS: usize = 2 * SHELLS;
        let distances: [f64; POINTS] = std::array::from_fn(|k| (FRAC_PI_2 * (k as f64 + 0.5) / POINTS as f64).tan());
        let mut stations = vec![Vec::<(usize, f64)>::new(); View::STATIONS];
        for (ray, &Departure { place: [x, y], angle, .. }) in departures.iter().enumerate() {
            let (sine, cosine) = angle.sin_cos();
            for s in distances {
                let [z, r] = [s * cosine, ((x + s * sine).powi(2) + y * y).sqrt()];
                // Each ray counts by its length there, and far places no more than near ones.
                let weight = (1.0 + s * s) / (1.0 + z * z + r * r);
                for (station, share) in around([z, r]) {
                    match stations[station].last_mut().filter(|last| last.0 == ray) {
                        Some(last) => last.1 += weight * share,
                        None => stations[station].push((ray, weight * share)),
                    }
                }
            }
        }
        for passing in &mut stations {
            let sum = passing.iter().fold(f64::MIN_POSITIVE, |sum, own| sum + own.1 * departures[own.0].inward);
            passing.iter_mut().for_each(|own| own.1 /= sum);
        }
        Self(stations)
    }

    /// Each one's mean flux, from the departing rays' `flows`.
    pub(crate) fn means(&self, flows: impl Iterator<Item = f64>) -> Vec<f64> {
        let flows: Vec<f64> = flows.collect();
        let part = |&(ray, weight): &(usize, f64)| weight * flows[ray];
        // Fours are summed first, so that an addition seldom waits for the last.
        let mean = |passing: &Vec<(usize, f64)>| {
            let (fours, rest) = passing.as_chunks::<4>();
            let sums = fours.iter().map(|[a, b, c, d]| (part(a) + part(b)) + (part(c) + part(d)));
            sums.chain(rest.iter().map(part)).sum()
        };
        self.0.iter().map(mean).collect()
    }
}

/// What a point of the plume sees. Its gas is the sum of the stations' brightness and the background's, by these weights.
#[derive(Clone, Copy, Debug)]
pub struct View {
    /// Four stations, each with its weight.
    pub stations: [(usize, f64); 4],
    /// The share of its sky that is not the exit.
    pub background: f64,
}

impl View {
    /// The number of all the stations.
    pub const STATIONS: usize = SHELLS * ANGLES;

    /// That from a `point` (z, r) beyond the exit.
    pub fn at(point @ [z, r]: [f64; 2]) -> Self {
        /// The solid angle is an integral around the rim, whose points crowd where that is nearest.
        const POINTS: usize = 24;
        let part = |k: usize| {
            let root = (k as f64 + 0.5) / POINTS as f64;
            // This map of the azimuth is smooth at both ends, so the midpoint rule converges fast.
            let (azimuth, step) = (PI * root - (PI * root).sin(), (1.0 - (PI * root).cos()) / POINTS as f64);
            let distance = (z * z + r * r + 1.0 - 2.0 * r * azimuth.cos()).sqrt();
            0.5 * step * (1.0 - r * azimuth.cos()) / (distance * (distance + z))
        };
        let exit = (0..POINTS).map(part).sum::<f64>().max(0.0);
        Self { stations: around(point).map(|(station, share)| (station, exit * share)), background: 1.0 - exit }
    }
}

/// The share of the sky that the exit fills, in the mean over a `span` of the axis. It is ½ (1 − z/√(z² + 1)) at a point.
pub fn share_on_axis([from, to]: [f64; 2]) -> f64 {
    let beyond = |z: f64| 1.0 / (z + (z * z + 1.0).sqrt());
    0.5 * (beyond(from) - beyond(to)) / (to - from)
}

/// The brightness at the axis's stations.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct AxialBeam(pub [f64; SHELLS]);

impl AxialBeam {
    /// The axis's part of all the stations' `brightness`.
    pub fn of(brightness: &[f64]) -> Self {
        Self(std::array::from_fn(|shell| brightness[shell * ANGLES]))
    }

    /// The mean gas over a `span` of the axis, in this `background`.
    pub fn mean_over(&self, span: [f64; 2], background: f64) -> f64 {
        let shells = bracket((0.5 * (span[0] + span[1])).atan(), SHELLS);
        let brightness: f64 = shells.iter().map(|&(shell, share)| share * self.0[shell]).sum();
        background + share_on_axis(span) * (brightness - background)
    }
}
