//! A case in two dimensions: the flow that it asks for, and the [`tube`] that closes it.

mod antenna;
mod band;
mod remarks;
mod slopes;
mod tube;

use std::f64::consts::PI;
use std::sync::Arc;

use mn_fluid::{Chamber, Closure, Disc, Feed, Microwave, Propellant, Regularisation, Setup};
use mn_gas::CrossSections;
use mn_geometry::{LocalField, Magnet, Winding};
use mn_keys::{Body, Case, Fault, require};
use mn_tables::number::brief;
use mn_tables::quantity::{Quantity, centimetres};
use mn_units::{ELECTRON_MASS, ELEMENTARY_CHARGE, Unit};

pub use self::band::{Band, FitBand};
pub use self::slopes::{Nudge, Slopes};
pub use self::tube::{Feeding, Tube};
use crate::source::{Inflow, Inlet, refusal, require_ionisation, wall};
use crate::{Assumption, Problem, Resolution};

const EDGE_DENSITY: f64 = 0.05;
const ANOMALOUS_TRANSPORT: f64 = 0.01;
/// In radii of the exit, the usual and the least distance of a probe, and the least usual extent.
const PROBE_DISTANCE: [f64; 2] = [30.0, 2.0];
const EXTENT: f64 = 500.0;
/// The first and the last refinement of a run that chooses its own. The last may take minutes.
const REFINEMENTS: [f64; 2] = [1.0, 4.0];
/// The domain is also this many times the magnet's size, and the probe's distance.
const BEYOND_MAGNET: f64 = 100.0;
const BEYOND_PROBE: f64 = 4.0;

/// All that a run in two dimensions needs.
#[derive(Clone, Debug)]
pub struct Design {
    /// The flow.
    pub setup: Setup,
    /// Its electrons, until a tube has been run.
    pub closure: Closure,
    /// The kinetic tube, if there is to be one.
    pub tube: Option<Tube>,
    /// What its band follows from, if the case is a fit's.
    pub fit_band: Option<FitBand>,
    /// What a reader of its results should know.
    pub notes: Vec<String>,
    /// The model's assumptions, as far as they show before a run.
    pub remarks: Vec<Assumption>,
    pub(crate) has_band: bool,
    bodies: Vec<Body>,
}

impl Problem {
    /// That of a valid `case` with `axisymmetric`, into which it writes every default that it takes.
    ///
    /// The `windings` make the magnet's field everywhere, and `table` holds the rows of a `Table`.
    #[doc(hidden)]
    pub fn in_two_dimensions(
        case: &mut Case,
        (windings, table): (&[Winding], &[(f64, f64)]),
        sections: &CrossSections,
        resolution: &Resolution,
    ) -> Result<Self, Fault> {
        let mut notes = Vec::new();
        let setup = setup(case, windings, sections, resolution)?;
        let bodies = case.magnet.bodies();
        remarks::check_room(&bodies, &setup, case.chamber_span()[0])?;
        let feeding = Feeding::estimated(&setup).map_err(|obstacle| refusal(obstacle, case))?;

        let keys = case.axisymmetric.get_or_insert_default();
        let has_band = *keys.band.get_or_insert(resolution.band);
        let closure = keys.polytropic_index.map_or_else(|| Closure::closed_form(setup.mass), Closure::of_index);
        let axis = keys.kinetic.get_or_insert(true).then(|| tube::axis(case, table, &setup));
        let axis = axis.and_then(|axis| axis.map_err(|why| notes.push(why)).ok());
        let (tube, problem) = match axis {
            Some(magnet) => {
                let (tube, problem) = Tube::new(case, &setup, (magnet, sections, resolution), feeding)?;
                notes.extend(tube.notes());
                let at_end = LocalField::of(windings, case.domain.to.si, 0.0).strength();
                notes.extend(setup.antenna().map(|own| antenna::in_tube(own, &tube, at_end).into()));
                (Some(tube), problem)
            }
            None => (None, tube::stand_in(case, &setup, (sections, resolution), feeding)?),
        };
        let remarks = remarks::foreseen(case, &setup, tube.as_ref());
        notes.extend(setup.antenna().and_then(antenna::note));
        notes.extend(remarks::magnet_in_plume(&bodies, &setup));
        let setup = if tube.is_some() { setup.loose() } else { setup };
        let design = Design { setup, closure, tube, fit_band: None, notes, remarks, has_band, bodies };
        Ok(Self { design: Some(Arc::new(design)), ..problem })
    }
}

