//! Reads messages from a stream that may hold malformed ones.

use std::io::{BufRead, Read};

use serde_json::Value;
use tower_lsp::jsonrpc::{Error, Id, Request, Response};

use super::{abilities, actions};

#[derive(Debug, PartialEq)]
pub enum Message {
    Request(Request),
    Response(Response),
    /// The answer that it deserves.
    Malformed(Response),
}

/// The next message, or `None` at the end of the stream.
pub fn read(input: &mut impl BufRead) -> Option<Message> {
    let mut length = None;
    let mut line = Vec::new();
    let length = loop {
        line.clear();
        input.read_until(b'\n', &mut line).ok().filter(|&read| read > 0)?;
        let header = String::from_utf8_lossy(&line).to_ascii_lowercase();
        // After a wrong length, the rest of that message comes before the header on the same line.
        if let Some((_, value)) = header.rsplit_once("content-length:") {
            length = value.trim().parse::<u64>().ok();
        } else if let (Some(length), "") = (length, header.trim()) {
            break length;
        }
    };
    let mut body = Vec::new();
    input.take(length).read_to_end(&mut body).ok().filter(|&read| read as u64 == length)?;
    Some(parse(&String::from_utf8_lossy(&body)))
}

fn parse(body: &str) -> Message {
    let parsed = serde_json::from_str(body).or_else(|_| serde_json::from_str(&without_lone_surrogates(body)));
    let Ok(mut message): Result<Value, _> = parsed else {
        return Message::Malformed(Response::from_error(Id::Null, Error::parse_error()));
    };
    let id = serde_json::from_value(message["id"].clone()).unwrap_or(Id::Null);
    let parsed = match message.as_object_mut() {
        Some(fields) if fields.contains_key("method") => {
            // tower-lsp refuses parameters, even null or empty ones, where a method has none.
            if fields["method"] == "shutdown" || fields.get("params").is_some_and(Value::is_null) {
                fields.remove("params");
            }
            if fields["method"] == "initialized" {
                fields.entry("params").or_insert(Value::Object(Default::default()));
            }
            if fields["method"] == "textDocument/codeAction" {
                fields["method"] = actions::METHOD.into();
            }
            if let (true, Some(parameters)) = (fields["method"] == "initialize", fields.get_mut("params")) {
                *parameters = abilities::tolerated(parameters);
            }
            clamp_positions(&mut message);
            serde_json::from_value(message).map(Message::Request)
        }
        _ => serde_json::from_value(message).map(Message::Response),
    };
    parsed.unwrap_or_else(|_| Message::Malformed(Response::from_error(id, Error::invalid_request())))
}

/// An edit with a position that is no `u32` would be dropped whole, and the document would go out of step.
fn clamp_positions(value: &mut Value) {
    match value {
        Value::Array(items) => items.iter_mut().for_each(clamp_positions),
        Value::Object(fields) => {
            for (name, field) in fields {
                match field.as_f64() {
                    Some(number) if name == "line" || name == "character" => *field = (number as u32).into(),
                    _ => clamp_positions(field),
                }
            }
        }
        _ => {}
    }
}

/// Replaces each escape of half a surrogate pair with that of U+FFFD, which is as wide in UTF-16.
fn without_lone_surrogates(json: &str) -> String {
    let unit = |text: &str| u16::from_str_radix(text.strip_prefix("\\u")?.get(..4)?, 16).ok();
    let mut clean = String::with_capacity(json.len());
    let mut rest = json;
    while let Some(at) = rest.find('\\') {
        clean += &rest[..at];
        rest = &rest[at..];
        let (written, length) = match unit(rest) {
            Some(0xd800..=0xdbff) if matches!(unit(&rest[6..]), Some(0xdc00..=0xdfff)) => (&rest[..12], 12),
            Some(0xd800..=0xdfff) => ("\\ufffd", 6),
            _ if rest.starts_with("\\\\") => ("\\\\", 2),
            _ => ("\\", 1),
        };
        clean += written;
        rest = &rest[length..];
    }
    clean + rest
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_lone_surrogates_are_replaced() {
        let clean = without_lone_surrogates(r#""\ud835\udfd8 \ud835 \udfd8\ud835\n \\ud835 \u22a2""#);
        assert_eq!(clean, r#""\ud835\udfd8 \ufffd \ufffd\ufffd\n \\ud835 \u22a2""#);
    }

    #[test]
    fn reading_resumes_after_a_length_that_is_too_short() {
        let body = r#"{"jsonrpc":"2.0","method":"exit"}"#;
        let stream = format!("Content-Length: 5\r\n\r\n{body}content-length: {}\r\nOther: x\r\n\r\n{body}", body.len());
        let mut input = stream.as_bytes();
        assert!(matches!(read(&mut input), Some(Message::Malformed(_))));
        assert_eq!(read(&mut input), Some(Message::Request(Request::build("exit").finish())));
        assert_eq!(read(&mut input), None);
    }
}
