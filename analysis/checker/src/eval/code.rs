//! Expressions as the machine runs them: shared, and free of the store that they were elaborated in.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::regroup::{Occurrences, belongs};
use super::value::Value;
use crate::core::{
    self, Argument, Copattern, DeclId, Elimination, Erroneous, Expr, ExprKind, Flavour, Globals, Mappable, MetaType,
    Object, Parameter, Span, Telescope, Type, ValueId, Var, tick,
};
use crate::unify::{Mode, Unifier};

/// The body of a function or of a top-level value.
pub struct Program(pub(super) Arc<Code>);

pub(super) enum Code {
    Variable(ValueId),
    Constant(DeclId),
    Fn(ValueId, Arc<Code>),
    Mlam(Var, Arc<Code>),
    Fun(Arc<Match>),
    Case(Arc<Code>, Arc<Match>),
    Box(Template),
    Tuple(Arc<[Arc<Code>]>),
    Apply(Arc<Code>, Arc<[Operand]>),
    /// A hole in the body of this declaration.
    Hole(DeclId),
}

pub(super) enum Operand {
    Value(Arc<Code>),
    Meta(Template),
    /// A context that may need regrouping for this other schema, and where the rest of the function's type mentions it.
    Regrouped(Template, DeclId, Arc<Occurrences>),
    Observe(DeclId, Vec<Template>),
}

/// A meta-object over the variables in scope, in the body of `owner`. Any other variable in it is a hole.
pub(super) struct Template {
    pub object: Object,
    pub owner: DeclId,
}

/// The clauses of a `fun` of type `ty`. A `case` is a `fun` of one argument.
pub(super) struct Match {
    pub owner: DeclId,
    pub span: Span,
    pub ty: Type,
    pub clauses: Vec<Clause>,
}

impl Match {
    /// Whether what is left of the type after `uses` is a function or codata.
    pub fn can_wait(&self, globals: &Globals<'_>, uses: &[Value]) -> bool {
        let rest = uses.iter().try_fold(&self.ty, |ty, next| match (ty, next) {
            (Type::Arrow(_, rest) | Type::Pi(_, rest), _) => Some(&**rest),
            (_, Value::Applied(observation, objects)) => {
                (0..=objects.len()).try_fold(globals.type_of(*observation)?, |ty, _| {
                    if let Type::Arrow(_, rest) | Type::Pi(_, rest) = ty { Some(&**rest) } else { None }
                })
            }
            _ => None,
        });
        match rest {
            Some(Type::Data(family, _)) => globals.flavour(*family) == Some(Flavour::Coinductive),
            _ => matches!(rest, Some(Type::Arrow(..) | Type::Pi(..))),
        }
    }
}

pub(super) struct Clause {
    /// Each comes after those in its type.
    pub variables: Vec<(Var, MetaType)>,
    pub refinement: Vec<(Var, Pattern)>,
    pub copatterns: Vec<Pattern>,
    pub body: Arc<Code>,
}

pub(super) enum Pattern {
    Variable(ValueId),
    Wildcard,
    /// A meta-object, boxed or not. A substitution has its type, since it cannot be compared without its domain.
    Object(Object, Option<MetaType>),
    /// A constructor, or among copatterns an observation.
    Applied(DeclId, Vec<Pattern>),
    Tuple(Vec<Pattern>),
}

impl Program {
    pub(super) fn new(unifier: &Unifier<'_>, owner: DeclId, body: &Expr) -> Program {
        let unifier = Unifier::new(unifier.globals, unifier.store.clone(), Mode::Match);
        Program(Compiler { unifier, owner, done: FxHashMap::default() }.expr(body))
    }
}

struct Compiler<'a> {
    unifier: Unifier<'a>,
    owner: DeclId,
    done: FxHashMap<Var, Object>,
}

impl<'a> Compiler<'a> {
    fn normalize<T: Mappable>(&mut self, subject: &T) -> T {
        self.unifier.store.normalize_with(subject, &mut self.done)
    }

    fn type_of(&mut self, variable: Var) -> MetaType {
        self.unifier.store.normalize_with(&self.unifier.store[variable].ty, &mut self.done)
    }

    fn template(&mut self, object: &Object) -> Template {
        Template { object: self.normalize(object), owner: self.owner }
    }

    fn expr(&mut self, expr: &Expr) -> Arc<Code> {
        tick();
        Arc::new(match &expr.kind {
            ExprKind::Variable(value) => Code::Variable(*value),
            ExprKind::Constant(constant) => Code::Constant(*constant),
            ExprKind::Fn(value, body) => Code::Fn(*value, self.expr(body)),
            ExprKind::Mlam(variable, body) => Code::Mlam(*variable, self.expr(body)),
            ExprKind::Fun(clauses, ty) => Code::Fun(self.clauses(expr.span, ty, clauses)),
            ExprKind::Case(case) => {
                let ty = Type::arrow(case.ty.clone(), Type::Sort);
                Code::Case(self.expr(&case.scrutinee), self.clauses(case.header, &ty, &case.clauses))
            }
            ExprKind::Box(object, _) => Code::Box(self.template(object)),
            ExprKind::Tuple(components) => Code::Tuple(components.iter().map(|inner| self.expr(inner)).collect()),
            ExprKind::Apply(head, eliminations) => {
                let operands = eliminations.iter().zip(self.function_types(head));
                Code::Apply(self.expr(head), operands.map(|(next, ty)| self.operand(next, ty)).collect())
            }
            ExprKind::Annotated(inner, _) => return self.expr(inner),
            ExprKind::Hole | ExprKind::Error => Code::Hole(self.owner),
        })
    }

