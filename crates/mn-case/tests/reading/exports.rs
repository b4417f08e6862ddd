//! Maps in the layouts of field solvers.

use mn_tables::table::read_map;

use crate::{mutations, saved_forms, seed};

/// Each has B_z = 0.03 − z/2 and B_r = r/4, in T and m.
const LAYOUTS: [&str; 7] = [
    "map-comsol-grid.txt",
    "map-comsol-sections.txt",
    "map-comsol-mirrored.txt",
    "map-maxwell.fld",
    "map-opera.table",
    "map-poisson.txt",
    "map-tecplot.dat",
];

fn points(bytes: impl AsRef<[u8]>) -> Result<Vec<[f64; 4]>, String> {
    read_map(bytes.as_ref(), "map", &Default::default()).map(|map| map.points).map_err(|error| error.to_string())
}

#[test]
fn each_layout_gives_its_field_however_it_is_saved() {
    for (name, bytes) in
        LAYOUTS.iter().flat_map(|name| saved_forms(&seed(name)).into_iter().map(move |own| (name, own)))
    {
        let points = points(bytes).unwrap_or_else(|error| panic!("{name}: {error}"));
        let is_right = |[z, r, axial, radial]: &[f64; 4]| (axial - 0.03 + 0.5 * z).hypot(radial - 0.25 * r) < 1e-12;
        let has_corner = points.iter().any(|[z, r, ..]| (z - 0.02).hypot(r - 0.01) < 1e-12);
        assert!(has_corner && points.iter().all(is_right), "{name}: {points:?}");
    }
}

#[test]
fn femms_flux_gives_the_field_in_its_air_alone() {
    let file = seed("femm.ans");
    for points in saved_forms(&file).into_iter().map(|bytes| points(bytes).unwrap()) {
        let is_uniform = |[_, _, axial, radial]: &[f64; 4]| (axial - 0.02).hypot(*radial) < 1e-9;
        assert!(points.len() == 2 && points.iter().all(is_uniform), "{points:?}");
    }
}

#[test]
fn an_export_that_is_no_whole_map_is_refused_by_its_cause() {
    let [femm, grid] = ["femm.ans", LAYOUTS[0]].map(seed);
    for (text, cause) in [
        (femm.replace("axisymmetric", "planar"), "planar"),
        (femm.replace("[Frequency] = 0", "[Frequency] = 50"), "frequency of 0"),
        (femm.split("[Solution]").next().unwrap().into(), "no solution"),
        (femm.replace("1 4 3 1\n", ""), "ends too early"),
        (femm.replace("1 3 2 0", "1 9 2 0"), ":24: this triangle"),
        (grid.replace("0.01 0.01\n", ""), "4 values for 6 points"),
        (grid.replace("0.02 0.02", "0.02 0.02+1i"), ":13: \"0.02+1i\""),
    ] {
        let error = points(text).unwrap_err();
        assert!(error.contains(cause), "{error}");
    }
}

#[test]
fn no_edit_of_an_export_panics_or_gives_what_is_no_number() {
    for text in LAYOUTS.into_iter().chain(["femm.ans"]).map(seed) {
        let maps: Vec<_> = mutations(&text, 2000).filter_map(|bytes| points(bytes).ok()).collect();
        assert!(maps.len() > 20 && maps.concat().as_flattened().iter().all(|number| number.is_finite()));
    }
}
