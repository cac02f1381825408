//! Seeded random edits of the project's own inputs.

use std::path::Path;

use beluga_syntax::{Token, tokenize};
use fastrand::Rng;

use super::{Fixture, PARITY, TREES};
use crate::Diagnostic;

const SCOPES: &str = "
module Sums = struct
  LF sum : type = | zero : sum | plus : sum → sum → sum;
  --infix plus 5 left.
  --name sum S.
end
--open Sums.
unit : sum → type.
left : unit (zero plus S).
schema sums = sum;
--not
rec wrong : [ ⊢ sum] = [ ⊢ left];
rec first : (g : sums) [g ⊢ sum] → [g ⊢ sum] = / trust / fn s ⇒ case s of [g ⊢ A plus B] ⇒ [g ⊢ A] | other ⇒ ?rest;
let chosen = [ ⊢ zero plus zero];
";

/// Deletes, repeats, replaces or moves a token or a line.
fn mutate(text: &str, random: &mut Rng) -> String {
    let tokens: Vec<Token> = tokenize(text).into_iter().filter(|token| !token.kind.is_trivia()).collect();
    let (Some(target), Some(other)) = (random.choice(&tokens), random.choice(&tokens)) else { return text.to_owned() };
    let splice = |new: &str| [&text[..target.range.start().into()], new, &text[target.range.end().into()..]].concat();
    let mut lines: Vec<_> = text.lines().collect();
    let (line, place) = (random.usize(..lines.len()), random.usize(..lines.len()));
    match random.u8(..8) {
        0 => return splice(""),
        1 => return splice("?"),
        2 => return splice(&format!("{} {}", &text[other.range], &text[target.range])),
        3 | 4 => {
            let alike = tokens.iter().filter(|token| token.kind == target.kind).collect::<Vec<_>>();
            return splice(&text[alike[random.usize(..alike.len())].range]);
        }
        5 => _ = lines.remove(line),
        6 => lines.insert(place, lines[line]),
        _ => lines.swap(line, place),
    }
    lines.join("\n")
}

#[test]
fn any_sequence_of_edits_gives_the_result_of_a_fresh_check() {
    let original = [TREES[0], SCOPES, TREES[1], PARITY, TREES[2]];
    let results = |fixture: &mut Fixture| {
        let functions = fixture.ask(|analysis, project| {
            analysis.units(project).iter().map(|&unit| analysis.functions(unit)).collect::<Vec<_>>()
        });
        (fixture.diagnostics(), functions)
    };
    for seed in 0..8 {
        let (mut random, mut fixture) = (Rng::with_seed(seed), Fixture::new(&original));
        for step in 0..60 {
            let file = random.usize(..original.len());
            let text = &mut fixture.texts.0[file];
            *text = if random.u8(..3) == 0 { original[file].to_owned() } else { mutate(text, &mut random) };
            let fresh = results(&mut Fixture::new(&fixture.texts.0));
            assert_eq!(results(&mut fixture), fresh, "seed {seed}, step {step}: {}", fixture.texts.0.concat());
        }
    }
}

/// The source files under a folder, by name.
fn sources(folder: &Path, found: &mut Vec<String>) {
    let mut paths: Vec<_> = folder.read_dir().unwrap().map(|entry| entry.unwrap().path()).collect();
    paths.sort();
    for path in paths {
        if path.is_dir() {
            sources(&path, found);
        } else if path.extension().is_some_and(|extension| extension == "bel") {
            found.extend(std::fs::read_to_string(path));
        }
    }
}

#[test]
fn truncations_and_token_edits_cause_no_internal_error() {
    let mut inputs = vec![TREES.concat(), PARITY.to_owned(), SCOPES.to_owned()];
    sources(&Path::new(env!("CARGO_MANIFEST_DIR")).join("../tests"), &mut inputs);
    let mut fixture = Fixture::new(&[""]);
    let rounds = (3_000 / inputs.len()).clamp(4, 200);
    for input in &inputs {
        let mut random = Rng::with_seed(input.len() as u64);
        let boundaries: Vec<_> = input.char_indices().map(|(at, _)| at).collect();
        for round in 0..rounds {
            let cut = random.choice(&boundaries).filter(|_| round % 4 == 0);
            let text = cut.map_or_else(|| mutate(input, &mut random), |&cut| input[..cut].to_owned());
            fixture.texts.0[0] = text.clone();
            for diagnostic @ Diagnostic { range, .. } in fixture.diagnostics() {
                let placed = text.get(std::ops::Range::<usize>::from(range)).is_some();
                assert!(placed && diagnostic.group() != "internal", "{diagnostic:?} in\n{text}");
            }
        }
    }
}
