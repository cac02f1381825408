//! LF terms, types, substitutions and contexts.

use super::{Printer, Text, Tightness, juxtapose};
use crate::core::{Ctx, Head, LfTelescope, MetaType, MetaVar, Name, Root, Sub, Term, TermKind, Type, Var, tick};

impl Printer<'_> {
    /// A term or type that lives in `context`, without that context.
    pub fn term_in(&mut self, context: &Ctx, term: &Term) -> String {
        self.within(context, |printer, _| printer.term(term, None).1)
    }

    /// As [`Printer::term_in`], for a term whose type can suggest the names of its binders.
    pub fn term_at(&mut self, context: &Ctx, term: &Term, ty: &Term) -> String {
        self.within(context, |printer, _| printer.term(term, Some(ty)).1)
    }

    /// The name and type of each declaration of a context.
    pub fn declarations(&mut self, context: &Ctx) -> Vec<(Name, String)> {
        let flat = self.store.flatten(context);
        self.within(&flat.base(), |printer, _| printer.declare(&flat.entries))
    }

    fn declare(&mut self, entries: &[(Name, Term)]) -> Vec<(Name, String)> {
        let declare = |(name, ty): &(Name, Term)| {
            let printed = self.term(ty, None).1;
            (self.bind(name, Some(ty)), printed)
        };
        entries.iter().map(declare).collect()
    }

    /// Prints something with the variables of `context` in scope. `print` is given the context's own text.
    pub(super) fn within<T>(&mut self, context: &Ctx, print: impl FnOnce(&mut Self, String) -> T) -> T {
        let outer = std::mem::take(&mut self.bound);
        let flat = self.store.flatten(context);
        let had_head = std::mem::replace(&mut self.has_head, flat.head.is_some());
        let mut pieces: Vec<String> = flat.head.map(|head| self.meta_variable(head)).into_iter().collect();
        pieces.extend(self.declare(&flat.entries).into_iter().map(|(name, ty)| format!("{name} : {ty}")));
        let printed = print(self, pieces.join(", "));
        (self.bound, self.has_head) = (outer, had_head);
        printed
    }

    /// An unsolved unification variable is `_`.
    fn meta_variable(&mut self, variable: Var) -> String {
        let entry = &self.store[variable];
        let is_unknown = entry.flexible && !entry.named && !self.name_unknowns && !self.marks_choices;
        if is_unknown || self.accessible_only && !entry.flexible && !self.names.is_accessible(variable) {
            "_".to_owned()
        } else {
            self.meta_name(variable).to_string()
        }
    }

    /// `ty` is the term's type if that is at hand. It only improves the names of bound variables.
    pub(super) fn term(&mut self, term: &Term, ty: Option<&Term>) -> Text {
        tick();
        if !self.take_room() {
            return Text::atom("…");
        }
        let (term, depth) = (self.store.whnf(term), self.bound.len());
        let text = match term.kind() {
            TermKind::Root(root) => self.root(root),
            TermKind::Lambda(name, body) => {
                let (domain, codomain) = match ty.map(Term::kind) {
                    Some(TermKind::Pi(_, domain, codomain)) => (Some(domain), Some(codomain)),
                    _ => (None, None),
                };
                let name = self.bind(name, domain);
                Text(Tightness::Binder, format!("\\{name}. {}", self.term(body, codomain).1))
            }
            TermKind::Tuple(terms) => {
                let terms: Vec<String> = terms.iter().map(|term| self.term(term, None).1).collect();
                Text::atom(format!("<{}>", terms.join("; ")))
            }
            TermKind::Pi(name, domain, codomain) => {
                let printed = self.term(domain, None);
                let binder = if self.store.uses(codomain, 0) {
                    format!("{{{} : {}}}", self.bind(name, Some(domain)), printed.1)
                } else {
                    self.bound.push("_".into());
                    format!("{} →", printed.at_least(Tightness::Product))
                };
                Text(Tightness::Binder, format!("{binder} {}", self.term(codomain, None).1))
            }
            TermKind::Sigma(fields) => {
                let fields: Vec<_> = self.declare(fields).iter().map(|(name, ty)| format!("{name} : {ty}")).collect();
                Text(Tightness::Binder, format!("block ({})", fields.join(", ")))
            }
            TermKind::Type => Text::atom("type"),
            TermKind::Error => Text::atom("?"),
        };
        self.bound.truncate(depth);
        text
    }

    fn root(&mut self, root: &Root) -> Text {
        let projection = root.projection.map(|field| format!(".{}", field + 1)).unwrap_or_default();
        let head = match &root.head {
            Head::Constant(constant) => {
                let (ty, implicit) =
                    self.globals.lf(*constant).map_or((Term::error(), 0), |(ty, count)| (ty.clone(), count));
                let hidden = if self.show_implicit { 0 } else { implicit as usize };
                let (mut telescope, mut arguments) = (LfTelescope::new(ty), Vec::new());
                for (position, argument) in root.spine.iter().enumerate() {
                    let domain = telescope.domain(self.store).map(|(_, domain)| domain);
                    if position >= hidden {
                        arguments.push(self.term(argument, domain.as_ref()));
                    }
                    telescope.supply(argument.clone());
                }
                return if hidden < implicit as usize {
                    juxtapose(self.globals.environment.notation(*constant).name.to_string(), arguments)
                } else {
                    self.application(*constant, arguments)
                };
            }
            Head::Variable(index) => match self.bound.iter().nth_back(*index as usize) {
                Some(name) => format!("{name}{projection}"),
                None => format!("x{}{projection}", *index as usize - self.bound.len()),
            },
            Head::Meta(MetaVar::Free(variable), sub) => match self.meta_variable(*variable) {
                unknown if unknown == "_" => unknown,
                name => {
                    self.note_binders(*variable, sub);
                    self.projected.extend(root.projection.map(|field| (*variable, field)));
                    format!("{name}{projection}{}", self.closure(*variable, sub))
                }
            },
            Head::Entry(MetaVar::Free(variable), index, sub) => {
                let MetaType::Substitution { domain, .. } = self.store[*variable].ty.clone() else {
                    return Text::atom("?");
                };
                let entry = self.term_in(&domain, &Term::variable(*index));
                format!("{entry}{projection}[{}{}]", self.meta_variable(*variable), self.closure(*variable, sub))
            }
            Head::Meta(MetaVar::Bound(_), _) | Head::Entry(MetaVar::Bound(_), ..) => "?".to_owned(),
        };
        let arguments: Vec<Text> = root.spine.iter().map(|argument| self.term(argument, None)).collect();
        juxtapose(head, arguments)
    }

    fn note_binders(&mut self, variable: Var, sub: &Sub) {
        let Some(binders) = &mut self.binders else { return };
        for index in 0..self.store.flatten(self.store[variable].ty.context()).len() {
            if let Some((given, None)) = self.store.as_variable(&self.store.resolve_sub(sub).lookup(index))
                && let Some(name) = self.bound.iter().nth_back(given as usize)
            {
                binders.entry((variable, index)).or_insert_with(|| name.clone());
            }
        }
    }

    /// Names the context of each variable that the author did not name after the binders that it has in `types`.
    pub fn adopt_binders<'t>(&mut self, types: impl IntoIterator<Item = &'t Type>, variables: &[Var]) {
        let mut trial = Printer::new(self.globals, self.store, self.names.clone());
        trial.binders = Some(Default::default());
        types.into_iter().for_each(|ty| drop(trial.ty(ty)));
        let binders = trial.binders.unwrap_or_default();
        for &variable in variables {
            let (MetaType::Term(context, ty), false) = (&self.store[variable].ty, self.store[variable].named) else {
                continue;
            };
            let flat = self.store.flatten(context);
            let entries = flat.entries.iter().zip((0..flat.len()).rev());
            let context = entries.fold(flat.base(), |context, ((own, ty), index)| {
                context.extend(binders.get(&(variable, index)).unwrap_or(own).clone(), ty.clone())
            });
            self.store.retype(variable, MetaType::Term(context, ty.clone()));
        }
    }

    /// The substitution on a variable, in brackets, unless it is the identity.
    fn closure(&mut self, variable: Var, sub: &Sub) -> String {
        let domain = self.store[variable].ty.context().clone();
        let is_closed = matches!(self.store.resolve_context(&domain), Ctx::Empty);
        if self.store.resolve_sub(sub).is_identity() || is_closed && self.bound.is_empty() && !self.has_head {
            return String::new();
        }
        format!("[{}]", self.sub(sub, &domain))
    }

    pub(super) fn sub(&mut self, sub: &Sub, domain: &Ctx) -> String {
        let flat = self.store.flatten(domain);
        let (mut sub, mut pieces) = (sub.clone(), Vec::new());
        for (_, ty) in flat.entries.iter().rev() {
            if matches!(self.store.resolve_sub(&sub), Sub::Variable(closure) if closure.dropped == 0) {
                break;
            }
            let last;
            (sub, last) = self.store.split_last(&sub);
            pieces.push(self.term(&last, Some(ty)).1);
        }
        match self.store.resolve_sub(&sub) {
            Sub::Variable(closure) if flat.head.is_some() || pieces.len() < flat.entries.len() => {
                if let MetaVar::Free(variable) = closure.variable {
                    pieces.push(format!("{}{}", self.meta_variable(variable), self.closure(variable, &closure.sub)));
                }
            }
            _ if flat.head.is_some() => pieces.push("..".to_owned()),
            _ => {}
        }
        pieces.reverse();
        pieces.join(", ")
    }
}
