//! Where Beluga is stricter about `--not`, `--open` and operators.

use beluga_checker::{Totality, count_arguments};
use beluga_resolve::diagnostic::{Diagnostic, Severity};
use beluga_resolve::hir::DeclId;
use beluga_resolve::{DeclKind, Definition, Names, PartId, Target, Wanted};
use beluga_syntax::ast::{self, AstNode};
use beluga_syntax::{SyntaxKind, SyntaxNode, TextRange};

use super::{Review, index};
use crate::db::checks::refusals;
use crate::diagnostic::group;
use crate::snapshot::Part;

const PRAGMA: &str = "portable/pragma";

/// Whether Beluga meets an error while it resolves names. In an expression or a box, an unbound name is a variable to it.
/// What follows such a name and a dot is then an observation.
fn is_early(text: &str, part: Part<'_>, error: &Diagnostic) -> bool {
    use Wanted::*;
    let wanted = || index(part).expectation_at(error.span.start);
    match error.code {
        "scope/unbound-name" => wanted().is_some_and(|expected| {
            expected.module.is_some()
                || expected.wanted == Expression && text[part.map().range(error.span).end().into()..].starts_with('.')
                || matches!(expected.wanted, LfType | Schema | Type | Observation | Module | Label)
        }),
        "scope/wrong-sort" => wanted().is_some_and(|it| !matches!(it.wanted, Context | Substitution)),
        "scope/duplicate-name" => true,
        "syntax/malformed-measure"
        | "syntax/invalid-position"
        | "syntax/misplaced-substitution"
        | "syntax/misplaced-projection"
        | "syntax/not-applicable" => false,
        code => group(code) == "syntax",
    }
}

