//! Proofs as the search builds them. Their terms are read in the store of the goal that they belong to.

use std::sync::Arc;

use crate::core::{DeclId, Mark, MetaType, Object, Pattern, Store, Type, ValueId, Var};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Local {
    Meta(Var),
    Value(ValueId),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Callee {
    Constant(DeclId),
    Variable(ValueId),
}

#[derive(Clone, Debug)]
pub(super) enum Value {
    Variable(ValueId),
    /// The scrutinee of a step whose pattern only names it. It can be written as either.
    Named(Arc<Match>),
    /// In it, the kind `type` stands for an argument that reconstruction is left to find.
    Box(Object, MetaType),
    Tuple(Vec<Value>),
    /// A value of an existential type.
    Packed(Witness, Box<Value>),
    Call(Callee, Vec<Operand>),
    Block(Vec<Step>, Box<Value>),
    Absurd(Box<Value>),
    /// A value that is found apart, by its number.
    Premise(usize),
}

#[derive(Clone, Debug)]
pub(super) struct Witness {
    pub object: Object,
    pub ty: MetaType,
    pub is_implicit: bool,
    /// Whether the body mentions it, so that `_` may stand for it.
    pub is_inferable: bool,
    /// The type of the value that goes with it.
    pub body: Type,
}

/// An explicit argument.
#[derive(Clone, Debug)]
pub(super) enum Operand {
    Value(Value),
    Object {
        object: Object,
        ty: MetaType,
        /// Whether the type of another argument mentions it, so that `_` may stand for it.
        is_inferable: bool,
    },
}

#[derive(Clone, Debug)]
pub(super) enum Step {
    Introduce(Local),
    Match(Arc<Match>),
}

/// `let pattern = scrutinee in`, or one branch of a `case`.
#[derive(Debug)]
pub(super) struct Match {
    pub scrutinee: Value,
    pub ty: Type,
    /// Its definitions are to be unfolded as far as the variables in `binds`.
    pub pattern: Pattern,
    pub binds: Vec<Local>,
    /// The earlier variables that it says something about.
    pub refines: Vec<Var>,
    /// Whether the pattern is one variable.
    pub only_names: bool,
    /// The store before and after it, unless it lies within a value.
    pub marks: Option<(Mark, Mark)>,
}

impl Match {
    pub fn is_unboxing(&self) -> bool {
        self.only_names && matches!(self.scrutinee, Value::Variable(_))
    }
}

/// The steps taken at one goal, and how it goes on from there.
pub(super) struct Proof {
    /// The goal's place in the tree of the search.
    pub node: usize,
    pub store: Store,
    /// The type of each computation-level variable.
    pub values: Vec<Type>,
    pub goal: Type,
    pub steps: Vec<Step>,
    pub end: End,
}

pub(super) enum End {
    /// With a proof for each of its premises.
    Value(Value, Vec<Proof>),
    /// The first step of each is its branch.
    Cases(Vec<Proof>),
    Hole,
}

impl Proof {
    pub fn children(&self) -> &[Proof] {
        match &self.end {
            End::Value(_, children) | End::Cases(children) => children,
            End::Hole => &[],
        }
    }

    pub fn holes(&self) -> usize {
        usize::from(matches!(self.end, End::Hole)) + self.children().iter().map(Proof::holes).sum::<usize>()
    }
}
