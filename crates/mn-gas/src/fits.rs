//! The built-in cross sections. Those of electrons are fits to the SIGLO database, which `cargo xtask fits` repeats.
//!
//! | gas | its source for electrons | charge exchange |
//! |---|---|---|
//! | Xe | Meunier, Belenguer and Boeuf, J. Appl. Phys. 78, 731 (1995) | Miller et al., J. Appl. Phys. 91, 984 (2002) |
//! | Kr | Date, Sakai and Tagashira, J. Phys. D 22, 1478 (1989) | Hause et al. (2013) |
//! | Ar | Phelps's compilation | Phelps, J. Appl. Phys. 76, 747 (1994) |
//!
//! Each of the source's levels has a curve of its own, so that excitation takes the right energy.

use crate::Curve::{self, Hump, Logarithmic, Ramsauer};
use crate::{CrossSections, Kind, Process};

struct Fits {
    symbol: &'static str,
    /// Of the electrons' cross sections, and of the ions'.
    authors: [&'static str; 2],
    elastic: Curve,
    /// Each level's energy, and the shape of its [`Hump`].
    levels: &'static [(f64, [f64; 4])],
    ionisation: (f64, [f64; 4]),
    exchange: Curve,
}

const GASES: [Fits; 3] = [
    Fits {
        symbol: "Xe",
        authors: ["Meunier et al. (1995)", "Miller et al. (2002)"],
        elastic: Ramsauer([353.0, 0.0134], [57.1, 5.04, 2.21, 1.54], [3.71, 49.3]),
        levels: &[
            (8.31, [0.228, 5.42, 0.586, 2.12]),
            (8.44, [1.38, 41.1, 0.836, 1.47]),
            (9.69, [1.18, 7.76, 0.786, 0.641]),
            (10.0, [2.27, 9.66, 0.86, 0.634]),
            (11.0, [0.243, 12.7, 0.48, 1.95]),
            (11.7, [1.68, 25.5, 1.17, 0.633]),
        ],
        ionisation: (12.12, [8.6, 22.7, 1.06, 0.265]),
        exchange: Logarithmic([87.3, 13.6]),
    },
    Fits {
        symbol: "Kr",
        authors: ["Date et al. (1989)", "Hause et al. (2013)"],
        elastic: Ramsauer([99.0, 0.0143], [34.8, 7.32, 1.81, 1.69], [0.658, 108.0]),
        levels: &[
            (9.915, [0.108, 6.98, 1.52, 1.49]),
            (10.03, [0.514, 17.6, 1.26, 1.02]),
            (10.56, [0.0237, 8.68, 1.49, 1.44]),
            (10.64, [0.402, 25.4, 0.913, 1.2]),
            (11.3, [1.61, 3.61, 2.09, 0.219]),
        ],
        ionisation: (14.0, [7.2, 28.9, 1.11, 0.382]),
        exchange: Logarithmic([80.7, 14.7]),
    },
    Fits {
        symbol: "Ar",
        authors: ["Phelps's compilation", "Phelps (1994)"],
        elastic: Ramsauer([1060.0, 0.00173], [25.5, 14.9, 1.16, 2.57], [3.63, 28.4]),
        levels: &[(11.5, [2.53, 13.3, 1.55, 0.621])],
        ionisation: (15.8, [4.5, 21.2, 1.18, 0.284]),
        exchange: Logarithmic([51.0, 7.4]),
    },
];

impl CrossSections {
    /// Those of the gas of this `symbol`, if it is `Xe`, `Kr` or `Ar`.
    pub fn built_in(symbol: &str) -> Option<Self> {
        let fits = GASES.into_iter().find(|gas| gas.symbol == symbol)?;
        let process = |kind, threshold, curve| {
            let origin = format!("built in, after {}", fits.authors[usize::from(kind == Kind::Exchange)]);
            Process { kind, threshold, curve, origin }
        };
        let mut all = vec![process(Kind::Elastic, 0.0, fits.elastic)];
        all.extend(fits.levels.iter().map(|&(energy, shape)| process(Kind::Excitation, energy, Hump(shape))));
        all.push(process(Kind::Ionisation, fits.ionisation.0, Hump(fits.ionisation.1)));
        all.push(process(Kind::Exchange, 0.0, fits.exchange));
        Some(Self(all))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const TEMPERATURES: [f64; 6] = [2.0, 3.0, 5.0, 10.0, 20.0, 50.0];

    /// The Maxwellian means of the SIGLO database's own tables: the elastic rate in 1e-14 m³/s, and the energy losses
    /// to excitation and to ionisation in 1e-14 eV m³/s.
    #[test]
    fn the_fits_have_the_rates_and_the_energy_losses_of_their_sources() {
        #[rustfmt::skip]
        let sources = [
            ("Xe", [15.4, 21.3, 25.6, 24.9, 21.0, 16.9], [0.505, 2.84, 12.0, 38.0, 70.1, 97.3], [0.130, 1.30, 9.15, 46.6, 123.0, 263.0]),
            ("Kr", [8.07, 12.3, 16.7, 17.6, 13.9, 8.50], [0.137, 1.09, 5.89, 20.7, 38.8, 55.6], [0.040, 0.561, 5.30, 34.3, 102.0, 226.0]),
            ("Ar", [5.11, 8.75, 14.3, 19.1, 18.7, 14.3], [0.044, 0.454, 3.26, 15.0, 31.3, 45.1], [0.015, 0.285, 3.35, 24.9, 77.0, 174.0]),
        ];
        for (gas, elastic, excitation, ionisation) in sources {
            let set = CrossSections::built_in(gas).unwrap();
            for (i, temperature) in TEMPERATURES.into_iter().enumerate() {
                let ratios = [
                    set.rate(Kind::Elastic, temperature) / elastic[i],
                    set.loss(Kind::Excitation, temperature) / excitation[i],
                    set.loss(Kind::Ionisation, temperature) / ionisation[i],
                ]
                .map(|ratio| 1e14 * ratio);
                assert!(ratios.iter().all(|ratio| (ratio - 1.0).abs() < 0.04), "{gas} at {temperature} eV: {ratios:?}");
            }
        }
    }
}
