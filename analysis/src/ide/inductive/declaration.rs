//! The text of the family's declaration, and its place.

use beluga_checker::existentials::{Family, FamilyText, Shape, Witness};
use beluga_format::format_fragment;
use beluga_resolve::Target;
use beluga_resolve::hir::LocalKind;
use beluga_syntax::SyntaxKind::*;
use beluga_syntax::ast::{self, AstNode};
use beluga_syntax::{SyntaxNode, TextRange, TextSize, tokenize};

use super::emitter::is_comment;
use super::names::Names;
use super::survey::Class;
use super::uses::{bare, suffix};
use crate::ide::names::Indexed;
use crate::ide::style::Style;
use crate::panics::isolate;
use crate::snapshot::Part;

pub(super) struct Declaration<'a> {
    /// The first part that has the type.
    pub before: Part<'a>,
    pub edit: (TextRange, String),
    /// The member whose own text, comments included, the constructor has.
    pub moved: Option<Witness>,
}

impl<'a> Declaration<'a> {
    /// `family` is that of the member `model`, whose text is used if `may_quote`.
    pub fn new(
        class: &Class<'a>,
        (model, family): (Witness, &Family),
        shape: &Shape,
        names: &Names,
        may_quote: bool,
    ) -> Option<Declaration<'a>> {
        let first = *class.members.first()?;
        let before = class.survey.part(first);
        let text = isolate(|| family.text(&before.environment(), shape)).ok()??;
        let (pi, position) = class.survey.written(model)?;
        let is_quotable = may_quote && means_the_same(class.survey.part(model), (&pi, position), before, &text);
        let quoted = is_quotable.then(|| quoted(&pi, position, shape)).flatten();
        let moved = quoted.is_some().then_some(model);
        let arguments = quoted.unwrap_or_else(|| format!("{} {}", text.witnesses.join(" "), text.premises.join(" → ")));
        let words = text.binders.iter().map(String::as_str).chain([arguments.trim_start(), "→", &names.family]);
        let ty = words.chain(text.indices.iter().map(String::as_str)).collect::<Vec<_>>().join(" ");

        let style = Style::of(before.analysis, before.unit);
        let item = class.survey.written(first)?.0.syntax().ancestors().find_map(ast::Item::cast)?;
        let new_line = [style.line_end, style.indentation(item.range().start())].concat();
        let own = format!("inductive {} : {} ={new_line}| {} : {ty}", names.family, text.kind, names.constructor);
        let (source, settings) = (before.analysis.text(before.unit).as_str(), before.analysis.format.get());
        let (offset, own) = if before.info().declared.iter().any(|member| family.mentions(member.id)) {
            let end = item.token(Semicolon)?.text_range().start();
            (end, if style.starts_line(end) { format!("and {own}{new_line}") } else { format!("{new_line}and {own}") })
        } else {
            let start = start_of(item.syntax(), before, &style);
            let earlier = &source[..start.into()];
            let lines = earlier[earlier.trim_end().len()..].matches(style.line_end).count();
            let is_crowded = lines == 1 && style.indentation(start).is_empty();
            (start, format!("{}{own};{}{new_line}", if is_crowded { style.line_end } else { "" }, style.line_end))
        };
        let place = TextRange::empty(offset);
        Some(Declaration { before, edit: (place, format_fragment(source, place, &style.spell(&own), settings)), moved })
    }
}

/// Where an item starts, with the comments and pragmas that belong to it.
fn start_of(item: &SyntaxNode, part: Part<'_>, style: &Style<'_>) -> TextSize {
    let (mut start, mut is_adjacent) = (item.text_range().start(), true);
    let belongs = |pragma: ast::Pragma| match pragma.keyword().as_ref().map(|keyword| keyword.text()) {
        Some("--not") => true,
        Some("--infix" | "--prefix") => pragma.subject().is_some_and(|subject| {
            part.info().declared.iter().any(|member| subject.simple() == Some(member.name.as_str()))
        }),
        _ => false,
    };
    for element in std::iter::successors(item.prev_sibling_or_token(), |element| element.prev_sibling_or_token()) {
        let own = element.text_range().start();
        match element.kind() {
            Whitespace => is_adjacent &= element.to_string().matches(style.line_end).count() < 2,
            DocComment => start = own,
            LineComment | BlockComment
                if is_adjacent && style.before(own).trim_start_matches('\u{feff}').trim().is_empty() =>
            {
                start = own
            }
            LineComment | BlockComment => {}
            _ if element.as_node().cloned().and_then(ast::Pragma::cast).is_some_and(belongs) => {
                (start, is_adjacent) = (own, true);
            }
            _ => break,
        }
    }
    start
}

