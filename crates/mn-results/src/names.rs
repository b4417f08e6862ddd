//! Every scalar that a run can give: its stored name, its unit, the words that people read, and what it means.
//!
//! The manual's tables of them are made from these lists.

macro_rules! catalogue {
    ($(#[$doc:meta])* $kind:ident { $($(#[doc = $meaning:literal])+ $item:ident: $name:literal, $unit:literal, $label:literal;)* }) => {
        $(#[$doc])*
        #[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
        pub enum $kind {
            $($(#[doc = $meaning])+ $item,)*
        }

        impl $kind {
            /// All of them.
            pub const ALL: &[Self] = &[$(Self::$item),*];

            /// The name under which files store it.
            pub fn name(self) -> &'static str {
                [$($name),*][self as usize]
            }

            /// Its SI unit, as the CF conventions spell it.
            pub fn unit(self) -> &'static str {
                [$($unit),*][self as usize]
            }

            /// A few words that say whose figure it is.
            pub fn label(self) -> &'static str {
                [$($label),*][self as usize]
            }

            /// Its definition.
            pub fn meaning(self) -> &'static str {
                [$(concat!($($meaning),+)),*][self as usize].trim()
            }

            /// The one that is stored under this `name`.
            pub fn named(name: &str) -> Option<Self> {
                Self::ALL.iter().copied().find(|item| item.name() == name)
            }
        }
    };
}

