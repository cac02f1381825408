//! What the fuzz targets share: a mutator that works on tokens, and a large stack.

use std::ops::Range;

use beluga_syntax::{SyntaxKind, TextRange, Token, tokenize};
use fastrand::Rng;

/// Pieces of Beluga to insert, separated by two spaces or by lines.
const DICTIONARY: &str = include_str!("../dictionary.txt");

pub fn on_large_stack<T: Send>(work: impl FnOnce() -> T + Send) -> T {
    std::thread::scope(|scope| beluga_analysis::worker().spawn_scoped(scope, work).unwrap().join().unwrap())
}

/// Whether a range lies within the text, between characters.
pub fn is_placed(range: TextRange, text: &str) -> bool {
    text.get(Range::<usize>::from(range)).is_some()
}

/// The token at `index` or, if it opens a bracket, everything up to the closing one.
fn phrase(tokens: &[Token], index: usize) -> Range<usize> {
    use SyntaxKind::*;
    let mut depth = 0;
    let last = tokens[index..].iter().find(|token| {
        match token.kind {
            LeftParen | LeftBracket | LeftBrace | HashParen | HashBracket | DollarParen | DollarBracket => depth += 1,
            RightParen | RightBracket | RightBrace => depth -= 1,
            _ => {}
        }
        depth <= 0
    });
    tokens[index].range.cover(last.unwrap_or(&tokens[index]).range).into()
}

/// Most of these edits keep the syntax right, so that the text reaches the checker.
pub fn edit(text: &str, random: &mut Rng) -> Option<String> {
    let tokens: Vec<_> = tokenize(text).into_iter().filter(|token| !token.kind.is_trivia()).collect();
    let index = random.choice(0..tokens.len())?;
    let target = phrase(&tokens, index);
    let is_atom = |kind: SyntaxKind| kind.is_name() || kind == SyntaxKind::LeftParen;
    let kind = tokens[index].kind;
    let reach = if random.bool() { 40 } else { tokens.len() };
    let nearby = index.saturating_sub(reach)..tokens.len().min(index + reach);
    let alike = nearby.filter(|&other| tokens[other].kind == kind || is_atom(kind) && is_atom(tokens[other].kind));
    let other = phrase(&tokens, random.choice(alike.collect::<Vec<_>>())?);
    let word = random.choice(DICTIONARY.lines().flat_map(|line| line.split("  ")).collect::<Vec<_>>())?;
    let (old, new) = (&text[target.clone()], &text[other.clone()]);
    let splice = |range: Range<usize>, piece: &str| [&text[..range.start], piece, &text[range.end..]].concat();
    let between = target.start.min(other.start)..target.start.max(other.start);
    Some(match random.u8(..16) {
        0..6 => splice(target, new),
        6 => splice(target, ""),
        7 => splice(target, &format!("{old} {new}")),
        8 => splice(target, &format!("({new} {old})")),
        9 => splice(target, "_"),
        10 => splice(target, word),
        11 => splice(target, &format!("{old}{word} ")),
        12 => splice(target, &format!("{word} {old}")),
        13 | 14 => splice(between, ""),
        _ => splice(between.clone(), &text[between].repeat(2)),
    })
}

/// A custom mutator for libFuzzer. One time in `byte_odds`, it leaves the choice to libFuzzer's own.
pub fn mutate(data: &mut [u8], size: usize, max_size: usize, seed: u32, byte_odds: u8) -> usize {
    let mut random = Rng::with_seed(seed.into());
    let text = str::from_utf8(&data[..size]).ok().filter(|_| random.u8(..byte_odds) != 0);
    match text.and_then(|text| edit(text, &mut random)).filter(|edited| edited.len() <= max_size) {
        Some(edited) => {
            data[..edited.len()].copy_from_slice(edited.as_bytes());
            edited.len()
        }
        None => libfuzzer_sys::fuzzer_mutate(data, size, max_size),
    }
}
