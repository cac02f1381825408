//! From the paths on the command line to checked projects.

use std::io::IsTerminal;
use std::mem::ManuallyDrop;
use std::path::{Path, PathBuf};
use std::sync::{Arc, OnceLock};
use std::time::{Duration, Instant};

use beluga_analysis::{Analysis, FileSystem, Host, Layout, Progress, Project, Unreadable, is_config};
use indicatif::{ProgressBar, ProgressStyle};
use rustc_hash::FxHashSet;

use super::Inputs;
use crate::files::Files;
use crate::files::discover::{Projects, files_under};

/// A project to check.
pub struct Target {
    /// A `.cfg` file, or a source file that is checked alone.
    root: PathBuf,
    pub layout: Arc<Layout>,
    /// The source files that were asked for, or `None` for all.
    wanted: Option<Vec<PathBuf>>,
}

impl Target {
    /// Gives a host the project, as far as its last wanted file.
    pub fn load(&self, host: &mut Host, files: &mut Files) -> Project {
        let sources = &self.layout.sources;
        let needed = sources.iter().rposition(|source| self.wants(source)).map_or(0, |last| last + 1);
        host.set_project(&self.root, &sources[..needed], files)
    }

    pub fn wants(&self, source: &Path) -> bool {
        self.wanted.as_ref().is_none_or(|wanted| wanted.iter().any(|path| path == source))
    }
}

/// The projects that some paths stand for.
pub struct Targets {
    pub files: Files,
    directory: PathBuf,
    targets: Vec<Target>,
}

impl Targets {
    pub fn find(inputs: &Inputs) -> Result<Targets, String> {
        let directory = std::env::current_dir().map_err(|error| format!("cannot read the current folder: {error}"))?;
        let mut found = Targets { files: Files::default(), directory, targets: Vec::new() };
        let mut search = None;
        for argument in &inputs.paths {
            let path = found.directory.join(argument);
            let (configs, sources) = if path.is_dir() {
                found.list_folder(argument, inputs.standalone)?
            } else {
                let file = vec![found.files.name(&path)];
                if is_config(&path) { (file, Vec::new()) } else { (Vec::new(), file) }
            };
            for config in configs {
                found.ensure_readable(&config)?;
                found.add(config, None);
            }
            for source in sources {
                found.ensure_readable(&source)?;
                let config = if inputs.standalone { None } else { found.nearest(&source, &mut search) };
                let source = found.files.identify(&source);
                found.add(config.unwrap_or_else(|| source.clone()), Some(source));
            }
        }
        Ok(found)
    }

    /// A source file that is too large is not a wrong argument: it gets a diagnostic.
    fn ensure_readable(&mut self, path: &Path) -> Result<(), String> {
        match self.files.read(path) {
            Err(reason) if reason != Unreadable::TooLarge || is_config(path) => {
                Err(format!("cannot read `{}`: {reason}", self.display(path)))
            }
            _ => Ok(()),
        }
    }

