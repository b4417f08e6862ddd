//! Potentials, the Gauss and Darwin operators, the preconditioner and the cold-plasma wave.
//!
//! The fields are the electrostatic potential φ and ψ = (A_x + iA_y)/√b, on the nodes. The unknowns of a step are
//! their values at n + ½, and y^{n+1} = 2y^{n+½} − y^n.

mod cold;
mod ends;
mod potentials;
mod preconditioner;
mod sparse;
mod step;

pub use cold::{ColdFit, ColdPlasma, Magnetised};
pub use ends::{Ends, WaveEnds};
pub use potentials::{Fields, Potentials, Sources};
pub use preconditioner::{Preconditioner, Response};
pub use step::FieldStep;
