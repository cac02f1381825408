//! The formatter's settings file, which the command line and the language server both read.

use std::ops::RangeInclusive;
use std::path::Path;

use beluga_analysis::{Columns, FileSystem, Text, TextSize, Unreadable};
use beluga_format::Settings;
use toml::de::{DeTable, DeValue};

use crate::files::Files;

const NAME: &str = "beluga-format.toml";
const WIDTHS: RangeInclusive<usize> = 20..=1000;
const INDENTS: RangeInclusive<usize> = 1..=8;

/// Those of the nearest settings file above a source file. A document that is no file has the defaults.
pub fn for_file(source: &Path) -> Result<Settings, String> {
    source.parent().filter(|_| source.is_absolute()).map_or(Ok(Settings::default()), for_folder)
}

pub fn for_folder(folder: &Path) -> Result<Settings, String> {
    for path in folder.ancestors().map(|folder| folder.join(NAME)) {
        match Files::default().read(&path) {
            Err(Unreadable::Missing) => {}
            Err(reason) => return Err(format!("cannot read `{}`: {reason}", path.display())),
            Ok(text) => return parse(&text).map_err(|(offset, problem)| located(&path, &text, offset, &problem)),
        }
    }
    Ok(Settings::default())
}

fn located(path: &Path, text: &Text, offset: usize, problem: &str) -> String {
    let line = text.position(TextSize::new(offset as u32), Columns::Bytes).line + 1;
    format!("{}:{line}: {problem}", path.display())
}

/// An error comes with its offset.
fn parse(text: &Text) -> Result<Settings, (usize, String)> {
    let table = DeTable::parse(text.as_str()).map_err(|error| {
        let problem = format!("{}; a line of this file looks like `width = 100`", error.message());
        (error.span().map_or(0, |span| span.start), problem)
    })?;
    let mut settings = Settings::default();
    for (key, value) in table.get_ref() {
        let (setting, allowed) = match &**key.get_ref() {
            "width" => (&mut settings.width, WIDTHS),
            "indent" => (&mut settings.indent, INDENTS),
            other => {
                return Err((key.span().start, format!("unknown setting `{other}`; there are `width` and `indent`")));
            }
        };
        let number = match value.get_ref() {
            DeValue::Integer(number) => usize::from_str_radix(number.as_str(), number.radix()).ok(),
            _ => None,
        };
        *setting = number.filter(|number| allowed.contains(number)).ok_or_else(|| {
            let (least, most) = (allowed.start(), allowed.end());
            (value.span().start, format!("`{}` must be a whole number from {least} to {most}", key.get_ref()))
        })?;
    }
    Ok(settings)
}
