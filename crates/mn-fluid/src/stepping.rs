//! The equations as Newton's method sees them: their weights, their blocks, and the limits of a step.

use mn_geometry::mesh::{R, Z};
use mn_newton::{Blocks, Graph, SteadyEquations, Values, Weights};

use crate::equations::{Equations, Supply};
use crate::layout::{Limit, Unknown};

/// A cell's ions are damped so that their own imbalance would move them this far at most. In a vacuum nothing else does.
const FARTHEST: f64 = 2.0;
/// The heat's balance is weighed against this share of what κ∥ would carry, since the lines are nearly isothermal.
const ALONG_LINES: f64 = 1e-4;
/// The electrons' energy that a flow through a cell's faces may carry, in T_e.
const CARRIED_ENERGY: f64 = 5.0;
/// The factors resolve the balances of heat and gas down to this share of their diffusion, which cancels in a sum.
const HIDDEN: f64 = 1e-3;
/// They resolve what a sliver's small faces carry too, if that is under one part in this many. Only that joins it to the source.
const SLIVER: f64 = 3.0;
/// A circulation of e∇φ of this many T_e is of order one.
const CIRCULATION: f64 = 10.0;

impl SteadyEquations for Equations {
    fn graph(&self) -> &Graph {
        &self.graph
    }

    /// The chamber's diffusion needs exact factors. In the plume, signals go downstream, and little fill serves.
    fn blocks(&self) -> Blocks {
        let (mesh, layout) = (&self.space.mesh, self.space.layout);
        let unknowns: Vec<_> =
            (0..mesh.places.len()).flat_map(|cell| layout.groups(cell)).filter(|own| !own.is_empty()).collect();
        Blocks { unknowns, upstream: 2 * mesh.chamber().len() }
    }

    /// An equation is weighed against what its cell's faces carry, and its own time is that of sound to the source.
    fn weights(&self, values: &Values) -> Weights {
        let space = &*self.space;
        let (mesh, layout, setup, unit) = (&space.mesh, space.layout, &space.setup, space.reference);
        let densities: Vec<f64> = self.states.iter().map(|state| values[state[0]].exp()).collect();
        let filled = |value| vec![value; layout.count()];
        let mut weights = Weights {
            scale: filled(0.0),
            slow_scale: filled(0.0),
            inertia: filled(0.0),
            damping: filled(0.0),
            importance: filled(1.0),
        };
        for (cell, &place) in mesh.places.iter().enumerate() {
            let (state, density) = (self.states[cell], densities[cell]);
            let through = |along: usize| {
                let beside: f64 =
                    mesh.neighbours(place, along).into_iter().flatten().map(|other| densities[other]).sum();
                mesh.area(place, along, 1) * (values[state[1 + along]].abs() + 1.0) * (density + 0.25 * beside)
            };
            let (carried, volume) = (through(Z) + through(R), mesh.volume(place));
            let capacity = density * volume / space.distance(place);
            let [ions, _] = layout.groups(cell);
            let imbalance =
                self.graph.residuals[ions.clone()].iter().map(|&node| values[node].abs()).fold(0.0, f64::max);
            weights.scale[ions.clone()].fill(1.0 / carried);
            weights.slow_scale[ions.clone()]
                .fill(1.0 / (SLIVER * through(Z).min(through(R)) + HIDDEN * carried).min(carried));
            weights.inertia[ions.clone()].fill(capacity);
            weights.damping[ions.clone()].fill(imbalance / FARTHEST);
            weights.importance[ions].fill(density / (density + space.rules().rare * space.even_density(place)));

            let (Supply::Discharge(workings), true) = (&self.supply, mesh.chamber().contains(&cell)) else { continue };
            let mut set = |unknown: Unknown, [diffused, slow]: [f64; 2], inertia: f64| {
                let row = layout.row(cell, unknown);
                (weights.scale[row], weights.inertia[row]) = (1.0 / (diffused + slow), inertia);
                weights.slow_scale[row] = 1.0 / (HIDDEN * diffused + slow);
            };
            let (local, temperature) = (workings.locals[cell], values[state[4]].exp());
            let reach = volume * (mesh.width(place, Z).powi(-2) + mesh.width(place, R).powi(-2));
            let conducted =
                reach * (temperature * values[local.conductivity] + ALONG_LINES * values[local.excess_root].powi(4));
            let heat = CARRIED_ENERGY * temperature * carried + values[workings.heating[cell]].abs();
            set(Unknown::Temperature, [conducted, heat], 1.5 * temperature * capacity);
            set(Unknown::Stream, [0.0, CIRCULATION], 0.0);
            let diffused = unit.gas_density / unit.flux() * setup.gas_speed() * setup.radius * reach;
            set(Unknown::Gas, [diffused, carried], 0.0);
        }
        weights
    }

    /// Each cell's ions are held back by themselves, so that one in a vacuum does not stop the rest.
    fn advance(&self, x: &mut [f64], step: &mut [f64]) -> f64 {
        let limits = || self.space.layout.all().map(|(_, unknown)| unknown.description().limit).enumerate();
        let excess = |(row, limit): (usize, Limit)| match limit {
            Limit::Shared(most) => step[row].abs() / most,
            _ => 0.0,
        };
        let share = limits().map(excess).fold(1.0, f64::max).recip();
        for (row, limit) in limits() {
            let wanted = share * step[row];
            let taken = match limit {
                Limit::Factors([least, most]) => wanted.clamp(least - 1.0, most - 1.0),
                Limit::Change(most) => wanted.clamp(-most, most),
                _ => wanted,
            };
            x[row] += if matches!(limit, Limit::Factors(_)) { taken.ln_1p() } else { taken };
            step[row] = taken;
        }
        share
    }

    fn is_lost(&self, x: &[f64]) -> bool {
        self.space.has_gone_out(x)
    }
}
