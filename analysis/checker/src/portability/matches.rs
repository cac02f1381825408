//! Matches that Beluga cannot type or show to cover. They are read in the kernel's form, which has their case trees.

use beluga_kernel::{Case, Clause, Elimination, Expr, ExprKind, Tree};
use beluga_resolve::hir::CaseForm;

use super::Review;
use crate::core::{
    self, Argument, Arguments, Copattern, Ctx, MetaType, Object, Pattern, Root, Span, Store, Sub, Term, TermKind, Type,
    Var, span_of, tick,
};
use crate::print::Names;
use crate::totality::Walk;

const COVERAGE: &str = "portable/coverage";

#[derive(Clone, Copy)]
struct Around {
    /// Whether Beluga checks coverage here.
    must_cover: bool,
    is_script: bool,
    /// Whether a meta-variable of a function type is in scope.
    has_function: bool,
    /// The first of the implicit arguments that reconstruction has bound right here. A `fun` binds those itself.
    implicit: Option<Var>,
}

/// How many nested splits a tree takes to show that there is no instance, if it shows that by splits alone.
fn emptiness(tree: &Tree) -> Option<u32> {
    tick();
    let Tree::Split(_, trees) = tree else { return None };
    trees.iter().try_fold(1, |depth: u32, tree| Some(depth.max(1 + emptiness(tree)?)))
}

/// Whether the first split with a choice has an alternative whose emptiness takes more than one split. Further down,
/// the patterns may lead Beluga to the same splits.
fn has_deep_omission(tree: &Tree) -> bool {
    match tree {
        Tree::Split(_, trees) if trees.len() == 1 => has_deep_omission(&trees[0]),
        Tree::Split(_, trees) => trees.iter().any(|tree| emptiness(tree).is_some_and(|depth| depth > 1)),
        Tree::Step(..) | Tree::Leaf(..) | Tree::Gap => false,
    }
}

fn boxes(case: &Case) -> impl Iterator<Item = &Object> {
    case.clauses.iter().filter_map(|clause| match clause.copatterns.first()? {
        Copattern::Argument(Argument::Value(Pattern::Box(object))) => Some(object),
        _ => None,
    })
}

/// Whether the pattern of a branch is a box or a constructor.
fn has_form(clause: &Clause) -> bool {
    matches!(clause.copatterns[..], [Copattern::Argument(Argument::Value(Pattern::Box(_) | Pattern::Constructor(..)))])
}

