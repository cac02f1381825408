//! Recognises a transitive relation and its rules, by their types.

use super::terms::head_variable;
use crate::core::{Ctx, DeclId, Globals, LfTelescope, Store, Term, TermKind, Var};
use crate::unify::{Mode, Unifier};

/// A binary LF family with a rule of transitivity. Its two sides are its last two indices.
pub(super) struct Relation {
    pub transitivity: DeclId,
    /// Whether that rule takes the second half of the way first.
    pub is_swapped: bool,
    pub symmetry: Option<DeclId>,
    pub reflexivity: Option<DeclId>,
    /// The rules without premises, each with its two sides.
    pub axioms: Vec<(DeclId, [Term; 2])>,
    pub congruences: Vec<Congruence>,
    /// The rules that are none of these, and so are no links of a chain.
    pub others: Vec<DeclId>,
}

/// A rule that relates two applications of one constant, if some of their arguments are related.
pub(super) struct Congruence {
    pub rule: DeclId,
    pub head: DeclId,
    /// For each premise, the argument that it is about and how many variables that binds.
    pub places: Vec<(usize, u32)>,
}

pub(super) fn sides(ty: &Term) -> Option<[&Term; 2]> {
    ty.as_root()?.spine.last_chunk().map(|[left, right]| [left, right])
}

fn binders(term: &Term) -> u32 {
    match term.kind() {
        TermKind::Lambda(_, body) | TermKind::Pi(_, _, body) => 1 + binders(body),
        _ => 0,
    }
}

fn target(ty: &Term) -> &Term {
    if let TermKind::Pi(_, _, codomain) = ty.kind() { target(codomain) } else { ty }
}

fn variables(ty: &Term) -> Option<[Var; 2]> {
    let [left, right] = sides(target(ty))?;
    Some([head_variable(left)?, head_variable(right)?])
}

enum Role {
    Transitivity(bool),
    Symmetry,
    Reflexivity,
    Axiom,
    Congruence(DeclId, Vec<(usize, u32)>),
}

fn role(globals: &Globals<'_>, family: DeclId, rule: &Term) -> Option<Role> {
    let mut unifier = Unifier::new(globals, Store::default(), Mode::Reconstruct);
    let (mut telescope, mut premises) = (LfTelescope::new(rule.clone()), Vec::new());
    while let Some((name, domain)) = telescope.domain(&unifier.store) {
        telescope.supply(unifier.fresh_term(&name, &Ctx::Empty, &domain));
        if name.is_empty() || domain.target() == Some(family) {
            premises.push(domain);
        }
    }
    let conclusion = telescope.rest();
    let related = |premise: &Term| variables(premise).filter(|_| premise.target() == Some(family));
    let pairs: Vec<[Var; 2]> = premises.iter().map(related).collect::<Option<_>>()?;
    Some(match (variables(&conclusion), &pairs[..]) {
        (Some([left, right]), []) if left == right => Role::Reflexivity,
        (_, []) => Role::Axiom,
        (Some([left, right]), [only]) if *only == [right, left] => Role::Symmetry,
        (Some(ends), &[[a, b], [c, d]]) if b == c && ends == [a, d] => Role::Transitivity(false),
        (Some(ends), &[[c, d], [a, b]]) if b == c && ends == [a, d] => Role::Transitivity(true),
        _ => {
            let [left, right] = sides(&conclusion)?.map(Term::as_root);
            let (left, right) = left.zip(right).filter(|(left, right)| left.head == right.head)?;
            let argument = |(left, right)| Some([head_variable(left)?, head_variable(right)?]);
            let implicit = globals.lf(left.constant()?)?.1 as usize;
            let arguments: Vec<_> = left.spine.iter().zip(&right.spine).map(argument).collect();
            let is_carried = |pair: &Option<[Var; 2]>| pair.is_some_and(|it| it[0] == it[1] || pairs.contains(&it));
            arguments.iter().skip(implicit).all(is_carried).then_some(())?;
            let place = |(pair, premise): (&[Var; 2], &Term)| {
                let position = arguments.iter().position(|argument| *argument == Some(*pair))?;
                (binders(premise) == binders(&left.spine[position])).then(|| (position, binders(premise)))
            };
            Role::Congruence(left.constant()?, pairs.iter().zip(&premises).map(place).collect::<Option<_>>()?)
        }
    })
}

impl Relation {
    pub fn of(globals: &Globals<'_>, family: DeclId) -> Option<Relation> {
        let (kind, implicit) = globals.lf(family)?;
        (binders(kind) == implicit + 2).then_some(())?;
        let rules = globals.members(family).iter().filter_map(|&rule| Some((rule, globals.lf(rule)?.0)));
        let roles: Vec<_> = rules.map(|(rule, ty)| (rule, ty, role(globals, family, ty))).collect();
        let (transitivity, is_swapped) = roles.iter().find_map(|(rule, _, role)| match role {
            Some(Role::Transitivity(is_swapped)) => Some((*rule, *is_swapped)),
            _ => None,
        })?;
        let (symmetry, reflexivity, axioms, congruences, others) = Default::default();
        let mut relation = Relation { transitivity, is_swapped, symmetry, reflexivity, axioms, congruences, others };
        for (rule, ty, role) in roles {
            match role {
                Some(Role::Transitivity(_)) => {}
                Some(Role::Symmetry) => relation.symmetry = Some(rule),
                Some(Role::Reflexivity) => relation.reflexivity = Some(rule),
                Some(Role::Axiom) => relation.axioms.push((rule, sides(target(ty))?.map(Term::clone))),
                Some(Role::Congruence(head, places)) => relation.congruences.push(Congruence { rule, head, places }),
                None => relation.others.push(rule),
            }
        }
        if relation.reflexivity.is_none() {
            let idle = relation.congruences.extract_if(.., |congruence| congruence.places.len() > 1);
            relation.others.extend(idle.map(|congruence| congruence.rule));
        }
        Some(relation)
    }
}
