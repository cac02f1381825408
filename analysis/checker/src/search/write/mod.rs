//! The text of a proof, line by line.

mod existentials;
mod naming;
mod patterns;
mod values;

use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::proof::{End, Local, Match, Proof, Step, Value};
use super::uses::{Needs, StepId};
use crate::core::{DeclId, Globals, Mark, Name, Store, Sub, Type, Var};
use crate::print::binder_runs;

/// How much of what reconstruction should be able to infer is written out all the same.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Detail {
    #[default]
    Least,
    /// Every explicit argument.
    Arguments,
    /// The type of each result too.
    Types,
}

pub(super) struct Line {
    pub text: String,
    /// The goal that it belongs to.
    pub node: usize,
    /// The step above it that has been left out on trial.
    pub trial: Option<StepId>,
    /// Whether it is all of a value that needs no parentheses as an argument.
    is_atom: bool,
}

/// All that decides the text, besides the proof.
pub(super) struct Manner<'m> {
    pub needs: &'m Needs,
    pub details: &'m FxHashMap<usize, Detail>,
    pub trials: &'m FxHashSet<StepId>,
    pub names: &'m [(Name, Local)],
    pub habits: &'m FxHashMap<DeclId, Name>,
    /// Whether a `case` would take in branches that follow the hole.
    pub is_nested: bool,
    pub is_term: bool,
}

/// What is in scope at a place in the text.
#[derive(Clone, Default)]
struct Scope {
    names: Vec<(Name, Local)>,
    /// The boxes that can be opened when their contents are wanted.
    closed: Vec<Arc<Match>>,
    /// The variables whose names stand for them with their contexts in another order, and the way back from that.
    exchanged: Vec<(Var, Sub)>,
    trial: Option<StepId>,
}

struct Writer<'w, 'a> {
    globals: &'w Globals<'a>,
    manner: &'w Manner<'w>,
    scope: Scope,
    /// The store as it is at the current step, with a stand-in for each variable that is printed by its name.
    store: Store,
    stand_ins: FxHashMap<Var, Var>,
    values: &'w [Type],
    detail: Detail,
    /// The variables that had to be printed, and lacked a name.
    missing: Vec<Var>,
    /// The witnesses and components whose names an earlier draft did not use.
    unused: FxHashSet<(StepId, Local)>,
}

/// What stands for a premise in the text of a value. No source has this character, which is for private use.
const PREMISE: char = '\u{e000}';

pub(super) fn write(globals: &Globals<'_>, proof: &Proof, manner: &Manner<'_>) -> Vec<Line> {
    let mut writer = Writer {
        globals,
        manner,
        scope: Scope { names: manner.names.to_vec(), ..Scope::default() },
        store: Store::default(),
        stand_ins: FxHashMap::default(),
        values: &[],
        detail: Detail::Least,
        missing: Vec::new(),
        unused: FxHashSet::default(),
    };
    loop {
        let known = writer.unused.len();
        let lines = writer.rest(proof, &proof.steps, manner.is_nested);
        if writer.unused.len() == known {
            return lines;
        }
    }
}

