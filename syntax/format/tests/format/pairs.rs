//! Each `NAME.bel` in `pairs/` must give `NAME.out.bel` at a width of 60, and that must stay as it is.

use std::fs::read_to_string;

use beluga_format::{Settings, Symbols, apply, convert, format, is_formatted};

use crate::{files, formatted, on_large_stack, settings};

#[test]
fn each_input_gives_its_output() {
    let mut inputs = files("syntax/format/tests/format/pairs");
    inputs.retain(|path| !path.to_string_lossy().ends_with(".out.bel"));
    assert!(!inputs.is_empty());
    for input in inputs {
        let output = formatted(&read_to_string(&input).unwrap(), settings(60, 2));
        let expected = read_to_string(input.with_extension("out.bel")).unwrap_or_default();
        assert!(output == expected, "{} gives\n{output}", input.display());
        assert_eq!(formatted(&output, settings(60, 2)), output);
    }
}

#[test]
fn the_example_of_the_manual_is_formatted() {
    let manual = include_str!("../../../../docs/formatting.md");
    let example = manual.split("```").find_map(|block| block.strip_prefix("beluga\n")).unwrap();
    assert!(is_formatted(example, Settings::default()), "{}", formatted(example, Settings::default()));
}

#[test]
fn the_ends_of_a_file_and_of_its_lines_are_handled() {
    for (input, output) in [
        ("", ""),
        (" \n\n", ""),
        ("\n\n  o:type.  \n\n\n", "o : type.\n"),
        ("% only  ", "% only\n"),
        ("\u{feff}o:type.", "\u{feff}o : type.\n"),
        ("o:type.\r\np:type. q:type.\nr:type.", "o : type.\r\np : type.\r\nq : type.\nr : type.\r\n"),
        ("o:type.\n%{ open  \n", "o : type.\n%{ open  \n"),
        ("let x = [⊢ < -a; b- >];", "let x = [ ⊢ < -a; b->];\n"),
    ] {
        assert_eq!(formatted(input, Settings::default()), output);
    }
}

#[test]
fn each_declaration_with_an_error_is_reported_once() {
    let text = "o:type.\nrec f : = ) ;\nmodule M = struct let x = ; p:type. end\n% fmt: skip\nq:type.\n";
    let errors = format(text, Settings::default()).unwrap().errors;
    let lines: Vec<_> = errors.iter().map(|error| text[..error.range.start().into()].lines().count()).collect();
    assert_eq!(lines, [2, 3]);
}

#[test]
fn symbols_are_respelt_without_joining_names() {
    let ascii = "c : (a)->b ->(a<-b). % ->\nrec f : $[g|-#h] = fn x =>y;\n% fmt: skip\nd : a -> b.\nlet = -> ;";
    let unicode = "c : (a)→ b →(a ← b). % ->\nrec f : $[g⊢#h] = fn x ⇒ y;\n% fmt: skip\nd : a -> b.\nlet = -> ;";
    assert_eq!(apply(ascii, &convert(ascii, Symbols::Unicode).unwrap()), unicode);
    let back = apply(unicode, &convert(unicode, Symbols::Ascii).unwrap());
    assert_eq!(back.replace(' ', ""), ascii.replace(' ', ""));
}

#[test]
fn exists_is_respelt_only_as_a_quantifier() {
    let (ascii, unicode) = ("rec exists : T ->exists{g:s} exists [g] = ∃;", "rec exists : T → ∃{g:s} exists [g] = ∃;");
    assert_eq!(apply(ascii, &convert(ascii, Symbols::Unicode).unwrap()), unicode);
    assert_eq!(apply(unicode, &convert(unicode, Symbols::Ascii).unwrap()), ascii.replace("->", "-> "));
}

#[test]
fn the_deepest_nesting_is_formatted() {
    on_large_stack(|| {
        let numeral = format!("let n = [⊢ {}z{}];", "s (".repeat(2_000), ")".repeat(2_000));
        let lets = format!("rec f : t = {}x;", "let x = x in ".repeat(4_000));
        for (text, most_lines) in [(numeral, 2_000), (lets, 4_002)] {
            let output = formatted(&text, Settings::default());
            assert!((2..=most_lines).contains(&output.lines().count()));
            assert_eq!(formatted(&output, Settings::default()), output);
        }
    });
}
