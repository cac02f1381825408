//! Damaged and extreme input.

use beluga_syntax::ast::{self, AstNode};
use beluga_syntax::{NESTING_LIMIT, Parse, parse, tokenize};

use crate::SAMPLE;

#[track_caller]
fn parse_losslessly(source: &str) -> Parse {
    let parsed = parse(source);
    assert_eq!(parsed.syntax().to_string(), source);
    assert!(parsed.errors().iter().all(|error| source.get(std::ops::Range::<usize>::from(error.range)).is_some()));
    parsed
}

fn on_large_stack(run: impl FnOnce() + Send + 'static) {
    std::thread::Builder::new().stack_size(256 << 20).spawn(run).unwrap().join().unwrap();
}

#[test]
fn a_premise_that_is_no_type_ends_the_list() {
    for premise in ["<", "<a>", "#(", "$("] {
        assert!(!parse_losslessly(&format!("proof p : t = suffices by f toshow {premise};")).errors().is_empty());
    }
}

#[test]
fn every_truncation_is_lossless() {
    for (offset, _) in SAMPLE.char_indices() {
        parse_losslessly(&SAMPLE[..offset]);
        parse_losslessly(&SAMPLE[offset..]);
    }
}

#[test]
fn deleting_a_token_harms_no_other_declaration() {
    let items: Vec<_> = parse(SAMPLE).file().items().collect();
    for (position, item) in items.iter().enumerate().filter(|(_, item)| !matches!(item, ast::Item::Module(_))) {
        let tokens = tokenize(SAMPLE).into_iter().filter(|token| item.range().contains_range(token.range));
        for token in tokens.filter(|token| !token.kind.is_trivia()) {
            let mut source = SAMPLE.to_owned();
            source.replace_range(std::ops::Range::<usize>::from(token.range), &" ".repeat(token.range.len().into()));
            let parsed = parse_losslessly(&source);
            let strays: Vec<_> =
                parsed.errors().iter().filter(|error| !item.range().contains_range(error.range)).collect();
            assert!(strays.is_empty(), "{strays:?} in\n{source}");
            let ranges: Vec<_> = parsed.file().items().map(|item| item.range()).collect();
            let mut others = items.iter().enumerate().filter(|&(other, _)| other != position);
            assert!(others.all(|(_, other)| ranges.contains(&other.range())), "{source}");
        }
    }
}

#[test]
fn chains_within_chains_add_up() {
    on_large_stack(|| {
        for (before, link, after) in [("c : ", " <- a", "."), ("let v = ", " : T", ";"), ("let v = [|- ", "[..]", "];")]
        {
            let layer = link.repeat(NESTING_LIMIT / 4) + ")";
            let parsed = parse_losslessly(&[before, "(((((a", &layer.repeat(5), after].concat());
            assert_eq!(parsed.errors().iter().map(|error| error.code).collect::<Vec<_>>(), ["limit/nesting"]);
        }
    });
}

#[test]
fn nesting_is_limited_for_one_declaration_at_a_time() {
    let shapes = [
        ("c : ", "(", "a", ")", "."),
        ("c : ", "a -> ", "a", "", "."),
        ("c : ", "", "a", " <- a", "."),
        ("c : ", "{x:a} ", "a", "", "."),
        ("LF a : type = c : a ", "\\x. ", "x", "", " | d : a;"),
        ("let v = [|- ", "M[", "x", "]", "];"),
        ("let v = [|- ", "<x; ", "x", ">", "];"),
        ("let v = [|- ", "", "M", "[..]", "];"),
        ("schema s = ", "block ", "a", "", ";"),
        ("rec f : ", "(g:s) ", "T", "", " = x;"),
        ("rec f : T = ", "let x = y in\n", "x", "", ";"),
        ("rec f : T = ", "case x of y => ", "x", "", ";"),
        ("rec f : T = fn ", "x, ", "x => x", "", ";"),
        ("rec f : T = ", "", "x", " : T", ";"),
        ("rec f : T = fun ", "(", "x", ")", " => x;"),
        ("rec f : T = / total ", "{", "1", "}", " / x;"),
        ("proof p : T = ", "by x as y; ", "?", "", ";"),
        ("proof p : T = ", "intros { | ; ", "?", "}", ";"),
        ("", "module M = struct ", "", "end ", ""),
    ];
    on_large_stack(move || {
        for (before, open, middle, close, after) in shapes {
            for (depth, expected) in [(NESTING_LIMIT - 10, &[][..]), (4 * NESTING_LIMIT, &["limit/nesting"])] {
                let source = [before, &open.repeat(depth), middle, &close.repeat(depth), after, "\nlast : a."].concat();
                let parsed = parse_losslessly(&source);
                let codes: Vec<_> = parsed.errors().iter().map(|error| error.code).collect();
                assert_eq!(codes, expected, "{before}{open}{middle}{close}");
                assert_eq!(parsed.file().items().last().unwrap().syntax().to_string(), "last : a.");
            }
        }
    });
}
