//! `beluga-analyzer prove`.

use crate::folder::{Folder, HOLE, MIRROR, text};

/// No search that is meant to succeed comes near it.
const PROVE: &str = "prove --timeout 600";

const NUMBERS: &str = "LF nat : type = | z : nat | s : nat -> nat;
LF le : nat -> nat -> type = | le_z : le z N | le_s : le M N -> le (s M) (s N);
";
const REFLEXIVE: &str = "rec refl : {N:[|- nat]} [|- le N N] = ?;\n";
const FALSE: &str = "rec small : [|- le (s z) z] = ?;\n";

/// Proves every hole of a file, and gives its text. It was formatted, and so it stays.
fn prove_all(source: &str, functions: usize) -> String {
    let folder = Folder::new(&[("a.bel", source)]);
    let run = folder.run(&format!("{PROVE} --write a.bel"));
    assert_eq!((run.status, run.stdout.as_str()), (0, ""), "{}", run.stderr);
    assert_eq!(folder.check("--strict a.bel"), [""; 0], "{}", folder.read("a.bel"));
    let (_, rows) = folder.json("status a.bel");
    assert_eq!(rows.iter().map(|row| text(&row["status"])).collect::<Vec<_>>(), vec!["proved"; functions]);
    assert_eq!(folder.run("fmt --check a.bel").stdout, "");
    folder.read("a.bel")
}

#[test]
fn type_safety_determinacy_and_uniqueness_follow_from_their_statements() {
    let source = include_str!("../search/lambda.bel");
    assert!(!source.contains("total"));
    let proved = prove_all(source, 5);
    assert_eq!(prove_all(source, 5), proved, "the same input gives the same proofs");
}

#[test]
fn rules_of_equivalence_are_known_by_their_types() {
    prove_all(include_str!("../search/chains.bel"), 3);
}

#[test]
fn each_kind_of_goal_is_proved() {
    let proved = prove_all(include_str!("../search/features.bel"), 15);
    assert!(proved.contains("solve "), "{proved}");
}

#[test]
fn existential_types_are_packed_and_unpacked_as_an_author_would() {
    let proved = prove_all(include_str!("../search/existentials.bel"), 26);
    let proved = proved.split_whitespace().collect::<Vec<_>>().join(" ");
    for text in [
        "let ([ ⊢ K], [ ⊢ D1], [ ⊢ D2]) = difference [ ⊢ D] in ([ ⊢ K], [ ⊢ plus_s D1], le_succ [ ⊢ D2])",
        "let [ ⊢ D1] = sum [ ⊢ N] [ ⊢ K] in (_, [ ⊢ times_s D D1])",
        "let [ ⊢ D] = sum [ ⊢ N1] [ ⊢ N] in [ ⊢ plus_s D]",
        "/ total d (summand _ _ d) / fn d ⇒ case d of",
        "fn d ⇒ widen (gap d);",
        "let (_, [ ⊢ D]) = p in impossible [ ⊢ D];",
    ] {
        assert!(proved.contains(text), "{text} is not in {proved}");
    }
}

#[test]
fn a_hole_for_a_witness_is_left_to_the_components_after_it() {
    let statement = "rec f : exists {K:[|- nat]} [|- le (s K) (s z)] * [|- le (s z) (s K)] = / total / ";
    for (tuple, witness) in [("(?, ?, ?);", "(_,"), ("([|- ?], ?, ?);", "([|- _],")] {
        let folder = Folder::new(&[("a.bel", &[NUMBERS, statement, tuple].concat())]);
        assert_eq!(folder.run(&format!("{PROVE} --write a.bel")).status, 0);
        assert_eq!(folder.check("--strict a.bel"), [""; 0]);
        assert!(folder.read("a.bel").contains(witness), "{}", folder.read("a.bel"));
    }
}

#[test]
fn without_write_it_prints_a_diff_and_changes_nothing() {
    let folder = Folder::trees();
    folder.replace("mirror.bel", HOLE.0, HOLE.1);
    let before = folder.read("mirror.bel");
    let run = folder.run(&format!("{PROVE} mirror.bel"));
    assert_eq!((run.status, folder.read("mirror.bel")), (0, before));
    assert!(run.stdout.starts_with("--- mirror.bel\n") && run.stdout.contains(HOLE.0), "{}", run.stdout);
    assert!(run.stderr.contains(": symmetric: found a proof\n1 hole filled, 0 left."), "{}", run.stderr);
    assert_eq!(folder.run(&format!("{PROVE} --write all.cfg")).status, 0);
    assert_eq!(folder.read("mirror.bel"), MIRROR);
    assert_eq!(folder.run("prove all.cfg").stderr, "There is no hole.\n");
}

#[test]
fn a_hole_that_is_left_gives_status_1_and_only_narrows_the_search() {
    let source = [NUMBERS, REFLEXIVE, FALSE].concat();
    let folder = Folder::new(&[("a.bel", &source)]);
    let run = folder.run("prove --timeout 0.2 --only small --write a.bel");
    assert_eq!((run.status, folder.read("a.bel")), (1, source));
    assert_eq!(run.stderr, "a.bel:4: small: found no proof\n0 holes filled, 1 left.\n");
    assert_eq!(folder.run(&format!("{PROVE} --only refl --write a.bel")).status, 0);
    assert_eq!(folder.check("a.bel").len(), 1);
}

#[test]
fn errors_elsewhere_do_not_stop_it() {
    let (before, after) = ("rec wrong : [|- nat] = [|- nonsense];\n", "rec broken : [|- nat = ;\n");
    let folder = Folder::new(&[("a.bel", &[NUMBERS, before, REFLEXIVE, after].concat())]);
    assert_eq!(folder.run(&format!("{PROVE} --write a.bel")).status, 0);
    let proved = folder.read("a.bel");
    assert!(proved.starts_with(&[NUMBERS, before].concat()) && proved.ends_with(after), "{proved}");
    assert!(proved.contains("mlam N => case [|- N] of"), "it is spelt as the file is: {proved}");
}

#[test]
fn the_encoding_and_the_line_ends_are_kept() {
    let folder = Folder::new(&[]);
    let source = format!("\u{feff}% é\n{NUMBERS}{REFLEXIVE}").replace('\n', "\r\n");
    folder.write("a.bel", source.encode_utf16().flat_map(u16::to_le_bytes).collect::<Vec<_>>());
    assert_eq!(folder.run(&format!("{PROVE} --write a.bel")).status, 0);
    let bytes = std::fs::read(folder.path("a.bel")).unwrap();
    let units: Vec<_> = bytes.chunks(2).map(|pair| u16::from_le_bytes([pair[0], pair[1]])).collect();
    let proved = String::from_utf16(&units).unwrap();
    assert!(proved.starts_with("\u{feff}% é\r\n") && !proved.replace("\r\n", "").contains(['\n', '?']), "{proved}");
    assert_eq!(folder.check("--strict a.bel"), [""; 0]);
}

#[test]
fn wrong_usage_gives_status_2() {
    let folder = Folder::new(&[("a.bel", NUMBERS)]);
    for (arguments, reason) in [
        ("", "PATH"),
        ("missing.bel", "cannot read `missing.bel`"),
        ("a.bel --only refl", "there is no function `refl`"),
        ("a.bel --timeout 0", "positive number"),
        ("a.bel --timeout soon", "positive number"),
    ] {
        let run = folder.run(&format!("prove {arguments}"));
        assert!(run.status == 2 && run.stderr.contains(reason), "{arguments}: {}", run.stderr);
    }
}
