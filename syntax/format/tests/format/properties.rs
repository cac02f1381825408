//! The repository's Beluga files, with random blanks, comments, slips and settings.
//!
//! `FORMAT_SEEDS=N` tries more seeds than the usual ones.

use beluga_format::{Settings, Symbols, apply, convert, format, format_fragment, format_range, then_format};
use beluga_syntax::SyntaxKind::{self, *};
use beluga_syntax::{TextRange, parse, tokenize};
use fastrand::Rng;

use crate::{files, formatted, on_large_stack, settings};

const BLANKS: [&str; 6] = [" ", " ", "\n", "\n     ", "\t ", "\n\n\n\n"];
const COMMENTS: [&str; 6] =
    [" % end  \n", "\n% own\n", " %{ in }% ", "\n  %{{ tall\n }}%\n", " % a\n\n   % b\n ", "\n%{ lead }% "];

/// Runs a check on some neighbouring declarations for each seed.
fn for_seeds(check: fn(&mut Rng, &str, Settings)) {
    on_large_stack(move || {
        let paths = ["syntax", "tests/harmony", "tests/checker"].map(files).concat();
        let texts = paths.iter().map(|path| std::fs::read_to_string(path).unwrap());
        let mut texts: Vec<_> = texts.filter(|text| parse(text).errors().is_empty()).collect();
        texts.retain(|text| !text.contains("fmt:"));
        for seed in 0..std::env::var("FORMAT_SEEDS").map_or(1_000, |count| count.parse().unwrap()) {
            let random = &mut Rng::with_seed(seed);
            // The first files are the parser's sample and the pairs, which have the rarer constructs.
            let count = if random.bool() { 16 } else { texts.len() };
            let items: Vec<_> = parse(&texts[random.usize(..count)]).syntax().children().collect();
            let items = items.iter().skip(random.usize(..items.len().max(1))).take(3);
            let text = scrambled(random, &items.map(|item| format!("{item}\n")).collect::<String>());
            let settings = settings(random.usize(20..120), random.usize(1..=4));
            if std::panic::catch_unwind(|| check(&mut random.clone(), &text, settings)).is_err() {
                panic!("seed {seed}, with {settings:?}, fails on\n{text}");
            }
        }
    });
}

fn scrambled(random: &mut Rng, text: &str) -> String {
    let (rarity, joins_lines) = (random.usize(2..60), random.bool());
    let (mut result, mut previous) = (String::new(), Whitespace);
    for token in tokenize(text) {
        // A dot that touches the next name makes a path of it.
        let is_free = token.kind == Whitespace || !matches!(previous, Dot | LineComment);
        if token.kind == Whitespace && joins_lines && previous != LineComment {
            result.push(' ');
        } else {
            if is_free && previous != LineComment && random.usize(..rarity) == 0 {
                result += if random.usize(..4) == 0 { COMMENTS } else { BLANKS }[random.usize(..6)];
            }
            result += &text[token.range];
        }
        previous = token.kind;
    }
    result
}

/// The nodes and tokens in order, with the text of each token and comment.
fn reading(text: &str) -> Vec<(SyntaxKind, String)> {
    let elements = parse(text).syntax().descendants_with_tokens().filter(|element| element.kind() != Whitespace);
    elements.map(|it| (it.kind(), it.as_token().map_or("", |token| token.text().trim_end()).to_owned())).collect()
}

fn some_tokens(random: &mut Rng, text: &str, most: usize) -> TextRange {
    let tokens = tokenize(text);
    let first = random.usize(..tokens.len().max(1));
    let last = (first + random.usize(..most)).min(tokens.len().saturating_sub(1));
    tokens.get(first).map_or_else(TextRange::default, |token| token.range.cover(tokens[last].range))
}

#[test]
fn formatting_keeps_the_tree_and_is_idempotent() {
    for_seeds(|_, text, settings| {
        let output = formatted(text, settings);
        assert!(reading(&output) == reading(text), "it reads otherwise as\n{output}");
        let again = formatted(&output, settings);
        assert!(again == output, "it gives\n{output}\nand then\n{again}");
        assert!(!output.contains(" \n") && !output.contains('\t'), "stray blanks in\n{output}");
    });
}

#[test]
fn the_layout_does_not_depend_on_the_length_of_blanks() {
    for_seeds(|random, text, settings| {
        let tokens = tokenize(text);
        let stretch = |(index, token): (usize, &beluga_syntax::Token)| {
            // The column of a comment can matter, and so can all blanks before it on its line.
            let has_comment = text[token.range.end().into()..].lines().next().is_some_and(|rest| rest.contains('%'));
            let is_free = token.kind == Whitespace && !has_comment && index + 1 < tokens.len();
            [&text[token.range], &"   "[..if is_free { random.usize(..4) } else { 0 }]].concat()
        };
        let stretched: String = tokens.iter().enumerate().map(stretch).collect();
        assert_eq!(formatted(&stretched, settings), formatted(text, settings));
    });
}

#[test]
fn a_slip_loses_nothing() {
    for_seeds(|random, text, settings| {
        let text = apply(text, &[(some_tokens(random, text, 3), String::new())]);
        let output = formatted(&text, settings);
        assert_eq!(output.split_whitespace().collect::<String>(), text.split_whitespace().collect::<String>());
        let again = formatted(&output, settings);
        assert!(again == output, "after the slip it gives\n{output}\nand then\n{again}");
        let errors = |text: &str| format(text, settings).unwrap().errors.len();
        assert_eq!(errors(&output), errors(&text));
    });
}

#[test]
fn a_range_or_a_fragment_changes_only_its_own_blanks() {
    for_seeds(|random, text, settings| {
        let range = some_tokens(random, text, 60);
        let start = text[..range.start().into()].rfind('\n').map_or(0, |at| at + 1);
        let end = text[range.end().into()..].find('\n').map_or(text.len(), |at| usize::from(range.end()) + at);
        let output = apply(text, &format_range(text, range, settings).unwrap().edits);
        assert!(
            output.starts_with(&text[..start]) && output.trim_end().ends_with(text[end..].trim_end()),
            "{range:?}\n{output}"
        );
        assert!(reading(&output) == reading(text), "{range:?} gives\n{output}");

        let holed = apply(text, &[(range, "?".to_owned())]);
        let hole = TextRange::at(range.start(), 1.into());
        let filled = apply(&holed, &[(hole, format_fragment(&holed, hole, &text[range], settings))]);
        assert!(reading(&filled) == reading(text), "the fragment {range:?} gives\n{filled}");
        let edits = then_format(&holed, &[(hole, text[range].to_owned())], settings);
        assert_eq!(apply(&holed, &edits), formatted(text, settings));
    });
}

#[test]
fn respelling_there_and_back_gives_the_same_text() {
    for_seeds(|_, text, settings| {
        let respelt = |text: &str, symbols| apply(text, &convert(text, symbols).unwrap());
        let ascii = respelt(text, Symbols::Ascii);
        let back = respelt(&respelt(&ascii, Symbols::Unicode), Symbols::Ascii);
        assert_eq!(formatted(&back, settings), formatted(&ascii, settings));
    });
}
