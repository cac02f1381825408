//! Seeded: a solution makes both sides equal and is well typed, and the kernel's solver never loses a solution.
//!
//! Terms have one base type. Each variable has a witness, a value known only to the test, and a solvable problem is two
//! generalisations of what the witnesses give.

use std::sync::Arc;

use beluga_kernel::{Equation, Goal, Kernel, Site, Statement, Step};
use fastrand::Rng;

use super::{Mode, Unifier};
use crate::core::{
    Ctx, DeclId, Declaration, DeclarationKind, Environment, Globals, Head, Mappable, MetaType, Name, Notation, Object,
    Replacement, Store, Sub, Subordination, Term, TermKind, Type, Var,
};
use crate::print::{Names, Printer};

#[derive(Clone, Copy, PartialEq)]
enum Sort {
    Base,
    Function,
    /// Two fields of the base type.
    Block,
}

/// The family, and then its constants with the sorts of their arguments.
const SIGNATURE: [(&str, &[Sort]); 6] = [
    ("o", &[]),
    ("a", &[]),
    ("b", &[]),
    ("f", &[Sort::Base]),
    ("pair", &[Sort::Base, Sort::Base]),
    ("bind", &[Sort::Function]),
];

fn constant(index: usize) -> Term {
    Term::head(Head::Constant(DeclId(index as u64)))
}

fn arrow(domain: Term, codomain: Term) -> Term {
    Term::pi(Name::default(), domain, codomain)
}

impl Sort {
    fn ty(self) -> Term {
        match self {
            Sort::Base => constant(0),
            Sort::Function => arrow(constant(0), constant(0)),
            Sort::Block => Term::new(TermKind::Sigma(vec![(Name::default(), constant(0)); 2])),
        }
    }
}

struct Signature;

impl Environment for Signature {
    fn declaration(&self, id: DeclId) -> Option<Arc<Declaration>> {
        let (name, arguments) = SIGNATURE[id.0 as usize];
        let result = if id.0 == 0 { Term::sort() } else { constant(0) };
        let classifier = arguments.iter().rfold(result, |rest, sort| arrow(sort.ty(), rest));
        let kind = DeclarationKind::Lf { classifier, implicit: 0, is_family: id.0 == 0 };
        let (globals, mut store) = (Globals::declaring(self, [id]), Store::default());
        let kernel = Kernel::new(&globals, &mut *store, &|_| None, Site::default());
        Some(Arc::new(kernel.declare(Statement { id, name: name.into(), kind }).unwrap()))
    }

    fn members(&self, _: DeclId) -> Arc<[DeclId]> {
        (1..SIGNATURE.len() as u64).map(DeclId).collect()
    }

    fn subordination(&self, family: DeclId) -> Arc<Subordination> {
        Arc::new(crate::subordination(self, family))
    }

    fn notation(&self, id: DeclId) -> Notation {
        Notation { name: SIGNATURE[id.0 as usize].0.into(), fixity: None, meta_hint: None, bound_hint: None }
    }

    fn is_declared(&self, name: &str) -> bool {
        SIGNATURE.iter().any(|(own, _)| *own == name)
    }

    fn check_cancelled(&self) {}
}

struct Unknown {
    variable: Var,
    /// Whether its context starts with the context variable.
    is_open: bool,
    domain: Vec<Sort>,
    witness: Term,
}

struct Generator<'a> {
    random: Rng,
    unifier: Unifier<'a>,
    head: Var,
    unknowns: Vec<Unknown>,
    /// Whether substitutions may give more than distinct variables.
    is_wild: bool,
}

fn under(context: &[Sort]) -> Vec<Sort> {
    [context, &[Sort::Base]].concat()
}

/// The variables and projections of a sort. A context lists its outermost declaration first.
fn places(context: &[Sort], wanted: Sort) -> Vec<Term> {
    let of = |(&sort, index)| match Term::variable(index) {
        variable if sort == wanted => vec![variable],
        block if (sort, wanted) == (Sort::Block, Sort::Base) => vec![block.project(0), block.project(1)],
        _ => Vec::new(),
    };
    context.iter().rev().zip(0..).flat_map(of).collect()
}

