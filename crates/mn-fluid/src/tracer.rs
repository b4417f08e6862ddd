//! Ions that are traced through a solved flow, from where they are made to a probe.
//!
//! A fluid has one speed at each place, and an energy analyser sees a spread. In the chamber, charge exchange stops an
//! ion by chance. In the plume an ion only loses weight to it, and hands that to one slow ion, which is traced in turn.

use rand::{RngExt, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;
use rayon::prelude::*;

use crate::ions::Boundary;
use crate::solution::Solution;
use mn_geometry::mesh::{R, Z};

/// The ions from a known source, and those from a chamber, most of which end on its walls.
const FROM_SOURCE: usize = 1500;
const FROM_CHAMBER: usize = 7000;
/// A step crosses at most this share of a cell, and turns an ion by at most this angle.
const STEP: f64 = 0.6;
const TURN: f64 = 0.5;
/// An ion that has taken this many steps is trapped.
const MOST_STEPS: usize = 2000;
/// Slow ions are followed until they stand for less than this share of their first one, or for this many exchanges.
const LIGHTEST: f64 = 0.01;
const GENERATIONS: usize = 8;

/// An ion at the probe's distance.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Arrival {
    /// From the axis.
    pub(crate) angle: f64,
    pub(crate) speed: f64,
    pub(crate) axial_speed: f64,
    /// The ions a second that it would stand for if the plume had no gas,
    pub(crate) weight: f64,
    /// and the share of them that has met none.
    pub(crate) survival: f64,
    /// Whether charge exchange in the plume made it.
    pub(crate) is_slow: bool,
}

impl Arrival {
    /// The ions a second that it stands for at the probe.
    pub(crate) fn current(&self) -> f64 {
        self.weight * self.survival
    }
}

/// The number of ions of one weight that would have the noise of those with these `weights`.
pub(crate) fn effective_count(weights: impl Iterator<Item = f64>) -> f64 {
    let [sum, squares] = weights.fold([0.0; 2], |[sum, squares], weight| [sum + weight, squares + weight * weight]);
    if squares > 0.0 { sum * sum / squares } else { 0.0 }
}

#[derive(Clone, Copy)]
struct Ion {
    place: [f64; 2],
    /// Along z, r and θ.
    velocity: [f64; 3],
}

/// What an ion meets at one place.
struct Surroundings {
    /// eE/m and eB/m, along z and r.
    push: [f64; 2],
    gyration: [f64; 2],
    /// The widths of the cell.
    widths: [f64; 2],
    gas_density: f64,
}

/// How a flight has ended.
struct Flight {
    /// None if it has ended on a wall.
    ion: Option<Ion>,
    survival: f64,
    /// One of the places where it may have exchanged its charge in the plume, by their chances.
    exchange: [f64; 2],
}

struct Tracer<'a> {
    solution: &'a Solution,
    /// eE/m and eB/m in each cell, along z and r, and n_n.
    fields: Vec<[f64; 5]>,
}

impl Ion {
    /// Boris's step of the velocity.
    fn kick(&mut self, Surroundings { push, gyration, .. }: &Surroundings, time: f64) {
        let half = |[z, r, swirl]: [f64; 3]| [z + 0.5 * time * push[Z], r + 0.5 * time * push[R], swirl];
        let turn = gyration.map(|part| 0.5 * time * part);
        let cross = |[z, r, swirl]: [f64; 3]| [-swirl * turn[R], swirl * turn[Z], z * turn[R] - r * turn[Z]];
        let before = half(self.velocity);
        let once = cross(before);
        let (twice, share) = (cross(once), 2.0 / (1.0 + turn[Z] * turn[Z] + turn[R] * turn[R]));
        self.velocity = half(std::array::from_fn(|part| before[part] + share * (once[part] + twice[part])));
    }

    /// Along a straight line, to a new meridian.
    fn drift(&mut self, time: f64) {
        let [axial, radial, swirl] = self.velocity;
        let [x, y] = [self.place[R] + time * radial, time * swirl];
        let r = (x * x + y * y).sqrt().max(f64::MIN_POSITIVE);
        self.place = [self.place[Z] + time * axial, r];
        self.velocity = [axial, (x * radial + y * swirl) / r, (x * swirl - y * radial) / r];
    }

