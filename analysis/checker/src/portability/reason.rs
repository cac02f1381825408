//! Why Beluga has no induction hypothesis for a call, and what the author can do about it.

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Reason {
    NoPart,
    Rebuilt,
    Substituted,
    /// The result of a function, at indices that depend on what that is applied to.
    Instantiated,
    /// The call stops before the argument.
    Partial,
    /// An earlier argument is a tuple, an abstraction or a match.
    Compound,
    /// An earlier parameter variable is left open in the offer, and so agrees with nothing.
    Parameter,
    /// The part has a mark that may have been lost.
    Unmarked,
    /// A newer offer is for a later argument.
    Order,
    /// Only reconstruction has made the argument equal to a part.
    Indirect,
}

impl Reason {
    /// Whether Beluga accepts some of the calls that have it.
    pub fn is_doubtful(self) -> bool {
        !matches!(self, Reason::NoPart | Reason::Rebuilt | Reason::Compound)
    }

    /// The warning for a call to `name`. `is_observed` says whether that answers an observation.
    pub fn message(self, name: &str, is_observed: bool) -> String {
        let advice = match self {
            Reason::NoPart if is_observed => {
                "An observation does not count as progress there. Match on the measured argument inside the clause, \
                 or write `/ trust /`."
            }
            Reason::NoPart => {
                "Pass a variable from a pattern of a `case` on the measured argument itself. A tuple, a `let` or a \
                 match on another argument gives none, and every call within a group must get smaller."
            }
            Reason::Rebuilt => "Pass a variable of the pattern, and match further on that variable if need be.",
            Reason::Substituted => {
                "Pass the part in its own context, or with new variables before its own. In a block, make its variables the \
                 first fields. Beluga follows few other substitutions."
            }
            Reason::Order => {
                "It offers the first part that a match exposes for any measured argument of that family. List the \
                 measure, and match, in the order of the function's type, and write `_` or a box for other parts."
            }
            Reason::Instantiated => {
                "It offers the result of a function only if each index is either one of that function's own arguments \
                 or does not depend on them."
            }
            Reason::Partial => "Apply the function up to its measured argument, within a `fn` if need be.",
            Reason::Compound => {
                "It fails on a tuple, a function, a `let` or a `case` before the measured argument. Name that value \
                 first, with `let` for a tuple and `rec` for a function, or take the measured argument before it."
            }
            Reason::Parameter => {
                "It has no hypothesis if a parameter variable comes before the measured argument, and is no index of \
                 its type. Take that variable later."
            }
            Reason::Unmarked => {
                "It can lose track of a variable when a value is matched whose type has that variable in a larger \
                 context, as in `[g |- tm A[]]`. Match on the measured argument and its parts first."
            }
            Reason::Indirect => {
                "Take the part from a `case` on the measured argument or on a part of it, and pass it under that name, \
                 with no tuple, `let` or unboxing in between, and no lambda or block of one field in its substitution."
            }
        };
        if self.is_doubtful() {
            format!("Beluga may refuse this call to `{name}` as not on something smaller\n{advice}")
        } else {
            format!("Beluga does not see that this call to `{name}` is on something smaller\n{advice}")
        }
    }
}
