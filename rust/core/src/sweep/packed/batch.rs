//! A few dozen states, taken through a few steps without merging.
//!
//! The states are stored word by word, so that a vector holds the same word of several keys, and
//! all of it fits in the first-level cache. A step has two loops. The first finds the children. The
//! second shares out the masses, and makes the open children the parents of the next step: first
//! all with the component down, and then all with it up. That order is the same at every level of
//! vector instructions, and so is each sum of settled mass.

use std::array::from_fn;
use std::hint::select_unpredictable;
use std::ops::Range;

use fearless_simd::Simd;

use super::{Branch, Child, PackedNote, PackedStep, Rule, Steps};
use crate::algebra::{Chance, Probability};
use crate::budget::Limit;
use crate::sweep::kernel::{Fate, Settled, Trace};
use crate::tables::fixed::State;
use crate::util::{LANES, Vector, Words, with_simd};

/// How many states a batch starts from. More would save calls, and leave the first-level cache.
pub const PARENTS: usize = 64;
/// How many steps a batch takes before its states merge. More steps would mean fewer visits to the
/// hash table, but each one doubles the batch, and equal states are expanded separately until they
/// merge.
const STEPS_PER_STAGE: usize = 2;
const MOST_CHILDREN: usize = PARENTS << STEPS_PER_STAGE;

/// How many of the steps with these `chances` make the next stage. A certain step splits no state,
/// so those that follow are taken along, as long as the batch has room for their parents. Where
/// only nodes fail, a stage is then a node with its links, and states merge when they are fewest.
pub fn steps_in_stage(chances: &[Probability]) -> usize {
    let (first, rest) = chances.split_at(STEPS_PER_STAGE.min(chances.len()));
    let has_room = first.iter().any(|chance| chance.is_certain());
    first.len() + rest.iter().take_while(|chance| has_room && chance.is_certain()).count()
}

/// One word of each parent of a step.
type Column = [u64; MOST_CHILDREN / 2];
/// One word of each child, with room to store a whole vector after the last.
type LongColumn = [u64; MOST_CHILDREN + LANES];

/// The working space for expanding states. Masses are held as bits, so that masks apply to them.
#[repr(C, align(64))]
pub struct Batch<const N: usize> {
    keys: [LongColumn; N],
    masses: LongColumn,
    /// With the component down, and with it up.
    children: [Child<Column, N>; 2],
    up_masses: Column,
    notes: Column,
    /// The open children, as the table takes them.
    survivors: [State<N>; MOST_CHILDREN],
    len: usize,
    pub settled: Settled,
}

impl<const N: usize> Batch<N> {
    pub fn new() -> Self {
        const EMPTY: Column = [0; _];
        Self {
            keys: [[0; _]; N],
            masses: [0; _],
            children: [Child { key: [EMPTY; N], works: EMPTY, fails: EMPTY }; 2],
            up_masses: EMPTY,
            notes: EMPTY,
            survivors: [State::default(); _],
            len: 0,
            settled: Settled::default(),
        }
    }

    /// The descendants of `parents` that `stage` leaves open. There may be at most [`PARENTS`] of
    /// the former, and the latter may be as long as [`steps_in_stage`] says.
    pub fn expand(
        &mut self,
        parents: &[State<N>],
        steps: &dyn Steps<N>,
        chances: &[Probability],
        stage: Range<usize>,
    ) -> Result<&[State<N>], Limit> {
        self.load(parents);
        for step in stage {
            steps.branch(step, self)?;
            with_simd!(|simd| self.descend(Vector::zero(simd), chances[step]));
        }
        let len = self.len.min(MOST_CHILDREN);
        with_simd!(|_| for (index, state) in self.survivors[..len].iter_mut().enumerate() {
            state.key = from_fn(|word| self.keys[word][index]);
            state.mass = f64::from_bits(self.masses[index]);
        });
        Ok(&self.survivors[..len])
    }