    fn speed(&self) -> f64 {
        self.velocity.iter().map(|part| part * part).sum::<f64>().sqrt()
    }

    fn distance(&self) -> f64 {
        (self.place[Z].max(0.0).powi(2) + self.place[R].powi(2)).sqrt()
    }
}

impl Tracer<'_> {
    fn surroundings(&self, place @ [_, r]: [f64; 2]) -> Surroundings {
        let mesh = &self.solution.space.mesh;
        let around = mesh.around(place);
        let mut fields = [0.0; 5];
        for (cell, weight) in around {
            fields.iter_mut().zip(self.fields[cell]).for_each(|(sum, part)| *sum += weight * part);
        }
        // What points along r vanishes on the axis.
        let off_axis = (r / mesh.centres[R][0]).min(1.0);
        Surroundings {
            push: [fields[0], off_axis * fields[1]],
            gyration: [fields[2], off_axis * fields[3]],
            widths: [Z, R].map(|along| mesh.width(mesh.places[around[0].0], along)),
            gas_density: fields[4],
        }
    }

    fn fly(&self, mut ion: Ion, rng: &mut Xoshiro256PlusPlus) -> Flight {
        let space = &self.solution.space;
        let setup = &space.setup;
        let mut flight = Flight { ion: None, survival: 1.0, exchange: ion.place };
        let mut here = self.surroundings(ion.place);
        for _ in 0..MOST_STEPS {
            let crossing = |along: usize| {
                (ion.velocity[along].abs() + (here.push[along].abs() * here.widths[along]).sqrt()) / here.widths[along]
            };
            let turning = (here.gyration[Z].abs() + here.gyration[R].abs()) / TURN;
            // The last step ends just beyond the probe.
            let arriving = ion.speed() / (1.001 * setup.probe_distance - ion.distance());
            let time = 1.0 / (crossing(Z).max(crossing(R)) / STEP).max(turning).max(arriving);
            let was_in_chamber = ion.place[Z] < 0.0;
            ion.kick(&here, 0.5 * time);
            ion.drift(time);
            let [z, r] = ion.place;
            if !time.is_finite() || z < space.mesh.edges[Z][0] || (r > setup.radius && (z < 0.0 || was_in_chamber)) {
                break;
            }
            here = self.surroundings(ion.place);
            ion.kick(&here, 0.5 * time);
            if here.gas_density > 0.0 {
                let speed = ion.speed();
                let section = setup.exchange_section(speed);
                let chance = -(-here.gas_density * section * speed * time).exp_m1();
                if z >= 0.0 {
                    let lost = flight.survival * chance;
                    flight.survival -= lost;
                    if rng.random::<f64>() * (1.0 - flight.survival) < lost {
                        flight.exchange = ion.place;
                    }
                } else if rng.random::<f64>() < chance {
                    ion.velocity = [0.0; 3];
                }
            }
            if ion.distance() >= setup.probe_distance {
                flight.ion = Some(ion);
                break;
            }
        }
        flight
    }

    /// What comes of an `ion` of this `weight`: itself, and the slow ones that follow from it.
    fn descendants(&self, mut ion: Ion, weight: f64, rng: &mut Xoshiro256PlusPlus) -> Vec<Arrival> {
        let mut arrivals = Vec::new();
        let mut share = 1.0;
        for generation in 0..GENERATIONS {
            let flight = self.fly(ion, rng);
            arrivals.extend(flight.ion.map(|ion| Arrival {
                angle: ion.place[R].atan2(ion.place[Z]),
                speed: ion.speed(),
                axial_speed: ion.velocity[Z],
                weight: share * weight,
                survival: flight.survival,
                is_slow: generation > 0,
            }));
            share *= 1.0 - flight.survival;
            // A light one goes on by chance, and is then heavier, so that none is lost in the mean.
            if share < LIGHTEST * rng.random::<f64>() || share == 0.0 {
                break;
            }
            share = share.max(LIGHTEST);
            ion = Ion { place: flight.exchange, velocity: [0.0; 3] };
        }
        arrivals
    }

    /// The ion that starts at this `share` of a `cell`'s ring, and of its length.
    fn birth(&self, cell: usize, share: [f64; 2]) -> Ion {
        let space = &self.solution.space;
        let mesh = &space.mesh;
        let [i, j] = mesh.places[cell];
        let r = ((1.0 - share[R]) * mesh.edges[R][j].powi(2) + share[R] * mesh.edges[R][j + 1].powi(2)).sqrt();
        match self.solution.profiles.inlet.get(j) {
            Some(entering) => Ion { place: [0.0, r], velocity: entering.velocity },
            None => Ion { place: [mesh.edges[Z][i] + share[Z] * mesh.width([i, j], Z), r], velocity: [0.0; 3] },
        }
    }
}

