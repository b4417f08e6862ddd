//! The range of each key. The limits are far outside real use, and keep every later formula finite.

use crate::case::{Case, FORMAT, Material, NewIons};
use crate::ion::{Ion, Ions};
use crate::numerics::Method;
use crate::range::{POSITIONS, number_within, within};
use crate::{Fault, MagnetSpec, require};
use mn_tables::quantity::{Flow, Quantity, centimetres};

const SIMULATED_TIMES: [&str; 2] = ["1 fs", "10 s"];
const AREAS: [&str; 2] = ["1e-6 mm2", "1000 m2"];
const MASS_RATIOS: [f64; 2] = [4.0, 1e7];
const CELLS: [usize; 2] = [8, 65_536];

/// Fails unless this program reads that `format`.
pub fn check_format(format: u32) -> Result<(), Fault> {
    require(
        (1..=FORMAT).contains(&format),
        "format",
        format!("this mnsim reads format {FORMAT}, not {format}. Upgrade mnsim"),
    )
}

fn optional<K>(key: &str, quantity: &Option<Quantity<K>>, range: [&str; 2]) -> Result<Option<f64>, Fault> {
    quantity.as_ref().map(|quantity| within(key, quantity, range)).transpose()
}

impl Case {
    /// Checks each key that is given, except the magnet's.
    pub fn validate(&self) -> Result<(), Fault> {
        check_format(self.format)?;
        let has_field = !matches!(self.magnet, MagnetSpec::None) || self.axisymmetric.is_some();
        require(has_field, "", "the key `magnet` is missing. Add it. Only `axisymmetric: ()` can do without")?;
        let domain = &self.domain;
        let source = &self.source;
        let length = within("domain.to", &domain.to, POSITIONS)? - within("domain.from", &domain.from, POSITIONS)?;
        require(
            length >= 1e-5,
            "domain.to",
            format!("it must lie downstream of domain.from, \"{}\"", domain.from.text),
        )?;
        match &source.ion {
            Ion::Mass(mass) => within("source.ion", mass, ["0.003 u", "5000 u"])?,
            ion => number_within("source.ion", ion.mass_ratio(), MASS_RATIOS)?,
        };
        self.validate_source()?;
        self.validate_antenna()?;
        self.validate_gas()?;
        if let Some(wave) = &self.wave {
            within("wave.frequency", &wave.frequency, ["1 kHz", "1000 GHz"])?;
            within("wave.power", &wave.power, ["0 W", "1000 MW"])?;
        }
        if let Some(collisions) = &self.collisions {
            collisions.coulomb_log.map(|log| number_within("collisions.coulomb_log", log, [1.0, 50.0])).transpose()?;
            let rate = collisions.scattering_rate.as_ref();
            rate.map(|rate| within("collisions.scattering_rate", rate, ["0 /s", "1e12 /s"])).transpose()?;
        }
        self.validate_flow()?;
        self.validate_numerics()?;
        self.validate_controllers()?;
        self.validate_run()
    }

