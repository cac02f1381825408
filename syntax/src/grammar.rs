//! The grammar, by recursive descent. This file has the pieces that its levels share.

mod computation;
mod declaration;
mod harpoon;
mod lf;
mod pragma;

pub(crate) use declaration::file;

use crate::SyntaxKind::{self, *};
use crate::parser::Parser;

type Rule = fn(&mut Parser);

fn never(_: SyntaxKind) -> bool {
    false
}

fn is_binder(kind: SyntaxKind) -> bool {
    kind.is_name() || kind == Underscore
}

/// The name of a declaration.
fn name(parser: &mut Parser) {
    if parser.at(Identifier) {
        return parser.leaf(Name);
    }
    parser.expected("a name");
    if matches!(parser.nth(1), Colon | Equals) && !parser.at_recovery_point() {
        parser.leaf(Error);
    }
}

/// The name of a variable, or `_`.
fn binder(parser: &mut Parser) {
    if is_binder(parser.current()) { parser.leaf(Name) } else { name(parser) }
}

/// `x : A`.
fn binding(parser: &mut Parser, annotation: Rule) {
    parser.node(Binding, |parser| {
        binder(parser);
        if parser.expect(Colon) {
            annotation(parser);
        }
    });
}

fn separated(parser: &mut Parser, separator: SyntaxKind, element: impl Fn(&mut Parser)) {
    element(parser);
    while parser.eat(separator) {
        element(parser);
    }
}

/// No declaration starts with `|`, so a `;` before one does not end anything.
fn skip_early_semicolon(parser: &mut Parser) {
    if parser.at(Semicolon) && parser.nth(1) == Pipe {
        parser.error("syntax/unexpected-token", "this `;` ends the declaration, but a `|` follows\nRemove the `;`.");
        parser.bump();
    }
}

/// A name and the dotted names and numbers after it, be they members, fields or observations.
fn path(parser: &mut Parser) {
    if parser.nth(1) != Dot {
        return parser.leaf(Path);
    }
    parser.node(Path, |parser| {
        parser.bump();
        dotted(parser);
    });
}

fn dotted(parser: &mut Parser) {
    while parser.at_dotted() {
        parser.bump();
        parser.bump();
    }
}

/// One or more atoms side by side. `atom` says whether it found one.
fn application(parser: &mut Parser, what: &str, atom: fn(&mut Parser) -> bool) {
    let mark = parser.mark();
    let mut atoms = 0;
    while !(atoms > 0 && parser.at_line_of_constructor()) && atom(parser) {
        atoms += 1;
    }
    match atoms {
        0 => parser.expected(what),
        1 => {}
        _ => parser.finish(mark, Application),
    }
}

/// Operands joined by arrows that all point the same way.
fn arrows(parser: &mut Parser, operand: Rule) {
    parser.nested(|parser| {
        let mark = parser.mark();
        operand(parser);
        let direction = parser.current();
        if !matches!(direction, ForwardArrow | BackwardArrow) {
            return;
        }
        let deepen = if direction == ForwardArrow { Parser::descend } else { Parser::wrap };
        while matches!(parser.current(), ForwardArrow | BackwardArrow) && deepen(parser) {
            if !parser.at(direction) {
                parser.error("syntax/mixed-arrows", "`->` and `<-` cannot be mixed\nAdd parentheses to group them.");
            }
            parser.bump();
            operand(parser);
        }
        parser.finish(mark, Arrows);
    });
}

/// `subject : annotation`, where the annotation is optional and may be repeated.
fn annotated(parser: &mut Parser, subject: Rule, annotation: Rule) {
    parser.measured(|parser| {
        let mark = parser.mark();
        subject(parser);
        while parser.at(Colon) && parser.wrap() {
            parser.bump();
            annotation(parser);
            parser.finish(mark, Annotated);
        }
    });
}