impl Review<'_> {
    pub(super) fn matches(&mut self, body: &core::Expr, must_cover: bool, is_script: bool) {
        let (certified, _) = self.certify(body);
        self.matches_in(&certified, Around { must_cover, is_script, has_function: false, implicit: None });
    }

    /// An expression in the kernel's form, and whether its matches cover.
    fn certify(&self, expr: &core::Expr) -> (Expr, bool) {
        let (mut store, names) = (self.store.clone(), |_: &Store, _| Names::default());
        store.freeze();
        let mut walk = Walk::new(self.globals, store, &names);
        (walk.body(expr), walk.gaps.is_empty())
    }

    fn matches_in(&mut self, expr: &Expr, mut around: Around) {
        tick();
        let implicit = around.implicit.take();
        let (parts, clauses): (Vec<&Expr>, &[Clause]) = match &expr.kind {
            ExprKind::Mlam(variable, body) => {
                let has_function = around.has_function || self.is_function(&self.store[*variable].ty);
                let implicit = (body.site == expr.site).then(|| implicit.unwrap_or(*variable));
                return self.matches_in(body, Around { has_function, implicit, ..around });
            }
            ExprKind::Fn(_, body) | ExprKind::Annotated(body, _) => (vec![body], &[]),
            ExprKind::Fun(clauses, ty, _) => {
                self.fun(span_of(expr.site), clauses, ty, implicit);
                (Vec::new(), clauses)
            }
            ExprKind::Case(case) => {
                self.case(case, around);
                (vec![&case.scrutinee], &case.clauses)
            }
            ExprKind::Tuple(components) => (components.iter().collect(), &[]),
            ExprKind::Apply(head, steps) => {
                let values =
                    steps.iter().filter_map(|it| if let Elimination::Value(it) = it { Some(it) } else { None });
                (values.chain([&**head]).collect(), &[])
            }
            ExprKind::Variable(_) | ExprKind::Constant(..) | ExprKind::Box(..) | ExprKind::Missing => return,
        };
        parts.into_iter().for_each(|part| self.matches_in(part, around));
        for clause in clauses {
            let mark = self.refine(&clause.refinement);
            self.matches_in(&clause.body, around);
            self.store.rollback(mark);
        }
    }

    /// Whether a match covers only because of what its subject is written as. Beluga makes each pattern an instance of a
    /// box that it matches, and then asks them to cover the whole type.
    fn rests_on_subject(&mut self, case: &Case) -> bool {
        let ExprKind::Box(Object::Term(term), _) = case.scrutinee.bare() else { return false };
        let (term, span) = (self.store.normalize(term), span_of(case.scrutinee.site));
        let is_built = term.as_root().and_then(Root::constant).is_some() && !substitutes(&term);
        if !is_built || case.clauses.is_empty() || boxes(case).count() < case.clauses.len() {
            return false;
        }
        let object = Object::Term(term);
        let (indices, mut variables) = (self.store.variables_of(&case.ty), self.store.variables_of(&object));
        variables.retain(|variable| !indices.contains(variable));
        let copatterns = vec![Copattern::Argument(Argument::Value(Pattern::Box(object)))];
        let hole = core::Expr::new(span, core::ExprKind::Hole);
        let clause =
            core::Clause { span, variables, refinement: Vec::new(), copatterns, body: hole.clone(), faulty: false };
        let (form, ty, clauses) = (CaseForm::Let, case.ty.clone(), vec![clause]);
        let alone = core::Case { form, header: span, scrutinee: hole, ty, clauses, faulty: false };
        !self.certify(&core::Expr::new(span, core::ExprKind::Case(Box::new(alone)))).1
    }

    /// A clause of a `fun` has only its own meta-variables, so its patterns can neither mention nor refine any others.
    fn fun(&mut self, span: Span, clauses: &[Clause], ty: &Type, implicit: Option<Var>) {
        let is_outside = |variable: &Var| implicit.is_none_or(|first| *variable < first);
        let is_open =
            |position| ty.parameter(position).is_some_and(|ty| self.store.variables_of(&ty).iter().any(is_outside));
        let depends = |clause: &Clause| {
            let arguments =
                clause.copatterns.iter().map_while(|it| if let Copattern::Argument(it) = it { Some(it) } else { None });
            arguments.enumerate().any(|(position, argument)| match argument {
                Argument::Value(Pattern::Box(_)) if !clause.variables.is_empty() => is_open(position),
                Argument::Value(Pattern::Box(_) | Pattern::Constructor(..)) => {
                    !clause.refinement.is_empty() && is_open(position)
                }
                _ => false,
            })
        };
        if clauses.iter().any(depends) {
            let message = "Beluga cannot match, in a `fun`, on a value whose type has a meta-variable from outside\n\
                           Use `fn` and `case`.";
            self.refuse(Span { start: span.start, end: span.start + 1 }, "portable/match", message);
        }
    }

    fn is_function(&self, ty: &MetaType) -> bool {
        matches!(ty, MetaType::Term(_, ty) if matches!(self.store.whnf(ty).kind(), TermKind::Pi(..)))
    }

    fn case(&mut self, case: &Case, Around { must_cover, is_script, has_function, .. }: Around) {
        let span = span_of(case.scrutinee.site);
        let (code, message) = match &case.ty {
            Type::Box(boxed) if self.is_function(boxed) && boxes(case).next().is_some() => (
                "portable/match",
                "Beluga cannot match on a box of a function type\n\
                     Move the argument into the context: `[x : a |- b]` for `[ |- a -> b]`.",
            ),
            _ if has_function && case.clauses.iter().any(has_form) => (
                "portable/match",
                "Beluga cannot match while a meta-variable of a function type is in scope\n\
                 Move its argument into the context: `[x : a |- b]` for `[ |- a -> b]`.",
            ),
            Type::Box(MetaType::Term(_, ty))
                if must_cover && self.store.is_block(ty) && boxes(case).next().is_some() =>
            {
                (COVERAGE, "Beluga cannot check the coverage of a match on a block\nGive each field a box of its own.")
            }
            Type::Box(MetaType::Substitution { domain: Ctx::Snoc(last), .. })
                if must_cover && !last.ty.flags().free && boxes(case).any(splits) =>
            {
                (
                    COVERAGE,
                    "Beluga cannot show that a split of a substitution on a context variable covers\n\
                 Take the last term and the rest of the substitution as two arguments.",
                )
            }
            Type::Tuple(_) if case.clauses.is_empty() => {
                (COVERAGE, "Beluga finds no tuple impossible\nMatch the tuple, and use `impossible` on a component.")
            }
            _ if case.clauses.is_empty() && emptiness(&case.tree).is_some_and(|depth| depth > 1) => (
                COVERAGE,
                "Beluga's `impossible` splits only once, and some constructor fits here\n\
                 Match on this, and use `impossible` on the part that cannot exist.",
            ),
            _ if must_cover && !case.clauses.is_empty() && has_deep_omission(&case.tree) => (
                COVERAGE,
                "Beluga misses a case of this match, since it takes several splits to rule that out\n\
                 Add a branch for it, which matches further and ends in `impossible`.",
            ),
            _ if must_cover && !is_script && self.rests_on_subject(case) => (
                COVERAGE,
                "Beluga wants the patterns to cover every value of this type, whatever is written here\n\
                 Use the term itself in place of a name for it, or name the box with `let x = ... in` and match on `x`.",
            ),
            _ => return,
        };
        self.refuse(span, code, message);
    }
}

/// Whether a variable in a term has a substitution that does more than weaken. Beluga overlooks some of those.
fn substitutes(term: &Term) -> bool {
    tick();
    let closure = term.as_root().and_then(|root| root.head.closure());
    closure.is_some_and(|(_, sub)| !matches!(sub, Sub::Empty | Sub::Shift(_)))
        || term.any_child(|child, _| substitutes(child))
}

/// Whether a pattern is `$S, M`.
fn splits(pattern: &Object) -> bool {
    let Object::Sub(sub @ Sub::Dot(_)) = pattern else { return false };
    let mut rest = sub;
    while let Sub::Dot(dot) = rest {
        rest = &dot.rest;
    }
    matches!(rest, Sub::Variable(_))
}
