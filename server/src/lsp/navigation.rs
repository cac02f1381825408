//! Finding one's way: definitions, references, renaming, symbols, calls and folds.

use std::collections::BTreeMap;

use beluga_analysis::{Calls, NameKind, Place, Project, Symbol, Unit};
use tower_lsp::lsp_types::*;

use super::abilities::Kinds;
use super::snapshot::Snapshot;

fn location(snapshot: &Snapshot, place: Place) -> Option<Location> {
    snapshot.location(place.unit, place.range)
}

pub fn projects(snapshot: &Snapshot) -> Vec<Project> {
    snapshot.assignment.projects.iter().map(|loaded| loaded.project).collect()
}

pub fn definition(snapshot: &Snapshot, unit: Unit, position: Position) -> Option<GotoDefinitionResponse> {
    let place = snapshot.analysis.definition(unit, snapshot.offset(unit, position))?;
    Some(GotoDefinitionResponse::Array(vec![location(snapshot, place)?]))
}

pub fn references(snapshot: &Snapshot, unit: Unit, position: Position, with_binder: bool) -> Option<Vec<Location>> {
    let all = snapshot.analysis.references(unit, snapshot.offset(unit, position), &projects(snapshot))?;
    let wanted = all.into_iter().filter(|found| with_binder || !found.is_binder);
    Some(wanted.filter_map(|found| location(snapshot, found.place)).collect())
}

pub fn highlights(snapshot: &Snapshot, unit: Unit, position: Position) -> Option<Vec<DocumentHighlight>> {
    let all = snapshot.analysis.highlights(unit, snapshot.offset(unit, position))?;
    let highlights = all.into_iter().map(|found| DocumentHighlight {
        range: snapshot.range(unit, found.place.range),
        kind: Some(if found.is_binder { DocumentHighlightKind::WRITE } else { DocumentHighlightKind::READ }),
    });
    Some(highlights.collect())
}

pub fn prepare_rename(snapshot: &Snapshot, unit: Unit, position: Position) -> Result<PrepareRenameResponse, String> {
    let range = snapshot.analysis.renamable(unit, snapshot.offset(unit, position))?;
    Ok(PrepareRenameResponse::Range(snapshot.range(unit, range)))
}

pub fn rename(snapshot: &Snapshot, unit: Unit, position: Position, name: &str) -> Result<WorkspaceEdit, String> {
    let mut changes = BTreeMap::<Url, Vec<TextEdit>>::new();
    for place in snapshot.analysis.rename(unit, snapshot.offset(unit, position), name, &projects(snapshot))? {
        let Location { uri, range } = location(snapshot, place).ok_or("a file that has the name has no URI")?;
        changes.entry(uri).or_default().push(TextEdit::new(range, name.to_owned()));
    }
    Ok(snapshot.edit(changes))
}

fn symbol_kind(kinds: &Kinds, kind: NameKind) -> SymbolKind {
    match kind {
        NameKind::Module => SymbolKind::MODULE,
        NameKind::Schema => SymbolKind::INTERFACE,
        NameKind::LfFamily => SymbolKind::ENUM,
        NameKind::LfConstant => kinds.known_or(SymbolKind::ENUM_MEMBER, SymbolKind::CONSTRUCTOR),
        NameKind::Type => kinds.known_or(SymbolKind::STRUCT, SymbolKind::CLASS),
        NameKind::Constructor => SymbolKind::CONSTRUCTOR,
        NameKind::Observation | NameKind::Field => SymbolKind::FIELD,
        NameKind::Function => SymbolKind::FUNCTION,
        NameKind::Value => SymbolKind::CONSTANT,
        NameKind::MetaVariable | NameKind::BoundVariable | NameKind::Variable => SymbolKind::VARIABLE,
    }
}

#[expect(deprecated, reason = "the protocol's type has a deprecated field")]
fn listed(snapshot: &Snapshot, kinds: &Kinds, symbols: Vec<Symbol>) -> Vec<SymbolInformation> {
    let information = |symbol: Symbol| {
        Some(SymbolInformation {
            location: snapshot.location(symbol.unit, symbol.name_range)?,
            name: symbol.name,
            kind: symbol_kind(kinds, symbol.kind),
            container_name: symbol.container,
            tags: None,
            deprecated: None,
        })
    };
    symbols.into_iter().filter_map(information).collect()
}

