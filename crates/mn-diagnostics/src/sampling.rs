//! How a method samples its plasma, which decides what the statistics may conclude.

use std::ops::Deref;

use crate::Setting;

/// What stands for the ions.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Ions {
    /// Particles, between controllers, in real time.
    #[default]
    Particles,
    /// Rays, in fields that relax.
    Rays,
}

/// A tube, and its method's ions.
#[derive(Clone, Copy)]
pub(crate) struct Sampling<'a> {
    pub(crate) setting: &'a Setting,
    pub(crate) ions: Ions,
}

impl Deref for Sampling<'_> {
    type Target = Setting;

    fn deref(&self) -> &Setting {
        self.setting
    }
}
