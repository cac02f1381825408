//! Families, schemas, queries and totality annotations that Beluga refuses for their form or their names.

use beluga_checker::count_arguments;
use beluga_resolve::hir::{LocalKind, Span};
use beluga_resolve::{Definition, Target, Wanted};
use beluga_syntax::SyntaxKind::*;
use beluga_syntax::ast::{self, AstNode, Term};
use beluga_syntax::{SyntaxNode, TextRange};
use rustc_hash::{FxHashMap, FxHashSet};

use super::{Review, SYNTAX, index, starts_with, up_to};

impl Review<'_> {
    pub(super) fn declaration(&mut self, node: &SyntaxNode) {
        fn view<T: AstNode>(node: &SyntaxNode) -> impl Iterator<Item = T> + use<T> {
            T::cast(node.clone()).into_iter()
        }
        match node.kind() {
            SchemaElement => view(node).for_each(|element| self.schema_element(&element)),
            LfGroup | DataGroup => view(node).for_each(|group| self.families(&group)),
            Constructor => view(node).for_each(|constructor| self.observation(&constructor)),
            Query => view(node).for_each(|query| self.query(&query)),
            FunctionGroup => view(node).for_each(|group| self.group(&group)),
            Totality => view(node).for_each(|totality| self.totality(&totality)),
            _ => {}
        }
    }

    /// To Beluga, all the names that a group of families declares are in scope throughout it.
    fn families(&mut self, group: &ast::Item) {
        let Some(part) = self.part_of(group) else { return };
        let (index, map) = (index(part), part.map());
        let members: FxHashMap<_, _> =
            part.info().declared.iter().map(|member| (member.name.as_str(), member)).collect();
        for occurrence in &index.occurrences {
            let range = map.range(Span { start: occurrence.token, end: occurrence.token + 1 });
            let (Some(member), Some(expected)) =
                (members.get(&self.text[range]), index.expectation_at(occurrence.token))
            else {
                continue;
            };
            let own = Definition::Declaration { id: member.id, kind: member.kind, fixity: None };
            let is_hidden = match occurrence.target {
                Target::Local(local) => {
                    let is_free = index.locals[local.0 as usize].kind == LocalKind::Free;
                    is_free && occurrence.is_binder && expected.wanted == Wanted::LfTerm
                }
                Target::Declaration(id) => {
                    id != member.id && expected.module.is_none() && !expected.wanted.accepts(own)
                }
                Target::Module(_) => false,
            };
            if is_hidden {
                let message = format!(
                    "to Beluga this is the `{}` that the group declares, which is {}\nRename one of the two.",
                    member.name,
                    member.kind.describe()
                );
                self.warn(range, "portable/scope", message);
            }
        }
    }

    fn schema_element(&mut self, element: &ast::SchemaElement) {
        for name in element.some().filter_map(|binding| binding.name()).filter(|name| name.text() == "_") {
            let other = self.fresh_name("t");
            self.warn(name.range(), SYNTAX, "Beluga wants a name for each variable of `some`")
                .change(name.range(), other);
        }
        self.distinct(element.some(), "variables of `some`");
        let body = match element.body() {
            Some(Term::Block(block)) => {
                self.distinct(block.fields(), "fields of a block in a schema");
                block.sole()
            }
            body => body,
        };
        if let Some(body) =
            body.filter(|it| starts_with(it.syntax(), LeftParen) && !matches!(it, Term::Parenthesized(_)))
        {
            let message = "Beluga ends an element of a schema at its first closing parenthesis\nPut the whole type in parentheses.";
            self.warn(body.range(), SYNTAX, message).parenthesize(body.range());
        }
    }

    fn distinct(&mut self, bindings: impl Iterator<Item = ast::Binding>, what: &str) {
        let mut seen = FxHashSet::default();
        for name in bindings.filter_map(|binding| binding.name()) {
            if name.text() != "_" && !seen.insert(name.text().to_owned()) {
                self.warn(name.range(), "portable/name", format!("Beluga wants the {what} to have different names"));
            }
        }
    }

    fn observation(&mut self, observation: &ast::Constructor) {
        let (Some(Term::Pi(pi)), Some(_)) = (observation.classifier(), observation.result()) else { return };
        let body = |term: &Term| if let Term::Pi(inner) = term { inner.body() } else { None };
        let types: Vec<Term> = std::iter::successors(Some(Term::Pi(pi.clone())), body).collect();
        let Some((family, binders)) = types.split_last() else { return };
        let range = up_to(pi.range(), family.range());
        let message = "Beluga takes no binder before the family of an observation\nLeave the variables free.";
        let finding = self.warn(pi.binding().map_or(range, |binding| binding.range()), SYNTAX, message);
        if binders.iter().all(|binder| matches!(binder, Term::Pi(pi) if pi.is_implicit())) {
            finding.fix("Remove the binders", [(range, "")]);
        }
    }

    fn query(&mut self, query: &ast::Query) {
        let (None, Some(goal)) = (query.name(), query.goal()) else { return };
        let name = self.fresh_name("Derivation");
        let start = query.token(Colon).map_or(goal.range(), |colon| colon.text_range());
        let message = format!("Beluga wants a name for the derivation of a query\nWrite `{name} :` before the goal.");
        self.warn(goal.range(), SYNTAX, message)
            .fix("Name the derivation", [(up_to(start, goal.range()), format!("{name} : "))]);
    }

    fn group(&mut self, group: &ast::FunctionGroup) {
        let signatures = || group.functions().filter_map(|function| function.signature());
        if signatures().any(|signature| signature.totality().is_some()) {
            for name in signatures().filter(|signature| signature.totality().is_none()).filter_map(|it| it.name()) {
                let message = format!(
                    "Beluga wants a totality annotation on all the functions of a group or on none, and `{}` has none\n\
                     Give it a measure, or `/ trust /`.",
                    name.text()
                );
                self.warn(name.range(), "portable/measure", message);
            }
        }
    }

    fn totality(&mut self, totality: &ast::Totality) {
        if let Some(order) = totality.order().filter(|order| order.components().any(|it| it.token(LeftBrace).is_some()))
        {
            let tokens = order.syntax().descendants_with_tokens().filter_map(|element| element.into_token());
            let names = tokens.filter(|it| it.kind().is_name() || it.kind() == Integer).map(|it| it.text().to_owned());
            let flat = format!("{{{}}}", names.collect::<Vec<_>>().join(" "));
            self.warn(order.range(), SYNTAX, format!("Beluga takes no nested orders\nWrite `{flat}`."))
                .change(order.range(), flat);
        }
        let Some(call) = totality.call() else { return };
        for name in call.arguments().filter(|name| name.text().starts_with(['#', '$'])) {
            let plain = match &name.text()[1..] {
                rest if rest == "_" || !totality.syntax().to_string().contains(&format!(" {rest}")) => rest.to_owned(),
                rest => self.fresh_name(rest),
            };
            let tokens = totality.syntax().descendants_with_tokens().filter_map(|element| element.into_token());
            let edits = tokens.filter(|token| token.text() == name.text()).map(|it| (it.text_range(), plain.as_str()));
            let message = format!("in a measure, Beluga takes no name with `#` or `$`\nWrite `{plain}`.");
            self.warn(name.range(), SYNTAX, message).fix(format!("Rename to {plain}"), edits);
        }
        let Some(part) = self.part_of(totality).filter(|_| totality.order().is_none()) else { return };
        let counts =
            part.info().declared.first().and_then(|function| count_arguments(&part.environment(), function.id));
        if let Some(((count, _), keyword)) = counts.zip(totality.token(TotalKeyword))
            && call.arguments().count() > count
        {
            let message =
                format!("Beluga refuses this call, since the function has only {count} arguments\nLeave the call out.");
            let range = TextRange::new(keyword.text_range().end(), call.range().end());
            self.warn(call.range(), "portable/measure", message).fix("Remove the call", [(range, "")]);
        }
    }
}
