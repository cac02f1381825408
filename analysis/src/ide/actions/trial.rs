//! Checks a declaration as it would be after an edit, so that no text is offered that does not check.

use beluga_checker::{check_body, check_recursion, check_signature};
use beluga_resolve::diagnostic::{Diagnostic, Severity};
use beluga_resolve::hir::DeclId;
use beluga_resolve::{Hir, PartKind, PartSource, lower, part_sources};
use beluga_syntax::{Parse, SyntaxKind, TextRange, TextSize, Token, parse, tokenize};

use super::{Edits, Place, edited};
use crate::db::checks;
use crate::db::environment::Redeclared;
use crate::db::misspellings::MISSPELT;
use crate::diagnostic::group;
use crate::panics::isolate;
use crate::snapshot::Part;

/// How much is wrong with a declaration. Mending one stage may bring the faults of the next to light.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Faults {
    pub syntax: usize,
    pub signature: usize,
    pub body: usize,
    pub coverage: usize,
    pub termination: usize,
    pub warnings: usize,
    pub holes: usize,
}

impl Faults {
    pub fn errors(self) -> [usize; 5] {
        [self.syntax, self.signature, self.body, self.coverage, self.termination]
    }

    /// Counts the gaps, warnings and holes, and returns the number of other errors.
    fn add<'d>(&mut self, diagnostics: impl IntoIterator<Item = &'d Diagnostic>) -> usize {
        let mut errors = 0;
        for diagnostic in diagnostics.into_iter().filter(|it| it.code != MISSPELT) {
            *match diagnostic.severity {
                Severity::Error if group(diagnostic.code) == "coverage" => &mut self.coverage,
                Severity::Error => &mut errors,
                Severity::Warning => &mut self.warnings,
                Severity::Info => &mut self.holes,
            } += 1;
        }
        errors
    }
}

/// One function or other declaration, cut out of its file.
pub(super) struct Trial<'a> {
    /// The declaration, or the signature and body of the function. With none, only syntax is checked.
    parts: Vec<Part<'a>>,
    text: &'a str,
    pub range: TextRange,
    /// What stands in for the rest of a mutual group.
    ending: &'static str,
}

impl<'a> Trial<'a> {
    pub fn of_syntax(text: &'a str) -> Trial<'a> {
        Trial { parts: Vec::new(), text, range: TextRange::up_to(TextSize::of(text)), ending: "" }
    }

    pub fn of(part: Part<'a>) -> Trial<'a> {
        let (analysis, project) = (part.analysis, part.project());
        let text = analysis.text(part.unit).as_str();
        let function = part.info().declared.first().and_then(|it| analysis.scopes(project).declaration(it.id));
        let both = function.and_then(|it| Some([analysis.part(project, it.part)?, analysis.part(project, it.body?)?]));
        let Some([signature, body]) = both else {
            return Trial { parts: vec![part], text, range: part.range(), ending: "" };
        };
        let range = signature.range().cover(body.range());
        let next = analysis.parts(part.unit).nth(body.index + 1).map_or(text.len(), |next| next.range().start().into());
        let after = tokenize(&text[range.end().into()..next]).into_iter().find(|token| !token.kind.is_trivia());
        let (range, ending) = match after {
            Some(Token { kind: SyntaxKind::Semicolon, range: end }) => (range.cover(end + range.end()), ""),
            Some(Token { kind: SyntaxKind::AndKeyword, .. }) => (range, "\n;"),
            _ => (range, ""),
        };
        Trial { parts: vec![signature, body], text, range, ending }
    }

    /// The edits must lie within the trial's range.
    pub fn parse(&self, edits: &Edits) -> Parse {
        parse(&(edited(self.text, self.range, edits) + self.ending))
    }

    /// It is `None` if the text is no longer such a declaration.
    pub fn check(&self, parse: &Parse) -> Option<Faults> {
        Some(self.check_noting(parse, &mut |_| ())?.0)
    }

    /// The same, and `note` is shown each diagnostic within the body. That is returned too, if there is one.
    pub fn check_noting(&self, parse: &Parse, note: &mut dyn FnMut(&Diagnostic)) -> Option<(Faults, Option<Hir>)> {
        let mut faults = Faults { syntax: parse.errors().len(), ..Faults::default() };
        let sources = part_sources(&parse.file());
        let body = match (&self.parts[..], &sources[..]) {
            ([], _) => None,
            ([part], [source]) if part.info().kind != PartKind::Signature => {
                faults.signature = faults.add(&lower(&source.green, part.info(), &part.scope()).diagnostics);
                None
            }
            _ if self.parts.len() == sources.len() => isolate(|| self.check_parts(&sources, &mut faults, note)).ok()?,
            _ => return None,
        };
        Some((faults, body))
    }

    fn check_parts(
        &self,
        sources: &[PartSource],
        faults: &mut Faults,
        note: &mut dyn FnMut(&Diagnostic),
    ) -> Option<Hir> {
        let lowered = |index: usize| lower(&sources[index].green, self.parts[index].info(), &self.parts[index].scope());
        let (first, signature) = (self.parts[0], lowered(0));
        faults.signature = faults.add(&signature.diagnostics);
        // The fix has brought a constructor to light, which the scopes do not know yet.
        let Hir::Signature(hir) = &signature.hir else { return None };
        let checked = check_signature(&first.environment(), hir, first.options());
        faults.signature += faults.add(&checked.summary.diagnostics);

        let (part, function) = self.parts.get(1).zip(first.info().declared.first())?;
        let body = lowered(1);
        let Hir::Body(hir) = &body.hir else { return None };
        let mut group = part.group().to_vec();
        group.iter_mut().filter(|(id, _)| *id == function.id).for_each(|own| own.1 = checked.totality.clone());
        let own = checked.declarations.first().map(|(_, declaration)| declaration.clone());
        let environment = Redeclared { outer: &part.environment(), own: &[(function.id, own)].into_iter().collect() };
        let checked = check_body(&environment, function.id, hir, &group, part.options());
        faults.body = faults.add(body.diagnostics.iter().chain(&checked.summary.diagnostics));

        let (analysis, project) = (part.analysis, part.project());
        let calls_of = |&(id, _): &(DeclId, _)| {
            let other = analysis.scopes(project).declaration(id).and_then(|it| analysis.part(project, it.body?));
            match other.filter(|_| id != function.id) {
                Some(other) => &checks::body(other.db(), other.node).calls[..],
                None => &checked.calls[..],
            }
        };
        let calls: Vec<_> = group.iter().map(calls_of).collect();
        let loops = check_recursion(&group, &calls);
        faults.termination = faults.add(loops.iter().map(|(_, diagnostic)| diagnostic));
        let own = loops.iter().filter(|(id, _)| *id == function.id).map(|(_, diagnostic)| diagnostic);
        body.diagnostics.iter().chain(&checked.summary.diagnostics).chain(own).for_each(note);
        Some(body.hir)
    }

    pub fn faults(&self, edits: &Edits) -> Option<Faults> {
        self.check(&self.parse(edits))
    }
}

impl Place<'_> {
    /// How many errors and warnings the part would have after edits within it, other than errors of termination.
    pub(super) fn faults_after(&self, edits: &[(TextRange, String)]) -> usize {
        let faults = Trial::of(self.part).faults(&edits.to_vec());
        faults.map_or(usize::MAX, |it| it.syntax + it.signature + it.body + it.coverage + it.warnings)
    }
}
