//! The kernel for counting terminals over two-way links.
//!
//! A key is a partition, in which only a fixed root is marked, and then as many words of *tallies*
//! in the same layout. The field of a representative holds the terminals in its group, and other
//! fields hold zero. So does that of the root's group, whose terminals are settled. The field after
//! the last slot holds the gains or the losses so far, as [`Counting`] explains. No tally exceeds
//! the cap, which is what that count still lacks of being decisive.
//!
//! # Example
//!
//! All terminals but one must be connected, so two losses are decisive. A group then has the tally
//! 0, 1 or 2, where 2 means "too many to lose". Once a group with a tally of 1 has left the
//! frontier, the cap is 1, and the key is as good as a marked partition.

use super::layout::{Layout, Union, with_first_layout};
use super::link::PartitionLink;
use crate::algebra::Probability;
use crate::sweep::kernels::Job;
use crate::sweep::kernels::counting::Counting;
use crate::sweep::packed::{Branch, Child, EventRoom, Packed, PackedStep, Rule};
use crate::sweep::plan::{Crossing, Plan};
use crate::util::Words;

/// Does `job` on the shortest key that has room for `plan`, if any has.
pub fn run<J: Job>(plan: &Plan, chances: &[Probability], job: &mut J) -> Option<J::Output> {
    with_first_layout!(
        |N, BITS| {
            let room = Tally::<N, BITS>::room_for(plan)?;
            let first_key: [u64; 2 * N] = end_to_end(Layout::<N, BITS>::SINGLETONS, [0; N]);
            Some(job.run(|| Packed::new(Tally::<N, BITS>::steps(plan, room), chances, first_key)))
        },
        (1, 4),
        (2, 5),
        (4, 6)
    )
}

/// `N` is the length of each half of a key.
#[derive(Clone, Copy)]
struct Tally<const N: usize, const BITS: u32> {
    link: PartitionLink<N, BITS>,
    counting: Counting,
    /// The tallies of the nodes that enter.
    entering: [u64; N],
    leaves: [bool; 2],
    /// How many terminals have not yet entered.
    terminals_ahead: u64,
    /// The label of the field that holds the count.
    counter: u64,
}

/// A key, with the count taken out of the tallies.
#[derive(Clone, Copy)]
struct Groups<W, const N: usize> {
    partition: [W; N],
    tallies: [W; N],
    counted: W,
}

impl<const N: usize, const BITS: u32> Tally<N, BITS> {
    /// A tally must leave the top bit of its field free, for [`Self::limit_to_cap`].
    fn room_for(plan: &Plan) -> Option<EventRoom> {
        let spare = Layout::<N, BITS>::spare_bits(plan.width + 1)?;
        EventRoom::within(spare, plan)
            .filter(|_| Counting::new(plan.goal).decisive < 1 << (BITS - 1))
    }

    fn steps(plan: &Plan, room: EventRoom) -> Vec<PackedStep<Self>> {
        let counting = Counting::new(plan.goal);
        let rule = |(link, crossing): (_, &Crossing)| {
            let mut entering = [0; N];
            for end in crossing.ends.iter().filter(|end| end.enters) {
                let tally = end.terminal_count.min(counting.decisive);
                Layout::<N, BITS>::put(&mut entering, end.slot, tally as u64);
            }
            Self {
                link,
                counting,
                entering,
                leaves: crossing.ends.map(|end| end.leaves),
                terminals_ahead: crossing.terminals_ahead as u64,
                counter: Layout::<N, BITS>::label(plan.width),
            }
        };
        PackedStep::all(plan, room, PartitionLink::all(plan, |end| end.is_root).map(rule))
    }

    /// Clears the field of `label`, and returns what it held.
    #[inline(always)]
    fn take<W: Words>(tallies: &mut [W; N], label: W) -> W {
        let tally = Layout::<N, BITS>::field_of_each(tallies, label);
        Self::toggle(tallies, label, tally);
        tally
    }

    /// Writes `tally` into an empty field, or clears a field that holds it.
    #[inline(always)]
    fn toggle<W: Words>(tallies: &mut [W; N], label: W, tally: W) {
        for (word, bits) in tallies.iter_mut().enumerate() {
            *bits = *bits ^ Layout::<N, BITS>::in_field(label, tally, word);
        }
    }

    /// Gives the merged group the tallies of both its parts, unless it is the root's.
    #[inline(always)]
    fn add_up<W: Words>(&self, groups: &mut Groups<W, N>, union: Union<W>) {
        let Union { old, new, is_marked } = union;
        // If both are one group, the second field is empty by the time that it is read.
        let sum = Self::take(&mut groups.tallies, old) + Self::take(&mut groups.tallies, new);
        if !self.counting.of_losses {
            groups.counted = groups.counted + (sum & is_marked);
        }
        let [tally, _] = (sum & !is_marked).sorted_with(sum.splat(self.counting.decisive as u64));
        Self::toggle(&mut groups.tallies, new, tally);
    }

