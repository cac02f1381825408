//! Core terms in source syntax. What is printed parses back, given the same names in scope.

mod lf;
mod meta;
mod names;
mod pattern;

pub(crate) use names::Names;
pub(crate) use pattern::{binder_runs, outline, parts};

use beluga_resolve::hir::{Associativity, Fixity};
use rustc_hash::FxHashMap;

use crate::core::{DeclId, Globals, Name, Store, Var};

pub(crate) struct Printer<'p> {
    pub globals: &'p Globals<'p>,
    /// Binders are opened by declaring variables, which are taken back afterwards.
    pub store: &'p mut Store,
    pub names: Names,
    pub show_implicit: bool,
    /// Whether unsolved unification variables get names, rather than `_`.
    pub name_unknowns: bool,
    /// Whether they are written `?X`, to show that any object may be chosen for them.
    pub marks_choices: bool,
    /// Whether to write `_` for each variable that the author cannot name, as an expression must.
    pub accessible_only: bool,
    /// Whether an operand of one infix operator that applies another is in parentheses even if it need not be.
    pub parts_operators: bool,
    /// Each parameter that has been printed with a projection, and the field.
    projected: Vec<(Var, u32)>,
    /// If present, it gathers the bound variable that is first given for each declaration of a meta-variable's context.
    binders: Option<FxHashMap<(Var, u32), Name>>,
    /// The LF variables in scope, outermost first.
    bound: Vec<Name>,
    /// Whether a context variable comes before them.
    has_head: bool,
    /// How many more nodes may be printed before the rest is elided.
    room: u32,
}

/// Enough for any goal that a person would read.
const ROOM: u32 = 20_000;

/// How tightly a piece of text holds together.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Tightness {
    Binder,
    Product,
    /// Its precedence and associativity, and the operator if it is infix.
    Operator(u32, u8, Option<DeclId>),
    Application,
    Atom,
}

pub(crate) struct Text(Tightness, String);

impl Text {
    pub fn atom(text: impl Into<String>) -> Text {
        Text(Tightness::Atom, text.into())
    }

    /// Text that takes in whatever follows it.
    pub fn binder(text: String) -> Text {
        Text(Tightness::Binder, text)
    }

    pub fn is_atom(&self) -> bool {
        self.0 == Tightness::Atom
    }

    /// The text without parentheses.
    pub fn loose(self) -> String {
        self.1
    }

    pub fn applied_to(self, arguments: Vec<Text>) -> Text {
        juxtapose(self.at_least(Tightness::Atom), arguments)
    }

    pub fn at_least(self, tightness: Tightness) -> String {
        if self.0 >= tightness { self.1 } else { format!("({})", self.1) }
    }

    /// As an operand. It goes without parentheses only if the parser could not read it otherwise.
    fn operand(self, precedence: u32, associates: Option<u8>) -> String {
        match self.0 {
            Tightness::Operator(own, side, _) if own == precedence && Some(side) == associates => self.1,
            _ => self.at_least(Tightness::Operator(precedence + 1, 0, None)),
        }
    }
}

impl<'p> Printer<'p> {
    pub fn new(globals: &'p Globals<'p>, store: &'p mut Store, names: Names) -> Self {
        Printer {
            globals,
            store,
            names,
            show_implicit: false,
            name_unknowns: false,
            marks_choices: false,
            accessible_only: false,
            parts_operators: false,
            projected: Vec::new(),
            binders: None,
            bound: Vec::new(),
            has_head: false,
            room: ROOM,
        }
    }

    /// Whether one more node may be printed.
    pub fn take_room(&mut self) -> bool {
        self.room.checked_sub(1).inspect(|&room| self.room = room).is_some()
    }

    /// A declared name with its arguments, as an operator if it is one.
    pub fn application(&self, head: DeclId, arguments: Vec<Text>) -> Text {
        let notation = self.globals.environment.notation(head);
        let name = notation.name;
        let mut arguments = arguments.into_iter();
        match (notation.fixity, arguments.len()) {
            (Some(Fixity::Infix { precedence, associativity }), 2) => {
                let side = associativity as u8;
                let mut operand = |own: Associativity| {
                    arguments.next().map(|text| match text.0 {
                        Tightness::Operator(.., Some(other)) if self.parts_operators && other != head => {
                            text.at_least(Tightness::Application)
                        }
                        _ => text.operand(precedence, (associativity == own).then_some(side)),
                    })
                };
                let (left, right) = (operand(Associativity::Left), operand(Associativity::Right));
                Text(
                    Tightness::Operator(precedence, side, Some(head)),
                    format!("{} {name} {}", left.unwrap_or_default(), right.unwrap_or_default()),
                )
            }
            (Some(Fixity::Postfix { precedence }), 1) => {
                let operand: String = arguments.map(|text| text.at_least(Tightness::Application)).collect();
                Text(Tightness::Operator(precedence, u8::MAX, None), format!("{operand} {name}"))
            }
            (Some(Fixity::Prefix { precedence }), 1) => {
                Text(Tightness::Operator(precedence, u8::MAX, None), juxtapose(name.to_string(), arguments).1)
            }
            (Some(_), _) => juxtapose(format!("({name})"), arguments),
            (None, _) => juxtapose(name.to_string(), arguments),
        }
    }
}

fn juxtapose(head: String, arguments: impl IntoIterator<Item = Text>) -> Text {
    arguments.into_iter().fold(Text::atom(head), |Text(_, mut text), argument| {
        text.push(' ');
        text.push_str(&argument.at_least(Tightness::Atom));
        Text(Tightness::Application, text)
    })
}
