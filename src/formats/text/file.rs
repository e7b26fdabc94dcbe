//! Bytes to text, however the file was saved.

use std::path::{Path, PathBuf};

use encoding_rs::{Encoding, SHIFT_JIS, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};

use super::workbook;
use crate::error::{Error, Result};
use crate::formats::Warnings;

/// Larger text files are refused before they are read.
const LARGEST: u64 = 1 << 30;

/// A file's text, with every line ending turned into `\n`.
#[derive(Clone)]
pub struct TextFile {
    pub path: PathBuf,
    pub text: String,
}

pub fn read_bytes(path: &Path) -> Result<Vec<u8>> {
    read_up_to(path, LARGEST)
}

pub fn read_up_to(path: &Path, largest: u64) -> Result<Vec<u8>> {
    if let Some((file, _)) = workbook::split_sheet(path) {
        let bytes = read_up_to(&file, largest)?;
        return workbook::detect(&bytes).then_some(bytes).ok_or_else(|| {
            Error::input("this is no workbook, so it has no sheets")
                .in_file(&file)
                .help("remove the `#` and what follows it")
        });
    }
    let unreadable = |error: std::io::Error| {
        Error::input(format!("cannot read {}: {error}", path.display())).help(
            if path.to_string_lossy().contains(|c: char| c == '\\' || c.is_control()) {
                "write the path with / between folders"
            } else {
                "check the path; it is relative to the file that names it"
            },
        )
    };
    if std::fs::metadata(path).map_err(unreadable)?.len() > largest {
        return Err(Error::input(format!("the file is larger than {} GiB", largest >> 30))
            .in_file(path)
            .help("check that this is the file that you meant, or split it"));
    }
    std::fs::read(path).map_err(unreadable)
}

/// UTF-16 without a byte-order mark shows in the zero bytes of its ASCII characters.
fn unmarked_utf16(bytes: &[u8]) -> Option<&'static Encoding> {
    let zeros = |start: usize| bytes.iter().skip(start).step_by(2).filter(|b| **b == 0).count();
    match (zeros(0) * 4 > bytes.len(), zeros(1) * 4 > bytes.len()) {
        (true, false) => Some(UTF_16BE),
        (false, true) => Some(UTF_16LE),
        _ => None,
    }
}

/// Western text often decodes as Shift-JIS too, but then gives no two Japanese letters in a row.
fn looks_japanese(text: &str) -> bool {
    let japanese = |c: char| matches!(c, '\u{3000}'..='\u{9fff}' | '\u{ff00}'..='\u{ff5e}');
    text.chars().zip(text.chars().skip(1)).any(|(a, b)| japanese(a) && japanese(b))
}

/// The likeliest of the Windows code pages. A few accents or signs among ASCII letters fit many, and
/// are then taken for the Western one.
fn code_page(bytes: &[u8]) -> &'static Encoding {
    let mut detector = chardetng::EncodingDetector::new(chardetng::Iso2022JpDetection::Deny);
    let lines = bytes.split_inclusive(|byte| *byte == b'\n').filter(|line| !line.is_ascii());
    for line in lines.take(1000) {
        detector.feed(line, false);
    }
    let has_words = bytes.windows(3).any(|three| three.iter().all(|byte| !byte.is_ascii()));
    let guess = detector.guess(None, chardetng::Utf8Detection::Deny);
    let is_latin = [encoding_rs::WINDOWS_1250, encoding_rs::WINDOWS_1254].contains(&guess);
    if has_words || is_latin { guess } else { WINDOWS_1252 }
}

/// Whether a line is the fence around a text that was copied from a web page.
pub fn is_fence(line: &str) -> bool {
    line.starts_with("```")
}

/// What follows the `#` of a comment. A spreadsheet's error value is a broken cell, not a comment.
pub fn comment(line: &str) -> Option<&str> {
    const ERRORS: [&str; 9] =
        ["N/A", "DIV/0!", "VALUE!", "REF!", "NAME?", "NUM!", "NULL!", "SPILL!", "CALC!"];
    if is_fence(line) {
        return Some("");
    }
    let text = line.trim_start().strip_prefix('#')?;
    (!ERRORS.iter().any(|error| text.starts_with(error))).then_some(text)
}

