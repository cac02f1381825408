//! Harpoon scripts. Their commands have not changed, but the types and terms in them have.

use beluga_syntax::SyntaxKind::*;

use super::{Mode, Read, Reader, UNKNOWN};
use crate::names::Class;

impl Reader<'_, '_> {
    pub(super) fn script(&mut self) -> Read {
        self.scoped(|this| {
            this.setting.mode = Mode::Expression;
            while matches!(this.word(), "by" | "unbox" | "strengthen") {
                this.command()?;
            }
            let (kind, word) = (this.kind(), this.word());
            this.bump();
            match (kind, word) {
                (Question, _) => Ok(()),
                (_, "intros") => this.hypothetical(),
                (_, "solve" | "impossible") => this.expression(),
                (_, "split") => this.split(),
                (SufficesKeyword, _) => this.suffices(),
                _ => Err(UNKNOWN),
            }
        })
    }

    fn command(&mut self) -> Read {
        let is_call = self.is(ByKeyword);
        self.bump();
        self.expression()?;
        self.expect(AsKeyword)?;
        let name = self.binder()?;
        let is_unboxed = !is_call || matches!(self.word(), "unboxed" | "strengthened");
        self.bind(name, if is_unboxed { Class::Meta } else { Class::Value });
        self.eat(Identifier);
        self.expect(Semicolon).map(drop)
    }

    fn split(&mut self) -> Read {
        self.expression()?;
        self.expect(AsKeyword)?;
        while self.eat(CaseKeyword) {
            if self.nth(1) == Colon && !self.is(Hash) {
                self.reference(&[Class::Constant, Class::Constructor])?;
            }
            while !self.eat(Colon) {
                if self.is(EndOfInput) {
                    return Err(UNKNOWN);
                }
                self.bump();
            }
            self.hypothetical()?;
        }
        Ok(())
    }

    fn suffices(&mut self) -> Read {
        self.expect(ByKeyword)?;
        self.expression()?;
        self.expect(ToshowKeyword)?;
        while !matches!(self.kind(), RightBrace | Semicolon | AndKeyword) {
            self.sort()?;
            self.expect(LeftBrace)?;
            self.script()?;
            self.expect(RightBrace)?;
        }
        Ok(())
    }

    /// It lists all the variables that are in scope within it.
    fn hypothetical(&mut self) -> Read {
        let outer = self.names.since(self.progress.globals).to_vec();
        self.names.leave(self.progress.globals);
        let result = self.scoped(|this| {
            this.expect(LeftBrace)?;
            while !this.eat(Pipe) {
                let (name, class, _) = this.meta_binding()?;
                this.bind(name, class);
                this.eat(Comma);
            }
            let mut values = Vec::new();
            while !this.eat(Semicolon) {
                values.push(this.binder()?);
                this.expect(Colon)?;
                this.sort()?;
                this.eat(Comma);
            }
            for name in values {
                this.bind(name, Class::Value);
            }
            this.script()?;
            this.expect(RightBrace).map(drop)
        });
        outer.into_iter().for_each(|id| self.names.reveal(id));
        result
    }
}