catalogue! {
    /// A result.
    Output {
        /// All the axial momentum that leaves in a second: that of ions, electrons and atoms
        Thrust: "thrust", "N", "thrust";
        /// F/ṁg₀, with F the thrust and ṁ the whole flow
        ThrusterSpecificImpulse: "thruster_specific_impulse", "s", "thruster's specific impulse";
        /// F²/2ṁP, on the whole flow and the whole power
        ThrusterEfficiency: "thruster_efficiency", "1", "thruster's efficiency";
        /// `mass_flow` over the whole flow. It exceeds 1 if the thruster takes in the vacuum chamber's gas
        Utilisation: "utilisation", "1", "utilisation of the propellant";
        /// The ions' density at the chamber's open end, as `source.density` means it
        SourceDensity: "source_density", "m-3", "density at the exit";
        /// The electrons' temperature there
        SourceElectronTemperature: "source_electron_temperature", "eV", "electron temperature at the exit";
        /// The propellant that leaves un-ionised, less the vacuum chamber's gas that enters
        GasFlow: "gas_flow", "kg s-1", "flow of un-ionised gas";
        /// What the chamber's walls take
        PowerWalls: "power_walls", "W", "power to the walls";
        /// What collisions in the chamber take
        PowerSourceCollisions: "power_source_collisions", "W", "power to collisions in the chamber";
        /// F²/2ΓP, on the ions' flow Γ and the power P that enters the nozzle. In a gas F holds the atoms' momentum
        /// and Γ not their mass, so it can exceed 1
        Efficiency: "efficiency", "1", "nozzle's efficiency";
        /// F/Γg₀, on the ions' flow alone
        SpecificImpulse: "specific_impulse", "s", "nozzle's specific impulse";
        /// Γ, the ions' net flow into the nozzle
        MassFlow: "mass_flow", "kg s-1", "flow of ions";
        /// φ_D, the potential at the tube's end. It is zero at the source
        PhiDownstream: "phi_downstream", "V", "potential at the tube's end";
        /// φ_∞, at which no net current leaves
        PhiInfinity: "phi_infinity", "V", "potential at infinity";
        /// n_e*, the density of the source's Maxwellian electrons
        ElectronSourceDensity: "electron_source_density", "m-3", "density of the source's electrons";
        /// The ions' momentum flow where they leave
        ThrustIons: "thrust_ions", "N", "ions' thrust";
        /// The electrons' pressure force there
        ThrustElectrons: "thrust_electrons", "N", "electrons' thrust";
        /// The ions' momentum flow into the nozzle
        MomentumIons: "momentum_ions", "N", "ions' momentum into the nozzle";
        /// The electrons' pressure force there
        MomentumElectrons: "momentum_electrons", "N", "electrons' pressure into the nozzle";
        /// The ions' net energy flow into the nozzle
        PowerIons: "power_ions", "W", "ions' power into the nozzle";
        /// The electrons'. With the ions' and the wave's it makes P
        PowerElectrons: "power_electrons", "W", "electrons' power into the nozzle";
        /// The wave's
        PowerWave: "power_wave", "W", "wave's power into the nozzle";
        /// With `Incident`, what returns through the waveport at the source
        PowerReflected: "power_reflected", "W", "wave's reflected power";
        /// With `Incident`, what leaves through that at the tube's end
        PowerTransmitted: "power_transmitted", "W", "wave's transmitted power";
        /// With a gas, the momentum flow of the un-ionised atoms, and of the fast ones that charge exchange makes
        ThrustNeutrals: "thrust_neutrals", "N", "atoms' thrust";
        /// With a gas, what the plume's electrons lose to excitation and ionisation
        PowerInelastic: "power_inelastic", "W", "power to collisions in the plume";
        /// With a gas, the ions that the plume makes, over those of the source
        PlumeIonisation: "plume_ionisation", "1", "ions made in the plume, over the source's";
        /// The force on the magnet
        ThrustMagnetic: "thrust_magnetic", "N", "thrust on the magnet";
        /// γ in T_e ∝ n^(γ−1), fitted along the tube from `polytropic_from` to `polytropic_to`
        PolytropicIndex: "polytropic_index", "1", "electrons' polytropic index";
        /// The low end of the model's band
        ThrustLow: "thrust_low", "N", "low end of the thrust's band";
        /// Its high end
        ThrustHigh: "thrust_high", "N", "high end of the thrust's band";
        /// In two dimensions, the kinetic tube's own thrust
        ThrustParaxial: "thrust_paraxial", "N", "kinetic tube's own thrust";
        /// In two dimensions, the axial force on the back wall, or on a known source
        ThrustBackWall: "thrust_back_wall", "N", "thrust on the back wall or source";
        /// That on the side wall, with what collisions hand it through the gas. It is a loss if it is negative
        ThrustSideWall: "thrust_side_wall", "N", "thrust on the side wall";
        /// That on the plate around the exit. These three, the magnet's and the atoms' make `thrust`
        ThrustPlate: "thrust_plate", "N", "thrust on the exit's plate";
        /// The half angle that holds 95 % of the ion current at the probe's distance. A beam that does not get there has none
        DivergenceAngle: "divergence_angle", "degree", "plume's half angle";
        /// The fluid ions' energy at the probe, on the axis
        ProbeIonEnergy: "probe_ion_energy", "eV", "ions' energy at the probe";
        /// ⟨u_z⟩²/⟨u⟩² of the ions' flow at the probe
        EfficiencyDivergence: "efficiency_divergence", "1", "factor of divergence";
        /// ⟨u⟩²/⟨u²⟩ there
        EfficiencyDispersion: "efficiency_dispersion", "1", "factor of dispersion";
        /// The beam's power over the whole. With those two and `utilisation` it makes the ions' part of the efficiency
        EfficiencyEnergy: "efficiency_energy", "1", "factor of energy";
        /// The back wall's part of `power_walls`
        PowerBackWall: "power_back_wall", "W", "power to the back wall";
        /// The side wall's
        PowerSideWall: "power_side_wall", "W", "power to the side wall";
        /// With a `thruster.coupling`, the power that the plasma does not absorb
        PowerUncoupled: "power_uncoupled", "W", "power not absorbed";
        /// The γ that the flow in two dimensions was given
        ClosureIndex: "closure_index", "1", "flow's polytropic index";
        /// In a chamber in two dimensions, the propellant that it is fed
        GasFed: "gas_fed", "kg s-1", "gas that is fed";
        /// The vacuum chamber's gas that enters by the exit. Some of it leaves again un-ionised
        GasTakenIn: "gas_taken_in", "kg s-1", "gas that is taken in";
        /// The ions that land on the chamber's walls, and come back as atoms
        GasRecycled: "gas_recycled", "kg s-1", "gas that is recycled";
        /// R, the plasma's load on an antenna's straps
        AntennaResistance: "antenna_resistance", "ohm", "antenna's load";
        /// X, the straps' reactance with the plasma, without their leads
        AntennaReactance: "antenna_reactance", "ohm", "antenna's reactance";
        /// The amplitude of their current, which is √2 times its root mean square
        AntennaCurrent: "antenna_current", "A", "antenna's current";
        /// R/(R + R_c), the share of the power that the circuit leaves for the wave
        AntennaEfficiency: "antenna_efficiency", "1", "antenna's efficiency";
        /// What the circuit takes
        PowerCircuit: "power_circuit", "W", "power to the circuit";
        /// What the plume absorbs of an antenna's wave
        PowerLeaked: "power_leaked", "W", "wave's power that leaks into the plume";
        /// The part of that on field lines that miss the exit, and what a rod radiates. It is lost
        PowerStray: "power_stray", "W", "wave's power that is lost";
        /// In two dimensions, the low end of the band of `thruster_specific_impulse`
        SpecificImpulseLow: "thruster_specific_impulse_low", "s", "low end of the specific impulse's band";
        /// Its high end
        SpecificImpulseHigh: "thruster_specific_impulse_high", "s", "high end of the specific impulse's band";
        /// The same for `thruster_efficiency`
        EfficiencyLow: "thruster_efficiency_low", "1", "low end of the efficiency's band";
        /// Its high end
        EfficiencyHigh: "thruster_efficiency_high", "1", "high end of the efficiency's band";
        /// The same for `antenna_resistance`
        ResistanceLow: "antenna_resistance_low", "ohm", "low end of the load's band";
        /// Its high end
        ResistanceHigh: "antenna_resistance_high", "ohm", "high end of the load's band";
        /// In two dimensions, the part of `thrust_magnetic` that the chamber's plasma makes. A mirror makes it negative
        ThrustMagneticChamber: "thrust_magnetic_chamber", "N", "thrust on the magnet from the chamber";
        /// The plume's part, which is the nozzle's own gain
        ThrustMagneticPlume: "thrust_magnetic_plume", "N", "thrust on the magnet from the plume";
        /// Along z, for a `Loop`, `Coils` or `Rings`
        MagnetDipole: "magnet_dipole", "A m2", "magnet's dipole";
        /// That of rings, or of the copper in coils that all have a length and an `outer_radius`. It has no holder and no yoke
        MagnetMass: "magnet_mass", "kg", "magnet's mass";
        /// What that copper takes at 20 °C. It is no part of the efficiency
        MagnetPower: "magnet_power", "W", "magnet's power";
    }
}

