//! What Beluga 1.1.3 refuses in a part that checks here, as far as it takes types to tell.
//!
//! The rules describe what Beluga does when it is run. Where that is in doubt, those for scope and measures say
//! what it "may" do, and the others say nothing.

mod binders;
mod calls;
mod choice;
mod declarations;
mod induction;
mod liberties;
mod likeness;
mod matches;
mod names;
mod patterns;
mod reason;
mod terms;
mod written;

pub use declarations::count_arguments;

use beluga_resolve::Hir;
use beluga_resolve::hir::{ExprKind, Local, LocalId};
use rustc_hash::FxHashMap;

use crate::Options;
use crate::core::{Arguments, DeclId, Environment, Globals, Mark, Name, Object, Span, Store, Totality, Type, Var};
use crate::elaborate::{Elaborator, Liberty, Site, Subject, elaborate_body, elaborate_signature, part_span};
use crate::limits::within_limits;
use crate::print::Printer;

#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Refusal {
    pub span: Span,
    pub code: &'static str,
    pub message: String,
    /// Whether the program is only outside what Beluga is known to accept.
    pub is_doubtful: bool,
    /// A title, and the text that is to replace each span.
    pub fix: Option<(String, Vec<(Span, String)>)>,
}

impl Refusal {
    fn fix(&mut self, title: impl Into<String>, edits: impl IntoIterator<Item = (Span, String)>) {
        self.fix = Some((title.into(), edits.into_iter().collect()));
    }

    /// Offers a term for the `_` that is refused. `whole` takes in the parentheses around that.
    fn fill(&mut self, whole: Span, term: Option<String>) {
        if let Some(term) = term {
            let text = if whole == self.span && term.contains(' ') { format!("({term})") } else { term.clone() };
            self.fix(format!("Change to {term}"), [(self.span, text)]);
        }
    }
}

/// Reviews a part that has no error. A body is that of `function`, in the mutual `group`. Past a limit, it finds nothing.
pub fn refusals(
    environment: &dyn Environment,
    hir: &Hir,
    function: Option<DeclId>,
    group: &[(DeclId, Totality)],
    options: Options,
) -> Vec<Refusal> {
    let found = match (hir, function) {
        (Hir::Signature(part), _) => within_limits(part_span(part), || {
            let globals = Globals::for_signature(environment, &part.root);
            let mut elaborator = Elaborator::new(&globals, &part.locals, options, true);
            let value = elaborate_signature(&mut elaborator, part).value;
            let mut review = Review::new(&globals, &part.locals, &mut elaborator);
            review.text(&written::of_signature(&part.root));
            review.declaration(&part.root);
            value.iter().for_each(|value| review.matches(value, options.coverage, false));
            review.found
        }),
        (Hir::Body(part), Some(function)) => within_limits(part.root.span, || {
            let globals = Globals::new(environment);
            let mut elaborator = Elaborator::new(&globals, &part.locals, options, true);
            let body = elaborate_body(&mut elaborator, function, part);
            let mut review = Review::new(&globals, &part.locals, &mut elaborator);
            for ty in globals.type_of(function).into_iter().flat_map(Arguments::remainders) {
                review.binders.extend(if let Type::Pi(binder, _) = ty { Some(binder.name.clone()) } else { None });
            }
            let is_script = matches!(part.root.kind, ExprKind::Proof(_));
            let events = written::of_body(&part.root);
            review.text(&events);
            // Beluga checks the coverage of a total function only if it has a measure.
            let has_measure = group.iter().any(|(id, totality)| *id == function && !totality.measure().is_empty());
            review.matches(&body, has_measure || options.coverage, is_script);
            review.recursion(function, group, &body, &events);
            review.found
        }),
        _ => Ok(Vec::new()),
    };
    let mut found = found.unwrap_or_default();
    found.sort_by_key(|refusal| (refusal.span, refusal.code));
    found.dedup_by_key(|refusal| (refusal.span, refusal.code));
    found
}

