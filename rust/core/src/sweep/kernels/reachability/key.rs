//! Who reaches whom on the frontier, and how many terminals wait behind it.
//!
//! # Classes
//!
//! Take a node that the root does not reach yet. If it is reached in the end, then the last
//! undecided link on the path to it enters a frontier node, from which links that already work lead
//! on to it. So all that matters about the node is the set of such frontier nodes, its `from`.
//! Nodes with the same `from` are reached together or not at all, and form one [`Class`]. A class
//! whose `from` is empty is *lost*. A node that is reached is in no class, so a state of a reliable
//! network is short however wide the frontier is.
//!
//! For example, let a and b be on the frontier, with later links into and out of both. The terminal
//! t has left it, and the one-way links a → b and b → t work.
//!
//! | nodes | `from` | `members` | `count` |
//! |---|---|---|---|
//! | a | {a} | {a} | 0 |
//! | b and t | {a, b} | {b} | 1 |
//!
//! A working link from a reached node to b reaches the second class, and one to a reaches both. A
//! working link b → a adds b to the first `from`, and the two classes become one.
//!
//! Where there is no root, all links are two-way and nothing is ever reached. The classes are then
//! the connected groups, and the network works once one of them has enough terminals.
//!
//! # Counting
//!
//! [`crate::sweep::kernels::counting`] explains what a key counts. A class with as many terminals
//! as the cap settles the question alone. Such a class lets the key forget more, in
//! [`Reach::drop_dominated`] and [`Reach::merge_winning`].

use super::class::{Class, SlotSet};
use crate::sweep::kernel::Fate;
use crate::sweep::kernels::counting::Counting;
use crate::sweep::plan::Crossing;

/// What is true of all states once a link is decided.
#[derive(Clone, Copy, Default)]
pub struct Lookahead {
    /// How many terminals have not yet entered.
    pub terminals_ahead: usize,
    pub root_has_entered: bool,
    /// How many frontier nodes a later link leaves.
    pub exits: usize,
}

/// A key without its event bits, unpacked for one step.
pub struct Reach<S> {
    /// The gains or the losses so far.
    counted: usize,
    /// Between steps these are sorted by `from`, which no two share.
    classes: Vec<Class<S>>,
}

impl<S: SlotSet> Reach<S> {
    pub fn new() -> Self {
        Self { counted: 0, classes: Vec::new() }
    }

    pub fn read(&mut self, words: &[u64]) {
        self.counted = words[0] as usize;
        self.classes.clear();
        self.classes.extend(words[1..].chunks_exact(S::WORDS).map(S::read));
    }

    pub fn write(&self, words: &mut Vec<u64>) {
        words.push(self.counted as u64);
        self.classes.iter().for_each(|class| S::write(class, words));
    }

    pub fn copy_from(&mut self, other: &Self) {
        self.counted = other.counted;
        self.classes.clone_from(&other.classes);
    }

    /// Gives each end that enters the frontier a class of its own. The root is reached from the
    /// start, so it gets none.
    pub fn enter(&mut self, link: &Crossing) {
        for end in link.ends.iter().filter(|end| end.enters && !end.is_root) {
            let alone = S::only(end.slot);
            self.classes.push(Class { from: alone, members: alone, count: end.terminal_count });
        }
    }

    /// Whether it can matter that the link works. A two-way link cannot if no class tells its ends
    /// apart. The test is quick, and may say yes where nothing would change.
    pub fn may_be_changed_by(&self, link: &Crossing) -> bool {
        let [u, v] = link.ends.map(|end| end.slot);
        link.one_way
            || self.classes.iter().any(|class| {
                class.members.has(u) != class.members.has(v)
                    || class.from.has(u) != class.from.has(v)
            })
    }

    /// Lets the link work.
    pub fn cross(&mut self, link: &Crossing, counting: Counting) {
        let [u, v] = link.ends.map(|end| end.slot);
        self.add_arc(u, v, counting);
        if !link.one_way {
            self.add_arc(v, u, counting);
        }
    }

