//! Reconstruction: from resolved syntax to core terms.
//!
//! Nothing here is trusted. A declaration counts only once the kernel has checked what comes out.

mod application;
mod body;
mod clause;
mod constraints;
mod correspondence;
mod draft;
mod expr;
mod generalize;
mod harpoon;
mod hoisting;
mod hypothetical;
mod lf;
mod measure;
mod meta;
mod naming;
mod only_field;
mod opening;
mod packing;
mod pattern;
mod reshape;
mod scope;
mod signature;
mod substitution;
mod tracing;
mod unknowns;
mod variable;

pub(crate) use body::elaborate_body;
pub(crate) use scope::{Entry, Scope, Site, Subject, alias_of, namesake};
pub(crate) use signature::{declared_by, elaborate_signature, part_span};
pub(crate) use tracing::Trace;
pub use tracing::{Role, Step};

use beluga_resolve::diagnostic::Diagnostic;
use beluga_resolve::hir::{Local, LocalId};
use rustc_hash::FxHashMap;

use crate::core::{DeclId, Declaration, Globals, MetaType, Name, Object, Span, Store, Type, ValueId, Var};
use crate::print::Printer;
use crate::unify::{Mode, Unifier};

/// The global pragmas in force.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Options {
    /// `--coverage`: a gap is an error in every function.
    pub coverage: bool,
    /// False under `--nostrengthen`.
    pub strengthen: bool,
}

/// What checking a part found.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Summary {
    pub diagnostics: Vec<Diagnostic>,
    /// The functions and top-level values that it names, each with its first use.
    pub uses: Vec<(DeclId, Span)>,
    /// Whether it has an error or rests on a faulty declaration.
    pub failed: bool,
    pub has_holes: bool,
    /// Whether some match in it does not cover.
    pub has_gaps: bool,
}

/// What a variable without a binder is.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Phase {
    /// An implicit argument of an LF declaration.
    Lf,
    /// An implicit argument of a computation-level declaration.
    Type,
    /// A variable of a pattern.
    Pattern,
    /// There is none.
    Expression,
}

#[derive(Clone, Debug)]
enum Binding {
    Unbound,
    /// An LF variable, by how many declarations lie between it and the head of its context.
    Lf(u32),
    Meta(Var),
    Value(ValueId, Type),
}

/// A form that reconstruction takes and Beluga does not, and that leaves no trace in the result.
#[derive(Clone, Copy)]
pub(crate) enum Liberty {
    /// A hypothetical of a script does not list the hypotheses by position.
    Rearranged,
    /// A `_` is the pattern for a meta-level argument. It comes with the box that says the same.
    BareWildcard(Option<&'static str>),
    /// The context variable of a pattern stands for known declarations, or for the empty context.
    WiderContext,
}

pub(crate) struct Elaborator<'a> {
    globals: &'a Globals<'a>,
    pub unifier: Unifier<'a>,
    options: Options,
    locals: &'a [Local],
    bindings: Vec<Binding>,
    /// The computation-level variables that are only another name for a function.
    aliases: FxHashMap<ValueId, naming::Alias>,
    /// The computation-level variables whose implicit witnesses are in scope.
    opened: FxHashMap<ValueId, opening::Opened>,
    hoisted: hoisting::Hoisted,
    /// The LF variables that are, or may be, declared as a block of one field.
    only_fields: FxHashMap<LocalId, only_field::Declared>,
    phase: Phase,
    scope: Scope,
    /// The variables that the current pattern or declaration has brought in.
    introduced: Vec<Entry>,
    /// Unknowns whose context is to shrink once the current pattern or LF declaration has been read.
    to_narrow: Vec<Var>,
    /// Objects that must turn out to consist of variables.
    renamings: Vec<(Span, Object, MetaType)>,
    /// How many faults there have been, those reported by others included.
    faults: u32,
    /// Whether an enclosing pattern or scrutinee is faulty, so that a refinement may be missing.
    tainted: bool,
    /// The level of the innermost branch that is not a `let`.
    chain: u32,
    values: u32,
    pub summary: Summary,
    /// The holes, and if `recording` everything else that an editor may ask about.
    pub sites: Vec<Site>,
    recording: bool,
    pub trace: Trace,
    pub liberties: Vec<(Span, Liberty)>,
    /// The scope of each match and call, for the messages of the totality checks.
    pub scopes: FxHashMap<Span, Scope>,
}

