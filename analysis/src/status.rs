//! Whether a function is proved, and if not, what it rests on.
//!
//! This is no query: a chain of lemmas can be as long as its project, and is followed with an explicit stack.

use beluga_checker::Totality;
use beluga_resolve::diagnostic::{Diagnostic, Severity};
use beluga_resolve::hir::{self, DeclId, Name, Span};
use beluga_resolve::{Hir, PartKind};
use beluga_syntax::TextRange;
use rustc_hash::{FxHashMap, FxHashSet};

use crate::db::checks::{self, Outcome};
use crate::db::{Project, Unit};
use crate::snapshot::{Analysis, Part};

/// A function names this many of the things that it rests on, or a chain of them would take quadratic space.
const CAUSE_LIMIT: usize = 100;

/// From best to worst.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Status {
    /// Declared total, with no error and no hole, and using only what is proved.
    Proved,
    /// It would be proved if what it uses were.
    Conditional,
    /// Not declared total.
    Partial,
    /// Declared `/ trust /`.
    Trusted,
    /// It has a hole.
    Incomplete,
    Failed,
}

impl Status {
    pub fn as_str(self) -> &'static str {
        match self {
            Status::Proved => "proved",
            Status::Conditional => "conditional",
            Status::Partial => "partial",
            Status::Trusted => "trusted",
            Status::Incomplete => "incomplete",
            Status::Failed => "failed",
        }
    }
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Function {
    pub id: DeclId,
    /// With the modules around it.
    pub name: Name,
    /// That of its name.
    pub range: TextRange,
    /// Whether it is declared total.
    pub total: bool,
    pub status: Status,
    /// What keeps it from being proved besides itself, whether it uses that directly or not.
    pub rests_on: Vec<(Name, Status)>,
}

/// A declaration that is itself partial, trusted, incomplete or failed.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Cause {
    pub status: Status,
    pub id: DeclId,
}

/// What is known of a function or a top-level value.
struct Standing {
    /// `Proved`, `Partial` or `Trusted`: the best that it can be.
    claim: Status,
    /// `Incomplete` or `Failed`.
    fault: Option<Status>,
    uses: Vec<DeclId>,
    /// Sorted.
    rests_on: Vec<Cause>,
}

impl Standing {
    /// What its users rest on. A partial or trusted function stands for all that it uses.
    fn causes(&self, id: DeclId) -> impl Iterator<Item = Cause> {
        let own = self.fault.into_iter().chain(Some(self.claim).filter(|&claim| claim != Status::Proved));
        let inherited = if self.claim == Status::Proved { &self.rests_on[..] } else { &[] };
        own.map(move |status| Cause { status, id }).chain(inherited.iter().copied())
    }

    fn status(&self) -> Status {
        let inherited = if self.rests_on.is_empty() { Status::Proved } else { Status::Conditional };
        self.fault.unwrap_or(self.claim.max(inherited))
    }
}

#[derive(Default)]
pub(crate) struct Standings(FxHashMap<(Project, DeclId), Standing>);

impl Standings {
    /// Works out the standing of a declaration, after those of all that it uses.
    fn settle(&mut self, analysis: &Analysis, project: Project, id: DeclId) -> &Standing {
        enum Step {
            Enter(DeclId),
            Leave(Vec<(DeclId, Standing)>),
        }
        let mut entered = FxHashSet::default();
        let mut steps = vec![Step::Enter(id)];
        while let Some(step) = steps.pop() {
            match step {
                Step::Enter(id) if self.0.contains_key(&(project, id)) || entered.contains(&id) => {}
                Step::Enter(id) => {
                    let group = analysis.declaring_part(project, id).map(|part| &*part.info().group);
                    let group = group.filter(|group| group.contains(&id)).unwrap_or(std::slice::from_ref(&id));
                    entered.extend(group.iter().copied());
                    let group: Vec<_> = group.iter().map(|&id| (id, alone(analysis, project, id))).collect();
                    let uses: Vec<_> = group.iter().flat_map(|(_, standing)| &standing.uses).copied().collect();
                    steps.push(Step::Leave(group));
                    steps.extend(uses.into_iter().map(Step::Enter));
                }
                Step::Leave(group) => self.inherit(project, group),
            }
        }
        &self.0[&(project, id)]
    }

