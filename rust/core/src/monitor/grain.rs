//! The size of the entries that make up the noise of a kernel, or of distances.
//!
//! Between very sparse snapshots it is that of a rare coincidence, and far above their standard
//! deviation. One such coincidence must not pass for a jump.

/// No error is taken to be less than this share of the grain. Normal noise is not affected.
pub const GRAIN: f64 = 0.3;
const FARTHEST: usize = 48;

/// From squared distances, the inner product of the steps that end at two snapshots. It is blind
/// to drift, to odd snapshots and to a lone break.
pub fn product(entry: impl Fn(usize, usize) -> f64, later: usize, earlier: usize) -> f64 {
    let crossed = entry(later, earlier - 1) + entry(later - 1, earlier);
    (crossed - entry(later, earlier) - entry(later - 1, earlier - 1)) / 2.0
}

/// `entry` takes the later of two snapshots, and then the earlier.
pub fn grain(len: usize, entry: impl Fn(usize, usize) -> f64) -> f64 {
    let (mut squares, mut cubes) = (1e-300, 0.0);
    for later in 1..len {
        for earlier in later.saturating_sub(FARTHEST).max(1)..later.saturating_sub(2) {
            let size = product(&entry, later, earlier).abs();
            (squares, cubes) = (squares + size * size, cubes + size * size * size);
        }
    }
    cubes / squares
}