    /// The `.cfg` files under a folder that no other one includes, and the `.bel` files that they do not load.
    fn list_folder(&mut self, folder: &Path, standalone: bool) -> Result<(Vec<PathBuf>, Vec<PathBuf>), String> {
        let all: Result<Vec<_>, _> = files_under(&self.files.folder(&self.directory.join(folder))).collect();
        let mut all = all.map_err(|error| format!("cannot read `{}`: {error}", folder.display()))?;
        let is_source = |path: &Path| path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("bel"));
        all.retain(|path| is_source(path) || is_config(path) && !standalone);
        let (configs, mut sources): (Vec<_>, Vec<_>) = all.into_iter().partition(|path| is_config(path));
        let mut layouts: Vec<_> = configs.iter().map(|config| Layout::load(config, &mut self.files)).collect();
        // Other tools use the extension too. Their files list nothing that exists or looks like Beluga.
        layouts.retain(|layout| {
            layout
                .entries
                .iter()
                .any(|entry| is_source(&entry.target) || is_config(&entry.target) || entry.target.is_file())
        });
        // A list comes before those that it includes, and of a cycle the first is kept.
        layouts.sort_by_key(|layout| std::cmp::Reverse(layout.configs.len()));
        let mut loaded = FxHashSet::<&Path>::default();
        let mut roots = Vec::new();
        for layout in &layouts {
            if !loaded.contains(&*layout.configs[0]) {
                roots.push(layout.configs[0].to_path_buf());
                loaded.extend(layout.configs.iter().map(|config| &**config));
                loaded.extend(layout.sources.iter().map(|source| &**source));
            }
        }
        roots.sort();
        sources.retain(|source| !loaded.contains(&*self.files.identify(source)));
        if roots.is_empty() && sources.is_empty() {
            return Err(format!("there is no Beluga file in `{}`", folder.display()));
        }
        Ok((roots, sources))
    }

    /// The workspace of a file is its repository, or else the current folder.
    fn nearest(&mut self, source: &Path, search: &mut Option<(PathBuf, Projects)>) -> Option<PathBuf> {
        let repository = source.ancestors().skip(1).find(|folder| folder.join(".git").exists());
        let workspace = repository.unwrap_or(&self.directory);
        search.take_if(|(searched, _)| searched != workspace);
        let (_, projects) =
            search.get_or_insert_with(|| (workspace.to_owned(), Projects::new(vec![workspace.to_owned()])));
        projects.nearest(source, &mut self.files)
    }

    fn add(&mut self, root: PathBuf, source: Option<PathBuf>) {
        let index = self.targets.iter().position(|target| target.root == root).unwrap_or_else(|| {
            let layout = Arc::new(Layout::load(&root, &mut self.files));
            self.targets.push(Target { root, layout, wanted: Some(Vec::new()) });
            self.targets.len() - 1
        });
        match (&mut self.targets[index].wanted, source) {
            (Some(wanted), Some(source)) => wanted.push(source),
            (wanted, _) => *wanted = None,
        }
    }

    /// The source files that were asked for. One that several projects load comes once for each.
    pub fn sources(&self) -> impl Iterator<Item = &PathBuf> {
        self.targets.iter().flat_map(|target| target.layout.sources.iter().filter(|source| target.wants(source)))
    }

    /// The root and the files of each project, whichever of them were asked for.
    pub fn projects(&self) -> Vec<(PathBuf, Arc<Layout>)> {
        self.targets.iter().map(|target| (target.root.clone(), target.layout.clone())).collect()
    }

    /// A path relative to the current folder, if it lies within it.
    pub fn display(&self, path: &Path) -> String {
        let path = self.files.known_as(path);
        path.strip_prefix(&self.directory).unwrap_or(path).display().to_string()
    }

    pub fn take(&mut self) -> Vec<Target> {
        std::mem::take(&mut self.targets)
    }

    /// Checks the projects in turn, each as far as its last wanted file.
    pub fn check_each(&mut self, mut report: impl FnMut(&mut Targets, &Target, &Analysis, Project)) {
        let (started, targets) = (Instant::now(), self.take());
        for (index, target) in targets.iter().enumerate() {
            let mut host = ManuallyDrop::new(Host::default());
            let project = target.load(&mut host, &mut self.files);
            let analysis = host.snapshot();
            let name = self.display(&target.root);
            let meter = Meter { started, bar: OnceLock::new() };
            analysis.check(project, &|progress| meter.show(&name, progress));
            if let Some(Some(bar)) = meter.bar.get() {
                bar.finish_and_clear();
            }
            report(self, target, &analysis, project);
            drop(analysis);
            // Ending the process frees the last database much sooner than dropping it.
            if index + 1 < targets.len() {
                drop(ManuallyDrop::into_inner(host));
            }
        }
    }
}

/// A progress bar that appears on a terminal once a check has proved to be long.
struct Meter {
    started: Instant,
    bar: OnceLock<Option<ProgressBar>>,
}

impl Meter {
    fn show(&self, name: &str, progress: Progress) {
        if self.started.elapsed() < Duration::from_millis(300) {
            return;
        }
        let bar = self.bar.get_or_init(|| {
            let style = ProgressStyle::with_template("Checking [{bar:30}] {pos}/{len} {wide_msg}").ok()?;
            std::io::stderr().is_terminal().then(|| ProgressBar::no_length().with_style(style.progress_chars("=> ")))
        });
        if let Some(bar) = bar {
            bar.set_length(progress.total as u64);
            bar.set_position(progress.done as u64);
            bar.set_message(name.to_owned());
        }
    }
}
