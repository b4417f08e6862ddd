//! What the fluid must be told of its electrons.

use mn_gas::{ESCAPE_EXCESS, escape_barrier, flux_ratio};

/// The electrons' behaviour in the plume, in a few numbers.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Closure {
    /// γ/(γ − 1): the potential's whole fall, in T_e/e at the exit.
    pub fall: f64,
    /// The electrons' energy that leaves with each ion, in that T_e, but for what the plume's gas takes.
    pub exit_energy: f64,
    /// The share of a wave's power that the plasma does not send back.
    pub wave_share: f64,
}

impl Closure {
    /// That of Maxwellian electrons which escape as fast as ions of this `mass`: γ = 1 + 1/(x − ½), with x the barrier.
    ///
    /// ```
    /// let xenon = mn_fluid::Closure::closed_form(2.18e-25);
    /// assert!((xenon.index() - 1.145).abs() < 1e-3);
    /// ```
    pub fn closed_form(mass: f64) -> Self {
        Self::of_fall(escape_barrier(flux_ratio(mass)) + 0.5)
    }

    /// That of a given γ.
    pub fn of_index(index: f64) -> Self {
        Self::of_fall(index / (index - 1.0))
    }

    fn of_fall(fall: f64) -> Self {
        Self { fall, exit_energy: fall + ESCAPE_EXCESS, wave_share: 1.0 }
    }

    /// γ, in T_e ∝ n^(γ−1).
    pub fn index(&self) -> f64 {
        self.fall / (self.fall - 1.0)
    }

    /// The largest share by which one of its numbers differs from `other`'s.
    pub fn distance(&self, other: &Self) -> f64 {
        let ratios = [self.fall / other.fall, self.exit_energy / other.exit_energy, self.wave_share / other.wave_share];
        ratios.into_iter().map(|ratio| (ratio - 1.0).abs()).fold(0.0, f64::max)
    }
}
