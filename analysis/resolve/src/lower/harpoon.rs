//! Harpoon proof scripts.

use beluga_syntax::SyntaxKind;
use beluga_syntax::ast::{self, AstNode};

use super::Lowerer;
use super::lookup::Wanted;
use crate::hir::{Boxity, CaseLabel, Hypothetical, LocalKind, Proof, ProofKind, Span};

impl Lowerer<'_> {
    pub(super) fn proof(&mut self, node: Option<ast::Proof>, around: Span) -> Proof {
        let Some(node) = node else { return Proof { span: self.missing(around), kind: ProofKind::Error } };
        let span = self.span(&node);
        let keyword = Span { start: span.start, end: span.start + 1 };
        let kind = match node {
            ast::Proof::Hole(hole) => ProofKind::Hole(hole.name().map(Into::into)),
            ast::Proof::Intros(node) => ProofKind::Intros(Box::new(self.hypothetical(node.hypothetical(), span))),
            ast::Proof::Solve(node) => ProofKind::Solve(self.expression(node.expression(), span)),
            ast::Proof::Split(node) => {
                let scrutinee = self.expression(node.scrutinee(), keyword);
                let cases = node.cases().map(|case| {
                    let whole = self.span(&case);
                    let at = case.label().map_or(whole, |label| self.span(&label));
                    let label = case.label().and_then(|label| self.label(&label)).unwrap_or(CaseLabel::Error);
                    (at, label, self.hypothetical(case.hypothetical(), whole))
                });
                ProofKind::Split { header: keyword.cover(scrutinee.span), cases: cases.collect(), scrutinee }
            }
            ast::Proof::Suffices(node) => {
                let lemma = self.expression(node.lemma(), span);
                let premises = node.premises().map(|premise| {
                    let span = self.span(&premise);
                    (self.comp_type(premise.goal(), span), self.proof(premise.proof(), span))
                });
                ProofKind::Suffices { lemma, premises: premises.collect() }
            }
            ast::Proof::Command(node) => self.scoped(span, |this| this.command(&node, span)),
        };
        Proof { span, kind }
    }

    fn command(&mut self, node: &ast::Command, span: Span) -> ProofKind {
        let boxity = node.tokens().find_map(|word| match word.text() {
            "unbox" | "unboxed" => Some(Boxity::Unboxed),
            "strengthen" | "strengthened" => Some(Boxity::Strengthened),
            _ => None,
        });
        let kind = if boxity.is_some() { LocalKind::Meta } else { LocalKind::Value };
        let value = self.expression(node.value(), span);
        let binder = self.bind(node.binder(), kind, node.binder().map_or(span, |name| self.span(&name)));
        let rest = Box::new(self.proof(node.rest(), span));
        ProofKind::Bind { value, binder, boxity: boxity.unwrap_or(Boxity::Boxed), rest }
    }

    fn label(&mut self, node: &ast::Label) -> Option<CaseLabel> {
        if let Some(path) = node.constant() {
            return self.require_path(&path, Wanted::Label).map(CaseLabel::Constant);
        }
        let (mut element, mut projection, mut after_dot) = (None, None, false);
        for token in node.tokens() {
            after_dot |= token.kind() == SyntaxKind::Dot;
            if token.kind() == SyntaxKind::Integer {
                let number = self.position(&token)?;
                *(if after_dot { &mut projection } else { &mut element }) = Some(number);
            }
        }
        match node.tokens().next()?.text() {
            "empty" => Some(CaseLabel::EmptyContext),
            "head" => Some(CaseLabel::HeadVariable),
            "extended" => element.map(CaseLabel::ExtendedBy),
            _ => Some(CaseLabel::Parameter { element, projection }),
        }
    }

    fn hypothetical(&mut self, node: Option<ast::Hypothetical>, around: Span) -> Hypothetical {
        let Some(node) = node else {
            let proof = self.proof(None, around);
            return Hypothetical { span: proof.span, meta_context: Vec::new(), context: Vec::new(), proof };
        };
        let (span, first) = (self.span(&node), self.next_local());
        let outer = std::mem::replace(&mut self.first_visible, first);
        if let Some(index) = &mut self.index {
            index.barriers.push(span);
        }
        let hypothetical = self.scoped(span, |this| {
            let declarations = node.meta_context().into_iter().flat_map(|context| context.bindings());
            let meta_context = declarations.map(|binding| this.meta_binder(Some(binding), span)).collect();
            let context = node.context().into_iter().flat_map(|context| context.bindings()).map(|binding| {
                let span = this.span(&binding);
                let annotation = this.comp_type(binding.annotation(), span);
                (this.bind(binding.name(), LocalKind::Value, span), annotation)
            });
            Hypothetical { span, meta_context, context: context.collect(), proof: this.proof(node.proof(), span) }
        });
        self.first_visible = outer;
        hypothetical
    }
}
