//! Large steady equations, their Jacobian and their root. This crate knows no plasma.
//!
//! This crate is internal to mnsim. It offers nothing to other programs, and any release may change it.
//!
//! A residual is a [`Graph`] of small [`Kernel`]s. On plain numbers they give its value, and on dual numbers its exact
//! [`Jacobian`]. A nearby sparse matrix follows from the same graph, and its factors precondition each step of [`solve`].
//! The same factors tell how the root moves with the equations, by a [`Tangent`].

mod continuation;
mod factors;
mod feedback;
mod graph;
mod kernel;
mod linear;
mod nearby;
mod ordering;
mod secants;
mod stage;
mod tangent;
#[cfg(test)]
mod tests;

pub use continuation::{Continuation, Preconditioner, Search, SteadyEquations, Stop, Weights, solve};
pub use feedback::{Response, close_loop};
pub use graph::{Graph, Jacobian, Node, Values};
pub use kernel::{Kernel, LinearMap, Operator, Real};
pub use ordering::Blocks;
pub use secants::Secants;
pub use tangent::Tangent;
