//! What expressions lower to.

use beluga_resolve::Hir;
use beluga_resolve::hir::*;

use crate::{PRELUDE, Project};

/// Prints prefix applications, and each local with its number.
struct Printer<'a> {
    project: &'a Project,
    locals: &'a [Local],
}

fn list(items: impl Iterator<Item = String>) -> String {
    let items: Vec<_> = items.collect();
    if let [only] = &items[..] { only.clone() } else { format!("({})", items.join(" ")) }
}

impl Printer<'_> {
    fn constant(&self, id: DeclId) -> String {
        self.project.scopes.declaration(id).unwrap().name.to_string()
    }

    fn local(&self, id: LocalId) -> String {
        format!("{}{}", self.locals[id.0 as usize].name, id.0)
    }

    fn lf(&self, term: &Lf) -> String {
        match &term.kind {
            LfKind::Apply { head, arguments } => {
                let head = match head.kind {
                    HeadKind::Constant(id) => self.constant(id),
                    HeadKind::Bound(id) | HeadKind::Meta(id) => self.local(id),
                    other => format!("{other:?}"),
                };
                list([head].into_iter().chain(arguments.iter().map(|argument| self.lf(argument))))
            }
            LfKind::Lambda { binder, body, .. } => format!("\\{}.{}", self.local(*binder), self.lf(body)),
            LfKind::Pi { domain: Some(domain), codomain, .. } => {
                format!("({} -> {})", self.lf(domain), self.lf(codomain))
            }
            other => format!("{other:?}"),
        }
    }

    fn object(&self, object: &MetaObject) -> String {
        let MetaObjectKind::Term(context, term) = &object.kind else { return format!("{:?}", object.kind) };
        let head = if let ContextHead::Variable(_, id) = context.head { self.local(id) + " " } else { String::new() };
        let types = context.entries.iter().flat_map(|(_, annotation)| annotation);
        format!("[{head}{}{}]", types.map(|annotation| self.lf(annotation) + " ").collect::<String>(), self.lf(term))
    }

    fn pattern(&self, pattern: &Pattern) -> String {
        match &pattern.kind {
            PatternKind::Variable(id) => self.local(*id),
            PatternKind::Box(object) => self.object(object),
            PatternKind::Constructor { constructor, arguments, .. } => {
                list([self.constant(*constructor)].into_iter().chain(arguments.iter().map(|inner| self.pattern(inner))))
            }
            other => format!("{other:?}"),
        }
    }

    fn clauses(&self, clauses: &[Clause]) -> String {
        let clauses = clauses.iter().map(|clause| {
            let copatterns = clause.copatterns.iter().map(|copattern| match copattern {
                Copattern::Pattern(pattern) => self.pattern(pattern),
                Copattern::Observation(_, id) => format!(".{}", self.constant(*id)),
            });
            format!("{} => {}", list(copatterns), self.expression(&clause.body))
        });
        clauses.collect::<Vec<_>>().join(" | ")
    }

    fn expression(&self, expression: &Expr) -> String {
        match &expression.kind {
            ExprKind::Variable(id) => self.local(*id),
            ExprKind::Constant(id) => self.constant(*id),
            ExprKind::Fn(id, body) | ExprKind::Mlam(id, body) => {
                format!("{} => {}", self.local(*id), self.expression(body))
            }
            ExprKind::Box(object) => self.object(object),
            ExprKind::Fun(clauses) => self.clauses(clauses),
            ExprKind::Case(case) => format!("{} of {}", self.expression(&case.scrutinee), self.clauses(&case.branches)),
            ExprKind::Apply(head, eliminations) => list([self.expression(head)].into_iter().chain(
                eliminations.iter().map(|elimination| match elimination {
                    Elimination::Argument(argument) => self.expression(argument),
                    Elimination::Observation(_, id) => format!(".{}", self.constant(*id)),
                }),
            )),
            other => format!("{other:?}"),
        }
    }
}

#[track_caller]
fn check(pragmas: &str, body: &str, expected: &str) {
    let project = Project::new(&[PRELUDE, &format!("{pragmas} rec f : Wrap -> Wrap -> Wrap = {body};")]);
    let lowered = project.lower(project.parts().last().unwrap());
    assert_eq!(lowered.diagnostics, []);
    let Hir::Body(part) = lowered.hir else { panic!("the last part is a body") };
    assert_eq!(part.faulty, !project.parses[1].errors().is_empty());
    assert_eq!(Printer { project: &project, locals: &part.locals }.expression(&part.root), expected);
}

#[test]
fn operators_group_by_precedence_and_associativity() {
    let pragmas = "--infix add 3 left. --assoc right. --infix mul 4.";
    check(pragmas, "[|- o add up o add o mul o mul o]", "[(add (add o (up o)) (mul o (mul o o)))]");
    check(pragmas, "[|- (o add o) mul \\x. x add o]", "[(mul (add o o) \\x0.(add x0 o))]");
    check("--prefix up 5. --infix add 3.", "[|- up up o add up o]", "[(add (up (up o)) (up o))]");
    check("--postfix up 1. --infix add.", "[|- o add o up up]", "[(up (up (add o o)))]");
    check("--infix f 1 left.", "fn x => x f Box x f x", "x0 => (f (f x0 (Box x0)) x0)");
}

#[test]
fn a_local_that_shadows_an_operator_is_no_operator() {
    check("--infix add.", "[|- \\add. up add o]", "[\\add0.(up add0 o)]");
}

#[test]
fn applications_are_flattened_and_arrows_turned() {
    check("", "[|- ((add) o) o]", "[(add o o)]");
    check("", "[x : same o o <- num <- same o o |- o]", "[((same o o) -> (num -> (same o o))) o]");
}

#[test]
fn an_observation_binds_to_the_atom_before_it() {
    check("", "fn s => f s .Later .Now (f s) .Now", "s0 => (f (s0 .Later .Now) (f s0 .Now))");
    check("", "fun s .Later t .Now => s.Now t", "(s0 .Later t1 .Now) => (s0 .Now t1)");
}

#[test]
fn pattern_variables_are_new_and_repeats_are_the_same() {
    check(
        "",
        "mlam g, K => let [g |- add K K] = [g |- K] in [g |- K]",
        "g0 => K1 => [g0 K1] of [g2 (add K3 K3)] => [g2 K3]",
    );
    check("", "fun (Box f) [|- up num] => f", "((Box f0) [(up num1)]) => f0");
    check("", "mlam o => fun [|- o] => [|- o]", "o0 => [o1] => [o1]");
}

#[test]
fn half_typed_code_keeps_its_other_branches() {
    check("", "fn x => case x of | Box y => | => x | z => z", "x0 => x0 of (Box y1) => Error | Error => x0 | z2 => z2");
    check("", "fn x => case x of", "x0 => x0 of Error => Error");
}

#[test]
fn a_named_measure_counts_positions_from_zero() {
    let project = Project::new(&[PRELUDE, "rec f : Wrap = / total {b {a}} (f _ a _ b) / ?;"]);
    let Hir::Signature(part) = project.lower(&project.parts()[0]).hir else { panic!("the first part is a signature") };
    let Signature::Function { totality: Totality::Total(_, Measure::Named { components, arguments }), .. } = part.root
    else {
        panic!("the measure is named")
    };
    assert_eq!(components.iter().map(|component| component.2).collect::<Vec<_>>(), [3, 1]);
    assert_eq!(arguments, 4);
}
