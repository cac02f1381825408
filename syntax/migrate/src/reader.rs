//! Reads the grammar of every version, by recursive descent. This file has the cursor and what its levels share.

mod boxes;
mod declarations;
mod expressions;
mod lf;
mod pragmas;
mod scripts;
mod sorts;
mod substitutions;

use std::ops::Range;

use beluga_syntax::NESTING_LIMIT;
use beluga_syntax::SyntaxKind::{self, *};
use rustc_hash::FxHashMap;

use crate::form::Form;
use crate::names::{Class, Id, Names, Place};
use crate::patch::{Action, Patch, Side};
use crate::tokens::Source;

pub struct Declaration {
    pub tokens: Range<usize>,
    pub patches: Vec<Patch>,
    /// How many meta-variables have a substitution in brackets.
    pub closures: usize,
    /// Where and why reading stopped.
    pub unread: Option<(usize, &'static str)>,
}

/// Why the text at the cursor cannot be read.
type Read<T = ()> = Result<T, &'static str>;

const UNKNOWN: &str = "this fits no known version of Beluga";

/// What an unbound name in LF is.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
enum Mode {
    /// An LF variable, which takes no substitution.
    #[default]
    Signature,
    /// An implicit argument.
    Type,
    Pattern,
    /// A mistake.
    Expression,
}

/// What holds within a phrase, and is put back after it.
#[derive(Clone, Copy, Default)]
struct Setting {
    mode: Mode,
    /// The token at which the phrase must end.
    limit: Option<usize>,
    /// Whether the LF context has anything in it.
    is_open: bool,
    /// Within the type of a context's variable, what may follow the context.
    ending: Option<boxes::Ending>,
    /// Whether a comma can only be within a substitution.
    is_one_term: bool,
    awaits_in: bool,
    depth: usize,
}

/// What is known of the declaration being read.
#[derive(Default)]
struct Progress<'a> {
    start: usize,
    /// The tokens of the function's type.
    signature: Range<usize>,
    /// The depth of the scope around the function's body.
    globals: usize,
    patches: Vec<Patch>,
    closures: usize,
    /// The variables of the pattern or type being read that have no binder.
    free: Vec<Id>,
    /// For a name with `#` whose type was given, whether that is of substitutions.
    hashed: FxHashMap<&'a str, bool>,
    /// Each variable of a context, with the tokens of its type or else whether it needs one.
    entries: Vec<(usize, Result<Range<usize>, bool>)>,
}

struct Reader<'a, 'r> {
    file: usize,
    source: &'r Source<'a>,
    names: &'r mut Names<'a>,
    at: usize,
    turnstile: &'static str,
    setting: Setting,
    progress: Progress<'a>,
    /// The modules that are open, each with the depth of the scope at its start.
    modules: Vec<(Id, usize)>,
}

pub fn read<'a>(file: usize, source: &Source<'a>, names: &mut Names<'a>) -> Vec<Declaration> {
    let first_turnstile = (0..source.tokens.len()).find(|&token| source.kind(token) == Turnstile);
    let turnstile = if first_turnstile.is_some_and(|token| source.word(token) == "⊢") { "⊢" } else { "|-" };
    let (setting, progress) = Default::default();
    let mut reader = Reader { file, source, names, at: 0, turnstile, setting, progress, modules: Vec::new() };
    std::iter::from_fn(|| (!reader.is(EndOfInput)).then(|| reader.declaration())).collect()
}

/// Whether a keyword of today was once a name.
fn was_name(kind: SyntaxKind) -> bool {
    kind.is_keyword()
        && !matches!(
            kind,
            AndKeyword
                | BlockKeyword
                | CaseKeyword
                | CtypeKeyword
                | FnKeyword
                | InKeyword
                | LetKeyword
                | MlamKeyword
                | OfKeyword
                | RecKeyword
                | SchemaKeyword
                | SomeKeyword
                | TypeKeyword
        )
}

fn may_be_name(kind: SyntaxKind) -> bool {
    kind.is_name() || was_name(kind)
}