impl Generator<'_> {
    fn sorts(&mut self, most: usize) -> Vec<Sort> {
        let pool = [Sort::Base, Sort::Base, Sort::Function, Sort::Block];
        (0..self.random.usize(..=most)).map(|_| pool[self.random.usize(..4)]).collect()
    }

    fn context(&self, is_open: bool, sorts: &[Sort]) -> Ctx {
        let base = if is_open { Ctx::of(self.head) } else { Ctx::Empty };
        sorts.iter().fold(base, |context, sort| context.extend(Name::default(), sort.ty()))
    }

    fn declare(&mut self, is_open: bool, domain: Vec<Sort>, witness: Term) -> Var {
        let ty = MetaType::Term(self.context(is_open, &domain), constant(0));
        let variable = self.unifier.fresh_variable(Name::default(), ty);
        self.unknowns.push(Unknown { variable, is_open, domain, witness });
        variable
    }

    /// `unknowns` is how many of them may occur.
    fn term(&mut self, context: &[Sort], sort: Sort, size: u32, unknowns: usize) -> Term {
        let place = self.random.choice(places(context, sort));
        let smaller = size.saturating_sub(1);
        match (sort, place, self.random.u8(..8)) {
            (_, Some(place), 0 | 1) => place,
            (Sort::Function, ..) => {
                Term::lambda(Name::default(), self.term(&under(context), Sort::Base, size, unknowns))
            }
            (Sort::Block, ..) => {
                Term::new(TermKind::Tuple((0..2).map(|_| self.term(context, Sort::Base, smaller, unknowns)).collect()))
            }
            (.., 2..5) if unknowns > 0 && size > 0 => {
                let chosen = self.random.usize(..unknowns);
                self.closure(chosen, context, smaller).unwrap_or_else(|| constant(1))
            }
            (_, place, _) if size == 0 => place.unwrap_or_else(|| constant(self.random.usize(1..3))),
            (.., 5) if context.contains(&Sort::Function) => {
                let functions = places(context, Sort::Function);
                functions[self.random.usize(..functions.len())].apply(&[self.term(
                    context,
                    Sort::Base,
                    smaller,
                    unknowns,
                )])
            }
            _ => {
                let index = self.random.usize(3..SIGNATURE.len());
                let arguments = SIGNATURE[index].1.iter().map(|&sort| self.term(context, sort, smaller, unknowns));
                constant(index).apply(&arguments.collect::<Vec<_>>())
            }
        }
    }

    /// An unknown under a random substitution, if the context has enough variables for one.
    fn closure(&mut self, chosen: usize, context: &[Sort], size: u32) -> Option<Term> {
        let Unknown { variable, is_open, ref domain, .. } = self.unknowns[chosen];
        let (mut sub, mut used) = (if is_open { Sub::Shift(context.len() as u32) } else { Sub::Empty }, Vec::new());
        for sort in domain.clone() {
            let unused = places(context, sort).into_iter().filter(|place| !used.contains(place));
            let entry = match self.random.choice(unused.collect::<Vec<_>>()) {
                Some(place) if !self.is_wild || self.random.bool() => place,
                _ if self.is_wild => self.term(context, sort, size, self.unknowns.len()),
                _ => return None,
            };
            used.push(entry.clone());
            sub = sub.dot(entry);
        }
        Some(Term::meta(variable, sub))
    }

    fn witnessed(&self, term: &Term) -> Term {
        term.map_free(|variable, _| match self.unknowns.iter().find(|unknown| unknown.variable == variable) {
            Some(unknown) => Replacement::Object(Object::Term(unknown.witness.clone())),
            None => Replacement::Keep,
        })
    }

    /// A term that the witnesses turn into `ground`.
    fn generalise(&mut self, context: &[Sort], ground: &Term) -> Term {
        let is_base = ground.as_root().is_some_and(|root| match root.head {
            Head::Variable(index) if root.is_bare() => context[context.len() - 1 - index as usize] == Sort::Base,
            _ => true,
        });
        for chosen in 0..if is_base { self.unknowns.len() } else { 0 } {
            if let Some(term) = self.closure(chosen, context, 1)
                && self.unifier.store.equal_terms(&self.witnessed(&term), ground)
            {
                return term;
            }
        }
        if is_base && self.random.u8(..3) == 0 {
            return self.abstraction(context, ground);
        }
        ground.map_children(|child, binders| match binders {
            0 => self.generalise(context, child),
            _ => self.generalise(&under(context), child),
        })
    }

    /// A new unknown, given the variables of `ground` and some others in any order, and blocks at times field by field.
    fn abstraction(&mut self, context: &[Sort], ground: &Term) -> Term {
        let mut entries = Vec::new();
        for (&sort, index) in context.iter().rev().zip(0..) {
            let (variable, is_kept) = (Term::variable(index), self.unifier.store.uses(ground, index));
            match (is_kept || self.random.bool(), sort == Sort::Block && self.random.bool()) {
                (true, true) => entries.extend((0..2).map(|field| (Sort::Base, variable.project(field)))),
                (true, false) => entries.push((sort, variable)),
                (false, _) => {}
            }
        }
        for sort in self.sorts(usize::from(self.is_wild)) {
            entries.push((sort, self.term(context, sort, 1, self.unknowns.len())));
        }
        self.random.shuffle(&mut entries);
        let find = |term: Term| Some(Term::variable(entries.iter().rev().position(|(_, own)| *own == term)? as u32));
        let inverse = (0..context.len() as u32).rev().map(Term::variable).fold(Sub::Empty, |inverse, variable| {
            let fields = (0..2).map(|field| find(variable.project(field)).unwrap_or_else(Term::error));
            inverse.dot(find(variable.clone()).unwrap_or_else(|| Term::new(TermKind::Tuple(fields.collect()))))
        });
        let is_open = self.random.bool();
        let variable =
            self.declare(is_open, entries.iter().map(|entry| entry.0).collect(), ground.substitute(&inverse));
        let base = if is_open { Sub::Shift(context.len() as u32) } else { Sub::Empty };
        Term::meta(variable, entries.into_iter().fold(base, |sub, (_, entry)| sub.dot(entry)))
    }

    fn print(&mut self, context: &[Sort], sides: [&Term; 2]) -> String {
        let ty = MetaType::Term(self.context(true, context), constant(0));
        let mut printer = Printer::new(self.unifier.globals, &mut self.unifier.store, Names::default());
        printer.name_unknowns = true;
        sides.map(|side| printer.object(&Object::Term(side.clone()), &ty)).join(" = ")
    }

    /// Gives each open variable a constant, and has the kernel check what the unknowns then stand for.
    fn is_well_typed(&mut self) -> bool {
        let store = &mut self.unifier.store;
        for unknown in &self.unknowns {
            for open in store.variables_of(&store.object(unknown.variable)) {
                match store[open].ty {
                    MetaType::Term(..) => store.assign(open, Object::Term(constant(1))),
                    // Nothing here gives a variable of the context to stand for it.
                    MetaType::Parameter(..) => return true,
                    _ => {}
                }
            }
        }
        self.unknowns.iter().all(|unknown| {
            let (value, ty) = (store.object(unknown.variable), store[unknown.variable].ty.clone());
            Kernel::new(self.unifier.globals, &mut **store, &|_| None, Site::default())
                .check_object(&value, &ty)
                .is_ok()
        })
    }
}

