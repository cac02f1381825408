//! Text to tokens. Identifiers may hold almost any character, so `x=` and `→a` are one identifier each.

use crate::SyntaxKind::{self, *};
use crate::{SyntaxError, TextRange, TextSize};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Token {
    pub kind: SyntaxKind,
    pub range: TextRange,
}

/// All the tokens of a text, blanks and comments included.
pub fn tokenize(text: &str) -> Vec<Token> {
    lex(text).0
}

/// The tokens, and the error of a comment that runs to the end of the text.
pub(crate) fn lex(text: &str) -> (Vec<Token>, Option<SyntaxError>) {
    let mut tokens = Vec::with_capacity(text.len() / 2);
    let mut error = None;
    let last_doc_end = text.contains("%{{").then(|| text.rfind("}}%")).flatten();
    let mut offset = 0;
    while offset < text.len() {
        let rest = &text[offset..];
        let start = TextSize::new(offset as u32);
        let (kind, length) = next_token(rest, last_doc_end.is_some_and(|end| end > offset)).unwrap_or_else(|| {
            error = Some(SyntaxError {
                range: TextRange::at(start, TextSize::new(2)),
                code: "syntax/unclosed-comment",
                message: "this comment is never closed\nEnd it with `}%`. Block comments nest.".to_owned(),
                related: None,
            });
            (BlockComment, rest.len())
        });
        tokens.push(Token { kind, range: TextRange::at(start, TextSize::new(length as u32)) });
        offset += length;
    }
    (tokens, error)
}

/// The kind and length of the first token, or nothing for an unclosed comment.
fn next_token(text: &str, doc_comment_can_end: bool) -> Option<(SyntaxKind, usize)> {
    Some(match text.as_bytes() {
        [b'%', b'{', b'{', ..] if doc_comment_can_end => (DocComment, text.find("}}%")? + 3),
        [b'%', b'{', ..] => (BlockComment, block_comment(text.as_bytes())?),
        [b'%', ..] => (LineComment, text.bytes().position(|byte| matches!(byte, b'\n' | b'\r')).unwrap_or(text.len())),
        [b'(', ..] => (LeftParen, 1),
        [b')', ..] => (RightParen, 1),
        [b'[', ..] => (LeftBracket, 1),
        [b']', ..] => (RightBracket, 1),
        [b'{', ..] => (LeftBrace, 1),
        [b'}', ..] => (RightBrace, 1),
        [b'<', b'-', ..] => (BackwardArrow, 2),
        [b'<', ..] => (LeftAngle, 1),
        [b'>', ..] => (RightAngle, 1),
        [b'-', b'>', ..] => (ForwardArrow, 2),
        [b'=', b'>', ..] => (ThickArrow, 2),
        [b'.', b'.', ..] => (Dots, 2),
        [b'.', ..] => (Dot, 1),
        [b',', ..] => (Comma, 1),
        [b':', b':', ..] => (DoubleColon, 2),
        [b':', ..] => (Colon, 1),
        [b';', ..] => (Semicolon, 1),
        [b'\\', ..] => (Backslash, 1),
        [b'|', b'-', b'#', ..] => (TurnstileHash, 3),
        [b'|', b'-', ..] => (Turnstile, 2),
        [b'|', ..] => (Pipe, 1),
        // `⊢` in UTF-8.
        [0xE2, 0x8A, 0xA2, b'#', ..] => (TurnstileHash, 4),
        [0xE2, 0x8A, 0xA2, ..] => (Turnstile, 3),
        [b'#', b'(', ..] => (HashParen, 2),
        [b'#', b'[', ..] => (HashBracket, 2),
        [b'$', b'(', ..] => (DollarParen, 2),
        [b'$', b'[', ..] => (DollarBracket, 2),
        [b'#', b'0'..=b'9', ..] => (Hash, 1),
        [b'0'..=b'9', ..] => (Integer, text.bytes().take_while(u8::is_ascii_digit).count()),
        [b' ', b'!'..=b'~', ..] => (Whitespace, 1),
        _ if text.starts_with(is_blank) => (Whitespace, run(text, |byte| byte == b' ', is_blank)),
        _ => match run(text, |byte| byte.is_ascii_alphanumeric(), continues_identifier) {
            0 => (Unknown, text.chars().next().map_or(1, char::len_utf8)),
            length => (classify(&text[..length]), length),
        },
    })
}

fn classify(word: &str) -> SyntaxKind {
    match word.as_bytes() {
        b"#" => Hash,
        b"$" => Unknown,
        [b'#', ..] => HashIdentifier,
        [b'$', ..] => DollarIdentifier,
        [b'?', ..] => Question,
        [b'-', b'-', b'a'..=b'z', ..] => PragmaKeyword,
        [b'A'..=b'K' | b'M'..=b'Z', ..] | [b'a'..=b'z'] => Identifier,
        [0xE2, _, _] => match word {
            "→" => ForwardArrow,
            "←" => BackwardArrow,
            "⇒" => ThickArrow,
            "…" => Dots,
            _ => Identifier,
        },
        _ => SyntaxKind::from_spelling(word).unwrap_or(Identifier),
    }
}

fn block_comment(text: &[u8]) -> Option<usize> {
    let (mut depth, mut offset) = (0_usize, 0);
    loop {
        match text.get(offset..offset + 2)? {
            b"%{" => (depth, offset) = (depth + 1, offset + 2),
            b"}%" if depth == 1 => return Some(offset + 2),
            b"}%" => (depth, offset) = (depth - 1, offset + 2),
            _ => offset += 1,
        }
    }
}

/// The length of the characters that `belong`. The `usual` ASCII ones are skipped without decoding them.
fn run(text: &str, usual: impl Fn(u8) -> bool, belongs: impl Fn(char) -> bool) -> usize {
    let mut length = 0;
    loop {
        length += text.as_bytes()[length..].iter().take_while(|&&byte| usual(byte)).count();
        match text[length..].chars().next() {
            Some(character) if belongs(character) => length += character.len_utf8(),
            _ => return length,
        }
    }
}

fn is_blank(character: char) -> bool {
    character.is_whitespace() || character == '\u{feff}'
}

fn continues_identifier(character: char) -> bool {
    match character {
        ' ' => false,
        '.' | ',' | ':' | ';' | '%' | '|' | '"' | '\\' | '(' | ')' | '[' | ']' | '{' | '}' | '<' | '>' | '⊢' => false,
        _ => !character.is_ascii_control() && !is_blank(character),
    }
}
