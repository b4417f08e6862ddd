//! `fields.vtu`: the maps as VTK's unstructured grid, for ParaView.
//!
//! Its points are the centres of the flow's cells, at (z, r, 0), so they hold exactly the values of `result.nc`. After them
//! comes a point on the axis for each column, so that the grid leaves no hole when it is revolved.

use base64::Engine;
use base64::engine::general_purpose::STANDARD;
use mn_results::{Array, Dataset};

use crate::FORMAT;
use crate::owner::STAMP;

const GRID: [Array; 2] = [Array::Z, Array::R];
/// VTK's number for a quadrilateral.
const QUAD: u8 = 9;
/// The maps that are zero on the axis. The others have no slope there, and take the value of the nearest cell.
const ZERO_ON_AXIS: [Array; 3] = [Array::RadialVelocity, Array::RadialField, Array::Flux];
const REVOLVING: &str = "x is the axis, z, and y is the radius. To revolve it in ParaView, apply Extract Surface, and then \
    Rotational Extrusion with the Rotation Axis (1, 0, 0).";

/// In binary, which unlike text holds a NaN for every reader.
fn array(kind: &str, name: &str, components: usize, bytes: impl Iterator<Item = u8>) -> String {
    let bytes: Vec<u8> = bytes.collect();
    let text = STANDARD.encode([&(bytes.len() as u64).to_le_bytes()[..], &bytes].concat());
    format!(
        "<DataArray type=\"{kind}\" Name=\"{name}\" NumberOfComponents=\"{components}\" format=\"binary\">\n{text}\n</DataArray>\n"
    )
}

fn numbers(name: &str, components: usize, values: impl Iterator<Item = f64>) -> String {
    array("Float64", name, components, values.flat_map(f64::to_le_bytes))
}

fn indices(name: &str, values: impl Iterator<Item = usize>) -> String {
    array("Int64", name, 1, values.flat_map(|index| (index as i64).to_le_bytes()))
}

/// None if the `data` has no maps.
pub(crate) fn text_of(data: &Dataset) -> Option<String> {
    let [z, r] = GRID.map(|array| data.array(array));
    let density = &data.variable(Array::Density.name())?.values;
    let centres: Vec<usize> = (0..density.len()).filter(|&place| density[place].is_finite()).collect();
    let point = |place: usize| centres.binary_search(&place).ok();
    let between_rows = centres.iter().filter(|&place| (place + 1) % r.len() > 0);
    let between_rows = between_rows.map(|&place| [place, place + r.len(), place + r.len() + 1, place + 1].map(point));
    let on_axis = |column: usize| Some(centres.len() + column);
    let at_axis = (1..z.len()).map(|i| [on_axis(i - 1), on_axis(i), point(i * r.len()), point((i - 1) * r.len())]);
    let quads: Vec<Vec<usize>> =
        between_rows.chain(at_axis).filter_map(|corners| corners.into_iter().collect()).collect();

    let at_points = |name: &str| -> Vec<f64> {
        let map = data.values(name);
        let axis = map
            .iter()
            .step_by(r.len())
            .map(|&value| if ZERO_ON_AXIS.map(Array::name).contains(&name) { 0.0 } else { value });
        centres.iter().map(|&place| map[place]).chain(axis).collect()
    };
    let maps = data.variables.iter().filter(|variable| variable.dimensions == GRID.map(Array::name));
    let mut values: String = maps.map(|map| numbers(&map.name, 1, at_points(&map.name).into_iter())).collect();
    for (vector, parts) in [("u", Array::VELOCITY), ("B", Array::FIELD)] {
        let [axial, radial] = parts.map(|part| at_points(part.name()));
        values += &numbers(vector, 3, axial.into_iter().zip(radial).flat_map(|(axial, radial)| [axial, radial, 0.0]));
    }
    let places = centres.iter().map(|&place| [z[place / r.len()], r[place % r.len()], 0.0]);
    let places = numbers("z_r_0", 3, places.chain(z.iter().map(|&z| [z, 0.0, 0.0])).flatten());
    let cells = indices("connectivity", quads.iter().flatten().copied())
        + &indices("offsets", (1..=quads.len()).map(|count| 4 * count))
        + &array("UInt8", "types", 1, quads.iter().map(|_| QUAD));
    Some(format!(
        "<?xml version=\"1.0\"?>\n<!-- {STAMP}, format {FORMAT}. Units are SI, and temperatures are in eV. {REVOLVING} -->\n\
         <VTKFile type=\"UnstructuredGrid\" version=\"1.0\" byte_order=\"LittleEndian\" header_type=\"UInt64\">\n<UnstructuredGrid>\n\
         <Piece NumberOfPoints=\"{}\" NumberOfCells=\"{}\">\n<PointData Scalars=\"n_2d\" Vectors=\"u\">\n{values}</PointData>\n\
         <Points>\n{places}</Points>\n<Cells>\n{cells}</Cells>\n</Piece>\n</UnstructuredGrid>\n</VTKFile>\n",
        centres.len() + z.len(),
        quads.len()
    ))
}
