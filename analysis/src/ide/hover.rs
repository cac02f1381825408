//! All that is known of the name under the cursor.

use beluga_checker::Inferred;
use beluga_resolve::hir::Signature;
use beluga_resolve::{Hir, Target};
use beluga_syntax::ast::{self, AstNode};
use beluga_syntax::{SyntaxKind, SyntaxToken, TextRange, TextSize};

use super::names::Indexed;
use crate::db::Unit;
use crate::snapshot::{Analysis, Part};
use crate::status::Function;

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Hover {
    pub range: TextRange,
    /// `name : type`, and for a variable that is known to be something, `name = value` on a second line.
    pub declaration: String,
    /// The implicit arguments inferred at this use, by name.
    pub implicit: Vec<(String, String)>,
    /// The type with those arguments put in.
    pub instance: Option<String>,
    pub function: Option<Function>,
    /// Plain text.
    pub documentation: Option<String>,
}

impl Part<'_> {
    /// What reconstruction found out about the name at each token.
    pub(super) fn inferred(self, tokens: &[u32]) -> Vec<Option<Inferred>> {
        let is_pure =
            |root| matches!(root, &(Signature::LfFamilies(_) | Signature::LfConstant(..) | Signature::Query(_)));
        let pure = matches!(&self.lowered().hir, Hir::Signature(part) if is_pure(&part.root));
        let inspection = if tokens.is_empty() { None } else { self.inspection() };
        inspection.map_or_else(|| vec![None; tokens.len()], |found| found.inferred(&self.environment(), tokens, pure))
    }
}

impl Indexed<'_> {
    /// A name in the call of a measure has the type of the argument in its position.
    fn measure_argument(&self, local: Target) -> Option<Inferred> {
        let (part, binder) = (self.part, self.definition(local)?.range);
        let name = part.analysis.token_near(part.unit, binder.start(), |token| token.text_range() == binder)?;
        let call = name.parent_ancestors().find_map(ast::Call::cast)?;
        let position = call.arguments().position(|argument| argument.range() == binder)?;
        let ty = part.inspection()?.argument_type(&part.environment(), part.info().declared.first()?.id, position)?;
        Some(Inferred { ty, ..Inferred::default() })
    }
}

fn variable(name: &str, Inferred { ty, value, .. }: Inferred) -> String {
    value.into_iter().fold(format!("{name} : {ty}"), |typed, value| format!("{typed}\n{name} = {value}"))
}

/// A name, `_`, or the number of a field.
fn may_have_type(token: &SyntaxToken) -> bool {
    token.kind().is_name() || matches!(token.kind(), SyntaxKind::Underscore | SyntaxKind::Integer)
}

impl Analysis {
    pub fn hover(&self, unit: Unit, offset: TextSize) -> Option<Hover> {
        let name = self.token_near(unit, offset, may_have_type)?;
        let (range, project) = (name.text_range(), self.project(unit));
        let indexed = Indexed::new(self.part_at(unit, range.start())?);
        let (part, token) = (indexed.part, indexed.map.token_at(range.start())?);
        self.prepare(unit);
        let inferred = || part.inferred(&[token]).pop().flatten();
        let hover = |declaration| Hover { range, declaration, ..Hover::default() };
        Some(match indexed.index.occurrence_at(token).map(|occurrence| occurrence.target) {
            None => hover(variable(name.text(), inferred().filter(|found| found.implicit.is_empty())?)),
            Some(local @ Target::Local(_)) => {
                let found = inferred().or_else(|| indexed.measure_argument(local));
                hover(found.map_or_else(|| name.text().to_owned(), |found| variable(name.text(), found)))
            }
            Some(module @ Target::Module(_)) => {
                let place = indexed.definition(module)?;
                Hover {
                    documentation: beluga_resolve::documentation(&self.parse(place.unit).file(), place.range.start()),
                    ..hover(format!("module {}", self.spelling(place.unit, place.range)))
                }
            }
            Some(Target::Declaration(id)) => {
                let declaring = self.declaring_part(project, id)?;
                let used = inferred().filter(|found| !found.implicit.is_empty());
                let implicit = used.iter().flat_map(|found| &found.implicit);
                let declaration = match declaring.green().kind().into() {
                    SyntaxKind::Typedef => declaring.source().trim_end_matches(';').to_owned(),
                    _ => part.describe(id)?,
                };
                Hover {
                    implicit: implicit.map(|(name, value)| (name.to_string(), value.clone())).collect(),
                    instance: used.map(|found| found.ty),
                    function: self.function(declaring),
                    documentation: part.documentation(id),
                    ..hover(declaration)
                }
            }
        })
    }
}
