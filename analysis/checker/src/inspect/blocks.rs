//! The blocks that variables stand for.

use super::inspection::{Inspection, Reader};
use crate::core::{Ctx, DeclId, Environment, MetaType, Name, Term, TermKind};
use crate::elaborate::{Site, Subject};

/// What tells where a block was written.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct BlockOrigin {
    pub fields: Vec<Name>,
    /// The schema of the context, and which of its elements with these fields the block is an instance of.
    pub element: Option<(DeclId, usize)>,
}

type Fields = [(Name, Term)];

impl Inspection {
    /// Reads the block of the variable at a token, with its context.
    fn block<T>(
        &self,
        environment: &dyn Environment,
        token: u32,
        work: impl FnOnce(&mut Reader<'_>, &Site, Ctx, &Fields) -> T,
    ) -> Option<T> {
        let site = *self.name_sites().get(&token)?;
        self.read(environment, |reader| {
            site.scope.replay(&mut reader.store);
            let (context, ty) = match &site.subject {
                Subject::Bound(context, ty) => (context.clone(), ty),
                Subject::Meta(variable) => {
                    let ty = &reader.store[*variable].ty;
                    (ty.context().clone(), ty.classifier()?)
                }
                _ => return None,
            };
            let block = reader.store.whnf(ty);
            let TermKind::Sigma(fields) = block.kind() else { return None };
            Some(work(reader, site, context, fields))
        })?
    }

    /// The fields of the block that the variable at a token stands for, with their types.
    pub fn fields(&self, environment: &dyn Environment, token: u32) -> Vec<(Name, String)> {
        let fields = self.block(environment, token, |reader, site, mut context, fields| {
            let mut printer = reader.printer(site);
            let field = |(name, ty): &(Name, Term)| {
                let printed = printer.term_in(&context, ty);
                context = context.extend(name.clone(), ty.clone());
                (name.clone(), printed)
            };
            fields.iter().map(field).collect()
        });
        fields.unwrap_or_default()
    }

    /// It is `None` unless the variable at the token stands for a block.
    pub fn block_origin(&self, environment: &dyn Environment, token: u32) -> Option<BlockOrigin> {
        self.block(environment, token, |reader, _, context, fields| {
            let store = &reader.store;
            let names = |fields: &Fields| fields.iter().map(|(name, _)| name.clone()).collect::<Vec<_>>();
            let families = |fields: &Fields| fields.iter().map(|(_, ty)| store.target(ty)).collect::<Vec<_>>();
            let element = store.flatten(&context).head.and_then(|head| {
                let MetaType::Context(Some(schema)) = store[head].ty else { return None };
                let blocks = reader.globals.schema(schema)?.iter().filter_map(|element| match element.body.kind() {
                    TermKind::Sigma(own) if names(own) == names(fields) => Some(families(own)),
                    _ => None,
                });
                Some((schema, blocks.into_iter().position(|own| own == families(fields))?))
            });
            BlockOrigin { fields: names(fields), element }
        })
    }
}
