//! Files, modules and declarations.

use super::{Rule, computation, harpoon, is_binder, lf, name, never, path, pragma, separated, skip_early_semicolon};
use crate::NESTING_LIMIT;
use crate::SyntaxKind::{self, *};
use crate::parser::Parser;

const OLD_DATATYPE: &str =
    "`datatype` is from before Beluga 1.1\nWrite `LF` for an LF family, or `inductive` for a `ctype`.";

pub(crate) fn file(parser: &mut Parser) {
    while pragma::is_global(parser.text()) {
        pragma::pragma(parser, true);
    }
    items(parser, 0);
}

/// The items within `depth` modules.
fn items(parser: &mut Parser, depth: usize) {
    loop {
        match parser.current() {
            EndOfInput => return,
            EndKeyword if depth > 0 => return,
            ModuleKeyword => parser.node(Module, |parser| module(parser, depth + 1)),
            _ => parser.declaration(item),
        }
    }
}

fn module(parser: &mut Parser, depth: usize) {
    let start = parser.position();
    if depth > NESTING_LIMIT {
        parser.nesting_error();
        let mut open = 0_usize;
        parser.skip_until(|parser, _| {
            open = (open + usize::from(parser.at(ModuleKeyword))).saturating_sub(usize::from(parser.at(EndKeyword)));
            open == 0
        });
    } else {
        parser.declaration(|parser| {
            parser.bump();
            name(parser);
            parser.expect(Equals);
            parser.expect(StructKeyword);
        });
        items(parser, depth);
    }
    if parser.eat(EndKeyword) {
        parser.eat(Semicolon);
    } else {
        parser.error_at(start, "syntax/unclosed-module", "this module has no `end`");
    }
}

/// A name before the header of a declaration stands for the keyword that it resembles, or that has replaced it.
fn guess_keyword(parser: &mut Parser) {
    let word = parser.text();
    if !parser.at(Identifier) || parser.nth(1) != Identifier || !matches!(parser.nth(2), Colon | Equals) {
        return;
    } else if word == "datatype" {
        let mut kind =
            (3..).map(|ahead| parser.nth(ahead)).take_while(|kind| !matches!(kind, Equals | Semicolon | EndOfInput));
        let keyword = if kind.any(|kind| kind == CtypeKeyword) { InductiveKeyword } else { LfKeyword };
        return parser.assume(keyword, "syntax/old-syntax", OLD_DATATYPE.to_owned());
    }
    for keyword in [RecKeyword, LfKeyword, InductiveKeyword, SchemaKeyword, TypedefKeyword, LetKeyword] {
        let spelling = keyword.spelling().unwrap_or_default();
        if spelling.eq_ignore_ascii_case(word) || strsim::osa_distance(spelling, word) == 1 {
            return parser.assume(keyword, "syntax/unexpected-token", format!("expected `{spelling}`, found `{word}`"));
        }
    }
}

fn item(parser: &mut Parser) {
    guess_keyword(parser);
    match parser.current() {
        PragmaKeyword => pragma::pragma(parser, false),
        LfKeyword => parser.part(LfGroup, lf_group),
        InductiveKeyword | StratifiedKeyword | CoinductiveKeyword => parser.part(DataGroup, data_group),
        RecKeyword | ProofKeyword => parser.node(FunctionGroup, function_group),
        SchemaKeyword => parser.part(Schema, schema),
        TypedefKeyword => parser.part(Typedef, typedef),
        LetKeyword => parser.part(Value, value),
        Identifier if parser.nth(1) == Colon => parser.part(Constant, constant),
        Identifier if parser.text() == "datatype" => {
            parser.error("syntax/old-syntax", OLD_DATATYPE);
            parser.skip_until(|_, _| false);
        }
        HashIdentifier if matches!(&parser.text()[1..], "infix" | "prefix" | "assoc" | "open" | "abbrev" | "name") => {
            let message = format!("pragmas start with `--`\nWrite `--{} ... .`", &parser.text()[1..]);
            parser.error("syntax/old-syntax", message);
            parser.skip_until(|_, _| false);
        }
        _ => {
            let hint = match parser.current() {
                Pipe | AndKeyword => "\nThe `;` before it has ended the declaration.",
                _ => "",
            };
            let message = format!("expected a declaration, found `{}`{hint}", parser.text().escape_debug());
            parser.error("syntax/unexpected-token", message);
            parser.skip_until(|_, _| false);
        }
    }
}

