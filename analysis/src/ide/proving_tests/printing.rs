//! Printed types, and the terms in them, parse back to equal ones.

use fastrand::Rng;

use super::{at_cursor, errors};

const OPERATORS: &str = "
LF e : type = | k : e | bind : (e → e) → e | two : e → e → e
| ++ : e → e → e | ** : e → e → e | == : e → e → e | && : e → e → e | ~ : e → e | !! : e → e | ! : e → e;
--infix ++ 3 left. --infix ** 5 right. --infix == 3 none. --infix && 5 left.
--prefix ~ 4. --prefix !! 5. --postfix ! 4.
LF rel : e → e → type = | stay : {E : e} rel E E | flip : rel A B → rel B A;
LF about : rel A B → type = ;
schema es = block (x : e, u : rel x x);
inductive Holds : {g : es} [g ⊢ e] → ctype = ;
";

const BINDERS: &str = "{g : es} {h : es} {C : [ ⊢ e]} {M : [g ⊢ e]} {F : [g, x : e ⊢ e]} {H : [h ⊢ e]} \
    {#p : #[g ⊢ block (x : e, u : rel x x)]} {$S : $[g ⊢ h]}";

/// Writes well-typed text in a context that extends `g`, with every parenthesis.
struct Writer {
    random: Rng,
    /// The terms of type `e` that the context's declarations give, each with the name that it uses.
    bound: Vec<(&'static str, &'static str)>,
}

impl Writer {
    fn under(&mut self, projection: &'static str, body: impl FnOnce(&mut Self, &str) -> String) -> String {
        let name = ["x", "y", "x1", "dot", "M1"][self.random.usize(..5)];
        let outer = self.bound.clone();
        self.bound.retain(|(other, _)| *other != name);
        self.bound.push((name, projection));
        let text = body(self, name);
        self.bound = outer;
        text
    }

    fn term(&mut self, depth: u32) -> String {
        let inner = depth.saturating_sub(1);
        match self.random.usize(if depth == 0 { 0..8 } else { 5..19 }) {
            leaf @ 0..5 => ["k", "C[]", "M[..]", "#p.1[..]", "H[$S[..]]"][leaf].to_owned(),
            5..8 => self.random.choice(&self.bound).map_or("k".to_owned(), |(name, field)| format!("{name}{field}")),
            8 => format!("F[.., {}]", self.term(inner)),
            9 | 10 => self.under("", |this, name| format!("(bind (\\{name}. {}))", this.term(inner))),
            11 => format!("(two {} {})", self.term(inner), self.term(inner)),
            prefix @ (12 | 13) => format!("({} {})", ["~", "!!"][prefix - 12], self.term(inner)),
            14 => format!("({} !)", self.term(inner)),
            infix => format!("({} {} {})", self.term(inner), ["++", "**", "==", "&&"][infix - 15], self.term(inner)),
        }
    }

    fn family(&mut self) -> String {
        match self.random.u8(..3) {
            0 => format!("about (flip (stay {}))", self.term(2)),
            _ => format!("rel {} {}", self.term(3), self.term(1)),
        }
    }

    /// The rest of a box, after the declarations so far.
    fn boxed(&mut self) -> String {
        match self.random.u8(..7) {
            0 => self.under("", |this, name| format!(", {name} : e{}", this.boxed())),
            1 => self.under(".1", |this, name| format!(", {name} : block (x : e, u : rel x x){}", this.boxed())),
            2 => {
                let assumed = self.under("", |this, name| format!("{{{name} : e}} rel {name} k → {}", this.family()));
                format!(", v : {assumed}{}", self.boxed())
            }
            _ => format!(" ⊢ {}]", self.family()),
        }
    }

    fn ty(&mut self, depth: u32) -> String {
        match self.random.u8(if depth == 0 { 0..3 } else { 0..8 }) {
            0 | 1 => format!("[g{}", self.boxed()),
            2 => format!("(Holds [g] [g ⊢ {}])", self.term(2)),
            3 | 4 => format!("({} → {})", self.ty(depth - 1), self.ty(depth - 1)),
            5 | 6 => format!("({} * {})", self.ty(depth - 1), self.ty(depth - 1)),
            _ => format!("({{M : [g ⊢ e]}} {})", self.ty(depth - 1)),
        }
    }
}

/// The goal of a hole of each type.
fn printed(types: &[String]) -> Vec<String> {
    let holes: String = types.iter().map(|ty| format!("rec p : {ty} = ?;\n")).collect();
    at_cursor(&format!("{OPERATORS}{holes}"), |at| {
        let goals =
            at.analysis.holes(at.unit).into_iter().map(|(hole, _)| at.analysis.goal(at.unit, hole.start(), false));
        goals.map(|goal| goal.unwrap().goal).collect()
    })
}

#[test]
fn printed_types_parse_back_to_equal_ones() {
    let mut writer = Writer { random: Rng::with_seed(7), bound: Vec::new() };
    let written: Vec<String> = (0..200).map(|_| format!("{BINDERS} {}", writer.ty(2))).collect();
    let once = printed(&written);
    assert_eq!(once.len(), written.len());
    for (written, printed) in written.chunks(20).zip(once.chunks(20)) {
        let identity = |(from, to)| format!("rec p : ({from}) → ({to}) = fn x ⇒ x;\n");
        let text: String = written.iter().zip(printed).map(identity).collect();
        assert_eq!(errors(&format!("{OPERATORS}{text}")), [""; 0], "in\n{text}");
    }
    assert_eq!(printed(&once), once);
}