    /// Lowers each tally to the cap, and returns that. It is zero once the count is decisive.
    #[inline(always)]
    fn limit_to_cap<W: Words>(&self, groups: &mut Groups<W, N>) -> W {
        let decisive = groups.counted.splat(self.counting.decisive as u64);
        let cap = (decisive - groups.counted.sorted_with(decisive)[0]) & Layout::<N, BITS>::MARK;
        let (caps, top_bits) = (cap * Layout::<N, BITS>::ONES, Layout::<N, BITS>::TOP_BITS);
        for tallies in &mut groups.tallies {
            // A field keeps the top bit that it is lent just if its tally is at least the cap.
            let kept = ((*tallies | top_bits) - caps) & top_bits;
            let are_capped = kept - (kept >> (BITS - 1));
            *tallies = *tallies & !are_capped | caps & are_capped;
        }
        cap
    }

    #[inline(always)]
    fn sum_of<W: Words>(&self, tallies: &[W; N]) -> W {
        let mut sum = tallies[0].splat(0);
        for slot in 0..Layout::<N, BITS>::slot(self.counter) as usize {
            sum = sum + Layout::<N, BITS>::field(tallies, Layout::<N, BITS>::label(slot));
        }
        sum
    }

    /// Whether the network works even if every later link fails.
    #[inline(always)]
    fn already_works<W: Words>(&self, groups: &Groups<W, N>, cap: W) -> W {
        let Counting { is_rooted, of_losses, decisive } = self.counting;
        match (of_losses, is_rooted) {
            (false, true) => cap.is(0),
            // Any group that was large enough before has settled its state, so it is an end's.
            (false, false) => {
                let mut works = cap.splat(0);
                for label in self.link.labels {
                    let group = Layout::<N, BITS>::representative(&groups.partition, label);
                    works = works
                        | Layout::<N, BITS>::field_of_each(&groups.tallies, group).equals(cap);
                }
                works
            }
            _ if self.terminals_ahead >= decisive as u64 => cap.splat(0),
            // All that waits or is ahead is then lost, except for one group if there is no root.
            // Losses are counted only if more terminals are wanted than are decisive, so that
            // group's tally is the cap. If no tally is the cap, their sum is exact, and too large.
            (true, _) => {
                let allowed = if is_rooted { cap } else { cap + cap };
                allowed.exceeds(self.sum_of(&groups.tallies) + self.terminals_ahead)
            }
        }
    }

    /// Lets the nodes whose last link this is leave, and says what is known of the state then.
    #[inline(always)]
    fn conclude<W: Words, const LEN: usize>(&self, mut groups: Groups<W, N>) -> Child<W, LEN> {
        let mut cap = self.limit_to_cap(&mut groups);
        let works = self.already_works(&groups, cap);
        // This fails the states in which the root's group leaves, since nothing more is reached.
        let Child { key: partition, mut fails, .. } = self.link.leave(groups.partition, works);
        for side in 0..2 {
            if self.leaves[side] {
                let lost = Self::take(&mut groups.tallies, cap.splat(self.link.labels[side]));
                groups.counted = groups.counted + (lost & cap.all_if(self.counting.of_losses));
            }
        }
        if self.counting.of_losses {
            cap = self.limit_to_cap(&mut groups);
            fails = fails | cap.is(0);
        } else if self.terminals_ahead < self.counting.decisive as u64 {
            fails = fails | cap.exceeds(self.sum_of(&groups.tallies) + self.terminals_ahead);
        }
        // A count that is too large for its field belongs to a state that is settled.
        let counted = groups.counted & Layout::<N, BITS>::MARK;
        Self::toggle(&mut groups.tallies, cap.splat(self.counter), counted);
        Child { key: end_to_end(partition, groups.tallies), works, fails: fails & !works }
    }
}

/// `LEN` is twice `N`, which stable Rust cannot say in a type.
impl<const N: usize, const BITS: u32, const LEN: usize> Rule<LEN> for Tally<N, BITS> {
    #[inline(always)]
    fn apply<W: Words>(&self, key: [W; LEN], can_work: W) -> Branch<W, LEN> {
        let [mut partition, mut tallies] = [[key[0]; N]; 2];
        for word in 0..N {
            (partition[word], tallies[word]) = (key[word], key[N + word] | self.entering[word]);
        }
        let counted = Self::take(&mut tallies, can_work.splat(self.counter));
        let down = Groups { partition: self.link.enter(partition), tallies, counted };
        let mut up = down;
        let union = self.link.cross(&mut up.partition, can_work);
        self.add_up(&mut up, union);
        Branch::new([self.conclude(down), self.conclude(up)])
    }
}

#[inline(always)]
fn end_to_end<W: Words, const N: usize, const LEN: usize>(
    first: [W; N],
    second: [W; N],
) -> [W; LEN] {
    const { assert!(LEN == 2 * N) };
    let mut whole = [first[0]; LEN];
    whole[..N].copy_from_slice(&first);
    whole[N..].copy_from_slice(&second);
    whole
}