#[expect(deprecated, reason = "the protocol's type has a deprecated field")]
fn nested(snapshot: &Snapshot, symbols: &[Symbol]) -> Vec<DocumentSymbol> {
    let depth = symbols.first().map_or(0, |first| first.depth);
    let trees = symbols.chunk_by(|_, next| next.depth > depth).filter_map(<[Symbol]>::split_first);
    let tree = |(symbol, inner): (&Symbol, &[Symbol])| DocumentSymbol {
        name: symbol.name.clone(),
        detail: symbol.detail.clone(),
        kind: symbol_kind(&snapshot.abilities.document_symbol_kinds, symbol.kind),
        range: snapshot.range(symbol.unit, symbol.range),
        selection_range: snapshot.range(symbol.unit, symbol.name_range),
        children: (!inner.is_empty()).then(|| nested(snapshot, inner)),
        tags: None,
        deprecated: None,
    };
    trees.map(tree).collect()
}

pub fn document_symbols(snapshot: &Snapshot, unit: Unit) -> Option<DocumentSymbolResponse> {
    let symbols = snapshot.analysis.symbols(unit);
    Some(if snapshot.abilities.nests_symbols {
        nested(snapshot, &symbols).into()
    } else {
        listed(snapshot, &snapshot.abilities.document_symbol_kinds, symbols).into()
    })
}

pub fn workspace_symbols(snapshot: &Snapshot, query: &str) -> Vec<SymbolInformation> {
    let found = snapshot.analysis.search_symbols(&projects(snapshot), query);
    listed(snapshot, &snapshot.abilities.workspace_symbol_kinds, found)
}

fn call_item(snapshot: &Snapshot, function: Symbol) -> Option<CallHierarchyItem> {
    let Location { uri, range } = snapshot.location(function.unit, function.range)?;
    Some(CallHierarchyItem {
        selection_range: snapshot.range(function.unit, function.name_range),
        name: function.name,
        kind: symbol_kind(&snapshot.abilities.document_symbol_kinds, function.kind),
        detail: function.detail,
        uri,
        range,
        tags: None,
        data: None,
    })
}

pub fn prepare_calls(snapshot: &Snapshot, unit: Unit, position: Position) -> Option<Vec<CallHierarchyItem>> {
    Some(vec![call_item(snapshot, snapshot.analysis.callable(unit, snapshot.offset(unit, position))?)?])
}

pub fn incoming_calls(snapshot: &Snapshot, unit: Unit, position: Position) -> Vec<CallHierarchyIncomingCall> {
    let calls = snapshot.analysis.incoming_calls(unit, snapshot.offset(unit, position), &projects(snapshot));
    let call = |Calls { function, ranges }| {
        let from_ranges = ranges.into_iter().map(|range| snapshot.range(function.unit, range)).collect();
        Some(CallHierarchyIncomingCall { from: call_item(snapshot, function)?, from_ranges })
    };
    calls.into_iter().filter_map(call).collect()
}

pub fn outgoing_calls(snapshot: &Snapshot, unit: Unit, position: Position) -> Vec<CallHierarchyOutgoingCall> {
    let call = |Calls { function, ranges }| {
        let from_ranges = ranges.into_iter().map(|range| snapshot.range(unit, range)).collect();
        Some(CallHierarchyOutgoingCall { to: call_item(snapshot, function)?, from_ranges })
    };
    snapshot.analysis.outgoing_calls(unit, snapshot.offset(unit, position)).into_iter().filter_map(call).collect()
}

pub fn folds(snapshot: &Snapshot, unit: Unit) -> Option<Vec<FoldingRange>> {
    let folds = snapshot.analysis.folds(unit).into_iter().map(|fold| FoldingRange {
        start_line: fold.first_line,
        end_line: fold.last_line,
        kind: fold.is_comment.then_some(FoldingRangeKind::Comment),
        ..FoldingRange::default()
    });
    Some(folds.collect())
}
