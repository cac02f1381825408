//! Declarations and pragmas.

use beluga_syntax::ast::{self, AstNode, Term};
use beluga_syntax::{SyntaxKind, SyntaxNode, TextSize};
use rustc_hash::FxHashMap;

use super::lf::Sort;
use super::lookup::{Meaning, Wanted};
use super::types::arrow;
use super::{Dialect, Lowerer};
use crate::diagnostic::Diagnostic;
use crate::hir::{
    DataFamily, Declared, Flavour, Lf, LfFamily, LfKind, Query, SchemaElement, Signature, Span, Type, TypeKind,
};
use crate::index::Target;
use crate::names::{ANONYMOUS, DeclKind, Definition};
use crate::scopes::{Member, PartInfo};

/// A family or a constructor: its syntax, its entry in the scopes and its name.
type Entry<'info, Node> = (Node, &'info Member, Declared);
type Group<'info> = Vec<(Entry<'info, ast::Family>, Vec<Entry<'info, ast::Constructor>>)>;

impl Lowerer<'_> {
    pub(super) fn signature(&mut self, root: SyntaxNode, info: &PartInfo) -> Option<Signature> {
        let span = self.span_of(root.text_range());
        if let (SyntaxKind::Name, Some(Definition::Module(module))) = (root.kind(), info.subject) {
            self.occurs(0, Target::Module(module), true);
        } else if let Some(node) = ast::Signature::cast(root.clone()) {
            let declared = self.declared(node.name(), info.declared.first()?, span);
            let mut annotation = self.generalized(span, |this| this.comp_type(node.annotation(), span));
            // Without its `=`, the type may have been cut short or have run on.
            let equals = node.token(SyntaxKind::Equals).map(|token| token.text_range().start());
            if self.damaged && equals.is_none_or(|equals| is_garbled(&root, equals)) {
                annotation.kind = TypeKind::Error;
            }
            let totality = self.totality(node.totality(), &declared);
            return Some(Signature::Function { declared, annotation, totality });
        }
        let first = info.declared.first();
        Some(match ast::Item::cast(root)? {
            ast::Item::Module(_) | ast::Item::FunctionGroup(_) => return None,
            ast::Item::Pragma(node) => {
                self.pragma(&node, info);
                return None;
            }
            ast::Item::LfGroup(node) => {
                let group = self.group(node.families(), info)?;
                Signature::LfFamilies(self.lf_families(group))
            }
            ast::Item::DataGroup(node) => {
                let group = self.group(node.families(), info)?;
                Signature::DataFamilies(self.data_families(group))
            }
            ast::Item::Constant(node) => self.old_style(&node, first?, span),
            ast::Item::Schema(node) => {
                let declared = self.declared(node.name(), first?, span);
                Signature::Schema(declared, node.elements().map(|element| self.schema_element(&element)).collect())
            }
            ast::Item::Typedef(node) => {
                let declared = self.declared(node.name(), first?, span);
                self.scoped(span, |this| {
                    let kind = this.telescope(node.kind(), span, Sort::Kind);
                    Signature::Typedef { declared, kind, definition: this.comp_type(node.definition(), span) }
                })
            }
            ast::Item::Value(node) => Signature::Value {
                declared: self.declared(node.name(), first?, span),
                annotation: node.annotation().map(|annotation| {
                    self.generalized(self.span(&annotation), |this| this.comp_type(Some(annotation), span))
                }),
                body: self.scrutinee(node.body(), span),
            },
            ast::Item::Query(node) => {
                let ((expected, tries), name) = (node.bounds(), node.name().map(|name| name.text().into()));
                let goal = self.pure_lf(node.goal(), span, Sort::Type);
                Signature::Query(Query { span, expected, tries, declarations: Vec::new(), name, goal })
            }
        })
    }

    fn declared(&mut self, name: Option<ast::Name>, member: &Member, around: Span) -> Declared {
        let span = match name {
            Some(name) => self.span(&name),
            None => self.missing(Span { start: around.start, end: around.end.min(around.start + 1) }),
        };
        if member.name != ANONYMOUS {
            self.occurs(span.start, Target::Declaration(member.id), true);
        }
        Declared { id: member.id, name: member.name.clone(), span }
    }

    fn pure_lf(&mut self, term: Option<Term>, around: Span, sort: Sort) -> Lf {
        self.dialect = Dialect::Pure;
        self.generalized(around, |this| this.lf(term, around, sort))
    }

    fn old_style(&mut self, node: &ast::Constant, member: &Member, span: Span) -> Signature {
        let declared = self.declared(node.name(), member, span);
        if member.kind == DeclKind::LfFamily {
            let kind = self.pure_lf(node.classifier(), span, Sort::Kind);
            return Signature::LfFamilies(vec![LfFamily { declared, kind, constructors: Vec::new() }]);
        }
        self.faulty |= member.kind == DeclKind::Unknown;
        let mut classifier = self.pure_lf(node.classifier(), span, Sort::Type);
        if self.is_misread(node) {
            classifier.kind = LfKind::Error;
        }
        Signature::LfConstant(declared, classifier)
    }

    /// Whether a constructor's type could not be read. Its uses must not be judged by what the parser made of it.
    fn is_misread(&self, node: &impl AstNode) -> bool {
        self.damaged && is_garbled(node.syntax(), node.range().end())
    }

    /// Pairs the families and constructors of a group with their ids, and reports repeated names.
    fn group<'info>(
        &mut self,
        families: impl Iterator<Item = ast::Family>,
        info: &'info PartInfo,
    ) -> Option<Group<'info>> {
        let mut members = info.declared.iter();
        let mut seen = FxHashMap::default();
        let mut next = |this: &mut Self, name, around| {
            let member = members.next()?;
            let declared = this.declared(name, member, around);
            if let Some(first) = seen.insert(&member.name, declared.span).filter(|_| member.name != ANONYMOUS) {
                let message = format!("`{}` is declared twice in this group", member.name);
                let diagnostic = Diagnostic::error(declared.span, "scope/duplicate-name", message);
                this.diagnostics.push(diagnostic.with_related(first, "it is also declared here"));
            }
            Some((member, declared))
        };
        let mut group = Vec::new();
        for family in families {
            let (member, declared) = next(self, family.name(), self.span(&family))?;
            let mut constructors = Vec::new();
            for constructor in family.constructors() {
                let (member, declared) = next(self, constructor.name(), self.span(&constructor))?;
                constructors.push((constructor, member, declared));
            }
            group.push(((family, member, declared), constructors));
        }
        Some(group)
    }

    /// Brings a member of the part's own group into scope.
    fn introduce(&mut self, member: &Member) {
        if member.name != ANONYMOUS {
            self.globals.insert(member.name.clone(), Some(member.definition()));
        }
    }

    /// Lowers the kinds of a group, each of which sees the families before it.
    fn kinds<Kind>(&mut self, group: &Group, lower: impl Fn(&mut Self, Option<Term>, Span) -> Kind) -> Vec<Kind> {
        let kinds = group.iter().map(|((family, member, declared), _)| {
            let span = family.kind().map_or(declared.span, |kind| self.span(&kind));
            let kind = lower(self, family.kind(), span);
            self.introduce(member);
            kind
        });
        kinds.collect()
    }

    /// A constant sees all the families of its group, and the constants before it.
    fn lf_families(&mut self, group: Group) -> Vec<LfFamily> {
        let kinds = self.kinds(&group, |this, kind, span| this.pure_lf(kind, span, Sort::Kind));
        let families = group.into_iter().zip(kinds).map(|(((_, _, declared), constructors), kind)| {
            let constructors = constructors.into_iter().map(|(node, member, declared)| {
                let mut classifier = self.pure_lf(node.classifier(), self.span(&node), Sort::Type);
                if self.is_misread(&node) {
                    classifier.kind = LfKind::Error;
                }
                self.introduce(member);
                (declared, classifier)
            });
            LfFamily { declared, kind, constructors: constructors.collect() }
        });
        families.collect()
    }

    fn data_families(&mut self, group: Group) -> Vec<DataFamily> {
        let kinds = self.kinds(&group, |this, kind, span| {
            this.generalized(span, |this| this.scoped(span, |this| this.telescope(kind, span, Sort::Kind)))
        });
        let families = group.into_iter().zip(kinds).map(|(((family, _, declared), members), kind)| {
            let flavour = match family.tokens().next().map(|keyword| keyword.kind()) {
                Some(SyntaxKind::CoinductiveKeyword) => Flavour::Coinductive,
                Some(SyntaxKind::StratifiedKeyword) => Flavour::Stratified,
                _ => Flavour::Inductive,
            };
            let members = members.into_iter().map(|(node, _, declared)| {
                let span = self.span(&node);
                let lower = |this: &mut Self| this.scoped(span, |this| this.member_type(&node, span, flavour));
                (declared, self.generalized(span, lower))
            });
            DataFamily { declared, flavour, kind, members: members.collect() }
        });
        families.collect()
    }

    fn member_type(&mut self, node: &ast::Constructor, span: Span, flavour: Flavour) -> Type {
        let mut classifier = self.telescope(node.classifier(), span, Sort::Type);
        if self.is_misread(node) {
            classifier.kind = TypeKind::Error;
        }
        if flavour == Flavour::Coinductive {
            observation(classifier, self.comp_type(node.result(), span))
        } else {
            classifier
        }
    }

    fn schema_element(&mut self, node: &ast::SchemaElement) -> SchemaElement {
        let span = self.span(node);
        self.dialect = Dialect::Schema;
        self.generalized(span, |this| {
            this.scoped(span, |this| SchemaElement::Element {
                some: this.typed_binders(node.some()),
                body: this.lf(node.body(), span, Sort::Type),
            })
        })
    }

    fn pragma(&mut self, node: &ast::Pragma, info: &PartInfo) {
        let (Some(keyword), Some(path)) = (node.keyword(), node.subject()) else { return };
        let wanted = match keyword.text() {
            "--open" | "--abbrev" => Wanted::Module,
            "--name" => Wanted::LfType,
            _ => Wanted::Operator,
        };
        if let Some(later) = info.subject {
            let mut reference = self.reference(&path);
            reference.meaning = Meaning::Global(later);
            self.require(&reference, wanted);
        } else {
            self.require_path(&path, wanted);
        }
        if let (Meaning::Global(Definition::Module(module)), Some(name)) =
            (self.reference(&path).meaning, node.names().next())
            && wanted == Wanted::Module
        {
            self.occurs(self.span(&name).start, Target::Module(module), false);
        }
    }
}

/// Whether the parser has skipped text of a node before an offset, or has had to close a bracket there.
fn is_garbled(node: &SyntaxNode, end: TextSize) -> bool {
    use SyntaxKind::*;
    let mut open = 0;
    for element in node.descendants_with_tokens().take_while(|element| element.text_range().start() < end) {
        match element.kind() {
            Error if !element.text_range().is_empty() => return true,
            LeftParen | HashParen | DollarParen | LeftBracket | HashBracket | DollarBracket | LeftBrace => open += 1,
            RightParen | RightBracket | RightBrace => open -= 1,
            _ => {}
        }
    }
    open != 0
}

/// `T :: U` as `T → U`, under the Pi binders of `T`.
fn observation(observed: Type, result: Type) -> Type {
    let span = observed.span.cover(result.span);
    match observed.kind {
        TypeKind::Pi { binder, implicit, domain, codomain } => {
            let codomain = Box::new(observation(*codomain, result));
            Type { span, kind: TypeKind::Pi { binder, implicit, domain, codomain } }
        }
        _ => arrow(observed, result),
    }
}