catalogue! {
    /// A figure by which to judge the results.
    Health {
        /// In two dimensions, the largest imbalance of a cell, over what its faces carry
        FlowResidual: "flow_residual_error", "1", "flow's residual";
        /// What is missing from the flow's balance of mass
        FlowMassError: "flow_mass_error", "1", "flow's mass error";
        /// The forces on the walls and the magnet less the momentum that leaves, over that
        FlowMomentumError: "flow_momentum_error", "1", "flow's momentum error";
        /// What the plume's ions gain beyond what its potential gives them, over the power that they end with
        FlowEnergyError: "flow_energy_error", "1", "plume's energy error";
        /// The share by which the traced ions' current at the probe exceeds the fluid's
        TracedCurrent: "traced_current", "1", "traced ions' excess of current";
        /// The same for their momentum
        TracedThrust: "traced_thrust", "1", "traced ions' excess of thrust";
        /// The free path between collisions of atoms with each other, at the chamber's mean density, over its diameter
        Knudsen: "knudsen_number", "1", "gas's Knudsen number";
        /// The cells of the flow's mesh
        FlowCells: "flow_cells", "count", "flow's cells";
        /// Its refinement, which the run has chosen unless `axisymmetric.refinement` is given
        FlowRefinement: "flow_refinement", "1", "flow's refinement";
        /// The share of the chamber's power that the last round of an antenna's wave has moved
        AntennaResidual: "antenna_residual_error", "1", "antenna's residual";
        /// The share of the power that a bare rod would send back. It is not applied, since a real one has a window and a tuner
        AntennaReflection: "antenna_reflection", "1", "bare rod's reflection";
        /// The cells of the wave's mesh
        WaveCells: "wave_cells", "count", "wave's cells";
        /// The times that the kinetic tube was run
        Rounds: "rounds", "count", "runs of the kinetic tube";
        /// The largest error of a step's energy balance, over the total energy. Every 25th step is audited
        EnergyError: "energy_error", "1", "a step's energy error";
        /// The largest residual of Gauss's law in those steps, over the first cell's ion charge. By the steady method,
        /// the largest recent mean over a node's own
        GaussError: "gauss_error", "1", "error of Gauss's law";
        /// The mean current at the tube's end, over the ions'
        NetCurrent: "net_current", "1", "net current";
        /// The root mean square over the cells of (n_e − n_i)/n_i
        Quasineutrality: "quasineutrality", "1", "net charge";
        /// Steps that were taken again in halves
        RetriedSteps: "retried_steps", "count", "steps taken again";
        /// What is missing from the electrons' power balance, over the total power
        PowerImbalance: "power_imbalance", "1", "electrons' power imbalance";
        /// The same for a thruster's
        ChamberImbalance: "chamber_imbalance", "1", "thruster's power imbalance";
        /// An estimate of the share by which the tube's thrust would change if the tube were twice as long. In two
        /// dimensions, the share that is made in the outer two thirds of the domain
        DomainChange: "domain_change", "1", "thrust's change with the domain";
        /// Steps of single particles that the mover could not finish
        GivenUp: "given_up", "count", "particles' steps given up";
        /// The power that fluctuations take from the simulated ions and give to the electrons
        SpuriousPower: "spurious_power", "W", "power through fluctuations";
        /// The collision rate with which a cold plasma's wave is nearest to the run's
        ColdCollisionRate: "cold_collision_rate", "s-1", "cold wave's collision rate";
        /// That wave's relative misfit
        ColdMisfit: "cold_misfit", "1", "cold wave's misfit";
        /// The largest residual of the ions' mass balance along the tube, over its largest term
        IonMassClosure: "mass_i_closure", "1", "ions' mass balance";
        /// The same for their momentum
        IonMomentumClosure: "momentum_i_closure", "1", "ions' momentum balance";
        /// The same for their energy
        IonEnergyClosure: "energy_i_closure", "1", "ions' energy balance";
        /// The same for the electrons' mass
        ElectronMassClosure: "mass_e_closure", "1", "electrons' mass balance";
        /// The same for their momentum
        ElectronMomentumClosure: "momentum_e_closure", "1", "electrons' momentum balance";
        /// The same for their energy
        ElectronEnergyClosure: "energy_e_closure", "1", "electrons' energy balance";
    }
}
