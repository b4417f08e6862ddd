//! `fields.vtu`: the maps as VTK's unstructured grid, for ParaView.
//!
//! Its points are the centres of the flow's cells, at (z, r, 0), so they hold exactly the values of `result.nc`.

use mn_results::Dataset;

use crate::FORMAT;
use crate::owner::STAMP;

const GRID: [&str; 2] = ["z_2d", "r_2d"];
/// VTK's number for a quadrilateral.
const QUAD: u8 = 9;

fn array<T: std::fmt::Display>(kind: &str, name: &str, components: usize, values: impl Iterator<Item = T>) -> String {
    let values: Vec<String> = values.map(|value| value.to_string()).collect();
    format!(
        "<DataArray type=\"{kind}\" Name=\"{name}\" NumberOfComponents=\"{components}\" format=\"ascii\">\n{}\n</DataArray>\n",
        values.join(" ")
    )
}

/// VTK cannot read a NaN, so a map is 0 where it has no value.
fn numbers(name: &str, components: usize, values: impl Iterator<Item = f64>) -> String {
    array("Float64", name, components, values.map(|value| format!("{:e}", if value.is_finite() { value } else { 0.0 })))
}

/// None if the `data` has no maps.
pub(crate) fn text_of(data: &Dataset) -> Option<String> {
    let [z, r] = GRID.map(|name| data.values(name));
    let density = &data.variable("n_2d")?.values;
    let points: Vec<usize> = (0..density.len()).filter(|&place| density[place].is_finite()).collect();
    let quad = |&place: &usize| {
        let corners =
            [place, place + r.len(), place + r.len() + 1, place + 1].map(|corner| points.binary_search(&corner).ok());
        corners.into_iter().collect::<Option<Vec<usize>>>().filter(|_| (place + 1) % r.len() > 0)
    };
    let quads: Vec<Vec<usize>> = points.iter().filter_map(quad).collect();

    let maps = data.variables.iter().filter(|variable| variable.dimensions == GRID);
    let mut values: String =
        maps.map(|map| numbers(&map.name, 1, points.iter().map(|&place| map.values[place]))).collect();
    for vector in ["u", "B"] {
        let [axial, radial] = ["z", "r"].map(|along| data.values(&format!("{vector}_{along}_2d")));
        values += &numbers(vector, 3, points.iter().flat_map(|&place| [axial[place], radial[place], 0.0]));
    }
    let places = numbers("z_r_0", 3, points.iter().flat_map(|&place| [z[place / r.len()], r[place % r.len()], 0.0]));
    let cells = array("Int64", "connectivity", 1, quads.iter().flatten())
        + &array("Int64", "offsets", 1, (1..=quads.len()).map(|count| 4 * count))
        + &array("UInt8", "types", 1, quads.iter().map(|_| QUAD));
    Some(format!(
        "<?xml version=\"1.0\"?>\n<!-- {STAMP}, format {FORMAT}. Units are SI, and temperatures are in eV. -->\n\
         <VTKFile type=\"UnstructuredGrid\" version=\"1.0\" byte_order=\"LittleEndian\">\n<UnstructuredGrid>\n\
         <Piece NumberOfPoints=\"{}\" NumberOfCells=\"{}\">\n<PointData Scalars=\"n_2d\" Vectors=\"u\">\n{values}</PointData>\n\
         <Points>\n{places}</Points>\n<Cells>\n{cells}</Cells>\n</Piece>\n</UnstructuredGrid>\n</VTKFile>\n",
        points.len(),
        quads.len()
    ))
}
