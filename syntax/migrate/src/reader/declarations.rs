//! Declarations and modules.

use beluga_syntax::SyntaxKind::*;

use super::lf::Level;
use super::sorts::Shape;
use super::{Declaration, Progress, Read, Reader, UNKNOWN, may_be_name};
use crate::form::Form;
use crate::names::{Class, Freeze, Id};
use crate::patch::{Action, Side};
use crate::tokens::FENCE;

const BOOLEANS: &str = "inductive Bool : ctype = | ttrue : Bool | ffalse : Bool;";

/// The words that start a member of a group of families.
const FLAVOURS: [&str; 6] = ["LF", "inductive", "stratified", "coinductive", "datatype", "codatatype"];

impl Reader<'_, '_> {
    pub(super) fn declaration(&mut self) -> Declaration {
        let start = self.at;
        // What is put ahead of a declaration must not come between it and its `--not`.
        let is_negated = start > 0 && matches!(self.source.word(start - 1), "--not" | "%not");
        self.progress = Progress { start: start - usize::from(is_negated), ..Progress::default() };
        let unread = self.attempt(Self::item).err();
        if let Some((token, _)) = unread {
            self.skip_from(token);
        } else {
            self.fill_in_types();
            self.declare_booleans();
        }
        let Progress { patches, closures, .. } = std::mem::take(&mut self.progress);
        Declaration { tokens: start..self.at, patches, closures, unread }
    }

    /// Goes to the first line from `fault` on that looks like the start of a declaration.
    fn skip_from(&mut self, fault: usize) {
        self.at = fault.max(self.at + 1);
        while !self.is(EndOfInput) {
            let has_ended = matches!(self.source.kind(self.at - 1), Semicolon | Dot);
            let is_header = matches!(self.kind(), RecKeyword | SchemaKeyword | TypedefKeyword | ModuleKeyword)
                || FLAVOURS.contains(&self.word()) && self.nth(2) == Colon
                || has_ended && (self.nth(1) == Colon || self.at_pragma())
                || has_ended && matches!(self.kind(), LetKeyword | ProofKeyword | EndKeyword | DocComment);
            if is_header && self.source.kind(self.at - 1) != AndKeyword && self.source.starts_line(self.at) {
                return;
            }
            self.bump();
        }
    }

    fn item(&mut self) -> Read {
        if self.at_pragma() {
            return self.pragma();
        } else if self.is(DocComment) {
            let text = &self.word()[FENCE.len()..self.word().len() - FENCE.len()];
            self.respell(Form::Fence, self.at, ["%{{", text, "}}%"].concat());
            self.bump();
            return Ok(());
        } else if may_be_name(self.kind()) && self.nth(1) == Colon {
            return self.constant();
        }
        let freeze = Freeze { place: self.place(self.progress.start), bindings: self.names.bindings.len() };
        for family in std::mem::take(&mut self.names.open_families) {
            self.names.bindings[family].frozen = Some(freeze);
        }
        match self.kind() {
            _ if FLAVOURS.contains(&self.word()) || self.at_positivity() => self.families()?,
            RecKeyword | ProofKeyword => self.functions()?,
            SchemaKeyword => self.schema()?,
            TypedefKeyword | LetKeyword => self.definition()?,
            ModuleKeyword | EndKeyword => return self.module(),
            _ if self.finds(self.at, &[Class::Value, Class::Constructor]) => {
                let first = self.at;
                self.expression()?;
                self.before(Form::BareExpression, first, "let it = ");
            }
            _ => return Err(UNKNOWN),
        }
        self.expect(Semicolon).map(drop)
    }

    /// Declares what used to be built in, ahead of its first use.
    fn declare_booleans(&mut self) {
        let is_used = self.progress.patches.iter().any(|patch| patch.form == Form::Boolean);
        if is_used && self.names.find("ttrue", &[Class::Constructor]).is_none() {
            let text = [BOOLEANS, self.source.line_end(), self.source.line_end()].concat();
            self.patch(Form::Boolean, self.progress.start, Action::Insert(Side::Ahead, text));
            for (name, class) in [("Bool", Class::Type), ("ttrue", Class::Constructor), ("ffalse", Class::Constructor)]
            {
                let id = self.names.create(name, class);
                self.names.reveal(id);
            }
        }
    }

