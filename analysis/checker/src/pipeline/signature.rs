//! The stages of any declaration but the body of a function.

use std::sync::Arc;

use beluga_resolve::hir::{Part, Signature};

use crate::core::{DeclId, Declaration, Environment, Globals, Span, Totality};
use crate::elaborate::{Elaborator, Options, Summary, declared_by, elaborate_signature, part_span};
use crate::limits::within_limits;
use crate::totality::check_positivity;

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct CheckedSignature {
    /// A faulty declaration is absent.
    pub declarations: Vec<(DeclId, Arc<Declaration>)>,
    /// `Partial` for anything but a function.
    pub totality: Totality,
    pub summary: Summary,
}

pub fn check_signature(environment: &dyn Environment, part: &Part<Signature>, options: Options) -> CheckedSignature {
    let declared = declared_by(&part.root);
    let span = declared.first().map_or(Span::default(), |declared| declared.span);
    let checked = within_limits(part_span(part).cover(span), || {
        let globals = Globals::for_signature(environment, &part.root);
        let mut elaborator = Elaborator::new(&globals, &part.locals, options, false);
        let elaborated = elaborate_signature(&mut elaborator, part);
        if let Signature::DataFamilies(group) = &part.root {
            elaborator.summary.diagnostics.extend(check_positivity(&globals, group));
        }
        if let (Some(body), Some(declared)) = (&elaborated.value, declared.first()) {
            super::body::certify(&mut elaborator, declared.id, body, &[], options.coverage);
        }
        let summary = super::summarize(elaborator);
        let declarations = declared
            .iter()
            .filter_map(|declared| Some((declared.id, Arc::new(globals.get(declared.id)?.clone()))))
            .collect();
        CheckedSignature { declarations, totality: elaborated.totality, summary }
    });
    checked.unwrap_or_else(|summary| CheckedSignature {
        declarations: Vec::new(),
        totality: Totality::Total(None),
        summary,
    })
}
