//! The values of sub-networks that have been solved.

use std::hash::BuildHasher;
use std::sync::{Mutex, MutexGuard, PoisonError};

use rustc_hash::{FxBuildHasher, FxHashMap};

use crate::budget::{Budget, Limit};
use crate::problem::{Cause, SignalId};
use crate::{Probability, Problem};

/// Rounds in which nodes are told apart by their surroundings.
const REFINEMENTS: usize = 2;

/// A whole problem, probabilities and question included, written out as words.
pub type Key = Box<[u64]>;

/// Carries solved sub-networks from one factoring to the next. Threads may share it.
///
/// An entry's key is all of its problem, so no entry can be stale.
#[derive(Default)]
pub struct Memo(Mutex<FxHashMap<Key, Probability>>);

impl Memo {
    /// How many sub-networks it holds.
    pub fn len(&self) -> usize {
        self.entries().len()
    }

    /// Whether it holds none.
    pub fn is_empty(&self) -> bool {
        self.len() == 0
    }

    /// Forgets them all.
    pub fn clear(&self) {
        *self.entries() = FxHashMap::default();
    }

    pub(super) fn get(&self, key: &Key) -> Option<Probability> {
        self.entries().get(key).copied()
    }

    pub(super) fn insert(
        &self,
        key: Key,
        value: Probability,
        budget: &mut Budget,
    ) -> Result<(), Limit> {
        // The map's slots are from half to nearly full, and old and new exist together as it grows.
        budget.claim(size_of_val(&*key) + 4 * size_of::<(Key, Probability)>())?;
        let mut entries = self.entries();
        entries.try_reserve(1).map_err(|_| Limit::Memory(budget.memory_limit()))?;
        entries.insert(key, value);
        Ok(())
    }

    fn entries(&self) -> MutexGuard<'_, FxHashMap<Key, Probability>> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

/// Numbers the nodes by what is around them, so that problems that differ only in their labels
/// mostly get one key.
pub fn key_of(problem: &Problem) -> Key {
    // The smaller of the two, with a sign for which it is, says all about a probability.
    let chance = |it: Probability| if it.q < it.p { -it.q } else { it.p }.to_bits();
    let signal = |needs: Option<SignalId>| needs.map_or(0, |id| id as u64 + 1);
    let root = problem.root().filter(|_| !problem.is_symmetric());
    let describe = |id: usize| {
        let node = &problem.nodes[id];
        [
            chance(node.probability),
            signal(node.needs) << 32 | (node.weight as u64) << 1 | u64::from(Some(id) == root),
        ]
    };
    let mix = |value: [u64; 2]| FxBuildHasher.hash_one(value);
    let mut colours: Vec<u64> = (0..problem.nodes.len()).map(|id| mix(describe(id))).collect();
    for _ in 0..REFINEMENTS {
        let before = colours.clone();
        for link in &problem.links {
            for [from, to] in link.arcs() {
                colours[to] =
                    colours[to].wrapping_add(mix([before[from], chance(link.probability)]));
            }
        }
    }
    let mut order: Vec<usize> = (0..problem.nodes.len()).collect();
    order.sort_unstable_by_key(|&id| (colours[id], problem.nodes[id].origin));
    let mut place = vec![0; order.len()];
    order.iter().enumerate().for_each(|(index, &id)| place[id] = index as u64);

    let describe_link = |link: &crate::problem::Link| {
        let [u, v] = link.ends.map(|end| place[end]);
        let ends = if link.one_way || u < v { u << 32 | v } else { v << 32 | u };
        [ends, chance(link.probability), signal(link.needs) << 1 | u64::from(link.one_way)]
    };
    let mut links: Vec<[u64; 3]> = problem.links.iter().map(describe_link).collect();
    links.sort_unstable();
    let mut key = Vec::with_capacity(3 + 2 * order.len() + 3 * links.len());
    key.extend([order.len(), links.len(), problem.at_least.unwrap_or(0)].map(|it| it as u64));
    key.extend(order.into_iter().flat_map(describe));
    key.extend(links.as_flattened());
    for signal in &problem.signals {
        match &signal.cause {
            Cause::Event(probability) => key.extend([0, chance(*probability)]),
            Cause::Gate { at_least, inputs } => {
                key.extend([inputs.len(), *at_least].iter().chain(inputs).map(|&it| it as u64));
            }
        }
    }
    key.into()
}