/// A reconstructed part, and what has been found in it so far.
struct Review<'a> {
    globals: &'a Globals<'a>,
    locals: &'a [Local],
    store: Store,
    sites: FxHashMap<Span, Vec<Site>>,
    liberties: Vec<(Span, Liberty)>,
    /// The names of the function's implicit arguments, and of its other binders.
    binders: Vec<Name>,
    found: Vec<Refusal>,
}

impl<'a> Review<'a> {
    fn new(globals: &'a Globals<'a>, locals: &'a [Local], elaborator: &mut Elaborator<'_>) -> Self {
        let mut sites = FxHashMap::<_, Vec<_>>::default();
        for site in elaborator.sites.drain(..) {
            sites.entry(site.span).or_default().push(site);
        }
        let (store, liberties) =
            (std::mem::take(&mut elaborator.unifier.store), std::mem::take(&mut elaborator.liberties));
        Review { globals, locals, store, sites, liberties, binders: Vec::new(), found: Vec::new() }
    }

    fn text(&mut self, events: &[written::Event<'_>]) {
        self.terms(events);
        self.lf_variables(events);
        self.patterns(events);
        self.nested_annotations(events);
        self.hidden_declarations(events);
        self.names_in_types(events);
        self.liberties();
    }

    fn refuse(&mut self, span: Span, code: &'static str, message: impl Into<String>) -> &mut Refusal {
        let position = self.found.len();
        self.found.push(Refusal { span, code, message: message.into(), is_doubtful: false, fix: None });
        &mut self.found[position]
    }

    /// Puts the refinement of a clause into force, until the store is rolled back to the mark.
    fn refine(&mut self, refinement: &[(Var, Object)]) -> Mark {
        let mark = self.store.mark();
        refinement.iter().for_each(|(variable, value)| self.store.assign(*variable, value.clone()));
        mark
    }

    fn local(&self, local: LocalId) -> &'a Local {
        &self.locals[local.0 as usize]
    }

    /// The last site at a span from which `read` gets something.
    fn site<T>(&self, span: Span, read: impl Fn(&Subject) -> Option<T>) -> Option<(Site, T)> {
        self.sites.get(&span)?.iter().rev().find_map(|site| read(&site.subject).map(|found| (site.clone(), found)))
    }

    /// The meta-level variable that is named at a span.
    fn variable(&self, span: Span) -> Option<Var> {
        self.site(span, |subject| if let Subject::Meta(it) = subject { Some(*it) } else { None }).map(|(_, it)| it)
    }

    /// The edits that give a meta-level variable another name, one for each place where it is written.
    fn renaming(&self, variable: Var, name: &str) -> Vec<(Span, String)> {
        let is_own = |site: &Site| matches!(site.subject, Subject::Meta(own) if own == variable);
        let places = self.sites.iter().filter(|(_, sites)| sites.iter().any(is_own));
        let mut edits: Vec<_> = places.map(|(span, _)| (*span, name.to_owned())).collect();
        edits.sort();
        edits
    }

    /// A name like `stem` that means nothing in this part.
    fn fresh_name(&self, stem: &str) -> Name {
        let is_taken = |name: &str| {
            self.locals.iter().any(|local| local.name == name) || self.globals.environment.is_declared(name)
        };
        let mut name = stem.to_owned();
        while is_taken(&name) {
            name.push('\'');
        }
        name.into()
    }

    /// Prints under the refinements of a site. It is `None` if the text needs a variable that has no name there.
    fn print(&mut self, site: &Site, print: impl FnOnce(&mut Printer<'_>) -> String) -> Option<String> {
        let mark = self.store.mark();
        site.scope.replay(&mut self.store);
        let names = site.scope.names(&self.store);
        let mut printer = Printer::new(self.globals, &mut self.store, names);
        printer.accessible_only = true;
        let printed = print(&mut printer);
        self.store.rollback(mark);
        Some(printed).filter(|text| text != "_" && !text.contains('…'))
    }
}
