//! What the user has set.

use beluga_analysis::{Policy, Selection};
use serde_json::Value;

#[derive(Clone, Debug, PartialEq)]
pub struct Settings {
    pub policy: Policy,
    pub selection: Selection,
    pub implicit_argument_hints: bool,
    pub pattern_type_hints: bool,
    pub code_lens: bool,
}

impl Default for Settings {
    fn default() -> Settings {
        Settings {
            policy: Policy::default(),
            selection: Selection::default(),
            implicit_argument_hints: true,
            pattern_type_hints: true,
            code_lens: true,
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
        ] {
            *flag = section.pointer(pointer).and_then(Value::as_bool).unwrap_or(*flag);
        }
        for (pointer, list) in [("/check/warn", &mut self.policy.warn), ("/check/allow", &mut self.selection.allow)] {
            if let Some(codes) = section.pointer(pointer).and_then(Value::as_array) {
                *list = codes.iter().filter_map(Value::as_str).map(str::to_owned).collect();
            }
        }
    }
}
