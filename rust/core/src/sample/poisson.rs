//! Poisson counts, 32 at a time and each with a mean of its own.
//!
//! They are drawn by inversion. With a uniform number u, the count is the number of *tails*
//! P(count > 0), P(count > 1), … that exceed u. The first 16 bits of u, its *prefix*, nearly always
//! settle that. Only where they tie with those of a tail is the rest of u drawn, so a count is
//! exact however small its mean is.

use fearless_simd::prelude::*;
use fearless_simd::u16x32;

use super::random::Stream;
use crate::algebra::Probability;

/// So many prefixes fill a vector.
pub const LANES: usize = 32;
/// The largest mean, and the largest count. A larger count has a chance below 2e-17 at that mean,
/// and relatively less at a smaller one, which is lost in rounding.
pub const MOST_MEAN: f64 = 18.0;
pub const MOST_COUNT: usize = 64;
/// The counts end at the first that is at most this many times as likely as the count 1. The chance
/// of the later ones is lost in rounding, and leaving them out saves time.
const NEGLIGIBLE_SHARE: f64 = 1e-20;
/// How many different prefixes there are.
const PREFIXES: f64 = (1 << u16::BITS) as f64;

pub struct PoissonCounts {
    means: [f64; LANES],
    /// Row k has the prefix of P(count > k) for each lane. The last row is the first that is all
    /// zeros, and so it stands for all later ones.
    tail_prefixes: Vec<[u16; LANES]>,
}

impl PoissonCounts {
    /// Lanes beyond those that are given have the mean 0.
    pub fn new(given_means: &[f64]) -> Self {
        let (mut means, mut rows) = ([0.0; LANES], [[0; LANES]; MOST_COUNT]);
        means[..given_means.len()].copy_from_slice(given_means);
        for (lane, &mean) in given_means.iter().enumerate() {
            assert!(mean <= MOST_MEAN);
            let prefixes = tails(mean).into_iter().map(|tail| (tail * PREFIXES) as u16);
            for (row, prefix) in rows.iter_mut().zip(prefixes.take_while(|&prefix| prefix > 0)) {
                row[lane] = prefix;
            }
        }
        let last = rows.partition_point(|row| *row != [0; LANES]);
        Self { means, tail_prefixes: rows[..=last].to_vec() }
    }

    /// The count of each lane, given its random prefix. Any further bits come from `stream`.
    #[inline(always)]
    pub fn draw<S: Simd>(&self, prefixes: u16x32<S>, stream: &mut Stream) -> [u16; LANES] {
        let simd = prefixes.simd;
        let (mut counts, mut ties) = (u16x32::splat(simd, 0), SimdMask::splat(simd, false));
        for &row in &self.tail_prefixes {
            let row = u16x32::load_array(simd, row);
            // A mask is −1 where it is true.
            counts -= prefixes.simd_lt(row).to_vector().cast_unsigned();
            ties = prefixes.simd_eq(row) | ties;
        }
        let (mut counts, mut ties) = (*counts, ties.to_bitmask());
        while ties != 0 {
            let lane = ties.trailing_zeros() as usize;
            counts[lane] = count_given_prefix(self.means[lane], prefixes[lane], stream);
            ties &= ties - 1;
        }
        counts
    }
}

/// P(count > k) for each k. They are summed from the far end, so that none takes a subtraction.
fn tails(mean: f64) -> [f64; MOST_COUNT] {
    let (mut tails, mut end) = ([0.0; MOST_COUNT], 1);
    // At first, entry k is the chance of the count k + 1.
    tails[0] = mean * (-mean).exp();
    while end < MOST_COUNT && tails[end - 1] > NEGLIGIBLE_SHARE * tails[0] {
        tails[end] = tails[end - 1] * (mean / (end + 1) as f64);
        end += 1;
    }
    (1..end).rev().for_each(|count| tails[count - 1] += tails[count]);
    tails
}

/// Draws a count whose uniform number u starts with `prefix`.
///
/// All that is known of u is that it lies in `low..high`. A tail within that range exceeds u with
/// the chance of the part below it, and if it does, it is the new upper end.
#[cold]
fn count_given_prefix(mean: f64, prefix: u16, stream: &mut Stream) -> u16 {
    let low = f64::from(prefix) / PREFIXES;
    let mut high = low + 1.0 / PREFIXES;
    let exceeds_u = |&tail: &f64| {
        if tail <= low || tail >= high {
            return tail > low;
        }
        let below = Probability { p: (tail - low) / (high - low), q: (high - tail) / (high - low) };
        high = tail;
        stream.is_up(below)
    };
    tails(mean).into_iter().take_while(exceeds_u).count() as u16
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::util::with_simd;

    fn mass(mean: f64, count: u16) -> f64 {
        (1..=count).fold((-mean).exp(), |mass, factor| mass * mean / f64::from(factor))
    }

    fn draw(table: &PoissonCounts, prefix: u16, stream: &mut Stream) -> [u16; LANES] {
        with_simd!(|simd| table.draw(u16x32::splat(simd, prefix), stream))
    }

    #[test]
    fn the_first_tail_has_all_its_digits_at_any_mean() {
        for mean in [1e-300, 1e-18, 1e-3, 1.0, MOST_MEAN] {
            assert!((tails(mean)[0] / -(-mean).exp_m1() - 1.0).abs() < 2e-15, "{mean}");
        }
    }

    /// Each prefix comes once, so only the ties at the two ends of a count's range are random.
    #[test]
    fn each_count_has_its_share_of_the_prefixes() {
        let means = [0.0, 1e-9, 0.05, 1.0, 5.1, MOST_MEAN];
        let (table, mut stream) = (PoissonCounts::new(&means), Stream::new(1, 0));
        let mut seen = [[0.0; MOST_COUNT + 1]; LANES];
        for prefix in 0..=u16::MAX {
            for (seen, count) in seen.iter_mut().zip(draw(&table, prefix, &mut stream)) {
                seen[usize::from(count)] += 1.0;
            }
        }
        for (mean, seen) in means.into_iter().zip(seen) {
            for (count, seen) in (0..).zip(seen) {
                assert!((seen - PREFIXES * mass(mean, count)).abs() < 2.0, "{count} at {mean}");
            }
        }
    }

    /// The prefix 0 ties with every small tail, and so holds all that 16 bits are too few to show.
    #[test]
    fn a_tie_gives_rare_counts_their_chances() {
        let (means, draws) = ([1e-7, 1e-5, 0.003, 5.1, MOST_MEAN], 20_000);
        let (table, mut stream) = (PoissonCounts::new(&means), Stream::new(2, 0));
        let counts: Vec<_> = (0..draws).map(|_| draw(&table, 0, &mut stream)).collect();
        for (lane, mean) in means.into_iter().enumerate() {
            for least in 1..50 {
                let tail: f64 = (least..100).map(|count| mass(mean, count)).sum();
                let want = f64::from(draws) * (tail * PREFIXES).min(1.0);
                let got = counts.iter().filter(|counts| counts[lane] >= least).count() as f64;
                assert!((got - want).abs() < 5.0 * want.sqrt() + 1.0, "{least} at {mean}");
            }
        }
    }
}