    /// Lets the node in slot `tail` lead to the one in slot `head`, and so to every class that has
    /// `head` in its `from`.
    fn add_arc(&mut self, tail: usize, head: usize, counting: Counting) {
        if let Some(&Class { from, .. }) = self.classes.iter().find(|class| class.members.has(tail))
        {
            for class in self.classes.iter_mut().filter(|class| class.from.has(head)) {
                class.from = class.from.union(from);
            }
            return;
        }
        // The tail is in no class, so it is reached, and now those classes are too.
        self.classes.retain(|class| {
            let is_reached = class.from.has(head);
            self.counted += if is_reached && !counting.of_losses { class.count } else { 0 };
            !is_reached
        });
    }

    /// Ends the step: forgets what no later link needs, brings the rest to its canonical form, and
    /// says whether the state is settled.
    pub fn conclude(&mut self, link: &Crossing, lookahead: Lookahead, counting: Counting) -> Fate {
        let Counting { is_rooted, of_losses, decisive } = counting;
        if !is_rooted {
            // The groups that the link has joined must be one class before their size is judged.
            self.canonicalise(decisive);
        }
        // This comes first, so that without a root a group is lost only if it ends up too small.
        if self.already_works(lookahead, counting) {
            return Fate::Works;
        }
        let (mut no_way_in, mut no_way_out) = (S::EMPTY, S::EMPTY);
        for end in &link.ends {
            no_way_in =
                if end.has_later_way_in { no_way_in } else { no_way_in.union(S::only(end.slot)) };
            no_way_out = if end.has_later_way_out {
                no_way_out
            } else {
                no_way_out.union(S::only(end.slot))
            };
        }
        for class in &mut self.classes {
            class.from = class.from.without(no_way_in);
            class.members = class.members.without(no_way_out);
            if class.from == S::EMPTY {
                let lost = std::mem::take(&mut class.count);
                self.counted += if of_losses { lost } else { 0 };
            }
        }
        // Only losses can be decisive here, since as many gains would have returned above.
        if self.counted >= decisive {
            return Fate::Fails;
        }
        let cap = decisive - self.counted;
        self.canonicalise(cap);
        if is_rooted && (if of_losses { self.drop_dominated(cap) } else { self.merge_winning(cap) })
        {
            self.canonicalise(cap);
        }
        let waiting: usize = self.classes.iter().map(|class| class.count).sum();
        let unreached: usize = self.classes.iter().map(|class| class.members.len()).sum();
        // If no later link leaves a reached node, nothing more will ever be reached.
        let is_cut_off = lookahead.root_has_entered && unreached == lookahead.exits;
        let has_too_few = !of_losses && waiting + lookahead.terminals_ahead < cap;
        if is_cut_off || has_too_few { Fate::Fails } else { Fate::Open }
    }

    /// Whether the network works even if every later link fails. All terminals that are in a class
    /// or still ahead are then lost, except that without a root the largest group counts as
    /// reached.
    fn already_works(
        &self,
        lookahead: Lookahead,
        Counting { is_rooted, of_losses, decisive }: Counting,
    ) -> bool {
        let counts = self.classes.iter().map(|class| class.count);
        let largest = if is_rooted { 0 } else { counts.clone().max().unwrap_or(0) };
        if of_losses {
            self.counted + counts.sum::<usize>() - largest + lookahead.terminals_ahead < decisive
        } else {
            self.counted + largest >= decisive
        }
    }

    /// Where losses are counted, forgets the terminals of each *dominated* class, and says whether
    /// there was one.
    ///
    /// Class A dominates class B if losing A is fatal, and A's `from` is a subset of B's. If A is
    /// lost, the network fails whatever becomes of B. If A is reached, then so is B. So B's
    /// terminals never decide anything, and its count can be zero. If in the module's example a is
    /// a terminal too and no terminal may be lost, the first class dominates the second: to reach a
    /// is to reach t.
    fn drop_dominated(&mut self, cap: usize) -> bool {
        let mut changed = false;
        // A subset sorts before its supersets, so a class can dominate only later ones.
        for index in 0..self.classes.len() {
            let Class { from, count, .. } = self.classes[index];
            for other in self.classes[index + 1..].iter_mut().take_while(|_| count == cap) {
                if other.count > 0 && from.without(other.from) == S::EMPTY {
                    (other.count, changed) = (0, true);
                }
            }
        }
        changed
    }

