//! Matches that Beluga cannot type or show to cover. They are read in the kernel's form, which has their case trees.

use beluga_kernel::{Case, Elimination, Expr, ExprKind, Tree};

use super::Review;
use crate::core::{
    self, Argument, Copattern, Ctx, MetaType, Object, Pattern, Store, Sub, TermKind, Type, span_of, tick,
};
use crate::print::Names;
use crate::totality::Walk;

const COVERAGE: &str = "portable/coverage";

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

impl Review<'_> {
    /// `must_cover` says whether Beluga checks coverage here.
    pub(super) fn matches(&mut self, body: &core::Expr, must_cover: bool) {
        let (mut store, names) = (self.store.clone(), |_: &Store, _| Names::default());
        store.freeze();
        let certified = Walk::new(self.globals, store, &names).body(body);
        self.matches_in(&certified, must_cover);
    }

    fn matches_in(&mut self, expr: &Expr, must_cover: bool) {
        tick();
        let parts: Vec<&Expr> = match &expr.kind {
            ExprKind::Fn(_, body) | ExprKind::Mlam(_, body) | ExprKind::Annotated(body, _) => vec![body],
            ExprKind::Fun(clauses, ..) => clauses.iter().map(|clause| &clause.body).collect(),
            ExprKind::Case(case) => {
                self.case(case, must_cover);
                case.clauses.iter().map(|clause| &clause.body).chain([&case.scrutinee]).collect()
            }
            ExprKind::Tuple(components) => components.iter().collect(),
            ExprKind::Apply(head, steps) => {
                let values =
                    steps.iter().filter_map(|it| if let Elimination::Value(it) = it { Some(it) } else { None });
                values.chain([&**head]).collect()
            }
            ExprKind::Variable(_) | ExprKind::Constant(..) | ExprKind::Box(..) | ExprKind::Missing => Vec::new(),
        };
        parts.into_iter().for_each(|part| self.matches_in(part, must_cover));
    }

    fn case(&mut self, case: &Case, must_cover: bool) {
        let span = span_of(case.scrutinee.site);
        let (code, message) = match &case.ty {
            Type::Box(MetaType::Term(_, ty))
                if matches!(self.store.whnf(ty).kind(), TermKind::Pi(..)) && boxes(case).next().is_some() =>
            {
                (
                    "portable/match",
                    "Beluga cannot match on a box of a function type\n\
                     Move the argument into the context: `[x : a |- b]` for `[ |- a -> b]`.",
                )
            }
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
            _ => return,
        };
        self.refuse(span, code, message);
    }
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
