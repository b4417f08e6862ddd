//! The fields' boundary conditions over one step.

use num_complex::Complex64;

/// The boundary conditions of one step. φ is always zero at U.
#[derive(Clone, Copy, Debug)]
pub struct Ends {
    /// φ_D at the end of the step. It is zero on a periodic grid.
    pub phi_downstream: f64,
    /// What holds ψ.
    pub wave: WaveEnds,
}

/// The boundary conditions of the Darwin equation.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub enum WaveEnds {
    /// There is no Darwin equation: ψ ≡ 0.
    Electrostatic,
    /// ψ is this at U at the end of the step, and zero at D.
    Driven(Complex64),
    /// Waveports: c²(ψ₁ − ψ₀)/f₀ + K₀ = Y(δψ₀ − 2δψ_inc)/Δt at U, and likewise at D with no incident wave.
    Ports {
        /// δψ_inc, the launched wave's change over the step.
        launched: Complex64,
        /// Y at U.
        upstream: f64,
        /// Y at D, or none if no wave propagates there and ψ is held at zero.
        downstream: Option<f64>,
    },
    /// ψ_N = ψ₀.
    Periodic,
}

impl WaveEnds {
    /// The admittance Y of each end that is an unknown.
    pub(crate) fn admittances(self) -> [Option<f64>; 2] {
        match self {
            Self::Electrostatic | Self::Driven(_) => [None, None],
            Self::Ports { upstream, downstream, .. } => [Some(upstream), downstream],
            Self::Periodic => [Some(0.0), None],
        }
    }

    pub(crate) fn launched(self) -> Complex64 {
        if let Self::Ports { launched, .. } = self { launched } else { Complex64::ZERO }
    }
}
