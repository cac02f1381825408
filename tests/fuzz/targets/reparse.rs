//! After any series of edits, parsing again only what changed gives what parsing it all gives.

#![no_main]

use std::hash::{DefaultHasher, Hash, Hasher};

use beluga_fuzz::{edit, mutate, on_large_stack};

/// Types or deletes one character, which can join or part tokens and comments.
fn keystroke(text: &str, random: &mut fastrand::Rng) -> Option<String> {
    let (at, old) = random.choice(text.char_indices().collect::<Vec<_>>())?;
    let typed = random.choice(" \n%{}[]()|;.:/#$-=>xX_⊢".chars().collect::<Vec<_>>())?.to_string();
    let (piece, skipped) = if random.bool() { (typed.as_str(), 0) } else { ("", old.len_utf8()) };
    Some([&text[..at], piece, &text[at + skipped..]].concat())
}

libfuzzer_sys::fuzz_mutator!(|data: &mut [u8], size: usize, max: usize, seed: u32| {
    mutate(data, size, max, seed, 32)
});

libfuzzer_sys::fuzz_target!(|data: &[u8]| {
    // The edits follow from the input, so that a saved input fails again.
    let mut hasher = DefaultHasher::new();
    data.hash(&mut hasher);
    let mut random = fastrand::Rng::with_seed(hasher.finish());
    let mut text = String::from_utf8_lossy(data).into_owned();
    on_large_stack(|| {
        let mut parsed = beluga_syntax::parse(&text);
        for _ in 0..4 {
            let edited = if random.bool() { edit(&text, &mut random) } else { keystroke(&text, &mut random) };
            let Some(edited) = edited else { return };
            let (reparsed, whole) = (parsed.clone().reparse(&text, &edited), beluga_syntax::parse(&edited));
            assert!(reparsed.syntax().green() == whole.syntax().green(), "from\n{text}\nto\n{edited}");
            assert_eq!(reparsed.errors(), whole.errors(), "from\n{text}\nto\n{edited}");
            // Only a text without errors is parsed in part.
            if whole.errors().is_empty() {
                (text, parsed) = (edited, reparsed);
            }
        }
    });
});
