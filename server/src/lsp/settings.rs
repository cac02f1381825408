//! What the user has set.

use std::time::Duration;

use beluga_analysis::{Policy, Selection};
use serde_json::Value;

/// A day, in seconds. A clock cannot hold every number.
const LONGEST_SEARCH: f64 = 86_400.0;

#[derive(Clone, Debug, PartialEq)]
pub struct Settings {
    pub policy: Policy,
    pub selection: Selection,
    pub implicit_argument_hints: bool,
    pub pattern_type_hints: bool,
    pub code_lens: bool,
    /// For each hole.
    pub search_time: Duration,
    pub automatic_counterexamples: bool,
    pub counterexample_time: Duration,
}

impl Default for Settings {
    fn default() -> Settings {
        Settings {
            policy: Policy::default(),
            selection: Selection::default(),
            implicit_argument_hints: true,
            pattern_type_hints: true,
            code_lens: true,
            search_time: Duration::from_secs(5),
            automatic_counterexamples: true,
            counterexample_time: Duration::from_secs(20),
        }
    }
}

impl Settings {
    /// Reads the section `beluga`, wrapped or bare. A value that is absent or of the wrong type stays as it was.
    pub fn update(&mut self, settings: &Value) {
        let section = settings.get("beluga").unwrap_or(settings);
        for (pointer, flag) in [
            ("/check/strict", &mut self.policy.strict),
            ("/check/portable", &mut self.selection.portable),
            ("/inlayHints/implicitArguments", &mut self.implicit_argument_hints),
            ("/inlayHints/patternTypes", &mut self.pattern_type_hints),
            ("/codeLens/enable", &mut self.code_lens),
            ("/counterexamples/automatic", &mut self.automatic_counterexamples),
        ] {
            *flag = section.pointer(pointer).and_then(Value::as_bool).unwrap_or(*flag);
        }
        for (pointer, time) in
            [("/search/timeout", &mut self.search_time), ("/counterexamples/timeout", &mut self.counterexample_time)]
        {
            let seconds = section.pointer(pointer).and_then(Value::as_f64).filter(|&seconds| seconds > 0.0);
            *time = seconds.map_or(*time, |seconds| Duration::from_secs_f64(seconds.min(LONGEST_SEARCH)));
        }
        for (pointer, list) in [("/check/warn", &mut self.policy.warn), ("/check/allow", &mut self.selection.allow)] {
            if let Some(codes) = section.pointer(pointer).and_then(Value::as_array) {
                *list = codes.iter().filter_map(Value::as_str).map(str::to_owned).collect();
            }
        }
    }
}
