//! LF and contextual LF, with kinds, types, terms and patterns not told apart, and the boxes that hold them.

use super::{annotated, application, arrows, binder, binding, is_binder, path, separated};
use crate::SyntaxKind::*;
use crate::parser::Parser;

/// A kind, type or term, without an annotation of its own.
pub(super) fn object(parser: &mut Parser) {
    arrows(parser, operand);
}

fn annotated_object(parser: &mut Parser) {
    annotated(parser, object, object);
}

fn operand(parser: &mut Parser) {
    match parser.current() {
        LeftBrace => parser.node(Pi, |parser| {
            parser.bracketed(|parser| binding(parser, object));
            parser.eat(ForwardArrow);
            object(parser);
        }),
        BlockKeyword => parser.node(Block, block),
        _ => spine(parser),
    }
}

fn spine(parser: &mut Parser) {
    application(parser, "an LF type or term", |parser| parser.measured(atom));
}

fn block(parser: &mut Parser) {
    parser.bump();
    if parser.at(LeftParen) && parser.nth(2) == Colon {
        parser.bracketed(bindings);
    } else if parser.nth(1) == Colon {
        bindings(parser);
    } else {
        object(parser);
    }
}

pub(super) fn bindings(parser: &mut Parser) {
    separated(parser, Comma, |parser| binding(parser, object));
}

fn atom(parser: &mut Parser) -> bool {
    let mark = parser.mark();
    match parser.current() {
        Identifier | HashIdentifier | DollarIdentifier => path(parser),
        Underscore => parser.leaf(Wildcard),
        Question => parser.leaf(Hole),
        TypeKeyword => parser.leaf(Universe),
        LeftParen => parser.node(Parenthesized, |parser| parser.bracketed(annotated_object)),
        LeftAngle => {
            parser.node(Tuple, |parser| parser.bracketed(|parser| separated(parser, Semicolon, annotated_object)));
        }
        Backslash => parser.node(Lambda, lambda),
        _ => return false,
    }
    while (parser.at(LeftBracket) || parser.at_dotted()) && parser.wrap() {
        if parser.at(LeftBracket) {
            parser.bracketed(|parser| entries(parser, false));
            parser.finish(mark, Closure);
        } else {
            parser.bump();
            parser.bump();
            parser.finish(mark, Projection);
        }
    }
    true
}

/// The body is a term, so an arrow ends it.
fn lambda(parser: &mut Parser) {
    parser.bump();
    if parser.at(LeftParen) {
        parser.bracketed(|parser| binding(parser, object));
    } else {
        parser.node(Binding, binder);
    }
    parser.expect(Dot);
    parser.nested(|parser| annotated(parser, spine, object));
}

/// A context or a substitution. Where entries may be `named`, `x : A` declares `x` and is no annotation.
fn entries(parser: &mut Parser, named: bool) {
    if matches!(parser.current(), Turnstile | TurnstileHash | RightBracket | RightParen) {
        return;
    }
    parser.node(Entries, |parser| {
        separated(parser, Comma, |parser| match parser.current() {
            Hat | Dots => parser.leaf(Shorthand),
            kind if named && is_binder(kind) && parser.nth(1) == Colon => binding(parser, object),
            _ => annotated_object(parser),
        });
    });
}

/// `[Ψ]` or `[Ψ ⊢ ...]`, in any of its brackets.
pub(super) fn boxed(parser: &mut Parser) {
    let opener = parser.current();
    let substitution = matches!(opener, DollarBracket | DollarParen);
    parser.node(Boxed, |parser| {
        parser.bracketed(|parser| {
            parser.awaiting(Turnstile, |parser| entries(parser, true));
            if parser.at(TurnstileHash) && !substitution {
                let message = "`|-#` belongs in a renaming, which is written `$[... |-# ...]`\n\
                               If a parameter variable follows, put a blank before its `#`.";
                parser.error("syntax/old-syntax", message);
            } else if !matches!(parser.current(), Turnstile | TurnstileHash) {
                if opener == LeftBracket && (parser.at(RightBracket) || parser.at_recovery_point()) {
                    return;
                } else if parser.at(Dot) {
                    parser.error("syntax/old-syntax", "a context ends with `|-`, as in `[g |- M]`, not with `.`");
                } else {
                    parser.expected("`|-`");
                    parser.recover(|kind| kind == Turnstile);
                    if !parser.at(Turnstile) {
                        return;
                    }
                }
            }
            parser.bump();
            entries(parser, substitution);
        });
    });
}

pub(super) fn at_boxed(parser: &Parser) -> bool {
    match parser.current() {
        LeftBracket | HashBracket | DollarBracket | HashParen | DollarParen => true,
        LeftParen => parser.holds_turnstile(0),
        _ => false,
    }
}

/// A schema's name or a boxed type.
pub(super) fn meta_type(parser: &mut Parser) {
    if at_boxed(parser) || parser.at(LeftParen) {
        boxed(parser);
    } else if parser.at(Identifier) {
        path(parser);
    } else {
        parser.expected("a schema or a contextual type such as `[g |- A]`");
    }
}

/// `{X : U}`.
pub(super) fn meta_declaration(parser: &mut Parser) {
    parser.bracketed(|parser| binding(parser, meta_type));
}
