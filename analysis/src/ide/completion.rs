//! The names and keywords that can be written at the cursor, those that fit the goal first.

mod draft;
mod keywords;

use beluga_checker::{Candidate, Inspection, Rating};
use beluga_resolve::hir::{DeclId, Fixity, LocalKind, Name, Span};
use beluga_resolve::{DeclKind, Definition, Expectation, Hir, Index, Wanted};
use beluga_syntax::SyntaxKind::{self, *};
use beluga_syntax::{SyntaxToken, TextRange, TextSize};

use self::draft::{Draft, STAND_IN};
use super::names::NameKind;
use super::symbols::mismatch;
use crate::db::Unit;
use crate::snapshot::Analysis;

/// Printing types is what takes time, so only this many of the best are given.
const LIMIT: usize = 200;

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Completion {
    pub label: String,
    /// `None` for a keyword or a pragma.
    pub kind: Option<NameKind>,
    pub ty: Option<String>,
    pub documentation: Option<String>,
}

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Completions {
    /// The word that an item replaces.
    pub range: TextRange,
    /// Those that hold the letters typed so far, best first.
    pub items: Vec<Completion>,
    /// Whether they are members, fields or observations after a dot.
    pub are_members: bool,
}

/// A completion that has not been printed yet.
struct Offer {
    label: Name,
    kind: Option<NameKind>,
    declaration: Option<DeclId>,
    rating: Rating,
}

impl Offer {
    fn new(label: impl Into<Name>, kind: Option<NameKind>) -> Offer {
        Offer { label: label.into(), kind, declaration: None, rating: Rating::default() }
    }

    /// Variables come before declarations, and those before keywords and modules.
    fn distance(&self) -> u8 {
        match self.kind {
            Some(NameKind::Module) => 3,
            None => 2,
            Some(_) => u8::from(self.declaration.is_some()),
        }
    }
}

fn is_word(token: &SyntaxToken) -> bool {
    let kind = token.kind();
    kind.is_name() || kind.is_keyword() || matches!(kind, PragmaKeyword | Hash | Underscore) || token.text() == "$"
}

/// Whether a line break is likely to follow a token, so that Enter must not find a completion to accept.
fn ends_line(token: &SyntaxToken) -> bool {
    match token.kind() {
        OfKeyword | InKeyword => token.parent().is_some_and(|parent| matches!(parent.kind(), Case | Let)),
        kind => matches!(kind, Equals | ThickArrow | ForwardArrow | BackwardArrow | Slash | Semicolon),
    }
}

fn words(list: &'static str) -> impl Iterator<Item = Offer> {
    list.split_whitespace().map(|word| Offer::new(word, None))
}

impl Analysis {
    pub fn completions(&self, unit: Unit, offset: TextSize) -> Completions {
        let before = self.token_near(unit, offset, |token| token.text_range().start() < offset);
        let is_inside = |token: &SyntaxToken| offset < token.text_range().end();
        let range = match &before {
            Some(token) if ends_line(token) && !is_inside(token) => return Completions::default(),
            Some(token) if is_word(token) => token.text_range(),
            Some(token) if matches!(token.kind(), LineComment | Question | Integer) => return Completions::default(),
            Some(token) if token.kind() != Whitespace && is_inside(token) => return Completions::default(),
            _ => self.token_near(unit, offset, is_word).map_or(TextRange::empty(offset), |next| next.text_range()),
        };
        let typed = self.spelling(unit, TextRange::new(range.start(), offset));
        self.prepare(unit);
        let draft = Draft::new(self, unit, range).filter(|_| !typed.starts_with("--"));
        let (offers, are_members) = match &draft {
            Some(draft) => draft.offers(typed),
            None => (words(keywords::DECLARATIONS).chain(words(keywords::PRAGMAS)).collect(), false),
        };
        let mut ranked: Vec<_> =
            offers.into_iter().filter_map(|offer| Some((mismatch(typed, &offer.label)?, offer))).collect();
        // A name whose letters are only scattered through it is seldom meant, however well it fits.
        ranked.sort_by_key(|(mismatch, offer)| (*mismatch > 3, offer.rating.fit, *mismatch, offer.distance()));
        let item = |(_, offer): (u8, Offer)| {
            let declared = draft.as_ref().map(|draft| draft.part).zip(offer.declaration);
            let described = declared.and_then(|(part, id)| part.describe(id));
            let ty = described.and_then(|text| {
                Some(
                    text.split_once(" = ")
                        .filter(|_| offer.kind == Some(NameKind::Schema))
                        .or(text.split_once(" : "))?
                        .1
                        .to_owned(),
                )
            });
            Completion {
                label: offer.label.into(),
                kind: offer.kind,
                ty: offer.rating.ty.or(ty),
                documentation: declared.and_then(|(part, id)| part.documentation(id)),
            }
        };
        Completions { range, items: ranked.into_iter().take(LIMIT).map(item).collect(), are_members }
    }
}

