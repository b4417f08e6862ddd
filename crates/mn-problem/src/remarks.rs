//! What the keys of a case ask for that its user may not mean.

use mn_keys::Case;
use mn_tables::quantity::centimetres;

use crate::Assumption;
use crate::physics::Physics;

pub(crate) fn remarks(case: &Case, physics: &Physics) -> Vec<Assumption> {
    let mut all = Vec::new();
    if case.gas.is_some() && !case.has_atoms() {
        all.push(Assumption::broken("the gas has no atoms".into(), "it has no effect. Give gas.pressure or gas.flow"));
    }
    // The field is still rising toward the magnet at U, so the throat lies outside the domain.
    let [from, to] = case.domain.span();
    let upstream = physics.magnet.field(from).abs();
    let beyond = physics.magnet.strongest([from - 0.1 * (to - from), from]) / physics.magnet.strongest([from, to]);
    if case.domain.throat_area.is_some() && beyond > 1.02 && upstream >= physics.magnet.strongest([from, to]) {
        let finding = format!("the magnet's throat lies before the domain, which starts at z = {}", centimetres(from));
        let concern = "throat_area is then the section at domain.from, and moving that changes the flow. \
                       Give domain.source_area in its place, to say so";
        all.push(Assumption::new(finding, false, concern));
    }
    all
}
