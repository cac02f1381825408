//! The kinds of tokens and nodes.

macro_rules! kinds {
    ($($(#[$doc:meta])* $kind:ident $(= $spelling:literal)?,)*) => {
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
        #[repr(u16)]
        pub enum SyntaxKind {
            $($(#[$doc])* $kind,)*
        }

        impl SyntaxKind {
            pub(crate) const ALL: &[SyntaxKind] = &[$(SyntaxKind::$kind,)*];

            /// The ASCII spelling of a keyword or a piece of punctuation.
            pub fn spelling(self) -> Option<&'static str> {
                match self {
                    $($(SyntaxKind::$kind => Some($spelling),)?)*
                    _ => None,
                }
            }

            pub(crate) fn from_spelling(text: &str) -> Option<SyntaxKind> {
                match text {
                    $($($spelling => Some(SyntaxKind::$kind),)?)*
                    _ => None,
                }
            }
        }
    };
}

kinds! {
    Whitespace,
    LineComment,
    BlockComment,
    /// `%{{ ... }}%`.
    DocComment,

    Identifier,
    /// `#p` or `#_`.
    HashIdentifier,
    /// `$S` or `$_`.
    DollarIdentifier,
    Integer,
    /// `?` or `?name`.
    Question,
    /// `--name`, `--infix` and so on, known or not.
    PragmaKeyword,
    /// A character that no token may contain.
    Unknown,

    LeftParen = "(",
    RightParen = ")",
    LeftBracket = "[",
    RightBracket = "]",
    LeftBrace = "{",
    RightBrace = "}",
    LeftAngle = "<",
    RightAngle = ">",
    HashParen = "#(",
    HashBracket = "#[",
    DollarParen = "$(",
    DollarBracket = "$[",
    Dot = ".",
    Dots = "..",
    Comma = ",",
    Colon = ":",
    DoubleColon = "::",
    Semicolon = ";",
    Pipe = "|",
    Turnstile = "|-",
    TurnstileHash = "|-#",
    Backslash = "\\",
    ForwardArrow = "->",
    BackwardArrow = "<-",
    ThickArrow = "=>",
    Equals = "=",
    Star = "*",
    Plus = "+",
    Slash = "/",
    Hat = "^",
    Hash = "#",
    Underscore = "_",

    AndKeyword = "and",
    AsKeyword = "as",
    BlockKeyword = "block",
    ByKeyword = "by",
    CaseKeyword = "case",
    CoinductiveKeyword = "coinductive",
    CtypeKeyword = "ctype",
    ElseKeyword = "else",
    EndKeyword = "end",
    FnKeyword = "fn",
    FunKeyword = "fun",
    IfKeyword = "if",
    ImpossibleKeyword = "impossible",
    InKeyword = "in",
    InductiveKeyword = "inductive",
    LetKeyword = "let",
    LfKeyword = "LF",
    MlamKeyword = "mlam",
    ModuleKeyword = "module",
    OfKeyword = "of",
    ProofKeyword = "proof",
    PropKeyword = "prop",
    RecKeyword = "rec",
    SchemaKeyword = "schema",
    SomeKeyword = "some",
    StratifiedKeyword = "stratified",
    StructKeyword = "struct",
    SufficesKeyword = "suffices",
    ThenKeyword = "then",
    ToshowKeyword = "toshow",
    TotalKeyword = "total",
    TrustKeyword = "trust",
    TypeKeyword = "type",
    TypedefKeyword = "typedef",

    /// What the parser sees past the last token. It is never in a tree.
    EndOfInput,

    File,
    /// Skipped tokens. An empty one marks its parent as holding a syntax error.
    Error,
    Module,
    Pragma,
    Query,
    LfGroup,
    DataGroup,
    Family,
    Constructor,
    /// An old-style LF declaration, `name : A.`
    Constant,
    Schema,
    SchemaElement,
    Typedef,
    Value,
    FunctionGroup,
    Function,
    Signature,
    Body,
    Totality,
    Order,
    Call,

    /// A name where it is bound or declared.
    Name,
    Binding,
    Entries,
    Patterns,
    Scrutinee,
    Clause,

    Path,
    Wildcard,
    Hole,
    /// `type` or `ctype`.
    Universe,
    /// `^` or `..`.
    Shorthand,
    Parenthesized,
    Tuple,
    Application,
    Annotated,
    Arrows,
    Product,
    Pi,
    Lambda,
    Block,
    Closure,
    Projection,
    Boxed,
    Observation,
    /// `fn` or `mlam`.
    Abstraction,
    Fun,
    Case,
    Let,
    Impossible,

    Intros,
    Solve,
    Split,
    SplitCase,
    Label,
    Suffices,
    Premise,
    Command,
    Hypothetical,
    MetaContext,
    ValueContext,
}

impl SyntaxKind {
    /// Whether it is a blank or a comment.
    pub fn is_trivia(self) -> bool {
        self <= SyntaxKind::DocComment
    }

    pub fn is_keyword(self) -> bool {
        (SyntaxKind::AndKeyword..=SyntaxKind::TypedefKeyword).contains(&self)
    }

    /// Whether it is an identifier, with or without `#` or `$`.
    pub fn is_name(self) -> bool {
        matches!(self, SyntaxKind::Identifier | SyntaxKind::HashIdentifier | SyntaxKind::DollarIdentifier)
    }

    /// The bracket that closes this one.
    pub(crate) fn closer(self) -> Option<SyntaxKind> {
        use SyntaxKind::*;
        match self {
            LeftParen | HashParen | DollarParen => Some(RightParen),
            LeftBracket | HashBracket | DollarBracket => Some(RightBracket),
            LeftBrace => Some(RightBrace),
            LeftAngle => Some(RightAngle),
            _ => None,
        }
    }

    pub(crate) fn is_closer(self) -> bool {
        use SyntaxKind::*;
        matches!(self, RightParen | RightBracket | RightBrace | RightAngle)
    }
}

impl From<rowan::SyntaxKind> for SyntaxKind {
    fn from(raw: rowan::SyntaxKind) -> Self {
        SyntaxKind::ALL.get(usize::from(raw.0)).copied().unwrap_or(SyntaxKind::Error)
    }
}

impl From<SyntaxKind> for rowan::SyntaxKind {
    fn from(kind: SyntaxKind) -> Self {
        rowan::SyntaxKind(kind as u16)
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Beluga {}

impl rowan::Language for Beluga {
    type Kind = SyntaxKind;

    fn kind_from_raw(raw: rowan::SyntaxKind) -> SyntaxKind {
        raw.into()
    }

    fn kind_to_raw(kind: SyntaxKind) -> rowan::SyntaxKind {
        kind.into()
    }
}
