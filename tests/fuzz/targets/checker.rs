//! Any text is checked without a panic, an `internal/` diagnostic or a hang.

#![no_main]

use std::path::{Path, PathBuf};
use std::sync::Arc;

use beluga_analysis::{Contents, FileSystem, Host, Policy, Text};
use beluga_fuzz::{is_placed, mutate, on_large_stack};
use libfuzzer_sys::Corpus;

struct OneFile(Arc<Text>);

impl FileSystem for OneFile {
    fn identify(&mut self, path: &Path) -> PathBuf {
        path.into()
    }

    fn read(&mut self, _: &Path) -> Contents {
        Ok(self.0.clone())
    }
}

fn check(source: &str) -> Corpus {
    let (mut host, path, text) = (Host::default(), PathBuf::from("input.bel"), Arc::new(Text::new(source)));
    let project = host.set_project(&path, std::slice::from_ref(&path), &mut OneFile(text.clone()));
    let analysis = host.snapshot();
    let unit = analysis.units(project)[0];
    // `Analysis::check` would start threads, which makes coverage depend on their timing.
    analysis.prepare(unit);
    let diagnostics = analysis.diagnostics(unit, &Policy::default());
    for diagnostic in &diagnostics {
        assert!(diagnostic.group() != "internal" && is_placed(diagnostic.range, text.as_str()), "{diagnostic:?}");
    }
    analysis.functions(unit);
    // Inputs that reach a limit are slow, and their offspring would take all the time.
    if diagnostics.iter().any(|diagnostic| diagnostic.group() == "limit") { Corpus::Reject } else { Corpus::Keep }
}

libfuzzer_sys::fuzz_mutator!(|data: &mut [u8], size: usize, max: usize, seed: u32| {
    mutate(data, size, max, seed, 32)
});

libfuzzer_sys::fuzz_target!(|data: &[u8]| -> Corpus { on_large_stack(|| check(&String::from_utf8_lossy(data))) });
