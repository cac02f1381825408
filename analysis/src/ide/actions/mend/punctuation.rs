//! Text that does not parse: one token is missing, mistaken for another, misspelt, glued to a name, or spare.

use beluga_syntax::SyntaxKind::{self, *};

use super::Proposal;
use super::site::{Site, brief};

/// Tokens that come in pairs.
const PAIRS: [(&[SyntaxKind], SyntaxKind); 6] = [
    (&[LeftBracket, HashBracket, DollarBracket], RightBracket),
    (&[LeftParen, HashParen, DollarParen], RightParen),
    (&[LeftBrace], RightBrace),
    (&[CaseKeyword], OfKeyword),
    (&[LetKeyword], InKeyword),
    (&[LeftAngle], RightAngle),
];
const SEPARATORS: [&str; 18] =
    [";", ".", "⇒", "=", ":", "|", "⊢", "in", "of", "/", ",", "→", "::", "fn", "mlam", "rec", "LF", "total"];
const KEYWORDS: [&str; 20] = [
    "case",
    "of",
    "let",
    "in",
    "fn",
    "mlam",
    "fun",
    "impossible",
    "rec",
    "and",
    "total",
    "trust",
    "LF",
    "inductive",
    "stratified",
    "coinductive",
    "schema",
    "block",
    "some",
    "typedef",
];
/// How many tokens before an error a slip is looked for.
const REACH: usize = 120;

/// What a token may have been written for.
fn confusions(kind: SyntaxKind) -> &'static [&'static str] {
    match kind {
        ForwardArrow => &["⇒"],
        ThickArrow => &["→", "="],
        Equals => &["⇒", ":"],
        Colon | DoubleColon => &["=", ":", "::", ";"],
        Semicolon => &[".", "in", ",", ":"],
        Dot => &[";", "⊢", ",", "⇒", ".."],
        Comma => &[".", ";", "in"],
        Pipe => &["⊢"],
        Turnstile => &["|"],
        OfKeyword | InKeyword => &["in", "of"],
        FunKeyword => &["fn"],
        FnKeyword => &["fun"],
        RightParen | RightBracket | RightBrace => &[")", "]", "}"],
        LeftParen | LeftBracket | LeftBrace => &["(", "[", "{"],
        _ => &[],
    }
}

pub(super) fn propose(site: &Site<'_>) -> Vec<Proposal> {
    let (at, count) = (site.at, site.tokens.len());
    let here = [at, at + 1, at.saturating_sub(1)].into_iter().filter(|&index| index < count);
    let earlier = || (at.saturating_sub(REACH)..at.min(count)).rev();
    // What is expected after a token is reported at that token.
    let gaps = if site.says(" after `") { [at + 1, at] } else { [at, at + 1] };
    let expected = site.problem.message.strip_prefix("expected `").and_then(|rest| rest.split('`').next());
    let expected = expected.map(|word| match word {
        "=>" => "⇒",
        "|-" => "⊢",
        _ => word,
    });

    let mut proposals: Vec<_> = here.clone().chain(earlier().take(3)).flat_map(|index| unglued(site, index)).collect();
    proposals.extend(keywords(site, at));
    proposals.extend(expected.and_then(|word| site.insert(gaps[0], word)));
    proposals.extend(here.clone().flat_map(|index| replacements(site, index)));
    proposals.extend(earlier().flat_map(|index| keywords(site, index)));
    proposals
        .extend(earlier().filter(|&it| site.kind(it) == ForwardArrow).take(4).flat_map(|it| replacements(site, it)));
    let missing = unpaired(site);
    proposals.extend(missing.iter().flat_map(|word| gaps.map(|gap| site.insert(gap, word))).flatten());
    // A keyword most often goes missing at the end of a line, and a bracket next to the error.
    for word in &missing {
        let mut places: Vec<_> = earlier().filter(|&gap| admits(site, gap, word)).collect();
        places.sort_by_key(|&gap| word.len() > 1 && !site.starts_line(gap));
        proposals.extend(places.into_iter().filter_map(|gap| site.insert(gap, word)));
    }
    proposals.extend(gaps.iter().flat_map(|&gap| SEPARATORS.map(|word| site.insert(gap, word))).flatten());
    proposals.extend(
        here.chain(earlier().take(8))
            .filter(|&it| !site.kind(it).is_name())
            .map(|it| site.remove(site.tokens[it].range)),
    );
    for gap in earlier().filter(|&gap| site.starts_line(gap)).take(4) {
        proposals.extend(["|", ";", ".", "⇒", "=", "fn", "mlam"].into_iter().filter_map(|word| site.insert(gap, word)));
    }
    for gap in earlier().take(REACH / 3) {
        let words = expected.into_iter().chain(["|", "⊢"]);
        proposals.extend(words.filter(|word| admits(site, gap, word)).filter_map(|word| site.insert(gap, word)));
        proposals.extend(replacements(site, gap).filter(|_| !matches!(site.kind(gap), Dot | Comma | Turnstile)));
    }
    if matches!(site.declaration.kind(), Function | Value) {
        proposals.extend(["?", "in ?", "⇒ ?"].into_iter().filter_map(|word| site.insert(gaps[0], word)));
    }
    proposals
}

