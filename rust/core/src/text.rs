//! The passes over an event file's text that pandas has no quick way to make.

use rustc_hash::FxHashMap;

use crate::simd::{Backend, dispatch};
use crate::{Result, Runtime, ensure};

const BATCH: usize = 1024;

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
    /// The number of separators.
    pub separators: usize,
    /// The number of line feeds.
    pub lines: usize,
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
    let (earlier, before) = (&text[..length], &text[1..][..length]);
    let (here, after) = (&text[2..][..length], &text[3..][..length]);
    // Without branches, so that the loop is vectorised.
    let mut found = 0u8;
    for at in 0..length {
        let (before, here, after) = (before[at], here[at], after[at]);
        let remark = (before == b'\n') & ((here == b'#') | (here == b'%'));
        // A blank after a digit lies within a cell, as between a date and its time.
        let blank = (before == b'\t') | ((before == b' ') & (earlier[at].wrapping_sub(b'0') >= 10));
        let start = (before == separator) | (before == b'\n') | (before == b'"') | blank;
        let sign = (here == b'+') | ((here == b'-') & (after == b'0'));
        let padded = start & (sign | ((here == b'0') & (after.wrapping_sub(b'0') < 10)));
        let control = (here == 0) | (here == 0x1a) | ((here == b'\r') & (after != b'\n'));
        let indented = ((before == separator) | (before == b'\n')) & (here == b' ');
        found |= u8::from(remark) | (u8::from(padded) << 1);
        found |= (u8::from(control) << 2) | (u8::from(indented) << 3);
    }
    let (remark, padded_integer) = (found & 1 != 0, found & 2 != 0);
    let (control, indented) = (found & 4 != 0, found & 8 != 0);
    let (mut separators, mut lines) = (0, 0);
    // Counts of one byte fill the vectors, and cannot wrap within a run.
    for run in here.chunks(128) {
        let (mut marks, mut feeds) = (0u8, 0u8);
        for &byte in run {
            marks = marks.wrapping_add(u8::from(byte == separator));
            feeds = feeds.wrapping_add(u8::from(byte == b'\n'));
        }
        separators += usize::from(marks);
        lines += usize::from(feeds);
    }
    Findings { remark, padded_integer, control, indented, separators, lines }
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
    let (mut distinct, mut rest, mut keys) = (Vec::new(), codes, Vec::with_capacity(BATCH));
    // A short string is its own key, so that finding it costs one cache miss and not two.
    let (mut short, mut long) = (FxHashMap::default(), FxHashMap::default());
    for &Strings { offsets, bytes } in chunks {
        let inside = |&end: &i64| (0..=bytes.len() as i64).contains(&end);
        let valid = offsets.first().is_some_and(inside) && offsets.last().is_some_and(inside);
        ensure!(valid && offsets.is_sorted(), "the offsets lie outside the strings");
        let own;
        (own, rest) = rest.split_at_mut(offsets.len() - 1);
        for (batch, codes) in own.chunks_mut(BATCH).enumerate() {
            runtime.check()?;
            let offsets = &offsets[batch * BATCH..][..=codes.len()];
            keys.clear();
            keys.extend(
                offsets
                    .windows(2)
                    .map(|ends| packed(&bytes[ends[0] as usize..], (ends[1] - ends[0]) as usize)),
            );
            // A loop this short lets the cache misses of many rows overlap.
            for (code, key) in codes.iter_mut().zip(&keys) {
                *code = key.and_then(|key| short.get(&key).copied()).unwrap_or(-1);
            }
            for (row, code) in codes.iter_mut().enumerate().filter(|(_, code)| **code < 0) {
                let string = &bytes[offsets[row] as usize..offsets[row + 1] as usize];
                let add = || {
                    distinct.push(string);
                    distinct.len() as i64 - 1
                };
                *code = match keys[row] {
                    Some(key) => *short.entry(key).or_insert_with(add),
                    None => *long.entry(string).or_insert_with(add),
                };
            }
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
        assert_eq!(survey(rows, b','), Findings { separators: 5, lines: 1, ..Findings::default() });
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
