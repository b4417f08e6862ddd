//! What passes a face: between two cells, into a wall, or out of a known source.
//!
//! The numbers are in the reference's units. A state is ln n, the velocity along z, r and θ, and ln T_e. A flux is that of
//! the ions and of their three momenta, with the electrons' pressure, toward larger z or r.

use std::array::from_fn;

use mn_newton::{Kernel, Real};

/// The plasma on one side of a face.
#[derive(Clone, Copy)]
struct Side<N> {
    density: N,
    velocity: [N; 3],
    temperature: N,
}

impl<N: Real> Side<N> {
    #[inline(always)]
    fn of([log_density, u, v, w, log_temperature]: [N; 5]) -> Self {
        Self { density: log_density.exp(), velocity: [u, v, w], temperature: log_temperature.exp() }
    }

    /// Its own flux through a unit of area.
    #[inline(always)]
    fn carried(&self, along: usize) -> [N; 4] {
        let ions = self.density * self.velocity[along];
        let mut flux = [ions, ions * self.velocity[0], ions * self.velocity[1], ions * self.velocity[2]];
        flux[1 + along] += self.density * self.temperature;
        flux
    }
}

/// The flux of Harten, Lax and van Leer between two states. It takes the state and the added signal of each side.
#[derive(Clone, Copy)]
pub(super) struct Interior {
    pub(super) along: usize,
    pub(super) area: f64,
    /// γ on each side.
    pub(super) indices: [f64; 2],
    /// A signal's speed is rounded off over this share of the speed of sound.
    pub(super) rounding: f64,
}

impl Interior {
    #[inline(always)]
    fn between<N: Real>(&self, [left, right]: [Side<N>; 2], added: [N; 2]) -> [N; 4] {
        let signal = |side: &Side<N>, k: usize| (side.temperature * self.indices[k] + added[k] * added[k]).sqrt();
        let [cl, cr] = [signal(&left, 0), signal(&right, 1)];
        let width = (cl + cr) * self.rounding;
        let larger = |a: N, b: N| (a + b + ((a - b) * (a - b) + width * width * 0.25).sqrt()) * 0.5;
        // It is exactly zero a little beyond the speed of sound, so nothing goes upstream.
        let positive = |speed: N| match speed.re() / width.re() {
            1.0.. => speed,
            ..=-1.0 => N::zero(),
            _ => (speed + width) * (speed + width) / width * 0.25,
        };
        let [ul, ur] = [left.velocity[self.along], right.velocity[self.along]];
        let [forward, backward] = [positive(larger(ul + cl, ur + cr)), positive(larger(cl - ul, cr - ur))];
        let share = (forward + backward).recip() * self.area;
        // Each side sends its own ions toward the other, with their velocity and their pressure.
        let [from_left, from_right] = [forward * left.density * share, backward * right.density * share];
        let [rightward, leftward] = [from_left * (ul + backward), from_right * (ur - forward)];
        let momentum = |part: usize| rightward * left.velocity[part] + leftward * right.velocity[part];
        let mut flux = [rightward + leftward, momentum(0), momentum(1), momentum(2)];
        flux[1 + self.along] += from_left * left.temperature + from_right * right.temperature;
        flux
    }
}

impl Kernel<12, 4> for Interior {
    #[inline(always)]
    fn apply<N: Real>(&self, inputs: [N; 12]) -> [N; 4] {
        let sides = [Side::of(from_fn(|part| inputs[part])), Side::of(from_fn(|part| inputs[5 + part]))];
        self.between(sides, [inputs[10], inputs[11]])
    }
}

/// A known source, which also takes back what a weak field lets spread onto its thin rim.
pub(super) struct Inlet {
    pub(super) face: Interior,
    pub(super) entering: [f64; 5],
}

impl Kernel<5, 4> for Inlet {
    fn apply<N: Real>(&self, state: [N; 5]) -> [N; 4] {
        self.face.between([Side::of(self.entering.map(N::from)), Side::of(state)], [N::zero(); 2])
    }
}

/// A wall or the domain's end, which takes what comes to it: an expansion into a vacuum, sonic unless the flow is faster already.
///
/// It gives the flux, and then an ion's kinetic energy there.
pub(super) struct Absorber {
    pub(super) along: usize,
    /// 1 if it lies toward larger z or r, and −1 if toward smaller.
    pub(super) outward: f64,
    pub(super) area: f64,
    /// γ.
    pub(super) index: f64,
}

impl Kernel<5, 5> for Absorber {
    fn apply<N: Real>(&self, state: [N; 5]) -> [N; 5] {
        let mut side = Side::of(state);
        let sound = (side.temperature * self.index).sqrt();
        let mach = side.velocity[self.along] * self.outward / sound;
        if mach < 1.0 {
            // An expansion keeps u + c ln n.
            side.density *= (mach - 1.0).exp();
            side.velocity[self.along] = sound * self.outward;
        }
        let [ions, axial, radial, swirl] = side.carried(self.along).map(|part| part * self.area);
        [ions, axial, radial, swirl, KineticEnergy.apply(side.velocity)[0]]
    }
}

/// That of an ion, from its velocity.
pub(super) struct KineticEnergy;

impl Kernel<3, 1> for KineticEnergy {
    fn apply<N: Real>(&self, [u, v, w]: [N; 3]) -> [N; 1] {
        [(u * u + v * v + w * w) * 0.5]
    }
}
