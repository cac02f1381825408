//! Any text parses without a panic, to a tree that gives the text back.

#![no_main]

use beluga_fuzz::{is_placed, mutate, on_large_stack};

libfuzzer_sys::fuzz_mutator!(|data: &mut [u8], size: usize, max: usize, seed: u32| {
    mutate(data, size, max, seed, 2)
});

libfuzzer_sys::fuzz_target!(|data: &[u8]| {
    let text = String::from_utf8_lossy(data);
    on_large_stack(|| {
        let parsed = beluga_syntax::parse(&text);
        assert_eq!(parsed.syntax().to_string(), text);
        for error in parsed.errors() {
            let related = error.related.as_ref().map(|(range, _)| *range);
            assert!(related.into_iter().chain([error.range]).all(|range| is_placed(range, &text)), "{error:?}");
        }
    });
});
