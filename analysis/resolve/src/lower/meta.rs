//! Contexts, substitutions, and the meta-types and meta-objects that boxes hold.

use beluga_syntax::SyntaxKind;
use beluga_syntax::ast::{self, AstNode, Entry, Term};

use super::Lowerer;
use super::lf::Sort;
use super::lookup::{Meaning, Wanted};
use crate::hir::{
    Context, ContextHead, Lf, LfKind, LocalId, LocalKind, MetaObject, MetaObjectKind, MetaType, MetaTypeKind, Span,
    Substitution, SubstitutionHead,
};
use crate::index::Target;
use crate::names::ANONYMOUS;

const NO_TURNSTILE: &str = "this box has no `|-`, and what it holds is not a context\n\
                            A term is written `[g |- M]`, and a context `[g, x : A]`.";

fn entries(node: Option<ast::Entries>) -> Vec<Entry> {
    node.map_or_else(Vec::new, |node| node.entries().collect())
}

fn is_shorthand(term: &Term, kind: SyntaxKind) -> bool {
    matches!(term, Term::Shorthand(node) if node.token(kind).is_some())
}

/// What is within any parentheses.
fn within(term: &Term) -> Term {
    let inner = if let Term::Parenthesized(node) = term { node.inner() } else { None };
    inner.map_or_else(|| term.clone(), |inner| within(&inner))
}

/// The `$S` of `$S` or `$S[σ]`.
fn substitution_variable(term: &Term) -> Option<ast::Path> {
    let subject = if let Term::Closure(node) = term { node.subject()? } else { term.clone() };
    let Term::Path(path) = subject else { return None };
    path.simple()?.starts_with('$').then_some(path)
}

