//! From a file's new text to bytes in the encoding that it had.

use std::char::REPLACEMENT_CHARACTER;

use super::decode::{Encoding, decode};

/// Encodes `text` as `original` is encoded, or says why that would lose something.
///
/// The bytes of a legacy code page, which were read as U+FFFD, are put back in order.
pub fn encode_like(original: &[u8], text: &str) -> Result<Vec<u8>, String> {
    let (encoding, mark) = Encoding::of(original);
    let (mark, body) = original.split_at(mark);
    let encode = |text: &str| {
        let body = match encoding {
            Encoding::Utf8 => with_bytes_of(body, text)?,
            Encoding::Utf16Le => text.encode_utf16().flat_map(u16::to_le_bytes).collect(),
            Encoding::Utf16Be => text.encode_utf16().flat_map(u16::to_be_bytes).collect(),
        };
        Ok::<_, String>([mark, &body].concat())
    };
    if encode(&decode(original.to_vec()))? != original {
        return Err("it is not valid UTF-16; save it as UTF-8 first".to_owned());
    }
    let bytes = encode(text)?;
    if decode(bytes.clone()) != text {
        return Err("the new text would not be read back as written; save the file as UTF-8 first".to_owned());
    }
    Ok(bytes)
}

fn with_bytes_of(original: &[u8], text: &str) -> Result<Vec<u8>, String> {
    if str::from_utf8(original).is_ok() {
        return Ok(text.into());
    }
    // What each U+FFFD of the old text stands for.
    let mut unread = Vec::new();
    let mut others = String::new();
    for chunk in original.utf8_chunks() {
        unread.extend(chunk.valid().matches(REPLACEMENT_CHARACTER).map(str::as_bytes));
        unread.extend(chunk.invalid().chunks(1));
        others.extend(chunk.valid().chars().filter(|character| !character.is_ascii()));
    }
    let is_new = |&character: &char| !character.is_ascii() && character != REPLACEMENT_CHARACTER;
    if let Some(new) = text.chars().filter(is_new).find(|&character| !others.contains(character)) {
        return Err(format!("it is not in UTF-8, so it cannot hold `{new}`; save it as UTF-8 first"));
    }
    if text.matches(REPLACEMENT_CHARACTER).count() != unread.len() {
        return Err("the change touches bytes that are not UTF-8; save it as UTF-8 first".to_owned());
    }
    let pieces = text.split(REPLACEMENT_CHARACTER).zip(unread.into_iter().chain([&[][..]]));
    Ok(pieces.flat_map(|(piece, bytes)| [piece.as_bytes(), bytes]).flatten().copied().collect())
}

#[cfg(test)]
mod tests {
    use super::encode_like;

    #[test]
    fn the_encoding_and_the_mark_are_kept() {
        let encodings: [fn(&str) -> Vec<u8>; 3] = [
            |text| text.into(),
            |text| text.encode_utf16().flat_map(u16::to_le_bytes).collect(),
            |text| text.encode_utf16().flat_map(u16::to_be_bytes).collect(),
        ];
        for encode in encodings {
            for mark in ["", "\u{feff}"] {
                let new = encode_like(&encode(&format!("{mark}let x = [ |- z];")), "let 𝟘 = [ ⊢ z];");
                assert_eq!(new, Ok(encode(&format!("{mark}let 𝟘 = [ ⊢ z];"))));
            }
        }
    }

    #[test]
    fn the_bytes_of_a_code_page_are_put_back() {
        let new = encode_like(b"a. % \xe9\xef\xbf\xbd\xe8", "b.  % \u{fffd}\u{fffd}\u{fffd}\n");
        assert_eq!(new.unwrap(), b"b.  % \xe9\xef\xbf\xbd\xe8\n");
    }

    #[test]
    fn a_loss_is_refused() {
        assert!(encode_like(b"% \xe9", "% \u{fffd}\n⊢").unwrap_err().contains("cannot hold `⊢`"));
        assert!(encode_like(b"% \xe9", "%").unwrap_err().contains("not UTF-8"));
        assert!(encode_like(b"\xff\xfea\x00\x00\xd8", "b\u{fffd}").unwrap_err().contains("not valid UTF-16"));
    }
}
