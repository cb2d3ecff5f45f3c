//! The one place where bytes become text.

use std::io::Read;
use std::path::Path;

use encoding_rs::Encoding;
use rbkind_diagnostics::wide_encoding;

/// The size beyond which a file is not read.
#[derive(Clone, Copy, Debug)]
pub struct Limit {
    mebibytes: u64,
    cure: &'static str,
}

const ANY_FILE: Limit = Limit { mebibytes: 16, cure: "" };
const RUBY: Limit = Limit { cure: "; add it to `exclude`", ..ANY_FILE };
/// Parsed TOML takes dozens of times the memory of its text, and a glob hundreds.
const CONFIGURATION: Limit = Limit { mebibytes: 1, cure: "" };

#[derive(Debug, thiserror::Error)]
pub enum Unreadable {
    #[error("cannot read this file: {0}")]
    Io(std::io::Error),
    #[error("this is not a regular file")]
    Special,
    #[error("this file is over the limit of {} MiB{}", .0.mebibytes, .0.cure)]
    TooLarge(Limit),
    #[error("this file is saved as {0}; save it as UTF-8")]
    Wide(&'static str),
    #[error("this file holds binary data, not text")]
    Binary,
    #[error("line {line} is not valid UTF-8; save the file as UTF-8{cure}")]
    NotUtf8 { line: usize, cure: &'static str },
    #[error("this file's lines end in CR alone, so it reads as one line; save it with LF or CRLF")]
    CarriageReturns,
}

// Not `#[from]`: the message has the cause already, and a source would be printed again.
impl From<std::io::Error> for Unreadable {
    fn from(error: std::io::Error) -> Self {
        Self::Io(error)
    }
}

/// Reads a file that is UTF-8, with or without a byte-order mark.
pub fn read(path: &Path) -> Result<String, Unreadable> {
    from_utf8(without_mark(read_bytes(path, ANY_FILE)?)?, "")
}

/// Reads Ruby source in the encoding that its magic comment names.
pub fn read_ruby(path: &Path) -> Result<String, Unreadable> {
    decode_ruby(read_bytes(path, RUBY)?)
}

pub fn read_signature(path: &Path) -> Result<String, Unreadable> {
    read(path).and_then(with_line_feeds)
}

pub fn read_configuration(path: &Path) -> Result<String, Unreadable> {
    from_utf8(without_mark(read_bytes(path, CONFIGURATION)?)?, "")
}

/// As [`read_lossily`], within the limit of a configuration.
pub fn read_configuration_lossily(path: &Path) -> Result<String, Unreadable> {
    Ok(String::from_utf8_lossy(&without_mark(read_bytes(path, CONFIGURATION)?)?).into_owned())
}

/// For a file in which a stray byte costs only its line.
pub fn read_lossily(path: &Path) -> Result<String, Unreadable> {
    Ok(String::from_utf8_lossy(&without_mark(read_bytes(path, ANY_FILE)?)?).into_owned())
}

/// For a file that will be written back, so not a byte of it may change.
pub fn read_verbatim(path: &Path) -> Result<String, Unreadable> {
    String::from_utf8(read_bytes(path, ANY_FILE)?).map_err(|error| {
        let valid = &error.as_bytes()[..error.utf8_error().valid_up_to()];
        Unreadable::NotUtf8 { line: memchr::memchr_iter(b'\n', valid).count() + 1, cure: "" }
    })
}

fn read_bytes(path: &Path, limit: Limit) -> Result<Vec<u8>, Unreadable> {
    let (metadata, max_bytes) = (path.metadata()?, limit.mebibytes << 20);
    // Opening a FIFO would wait for a writer.
    if !metadata.is_file() {
        return Err(Unreadable::Special);
    }
    if metadata.len() > max_bytes {
        return Err(Unreadable::TooLarge(limit));
    }
    let mut bytes = Vec::with_capacity(metadata.len() as usize + 1);
    std::fs::File::open(path)?.take(max_bytes).read_to_end(&mut bytes)?;
    Ok(bytes)
}

fn decode_ruby(bytes: Vec<u8>) -> Result<String, Unreadable> {
    let bytes = without_mark(bytes)?;
    let name = magic_encoding(&bytes).map(<[u8]>::to_ascii_lowercase);
    with_line_feeds(match name.as_deref().and_then(legacy_encoding) {
        Some(encoding) => encoding.decode_without_bom_handling(&bytes).0.into_owned(),
        None => from_utf8(bytes, ", or name its encoding in a magic comment")?,
    })
}

/// To Ruby and RBS a lone CR is a space, so a comment on the first line swallows the whole file.
fn with_line_feeds(text: String) -> Result<String, Unreadable> {
    let content = text.trim_ascii_end();
    if !content.contains('\n') && content.contains('\r') {
        return Err(Unreadable::CarriageReturns);
    }
    Ok(text)
}

fn without_mark(mut bytes: Vec<u8>) -> Result<Vec<u8>, Unreadable> {
    if let Some(encoding) = wide_encoding(&bytes) {
        return Err(Unreadable::Wide(encoding));
    }
    match bytes[..] {
        [0xef, 0xbb, 0xbf, ..] => Ok(bytes.split_off(3)),
        _ => Ok(bytes),
    }
}

/// Like Ruby, lets stray bytes pass in comments and after `__END__`.
fn from_utf8(bytes: Vec<u8>, cure: &'static str) -> Result<String, Unreadable> {
    let bytes = match String::from_utf8(bytes) {
        Ok(text) => return Ok(text),
        Err(error) => error.into_bytes(),
    };
    let mut in_block_comment = false;
    let code =
        bytes.split(|&byte| byte == b'\n').take_while(|it| it.trim_ascii_end() != b"__END__");
    for (index, line) in code.enumerate() {
        in_block_comment =
            line.starts_with(b"=begin") || in_block_comment && !line.starts_with(b"=end");
        let before_comment = line.split(|&byte| byte == b'#').next().unwrap_or_default();
        if !in_block_comment && str::from_utf8(before_comment).is_err() {
            let not_utf8 = Unreadable::NotUtf8 { line: index + 1, cure };
            return Err(if bytes.contains(&0) { Unreadable::Binary } else { not_utf8 });
        }
    }
    Ok(String::from_utf8_lossy(&bytes).into_owned())
}

/// The name in a `coding:` comment on the first line, or the second after `#!`.
fn magic_encoding(bytes: &[u8]) -> Option<&[u8]> {
    let line_start = if bytes.starts_with(b"#!") { memchr::memchr(b'\n', bytes)? + 1 } else { 0 };
    let line = bytes[line_start..].split(|&byte| byte == b'\n').next()?;
    if !line.trim_ascii_start().starts_with(b"#") {
        return None;
    }
    let keyword = line.windows(6).position(|word| word.eq_ignore_ascii_case(b"coding"))?;
    let [b':' | b'=', value @ ..] = line[keyword + 6..].trim_ascii_start() else { return None };
    let value = value.trim_ascii_start();
    let is_in_name = |byte: &&u8| byte.is_ascii_alphanumeric() || b"-_".contains(byte);
    Some(&value[..value.iter().take_while(is_in_name).count()])
}

/// `None` for UTF-8, and for a name that is left to the parser to judge.
fn legacy_encoding(lowercase_name: &[u8]) -> Option<&'static Encoding> {
    let name = [b"-unix".as_slice(), b"-dos", b"-mac"]
        .iter()
        .find_map(|line_endings| lowercase_name.strip_suffix(*line_endings))
        .unwrap_or(lowercase_name);
    let encoding = match name {
        b"cp932" | b"macjapanese" => encoding_rs::SHIFT_JIS,
        b"eucjp" | b"eucjp-ms" | b"cp51932" => encoding_rs::EUC_JP,
        b"cp936" => encoding_rs::GBK,
        b"cp949" | b"euckr" => encoding_rs::EUC_KR,
        b"cp950" => encoding_rs::BIG5,
        b"macroman" => encoding_rs::MACINTOSH,
        // One character a byte is all that matters for these.
        b"binary" | b"ascii-8bit" | b"cp437" | b"ibm437" | b"cp850" | b"ibm850" | b"cp852" => {
            encoding_rs::WINDOWS_1252
        }
        _ => Encoding::for_label_no_replacement(name)?,
    };
    (encoding != encoding_rs::UTF_8 && encoding.is_ascii_compatible()).then_some(encoding)
}

#[cfg(test)]
mod tests {
    use super::*;

