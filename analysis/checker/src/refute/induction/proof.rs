//! A complete table as a group of recursive functions, and the kernel's check of them.
//!
//! A lemma splits its derivation. A case either gives an answer, or uses a lemma on one premise and hands the result,
//! with the other premises, to a function of its own that splits the result and goes on likewise.

use beluga_kernel::{Change, Clause, Elimination, Expr, ExprKind, Goal, Tree, Unknown, terminate};
use rustc_hash::FxHashSet;

use super::outline::quantify;
use super::table::{Table, Use, cases, family_id, function_id};
use crate::core::{
    Argument, Copattern, DeclId, DeclarationKind, Flavour, Globals, Mappable, MetaType, MetaVar, Name, Object, Pattern,
    Replacement, Store, Type, ValueId, Var, for_each_object,
};
use crate::refute::certificate::{self, Extended, RESERVED, declare, expr, own_id};
use crate::refute::conjecture::{arguments, arity};
use crate::refute::emptiness::after_arguments;
use crate::refute::fingerprint::of_type;
use crate::totality::coverage::filled;
use crate::unify::{Mode, Unifier};

/// How many functions may go on from a case.
const CONTINUATIONS: usize = 2_000;
/// How many variables the clauses of one function may bind in all.
const VARIABLES: usize = 4_000;

/// A function whose body is still to be written.
struct Task {
    id: DeclId,
    ty: Type,
    /// The lemma whose answers it gives.
    lemma: usize,
    /// For a function that goes on from a case, the positions of the premises among its arguments.
    premises: Option<Vec<usize>>,
}

/// A premise, and the argument of the function that it is, or is a part of.
#[derive(Clone, Copy)]
struct Premise {
    unknown: Unknown,
    from: u32,
    is_smaller: bool,
}

struct Writer<'w, 'a> {
    table: &'w Table<'w, 'a>,
    globals: &'w Globals<'w>,
    /// For each lemma, those of its answers.
    constructors: &'w [Vec<DeclId>],
    ids: std::ops::Range<usize>,
    tasks: Vec<Task>,
    /// The clauses of the current function, and the variables that are left for them.
    clauses: Vec<Clause>,
    spare: Vec<Var>,
}

/// The kernel's word that the first lemma is total: every function is well typed and covers, and the group terminates.
/// The families of answers take only meta-objects, so their positivity is not in question.
pub(super) fn check(table: &Table<'_, '_>) -> Option<()> {
    let mut ids = RESERVED + 2 * table.lemmas.len()..;
    let constructors: Vec<Vec<DeclId>> =
        table.lemmas.iter().map(|lemma| ids.by_ref().take(lemma.answers.len()).map(own_id).collect()).collect();
    let ids = ids.start..ids.start + CONTINUATIONS;
    let families = constructors.iter().enumerate().map(|(lemma, own)| (family_id(lemma), own[..].into())).collect();
    let extended = Extended { environment: table.rules.globals.environment, families };
    let globals = &extended.globals(ids.end)?;

    // The kernel numbers the variables of a tree from the end of the store, so those of the clauses must come first.
    let mut unifier = Unifier::new(globals, Store::default(), Mode::Reconstruct);
    let pool: Vec<Var> =
        (0..VARIABLES).map(|_| unifier.store.declare(Name::default(), MetaType::Context(None))).collect();
    let (tasks, clauses, spare) = Default::default();
    let mut writer = Writer { table, globals, constructors: &constructors, ids, tasks, clauses, spare };
    writer.lemma(0)?;
    let mut bodies = Vec::new();
    while let Some(task) = writer.tasks.pop() {
        writer.spare.clone_from(&pool);
        let tree = after_arguments(&task.ty, writer.tree(&mut unifier, &task)?);
        let body = expr(ExprKind::Fun(std::mem::take(&mut writer.clauses), task.ty, tree));
        bodies.push(certificate::check(globals, &mut unifier.store, task.id, &body)?);
    }
    let checked: FxHashSet<DeclId> = bodies.iter().map(|body| body.owner()).collect();
    let is_closed = bodies.iter().flat_map(|body| body.calls()).all(|call| checked.contains(&call.callee));
    (is_closed && terminate(&bodies.iter().collect::<Vec<_>>(), &|_, _, _| true)).then_some(())
}

