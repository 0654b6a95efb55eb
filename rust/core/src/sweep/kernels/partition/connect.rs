//! The kernel for connecting all terminals over two-way links.
//!
//! The terminals are marked. The network works as soon as every terminal has entered and just one
//! marked group is left. It fails if a marked group leaves the frontier before that, since no later
//! link can join that group with the other terminals. A link that is down merges nothing, so it
//! never makes the network work.

use super::layout::{Layout, with_first_layout};
use super::link::PartitionLink;
use crate::algebra::Probability;
use crate::sweep::kernels::Job;
use crate::sweep::packed::{Branch, EventRoom, Packed, PackedStep, Rule};
use crate::sweep::plan::{End, Plan};
use crate::util::Words;

/// Does `job` on the shortest key that has room for `plan`, if any has.
pub fn run<J: Job>(plan: &Plan, chances: &[Probability], job: &mut J) -> Option<J::Output> {
    with_first_layout!(|N, BITS| {
        let room = Layout::<N, BITS>::room_for(plan)?;
        let steps = || Connect::<N, BITS>::steps(plan, room);
        Some(job.run(|| Packed::new(steps(), chances, Layout::<N, BITS>::SINGLETONS)))
    })
}

#[derive(Clone, Copy)]
pub struct Connect<const N: usize, const BITS: u32> {
    pub link: PartitionLink<N, BITS>,
    pub all_terminals_entered: bool,
}

impl<const N: usize, const BITS: u32> Connect<N, BITS> {
    /// The links of `plan` must touch at least two terminals. A fixed root counts as one.
    pub fn steps(plan: &Plan, room: EventRoom) -> Vec<PackedStep<Self>> {
        let is_terminal = |end: &End| end.terminal_count > 0 || end.is_root;
        let rules = PartitionLink::all(plan, is_terminal).map(|(link, crossing)| Self {
            link,
            all_terminals_entered: crossing.terminals_ahead == 0 && !crossing.is_root_ahead,
        });
        PackedStep::all(plan, room, rules)
    }
}

impl<const N: usize, const BITS: u32> Rule<N> for Connect<N, BITS> {
    #[inline(always)]
    fn apply<W: Words>(&self, key: [W; N], can_work: W) -> Branch<W, N> {
        let (down, never) = (self.link.enter(key), can_work.splat(0));
        let mut up = down;
        self.link.cross(&mut up, can_work);
        let works = match self.all_terminals_entered {
            true => Layout::<N, BITS>::has_at_most_one_mark(&up),
            false => never,
        };
        Branch::new([self.link.leave(down, never), self.link.leave(up, works)])
    }
}
