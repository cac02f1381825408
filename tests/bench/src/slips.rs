//! Edits that leave a misspelt name or a hole in the longest function of a file.

use beluga_syntax::ast::{self, AstNode};
use beluga_syntax::{SyntaxKind, SyntaxNode, TextRange, parse};
use serde_json::{Value, json};

#[derive(Clone, Copy)]
pub enum Slip {
    /// The head of an application in an expression gets a name that nothing has.
    Misspelling,
    /// A box that ends a branch becomes a hole.
    Hole,
}

impl Slip {
    /// The code of the diagnostic that it causes.
    pub fn code(self) -> &'static str {
        match self {
            Slip::Misspelling => "scope/unbound-name",
            Slip::Hole => "hole/goal",
        }
    }

    fn suits(self, node: &SyntaxNode) -> bool {
        let parent = node.parent().map(|parent| parent.kind());
        match self {
            Slip::Misspelling => {
                (node.kind(), parent) == (SyntaxKind::Path, Some(SyntaxKind::Application))
                    && node.prev_sibling().is_none()
                    && node.first_token().is_some_and(|name| name.text().contains('_'))
                    && node.ancestors().all(|outer| outer.kind() != SyntaxKind::Patterns)
            }
            Slip::Hole => {
                node.kind() == SyntaxKind::Boxed && matches!(parent, Some(SyntaxKind::Clause | SyntaxKind::Let))
            }
        }
    }
}

pub struct Slips<'a> {
    text: &'a str,
    slip: Slip,
    places: Vec<TextRange>,
}

impl<'a> Slips<'a> {
    /// `None` if the longest function has no place for the slip.
    pub fn new(text: &'a str, slip: Slip) -> Option<Slips<'a>> {
        let bodies = parse(text).syntax().descendants().filter_map(ast::Body::cast);
        let longest = bodies.max_by_key(|body| body.range().len())?;
        let nodes = longest.syntax().descendants().filter(|node| slip.suits(node));
        let places: Vec<_> = nodes.map(|node| node.text_range()).collect();
        (!places.is_empty()).then_some(Slips { text, slip, places })
    }

    /// The change that makes a slip, to a text that the server has not seen, and the one that takes it back.
    pub fn nth(&self, number: usize) -> [Value; 2] {
        let place = self.places[number % self.places.len()];
        let (before, old) = (&self.text[..place.start().into()], &self.text[place]);
        let new = match self.slip {
            Slip::Misspelling => format!("{old}{number}x"),
            Slip::Hole => format!("?hole{number}"),
        };
        let position = |text: &str| json!({"line": text.matches('\n').count(), "character": text.rsplit('\n').next().map_or(0, str::len)});
        let change = |from: &str, to: &str| json!({"range": {"start": position(before), "end": position(&[before, from].concat())}, "text": to});
        [change(old, &new), change(&new, old)]
    }
}

#[test]
fn slips_go_round_the_longest_function_and_are_taken_back() {
    let original = "rec f : t = g_f [⊢ a]; rec g : t = case x of | [⊢ c_p X] ⇒ [⊢ c_s X] | y ⇒ let z = g_f y in [⊢ a];";
    for (slip, number, expected) in [
        (Slip::Misspelling, 0, original.replace("c_s", "c_s0x")),
        (Slip::Misspelling, 3, original.replace("g_f y", "g_f3x y")),
        (Slip::Hole, 1, original.replace("in [⊢ a]", "in ?hole1")),
    ] {
        let mut text = original.to_owned();
        let texts = Slips::new(original, slip).unwrap().nth(number).map(|change| {
            let column = |side: &str| change["range"][side]["character"].as_u64().unwrap() as usize;
            text.replace_range(column("start")..column("end"), change["text"].as_str().unwrap());
            text.clone()
        });
        assert_eq!(texts, [&expected, original]);
    }
}