/// A type or the like, which ends where a declaration's next piece starts.
fn piece(parser: &mut Parser, rule: Rule) {
    let ends = |parser: &Parser, open| open == 0 && (parser.at_recovery_point() || parser.at(DoubleColon));
    parser.bounded(ends, rule);
}

/// Whether a `;` or `and` ends the member of a group here.
fn at_member_end(parser: &Parser, open: usize) -> bool {
    parser.at(AndKeyword) || (parser.at(Semicolon) && (open == 0 || parser.nth(1) == EndOfInput))
}

fn semicolon(parser: &mut Parser) {
    if !parser.eat(Semicolon) {
        computation::unexpected_after_expression(parser, "`;`");
        parser.skip_until(|parser, open| parser.at(Semicolon) && open == 0);
        parser.eat(Semicolon);
    }
}

pub(super) fn final_dot(parser: &mut Parser) {
    if !parser.expect(Dot) {
        parser.skip_until(|parser, _| parser.at_final_dot());
        parser.eat(Dot);
    }
}

fn constant(parser: &mut Parser) {
    name(parser);
    parser.bump();
    lf_until_dot(parser);
}

pub(super) fn lf_until_dot(parser: &mut Parser) {
    parser.awaiting(Dot, |parser| piece(parser, lf::object));
    final_dot(parser);
}

/// `name : classifier =`.
fn header(parser: &mut Parser, classifier: Rule) {
    let resumes = |kind| matches!(kind, Slash | FnKeyword | MlamKeyword | FunKeyword | CaseKeyword | LetKeyword);
    parser.before(Equals, resumes, |parser| {
        name(parser);
        parser.expect(Colon);
        piece(parser, classifier);
    });
}

fn lf_group(parser: &mut Parser) {
    separated(parser, AndKeyword, |parser| {
        parser.extend_group(|kind| kind == LfKeyword);
        parser.node(Family, |parser| {
            parser.eat(LfKeyword);
            family(parser, lf::object, false);
        });
    });
    semicolon(parser);
}

fn is_flavour(kind: SyntaxKind) -> bool {
    matches!(kind, InductiveKeyword | StratifiedKeyword | CoinductiveKeyword)
}

fn data_group(parser: &mut Parser) {
    separated(parser, AndKeyword, |parser| {
        parser.extend_group(is_flavour);
        parser.node(Family, |parser| {
            let coinductive = parser.at(CoinductiveKeyword);
            if is_flavour(parser.current()) {
                parser.bump();
            } else {
                parser.expected("`inductive`, `stratified` or `coinductive`");
            }
            family(parser, computation::sort, coinductive);
        });
    });
    semicolon(parser);
}

fn family(parser: &mut Parser, classifier: Rule, coinductive: bool) {
    header(parser, classifier);
    parser.eat(Pipe);
    if matches!(parser.current(), Semicolon | AndKeyword | EndOfInput) {
        return;
    }
    parser.awaiting(Pipe, |parser| {
        loop {
            parser.node(Constructor, |parser| constructor(parser, classifier, coinductive));
            skip_early_semicolon(parser);
            if parser.at_line_of_constructor() {
                parser.error("syntax/unexpected-token", format!("expected `|` before `{}`", parser.text()));
            } else if !parser.eat(Pipe) {
                break;
            }
        }
    });
}

fn constructor(parser: &mut Parser, classifier: Rule, coinductive: bool) {
    if coinductive && parser.at(LeftParen) {
        parser.bracketed(|parser| typed_name(parser, classifier));
    } else {
        typed_name(parser, classifier);
    }
    if coinductive && parser.expect(DoubleColon) {
        piece(parser, classifier);
    }
    if !parser.at_recovery_point() && !parser.at_line_of_constructor() {
        parser.expected("`|` or `;`");
        parser.recover(never);
    }
}

