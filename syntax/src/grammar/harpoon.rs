//! Harpoon proof scripts. Most of their words are ordinary identifiers elsewhere.

use super::computation::{expression, sort};
use super::{Rule, binder, binding, is_binder, lf, never, path, separated};
use crate::SyntaxKind::*;
use crate::parser::Parser;

pub(super) fn proof(parser: &mut Parser) {
    parser.nested(|parser| match parser.text() {
        _ if parser.at(Question) => parser.leaf(Hole),
        "intros" => parser.node(Intros, |parser| {
            parser.bump();
            hypothetical(parser);
        }),
        "solve" => parser.node(Solve, |parser| {
            parser.bump();
            expression(parser);
        }),
        "impossible" => parser.node(Split, |parser| {
            parser.bump();
            expression(parser);
        }),
        "split" => parser.node(Split, split),
        "suffices" => parser.node(Suffices, suffices),
        "by" | "unbox" | "strengthen" => parser.node(Command, command),
        _ => {
            parser.expected("`intros`, `split`, `solve`, `by`, `unbox`, `strengthen`, `suffices`, `impossible` or `?`")
        }
    });
}

fn command(parser: &mut Parser) {
    let takes_boxity = parser.at(ByKeyword);
    parser.bump();
    parser.before(Semicolon, never, |parser| {
        parser.before(AsKeyword, never, expression);
        binder(parser);
        if takes_boxity && matches!(parser.text(), "boxed" | "unboxed" | "strengthened") {
            parser.bump();
        }
    });
    proof(parser);
}

fn split(parser: &mut Parser) {
    parser.bump();
    parser.before(AsKeyword, |kind| kind == CaseKeyword, expression);
    while parser.at(CaseKeyword) {
        parser.node(SplitCase, |parser| {
            parser.bump();
            parser.before(Colon, |kind| kind == LeftBrace, |parser| parser.node(Label, label));
            hypothetical(parser);
        });
    }
}

fn label(parser: &mut Parser) {
    match (parser.text(), parser.nth(1)) {
        ("#", _) => {
            parser.bump();
            parser.eat(Integer);
            if parser.eat(Dot) && !parser.eat(Integer) {
                parser.expected("the number of a field");
            }
        }
        ("extended", ByKeyword) => {
            parser.bump();
            parser.bump();
            if !parser.eat(Integer) {
                parser.expected("the number of a schema element");
            }
        }
        (first @ ("empty" | "head"), Identifier) => {
            let second = if first == "empty" { "context" } else { "variable" };
            parser.bump();
            if parser.text() != second {
                parser.expected(&format!("`{second}`"));
            }
            parser.bump();
        }
        _ if parser.at(Identifier) => path(parser),
        _ => parser.expected("a constructor, `#`, `head variable`, `empty context` or `extended by`"),
    }
}

fn suffices(parser: &mut Parser) {
    parser.bump();
    parser.expect(ByKeyword);
    parser.before(ToshowKeyword, never, expression);
    // Not every bracket starts a type, so a premise may read nothing.
    let mut last = None;
    while (parser.current().closer().is_some() || parser.at(Identifier)) && last != Some(parser.position()) {
        last = Some(parser.position());
        parser.node(Premise, |parser| {
            sort(parser);
            braced(parser, proof);
        });
    }
}

fn braced(parser: &mut Parser, contents: Rule) {
    if parser.at(LeftBrace) { parser.bracketed(contents) } else { parser.expected("`{`") }
}

fn hypothetical(parser: &mut Parser) {
    parser.node(Hypothetical, |parser| {
        braced(parser, |parser| {
            parser.before(Pipe, never, |parser| parser.node(MetaContext, |parser| hypotheses(parser, lf::meta_type)));
            parser.before(Semicolon, never, |parser| parser.node(ValueContext, |parser| hypotheses(parser, sort)));
            proof(parser);
        });
    });
}

fn hypotheses(parser: &mut Parser, annotation: Rule) {
    if !parser.eat(Hat) && is_binder(parser.current()) {
        separated(parser, Comma, |parser| binding(parser, annotation));
    }
}
