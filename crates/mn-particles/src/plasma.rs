//! Ions and electrons together: what the rest of the program sees of the particles.

use std::sync::Arc;

use mn_fields::{FieldStep, Sources};
use mn_geometry::Grid;
use serde::{Deserialize, Serialize};

use crate::deposit::{Exit, Patch, Sums};
use crate::flight::Flight;
use crate::push::Method;
use crate::species::Coupling;
use crate::store::{Chunk, Store, Swarm};
use crate::table::Table;
use crate::{Alone, Conditions, Deposit, Flow, Particle, SimdLevel, Species, Team, cartesian, threads};

/// How orbits are integrated.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub enum Mover {
    /// One leg a step, in variables that keep the magnetic moment.
    #[default]
    Invariant,
    /// The paper's: substeps in Cartesian velocities.
    Cartesian,
}

/// The outcome of one push, summed over the team.
#[derive(Clone, Debug)]
pub struct Pushed {
    /// The ions' and the electrons'.
    pub deposits: [Deposit; 2],
    /// Both species' sources together.
    pub total: Sources,
    exits: [Vec<Exit>; 2],
}

impl Pushed {
    fn new(deposits: [Deposit; 2], exits: [Vec<Exit>; 2]) -> Self {
        let [a, b] = [&deposits[0].sources, &deposits[1].sources];
        let total = Sources {
            charge: a.charge.iter().zip(&b.charge).map(|(a, b)| a + b).collect(),
            current: a.current.iter().zip(&b.current).map(|(a, b)| a + b).collect(),
        };
        Self { deposits, total, exits }
    }

    /// This member's particles of a species that left through D, as they were there.
    pub fn escaped(&self, species: usize) -> impl Iterator<Item = Particle> {
        self.exits[species].iter().map(|exit| exit.state).filter(|state| state.zeta > 0.0)
    }
}

/// Two species in a tube. A step is [`inject`](Self::inject), some trials of [`push`](Self::push), and then
/// [`accept`](Self::accept) or [`reject`](Self::reject).
pub struct Plasma {
    pub(crate) grid: Grid,
    pub(crate) species: [Species; 2],
    pub(crate) stores: [Store; 2],
    pub(crate) table: Table,
    pub(crate) simd: SimdLevel,
    pub(crate) team: Arc<dyn Team>,
    mover: Mover,
    field: f64,
    resonant_frequency: f64,
    injected: [Flow; 2],
    warm: bool,
}

impl Plasma {
    /// The ions' place in every pair.
    pub const IONS: usize = 0;
    /// The electrons' place in every pair.
    pub const ELECTRONS: usize = 1;

    /// An empty tube whose applied field at U is `field`.
    pub fn new(grid: &Grid, field: f64, species: [Species; 2], mover: Mover) -> Self {
        Self {
            grid: grid.clone(),
            species,
            stores: Default::default(),
            table: Table::new(grid),
            simd: SimdLevel::best(),
            team: Arc::new(Alone),
            mover,
            field,
            resonant_frequency: 0.0,
            injected: Default::default(),
            warm: false,
        }
    }

    /// The same on other vector instructions, shared with `team`.
    pub fn running_on(self, simd: SimdLevel, team: Arc<dyn Team>) -> Self {
        Self { simd, team, ..self }
    }

    /// The same with the cyclotron resonance of a wave of `frequency` in its true place, at any time step.
    pub fn resonating_at(self, frequency: f64) -> Self {
        Self { resonant_frequency: frequency, ..self }
    }

    /// Crank–Nicolson moves the resonance to Ω = (2/Δt) tan(ωΔt/2). Scaling the gyration alike puts it back, and
    /// touches neither conservation law. The Cartesian mover's substeps are too short to need it.
    pub(crate) fn coupling(&self, species: usize, dt: f64) -> Coupling {
        let angle = 0.5 * self.resonant_frequency * dt;
        let scale = if angle > 0.0 && self.mover == Mover::Invariant { angle.tan() / angle } else { 1.0 };
        Coupling::new(&self.species[species], self.field * scale)
    }

    /// The ions and the electrons.
    pub fn species(&self) -> &[Species; 2] {
        &self.species
    }

    /// The processes that share this plasma.
    pub fn team(&self) -> &dyn Team {
        &*self.team
    }

    /// This member's particles of a species, at the start of the step.
    pub fn particles(&self, species: usize) -> impl ExactSizeIterator<Item = Particle> {
        let store = &self.stores[species];
        (0..store.residents).map(|index| store.get(index))
    }

