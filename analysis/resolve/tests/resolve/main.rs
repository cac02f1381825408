mod editor;
mod errors;
mod project;
mod robustness;
mod trees;

use beluga_resolve::{Lowered, PartId, PartSource, Scopes, SourceMap, hir, lower, outline, part_sources};
use beluga_syntax::{Parse, parse};

const SAMPLE: &str = include_str!("../../../../syntax/tests/sample.bel");

const PRELUDE: &str = "
LF num : type = | o : num | up : num -> num | add : num -> num -> num | mul : num -> num -> num;
LF same : num -> num -> type = | itself : same N N;
schema nums = num;
inductive Wrap : ctype = | Box : [|- num] -> Wrap;
coinductive Feed : ctype = | Now : Feed :: [|- num] | Later : Feed :: Feed;";

/// Files in load order.
struct Project {
    parses: Vec<Parse>,
    scopes: Scopes,
}

impl Project {
    fn new(files: &[&str]) -> Project {
        let parses: Vec<_> = files.iter().map(|text| parse(text)).collect();
        let outlines: Vec<_> = parses.iter().map(|parsed| outline(&parsed.file())).collect();
        Project { scopes: Scopes::new(&(0..).zip(&outlines).collect::<Vec<_>>()), parses }
    }

    /// The parts of the last file.
    fn parts(&self) -> Vec<(PartId, PartSource)> {
        let file = self.parses.len() - 1;
        let sources = part_sources(&self.parses[file].file());
        assert_eq!(sources.len(), self.scopes.parts(file).len());
        self.scopes.parts(file).iter().copied().zip(sources).collect()
    }

    fn lower(&self, (id, source): &(PartId, PartSource)) -> Lowered {
        lower(&source.green, self.scopes.info(*id).unwrap(), &self.scopes.at(*id))
    }
}

/// The byte range of a span within its file.
fn range(source: &PartSource, span: hir::Span) -> std::ops::Range<usize> {
    (SourceMap::new(&source.green).range(span) + source.offset).into()
}
