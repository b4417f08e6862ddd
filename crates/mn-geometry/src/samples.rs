//! What loops are fitted to: the points of a field, and the room that they must leave.

/// One place of a map.
#[derive(Clone, Copy, Debug)]
pub struct FieldSample {
    /// m.
    pub z: f64,
    /// m.
    pub r: f64,
    /// B_z and B_r, T.
    pub field: [f64; 2],
}

/// The room that the plasma needs: its chamber, and a cone from the exit's rim.
#[derive(Clone, Copy, Debug)]
pub struct Clearance {
    /// z of the chamber's back wall and of its exit.
    pub span: [f64; 2],
    /// The chamber's.
    pub radius: f64,
}
