//! The goal at the cursor for a person to read, with what each name in it stands for.

use beluga_checker::{HypothesisKind, Sequent};
use beluga_resolve::hir::{Fixity, LocalKind};
use beluga_resolve::{Definition, Names, Target};
use beluga_syntax::{SyntaxKind, TextSize, tokenize};

use super::names::{Indexed, NameKind, Place};
use super::style::Style;
use crate::db::Unit;
use crate::snapshot::{Analysis, Part};

/// A hypothesis or a declaration, by the name that a sequent has for it.
#[derive(Clone, PartialEq, Eq)]
#[non_exhaustive]
pub struct Mention {
    pub name: String,
    pub kind: NameKind,
    pub is_infix: bool,
    /// `name : type`.
    pub declaration: String,
    pub documentation: Option<String>,
    pub definition: Option<Place>,
}

fn texts(sequent: &mut Sequent) -> impl Iterator<Item = &mut String> {
    let hypotheses = sequent.hypotheses.iter_mut().flat_map(|it| std::iter::once(&mut it.ty).chain(&mut it.value));
    let inductions =
        sequent.inductions.iter_mut().flat_map(|it| it.premises.iter_mut().chain([&mut it.call, &mut it.conclusion]));
    hypotheses.chain(inductions).chain([&mut sequent.goal])
}

impl Analysis {
    /// It is the goal that [`Analysis::goal`] gives. A name in it that is not mentioned is bound within a type.
    pub fn sequent(&self, unit: Unit, offset: TextSize, show_implicit: bool) -> Option<(Sequent, Vec<Mention>)> {
        let (part, _, span) = self.goal_span(unit, offset)?;
        let mut sequent = part.inspection()?.sequent(&part.environment(), span, part.group(), show_implicit)?;
        let style = Style::of(self, unit);
        texts(&mut sequent).for_each(|text| *text = style.spell(text));

        let mut mentions = part.hypotheses(&sequent, span.start);
        for text in texts(&mut sequent) {
            part.add_declarations(text, &style, &mut mentions);
        }
        Some((sequent, mentions))
    }
}

impl Part<'_> {
    /// One that the author cannot name may still have been named by the signature.
    fn hypotheses(self, sequent: &Sequent, token: u32) -> Vec<Mention> {
        let own = Indexed::new(self);
        let visible = own.index.locals_at(token);
        let signature = self.info().declared.first().and_then(|it| self.analysis.declaring_part(self.project(), it.id));
        let signature = signature.map(Indexed::new);
        let binder = |name: &str| {
            let mut locals = visible.iter().map(|&local| Target::Local(local));
            own.definition(locals.find(|&local| own.local(local).is_some_and(|local| local.name == name))?)
        };
        let in_signature = |name: &str| {
            let signature = signature.as_ref()?;
            let local = signature.index.locals.iter().find(|it| it.name == name && it.kind != LocalKind::Lf)?;
            Some(Place { unit: signature.part.unit, range: signature.range(local.span.start) })
        };
        let mentions = sequent.hypotheses.iter().map(|hypothesis| Mention {
            name: hypothesis.name.to_string(),
            kind: match hypothesis.kind {
                HypothesisKind::Meta => NameKind::MetaVariable,
                HypothesisKind::Value => NameKind::Variable,
                HypothesisKind::Bound => NameKind::BoundVariable,
            },
            is_infix: false,
            declaration: format!("{} : {}", hypothesis.name, hypothesis.ty),
            documentation: None,
            definition: if hypothesis.accessible { binder(&hypothesis.name) } else { in_signature(&hypothesis.name) },
        });
        mentions.collect()
    }

    /// Adds the declarations that a printed text names, each with the modules that qualify it there.
    fn add_declarations(self, text: &str, style: &Style<'_>, mentions: &mut Vec<Mention>) {
        let (scope, mut qualifier) = (self.scope(), None);
        for token in tokenize(text).into_iter().filter(|token| token.kind != SyntaxKind::Dot) {
            let (module, start) = qualifier.take().unzip();
            let start = start.unwrap_or(token.range.start());
            let name = &text[start.into()..token.range.end().into()];
            if !token.kind.is_name() || mentions.iter().any(|known| known.name == name) {
                continue;
            }
            match scope.lookup(module, &text[token.range]) {
                Some(Definition::Module(module)) => qualifier = Some((module, start)),
                Some(Definition::Declaration { id, kind, fixity }) => mentions.push(Mention {
                    name: name.to_owned(),
                    kind: NameKind::of_declaration(kind),
                    is_infix: matches!(fixity, Some(Fixity::Infix { .. })),
                    declaration: self.describe(id).map_or_else(|| name.to_owned(), |printed| style.spell(&printed)),
                    documentation: self.documentation(id),
                    definition: self.analysis.location(self.project(), id).map(|(unit, range)| Place { unit, range }),
                }),
                None => {}
            }
        }
    }
}