    pub fn load(&mut self, parents: &[State<N>]) {
        assert!(parents.len() <= PARENTS);
        self.len = parents.len();
        with_simd!(|_| for (index, parent) in parents.iter().enumerate().take(PARENTS) {
            (0..N).for_each(|word| self.keys[word][index] = parent.key[word]);
            self.masses[index] = parent.mass.to_bits();
        });
    }

    /// The first loop of a step.
    pub fn branch<R: Rule<N>>(&mut self, step: &PackedStep<R>) -> Result<(), Limit> {
        // The last vector is filled up with copies of a true key, which get no mass.
        let padding = self.len..self.len + LANES;
        for words in &mut self.keys {
            let first = words[0];
            words[padding.clone()].fill(first);
        }
        self.masses[padding].fill(0);
        let overflows = with_simd!(|simd| self.find_children_on(simd, *step));
        if overflows { Err(Limit::KeyOverflow) } else { Ok(()) }
    }

    #[inline(always)]
    fn find_children_on<S: Simd, R: Rule<N>>(&mut self, simd: S, step: PackedStep<R>) -> bool {
        match const { Vector::<S>::IS_EMULATED } {
            true => self.find_children(0, step),
            false => self.find_children(Vector::zero(simd), step),
        }
    }

    /// Where each `W` of the parents begins. The limit changes nothing, but spares bounds checks.
    #[inline(always)]
    fn positions<W: Words>(&self) -> impl Iterator<Item = usize> + use<W, N> {
        (0..self.len.min(MOST_CHILDREN / 2).div_ceil(W::LANES)).map(|number| number * W::LANES)
    }

    /// Returns whether any child has overflowed.
    #[inline(always)]
    fn find_children<W: Words, R: Rule<N>>(&mut self, zero: W, step: PackedStep<R>) -> bool {
        let mut overflows = zero;
        for at in self.positions::<W>() {
            let mut key = load_key(zero, &self.keys, at);
            let last_word = key[N - 1];
            key[N - 1] = step.events.without_events(last_word);
            let branch = match &step.rule {
                Some(rule) => rule.apply(key, step.events.lets_link_work(last_word)),
                None => Branch::new([Child { key, works: zero, fails: zero }; 2]),
            };
            let [mut down, mut up] = branch.children;
            down.key[N - 1] = step.events.with_events(down.key[N - 1], last_word, false);
            up.key[N - 1] = step.events.with_events(up.key[N - 1], last_word, true);
            store_child(down, &mut self.children[0], at);
            store_child(up, &mut self.children[1], at);
            branch.note.store(&mut self.notes, at);
            overflows = overflows | branch.overflows;
        }
        overflows.any()
    }

    /// The second loop of a step.
    #[inline(always)]
    fn descend<S: Simd>(&mut self, zero: Vector<S>, chance: Probability) {
        let ([mut works, mut fails], mut len) = ([zero.to_floats(); 2], 0);
        for at in self.positions::<Vector<S>>() {
            let mass = zero.load(&self.masses, at);
            let [down_mass, up_mass] = split(chance, mass);
            let down = load_child(zero, &self.children[0], at);
            let up = load_child(zero, &self.children[1], at);
            works += (down.works & down_mass).to_floats() + (up.works & up_mass).to_floats();
            fails += (down.fails & down_mass).to_floats() + (up.fails & up_mass).to_floats();
            // Where the component makes no difference, the "down" child takes the whole mass.
            let twins = are_twins(&down, &up);
            (up_mass & !(up.works | up.fails | twins)).store(&mut self.up_masses, at);
            // This overwrites only parents that have been read.
            let down_mass = twins.choose(mass, down_mass & !(down.works | down.fails));
            len = self.append(len, down.key, down_mass);
        }
        for at in self.positions::<Vector<S>>() {
            let key = load_key(zero, &self.children[1].key, at);
            len = self.append(len, key, zero.load(&self.up_masses, at));
        }
        self.len = len;
        self.settled.works.add(total(*works));
        self.settled.fails.add(total(*fails));
    }

