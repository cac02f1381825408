//! The token cursor, the tree builder and error recovery, on which `grammar` is written.

mod layout;

use rowan::{GreenNode, GreenToken, NodeOrToken};

use crate::SyntaxKind::{self, *};
use crate::sharing::Sharing;
use crate::{NESTING_LIMIT, Parse, SyntaxError, TextRange, Token, boundary, lexer};

/// A token that is no blank or comment, with its layout.
pub(crate) struct Lexeme {
    pub kind: SyntaxKind,
    /// Its position among all tokens.
    token: u32,
    /// How many lines end between the previous lexeme and this one.
    pub line_breaks: u8,
    pub indented: bool,
    touches_previous: bool,
    /// For an opening bracket, whether a turnstile lies directly within it.
    holds_turnstile: bool,
}

impl Lexeme {
    /// Whether, after a dot, it is a field, an observation or a member of a module.
    pub fn continues_path(&self) -> bool {
        self.touches_previous && matches!(self.kind, Identifier | Integer)
    }
}

/// Where a node starts. It can wrap nodes that were finished since.
#[derive(Clone, Copy)]
pub(crate) struct Mark(usize);

#[derive(Clone, Copy)]
struct Snapshot {
    position: usize,
    elements: usize,
    errors: usize,
}

pub(crate) struct Parser<'text> {
    text: &'text str,
    tokens: Vec<Token>,
    lexemes: Vec<Lexeme>,
    position: usize,
    /// The position that the grammar sees as the end of the input.
    limit: usize,
    boundaries: Option<Vec<usize>>,
    /// The children of all unfinished nodes.
    elements: Vec<NodeOrToken<GreenNode, GreenToken>>,
    sharing: Sharing<'text>,
    errors: Vec<SyntaxError>,
    /// Further errors at this position would only follow from the last one.
    quiet_at: Option<usize>,
    /// Whether the first error ends the parse, which is then repeated within the declaration's boundaries.
    trial: bool,
    /// How far abandoned parses have read. No trial starts before there, or many could read the same tokens.
    abandoned_at: usize,
    /// For each kind of token, how many enclosing constructs wait for it.
    awaited: [u32; EndOfInput as usize + 1],
    depth: usize,
    deepest: usize,
    too_deep: bool,
    /// The error of a name that is being read as the keyword of a declaration, and its position.
    assumed: Option<(usize, &'static str, String)>,
    comment_error: Option<SyntaxError>,
}

impl<'text> Parser<'text> {
    pub fn new(text: &'text str) -> Self {
        let (tokens, comment_error) = lexer::lex(text);
        let lexemes = lexemes(text, &tokens);
        Parser {
            text,
            limit: lexemes.len(),
            tokens,
            lexemes,
            position: 0,
            boundaries: None,
            elements: Vec::new(),
            sharing: Sharing::new(),
            errors: Vec::new(),
            quiet_at: None,
            trial: false,
            abandoned_at: 0,
            awaited: [0; EndOfInput as usize + 1],
            depth: 0,
            deepest: 0,
            too_deep: false,
            assumed: None,
            comment_error,
        }
    }

    pub fn into_parse(mut self) -> Parse {
        self.push_tokens(self.tokens.len());
        self.errors.extend(self.comment_error);
        self.errors.sort_by_key(|error| error.range.start());
        Parse { green: GreenNode::new(File.into(), self.elements), errors: self.errors }
    }

    pub fn position(&self) -> usize {
        self.position
    }

    fn lexeme(&self, ahead: usize) -> Option<&Lexeme> {
        self.lexemes[..self.limit].get(self.position + ahead)
    }

    pub fn nth(&self, ahead: usize) -> SyntaxKind {
        self.lexeme(ahead).map_or(EndOfInput, |lexeme| lexeme.kind)
    }

    pub fn current(&self) -> SyntaxKind {
        self.nth(0)
    }

    pub fn at(&self, kind: SyntaxKind) -> bool {
        self.current() == kind
    }

