//! Parsing after an edit gives what parsing afresh does.

use beluga_syntax::{Parse, SyntaxKind, parse, tokenize};

use crate::SAMPLE;

const NESTED: &str = "module outer = struct module inner = struct
rec first : t = fn x => case x of | [ ⊢ a] => second x | y => let z = y in z
and rec second : t = / total / fn x => first (x, x) x;
end; proof third : t = intros { | ; by first x as y; solve y }; end";

fn bodies(parsed: &Parse) -> Vec<*const ()> {
    let bodies = parsed.syntax().descendants().filter(|node| node.kind() == SyntaxKind::Body);
    bodies.map(|body| std::ptr::from_ref(&*body.green()).cast()).collect()
}

#[test]
fn any_edit_of_a_token_gives_the_fresh_tree() {
    let texts = ["", "é", " k ", "(", "%", "%{", "; rec g : t = x ", " and rec g : t = x ", " end ", ".", "\n| p => "];
    for (source, stride) in [(NESTED, 1), (SAMPLE, 7)] {
        let before = parse(source);
        assert_eq!(before.errors(), []);
        for token in tokenize(source).into_iter().step_by(stride) {
            for text in texts {
                let mut edited = source.to_owned();
                edited.replace_range(std::ops::Range::<usize>::from(token.range), text);
                assert!(before.reparse(source, &edited) == parse(&edited), "{edited}");
            }
        }
    }
}

#[test]
fn the_other_bodies_are_shared() {
    let before = parse(NESTED);
    let after = before.reparse(NESTED, &NESTED.replace("(x, x)", "(x, second)"));
    let shared: Vec<bool> = bodies(&before).into_iter().zip(bodies(&after)).map(|(old, new)| old == new).collect();
    assert_eq!(shared, [true, false, true]);
}