fn typed_name(parser: &mut Parser, classifier: Rule) {
    name(parser);
    parser.expect(Colon);
    piece(parser, classifier);
}

fn schema(parser: &mut Parser) {
    parser.bump();
    parser.before(Equals, never, name);
    piece(parser, |parser| separated(parser, Plus, |parser| parser.node(SchemaElement, schema_element)));
    semicolon(parser);
}

fn schema_element(parser: &mut Parser) {
    if parser.eat(SomeKeyword) {
        if !parser.at(LeftBracket) {
            parser.expected("`[`");
        } else {
            parser.bracketed(|parser| {
                if !parser.at(RightBracket) {
                    lf::bindings(parser);
                }
            });
        }
    }
    lf::object(parser);
}

fn typedef(parser: &mut Parser) {
    parser.bump();
    header(parser, computation::sort);
    piece(parser, computation::sort);
    semicolon(parser);
}

fn value(parser: &mut Parser) {
    parser.bump();
    parser.before(Equals, never, |parser| {
        name(parser);
        if parser.eat(Colon) {
            piece(parser, computation::sort);
        }
    });
    parser.node(Scrutinee, |parser| parser.bounded(at_member_end, computation::expression));
    semicolon(parser);
}

fn function_group(parser: &mut Parser) {
    separated(parser, AndKeyword, |parser| {
        parser.extend_group(|kind| matches!(kind, RecKeyword | ProofKeyword));
        parser.node(Function, function);
    });
    parser.eat(Semicolon);
}

fn function(parser: &mut Parser) {
    if parser.at(EndOfInput) {
        return parser.expected("`rec` or `proof`");
    }
    let script = parser.at(ProofKeyword);
    parser.part(Signature, |parser| {
        if !parser.eat(RecKeyword) && !parser.eat(ProofKeyword) {
            parser.expected("`rec` or `proof`");
        }
        header(parser, computation::sort);
        if parser.at(Slash) {
            parser.node(Totality, totality);
        }
    });
    // A script has semicolons of its own, so only the last one can be trusted to end it.
    let ends = |parser: &Parser, open| at_member_end(parser, open + usize::from(script));
    parser.part(Body, |parser| {
        parser.bounded(ends, if script { harpoon::proof } else { computation::expression });
        if !matches!(parser.current(), Semicolon | AndKeyword) {
            computation::unexpected_after_expression(parser, "`;`");
            parser.skip_until(ends);
        }
    });
}

fn totality(parser: &mut Parser) {
    parser.bump();
    let resumes = |kind| matches!(kind, FnKeyword | MlamKeyword | FunKeyword | CaseKeyword | LetKeyword | Question);
    parser.before(Slash, resumes, |parser| {
        if parser.eat(TrustKeyword) {
            return;
        } else if !parser.eat(TotalKeyword) {
            return parser.expected("`total` or `trust`");
        }
        if starts_order(parser.current()) {
            piece(parser, order);
        }
        if parser.at(LeftParen) {
            parser.node(Call, |parser| parser.bracketed(call));
        }
    });
}

fn starts_order(kind: SyntaxKind) -> bool {
    kind.is_name() || matches!(kind, Integer | LeftBrace | LeftBracket)
}

fn order(parser: &mut Parser) {
    parser.nested(|parser| match parser.current() {
        LeftBrace | LeftBracket => parser.node(Order, |parser| {
            parser.bracketed(|parser| {
                order(parser);
                while starts_order(parser.current()) {
                    order(parser);
                }
            });
        }),
        kind if starts_order(kind) => parser.leaf(Order),
        _ => parser.expected("the name or number of an argument"),
    });
}

fn call(parser: &mut Parser) {
    if !parser.at(Identifier) {
        return parser.expected("the name of the function");
    }
    path(parser);
    while is_binder(parser.current()) {
        parser.leaf(Name);
    }
}
