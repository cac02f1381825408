//! One mistake gives one error: this drops the errors that may only follow from another in the same part.
//!
//! It never drops all of them, and a part has failed whatever it drops.

use beluga_resolve::diagnostic::{Diagnostic as PartDiagnostic, Severity};
use beluga_syntax::SyntaxKind::{self, *};
use beluga_syntax::{SyntaxNode, TextRange};
use rustc_hash::FxHashMap;

use super::branches::fold_stray_branches;
use crate::diagnostic::Diagnostic;

const UNBOUND: &str = "scope/unbound-name";
const NOT_DECREASING: &str = "termination/not-decreasing";
const SAME_CALL: &str = "the measure fails at this call too";

/// `syntax` has the parser's errors in the part at `range` of the file `root`, and `found` the later stages' findings.
pub(super) fn without_follow_ups(
    root: &SyntaxNode,
    text: &str,
    range: TextRange,
    syntax: Vec<Diagnostic>,
    mut found: Vec<Diagnostic>,
) -> Vec<Diagnostic> {
    let part = node_at(root, range);
    let mut kept = silence_damage(&part, syntax, &mut found);
    found.sort_by_key(|diagnostic| diagnostic.range.start());
    fold_stray_branches(&part, text, &mut found);
    fold_repeats(text, &mut found);
    kept.extend(causes(&part, found));
    kept
}

/// The innermost node that holds a range, or else `within` itself.
pub(crate) fn node_at(within: &SyntaxNode, range: TextRange) -> SyntaxNode {
    let inner = within.text_range().contains_range(range).then(|| within.covering_element(range));
    inner.and_then(|element| element.ancestors().next()).unwrap_or_else(|| within.clone())
}

/// Whether it judges the text at its place, which a mistake nearby may have garbled.
fn is_verdict(diagnostic: &Diagnostic) -> bool {
    matches!(diagnostic.group(), "syntax" | "scope" | "type" | "coverage" | "termination" | "lint")
}

fn is_balanced(node: &SyntaxNode, openers: &[SyntaxKind], closer: SyntaxKind) -> bool {
    let weight = |kind| i64::from(openers.contains(&kind)) - i64::from(kind == closer);
    node.descendants_with_tokens().map(|element| weight(element.kind())).sum::<i64>() == 0
}

/// Keeps the first syntax error of each damaged stretch, and drops whatever else was found there.
fn silence_damage(part: &SyntaxNode, mut syntax: Vec<Diagnostic>, found: &mut Vec<Diagnostic>) -> Vec<Diagnostic> {
    if syntax.is_empty() {
        return syntax;
    }
    let has_its_brackets =
        |node: &SyntaxNode| is_balanced(node, &[LeftBracket, HashBracket, DollarBracket], RightBracket);
    let has_its_branches = is_balanced(part, &[LeftParen, HashParen, DollarParen], RightParen)
        && is_balanced(part, &[CaseKeyword], OfKeyword);
    let lacks_bracket = !has_its_brackets(part);
    let mut stretches: Vec<TextRange> = Vec::new();
    syntax.retain(|error| {
        if error.group() != "syntax" {
            return true;
        } else if stretches.last().is_some_and(|stretch| error.range.start() < stretch.end()) {
            return false;
        }
        let whole = error.related.iter().fold(error.range, |whole, (other, _)| whole.cover(*other));
        let branch = node_at(part, whole).ancestors().find(|node| matches!(node.kind(), Clause | Constructor));
        stretches.push(match branch {
            Some(branch) if has_its_branches && (lacks_bracket || has_its_brackets(&branch)) => branch.text_range(),
            Some(branch) => TextRange::new(branch.text_range().start(), part.text_range().end()),
            None => part.text_range(),
        });
        true
    });
    found.retain(|diagnostic| {
        // A gap is about the whole match, though it is shown at its start.
        let is_gap = diagnostic.group() == "coverage";
        let subject = if is_gap { node_at(part, diagnostic.range).text_range() } else { diagnostic.range };
        let next = stretches.partition_point(|stretch| stretch.end() <= subject.start());
        !is_verdict(diagnostic) || stretches.get(next).is_none_or(|stretch| subject.end() <= stretch.start())
    });
    syntax
}

/// A miscounted measure fails at the calls within its function and at the calls to it. One error stays for the group.
pub(super) fn fold_misplaced_measure(group: &mut [Vec<PartDiagnostic>]) {
    let is_cause = |it: &PartDiagnostic| it.code == NOT_DECREASING && it.message.contains("the measure lists");
    let Some(owner) = group.iter().position(|part| part.iter().any(is_cause)) else { return };
    for (index, part) in group.iter_mut().enumerate() {
        let calls: Vec<_> = part.extract_if(.., |it| it.code == NOT_DECREASING).collect();
        if let Some(cause) = calls.iter().find(|call| index == owner && is_cause(call)) {
            let others = calls.iter().filter(|call| call.span != cause.span);
            part.push(others.fold(cause.clone(), |cause, call| cause.with_related(call.span, SAME_CALL)));
        }
    }
}