impl<'w> Writer<'w, '_> {
    /// Goes to a goal, as it was at `mark` or else at its end.
    fn visit(&mut self, proof: &'w Proof, mark: Option<Mark>) {
        (self.store, self.values) = (proof.store.clone(), &proof.values);
        mark.into_iter().for_each(|mark| self.store.rollback(mark));
        self.stand_ins.clear();
        self.detail = self.manner.details.get(&proof.node).copied().unwrap_or_default();
    }

    fn lines(&self, proof: &Proof, texts: impl IntoIterator<Item = String>) -> Vec<Line> {
        texts.into_iter().map(|text| Line { text, node: proof.node, trial: self.scope.trial, is_atom: false }).collect()
    }

    /// The lines for the last `steps` of a goal and for its end.
    fn rest(&mut self, proof: &'w Proof, mut steps: &'w [Step], is_nested: bool) -> Vec<Line> {
        let outer = self.scope.clone();
        self.visit(proof, None);
        let binders = self.binders(&mut steps);
        let mut lines = self.lines(proof, (!binders.is_empty()).then_some(binders));
        match steps {
            [Step::Match(step), later @ ..] => {
                let (before, after) = step.marks.unzip();
                self.visit(proof, before);
                let (prelude, scrutinee) = self.prepared(|writer| writer.scrutinee(step));
                lines.extend(self.lines(proof, prelude));
                let (pattern, body) = self.branch(proof, (step, after), later, is_nested);
                lines.extend(self.lines(proof, [format!("let {pattern} = {scrutinee} in")]).into_iter().chain(body));
            }
            _ => lines.extend(self.end(proof, is_nested)),
        }
        self.scope = outer;
        lines
    }

    /// Passes the steps up to the next that is written as a `let`, and gives the binders among them.
    fn binders(&mut self, steps: &mut &[Step]) -> String {
        let mut binders: Vec<(&str, Name)> = Vec::new();
        while let [step, later @ ..] = *steps {
            match step {
                Step::Introduce(local) => {
                    binders.push((if matches!(local, Local::Meta(_)) { "mlam" } else { "fn" }, self.name(*local)));
                }
                Step::Match(step) if self.manner.needs.kept.contains(&Arc::as_ptr(step)) => break,
                Step::Match(step) if step.is_unboxing() => self.scope.closed.push(step.clone()),
                Step::Match(step) if self.manner.trials.contains(&Arc::as_ptr(step)) => {
                    self.scope.trial = Some(Arc::as_ptr(step));
                }
                Step::Match(_) => {}
            }
            *steps = later;
        }
        binder_runs(&binders).trim_end().to_owned()
    }

    /// The pattern of a step, and the lines after it.
    fn branch(
        &mut self,
        proof: &'w Proof,
        (step, after): (&Match, Option<Mark>),
        later: &'w [Step],
        is_nested: bool,
    ) -> (String, Vec<Line>) {
        let outer = self.scope.clone();
        self.visit(proof, after);
        self.scope
            .exchanged
            .extend(self.manner.needs.exchanged.get(&std::ptr::from_ref(step)).into_iter().flatten().cloned());
        let pattern = self.pattern(step);
        let body = self.rest(proof, later, is_nested);
        self.note_unused(step, &pattern, body.iter().map(|line| line.text.as_str()));
        self.scope = outer;
        (pattern, body)
    }

    fn end(&mut self, proof: &'w Proof, is_nested: bool) -> Vec<Line> {
        match &proof.end {
            End::Hole => self.lines(proof, ["?".to_owned()]),
            End::Value(Value::Premise(0), children) => self.rest(&children[0], &children[0].steps, is_nested),
            End::Value(value, _) if self.manner.is_term => {
                let text = self.lf_term(value);
                self.lines(proof, [text])
            }
            End::Value(Value::Block(steps, body), _) => {
                let texts = self.block(steps, body);
                self.lines(proof, texts)
            }
            End::Value(value, children) => {
                let (prelude, text) = self.prepared(|writer| writer.value(value));
                let (is_atom, text) = (text.is_atom() && children.is_empty(), text.loose());
                let mut lines = self.lines(proof, prelude);
                let mut pieces = text.split(PREMISE);
                lines.extend(
                    self.lines(proof, pieces.next().map(str::to_owned))
                        .into_iter()
                        .map(|line| Line { is_atom, ..line }),
                );
                for (child, piece) in children.iter().zip(pieces) {
                    let mut own = self.rest(child, &child.steps, false);
                    if !matches!(&own[..], [only] if only.is_atom) {
                        enclose(&mut own);
                    }
                    lines.extend(own.into_iter().chain(self.lines(proof, [piece.to_owned()])));
                }
                lines
            }
            End::Cases(children) => self.cases(proof, children, is_nested),
        }
    }

    fn cases(&mut self, proof: &'w Proof, children: &'w [Proof], is_nested: bool) -> Vec<Line> {
        let branches: Vec<_> = (children.iter())
            .filter_map(|child| match &child.steps[..] {
                [Step::Match(step), later @ ..] => Some((child, step, later)),
                _ => None,
            })
            .collect();
        let Some((_, first, _)) = branches.first() else { return Vec::new() };
        let (prelude, scrutinee) = self.prepared(|writer| writer.scrutinee(first));
        let (prelude, is_let) = (self.lines(proof, prelude), branches.len() == 1);
        let mut lines = self.lines(proof, (!is_let).then(|| format!("case {scrutinee} of")));
        for (child, step, later) in branches {
            let (pattern, body) = self.branch(child, (step, step.marks.unzip().1), later, is_nested || !is_let);
            let head = if is_let { format!("let {pattern} = {scrutinee} in") } else { format!("| {pattern} ⇒") };
            lines.extend(self.lines(child, [head]).into_iter().chain(body));
        }
        if is_nested && !is_let {
            enclose(&mut lines);
        }
        prelude.into_iter().chain(lines).collect()
    }
}

fn enclose(lines: &mut [Line]) {
    lines.first_mut().into_iter().for_each(|line| line.text.insert(0, '('));
    lines.last_mut().into_iter().for_each(|line| line.text.push(')'));
}
