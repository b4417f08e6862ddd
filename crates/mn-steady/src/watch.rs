//! The signs that a relaxation has no steady state to find.

use mn_geometry::Grid;
use mn_problem::Problem;

use crate::Steady;

/// A rise of the potential past the throat by this share of the whole fall to infinity is a runaway.
const BUMP: f64 = 0.15;
/// If the field rises by this factor under it, the magnet is its cause.
const NARROWING: f64 = 1.2;
/// φ_∞ does not go below this: an electron that climbed it would be relativistic.
const LOWEST_POTENTIAL: f64 = -1000.0;
/// A plume that makes this many times its source's ions feeds on itself.
const DISCHARGE: f64 = 2.0;
/// A node's charge may be out of balance by this share of the ions', in the mean.
const IMBALANCE: f64 = 0.05;

const MORE_COLLISIONS: &str = "The electrons there collide too seldom for the steady method. Add \
    collisions.scattering_rate, like \"2e5 /s\", for the gas or the instabilities of a real plume; shorten the domain; \
    or use numerics.method: Transient";

const ONE_THROAT: &str = "The tube holds a flow through one throat only. Weaken the magnet there or move it closer, start \
    the domain at the last throat, or add `axisymmetric: ()` with `kinetic: false`";

/// A relaxation that cannot go on.
#[derive(Clone, Debug)]
pub struct Runaway {
    /// Where it shows.
    pub node: usize,
    /// What happened there.
    pub cause: &'static str,
    /// The way out.
    pub advice: &'static str,
}

impl Runaway {
    pub(crate) const EXTINCT: Self = Self {
        node: 0,
        cause: "the discharge went out, since the plume draws more or the wave gives less than was estimated",
        advice: "Raise thruster.flow or thruster.power",
    };
}

impl Steady {
    pub(crate) fn check(&self, problem: &Problem) -> Result<(), Runaway> {
        let phi = &self.potential.phi;
        let fail = |node, cause, advice| Err(Runaway { node, cause, advice });
        let finite =
            |node: usize| phi[node].is_finite() && self.wave.as_ref().is_none_or(|wave| wave.psi[node].is_finite());
        if let Some(node) = (0..phi.len()).find(|&node| !finite(node)) {
            return fail(
                node,
                "the relaxation met a number that is not finite",
                "Lower numerics.relaxation, or raise numerics.particles_per_cell",
            );
        }
        if self.potential.phi_infinity < LOWEST_POTENTIAL {
            let advice = "The wave heats the electrons without bound. Lower wave.power";
            return fail(phi.len() - 1, "the relaxation ran away: the potential fell without end", advice);
        }
        if self.ions.exchanges.iter().map(|exchange| exchange.born).sum::<f64>()
            > DISCHARGE * self.supply.ions(problem).flux()
        {
            let advice = "The source's temperature is fixed, so nothing limits its power. Lower gas.pressure or gas.flow, or use gas.new_ions: Lost";
            let node =
                (0..phi.len() - 1).max_by(|&a, &b| self.ions.exchanges[a].born.total_cmp(&self.ions.exchanges[b].born));
            return fail(
                node.unwrap_or(0),
                "the plume has become a discharge: it makes more ions than its source, most of them",
                advice,
            );
        }
        self.check_bump(&problem.setting.grid)
    }

    /// Past the first throat φ falls, unless the tube narrows again and packs the plasma.
    fn check_bump(&self, grid: &Grid) -> Result<(), Runaway> {
        let phi = &self.potential.phi;
        let throat = grid.main_throat();
        let mut lowest = throat;
        for node in throat..phi.len() {
            lowest = if phi[node] <= phi[lowest] { node } else { lowest };
            if phi[node] - phi[lowest] > -BUMP * self.potential.phi_infinity {
                let (cause, advice) = match grid.b()[node] > NARROWING * grid.b()[lowest] {
                    true => ("the field rises to a second throat, which slows the ions and piles them up", ONE_THROAT),
                    false => (
                        "the relaxation ran away: a bump in the potential keeps slow electrons out, and grows",
                        MORE_COLLISIONS,
                    ),
                };
                return Err(Runaway { node, cause, advice });
            }
        }
        Ok(())
    }

    /// The largest recent mean of Gauss's residual at a node, over the ions' charge there.
    pub fn gauss_error(&self) -> f64 {
        self.potential.imbalance.iter().map(|imbalance| imbalance.abs()).max_by(f64::total_cmp).unwrap_or(0.0)
    }

    /// Whether the charge at some node has yet to balance.
    pub fn is_unbalanced(&self) -> bool {
        self.gauss_error().is_nan() || self.gauss_error() > IMBALANCE
    }

    /// Why the state is not steady, though the statistics cannot see it.
    pub fn objection(&self) -> Option<String> {
        if !self.numerics.collisional {
            return Some(format!(
                "the far plume's trapped electrons are still those of the first guess. {MORE_COLLISIONS}"
            ));
        }
        self.is_unbalanced()
            .then(|| format!("the charge at one node is {:.1} % out of balance", 100.0 * self.gauss_error()))
    }
}
