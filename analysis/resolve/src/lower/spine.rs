//! Turns flat applications into heads with arguments, by the fixities in scope. All levels share this.

use std::cmp::Ordering;

use beluga_syntax::NESTING_LIMIT;
use beluga_syntax::ast::{self, AstNode, Term};

use super::Lowerer;
use super::lookup::{Meaning, Wanted};
use crate::diagnostic::Diagnostic;
use crate::hir::{Associativity, Fixity, Span};
use crate::names::Definition;

/// A head with all its arguments. An observation is an argument of what it observes.
pub(super) struct Spine {
    /// Includes enclosing parentheses.
    pub span: Span,
    /// Neither an application nor in parentheses. `None` stands for an error that is already reported.
    pub head: Option<Term>,
    pub arguments: Vec<Spine>,
    height: usize,
}

impl Spine {
    fn leaf(span: Span, head: Option<Term>) -> Spine {
        Spine { span, head, arguments: Vec::new(), height: 0 }
    }

    fn apply(&mut self, argument: Spine) {
        self.span = self.span.cover(argument.span);
        self.height = self.height.max(argument.height + 1);
        self.arguments.push(argument);
    }
}

struct Operator {
    path: ast::Path,
    span: Span,
    fixity: Fixity,
}

impl Operator {
    /// A prefix operator groups to the right, and a postfix one to the left.
    fn binding(&self) -> (u32, Associativity) {
        match self.fixity {
            Fixity::Prefix { precedence } => (precedence, Associativity::Right),
            Fixity::Infix { precedence, associativity } => (precedence, associativity),
            Fixity::Postfix { precedence } => (precedence, Associativity::Left),
        }
    }

    fn error(&self, problem: &str) -> Diagnostic {
        let name = self.path.syntax();
        let message = format!("the operator `{name}` {problem}\nWrite `({name})` to use it as an ordinary name.");
        Diagnostic::error(self.span, "syntax/misplaced-operator", message)
    }

    fn clash(&self, earlier: &Operator) -> Diagnostic {
        let (first, second) = (earlier.path.syntax().to_string(), self.path.syntax().to_string());
        let problem = if first == second {
            format!("`{first}` associates neither left nor right")
        } else {
            format!("`{first}` and `{second}` have the same precedence and do not associate the same way")
        };
        Diagnostic::error(self.span, "syntax/ambiguous-operator", format!("{problem}\nAdd parentheses to group them."))
            .with_related(earlier.span, "the other operator")
    }
}

enum Piece {
    Operand(Spine),
    Operator(Operator),
}

/// The two stacks of the shunting-yard algorithm.
#[derive(Default)]
struct Yard {
    operands: Vec<Spine>,
    operators: Vec<Operator>,
    /// How high a tree may grow.
    room: usize,
}

fn too_deep(span: Span) -> Diagnostic {
    let message = format!("this is nested more than {NESTING_LIMIT} levels deep\nSplit it into smaller declarations.");
    Diagnostic::error(span, "limit/nesting", message)
}

impl Yard {
    fn reduce(&mut self, operator: Operator) -> Result<(), Diagnostic> {
        let arity = if matches!(operator.fixity, Fixity::Infix { .. }) { 2 } else { 1 };
        let mut spine = Spine::leaf(operator.span, Some(Term::Path(operator.path)));
        self.operands.drain(self.operands.len() - arity..).for_each(|operand| spine.apply(operand));
        if spine.height > self.room {
            return Err(too_deep(operator.span));
        }
        self.operands.push(spine);
        Ok(())
    }

    /// Takes an infix or postfix operator, once the operators that bind tighter have their operands.
    fn shift(&mut self, operator: Operator) -> Result<(), Diagnostic> {
        let (precedence, associativity) = operator.binding();
        while let Some(earlier) = self.operators.pop() {
            match (earlier.binding().0.cmp(&precedence), earlier.binding().1, associativity) {
                (Ordering::Greater, ..) | (Ordering::Equal, Associativity::Left, Associativity::Left) => {
                    self.reduce(earlier)?;
                }
                (Ordering::Less, ..) | (Ordering::Equal, Associativity::Right, Associativity::Right) => {
                    self.operators.push(earlier);
                    break;
                }
                _ => return Err(operator.clash(&earlier)),
            }
        }
        if matches!(operator.fixity, Fixity::Postfix { .. }) {
            return self.reduce(operator);
        }
        self.operators.push(operator);
        Ok(())
    }

    /// Leaves one operand.
    fn run(&mut self, pieces: &mut impl Iterator<Item = Piece>) -> Result<(), Diagnostic> {
        let mut has_operand = false;
        for piece in pieces {
            match piece {
                Piece::Operand(operand) => {
                    let span = operand.span;
                    self.operands.push(operand);
                    if std::mem::replace(&mut has_operand, true) {
                        let message = "nothing can be applied after a postfix operator without parentheses";
                        return Err(Diagnostic::error(span, "syntax/misplaced-operator", message));
                    }
                }
                Piece::Operator(operator) => match (operator.fixity, has_operand) {
                    (Fixity::Prefix { .. }, false) => self.operators.push(operator),
                    (Fixity::Prefix { .. }, true) => {
                        return Err(
                            operator.error("is prefix, so here it needs parentheses around it and its argument")
                        );
                    }
                    (_, false) => return Err(operator.error("has no left argument")),
                    (fixity, true) => {
                        has_operand = matches!(fixity, Fixity::Postfix { .. });
                        self.shift(operator)?;
                    }
                },
            }
        }
        while let Some(operator) = self.operators.pop() {
            if !has_operand {
                return Err(operator.error("has no right argument"));
            }
            self.reduce(operator)?;
        }
        Ok(())
    }
}

