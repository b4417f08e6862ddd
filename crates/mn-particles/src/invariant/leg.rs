//! One leg of an orbit, from s to e in a time τ, written once for numbers and for vectors of numbers.
//!
//! ```text
//! u½   = (u_s − (r/2) [(τ/Δt)(δψ_s + δψ_e)/2 + ψ_e − ψ_s]) / (1 + i τ r B_U b̄/2)
//! u_e  = 2u½ − u_s
//! a Δz = −r Δφ − ¼ (|u_s|² + |u_e|²) Δb + r b̄ Re[conj(u½) Δψ]
//! v_e  = v_s + τ a
//! Δz   = τ (v_s + v_e)/2                       one scalar equation for ζ_e
//! K_i += q w b̄ u½ (τ/Δt) (S_i(ζ_s) + S_i(ζ_e))/2
//! ```

use num_complex::Complex;

use crate::flight::Flight;
use crate::lanes::Lane;
use crate::species::Coupling;
use crate::table::Point;

/// Below this |Δζ|, round-off spoils the difference quotients, and derivatives take their place.
pub(crate) const SHORTEST: f64 = 1e-5;
/// Newton's method is trusted only where the mismatch rises at least this fraction as fast as z.
pub(crate) const LEAST_RISE: f64 = 0.25;

/// How z, b, φ and ψ change along a leg. Only their ratios matter, so on a very short leg they are derivatives.
#[derive(Clone, Copy)]
pub(crate) struct Rise<T> {
    pub(crate) z: T,
    pub(crate) b: T,
    pub(crate) phi: T,
    pub(crate) psi: Complex<T>,
}

impl<T: Lane> Rise<T> {
    #[inline(always)]
    pub(crate) fn between(start: &Point<T>, end: &Point<T>) -> Self {
        let psi = Complex { re: end.psi.re - start.psi.re, im: end.psi.im - start.psi.im };
        Self { z: end.z - start.z, b: end.b - start.b, phi: end.phi - start.phi, psi }
    }
}

/// A leg whose ends and duration are given.
#[derive(Clone, Copy)]
pub(crate) struct Leg<T> {
    /// u_e.
    pub(crate) u: Complex<T>,
    /// b̄ u½ (τ/Δt)/2, which each end deposits.
    pub(crate) current: Complex<T>,
    /// a.
    pub(crate) acceleration: T,
}

impl<T: Lane> Leg<T> {
    /// The leg of a particle that starts with `u`, for τ = `share`·Δt. `per_length` is 1/`rise.z`.
    ///
    /// Without a wave nothing depends on the gyrophase, so u is left as it is.
    #[inline(always)]
    pub(crate) fn new<const WAVE: bool>(
        (r, dt): (Coupling, f64),
        [start, end]: [&Point<T>; 2],
        (rise, per_length): (&Rise<T>, T),
        u: Complex<T>,
        share: T,
    ) -> Self {
        let moment = u.re * u.re + u.im * u.im;
        let electric_work = rise.phi * -r.axial;
        if !WAVE {
            let none = Complex { re: share * 0.0, im: share * 0.0 };
            return Self { u, current: none, acceleration: (electric_work - moment * rise.b * 0.5) * per_length };
        }
        let b = (start.b + end.b) * 0.5;
        let half_share = share * 0.5;
        let psi_rise = Rise::between(start, end).psi;
        let kicked = Complex {
            re: u.re - ((start.psi_change.re + end.psi_change.re) * half_share + psi_rise.re) * (0.5 * r.wave),
            im: u.im - ((start.psi_change.im + end.psi_change.im) * half_share + psi_rise.im) * (0.5 * r.wave),
        };
        let weight = b * half_share;
        let angle = weight * (dt * r.gyration) + half_share * (dt * r.frame);
        let norm = angle * angle + 1.0;
        let half = Complex { re: (kicked.re + angle * kicked.im) / norm, im: (kicked.im - angle * kicked.re) / norm };
        let u_end = Complex { re: half.re + half.re - u.re, im: half.im + half.im - u.im };

        let mirror_work = (moment + u_end.re * u_end.re + u_end.im * u_end.im) * rise.b * -0.25;
        let wave_work = (half.re * rise.psi.re + half.im * rise.psi.im) * b * r.wave;
        let current = Complex { re: half.re * weight, im: half.im * weight };
        Self { u: u_end, current, acceleration: (electric_work + mirror_work + wave_work) * per_length }
    }
}

/// Δz − τ(v_s + v_e)/2, which vanishes on the orbit.
#[inline(always)]
pub(crate) fn mismatch<T: Lane>(distance: T, v: T, acceleration: T, tau: T) -> T {
    distance - tau * (v + tau * 0.5 * acceleration)
}

/// ∂a/∂ζ_e, where dz/dζ is `z_slope`. It keeps the part of φ alone, since b and ψ are smooth on the scale of a cell.
#[inline(always)]
pub(crate) fn acceleration_slope<T: Lane>(
    flight: &Flight,
    end: &Point<T>,
    (rise, per_length): (&Rise<T>, T),
    z_slope: T,
) -> T {
    (rise.phi * per_length * z_slope - end.phi_slope) * per_length * flight.coupling.axial
}

/// The derivative of the mismatch by ζ_e.
#[inline(always)]
pub(crate) fn mismatch_slope<T: Lane>(z_slope: T, acceleration_slope: T, tau: T) -> T {
    z_slope - tau * (tau * 0.5) * acceleration_slope
}
