//! Which level of the language a term of the tree belongs to.

use beluga_syntax::SyntaxKind::*;
use beluga_syntax::SyntaxNode;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Level {
    Lf,
    Type,
    Pattern,
    Expression,
}

pub(super) fn level(node: &SyntaxNode) -> Level {
    let mut is_in_type = false;
    for (child, parent) in node.ancestors().zip(node.ancestors().skip(1)) {
        let outer = match parent.kind() {
            Entries | LfGroup | Constant | Schema | Query => return Level::Lf,
            Signature | DataGroup | Typedef | Value | Premise | MetaContext | ValueContext => Level::Type,
            Patterns => Level::Pattern,
            Body | Scrutinee | Clause | Abstraction | Let | Solve | Split | Command | Suffices => Level::Expression,
            kind => {
                is_in_type |= kind == Binding || kind == Annotated && child.prev_sibling().is_some();
                continue;
            }
        };
        return if is_in_type { Level::Type } else { outer };
    }
    Level::Lf
}