    fn range_at(&self, position: usize) -> TextRange {
        self.tokens[self.lexemes[position].token as usize].range
    }

    fn text_at(&self, position: usize) -> &'text str {
        &self.text[self.range_at(position)]
    }

    pub fn text(&self) -> &'text str {
        if self.at(EndOfInput) { "" } else { self.text_at(self.position) }
    }

    /// Whether the next token is a dot that continues a dotted name.
    pub fn at_dotted(&self) -> bool {
        self.at(Dot) && self.lexeme(1).is_some_and(Lexeme::continues_path)
    }

    pub fn at_final_dot(&self) -> bool {
        self.at(Dot) && boundary::ends_declaration(&self.lexemes[..self.limit], self.position)
    }

    pub fn holds_turnstile(&self, ahead: usize) -> bool {
        self.lexeme(ahead).is_some_and(|lexeme| lexeme.holds_turnstile)
    }

    /// How many tokens are in the tree.
    fn consumed(&self) -> usize {
        self.position.checked_sub(1).map_or(0, |last| self.lexemes[last].token as usize + 1)
    }

    fn push_tokens(&mut self, end: usize) {
        for token in &self.tokens[self.consumed()..end] {
            self.elements.push(self.sharing.token(token.kind, &self.text[token.range]).into());
        }
    }

    pub fn bump(&mut self) {
        if let Some(lexeme) = self.lexeme(0) {
            self.push_tokens(lexeme.token as usize + 1);
            self.position += 1;
        }
    }

    pub fn eat(&mut self, kind: SyntaxKind) -> bool {
        let found = self.at(kind);
        if found {
            self.bump();
        }
        found
    }

    /// Starts a node at the next lexeme. The blanks before it go to the parent.
    pub fn mark(&self) -> Mark {
        let blanks = self.lexemes.get(self.position).map_or(0, |lexeme| lexeme.token as usize - self.consumed());
        Mark(self.elements.len() + blanks)
    }

    /// Ends a node, unless it would be empty.
    pub fn finish(&mut self, Mark(start): Mark, kind: SyntaxKind) {
        if start < self.elements.len() {
            let node = GreenNode::new(kind.into(), self.elements.drain(start..));
            self.elements.push(node.into());
        }
    }

    pub fn node(&mut self, kind: SyntaxKind, contents: impl FnOnce(&mut Self)) {
        let mark = self.mark();
        contents(self);
        self.finish(mark, kind);
    }

    /// Makes a node of the next token.
    pub fn leaf(&mut self, kind: SyntaxKind) {
        if let Some(&Lexeme { kind: token_kind, token, .. }) = self.lexeme(0) {
            self.push_tokens(token as usize);
            let leaf = self.sharing.leaf(kind, token_kind, self.text_at(self.position));
            self.elements.push(leaf.into());
            self.position += 1;
        }
    }

    /// Makes a node, even an empty one, that ends with an empty `Error` if an error was reported within it.
    pub fn part(&mut self, kind: SyntaxKind, contents: impl FnOnce(&mut Self)) {
        let (Mark(start), errors) = (self.mark(), self.errors.len());
        if let Some((_, code, message)) = self.assumed.clone().filter(|assumed| assumed.0 == self.position) {
            self.error(code, message);
        }
        contents(self);
        let start = start.min(self.elements.len());
        if self.errors.len() > errors || start == self.elements.len() {
            self.elements.push(GreenNode::new(Error.into(), []).into());
        }
        self.finish(Mark(start), kind);
        self.drop_follow_up_errors(errors);
    }

    /// Reads the next name as the keyword of a declaration, so that what that declares is not lost with the error.
    pub fn assume(&mut self, keyword: SyntaxKind, code: &'static str, message: String) {
        (self.lexemes[self.position].kind, self.assumed) = (keyword, Some((self.position, code, message)));
    }

    /// Keeps one error a line of those from `first` on, since recovery seldom finds its way back within a line.
    fn drop_follow_up_errors(&mut self, first: usize) {
        let mut previous = None;
        for error in self.errors.split_off(first) {
            let start = usize::from(error.range.start());
            let between = previous.replace(start).and_then(|previous| self.text.get(previous..start));
            if between.is_none_or(|text| text.contains(['\n', '\r'])) || error.code == "limit/nesting" {
                self.errors.push(error);
            }
        }
    }

    fn report(&mut self, error: SyntaxError) {
        if self.trial {
            self.limit = self.position;
        }
        if self.quiet_at != Some(self.position) && !self.too_deep {
            self.errors.push(error);
        }
        self.quiet_at = Some(self.position);
    }

    /// Reports an error at the next token, or at the last one if the declaration has no more.
    pub fn error(&mut self, code: &'static str, message: impl Into<String>) {
        let position = if self.at(EndOfInput) { self.position.saturating_sub(1) } else { self.position };
        self.error_at(position, code, message);
    }

    pub fn error_at(&mut self, position: usize, code: &'static str, message: impl Into<String>) {
        self.report(SyntaxError { range: self.range_at(position), code, message: message.into(), related: None });
    }

    pub fn expected(&mut self, what: &str) {
        let error = self.expectation(what);
        self.report(error);
    }

    fn expectation(&self, what: &str) -> SyntaxError {
        let previous = self.position.saturating_sub(1);
        let (before, found) = (self.text_at(previous), self.text());
        // What is missing at the end of a line is shown there, not at whatever starts the next.
        let missing = self.lexeme(0).is_none_or(|lexeme| lexeme.line_breaks > 0 && self.at_recovery_point());
        let (position, mut message) = if missing && self.position > 0 {
            (previous, format!("expected {what} after `{before}`"))
        } else if self.current().is_keyword() {
            (self.position, format!("expected {what}, found the keyword `{found}`"))
        } else if self.at(Unknown) && found != "\"" {
            (self.position, format!("expected {what}, found `{}`", found.escape_default()))
        } else {
            (self.position, format!("expected {what}, found `{found}`"))
        };
        let glued = [before, found].into_iter().find(|word| {
            let symbols = ['=', '→', '←', '⇒', '/'];
            let arrow = self.at(RightAngle) && word.ends_with('-');
            word.chars().count() > 1 && *word != "=>" && (arrow || word.starts_with(symbols) || word.ends_with(symbols))
        });
        if let Some(word) = glued {
            message += &format!("\n`{word}` is read as one name. Put blanks around arrows, `=` and `/`.");
        } else if self.at(Backslash) && self.awaited[RightBracket as usize] == 0 && self.awaited[Dot as usize] == 0 {
            message += "\nAn LF term must be in a box, as in `[g |- c (\\x. M)]`.";
        } else if self.at(TurnstileHash) {
            message += &format!("\n`{found}` is the turnstile of renamings. Put a blank before a parameter variable.");
        }
        SyntaxError { range: self.range_at(position), code: "syntax/unexpected-token", message, related: None }
    }

    /// The error for a token that should have come before the lexeme at `next`.
    fn omission(&self, code: &'static str, kind: SyntaxKind, next: usize) -> SyntaxError {
        let message = format!("expected `{}` after `{}`", kind.spelling().unwrap_or_default(), self.text_at(next - 1));
        SyntaxError { range: self.range_at(next - 1), code, message, related: None }
    }

    /// Reports that the `let` at `keyword` lacks its `in`, unless that comes next or the place is not evident.
    pub fn locate_missing_in(&mut self, keyword: usize) {
        if !self.at(InKeyword)
            && (self.at_recovery_point() || self.lexeme(0).is_some_and(|next| next.line_breaks > 0))
            && let Some(next) = self.line_after_let(keyword)
        {
            self.report(self.omission("syntax/unexpected-token", InKeyword, next));
        }
    }

    /// Whether an enclosing construct can go on from the next token.
    pub fn at_recovery_point(&self) -> bool {
        let kind = self.current();
        matches!(kind, EndOfInput | Pipe | Semicolon | AndKeyword)
            || (self.awaited[kind as usize] > 0 && (kind != Dot || self.at_final_dot()))
    }

    /// Skips tokens until `stop`, which is told how many brackets the skipped tokens leave open.
    pub fn skip_until(&mut self, mut stop: impl FnMut(&Self, usize) -> bool) {
        let mut open = 0_usize;
        self.node(Error, |parser| {
            while !parser.at(EndOfInput) && !stop(parser, open) {
                open += usize::from(parser.current().closer().is_some());
                open = open.saturating_sub(usize::from(parser.current().is_closer()));
                parser.bump();
            }
        });
        self.quiet_at = Some(self.position);
    }

    /// Skips to a recovery point or to `wanted`.
    pub fn recover(&mut self, wanted: impl Fn(SyntaxKind) -> bool) {
        self.skip_until(|parser, open| match parser.current() {
            Pipe | Semicolon | AndKeyword => true,
            kind => (open == 0 || kind == Dot) && (wanted(kind) || parser.at_recovery_point()),
        });
    }

    pub fn expect(&mut self, kind: SyntaxKind) -> bool {
        let found = self.eat(kind);
        if !found {
            self.expected(&format!("`{}`", kind.spelling().unwrap_or_default()));
        }
        found
    }

    /// Parses `contents`, in which recovery stops at `kind`.
    pub fn awaiting(&mut self, kind: SyntaxKind, contents: impl FnOnce(&mut Self)) {
        self.awaited[kind as usize] += 1;
        contents(self);
        self.awaited[kind as usize] -= 1;
    }

    /// Parses `contents` and then `separator`. Without that, it goes on at a token that `resumes`.
    pub fn before(&mut self, separator: SyntaxKind, resumes: fn(SyntaxKind) -> bool, contents: impl FnOnce(&mut Self)) {
        self.awaiting(separator, contents);
        if !self.expect(separator) {
            self.recover(|kind| kind == separator || resumes(kind));
            self.eat(separator);
        }
    }

    /// Parses the opening bracket that comes next, `contents` and the closing bracket.
    pub fn bracketed(&mut self, contents: impl FnOnce(&mut Self)) {
        let (mut opener, Some(closer)) = (self.position, self.current().closer()) else { return };
        self.bump();
        self.awaiting(closer, contents);
        if self.eat(closer) {
            return;
        }
        let mut error = self.expectation(&format!("`{}`", closer.spelling().unwrap_or_default()));
        if self.at_recovery_point() {
            error.code = "syntax/unclosed-bracket";
            if let Some((parenthesis, next)) =
                (closer == RightParen).then(|| self.overrun_parenthesis(opener)).flatten()
            {
                (opener, error) = (parenthesis, self.omission(error.code, closer, next));
            }
        }
        error.related = Some((self.range_at(opener), format!("this `{}` is still open", self.text_at(opener))));
        self.report(error);
        self.recover(|kind| kind == closer);
        self.eat(closer);
    }

    /// Parses `contents`, with which the levels that they add by `descend` end.
    pub fn measured<T>(&mut self, contents: impl FnOnce(&mut Self) -> T) -> T {
        let (depth, deepest) = (self.depth, std::mem::replace(&mut self.deepest, self.depth));
        let result = contents(self);
        (self.depth, self.deepest) = (depth, deepest.max(self.deepest));
        result
    }

    /// Parses `contents` one level deeper.
    pub fn nested(&mut self, contents: impl FnOnce(&mut Self)) {
        self.measured(|parser| parser.descend().then(|| contents(parser)));
    }

    /// Counts one more level around what follows.
    pub fn descend(&mut self) -> bool {
        self.depth += 1;
        self.reach(self.depth)
    }

    /// Counts one more level around all that the enclosing `measured` has parsed.
    pub fn wrap(&mut self) -> bool {
        self.reach(self.deepest + 1)
    }

    /// Past the limit the input seems to end, until the enclosing `bounded`.
    fn reach(&mut self, depth: usize) -> bool {
        self.deepest = self.deepest.max(depth);
        if depth > NESTING_LIMIT {
            self.too_deep = true;
            self.limit = self.position;
        }
        !self.too_deep
    }

    /// Parses `contents`. If they nest too deeply, it skips them instead, until `stop`.
    pub fn bounded(&mut self, stop: impl FnMut(&Self, usize) -> bool, contents: impl FnOnce(&mut Self)) {
        let (start, limit) = (self.snapshot(), self.limit);
        contents(self);
        if std::mem::take(&mut self.too_deep) {
            self.restore(start);
            self.limit = limit;
            self.nesting_error();
            self.skip_until(stop);
        }
    }

    pub fn nesting_error(&mut self) {
        let message =
            format!("this is nested more than {NESTING_LIMIT} levels deep\nSplit it into smaller declarations.");
        self.error("limit/nesting", message);
    }

    fn snapshot(&self) -> Snapshot {
        Snapshot { position: self.position, elements: self.elements.len(), errors: self.errors.len() }
    }

    fn restore(&mut self, snapshot: Snapshot) {
        self.abandoned_at = self.abandoned_at.max(self.position);
        self.position = snapshot.position;
        self.elements.truncate(snapshot.elements);
        self.errors.truncate(snapshot.errors);
        self.quiet_at = None;
    }

    /// Parses one declaration. On an error it starts again, with the input ending where the next seems to start.
    pub fn declaration(&mut self, contents: impl Fn(&mut Self)) {
        let start = self.snapshot();
        (self.trial, self.quiet_at) = (self.position >= self.abandoned_at, None);
        if self.trial {
            contents(self);
        }
        if !std::mem::take(&mut self.trial) || self.errors.len() > start.errors {
            self.restore(start);
            self.limit = self.next_boundary();
            contents(self);
        }
        (self.limit, self.quiet_at) = (self.lexemes.len(), None);
    }

    /// After `and`, takes the next declaration into this one if it starts with a keyword that `continues` the group.
    pub fn extend_group(&mut self, continues: impl Fn(SyntaxKind) -> bool) {
        if !self.trial
            && self.at(EndOfInput)
            && self.lexemes.get(self.position).is_some_and(|next| continues(next.kind))
        {
            self.limit = self.next_boundary();
        }
    }

    fn next_boundary(&mut self) -> usize {
        let boundaries = self.boundaries.get_or_insert_with(|| boundary::boundaries(&self.lexemes));
        let next = boundaries.partition_point(|&boundary| boundary <= self.position);
        boundaries.get(next).copied().unwrap_or(self.lexemes.len())
    }
}