/// The halves of pairs that the declaration has too few of.
fn unpaired(site: &Site<'_>) -> Vec<&'static str> {
    let count = |kinds: &[SyntaxKind]| site.tokens.iter().filter(|token| kinds.contains(&token.kind)).count();
    let is_value = site.declaration.kind() == Value;
    let lacking = PAIRS.into_iter().filter_map(|(openers, closer)| {
        let opened = count(openers).saturating_sub(usize::from(is_value && closer == InKeyword));
        match opened.cmp(&count(&[closer])) {
            std::cmp::Ordering::Less => openers[0].spelling(),
            std::cmp::Ordering::Equal => None,
            std::cmp::Ordering::Greater => closer.spelling(),
        }
    });
    lacking.collect()
}

/// Whether a word could stand before the token `next`, to judge by its neighbours alone.
fn admits(site: &Site<'_>, next: usize, word: &str) -> bool {
    let before = next.checked_sub(1).map_or(EndOfInput, |previous| site.kind(previous));
    let ends_phrase = before.is_name()
        || matches!(before, RightParen | RightBracket | RightBrace | RightAngle | Underscore | Question | Integer)
        || matches!(before, Dots | Hat | TypeKeyword | CtypeKeyword | TotalKeyword | TrustKeyword);
    match word {
        "(" | "[" | "{" => site.kind(next) != Dot,
        "let" | "case" => !ends_phrase,
        "]" | "⊢" => site.kind(next) != Dot && (ends_phrase || before == LeftBracket),
        _ => ends_phrase && site.kind(next) != Dot,
    }
}

fn replacements<'s>(site: &'s Site<'_>, index: usize) -> impl Iterator<Item = Proposal> + 's {
    let others = confusions(site.kind(index)).iter().map(|other| site.style.spell(other));
    others.filter(move |other| other != site.word(index)).map(move |other| {
        let range = site.tokens[index].range;
        let needs_blanks = other.chars().any(|letter| !"()[]{};,.:".contains(letter));
        let blank = |neighbour: Option<char>| {
            if needs_blanks && neighbour.is_some_and(|it| !it.is_whitespace()) { " " } else { "" }
        };
        let (before, after) =
            (site.text[..range.start().into()].chars().next_back(), site.text[range.end().into()..].chars().next());
        let title = format!("Change `{}` to `{other}`", site.word(index));
        Proposal::new(title, [(range, [blank(before), &other, blank(after)].concat())])
    })
}

/// The keywords that a name is one slip away from.
pub(super) fn keywords(site: &Site<'_>, index: usize) -> Vec<Proposal> {
    let word = site.word(index);
    let is_near = |keyword: &&str| {
        word.len() > 1 && (word.eq_ignore_ascii_case(keyword) || strsim::osa_distance(word, keyword) == 1)
    };
    let near = KEYWORDS.into_iter().filter(|_| site.kind(index) == Identifier).filter(is_near);
    near.map(|keyword| Proposal::change(site.tokens[index].range, keyword)).collect()
}

/// A name may hold `=`, `/` and arrows, so these need blanks around them.
pub(super) fn unglued(site: &Site<'_>, index: usize) -> Option<Proposal> {
    let token = site.tokens.get(index).filter(|token| token.kind.is_name())?;
    let takes_angle = site.kind(index + 1) == RightAngle && site.word(index).ends_with(['-', '=']);
    let range = if takes_angle { token.range.cover(site.tokens[index + 1].range) } else { token.range };
    let word = &site.text[range];
    let symbol = ["->", "=>", "→", "←", "⇒", "=", "/"].into_iter().find(|symbol| word.contains(symbol))?;
    let (before, after) = word.split_once(symbol)?;
    let is_followed = after.is_empty() && !site.text[range.end().into()..].starts_with(char::is_whitespace);
    let spaced = [before, symbol, after].join(" ").trim().to_owned() + if is_followed { " " } else { "" };
    Some(Proposal::new(format!("Put blanks around `{symbol}` in `{}`", brief(word)), [(range, spaced)]))
}
