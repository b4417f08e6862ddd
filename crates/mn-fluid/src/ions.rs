//! The cold ions, with the electrons' pressure p = n T_e, by finite volumes.
//!
//! ```text
//! ∇·(n u)     = S
//! m ∇·(n u u) = −∇p + n f + e n u×B
//! ```
//!
//! f is the force on the electrons that the electric field hands on. A face's flux is that of Harten, Lax and van Leer,
//! between states that are linear in ln n, u and ln T_e, so no density is ever negative. A wall takes what comes to it:
//! its flux is that of an expansion into a vacuum, which is sonic unless the flow is faster already.

use std::array::from_fn;

use mn_geometry::LocalField;

use crate::mesh::{Mesh, Place, R};
use crate::state::Plasma;

/// A signal's speed is rounded off over this share of the speed of sound, so that Newton's method meets no kink.
const ROUNDING: f64 = 0.1;
/// Differences between cells that are smaller than this are smooth, and are not limited.
const SMOOTH: f64 = 0.15;

/// What passes a face in a second, toward larger z or r.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Flux {
    pub(crate) ions: f64,
    /// Over the ion's mass, along z, r and θ, with the pressure.
    pub(crate) momentum: [f64; 3],
}

/// What the ions need to know besides their state.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Fluid {
    /// e/m.
    pub(crate) charge_to_mass: f64,
    /// The scale of speeds.
    pub(crate) speed: f64,
}

/// The change of ln n, the three velocities and ln T_e across a cell.
pub(crate) type Slope = [f64; 5];

/// The plasma on one side of a face, and its γ.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Side {
    pub(crate) plasma: Plasma,
    pub(crate) index: f64,
    /// A speed that is added to that of sound, where there is next to no plasma.
    pub(crate) least_signal: f64,
}

/// eˣ by Padé's approximant, which is positive, far quicker, and as good for half a cell's slope.
#[inline]
fn growth(x: f64) -> f64 {
    let even = 12.0 + x * x;
    (even + 6.0 * x) / (even - 6.0 * x)
}

impl Flux {
    pub(crate) fn times(self, factor: f64) -> Self {
        Self { ions: factor * self.ions, momentum: self.momentum.map(|part| factor * part) }
    }

    pub(crate) fn add(&mut self, other: Self) {
        self.ions += other.ions;
        self.momentum.iter_mut().zip(other.momentum).for_each(|(sum, part)| *sum += part);
    }
}

impl Fluid {
    /// What is linear across a cell.
    #[inline]
    pub(crate) fn parts(&self, plasma: &Plasma) -> Slope {
        let [u, v, w] = plasma.velocity.map(|part| part * self.speed.recip());
        [plasma.log_density, u, v, w, plasma.log_temperature]
    }

    /// Van Albada's mean of the differences to a cell's neighbours. At a wall it is the one difference that there is.
    pub(crate) fn slope(&self, mesh: &Mesh, plasma: &[Plasma], place: Place, along: usize) -> Slope {
        let parts = |cell: usize| self.parts(&plasma[cell]);
        let own = parts(mesh.index(place));
        let mirrored = [own[0], own[1], -own[2], -own[3], own[4]];
        let [before, after] = mesh.neighbours(place, along);
        let (before, after) = (before.map(parts), after.map(parts));
        let before = before.or((along == R).then_some(mirrored));
        from_fn(|part| {
            let [a, b] = [before.map(|other| own[part] - other[part]), after.map(|other| other[part] - own[part])];
            let [a, b] = [a.or(b).unwrap_or(0.0), b.or(a).unwrap_or(0.0)];
            let [aa, bb] = [a * a + SMOOTH * SMOOTH, b * b + SMOOTH * SMOOTH];
            (a * bb + b * aa) / (aa + bb)
        })
    }