/// Runs `test` on many problems, and counts those for which it is true.
fn problems(mode: Mode, solvable: bool, test: impl Fn(&mut Generator<'_>, [&Term; 2], &str) -> bool) -> u64 {
    let globals = Globals::new(&Signature);
    let passes = |&seed: &u64| {
        let mut store = Store::default();
        let head = store.declare("g".into(), MetaType::Context(None));
        let unifier = Unifier::new(&globals, store, mode);
        let mut this =
            Generator { random: Rng::with_seed(seed), unifier, head, unknowns: Vec::new(), is_wild: seed % 2 == 0 };
        for _ in 0..3 {
            let domain = this.sorts(2);
            let witness = this.term(&domain, Sort::Base, (seed % 3) as u32, 0);
            let is_open = this.random.bool();
            this.declare(is_open, domain, witness);
        }
        let context = this.sorts(4);
        let left = this.term(&context, Sort::Base, 4, 3);
        let right = match solvable {
            true => this.generalise(&context, &this.witnessed(&left)),
            false => this.term(&context, Sort::Base, 3, 3),
        };
        let problem = format!("seed {seed}: {}", this.print(&context, [&left, &right]));
        test(&mut this, [&left, &right], &problem)
    };
    (0..PROBLEMS).filter(passes).count() as u64
}

const PROBLEMS: u64 = 3000;

#[test]
fn a_solution_makes_both_sides_equal() {
    for mode in [Mode::Reconstruct, Mode::Refine, Mode::Split, Mode::Match] {
        for solvable in [true, false] {
            let solved = problems(mode, solvable, |this, [left, right], problem| {
                if this.unifier.attempt(|unifier| unifier.terms(left, right)).is_err() {
                    return false;
                }
                if mode != Mode::Split {
                    this.unifier.guess();
                }
                let is_solved = this.unifier.postponed.is_empty();
                assert!(!is_solved || this.unifier.store.equal_terms(left, right), "unequal in {mode:?}, {problem}");
                assert!(this.is_well_typed(), "ill typed in {mode:?}, {problem}");
                is_solved
            });
            assert!(solved > if solvable { PROBLEMS / 2 } else { PROBLEMS / 10 }, "{solved} solved in {mode:?}");
        }
    }
}

#[test]
fn the_kernel_keeps_every_solution() {
    let solved = problems(Mode::Split, true, |this, [left, right], problem| {
        let unifier = &mut this.unifier;
        let equations = vec![Equation::Terms(left.clone(), right.clone())];
        let mut goal = Goal { equations, ..Goal::of_uses(Type::Sort) };
        let solved = goal.step(unifier.globals, &mut unifier.store, Step::Strengthen(this.head));
        assert!(solved.is_ok(), "a clash, {problem}");
        for equation in &goal.equations {
            let Equation::Terms(left, right) = equation else { panic!("{equation:?} is stuck, {problem}") };
            assert!(unifier.terms(left, right).is_ok(), "what is stuck clashes, {problem}");
        }
        for Unknown { variable, witness, .. } in &this.unknowns {
            let instance = unifier.attempt(|unifier| unifier.terms(&Term::meta(*variable, Sub::IDENTITY), witness));
            assert!(instance.is_ok(), "a solution is lost, {problem}");
        }
        unifier.postponed.is_empty()
    });
    assert!(solved > PROBLEMS * 9 / 10, "{solved} solved");
}
