//! The passes over an event file's text that pandas has no quick way to make.

use rustc_hash::FxHashMap;

use crate::simd::{Backend, dispatch};
use crate::{Error, Result, Runtime, ensure};

/// What occurs in a run of whole lines.
#[derive(Debug, Default, PartialEq, Eq)]
pub struct Findings {
    /// A line starts with `#` or `%`.
    pub remark: bool,
    /// A cell may start with `+`, `-0`, or a zero and a digit, which an integer would not keep.
    pub padded_integer: bool,
    /// NUL, Ctrl-Z, or a carriage return without a line feed.
    pub control: bool,
    /// A cell starts with a space.
    pub indented: bool,
}

/// Looks through whole lines for what a quick parser would lose without a word.
/// A blank as the separator stands for any run of blanks and tabs.
pub fn survey(lines: &[u8], separator: u8) -> Findings {
    dispatch!(Backend::best(), survey_between(&[b"\n\n", lines, b"\n"].concat(), separator))
}

/// The survey of all but the first two bytes and the last.
#[inline(always)]
fn survey_between(text: &[u8], separator: u8) -> Findings {
    let length = text.len() - 3;
    let around = |shift: usize| &text[shift..shift + length];
    let (earlier, before, here, after) = (around(0), around(1), around(2), around(3));
    let digit = |byte: u8| byte.wrapping_sub(b'0') < 10;
    // Without branches, so that the loop is vectorised.
    let mut found = 0u8;
    for at in 0..length {
        let (before, here, after) = (before[at], here[at], after[at]);
        let remark = (before == b'\n') & ((here == b'#') | (here == b'%'));
        // A blank after a digit lies within a cell, as between a date and its time.
        let blank = (before == b'\t') | ((before == b' ') & !digit(earlier[at]));
        let start = (before == separator) | (before == b'\n') | (before == b'"') | blank;
        let sign = (here == b'+') | ((here == b'-') & (after == b'0'));
        let padded = start & (sign | ((here == b'0') & digit(after)));
        let control = (here == 0) | (here == 0x1a) | ((here == b'\r') & (after != b'\n'));
        let indented = ((before == separator) | (before == b'\n')) & (here == b' ');
        found |= u8::from(remark) | (u8::from(padded) << 1);
        found |= (u8::from(control) << 2) | (u8::from(indented) << 3);
    }
    let [remark, padded_integer, control, indented] = [1, 2, 4, 8].map(|bit| found & bit != 0);
    Findings { remark, padded_integer, control, indented }
}

/// Strings as Arrow holds them: string `i` is `bytes[offsets[i]..offsets[i + 1]]`.
pub struct Strings<'a> {
    /// One more than there are strings.
    pub offsets: &'a [i64],
    /// All strings, end to end.
    pub bytes: &'a [u8],
}

/// The distinct strings, in the order of first occurrence. `codes` gets each string's position.
pub fn factorize<'a>(
    chunks: &[Strings<'a>],
    codes: &mut [i64],
    runtime: &Runtime,
) -> Result<Vec<&'a [u8]>> {
    let rows: usize = chunks.iter().map(|chunk| chunk.offsets.len().saturating_sub(1)).sum();
    ensure!(rows == codes.len(), "there must be one code for each string");
    let (mut codes, mut distinct) = (codes.iter_mut().enumerate(), Vec::new());
    // A short string is its own key, so that finding it costs one cache miss and not two.
    let (mut short, mut long) = (FxHashMap::default(), FxHashMap::default());
    for chunk in chunks {
        for (ends, (row, code)) in chunk.offsets.windows(2).zip(&mut codes) {
            if row.is_multiple_of(1 << 18) {
                runtime.check()?;
            }
            let start = ends[0] as usize;
            let Some(string) = chunk.bytes.get(start..ends[1] as usize) else {
                return Err(Error::Invalid("the offsets lie outside the strings".into()));
            };
            let add = || {
                distinct.push(string);
                distinct.len() as i64 - 1
            };
            *code = match packed(&chunk.bytes[start..], string.len()) {
                Some(key) => *short.entry(key).or_insert_with(add),
                None => *long.entry(string).or_insert_with(add),
            };
        }
    }
    Ok(distinct)
}

/// The first `length` bytes and that length in two words, if they fit.
#[inline]
fn packed(bytes: &[u8], length: usize) -> Option<(u64, u64)> {
    (length < 16).then(|| {
        let window = bytes.first_chunk().copied().unwrap_or_else(|| {
            let mut padded = [0; 16];
            padded[..bytes.len()].copy_from_slice(bytes);
            padded
        });
        let key = u128::from_le_bytes(window) & ((1 << (8 * length)) - 1);
        // The hash hardly sees a word's top bytes, which is where numbered labels differ.
        let folded = |word: u64| word ^ (word >> 32);
        (folded(key as u64), folded((key >> 64) as u64 | (length as u64) << 56))
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn ordinary_rows_have_no_findings() {
        let rows = b"2020-01-01 08:05:00+01:00,0,100,0.5,-3,a#b\r\n";
        assert_eq!(survey(rows, b','), Findings::default());
    }

    #[test]
    fn each_kind_is_found() {
        for rows in ["007,1\n", "1,+7\n", "1, 07\n", "1,\"07\"\n", "1,-0"] {
            assert!(survey(rows.as_bytes(), b',').padded_integer, "{rows}");
        }
        assert!(survey(b"1 07\n", b' ').padded_integer);
        assert!(survey(b"1,2\n# note\n", b',').remark);
        assert!(survey(b"1,2\r3,4\r\n", b',').control);
    }
}