/// For each cell of some columns that have so many `births` in a second, the share of the traced ions that start there.
///
/// In a column, half go by the births and half by the rows' `widths`, so that the axis and a thin rim have ions too. The
/// further a column lies behind the exit, the fewer of its ions can be among the `leaving` ones, and the fewer it gets.
fn shares(births: &[f64], widths: &[f64], leaving: f64) -> Vec<f64> {
    let radius: f64 = widths.iter().sum();
    let mut downstream: f64 = births.iter().sum();
    let mut shares = Vec::with_capacity(births.len());
    for column in births.chunks(widths.len()) {
        let made: f64 = column.iter().sum();
        downstream -= made;
        let importance = 1.0 / (leaving + downstream.max(0.0) + 0.5 * made);
        shares.extend(column.iter().zip(widths).map(|(own, width)| importance * (own + made * width / radius)));
    }
    let sum: f64 = shares.iter().sum();
    shares.iter().map(|share| share / sum).collect()
}

impl Solution {
    /// The ions that reach the probe's distance. Each has its own random numbers, so threads change no bit.
    pub(crate) fn trace(&self, ion_flow: f64) -> Vec<Arrival> {
        let (mesh, profiles) = (&self.space.mesh, &self.profiles);
        let both = self.electric_field().into_iter().zip(&self.space.field.cells).enumerate();
        let fields = both.map(|(cell, ([axial, radial], own))| {
            let [a, b, c, d] = [axial, radial, own.axial, own.radial].map(|part| part * self.space.charge_to_mass());
            [a, b, c, d, profiles.gas_densities.get(cell).copied().unwrap_or(0.0)]
        });
        let tracer = Tracer { solution: self, fields: fields.collect() };
        let rows = || 0..mesh.inner;
        // A source takes some ions back, and those are not traced.
        let through_exit = profiles.losses.iter().filter(|loss| loss.through == Boundary::Exit);
        let entering = through_exit.take(profiles.inlet.len()).map(|loss| loss.ions.max(0.0));
        let made = profiles.reactions.iter().zip(&mesh.places).map(|(own, &place)| own.ionisation * mesh.volume(place));
        let births: Vec<f64> = entering.chain(made).collect();
        let count = if mesh.exit > 0 { FROM_CHAMBER } else { FROM_SOURCE };
        let shares = shares(&births, &rows().map(|j| mesh.width([0, j], R)).collect::<Vec<_>>(), ion_flow.abs());
        let sums = crate::running_sums(shares.iter().copied());
        let follow = |index: usize| {
            let mut rng = Xoshiro256PlusPlus::seed_from_u64(index as u64);
            let drawn = (index as f64 + 0.5) / count as f64;
            let cell = sums.partition_point(|&sum| sum < drawn).min(sums.len() - 1);
            let ion = tracer.birth(cell, [rng.random(), (1.0 - (sums[cell] - drawn) / shares[cell]).clamp(0.0, 1.0)]);
            tracer.descendants(ion, births[cell] / (shares[cell] * count as f64), &mut rng)
        };
        (0..count).into_par_iter().map(follow).collect::<Vec<_>>().concat()
    }
}