    /// Stores the lanes that have a mass after the first `len` states, and returns the new length.
    #[inline(always)]
    fn append<S: Simd>(&mut self, len: usize, key: [Vector<S>; N], mass: Vector<S>) -> usize {
        let has_mass = mass.exceeds(mass.splat(0));
        for (words, column) in key.into_iter().zip(&mut self.keys) {
            words.store_only(has_mass, column, len);
        }
        mass.store_only(has_mass, &mut self.masses, len)
    }

    /// Takes the place of the second loop in a recording, and returns the children to emit.
    pub fn trace<Note: PackedNote>(
        &mut self,
        chance: Probability,
        trace: &mut Trace<Note>,
    ) -> &[State<N>] {
        let mut count = 0;
        for index in 0..self.len.min(PARENTS) {
            let [down, up] = self.children.each_ref().map(|columns| Child {
                key: from_fn(|word| columns.key[word][index]),
                works: columns.works[index],
                fails: columns.fails[index],
            });
            let fates = [down, up].map(|child| {
                let unless_works = select_unpredictable(child.fails.any(), Fate::Fails, Fate::Open);
                select_unpredictable(child.works.any(), Fate::Works, unless_works)
            });
            let (mass, note) = (f64::from_bits(self.masses[index]), self.notes[index]);
            let masses =
                trace.add(mass, chance, fates, are_twins(&down, &up).any(), Note::from_word(note));
            for (child, mass) in [down, up].into_iter().zip(masses) {
                // To spare a branch, every child is copied, and the next one may overwrite it.
                self.survivors[count % MOST_CHILDREN] = State { key: child.key, mass };
                count += usize::from(mass.to_bits() != 0);
            }
        }
        &self.survivors[..count]
    }
}

#[inline(always)]
fn load_key<W: Words, const N: usize, const LEN: usize>(
    zero: W,
    columns: &[[u64; LEN]; N],
    at: usize,
) -> [W; N] {
    let mut key = [zero; N];
    for word in 0..N {
        key[word] = zero.load(&columns[word], at);
    }
    key
}

#[inline(always)]
fn load_child<W: Words, const N: usize>(
    zero: W,
    columns: &Child<Column, N>,
    at: usize,
) -> Child<W, N> {
    Child {
        key: load_key(zero, &columns.key, at),
        works: zero.load(&columns.works, at),
        fails: zero.load(&columns.fails, at),
    }
}

#[inline(always)]
fn store_child<W: Words, const N: usize>(
    child: Child<W, N>,
    columns: &mut Child<Column, N>,
    at: usize,
) {
    for word in 0..N {
        child.key[word].store(&mut columns.key[word], at);
    }
    child.works.store(&mut columns.works, at);
    child.fails.store(&mut columns.fails, at);
}

/// The lanes in which both children are open and have the same key.
#[inline(always)]
fn are_twins<W: Words, const N: usize>(down: &Child<W, N>, up: &Child<W, N>) -> W {
    let mut difference = down.works | down.fails | up.works | up.fails;
    for word in 0..N {
        difference = difference | down.key[word] ^ up.key[word];
    }
    difference.is(0)
}

/// [`Probability::split`], for each lane.
#[inline(always)]
fn split<S: Simd>(Probability { p, q }: Probability, mass: Vector<S>) -> [Vector<S>; 2] {
    let smaller = mass.to_floats() * if q < p { q } else { p };
    let larger = Vector::from_floats(mass.to_floats() - smaller);
    if q < p {
        [Vector::from_floats(smaller), larger]
    } else {
        [larger, Vector::from_floats(smaller)]
    }
}

#[inline(always)]
fn total([a, b, c, d, e, f, g, h]: [f64; LANES]) -> f64 {
    ((a + e) + (c + g)) + ((b + f) + (d + h))
}
