//! Each case is a question, a text with the cursor `‸`, and the answer. The text is checked after [`THEORY`].

mod existentials;
mod fixes;
mod goals;
mod holes;
mod induction;
mod printing;
mod search;

use crate::db::tests::Fixture;
use crate::{Action, Analysis, Hypothesis, Induction, Policy, Severity, TextRange, TextSize, Unit};

const THEORY: &str = "
LF size : type = | nil : size | up : size → size;
--name size N.
LF fits : size → size → type = | fits_nil : fits nil B | fits_up : fits A B → fits (up A) (up B);
LF shape : type = | dot : shape | wrap : (shape → shape) → shape;
schema shapes = block (item : shape, weight : size);
LF void : type = ;
LF same : shape → shape → type = | same_dot : same dot dot
| same_wrap : ({x : shape} same x x → same (F x) (G x)) → same (wrap F) (wrap G);
schema plain = shape;
schema paired = block (x : shape, u : same x x);
schema either = block (x : shape, u : same x x) + block (x : shape, n : size);
inductive Count : [ ⊢ size] → ctype = | Nil : Count [ ⊢ nil] | Up : Count [ ⊢ N] → Count [ ⊢ up N];
coinductive Feed : ctype = | First : Feed :: [ ⊢ size] | Rest : Feed :: Feed;
";

#[derive(Clone, Copy, Debug)]
enum Ask {
    /// The hypotheses, the goal after `▸`, and each recursive call after `↻`. `✝` marks what cannot be named.
    Goal,
    GoalWithImplicit,
    /// The goal as a panel shows it, and each induction hypothesis after `↻`.
    Display,
    /// The titles of the actions.
    Offers,
    /// What follows the first `=` after the action with a title that starts so. It must have no error.
    Apply(&'static str),
}

struct Cursor<'a> {
    analysis: &'a Analysis,
    unit: Unit,
    offset: TextSize,
}

fn at_cursor<T: Send>(text: &str, question: impl FnOnce(Cursor<'_>) -> T + Send) -> T {
    let offset = TextSize::of(text.split('‸').next().unwrap());
    Fixture::new(&[THEORY, &text.replace('‸', "")])
        .ask(|analysis, project| question(Cursor { analysis, unit: analysis.units(project)[1], offset }))
}

fn errors(text: &str) -> Vec<String> {
    at_cursor(text, |cursor| {
        let diagnostics = cursor.analysis.diagnostics(cursor.unit, &Policy::default()).into_iter();
        diagnostics.filter(|it| it.severity == Severity::Error).map(|it| it.message).collect()
    })
}

fn actions(text: &str) -> Vec<Action> {
    at_cursor(text, |cursor| cursor.analysis.actions(cursor.unit, TextRange::empty(cursor.offset), &|_| true))
}

fn inductions(text: &str) -> Vec<Action> {
    at_cursor(text, |cursor| cursor.analysis.induction_actions(cursor.unit, TextRange::empty(cursor.offset)))
}

fn goal(text: &str, show_implicit: bool) -> Option<String> {
    let goal = at_cursor(text, |at| at.analysis.goal(at.unit, at.offset, show_implicit))?;
    let hypotheses = goal.hypotheses.into_iter().map(|Hypothesis { name, ty, value, accessible, .. }| {
        let value = value.map(|value| format!(" = {value}")).unwrap_or_default();
        format!("{name}{} : {ty}{value}", if accessible { "" } else { "✝" })
    });
    let calls = goal.recursive_calls.iter().map(|call| format!("↻ {call}"));
    Some(hypotheses.chain([format!("▸ {}", goal.goal)]).chain(calls).collect::<Vec<_>>().join(" ¦ "))
}

fn answer(ask: Ask, text: &str) -> Option<String> {
    match ask {
        Ask::Goal | Ask::GoalWithImplicit => goal(text, matches!(ask, Ask::GoalWithImplicit)),
        Ask::Display => {
            let (sequent, _) = at_cursor(text, |at| at.analysis.sequent(at.unit, at.offset, false))?;
            let induction =
                |it: Induction| format!("↻ {} : {}", it.call, [it.premises, vec![it.conclusion]].concat().join(" ⊃ "));
            Some(
                [sequent.goal]
                    .into_iter()
                    .chain(sequent.inductions.into_iter().map(induction))
                    .collect::<Vec<_>>()
                    .join(" ¦ "),
            )
        }
        Ask::Offers => Some(actions(text).into_iter().map(|action| action.title).collect::<Vec<_>>().join(" ¦ ")),
        Ask::Apply(title) => {
            let action =
                actions(text).into_iter().chain(inductions(text)).find(|action| action.title.starts_with(title))?;
            let result = action.applied_to(&text.replace('‸', ""));
            Some([result.split_once('=')?.1.trim_start_matches(' ').to_owned(), errors(&result).concat()].concat())
        }
    }
}

/// An empty answer is expected where there is none.
#[track_caller]
fn check(cases: &[(Ask, &str, &str)]) {
    let mut wrong = String::new();
    for &(ask, text, expected) in cases {
        let found = answer(ask, text).unwrap_or_default();
        if found != expected {
            wrong += &format!("\n{ask:?} in {text:?}\nexpected: {expected:?}\n   found: {found:?}\n");
        }
    }
    assert!(wrong.is_empty(), "{wrong}");
}

/// The sample has every construct, and each of its beginnings is half-typed code.
#[test]
fn goals_and_actions_are_given_wherever_typing_stops() {
    let sample = include_str!("../../../syntax/tests/sample.bel");
    let (mut goals, mut offers) = (0, 0);
    for token in beluga_syntax::tokenize(sample).into_iter().filter(|token| !token.kind.is_trivia()) {
        let typed = &sample[..token.range.end().into()];
        at_cursor(&format!("{typed} ‸?"), |cursor| {
            for offset in [token.range.start(), cursor.offset] {
                goals += cursor.analysis.goal(cursor.unit, offset, false).iter().count();
                offers += cursor.analysis.actions(cursor.unit, TextRange::empty(offset), &|_| true).len();
                offers += cursor.analysis.induction_actions(cursor.unit, TextRange::empty(offset)).len();
            }
        });
    }
    assert!(goals > 100 && offers > 10, "{goals} goals and {offers} actions");
}