fn lexemes(text: &str, tokens: &[Token]) -> Vec<Lexeme> {
    let mut lexemes: Vec<Lexeme> = Vec::with_capacity(tokens.len() * 2 / 3);
    let mut open = Vec::new();
    let (mut line_breaks, mut indented, mut touches_previous) = (0_u8, false, false);
    for (index, &Token { kind, range }) in tokens.iter().enumerate() {
        if kind.is_trivia() {
            let blank = &text.as_bytes()[std::ops::Range::<usize>::from(range)];
            for (offset, &byte) in blank.iter().enumerate().filter(|_| kind == Whitespace) {
                let ends_line = byte == b'\n' || (byte == b'\r' && blank.get(offset + 1) != Some(&b'\n'));
                (line_breaks, indented) = (line_breaks.saturating_add(u8::from(ends_line)), !ends_line);
            }
            touches_previous = false;
            continue;
        }
        if kind.closer().is_some() {
            open.push(lexemes.len());
        } else if kind.is_closer() {
            open.pop();
        } else if let (Turnstile | TurnstileHash, Some(&opener)) = (kind, open.last()) {
            lexemes[opener].holds_turnstile = true;
        }
        let token = index as u32;
        lexemes.push(Lexeme { kind, token, line_breaks, indented, touches_previous, holds_turnstile: false });
        (line_breaks, indented, touches_previous) = (0, false, true);
    }
    lexemes
}
