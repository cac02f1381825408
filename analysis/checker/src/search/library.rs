//! What the search may use besides its hypotheses: lemmas, and the constructors of each family.

use std::cell::RefCell;
use std::rc::Rc;
use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::Lemma;
use super::proof::Callee;
use super::relation::Relation as Transitive;
use super::terms::{factors, family_of};
use crate::core::{Arguments, DeclId, Flavour, Globals, Store, Term, TermKind, Type};
use crate::totality::Relation;

/// A function that can be called.
#[derive(Debug)]
pub(super) struct Rule {
    pub callee: Callee,
    pub ty: Type,
    pub family: Option<DeclId>,
    /// How much less likely it is to be wanted than a hypothesis.
    pub cost: u32,
    /// For a recursive call, what its measured arguments must satisfy.
    pub sizes: Vec<Size>,
}

/// The argument at `position` must compare so with this `component` of the caller's measure.
#[derive(Clone, Copy, Debug)]
pub(super) struct Size {
    pub position: u32,
    pub component: usize,
    pub relation: Relation,
}

impl Rule {
    pub fn new(store: &Store, callee: Callee, ty: Type, cost: u32) -> Rule {
        Rule { callee, family: family_of(store, &ty), ty, cost, sizes: Vec::new() }
    }

    /// The types of the values that it takes, in which its meta-level arguments are loose.
    pub fn premises(&self) -> impl Iterator<Item = &Type> {
        premises(&self.ty)
    }
}

fn premises(ty: &Type) -> impl Iterator<Item = &Type> {
    ty.remainders().filter_map(|ty| if let Type::Arrow(domain, _) = ty { Some(&**domain) } else { None })
}

pub(super) struct Library {
    /// The likeliest first.
    pub lemmas: Vec<Arc<Rule>>,
    by_family: FxHashMap<Option<DeclId>, Vec<Arc<Rule>>>,
    pub function: DeclId,
    /// The rest of its mutual group, with the measured positions of each.
    pub partners: Vec<(DeclId, Vec<u32>)>,
}

impl Library {
    pub fn new(
        globals: &Globals<'_>,
        function: DeclId,
        partners: Vec<(DeclId, Vec<u32>)>,
        lemmas: &[Lemma],
    ) -> Library {
        let store = Store::default();
        let rule = |lemma: &Lemma| {
            let ty = globals.type_of(lemma.id)?.clone();
            Some(Arc::new(Rule::new(&store, Callee::Constant(lemma.id), ty, lemma.remoteness)))
        };
        let mut lemmas: Vec<_> = lemmas.iter().filter_map(rule).collect();
        lemmas.sort_by_key(|lemma| lemma.cost);
        let mut by_family: FxHashMap<_, Vec<_>> = FxHashMap::default();
        for lemma in &lemmas {
            by_family.entry(lemma.family).or_default().push(lemma.clone());
        }
        Library { lemmas, by_family, function, partners }
    }

    /// Those of no family have tuples or existential types for results.
    pub fn concluding(&self, family: Option<DeclId>) -> &[Arc<Rule>] {
        self.by_family.get(&family).map_or(&[], Vec::as_slice)
    }
}

/// An LF or data family.
pub(super) struct Family {
    /// For an LF family, each constant with its target.
    pub constants: Vec<(DeclId, Term)>,
    /// For an inductive or stratified one, its constructors.
    pub constructors: Vec<Arc<Rule>>,
    /// How many of its indices are implicit, if it is an LF family.
    pub implicit: usize,
    /// Whether its members are evidence for something, rather than syntax.
    pub is_judgement: bool,
    /// Whether a constructor takes a member of the family.
    pub is_recursive: bool,
    pub is_coinductive: bool,
    pub relation: Option<Transitive>,
}

impl Family {
    fn new(globals: &Globals<'_>, id: DeclId) -> Family {
        let (members, store) = (globals.members(id), Store::default());
        let mut family = Family {
            constants: Vec::new(),
            constructors: Vec::new(),
            implicit: 0,
            is_judgement: true,
            is_recursive: false,
            is_coinductive: globals.flavour(id) == Some(Flavour::Coinductive),
            relation: None,
        };
        if let Some((kind, implicit)) = globals.lf(id) {
            for (constant, (mut rest, _)) in members.iter().filter_map(|&it| Some((it, globals.lf(it)?))) {
                while let TermKind::Pi(_, domain, codomain) = rest.kind() {
                    family.is_recursive |= domain.target() == Some(id);
                    rest = codomain;
                }
                family.constants.push((constant, rest.clone()));
            }
            family.implicit = implicit as usize;
            family.is_judgement = matches!(kind.kind(), TermKind::Pi(..));
            family.relation = Transitive::of(globals, id);
        } else if !family.is_coinductive {
            for (constructor, ty) in members.iter().filter_map(|&it| Some((it, globals.type_of(it)?))) {
                family.is_recursive |= premises(ty).flat_map(factors).any(|it| family_of(&store, it) == Some(id));
                family.constructors.push(Arc::new(Rule::new(&store, Callee::Constant(constructor), ty.clone(), 0)));
            }
        }
        family
    }

    pub fn len(&self) -> usize {
        self.constants.len() + self.constructors.len()
    }

    /// Whether a member is mostly there to be taken apart: a contradiction, an equation, a witness or a disjunction.
    pub fn is_connective(&self) -> bool {
        !self.is_coinductive && (self.len() <= 1 || !self.is_recursive && self.len() <= 4)
    }
}

/// What one thread knows of the development.
pub(super) struct Theory<'a> {
    pub globals: &'a Globals<'a>,
    families: RefCell<FxHashMap<DeclId, Rc<Family>>>,
}

impl<'a> Theory<'a> {
    pub fn new(globals: &'a Globals<'a>) -> Self {
        Theory { globals, families: RefCell::default() }
    }

    pub fn family(&self, id: DeclId) -> Rc<Family> {
        self.families.borrow_mut().entry(id).or_insert_with(|| Rc::new(Family::new(self.globals, id))).clone()
    }
}