    /// A cell's plasma at its lower face, for a `step` of −½, or its upper, for ½.
    #[inline]
    pub(crate) fn at_face(&self, plasma: &Plasma, slope: &Slope, step: f64) -> Plasma {
        Plasma {
            density: plasma.density * growth(step * slope[0]),
            velocity: from_fn(|part| plasma.velocity[part] + step * self.speed * slope[1 + part]),
            temperature: plasma.temperature * growth(step * slope[4]),
            ..*plasma
        }
    }

    /// The flux of one state through a unit of area.
    #[inline]
    pub(crate) fn carried(&self, plasma: &Plasma, along: usize) -> Flux {
        let ions = plasma.density * plasma.velocity[along];
        let mut momentum = plasma.velocity.map(|part| ions * part);
        momentum[along] += plasma.density * plasma.temperature * self.charge_to_mass;
        Flux { ions, momentum }
    }

    /// The speed of sound, or of the slowest signal.
    #[inline]
    pub(crate) fn signal(&self, side: &Side) -> f64 {
        (side.index * side.plasma.temperature * self.charge_to_mass + side.least_signal.powi(2)).sqrt()
    }

    /// The flux between two states.
    #[inline]
    pub(crate) fn between(&self, [left, right]: [Side; 2], along: usize) -> Flux {
        let signals = [self.signal(&left), self.signal(&right)];
        let rounding = (0.5 * ROUNDING * (signals[0] + signals[1])).powi(2);
        let larger = |a: f64, b: f64| 0.5 * (a + b + ((a - b).powi(2) + rounding).sqrt());
        let [ul, ur] = [left.plasma.velocity[along], right.plasma.velocity[along]];
        // It is exactly zero a little beyond the speed of sound, so nothing goes upstream.
        let positive = |speed: f64| {
            let width = signals[0] + signals[1];
            let x = (speed / (ROUNDING * width)).clamp(-1.0, 1.0);
            speed.max(0.0) + 0.25 * ROUNDING * width * (1.0 - x.abs()).powi(2)
        };
        let forward = positive(larger(ul + signals[0], ur + signals[1]));
        let backward = positive(larger(signals[0] - ul, signals[1] - ur));
        let [fl, fr] = [self.carried(&left.plasma, along), self.carried(&right.plasma, along)];
        let share = 1.0 / (forward + backward);
        let mix = |fl: f64, fr: f64, jump: f64| share * (forward * fl + backward * fr - forward * backward * jump);
        let [nl, nr] = [left.plasma.density, right.plasma.density];
        let jump = |part: usize| nr * right.plasma.velocity[part] - nl * left.plasma.velocity[part];
        Flux {
            ions: mix(fl.ions, fr.ions, nr - nl),
            momentum: from_fn(|part| mix(fl.momentum[part], fr.momentum[part], jump(part))),
        }
    }

    /// The plasma on a wall that lies toward larger z or r, for an `outward` of 1, or toward smaller, for −1.
    #[inline]
    pub(crate) fn on_wall(&self, side: Side, along: usize, outward: f64) -> Plasma {
        let (mut plasma, sound) = (side.plasma, self.signal(&side));
        let mach = outward * plasma.velocity[along] / sound;
        if mach < 1.0 {
            // An expansion keeps u + c ln n.
            plasma.density *= (mach - 1.0).exp();
            plasma.velocity[along] = outward * sound;
        }
        plasma
    }

    /// The acceleration by the magnet, along z, r and θ.
    #[inline]
    pub(crate) fn gyration(&self, [axial, radial, swirl]: [f64; 3], field: &LocalField) -> [f64; 3] {
        [-swirl * field.radial, swirl * field.axial, axial * field.radial - radial * field.axial]
            .map(|part| self.charge_to_mass * part)
    }

    /// What a ring's curvature adds to its momentum in a unit of volume, at this radius.
    #[inline]
    pub(crate) fn hoop(&self, plasma: &Plasma, r: f64) -> [f64; 3] {
        let [_, radial, swirl] = plasma.velocity;
        [0.0, plasma.temperature * self.charge_to_mass + swirl * swirl, -radial * swirl]
            .map(|part| part * plasma.density / r)
    }
}
