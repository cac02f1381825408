//! What the kernel does with forged input. These are the means to get real input, and to change it.

mod certificates;
mod existentials;
mod stores;

use std::sync::Arc;

use beluga_kernel::{
    Binder, Body, Case, Change, Elimination, Equation, Expr, ExprKind, Facts, Fault, Goal, Group, Kernel, MetaVar,
    Problem, Regroup, Relation, Shape, Site, Sizes, Statement, Step, Stratum, Tree, Unknown, check_strata, terminate,
};
use beluga_resolve::hir::{self, Part};
use beluga_resolve::{Hir, Scopes, lower, outline, part_sources};
use rustc_hash::FxHashMap;

use crate::core::{
    Ctx, DeclId, Declaration, Environment, Globals, Head, MetaType, Notation, Object, Store, Sub, Subordination, Term,
    TermKind, Totality, Type,
};
use crate::elaborate::{Elaborator, Options, elaborate_body};
use crate::print::Names;
use crate::totality::Walk;
use crate::unify::regroup;

const OPTIONS: Options = Options { coverage: true, strengthen: true };

const PRELUDE: &str = "
LF void : type = ;
LF nat : type = | z : nat | s : nat -> nat;
LF le : nat -> nat -> type = | le_z : le z N | le_s : le M N -> le (s M) (s N);
LF tm : type = | app : tm -> tm -> tm | lam : (tm -> tm) -> tm;
LF red : tm -> type = ;
schema terms = tm;
inductive List : ctype = | Nil : List | Cons : [ |- nat] -> List -> List;
coinductive Stream : ctype = | Head : Stream :: [ |- nat] | Tail : Stream :: Stream;
";

/// One file whose signatures have been checked.
pub(crate) struct Development {
    scopes: Scopes,
    declarations: FxHashMap<DeclId, Arc<Declaration>>,
    group: Vec<(DeclId, Totality)>,
    /// That of the last function.
    body: Option<Part<hir::Expr>>,
    /// A constant to leave out of its family's list, or with `true` to put in every list.
    misfiled: Option<(DeclId, bool)>,
}

impl Environment for Development {
    fn declaration(&self, id: DeclId) -> Option<Arc<Declaration>> {
        self.declarations.get(&id).cloned()
    }

    fn members(&self, family: DeclId) -> Arc<[DeclId]> {
        let listed = self.scopes.members(family).iter().copied().filter(|&id| self.misfiled != Some((id, false)));
        listed.chain(self.misfiled.filter(|(_, is_added)| *is_added).map(|(id, _)| id)).collect()
    }

    fn subordination(&self, family: DeclId) -> Arc<Subordination> {
        Arc::new(crate::subordination(self, family))
    }

    fn notation(&self, id: DeclId) -> Notation {
        Notation {
            name: self.scopes.declaration(id).unwrap().name.clone(),
            fixity: None,
            meta_hint: None,
            bound_hint: None,
        }
    }

    fn is_declared(&self, _: &str) -> bool {
        false
    }

    fn check_cancelled(&self) {}
}

impl Development {
    pub fn new(source: &str) -> Development {
        let parsed = beluga_syntax::parse(&format!("{PRELUDE}{source}"));
        assert!(parsed.errors().is_empty(), "{:?}", parsed.errors());
        let scopes = Scopes::new(&[(0, &outline(&parsed.file()))]);
        let (declarations, group) = Default::default();
        let mut this = Development { scopes, declarations, group, body: None, misfiled: None };
        for (part, source) in this.scopes.parts(0).to_vec().into_iter().zip(part_sources(&parsed.file())) {
            match lower(&source.green, this.scopes.info(part).unwrap(), &this.scopes.at(part)).hir {
                Hir::Signature(signature) => {
                    let checked = crate::check_signature(&this, &signature, OPTIONS);
                    this.group = vec![(checked.declarations[0].0, checked.totality)];
                    this.declarations.extend(checked.declarations);
                }
                Hir::Body(body) => this.body = Some(body),
                Hir::None => {}
            }
        }
        this
    }

    pub fn id(&self, name: &str) -> DeclId {
        *self.declarations.iter().find(|(_, found)| found.name == name).unwrap().0
    }

    /// The last body with its certificates.
    fn certified(&self) -> (Store, Expr) {
        let (globals, part, function) = (Globals::new(self), self.body.as_ref().unwrap(), self.group[0].0);
        let mut elaborator = Elaborator::new(&globals, &part.locals, OPTIONS, false);
        let body = elaborate_body(&mut elaborator, function, part);
        assert_eq!(elaborator.summary.diagnostics, []);
        elaborator.unifier.store.freeze();
        let names = |_: &Store, _| Names::default();
        let mut walk = Walk::new(&globals, elaborator.unifier.store, &names).within(function, &self.group);
        let certified = walk.body(&body);
        (walk.take_store(), certified)
    }

    fn judge_with(&self, store: &mut Store, body: &Expr, regroup: Regroup<'_>) -> Result<Body, Fault> {
        Kernel::new(&Globals::new(self), &mut **store, regroup, Site::default()).check_body(self.group[0].0, body)
    }

    fn judge(&self, store: &mut Store, body: &Expr) -> Result<Body, Fault> {
        self.judge_with(store, body, &|problem| regroup(&Globals::new(self), problem))
    }
}

/// Visits an expression and all within it, the outer first.
fn each(expr: &mut Expr, visit: &mut dyn FnMut(&mut ExprKind)) {
    visit(&mut expr.kind);
    match &mut expr.kind {
        ExprKind::Fn(_, inner) | ExprKind::Mlam(_, inner) | ExprKind::Annotated(inner, _) => each(inner, visit),
        ExprKind::Fun(clauses, ..) => clauses.iter_mut().for_each(|clause| each(&mut clause.body, visit)),
        ExprKind::Case(case) => {
            each(&mut case.scrutinee, visit);
            case.clauses.iter_mut().for_each(|clause| each(&mut clause.body, visit));
        }
        ExprKind::Tuple(parts) => parts.iter_mut().for_each(|part| each(part, visit)),
        ExprKind::Apply(head, steps) => {
            each(head, visit);
            for step in steps {
                if let Elimination::Value(argument) = step {
                    each(argument, visit);
                }
            }
        }
        _ => {}
    }
}

/// The body with its first `case` changed.
fn with_case(body: &Expr, change: impl FnOnce(&mut Case)) -> Expr {
    let (mut body, mut change) = (body.clone(), Some(change));
    each(&mut body, &mut |kind| {
        if let ExprKind::Case(case) = kind {
            change.take().into_iter().for_each(|change| change(case));
        }
    });
    body
}
