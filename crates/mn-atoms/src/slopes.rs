//! How a flight's gas changes with the opacities, and with what its walls are given. Newton's method asks that many times.

use crate::flight::{Atoms, Balance, Flight};
use crate::rays::Rays;
use crate::survival::{Left, SURVIVAL};

/// What one segment adds to its cell for a unit of change. A Jacobian needs no more than single precision.
#[derive(Clone, Copy)]
struct Response {
    /// To the atoms that set out each way,
    by_flow: [f32; 2],
    /// to the depth upstream of it,
    by_upstream: f32,
    /// and to the ray's whole depth.
    by_whole: f32,
}

/// A flight, linearised.
pub struct Slopes {
    responses: Vec<Response>,
    /// What a cell's own opacity adds to it.
    by_own: Vec<f64>,
    /// For each ray, the atoms that set out from its two ends, and what is left at the other.
    ends: Vec<([f64; 2], Left)>,
    balance: Balance,
}

impl Flight<'_> {
    /// Its slopes.
    pub fn slopes(self) -> Slopes {
        let rays = self.rays;
        let (mut responses, mut by_own) = (Vec::with_capacity(rays.segments.len()), vec![0.0; rays.volumes.len()]);
        let mut ends = Vec::with_capacity(rays.rays.len());
        for (ray, &whole) in rays.rays.iter().zip(&self.depths) {
            let flows = ray.flows(&self.emission);
            ends.push((flows, SURVIVAL.at(whole)));
            // Each slope is taken over the flow, which may be beyond the range of single precision.
            let per_flow = (flows[0] + flows[1] + f64::MIN_POSITIVE).recip();
            let share = |slope: f64| (slope * per_flow) as f32;
            self.follow(ray, whole, |cell, length, [forward, backward]| {
                let [out, back] = flows.map(|flow| flow * length);
                by_own[cell] += length * (out * forward[2] + back * (backward[2] - backward[1]));
                responses.push(Response {
                    by_flow: [forward[0], backward[0]].map(|left| (length * left) as f32),
                    by_upstream: share(out * forward[1] - back * backward[1]),
                    by_whole: share(back * backward[1]),
                });
            });
        }
        Slopes { responses, by_own, ends, balance: self.balance }
    }
}

impl Slopes {
    /// The change of the gas on their `rays`, for these changes of the `opacities` and of what the walls are `given`.
    pub fn change(&self, rays: &Rays, opacities: &[f64], given: &[f64]) -> Atoms {
        let depths = rays.depths(opacities);
        let mut landing = [given, &[0.0]].concat();
        for ((ray, (flows, left)), depth) in rays.rays.iter().zip(&self.ends).zip(&depths) {
            [0, 1].into_iter().for_each(|from| ray.ends[1 - from].add(flows[from] * left.slope * depth, &mut landing));
        }
        let emission = self.balance.emission(&landing[..rays.exit()], 0.0);

        let mut in_cells: Vec<f64> = self.by_own.iter().zip(opacities).map(|(slope, change)| slope * change).collect();
        for ((ray, (flows, _)), whole) in rays.rays.iter().zip(&self.ends).zip(&depths) {
            let [forward, backward] = ray.flows(&emission);
            let flow = flows[0] + flows[1];
            let (mut upstream, whole) = (0.0, flow * whole);
            for (segment, own) in rays.along(ray).iter().zip(&self.responses[ray.segments.clone()]) {
                let cell = segment.cell as usize;
                in_cells[cell] += (forward * f64::from(own.by_flow[0]) + backward * f64::from(own.by_flow[1]))
                    + (upstream * f64::from(own.by_upstream) + whole * f64::from(own.by_whole));
                upstream += flow * opacities[cell] * f64::from(segment.length);
            }
        }
        in_cells.iter_mut().zip(&rays.volumes).for_each(|(sum, volume)| *sum /= volume);
        let bright = |ray: usize| {
            let ([flow, _], left) = self.ends[ray];
            -4.0 * (rays.rays[ray].flows(&emission)[0] * left.slope + flow * left.bend * depths[ray])
        };
        Atoms { in_cells, brightness: rays.stations.means(rays.departures.iter().map(|own| bright(own.ray))) }
    }
}