    fn decoded(bytes: &[u8]) -> String {
        decode_ruby(bytes.to_vec()).unwrap_or_else(|error| error.to_string())
    }

    #[test]
    fn a_byte_order_mark_is_dropped() {
        assert_eq!(decoded(b"\xef\xbb\xbfa\r\n"), "a\r\n");
    }

    #[test]
    fn a_magic_comment_names_the_encoding() {
        let shift_jis = b"#!/bin/ruby\n# -*- coding: Shift_JIS -*-\n'\x95\x5c'";
        assert_eq!(decoded(shift_jis), "#!/bin/ruby\n# -*- coding: Shift_JIS -*-\n'表'");
        assert_eq!(decoded(b"# encoding: ISO-8859-1\n'\xe9'"), "# encoding: ISO-8859-1\n'é'");
        assert_eq!(decoded(b"# encoding: us-ascii\n1"), "# encoding: us-ascii\n1");
    }

    #[test]
    fn stray_bytes_pass_only_where_ruby_lets_them() {
        assert_eq!(decoded(b"1 # \xe9\n__END__\n\xff"), "1 # \u{fffd}\n__END__\n\u{fffd}");
        assert!(decoded(b"1\n'\xe9'").starts_with("line 2 is not valid UTF-8"));
    }

    #[test]
    fn a_lone_carriage_return_is_refused_only_as_the_line_end() {
        assert!(decoded(b"# a\r1\r").contains("CR alone"));
        assert!(decoded(b"# a\r1\r\n").contains("CR alone"));
        assert_eq!(decoded(b"1\r"), "1\r");
        assert_eq!(decoded(b"'a\rb'\n1"), "'a\rb'\n1");
    }

    #[test]
    fn what_is_not_source_says_why() {
        assert!(decoded(b"\xff\xfea\0").contains("UTF-16"));
        assert!(decoded(b"a\0b\0").contains("UTF-16"));
        assert!(decoded(b"\x7fELF\x02\0\0\xc0").contains("binary data"));
    }
}