    /// This member's particles of a species, to let them collide.
    #[doc(hidden)]
    pub fn swarm(&mut self, species: usize) -> Swarm<'_> {
        let store = &mut self.stores[species];
        Swarm { count: store.residents, blocks: &mut store.now }
    }

    /// Places a particle in the tube, between steps.
    pub fn insert(&mut self, species: usize, particle: Particle) {
        let store = &mut self.stores[species];
        assert!(store.entries.is_empty(), "particles are placed between steps");
        store.append(particle);
        store.residents += 1;
    }

    /// Lets a particle enter at U when `share` of the step is left.
    pub fn inject(&mut self, species: usize, particle: Particle, share: f64) {
        self.injected[species].add(&self.species[species], &particle, 1.0);
        self.stores[species].append(particle);
        self.stores[species].entries.push(share);
    }

    /// Moves every particle from its state at the start of the step through the trial potentials of `step`.
    ///
    /// After the step's first push, the ions' velocities are kept too, so that they may be held from then on.
    pub fn push(&mut self, step: &FieldStep, conditions: &Conditions) -> Pushed {
        self.table.update(step);
        let ion_conditions = conditions.keeping(conditions.keep || (self.warm && conditions.may_hold_ions));
        let [mut ion_store, mut electron_store] = std::mem::take(&mut self.stores);
        let mut ions = self.push_species(Self::IONS, &mut ion_store, step, &ion_conditions);
        let mut electrons = self.push_species(Self::ELECTRONS, &mut electron_store, step, conditions);
        self.stores = [ion_store, electron_store];
        self.warm = true;
        self.sum_over_team(&mut [&mut ions.0, &mut electrons.0]);
        Pushed::new([ions.0, electrons.0], [ions.1, electrons.1])
    }

    /// Moves the electrons alone, and holds the ions as `earlier` in this step left them.
    pub fn push_electrons(&mut self, step: &FieldStep, conditions: &Conditions, earlier: Pushed) -> Pushed {
        self.table.update(step);
        let mut store = std::mem::take(&mut self.stores[Self::ELECTRONS]);
        let (mut electrons, exits) = self.push_species(Self::ELECTRONS, &mut store, step, conditions);
        self.stores[Self::ELECTRONS] = store;
        self.sum_over_team(&mut [&mut electrons]);
        let Pushed { deposits: [ions, _], exits: [ion_exits, _], .. } = earlier;
        Pushed::new([ions, electrons], [ion_exits, exits])
    }

    fn push_species(
        &self,
        index: usize,
        store: &mut Store,
        step: &FieldStep,
        conditions: &Conditions,
    ) -> (Deposit, Vec<Exit>) {
        let Self { grid, table, .. } = self;
        let species = &self.species[index];
        let coupling = self.coupling(index, step.dt());
        let method = match self.mover {
            Mover::Invariant => Method::Invariant(self.simd),
            Mover::Cartesian => Method::Cartesian(cartesian::fastest_rates(grid, coupling, conditions.first_phi)),
        };
        let Conditions { last_step, keep, .. } = *conditions;
        let dt = step.dt();
        let has_wave = step.has_wave();
        let flight =
            Flight { grid, table, species, coupling, conditions, dt, last_step, keep, has_wave, warm: self.warm };
        let patches = threads::map(Chunk::split(store), |chunk| chunk.push(&flight, &method));
        (
            Deposit::collect(grid, species, self.injected[index], &patches),
            patches.into_iter().flat_map(|patch| patch.exits).collect(),
        )
    }

    /// The one message of a residual evaluation.
    fn sum_over_team(&self, deposits: &mut [&mut Deposit]) {
        if self.team.size() > 1 {
            let mut message: Vec<f64> =
                deposits.iter_mut().flat_map(|deposit| deposit.values_mut()).map(|value| *value).collect();
            self.team.sum(&mut message);
            deposits
                .iter_mut()
                .flat_map(|deposit| deposit.values_mut())
                .zip(message)
                .for_each(|(value, sum)| *value = sum);
        }
    }

    /// Ends the step with the last push, which must have been kept.
    pub fn accept(&mut self, pushed: &Pushed) {
        for (store, exits) in self.stores.iter_mut().zip(&pushed.exits) {
            store.accept(exits.iter().map(|exit| exit.index));
        }
        self.reject();
    }

    /// Returns to the start of the step, before anything was injected.
    pub fn reject(&mut self) {
        self.stores.iter_mut().for_each(|store| store.entries.clear());
        self.injected = Default::default();
        self.warm = false;
    }

    /// Puts particles that are near each other next to each other, between steps. It changes only the speed.
    pub fn sort(&mut self) {
        let cells = self.grid.cells();
        threads::map(&mut self.stores, |store| store.sort(cells));
    }

    /// Q of a species at the start of the step, summed over the team.
    pub fn charge(&self, species: usize) -> Vec<f64> {
        let mut sums = Sums::default();
        let mut patch = Patch::default();
        sums.prepare(&self.grid);
        self.particles(species).for_each(|particle| sums.add_particle(particle.zeta));
        sums.drain(&mut patch);
        let mut charge = Deposit::collect(&self.grid, &self.species[species], Flow::default(), &[patch]).sources.charge;
        self.team.sum(&mut charge);
        charge
    }
}
