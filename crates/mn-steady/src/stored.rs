//! The types of the steady method's part of a checkpoint, and the way between them and the live ones.
//!
//! The names of the fields here are the stored format. A new one needs `#[serde(default)]`.

use mn_diagnostics::tally::{EscapedIons, Flux};
use mn_particles::Moments;
use serde::{Deserialize, Serialize};

use crate::ambient::Ambient;
use crate::potential::Potential;
use crate::rays::{GasExchange, IonFlow};
use crate::supply::{Means, Powers, Supply};

/// Declares the stored twin of a live type whose fields it holds as they are.
macro_rules! twin {
    ($stored:ident of $live:ident { $($(#[$more:meta])? $field:ident $(as $name:literal)?: $type:ty),* }) => {
        #[derive(Clone, Debug, Serialize, Deserialize)]
        pub(crate) struct $stored {
            $($(#[$more])? $(#[serde(rename = $name)])? $field: $type,)*
        }

        impl From<$live> for $stored {
            fn from($live { $($field),* }: $live) -> Self {
                Self { $($field: $field.convert()),* }
            }
        }

        impl From<$stored> for $live {
            fn from($stored { $($field),* }: $stored) -> Self {
                Self { $($field: $field.convert()),* }
            }
        }
    };
}

/// `Into`, for lists too.
trait Convert<T> {
    fn convert(self) -> T;
}

impl<A: Into<B>, B> Convert<Vec<B>> for Vec<A> {
    fn convert(self) -> Vec<B> {
        self.into_iter().map(Into::into).collect()
    }
}

impl Convert<Self> for f64 {
    fn convert(self) -> Self {
        self
    }
}

impl Convert<Self> for Flux {
    fn convert(self) -> Self {
        self
    }
}

twin!(StoredPotential of Potential { phi: Vec<f64>, phi_infinity: f64, imbalance: Vec<f64> });
twin!(StoredExchange of GasExchange { lost: Flux, born: f64, slow: f64 });
twin!(StoredAmbient of Ambient {
    source_density: f64, density: Vec<f64>, temperature: Vec<f64>, drag: Vec<f64>, ionised: Vec<f64>,
    #[serde(default)] parallel_temperature: Vec<f64>
});
twin!(StoredIons of IonFlow {
    charge: Vec<f64>, moments: Vec<Moments>, upstream: Flux, downstream: Flux, escaped: Vec<EscapedIons>,
    exchanges as "swaps": Vec<StoredExchange>
});

#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct StoredSupply {
    temperature: f64,
    density: f64,
    gas_flux: f64,
    powers: [f64; 3],
    means: StoredMeans,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
struct StoredMeans {
    ions: [f64; 3],
    escaping: [f64; 2],
    other_power: f64,
    estimated_power: f64,
    wave_power: f64,
    moved: f64,
}

impl From<Supply> for StoredSupply {
    fn from(Supply { temperature, density, gas_flux, powers, means }: Supply) -> Self {
        let Means { other_power, estimated_power, wave_power, moved, .. } = means;
        let ions = [means.ions_sent, means.ions_kept, means.ions_passed];
        let escaping = [means.escaping, means.escaping_power];
        let means = StoredMeans { ions, escaping, other_power, estimated_power, wave_power, moved };
        Self { temperature, density, gas_flux, powers: [powers.walls, powers.collisions, powers.plume], means }
    }
}

impl From<StoredSupply> for Supply {
    fn from(StoredSupply { temperature, density, gas_flux, powers, means }: StoredSupply) -> Self {
        let StoredMeans { other_power, estimated_power, wave_power, moved, .. } = means;
        let [ions_sent, ions_kept, ions_passed] = means.ions;
        let [escaping, escaping_power] = means.escaping;
        let [walls, collisions, plume] = powers;
        let means = Means {
            ions_sent,
            ions_kept,
            ions_passed,
            escaping,
            escaping_power,
            other_power,
            estimated_power,
            wave_power,
            moved,
        };
        Self { temperature, density, gas_flux, powers: Powers { walls, collisions, plume }, means }
    }
}
