//! Meta-objects, computation-level types and declarations.

use super::{Printer, Text, Tightness};
use crate::core::{
    Ctx, DeclId, Declaration, DeclarationKind, Erroneous, Mappable, MetaType, Object, SchemaElement, Term, TermKind,
    Type, Var, at_witness, tick,
};

impl Printer<'_> {
    pub fn context(&mut self, context: &Ctx) -> String {
        self.within(context, |_, printed| printed)
    }

    fn boxed(&mut self, sigil: &str, context: &Ctx, mark: &str, inside: impl FnOnce(&mut Self) -> String) -> String {
        self.within(context, |printer, context| format!("{sigil}[{context} ⊢{mark} {}]", inside(printer)))
    }

    pub fn meta_type(&mut self, ty: &MetaType) -> String {
        match ty {
            _ if ty.is_error() => "?".to_owned(),
            MetaType::Term(context, ty) => self.boxed("", context, "", |printer| printer.term(ty, None).1),
            MetaType::Parameter(context, ty) => self.boxed("#", context, "", |printer| printer.term(ty, None).1),
            MetaType::Substitution { range, domain, renaming } => {
                self.boxed("$", range, if *renaming { "#" } else { "" }, |printer| printer.context(domain))
            }
            MetaType::Context(Some(schema)) => self.globals.environment.notation(*schema).name.to_string(),
            MetaType::Context(None) => "a context".to_owned(),
        }
    }

    pub fn object(&mut self, object: &Object, ty: &MetaType) -> String {
        match (object, ty) {
            (Object::Ctx(context), _) => format!("[{}]", self.context(context)),
            (Object::Sub(sub), MetaType::Substitution { range, domain, .. }) => self.boxed("$", range, "", |printer| {
                Some(printer.sub(sub, domain)).filter(|printed| !printed.is_empty()).unwrap_or_else(|| "^".to_owned())
            }),
            (Object::Term(term), _) => {
                self.boxed("", ty.context(), "", |printer| printer.term(term, ty.classifier()).1)
            }
            (Object::Sub(_), _) => "?".to_owned(),
        }
    }

    pub fn variable_as_object(&mut self, variable: Var) -> String {
        let ty = self.store[variable].ty.clone();
        self.object(&ty.object(variable), &ty)
    }

    pub fn ty(&mut self, ty: &Type) -> String {
        self.type_text(ty, false).1
    }

    /// In the type of a declaration, the implicit arguments that reconstruction abstracts again are not shown.
    fn type_text(&mut self, ty: &Type, is_declared: bool) -> Text {
        tick();
        match ty {
            Type::Box(boxed) => Text::atom(self.meta_type(boxed)),
            Type::Data(family, indices) => {
                let types = self.globals.index_types(*family, indices);
                let show_implicit = self.show_implicit;
                let shown = indices.iter().zip(&types).filter(|(_, (implicit, _))| show_implicit || !implicit);
                let arguments = shown.map(|(index, (_, ty))| Text::atom(self.object(index, ty))).collect();
                self.application(*family, arguments)
            }
            Type::Arrow(domain, codomain) => {
                let domain = self.type_text(domain, false).at_least(Tightness::Product);
                Text(Tightness::Binder, format!("{domain} → {}", self.type_text(codomain, is_declared).1))
            }
            Type::Pi(binder, codomain) => {
                let mark = self.store.mark();
                let is_context = matches!(binder.domain, MetaType::Context(_));
                let is_hidden = is_declared && binder.implicit && !is_context && !self.show_implicit;
                let domain = if is_hidden { String::new() } else { self.meta_type(&binder.domain) };
                let variable = self.store.declare(binder.name.clone(), binder.domain.clone());
                let codomain = codomain.instantiate(&[self.store.object(variable)]);
                let is_arrow = binder.name.is_empty()
                    && !binder.implicit
                    && !codomain.any_variable(&mut |other| other == variable);
                let prefix = match binder.implicit {
                    _ if is_arrow => format!("{domain} → "),
                    _ if is_hidden => self.introduce(variable)[..0].to_owned(),
                    true => format!("({} : {domain}) ", self.introduce(variable)),
                    false => format!("{{{} : {domain}}} ", self.introduce(variable)),
                };
                let codomain = self.type_text(&codomain, is_declared).1;
                self.forget(variable);
                self.store.rollback(mark);
                Text(Tightness::Binder, prefix + &codomain)
            }
            Type::Exists(..) => Text(Tightness::Binder, format!("exists {}", self.witnesses(ty))),
            Type::Tuple(components) => {
                let component = |ty: &Type| self.type_text(ty, false).at_least(Tightness::Application);
                Text(Tightness::Product, components.iter().map(component).collect::<Vec<_>>().join(" * "))
            }
            Type::Sort => Text::atom("ctype"),
            Type::Error => Text::atom("?"),
        }
    }

    /// What follows `exists`. A binder of the body needs parentheses, lest it be read as one more witness.
    fn witnesses(&mut self, ty: &Type) -> String {
        let Type::Exists(binder, body) = ty else {
            let text = self.type_text(ty, false).1;
            return if matches!(ty, Type::Pi(..)) { format!("({text})") } else { text };
        };
        let (mark, domain) = (self.store.mark(), self.meta_type(&binder.domain));
        let variable = self.store.declare(binder.name.clone(), binder.domain.clone());
        let declaration = format!("{} : {domain}", self.introduce(variable));
        let body = self.witnesses(&at_witness(body, &self.store.object(variable)));
        self.forget(variable);
        self.store.rollback(mark);
        if binder.implicit { format!("({declaration}) {body}") } else { format!("{{{declaration}}} {body}") }
    }

    /// `name : type`, or the nearest thing for a declaration that has no type.
    pub fn declaration(&mut self, id: DeclId, declaration: &Declaration) -> String {
        let name = self.globals.environment.notation(id).name;
        match &declaration.kind {
            DeclarationKind::Lf { classifier, implicit, .. } => {
                let (mut context, mut rest) = (Ctx::Empty, classifier);
                for _ in 0..if self.show_implicit { 0 } else { *implicit } {
                    if let TermKind::Pi(name, domain, codomain) = rest.kind() {
                        (context, rest) = (context.extend(name.clone(), domain.clone()), codomain);
                    }
                }
                format!("{name} : {}", self.term_in(&context, rest))
            }
            DeclarationKind::Schema(elements) => {
                let elements: Vec<String> = elements.iter().map(|element| self.schema_element(element)).collect();
                format!("schema {name} = {}", elements.join(" + "))
            }
            DeclarationKind::Observation(ty) => {
                let arrow = " → ";
                let printed = self.type_text(ty, true).1;
                let mut depth = 0;
                let outermost = printed.char_indices().find(|&(position, letter)| {
                    depth += i32::from("([{".contains(letter)) - i32::from(")]}".contains(letter));
                    depth == 0 && printed[position..].starts_with(arrow)
                });
                match outermost {
                    Some((at, _)) => format!("{name} : {} :: {}", &printed[..at], &printed[at + arrow.len()..]),
                    None => format!("{name} : {printed}"),
                }
            }
            _ => format!("{name} : {}", self.type_text(declaration.computation_type().unwrap_or(&Type::Error), true).1),
        }
    }

    fn schema_element(&mut self, element: &SchemaElement) -> String {
        let body: &Term = &element.body;
        self.within(&element.some, |printer, some| match (some.is_empty(), printer.term(body, None).1) {
            (true, body) => body,
            (false, body) => format!("some [{some}] {body}"),
        })
    }
}
