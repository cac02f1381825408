//! Text for the client to render. What comes from a source file stays text in it.

use tower_lsp::lsp_types::{MarkupContent, MarkupKind};

pub struct Markup {
    is_markdown: bool,
    blocks: Vec<String>,
}

impl Markup {
    pub fn new(is_markdown: bool) -> Markup {
        Markup { is_markdown, blocks: Vec::new() }
    }

    /// A name may hold backticks, so the fence is longer than any run of them.
    pub fn code(&mut self, code: &str) {
        let longest = code.split(|letter| letter != '`').map(str::len).max().unwrap_or(0);
        let fence = "`".repeat(longest.max(2) + 1);
        self.blocks.push(if self.is_markdown { format!("{fence}beluga\n{code}\n{fence}") } else { code.to_owned() });
    }

    /// Lines and their indentation are kept, since comments often draw inference rules.
    pub fn text(&mut self, text: &str) {
        let escaped = || text.lines().map(escape).collect::<Vec<_>>().join("  \n");
        self.blocks.push(if self.is_markdown { escaped() } else { text.to_owned() });
    }

    pub fn finish(self) -> MarkupContent {
        let kind = if self.is_markdown { MarkupKind::Markdown } else { MarkupKind::PlainText };
        MarkupContent { kind, value: self.blocks.join("\n\n") }
    }
}

/// Punctuation that can mean nothing where it stands is left alone, for the clients that show the escapes.
fn escape(line: &str) -> String {
    let content = line.trim_start();
    let mut escaped = "\u{a0}".repeat(line.chars().count() - content.chars().count());
    for (at, letter) in content.char_indices() {
        let (before, after) = (&content[..at], &content[at + letter.len_utf8()..]);
        let follows_number = || at > 0 && before.bytes().all(|byte| byte.is_ascii_digit());
        let is_special = match letter {
            '\\' | '`' | '*' | '[' | ']' | '<' | '>' | '&' | '~' | '|' | '$' | '@' => true,
            '_' => !(before.ends_with(char::is_alphanumeric) && after.starts_with(char::is_alphanumeric)),
            '#' | '-' | '+' | '=' => at == 0,
            ':' => at == 0 || after.starts_with("//"),
            '.' => {
                follows_number()
                    || before.get(at.saturating_sub(3)..).is_some_and(|end| end.eq_ignore_ascii_case("www"))
            }
            ')' => follows_number(),
            _ => false,
        };
        escaped.extend(is_special.then_some('\\').into_iter().chain([letter]));
    }
    escaped
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn comments_stay_text() {
        for (line, escaped) in [
            ("The rule step_app (left), as usual.", "The rule step_app (left), as usual."),
            ("![a](b) <i>*c*</i> _d_ &lt;", r"!\[a\](b) \<i\>\*c\*\</i\> \_d\_ \&lt;"),
            ("# [g |- M]", r"\# \[g \|- M\]"),
            ("  ----", "\u{a0}\u{a0}\\----"),
            ("12. see x://y, www.z", r"12\. see x\://y, www\.z"),
        ] {
            assert_eq!(escape(line), escaped);
        }
    }

    #[test]
    fn a_name_cannot_close_its_fence() {
        let mut markup = Markup::new(true);
        markup.code("``` : nat");
        assert_eq!(markup.finish().value, "````beluga\n``` : nat\n````");
    }
}