fn is_capital(word: &str) -> bool {
    word.starts_with(char::is_uppercase)
}

impl<'a> Reader<'a, '_> {
    fn nth(&self, ahead: usize) -> SyntaxKind {
        let token = self.at + ahead;
        if self.setting.limit.is_some_and(|limit| token >= limit) { EndOfInput } else { self.source.kind(token) }
    }

    fn kind(&self) -> SyntaxKind {
        self.nth(0)
    }

    fn is(&self, kind: SyntaxKind) -> bool {
        self.kind() == kind
    }

    fn word(&self) -> &'a str {
        self.source.word(self.at)
    }

    fn bump(&mut self) -> usize {
        let token = self.at;
        self.at = (token + 1).min(self.source.tokens.len() - 1);
        token
    }

    fn eat(&mut self, kind: SyntaxKind) -> bool {
        self.is(kind).then(|| self.bump()).is_some()
    }

    fn expect(&mut self, kind: SyntaxKind) -> Read<usize> {
        if self.is(kind) { Ok(self.bump()) } else { Err(UNKNOWN) }
    }

    fn closer(&self) -> Read<usize> {
        self.source.closer(self.at).ok_or("this bracket is not closed")
    }

    fn touches_previous(&self, token: usize) -> bool {
        token < self.source.tokens.len() && self.source.gap(token).is_empty()
    }

    /// Reads a phrase, and then puts the setting back.
    fn phrase<T>(&mut self, read: impl FnOnce(&mut Self) -> Read<T>) -> Read<T> {
        let outer = self.setting;
        self.setting.depth += 1;
        let result = if outer.depth < NESTING_LIMIT { read(self) } else { Err("this is nested too deeply") };
        self.setting = outer;
        result
    }

    /// Reads a phrase that is the scope of the names that it binds.
    fn scoped<T>(&mut self, read: impl FnOnce(&mut Self) -> Read<T>) -> Read<T> {
        let depth = self.names.depth();
        let result = self.phrase(read);
        self.names.leave(depth);
        result
    }

    /// Reads a phrase if it is there, and otherwise leaves no trace.
    fn attempt(&mut self, read: impl FnOnce(&mut Self) -> Read) -> Result<(), (usize, &'static str)> {
        let (at, patches, closures) = (self.at, self.progress.patches.len(), self.progress.closures);
        let (occurrences, clashes, free) =
            (self.names.occurrences.len(), self.names.clashes.len(), self.progress.free.len());
        self.phrase(read).map_err(|reason| {
            self.progress.patches.truncate(patches);
            self.progress.closures = closures;
            self.progress.free.truncate(free);
            self.names.occurrences.truncate(occurrences);
            self.names.clashes.truncate(clashes);
            (std::mem::replace(&mut self.at, at), reason)
        })
    }

    fn patch(&mut self, form: Form, token: usize, action: Action) {
        self.progress.patches.push(Patch { form, token, action });
    }

    /// Says where a form is. Each use of one is marked once.
    fn mark(&mut self, form: Form, token: usize) {
        self.patch(form, token, Action::Keep);
    }

    fn replace(&mut self, form: Form, token: usize, word: impl Into<String>) {
        self.patch(form, token, Action::Replace(word.into()));
    }

    /// Marks a form that is one word, and replaces it.
    fn respell(&mut self, form: Form, token: usize, word: impl Into<String>) {
        self.mark(form, token);
        self.replace(form, token, word);
    }

    fn before(&mut self, form: Form, token: usize, text: impl Into<String>) {
        self.patch(form, token, Action::Insert(Side::Before, text.into()));
    }

    fn after(&mut self, form: Form, token: usize, text: impl Into<String>) {
        self.patch(form, token, Action::Insert(Side::After, text.into()));
    }

    fn remove(&mut self, form: Form, tokens: Range<usize>) {
        for token in tokens {
            self.close_up(form, token);
            self.replace(form, token, "");
        }
    }

    fn close_up(&mut self, form: Form, token: usize) {
        self.patch(form, token, Action::Space(""));
    }

    fn separate(&mut self, form: Form, token: usize) {
        if self.touches_previous(token) {
            self.patch(form, token, Action::Space(" "));
        }
    }

    /// Keeps a token that loses its bracket, or gains a sigil, from running into the word before it.
    fn keep_apart(&mut self, form: Form, token: usize) {
        let previous = self.source.kind(token.saturating_sub(1));
        if !matches!(previous, LeftParen | LeftBracket | LeftBrace | LeftAngle | Colon | Dot | Comma) {
            self.separate(form, token);
        }
    }

    fn place(&self, token: usize) -> Place {
        Place { file: self.file, token }
    }

    /// A binding for a name, which is not in scope yet.
    fn create(&mut self, token: usize, class: Class) -> Id {
        let id = self.names.create(self.source.word(token), class);
        self.names.occurrences.push((self.place(token), id));
        id
    }

    fn bind(&mut self, token: usize, class: Class) -> Id {
        let id = self.create(token, class);
        self.names.reveal(id);
        id
    }

    fn binder(&mut self) -> Read<usize> {
        if may_be_name(self.kind()) || self.is(Underscore) { Ok(self.bump()) } else { Err(UNKNOWN) }
    }

    fn finds(&self, token: usize, classes: &[Class]) -> bool {
        self.names.find(self.source.word(token), classes).is_some()
    }

    /// Reads a name, with the modules that qualify it.
    fn reference(&mut self, classes: &[Class]) -> Read<Option<Id>> {
        let is_qualified =
            |this: &Self| this.nth(1) == Dot && may_be_name(this.nth(2)) && this.touches_previous(this.at + 2);
        let module = self.names.find(self.word(), &[Class::Module]).filter(|_| is_qualified(self));
        let mut found = module.or_else(|| self.names.find(self.word(), classes));
        if let Some(id) = found {
            self.names.refer(self.place(self.at), id);
        }
        while let Some(outer) = found.filter(|&id| self.names.bindings[id].class == Class::Module && is_qualified(self))
        {
            self.at += 2;
            let fits = |&id: &Id| {
                let member = &self.names.bindings[id];
                member.name == self.word() && (member.class == Class::Module || classes.contains(&member.class))
            };
            found = self.names.bindings[outer].members.iter().copied().rfind(fits);
            self.names.occurrences.extend(found.map(|id| (Place { file: self.file, token: self.at }, id)));
        }
        self.binder()?;
        Ok(found)
    }

    /// Reads a variable of a box, which a pattern or a type binds by using it.
    fn variable(&mut self, class: Class) -> Read {
        let (name, place) = (self.word(), self.place(self.at));
        let classes: &[_] = if class == Class::Context { &[Class::Context, Class::Meta] } else { &[Class::Meta] };
        let is_free = match self.setting.mode {
            Mode::Pattern => true,
            Mode::Signature | Mode::Type => !self.finds(self.at, classes),
            Mode::Expression => false,
        };
        if !is_free {
            return self.reference(classes).map(drop);
        }
        let is_same =
            |&id: &Id| self.names.bindings[id].name == name && classes.contains(&self.names.bindings[id].class);
        if let Some(id) = self.progress.free.iter().copied().find(is_same) {
            self.names.occurrences.push((place, id));
        } else {
            let id = self.free(self.at, class);
            if class == Class::Meta && self.setting.mode != Mode::Pattern && self.names.all(name).next().is_some() {
                self.names.clashes.push((place, id));
            }
        }
        self.binder().map(drop)
    }

    /// Adds a variable to the pattern or type being read.
    fn free(&mut self, token: usize, class: Class) -> Id {
        let id = self.create(token, class);
        let is_twin = |&other: &Id| {
            let other = &self.names.bindings[other];
            other.name == self.source.word(token) && (other.class == Class::Value) != (class == Class::Value)
        };
        if self.progress.free.iter().any(is_twin) {
            self.names.clashes.push((self.place(token), id));
        }
        self.progress.free.push(id);
        id
    }
}
