//! Seeded: each small closed value matches some branch of a case that was judged covering.
//!
//! Patterns and values are trees that know nothing of types, and are matched here without the checker. The checker
//! weeds out those that are ill-typed. The evaluator must then pick the same branch as the naive matcher.

use beluga_resolve::diagnostic::Severity;
use fastrand::Rng;

use super::Fixture;
use crate::Diagnostic;

const SIGNATURE: &str = "
LF count : type = | none : count | more : count → count;
LF list : count → type = | stop : list none | red : list N → list (more N) | blue : list N → list (more N);
LF below : count → count → type = | least : below none N | both : below M N → below (more M) (more N);
LF raw : type = | leaf : raw | fork : raw → raw → raw | abs : (raw → raw) → raw;
LF typed : count → type = | base : typed none | lambda : (typed none → typed N) → typed (more N)
  | apply : typed (more N) → typed none → typed N;
schema raws = raw;
schema twins = block (one : raw, two : raw);
schema bases = typed none;
schema mixed = raw + count;
inductive Tower : [ ⊢ count] → ctype = | Ground : Tower [ ⊢ none] | Storey : Tower [ ⊢ N] → Tower [ ⊢ more N]
  | Note : [ ⊢ list N] → Tower [ ⊢ N];
";

#[derive(Clone, Copy, PartialEq)]
enum Sort {
    Count,
    List,
    Below,
    Raw,
    Typed,
    Tower,
    Context,
}

/// A template, with `@` for each child and `%` for a new name. A template with `\%` binds that name.
type Form = (&'static str, &'static [Sort]);

impl Sort {
    /// The first has no children.
    fn forms(self) -> &'static [Form] {
        use Sort::{Below, Context, Count, List, Raw, Tower, Typed};
        match self {
            Count => &[("none", &[]), ("(more @)", &[Count])],
            List => &[("stop", &[]), ("(red @)", &[List]), ("(blue @)", &[List])],
            Below => &[("least", &[]), ("(both @)", &[Below])],
            Raw => &[("leaf", &[]), ("(fork @ @)", &[Raw, Raw]), ("(abs \\%. @)", &[Raw])],
            Typed => &[("base", &[]), ("(lambda \\%. @)", &[Typed]), ("(apply @ @)", &[Typed, Typed])],
            Tower => &[("Ground", &[]), ("(Storey @)", &[Tower]), ("(Note [ ⊢ @])", &[List])],
            Context => &[("", &[]), ("@, % : raw", &[Context]), ("@, % : count", &[Context])],
        }
    }
}

/// The type of a function up to its result, and how its arguments are written.
struct Problem {
    arguments: &'static str,
    /// What comes before the branches.
    header: &'static str,
    pattern: Form,
    call: &'static str,
    /// What `g` stands for in a value, and the variables that it then has, each with its projection.
    context: &'static str,
    outer: &'static [(&'static str, &'static str)],
    /// How many variables, from `x0`, the pattern's context binds.
    bound: usize,
}

const CLOSED: Problem = Problem {
    arguments: "",
    header: "fn a, b ⇒ case (a, b) of",
    pattern: ("", &[]),
    call: "[ ⊢ @] [ ⊢ @]",
    context: "",
    outer: &[],
    bound: 0,
};

const OPEN: Problem = Problem {
    arguments: "(g : raws) [g ⊢ raw] →",
    header: "fn a ⇒ case a of",
    pattern: ("[g ⊢ @]", &[Sort::Raw]),
    call: "[g ⊢ @]",
    context: "u : raw, v : raw",
    outer: &[("u", ""), ("v", "")],
    bound: 0,
};

const TYPED: Problem =
    Problem { pattern: ("[g ⊢ @]", &[Sort::Typed]), context: "u : typed none", outer: &[("u", "")], ..OPEN };

