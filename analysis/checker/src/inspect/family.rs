//! An existential type as an inductive family, indexed by the variables that it mentions.

use std::sync::Arc;

use beluga_kernel::Seen;

use crate::core::{
    Binder, Ctx, DeclId, Environment, Globals, Mappable, MetaType, Name, Parameter, Span, Store, Telescope, Type, Var,
    at_witness, close,
};
use crate::limits::within_limits;
use crate::print::{Names, Printer};

pub struct Family {
    /// The existential type under a `Pi` for each index.
    definition: Type,
    /// Whether implicit indices are left to reconstruction.
    hides: bool,
    /// Whether the author has a name for each index that is explicit.
    is_named: bool,
}

/// How much of an existential type becomes the arguments of the constructor.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Shape {
    /// For each binder that does, whether it is explicit.
    pub explicit: Vec<bool>,
    /// How many premises the rest becomes: one, or one for each factor.
    pub premises: usize,
}

/// The pieces of `inductive F : kind = | C : binders witnesses premises → F indices`.
pub struct FamilyText {
    pub kind: String,
    pub binders: Vec<String>,
    pub witnesses: Vec<String>,
    pub premises: Vec<String>,
    pub indices: Vec<String>,
    /// Those of all the indices, if the text of the existential type needs no others to say the same.
    pub names: Option<Vec<Name>>,
}

impl Family {
    pub(super) fn over(store: &Store, variables: &[Var], ty: &Type, hides: bool) -> Family {
        let domains: Vec<_> = variables.iter().map(|&variable| store.normalize(&store[variable].ty)).collect();
        let (mut definition, mut is_named) = (close(ty, variables), true);
        for (position, &variable) in variables.iter().enumerate().rev() {
            let is_determined = domains.iter().any(|domain| domain.any_variable(&mut |other| other == variable));
            let implicit = is_determined && (hides || matches!(domains[position], MetaType::Context(_)));
            is_named &= implicit || store[variable].named;
            let domain = close(&domains[position], &variables[..position]);
            definition =
                Type::Pi(Binder { name: store[variable].name.clone(), implicit, domain }.into(), definition.into());
        }
        Family { definition, hides, is_named }
    }

    pub(super) fn telescope(&self) -> Telescope {
        Telescope::new(self.definition.clone())
    }

    pub(super) fn next_index(telescope: &Telescope) -> Option<(Arc<Binder>, MetaType)> {
        if let Parameter::Meta(binder, domain) = telescope.parameter()? { Some((binder, domain)) } else { None }
    }

    /// The existential type, and what is left of it after each binder.
    fn layers(&self) -> impl Iterator<Item = &Type> {
        std::iter::successors(Some(self.definition.result()), |ty| match ty {
            Type::Exists(_, body) => Some(body),
            _ => None,
        })
    }

    fn witnesses(&self) -> impl Iterator<Item = &Binder> {
        self.layers().filter_map(|ty| if let Type::Exists(binder, _) = ty { Some(&**binder) } else { None })
    }

    /// The shape that takes in every binder and factor.
    pub fn shape(&self) -> Shape {
        let premises = if let Some(Type::Tuple(factors)) = self.layers().last() { factors.len() } else { 1 };
        Shape { explicit: self.witnesses().map(|binder| !binder.implicit).collect(), premises }
    }

    /// For each witness, a pattern that says nothing of it. There is none for a substitution, which needs a name.
    pub fn blanks(&self) -> Vec<Option<&'static str>> {
        let blank = |binder: &Binder| match &binder.domain {
            MetaType::Context(_) => Some("[_]"),
            MetaType::Substitution { .. } => None,
            domain => Some(if *domain.context() == Ctx::Empty { "[ ⊢ _]" } else { "[_ ⊢ _]" }),
        };
        self.witnesses().map(blank).collect()
    }

    pub fn mentions(&self, family: DeclId) -> bool {
        self.definition.any_part(&mut Seen::default(), &mut |part| matches!(part, Type::Data(own, _) if *own == family))
    }

    /// It is `None` past a limit.
    pub fn text(&self, environment: &dyn Environment, shape: &Shape) -> Option<FamilyText> {
        let (globals, mut store) = (Globals::new(environment), Store::default());
        within_limits(Span::default(), || self.print(&mut Printer::new(&globals, &mut store, Names::default()), shape))
            .ok()?
    }

    fn print(&self, printer: &mut Printer<'_>, shape: &Shape) -> Option<FamilyText> {
        let declare = |printer: &mut Printer<'_>, name: &Name, domain: MetaType| {
            let printed = printer.meta_type(&domain);
            let variable = printer.store.declare(name.clone(), domain);
            (variable, printer.introduce(variable), printed)
        };
        let (mut telescope, mut declared) = (self.telescope(), Vec::new());
        while let Some((binder, domain)) = Family::next_index(&telescope) {
            let (variable, name, printed) = declare(printer, &binder.name, domain);
            telescope.supply(printer.store.object(variable));
            declared.push((variable, name, printed, binder.implicit));
        }
        let (mut kind, mut binders, mut indices) = (String::new(), Vec::new(), Vec::new());
        for (variable, name, domain, implicit) in &declared {
            let store = &*printer.store;
            let is_needed = declared.iter().any(|(later, ..)| store[*later].ty.any_variable(&mut |it| it == *variable));
            let is_bound = !self.hides || matches!(store[*variable].ty, MetaType::Context(_));
            kind += &match (implicit, &store[*variable].ty) {
                (true, _) if is_bound => format!("({name} : {domain}) "),
                (true, _) => String::new(),
                (false, MetaType::Term(..)) if !is_needed => format!("{domain} → "),
                (false, _) => format!("{{{name} : {domain}}} "),
            };
            binders.extend(is_bound.then(|| format!("({name} : {domain})")));
            indices.extend((!implicit).then(|| printer.variable_as_object(*variable)));
        }

        let (mut rest, mut witnesses) = (telescope.rest(), Vec::new());
        for &is_explicit in &shape.explicit {
            let Type::Exists(binder, body) = &rest else { return None };
            let (variable, name, domain) = declare(printer, &binder.name, binder.domain.clone());
            witnesses.push(if is_explicit { format!("{{{name} : {domain}}}") } else { format!("({name} : {domain})") });
            rest = at_witness(body, &printer.store.object(variable));
        }
        let factors = match &rest {
            Type::Tuple(factors) if shape.premises > 1 => &factors[..],
            _ => std::slice::from_ref(&rest),
        };
        let premise = |ty: &Type| match ty {
            Type::Arrow(..) | Type::Pi(..) | Type::Exists(..) => format!("({})", printer.ty(ty)),
            _ => printer.ty(ty),
        };
        let premises = factors.iter().map(premise).collect();
        let names = self.is_named.then(|| declared.into_iter().map(|(_, name, ..)| name).collect());
        Some(FamilyText { kind: kind + "ctype", binders, witnesses, premises, indices, names })
    }
}
