//! Finds what a name means, and explains a name that is unbound or of the wrong sort.

use beluga_syntax::ast;

use super::{Lowerer, Unbound};
use crate::diagnostic::Diagnostic;
use crate::hir::{DeclId, LocalId, LocalKind, Name, Span};
use crate::index::{Expectation, Target};
use crate::names::{DeclKind, Definition, ModuleId, distance};

/// Looking for near names reads every name in scope, so a part does it only this often.
const SEARCHES_PER_PART: usize = 16;
const SUGGESTIONS_PER_NAME: usize = 3;
const NEEDS_BOX: &str = "\nPut it in a box";

/// The sort of name that a place takes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Wanted {
    LfType,
    LfTerm,
    Context,
    Substitution,
    Schema,
    Type,
    Expression,
    Constructor,
    Observation,
    Label,
    Module,
    Operator,
}

impl Wanted {
    pub(crate) fn describe(self) -> &'static str {
        match self {
            Wanted::LfType => "an LF type family",
            Wanted::LfTerm => "an LF term",
            Wanted::Context => "a context variable",
            Wanted::Substitution => "a substitution variable",
            Wanted::Schema => "a schema",
            Wanted::Type => "a computation-level type",
            Wanted::Expression => "an expression",
            Wanted::Constructor => "a constructor",
            Wanted::Observation => "an observation",
            Wanted::Label => "an LF constant or a constructor",
            Wanted::Module => "a module",
            Wanted::Operator => "a constant that takes arguments",
        }
    }

    pub fn accepts(self, definition: Definition) -> bool {
        use DeclKind::*;
        let Definition::Declaration { kind, .. } = definition else { return self == Wanted::Module };
        match self {
            Wanted::LfType => kind == LfFamily,
            Wanted::LfTerm => kind == LfConstant,
            Wanted::Schema => kind == Schema,
            Wanted::Type => matches!(kind, DataFamily | Typedef),
            Wanted::Expression => matches!(kind, Function | Constructor | Value),
            Wanted::Constructor => kind == Constructor,
            Wanted::Observation => kind == Observation,
            Wanted::Label => matches!(kind, LfConstant | Constructor),
            Wanted::Operator => !matches!(kind, Schema | Observation),
            Wanted::Context | Wanted::Substitution | Wanted::Module => false,
        }
    }

    pub fn accepts_local(self, kind: LocalKind) -> bool {
        match self {
            Wanted::LfTerm => kind != LocalKind::Value,
            Wanted::Context | Wanted::Substitution => !matches!(kind, LocalKind::Value | LocalKind::Lf),
            Wanted::Expression => kind == LocalKind::Value,
            _ => false,
        }
    }
}

#[derive(Clone)]
pub(super) struct Segment {
    pub name: Name,
    pub token: u32,
}

impl Segment {
    pub fn span(&self) -> Span {
        Span { start: self.token, end: self.token + 1 }
    }

    pub fn is_number(&self) -> bool {
        self.name.starts_with(|character: char| character.is_ascii_digit())
    }
}

#[derive(Clone, Copy)]
pub(super) enum Meaning {
    Local(LocalId),
    Global(Definition),
    Unbound,
}

/// The longest start of a dotted name that goes through modules.
pub(super) struct Reference {
    pub meaning: Meaning,
    /// The module that qualifies `last`.
    module: Option<ModuleId>,
    pub last: Segment,
    /// With the qualifiers.
    pub span: Span,
    /// The fields or observations that follow, last first.
    pub rest: Vec<Segment>,
}

impl Reference {
    pub fn is_qualified(&self) -> bool {
        self.module.is_some()
    }
}

/// The names and numbers of a dotted name whose first one is at the token `start`, last first.
pub(super) fn segments(node: &impl ast::AstNode, start: u32) -> Vec<Segment> {
    let names = node.tokens().filter(|token| token.text() != ".").zip((start..).step_by(2));
    let mut segments: Vec<_> = names.map(|(name, token)| Segment { name: name.text().into(), token }).collect();
    segments.reverse();
    segments
}