    /// The source is given, or a thruster's discharge finds it.
    fn validate_source(&self) -> Result<(), Fault> {
        let Self { domain, source, .. } = self;
        let density = optional("source.density", &source.density, ["1e10 m^-3", "1e24 m^-3"])?;
        let temperature = optional("source.electron_temperature", &source.electron_temperature, ["0.01 eV", "10 keV"])?;
        let ion_temperature = optional("source.ion_temperature", &source.ion_temperature, ["1e-4 eV", "10 keV"])?;
        number_within("source.ion_mach", source.ion_mach.unwrap_or(0.0), [0.0, 100.0])?;
        let areas = [
            optional("domain.throat_area", &domain.throat_area, AREAS)?,
            optional("domain.source_area", &domain.source_area, AREAS)?,
        ];
        let Some(thruster) = &self.thruster else {
            for (key, value) in
                [("density", density), ("electron_temperature", temperature), ("ion_temperature", ion_temperature)]
            {
                require(value.is_some(), "source", format!("the key `{key}` is missing. Add it"))?;
            }
            require(areas != [None; 2], "domain", "the key `throat_area` is missing. Add it, or `source_area`")?;
            return require(areas.contains(&None), "domain.source_area", "it replaces `throat_area`. Keep only one");
        };
        let gas_flow = self.gas.as_ref().and_then(|gas| Some(gas.flow.as_ref()?.si));
        for (key, value) in [
            ("source.density", density),
            ("source.electron_temperature", temperature),
            ("domain.throat_area", areas[0]),
            ("domain.source_area", areas[1]),
            ("gas.flow", gas_flow),
        ] {
            require(value.is_none(), key, "with `thruster` this is found, and cannot be given. Remove one of the two")?;
        }
        self.flow_within("thruster.flow", &thruster.flow, 1e-12)?;
        within("thruster.power", &thruster.power, ["0 W", "1000 MW"])?;
        within("thruster.radius", &thruster.radius, ["0.1 mm", "10 m"])?;
        within("thruster.length", &thruster.length, ["0.1 mm", "10 m"])?;
        number_within("thruster.side_loss", thruster.side_loss.unwrap_or(0.0), [0.0, 10.0])?;
        number_within("thruster.coupling", thruster.coupling.unwrap_or(1.0), [1e-3, 1.0])?;
        if let Some(Material::Crossover(energy)) = &thruster.wall {
            within("thruster.wall", energy, ["5 eV", "10000 eV"])?;
        }
        let [back, exit] = self.chamber_span();
        let ends = thruster.heating.iter().flat_map(|span| [("heating.from", &span.from), ("heating.to", &span.to)]);
        for (key, z) in ends.chain(thruster.feed.iter().map(|z| ("feed", z))) {
            let slack = 1e-6 * thruster.length.si;
            let [from, to] = [back, exit].map(centimetres);
            let cause =
                format!("\"{}\" is not in the chamber, which runs from z = {from} to {to}. Move it there", z.text);
            require((back - slack..=exit + slack).contains(&z.si), &format!("thruster.{key}"), cause)?;
        }
        let is_ordered = thruster.heating.as_ref().is_none_or(|span| span.from.si < span.to.si);
        require(is_ordered, "thruster.heating.to", "it must lie downstream of `from`")?;
        let cause = "only the steady method runs a `thruster`. Remove this key";
        require(self.numerics.method != Some(Method::Transient), "numerics.method", cause)
    }

    fn flow_within(&self, key: &str, flow: &Quantity<Flow>, least: f64) -> Result<(), Fault> {
        let cause = format!("\"{}\" is out of range. It must be from {} mg/s to 1000 mg/s", flow.text, 1e6 * least);
        require((least..=1e-3).contains(&flow.of_atoms(self.source.ion.atom_mass())), key, cause)
    }

    fn validate_gas(&self) -> Result<(), Fault> {
        let Some(gas) = &self.gas else { return Ok(()) };
        let pressure = optional("gas.pressure", &gas.pressure, ["0 Pa", "100 Pa"])?;
        let density = optional("gas.density", &gas.density, ["0 m^-3", "1e23 m^-3"])?;
        require(pressure.is_none() || density.is_none(), "gas.density", "it replaces `pressure`. Keep only one")?;
        optional("gas.temperature", &gas.temperature, ["4 K", "20000 K"])?;
        gas.flow.iter().try_for_each(|flow| self.flow_within("gas.flow", flow, 0.0))?;
        for (key, is_given) in [("gas.database", gas.database.is_some()), ("gas.elastic", gas.elastic.is_some())] {
            require(
                !is_given || gas.cross_sections.is_some(),
                key,
                "it chooses from a file. Name one in gas.cross_sections",
            )?;
        }
        let cause = "the transient method cannot keep new ions. Use Lost, or the steady method";
        require(
            gas.new_ions != Some(NewIons::Kept) || self.numerics.method != Some(Method::Transient),
            "gas.new_ions",
            cause,
        )
    }