const PROBLEMS: [Problem; 10] = [
    Problem {
        arguments: "[ ⊢ count] → [ ⊢ count] →", pattern: ("([ ⊢ @], [ ⊢ @])", &[Sort::Count; 2]), ..CLOSED
    },
    Problem {
        arguments: "[ ⊢ list N] → [ ⊢ list N] →", pattern: ("([ ⊢ @], [ ⊢ @])", &[Sort::List; 2]), ..CLOSED
    },
    Problem {
        arguments: "[ ⊢ below (more none) N] → [ ⊢ list N] →",
        pattern: ("([ ⊢ @], [ ⊢ @])", &[Sort::Below, Sort::List]),
        ..CLOSED
    },
    Problem {
        arguments: "Tower [ ⊢ N] → Tower [ ⊢ more N] →",
        pattern: ("(@, @)", &[Sort::Tower; 2]),
        call: "@ @",
        ..CLOSED
    },
    Problem {
        arguments: "{h : mixed}",
        header: "mlam h ⇒ case [h] of",
        pattern: ("[@]", &[Sort::Context]),
        call: "[@]",
        ..CLOSED
    },
    OPEN,
    Problem {
        arguments: "(g : raws) [g, x0 : raw ⊢ raw] →",
        pattern: ("[g, x0 : raw ⊢ @]", &[Sort::Raw]),
        call: "[g, x0 : raw ⊢ @]",
        bound: 1,
        ..OPEN
    },
    Problem {
        arguments: "(g : twins) [g ⊢ raw] →",
        context: "u : block (one : raw, two : raw)",
        outer: &[("u", ".1"), ("u", ".2")],
        ..OPEN
    },
    Problem { arguments: "(g : bases) [g ⊢ typed N[]] →", ..TYPED },
    Problem { arguments: "(g : bases) [g ⊢ typed none] →", ..TYPED },
];

#[derive(Clone, PartialEq)]
enum Tree {
    Form(&'static str, Vec<Tree>),
    /// By its level.
    Bound(usize),
    /// A variable of `g`. In a pattern its name is empty.
    Outer(&'static str, &'static str),
    /// The rest are patterns. This has its sort, and how many bound variables it lies under.
    Any(Sort, usize),
    /// Any term that uses neither `g`, if the flag is false, nor a bound variable.
    Strengthened(bool),
    /// A closed number or list, the same at each occurrence.
    Repeated,
}

impl Tree {
    fn form((template, sorts): Form, bound: usize, mut child: impl FnMut(Sort, usize) -> Tree) -> Tree {
        let bound = bound + usize::from(template.contains('\\'));
        Tree::Form(template, sorts.iter().map(|&sort| child(sort, bound)).collect())
    }

    fn text(&self, bound: usize, names: &mut u32) -> String {
        *names += 1;
        match self {
            Tree::Form(template, children) => {
                let binds = template.contains('\\');
                let named = template.replace('%', &if binds { format!("x{bound}") } else { format!("y{names}") });
                let fill =
                    |text: String, child: &Tree| text.replacen('@', &child.text(bound + usize::from(binds), names), 1);
                children.iter().fold(named, fill).replace("[, ", "[")
            }
            Tree::Bound(level) => format!("x{level}"),
            Tree::Outer("", projection) => format!("#p{names}{projection}[..]"),
            Tree::Outer(name, projection) => format!("{name}{projection}"),
            Tree::Any(Sort::Tower | Sort::Context, _) => format!("k{names}"),
            Tree::Any(..) => format!("X{names}"),
            Tree::Strengthened(outer) => format!("X{names}[{}]", if *outer { ".." } else { "" }),
            Tree::Repeated => "Same".to_owned(),
        }
    }

    fn avoids(&self, bound: usize, allows_outer: bool) -> bool {
        match self {
            Tree::Form(_, children) => children.iter().all(|child| child.avoids(bound, allows_outer)),
            Tree::Bound(level) => *level >= bound,
            _ => allows_outer,
        }
    }

    fn matches<'a>(&self, value: &'a Tree, bound: usize, repeated: &mut Option<&'a Tree>) -> bool {
        match (self, value) {
            (Tree::Form(template, patterns), Tree::Form(other, values)) => {
                let bound = bound + usize::from(template.contains('\\'));
                template == other && patterns.iter().zip(values).all(|(own, value)| own.matches(value, bound, repeated))
            }
            (Tree::Outer(_, projection), Tree::Outer(_, other)) => projection == other,
            (Tree::Any(..), _) => true,
            (Tree::Strengthened(outer), _) => value.avoids(bound, *outer),
            (Tree::Repeated, _) => *repeated.get_or_insert(value) == value,
            _ => self == value,
        }
    }

