//! The keys that a case gives and its model does not use. Each is named.

use mn_keys::{Acts, Case};
use mn_problem::Usage;

use crate::outline::Outline;
use crate::{Assumption, LoadedCase};

/// The defaults that mnsim writes into a case's text whether they act or not. To name them would blame the user.
const FILLED_IN: [(&str, &str); 4] = [
    ("source.ion_temperature", "\"0.2 eV\""),
    ("source.ion_mach", "1.1"),
    ("wave.drive", "Absorbed"),
    ("gas.new_ions", "Lost"),
];

impl LoadedCase {
    fn usage(&self, key: &str) -> (Usage, Acts) {
        let acts = Case::key(key).map_or(Acts::Always, |key| key.acts);
        (self.problem.usage(acts, &self.inputs.case), acts)
    }

    /// Whether its model has a use for a `key`.
    #[doc(hidden)]
    pub fn uses(&self, key: &str) -> bool {
        self.usage(key).0 == Usage::Used
    }

    /// Warns of those that are foreign to the model, and notes those that are idle.
    pub(crate) fn name_unused_keys(&mut self) {
        let text = &self.as_given;
        let mut unused: Vec<((Usage, Acts), Vec<String>)> = Vec::new();
        for entry in Outline::of(text).entries.into_iter().filter(|entry| entry.key.split('.').count() == 2) {
            let kind = self.usage(&entry.key);
            if kind.0 == Usage::Used || FILLED_IN.contains(&(&entry.key, &text[entry.value])) {
                continue;
            }
            match unused.iter_mut().find(|(own, _)| *own == kind) {
                Some((_, keys)) => keys.push(entry.key),
                None => unused.push((kind, vec![entry.key])),
            }
        }
        for ((usage, acts), keys) in unused {
            let (verb, concern) = match keys.len() {
                1 => ("acts", "it has no effect. Remove it"),
                _ => ("act", "they have no effect. Remove them"),
            };
            let finding = format!("does not use {}, which {verb} only {}", keys.join(", "), acts.words());
            match usage {
                Usage::Foreign => {
                    self.problem.remarks.push(Assumption::broken(format!("this case {finding}"), concern))
                }
                _ => self.notes.push(format!("This case {finding}.")),
            }
        }
    }
}
