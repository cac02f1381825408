//! Pragmas and queries.

use super::declaration::{final_dot, lf_until_dot};
use super::{name, path};
use crate::SyntaxKind::*;
use crate::parser::Parser;

pub(super) fn is_global(keyword: &str) -> bool {
    matches!(keyword, "--coverage" | "--warncoverage" | "--nostrengthen")
}

/// `leading` says that only global pragmas came before.
pub(super) fn pragma(parser: &mut Parser, leading: bool) {
    let keyword = parser.text();
    if keyword == "--query" {
        return parser.part(Query, query);
    }
    parser.part(Pragma, |parser| {
        let start = parser.position();
        parser.bump();
        match keyword {
            "--not" => return,
            _ if is_global(keyword) && leading => return,
            _ if is_global(keyword) => {
                let message = format!("`{keyword}` must come before every declaration of its file");
                return parser.error_at(start, "syntax/misplaced-pragma", message);
            }
            "--open" => subject(parser),
            "--abbrev" => {
                subject(parser);
                name(parser);
            }
            "--name" => {
                subject(parser);
                name(parser);
                if parser.at(Identifier) {
                    name(parser);
                }
            }
            "--infix" | "--prefix" | "--postfix" => {
                subject(parser);
                number(parser);
                if keyword == "--infix" && parser.at(Identifier) {
                    associativity(parser);
                }
            }
            "--assoc" => associativity(parser),
            _ => {
                let message = format!(
                    "unknown pragma `{keyword}`\nThe pragmas are `--name`, `--infix`, `--prefix`, `--postfix`, \
                     `--assoc`, `--open`, `--abbrev`, `--not`, `--query`, `--coverage`, `--warncoverage` and \
                     `--nostrengthen`."
                );
                parser.error_at(start, "syntax/unknown-pragma", message);
            }
        }
        final_dot(parser);
    });
}

fn subject(parser: &mut Parser) {
    if parser.at(Identifier) { path(parser) } else { parser.expected("a name") }
}

fn associativity(parser: &mut Parser) {
    match parser.text() {
        "left" | "right" | "none" => parser.bump(),
        _ => parser.expected("`left`, `right` or `none`"),
    }
}

fn number(parser: &mut Parser) -> bool {
    if parser.at(Integer) && parser.text().parse::<u32>().is_err() {
        parser.error("syntax/number-too-large", format!("this number is too large; the largest is {}", u32::MAX));
    }
    parser.eat(Integer)
}

fn query(parser: &mut Parser) {
    parser.bump();
    for what in ["the number of solutions to expect, or `*`", "the number of solutions to try, or `*`"] {
        if !parser.eat(Star) && !number(parser) {
            parser.expected(what);
        }
    }
    if parser.nth(1) == Colon {
        name(parser);
    }
    parser.eat(Colon);
    lf_until_dot(parser);
}
