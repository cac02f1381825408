//! What reconstruction found out about a name where it is used.

use std::cmp::Reverse;

use rustc_hash::FxHashMap;

use super::inspection::{Inspection, Reader};
use crate::core::{
    Ctx, DeclId, Environment, LfTelescope, MetaType, Name, Object, Parameter, Telescope, Term, TermKind, Type, Var,
};
use crate::elaborate::{Site, Subject, alias_of};
use crate::print::{Names, Printer};

/// In source syntax, under the refinements of the enclosing patterns.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Inferred {
    /// For a declared name, its type with the arguments of this use put in.
    pub ty: String,
    /// What a variable has been refined to, or what `_` stands for.
    pub value: Option<String>,
    /// The implicit arguments, each under the name that the declaration gives it.
    pub implicit: Vec<(Name, String)>,
}

impl Inspection {
    /// The site of each token that is part of a name.
    pub(super) fn name_sites(&self) -> FxHashMap<u32, &Site> {
        let names = self.sites.iter().filter(|site| !matches!(site.subject, Subject::Goal(_) | Subject::LfGoal(..)));
        let mut names: Vec<_> = names.collect();
        // A span may take in parentheses, or the variable that a field is projected from, so the shortest wins.
        names.sort_by_key(|site| Reverse(site.span.end - site.span.start));
        names.into_iter().flat_map(|site| (site.span.start..site.span.end).map(move |token| (token, site))).collect()
    }

    /// What is known of the name at each token. In `pure` LF, the types of free variables have no box.
    pub fn inferred(&self, environment: &dyn Environment, tokens: &[u32], pure: bool) -> Vec<Option<Inferred>> {
        let sites = self.name_sites();
        let all =
            |reader: &mut Reader<'_>| tokens.iter().map(|token| reader.inferred(sites.get(token)?, pure)).collect();
        self.read(environment, all).unwrap_or_else(|| vec![None; tokens.len()])
    }

    /// The type of a function's argument at a position, from 0, where implicit arguments count.
    pub fn argument_type(&self, environment: &dyn Environment, function: DeclId, position: usize) -> Option<String> {
        let argument = |reader: &mut Reader<'_>| {
            let mut telescope = Telescope::new(reader.globals.type_of(function)?.clone());
            for _ in 0..position {
                match telescope.parameter()? {
                    Parameter::Meta(binder, ty) => {
                        let variable = reader.store.declare(binder.name.clone(), ty);
                        telescope.supply(reader.store.object(variable));
                    }
                    Parameter::Value(_) => telescope.skip(),
                }
            }
            let mut printer = Printer::new(reader.globals, &mut reader.store, Names::default());
            Some(match telescope.parameter()? {
                Parameter::Meta(_, ty) => printer.meta_type(&ty),
                Parameter::Value(ty) => printer.ty(&ty),
            })
        };
        self.read(environment, argument)?
    }
}

impl Reader<'_> {
    /// The site's scope must have been replayed.
    pub(super) fn printer(&mut self, site: &Site) -> Printer<'_> {
        let names = site.scope.names(&self.store);
        Printer::new(self.globals, &mut self.store, names)
    }

    fn inferred(&mut self, site: &Site, pure: bool) -> Option<Inferred> {
        let mark = self.store.mark();
        site.scope.replay(&mut self.store);
        let typed = |ty| Some(Inferred { ty, ..Inferred::default() });
        let inferred = match &site.subject {
            Subject::Value(ty) => typed(self.printer(site).ty(ty)),
            Subject::Bound(context, ty) => typed(self.printer(site).term_in(context, ty)),
            Subject::Meta(variable) => Some(self.meta_variable(site, *variable, pure)),
            Subject::LfUse(context, term, ty) => self.lf_use(site, context, term, ty),
            Subject::Use(id, objects) => self.computation_use(site, *id, objects),
            Subject::Goal(_) | Subject::LfGoal(..) => None,
        };
        self.store.rollback(mark);
        inferred
    }

    fn meta_variable(&mut self, site: &Site, variable: Var, pure: bool) -> Inferred {
        let (entry, alias) = (self.store[variable].clone(), alias_of(&self.store, variable));
        let mut printer = self.printer(site);
        if let (true, MetaType::Term(context, ty)) = (pure, &entry.ty) {
            return Inferred { ty: printer.term_in(context, ty), ..Inferred::default() };
        }
        let is_itself = alias.is_some_and(|alias| printer.names.name_of(alias).is_none_or(|name| *name == entry.name));
        let ty = printer.meta_type(&entry.ty);
        let value = (entry.value.is_some() && !is_itself).then(|| printer.variable_as_object(variable));
        Inferred { ty, value, implicit: Vec::new() }
    }

    fn lf_use(&mut self, site: &Site, context: &Ctx, term: &Term, ty: &Term) -> Option<Inferred> {
        let Some((constant, root)) = term.as_root().and_then(|root| Some((root.constant()?, root))) else {
            let mut printer = self.printer(site);
            let value = Some(printer.term_in(context, term)).filter(|value| value != "_");
            return Some(Inferred { ty: printer.term_in(context, ty), value, implicit: Vec::new() });
        };
        let (classifier, count) = self.globals.lf(constant)?;
        let (mut telescope, mut arguments) = (LfTelescope::new(classifier.clone()), Vec::new());
        for argument in &root.spine {
            let Some((name, domain)) = telescope.domain(&self.store) else { break };
            arguments.push((name, self.store.whnf(&domain), argument));
            telescope.supply(argument.clone());
        }
        let (implicit, explicit) = arguments.split_at_checked(count as usize)?;
        let mut printer = self.printer(site);
        let implicit =
            implicit.iter().map(|(name, _, term)| (shown(name.clone()), printer.term_in(context, term))).collect();
        // Each premise is printed alone, since under an arrow every meta-variable would need a substitution.
        let premise = |(_, domain, _): &(_, Term, _)| match (printer.term_in(context, domain), domain.kind()) {
            (printed, TermKind::Pi(..)) => format!("({printed}) → "),
            (printed, _) => format!("{printed} → "),
        };
        let premises: String = explicit.iter().map(premise).collect();
        Some(Inferred { implicit, ty: premises + &printer.term_in(context, ty), value: None })
    }

    fn computation_use(&mut self, site: &Site, id: DeclId, objects: &[Object]) -> Option<Inferred> {
        let mut telescope = Telescope::new(self.globals.type_of(id)?.clone());
        let (mut printer, mut implicit, mut domains) = (self.printer(site), Vec::new(), Vec::new());
        while let Some((object, parameter)) = objects.get(telescope.objects().len()).zip(telescope.parameter()) {
            match parameter {
                Parameter::Meta(binder, ty) => {
                    implicit.extend(binder.implicit.then(|| (shown(binder.name.clone()), printer.object(object, &ty))));
                    telescope.supply(object.clone());
                }
                Parameter::Value(domain) => {
                    domains.push(domain);
                    telescope.skip();
                }
            }
        }
        let ty = domains.into_iter().rfold(telescope.rest(), |codomain, domain| Type::arrow(domain, codomain));
        Some(Inferred { ty: printer.ty(&ty), value: None, implicit })
    }
}

/// An argument that only reconstruction introduced may have no name.
fn shown(name: Name) -> Name {
    if name.is_empty() { "_".into() } else { name }
}
