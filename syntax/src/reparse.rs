//! Parsing again only the branch, the head of a match or the function body that an edit lies in. The rest of the
//! tree is shared with the old one.

use rowan::{GreenNode, NodeOrToken, WalkEvent};

use crate::SyntaxKind::{self, Body, Clause, Function, Module, Pipe};
use crate::{Parse, SyntaxNode, SyntaxToken, TextRange, TextSize, parse};

/// Texts are compared this many bytes at a time.
const BLOCK: usize = 128;

impl Parse {
    /// The same as `parse(new)`, given that this is `parse(old)`.
    pub fn reparse(&self, old: &str, new: &str) -> Parse {
        self.reparse_part(old, new).unwrap_or_else(|| parse(new))
    }

    /// Recovery looks at the whole file, so this gives up if there is an error before or after the edit.
    fn reparse_part(&self, old: &str, new: &str) -> Option<Parse> {
        if !self.errors.is_empty() {
            return None;
        }
        let range = difference(old, new)?;
        let around = self.syntax().covering_element(range);
        let body = around.ancestors().find(|node| node.kind() == Body)?;
        let edit = Edit { old, new, range, body };
        let outermost = around.ancestors().filter(|node| node.kind() == Clause).last();
        outermost.and_then(|clause| edit.in_branch(&clause)).or_else(|| edit.in_head()).or_else(|| edit.in_body())
    }
}

struct Edit<'a> {
    old: &'a str,
    new: &'a str,
    /// What it replaces in the old text.
    range: TextRange,
    body: SyntaxNode,
}

impl Edit<'_> {
    /// The branch is parsed in its body, with one stand-in for all the other branches of its match.
    fn in_branch(&self, clause: &SyntaxNode) -> Option<Parse> {
        let (owner, body, end) = (clause.parent()?, self.body.text_range(), clause.text_range().end());
        let branches = || owner.children().filter(|node| node.kind() == Clause).map(|node| node.text_range());
        let before = &self.old[TextRange::new(body.start(), branches().next()?.start())];
        let rest = &self.old[TextRange::new(branches().last()?.end(), body.end())];
        let mut following = std::iter::successors(clause.next_sibling_or_token(), |it| it.next_sibling_or_token());
        let after = match following.find(|element| element.kind() == Pipe) {
            Some(pipe) => format!("{} x => x {rest}", &self.old[TextRange::new(end, pipe.text_range().end())]),
            None => rest.to_owned(),
        };
        // Nothing that the branch's last token could run into may be left out.
        let is_closed = !after.is_empty() || self.old[end.into()..].starts_with([' ', '\t', '\r', '\n', ';']);
        let replacement = self.reparse(clause, before, &after).filter(|_| is_closed)?;
        Some(replaced(clause, &replacement))
    }

    /// Before the first branch, an edit that leaves the shape of the tree alone cannot change how the branches are read.
    fn in_head(&self) -> Option<Parse> {
        let first = self.body.descendants().find(|node| node.kind() == Clause)?;
        let last = first.parent()?.children().filter(|node| node.kind() == Clause).last()?;
        let previous = first.first_token()?.prev_token().filter(|it| self.range.end() <= it.text_range().start())?;
        let (start, end) = (self.body.text_range().start(), usize::from(previous.text_range().end()));
        let head = self.new.get(start.into()..end + self.new.len() - self.old.len())?;
        let rest = &self.old[TextRange::new(last.text_range().end(), self.body.text_range().end())];
        let body = self.parse_as(&self.body, "", &format!("{head}x => x{rest}"), "")?;
        let stand_in = body.descendants().find(|node| node.kind() == Clause)?;
        let is_in_place =
            stand_in.text_range() == TextRange::at(body.text_range().start() + TextSize::of(head), 6.into());
        let is_alike = shape(&body, &stand_in).eq(shape(&self.body, &first))
            && stand_in.first_token()?.prev_token()?.text() == previous.text();
        let (old, new) = (first.parent()?, stand_in.parent().filter(|_| is_in_place && is_alike)?);
        let kept = old.children_with_tokens().skip(first.index());
        let children = new.children_with_tokens().take(stand_in.index()).chain(kept);
        let green = |child: NodeOrToken<SyntaxNode, SyntaxToken>| match child {
            NodeOrToken::Node(node) => NodeOrToken::Node(node.green().into_owned()),
            NodeOrToken::Token(token) => NodeOrToken::Token(token.green().to_owned()),
        };
        let mut grafted = GreenNode::new(new.kind().into(), children.map(green).collect::<Vec<_>>());
        for child in new.ancestors().take_while(|node| *node != body) {
            grafted = child.parent()?.green().replace_child(child.index(), grafted.into());
        }
        Some(Parse { green: self.body.replace_with(grafted), errors: Vec::new() })
    }

    fn in_body(&self) -> Option<Parse> {
        let last = self.body.last_token().filter(|last| self.range.end() < last.text_range().start())?;
        let replacement = self.reparse(&self.body, "", "")?;
        // If the last token is as it was, the lexer goes on from there as it did.
        (replacement.last_token()?.text() == last.text()).then(|| replaced(&self.body, &replacement))
    }

    /// What a node becomes, if its new text is one such node in a body that has `before` and `after` around it.
    fn reparse(&self, node: &SyntaxNode, before: &str, after: &str) -> Option<SyntaxNode> {
        let (start, end) = (usize::from(node.text_range().start()), usize::from(node.text_range().end()));
        self.parse_as(node, before, self.new.get(start..end + self.new.len() - self.old.len())?, after)
    }

    fn parse_as(&self, node: &SyntaxNode, before: &str, text: &str, after: &str) -> Option<SyntaxNode> {
        node.first_token().filter(|first| first.text_range().end() < self.range.start())?;
        // Where such a comment ends depends on the rest of the file.
        if text.contains("%{{") {
            return None;
        }
        // The same surroundings, cut down to what the grammar and the nesting limit can see of them.
        let modules = self.body.ancestors().filter(|node| node.kind() == Module).count();
        let keyword = self.body.parent().filter(|parent| parent.kind() == Function)?.first_token()?;
        let before = format!("{}{} f : t = / total / {before}", "module m = struct ".repeat(modules), keyword.text());
        let alone = parse(&format!("{before}{text}{after};{}", " end".repeat(modules)));
        let place = TextRange::at(TextSize::of(&before), TextSize::of(text));
        let is_replacement = |other: &SyntaxNode| other.kind() == node.kind() && other.text_range() == place;
        alone.syntax().covering_element(place).ancestors().find(is_replacement).filter(|_| alone.errors.is_empty())
    }
}

