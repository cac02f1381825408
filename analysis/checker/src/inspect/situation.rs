//! All that is known at a hole, for a search that starts there.

use rustc_hash::FxHashMap;

use super::Inspection;
use super::goal::goal_type;
use crate::core::{DeclId, Environment, Faulty, Name, Store, Type};
use crate::elaborate::{Scope, Subject};
use crate::totality::Survey;

pub(crate) struct Situation {
    pub function: DeclId,
    /// With the refinements of the scope in force.
    pub store: Store,
    pub scope: Scope,
    pub goal: Type,
    /// Whether the hole is within a box.
    pub is_term: bool,
    /// The type of the tuple, if the hole is one of its witnesses or lies within one.
    pub witness_of: Option<Type>,
    pub survey: Survey,
    pub habits: FxHashMap<DeclId, Name>,
}

impl Inspection {
    pub(crate) fn situation(&self, environment: &dyn Environment, token: u32) -> Option<Situation> {
        let (site, (function, body)) = self.hole(token).zip(self.body.as_ref())?;
        let goal = goal_type(site).filter(|goal| !goal.has_error())?;
        self.read(environment, |reader| {
            let survey = Survey::of(reader.globals, reader.store.clone(), body, &[], Some(site.span));
            let (mut store, scope) = (std::mem::take(&mut reader.store), site.scope.clone());
            scope.replay(&mut store);
            let (is_term, habits) = (matches!(site.subject, Subject::LfGoal(..)), self.habits(&scope));
            let witness_of = self.sites.iter().find_map(|around| match &around.subject {
                Subject::Goal(ty @ Type::Exists(..)) if survey.tuple == Some(around.span) => Some(ty.clone()),
                _ => None,
            });
            Situation { function: *function, store, scope, goal, is_term, witness_of, survey, habits }
        })
    }
}