    fn wildcards<'a>(&'a mut self, found: &mut Vec<&'a mut Tree>) {
        match self {
            Tree::Form(_, children) => children.iter_mut().for_each(|child| child.wildcards(found)),
            Tree::Any(..) => found.push(self),
            _ => {}
        }
    }
}

impl Problem {
    fn variables(&self, sort: Sort, bound: usize) -> Vec<Tree> {
        let outer = self.outer.iter().map(|&(name, projection)| Tree::Outer(name, projection));
        (0..bound).map(Tree::Bound).chain(outer).filter(|_| matches!(sort, Sort::Raw | Sort::Typed)).collect()
    }

    /// Every value of a sort, up to a height.
    fn values(&self, sort: Sort, bound: usize, height: u32) -> Vec<Tree> {
        let forms = if height == 0 { &sort.forms()[..1] } else { sort.forms() };
        let built = forms.iter().flat_map(|&form| self.instances(form, bound, height.saturating_sub(1)));
        built.chain(self.variables(sort, bound)).collect()
    }

    fn instances(&self, (template, sorts): Form, bound: usize, height: u32) -> Vec<Tree> {
        let bound = bound + usize::from(template.contains('\\'));
        let rows = sorts.iter().fold(vec![Vec::new()], |rows, &sort| {
            let last = self.values(sort, bound, height);
            rows.iter()
                .flat_map(|row| last.iter().map(|last| [&row[..], std::slice::from_ref(last)].concat()))
                .collect()
        });
        rows.into_iter().map(|children| Tree::Form(template, children)).collect()
    }

    /// Splits a wildcard a few times, which covers, and then often narrows or drops a pattern.
    fn patterns(&self, random: &mut Rng) -> Vec<Tree> {
        let mut patterns = vec![Tree::form(self.pattern, self.bound, Tree::Any)];
        let splits = random.usize(1..5);
        for round in 0..splits + random.usize(..3) {
            let original = patterns.swap_remove(random.usize(..patterns.len()));
            let seed = random.usize(..64);
            let replaced = |by: &Tree, every: bool| {
                let (mut copy, mut old) = (original.clone(), None);
                let mut wildcards = Vec::new();
                copy.wildcards(&mut wildcards);
                let chosen = seed % wildcards.len().max(1);
                for (_, place) in wildcards.into_iter().enumerate().filter(|&(index, _)| every || index == chosen) {
                    old = Some(std::mem::replace(place, by.clone()));
                }
                (copy, old)
            };
            let Some(Tree::Any(sort, bound)) = replaced(&Tree::Repeated, false).1 else {
                patterns.extend((round < splits || patterns.is_empty()).then_some(original));
                continue;
            };
            if round < splits {
                let mut cases: Vec<_> = sort.forms().iter().map(|&form| Tree::form(form, bound, Tree::Any)).collect();
                cases.extend(self.variables(sort, bound).into_iter().map(|variable| match variable {
                    Tree::Outer(_, projection) => Tree::Outer("", projection),
                    bound => bound,
                }));
                cases.dedup();
                patterns.extend(cases.iter().map(|case| replaced(case, false).0));
                continue;
            }
            match sort {
                Sort::Raw => patterns.push(replaced(&Tree::Strengthened(random.bool()), false).0),
                Sort::Count | Sort::List if self.pattern.1 == [sort; 2] => {
                    patterns.push(replaced(&Tree::Repeated, true).0)
                }
                _ => {}
            }
            patterns.extend((random.u8(..3) == 0 || patterns.is_empty()).then_some(original));
        }
        random.shuffle(&mut patterns);
        patterns
    }

    /// A function whose branches return their positions, each on a line of its own from the second.
    fn function(&self, patterns: &[Tree]) -> String {
        let branch = |(index, pattern): (usize, &Tree)| {
            format!("| {} ⇒ [ ⊢ {}]\n", pattern.text(self.bound, &mut 0), numeral(index))
        };
        let branches: String = patterns.iter().enumerate().map(branch).collect();
        format!("rec pick : {} [ ⊢ count] = {}\n{branches};\n", self.arguments, self.header)
    }