impl Lowerer<'_> {
    fn entry_span(&self, entry: &Entry) -> Span {
        self.span_of(entry.syntax().text_range())
    }

    fn variable(&mut self, path: &ast::Path, wanted: Wanted) -> Option<LocalId> {
        let reference = self.reference(path);
        match self.require_variable(&reference, wanted)? {
            Target::Local(local) => Some(local),
            Target::Declaration(_) | Target::Module(_) => None,
        }
    }

    /// Lowers a context and brings its variables into scope. `typed` requires a type for each.
    fn context(&mut self, node: Option<ast::Entries>, around: Span, typed: bool) -> Context {
        let span = node.as_ref().map_or(around, |node| self.span(node));
        let mut context = Context { span, head: ContextHead::Empty, entries: Vec::new() };
        for (position, entry) in entries(node).into_iter().enumerate() {
            let span = self.entry_span(&entry);
            let term = match entry {
                Entry::Binding(binding) => {
                    let (local, annotation) = self.typed_binder(Some(binding), span);
                    if self.local(local).name == ANONYMOUS {
                        self.error(self.local(local).span, "syntax/wrong-sort", "a variable of a context needs a name");
                    }
                    context.entries.push((local, Some(annotation)));
                    continue;
                }
                Entry::Term(term) if position == 0 => within(&term),
                Entry::Term(term) => term,
            };
            let name = if let Term::Path(path) = &term { path.simple() } else { None };
            match (&term, name.filter(|name| !name.starts_with(['#', '$']))) {
                (Term::Path(path), Some(_)) if position == 0 => {
                    let (span, variable) = (self.span(path), self.variable(path, Wanted::Context));
                    context.head = variable.map_or(ContextHead::Error, |local| ContextHead::Variable(span, local));
                }
                (Term::Wildcard(_), _) if position == 0 => context.head = ContextHead::Wildcard,
                _ if position == 0 && is_shorthand(&term, SyntaxKind::Hat) => {}
                (_, Some(name)) => {
                    if typed {
                        let message = format!(
                            "`{name}` needs a type here, as in `{name} : A`\nOnly the first name of a context can be a \
                             context variable, and in a type or a pattern the others must be given types."
                        );
                        self.error(span, "syntax/missing-type", message);
                    }
                    let local = self.new_local(name, span, LocalKind::Lf);
                    self.reveal(local, span.end);
                    context.entries.push((local, typed.then_some(Lf { span, kind: LfKind::Error })));
                }
                _ => {
                    self.misplaced(span, "a variable of a context, such as `x : A`", &term);
                    context.head = ContextHead::Error;
                }
            }
        }
        context.entries.shrink_to_fit();
        context
    }

    /// The substitution of `M[σ]`, with its brackets.
    pub(super) fn closure(&mut self, node: &ast::Closure) -> Substitution {
        let whole = self.span(node);
        let span =
            Span { start: node.subject().map_or(whole.start, |subject| self.span(&subject).end), end: whole.end };
        self.substitution(entries(node.substitution()), span)
    }

    fn substitution(&mut self, entries: Vec<Entry>, span: Span) -> Substitution {
        let mut substitution = Substitution { span, head: SubstitutionHead::Empty, terms: Vec::new() };
        for (position, entry) in entries.into_iter().enumerate() {
            let span = self.entry_span(&entry);
            let Entry::Term(term) = entry else {
                self.error(span, "syntax/wrong-sort", "expected an LF term of a substitution, found a declaration");
                substitution.terms.push(Lf { span, kind: LfKind::Error });
                continue;
            };
            let bare = within(&term);
            match (position, substitution_variable(&bare)) {
                (0, _) if is_shorthand(&term, SyntaxKind::Hat) => {}
                (0, _) if is_shorthand(&term, SyntaxKind::Dots) => substitution.head = SubstitutionHead::Identity,
                (0, Some(path)) => {
                    let (span, local) = (self.span(&path), self.variable(&path, Wanted::Substitution));
                    let closure =
                        if let Term::Closure(node) = &bare { Some(Box::new(self.closure(node))) } else { None };
                    substitution.head = local.map_or(SubstitutionHead::Error, |local| SubstitutionHead::Variable {
                        span,
                        local,
                        closure,
                    });
                }
                _ => substitution.terms.push(self.lf(Some(term), span, Sort::Term)),
            }
        }
        substitution.terms.shrink_to_fit();
        substitution
    }

    /// Lowers `X : U` and brings `X` into scope.
    pub(super) fn meta_binder(&mut self, binding: Option<ast::Binding>, around: Span) -> (LocalId, MetaType) {
        let span = binding.as_ref().map_or(around, |binding| self.span(binding));
        let (name, annotation) = binding.map_or((None, None), |binding| (binding.name(), binding.annotation()));
        let at = match &annotation {
            Some(annotation) => self.span(annotation),
            None => self.missing(span),
        };
        let kind = match annotation {
            Some(annotation) if name.as_ref().is_some_and(|name| !self.sigils_agree(name, &annotation)) => {
                MetaTypeKind::Error
            }
            Some(Term::Boxed(node)) => self.meta_type(&node).kind,
            Some(Term::Path(path)) => {
                self.require_path(&path, Wanted::Schema).map_or(MetaTypeKind::Error, MetaTypeKind::Schema)
            }
            _ => MetaTypeKind::Error,
        };
        (self.bind(name, LocalKind::Meta, span), MetaType { span: at, kind })
    }

    /// Whether a box has a context after its turnstile, and no LF type.
    fn is_substitution_type(&mut self, annotation: &Term) -> bool {
        let Term::Boxed(node) = annotation else { return false };
        match &entries(node.sides().1)[..] {
            [Entry::Term(Term::Path(path))] => {
                !matches!(self.reference(path).meaning, Meaning::Global(found) if Wanted::LfType.accepts(found))
            }
            [Entry::Term(term)] => matches!(term, Term::Shorthand(_)),
            _ => node.turnstile().is_some(),
        }
    }

    /// Checks that a variable and its type both have `#`, both `$`, or both neither.
    fn sigils_agree(&mut self, name: &ast::Name, annotation: &Term) -> bool {
        let text = name.text();
        let of_type = if let Term::Boxed(node) = annotation { node.sigil() } else { None };
        let of_name = text.chars().next().filter(|sigil| matches!(sigil, '#' | '$'));
        let (span, message) = match (of_name, of_type) {
            _ if of_name == of_type || text == ANONYMOUS => return true,
            (Some('#'), _) if self.is_substitution_type(annotation) => (
                self.span(name).cover(self.span(annotation)),
                format!(
                    "a substitution variable and its type start with `$`\nWrite `${} : ${}`.",
                    &text[1..],
                    annotation.syntax().to_string().trim_start_matches(['#', '$'])
                ),
            ),
            (Some('#'), _) => (
                self.span(annotation),
                format!("the type of a parameter variable starts with `#`\nWrite `{text} : #[g |- A]`."),
            ),
            (Some(_), _) => (
                self.span(annotation),
                format!("the type of a substitution variable starts with `$`\nWrite `{text} : $[g |- h]`."),
            ),
            (None, sigil) => {
                let sigil = sigil.unwrap_or('#');
                (self.span(name), format!("a variable of this type starts with `{sigil}`\nWrite `{sigil}{text}`."))
            }
        };
        self.error(span, "syntax/missing-sigil", message);
        false
    }

    pub(super) fn meta_type(&mut self, node: &ast::Boxed) -> MetaType {
        let span = self.span(node);
        let (left, right) = node.sides();
        let kind = match (node.turnstile(), node.sigil()) {
            (None, _) if !node.is_complete() => self.broken(MetaTypeKind::Error),
            (None, _) => {
                let message = "expected a type such as `[g |- A]`, found a context\n\
                               Add the `|-`, or name a schema without brackets.";
                self.error(span, "syntax/wrong-sort", message);
                MetaTypeKind::Error
            }
            (Some(turnstile), Some('$')) => MetaTypeKind::Substitution {
                range: self.scoped(span, |this| this.context(left, span, true)),
                domain: self.scoped(span, |this| this.context(right, span, true)),
                renaming: turnstile.kind() == SyntaxKind::TurnstileHash,
            },
            (Some(turnstile), _) if turnstile.kind() == SyntaxKind::TurnstileHash => self.broken(MetaTypeKind::Error),
            (Some(_), sigil) => self.scoped(span, |this| {
                let context = this.context(left, span, true);
                let [Entry::Term(term)] = &entries(right)[..] else {
                    let message = "expected one LF type after `|-`\nThe type of a substitution is written `$[g |- h]`.";
                    this.error(span, "syntax/missing-sigil", message);
                    return MetaTypeKind::Error;
                };
                let target = this.lf(Some(term.clone()), span, Sort::Type);
                if sigil.is_some() {
                    MetaTypeKind::Parameter(context, target)
                } else {
                    MetaTypeKind::Term(context, target)
                }
            }),
        };
        MetaType { span, kind }
    }

    /// Stands in for a box whose error the parser has reported.
    fn broken<T>(&mut self, error: T) -> T {
        self.faulty = true;
        error
    }

    /// `is_pattern` requires types in its context.
    pub(super) fn meta_object(&mut self, node: &ast::Boxed, is_pattern: bool) -> MetaObject {
        let span = self.span(node);
        let (left, right) = node.sides();
        let kind = self.scoped(span, |this| {
            if node.turnstile().is_none() && !node.is_complete() {
                return this.broken(MetaObjectKind::Error);
            }
            let earlier = this.diagnostics.len();
            let context = this.context(left, span, is_pattern);
            let Some(turnstile) = node.turnstile() else {
                if this.diagnostics[earlier..].iter().any(|error| error.code == "syntax/wrong-sort") {
                    this.diagnostics.truncate(earlier);
                    this.error(span, "syntax/wrong-sort", NO_TURNSTILE);
                    return MetaObjectKind::Error;
                }
                return MetaObjectKind::Context(context);
            };
            let inner = right.as_ref().map_or(span, |right| this.span(right));
            let entries = entries(right);
            match (&entries[..], node.sigil()) {
                (_, Some('$')) => MetaObjectKind::Substitution(context, this.substitution(entries, inner)),
                _ if turnstile.kind() == SyntaxKind::TurnstileHash => this.broken(MetaObjectKind::Error),
                ([Entry::Term(term)], _)
                    if !matches!(term, Term::Shorthand(_)) && substitution_variable(term).is_none() =>
                {
                    MetaObjectKind::Term(context, this.lf(Some(term.clone()), span, Sort::Term))
                }
                ([], _) if !node.is_complete() => this.broken(MetaObjectKind::Error),
                _ => {
                    let message = if entries.is_empty() {
                        "expected an LF term after `|-`\nThe empty substitution is written `$[g |- ^]`."
                    } else {
                        "a substitution's box starts with `$`\nWrite `$[g |- ...]` instead of `[g |- ...]`."
                    };
                    this.error(span, "syntax/missing-sigil", message);
                    this.substitution(entries, inner);
                    MetaObjectKind::Error
                }
            }
        });
        MetaObject { span, kind }
    }
}
