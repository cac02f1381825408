//! From the bytes that people save to text.

/// Reads UTF-8 or UTF-16 and drops a byte-order mark.
///
/// Any other byte becomes one U+FFFD, which keeps the columns of a legacy code page right. In a comment that is
/// harmless; elsewhere the analysis reports it as an encoding error.
pub fn decode(mut bytes: Vec<u8>) -> String {
    let (encoding, mark) = Encoding::of(&bytes);
    bytes.drain(..mark);
    match encoding {
        Encoding::Utf8 => utf8(bytes),
        Encoding::Utf16Le => utf16(&bytes, u16::from_le_bytes),
        Encoding::Utf16Be => utf16(&bytes, u16::from_be_bytes),
    }
}

#[derive(Clone, Copy)]
pub(super) enum Encoding {
    /// Or a legacy code page.
    Utf8,
    Utf16Le,
    Utf16Be,
}

impl Encoding {
    /// The encoding of a file, and the length of its byte-order mark.
    pub(super) fn of(bytes: &[u8]) -> (Encoding, usize) {
        match bytes {
            [0xef, 0xbb, 0xbf, ..] => (Encoding::Utf8, 3),
            [0xff, 0xfe, ..] => (Encoding::Utf16Le, 2),
            [0xfe, 0xff, ..] => (Encoding::Utf16Be, 2),
            _ if mostly_zero(bytes, 1) => (Encoding::Utf16Le, 0),
            _ if mostly_zero(bytes, 0) => (Encoding::Utf16Be, 0),
            _ => (Encoding::Utf8, 0),
        }
    }
}

/// Source text is mostly ASCII, so UTF-16 without a mark shows in every other byte.
fn mostly_zero(bytes: &[u8], parity: usize) -> bool {
    let sample = bytes.chunks_exact(2).take(512);
    let count = sample.len();
    sample.filter(|unit| unit[parity] == 0).count() * 4 > count
}

fn utf8(bytes: Vec<u8>) -> String {
    String::from_utf8(bytes).unwrap_or_else(|error| {
        let mut text = String::new();
        for chunk in error.as_bytes().utf8_chunks() {
            text += chunk.valid();
            text.extend(chunk.invalid().iter().map(|_| char::REPLACEMENT_CHARACTER));
        }
        text
    })
}

fn utf16(bytes: &[u8], unit: fn([u8; 2]) -> u16) -> String {
    let units = bytes.chunks(2).map(|pair| pair.try_into().map_or(0xfffd, unit));
    char::decode_utf16(units).map(|character| character.unwrap_or(char::REPLACEMENT_CHARACTER)).collect()
}

#[cfg(test)]
mod tests {
    use super::decode;

    #[test]
    fn unicode_encodings_give_the_same_text() {
        let text = "% 𝟘\nlet x = [ ⊢ z];";
        for source in [text.to_owned(), format!("\u{feff}{text}")] {
            assert_eq!(decode(source.clone().into_bytes()), text);
            assert_eq!(decode(source.encode_utf16().flat_map(u16::to_le_bytes).collect()), text);
            assert_eq!(decode(source.encode_utf16().flat_map(u16::to_be_bytes).collect()), text);
        }
    }

    #[test]
    fn each_undecodable_byte_is_one_character() {
        assert_eq!(decode(b"\xe9\xa0 x".to_vec()), "\u{fffd}\u{fffd} x");
        assert_eq!(decode(b"\xff\xfea\x00b".to_vec()), "a\u{fffd}");
        assert_eq!(decode(Vec::new()), "");
    }
}
