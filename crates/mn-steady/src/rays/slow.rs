//! The ions that start in the plume at the gas's temperature, from charge exchange or from ionisation.
//!
//! They run down either side of the potential's summit, and exchange their charge in turn. So one sweep on each side
//! takes every generation. They see the potential with its wells filled, as ions that were trapped there would fill
//! them.

use super::{IonFlow, Medium, Ray, RayFields, SHIFTS, add};

/// The rays that start in each cell.
const BIRTHS: usize = 2;
/// Two rays become one when their energies are within this fraction.
const ALIKE: f64 = 0.04;
/// Past the summit they see φ fall by at least this share of an isothermal expansion's fall, so that they do not pile
/// up where a first guess is flat. A steady plume falls several times faster.
const LEAST_FALL: f64 = 0.1;

/// A ray that stands for ions of a range of energies.
struct Bundle {
    ray: Ray,
    /// At the node that the sweep has reached.
    speed: f64,
    /// Of the ray's `energy`.
    variance: f64,
}

impl Bundle {
    /// Takes in `other`, at a `node`.
    fn absorb(&mut self, other: &Self, fields: &RayFields, node: usize) {
        self.ray.flux += other.ray.flux;
        let share = other.ray.flux / self.ray.flux.max(f64::MIN_POSITIVE);
        let gap = other.ray.energy - self.ray.energy;
        self.ray.energy += gap * share;
        self.variance += share * (other.variance - self.variance + (1.0 - share) * gap * gap);
        self.speed = fields.speed_squared(self.ray, node).sqrt();
    }
}

impl IonFlow {
    pub(super) fn add_slow_ions(&mut self, mut fields: RayFields, medium: Medium, tracing: u64) {
        let cells = self.moments.len();
        let height = &mut fields.height;
        let summit = (0..=cells).rev().max_by(|&a, &b| height[a].total_cmp(&height[b])).unwrap_or(0);
        for cell in (summit..cells).rev() {
            let expansion = (1.0 - fields.b[cell + 1] / fields.b[cell]).max(0.0);
            height[cell] = height[cell]
                .max(height[cell + 1] + LEAST_FALL * 2.0 * medium.temperature[cell] * expansion / fields.mass);
        }
        (0..summit).for_each(|cell| height[cell + 1] = height[cell + 1].max(height[cell]));
        let shifts = SHIFTS.map(|shift| (shift * tracing as f64).fract());
        self.sweep(&fields, medium, shifts, (summit..cells).map(|cell| [cell, cell + 1]), 1.0);
        self.sweep(&fields, medium, shifts, (0..summit).rev().map(|cell| [cell + 1, cell]), -1.0);
    }

    /// Takes the ions downhill over some `steps` from node to node, which go in one `direction`.
    fn sweep(
        &mut self,
        fields: &RayFields,
        medium: Medium,
        [shift, scatter]: [f64; 2],
        steps: impl Iterator<Item = [usize; 2]>,
        direction: f64,
    ) {
        let thermal = medium.gas.temperature / fields.mass;
        // The fastest is first.
        let mut bundles: Vec<Bundle> = Vec::new();
        for [from, to] in steps {
            let cell = from.min(to);
            let fast = self.moments[cell][0];
            for Bundle { ray, speed, .. } in &mut bundles {
                let end = fields.speed_squared(*ray, to).sqrt();
                self.cross(fields, ray, cell, [*speed, end], direction);
                *speed = end;
            }
            let exchange = &mut self.exchanges[cell];
            exchange.born = medium.ionised[cell];
            let flux = (exchange.lost.number + exchange.born) / BIRTHS as f64;
            exchange.lost.power -= BIRTHS as f64 * flux * 0.5 * medium.gas.temperature;
            let fall = fields.height[from] - fields.height[to];
            let variance = (fall / BIRTHS as f64).powi(2) / 16.0;
            for birth in 0..BIRTHS {
                let distance = 1.0 - (birth as f64 + 0.25 + 0.5 * shift) / BIRTHS as f64;
                let squared = thermal + distance * fall;
                let speed = squared.sqrt();
                // Half start uphill and come back, so in the mean they take as long as from rest.
                let time = 2.0 * flux * distance / speed;
                let passed = direction * flux * distance;
                add(&mut self.moments[cell], [time, passed, time * squared / 3.0, 0.5 * passed * squared], 0.0);
                bundles.push(Bundle {
                    ray: Ray { flux, energy: squared + fields.height[to], moment: 0.0 },
                    speed,
                    variance,
                });
            }
            exchange.slow = self.moments[cell][0] - fast;
            bundles.dedup_by(|slower, faster| {
                let is_alike =
                    faster.ray.energy - slower.ray.energy <= ALIKE * (0.5 + shift) * slower.speed * slower.speed;
                if is_alike {
                    faster.absorb(slower, fields, to);
                }
                is_alike
            });
        }
        for Bundle { ray, variance, .. } in bundles {
            self.leave(fields, ray, direction > 0.0);
            // Over many tracings, its energy at D covers its range evenly.
            if let Some(escaped) = self.escaped.last_mut().filter(|_| direction > 0.0) {
                escaped.energy = (escaped.energy + fields.mass * (scatter - 0.5) * (3.0 * variance).sqrt()).max(0.0);
            }
        }
    }
}
