//! The kernel believes no annotation, and nothing in a store.

use super::*;

#[test]
fn no_annotation_is_believed() {
    let development = Development::new("rec f : {N : [ |- nat]} [ |- nat] = mlam N => [ |- N];");
    let (store, body) = development.certified();
    let ExprKind::Mlam(variable, _) = body.kind else { panic!() };
    let nat = Term::head(Head::Constant(development.id("nat")));
    // Each of these is `nat` up to an η-rule for terms.
    for junk in [Term::new(TermKind::Tuple(Vec::new())), Term::lambda("x".into(), nat.body())] {
        let (mut forged, mut annotated, junk) = (store.clone(), body.clone(), MetaType::Term(Ctx::Empty, junk));
        forged[variable].ty = junk.clone();
        assert!(development.judge(&mut forged, &body).is_err());
        each(&mut annotated, &mut |kind| {
            if let ExprKind::Box(_, ty) = kind {
                *ty = junk.clone();
            }
        });
        assert!(development.judge(&mut store.clone(), &annotated).is_err());
    }
}

#[test]
fn a_function_type_behind_a_definition_is_still_one() {
    let development = Development::new("");
    let (globals, mut store) = (Globals::new(&development), Store::default());
    let constant = |name: &str| Term::head(Head::Constant(development.id(name)));
    let hidden = store.declare("D".into(), MetaType::Term(Ctx::Empty, Term::sort()));
    store.assign(hidden, Object::Term(Term::pi("".into(), constant("tm"), constant("tm"))));
    let context = Ctx::Empty.extend("x".into(), constant("tm")).extend("y".into(), constant("tm"));
    let function = store.declare("F".into(), MetaType::Term(context, Term::meta(hidden, Sub::Empty)));
    let merged = Term::meta(function, Sub::Empty.dot(Term::variable(0)).dot(Term::variable(0)));
    let equations = vec![Equation::Terms(merged, constant("app").apply(&[Term::variable(0)]))];
    let mut goal = Goal { equations, ..Goal::of_uses(Type::Sort) };
    assert!(goal.step(&globals, &mut store, Step::Strengthen(hidden)).is_ok());
}

#[test]
fn a_definition_has_the_size_of_each_use_whatever_its_declared_type() {
    let development = Development::new("");
    let (globals, mut store, facts) = (Globals::new(&development), Store::default(), Facts::default());
    let constant = |name: &str| Term::head(Head::Constant(development.id(name)));
    let nat = MetaType::Term(Ctx::Empty, constant("nat"));
    let definition = store.declare("D".into(), nat.clone());
    store.assign(definition, Object::Term(Term::variable(0)));
    let (zero, one) = (constant("z"), constant("s").apply(&[constant("z")]));
    let [small, large, bound] =
        [Term::meta(definition, Sub::Empty.dot(zero)), Term::meta(definition, Sub::Empty.dot(one.clone())), one]
            .map(|term| Shape::Box(Object::Term(term), nat.clone()));
    let mut sizes = Sizes::new(&globals, &store, &facts);
    assert_eq!([&small, &large].map(|value| sizes.relate(value, &bound)), [Relation::Smaller, Relation::NoLarger]);
}

#[test]
fn a_failed_check_leaves_no_hypothesis_behind() {
    let development = Development::new("rec f : [ |- void] = f;");
    let (globals, mut store) = (Globals::new(&development), Store::default());
    let void = MetaType::Term(Ctx::Empty, Term::head(Head::Constant(development.id("void"))));
    let leaked = store.clone().declare("V".into(), void.clone());
    let mut kernel = Kernel::new(&globals, &mut *store, &|_| None, Site::default());
    assert!(
        kernel
            .check_type(&Type::Pi(
                Binder { name: "V".into(), implicit: false, domain: void.clone() }.into(),
                Type::Sort.into()
            ))
            .is_err()
    );
    let body = Expr { site: Site::default(), kind: ExprKind::Box(void.object(leaked), void) };
    assert!(kernel.check_body(development.id("f"), &body).is_err());
}

