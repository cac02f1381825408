//! The evaluation of top-level `let` declarations: call by value, on an explicit stack.
//!
//! Every meta-object in a value is closed, so the type checker's substitution and unification apply as they are.

mod code;
mod machine;
mod matching;
mod regroup;
mod show;
pub(crate) mod trial;
mod value;

use beluga_resolve::diagnostic::{Diagnostic, Severity};
use beluga_resolve::hir::{self, Part, Signature};

pub use code::Program;
use machine::{Machine, Stop};
use value::Value;

use crate::Options;
use crate::core::{DeclId, Environment, Exhausted, Globals, Span, Store, Type, with_budget};
use crate::elaborate::{Elaborator, elaborate_body, elaborate_signature, part_span};
use crate::limits::{RUN_STEPS, within_limits};
use crate::print::{Names, Printer};

/// What evaluation needs beyond the signatures. Each answer is worth remembering.
pub trait Runtime {
    /// The result of [`compile`], or `None` if the function has an error.
    fn program(&self, function: DeclId) -> Option<&Program>;
    /// The result of [`evaluate`], or `None` if the declaration has an error.
    fn evaluation(&self, value: DeclId) -> Option<&Evaluation>;
}

/// What became of a top-level `let`.
pub struct Evaluation {
    pub diagnostics: Vec<Diagnostic>,
    /// Where the match that failed lies: in the body of this function or value. The one diagnostic describes it.
    pub failed_match: Option<(DeclId, Span)>,
    outcome: Result<Value, Halt>,
}

/// Why a `let` has no value, as far as its users care.
#[derive(Clone, Copy)]
enum Halt {
    /// It reached a hole in the body of this declaration.
    Hole(DeclId),
    /// The reason is reported elsewhere.
    Reported,
}

/// Prepares the body of a function that has no error.
pub fn compile(
    environment: &dyn Environment,
    function: DeclId,
    part: &Part<hir::Expr>,
    options: Options,
) -> Option<Program> {
    let compiled = within_limits(part.root.span, || {
        let globals = Globals::new(environment);
        let mut elaborator = Elaborator::new(&globals, &part.locals, options, false);
        let body = elaborate_body(&mut elaborator, function, part);
        Program::new(&elaborator.unifier, function, &body)
    });
    compiled.ok()
}

/// Evaluates a top-level `let` that has no error. It is `None` for any other part.
pub fn evaluate(
    environment: &dyn Environment,
    runtime: &dyn Runtime,
    part: &Part<Signature>,
    options: Options,
) -> Option<Evaluation> {
    let Signature::Value { declared, .. } = &part.root else { return None };
    let globals = Globals::for_signature(environment, &part.root);
    let compiled = within_limits(part_span(part), || {
        let mut elaborator = Elaborator::new(&globals, &part.locals, options, false);
        let body = elaborate_signature(&mut elaborator, part).value?;
        Some(Program::new(&elaborator.unifier, declared.id, &body))
    });
    let program = compiled.ok()??;
    let run = with_budget(RUN_STEPS, || Machine::new(&globals, runtime).run(&program));
    let outcome = run.unwrap_or_else(|exhausted| Err(Stop::Limit(exhausted)));
    let found = describe(&globals, declared, &outcome);
    Some(Evaluation {
        diagnostics: found
            .into_iter()
            .map(|(severity, code, message)| Diagnostic::new(severity, declared.span, code, message))
            .collect(),
        failed_match: match &outcome {
            Err(Stop::Unmatched(failure)) => Some((failure.owner, failure.span)),
            _ => None,
        },
        outcome: outcome.map_err(|stop| if let Stop::Halt(halt) = stop { halt } else { Halt::Reported }),
    })
}

/// Prints something closed.
fn shown(globals: &Globals<'_>, write: &dyn Fn(&mut Printer<'_>) -> String) -> String {
    let printed = with_budget(RUN_STEPS, || write(&mut Printer::new(globals, &mut Store::default(), Names::default())));
    printed.unwrap_or_else(|_| "…".to_owned())
}

fn describe(
    globals: &Globals<'_>,
    declared: &hir::Declared,
    outcome: &Result<Value, Stop>,
) -> Option<(Severity, &'static str, String)> {
    let name = &declared.name;
    let name_of = |id| globals.environment.notation(id).name;
    Some(match outcome {
        Ok(value) => {
            let ty = globals.type_of(declared.id).unwrap_or(&Type::Error);
            (
                Severity::Info,
                "eval/value",
                format!("{name} = {}", shown(globals, &|printer| show::value(printer, value, ty))),
            )
        }
        Err(Stop::Halt(Halt::Reported)) => return None,
        Err(Stop::Halt(Halt::Hole(owner))) => {
            let message = format!("`{name}` has no value yet: its evaluation reaches a hole in `{}`", name_of(*owner));
            (Severity::Info, "eval/hole", message)
        }
        Err(Stop::Unmatched(failure)) => {
            let subject = shown(globals, &|printer| show::uses(printer, &failure.uses, &failure.ty));
            let message = format!("evaluating `{name}`: no branch in `{}` matches `{subject}`", name_of(failure.owner));
            (Severity::Error, "coverage/failed-match", message)
        }
        Err(Stop::Undecided(owner)) => {
            let message = format!(
                "`{name}` is not evaluated: a pattern in `{}` has variables that the value does not determine",
                name_of(*owner)
            );
            (Severity::Warning, "eval/undecided", message)
        }
        Err(Stop::Misfit) => {
            let message = format!("`{name}` is not evaluated: a context could not be regrouped for another schema");
            (Severity::Warning, "eval/undecided", message)
        }
        Err(Stop::Limit(Exhausted::Steps)) => {
            let message = format!("evaluating `{name}` took more than {RUN_STEPS} steps\nit may never end");
            (Severity::Error, "limit/evaluation", message)
        }
        Err(Stop::Limit(Exhausted::Stack)) => {
            (Severity::Error, "limit/evaluation", format!("evaluating `{name}` built a term that is nested too deeply"))
        }
    })
}