    fn constant(&mut self) -> Read {
        let (name, first_use, first_own) = (self.bump(), self.names.occurrences.len(), self.names.bindings.len());
        self.bump();
        let family = self.object(Level::Type)?.family;
        let end = self.expect(Dot)?;
        let is_family = (name..end).any(|token| self.source.kind(token) == TypeKeyword);
        let id = self.bind(name, if is_family { Class::Family } else { Class::Constant });
        self.names.open_families.extend(is_family.then_some(id));
        // A constant of a frozen family goes back to the others, if all that it mentions is declared there.
        let frozen = family.filter(|_| !is_family).and_then(|family| self.names.bindings[family].frozen);
        if let Some(freeze) = frozen.filter(|freeze| freeze.place.file == self.file && self.progress.start == name) {
            let is_there = |id: Id| {
                let has_moved = self.names.bindings[id].frozen.is_some_and(|it| it.place.token == freeze.place.token);
                id < freeze.bindings || id >= first_own || has_moved
            };
            // The bytes of a legacy code page can be written back only in their order.
            let is_movable = !self.source.text[self.source.range(name..end + 1)].contains(char::REPLACEMENT_CHARACTER);
            if is_movable && self.names.occurrences[first_use..].iter().all(|&(_, id)| is_there(id)) {
                let (form, target) = (Form::LateConstant, freeze.place.token);
                self.patch(form, target, Action::Move(Side::Ahead, name..end + 1));
                self.patch(form, target, Action::Insert(Side::Ahead, self.source.line_end().to_owned()));
                self.names.bindings[id].frozen = Some(freeze);
            }
        }
        Ok(())
    }

    /// Binds the name of each member of the group that starts here.
    fn group(&mut self, class: Class) -> Vec<Id> {
        let level = self.source.level(self.at).take_while(|&token| self.source.kind(token) != Semicolon);
        let starts: Vec<_> = level.filter(|&token| token == self.at || self.source.kind(token) == AndKeyword).collect();
        let name = |start: usize| (start..start + 5).find(|&token| self.source.kind(token + 1) == Colon);
        let names: Vec<_> = starts.into_iter().filter_map(name).collect();
        let mut members = Vec::new();
        for name in names {
            members.push(self.bind(name, class));
        }
        members
    }

    fn at_positivity(&self) -> bool {
        matches!(self.word(), "#positive" | "#stratified")
    }

    /// Removes `#positive` or `#stratified 1`, and says whether it was the second.
    fn positivity(&mut self) -> bool {
        let (first, is_stratified) = (self.at, self.word() == "#stratified");
        if self.at_positivity() {
            self.bump();
            self.eat(Integer);
            self.respell(Form::Datatype, first, "");
            self.remove(Form::Datatype, first + 1..self.at);
            self.close_up(Form::Datatype, self.at);
        }
        is_stratified
    }

    fn families(&mut self) -> Read {
        let first = self.at;
        let mut kind =
            self.source.level(self.at).take_while(|&token| !matches!(self.source.kind(token), Equals | Semicolon));
        let is_lf = kind.any(|token| self.source.kind(token) == TypeKeyword);
        let members = self.group(if is_lf { Class::Family } else { Class::Type });
        let (mut flavour, mut is_stratified, mut headers) = ("", false, Vec::new());
        for (index, &family) in members.iter().enumerate() {
            if index > 0 {
                self.expect(AndKeyword)?;
            }
            is_stratified |= self.positivity();
            let (header, has_keyword) = (self.at, self.nth(1) != Colon);
            if has_keyword {
                flavour = FLAVOURS.into_iter().find(|&flavour| flavour == self.word()).ok_or(UNKNOWN)?;
                self.bump();
            } else if !is_lf {
                flavour = self.implied_flavour(flavour, first);
            }
            headers.push((header, has_keyword, flavour));
            is_stratified |= self.positivity();
            self.binder()?;
            self.expect(Colon)?;
            self.names.bindings[family].parameters = self.classifier(is_lf)?.parameters;
            is_stratified |= self.positivity();
            self.expect(Equals)?;
            is_stratified |= self.positivity();
            self.eat(Pipe);
            while !matches!(self.kind(), Semicolon | AndKeyword) {
                is_stratified |= self.constructor(is_lf, flavour.starts_with("co"), &members)?;
                if !self.eat(Pipe) {
                    break;
                }
            }
        }
        for (header, has_keyword, flavour) in headers {
            let (form, keyword) = match flavour {
                "datatype" if is_lf => (Form::Datatype, "LF"),
                "datatype" => (Form::Datatype, if is_stratified { "stratified" } else { "inductive" }),
                "inductive" if is_lf => (Form::InductiveLf, "LF"),
                "codatatype" => (Form::Codata, "coinductive"),
                _ => (Form::BareAnd, flavour),
            };
            if has_keyword && keyword != flavour {
                self.respell(form, header, keyword);
            } else if !has_keyword && !is_lf {
                self.mark(Form::BareAnd, header);
                self.before(Form::BareAnd, header, format!("{keyword} "));
            }
        }
        Ok(())
    }

