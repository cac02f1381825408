//! Lowers one part to resolved syntax. This file has the state and the scopes of locals.

mod expression;
mod harpoon;
mod lf;
mod lookup;
mod meta;
mod misspelling;
mod pattern;
mod signature;
mod spine;
mod totality;
mod types;

pub use lookup::Wanted;

use beluga_syntax::ast::{self, AstNode};
use beluga_syntax::{GreenNode, SyntaxNode, TextRange};
use rustc_hash::FxHashMap;

use crate::diagnostic::Diagnostic;
use crate::hir::{Expr, Local, LocalId, LocalKind, Name, Part, Signature, Span};
use crate::index::{Index, Occurrence, Target};
use crate::names::{ANONYMOUS, Definition, Names};
use crate::parts::SourceMap;
use crate::scopes::PartInfo;

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Hir {
    Signature(Part<Signature>),
    Body(Part<Expr>),
    /// A pragma or the name of a module.
    None,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Lowered {
    pub hir: Hir,
    /// In source order, and without the errors of the parser. A `lint/` warning is a guess that types must confirm.
    pub diagnostics: Vec<Diagnostic>,
    /// For each unbound name or doubtful variable that has some, the near names in scope, nearest first.
    pub suggestions: Vec<(Span, Vec<Name>)>,
}

/// Resolves a part, given its source, its entry in the project's scopes and the names that it sees.
pub fn lower(green: &GreenNode, info: &PartInfo, names: &dyn Names) -> Lowered {
    Lowerer::new(green, info, names, None).run(green, info).0
}

/// Lists the names within a part. It is separate from [`lower`] because only the editor needs it.
pub fn index(green: &GreenNode, info: &PartInfo, names: &dyn Names) -> Index {
    let (lowered, index) = Lowerer::new(green, info, names, Some(Index::default())).run(green, info);
    let mut index = index.unwrap_or_default();
    index.occurrences.sort_by_key(|occurrence| occurrence.token);
    index.occurrences.dedup_by_key(|occurrence| occurrence.token);
    index.locals = match lowered.hir {
        Hir::Signature(part) => part.locals,
        Hir::Body(part) => part.locals,
        Hir::None => Vec::new(),
    };
    index
}

/// What becomes of a meta-level name that nothing binds.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Unbound {
    Error,
    /// It is a free variable of a declaration's type.
    Free,
    /// It is a variable of the pattern, and so is any name but a constant's that is bound before the local `first`.
    Pattern {
        first: LocalId,
    },
}

/// Which LF is being lowered.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Dialect {
    Pure,
    /// Pure LF with blocks.
    Schema,
    Contextual,
}

/// A local in scope.
struct Bound {
    local: LocalId,
    shadows: Option<LocalId>,
    /// The first token at which it is in scope.
    from: u32,
}

struct Lowerer<'part> {
    names: &'part dyn Names,
    /// Indexed by offset. Lowering asks for the span of every node, which a search would make slow.
    tokens_before: Vec<u32>,
    /// The answers of `names`, under the members of the part's own group that are in scope so far.
    globals: FxHashMap<Name, Option<Definition>>,
    locals: Vec<Local>,
    scope: FxHashMap<Name, LocalId>,
    bound: Vec<Bound>,
    /// The locals before this one are hidden by a Harpoon hypothetical.
    first_visible: LocalId,
    unbound: Unbound,
    /// The variables of the current type or pattern, each with whether it stands for a context.
    variables: FxHashMap<Name, (LocalId, bool)>,
    dialect: Dialect,
    /// How many applications enclose the current term.
    depth: usize,
    too_deep: bool,
    /// Whether the parser has reported an error within the part.
    damaged: bool,
    /// Whether an enclosing pattern is malformed, so that an unbound name may be one that it was meant to bind.
    binders_lost: bool,
    faulty: bool,
    diagnostics: Vec<Diagnostic>,
    searches: usize,
    /// The variables without a binder whose names could be those of constants, until a use clears them.
    suspects: Vec<misspelling::Suspect>,
    suggestions: Vec<(Span, Vec<Name>)>,
    index: Option<Index>,
}

impl<'part> Lowerer<'part> {
    fn new(green: &GreenNode, info: &PartInfo, names: &'part dyn Names, index: Option<Index>) -> Self {
        Lowerer {
            names,
            tokens_before: SourceMap::new(green).tokens_before(green.text_len()),
            globals: FxHashMap::default(),
            locals: Vec::new(),
            scope: FxHashMap::default(),
            bound: Vec::new(),
            first_visible: LocalId(0),
            unbound: Unbound::Error,
            variables: FxHashMap::default(),
            dialect: Dialect::Contextual,
            depth: 0,
            too_deep: false,
            damaged: false,
            binders_lost: false,
            faulty: false,
            diagnostics: info.problems.clone(),
            searches: 0,
            suspects: Vec::new(),
            suggestions: Vec::new(),
            index,
        }
    }