fn setup(
    case: &mut Case,
    windings: &[Winding],
    sections: &CrossSections,
    resolution: &Resolution,
) -> Result<Setup, Fault> {
    let inflow @ Inflow { mass, .. } = Inflow::of(case);
    let [back, exit] = case.chamber_span();
    let mut keys = case.axisymmetric.take().unwrap_or_default();
    let (coupling, wall, antenna) = (case.coupling(), wall(case), antenna::of(case));
    let (feed, radius) = if let Some(thruster) = &mut case.thruster {
        require_ionisation(sections)?;
        let wave = case.wave.as_ref().filter(|wave| wave.power.si > 0.0).map(|wave| Microwave {
            power: wave.power.si,
            resonant_field: std::f64::consts::TAU * wave.frequency.si * ELECTRON_MASS / ELEMENTARY_CHARGE,
        });
        let chamber = Chamber {
            length: thruster.length.si,
            flow: thruster.flow.of_atoms(mass) / mass,
            feed: thruster.feed.as_ref().map_or(back, |z| z.si),
            power: thruster.power.si,
            heating: thruster.heating.as_ref().map(|span| [span.from.si, span.to.si]),
            antenna,
            wave,
            coupling,
            wall,
            columns: keys.columns,
            anomalous_transport: *keys.anomalous_transport.get_or_insert(ANOMALOUS_TRANSPORT),
        };
        (Feed::Chamber(chamber), thruster.radius.si)
    } else {
        let has_field = LocalField::of(windings, exit, 0.0).strength() > 0.0;
        let cause = "with no field at the source there is no throat. Give domain.source_area in its place";
        require(has_field || case.domain.throat_area.is_none(), "domain.throat_area", cause)?;
        let Inlet { scales, area, gas_flow, .. } = Inlet::new(case, &Magnet::Windings(windings.into()), sections)?;
        let [density, temperature] = [Unit::Density, Unit::Temperature].map(|unit| scales.to_si(1.0, unit));
        let disc = Disc {
            ion_flow: density * area * inflow.speed(temperature),
            temperature,
            mach: inflow.ion_mach,
            edge_density: *keys.edge_density.get_or_insert(EDGE_DENSITY),
            gas_flow: gas_flow / mass,
        };
        (Feed::Disc(disc), (area / PI).sqrt())
    };

    let length = |metres: f64| Quantity::about(metres, &["m", "cm", "mm"]);
    let probe_distance = keys.probe_distance.get_or_insert_with(|| length(PROBE_DISTANCE[0] * radius)).si;
    let least = PROBE_DISTANCE[1] * radius;
    require(
        probe_distance >= least,
        "axisymmetric.probe_distance",
        format!("it must be {} or more, which is twice the exit's radius", centimetres(least)),
    )?;
    let reach = |winding: &Winding| winding.radii[1].max(winding.span[1] - exit);
    let usual = windings.iter().map(|winding| BEYOND_MAGNET * reach(winding)).fold(EXTENT * radius, f64::max);
    let extent = keys.extent.get_or_insert_with(|| length(usual.max(BEYOND_PROBE * probe_distance))).si;
    let cause = format!(
        "the domain must reach 1.5 times as far as the probe, which is at {}. Raise it, or lower axisymmetric.probe_distance",
        centimetres(probe_distance)
    );
    require(extent >= 1.5 * probe_distance, "axisymmetric.extent", cause)?;
    keys.refinement = keys.refinement.or(resolution.refinement);
    let [refinement, finest] = keys.refinement.map_or(REFINEMENTS, |given| [given; 2]);
    case.axisymmetric = Some(keys);

    let gas =
        case.gas.as_ref().map(|gas| Propellant::new(sections, mass, inflow.gas_temperature, inflow.background(gas)));
    Ok(Setup {
        windings: windings.into(),
        exit,
        radius,
        mass,
        feed,
        gas: gas.map(Arc::new),
        extent,
        refinement,
        finest,
        probe_distance,
        regularisation: Regularisation::default(),
    })
}

impl Design {
    /// The cells of its first mesh.
    pub fn cells(&self) -> usize {
        self.setup.cells(self.setup.refinement)
    }

    pub(crate) fn exit_field(&self) -> f64 {
        LocalField::of(&self.setup.windings, self.setup.exit, 0.0).strength()
    }

    /// Labelled lines on the flow.
    pub(crate) fn describe(&self) -> Vec<(&'static str, String)> {
        let setup = &self.setup;
        let [radius, extent, probe] = [setup.radius, setup.extent, setup.probe_distance].map(centimetres);
        let electrons = if self.tube.is_some() { "the kinetic tube below, from" } else { "the closed form, with" };
        let or_more = if setup.finest > setup.refinement { " or more" } else { "" };
        let mut lines = vec![
            ("exit", format!("{radius} in radius, with {} G at its centre", brief(1e4 * self.exit_field()))),
            ("flow's mesh", format!("{} cells{or_more}, out to {extent}, with a probe at {probe}", self.cells())),
            ("flow's electrons", format!("{electrons} γ = {:.3}", self.closure.index())),
        ];
        lines.extend(setup.antenna().map(|own| ("antenna", antenna::describe(own, setup.exit))));
        lines.extend(setup.open_share().map(|share| {
            (
                "open field lines",
                format!("{:.0} % of the chamber's volume lies on lines that reach the exit", 100.0 * share),
            )
        }));
        lines
    }
}
