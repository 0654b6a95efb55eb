//! Random streams: one of single words, and one of vectors.

use fearless_simd::{Simd, SimdBase, u64x8};
use rand_xoshiro::rand_core::{RngCore, SeedableRng};
use rand_xoshiro::{SplitMix64, Xoshiro256PlusPlus};

use crate::algebra::Probability;

pub struct Stream(Xoshiro256PlusPlus);

impl Stream {
    /// Streams with different seeds or numbers are independent.
    pub fn new(seed: u64, number: u64) -> Self {
        Self(Xoshiro256PlusPlus::seed_from_u64(seed ^ SplitMix64::seed_from_u64(number).next_u64()))
    }

    pub fn word(&mut self) -> u64 {
        self.0.next_u64()
    }

    /// A uniform number strictly between 0 and 1, so that its logarithm is finite.
    pub fn uniform(&mut self) -> f64 {
        ((self.word() >> 12) as f64 + 0.5) * f64::EPSILON
    }

    /// Draws one component, exactly however small a chance is. It compares the binary digits of a
    /// uniform number with those of the smaller chance, 64 at a time, for as long as they agree.
    pub fn is_up(&mut self, chance: Probability) -> bool {
        let mut rest = chance.p.min(chance.q);
        let is_rare = loop {
            let scaled = rest * 2_f64.powi(64);
            let (word, digits) = (self.word(), scaled as u64);
            rest = scaled - digits as f64;
            if word != digits || rest == 0.0 {
                break word < digits;
            }
        };
        is_rare == (chance.p < chance.q)
    }
}

/// Eight SFC64 generators side by side, each with the words a, b, c and a counter as its state.
///
/// SFC64 is Doty-Humphrey's "small fast chaotic" generator, which NumPy offers too. Its counter
/// makes the period at least 2⁶⁴. It suits vectors, as it has no multiplication and only one
/// rotation, by whole bytes. AVX2 takes 9 instructions for a step, against 14 for xoshiro256++.
#[derive(Clone, Copy)]
pub struct WideStream<Words = [u64; 8]>([Words; 4]);

impl WideStream {
    /// The whole state is random, so no first outputs need be thrown away.
    pub fn new(stream: &mut Stream) -> Self {
        Self(std::array::from_fn(|_| std::array::from_fn(|_| stream.word())))
    }

    /// The stream as vectors, which can stay in registers during a loop.
    #[inline(always)]
    pub fn load<S: Simd>(&self, simd: S) -> WideStream<u64x8<S>> {
        let [a, b, c, counter] = self.0;
        WideStream([
            u64x8::load_array(simd, a),
            u64x8::load_array(simd, b),
            u64x8::load_array(simd, c),
            u64x8::load_array(simd, counter),
        ])
    }

    /// Goes on from where the `loaded` stream has come to.
    #[inline(always)]
    pub fn store<S: Simd>(&mut self, loaded: WideStream<u64x8<S>>) {
        let [a, b, c, counter] = loaded.0;
        self.0 = [*a, *b, *c, *counter];
    }
}

impl<S: Simd> WideStream<u64x8<S>> {
    /// The next 512 random bits.
    #[inline(always)]
    pub fn bits(&mut self) -> u64x8<S> {
        let [a, b, c, counter] = self.0;
        let output = a + b + counter;
        self.0 = [b ^ (b >> 11), c + (c << 3), ((c << 24) | (c >> 40)) + output, counter + 1];
        output
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::util::with_simd;

    /// The outputs are those of `numpy.random.SFC64` from the same state.
    #[test]
    fn a_lane_is_sfc64_and_goes_on_after_a_store() {
        let mut wide = WideStream::new(&mut Stream::new(1, 2));
        let state = [0x0123_4567_89ab_cdef, 0xfedc_ba98_7654_3210, 0x0f1e_2d3c_4b5a_6978, 1];
        wide.0.iter_mut().zip(state).for_each(|(words, word)| words[5] = word);
        let next = |_| {
            with_simd!(|simd| {
                let mut loaded = wide.load(simd);
                let word = loaded.bits()[5];
                wide.store(loaded);
                word
            })
        };
        let outputs: Vec<u64> = (0..1000).map(next).collect();
        assert_eq!([outputs[1], outputs[999]], [0x86d2_f82d_cb88_add0, 0x3e56_b8fc_714d_90fd]);
    }

    #[test]
    fn single_draws_have_their_probabilities() {
        let (mut stream, trials) = (Stream::new(7, 0), 1_000_000);
        for chance in [0.5, 0.3, 0.9, 1e-4].map(Probability::failing) {
            let downs = (0..trials).filter(|_| !stream.is_up(chance)).count() as f64;
            let mean = f64::from(trials) * chance.q;
            assert!((downs - mean).abs() < 4.0 * (mean * chance.p).sqrt(), "{chance:?}");
        }
    }
}