/// Where the nodes and tokens of a body start and end, by kind, up to one of its branches.
fn shape(body: &SyntaxNode, branch: &SyntaxNode) -> impl Iterator<Item = (bool, SyntaxKind)> {
    body.preorder_with_tokens().map_while(move |event| match event {
        WalkEvent::Enter(element) => (element.as_node() != Some(branch)).then(|| (true, element.kind())),
        WalkEvent::Leave(element) => Some((false, element.kind())),
    })
}

fn replaced(node: &SyntaxNode, replacement: &SyntaxNode) -> Parse {
    Parse { green: node.replace_with(replacement.green().into_owned()), errors: Vec::new() }
}

/// How many bytes are in the pieces that the two begin with alike.
fn common<'a>(old: impl Iterator<Item = &'a [u8]>, new: impl Iterator<Item = &'a [u8]>) -> usize {
    old.zip(new).take_while(|(old, new)| old == new).map(|(piece, _)| piece.len()).sum()
}

/// The part of `old` between what the two texts begin and end with.
fn difference(old: &str, new: &str) -> Option<TextRange> {
    let (old, new) = (old.as_bytes(), new.as_bytes());
    let start = common(old.chunks(BLOCK), new.chunks(BLOCK));
    let start = start + common(old[start..].chunks(1), new[start..].chunks(1));
    let (tail, other) = (&old[start..], &new[start..]);
    let kept = common(tail.rchunks(BLOCK), other.rchunks(BLOCK));
    let kept = kept + common(tail[..tail.len() - kept].rchunks(1), other[..other.len() - kept].rchunks(1));
    let range = TextRange::new(start.try_into().ok()?, (old.len() - kept).try_into().ok()?);
    (!old.is_empty()).then_some(range)
}
