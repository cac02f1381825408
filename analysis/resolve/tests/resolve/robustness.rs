//! Damaged and extreme input.

use beluga_resolve::{Hir, index};
use beluga_syntax::{NESTING_LIMIT, tokenize};

use crate::{PRELUDE, Project, SAMPLE, range};

/// The codes of all errors. A part that holds an error, or an `Error` node, must be marked as faulty.
#[track_caller]
fn codes(files: &[&str]) -> Vec<&'static str> {
    let project = Project::new(files);
    let (text, parsed) = (files[files.len() - 1], &project.parses[files.len() - 1]);
    assert_eq!(parsed.syntax().to_string(), text);
    let mut codes: Vec<_> = parsed.errors().iter().map(|error| error.code).collect();
    let mut any_faulty = false;
    for part in project.parts() {
        let lowered = project.lower(&part);
        index(&part.1.green, project.scopes.info(part.0).unwrap(), &project.scopes.at(part.0));
        assert!(lowered.diagnostics.iter().all(|diagnostic| text.get(range(&part.1, diagnostic.span)).is_some()));
        codes.extend(lowered.diagnostics.iter().map(|diagnostic| diagnostic.code));
        let faulty = match &lowered.hir {
            Hir::Signature(part) => part.faulty,
            Hir::Body(part) => part.faulty,
            Hir::None => continue,
        };
        assert!(faulty || !format!("{lowered:?}").contains("Error"), "{lowered:?}\n{text}");
        any_faulty |= faulty;
    }
    assert!(!any_faulty || !codes.is_empty(), "a part is faulty, but nothing is reported in\n{text}");
    codes
}

#[test]
fn seeded_truncations_and_token_edits_are_survived() {
    assert_eq!(codes(&[SAMPLE]), [""; 0]);
    let tokens = tokenize(SAMPLE).into_iter().filter(|token| !token.kind.is_trivia());
    let ranges: Vec<std::ops::Range<usize>> = tokens.map(|token| token.range.into()).collect();
    let mut random = fastrand::Rng::with_seed(1);
    let mut pick = || ranges[random.usize(..ranges.len())].clone();
    for round in 0..2_000 {
        let (mut text, at, other) = (SAMPLE.to_owned(), pick(), pick());
        match round % 5 {
            0 => text.truncate(at.end),
            1 => text.replace_range(at, ""),
            2 => text.replace_range(at, &SAMPLE[other]),
            3 => text.insert_str(at.start, &format!("{} ", &SAMPLE[other])),
            _ => text.replace_range(at.start.min(other.start)..at.end.max(other.end), &SAMPLE[pick()]),
        }
        codes(&[&text]);
    }
}

#[test]
fn a_broken_pattern_silences_the_names_that_it_may_have_bound() {
    let codes_of = |pattern| codes(&[PRELUDE, &format!("rec f : Wrap = fun {pattern} => [|- add K L]\n| x => lost;")]);
    assert_eq!(codes_of("[g add K L]"), ["syntax/wrong-sort", "scope/unbound-name"]);
    assert_eq!(codes_of("[g |- add K ..] L]"), ["syntax/unexpected-token", "scope/unbound-name"]);
}

#[test]
fn chains_of_operators_are_limited() {
    let chains =
        [("--infix add 1 left.", "o add ", ""), ("--infix add 1 right.", "o add ", ""), ("--postfix up.", "", " up")];
    let run = move || {
        for (pragma, before, after) in chains {
            for (length, expected) in [(NESTING_LIMIT - 10, &[][..]), (10 * NESTING_LIMIT, &["limit/nesting"])] {
                let source = format!("{pragma} let v = [|- {}o{}];", before.repeat(length), after.repeat(length));
                assert_eq!(codes(&[PRELUDE, &source]), expected);
            }
        }
        let lets = format!("rec f : Wrap = {}f;", "let (x, [|- K]) = f in ".repeat(NESTING_LIMIT - 10));
        assert_eq!(codes(&[PRELUDE, &lets]), [""; 0]);
    };
    std::thread::Builder::new().stack_size(256 << 20).spawn(run).unwrap().join().unwrap();
}