impl Draft<'_> {
    /// What may stand here, and whether those are members.
    fn offers(&self, typed: &str) -> (Vec<Offer>, bool) {
        let index = beluga_resolve::index(&self.green, self.part.info(), &self.part.scope());
        let is_path = self.stand_in.parent().is_some_and(|parent| matches!(parent.kind(), Path | Observation));
        let is_member = is_path && self.stand_in.prev_sibling_or_token().is_some();
        let expectation = index.expectation_at(self.token).or_else(|| self.guess().filter(|_| is_path && !is_member));
        let mut offers: Vec<_> = words(keywords::within(self, expectation.map(|found| found.wanted))).collect();
        match expectation {
            Some(expectation) => offers.extend(self.names(&index, expectation, typed)),
            None if is_member => offers.extend(self.fields()),
            None => {}
        }
        (offers, is_member)
    }

    /// The resolver looks for no name at the end of a kind, or in a type that is too broken.
    fn guess(&self) -> Option<Expectation> {
        let wanted = self.stand_in.parent_ancestors().find_map(|node| match node.kind() {
            LfGroup | Constant | Schema | Boxed | Query => Some(Some(Wanted::LfType)),
            Totality | Body | Pragma => Some(None),
            DataGroup | Typedef | SyntaxKind::Signature => Some(Some(Wanted::Type)),
            _ => None,
        });
        Some(Expectation { wanted: wanted??, module: None, in_pattern: false })
    }

    fn inspection(&self) -> Option<Inspection> {
        let (part, environment) = (self.part, self.part.environment());
        match beluga_resolve::lower(&self.green, part.info(), &part.scope()).hir {
            Hir::Body(mut body) => {
                draft::keep_branches_around(&mut body.root, self.token);
                Inspection::of_body(&environment, part.info().declared.first()?.id, &body, part.options())
            }
            Hir::Signature(signature) => Inspection::of_signature(&environment, &signature, part.options()),
            Hir::None => None,
        }
    }

    fn fields(&self) -> Vec<Offer> {
        let block = self.inspection().zip(self.token.checked_sub(2));
        let fields = block.map(|(inspection, block)| inspection.fields(&self.part.environment(), block));
        let offer = |(name, ty)| Offer {
            rating: Rating { ty: Some(ty), ..Rating::default() },
            ..Offer::new(name, Some(NameKind::Field))
        };
        fields.unwrap_or_default().into_iter().map(offer).collect()
    }

    fn names(&self, index: &Index, Expectation { wanted, module, in_pattern }: Expectation, typed: &str) -> Vec<Offer> {
        let visible = if module.is_none() { index.locals_at(self.token) } else { Vec::new() };
        let locals: Vec<_> = visible.into_iter().map(|local| &index.locals[local.0 as usize]).collect();
        let mut rated = Vec::new();
        for local in locals.iter().filter(|local| wanted.accepts_local(local.kind) && !local.name.ends_with(STAND_IN)) {
            // A pattern would bind the name anew. That is the custom only for contexts.
            let is_rebound = in_pattern && local.kind != LocalKind::Lf && wanted != Wanted::Context;
            let is_substitution = local.name.starts_with('$');
            if !is_rebound
                && (is_substitution == (wanted == Wanted::Substitution) || is_substitution && wanted == Wanted::LfTerm)
            {
                let offer = Offer::new(local.name.clone(), Some(NameKind::of_local(local.kind)));
                rated.push((offer, Candidate::Local(local.name.clone(), local.span.start)));
            }
        }
        let mut offers = Vec::new();
        for (name, definition) in self.part.scope().names(module) {
            if mismatch(typed, &name).is_none() || locals.iter().any(|local| local.name == name) {
                continue;
            }
            match definition {
                Definition::Module(_) if matches!(wanted, Wanted::Context | Wanted::Substitution) => {}
                Definition::Module(_) => offers.push(Offer::new(name, Some(NameKind::Module))),
                Definition::Declaration { id, kind, fixity } => {
                    // After its left operand, an infix family stands where an argument would.
                    let is_operator = kind == DeclKind::LfFamily && matches!(fixity, Some(Fixity::Infix { .. }));
                    if wanted.accepts(definition) || is_operator && wanted == Wanted::LfTerm && self.is_argument() {
                        let offer = Offer::new(name, Some(NameKind::of_declaration(kind)));
                        rated.push((Offer { declaration: Some(id), ..offer }, Candidate::Declaration(id)));
                    }
                }
            }
        }
        let (mut named, candidates): (Vec<_>, Vec<_>) = rated.into_iter().unzip();
        if let Some(inspection) = self.inspection() {
            let parentheses = self.preceding().take_while(|&kind| kind == LeftParen).count() as u32;
            let qualifiers = self.stand_in.parent().map_or(0, |path| path.children_with_tokens().count() as u32 - 1);
            let place = Span { start: self.token.saturating_sub(parentheses.max(qualifiers)), end: self.token + 1 };
            let ratings = inspection.rate(&self.part.environment(), place, &candidates);
            named.iter_mut().zip(ratings).for_each(|(offer, rating)| offer.rating = rating);
        }
        named.retain(|offer| offer.rating.ty.is_none() || offer.rating.is_context == (wanted == Wanted::Context));
        offers.extend(named);
        offers
    }
}