    /// Spreads causes through a mutual group until nothing changes.
    fn inherit(&mut self, project: Project, group: Vec<(DeclId, Standing)>) {
        let ids: Vec<_> = group.iter().map(|&(id, _)| id).collect();
        self.0.extend(group.into_iter().map(|(id, standing)| ((project, id), standing)));
        let mut changed = true;
        while std::mem::take(&mut changed) {
            for &id in &ids {
                let standing = &self.0[&(project, id)];
                let inherited = standing.uses.iter().flat_map(|&used| self.0[&(project, used)].causes(used));
                let mut causes: Vec<_> = inherited.chain(standing.rests_on.iter().copied()).collect();
                causes.retain(|cause| cause.id != id);
                causes.sort();
                causes.dedup();
                causes.truncate(CAUSE_LIMIT);
                if causes != standing.rests_on {
                    self.0.entry((project, id)).and_modify(|standing| standing.rests_on = causes);
                    changed = true;
                }
            }
        }
    }
}

/// The standing of a declaration, leaving aside what it uses.
fn alone(analysis: &Analysis, project: Project, id: DeclId) -> Standing {
    let Some(part) = analysis.declaring_part(project, id) else {
        return Standing { claim: Status::Proved, fault: Some(Status::Failed), uses: Vec::new(), rests_on: Vec::new() };
    };
    let signature = checks::signature(part.db(), part.node);
    let is_function = !part.info().group.is_empty();
    let body = analysis.scopes(project).declaration(id).and_then(|info| analysis.part(project, info.body?));
    let outcomes = || [Some(&signature.outcome), body.map(|body| &checks::body(body.db(), body.node).outcome)];
    let outcomes: Vec<&Outcome> = outcomes().into_iter().flatten().collect();
    let loops = |body: Part<'_>| body.termination().any(|diagnostic| diagnostic.severity == Severity::Error);
    let fault = match is_function && (body.is_none_or(loops) || signature.totality == Totality::Total(None)) {
        true => Some(Status::Failed),
        false => outcomes.iter().filter_map(|outcome| outcome.own_fault()).max(),
    };
    // A gap that is an error has been reported, and needs no warning at each use.
    let has_gaps = fault != Some(Status::Failed) && outcomes.iter().any(|outcome| outcome.summary.has_gaps);
    let claim = match signature.totality {
        Totality::Trusted if is_function => Status::Trusted,
        Totality::Partial if is_function && !signature.outcome.summary.failed => Status::Partial,
        _ if has_gaps => Status::Partial,
        _ => Status::Proved,
    };
    let uses = outcomes.iter().flat_map(|outcome| &outcome.summary.uses).map(|&(used, _)| used).collect();
    Standing { claim, fault, uses, rests_on: outcomes.iter().filter_map(|outcome| outcome.flaw).collect() }
}