impl Lowerer<'_> {
    fn meaning(&mut self, name: &Name) -> Meaning {
        if let Some(&local) = self.scope.get(name).filter(|&&local| local >= self.first_visible) {
            return Meaning::Local(local);
        }
        let definition = self.globals.get(name).copied().unwrap_or_else(|| {
            let definition = self.names.lookup(None, name);
            self.globals.insert(name.clone(), definition);
            definition
        });
        definition.map_or(Meaning::Unbound, Meaning::Global)
    }

    pub(super) fn reference(&mut self, path: &ast::Path) -> Reference {
        let token = self.span(path).start;
        if let Some(name) = path.simple() {
            return self.follow(Segment { name: name.into(), token }, Vec::new());
        }
        let mut rest = segments(path, token);
        let first = rest.pop().unwrap_or(Segment { name: Name::default(), token });
        self.follow(first, rest)
    }

    pub(super) fn follow(&mut self, first: Segment, mut rest: Vec<Segment>) -> Reference {
        let (start, mut meaning, mut module, mut last) = (first.token, self.meaning(&first.name), None, first);
        while let Meaning::Global(Definition::Module(outer)) = meaning
            && let Some(member) = rest.pop_if(|next| !next.is_number())
        {
            self.occurs(last.token, Target::Module(outer), false);
            meaning = self.names.lookup(Some(outer), &member.name).map_or(Meaning::Unbound, Meaning::Global);
            (module, last) = (Some(outer), member);
        }
        Reference { meaning, module, span: Span { start, end: last.token + 1 }, last, rest }
    }

    /// Tells the editor what sort of name belongs here.
    pub(super) fn expect(&mut self, reference: &Reference, wanted: Wanted) {
        if let Some(index) = &mut self.index {
            let in_pattern = matches!(self.unbound, Unbound::Pattern { .. });
            index
                .expectations
                .push((reference.last.token, Expectation { wanted, module: reference.module, in_pattern }));
        }
    }

    /// Notes the use of a name, and returns its meaning if that is of the wanted sort. Otherwise it is an error.
    pub(super) fn require(&mut self, reference: &Reference, wanted: Wanted) -> Option<Target> {
        self.expect(reference, wanted);
        let (target, fits) = match reference.meaning {
            Meaning::Local(local) => (Target::Local(local), wanted.accepts_local(self.local(local).kind)),
            Meaning::Global(found @ Definition::Module(id)) => (Target::Module(id), wanted.accepts(found)),
            Meaning::Global(found @ Definition::Declaration { id, .. }) => {
                (Target::Declaration(id), wanted.accepts(found))
            }
            Meaning::Unbound if self.binders_lost => return None,
            Meaning::Unbound => {
                self.unbound_name(reference, wanted);
                return None;
            }
        };
        self.occurs(reference.last.token, target, false);
        let may_be_lost = self.binders_lost && matches!(target, Target::Local(_));
        if !fits && !may_be_lost {
            self.wrong_sort(reference, wanted);
        }
        fits.then_some(target)
    }

    pub(super) fn require_declaration(&mut self, reference: &Reference, wanted: Wanted) -> Option<DeclId> {
        match self.require(reference, wanted)? {
            Target::Declaration(id) => Some(id),
            Target::Module(_) | Target::Local(_) => None,
        }
    }

    /// Resolves a whole dotted name, in which nothing may follow the declaration or module.
    pub(super) fn require_path(&mut self, path: &ast::Path, wanted: Wanted) -> Option<DeclId> {
        let reference = self.reference(path);
        if reference.rest.is_empty() {
            return self.require_declaration(&reference, wanted);
        }
        if self.require(&reference, Wanted::Module).is_some() {
            self.error(self.span(path), "scope/unbound-name", "a member of a module is a name, not a number");
        }
        None
    }

    /// Resolves a name in a box. In a declaration's type or a pattern, it may be a variable that has no binder.
    pub(super) fn require_variable(&mut self, reference: &Reference, wanted: Wanted) -> Option<Target> {
        let Segment { name, token } = &reference.last;
        let is_variable = match (self.unbound, reference.meaning) {
            _ if reference.is_qualified() || matches!(name.as_str(), "#_" | "$_") => false,
            (Unbound::Error, _) | (Unbound::Free, Meaning::Local(_)) => false,
            (Unbound::Pattern { first }, Meaning::Local(local)) => local < first,
            (_, Meaning::Unbound) => true,
            (_, Meaning::Global(_)) if wanted == Wanted::Context => true,
            (_, Meaning::Global(Definition::Declaration { kind: DeclKind::Unknown, .. })) => false,
            (Unbound::Free, Meaning::Global(_)) => false,
            (Unbound::Pattern { .. }, Meaning::Global(found)) => !wanted.accepts(found),
        };
        if !is_variable {
            return self.require(reference, wanted);
        }
        self.expect(reference, wanted);
        let is_context = wanted == Wanted::Context;
        let Some(&(local, was_context)) = self.variables.get(name) else {
            let local = self.new_local(name, reference.span, LocalKind::Free);
            self.variables.insert(name.clone(), (local, is_context));
            if wanted == Wanted::LfTerm {
                self.suspect(local, wanted);
            }
            return Some(Target::Local(local));
        };
        self.occurs(*token, Target::Local(local), false);
        if self.local(local).kind == LocalKind::Value {
            self.repeated_variable(reference.span, local);
            return None;
        } else if is_context != was_context {
            let message = format!("`{name}` stands both for a context and for a term");
            let diagnostic = Diagnostic::error(reference.span, "scope/wrong-sort", message);
            self.diagnostics.push(diagnostic.with_related(self.local(local).span, "it first occurs here"));
            return None;
        }
        Some(Target::Local(local))
    }

    pub(super) fn repeated_variable(&mut self, span: Span, first: LocalId) {
        let first = self.local(first);
        let message = format!("`{}` is bound twice in this pattern", first.name);
        let diagnostic = Diagnostic::error(span, "scope/duplicate-name", message);
        self.diagnostics.push(diagnostic.with_related(first.span, "it first occurs here"));
    }

    /// Runs `head`, which resolves the head of the application at `whole`. If that lacks a box, so does all of it.
    pub(super) fn as_head<T>(&mut self, whole: Span, is_applied: bool, head: impl FnOnce(&mut Self) -> T) -> T {
        let earlier = self.diagnostics.len();
        let result = head(self);
        if let Some(error) = self.diagnostics.get_mut(earlier).filter(|_| is_applied)
            && let Some((headline, hint)) = error.message.split_once(NEEDS_BOX)
        {
            error.message = format!("{headline}{NEEDS_BOX}{}", hint.replace("]`", " ...]`"));
            error.span = whole;
        }
        result
    }

    fn wrong_sort(&mut self, reference: &Reference, wanted: Wanted) {
        let name = &reference.last.name;
        let (found, is_lf, binder) = match reference.meaning {
            Meaning::Global(Definition::Declaration { kind: DeclKind::Unknown, .. }) | Meaning::Unbound => {
                self.faulty = true;
                return;
            }
            Meaning::Global(Definition::Declaration { kind, .. }) => {
                (kind.describe(), matches!(kind, DeclKind::LfFamily | DeclKind::LfConstant), None)
            }
            Meaning::Global(Definition::Module(_)) => ("a module", false, None),
            Meaning::Local(local) => match (self.local(local).kind, Some(self.local(local).span)) {
                (LocalKind::Value, binder) => ("a computation-level variable", false, binder),
                (LocalKind::Lf, binder) => ("an LF variable", true, binder),
                (_, binder) => ("a meta-level variable", true, binder),
            },
        };
        let hint = match wanted {
            Wanted::Expression | Wanted::Type | Wanted::Constructor | Wanted::Schema if is_lf => {
                format!("{NEEDS_BOX}, as in `[_ |- {name}]`.")
            }
            Wanted::LfTerm if binder.is_some() => format!("\nUnbox it first, as in `let [_ |- X] = {name} in`."),
            _ => String::new(),
        };
        let message = format!("expected {}, but `{name}` is {found}{hint}", wanted.describe());
        let mut diagnostic = Diagnostic::error(reference.span, "scope/wrong-sort", message);
        diagnostic.related.extend(binder.map(|span| (span, format!("`{name}` is bound here"))));
        self.diagnostics.push(diagnostic);
    }

    pub(super) fn unbound_name(&mut self, reference: &Reference, wanted: Wanted) {
        let (name, span) = (&reference.last.name, reference.last.span());
        let mut message = match reference.module {
            Some(_) => format!("this module has no member `{name}`"),
            None => format!("`{name}` is not in scope"),
        };
        let near = self.near_names(reference, wanted);
        if !near.is_empty() {
            message += &format!("\nDid you mean `{}`?", near.join("` or `"));
            self.suggestions.push((span, near));
        }
        if wanted == Wanted::Context && !reference.is_qualified() {
            message += &format!(
                "\nA context that starts with a bare name starts with a context variable, which `mlam` or a pattern \
                 must bind. For an LF variable, give its type: `{name} : ...`."
            );
        } else if wanted == Wanted::LfTerm && !reference.is_qualified() && name.starts_with(char::is_uppercase) {
            message += "\nA meta-variable must be bound by `mlam` or a pattern, even if the function's type names it.";
        }
        self.error(span, "scope/unbound-name", message);
    }

    fn near_names(&mut self, reference: &Reference, wanted: Wanted) -> Vec<Name> {
        self.searches += 1;
        if self.searches > SEARCHES_PER_PART {
            return Vec::new();
        }
        let name = &reference.last.name;
        let mut globals = self.names.similar(reference.module, name);
        let mut locals = Vec::new();
        if !reference.is_qualified() {
            globals.extend(self.globals.iter().filter_map(|(name, &definition)| Some((name.clone(), definition?))));
            globals.retain(|(name, _)| !self.scope.contains_key(name));
            locals.extend(
                self.scope
                    .iter()
                    .filter(|&(_, &local)| local >= self.first_visible && wanted.accepts_local(self.local(local).kind)),
            );
        }
        let globals = globals.iter().filter(|&&(_, found)| wanted.accepts(found)).map(|(name, _)| (true, name));
        let candidates = locals.into_iter().map(|(name, _)| (false, name)).chain(globals);
        let mut near: Vec<_> =
            candidates.filter_map(|(global, near)| Some((distance(name, near)?, global, near))).collect();
        near.sort();
        near.dedup();
        near.into_iter().take(SUGGESTIONS_PER_NAME).map(|(_, _, name)| name.clone()).collect()
    }
}
