//! The steady flow of ions through a chamber and its plume, in (r, z). Units are SI, with temperatures in eV.
//!
//! This crate is internal to mnsim. It offers nothing to other programs, and any release may change it.
//!
//! The ions are a cold fluid, and the plasma is neutral. The `equations` join the kernels of the `ions`, of the `plume`'s
//! electrons and of the `chamber` into one graph on a mesh, and `mn-newton` finds its root. A [`Flow`] is that root on two
//! meshes, whose difference is its error.

mod analyser;
mod antenna;
mod chamber;
mod closure;
mod disc;
mod electric;
mod equations;
mod field;
mod findings;
mod flow;
mod ions;
mod layout;
mod lines;
mod maps;
mod meshing;
mod plume;
mod plume_gas;
mod probe;
mod regularisation;
mod search;
mod setup;
mod slopes;
mod solution;
mod space;
mod start;
mod stepping;
#[cfg(test)]
mod tests;
mod totals;
mod tracer;

pub use closure::Closure;
pub use flow::{Flow, Unsolved};
pub use mn_antenna::{Antenna, Fineness, Kind};
pub use regularisation::Regularisation;
pub use setup::{Chamber, Disc, Feed, Microwave, Propellant, Setup};
pub use slopes::{Changes, Level, Singular};
pub use solution::{Conditions, Profiles, Reactions};
pub use totals::Totals;

/// The sum of the first term, of the first two, and so on.
fn running_sums(terms: impl Iterator<Item = f64>) -> Vec<f64> {
    let add = |sum: &mut f64, term| {
        *sum += term;
        Some(*sum)
    };
    terms.scan(0.0, add).collect()
}
