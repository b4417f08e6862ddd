//! From the bytes that an editor saved to plain text.

use std::fs::File;
use std::io::Read;
use std::path::Path;

use encoding_rs::{Encoding, UTF_16BE, UTF_16LE, WINDOWS_1252};

use crate::CaseError;

/// A file's bytes, if there are at most `limit` of them.
pub fn read_file(path: &Path, what: &str, limit: u64) -> Result<Vec<u8>, CaseError> {
    let mut bytes = Vec::new();
    let read = File::open(path).and_then(|file| file.take(limit + 1).read_to_end(&mut bytes));
    read.map_err(|error| CaseError::new(path.display(), format!("cannot read the {what}: {error}. Check the path")))?;
    if bytes.len() as u64 > limit {
        let cause = format!("this is larger than the limit of {} MiB for a {what}. Check the path", limit >> 20);
        return Err(CaseError::new(path.display(), cause));
    }
    Ok(bytes)
}

/// Decodes UTF-8, UTF-16 or UTF-32, or else Windows-1252, which includes Latin-1. Every line break becomes `\n` and
/// every kind of space a plain one, and invisible characters go.
pub fn decode(bytes: &[u8]) -> Result<String, &'static str> {
    let zeros = |parity: usize| bytes.iter().skip(parity).step_by(2).filter(|&&byte| byte == 0).count();
    let utf32 =
        |read: fn([u8; 4]) -> u32| bytes.as_chunks().0.iter().filter_map(|&unit| char::from_u32(read(unit))).collect();
    let text: String = match (bytes, Encoding::for_bom(bytes)) {
        ([0xff, 0xfe, 0, 0, ..], _) => utf32(u32::from_le_bytes),
        ([0, 0, 0xfe, 0xff, ..], _) => utf32(u32::from_be_bytes),
        (_, Some((encoding, _))) => encoding.decode(bytes).0.into_owned(),
        // UTF-16 without a byte-order mark shows in the zero that goes with each ASCII character.
        _ if zeros(1) > bytes.len() / 4 => UTF_16LE.decode(bytes).0.into_owned(),
        _ if zeros(0) > bytes.len() / 4 => UTF_16BE.decode(bytes).0.into_owned(),
        _ => str::from_utf8(bytes).map_or_else(|_| WINDOWS_1252.decode(bytes).0.into_owned(), String::from),
    };
    let text = text.trim_end_matches(['\0', '\x1a']);
    if text.contains('\0') {
        return Err("this is not a text file. Save it as plain text");
    }
    Ok(plain(text))
}

/// `text` with one kind of line break, space, minus and bracket, and no invisible character.
pub fn plain(text: &str) -> String {
    if text.bytes().all(|byte| matches!(byte, b' '..=b'~' | b'\t' | b'\n')) {
        return text.into();
    }
    let simplify = |c: char| match c {
        '\u{feff}' | '\u{200b}'..='\u{200f}' | '\u{2060}' | '\u{ad}' => None,
        '\r' | '\u{85}' | '\u{2028}' | '\u{2029}' => Some('\n'),
        '\t' | '\n' => Some(c),
        '\u{2212}' => Some('-'),
        // The full-width forms of East Asian keyboards.
        '\u{ff01}'..='\u{ff5e}' => char::from_u32(u32::from(c) - 0xfee0),
        '【' | '〔' => Some('['),
        '】' | '〕' => Some(']'),
        _ => Some(if c.is_whitespace() { ' ' } else { c }),
    };
    text.replace("\r\n", "\n").chars().filter_map(simplify).collect()
}
