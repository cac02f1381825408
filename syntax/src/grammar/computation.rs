//! Computation-level kinds, types, expressions and patterns.

use super::{
    Rule, annotated, application, arrows, binder, dotted, is_binder, lf, path, separated, skip_early_semicolon,
};
use crate::SyntaxKind::{self, *};
use crate::parser::Parser;

/// A kind or a type.
pub(super) fn sort(parser: &mut Parser) {
    arrows(parser, |parser| {
        let mark = parser.mark();
        factor(parser);
        if parser.at(Star) {
            while parser.eat(Star) {
                factor(parser);
            }
            parser.finish(mark, Product);
        }
    });
}

fn factor(parser: &mut Parser) {
    let is_exists = matches!(parser.text(), "exists" | "∃");
    let is_untyped = parser.nth(1) == LeftBrace && parser.nth(2).is_name() && parser.nth(3) == RightBrace;
    if is_exists && (is_quantifier(parser, 1) || is_untyped) {
        parser.node(Pi, existential);
    } else if is_exists && parser.nth(1).is_name() && parser.nth(2) == Colon {
        let message = "the binder of `exists` needs its brackets\nWrite `exists {K : [ |- A]} T`.";
        parser.error("syntax/unexpected-token", message);
    } else if is_quantifier(parser, 0) || parser.at(LeftBrace) {
        parser.node(Pi, |parser| {
            lf::meta_declaration(parser);
            parser.eat(ForwardArrow);
            sort(parser);
        });
    } else {
        application(parser, "a type", sort_atom);
    }
}

/// Whether `{X :` or `(X :` comes after so many tokens. No type can be followed by either, so `exists` stays a name.
fn is_quantifier(parser: &Parser, ahead: usize) -> bool {
    parser.nth(ahead + 2) == Colon
        && (parser.nth(ahead) == LeftBrace || parser.nth(ahead) == LeftParen && !parser.holds_turnstile(ahead))
}

fn existential(parser: &mut Parser) {
    parser.bump();
    while (is_quantifier(parser, 0) || parser.at(LeftBrace)) && parser.descend() {
        lf::meta_declaration(parser);
    }
    sort(parser);
}

fn sort_atom(parser: &mut Parser) -> bool {
    match parser.current() {
        _ if lf::at_boxed(parser) => lf::boxed(parser),
        kind if kind.is_name() => path(parser),
        Underscore => parser.leaf(Wildcard),
        CtypeKeyword | TypeKeyword => parser.leaf(Universe),
        LeftParen => parser.node(Parenthesized, |parser| parser.bracketed(sort)),
        _ => return false,
    }
    true
}

fn starts_open_expression(kind: SyntaxKind) -> bool {
    matches!(kind, FnKeyword | MlamKeyword | FunKeyword | CaseKeyword | LetKeyword | ImpossibleKeyword)
}

pub(super) fn expression(parser: &mut Parser) {
    parser.nested(|parser| match parser.current() {
        FnKeyword | MlamKeyword => parser.node(Abstraction, abstraction),
        FunKeyword => parser.node(Fun, |parser| {
            parser.bump();
            clauses(parser, copatterns);
        }),
        CaseKeyword => parser.node(Case, case),
        LetKeyword => parser.node(Let, let_in),
        ImpossibleKeyword => parser.node(Impossible, |parser| {
            parser.bump();
            parser.node(Scrutinee, expression);
        }),
        IfKeyword => parser.error("syntax/old-syntax", "Beluga has no `if` expression\nMatch with `case` instead."),
        _ => annotated(parser, |parser| application(parser, "an expression", expression_atom), sort),
    });
}

fn expression_atom(parser: &mut Parser) -> bool {
    atom(parser, expression)
}

fn pattern_atom(parser: &mut Parser) -> bool {
    atom(parser, pattern)
}

fn atom(parser: &mut Parser, inner: Rule) -> bool {
    match parser.current() {
        kind if kind.is_name() => path(parser),
        Underscore => parser.leaf(Wildcard),
        Question => parser.leaf(Hole),
        LeftBracket | DollarBracket | DollarParen => lf::boxed(parser),
        HashBracket => {
            parser
                .error("syntax/unexpected-token", "only a type is written `#[...]`\nWrite `[g |- #p]` for the object.");
            lf::boxed(parser);
        }
        Dot if parser.at_dotted() => parser.node(Observation, dotted),
        LeftParen => {
            let (mark, mut kind) = (parser.mark(), Parenthesized);
            parser.bracketed(|parser| {
                parser.awaiting(Comma, |parser| {
                    inner(parser);
                    if parser.eat(Comma) {
                        kind = Tuple;
                        separated(parser, Comma, inner);
                    }
                });
            });
            parser.finish(mark, kind);
        }
        _ => return false,
    }
    true
}

fn abstraction(parser: &mut Parser) {
    parser.bump();
    parser.before(ThickArrow, starts_open_expression, |parser| {
        binder(parser);
        while (parser.eat(Comma) || is_binder(parser.current())) && parser.descend() {
            binder(parser);
        }
    });
    expression(parser);
}

fn case(parser: &mut Parser) {
    parser.bump();
    parser.before(OfKeyword, super::never, |parser| parser.node(Scrutinee, expression));
    if parser.text() == "--not" {
        parser.bump();
    }
    clauses(parser, declared_pattern);
}

fn let_in(parser: &mut Parser) {
    let keyword = parser.position();
    parser.bump();
    parser.before(InKeyword, starts_open_expression, |parser| {
        parser.before(Equals, starts_open_expression, |parser| parser.node(Patterns, declared_pattern));
        parser.node(Scrutinee, expression);
        parser.locate_missing_in(keyword);
    });
    expression(parser);
}

fn clauses(parser: &mut Parser, patterns: Rule) {
    parser.eat(Pipe);
    separated(parser, Pipe, |parser| {
        parser.node(Clause, |parser| {
            parser.before(ThickArrow, starts_open_expression, |parser| parser.node(Patterns, patterns));
            expression(parser);
            if !parser.at_recovery_point() {
                unexpected_after_expression(parser, "`|` or the end of the match");
                parser.recover(super::never);
            }
        });
        skip_early_semicolon(parser);
    });
}

pub(super) fn unexpected_after_expression(parser: &mut Parser, wanted: &str) {
    if starts_open_expression(parser.current()) {
        let keyword = parser.text();
        let message =
            format!("expected {wanted}, found `{keyword}`\nAs an argument, `{keyword} ...` needs parentheses.");
        parser.error("syntax/unexpected-token", message);
    } else {
        parser.expected(wanted);
    }
}

fn declared_pattern(parser: &mut Parser) {
    while parser.at(LeftBrace) {
        lf::meta_declaration(parser);
    }
    pattern(parser);
}

fn pattern(parser: &mut Parser) {
    parser.nested(|parser| annotated(parser, |parser| application(parser, "a pattern", pattern_atom), sort));
}

fn copatterns(parser: &mut Parser) {
    let mut any = false;
    loop {
        if parser.at(LeftBrace) {
            lf::meta_declaration(parser);
        } else if pattern_atom(parser) {
            any = true;
            parser.eat(Comma);
        } else {
            break;
        }
    }
    if !any {
        parser.expected("a pattern or an observation");
    }
}
