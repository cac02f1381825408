mod pairs;
mod places;
mod properties;

use std::path::{Path, PathBuf};

use beluga_format::{Settings, apply, format};

fn formatted(text: &str, settings: Settings) -> String {
    apply(text, &format(text, settings).unwrap_or_else(|error| panic!("{error}:\n{text}")).edits)
}

fn settings(width: usize, indent: usize) -> Settings {
    let mut settings = Settings::default();
    (settings.width, settings.indent) = (width, indent);
    settings
}

/// The Beluga files in and below a folder of the repository, in order.
fn files(folder: impl AsRef<Path>) -> Vec<PathBuf> {
    let entries = Path::new(env!("CARGO_MANIFEST_DIR")).join("../..").join(folder).read_dir().unwrap();
    let mut paths: Vec<_> = entries.map(|entry| entry.unwrap().path()).collect();
    paths.sort();
    let all = paths.into_iter().flat_map(|path| if path.is_dir() { files(path) } else { vec![path] });
    all.filter(|path| path.extension().is_some_and(|extension| extension == "bel")).collect()
}

fn on_large_stack(test: impl FnOnce() + Send + 'static) {
    std::thread::Builder::new().stack_size(256 << 20).spawn(test).unwrap().join().unwrap();
}
