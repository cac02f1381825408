//! `--query`: an LF type run as a logic program.

mod search;

use std::fmt::Write;

use beluga_kernel::{Kernel, Site};
use beluga_resolve::diagnostic::{Diagnostic, Severity};
use beluga_resolve::hir::{Part, Query, Signature};
use rustc_hash::FxHashMap;

use crate::Options;
use crate::core::{Ctx, Environment, Globals, LfTelescope, Mappable, Name, Store, Term, with_budget};
use crate::elaborate::Elaborator;
use crate::limits::{RUN_STEPS, SEARCH_DEPTH};
use crate::print::{Names, Printer};
use crate::unify::{Equation, Mode, Unifier};
use search::{Search, TooDeep, unknown_of};

/// How many solutions are shown. The others are only counted.
const LISTED: u32 = 100;

/// Runs a query that has no error. It finds nothing to say of any other part, or if it meets a faulty constant.
pub fn run_query(environment: &dyn Environment, part: &Part<Signature>, options: Options) -> Vec<Diagnostic> {
    let Signature::Query(query) = &part.root else { return Vec::new() };
    let globals = Globals::new(environment);
    let mut report = Report { query, found: 0, undecided: 0, diagnostics: Vec::new() };
    if query.tries == Some(0) {
        report.add(Severity::Info, "query/skipped", "this query is not run, since it has 0 tries".to_owned());
        return report.diagnostics;
    }
    let outcome = with_budget(RUN_STEPS, || {
        let goal = Elaborator::new(&globals, &part.locals, options, false).query_goal(query);
        goal.map(|(goal, named)| report.search(&globals, goal, &named))
    });
    let excess = match outcome {
        _ if globals.met_fault() => return Vec::new(),
        Ok(None) => return Vec::new(),
        Ok(Some(Ok(()))) => return report.conclude(),
        Ok(Some(Err(TooDeep))) => format!("tried a proof of more than {SEARCH_DEPTH} rules"),
        Err(_) => format!("took more than {RUN_STEPS} steps"),
    };
    let message = format!(
        "this query {excess}, after finding {}\nthe search may never end; bound its tries, or reorder its rules",
        solutions(report.found)
    );
    report.add(Severity::Error, "limit/search", message);
    report.diagnostics
}

fn solutions(count: u32) -> String {
    format!("{count} solution{}", if count == 1 { "" } else { "s" })
}

struct Report<'a> {
    query: &'a Query,
    found: u32,
    /// Proofs that hold only if some equations outside the pattern fragment do.
    undecided: u32,
    diagnostics: Vec<Diagnostic>,
}

/// What the search fills in.
struct Unknowns {
    /// The free variables that the author named.
    variables: Vec<(Name, Term)>,
    proof: Term,
    goal: Term,
}