    /// Where gains are counted, replaces the classes that have enough terminals by one, and says
    /// whether there were any.
    ///
    /// Call a frontier node *winning* if it is in the `from` of such a class. If a winning node is
    /// ever reached, the network works, whichever node it is and whatever else that leads to. If
    /// none is, then it makes no difference in whose `from` they are. So one class can stand for
    /// all of them, and they can be taken out of every other. If in the module's example t alone is
    /// enough, a and b are both winning. The key then no longer shows that a leads to b, and equals
    /// the key for a → t and b → t.
    fn merge_winning(&mut self, cap: usize) -> bool {
        let winning = self.classes.iter().filter(|class| class.count == cap);
        let winning_nodes = winning.fold(S::EMPTY, |all, class| all.union(class.from));
        if winning_nodes == S::EMPTY {
            return false;
        }
        for class in &mut self.classes {
            class.from = class.from.without(winning_nodes);
            class.count = if class.from == S::EMPTY { 0 } else { class.count };
        }
        self.classes.push(Class { from: winning_nodes, members: S::EMPTY, count: cap });
        true
    }

    /// Sorts the classes, merges those with the same `from`, limits each count to `cap`, and drops
    /// the classes that have neither terminals nor members.
    fn canonicalise(&mut self, cap: usize) {
        self.classes.sort_unstable_by_key(|class| class.from);
        let mut len = 0;
        for index in 0..self.classes.len() {
            let mut class = self.classes[index];
            if len > 0 && self.classes[len - 1].from == class.from {
                len -= 1;
                class.members = class.members.union(self.classes[len].members);
                class.count += self.classes[len].count;
            }
            self.classes[len] = Class { count: class.count.min(cap), ..class };
            len += usize::from(class.count > 0 || class.members != S::EMPTY);
        }
        self.classes.truncate(len);
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::sweep::plan::Goal;

    const A: u32 = 0b01;
    const B: u32 = 0b10;

    /// Classes are written as `(from, members, count)`.
    fn key(classes: &[(u32, u32, usize)]) -> Reach<u32> {
        let classes = classes.iter().map(|&(from, members, count)| Class { from, members, count });
        Reach { counted: 0, classes: classes.collect() }
    }

    fn canonical(mut key: Reach<u32>) -> Vec<(u32, u32, usize)> {
        key.canonicalise(1);
        key.classes.iter().map(|class| (class.from, class.members, class.count)).collect()
    }

    #[test]
    fn an_arc_back_makes_one_class_of_two() {
        let mut example = key(&[(A, A, 0), (A | B, B, 1)]);
        example.add_arc(1, 0, Counting::new(Goal { is_rooted: true, wanted: 1, total: 1 }));
        assert_eq!(canonical(example), [(A | B, A | B, 1)]);
    }

    #[test]
    fn a_dominated_class_forgets_its_terminals() {
        let mut example = key(&[(A, A, 1), (A | B, B, 1)]);
        assert!(example.drop_dominated(1));
        assert_eq!(canonical(example), [(A, A, 1), (A | B, B, 0)]);
    }

    #[test]
    fn arcs_between_winning_nodes_are_forgotten() {
        let in_series = key(&[(A, A, 0), (A | B, B, 1)]);
        let side_by_side = key(&[(A, A, 0), (B, B, 0), (A | B, 0, 1)]);
        for mut example in [in_series, side_by_side] {
            assert!(example.merge_winning(1));
            assert_eq!(canonical(example), [(0, A | B, 0), (A | B, 0, 1)]);
        }
    }
}
