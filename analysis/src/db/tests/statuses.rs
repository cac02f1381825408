//! The status of functions, and the warnings about what they rest on.

use super::Fixture;

/// Checks some declarations about a type `o` with constructors `c` and `d`, where `T` stands for `[ ⊢ o] → [ ⊢ o]`.
#[track_caller]
fn check(source: &str, statuses: &[&str], codes: &[&str]) {
    let mut fixture = Fixture::new(&["LF o : type = | c : o | d : o;", &source.replace('T', "[ ⊢ o] → [ ⊢ o]")]);
    let functions = fixture.ask(|analysis, project| analysis.functions(analysis.units(project)[1]));
    let brief = |function: &crate::Function| {
        let rests_on = function.rests_on.iter().map(|(name, status)| format!(" on {name} {}", status.as_str()));
        format!("{} {}{}", function.name, function.status.as_str(), rests_on.collect::<String>())
    };
    assert_eq!(functions.iter().map(brief).collect::<Vec<_>>(), statuses);
    assert_eq!(fixture.codes(), codes);
}

#[test]
fn each_status_follows_from_the_function_itself() {
    check("rec f : T = / total / fn x ⇒ x;", &["f proved"], &[]);
    check("rec f : T = fn x ⇒ x;", &["f partial"], &[]);
    check("rec f : T = / trust / fn x ⇒ f x;", &["f trusted"], &["trust/assumed in f"]);
    check("rec f : T = / total / fn x ⇒ ?;", &["f incomplete"], &["hole in f"]);
    check("rec f : T = / total / fn x ⇒ let [ ⊢ X] = ? in [ ⊢ X];", &["f incomplete"], &["hole in f"]);
    check("rec f : T = / total / fn x ⇒ f x;", &["f failed"], &["termination in f"]);
    check("rec f : T = / total / fn x ⇒ y;", &["f failed"], &["scope in f"]);
    check("rec f : T = / total / fn x ⇒ (x;", &["f failed"], &["syntax in f"]);
    check("rec f : T = / total / fn \u{fffd} ⇒ [ ⊢ c];", &["f failed"], &["syntax in f"]);
}

#[test]
fn doubt_passes_through_total_functions_and_values() {
    check(
        "module M = struct rec p : T = fn x ⇒ p x; end
         let v = M.p;
         rec f : T = / total / fn x ⇒ v x;
         rec g : T = / total / fn x ⇒ f (f x);",
        &["M.p partial", "f conditional on M.p partial", "g conditional on M.p partial"],
        &["eval in v", "trust/uses-partial in f", "trust/uses-partial in g"],
    );
}

#[test]
fn a_trusted_function_stands_for_what_it_uses() {
    check(
        "rec p : T = fn x ⇒ x; rec t : T = / trust / p; rec f : T = / total / t;",
        &["p partial", "t trusted on p partial", "f conditional on t trusted"],
        &["trust/assumed in t", "trust/uses-trusted in f"],
    );
}

#[test]
fn holes_and_errors_make_users_conditional_without_a_warning() {
    check(
        "rec h : T = / total / ?; rec e : T = / total / [ ⊢ c]; rec f : T = / total / fn x ⇒ h (e x);",
        &["h incomplete", "e failed", "f conditional on e failed on h incomplete"],
        &["hole in h", "type in e"],
    );
}

#[test]
fn doubt_spreads_through_a_mutual_group() {
    check(
        "rec p : T = fn x ⇒ x;
         inductive N : ctype = | Z : N | S : N → N;
         rec f : N → [ ⊢ o] = / total 1 / fn n ⇒ case n of Z ⇒ [ ⊢ c] | S m ⇒ g m
         and rec g : N → [ ⊢ o] = / total 1 / fn n ⇒ case n of Z ⇒ p [ ⊢ c] | S m ⇒ f m
         and rec h : N → [ ⊢ o] = / total 1 / fn n ⇒ [ ⊢ c];",
        &["p partial", "f conditional on p partial", "g conditional on p partial", "h proved"],
        &["trust/uses-partial in f", "trust/uses-partial in g", "trust/uses-partial in g"],
    );
}

#[test]
fn nothing_is_proved_on_a_faulty_declaration() {
    for faulty in
        ["LF q : type = | k : lost;", "LF q : type = | k : q | ;", "LF r : o → type = ; LF q : type = | k : r ? → q;"]
    {
        let mut fixture = Fixture::new(&["o : type.", faulty, "rec f : [ ⊢ q] → [ ⊢ q] = / total / fn x ⇒ x;"]);
        let functions = fixture.ask(|analysis, project| analysis.functions(analysis.units(project)[2]));
        assert_ne!(functions[0].status, crate::Status::Proved, "{faulty}");
    }
}

#[test]
fn a_long_chain_of_lemmas_is_followed_to_its_start() {
    let links = (1..5_000).map(|n| format!("rec f{n} : [ ⊢ o] = / total / f{};\n", n - 1));
    let mut fixture = Fixture::new(&["o : type. rec f0 : [ ⊢ o] = / total / ?;", &links.collect::<String>()]);
    let last = fixture.ask(|analysis, project| analysis.functions(analysis.units(project)[1]).pop().unwrap());
    assert_eq!(last.rests_on, [("f0".into(), crate::Status::Incomplete)]);
}
