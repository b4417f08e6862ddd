//! What the chamber hands to the plume's electrons on each of the exit's rows, and what it pays for them.

use mn_geometry::mesh::{R, Z};
use mn_newton::{Graph, Kernel, Node, Real};

use super::ChamberOnMesh;
use super::current::{Forces, PressureRise};
use super::heating::{Exponential, Part};
use crate::closure::Closure;
use crate::field::rotation_by_force;
use crate::ions::State;
use crate::plume::{Across, Origin, Polytrope, negative_part};

/// A cell's σ, from ln n and the magnet's force on it.
struct Rotation([f64; 2]);

impl Kernel<3, 1> for Rotation {
    fn apply<N: Real>(&self, [log_density, axial, radial]: [N; 3]) -> [N; 1] {
        [(axial * self.0[Z] + radial * self.0[R]) * (-log_density).exp()]
    }
}

struct Logarithm;

impl Kernel<1, 1> for Logarithm {
    fn apply<N: Real>(&self, [value]: [N; 1]) -> [N; 1] {
        [value.ln()]
    }
}

/// ln n on the rim, from ln n, u_r and ln T_e in the cell beside it.
///
/// Toward a wall n falls with no bounded slope, so that cell's own would converge only as the root of its size. Bernoulli's
/// ln n + M²/2 is smooth there, and the wall is sonic.
struct AtRim {
    onset: f64,
}

impl Kernel<3, 1> for AtRim {
    fn apply<N: Real>(&self, [log_density, radial, log_temperature]: [N; 3]) -> [N; 1] {
        [log_density + negative_part((radial * radial * (-log_temperature).exp() - 1.0) * 0.5, self.onset)]
    }
}

/// For the preconditioner, a loss in the plume goes as n₀ times this power of T₀. It takes the loss, ln n₀ and ln T₀.
struct LossTrend;

impl Kernel<3, 1> for LossTrend {
    fn apply<N: Real>(&self, [loss, log_density, log_temperature]: [N; 3]) -> [N; 1] {
        const POWER: f64 = 2.5;
        [loss * (log_density + log_temperature * POWER)]
    }
}

impl ChamberOnMesh<'_> {
    /// What each row pays of the plume's `losses`: those on its own lines, and of the rest a share that goes as its pressure.
    ///
    /// If the nearest row paid for the rest, that would be a sink of no size, and T_e there would fall with each refinement.
    pub(super) fn charged(&self, graph: &mut Graph, losses: &[Node]) -> Vec<Node> {
        let Some((&untied, losses)) = losses.split_last() else { return Vec::new() };
        let (mesh, lines) = (&self.space.mesh, self.space.mixing().zip(losses.iter().copied()).collect::<Vec<_>>());
        let shared = graph.sum(0.0, &[&lines[..], &[(1.0, untied)]].concat());
        let last = &self.states[self.states.len() - mesh.inner..];
        let pressure = |(row, &[n, .., t]): (usize, &State)| {
            let logarithm = graph.sum(0.0, &[(1.0, n.held()), (1.0, t.held())]);
            (mesh.area([0, row], Z, 0), graph.add(Exponential, [logarithm])[0])
        };
        let pressures: Vec<(f64, Node)> = last.iter().enumerate().map(pressure).collect();
        let force = graph.sum(0.0, &pressures);
        let of_row = |(row, &(weight, pressure)): (usize, &(f64, Node))| {
            let own = &lines[row..if row + 1 == mesh.inner { lines.len() } else { row + 1 }];
            let [part] = graph.add(Part { weight }, [pressure, shared, force]);
            let loss = graph.sum(
                0.0,
                &own.iter().map(|&(mixed, loss)| (1.0 - mixed, loss)).chain([(1.0, part)]).collect::<Vec<_>>(),
            );
            let [n, .., t] = last[row];
            loss.moving_with(graph.add(LossTrend, [loss, n, t])[0])
        };
        pressures.iter().enumerate().map(of_row).collect()
    }

    /// Each row has its own n₀ and T₀, but for the share that mixes, which has the exit's mean.
    pub(crate) fn origin(&self, graph: &mut Graph, closure: &Closure) -> Origin {
        let (space, mesh) = (self.space, &self.space.mesh);
        let last = &self.states[self.states.len() - mesh.inner..];
        let [n, _, radial, _, t] = last[mesh.inner - 1];
        let [at_rim] = graph.add(AtRim { onset: space.rules().onset }, [n, radial, t]);
        let rows: Vec<[Node; 2]> = last.iter().map(|state| [state[0], state[4]]).chain([[at_rim, t]]).collect();
        let [log_densities, log_temperatures]: [Vec<Node>; 2] = [0, 1].map(|part| {
            let share =
                |j: usize| (mesh.area([0, j], Z, 0) / space.setup.area(), graph.add(Exponential, [rows[j][part]])[0]);
            let shares: Vec<_> = (0..mesh.inner).map(share).collect();
            let mean = graph.sum(0.0, &shares);
            let [mean] = graph.add(Logarithm, [mean]);
            let of_row = |(row, mixed): (&[Node; 2], f64)| graph.sum(0.0, &[(1.0 - mixed, row[part]), (mixed, mean)]);
            rows.iter().zip(self.space.mixing()).map(of_row).collect()
        });
        let polytrope = Polytrope { index: closure.index(), onset: Some(space.rules().onset) };
        Origin { log_densities, log_temperatures, polytrope }
    }

    /// What lies across the exit, for electrons of that `origin`.
    ///
    /// Behind an antenna each line holds its σ. A wave makes T₀ so uneven that its gradient would draw all the ions to the hot
    /// lines, where they would take more energy than the electrons have.
    pub(crate) fn handover(&self, graph: &mut Graph, origin: &Origin, forces: &Forces) -> Across {
        let mesh = &self.space.mesh;
        // The force has a part that alternates from cell to cell, and pushes nothing. Two columns cancel it.
        let of_row = |j: usize| {
            let both = [1, 2].map(|back| {
                let cell = mesh.index([mesh.exit - back, j]);
                let by_force = rotation_by_force(&self.space.field.cells[cell], mesh.centres[R][j]);
                let kernel = Rotation(by_force.map(|part| part / mesh.volume(mesh.places[cell])));
                let [_, axial, radial, _] = forces.magnetic[cell];
                (0.5, graph.add(kernel, [self.states[cell][0], axial, radial])[0])
            });
            graph.sum(0.0, &both)
        };
        let mut rotation: Vec<Node> = (0..mesh.inner).map(of_row).collect();
        rotation.push(rotation[mesh.inner - 1]);
        let (mut potentials, mut held, exit) = (vec![Node::ZERO], vec![Node::ZERO], &self.space.field.exit);
        for j in 0..mesh.inner {
            let [n, t] = [&origin.log_densities, &origin.log_temperatures];
            let [rise] = graph.add(PressureRise, [n[j], t[j], n[j + 1], t[j + 1]]);
            let against_force = match j + 1 < mesh.inner {
                true => (-1.0, forces.works[mesh.index([mesh.exit - 1, j])][R]),
                false => (exit[j + 1].flux - exit[j].flux, rotation[j]),
            };
            potentials.push(graph.sum(0.0, &[(1.0, potentials[j]), (1.0, rise), against_force]));
            held.extend(self.chamber.antenna.map(|_| graph.sum(0.0, &[(1.0, held[j]), against_force])));
        }
        Across { potentials, rotation, held: self.chamber.antenna.map(|_| held) }
    }
}
