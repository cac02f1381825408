//! Each case is a question, a fixture and the answer as text.
//!
//! In a fixture, `%- name` starts a file and `‸` is the cursor. Without a `.cfg` file, the project is [`PRELUDE`] and
//! then all the files in order.

mod assistance;
mod names;

use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::rename::Drafts;
use crate::{
    Analysis, Calls, Columns, HintKind, Host, Layout, Place, Project, Text, TextRange, TextSize, Unit, is_config,
    worker,
};

const CURSOR: char = '‸';

const PRELUDE: &str = "
LF size : type = | nil : size | up : size → size;
% `fits A B`: A is at most B.
LF fits : size → size → type =
| fits_nil : fits nil B
| fits_up : fits A B → fits (up A) (up B);
LF shape : type = | dot : shape | wrap : (shape → shape) → shape;
schema shapes = block (item : shape, weight : size);
";

#[derive(Clone, Copy, Debug)]
enum Ask {
    Definition,
    References,
    Highlights,
    Rename(&'static str),
    Symbols,
    Search(&'static str),
    Calls,
    Folds,
    Colours,
    Hover,
    /// The first few.
    Completions(usize),
    Signature,
    Hints(HintKind),
}

struct Cursor<'a> {
    analysis: &'a Analysis,
    projects: &'a [Project],
    unit: Unit,
    offset: TextSize,
}

/// Runs `work` on a large stack. The cursor's file is taken in the first project that loads it.
fn at_cursor<T: Send>(fixture: &str, work: impl FnOnce(&Cursor<'_>) -> T + Send) -> T {
    let named = if fixture.starts_with("%- ") { fixture.to_owned() } else { format!("%- main\n{fixture}") };
    let (mut drafts, mut order, mut cursor) = (Drafts::default(), Vec::new(), None);
    for file in format!("%- prelude\n{PRELUDE}{named}").split("%- ").skip(1) {
        let (name, text) = file.split_once('\n').unwrap();
        cursor = text.find(CURSOR).map(|offset| (PathBuf::from(name), TextSize::new(offset as u32))).or(cursor);
        drafts.0.insert(name.into(), Arc::new(Text::new(text.replace(CURSOR, ""))));
        order.push(PathBuf::from(name));
    }
    let (path, offset) = cursor.unwrap_or((order[order.len() - 1].clone(), TextSize::new(0)));
    let mut host = Host::default();
    let mut projects = Vec::new();
    for config in order.iter().filter(|name| is_config(name)) {
        projects.push(host.set_project(config, &Layout::load(config, &mut drafts).sources, &mut drafts));
    }
    if projects.is_empty() {
        projects.push(host.set_project(Path::new("all"), &order, &mut drafts));
    }
    let analysis = host.snapshot();
    let run = move || {
        let unit = projects.iter().flat_map(|&project| analysis.units_of(project, &path)).next().unwrap();
        work(&Cursor { analysis: &analysis, projects: &projects, unit, offset })
    };
    std::thread::scope(|scope| worker().spawn_scoped(scope, run).unwrap().join().unwrap())
}

/// The lines of each answer must be the expected ones, which are separated by ` ¦ `.
#[track_caller]
fn check(cases: &[(Ask, &str, &str)]) {
    let wrong = cases.iter().filter_map(|&(ask, fixture, expected)| {
        let found =
            at_cursor(fixture, |cursor| cursor.answer(ask).unwrap_or_default().join(" ¦ ").replace('\n', " ¦ "));
        (found != expected).then(|| format!("\n{ask:?} in\n{fixture}\nexpected: {expected}\n   found: {found}\n"))
    });
    let wrong: String = wrong.collect();
    assert!(wrong.is_empty(), "{wrong}");
}

fn lines<T>(items: impl IntoIterator<Item = T>, line: impl Fn(T) -> String) -> Vec<String> {
    items.into_iter().map(line).collect()
}

impl Cursor<'_> {
    /// `file line:column`, from 1 and in characters.
    fn place(&self, Place { unit, range }: Place) -> String {
        let at = self.analysis.text(unit).position(range.start(), Columns::Characters);
        format!("{} {}:{}", self.analysis.path(unit).display(), at.line + 1, at.column + 1)
    }

    fn answer(&self, ask: Ask) -> Option<Vec<String>> {
        let Cursor { analysis, projects, unit, offset } = *self;
        let text = analysis.text(unit).as_str();
        let whole = TextRange::up_to(TextSize::of(text));
        let reference = |found: crate::Reference| self.place(found.place) + if found.is_binder { " binds" } else { "" };
        Some(match ask {
            Ask::Definition => vec![self.place(analysis.definition(unit, offset)?)],
            Ask::References => lines(analysis.references(unit, offset, projects)?, reference),
            Ask::Highlights => lines(analysis.highlights(unit, offset)?, reference),
            Ask::Rename(name) => match analysis.rename(unit, offset, name, projects) {
                Ok(places) => lines(places, |place| self.place(place)),
                Err(reason) => vec![reason],
            },
            Ask::Symbols => lines(analysis.symbols(unit), |symbol| {
                let detail = symbol.detail.map(|detail| format!(" : {detail}")).unwrap_or_default();
                format!("{}{:?} {}{detail}", ">".repeat(symbol.depth), symbol.kind, symbol.name)
            }),
            Ask::Search(query) => lines(analysis.search_symbols(projects, query), |symbol| symbol.name),
            Ask::Calls => {
                let show = |way, calls: Calls| format!("{way} {} ×{}", calls.function.name, calls.ranges.len());
                let incoming = lines(analysis.incoming_calls(unit, offset, projects), |calls| show("from", calls));
                let outgoing = lines(analysis.outgoing_calls(unit, offset), |calls| show("to", calls));
                [vec![analysis.callable(unit, offset)?.name], incoming, outgoing].concat()
            }
            Ask::Folds => lines(analysis.folds(unit), |fold| {
                format!("{}-{}{}", fold.first_line + 1, fold.last_line + 1, if fold.is_comment { " %" } else { "" })
            }),
            Ask::Colours => {
                lines(analysis.highlighting(unit, whole), |name| format!("{} {:?}", &text[name.range], name.kind))
            }
            Ask::Hover => {
                let hover = analysis.hover(unit, offset)?;
                let status = hover.function.map(|function| function.status.as_str().to_owned());
                let implicit = lines(hover.implicit, |(name, value)| format!("{name} := {value}"));
                let all = [hover.declaration].into_iter().chain(hover.documentation).chain(status);
                all.chain(implicit).chain(hover.instance).collect()
            }
            Ask::Completions(count) => {
                lines(analysis.completions(unit, offset).items.into_iter().take(count), |item| {
                    item.ty.iter().fold(item.label, |label, ty| format!("{label} : {ty}"))
                })
            }
            Ask::Signature => {
                let mut help = analysis.signature_help(unit, offset)?;
                let active = help.parameters[help.active].clone();
                help.label.replace_range(active.clone(), &format!("«{}»", &help.label[active]));
                vec![help.label]
            }
            Ask::Hints(kind) => lines(analysis.inlay_hints(unit, whole, &[kind]), |hint| {
                format!("{} {}", text[..hint.offset.into()].rsplit([' ', '(']).next().unwrap(), hint.text)
            }),
        })
    }
}

/// The sample has every construct, and each of its beginnings is half-typed code.
#[test]
fn every_question_is_answered_wherever_typing_stops() {
    let sample = include_str!("../../../syntax/tests/sample.bel");
    let ends = beluga_syntax::tokenize(sample).into_iter().map(|token| usize::from(token.range.end()));
    let mut answered = [0; 5];
    for end in ends {
        at_cursor(&format!("%- main\n{}‸%- all.cfg\nmain", &sample[..end]), |cursor| {
            let asks = [Ask::Hover, Ask::Completions(1), Ask::Signature, Ask::References, Ask::Calls];
            for (ask, count) in asks.into_iter().zip(&mut answered) {
                *count += cursor.answer(ask).map_or(0, |lines| lines.len().min(1));
            }
            if end % 16 == 0 {
                for ask in
                    [Ask::Rename("fresh"), Ask::Symbols, Ask::Folds, Ask::Colours, Ask::Hints(HintKind::PatternType)]
                {
                    cursor.answer(ask);
                }
            }
        });
    }
    assert!(answered.iter().all(|&count| count > 0), "{answered:?}");
}