    fn calls(&self, values: &[&Tree]) -> String {
        let call = |value: &&Tree| {
            let Tree::Form(_, children) = value else { unreachable!("a value starts with the problem's own form") };
            let arguments = Tree::Form(self.call, children.clone()).text(self.bound, &mut 0);
            format!("let picked = pick {};\n", arguments.replace("[g", &format!("[{}", self.context)))
        };
        values.iter().map(call).collect()
    }
}

fn numeral(number: usize) -> String {
    (0..number)
        .fold("none".to_owned(), |inner, step| if step == 0 { "more none".into() } else { format!("more ({inner})") })
}

/// The diagnostics of a source, each with its line.
fn diagnose(fixture: &mut Fixture, source: &str) -> Vec<(usize, Diagnostic)> {
    fixture.texts.0[1] = source.to_owned();
    let located = |found: Diagnostic| {
        assert!(!matches!(found.group(), "internal" | "limit" | "syntax" | "scope"), "{found:?} in\n{source}");
        (source[..found.range.start().into()].matches('\n').count(), found)
    };
    fixture.diagnostics().into_iter().map(located).collect()
}

/// Keeps the items on whose lines, from `first`, there is no type error.
fn well_typed<T>(items: Vec<T>, first: usize, found: &[(usize, Diagnostic)]) -> Vec<T> {
    let is_faulty = |line| found.iter().any(|(at, found)| *at == line && found.severity == Severity::Error);
    items.into_iter().zip(first..).filter(|(_, line)| !is_faulty(*line)).map(|(item, _)| item).collect()
}

#[test]
fn each_small_value_matches_a_branch_of_a_covering_case() {
    const ROUNDS: u64 = 40;
    let mut fixture = Fixture::new(&[SIGNATURE, ""]);
    for problem in &PROBLEMS {
        let height = if problem.outer.is_empty() { 3 } else { 2 };
        let all = problem.instances(problem.pattern, problem.bound, height);
        let any = problem.function(&[Tree::form(problem.pattern, problem.bound, Tree::Any)]);
        let values: Vec<_> = all.iter().collect();
        let found = diagnose(&mut fixture, &(any + &problem.calls(&values)));
        let mut values = well_typed(values, 3, &found);
        assert!(values.len() >= 8, "few values for {}: {:?}", problem.arguments, found.first());
        let mut covering = 0;
        for seed in 0..ROUNDS {
            let mut random = Rng::with_seed(seed);
            let patterns = problem.patterns(&mut random);
            let found = diagnose(&mut fixture, &problem.function(&patterns));
            let patterns = well_typed(patterns, 1, &found);
            if patterns.is_empty() {
                continue;
            }
            let function = problem.function(&patterns);
            let branch = |value| patterns.iter().position(|pattern| pattern.matches(value, problem.bound, &mut None));
            random.shuffle(&mut values);
            let sample: Vec<_> = values.iter().copied().filter(|value| branch(value).is_some()).take(12).collect();
            let source = function.clone() + &problem.calls(&sample);
            let mut found = diagnose(&mut fixture, &source);
            for (line, _) in found.extract_if(.., |(_, found)| found.code == "lint/unreachable-branch") {
                assert!(
                    values.iter().all(|value| branch(value) != Some(line - 1)),
                    "line {line} is taken in\n{source}"
                );
            }
            let picked = found.iter().filter(|(_, found)| found.code != "coverage/missing-case");
            let picked: Vec<_> = picked.map(|(_, found)| found.message.clone()).collect();
            let expected = sample.iter().flat_map(|value| branch(value));
            let expected: Vec<_> = expected.map(|index| format!("picked = [ ⊢ {}]", numeral(index))).collect();
            assert_eq!(picked, expected, "in\n{source}");
            if picked.len() == found.len() {
                covering += 1;
                let missed: Vec<_> = values.iter().copied().filter(|value| branch(value).is_none()).take(3).collect();
                assert!(missed.is_empty(), "judged covering:\n{function}but it misses\n{}", problem.calls(&missed));
            }
        }
        assert!((ROUNDS / 4..ROUNDS).contains(&covering), "{covering} of {ROUNDS} cover {}", problem.arguments);
    }
}
