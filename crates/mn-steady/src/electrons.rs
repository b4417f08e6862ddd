//! The electrons' cycle: flights and collisions, ensemble by ensemble.
//!
//! Their number is fixed, and their common weight is whatever makes the whole tube neutral. Each ensemble has its own
//! random stream, and their sums are taken in order, so any number of threads gives the same bits.

use std::sync::Arc;

use mn_boundaries::Maxwellian;
use mn_collisions::{Collider, GasTransfer, Surroundings, Transfer, stream};
use mn_geometry::Grid;
use mn_particles::frozen::{Census, Ensemble, Flight, FrozenField};
use mn_particles::{Particle, SimdLevel, Team, map_on_threads};
use mn_problem::{Problem, Relaxation};
use num_complex::Complex64;
use rand_xoshiro::Xoshiro256PlusPlus;

use crate::potential::Potential;
use crate::rays::IonFlow;

/// An ensemble, with the room in which it is worked.
struct Workspace {
    /// Its place among the whole team's ensembles.
    index: usize,
    ensemble: Ensemble,
    collider: Collider,
    census: Census,
    transfers: Vec<Transfer>,
}

/// This member's ensembles.
pub(crate) struct Electrons {
    workspaces: Vec<Workspace>,
    field: FrozenField,
    source: Maxwellian,
    numerics: Relaxation,
    seed: u64,
    simd: SimdLevel,
    team: Arc<dyn Team>,
}

/// What all the electrons did in a cycle, each of unit weight, at the collisions' real rates.
pub(crate) struct Counted {
    pub(crate) census: Census,
    pub(crate) transfers: Vec<Transfer>,
}

/// The same, with what they stand for.
pub(crate) struct Moved {
    pub(crate) counted: Counted,
    /// The density per unit length that one of them in a cell stands for.
    pub(crate) weight: f64,
    /// The flow that one event in a cycle stands for.
    pub(crate) flow: f64,
    /// On the nodes, per unit length.
    pub(crate) charge: Vec<f64>,
    /// K on the nodes.
    pub(crate) current: Vec<Complex64>,
}

impl Electrons {
    /// Empty ensembles. Each member of the `team` has a run of them.
    pub(crate) fn new(problem: &Problem, numerics: Relaxation, simd: SimdLevel, team: Arc<dyn Team>) -> Self {
        let grid = &problem.setting.grid;
        let [first, end] = [team.rank(), team.rank() + 1].map(|rank| rank * numerics.ensembles / team.size());
        let workspace = |index| Workspace {
            index,
            ensemble: Ensemble::new(&[]),
            collider: Collider::new(grid),
            census: Census::new(grid),
            transfers: vec![Transfer::default(); grid.cells()],
        };
        let frequency = problem.setting.wave.map_or(0.0, |wave| wave.medium.frequency);
        let field = FrozenField::new(grid, problem.setting.field, frequency, numerics.cells_per_step);
        Self {
            workspaces: (first..end).map(workspace).collect(),
            field,
            source: Maxwellian::ELECTRONS,
            numerics,
            seed: problem.numerics.seed,
            simd,
            team,
        }
    }

    /// Fills each ensemble with what `draw` gives for a stream and a count.
    pub(crate) fn fill(&mut self, draw: impl Fn(&mut Xoshiro256PlusPlus, usize) -> Vec<Particle>) {
        for workspace in &mut self.workspaces {
            workspace.ensemble =
                Ensemble::new(&draw(&mut stream([self.seed, workspace.index as u64]), self.numerics.ensemble_size));
        }
    }

    /// Fills each ensemble with its part of the whole team's electrons.
    pub(crate) fn restore(&mut self, all: &[Particle]) {
        let size = self.numerics.ensemble_size;
        self.workspaces
            .iter_mut()
            .for_each(|workspace| workspace.ensemble = Ensemble::new(&all[workspace.index * size..][..size]));
    }

    pub(crate) fn particles(&self) -> impl Iterator<Item = Particle> {
        self.workspaces.iter().flat_map(|workspace| workspace.ensemble.particles())
    }

    pub(crate) fn team(&self) -> &dyn Team {
        &*self.team
    }

    /// Takes the fields and the source of the next cycle.
    pub(crate) fn freeze(&mut self, grid: &Grid, potential: &Potential, psi: &[Complex64], source: Maxwellian) {
        self.source = source;
        self.field.set(grid, &potential.phi, psi, potential.phi_infinity);
    }

    /// Takes the cycle of this `number`.
    pub(crate) fn cycle(&mut self, problem: &Problem, cells: &[Surroundings], number: u64, crossings: bool) -> Counted {
        let Self { field, source, simd, seed, .. } = self;
        let steps = self.numerics.collide_every;
        let work = |Workspace { index, ensemble, collider, census, transfers }: &mut Workspace| {
            let rng = &mut stream([*seed, *index as u64, number]);
            for _ in 0..Relaxation::CYCLE / steps {
                if let Some(collisions) = &problem.collisions {
                    collider.collide(collisions, &mut ensemble.swarm(), cells, transfers, *simd, rng);
                }
                // A new electron takes the place of the next one that leaves, of which there are hundreds as many.
                let source = &mut || collider.born.pop().unwrap_or_else(|| source.sample(rng));
                ensemble.fly(Flight { field, steps, crossings, source, census }, *simd);
            }
            collider.born.clear();
            ensemble.count(census, *simd);
        };
        // A thread takes the same run of ensembles in each cycle, so that they stay in its own cache.
        let each = self.workspaces.len().div_ceil(rayon::current_num_threads()).max(1);
        map_on_threads(self.workspaces.chunks_mut(each), |workspaces| workspaces.iter_mut().for_each(work));

        let mut all =
            Counted { census: Census::new(&problem.setting.grid), transfers: vec![Transfer::default(); cells.len()] };
        for workspace in &mut self.workspaces {
            all.census.take(&mut workspace.census);
            all.transfers
                .iter_mut()
                .zip(&mut workspace.transfers)
                .for_each(|(sum, part)| sum.add(&std::mem::take(part)));
        }
        all.census.share(&*self.team);
        Transfer::share(&mut all.transfers, &*self.team);
        if self.numerics.hastening > 1.0 {
            let real = self.numerics.hastening.recip();
            all.census.scale_exchange(real);
            all.transfers.iter_mut().for_each(|transfer| transfer.scale(real));
        }
        all
    }
}

impl Moved {
    /// What a cell's electrons do to the gas in unit time.
    pub(crate) fn gas(&self, cell: usize) -> GasTransfer {
        self.counted.transfers[cell].gas.times(self.flow)
    }
}

impl Counted {
    pub(crate) fn weighed(self, grid: &Grid, numerics: Relaxation, potential: &Potential, ions: &IonFlow) -> Moved {
        let weight = potential.electrons_wanted(grid, ions) / (numerics.ensembles * numerics.ensemble_size) as f64;
        let per_step = weight / Relaxation::CYCLE as f64;
        Moved {
            weight,
            flow: per_step / numerics.cells_per_step,
            charge: self.census.numbers(grid).iter().map(|number| -weight * number).collect(),
            current: self.census.currents(grid).iter().map(|current| -per_step * current).collect(),
            counted: self,
        }
    }
}
