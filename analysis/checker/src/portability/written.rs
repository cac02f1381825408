//! The text of a part as a list of events in source order, so that each rule is one loop.

use beluga_resolve::hir::{
    Case, CaseForm, Clause, Context, ContextHead, Copattern, DeclId, Elimination, Expr, ExprKind, Hypothetical, Lf,
    LfKind, LocalId, MetaObject, MetaObjectKind, MetaType, MetaTypeKind, Pattern, PatternKind, Proof, ProofKind,
    SchemaElement, Signature, Span, Substitution, SubstitutionHead, Type, TypeKind,
};

use crate::core::tick;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Place {
    /// An LF declaration or a schema.
    Lf,
    Type,
    /// The type that a script states for a hypothesis.
    Hypothesis,
    Pattern,
    Expression,
}

/// Where an LF term or type stands.
#[derive(Clone, Copy)]
pub(super) struct Around<'h> {
    pub place: Place,
    /// That of its box.
    pub context: Option<&'h Context>,
    /// How many LF variables are in scope.
    pub depth: usize,
    pub in_substitution: bool,
}

pub(super) enum Event<'h> {
    /// The type or kind of an LF constant starts. Its free variables are its own.
    Classifier,
    /// Its parts come after it.
    Term(&'h Lf, Around<'h>),
    Context(&'h Context),
    SubstitutionVariable(Span, LocalId),
    /// A data family or a `typedef`, in the type that a pattern is annotated with.
    PatternFamily(Span, DeclId),
    /// A type that is written in or before a pattern.
    PatternType(Span),
    /// The constructor of a pattern.
    Constructor(Span, DeclId),
    /// A match on a box that is written out, after that box and before the branches.
    BoxMatched(&'h Case),
    /// The patterns of a clause come next. A `fun` has no form.
    Patterns(&'h Clause, Option<CaseForm>),
    /// The pattern of a whole clause is a tuple.
    Tuple(Span),
    /// The head of an application, once more, and the number of its arguments.
    Applied(&'h Expr, usize),
    Body,
    /// A script gives a name to a value, or to the contents of a box.
    Named(LocalId),
    End(&'h Clause),
    /// A function or constructor, where it is named. That of a call which a script splits on is left out, since Beluga
    /// does not look at it.
    Constant(Span, DeclId),
}

pub(super) fn of_body(body: &Expr) -> Vec<Event<'_>> {
    let mut events = Events(Vec::new());
    events.expr(body);
    events.0
}

pub(super) fn of_signature(signature: &Signature) -> Vec<Event<'_>> {
    let mut events = Events(Vec::new());
    match signature {
        Signature::LfFamilies(families) => families.iter().for_each(|family| {
            events.classifier(&family.kind);
            family.constructors.iter().for_each(|(_, ty)| events.classifier(ty));
        }),
        Signature::LfConstant(_, ty) => events.classifier(ty),
        Signature::Schema(_, elements) => {
            for element in elements {
                if let SchemaElement::Element { some, body } = element {
                    events.0.push(Event::Classifier);
                    some.iter().map(|(_, ty)| ty).chain([body]).for_each(|ty| events.term(ty, PURE));
                }
            }
        }
        Signature::DataFamilies(families) => families.iter().for_each(|family| {
            events.ty(&family.kind, Place::Type);
            family.members.iter().for_each(|(_, ty)| events.ty(ty, Place::Type));
        }),
        Signature::Typedef { kind, definition, .. } => {
            events.ty(kind, Place::Type);
            events.ty(definition, Place::Type);
        }
        Signature::Function { annotation, .. } => events.ty(annotation, Place::Type),
        Signature::Value { annotation, body, .. } => {
            annotation.iter().for_each(|ty| events.ty(ty, Place::Type));
            events.expr(body);
        }
        Signature::Query(_) => {}
    }
    events.0
}

/// An LF term and all its parts.
pub(super) fn of_term<'h>(term: &'h Lf, around: Around<'h>) -> Vec<Event<'h>> {
    let mut events = Events(Vec::new());
    events.term(term, around);
    events.0
}

const PURE: Around<'_> = Around { place: Place::Lf, context: None, depth: 0, in_substitution: false };

struct Events<'h>(Vec<Event<'h>>);

impl<'h> Events<'h> {
    fn classifier(&mut self, classifier: &'h Lf) {
        self.0.push(Event::Classifier);
        self.term(classifier, PURE);
    }

    fn term(&mut self, term: &'h Lf, around: Around<'h>) {
        tick();
        self.0.push(Event::Term(term, around));
        let under = |count: usize| Around { depth: around.depth + count, in_substitution: false, ..around };
        match &term.kind {
            LfKind::Pi { binder, domain, codomain } => {
                domain.iter().for_each(|domain| self.term(domain, around));
                self.term(codomain, under(usize::from(binder.is_some())));
            }
            LfKind::Block(fields) => fields.iter().enumerate().for_each(|(count, (_, ty))| self.term(ty, under(count))),
            LfKind::Lambda { body, .. } => self.term(body, under(1)),
            LfKind::Apply { head, arguments } => {
                head.substitution.iter().for_each(|substitution| self.substitution(substitution, around));
                arguments.iter().for_each(|argument| self.term(argument, under(0)));
            }
            LfKind::Tuple(components) => components.iter().for_each(|component| self.term(component, under(0))),
            LfKind::Annotated { term, annotation } => {
                self.0.extend((around.place == Place::Pattern).then_some(Event::PatternType(annotation.span)));
                [term, annotation].iter().for_each(|it| self.term(it, around));
            }
            LfKind::Type | LfKind::Hole(_) | LfKind::Error => {}
        }
    }

    fn substitution(&mut self, substitution: &'h Substitution, around: Around<'h>) {
        if let SubstitutionHead::Variable { span, local, closure } = &substitution.head {
            self.0.push(Event::SubstitutionVariable(*span, *local));
            closure.iter().for_each(|closure| self.substitution(closure, around));
        }
        substitution.terms.iter().for_each(|term| self.term(term, Around { in_substitution: true, ..around }));
    }

    /// It returns where the contents of the box stand.
    fn context(&mut self, context: &'h Context, place: Place) -> Around<'h> {
        if context.head != ContextHead::Empty || !context.entries.is_empty() {
            self.0.push(Event::Context(context));
        }
        let around = |depth| Around { place, context: Some(context), depth, in_substitution: false };
        for (depth, (_, ty)) in context.entries.iter().enumerate() {
            self.0.extend(ty.iter().filter(|_| place == Place::Pattern).map(|ty| Event::PatternType(ty.span)));
            ty.iter().for_each(|ty| self.term(ty, around(depth)));
        }
        around(context.entries.len())
    }

    fn meta_type(&mut self, ty: &'h MetaType, place: Place) {
        match &ty.kind {
            MetaTypeKind::Term(context, ty) | MetaTypeKind::Parameter(context, ty) => {
                let around = self.context(context, place);
                self.term(ty, around);
            }
            MetaTypeKind::Substitution { range, domain, .. } => {
                self.context(range, place);
                self.context(domain, place);
            }
            MetaTypeKind::Schema(_) | MetaTypeKind::Error => {}
        }
    }

    fn object(&mut self, object: &'h MetaObject, place: Place) {
        match &object.kind {
            MetaObjectKind::Context(context) => _ = self.context(context, place),
            MetaObjectKind::Term(context, term) => {
                let around = self.context(context, place);
                self.term(term, around);
            }
            MetaObjectKind::Substitution(context, substitution) => {
                let around = self.context(context, place);
                self.substitution(substitution, around);
            }
            MetaObjectKind::Wildcard | MetaObjectKind::Error => {}
        }
    }

    fn ty(&mut self, ty: &'h Type, place: Place) {
        tick();
        match &ty.kind {
            TypeKind::Pi { domain, codomain, .. } => {
                self.meta_type(domain, place);
                self.ty(codomain, place);
            }
            TypeKind::Arrow(domain, codomain) => [domain, codomain].iter().for_each(|ty| self.ty(ty, place)),
            TypeKind::Tuple(factors) => factors.iter().for_each(|factor| self.ty(factor, place)),
            TypeKind::Box(boxed) => self.meta_type(boxed, place),
            TypeKind::Apply { family, name, arguments } => {
                self.0.extend((place == Place::Pattern).then_some(Event::PatternFamily(*name, *family)));
                arguments.iter().for_each(|argument| self.object(argument, place));
            }
            TypeKind::Ctype | TypeKind::Error => {}
        }
    }

    fn expr(&mut self, expr: &'h Expr) {
        tick();
        match &expr.kind {
            ExprKind::Constant(constant) => self.0.push(Event::Constant(expr.span, *constant)),
            ExprKind::Fn(_, body) | ExprKind::Mlam(_, body) => self.expr(body),
            ExprKind::Fun(clauses) => clauses.iter().for_each(|clause| self.clause(clause, None)),
            ExprKind::Case(case) => {
                self.expr(&case.scrutinee);
                self.0.extend(matches!(case.scrutinee.kind, ExprKind::Box(_)).then_some(Event::BoxMatched(case)));
                case.branches.iter().for_each(|clause| self.clause(clause, Some(case.form)));
            }
            ExprKind::Box(object) => self.object(object, Place::Expression),
            ExprKind::Tuple(components) => components.iter().for_each(|component| self.expr(component)),
            ExprKind::Apply(head, eliminations) => {
                self.expr(head);
                self.0.push(Event::Applied(head, eliminations.len()));
                for elimination in eliminations {
                    if let Elimination::Argument(argument) = elimination {
                        self.expr(argument);
                    }
                }
            }
            ExprKind::Annotated(inner, ty) => {
                self.expr(inner);
                self.ty(ty, Place::Expression);
            }
            ExprKind::Proof(proof) => self.proof(proof),
            ExprKind::Variable(_) | ExprKind::Hole(_) | ExprKind::Error => {}
        }
    }

    fn clause(&mut self, clause: &'h Clause, form: Option<CaseForm>) {
        self.0.push(Event::Patterns(clause, form));
        for (_, ty) in &clause.declarations {
            self.0.push(Event::PatternType(ty.span));
            self.meta_type(ty, Place::Pattern);
        }
        for copattern in &clause.copatterns {
            if let Copattern::Pattern(pattern) = copattern {
                self.0.extend(matches!(pattern.kind, PatternKind::Tuple(_)).then_some(Event::Tuple(pattern.span)));
                self.pattern(pattern);
            }
        }
        self.0.push(Event::Body);
        self.expr(&clause.body);
        self.0.push(Event::End(clause));
    }

    fn pattern(&mut self, pattern: &'h Pattern) {
        tick();
        match &pattern.kind {
            PatternKind::Box(object) => self.object(object, Place::Pattern),
            PatternKind::Constructor { constructor, name, arguments } => {
                self.0.push(Event::Constructor(*name, *constructor));
                arguments.iter().for_each(|argument| self.pattern(argument));
            }
            PatternKind::Tuple(components) => components.iter().for_each(|component| self.pattern(component)),
            PatternKind::Annotated(inner, ty) => {
                self.0.push(Event::PatternType(ty.span));
                self.ty(ty, Place::Pattern);
                self.pattern(inner);
            }
            PatternKind::Variable(_) | PatternKind::Wildcard | PatternKind::Error => {}
        }
    }

    fn proof(&mut self, proof: &'h Proof) {
        tick();
        match &proof.kind {
            ProofKind::Bind { value, binder, rest, .. } => {
                self.expr(value);
                self.0.push(Event::Named(*binder));
                self.proof(rest);
            }
            ProofKind::Intros(hypothetical) => self.hypothetical(hypothetical),
            ProofKind::Solve(solution) => self.expr(solution),
            ProofKind::Split { scrutinee, cases, .. } => {
                let first = self.0.len();
                self.expr(scrutinee);
                if matches!(scrutinee.kind, ExprKind::Apply(..))
                    && matches!(self.0.get(first), Some(Event::Constant(..)))
                {
                    self.0.remove(first);
                }
                cases.iter().for_each(|(_, _, hypothetical)| self.hypothetical(hypothetical));
            }
            ProofKind::Suffices { lemma, premises } => {
                self.expr(lemma);
                for (ty, proof) in premises {
                    self.ty(ty, Place::Type);
                    self.proof(proof);
                }
            }
            ProofKind::Hole(_) | ProofKind::Error => {}
        }
    }

    fn hypothetical(&mut self, hypothetical: &'h Hypothetical) {
        hypothetical.meta_context.iter().for_each(|(_, ty)| self.meta_type(ty, Place::Hypothesis));
        hypothetical.context.iter().for_each(|(_, ty)| self.ty(ty, Place::Hypothesis));
        self.proof(&hypothetical.proof);
    }
}