    /// The declared type that is left of a constant after each number of arguments.
    fn function_types(&self, head: &Expr) -> impl Iterator<Item = Option<&'a Type>> + use<'a> {
        let declared =
            if let ExprKind::Constant(id) = head.bare().kind { self.unifier.globals.type_of(id) } else { None };
        std::iter::successors(Some(declared), |rest| match rest {
            Some(Type::Arrow(_, codomain) | Type::Pi(_, codomain)) => Some(Some(&**codomain)),
            _ => Some(None),
        })
    }

    fn operand(&mut self, elimination: &Elimination, function: Option<&Type>) -> Operand {
        if let (Elimination::Meta(object @ Object::Ctx(context)), Some(Type::Pi(binder, rest))) =
            (elimination, function)
            && let MetaType::Context(Some(schema)) = binder.domain
            && !belongs(&mut self.unifier, context, schema)
        {
            return Operand::Regrouped(self.template(object), schema, Occurrences::of(rest, 0));
        }
        match elimination {
            Elimination::Value(argument) => Operand::Value(self.expr(argument)),
            Elimination::Meta(object) => Operand::Meta(self.template(object)),
            Elimination::Observe(observation, objects) => {
                Operand::Observe(*observation, objects.iter().map(|object| self.template(object)).collect())
            }
        }
    }

    fn clauses(&mut self, span: Span, ty: &Type, clauses: &[core::Clause]) -> Arc<Match> {
        let ty = self.normalize(ty);
        let clauses = clauses.iter().map(|clause| self.clause(clause, &ty)).collect();
        Arc::new(Match { owner: self.owner, span, ty, clauses })
    }

    fn clause(&mut self, clause: &core::Clause, ty: &Type) -> Clause {
        let mut telescope = Telescope::new(ty.clone());
        let copatterns = clause.copatterns.iter().map(|copattern| match copattern {
            Copattern::Argument(argument) => self.argument(argument, &mut telescope),
            Copattern::Observe(observation, objects) => {
                let arguments: Vec<_> = objects.iter().cloned().map(Argument::Meta).collect();
                let pattern;
                (pattern, telescope) = self.applied(*observation, &arguments);
                telescope.skip();
                pattern
            }
        });
        Clause {
            copatterns: copatterns.collect(),
            variables: clause.variables.iter().map(|&own| (own, self.type_of(own))).collect(),
            refinement: (clause.refinement.iter())
                .map(|(refined, object)| (*refined, self.object(object, &self.unifier.store[*refined].ty.clone())))
                .collect(),
            body: self.expr(&clause.body),
        }
    }

    fn applied(&mut self, head: DeclId, arguments: &[Argument]) -> (Pattern, Telescope) {
        let mut telescope = Telescope::new(self.unifier.globals.type_of(head).cloned().unwrap_or(Type::Error));
        let arguments = arguments.iter().map(|argument| self.argument(argument, &mut telescope)).collect();
        (Pattern::Applied(head, arguments), telescope)
    }

    fn argument(&mut self, argument: &Argument, telescope: &mut Telescope) -> Pattern {
        match (argument, telescope.parameter()) {
            (Argument::Meta(object), Some(Parameter::Meta(_, ty))) => {
                telescope.supply(object.clone());
                self.object(object, &ty)
            }
            (Argument::Value(pattern), Some(Parameter::Value(ty))) => {
                telescope.skip();
                self.pattern(pattern, &ty)
            }
            (Argument::Meta(object), _) => self.object(object, &MetaType::error()),
            (Argument::Value(pattern), _) => self.pattern(pattern, &Type::Error),
        }
    }

    fn object(&mut self, object: &Object, ty: &MetaType) -> Pattern {
        Pattern::Object(self.normalize(object), matches!(object, Object::Sub(_)).then(|| self.normalize(ty)))
    }

    /// The type is `Error` only where a hole leaves it unknown.
    fn pattern(&mut self, pattern: &core::Pattern, ty: &Type) -> Pattern {
        tick();
        match (pattern, ty) {
            (core::Pattern::Variable(value), _) => Pattern::Variable(*value),
            (core::Pattern::Wildcard, _) => Pattern::Wildcard,
            (core::Pattern::Box(object), Type::Box(boxed)) => self.object(object, boxed),
            (core::Pattern::Box(object), _) => self.object(object, &MetaType::error()),
            (core::Pattern::Constructor(constructor, arguments), _) => self.applied(*constructor, arguments).0,
            (core::Pattern::Tuple(components), _) => {
                let types = ty.components(components.first().and_then(core::Pattern::object)).unwrap_or_default();
                let types = types.iter().chain(std::iter::repeat(&Type::Error));
                Pattern::Tuple(components.iter().zip(types).map(|(inner, ty)| self.pattern(inner, ty)).collect())
            }
        }
    }
}