impl<'a> Part<'a> {
    /// The termination diagnostics within a body.
    pub(crate) fn termination(self) -> impl Iterator<Item = &'a Diagnostic> {
        let info = self.info();
        let first = info.group.first().and_then(|&first| self.analysis.declaring_part(self.project(), first));
        let all = first.map_or(&[][..], |first| checks::recursion(self.db(), first.node));
        let own = info.declared.first().map(|function| function.id);
        all.iter().filter(move |&&(id, _)| Some(id) == own).map(|(_, diagnostic)| diagnostic)
    }

    /// For a function's signature, its name and its annotation as written.
    fn function(self) -> Option<(&'a hir::Declared, &'a hir::Totality)> {
        match &self.lowered().hir {
            Hir::Signature(hir::Part { root: hir::Signature::Function { declared, totality, .. }, .. }) => {
                Some((declared, totality))
            }
            _ => None,
        }
    }

    /// The `trust/` diagnostics within a function's signature or body.
    pub(crate) fn trust(self) -> Vec<Diagnostic> {
        let (analysis, project) = (self.analysis, self.project());
        let function = self.info().declared.first().filter(|_| !self.info().group.is_empty());
        let signature = function.and_then(|function| analysis.declaring_part(project, function.id));
        let Some((hir::Declared { id, name, .. }, totality)) = signature.and_then(Part::function) else {
            return Vec::new();
        };
        let mut standings = analysis.standings.borrow_mut();
        match (self.info().kind == PartKind::Body, totality) {
            (false, hir::Totality::Trusted(span)) => {
                let message = format!("`{name}` is trusted to be total, not proved");
                vec![Diagnostic::new(Severity::Info, *span, "trust/assumed", message)]
            }
            (false, hir::Totality::Total(span, _))
                if standings.settle(analysis, project, *id).claim == Status::Partial =>
            {
                let message = format!("`{name}` is declared total, but one of its matches does not cover every case");
                vec![Diagnostic::new(Severity::Warning, *span, "trust/uncovered", message)]
            }
            (true, hir::Totality::Total(..)) if !standings.settle(analysis, project, *id).rests_on.is_empty() => {
                let uses = checks::body(self.db(), self.node).outcome.summary.uses.iter();
                let warnings = uses.filter(|(used, _)| used != id).filter_map(|&(used, span)| {
                    let causes = standings.settle(analysis, project, used).causes(used);
                    let doubts = causes.filter(|cause| cause.status <= Status::Trusted && cause.id != *id);
                    self.warning(name, used, span, doubts.collect())
                });
                warnings.collect()
            }
            _ => Vec::new(),
        }
    }

    fn warning(self, function: &str, used: DeclId, span: Span, doubts: Vec<Cause>) -> Option<Diagnostic> {
        let first = doubts.first()?;
        let code = if first.status == Status::Trusted { "trust/uses-trusted" } else { "trust/uses-partial" };
        let start =
            format!("`{function}` is declared total but uses `{}`", self.analysis.qualified_name(self.project(), used));
        let message = if first.id == used {
            format!("{start}, which is {}", first.status.as_str())
        } else {
            let named = self.analysis.named(self.project(), &doubts);
            let named: Vec<_> = named.iter().map(|(name, status)| format!("`{name}` ({})", status.as_str())).collect();
            format!("{start}, which rests on {}", named.join(", "))
        };
        Some(Diagnostic::new(Severity::Warning, span, code, message))
    }
}

impl Analysis {
    /// The functions of a unit in source order, except those under `--not`.
    pub fn functions(&self, unit: Unit) -> Vec<Function> {
        self.parts(unit).filter_map(|part| self.function(part)).collect()
    }

    /// The function whose signature is `part`.
    pub(crate) fn function(&self, part: Part<'_>) -> Option<Function> {
        let (project, info) = (part.project(), part.info());
        let is_function = info.kind == PartKind::Signature && !info.negated && !info.group.is_empty();
        let id = info.declared.first().filter(|_| is_function)?.id;
        let mut standings = self.standings.borrow_mut();
        let standing = standings.settle(self, project, id);
        Some(Function {
            id,
            name: self.qualified_name(project, id),
            range: self.location(project, id)?.1,
            total: matches!(part.function(), Some((_, hir::Totality::Total(..)))),
            status: standing.status(),
            rests_on: self.named(project, &standing.rests_on),
        })
    }

    /// By name, each declaration once with its worst status.
    fn named(&self, project: Project, causes: &[Cause]) -> Vec<(Name, Status)> {
        let worst: FxHashMap<_, _> = causes.iter().map(|cause| (cause.id, cause.status)).collect();
        let mut named: Vec<_> =
            worst.into_iter().map(|(id, status)| (self.qualified_name(project, id), status)).collect();
        named.sort();
        named
    }
}