/// Makes one error of the uses of one unbound name, and of the calls that the same other measure would suit.
fn fold_repeats(text: &str, found: &mut Vec<Diagnostic>) {
    let (mut firsts, mut kept) = (FxHashMap::<String, usize>::default(), Vec::<Diagnostic>::new());
    for diagnostic in found.drain(..) {
        let advice = diagnostic.message.lines().last().unwrap_or_default();
        let (key, note) = match diagnostic.code {
            UNBOUND => (&text[diagnostic.range], "it is also used here"),
            NOT_DECREASING if advice.contains("the measure could be") => (advice, SAME_CALL),
            _ => {
                kept.push(diagnostic);
                continue;
            }
        };
        let first = *firsts.entry(key.to_owned()).or_insert(kept.len());
        match kept.get_mut(first) {
            Some(first) => first.related.push((diagnostic.range, note.to_owned())),
            None => kept.push(diagnostic),
        }
    }
    *found = kept;
}

/// Whether nothing outside `node` learns anything from it.
fn is_statement(node: &SyntaxNode) -> bool {
    let Some(parent) = node.parent() else { return true };
    let is_last = || {
        !matches!(node.kind(), Patterns | Scrutinee | Name)
            && node.next_sibling().is_none_or(|next| next.kind() == Error)
    };
    match parent.kind() {
        _ if matches!(node.kind(), Clause | Constructor | SchemaElement | SplitCase | Premise) => true,
        Body | File | Module | Function => true,
        Clause | Let | Abstraction | Command | Hypothetical | Premise => is_last(),
        Tuple => is_statement(&parent),
        _ => false,
    }
}

/// What an error at `node` may spoil: its expression, with all that is in the scope of what that binds or refines.
pub(crate) fn statement_of(node: &SyntaxNode) -> SyntaxNode {
    node.ancestors().find(is_statement).unwrap_or_else(|| node.clone())
}

struct Placed {
    diagnostic: Diagnostic,
    statement: TextRange,
    /// Whether it is in the `Patterns` or the `Scrutinee` of its statement.
    side: Option<SyntaxKind>,
}

impl Placed {
    /// Within one statement, the likeliest cause comes first.
    fn rank(&self) -> u8 {
        match self.diagnostic.group() {
            _ if self.diagnostic.code == "type/wrong-abstraction" => 0,
            "syntax" | "scope" => 1,
            "type" if self.side == Some(Scrutinee) => 2,
            "type" => 3,
            _ => 4,
        }
    }

    fn may_cause(&self, later: &Placed) -> bool {
        let (cause, Diagnostic { code, message, .. }) = (&self.diagnostic, &later.diagnostic);
        match *code {
            // A pattern without its box binds neither its context nor its variables as it should.
            UNBOUND => cause.group() == "syntax" || cause.code == "scope/wrong-sort" && self.side == Some(Patterns),
            "scope/wrong-sort" | NOT_DECREASING => true,
            // A faulty value leaves the variables of its pattern unknown, which never makes a term the wrong shape.
            _ if self.side == Some(Scrutinee)
                && later.statement != self.statement
                && (code.ends_with("-arguments") || message.starts_with("this belongs to the family")) =>
            {
                false
            }
            "syntax/malformed-measure" | "syntax/invalid-position" => false,
            _ => matches!(later.diagnostic.group(), "syntax" | "type" | "coverage"),
        }
    }
}

/// Drops what was found within the statement of an earlier error, unless it is sure to be a mistake of its own.
fn causes(part: &SyntaxNode, found: Vec<Diagnostic>) -> Vec<Diagnostic> {
    let (verdicts, mut kept): (Vec<_>, Vec<_>) = found.into_iter().partition(is_verdict);
    let place = |diagnostic: Diagnostic| {
        let node = node_at(part, diagnostic.range);
        let statement = statement_of(&node);
        let mut outer = node.ancestors().take_while(|outer| *outer != statement).map(|outer| outer.kind());
        Placed {
            diagnostic,
            statement: statement.text_range(),
            side: outer.find(|it| matches!(it, Patterns | Scrutinee)),
        }
    };
    let mut verdicts: Vec<_> = verdicts.into_iter().map(place).collect();
    verdicts.sort_by_key(|it| (it.statement.start(), std::cmp::Reverse(it.statement.end()), it.rank()));
    // The first error of each statement around the current one.
    let mut open: Vec<Placed> = Vec::new();
    for placed in verdicts {
        while open.pop_if(|cause| !cause.statement.contains_range(placed.statement)).is_some() {}
        if open.iter().any(|cause| cause.may_cause(&placed)) {
            continue;
        }
        kept.push(placed.diagnostic.clone());
        let is_first = open.last().is_none_or(|cause| cause.statement != placed.statement);
        if is_first && placed.diagnostic.severity == Severity::Error && placed.rank() < 4 {
            open.push(placed);
        }
    }
    kept
}