impl Lowerer<'_> {
    /// The spine of a term, which may be missing from the construct `around` it. Only names of `level` are operators.
    pub(super) fn spine(&mut self, term: Option<Term>, around: Span, level: Wanted) -> Spine {
        let Some(term) = term else { return Spine::leaf(self.missing(around), None) };
        let span = self.span(&term);
        match term {
            Term::Parenthesized(node) => Spine { span, ..self.spine(node.inner(), span, level) },
            Term::Application(node) => self.application(&node, span, level),
            Term::Observation(_) => {
                self.error(span, "syntax/wrong-sort", "an observation must follow the expression that it observes");
                Spine::leaf(span, None)
            }
            _ => Spine::leaf(span, Some(term)),
        }
    }

    fn application(&mut self, node: &ast::Application, span: Span, level: Wanted) -> Spine {
        let mut pieces = Vec::new();
        let mut atoms = node.atoms().peekable();
        while let Some(atom) = atoms.next() {
            if let Some(operator) = self.operator(&atom, level) {
                pieces.push(Piece::Operator(operator));
                continue;
            }
            let mut operand = self.spine(Some(atom), span, level);
            while let Some(observation) = atoms.next_if(|next| matches!(next, Term::Observation(_))) {
                operand.apply(Spine::leaf(self.span(&observation), Some(observation)));
            }
            match pieces.last_mut() {
                Some(Piece::Operand(function)) => function.apply(operand),
                _ => pieces.push(Piece::Operand(operand)),
            }
        }
        if let [Piece::Operand(operand)] = &mut pieces[..] {
            return std::mem::replace(operand, Spine::leaf(span, None));
        }
        let mut yard = Yard { room: NESTING_LIMIT.saturating_sub(self.depth), ..Yard::default() };
        let mut pieces = pieces.into_iter();
        let mut failed = Spine::leaf(span, None);
        match yard.run(&mut pieces) {
            Ok(()) => return yard.operands.pop().unwrap_or(failed),
            Err(error) if error.code == "limit/nesting" => {
                if !std::mem::replace(&mut self.too_deep, true) {
                    self.diagnostics.push(error);
                }
            }
            Err(error) => {
                self.diagnostics.push(error);
                // The operands may have errors of their own.
                yard.operands.into_iter().for_each(|operand| failed.apply(operand));
                for piece in pieces {
                    if let Piece::Operand(operand) = piece {
                        failed.apply(operand);
                    }
                }
            }
        }
        failed
    }

    fn operator(&mut self, atom: &Term, level: Wanted) -> Option<Operator> {
        let Term::Path(path) = atom else { return None };
        let reference = self.reference(path);
        let Meaning::Global(found @ Definition::Declaration { fixity: Some(fixity), .. }) = reference.meaning else {
            return None;
        };
        let fits = level.accepts(found) || (level == Wanted::LfType && Wanted::LfTerm.accepts(found));
        (fits && reference.rest.is_empty()).then(|| Operator { path: path.clone(), span: reference.span, fixity })
    }

    /// Lowers the arguments of a spine.
    pub(super) fn arguments<T>(
        &mut self,
        arguments: Vec<Spine>,
        mut lower: impl FnMut(&mut Self, Spine) -> T,
    ) -> Vec<T> {
        self.depth += 1;
        // Collecting would keep the larger allocation of the spines for as long as the part lives.
        let mut lowered = Vec::with_capacity(arguments.len());
        lowered.extend(arguments.into_iter().map(|argument| lower(self, argument)));
        self.depth -= 1;
        lowered
    }

    /// Reports the arguments of a head that can have none.
    pub(super) fn not_applicable(&mut self, head: &Term, arguments: &[Spine]) {
        if let (Some(first), Some(last)) = (arguments.first(), arguments.last()) {
            let message = format!("{} cannot be applied to arguments", describe(head));
            self.error(first.span.cover(last.span), "syntax/not-applicable", message);
        }
    }
}

/// A noun with its article.
pub(super) fn describe(term: &Term) -> String {
    let noun = match term {
        Term::Path(_) | Term::Wildcard(_) | Term::Universe(_) | Term::Shorthand(_) => {
            return format!("`{}`", term.syntax());
        }
        Term::Hole(_) => "a hole",
        Term::Parenthesized(_) => "parentheses",
        Term::Tuple(_) => "a tuple",
        Term::Application(_) => "an application",
        Term::Annotated(_) => "a type annotation",
        Term::Pi(node) if node.exists().is_some() => "an existential type",
        Term::Arrows(_) | Term::Pi(_) => "a function type",
        Term::Product(_) => "a tuple type",
        Term::Lambda(_) => "a lambda",
        Term::Block(_) => "a block",
        Term::Closure(_) => "a term with a substitution",
        Term::Projection(_) => "a projection",
        Term::Boxed(_) => "a box",
        Term::Observation(_) => "an observation",
        Term::Abstraction(_) | Term::Fun(_) => "a function",
        Term::Case(_) | Term::Let(_) | Term::Impossible(_) => "a match",
    };
    noun.to_owned()
}
