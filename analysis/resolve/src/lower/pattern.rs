//! Clauses and their patterns.
//!
//! Every name in a pattern that is no constant is a new variable, even if an outer variable has that name. Within one
//! clause a meta-level name may be repeated, and is then the same variable.

use beluga_syntax::SyntaxKind;
use beluga_syntax::ast::{self, AstNode, Term};

use super::lookup::{Meaning, Reference, Wanted, segments};
use super::spine::Spine;
use super::{Lowerer, Unbound};
use crate::hir::{Clause, Copattern, LocalId, LocalKind, MetaType, Pattern, PatternKind, Span};

/// Whether the parser has skipped tokens within the patterns or right after them.
fn has_skipped_tokens(patterns: &ast::Patterns) -> bool {
    let node = patterns.syntax();
    node.descendants().chain(node.next_sibling()).any(|node| node.kind() == SyntaxKind::Error)
}

impl Lowerer<'_> {
    /// The variables of the patterns are in scope from the token `from`.
    pub(super) fn clause(
        &mut self,
        span: Span,
        patterns: Option<ast::Patterns>,
        from: u32,
        body: Option<Term>,
        is_fun: bool,
    ) -> Clause {
        let left = patterns.as_ref().map_or(span, |patterns| self.span(patterns));
        let unbound = Unbound::Pattern { first: self.next_local() };
        let earlier_errors = self.diagnostics.len();
        let ((declarations, copatterns), variables) = self.scoped(left, |this| {
            this.collecting(unbound, |this| {
                let declarations = patterns.iter().flat_map(ast::Patterns::declarations);
                let declarations = declarations.map(|binding| this.pattern_declaration(binding, left)).collect();
                let mut copatterns = Vec::with_capacity(1);
                for term in patterns.iter().flat_map(ast::Patterns::patterns) {
                    if is_fun {
                        this.copattern(term, &mut copatterns);
                    } else {
                        copatterns.push(Copattern::Pattern(this.pattern(Some(term), left)));
                    }
                }
                if copatterns.is_empty() {
                    copatterns.push(Copattern::Pattern(this.pattern(None, left)));
                }
                (declarations, copatterns)
            })
        });
        let malformed = self.diagnostics[earlier_errors..].iter().any(|error| error.code == "syntax/wrong-sort")
            || (self.damaged && patterns.as_ref().is_some_and(has_skipped_tokens));
        let outer = self.binders_lost;
        self.binders_lost |= malformed;
        let body = self.scoped(span, |this| {
            variables.into_iter().for_each(|variable| this.reveal(variable, from));
            this.expression(body, span)
        });
        self.binders_lost = outer;
        Clause { span, declarations, copatterns, body }
    }

    fn pattern_declaration(&mut self, binding: ast::Binding, around: Span) -> (LocalId, MetaType) {
        let (local, annotation) = self.meta_binder(Some(binding), around);
        self.add_pattern_variable(local);
        (local, annotation)
    }

    fn add_pattern_variable(&mut self, local: LocalId) {
        let (name, span) = (self.local(local).name.clone(), self.local(local).span);
        let is_anonymous = name.trim_start_matches(['#', '$']) == "_";
        if let Some((first, _)) = self.variables.insert(name, (local, false)).filter(|_| !is_anonymous) {
            self.repeated_variable(span, first);
        }
    }

    fn copattern(&mut self, term: Term, copatterns: &mut Vec<Copattern>) {
        let span = self.span(&term);
        let names = match &term {
            Term::Observation(node) => segments(node, span.start + 1),
            Term::Path(path) => {
                let mut reference = self.reference(path);
                let names = std::mem::take(&mut reference.rest);
                let kind = self.named_pattern(&reference, Vec::new());
                copatterns.push(Copattern::Pattern(Pattern { span: reference.span, kind }));
                names
            }
            _ => return copatterns.push(Copattern::Pattern(self.pattern(Some(term), span))),
        };
        match self.observations(names) {
            Some(found) => copatterns.extend(found.into_iter().map(|(span, id)| Copattern::Observation(span, id))),
            None => copatterns.push(Copattern::Pattern(Pattern { span, kind: PatternKind::Error })),
        }
    }

    fn pattern(&mut self, term: Option<Term>, around: Span) -> Pattern {
        let spine = self.spine(term, around, Wanted::Constructor);
        self.pattern_spine(spine)
    }

    fn pattern_spine(&mut self, spine: Spine) -> Pattern {
        let Spine { span, head, arguments, .. } = spine;
        let kind = match head {
            Some(Term::Path(path)) => {
                let reference = self.reference(&path);
                if reference.rest.is_empty() {
                    return Pattern { span, kind: self.named_pattern(&reference, arguments) };
                }
                self.require_path(&path, Wanted::Constructor);
                PatternKind::Error
            }
            Some(head) => {
                self.not_applicable(&head, &arguments);
                self.pattern_form(&head, span)
            }
            None => PatternKind::Error,
        };
        // Faulty arguments still bind their variables.
        let arguments = self.arguments(arguments, Self::pattern_spine);
        Pattern { span, kind: if arguments.is_empty() { kind } else { PatternKind::Error } }
    }

    fn named_pattern(&mut self, reference: &Reference, arguments: Vec<Spine>) -> PatternKind {
        let is_constructor = matches!(reference.meaning, Meaning::Global(found) if Wanted::Constructor.accepts(found));
        if is_constructor || reference.is_qualified() || !arguments.is_empty() {
            let whole = arguments.last().map_or(reference.span, |last| reference.span.cover(last.span));
            let require = |this: &mut Self| this.require_declaration(reference, Wanted::Constructor);
            let constructor = self.as_head(whole, !arguments.is_empty(), require);
            let (name, arguments) = (reference.span, self.arguments(arguments, Self::pattern_spine));
            return constructor.map_or(PatternKind::Error, |constructor| PatternKind::Constructor {
                constructor,
                name,
                arguments,
            });
        }
        self.expect(reference, Wanted::Constructor);
        let name = &reference.last.name;
        if name.starts_with(['#', '$']) {
            let message = format!("expected a pattern, but `{name}` is a meta-level variable\nPut it in a box.");
            self.error(reference.span, "scope/wrong-sort", message);
            return PatternKind::Error;
        }
        let local = self.new_local(name, reference.span, LocalKind::Value);
        self.add_pattern_variable(local);
        self.suspect(local, Wanted::Constructor);
        PatternKind::Variable(local)
    }

    fn pattern_form(&mut self, term: &Term, span: Span) -> PatternKind {
        match term {
            Term::Wildcard(_) => PatternKind::Wildcard,
            Term::Boxed(node) => PatternKind::Box(Box::new(self.meta_object(node, true))),
            Term::Tuple(node) => PatternKind::Tuple(self.components(node, Self::pattern)),
            Term::Annotated(node) => PatternKind::Annotated(
                Box::new(self.pattern(node.subject(), span)),
                Box::new(self.comp_type(node.annotation(), span)),
            ),
            Term::Hole(_) => {
                self.hole_in_pattern(span);
                PatternKind::Error
            }
            _ => {
                self.misplaced(span, "a pattern", term);
                PatternKind::Error
            }
        }
    }
}
