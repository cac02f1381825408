//! Values and patterns, as applications of the constructor.

use beluga_syntax::SyntaxKind::*;
use beluga_syntax::{SyntaxNode, TextRange, TextSize};

use super::emitter::Emitter;
use super::uses::{Crossing, Package, bare, components};

/// Of one name, it is that name.
pub(super) fn tuple(names: &[String]) -> String {
    if let [only] = names { only.clone() } else { format!("({})", names.join(", ")) }
}

impl Emitter<'_> {
    /// What stands for the witness at `position` where the author wrote none.
    fn blank(&mut self, position: usize, is_pattern: bool) -> String {
        match self.blanks[position] {
            _ if !is_pattern => "_".to_owned(),
            Some(blank) => self.style.spell(blank),
            None => {
                let name = self.fresh("$S");
                self.style.spell(&format!("$[_ ⊢ {name}]"))
            }
        }
    }

    /// The constructor with these premises, and nothing said of the witnesses.
    pub(super) fn applied(&mut self, premises: &[String], is_pattern: bool) -> String {
        let mut words = vec![self.names.constructor.clone()];
        let explicit = (0..self.shape.explicit.len()).filter(|&position| self.shape.explicit[position]);
        words.extend(explicit.collect::<Vec<_>>().into_iter().map(|position| self.blank(position, is_pattern)));
        words.extend_from_slice(premises);
        words.join(" ")
    }

    fn fresh_premises(&mut self, stem: &str) -> Vec<String> {
        (0..self.shape.premises).map(|_| self.fresh(stem)).collect()
    }

    pub(super) fn package(&mut self, node: &SyntaxNode, package: &Package, as_atom: bool) -> Option<()> {
        let range = node.text_range();
        let layers = package.layers.get(..self.shape.explicit.len())?;
        let mut rest = layers.last()?.1.clone();
        if let ([only], 2..) = (&rest[..], self.shape.premises) {
            rest = components(only);
        }
        // The parentheses of a tuple stay if other witnesses come first, or if they are needed.
        let (is_tuple, outer) = (node.kind() == Tuple, &components(node)[..package.outer]);
        let keeps_parentheses = is_tuple && (as_atom || !outer.is_empty());
        let mut copied = range.start();
        if keeps_parentheses {
            let first = components(node).get(package.outer)?.text_range().start();
            copied = if outer.is_empty() { range.start() + TextSize::of('(') } else { first };
            self.copy(range.start(), outer, copied)?;
        }
        self.enclosed(as_atom && !is_tuple, |this| {
            this.write(&this.names.constructor);
            for (position, (witness, _)) in layers.iter().enumerate() {
                let Some(witness) = witness else {
                    if this.shape.explicit[position] {
                        let blank = this.blank(position, package.is_pattern);
                        this.write(format!(" {blank}"));
                    }
                    continue;
                };
                this.argument(&mut copied, witness, |this| match witness.kind() {
                    Wildcard if package.is_pattern => {
                        let blank = this.blank(position, true);
                        this.write(blank);
                        Some(())
                    }
                    _ => this.node(witness, true),
                })?;
            }
            this.premises_of(&mut copied, node, &rest, package.is_pattern)
        })?;
        let end = range.end() - if keeps_parentheses { TextSize::of(')') } else { 0.into() };
        self.gap(copied, end, "");
        self.keep(TextRange::new(end, range.end()));
        Some(())
    }

    /// The text between two offsets, with the `nodes` in it rewritten.
    fn copy(&mut self, mut start: TextSize, nodes: &[SyntaxNode], end: TextSize) -> Option<()> {
        for node in nodes {
            self.keep(TextRange::new(start, node.text_range().start()));
            self.node(node, false)?;
            start = node.text_range().end();
        }
        self.keep(TextRange::new(start, end));
        Some(())
    }

    /// One more argument, in the place of a component.
    fn argument(
        &mut self,
        copied: &mut TextSize,
        component: &SyntaxNode,
        emit: impl FnOnce(&mut Self) -> Option<()>,
    ) -> Option<()> {
        self.gap(*copied, component.text_range().start(), " ");
        *copied = component.text_range().end();
        emit(self)
    }

    /// The arguments for the components that are left of `package` after its witnesses.
    fn premises_of(
        &mut self,
        copied: &mut TextSize,
        package: &SyntaxNode,
        rest: &[SyntaxNode],
        is_pattern: bool,
    ) -> Option<()> {
        let emit = |this: &mut Self, component: &SyntaxNode, as_atom| match component == package {
            true => this.content(component, as_atom),
            false => this.node(component, as_atom),
        };
        let count = self.shape.premises;
        match rest {
            _ if rest.len() == count => {
                rest.iter().try_for_each(|own| self.argument(copied, own, |this| emit(this, own, true)))
            }
            [first, .., last] if count == 1 => {
                let (start, end) = (first.text_range().start(), last.text_range().end());
                self.argument(copied, first, |this| this.enclosed(true, |this| this.copy(start, rest, end)))?;
                *copied = end;
                Some(())
            }
            [all] if matches!(bare(all).kind(), Hole | Wildcard) => self.argument(copied, all, |this| {
                emit(this, all, true)?;
                this.write(if bare(all).kind() == Hole { " ?" } else { " _" }.repeat(count - 1));
                Some(())
            }),
            [all] => self.argument(copied, all, |this| {
                let text = this.moved(|this| emit(this, all, false))?;
                let is_name = all.kind() == Path && !text.contains(['.', ' ']);
                let names = this.fresh_premises(if is_name { &text } else { "p" });
                match is_pattern {
                    true => this.after.insert(0, format!("let {text} = {} in", tuple(&names))),
                    false => this.before.push(format!("let {} = {text} in", tuple(&names))),
                }
                this.write(names.join(" "));
                Some(())
            }),
            _ => None,
        }
    }

    /// An expression that is matched before the body around it, and whose premises stand in its place.
    pub(super) fn opened(&mut self, node: &SyntaxNode) -> Option<()> {
        let value = self.moved(|this| this.children(node, Vec::new()))?;
        self.open(&value);
        Some(())
    }

    /// Beluga's `impossible` splits only once, so it gets the component that is empty.
    pub(super) fn refuted(&mut self, node: &SyntaxNode, empty: usize) -> Option<()> {
        let (explicit, mut words) = (&self.shape.explicit, vec![self.names.constructor.clone()]);
        if explicit.get(empty).is_some_and(|&is_explicit| !is_explicit || self.blanks[empty].is_none()) {
            return self.children(node, Vec::new());
        }
        let value = self.moved(|this| this.children(node, Vec::new()))?;
        let name = match empty < explicit.len() {
            true => self.blank(empty, true).replace("_]", &format!("{}]", self.fresh("D"))),
            false => self.fresh("p"),
        };
        let empty = empty.min(explicit.len() + self.shape.premises - 1);
        for position in (0..explicit.len() + self.shape.premises).filter(|&it| explicit.get(it) != Some(&false)) {
            words.push(match position {
                _ if position == empty => name.clone(),
                _ if position < explicit.len() => self.blank(position, true),
                _ => "_".to_owned(),
            });
        }
        self.before.push(format!("let {} = {value} in", words.join(" ")));
        self.write(name);
        Some(())
    }

    /// An application or a path whose beginnings are opened at these `ends`, one after the other.
    pub(super) fn opened_in_steps(&mut self, node: &SyntaxNode, ends: &[TextSize]) -> Option<()> {
        let is_cut = |range: TextRange| ends.iter().any(|&end| range.start() < end && end < range.end());
        let elements = node.children_with_tokens().flat_map(|element| match element.as_node() {
            Some(atom) if matches!(atom.kind(), Path | Observation) && is_cut(atom.text_range()) => {
                atom.children_with_tokens().collect()
            }
            _ => vec![element],
        });
        let (start, mut opened) = (self.out.len(), 0);
        for element in elements {
            match element.as_node() {
                Some(atom) => self.node(atom, true)?,
                None => self.keep(element.text_range()),
            }
            if ends.contains(&element.text_range().end()) {
                let value = self.take_text(start);
                self.open(&value);
                opened += 1;
            }
        }
        (opened == ends.len()).then_some(())
    }

    fn open(&mut self, value: &str) {
        let names = self.fresh_premises("p");
        let pattern = self.applied(&names, true);
        self.before.push(format!("let {pattern} = {value} in"));
        self.write(tuple(&names));
    }

    /// An expression that is taken apart before the body around it, and put together at the other type.
    pub(super) fn crossing(&mut self, node: &SyntaxNode, crossing: &Crossing, as_atom: bool) -> Option<()> {
        let value = self.moved(|this| this.value(node, false))?;
        let names = self.fresh_premises("p");
        let witnesses = crossing.written.iter().take(self.shape.explicit.len()).filter(|is_written| **is_written);
        let other = tuple(&witnesses.map(|_| "_".to_owned()).chain(names.iter().cloned()).collect::<Vec<_>>());
        let own = self.applied(&names, !crossing.enters);
        let (pattern, result) = if crossing.enters { (other, own) } else { (own, other) };
        self.before.push(format!("let {pattern} = {value} in"));
        self.write(if as_atom && crossing.enters { format!("({result})") } else { result });
        Some(())
    }

    /// The pattern that opens a variable. It notes the `let` that gives the variable its value, if one is needed.
    pub(super) fn opening(&mut self, binder: &SyntaxNode) -> String {
        let name = &self.text[binder.text_range()];
        let premises = if self.shape.premises == 1 { vec![name.to_owned()] } else { self.fresh_premises(name) };
        if premises.len() > 1 {
            self.after.push(format!("let {name} = {} in", tuple(&premises)));
        }
        let pattern = self.applied(&premises, true);
        self.premises.insert(binder.clone(), premises);
        pattern
    }

    pub(super) fn named(&mut self, binder: &SyntaxNode, as_atom: bool) -> Option<()> {
        let (position, pattern) = (self.after.len(), self.opening(binder));
        if binder.kind() == Name {
            self.after.insert(position, format!("let {pattern} = {binder} in"));
            self.keep(binder.text_range());
        } else {
            self.write(if as_atom { format!("({pattern})") } else { pattern });
        }
        Some(())
    }

    pub(super) fn passed(&mut self, binder: &SyntaxNode, as_atom: bool) -> Option<()> {
        let value = self.applied(&self.premises.get(binder)?.clone(), false);
        self.write(if as_atom { format!("({value})") } else { value });
        Some(())
    }
}
