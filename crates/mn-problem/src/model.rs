//! The model that a case has chosen, and what it says of itself.

use std::sync::Arc;

use crate::assumption::Assumption;
use crate::axisymmetric::Design;
use crate::problem::Problem;

/// A view of a [`Problem`], which has only the parts that its model runs.
#[derive(Clone, Copy, Debug)]
pub enum Model<'a> {
    /// A kinetic tube along the axis.
    Tube(&'a Problem),
    /// A flow in two dimensions.
    Flow {
        /// The flow.
        design: &'a Arc<Design>,
        /// The first estimate of the tube that closes it, if one does.
        tube: Option<&'a Problem>,
        /// What the case's keys and files cast doubt on.
        doubts: &'a [Assumption],
    },
}

impl Problem {
    /// The one that it has chosen.
    #[doc(hidden)]
    pub fn model(&self) -> Model<'_> {
        match &self.design {
            None => Model::Tube(self),
            Some(design) => Model::Flow { design, tube: design.tube.as_ref().map(|_| self), doubts: &self.remarks },
        }
    }

    /// Labelled lines on the scales and the resolution.
    pub fn describe(&self) -> Vec<(&'static str, String)> {
        let (flow, tube) = (self.model().flow(), self.model().tube());
        flow.map(Design::describe).into_iter().chain(tube.map(Self::describe_tube)).flatten().collect()
    }

    /// Every assumption that bears on this case.
    pub fn assumptions(&self) -> Vec<Assumption> {
        match self.model() {
            Model::Tube(tube) => tube.of_tube(),
            Model::Flow { design, tube, doubts } => {
                [design.remarks.clone(), tube.map_or_else(|| doubts.into(), Self::of_tube)].concat()
            }
        }
    }

    /// Whether a kinetic tube is run.
    #[doc(hidden)]
    pub fn has_tube(&self) -> bool {
        self.model().tube().is_some()
    }
}

impl<'a> Model<'a> {
    /// Its kinetic tube, if it runs one.
    pub fn tube(self) -> Option<&'a Problem> {
        match self {
            Self::Tube(tube) => Some(tube),
            Self::Flow { tube, .. } => tube,
        }
    }

    /// Its flow, if it has one.
    pub fn flow(self) -> Option<&'a Design> {
        match self {
            Self::Tube(_) => None,
            Self::Flow { design, .. } => Some(design),
        }
    }

    /// Its size, in a few words.
    pub fn size(self) -> String {
        let flow = self.flow().map(|design| format!("a flow of {} cells", design.cells()));
        let tube = self.tube().map(|tube| format!("about {:.1e} particles", tube.particles));
        flow.into_iter().chain(tube).collect::<Vec<_>>().join(" and ")
    }
}