impl<'w> Writer<'w, '_> {
    /// The function of a lemma. When it is first asked for, it is declared with its answers.
    fn lemma(&mut self, lemma: usize) -> Option<DeclId> {
        let (id, own) = (function_id(lemma), &self.table.lemmas[lemma]);
        if self.globals.is_pending(id) {
            let family = DeclarationKind::Data { flavour: Flavour::Inductive, kind: own.kind.clone() };
            declare(self.globals, family_id(lemma), family)?;
            for (&constructor, ty) in self.constructors[lemma].iter().zip(&own.answers) {
                declare(self.globals, constructor, DeclarationKind::Constructor(ty.clone()))?;
            }
            self.begin(Task { id, ty: own.ty.clone(), lemma, premises: None })?;
        }
        Some(id)
    }

    fn begin(&mut self, task: Task) -> Option<()> {
        declare(self.globals, task.id, DeclarationKind::Function(task.ty.clone()))?;
        self.tasks.push(task);
        Some(())
    }

    fn tree(&mut self, unifier: &mut Unifier<'w>, task: &Task) -> Option<Tree> {
        let (table, count) = (self.table, arity(&task.ty));
        let Some(positions) = &task.premises else {
            return cases(table.rules, table.clock, unifier, (task.lemma, &task.ty), &mut |unifier, goal, unknowns| {
                let premise = |unknown| Premise { unknown, from: count as u32 - 1, is_smaller: true };
                self.leaf(unifier, task, goal, unknowns.into_iter().map(premise).collect())
            });
        };
        let start = unifier.store.mark();
        let goal = arguments(self.globals, &mut unifier.store, &task.ty, count);
        let variables: Vec<Var> = unifier.store.declared_since(start).collect();
        let premise = |&position: &usize| {
            let slot = || Unknown::Slot(position - variables.len());
            let unknown = variables.get(position).map_or_else(slot, |&variable| Unknown::Meta(variable));
            Premise { unknown, from: position as u32, is_smaller: false }
        };
        let (result, mut trees) = (Unknown::Slot(goal.slots.len() - 1), Vec::new());
        for answer in goal.alternatives(self.globals, &unifier.store, result)? {
            table.clock.step().then_some(())?;
            let (mark, mut inner) = (unifier.store.mark(), goal.clone());
            if inner.enter(self.globals, &mut unifier.store, result, answer).is_ok() {
                // The other arguments show what the answer has taught, so the clause need not take it apart.
                inner.slots.clone_from(&goal.slots);
                trees.push(self.leaf(unifier, task, &inner, positions.iter().map(premise).collect())?);
            }
            unifier.store.rollback(mark);
        }
        unifier.store.rollback(start);
        Some(Tree::Split(result, trees))
    }

    fn leaf(&mut self, unifier: &mut Unifier<'w>, task: &Task, goal: &Goal, premises: Vec<Premise>) -> Option<Tree> {
        let mut copatterns = filled(goal);
        if let Some((answer, values)) = self.table.answer(task.lemma, unifier, goal) {
            for copattern in &mut copatterns {
                if let Copattern::Argument(Argument::Value(pattern)) = copattern {
                    *pattern = Pattern::Wildcard;
                }
            }
            let constructor = self.constructors[task.lemma][answer];
            let body = apply(constructor, Vec::new(), values.into_iter().map(Elimination::Meta).collect());
            return self.clause(&mut unifier.store, copatterns, body);
        }
        let unknowns: Vec<Unknown> = premises.iter().map(|premise| premise.unknown).collect();
        let next = self.table.next_use(&mut unifier.store, goal, &unknowns)?;
        let body = self.go_on(&unifier.store, task.lemma, goal, premises, next)?;
        self.clause(&mut unifier.store, copatterns, body)
    }

    /// `f Ȳ ȳ (lemma M̄ d)`, for a new function `f` that takes the other premises and whatever they mention.
    fn go_on(&mut self, store: &Store, lemma: usize, goal: &Goal, mut rest: Vec<Premise>, next: Use) -> Option<Expr> {
        let value = |slot: usize| Elimination::Value(expr(ExprKind::Variable(ValueId(slot as u32))));
        // Nothing calls the first lemma, so its calls need claim nothing.
        let change = |&Premise { from, is_smaller, .. }: &Premise, to: usize| {
            (lemma > 0).then_some(Change { from, to: to as u32, is_smaller })
        };
        let (used, premise) = (*self.table.keys.get(&of_type(&next.pattern))?, rest.remove(next.position));
        let derivation = match (premise.unknown, next.derivation) {
            (Unknown::Slot(slot), _) => value(slot),
            (_, derivation) => {
                let (term, ty) = derivation?;
                Elimination::Value(expr(ExprKind::Box(Object::Term(term), ty)))
            }
        };
        let given = next.values.iter().cloned().map(Elimination::Meta).chain([derivation]).collect();
        let call = apply(self.lemma(used)?, Vec::from_iter(change(&premise, next.values.len())), given);

        let slot_of = |premise: &Premise| if let Unknown::Slot(slot) = premise.unknown { Some(slot) } else { None };
        let slots: Vec<usize> = rest.iter().filter_map(slot_of).collect();
        let last = Type::arrow(Type::Data(family_id(used), next.values.into()), goal.rest.clone());
        let ty = slots.iter().rfold(last, |ty, &slot| Type::arrow(goal.slots[slot].0.clone(), ty));
        let (mut seen, mut variables) = (FxHashSet::default(), Vec::new());
        store.collect(&ty, &mut seen, &mut variables);
        let mut position = |premise: &Premise| match premise.unknown {
            Unknown::Meta(variable) => {
                store.collect(&store.object(variable), &mut seen, &mut variables);
                variables.iter().position(|&other| other == variable)
            }
            _ => None,
        };
        let positions: Vec<Option<usize>> = rest.iter().map(&mut position).collect();
        let mut later = variables.len()..;
        let place = |(premise, own): (&Premise, Option<usize>)| slot_of(premise).map_or(own, |_| later.next());
        let positions: Vec<usize> = rest.iter().zip(positions).map(place).collect::<Option<_>>()?;

        let (id, ty) = (own_id(self.ids.next()?), quantify(store, &variables, &ty));
        let changes = rest.iter().zip(&positions).filter_map(|(premise, &to)| change(premise, to)).collect();
        self.begin(Task { id, ty, lemma, premises: Some(positions) })?;
        let objects = variables.iter().map(|&variable| Elimination::Meta(store.object(variable)));
        let given = objects.chain(slots.into_iter().map(value)).chain([Elimination::Value(call)]);
        Some(apply(id, changes, given.collect()))
    }

    /// Adds a clause that has variables of its own for the unknowns, and gives the leaf that leads to it.
    fn clause(&mut self, store: &mut Store, mut copatterns: Vec<Copattern>, mut body: Expr) -> Option<Tree> {
        let (mut seen, mut unknowns) = (FxHashSet::default(), Vec::new());
        for copattern in &mut copatterns {
            for_each_object(copattern, &mut |object| store.collect(object, &mut seen, &mut unknowns));
        }
        let variables = self.spare.split_off(self.spare.len().checked_sub(unknowns.len())?);
        let renaming: Vec<(Var, Var)> = unknowns.iter().copied().zip(variables.iter().copied()).collect();
        for &(unknown, variable) in &renaming {
            store[variable].ty = rename(store, &renaming, &store[unknown].ty);
        }
        for copattern in &mut copatterns {
            for_each_object(copattern, &mut |object| *object = rename(store, &renaming, object));
        }
        rename_in(store, &renaming, &mut body);
        self.clauses.push(Clause { variables, refinement: Vec::new(), copatterns, body });
        Some(Tree::Leaf(self.clauses.len() - 1, unknowns.into_iter().map(|unknown| store.object(unknown)).collect()))
    }
}

fn apply(head: DeclId, changes: Vec<Change>, arguments: Vec<Elimination>) -> Expr {
    expr(ExprKind::Apply(Box::new(expr(ExprKind::Constant(head, changes))), arguments))
}

fn rename<T: Mappable>(store: &Store, renaming: &[(Var, Var)], subject: &T) -> T {
    store.normalize(subject).map_free(|variable, _| match renaming.iter().find(|(old, _)| *old == variable) {
        Some(&(_, new)) => Replacement::Rename(MetaVar::Free(new)),
        None => Replacement::Keep,
    })
}

fn rename_in(store: &Store, renaming: &[(Var, Var)], body: &mut Expr) {
    match &mut body.kind {
        ExprKind::Box(object, ty) => (*object, *ty) = (rename(store, renaming, object), rename(store, renaming, ty)),
        ExprKind::Apply(_, arguments) => arguments.iter_mut().for_each(|argument| match argument {
            Elimination::Value(inner) => rename_in(store, renaming, inner),
            Elimination::Meta(object) => *object = rename(store, renaming, object),
            Elimination::Observe(..) => {}
        }),
        _ => {}
    }
}
