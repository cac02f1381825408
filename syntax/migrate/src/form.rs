//! The old forms.

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Form {
    Juxtaposed,
    Applied,
    HalfBracketed,
    Bare,
    DottedBox,
    PrefixBox,
    SuffixType,
    AngleBox,
    Unboxed,
    DottedBlock,
    CommaTuple,
    DoubleColon,
    StarredSchema,
    ImplicitContext,
    UnboundContext,
    ContextAbstraction,
    UntypedEntry,
    DollarBox,
    HashSubstitution,
    HashVariable,
    UnmarkedSubstitution,
    ImpliedSubstitution,
    UnmarkedParameter,
    Datatype,
    InductiveLf,
    Codata,
    BareAnd,
    ImpossibleIn,
    EmptyCase,
    Boolean,
    BareExpression,
    Pragma,
    CommentPragma,
    LatePragma,
    LateConstant,
    Fence,
    Reserved,
    Clash,
}

/// When a form is converted.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Condition {
    /// Beluga 1.1 refuses it, so it marks a project as old.
    Always,
    /// It is valid today, or a likely mistake, so the project must be old for another reason.
    Old,
    /// The declaration is from when substitutions had no brackets.
    Unbracketed,
    /// The project is from before `$`.
    Undollared,
    /// Nothing shows that the project was written for Beluga 1.1.
    NotNew,
}

impl Form {
    pub fn condition(self) -> Condition {
        use Form::*;
        match self {
            Applied | Bare | ImplicitContext | UnboundContext => Condition::Unbracketed,
            HashVariable => Condition::Undollared,
            HalfBracketed | InductiveLf | UntypedEntry | ImpliedSubstitution | Boolean | BareExpression
            | CommentPragma | LatePragma | LateConstant => Condition::Old,
            Clash => Condition::NotNew,
            _ => Condition::Always,
        }
    }

    /// Whether it was gone by the time that substitutions got brackets.
    pub fn predates_brackets(self) -> bool {
        use Form::*;
        matches!(self, Juxtaposed | Applied | DottedBox | PrefixBox | SuffixType | AngleBox | DollarBox | Datatype)
    }

    /// What to say of a form that Beluga 1.1 refuses.
    pub fn description(self) -> Option<&'static str> {
        use Form::*;
        Some(match self {
            Juxtaposed => "`M .. x` is now `M[.., x]`",
            DottedBox => "`[g. M]` is now `[g |- M]`",
            PrefixBox => "`[g] M` is now `[g |- M]`",
            SuffixType => "`A[g]` is now `[g |- A]`",
            AngleBox => "`<g. M>` and `box(g. M)` are now `[g |- M]`",
            Unboxed => "`{X : g |- A}` is now `{X : [g |- A]}`",
            DottedBlock => "`block x : A. B` is now `block (x : A, u : B)`",
            CommaTuple => "`<M, N>` is now `<M; N>`",
            DoubleColon => "`{M :: U}` is now `{M : U}`",
            StarredSchema => "`{g : (ctx)*}` is now `{g : ctx}`",
            ContextAbstraction => "`FN` is now `mlam`",
            DollarBox => "`[g $ ..]` is now `$[g |- ..]`",
            HashSubstitution => "the substitution variable `#S` is now `$S`",
            UnmarkedSubstitution => "the box of a substitution, or of its type, now starts with `$[`",
            UnmarkedParameter => "`{#p : [g |- A]}` is now `{#p : #[g |- A]}`",
            Datatype => "`datatype` is now `LF`, `inductive` or `stratified`",
            Codata => "codata is now declared by `coinductive`, made by `fun .Hd => e` and observed by `s .Hd`",
            BareAnd => "`and` is now followed by a keyword, as in `and rec`",
            ImpossibleIn => "`impossible e in [g]` is now `impossible e`",
            EmptyCase => "`case e of {}` is now `impossible e`",
            Pragma => "a pragma now starts with `--` and ends with `.`",
            Fence => "documentation now stands between `%{{` and `}}%`",
            Reserved => "this name is now a keyword, or has a `<` or `>` in it",
            Clash => "one name can no longer stand for two sorts of thing at once",
            _ => return None,
        })
    }
}
