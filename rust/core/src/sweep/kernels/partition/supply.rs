//! The recording of [`crate::sweep::kernels::supply`], on packed keys. Only the root is marked.

use super::layout::{Layout, with_first_layout};
use super::link::PartitionLink;
use crate::budget::{Budget, Limit};
use crate::problem::NodeId;
use crate::sweep::kernels::supply::{ExitLabel, ExitLabels};
use crate::sweep::packed::{Branch, Packed, PackedNote, PackedStep, Rule};
use crate::sweep::{Pass, Plan, Recording, recorder};
use crate::util::Words;

/// Records on the shortest key that has room for `plan`, if any has.
pub fn record(
    plan: &Plan,
    root: NodeId,
    pass: Pass,
    budget: &mut Budget,
) -> Option<Result<Recording<ExitLabels>, Limit>> {
    with_first_layout!(|N, BITS| {
        let room = Layout::<N, BITS>::room_for(plan)?;
        let rules = PartitionLink::<N, BITS>::all(plan, |end| end.node == root)
            .map(|(link, crossing)| Supply { link, leaves: crossing.ends.map(|end| end.leaves) });
        let steps = PackedStep::all(plan, room, rules);
        let kernel =
            Packed::<N, ExitLabels>::new(steps, pass.chances, Layout::<N, BITS>::SINGLETONS);
        Some(recorder::record(&kernel, pass, budget))
    })
}

#[derive(Clone, Copy)]
struct Supply<const N: usize, const BITS: u32> {
    link: PartitionLink<N, BITS>,
    leaves: [bool; 2],
}

impl<const N: usize, const BITS: u32> Supply<N, BITS> {
    /// The exit label of each end that leaves, in a byte of its own.
    #[inline(always)]
    fn exit_labels<W: Words>(&self, key: &[W; N]) -> W {
        let zero = key[0].splat(0);
        let (mut bytes, leaving) = (zero, Layout::<N, BITS>::mark([zero; N], &self.link.leaving));
        for end in 0..2 {
            if self.leaves[end] {
                let group = Layout::<N, BITS>::representative(key, self.link.labels[end]);
                let stays = Layout::<N, BITS>::field_of_each(&leaving, group).is(0);
                let unless_supplied = stays.choose(
                    Layout::<N, BITS>::slot(group),
                    zero.splat(ExitLabel::CUT_OFF.0.into()),
                );
                let label = Layout::<N, BITS>::is_marked(key, group)
                    .choose(zero.splat(ExitLabel::SUPPLIED.0.into()), unless_supplied);
                bytes = bytes | label << (u8::BITS * end as u32);
            }
        }
        bytes
    }
}

impl<const N: usize, const BITS: u32> Rule<N> for Supply<N, BITS> {
    #[inline(always)]
    fn apply<W: Words>(&self, key: [W; N], can_work: W) -> Branch<W, N> {
        let (down, never) = (self.link.enter(key), can_work.splat(0));
        let mut up = down;
        self.link.cross(&mut up, can_work);
        Branch {
            note: self.exit_labels(&down) | self.exit_labels(&up) << u16::BITS,
            ..Branch::new([self.link.leave(down, never), self.link.leave(up, never)])
        }
    }
}

impl PackedNote for ExitLabels {
    #[inline(always)]
    fn from_word(word: u64) -> Self {
        let [first_down, second_down, first_up, second_up, ..] = word.to_le_bytes().map(ExitLabel);
        [[first_down, second_down], [first_up, second_up]]
    }
}