    /// A member without a keyword is like the one before it, unless only one of them has the `::` of an observation.
    fn implied_flavour(&self, previous: &'static str, group: usize) -> &'static str {
        let observes = |token: usize| self.source.kind(token) == DoubleColon;
        let is_own = |&token: &usize| !matches!(self.source.kind(token), AndKeyword | Semicolon);
        if self.source.level(self.at).take_while(is_own).any(observes) {
            "coinductive"
        } else if previous == "coinductive" && (group..self.at).any(observes) {
            "inductive"
        } else {
            previous
        }
    }

    fn classifier(&mut self, is_lf: bool) -> Read<Shape> {
        if !is_lf {
            return self.declared_sort();
        }
        self.object(Level::Type)?;
        self.progress.free.clear();
        Ok(Shape::default())
    }

    /// Says whether a family of the group occurs negatively in it.
    fn constructor(&mut self, is_lf: bool, is_codata: bool, group: &[Id]) -> Read<bool> {
        let is_bracketed = is_codata && self.eat(LeftParen);
        let name = self.binder()?;
        self.expect(Colon)?;
        let shape = self.classifier(is_lf)?;
        if is_bracketed {
            self.expect(RightParen)?;
        }
        if is_codata && self.eat(DoubleColon) {
            self.declared_sort()?;
        } else if is_codata {
            let observed = shape.arrows.iter().find(|(_, families)| families.iter().any(|id| group.contains(id)));
            self.respell(Form::Codata, observed.ok_or(UNKNOWN)?.0, "::");
        }
        let class = match (is_lf, is_codata) {
            (true, _) => Class::Constant,
            (_, true) => Class::Observation,
            _ => Class::Constructor,
        };
        let id = self.bind(name, class);
        if group.iter().any(|&family| self.names.bindings[family].name == self.source.word(name)) {
            self.names.clashes.push((self.place(name), id));
        }
        self.names.bindings[id].parameters = shape.parameters;
        Ok(shape.negative.iter().any(|id| group.contains(id)))
    }

    fn functions(&mut self) -> Read {
        let mut members = self.group(Class::Value).into_iter();
        loop {
            let is_script = self.is(ProofKeyword) && self.nth(1) != Colon;
            if self.nth(1) == Colon {
                self.mark(Form::BareAnd, self.at - 1);
                self.before(Form::BareAnd, self.at, "rec ");
            } else if !self.eat(RecKeyword) {
                self.expect(ProofKeyword)?;
            }
            let name = self.binder()?;
            // A script may have a `;` of its own, which hides the later members.
            let function = members.next().unwrap_or_else(|| self.bind(name, Class::Value));
            self.expect(Colon)?;
            let shape = self.declared_sort()?;
            self.progress.signature = name + 2..self.expect(Equals)?;
            self.totality(function)?;
            self.hide_contexts(&shape);
            self.names.bindings[function].parameters = shape.parameters;
            self.progress.globals = self.names.depth();
            if is_script {
                self.script()?
            } else {
                self.expression()?
            }
            if !self.eat(AndKeyword) {
                return Ok(());
            }
        }
    }

    fn totality(&mut self, function: Id) -> Read {
        if !self.eat(Slash) {
            return Ok(());
        }
        let end = self.source.level(self.at).find(|&token| matches!(self.source.kind(token), Slash | Semicolon));
        let end = end.ok_or(UNKNOWN)?;
        for token in self.at + 1..end {
            if self.source.kind(token - 1) == LeftParen && self.source.word(token) == self.names.bindings[function].name
            {
                self.names.occurrences.push((self.place(token), function));
            } else if self.source.kind(token).is_keyword() {
                self.create(token, Class::Value);
            }
        }
        self.at = end;
        self.expect(Slash).map(drop)
    }

    fn schema(&mut self) -> Read {
        self.bump();
        let name = self.binder()?;
        self.expect(Equals)?;
        loop {
            self.scoped(|this| {
                if this.eat(SomeKeyword) {
                    this.expect(LeftBracket)?;
                    while !this.eat(RightBracket) {
                        this.lf_binding(true)?;
                        this.eat(Comma);
                    }
                }
                this.object(Level::Type)
            })?;
            if !self.eat(Plus) {
                self.bind(name, Class::Schema);
                return Ok(());
            }
        }
    }

    /// A `typedef` or a `let`.
    fn definition(&mut self) -> Read {
        let is_type = self.is(TypedefKeyword);
        self.bump();
        let name = self.binder()?;
        let shape = if self.eat(Colon) { self.declared_sort()? } else { Shape::default() };
        self.expect(Equals)?;
        if is_type {
            self.declared_sort().map(drop)?
        } else {
            self.expression()?
        }
        let id = self.bind(name, if is_type { Class::Type } else { Class::Value });
        self.names.bindings[id].parameters = shape.parameters;
        Ok(())
    }

    /// The header or the `end` of a module.
    fn module(&mut self) -> Read {
        if self.eat(ModuleKeyword) {
            let name = self.binder()?;
            self.expect(Equals)?;
            self.expect(StructKeyword)?;
            let id = self.create(name, Class::Module);
            self.modules.push((id, self.names.depth()));
        } else {
            let (id, depth) = self.modules.pop().ok_or(UNKNOWN)?;
            self.names.bindings[id].members = self.names.since(depth).to_vec();
            self.names.leave(depth);
            self.names.reveal(id);
            self.bump();
            self.eat(Semicolon);
        }
        Ok(())
    }
}
