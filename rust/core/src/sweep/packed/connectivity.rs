//! How a packed key changes when a component is decided.
//!
//! The network works as soon as every terminal has entered and one marked group is left. It fails
//! when a marked group leaves the frontier before that.

use std::hint::select_unpredictable;

use super::partition::Layout;
use crate::Probability;
use crate::sweep::plan::Plan;
use crate::sweep::switches::Upkeep;

/// Where a state goes. At most one flag is set; `key` counts only when neither is.
#[derive(Clone, Copy)]
pub struct Child<const N: usize> {
    pub key: [u64; N],
    pub works: bool,
    pub fails: bool,
}

/// A step of the plan. That of an event is a link from a slot to itself.
#[derive(Clone, Copy)]
pub struct Pivot<const N: usize, const BITS: u32, const GATED: bool> {
    pub probability: Probability,
    pub labels: [u64; 2],
    pub ranks: [u64; N],
    entering_terminals: [u64; N],
    leaving: [u64; N],
    pub all_terminals_entered: bool,
    /// Sets of switches.
    sets: u64,
    requires: u64,
    clears: u64,
}

/// The plan must fit the layout, have no counters, and touch two terminals or more, of which a
/// root is one.
pub fn pivots<const N: usize, const BITS: u32, const GATED: bool>(
    plan: &Plan,
) -> Vec<Pivot<N, BITS, GATED>> {
    let set_of = Layout::<N, BITS, GATED>::set_of;
    let mut weight_ahead = plan.goal.total + usize::from(plan.goal.is_rooted);
    // The frontier as (last link, slot), the next to leave first.
    let mut frontier: Vec<(usize, usize)> = Vec::with_capacity(plan.width);
    let mut ranks = [0; N];
    let mut pivots = Vec::with_capacity(plan.steps.len());
    for (index, step) in plan.steps.iter().enumerate() {
        let ends = step.link.as_ref().map_or(&[][..], |link| &link.ends);
        let mut terminals = [None; 2];
        for (end, terminal) in ends.iter().zip(&mut terminals).filter(|(end, _)| end.enters) {
            let node = (end.last_link, end.slot);
            frontier.insert(frontier.partition_point(|&other| other < node), node);
            for (rank, &(_, slot)) in frontier.iter().enumerate() {
                Layout::<N, BITS, GATED>::put(&mut ranks, slot, rank as u64);
            }
            let weight = end.weight + usize::from(end.is_root);
            weight_ahead -= weight;
            *terminal = (weight > 0).then_some(end.slot);
        }
        let leaving =
            [0, 1].map(|side| ends.get(side).filter(|end| end.leaves).map(|end| end.slot));
        frontier.drain(..leaving.iter().flatten().count());
        let mut pivot = Pivot {
            probability: step.probability,
            labels: [0, 1].map(|side| {
                Layout::<N, BITS, GATED>::label(ends.get(side).map_or(0, |end| end.slot))
            }),
            ranks,
            entering_terminals: set_of(terminals.into_iter().flatten()),
            leaving: set_of(leaving.into_iter().flatten()),
            all_terminals_entered: weight_ahead == 0,
            sets: 0,
            requires: 0,
            clears: 0,
        };
        if let Some(switching) = plan.switching.get(index) {
            pivot.sets = switching.sets.map_or(0, |switch| 1 << switch);
            switching.requires.iter().for_each(|switch| pivot.requires |= 1 << switch);
            for upkeep in &switching.then {
                if let Upkeep::Clear(switch) = upkeep {
                    pivot.clears |= 1 << switch;
                }
            }
        }
        pivots.push(pivot);
    }
    pivots
}

impl<const N: usize, const BITS: u32, const GATED: bool> Pivot<N, BITS, GATED> {
    /// The children of `key` when the component has failed, and when it works.
    ///
    /// This is the inner loop. As long as it is inlined and free of branches, it runs on vectors of
    /// keys. It is also called on the keys of children that were settled, and must not panic.
    #[inline(always)]
    pub fn children(&self, key: [u64; N]) -> [Child<N>; 2] {
        let [apart, up] = self.begin(key);
        let [u, v] = self.labels;
        let labels = [u, select_unpredictable(self.is_enabled(&key), v, u)];
        let joined = Layout::<N, BITS, GATED>::merge(up, labels, &self.ranks);
        let works =
            self.all_terminals_entered & Layout::<N, BITS, GATED>::has_at_most_one_mark(&joined);
        [self.child(apart, false), self.child(joined, works)]
    }

    /// Whether the switches of `key` let the link work.
    #[inline(always)]
    pub fn is_enabled(&self, key: &[u64; N]) -> bool {
        !GATED | (key[N - 1] & self.requires == self.requires)
    }

    /// The keys of both children, with the new terminals and switches but before the link is crossed.
    #[inline(always)]
    pub fn begin(&self, key: [u64; N]) -> [[u64; N]; 2] {
        let mut down = Layout::<N, BITS, GATED>::mark(key, &self.entering_terminals);
        let mut up = down;
        if GATED {
            down[N - 1] &= !self.clears;
            up[N - 1] = down[N - 1] | self.sets;
        }
        [down, up]
    }

    /// Lets the nodes whose last link this is leave.
    #[inline(always)]
    pub fn child(&self, key: [u64; N], works: bool) -> Child<N> {
        Child {
            key: Layout::<N, BITS, GATED>::free(key, &self.leaving),
            works,
            fails: !works & Layout::<N, BITS, GATED>::has_mark_in(&key, &self.leaving),
        }
    }
}
