//! The rows of sums that the diagnostics get for each cell.

use crate::sizes::ROW;

/// Σ w {1, v, v², v³, |u|², v|u|², Re u, Im u} over the particles in a cell.
pub type Moments = [f64; ROW];

/// Σ w {1, v², |u|²} over the particles that passed a cell during a step, each times the signed fraction of the cell
/// that it covered. Unlike a moment, it cancels exactly for a particle that goes out and comes back.
pub type Crossings = [f64; 3];