    fn run(mut self, green: &GreenNode, info: &PartInfo) -> (Lowered, Option<Index>) {
        let root = SyntaxNode::new_root(green.clone());
        self.damaged = ast::has_errors(&root);
        self.faulty = self.damaged;
        let hir = if let Some(body) = ast::Body::cast(root.clone()) {
            let body = self.body(&body);
            Hir::Body(self.part(body))
        } else {
            self.signature(root, info).map_or(Hir::None, |signature| Hir::Signature(self.part(signature)))
        };
        // What the parser made of broken text is seldom what was meant, so its shape deserves no comment.
        self.diagnostics.retain(|diagnostic| !self.damaged || !diagnostic.code.starts_with("syntax/"));
        match &hir {
            Hir::Signature(Part { locals, .. }) | Hir::Body(Part { locals, .. }) => self.warn_of_misspellings(locals),
            Hir::None => {}
        }
        self.diagnostics.sort_by_key(|diagnostic| diagnostic.span.start);
        (Lowered { hir, diagnostics: self.diagnostics, suggestions: self.suggestions }, self.index)
    }

    fn part<T>(&mut self, root: T) -> Part<T> {
        self.locals.shrink_to_fit();
        Part { root, locals: std::mem::take(&mut self.locals), faulty: self.faulty || !self.diagnostics.is_empty() }
    }

    fn span(&self, node: &impl AstNode) -> Span {
        self.span_of(node.range())
    }

    fn span_of(&self, range: TextRange) -> Span {
        Span {
            start: self.tokens_before[usize::from(range.start())],
            end: self.tokens_before[usize::from(range.end())],
        }
    }

    fn error(&mut self, span: Span, code: &'static str, message: impl Into<String>) {
        self.diagnostics.push(Diagnostic::error(span, code, message));
    }

    /// Reports a construct that does not belong where it stands.
    fn misplaced(&mut self, span: Span, wanted: &str, found: &ast::Term) {
        self.error(span, "syntax/wrong-sort", format!("expected {wanted}, found {}", spine::describe(found)));
    }

    /// Where a piece that the source lacks would be: at the end of the construct around it.
    fn missing(&mut self, around: Span) -> Span {
        self.faulty = true;
        Span { start: around.end.saturating_sub(1).max(around.start), end: around.end }
    }

    fn occurs(&mut self, token: u32, target: Target, is_binder: bool) {
        if let (Target::Local(local), false) = (target, is_binder) {
            self.clear_suspect(local);
        }
        if let Some(index) = &mut self.index {
            index.occurrences.push(Occurrence { token, target, is_binder });
        }
    }

    fn local(&self, id: LocalId) -> &Local {
        &self.locals[id.0 as usize]
    }

    fn next_local(&self) -> LocalId {
        LocalId(self.locals.len() as u32)
    }

    fn new_local(&mut self, name: &str, span: Span, kind: LocalKind) -> LocalId {
        let id = self.next_local();
        self.locals.push(Local { name: name.into(), span, kind });
        if name != ANONYMOUS {
            self.occurs(span.start, Target::Local(id), true);
        }
        id
    }

    /// Brings a local into scope, from the token `from` to the end of the enclosing `scoped`.
    fn reveal(&mut self, local: LocalId, from: u32) {
        let name = self.local(local).name.clone();
        if !matches!(name.as_str(), ANONYMOUS | "#_" | "$_") {
            let shadows = self.scope.insert(name, local);
            self.bound.push(Bound { local, shadows, from });
        }
    }

    /// Binds a name, which is in scope after the construct `binder` that it is part of.
    fn bind(&mut self, name: Option<ast::Name>, kind: LocalKind, binder: Span) -> LocalId {
        let Some(name) = name else {
            let span = self.missing(binder);
            return self.new_local(ANONYMOUS, span, kind);
        };
        let span = self.span(&name);
        if kind != LocalKind::Meta && name.text().starts_with(['#', '$']) {
            let message = format!(
                "`{}` cannot be bound here\nOnly `mlam` and `{{... : ...}}` bind parameter and substitution variables.",
                name.text()
            );
            self.error(span, "syntax/wrong-sort", message);
        }
        let local = self.new_local(name.text(), span, kind);
        self.reveal(local, binder.end);
        local
    }

    /// Runs `contents`, whose locals go out of scope at the end of `span`.
    fn scoped<T>(&mut self, span: Span, contents: impl FnOnce(&mut Self) -> T) -> T {
        let outer = self.bound.len();
        let result = contents(self);
        for Bound { local, shadows, from } in self.bound.drain(outer..).rev() {
            let name = &self.locals[local.0 as usize].name;
            match shadows {
                Some(shadowed) => self.scope.insert(name.clone(), shadowed),
                None => self.scope.remove(name),
            };
            if let Some(index) = &mut self.index {
                index.extents.push((local, Span { start: from, end: span.end }));
            }
        }
        result
    }

    /// Runs `contents` with a new set of variables that have no binder, and returns those too.
    fn collecting<T>(&mut self, unbound: Unbound, contents: impl FnOnce(&mut Self) -> T) -> (T, Vec<LocalId>) {
        let outer = (std::mem::replace(&mut self.unbound, unbound), std::mem::take(&mut self.variables));
        let result = contents(self);
        let mut variables: Vec<_> = self.variables.values().map(|&(local, _)| local).collect();
        variables.sort();
        (self.unbound, self.variables) = outer;
        (result, variables)
    }

    /// Lowers the type of one declared name, whose free variables are its own.
    fn generalized<T>(&mut self, span: Span, contents: impl FnOnce(&mut Self) -> T) -> T {
        let (result, variables) = self.collecting(Unbound::Free, contents);
        if let Some(index) = &mut self.index {
            index.extents.extend(variables.into_iter().map(|local| (local, span)));
        }
        result
    }
}