impl Report<'_> {
    fn add(&mut self, severity: Severity, code: &'static str, message: String) {
        self.diagnostics.push(Diagnostic::new(severity, self.query.span, code, message));
    }

    /// `closed` starts with a binder for each entry of `named`.
    fn search(&mut self, globals: &Globals<'_>, closed: Term, named: &[bool]) -> Result<(), TooDeep> {
        let mut unifier = Unifier::new(globals, Store::default(), Mode::Reconstruct);
        let (mut telescope, mut variables) = (LfTelescope::new(closed), Vec::new());
        for &is_named in named {
            let Some((name, ty)) = telescope.domain(&unifier.store) else { break };
            let unknown = unifier.fresh_term(&name, &Ctx::Empty, &ty);
            if let Some(variable) = unknown_of(&unknown).filter(|_| is_named) {
                unifier.store[variable].named = true;
                variables.push((name, unknown.clone()));
            }
            telescope.supply(unknown);
        }
        let goal = telescope.rest();
        let unknowns = Unknowns { variables, proof: unifier.fresh_term(&Name::default(), &Ctx::Empty, &goal), goal };
        let Some(first) = unknown_of(&unknowns.proof) else { return Ok(()) };
        let mut search = Search::new(unifier, first);
        while !self.is_settled() && !globals.met_fault() && search.advance()? {
            self.record(&mut search.unifier, &unknowns);
        }
        Ok(())
    }

    /// Whether the tries are used up, or there is already one solution too many.
    fn is_settled(&self) -> bool {
        self.query.tries == Some(self.found + self.undecided)
            || self.query.expected.is_some_and(|expected| self.found > expected)
    }

    fn record(&mut self, unifier: &mut Unifier<'_>, unknowns: &Unknowns) {
        let is_solution = unifier.postponed.is_empty();
        if is_solution && !self.is_certified(unifier, unknowns) {
            let message = "the kernel refused a proof that the search found\nthis is a bug in beluga-analyzer";
            self.add(Severity::Error, "internal/kernel", message.to_owned());
        }
        if self.found + self.undecided < LISTED {
            let answer = self.answer(unifier, unknowns);
            match is_solution {
                true => self.add(Severity::Info, "query/solution", format!("solution {}: {answer}", self.found + 1)),
                false => self.add(Severity::Warning, "query/undecided", format!("possible solution: {answer}")),
            }
        }
        *if is_solution { &mut self.found } else { &mut self.undecided } += 1;
    }

    /// `· ⊢ M ⇐ A`, where the proof has no unknown left in it.
    fn is_certified(&self, unifier: &Unifier<'_>, unknowns: &Unknowns) -> bool {
        let mut done = FxHashMap::default();
        let [proof, goal] = [&unknowns.proof, &unknowns.goal].map(|term| unifier.store.normalize_with(term, &mut done));
        let mut store = Store::default();
        let kernel = Kernel::new(unifier.globals, &mut *store, &|_| None, Site::default());
        let is_open = |term: &Term| term.any_variable(&mut |_| true);
        is_open(&proof) || is_open(&goal) || kernel.check_term(&Ctx::Empty, &proof, &goal).is_ok()
    }

    /// The variables that have a value, the proof, and the equations that are left.
    fn answer(&self, unifier: &mut Unifier<'_>, unknowns: &Unknowns) -> String {
        let (mut names, mut shown) = (Names::default(), Vec::new());
        for (name, term) in &unknowns.variables {
            names.reserve(name);
            match unknown_of(term).filter(|&variable| unifier.store[variable].value.is_none()) {
                Some(variable) => names.add_meta(variable, name.clone()),
                None => shown.push((name.as_str(), term)),
            }
        }
        shown.push((self.query.name.as_deref().unwrap_or("_"), &unknowns.proof));
        let mut printer = Printer::new(unifier.globals, &mut unifier.store, names);
        printer.name_unknowns = true;
        let mut print = |term: &Term| printer.term_in(&Ctx::Empty, term);
        let mut answer =
            shown.iter().map(|(name, term)| format!("{name} = {}", print(term))).collect::<Vec<_>>().join("; ");
        for constraint in &unifier.postponed {
            if let Equation::Terms(left, right) = &constraint.equation {
                _ = write!(answer, "\nif {} = {}, which is not a pattern equation", print(left), print(right));
            }
        }
        answer
    }

    fn conclude(mut self) -> Vec<Diagnostic> {
        let (found, possible) = (self.found, self.found + self.undecided);
        if possible > LISTED {
            let message = format!("this query has {}; the first {LISTED} are shown", solutions(found));
            self.add(Severity::Info, "query/more-solutions", message);
        }
        // Solutions beyond the tries are not looked for, so they cannot be missed.
        let wanted = self.query.expected.map(|expected| expected.min(self.query.tries.unwrap_or(u32::MAX)));
        match self.query.expected.filter(|_| wanted.is_some_and(|wanted| !(found..=possible).contains(&wanted))) {
            Some(expected) => {
                let least = if found > expected { "at least " } else { "" };
                let message = format!("this query should have {}, but it has {least}{found}", solutions(expected));
                self.add(Severity::Error, "query/wrong-count", message);
            }
            None if possible == 0 => self.add(Severity::Info, "query/no-solution", "no solution".to_owned()),
            None => {}
        }
        self.diagnostics
    }
}
