//! Resolved syntax: every name is a declaration or a local, and operators are ordinary applications.
//!
//! A [`Part`] holds no byte offsets, so it stays equal when blanks or comments change, or when its
//! declaration moves. Whatever could not be parsed or resolved is an `Error` node, already reported.

pub use beluga_kernel::{DeclId, Flavour};
use smol_str::SmolStr;

pub type Name = SmolStr;

/// The half-open range `start..end` of tokens within a part. Blanks and comments are not counted.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Span {
    pub start: u32,
    pub end: u32,
}

impl Span {
    pub fn cover(self, other: Span) -> Span {
        Span { start: self.start.min(other.start), end: self.end.max(other.end) }
    }

    pub fn contains(self, token: u32) -> bool {
        self.start <= token && token < self.end
    }
}

/// An index into [`Part::locals`]. Each binder has its own, `_` included, and so has each free variable.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct LocalId(pub u32);

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Local {
    /// As written, with its `#` or `$`.
    pub name: Name,
    /// The binder, or the first occurrence of a variable that has none.
    pub span: Span,
    pub kind: LocalKind,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum LocalKind {
    /// Bound by an LF lambda, Pi type, block, `some` or context entry.
    Lf,
    /// A meta-level variable with a binder: `mlam`, a Pi type, or `{X : ...}` before a pattern.
    Meta,
    /// A meta-level variable without a binder: free in a declaration's type, or a variable of a pattern.
    Free,
    /// A computation-level variable.
    Value,
}

/// The unit of checking: one signature or one function body.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Part<T> {
    pub root: T,
    pub locals: Vec<Local>,
    /// Whether a syntax or scope error lies within it. Such a part never counts as checked.
    pub faulty: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Associativity {
    Left,
    Right,
    None,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Fixity {
    Prefix { precedence: u32 },
    Infix { precedence: u32, associativity: Associativity },
    Postfix { precedence: u32 },
}

/// An LF kind, type, term or pattern.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Lf {
    /// Includes enclosing parentheses.
    pub span: Span,
    pub kind: LfKind,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum LfKind {
    /// The kind `type`.
    Type,
    /// `{x : A} B`, `{x} B`, or an arrow in either direction, which has no binder.
    Pi {
        binder: Option<LocalId>,
        domain: Option<Box<Lf>>,
        codomain: Box<Lf>,
    },
    /// `block (x : A, ...)`. A field is in scope in the later ones. `block A` is just `A`.
    Block(Vec<(LocalId, Lf)>),
    Lambda {
        binder: LocalId,
        annotation: Option<Box<Lf>>,
        body: Box<Lf>,
    },
    /// A head with all its arguments, possibly none: `(f a) b` has two.
    Apply {
        head: Box<Head>,
        arguments: Vec<Lf>,
    },
    /// `<M; N>`.
    Tuple(Vec<Lf>),
    /// `M : A`.
    Annotated {
        term: Box<Lf>,
        annotation: Box<Lf>,
    },
    /// `?` or `?name`.
    Hole(Option<Name>),
    Error,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Head {
    /// The name alone, without projection or substitution.
    pub span: Span,
    pub kind: HeadKind,
    pub projection: Option<(Span, Projection)>,
    pub substitution: Option<Substitution>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum HeadKind {
    /// An LF family or term constant.
    Constant(DeclId),
    /// A local of kind `Lf`.
    Bound(LocalId),
    /// A meta- or parameter variable, or a free variable of an LF declaration.
    Meta(LocalId),
    /// `_`.
    Wildcard,
    /// An unresolved name. Its arguments are kept for the editor.
    Error,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Projection {
    /// As written, so counted from 1.
    Position(u32),
    Field(Name),
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Substitution {
    pub span: Span,
    pub head: SubstitutionHead,
    pub terms: Vec<Lf>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum SubstitutionHead {
    /// `^`, or nothing.
    Empty,
    /// `..`.
    Identity,
    /// `$S` or `$S[σ]`.
    Variable {
        span: Span,
        local: LocalId,
        closure: Option<Box<Substitution>>,
    },
    Error,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Context {
    pub span: Span,
    pub head: ContextHead,
    pub entries: Vec<(LocalId, Option<Lf>)>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum ContextHead {
    Empty,
    Variable(Span, LocalId),
    /// `_`.
    Wildcard,
    Error,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct MetaType {
    pub span: Span,
    pub kind: MetaTypeKind,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum MetaTypeKind {
    Schema(DeclId),
    /// `[Ψ ⊢ A]`.
    Term(Context, Lf),
    /// `#[Ψ ⊢ A]`.
    Parameter(Context, Lf),
    /// `$[range ⊢ domain]`, or with `⊢#` a renaming. The range's variables are not in scope in the domain.
    Substitution {
        range: Context,
        domain: Context,
        renaming: bool,
    },
    Error,
}

/// A meta-object, or a pattern for one.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct MetaObject {
    pub span: Span,
    pub kind: MetaObjectKind,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum MetaObjectKind {
    Context(Context),
    Term(Context, Lf),
    /// `$[Ψ ⊢ σ]` or `$[Ψ ⊢# σ]`.
    Substitution(Context, Substitution),
    /// `_`.
    Wildcard,
    Error,
}

/// A computation-level type or kind.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Type {
    pub span: Span,
    pub kind: TypeKind,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum TypeKind {
    /// The kind `ctype`.
    Ctype,
    Pi {
        binder: LocalId,
        implicit: bool,
        domain: Box<MetaType>,
        codomain: Box<Type>,
    },
    Arrow(Box<Type>, Box<Type>),
    /// A product. With a `Pi` as its only factor, it is the existential type with that binder and body.
    Tuple(Vec<Type>),
    Box(Box<MetaType>),
    /// An inductive, stratified or coinductive family, or a `typedef`.
    Apply {
        family: DeclId,
        name: Span,
        arguments: Vec<MetaObject>,
    },
    Error,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Expr {
    /// Includes enclosing parentheses.
    pub span: Span,
    pub kind: ExprKind,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum ExprKind {
    /// A local of kind `Value`.
    Variable(LocalId),
    /// A function, constructor or top-level value.
    Constant(DeclId),
    /// `fn x, y => e` is two of these.
    Fn(LocalId, Box<Expr>),
    Mlam(LocalId, Box<Expr>),
    Fun(Vec<Clause>),
    /// `case`, `let` (one branch) and `impossible` (none).
    Case(Box<Case>),
    /// A meta-object, or `_`.
    Box(Box<MetaObject>),
    Tuple(Vec<Expr>),
    /// A head with all its arguments and observations, at least one: `(f a) .Obs b` has three.
    Apply(Box<Expr>, Vec<Elimination>),
    Annotated(Box<Expr>, Box<Type>),
    Hole(Option<Name>),
    /// The body of a `proof`.
    Proof(Box<Proof>),
    Error,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Elimination {
    Argument(Expr),
    Observation(Span, DeclId),
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Case {
    pub form: CaseForm,
    /// From the keyword to the end of the scrutinee.
    pub header: Span,
    pub scrutinee: Expr,
    /// Each has exactly one copattern, which is a `Pattern`.
    pub branches: Vec<Clause>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum CaseForm {
    Case,
    /// `case e of --not`: the branches are claimed not to cover.
    NotCovering,
    Let,
    Impossible,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Clause {
    /// From the first token after `|` to the end of the body.
    pub span: Span,
    /// `{X : U}` before the patterns.
    pub declarations: Vec<(LocalId, MetaType)>,
    pub copatterns: Vec<Copattern>,
    pub body: Expr,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Copattern {
    Pattern(Pattern),
    Observation(Span, DeclId),
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Pattern {
    pub span: Span,
    pub kind: PatternKind,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum PatternKind {
    Variable(LocalId),
    Wildcard,
    Box(Box<MetaObject>),
    Constructor { constructor: DeclId, name: Span, arguments: Vec<Pattern> },
    Tuple(Vec<Pattern>),
    Annotated(Box<Pattern>, Box<Type>),
    Error,
}

/// A Harpoon script.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Proof {
    pub span: Span,
    pub kind: ProofKind,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum ProofKind {
    Hole(Option<Name>),
    /// `by e as x`, `unbox e as X` or `strengthen e as X`, and the rest of the script.
    Bind {
        value: Expr,
        binder: LocalId,
        boxity: Boxity,
        rest: Box<Proof>,
    },
    Intros(Box<Hypothetical>),
    Solve(Expr),
    /// `split e as ...`, or `impossible e` with no cases. `header` runs from the keyword to the end of `e`.
    Split {
        header: Span,
        scrutinee: Expr,
        cases: Vec<(Span, CaseLabel, Hypothetical)>,
    },
    Suffices {
        lemma: Expr,
        premises: Vec<(Type, Proof)>,
    },
    Error,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Boxity {
    Boxed,
    Unboxed,
    Strengthened,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum CaseLabel {
    /// An LF constant or a constructor.
    Constant(DeclId),
    EmptyContext,
    /// `extended by n`: the schema element, counted from 1.
    ExtendedBy(u32),
    /// `#n.k`: the schema element and the projection, counted from 1.
    Parameter {
        element: Option<u32>,
        projection: Option<u32>,
    },
    HeadVariable,
    Error,
}

/// `{ Δ | Γ ; proof }`. It restates every hypothesis, so no outer local is in scope within it.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Hypothetical {
    pub span: Span,
    pub meta_context: Vec<(LocalId, MetaType)>,
    pub context: Vec<(LocalId, Type)>,
    pub proof: Proof,
}

/// The name that a declaration introduces.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Declared {
    pub id: DeclId,
    pub name: Name,
    pub span: Span,
}

/// Everything of a declaration but the bodies of its functions. Free variables are local to one constant.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Signature {
    /// `LF a : K = ... and ...;`, or `a : K.` as one family with no constructors yet.
    LfFamilies(Vec<LfFamily>),
    /// `c : A.`
    LfConstant(Declared, Lf),
    Schema(Declared, Vec<SchemaElement>),
    DataFamilies(Vec<DataFamily>),
    Typedef {
        declared: Declared,
        kind: Type,
        definition: Type,
    },
    /// One `rec` or `proof` of a group.
    Function {
        declared: Declared,
        annotation: Type,
        totality: Totality,
    },
    /// A top-level `let`.
    Value {
        declared: Declared,
        annotation: Option<Type>,
        body: Expr,
    },
    Query(Query),
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct LfFamily {
    pub declared: Declared,
    pub kind: Lf,
    pub constructors: Vec<(Declared, Lf)>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum SchemaElement {
    /// `some [x : A, ...] B`, where `B` is often a block.
    Element { some: Vec<(LocalId, Lf)>, body: Lf },
    /// All the elements of an earlier schema.
    Schema(Span, DeclId),
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct DataFamily {
    pub declared: Declared,
    pub flavour: Flavour,
    pub kind: Type,
    /// Constructors, or observations: `Obs : T :: U` has the type `Arrow(T, U)`, under any Pi binders of `T`.
    pub members: Vec<(Declared, Type)>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Totality {
    Partial,
    Trusted(Span),
    /// The whole annotation, and its measure. Nested orders are flattened; none is empty.
    Total(Span, Measure),
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Measure {
    None,
    /// `{a b} (f a _ b)`: the position of each name in the call, from 0, where implicit arguments count.
    Named {
        components: Vec<(Span, Name, u32)>,
        arguments: u32,
    },
    /// `{1 3}`: as written, so from 1, where only explicit arguments count.
    Numeric(Vec<(Span, u32)>),
    Error,
}

/// `--query expected tries {X : U} name : A.`, where `*` is `None`.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Query {
    pub span: Span,
    pub expected: Option<u32>,
    pub tries: Option<u32>,
    pub declarations: Vec<(LocalId, MetaType)>,
    pub name: Option<Name>,
    pub goal: Lf,
}