/// Whether the text of a type in `part` says the same in a constructor that comes `before` another part.
fn means_the_same(part: Part<'_>, (pi, position): (&ast::Pi, usize), before: Part<'_>, text: &FamilyText) -> bool {
    let (Some(names), Some(range)) = (&text.names, suffix(pi, position)) else { return false };
    let indexed = Indexed::new(part);
    let mut within = indexed.index.occurrences.iter().filter(|it| range.contains_range(indexed.range(it.token)));
    let is_wildcard = |node: SyntaxNode| node.kind() == Wildcard && range.contains_range(node.text_range());
    !pi.syntax().descendants().any(is_wildcard)
        && within.all(|occurrence| match (occurrence.target, indexed.local(occurrence.target)) {
            (_, Some(local)) => {
                let is_own = local.kind != LocalKind::Free && range.contains_range(indexed.range(local.span.start));
                is_own || names.contains(&local.name)
            }
            (Target::Declaration(id), _) => {
                let scopes = part.analysis.scopes(part.project());
                let declared = scopes.declaration(id).and_then(|info| scopes.location(info.part));
                declared <= scopes.location(before.id())
                    && part.scope().shortest_name(id) == before.scope().shortest_name(id)
            }
            _ => true,
        })
}

/// The constructor's arguments in the author's words, with the comments and line breaks between them.
/// It is `None` if an abbreviation hides some.
fn quoted(whole: &ast::Pi, position: usize, shape: &Shape) -> Option<String> {
    let (mut pi, mut binders) = (whole.clone(), whole.binders().split_off(position));
    let mut arguments: Vec<(TextRange, String)> = Vec::new();
    for &is_explicit in &shape.explicit {
        if binders.is_empty() {
            pi = ast::Pi::cast(bare(pi.body()?.syntax())).filter(|inner| inner.exists().is_some())?;
            binders = pi.binders();
        }
        let binding = binders.drain(..1).next()?.0.syntax().clone();
        let text = if is_explicit { format!("{{{binding}}}") } else { format!("({binding})") };
        arguments.push((binding.text_range(), text));
    }
    let (source, offset) = (whole.syntax().to_string(), whole.range().start());
    let premise = |ty: ast::Term| match ty.syntax() {
        ty if matches!(ty.kind(), Arrows | Pi) => (ty.text_range(), format!("({ty})")),
        ty => (ty.text_range(), ty.to_string()),
    };
    if !binders.is_empty() {
        let rest = suffix(&pi, pi.binders().len() - binders.len())?;
        arguments.push((rest, format!("({} {})", pi.exists()?, &source[rest - offset])));
    } else if shape.premises > 1 {
        let factors: Vec<_> = ast::Product::cast(bare(pi.body()?.syntax()))?.factors().map(premise).collect();
        arguments.extend(factors);
    } else {
        arguments.push(premise(pi.body()?));
    }
    let (mut text, mut copied) = (String::new(), suffix(whole, position)?.start());
    for (range, argument) in arguments {
        text += &separator(&source[TextRange::new(copied, range.start()) - offset]);
        text += &argument;
        copied = range.end();
    }
    let last = &source[TextRange::new(copied, whole.range().end()) - offset];
    Some(if tokenize(last).iter().any(|token| is_comment(token.kind)) { text + &separator(last) } else { text })
}

/// What comes between two arguments, for the text between two binders or factors.
fn separator(between: &str) -> String {
    let piece = |token: beluga_syntax::Token| match token.kind {
        Star => " → ",
        kind if kind.is_trivia() => &between[token.range],
        _ => " ",
    };
    " ".to_owned() + &tokenize(between).into_iter().map(piece).collect::<String>()
}
