//! What each row measures, and its target.

use std::collections::HashMap;
use std::path::{Path, PathBuf};
use std::process::Command;

use crate::editing::Editor;
use crate::process::{Cost, median_cost, resident_megabytes};
use crate::server::Server;
use crate::slips::{Slip, Slips};
use crate::{Options, Result, percentile, sources};

#[derive(Clone, Copy, clap::ValueEnum)]
pub enum Row {
    /// Cold check of Harmony
    Harmony,
    /// Cold check of reversible-ccs
    Ccs,
    /// Cold check of carve
    Carve,
    /// Cold check of standard-ml
    StandardMl,
    /// Edits in 6_stepcong_lemma.bel, over LSP
    EditHarmony,
    /// Misspelt names and new holes in the longest function of that file
    SlipHarmony,
    /// Edits in the largest file of reversible-ccs, over LSP
    EditCcs,
    /// 100 renamed copies of Harmony against 10
    Copies,
    /// The memory of one server over many edits
    Session,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct Development {
    name: &'static str,
    config: &'static str,
}

const HARMONY: Development =
    Development { name: "Harmony", config: "beluga/case-studies/harmony-lemma-formalization/all.cfg" };
const CCS: Development = Development { name: "reversible-ccs", config: "published/reversible-ccs/run_all.cfg" };
const CARVE: Development = Development { name: "carve", config: "published/carve/run_all.cfg" };
const STANDARD_ML: Development = Development { name: "standard-ml", config: "published/standard-ml/sources.cfg" };

/// Memory has levelled off if its highest reading in the last half is within this factor of that in the first.
const LEVEL: f64 = 1.1;

#[derive(Clone, Copy)]
enum Target {
    AtLeast(f64),
    AtMost(f64),
    None,
}

fn line(work: &str, ours: &str, beluga: &str, ratio: Option<f64>, target: Target) {
    let (bound, met) = match target {
        Target::AtLeast(bound) => (format!("at least {bound}×"), ratio.map(|ratio| ratio >= bound)),
        Target::AtMost(bound) => (format!("at most {bound}×"), ratio.map(|ratio| ratio <= bound)),
        Target::None => (String::new(), None),
    };
    let verdict = met.map_or("", |met| if met { ": met" } else { ": missed" });
    let ratio = ratio.map_or(String::new(), |ratio| format!("{ratio:.0$}×", if ratio < 10.0 { 2 } else { 1 }));
    println!("| {work} | {ours} | {beluga} | {ratio} | {bound}{verdict} |");
}

/// A line whose ratio is Beluga's figure over ours.
fn compare(work: &str, show: fn(f64) -> String, ours: f64, beluga: Option<f64>, target: Target) {
    line(work, &show(ours), &beluga.map(show).unwrap_or_default(), beluga.map(|beluga| beluga / ours), target);
}

fn time(seconds: f64) -> String {
    if seconds < 1.0 { format!("{:.1} ms", seconds * 1e3) } else { format!("{seconds:.2} s") }
}

fn memory(megabytes: f64) -> String {
    format!("{megabytes:.1} MB")
}

pub struct Bench<'a> {
    options: &'a Options,
    binary: PathBuf,
    beluga_costs: HashMap<Development, Cost>,
}

