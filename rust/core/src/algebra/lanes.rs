//! `L` independent evaluations side by side, one in each *lane*.
//!
//! Every operation is elementwise, so the result in one lane is the same whatever the other lanes
//! hold. Those that run for each node of a diagram take a level of vector instructions. They use
//! whole vectors as far as those go, and round as the plain operators do.

use std::array::from_fn;
use std::ops::{Add, Mul};

use fearless_simd::f64x8;
use fearless_simd::prelude::*;

use super::{Algebra, Probability};

/// A number in each lane.
#[derive(Clone, Copy)]
pub struct Lanes<const L: usize>(pub [f64; L]);

impl<const L: usize> Lanes<L> {
    /// How many lanes fill whole vectors.
    const IN_VECTORS: usize = L - L % 8;

    /// The same `value` in every lane.
    #[inline(always)]
    pub fn all(value: f64) -> Self {
        Self([value; L])
    }

    /// `self × factor`.
    #[inline(always)]
    pub fn times<S: Simd>(self, simd: S, factor: Self) -> Self {
        let mut product = self;
        (Self::IN_VECTORS..L).for_each(|lane| product.0[lane] *= factor.0[lane]);
        for (index, lanes) in product.0.as_chunks_mut().0.iter_mut().enumerate() {
            *lanes = *(self.vector(simd, index) * factor.vector(simd, index));
        }
        product
    }

    /// `self + term`.
    #[inline(always)]
    pub fn plus<S: Simd>(self, simd: S, term: Self) -> Self {
        let mut sum = self;
        (Self::IN_VECTORS..L).for_each(|lane| sum.0[lane] += term.0[lane]);
        for (index, lanes) in sum.0.as_chunks_mut().0.iter_mut().enumerate() {
            *lanes = *(self.vector(simd, index) + term.vector(simd, index));
        }
        sum
    }

    #[inline(always)]
    fn vector<S: Simd>(&self, simd: S, index: usize) -> f64x8<S> {
        f64x8::load_array(simd, self.0.as_chunks().0[index])
    }
}

impl<const L: usize> Default for Lanes<L> {
    fn default() -> Self {
        Self::all(0.0)
    }
}

impl<const L: usize> Add for Lanes<L> {
    type Output = Self;

    #[inline(always)]
    fn add(self, other: Self) -> Self {
        Self(from_fn(|lane| self.0[lane] + other.0[lane]))
    }
}

impl<const L: usize> Mul for Lanes<L> {
    type Output = Self;

    #[inline(always)]
    fn mul(self, other: Self) -> Self {
        Self(from_fn(|lane| self.0[lane] * other.0[lane]))
    }
}

/// A [`Probability`] in each lane.
#[derive(Clone, Copy, Default)]
pub struct LaneProbability<const L: usize> {
    pub p: Lanes<L>,
    pub q: Lanes<L>,
}

impl<const L: usize> From<Probability> for LaneProbability<L> {
    #[inline(always)]
    fn from(Probability { p, q }: Probability) -> Self {
        Self { p: Lanes::all(p), q: Lanes::all(q) }
    }
}

impl<const L: usize> LaneProbability<L> {
    #[inline(always)]
    pub fn lane(&self, lane: usize) -> Probability {
        Probability { p: self.p.0[lane], q: self.q.0[lane] }
    }

    #[inline(always)]
    pub fn set_lane(&mut self, lane: usize, value: Probability) {
        (self.p.0[lane], self.q.0[lane]) = (value.p, value.q);
    }

    /// [`Probability::gain_over`], for each lane.
    #[inline(always)]
    pub fn gain_over<S: Simd>(&self, simd: S, worse: &Self) -> Lanes<L> {
        let mut gain = Lanes::default();
        for lane in Lanes::<L>::IN_VECTORS..L {
            gain.0[lane] = self.lane(lane).gain_over(worse.lane(lane));
        }
        for (index, lanes) in gain.0.as_chunks_mut().0.iter_mut().enumerate() {
            let (p, q) = (self.p.vector(simd, index), self.q.vector(simd, index));
            let (worse_p, worse_q) = (worse.p.vector(simd, index), worse.q.vector(simd, index));
            *lanes = *worse_q.simd_lt(p).select(worse_q - q, p - worse_p);
        }
        gain
    }

    #[inline(always)]
    fn from_lanes(value: impl Fn(usize) -> Probability) -> Self {
        let lanes: [Probability; L] = from_fn(value);
        Self { p: Lanes(lanes.map(|lane| lane.p)), q: Lanes(lanes.map(|lane| lane.q)) }
    }
}

/// The algebra of [`super::Numbers`], in each lane.
pub struct Lanewise<const L: usize>;

impl<const L: usize> Algebra for Lanewise<L> {
    type Value = LaneProbability<L>;

    #[inline(always)]
    fn certain(&self, works: bool) -> Self::Value {
        if works { Probability::ALWAYS } else { Probability::NEVER }.into()
    }

    #[inline(always)]
    fn and(&mut self, first: Self::Value, second: Self::Value) -> Self::Value {
        LaneProbability::from_lanes(|lane| first.lane(lane).and(second.lane(lane)))
    }

    #[inline(always)]
    fn or(&mut self, first: Self::Value, second: Self::Value) -> Self::Value {
        LaneProbability::from_lanes(|lane| first.lane(lane).or(second.lane(lane)))
    }

    #[inline(always)]
    fn choose(&mut self, pivot: Self::Value, up: Self::Value, down: Self::Value) -> Self::Value {
        LaneProbability::from_lanes(|lane| pivot.lane(lane).choose(up.lane(lane), down.lane(lane)))
    }
}