impl Review<'_> {
    pub(super) fn pragmas(&mut self) {
        let parts: Vec<_> = self.analysis.parts(self.unit).collect();
        let mut last_open = None;
        for (position, &part) in parts.iter().enumerate() {
            let root = SyntaxNode::new_root(part.green().clone());
            match ast::Pragma::cast(root.clone()).and_then(|pragma| pragma.keyword()).as_ref().map(|it| it.text()) {
                Some("--open") => last_open = Some(part.range()),
                Some("--not") => self.negation(part, &parts[position + 1..]),
                Some("--infix" | "--prefix" | "--postfix") => {
                    self.operator(part);
                    self.operator_in_module(part, &parts[..position]);
                }
                None if root.kind() == SyntaxKind::Constant => {
                    last_open.into_iter().for_each(|it| self.constant(part, it))
                }
                _ => {}
            }
        }
    }

    /// An old-style declaration after an `--open`.
    fn constant(&mut self, part: Part<'_>, open: TextRange) {
        let (Some(constant), project) = (part.info().declared.first(), part.project()) else { return };
        let family = self.analysis.scopes(project).declaration(constant.id).and_then(|info| info.family);
        let declared = family.and_then(|family| self.analysis.location(project, family));
        if !part.info().negated
            && declared.is_some_and(|(unit, range)| unit == self.unit && range.start() < open.start())
        {
            let message = format!(
                "in Beluga `--open` closes an old-style family, so `{}` cannot be added to it\nMove the `--open` before the family.",
                constant.name
            );
            self.warn(part.range(), PRAGMA, message)
                .diagnostic
                .related
                .push((open, "the family is closed here".to_owned()));
        }
    }

    fn operator(&mut self, pragma: Part<'_>) {
        let Some(Target::Declaration(id)) = index(pragma).occurrences.last().map(|it| it.target) else { return };
        let Some(info) = self.analysis.scopes(pragma.project()).declaration(id) else { return };
        let last = self.analysis.part(pragma.project(), info.body.unwrap_or(info.part));
        let counts = last.and_then(|part| count_arguments(&part.environment(), id));
        if matches!(info.kind, DeclKind::Function | DeclKind::Value) && counts.is_some_and(|(_, implicit)| implicit > 0)
        {
            let message = format!(
                "Beluga counts the implicit arguments of `{}` too, so it refuses it as an operator\n\
                 Remove the pragma, and write the name before its arguments.",
                info.name
            );
            self.warn(pragma.range(), PRAGMA, message);
        }
    }

    /// At the end of a module, Beluga applies its pragmas once more, and then sees only what the module itself has bound.
    fn operator_in_module(&mut self, pragma: Part<'_>, earlier: &[Part<'_>]) {
        let module_of = |part: &Part<'_>| {
            self.root.covering_element(part.range()).ancestors().find(|node| node.kind() == SyntaxKind::Module)
        };
        let (Some(module), Some(name)) = (module_of(&pragma), names_in(pragma).into_iter().next()) else { return };
        let mut siblings = earlier.iter().filter(|part| module_of(part).as_ref() == Some(&module));
        let scopes = self.analysis.scopes(pragma.project());
        let within = |part: Option<PartId>| {
            let part = self.analysis.part(pragma.project(), part?)?;
            (part.unit == self.unit && module.text_range().contains_range(part.range())).then(|| module_of(&part))?
        };
        let is_member = |id| within(scopes.declaration(id).map(|info| info.part)).as_ref() == Some(&module);
        let message = match index(pragma).occurrences.first().map(|it| it.target) {
            Some(Target::Module(qualifier)) => {
                let is_inner = within(scopes.module(qualifier).map(|info| info.part)).is_some_and(|it| it != module);
                if is_inner || siblings.any(|&part| brings(part, &name)) {
                    return;
                }
                format!(
                    "in a module, Beluga takes such a pragma only on a name that starts within the module\n\
                     Move the pragma out, or write `--open {name}.` before it and leave out `{name}`."
                )
            }
            Some(Target::Declaration(id))
                if !is_member(id) && siblings.any(|part| part.info().declared.iter().any(|it| it.name == name)) =>
            {
                format!(
                    "Beluga may refuse a later use of this module's own `{name}`, since it makes that an operator too\n\
                     Rename one of the two."
                )
            }
            _ => return,
        };
        self.warn(pragma.range(), PRAGMA, message);
    }

    /// A `--not`, with the parts that follow it.
    fn negation(&mut self, pragma: Part<'_>, later: &[Part<'_>]) {
        let range = pragma.range();
        let (parts, rest) = later.split_at(later.iter().take_while(|part| part.info().negated).count());
        let is_error = |diagnostic: &Diagnostic| diagnostic.severity == Severity::Error;
        let errors: Vec<_> = parts
            .iter()
            .flat_map(|&part| part.diagnostics().into_iter().filter(is_error).map(move |it| (part, it)))
            .collect();
        let all_are = |test: &dyn Fn(Part<'_>, &str) -> bool| {
            !errors.is_empty() && errors.iter().all(|(part, it)| test(*part, it.code))
        };
        let is_unchecked = |part: Part<'_>, code: &str| {
            let own = part.group().iter().find(|(id, _)| part.info().declared.first().is_some_and(|it| it.id == *id));
            code == "coverage/missing-case"
                && !part.info().coverage
                && own.is_some_and(|(_, it)| *it == Totality::Total(Some(Vec::new())))
        };
        let message = if self.root.covering_element(range).ancestors().any(|node| node.kind() == SyntaxKind::Module) {
            "Beluga fails on `--not` within a module\nMove the declaration out of the module.".to_owned()
        } else if let Some((_, error)) = errors.iter().find(|(part, error)| is_early(self.text, *part, error)) {
            format!(
                "in Beluga `--not` excuses no error of syntax or scope\nThis declaration has one: {}.",
                error.message.lines().next().unwrap_or_default()
            )
        } else if errors.iter().any(|(_, error)| error.code == "syntax/not-applicable") {
            "Beluga may refuse this `--not`, since it resolves the names in arguments that are one too many\nComment the declaration out.".to_owned()
        } else if all_are(&|_, code| group(code) == "query") {
            "to Beluga a query that finds other solutions than expected does not fail\nRemove `--not`, and correct the number.".to_owned()
        } else if all_are(&is_unchecked) {
            "Beluga accepts this declaration, since it checks the coverage of a total function only if it has a measure\nGive it one.".to_owned()
        } else if all_are(&|_, code| group(code) == "termination")
            && parts.iter().all(|part| refusals(part.db(), part.node).iter().all(|it| it.is_doubtful))
        {
            "Beluga may refuse this `--not`, since it can overlook this fault of termination\nComment the declaration out.".to_owned()
        } else if let Some(name) = hidden_name(pragma, parts, rest) {
            format!(
                "Beluga may refuse a later use of `{name}`, since the `{name}` of this declaration stays in scope there\nGive it another name."
            )
        } else {
            return;
        };
        self.warn(range, PRAGMA, message);
    }
}

fn names_in(pragma: Part<'_>) -> Vec<String> {
    let tokens =
        SyntaxNode::new_root(pragma.green().clone()).descendants_with_tokens().filter_map(|it| it.into_token());
    tokens.filter(|token| token.kind() == SyntaxKind::Identifier).map(|token| token.text().to_owned()).collect()
}

/// Whether a part is an `--abbrev` or `--open` that gives `name` its meaning.
fn brings(part: Part<'_>, name: &str) -> bool {
    let keyword = ast::Pragma::cast(SyntaxNode::new_root(part.green().clone())).and_then(|pragma| pragma.keyword());
    match keyword.as_ref().map(|it| it.text()) {
        Some("--abbrev") => names_in(part).last().is_some_and(|own| own == name),
        Some("--open") => index(part).occurrences.last().is_some_and(|opened| {
            matches!(opened.target, Target::Module(module) if part.scope().lookup(Some(module), name).is_some())
        }),
        _ => false,
    }
}

/// A name of a declaration after `--not` that hides one which the `rest` of the file uses.
fn hidden_name<'a>(pragma: Part<'_>, parts: &[Part<'a>], rest: &[Part<'_>]) -> Option<&'a str> {
    let is_used = |id: DeclId| {
        rest.iter().any(|&part| index(part).occurrences.iter().any(|it| it.target == Target::Declaration(id)))
    };
    let mut members = parts.iter().flat_map(|part| &part.info().declared);
    let hiding = members.find(|member| match pragma.scope().lookup(None, &member.name) {
        Some(Definition::Declaration { id, .. }) => is_used(id),
        _ => false,
    });
    hiding.map(|member| member.name.as_str())
}
