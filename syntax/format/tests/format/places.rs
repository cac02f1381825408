//! Ranges and generated text. The range is between `«` and `»`.

use beluga_format::{apply, format_fragment, format_range, then_format};
use beluga_syntax::{TextRange, TextSize};

use crate::settings;

fn marked(text: &str) -> (String, TextRange) {
    let (before, rest) = text.split_once('«').unwrap();
    let (within, after) = rest.split_once('»').unwrap();
    ([before, within, after].concat(), TextRange::at(TextSize::of(before), TextSize::of(within)))
}

#[test]
fn a_range_is_formatted_by_whole_lines_among_its_neighbours() {
    for (input, output) in [
        ("a:t.\n\n   b:«»t.\n\nc:t.", "a:t.\n\nb : t.\n\nc:t."),
        ("«a:t.\n»\nb:t.", "a : t.\n\nb:t."),
        ("«a:t.\n\n\n\n\nb:t.»", "a : t.\n\n\nb : t.\n"),
        (
            "rec f:t =\n   fn x ⇒ case x of\n   | a  ⇒ x\n«| b  ⇒\nlet y = x in let z = y in z»\n   | c  ⇒ x;",
            "rec f:t =\n   fn x ⇒ case x of\n   | a  ⇒ x\n   | b ⇒\n     let y = x in\n     let z = y in\n     z\n   | c  ⇒ x;",
        ),
        ("rec f:t = «fn  x ⇒» ;\n", "rec f:t = fn  x ⇒ ;\n"),
    ] {
        let (text, range) = marked(input);
        assert_eq!(apply(&text, &format_range(&text, range, settings(40, 2)).unwrap().edits), output);
    }
}

#[test]
fn a_fragment_is_laid_out_for_its_place() {
    let lets = "let a = b in let c = d in e";
    for (input, fragment, output) in [
        ("rec f:t =\n      «?»  ;", lets, "let a = b in\n      let c = d in\n      e"),
        ("rec f:t = case x of\n| p ⇒« ?»;", &format!(" {lets}"), "\n  let a = b in\n  let c = d in\n  e"),
        ("rec f:t = case x of\r\n   | p ⇒ y«»;", "\n| q  ⇒ ? | r ⇒ ?", "\r\n   | q ⇒ ?\r\n   | r ⇒ ?"),
        (
            "rec f:t =\n  [g ⊢ c «?»];",
            "(first_argument (\\x.x) second_argument)",
            "(first_argument (\\x. x)\n    second_argument)",
        ),
        (
            "proof p:t =\nintros\n{ | x : t\n; «?»\n};",
            "unbox x as X; split x as case a: { | ; solve y }",
            "unbox x as X;\n  split x as\n  case a: { | ; solve y }",
        ),
        // The file's habits: its indentation, and its blanks in boxes.
        (
            "rec g:t = case x of\n    | p ⇒\n       [x : a ⊢ x] [⊢ c];\nrec f:t = «?»;",
            "case x of | p ⇒\n[y:a ⊢ y] | q ⇒ [ ⊢ c]",
            "case x of\n    | p ⇒\n       [y : a ⊢ y]\n    | q ⇒ [⊢ c]",
        ),
        (
            "rec f:t =\n\tcase x of\n\t| p ⇒ «?»;",
            "(case y of | a ⇒ ? | b ⇒ ?)",
            "(case y of\n\t\t| a ⇒ ?\n\t\t| b ⇒ ?)",
        ),
        ("rec f : = \n  «?»;", lets, "let a = b in\n  let c = d in\n  e"),
    ] {
        let (text, range) = marked(input);
        assert_eq!(format_fragment(&text, range, fragment, settings(40, 2)), output, "in {input:?}");
    }
}

#[test]
fn edits_can_take_in_the_formatting_that_they_call_for() {
    let (text, range) = marked("rec f : t = fn x ⇒ «?»;\n");
    let edits = then_format(&text, &[(range, "case x of | a ⇒ ? | b ⇒ ?".to_owned())], settings(40, 2));
    assert_eq!(apply(&text, &edits), "rec f : t =\nfn x ⇒ case x of\n| a ⇒ ?\n| b ⇒ ?\n;\n");
    assert_eq!(edits.len(), 2);
}
