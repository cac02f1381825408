//! Operators side by side. Beluga parses by levels of precedence, so a loose operator cannot stand next to a tight one.

use beluga_resolve::hir::{Associativity, Fixity};
use beluga_resolve::{Definition, Names, Target};
use beluga_syntax::TextRange;
use beluga_syntax::ast::{self, AstNode, Term};

use super::level::{Level, level};
use super::{Review, SYNTAX, index};
use crate::forms::without_parentheses;
use crate::snapshot::Part;

/// A prefix operator groups to the right, and a postfix one to the left.
fn binding(fixity: Fixity) -> (u32, Associativity) {
    match fixity {
        Fixity::Prefix { precedence } => (precedence, Associativity::Right),
        Fixity::Infix { precedence, associativity } => (precedence, associativity),
        Fixity::Postfix { precedence } => (precedence, Associativity::Left),
    }
}

/// Whether `inner` can head the operand on that `side` of `outer`.
fn nests(outer: Fixity, side: Associativity, inner: Fixity) -> bool {
    let ((outer, associativity), (inner, _)) = (binding(outer), binding(inner));
    inner > outer || inner == outer && associativity == side
}

/// The fixity of the declaration that a name stands for, unless a variable hides that.
fn fixity(part: Part<'_>, atom: &Term) -> Option<Fixity> {
    let Term::Path(path) = atom else { return None };
    let own = part.info().declared.iter().find(|member| Some(member.name.as_str()) == path.simple());
    if let Some(fixity) = own.and_then(|member| member.fixity) {
        return Some(fixity);
    }
    let (scope, mut module, mut segments) = (part.scope(), None, path.segments());
    loop {
        match scope.lookup(module, segments.next()?.text())? {
            Definition::Module(inner) => module = Some(inner),
            Definition::Declaration { fixity, .. } => return fixity.filter(|_| segments.next().is_none()),
        }
    }
}

fn is_variable(part: Part<'_>, atom: &Term) -> bool {
    let occurrence = part.map().token_at(atom.range().start()).and_then(|token| index(part).occurrence_at(token));
    occurrence.is_some_and(|occurrence| matches!(occurrence.target, Target::Local(_)))
}

impl Review<'_> {
    pub(super) fn operators(&mut self, application: &ast::Application) {
        let Some(part) = self.part_of(application) else { return };
        let atoms: Vec<(Term, Option<Fixity>)> =
            application.atoms().map(|atom| (atom.clone(), fixity(part, &atom))).collect();
        for (position, pair) in atoms.windows(2).enumerate() {
            let (loose, range) = match pair {
                [
                    (_, Some(outer @ (Fixity::Infix { .. } | Fixity::Prefix { .. }))),
                    (atom, Some(own @ Fixity::Prefix { .. })),
                ] if !nests(*outer, Associativity::Right, *own) => {
                    let is_taken = |(_, next): &&(Term, Option<Fixity>)| {
                        next.is_none_or(|next| {
                            matches!(next, Fixity::Prefix { .. }) || nests(*own, Associativity::Right, next)
                        })
                    };
                    let operand = atoms[position + 2..].iter().take_while(is_taken);
                    (atom, operand.fold(atom.range(), |range, (last, _)| range.cover(last.range())))
                }
                [
                    (atom, Some(own @ Fixity::Postfix { .. })),
                    (_, Some(outer @ (Fixity::Infix { .. } | Fixity::Postfix { .. }))),
                ] if !nests(*outer, Associativity::Left, *own) => {
                    let is_taken = |(_, earlier): &&(Term, Option<Fixity>)| {
                        earlier.is_none_or(|it| {
                            matches!(it, Fixity::Postfix { .. }) || nests(*own, Associativity::Left, it)
                        })
                    };
                    let operand = atoms[..position].iter().rev().take_while(is_taken);
                    (atom, operand.fold(atom.range(), |range, (first, _)| range.cover(first.range())))
                }
                [(head, None), (argument, None)] if position == 0 || atoms[position - 1].1.is_some() => {
                    self.applied(head, argument);
                    continue;
                }
                _ => continue,
            };
            if pair.iter().all(|(atom, _)| !is_variable(part, atom)) {
                let message = format!(
                    "Beluga refuses `{}` next to an operator that binds at least as tightly\nPut it in parentheses with its argument.",
                    loose.syntax()
                );
                self.warn(loose.range(), "portable/operator", message).parenthesize(range);
            }
        }
    }

    /// The head of an application, and its first argument.
    fn applied(&mut self, head: &Term, argument: &Term) {
        let bare = without_parentheses(Some(head.clone()));
        if matches!(bare, Some(Term::Hole(_)))
            && !matches!(argument, Term::Observation(_))
            && level(head.syntax()) == Level::Expression
        {
            self.synthesized(bare);
        } else if let Some(Term::Application(applied)) = bare
            && level(head.syntax()) == Level::Pattern
        {
            let (outer, inner) = (head.range(), applied.range());
            let edits = [TextRange::new(outer.start(), inner.start()), TextRange::new(inner.end(), outer.end())];
            let message = "in a pattern, Beluga wants all the arguments of a constructor side by side\nLeave out these parentheses.";
            self.warn(outer, SYNTAX, message).fix("Remove the parentheses", edits.map(|range| (range, "")));
        }
    }
}
