//! The cases in `tests/portable`, one a line after a preamble.
//!
//! `CODE: text` must get that warning and nothing else. `«new¦old»` is what its fix changes, and the fixed text must get
//! none. `none: text` is a near miss. If `BELUGA` names its binary, Beluga must refuse the first kind and accept the rest.

use crate::db::tests::Fixture;
use crate::{Action, Diagnostic, Policy, Selection, Severity, Text, config_portability};

const PREAMBLE: &str = include_str!("../../../tests/portable/preamble.bel");

/// The errors and `portable/` warnings, each with its fixes.
fn problems(text: &str) -> Vec<(Diagnostic, Vec<Action>)> {
    Fixture::new(&[PREAMBLE, text]).ask(|analysis, project| {
        let (unit, selection) = (analysis.units(project)[1], Selection { portable: true, ..Selection::default() });
        let mut found = analysis.selected_diagnostics(unit, &Policy::default(), &selection);
        found.retain(|it| it.severity == Severity::Error || it.group() == "portable");
        found.into_iter().map(|it| (it.clone(), analysis.portability_fixes(unit, it.range))).collect()
    })
}

/// Whether Beluga's verdict is the wrong one, if it is at hand.
fn beluga_objects(text: &str, must_accept: bool) -> bool {
    let Some(binary) = std::env::var_os("BELUGA") else { return false };
    let name = format!("portable-{}-{:?}.bel", std::process::id(), std::thread::current().id());
    let path = std::env::temp_dir().join(name);
    std::fs::write(&path, format!("{PREAMBLE}{text}\n")).unwrap();
    let output = std::process::Command::new(binary).arg("+test").arg(&path).output().unwrap();
    std::fs::remove_file(path).unwrap();
    output.status.success() != must_accept
}

fn fault(code: &str, marked: &str) -> Option<String> {
    let marked = marked.replace('␍', "\r").replace('␊', "\n").replace('␣', "\u{feff}");
    let version = |side: usize| -> String {
        let pieces = marked.split(['«', '»']).zip([false, true].into_iter().cycle());
        pieces.map(|(piece, is_marked)| if is_marked { piece.split('¦').nth(side).unwrap() } else { piece }).collect()
    };
    let (new, old) = (version(0), version(1));
    let found = problems(&old);
    let words = |text: &str| text.split_whitespace().collect::<Vec<_>>().join(" ");
    match &found[..] {
        _ if beluga_objects(&old, code == "none") => Some("Beluga has the other verdict".to_owned()),
        [] if code == "none" => None,
        [(warning, fixes)] if warning.code.strip_prefix("portable/") == Some(code) => {
            let fixed = fixes.first().map_or(old.clone(), |fix| fix.applied_to(&old));
            if words(&fixed) != words(&new) {
                Some(format!("it is fixed to: {fixed}"))
            } else if new != old && (!problems(&fixed).is_empty() || beluga_objects(&fixed, true)) {
                Some(format!("the fix is refused: {:?}", problems(&fixed)))
            } else {
                None
            }
        }
        _ => Some(format!("{:?}", found.iter().map(|(it, _)| (it.code, &it.message)).collect::<Vec<_>>())),
    }
}

fn check(cases: &str) {
    let lines = cases.lines().filter(|line| !line.is_empty() && !line.starts_with('%'));
    let fault = |line: &str| {
        let (code, marked) = line.split_once(": ").unwrap();
        fault(code, marked).map(|fault| format!("{line}\n    {fault}"))
    };
    let faults: Vec<_> = lines.filter_map(fault).collect();
    assert!(faults.is_empty(), "\n{}", faults.join("\n"));
}

#[test]
fn syntax() {
    check(include_str!("../../../tests/portable/syntax.txt"));
}

#[test]
fn scope() {
    check(include_str!("../../../tests/portable/scope.txt"));
}

#[test]
fn measures() {
    check(include_str!("../../../tests/portable/measures.txt"));
}

#[test]
fn reconstruction_and_coverage() {
    check(include_str!("../../../tests/portable/types.txt"));
}

#[test]
fn a_part_with_a_syntax_error_gets_no_warning() {
    let found = problems("rec f : List = (Nil : List;");
    assert!(!found.is_empty() && found.iter().all(|(it, _)| it.group() == "syntax"), "{found:?}");
}

#[test]
fn the_names_of_holes_are_compared_across_files() {
    let codes = Fixture::new(&[PREAMBLE, "rec f : List = ?goal;", "rec g : List = ?goal;"]).ask(|analysis, project| {
        let warnings = |&unit| analysis.portability(unit).iter().map(|it| it.diagnostic.code).collect::<Vec<_>>();
        analysis.units(project).iter().map(warnings).collect::<Vec<_>>()
    });
    assert_eq!(codes, [&[][..], &[], &["portable/scope"]]);
}

#[test]
fn lines_of_a_cfg_file() {
    let flagged = |text: &str, is_root| -> Vec<String> {
        config_portability(&Text::new(text), is_root).iter().map(|it| text[it.range].to_owned()).collect()
    };
    assert_eq!(flagged("% all\r\n  a b.bel\t\r\n\n../lib/c.cfg", true), [""; 0]);
    assert_eq!(flagged("lib\\a.bel\nb.bel\u{a0}\nc.bel\rd.bel\n", true), ["lib\\a.bel", "b.bel", "c.bel", "d.bel"]);
    let absolute = std::env::temp_dir().join("a.bel").display().to_string();
    assert_eq!(flagged(&absolute, true), [absolute]);
    assert_eq!((flagged("% none", true).len(), flagged("% none", false).len()), (1, 0));
}