impl Bench<'_> {
    pub fn new(options: &Options, binary: PathBuf) -> Bench<'_> {
        Bench { options, binary, beluga_costs: HashMap::new() }
    }

    pub fn print(&mut self, row: Row) -> Result<()> {
        let stepcong = self.config(HARMONY).with_file_name("6_stepcong_lemma.bel");
        match row {
            Row::Harmony => self.cold(HARMONY, 25.0, Target::None),
            Row::Ccs => self.cold(CCS, 50.0, Target::AtLeast(3.0)),
            Row::Carve => self.cold(CARVE, 20.0, Target::None),
            Row::StandardMl => self.cold(STANDARD_ML, 10.0, Target::None),
            Row::EditHarmony => self.latency(HARMONY, &stepcong, Target::AtLeast(100.0)),
            Row::SlipHarmony => {
                self.slips(HARMONY, &stepcong, Slip::Misspelling, "A misspelt name")?;
                self.slips(HARMONY, &stepcong, Slip::Hole, "A new hole")
            }
            Row::EditCcs => self.latency(CCS, &sources::largest_file(&self.config(CCS))?, Target::AtLeast(500.0)),
            Row::Copies => self.copies(),
            Row::Session => self.session(HARMONY, &stepcong),
        }
    }

    fn config(&self, development: Development) -> PathBuf {
        self.options.corpus.join(development.config)
    }

    fn check(&self, config: &Path) -> Result<Cost> {
        median_cost(Command::new(&self.binary).arg("check").arg(config), self.options.runs)
    }

    fn beluga(&mut self, development: Development) -> Result<Option<Cost>> {
        let Some(beluga) = &self.options.beluga else { return Ok(None) };
        if !self.beluga_costs.contains_key(&development) {
            let cost = median_cost(Command::new(beluga).arg(self.config(development)), self.options.runs)?;
            if cost.refused {
                return Err(format!("Beluga stops at an error in {}", development.name).into());
            }
            self.beluga_costs.insert(development, cost);
        }
        Ok(self.beluga_costs.get(&development).copied())
    }

    fn cold(&mut self, development: Development, speedup: f64, memory_target: Target) -> Result<()> {
        let (ours, beluga) = (self.check(&self.config(development))?, self.beluga(development)?);
        let name = development.name;
        let work = format!("Cold check of {name}{}", if ours.refused { " (it reports errors)" } else { "" });
        compare(&work, time, ours.seconds, beluga.map(|cost| cost.seconds), Target::AtLeast(speedup));
        let work = format!("Peak memory on {name}");
        compare(&work, memory, ours.megabytes, beluga.map(|cost| cost.megabytes), memory_target);
        Ok(())
    }

    /// A server that has checked the development, the edits of the file, and the file's number of errors.
    fn open(&self, development: Development, file: &Path) -> Result<(Server, Editor, usize)> {
        let text = sources::read(file)?;
        let editor = Editor::new(&text).ok_or_else(|| format!("{} has no function to edit", file.display()))?;
        let (server, answer) = Server::open(&self.binary, &self.config(development), file, &text)?;
        Ok((server, editor, answer.errors))
    }

    fn latency(&mut self, development: Development, file: &Path, target: Target) -> Result<()> {
        let beluga = self.beluga(development)?.map(|cost| cost.seconds);
        let (mut server, mut editor, errors) = self.open(development, file)?;
        let mut samples = Vec::new();
        for _ in 0..self.options.edits {
            let answer = server.change(editor.rename(false))?;
            // A proof with an error would be spared the kernel, coverage and termination.
            if answer.errors != errors {
                return Err(format!("renaming a variable changed the errors of {}", file.display()).into());
            }
            samples.push(answer.seconds);
        }
        let name = file.file_name().unwrap_or_default().display();
        let work = format!("Edit in {name} ({} edits in {} functions), median", samples.len(), editor.functions());
        compare(&work, time, percentile(samples.iter().copied(), 50), beluga, Target::None);
        compare("The same, 95th percentile", time, percentile(samples, 95), beluga, target);
        Ok(())
    }

    fn slips(&mut self, development: Development, file: &Path, slip: Slip, what: &str) -> Result<()> {
        let (beluga, text) = (self.beluga(development)?.map(|cost| cost.seconds), sources::read(file)?);
        let slips = Slips::new(&text, slip).ok_or_else(|| format!("{} has no place for a slip", file.display()))?;
        let (mut server, _) = Server::open(&self.binary, &self.config(development), file, &text)?;
        let mut samples = Vec::new();
        for number in 0..self.options.edits as usize {
            let [make, mend] = slips.nth(number);
            let answer = server.change(vec![make])?;
            if !answer.codes.iter().any(|code| code == slip.code()) {
                return Err(format!("slip {number} gave {:?} and not {}", answer.codes, slip.code()).into());
            }
            samples.push(answer.seconds);
            server.change(vec![mend])?;
        }
        let name = file.file_name().unwrap_or_default().display();
        let work = format!("{what} in the longest function of {name} ({} edits), median", samples.len());
        compare(&work, time, percentile(samples.iter().copied(), 50), beluga, Target::None);
        compare("The same, 95th percentile", time, percentile(samples, 95), beluga, Target::AtLeast(100.0));
        Ok(())
    }

    fn copies(&self) -> Result<()> {
        let measure = |count| -> Result<Cost> {
            let folder = tempfile::tempdir()?;
            let cost = self.check(&sources::write_copies(&self.config(HARMONY), count, folder.path())?)?;
            if cost.refused { Err("the copies of Harmony have errors".into()) } else { Ok(cost) }
        };
        let (few, many) = (measure(10)?, measure(100)?);
        let growth = |work, show: fn(f64) -> String, few: f64, many: f64| {
            line(work, &format!("{} against {}", show(many), show(few)), "", Some(many / few), Target::AtMost(12.0));
        };
        growth("100 renamed copies of Harmony against 10, time", time, few.seconds, many.seconds);
        growth("The same, peak memory", memory, few.megabytes, many.megabytes);
        Ok(())
    }

    /// About every third edit leaves an unbound name behind, until a later one mends it.
    fn session(&self, development: Development, file: &Path) -> Result<()> {
        let (mut server, mut editor, _) = self.open(development, file)?;
        let (stride, mut readings) = (self.options.session_edits / 10, Vec::new());
        for edit in 1..=stride * 10 {
            server.change(editor.rename((edit + edit / 64) % 3 == 0))?;
            if edit % stride == 0 {
                readings.push(resident_megabytes(server.process.id())?);
            }
        }
        let [early, late] = [&readings[..5], &readings[5..]].map(|half| percentile(half.iter().copied(), 100));
        let work = format!("Memory over {} edits, read every {stride}; last half against first", stride * 10);
        let series: Vec<_> = readings.iter().map(|megabytes| format!("{megabytes:.0}")).collect();
        line(&work, &format!("{} MB", series.join(", ")), "", Some(late / early), Target::AtMost(LEVEL));
        Ok(())
    }
}