impl TextFile {
    pub fn decode(path: &Path, bytes: &[u8], warnings: &mut Warnings) -> Result<Self> {
        if workbook::detect(bytes) {
            let text =
                workbook::sheet_text(path, bytes, warnings).map_err(|error| error.in_file(path))?;
            return Ok(Self { path: path.to_owned(), text });
        }
        let strictly = |encoding: &'static Encoding, skip: usize| {
            encoding.decode_without_bom_handling_and_without_replacement(&bytes[skip..])
        };
        let marked = Encoding::for_bom(bytes).or_else(|| Some((unmarked_utf16(bytes)?, 0)));
        let mut guessed = None;
        let text = match marked {
            Some((encoding, skip)) => strictly(encoding, skip),
            None => strictly(UTF_8, 0).or_else(|| {
                let japanese = strictly(SHIFT_JIS, 0).filter(|text| looks_japanese(text));
                let encoding =
                    guessed.insert(if japanese.is_some() { SHIFT_JIS } else { code_page(bytes) });
                japanese.or_else(|| strictly(encoding, 0))
            }),
        };
        let Some(text) = text.filter(|text| !text.contains('\0')) else {
            return Err(Error::input("this is not a text file")
                .in_file(path)
                .help("save it as plain text or CSV, in UTF-8"));
        };
        warnings.extend(guessed.map(|encoding| {
            let path = path.display();
            let name = encoding.name();
            format!(
                "{path} is not UTF-8 and was read as {name}; if names look wrong, save it as UTF-8"
            )
        }));
        let text = text.trim_end_matches('\u{1a}').replace("\r\n", "\n").replace('\r', "\n");
        Ok(Self { path: path.to_owned(), text: text.replace('\u{feff}', "") })
    }

    /// The lines that are neither blank nor comments, each with its number.
    pub fn content(&self) -> impl Iterator<Item = (usize, &str)> {
        (1..)
            .zip(self.text.lines())
            .filter(|(_, line)| !line.trim().is_empty() && comment(line).is_none())
    }

    pub fn read(path: &Path, warnings: &mut Warnings) -> Result<Self> {
        Self::decode(path, &read_bytes(path)?, warnings)
    }

    #[cfg(test)]
    pub fn of(text: &str) -> Self {
        Self { path: "test.csv".into(), text: text.into() }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn decode(bytes: &[u8]) -> Result<String> {
        TextFile::decode(Path::new("a"), bytes, &mut Vec::new()).map(|file| file.text)
    }

    #[test]
    fn every_encoding_gives_the_same_text() {
        let saved = "name,x\r\n鳥取,1\r";
        let wide = |order: fn(u16) -> [u8; 2], text: &str| -> Vec<u8> {
            text.encode_utf16().flat_map(order).collect()
        };
        let marked = format!("\u{feff}{saved}");
        for bytes in [
            marked.clone().into_bytes(),
            wide(u16::to_le_bytes, &marked),
            wide(u16::to_be_bytes, &marked),
            wide(u16::to_le_bytes, saved),
            SHIFT_JIS.encode(saved).0.into_owned(),
        ] {
            assert_eq!(decode(&bytes).unwrap(), "name,x\n鳥取,1\n");
        }
        assert_eq!(decode(b"Orl\xe9ans kg/m\xb3").unwrap(), "Orléans kg/m³");
        for (encoding, text) in [
            (encoding_rs::WINDOWS_1251, "name\nПетропавловск\n"),
            (encoding_rs::EUC_KR, "name\n포항 흥해 초등학교\n"),
        ] {
            assert_eq!(decode(&encoding.encode(text).0).unwrap(), text);
        }
    }

    #[test]
    fn binary_files_are_refused() {
        assert!(decode(b"PK\x03\x04\0\0\x08\x01\xff\xfe").is_err());
    }
}
