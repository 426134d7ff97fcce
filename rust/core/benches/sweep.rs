//! The permutation test's rate on one core, as a share of that core's peak rate of 16-bit additions.

use std::sync::Arc;
use std::time::Instant;

use kaprs_core::decomposition::Problem;
use kaprs_core::distances::Points;
use kaprs_core::kernel::{Profile, Source};
use kaprs_core::permutation::{Effort, Permuter, Scheme, Shuffler};
use kaprs_core::scan::Scan;
use kaprs_core::simd::Backend;
use kaprs_core::{Result, Runtime};
use rand_xoshiro::Xoshiro256PlusPlus;
use rand_xoshiro::rand_core::{Rng, SeedableRng};

const SNAPSHOTS: usize = 2000;
const PERMUTATIONS: usize = 1024;
const ROUNDS: u64 = 4_000_000;
/// The additions in a round: four on each of eight registers.
const ADDITIONS: f64 = 32.0;

/// Repeats an addition on independent registers, written so that the compiler cannot shorten it.
#[cfg(any(target_arch = "x86_64", target_arch = "aarch64"))]
macro_rules! repeat {
    ($addition:literal) => {
        for _ in 0..ROUNDS {
            // SAFETY: the back end proves the instruction, and the registers are declared clobbered.
            unsafe {
                std::arch::asm!(
                    ".irp n, 0,1,2,3,4,5,6,7, 0,1,2,3,4,5,6,7, 0,1,2,3,4,5,6,7, 0,1,2,3,4,5,6,7",
                    $addition,
                    ".endr",
                    clobber_abi("C"),
                );
            }
        }
    };
}

/// Runs the additions, and returns the lanes of a register and the operations that an entry takes.
fn add(backend: Backend) -> Option<(f64, f64)> {
    match backend.name() {
        #[cfg(target_arch = "x86_64")]
        "avx512" => {
            repeat!(r"vpaddw zmm\n, zmm\n, zmm8");
            Some((32.0, 3.0))
        }
        #[cfg(target_arch = "x86_64")]
        "avx2" => {
            repeat!(r"vpaddw ymm\n, ymm\n, ymm8");
            Some((16.0, 4.0))
        }
        #[cfg(target_arch = "aarch64")]
        "neon" => {
            repeat!(r"add v\n\().8h, v\n\().8h, v16.8h");
            Some((8.0, 4.0))
        }
        _ => None,
    }
}

fn main() -> Result<()> {
    let mut generator = Xoshiro256PlusPlus::seed_from_u64(0);
    let values: Vec<_> = (0..SNAPSHOTS * 50).map(|_| f64::from(generator.next_u32())).collect();
    for backend in Backend::available() {
        let Some((lanes, operations)) = add(backend) else { continue };
        let mut runtime = Runtime::new(Some(1), Box::new(|_, _| true));
        runtime.backend = backend;
        let points = Points::Dense { values: &values, len: SNAPSHOTS };
        let source = Source::radial(points, Profile::Gaussian(None), &runtime)?;
        let parts = Problem::new(vec![source], &runtime)?.decompose(0..SNAPSHOTS, 0, &runtime)?;
        let scan = Scan::new(Arc::new(parts), 100..=SNAPSHOTS - 100)?;
        let permuter = Permuter::new(&scan, &runtime)?;
        let (mut adding, mut permuting) = (f64::INFINITY, f64::INFINITY);
        for key in 0..15 {
            let started = Instant::now();
            add(backend);
            adding = adding.min(started.elapsed().as_secs_f64());
            let effort = Effort { permutations: PERMUTATIONS, exceedances: None };
            let started = Instant::now();
            let null =
                permuter.null(Shuffler { key, scheme: Scheme::Blocks(1) }, effort, &runtime)?;
            permuting = permuting.min(started.elapsed().as_secs_f64());
            assert_eq!(null.maxima.len(), PERMUTATIONS);
        }
        let peak = ROUNDS as f64 * ADDITIONS * lanes / adding;
        let entries = (SNAPSHOTS * (SNAPSHOTS - 1) / 2 * PERMUTATIONS) as f64 / permuting;
        println!(
            "{}: {:.1}e9 entries a second at {operations} operations each, with shuffles, scans and \
             second looks: {:.0}% of the peak of {:.0}e9 lane operations a second",
            backend.name(),
            entries / 1e9,
            100.0 * entries * operations / peak,
            peak / 1e9
        );
    }
    Ok(())
}
