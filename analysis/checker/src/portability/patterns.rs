//! Patterns that Beluga reads otherwise because of the patterns before them.

use beluga_resolve::hir::{
    CaseForm, Clause, ContextHead, Copattern, DeclId, Flavour, HeadKind, Lf, LfKind, Local, LocalId, LocalKind,
    MetaTypeKind, Pattern, PatternKind, TypeKind,
};
use rustc_hash::FxHashMap;

use super::Review;
use super::terms::RECONSTRUCTION;
use super::written::{Around, Event, Place};
use crate::core::{MetaType, Name, Object, Span, Var};

/// A variable of a pattern, at its first occurrence.
#[derive(Clone)]
struct Introduced {
    span: Span,
    variable: Var,
    /// The name of its context variable, which is empty if it has none. It is `None` if the text does not say.
    head: Option<Name>,
    /// How many declarations follow that, if the text says.
    depth: Option<usize>,
}

impl Review<'_> {
    pub(super) fn patterns(&mut self, events: &[Event<'_>]) {
        // Beluga remembers the type of each pattern variable by name, until the next branch ends.
        let mut remembered = FxHashMap::<Name, Introduced>::default();
        let (mut current, mut funs) = (Vec::<LocalId>::new(), Vec::<&Clause>::new());
        let (mut in_pattern, mut end, mut wildcards) = (false, 0, Vec::new());
        for event in events {
            let (local, span, around) = match event {
                Event::Patterns(clause, form) => {
                    (in_pattern, end) = (true, clause.body.span.start);
                    current.clear();
                    for (local, _) in &clause.declarations {
                        remembered.remove(&self.local(*local).name);
                    }
                    match form {
                        Some(_) => self.annotated_name(clause, |name| remembered.contains_key(name)),
                        None => funs.push(*clause),
                    }
                    continue;
                }
                Event::Body => {
                    in_pattern = false;
                    continue;
                }
                Event::End(clause) => {
                    remembered.clear();
                    funs.pop_if(|innermost| innermost.span == clause.span);
                    continue;
                }
                Event::Term(Lf { kind: LfKind::Apply { head, .. }, .. }, around) => match head.kind {
                    HeadKind::Meta(local) => (local, head.span, Some(around).filter(|_| head.substitution.is_none())),
                    HeadKind::Wildcard if around.place == Place::Pattern => {
                        self.named_wildcard(head.span, end, &current, &mut wildcards);
                        continue;
                    }
                    _ => continue,
                },
                Event::Context(context) => match context.head {
                    ContextHead::Variable(span, local) => (local, span, None),
                    _ => continue,
                },
                Event::SubstitutionVariable(span, local) => (*local, *span, None),
                _ => continue,
            };
            let own = self.local(local);
            if funs.last().is_some_and(|clause| own.span.start < clause.span.start) {
                let message = format!(
                    "in a clause of a `fun`, Beluga loses track of `{}`, which is bound outside it\n\
                     Use `fn` and `case`, or bind the variable in the patterns of the clause.",
                    own.name
                );
                self.refuse(span, "portable/scope", message);
            } else if own.kind == LocalKind::Free
                && own.span == span
                && in_pattern
                && let Some(variable) = self.variable(span)
            {
                current.push(local);
                around.into_iter().for_each(|around| self.undeclared(span, around));
                let (head, depth) = around.map(|around| self.written_context(around)).unwrap_or_default();
                let new = Introduced { span, variable, head, depth };
                let earlier = remembered.entry(own.name.clone()).or_insert_with(|| new.clone()).clone();
                self.reused_name(&own.name, &earlier, &new);
            }
        }
    }

    /// In Beluga, a meta-variable of a pattern hides a declaration of its name in the rest of that pattern.
    pub(super) fn hidden_declarations(&mut self, events: &[Event<'_>]) {
        let environment = self.globals.environment;
        let is_namesake = |local: &&Local| local.kind == LocalKind::Free && environment.is_declared(&local.name);
        let (namesakes, mut start): (Vec<_>, _) = (self.locals.iter().filter(is_namesake).collect(), None);
        for event in events.iter().filter(|_| !namesakes.is_empty()) {
            let (span, id) = match event {
                Event::Patterns(clause, _) => {
                    start = Some(clause.span.start);
                    continue;
                }
                Event::Body => {
                    start = None;
                    continue;
                }
                Event::PatternFamily(span, id) | Event::Constructor(span, id) => (*span, *id),
                Event::Term(Lf { kind: LfKind::Apply { head, .. }, .. }, _) => match head.kind {
                    HeadKind::Constant(id) => (head.span, id),
                    _ => continue,
                },
                _ => continue,
            };
            let is_before = |local: &Local| start.is_some_and(|start| (start..span.start).contains(&local.span.start));
            let hiding = namesakes.iter().find(|local| is_before(local) && local.name == environment.notation(id).name);
            if let Some((local, variable)) = hiding.and_then(|local| Some((local, self.variable(local.span)?))) {
                let fault = format!(
                    "in Beluga this variable hides the declaration `{}` in the rest of the pattern",
                    local.name
                );
                self.refuse_name(local.span, &local.name, variable, &fault);
            }
        }
    }

    /// Within a branch, Beluga fails on some annotations in further patterns.
    pub(super) fn nested_annotations(&mut self, events: &[Event<'_>]) {
        // For each clause that is open, whether it is a branch. A `let` that only names its value is none.
        let (mut open, mut is_nested) = (Vec::new(), false);
        for event in events {
            match event {
                Event::Patterns(clause, form) => {
                    is_nested = open.contains(&true);
                    let is_name =
                        |pattern: &Pattern| matches!(pattern.kind, PatternKind::Variable(_) | PatternKind::Wildcard);
                    let is_plain = matches!(&clause.copatterns[..], [Copattern::Pattern(pattern)] if is_name(pattern));
                    open.push(*form != Some(CaseForm::Let) || !is_plain);
                }
                Event::End(_) => _ = open.pop(),
                Event::Term(Lf { kind: LfKind::Annotated { term, annotation }, .. }, around)
                    if is_nested && around.place == Place::Pattern =>
                {
                    let span = Span { start: term.span.end, end: annotation.span.end };
                    let message = "within a branch, Beluga fails on an annotated term in a pattern\n\
                                   Annotate the whole box, or declare the variable before the pattern.";
                    self.refuse(span, "portable/annotation", message)
                        .fix("Remove the annotation", [(span, String::new())]);
                }
                Event::PatternFamily(span, family)
                    if is_nested && self.globals.flavour(*family).is_none_or(|it| it == Flavour::Coinductive) =>
                {
                    let message = "within a branch, Beluga fails on a coinductive type or a `typedef` in a pattern\n\
                                   Leave out the annotation.";
                    self.refuse(*span, "portable/annotation", message);
                }
                _ => {}
            }
        }
    }

    /// Beluga finds the schema of a context variable in a box of the pattern, and not in the type of a mere name.
    fn annotated_name(&mut self, clause: &Clause, is_remembered: impl Fn(&Name) -> bool) {
        let [Copattern::Pattern(Pattern { kind: PatternKind::Annotated(inner, ty), .. })] = &clause.copatterns[..]
        else {
            return;
        };
        let (PatternKind::Variable(_) | PatternKind::Wildcard, TypeKind::Box(boxed)) = (&inner.kind, &ty.kind) else {
            return;
        };
        let MetaTypeKind::Term(context, _) = &boxed.kind else { return };
        let is_unknown = match context.head {
            ContextHead::Variable(_, local) => {
                self.local(local).kind == LocalKind::Free && !is_remembered(&self.local(local).name)
            }
            ContextHead::Wildcard => true,
            ContextHead::Empty | ContextHead::Error => false,
        };
        if is_unknown {
            let message = "Beluga cannot find the schema of a context that only the type of a name mentions\n\
                           Write a box as the pattern, or leave out the type.";
            self.refuse(ty.span, RECONSTRUCTION, message);
        }
    }

    /// A variable of a pattern, whose context may be one that the pattern declares.
    fn undeclared(&mut self, span: Span, around: &Around<'_>) {
        if let Some(ContextHead::Variable(_, context)) = around.context.map(|context| context.head)
            && self.local(context).kind == LocalKind::Meta
        {
            let name = &self.local(context).name;
            let message = format!(
                "this pattern declares `{name}`, so Beluga wants each variable in that context declared too\n\
                 Leave out the declaration of `{name}`."
            );
            self.refuse(span, "portable/scope", message);
        }
    }

    fn written_context(&self, around: &Around<'_>) -> (Option<Name>, Option<usize>) {
        let Some(context) = around.context else { return (None, None) };
        let is_plain = |(_, ty): &(_, Option<Lf>)| ty.as_ref().is_some_and(|ty| !matches!(ty.kind, LfKind::Block(_)));
        let head = match context.head {
            ContextHead::Empty => Some(Name::default()),
            ContextHead::Variable(_, local) => Some(self.local(local).name.clone()),
            ContextHead::Wildcard | ContextHead::Error => None,
        };
        let depth = (head.is_some() && context.entries.iter().all(is_plain)).then_some(around.depth);
        (head, depth)
    }

    fn schema_of(&self, variable: Var) -> Option<DeclId> {
        let Object::Ctx(context) = self.store.object(variable) else { return None };
        let head = self.store.flatten(&context).head?;
        if let MetaType::Context(schema) = self.store[head].ty { schema } else { None }
    }

    pub(super) fn family_of(&self, variable: Var) -> Option<DeclId> {
        self.store.target(self.store[variable].ty.classifier()?)
    }

    fn reused_name(&mut self, name: &Name, earlier: &Introduced, new: &Introduced) {
        fn differ<T: PartialEq>(one: Option<T>, other: Option<T>) -> bool {
            one.zip(other).is_some_and(|(one, other)| one != other)
        }
        let what = match (&self.store[earlier.variable].ty, &self.store[new.variable].ty) {
            _ if earlier.span == new.span => return,
            _ if differ(self.schema_of(earlier.variable), self.schema_of(new.variable)) => "schema",
            (MetaType::Context(_), MetaType::Context(_)) => return,
            (MetaType::Context(_), _) | (_, MetaType::Context(_)) => "type",
            _ if differ(self.family_of(earlier.variable), self.family_of(new.variable)) => "type",
            _ if differ(earlier.head.as_ref(), new.head.as_ref()) || differ(earlier.depth, new.depth) => "context",
            _ if !self.fits_type_of(new.variable, earlier.variable) => "indices",
            _ => return,
        };
        let is_doubtful = what == "indices";
        let verb = if is_doubtful { "may refuse this, since it can give" } else { "gives" };
        let fault = format!("Beluga {verb} this `{name}` the {what} of the `{name}` in an earlier pattern");
        self.refuse_name(new.span, name, new.variable, &fault).is_doubtful = is_doubtful;
    }
}