impl<'a> Elaborator<'a> {
    pub fn new(globals: &'a Globals<'a>, locals: &'a [Local], options: Options, recording: bool) -> Self {
        Elaborator {
            globals,
            unifier: Unifier::new(globals, Store::default(), Mode::Reconstruct),
            options,
            locals,
            bindings: vec![Binding::Unbound; locals.len()],
            aliases: FxHashMap::default(),
            opened: FxHashMap::default(),
            hoisted: hoisting::Hoisted::default(),
            only_fields: FxHashMap::default(),
            phase: Phase::Expression,
            scope: Scope::default(),
            introduced: Vec::new(),
            to_narrow: Vec::new(),
            renamings: Vec::new(),
            faults: 0,
            tainted: false,
            chain: 0,
            values: 0,
            summary: Summary::default(),
            sites: Vec::new(),
            recording,
            trace: Trace::default(),
            liberties: Vec::new(),
            scopes: FxHashMap::default(),
        }
    }

    fn store(&self) -> &Store {
        &self.unifier.store
    }

    fn local(&self, local: LocalId) -> &'a Local {
        &self.locals[local.0 as usize]
    }

    fn binding(&self, local: LocalId) -> &Binding {
        &self.bindings[local.0 as usize]
    }

    fn bind(&mut self, local: LocalId, binding: Binding) {
        self.bindings[local.0 as usize] = binding;
    }

    /// Notes a fault that someone else has reported.
    fn fault(&mut self) {
        self.faults += 1;
    }

    fn report(&mut self, diagnostic: Diagnostic) {
        self.fault();
        self.summary.diagnostics.push(diagnostic);
    }

    fn error(&mut self, span: Span, code: &'static str, message: impl Into<String>) {
        self.report(Diagnostic::error(span, code, message));
    }

    fn declaration(&mut self, id: DeclId, span: Span) -> Option<&'a Declaration> {
        let found = self.globals.get(id);
        if self.globals.is_pending(id) {
            let message = "this is declared further down in the same group, so its type is not known yet";
            self.error(span, "scope/used-before-declared", message);
        } else if found.is_none() {
            self.fault();
        }
        found
    }

    /// A printer that uses the names in scope, those of the pattern being read included.
    fn printer(&mut self) -> Printer<'_> {
        let scope = self.introduced.iter().cloned().fold(self.scope.clone(), Scope::with);
        let names = scope.names(&self.unifier.store);
        Printer::new(self.globals, &mut self.unifier.store, names)
    }

    /// Declares a meta-level variable that the author named.
    fn name_variable(&mut self, local: LocalId, ty: MetaType, flexible: bool) -> Var {
        let Local { name, span, .. } = self.local(local);
        let variable = self.hypothesis(name.clone(), ty);
        let entry = &mut self.unifier.store[variable];
        (entry.flexible, entry.origin) = (flexible, *span);
        self.bind(local, Binding::Meta(variable));
        self.record(*span, || Subject::Meta(variable));
        variable
    }

    fn hypothesis(&mut self, name: Name, ty: MetaType) -> Var {
        let named = !matches!(name.as_str(), "" | "_");
        let variable = self.unifier.fresh_variable(name, ty);
        let entry = &mut self.unifier.store[variable];
        (entry.flexible, entry.named) = (false, named);
        variable
    }

    /// Declares a computation-level variable.
    fn name_value(&mut self, local: Option<LocalId>, ty: &Type) -> (ValueId, Entry) {
        let value = ValueId(self.values);
        self.values += 1;
        if let Some(local) = local {
            self.bind(local, Binding::Value(value, ty.clone()));
            self.record(self.local(local).span, || Subject::Value(ty.clone()));
        }
        (value, Entry::Value { value, name: local.map(|local| self.local(local).name.clone()), ty: ty.clone() })
    }

    fn meta_entry(&self, local: LocalId, variable: Var) -> Entry {
        Entry::Meta { variable, name: Some(self.local(local).name.clone()) }
    }

    fn record(&mut self, span: Span, subject: impl FnOnce() -> Subject) {
        if self.recording {
            self.sites.push(Site { span, scope: self.scope.clone(), subject: subject(), hole: None });
        }
    }

    fn hole(&mut self, span: Span, name: &Option<Name>, subject: Subject) {
        self.summary.has_holes = true;
        let hole = Some(format!("?{}", name.as_deref().unwrap_or_default()).into());
        self.sites.push(Site { span, scope: self.scope.clone(), subject, hole });
    }

    /// Runs `inner` with one more entry in scope.
    fn under<T>(&mut self, entry: Entry, inner: impl FnOnce(&mut Self) -> T) -> T {
        let outer = self.scope.clone();
        self.scope = outer.clone().with(entry);
        let outcome = inner(self);
        self.scope = outer;
        outcome
    }
}
