//! Builds [`Scopes`] in one pass over the outlines of a project.

use std::hash::{DefaultHasher, Hash, Hasher};
use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::{DeclInfo, Member, ModuleInfo, PartId, PartInfo, PartKind, PartRecord, Scope, Scopes};
use crate::diagnostic::Diagnostic;
use crate::hir::{Associativity, DeclId, Fixity, Name, Span};
use crate::names::{ANONYMOUS, DeclKind, Definition, ModuleId, Names};
use crate::outline::{Arity, Declaration, Item, Operator, Outline, Path, Position, Pragma};

const DEFAULT_PRECEDENCE: u32 = 20;

pub(super) fn build(files: &[(u64, &Outline)]) -> Scopes {
    let mut builder = Builder::default();
    for &(key, outline) in files {
        let has = |pragma| outline.items.contains(&Item::Pragma(pragma));
        builder.file = key;
        builder.coverage = has(Pragma::Coverage) && !has(Pragma::WarnCoverage);
        builder.strengthen = !has(Pragma::NoStrengthen);
        builder.scopes.files.push(Vec::new());
        outline.items.iter().for_each(|item| builder.item(item));
        builder.interrupt();
        builder.extensible.clear();
    }
    builder.scopes
}

/// What the end of a module, or of a declaration after `--not`, must undo.
struct Frame {
    module: Option<ModuleId>,
    associativity: Option<Associativity>,
    shadowed: usize,
}

#[derive(Default)]
struct Builder<'outline> {
    scopes: Scopes,
    time: u32,
    file: u64,
    coverage: bool,
    strengthen: bool,
    module: Option<ModuleId>,
    associativity: Option<Associativity>,
    frames: Vec<Frame>,
    /// The earlier meanings of the names that were bound within `frames`.
    shadowed: Vec<(Name, Option<Definition>)>,
    occurrences: FxHashMap<u64, u32>,
    taken: FxHashSet<u64>,
    arities: FxHashMap<DeclId, Arity>,
    /// The old-style families that nothing but old-style declarations has followed. Only they may gain constants,
    /// so that whatever can match on a family, or ask what it depends on, sees all of them.
    extensible: FxHashSet<DeclId>,
    /// Fixity pragmas, which are about the next declaration if that has their name.
    operators: Vec<(PartId, &'outline Operator)>,
    /// A `--not` that waits for its declaration.
    negation: Option<PartId>,
    no_group: Arc<[DeclId]>,
}

fn hash(value: impl Hash) -> u64 {
    let mut hasher = DefaultHasher::new();
    value.hash(&mut hasher);
    hasher.finish()
}

/// The span of a dotted name that starts at the second token.
fn subject_span(path: &[Name]) -> Span {
    Span { start: 1, end: 2 * path.len() as u32 }
}

impl<'outline> Builder<'outline> {
    /// An id that depends on nothing but the file, the module, `label` and how often it came before there.
    fn fresh(&mut self, label: impl Hash) -> u64 {
        let base = hash((self.file, self.module, label));
        let occurrence = self.occurrences.entry(base).or_default();
        loop {
            *occurrence += 1;
            let id = hash((base, *occurrence));
            if self.taken.insert(id) {
                return id;
            }
        }
    }

