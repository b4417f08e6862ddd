//! The arrays of a flow in two dimensions: each one's dimensions, its stored name, its unit and what it is.

use crate::dataset::Dataset;

macro_rules! arrays {
    ($($item:ident[$($dimension:ident),*]: $name:literal, $unit:literal, $meaning:literal;)*) => {
        /// One of them.
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        pub enum Array {
            $(#[doc = $meaning] $item,)*
        }

        impl Array {
            /// The name under which files store it.
            pub fn name(self) -> &'static str {
                [$($name),*][self as usize]
            }

            /// Its unit, what it is, and its dimensions.
            fn description(self) -> (&'static str, &'static str, &'static [Self]) {
                match self {
                    $(Self::$item => ($unit, $meaning, &[$(Self::$dimension),*]),)*
                }
            }
        }
    };
}

arrays! {
    Z[Z]: "z_2d", "m", "axial position of the flow's cells";
    R[R]: "r_2d", "m", "radius of the flow's cells";
    Density[Z, R]: "n_2d", "m-3", "plasma density";
    Temperature[Z, R]: "T_e_2d", "eV", "electron temperature";
    Potential[Z, R]: "phi_2d", "V", "potential, from the exit's centre";
    AxialVelocity[Z, R]: "u_z_2d", "m s-1", "ions' axial velocity";
    RadialVelocity[Z, R]: "u_r_2d", "m s-1", "ions' radial velocity";
    Ionisation[Z, R]: "ionisation_2d", "m-3 s-1", "rate of ionisation";
    Heating[Z, R]: "heating_2d", "W m-3", "power that the electrons absorb";
    GasDensity[Z, R]: "n_n_2d", "m-3", "density of the gas";
    AxialField[Z, R]: "B_z_2d", "T", "axial magnetic field";
    RadialField[Z, R]: "B_r_2d", "T", "radial magnetic field";
    Flux[Z, R]: "psi_2d", "T m2", "magnetic flux inside this radius, over 2π";
    BehindZ[BehindZ]: "z_behind", "m", "axial position upstream of the flow's cells";
    BehindFlux[BehindZ, R]: "psi_behind", "T m2", "magnetic flux there, over 2π";
    MomentumFlow[Z]: "momentum_flow", "N", "axial force on all that lies upstream";
    WallPosition[WallPosition]: "wall_position", "m", "distance from the axis along the back wall, and on along the side wall";
    WallHeatFlux[WallPosition]: "wall_heat_flux", "W m-2", "heat flux to the wall";
    WallCorner[]: "wall_corner", "m", "position of the corner between the two walls";
    IonMass[]: "ion_mass", "kg", "mass of an ion";
    ProbeDistance[]: "probe_distance", "m", "distance of the probe from the exit's centre";
    OpenFlux[]: "open_flux", "T m2", "flux of the last field line that runs from the back wall to the exit";
    ResonantField[]: "resonant_field", "T", "field at the wave's resonance";
    Angle[Angle]: "angle", "degree", "angle from the axis";
    CurrentDensity[Angle]: "ion_current_density", "A m-2", "ion current density at the probe";
    IonEnergy[IonEnergy]: "ion_energy_probe", "eV", "kinetic energy of an ion at the probe";
    IonDistribution[Angle, IonEnergy]: "f_i_probe", "eV-1", "distribution of the ion current over energy, at each angle";
    IonDistributionError[Angle, IonEnergy]: "f_i_probe_error", "eV-1", "standard error of that distribution";
    Acceptance[Angle]: "probe_acceptance", "degree", "half width of the angles whose ions make that distribution";
    ProbeIons[Angle]: "probe_ions", "1", "effective number of those ions";
    WallsPoint[WallsPoint]: "walls_point", "1", "number of a point of the walls";
    WallsZ[WallsPoint]: "walls_z", "m", "z of the walls";
    WallsR[WallsPoint]: "walls_r", "m", "r of the walls";
    StreamlinesPoint[StreamlinesPoint]: "streamlines_point", "1", "number of a point of the ions' streamlines";
    StreamlinesZ[StreamlinesPoint]: "streamlines_z", "m", "z of the ions' streamlines";
    StreamlinesR[StreamlinesPoint]: "streamlines_r", "m", "r of the ions' streamlines";
    MagnetPoint[MagnetPoint]: "magnet_point", "1", "number of a point of the magnet's outline";
    MagnetZ[MagnetPoint]: "magnet_z", "m", "z of the magnet's outline";
    MagnetR[MagnetPoint]: "magnet_r", "m", "r of the magnet's outline";
    MagnetPart[MagnetPart]: "magnet_part", "1", "number of a coil or a ring, from 0";
    MagnetForce[MagnetPart]: "magnet_force", "N", "plasma's axial force on it, which counts as a thrust does";
    AntennaPoint[AntennaPoint]: "antenna_point", "1", "number of a point of the antenna's outline";
    AntennaZ[AntennaPoint]: "antenna_z", "m", "z of the antenna's outline";
    AntennaR[AntennaPoint]: "antenna_r", "m", "r of the antenna's outline";
    WaveZ[WaveZ]: "z_wave", "m", "axial position of the cells of the antenna's wave";
    WaveR[WaveR]: "r_wave", "m", "radius of the cells of the antenna's wave";
    WaveElectric[WaveZ, WaveR]: "E_wave_2d", "V m-1", "amplitude of the wave's electric field, as a root mean square around the axis";
    WaveMagnetic[WaveZ, WaveR]: "B_wave_2d", "T", "amplitude of the wave's magnetic field, as a root mean square around the axis";
}

/// Some curves in (z, r): the arrays of their points' numbers, of z and of r. A NaN follows each curve.
pub type Curves = [Array; 3];

impl Array {
    /// The walls' curves,
    pub const WALLS: Curves = [Self::WallsPoint, Self::WallsZ, Self::WallsR];
    /// the streamlines,
    pub const STREAMLINES: Curves = [Self::StreamlinesPoint, Self::StreamlinesZ, Self::StreamlinesR];
    /// the antenna's,
    pub const ANTENNA: Curves = [Self::AntennaPoint, Self::AntennaZ, Self::AntennaR];
    /// and the magnet's.
    pub const MAGNET: Curves = [Self::MagnetPoint, Self::MagnetZ, Self::MagnetR];
    /// The parts of the ions' velocity along z and r,
    pub const VELOCITY: [Self; 2] = [Self::AxialVelocity, Self::RadialVelocity];
    /// and of the magnet's field.
    pub const FIELD: [Self; 2] = [Self::AxialField, Self::RadialField];
}

#[doc(hidden)]
impl Dataset {
    /// The values of an `array`, or none if the run has not found it.
    pub fn array(&self, array: Array) -> &[f64] {
        self.values(array.name())
    }

    /// Adds an `array`, unless it has no values.
    pub fn put_array(&mut self, array: Array, values: impl IntoIterator<Item = f64>) {
        let (unit, meaning, dimensions) = array.description();
        self.put(array.name(), &dimensions.iter().map(|own| own.name()).collect::<Vec<_>>(), unit, meaning, values);
    }

    /// Adds some `curves`.
    pub fn put_curves(&mut self, [numbers, z, r]: Curves, curves: impl IntoIterator<Item = Vec<[f64; 2]>>) {
        let points: Vec<[f64; 2]> =
            curves.into_iter().flat_map(|curve| curve.into_iter().chain([[f64::NAN; 2]])).collect();
        self.put_array(numbers, (0..points.len()).map(|point| point as f64));
        self.put_array(z, points.iter().map(|point| point[0]));
        self.put_array(r, points.iter().map(|point| point[1]));
    }
}
