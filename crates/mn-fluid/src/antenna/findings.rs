//! What an antenna adds to a flow's results and arrays.

use mn_geometry::mesh::{R, Z};
use mn_results::{Array, Findings, Health, Output};

use super::Coupling;
use crate::setup::Chamber;

impl Coupling {
    /// Its results on a `chamber`.
    pub(crate) fn results(&self, chamber: &Chamber) -> Vec<(Output, f64)> {
        let (wave, power) = (&self.wave, chamber.net_power());
        let mut results = Vec::new();
        if let Some(antenna) = chamber.antenna.filter(|own| own.has_straps()) {
            results.extend([
                (Output::AntennaResistance, wave.resistance),
                (Output::AntennaReactance, self.cavity.reactance(wave)),
                (Output::AntennaCurrent, (2.0 * power / (wave.resistance + antenna.circuit_resistance)).sqrt()),
                (Output::AntennaEfficiency, wave.efficiency),
                (Output::PowerCircuit, (1.0 - wave.efficiency).max(0.0) * power),
            ]);
        }
        results.extend([
            (Output::PowerLeaked, self.leak.whole * power),
            (Output::PowerStray, self.stray().max(0.0) * power),
        ]);
        results
    }

    /// Adds its health and its arrays to the `findings` of a `chamber` whose exit is at this z.
    pub(crate) fn write(&self, chamber: &Chamber, exit: f64, findings: &mut Findings) {
        let (mesh, Some(antenna)) = (self.cavity.mesh(), chamber.antenna) else { return };
        findings.set_figure(Health::AntennaResidual, self.change);
        findings.set_figure(Health::WaveCells, mesh.places.len() as f64);
        if !antenna.has_straps() {
            findings.set_figure(Health::AntennaReflection, self.wave.reflection);
        }
        let data = &mut findings.dataset;
        data.put_array(Array::WaveZ, mesh.centres[Z].iter().map(|z| exit + z));
        data.put_array(Array::WaveR, mesh.centres[R].iter().copied());
        for (part, array) in [Array::WaveElectric, Array::WaveMagnetic].into_iter().enumerate() {
            data.put_array(array, self.wave.squares.iter().map(|own| (chamber.net_power() * own[part]).sqrt()));
        }
        data.put_array(Array::ResonantField, [antenna.resonant_field()]);
        let outlines = antenna.outlines(chamber.length).into_iter();
        data.put_curves(Array::ANTENNA, outlines.map(|curve| curve.into_iter().map(|[z, r]| [exit + z, r]).collect()));
    }
}