#[test]
fn a_bound_variable_must_exist_and_have_the_right_sort() {
    let development = Development::new("");
    let nat = Term::head(Head::Constant(development.id("nat")));
    let is_type = |domain: MetaType, index: u32| {
        let body = Type::Box(MetaType::Term(Ctx::Variable(MetaVar::Bound(index)), nat.clone()));
        let ty = Type::Pi(Binder { name: "g".into(), implicit: false, domain }.into(), body.into());
        Kernel::new(&Globals::new(&development), &mut *Store::default(), &|_| None, Site::default())
            .check_type(&ty)
            .is_ok()
    };
    let schema = MetaType::Context(Some(development.id("terms")));
    assert!(is_type(schema.clone(), 0));
    assert!(!is_type(schema, 1) && !is_type(MetaType::Term(Ctx::Empty, nat.clone()), 0));
}

#[test]
fn what_a_definition_discards_stays_out_of_scope() {
    let development = Development::new("");
    let (globals, mut store) = (Globals::new(&development), Store::default());
    let constant = |name: &str| Term::head(Head::Constant(development.id(name)));
    let mut declare = |context: Ctx, ty: Term| store.declare("X".into(), MetaType::Term(context, ty));
    let unary = Ctx::Empty.extend("n".into(), constant("nat"));
    let (function, discarding) = (declare(unary.clone(), constant("nat")), declare(unary, constant("nat")));
    let unbound = declare(Ctx::Empty, Term::pi("".into(), constant("nat"), constant("void")));
    store.assign(discarding, Object::Term(constant("z")));
    let at = |variable, argument| Term::meta(variable, Sub::Empty.dot(argument));
    let stuck = Equation::Terms(at(function, at(discarding, Term::meta(unbound, Sub::Empty))), constant("z"));
    let mut goal = Goal { equations: vec![stuck], ..Goal::of_uses(Type::Sort) };
    assert_eq!(goal.step(&globals, &mut store, Step::Strengthen(function)), Ok(false));
    assert_eq!((goal.equations.len(), &store[unbound].value), (1, &None));
}

#[test]
fn no_definition_is_a_function_into_a_block() {
    let development = Development::new("");
    let (globals, mut store) = (Globals::new(&development), Store::default());
    let tm = Term::head(Head::Constant(development.id("tm")));
    let tuple = Term::new(TermKind::Tuple(vec![Term::variable(0)]));
    let block = Term::new(TermKind::Sigma(vec![("u".into(), tm.clone())]));
    let ty = MetaType::Term(Ctx::Empty.extend("x".into(), tm), block);
    let definition = store.declare("D".into(), MetaType::Context(None));
    store.assign(definition, Object::Term(Term::lambda("a".into(), tuple.clone())));
    let applied = Term::meta(definition, Sub::Empty).apply(&[Term::variable(0)]);
    let mut kernel = Kernel::new(&globals, &mut *store, &|_| None, Site::default());
    assert_eq!([tuple, applied].map(|term| kernel.check_object(&Object::Term(term), &ty).is_ok()), [true, false]);
}

#[test]
fn a_definition_of_the_wrong_sort_is_refused() {
    let development = Development::new("");
    let (globals, mut store) = (Globals::new(&development), Store::default());
    let constant = |name: &str| Term::head(Head::Constant(development.id(name)));
    let definition = store.declare("D".into(), MetaType::Context(None));
    store.assign(definition, Object::Term(constant("z")));
    let empty = MetaType::Substitution { range: Ctx::Empty, domain: Ctx::Empty, renaming: false };
    let mut kernel = Kernel::new(&globals, &mut *store, &|_| None, Site::default());
    assert!(kernel.check_object(&Object::Sub(Sub::of(definition)), &empty).is_err());
    assert!(kernel.check_object(&Object::Ctx(Ctx::of(definition)), &MetaType::Context(None)).is_err());
}
