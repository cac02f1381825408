//! What the user has set, and what the client can do.

use beluga_analysis::Policy;
use serde_json::Value;

#[derive(Clone, Debug, PartialEq)]
pub struct Settings {
    pub policy: Policy,
    pub implicit_argument_hints: bool,
    pub pattern_type_hints: bool,
    pub code_lens: bool,
}

impl Default for Settings {
    fn default() -> Settings {
        Settings { policy: Policy::default(), implicit_argument_hints: true, pattern_type_hints: true, code_lens: true }
    }
}

impl Settings {
    /// Reads the section `beluga`, wrapped or bare. A value that is absent or of the wrong type stays as it was.
    pub fn update(&mut self, settings: &Value) {
        let section = settings.get("beluga").unwrap_or(settings);
        for (pointer, flag) in [
            ("/check/strict", &mut self.policy.strict),
            ("/inlayHints/implicitArguments", &mut self.implicit_argument_hints),
            ("/inlayHints/patternTypes", &mut self.pattern_type_hints),
            ("/codeLens/enable", &mut self.code_lens),
        ] {
            *flag = section.pointer(pointer).and_then(Value::as_bool).unwrap_or(*flag);
        }
        if let Some(codes) = section.pointer("/check/warn").and_then(Value::as_array) {
            self.policy.warn = codes.iter().filter_map(Value::as_str).map(str::to_owned).collect();
        }
    }
}