    fn now(&self) -> Scope<'_> {
        Scope { scopes: &self.scopes, time: self.time, declared: &[] }
    }

    fn tick(&mut self) -> u32 {
        self.time += 1;
        self.time - 1
    }

    fn set(&mut self, module: Option<ModuleId>, name: &Name, definition: Option<Definition>) {
        let time = self.tick();
        self.scopes.tables.entry(module).or_default().entry(name.clone()).or_default().0.push((time, definition));
    }

    /// Brings a name into scope until the current module ends.
    fn bind(&mut self, name: &Name, definition: Definition) {
        if name == ANONYMOUS {
            return;
        } else if !self.frames.is_empty() {
            self.shadowed.push((name.clone(), self.now().lookup(None, name)));
        }
        self.set(None, name, Some(definition));
    }

    /// Binds a name, and makes it a member of the current module.
    fn export(&mut self, name: &Name, definition: Definition) {
        self.bind(name, definition);
        if self.module.is_some() && name != ANONYMOUS {
            self.set(self.module, name, Some(definition));
        }
    }

    fn enter(&mut self) {
        self.frames.push(Frame {
            module: self.module,
            associativity: self.associativity,
            shadowed: self.shadowed.len(),
        });
    }

    fn leave(&mut self) {
        let Some(frame) = self.frames.pop() else { return };
        for (name, definition) in self.shadowed.split_off(frame.shadowed).into_iter().rev() {
            self.set(None, &name, definition);
        }
        (self.module, self.associativity) = (frame.module, frame.associativity);
    }

    /// Adds a part that sees what is in scope now.
    fn part(&mut self, id: PartId, kind: PartKind, declared: Vec<Member>) -> &mut PartInfo {
        let info = PartInfo {
            kind,
            declared,
            group: self.no_group.clone(),
            negated: self.negation.is_some(),
            coverage: self.coverage,
            strengthen: self.strengthen,
            subject: None,
            problems: Vec::new(),
        };
        let file = self.scopes.files.len() - 1;
        let location = (file, self.scopes.files[file].len());
        self.scopes.files[file].push(id);
        &mut self.scopes.parts.entry(id).or_insert(PartRecord { location, time: self.time, info }).info
    }

    fn report(&mut self, part: PartId, span: Span, code: &'static str, message: String) {
        if let Some(record) = self.scopes.parts.get_mut(&part) {
            record.info.problems.push(Diagnostic::error(span, code, message));
        }
    }

    fn item(&mut self, item: &'outline Item) {
        if !matches!(item, Item::OldStyle(..) | Item::Pragma(_)) && !self.extensible.is_empty() {
            self.extensible = FxHashSet::default();
        }
        match item {
            Item::Declarations(declarations) => self.declarations(declarations),
            Item::OldStyle(declaration, heads) => self.old_style(declaration, heads),
            Item::Functions(functions) => self.functions(functions),
            Item::Pragma(pragma) => self.pragma(pragma),
            Item::ModuleStart(name) => self.module_start(name.as_ref()),
            Item::ModuleEnd => self.module_end(),
        }
    }

    /// Settles the pragmas that wait for a declaration, when something else comes.
    fn interrupt(&mut self) {
        self.settle_operators(&mut []);
        self.reject_negation();
    }

    fn reject_negation(&mut self) {
        if let Some(part) = self.negation.take() {
            let message = "`--not` must stand right before the declaration that is expected to fail".to_owned();
            self.report(part, Span { start: 0, end: 1 }, "syntax/misplaced-pragma", message);
        }
    }

    fn module_start(&mut self, name: Option<&Name>) {
        self.interrupt();
        let id = ModuleId(self.fresh((PartKind::Module, name)));
        if let Some(name) = name {
            let part = PartId(id.0);
            self.part(part, PartKind::Module, Vec::new()).subject = Some(Definition::Module(id));
            let info = ModuleInfo { name: name.clone(), part, parent: self.module, abbreviations: Vec::new() };
            self.scopes.modules.insert(id, info);
        }
        self.enter();
        self.module = Some(id);
    }

    fn module_end(&mut self) {
        self.interrupt();
        let id = self.module;
        self.leave();
        if let Some((id, info)) = id.and_then(|id| Some((id, self.scopes.module(id)?))) {
            self.export(&info.name.clone(), Definition::Module(id));
        }
    }

    /// Gives ids to declarations, and the fixities of the pragmas before them.
    fn members(&mut self, declarations: &[Declaration]) -> Vec<Member> {
        let mut members = Vec::with_capacity(declarations.len());
        for Declaration { name, kind, arity } in declarations {
            let id = DeclId(self.fresh(name));
            self.arities.insert(id, *arity);
            members.push(Member { name: name.clone(), id, kind: *kind, fixity: None });
        }
        self.settle_operators(&mut members);
        members
    }

    fn declare(&mut self, member: &Member, part: PartId, body: Option<PartId>, family: Option<DeclId>) {
        let info = DeclInfo { name: member.name.clone(), kind: member.kind, part, body, module: self.module, family };
        self.scopes.declarations.insert(member.id, info);
        if self.negation.is_none() {
            self.export(&member.name, member.definition());
        }
    }

    fn declarations(&mut self, declarations: &[Declaration]) {
        let members = self.members(declarations);
        let part = PartId(members.first().map_or_else(|| self.fresh(PartKind::Signature), |first| first.id.0));
        self.part(part, PartKind::Signature, members.clone());
        let mut last_family = None;
        for member in &members {
            let is_family = matches!(member.kind, DeclKind::LfFamily | DeclKind::DataFamily);
            let family = last_family.filter(|_| !is_family);
            self.declare(member, part, None, family);
            if let Some(family) = family {
                self.scopes.members.entry(family).or_default().push(member.id);
            } else if is_family {
                last_family = Some(member.id);
            }
        }
        self.negation = None;
    }

    fn old_style(&mut self, declaration: &Declaration, heads: &[Path]) {
        let target = heads.iter().find_map(|head| match self.now().resolve(head)? {
            Definition::Declaration { id, kind: DeclKind::LfFamily, .. } => Some((id, head.join("."))),
            _ => None,
        });
        let mut declaration = declaration.clone();
        if declaration.kind == DeclKind::LfConstant && target.is_none() {
            declaration.kind = DeclKind::Unknown;
        }
        let member = self.members(&[declaration]).remove(0);
        let part = PartId(member.id.0);
        self.part(part, PartKind::Signature, vec![member.clone()]);
        self.declare(&member, part, None, target.as_ref().map(|&(family, _)| family));
        let negated = self.negation.take().is_some();
        match target {
            Some((family, name)) if !self.extensible.contains(&family) => {
                let message = format!(
                    "the family `{name}` is closed, so `{}` cannot be added to it\n\
                     A family declared with `LF` lists all its constants. An old-style family is closed by the next \
                     declaration that is not old-style, by a module, and by the end of its file.",
                    member.name
                );
                self.report(part, Span { start: 0, end: 1 }, "scope/closed-family", message);
            }
            _ if negated => {}
            Some((family, _)) => self.scopes.members.entry(family).or_default().push(member.id),
            None => self.extensible.extend((member.kind == DeclKind::LfFamily).then_some(member.id)),
        }
    }

    fn functions(&mut self, functions: &[Declaration]) {
        let members = self.members(functions);
        let group: Arc<[DeclId]> = members.iter().map(|member| member.id).collect();
        let bodies: Vec<_> = members.iter().map(|member| PartId(self.fresh((PartKind::Body, member.id)))).collect();
        let negated = self.negation.is_some();
        if negated {
            self.enter();
            members.iter().for_each(|member| self.bind(&member.name, member.definition()));
        }
        for (member, &body) in members.iter().zip(&bodies) {
            self.declare(member, PartId(member.id.0), Some(body), None);
        }
        let mut seen = FxHashSet::default();
        for (member, body) in members.iter().zip(bodies) {
            let signature = PartId(member.id.0);
            self.part(signature, PartKind::Signature, vec![member.clone()]).group = group.clone();
            self.part(body, PartKind::Body, vec![member.clone()]).group = group.clone();
            if member.name != ANONYMOUS && !seen.insert(&member.name) {
                let message = format!("`{}` is declared twice in this group", member.name);
                self.report(signature, Span { start: 1, end: 2 }, "scope/duplicate-name", message);
            }
        }
        if negated {
            self.leave();
            self.negation = None;
        }
    }

    /// A pragma whose subject is unbound or of the wrong sort does nothing here. Lowering it reports that.
    fn pragma(&mut self, pragma: &'outline Pragma) {
        self.reject_negation();
        if !matches!(pragma, Pragma::Operator(_)) {
            self.settle_operators(&mut []);
        }
        let part = PartId(self.fresh(PartKind::Pragma));
        self.part(part, PartKind::Pragma, Vec::new());
        match pragma {
            Pragma::Operator(operator) => self.operators.push((part, operator)),
            Pragma::Assoc(associativity) => self.associativity = Some(*associativity),
            Pragma::Not => self.negation = Some(part),
            Pragma::Hints { family, meta, bound } => {
                if let Some(Definition::Declaration { id, .. }) = self.now().resolve(family) {
                    let time = self.tick();
                    self.scopes.hints.entry(id).or_default().0.push((time, (meta.clone(), bound.clone())));
                }
            }
            Pragma::Open(path) => {
                if let Some(Definition::Module(module)) = self.now().resolve(path) {
                    for (name, definition) in self.now().names(Some(module)) {
                        self.bind(&name, definition);
                    }
                }
            }
            Pragma::Abbrev(path, name) => {
                if let Some(definition @ Definition::Module(module)) = self.now().resolve(path) {
                    self.bind(name, definition);
                    self.scopes.modules.entry(module).and_modify(|info| info.abbreviations.push(name.clone()));
                }
            }
            Pragma::Coverage | Pragma::WarnCoverage | Pragma::NoStrengthen | Pragma::Malformed => {}
        }
    }

    /// Applies each waiting fixity pragma to the member of `next` that it names, or else to the name in scope.
    fn settle_operators(&mut self, next: &mut [Member]) {
        if self.operators.is_empty() {
            return;
        }
        let positions: FxHashMap<_, _> =
            next.iter().enumerate().map(|(at, member)| (member.name.clone(), at)).collect();
        for (part, operator) in std::mem::take(&mut self.operators) {
            let Some((name, qualifier)) = operator.subject.split_last() else { continue };
            if let Some(&position) = positions.get(name).filter(|_| qualifier.is_empty()) {
                let member = &mut next[position];
                member.fixity = self.fixity(part, operator, member.id, member.kind);
                self.scopes.parts.entry(part).and_modify(|record| record.info.subject = Some(member.definition()));
            } else if let Some(old @ Definition::Declaration { id, kind, .. }) = self.now().resolve(&operator.subject) {
                let new = Definition::Declaration { id, kind, fixity: self.fixity(part, operator, id, kind) };
                if let Some(Definition::Module(module)) = self.now().resolve(qualifier) {
                    self.set(Some(module), name, Some(new));
                } else if self.now().lookup(self.module, name) == Some(old) {
                    self.export(name, new);
                } else {
                    self.bind(name, new);
                }
            }
        }
    }

    /// The fixity that a pragma gives. It holds even if the arity is wrong, so that the uses raise no more errors.
    fn fixity(&mut self, part: PartId, operator: &Operator, id: DeclId, kind: DeclKind) -> Option<Fixity> {
        let precedence = operator.precedence.unwrap_or(DEFAULT_PRECEDENCE);
        let (fixity, role, wanted) = match operator.position {
            Position::Prefix => (Fixity::Prefix { precedence }, "a prefix operator takes one argument", 1),
            Position::Postfix => (Fixity::Postfix { precedence }, "a postfix operator takes one argument", 1),
            Position::Infix(written) => {
                let associativity = written.or(self.associativity).unwrap_or(Associativity::None);
                (Fixity::Infix { precedence, associativity }, "an infix operator takes two arguments", 2)
            }
        };
        let name = operator.subject.join(".");
        let message = match self.arities.get(&id)? {
            _ if matches!(kind, DeclKind::Schema | DeclKind::Observation) => return None,
            Arity::Known(arity) if *arity != wanted => format!("{role}, but `{name}` takes {arity}"),
            Arity::Untyped => format!("{role}, but `{name}` has no type annotation to tell how many it takes"),
            _ => return Some(fixity),
        };
        self.report(part, subject_span(&operator.subject), "scope/operator-arity", message);
        Some(fixity)
    }
}
