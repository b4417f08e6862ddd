//! The steady flow of ions through a chamber and its plume, in (r, z). Units are SI, with temperatures in eV.
//!
//! This crate is internal to mnsim. It offers nothing to other programs, and any release may change it.
//!
//! The ions are a cold fluid, and the plasma is neutral. Three things are kept apart: the `mesh`; the `equations`, which
//! join those of the `ions`, the `plume`'s electrons and the `chamber`; and `newton`, which knows neither. A [`Flow`] is
//! their solution on two meshes, whose difference is its error.

mod analyser;
mod chamber;
mod closure;
mod electric;
mod equations;
mod field;
mod findings;
mod flow;
mod ions;
mod lines;
mod maps;
mod mesh;
mod newton;
mod plume;
mod probe;
mod setup;
mod solution;
mod start;
mod state;
#[cfg(test)]
mod tests;
mod totals;
mod tracer;
mod vacuum;

pub use closure::Closure;
pub use flow::{Flow, Stall};
pub use maps::put_curves;
pub use setup::{Chamber, Disc, Feed, Propellant, Setup, Wave};
pub use totals::Totals;

/// The sum of the first term, of the first two, and so on.
fn running_sums(terms: impl Iterator<Item = f64>) -> Vec<f64> {
    let add = |sum: &mut f64, term| {
        *sum += term;
        Some(*sum)
    };
    terms.scan(0.0, add).collect()
}