    fn validate_flow(&self) -> Result<(), Fault> {
        if let Some(fit) = &self.fit {
            let is_whole =
                |changes: &Vec<f64>| changes.len() == fit.keys.len() && changes.iter().all(|x| x.is_finite());
            let cause = "each list needs a number for each of fit.keys, and there may be no more lists than keys. Remove `fit`, or fit again";
            require(
                fit.deviations.len() <= fit.keys.len() && fit.deviations.iter().all(is_whole),
                "fit.deviations",
                cause,
            )?;
            let cause = "it needs a number for each of fit.keys. Remove `fit`, or fit again";
            require(fit.values.as_ref().is_none_or(is_whole), "fit.values", cause)?;
        }
        let Some(keys) = &self.axisymmetric else { return Ok(()) };
        for (key, value, range) in [
            ("polytropic_index", keys.polytropic_index, [1.02, 1.7]),
            ("edge_density", keys.edge_density, [1e-6, 1.0]),
            ("anomalous_transport", keys.anomalous_transport, [0.0, 1.0]),
            ("refinement", keys.refinement, [0.25, 8.0]),
            ("columns", keys.columns.map(f64::from), [16.0, 400.0]),
        ] {
            value.map(|value| number_within(&format!("axisymmetric.{key}"), value, range)).transpose()?;
        }
        optional("axisymmetric.probe_distance", &keys.probe_distance, ["0.1 mm", "1000 m"])?;
        optional("axisymmetric.extent", &keys.extent, ["1 mm", "100000 m"]).map(drop)
    }

    fn validate_numerics(&self) -> Result<(), Fault> {
        let numerics = &self.numerics;
        let light = if let Some(Ions::Light(ratio)) = numerics.ions { Some(ratio) } else { None };
        let numbers = [
            ("numerics.cells", numerics.cells.map(|cells| cells as f64), CELLS.map(|cells| cells as f64)),
            ("numerics.stretch", numerics.stretch, [0.1, 100.0]),
            ("numerics.particles_per_cell", numerics.particles_per_cell, [0.1, 1e8]),
            ("numerics.tolerance", numerics.tolerance, [1e-13, 1e-2]),
            ("numerics.ions", light, MASS_RATIOS),
            ("numerics.relaxation", numerics.relaxation, [1e-4, 1.0]),
            ("numerics.hastening", numerics.hastening, [1.0, 1e3]),
            ("numerics.start_temperature", numerics.start_temperature, [0.1, 10.0]),
            ("run.precision", self.run.precision, [1e-5, 0.2]),
        ];
        for (key, value, range) in numbers {
            value.map(|value| number_within(key, value, range)).transpose()?;
        }
        numerics.time_step.iter().try_for_each(|step| within("numerics.time_step", step, SIMULATED_TIMES).map(drop))
    }

    fn validate_controllers(&self) -> Result<(), Fault> {
        let all = &self.controllers;
        let named = [
            ("electron_density", &all.electron_density),
            ("phi_downstream", &all.phi_downstream),
            ("phi_infinity", &all.phi_infinity),
            ("wave_power", &all.wave_power),
        ];
        for (name, gains) in named.into_iter().filter_map(|(name, gains)| Some((name, &gains.as_ref()?.0))) {
            for (term, gain) in [("proportional", gains.proportional), ("integral", gains.integral)] {
                number_within(&format!("controllers.{name}.{term}"), gain.unwrap_or(0.0), [0.0, 1e4])?;
            }
        }
        Ok(())
    }

    fn validate_run(&self) -> Result<(), Fault> {
        let duration = optional("run.duration", &self.run.duration, SIMULATED_TIMES)?;
        let window = optional("run.average_last", &self.run.average_last, SIMULATED_TIMES)?;
        optional("run.checkpoint_every", &self.run.checkpoint_every, ["1 ms", "10000 h"])?;
        let fits = duration.zip(window).is_none_or(|(duration, window)| window <= duration);
        require(fits, "run.average_last", "it is longer than run.duration. Shorten it, or lengthen the run")
    }
}
