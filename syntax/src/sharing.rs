//! Lets equal tokens share memory, and so the nodes of equal one-token names, which are most nodes.

use rowan::{GreenNode, GreenToken};
use rustc_hash::FxHashMap;

use crate::SyntaxKind;

struct Shared {
    token: GreenToken,
    leaves: Vec<GreenNode>,
}

pub(crate) struct Sharing<'text> {
    /// Most tokens are one ASCII character, and need no hashing.
    short: [Option<Shared>; 128],
    long: FxHashMap<&'text str, Option<Shared>>,
}

impl<'text> Sharing<'text> {
    pub fn new() -> Self {
        Sharing { short: [const { None }; 128], long: FxHashMap::default() }
    }

    /// A token's text determines its kind.
    fn shared(&mut self, kind: SyntaxKind, text: &'text str) -> &mut Shared {
        let slot = match text.as_bytes() {
            &[byte] => &mut self.short[usize::from(byte)],
            _ => self.long.entry(text).or_default(),
        };
        slot.get_or_insert_with(|| Shared { token: GreenToken::new(kind.into(), text), leaves: Vec::new() })
    }

    pub fn token(&mut self, kind: SyntaxKind, text: &'text str) -> GreenToken {
        self.shared(kind, text).token.clone()
    }

    /// A node whose only child is a token.
    pub fn leaf(&mut self, node: SyntaxKind, token: SyntaxKind, text: &'text str) -> GreenNode {
        let Shared { token, leaves } = self.shared(token, text);
        leaves.iter().find(|leaf| leaf.kind() == node.into()).cloned().unwrap_or_else(|| {
            let leaf = GreenNode::new(node.into(), [token.clone().into()]);
            leaves.push(leaf.clone());
            leaf
        })
    }
}
