//! Values and derivatives of a model, on `L` rows at once.
//!
//! Every loop is elementwise over the rows, so the compiler makes vectors of them, and a row's
//! result is the same whatever rows are beside it.

use std::array::from_fn;

use multiversion::multiversion;

use super::Model;
use super::batch::Side;
use super::diagram::{Diagram, Level};
use crate::Probability;
use crate::budget::{Budget, Limit};
use crate::sweep::{FAILS, FIRST_STATE, UNDECIDED, WORKS};
use crate::tape::Term;

type Row<const L: usize> = [f64; L];

#[derive(Clone, Copy)]
pub struct Pair<const L: usize> {
    pub p: Row<L>,
    pub q: Row<L>,
}

impl<const L: usize> Default for Pair<L> {
    fn default() -> Self {
        Self::of(Probability::NEVER)
    }
}

impl<const L: usize> Pair<L> {
    fn of(Probability { p, q }: Probability) -> Self {
        Self { p: [p; L], q: [q; L] }
    }

    fn lane(&self, lane: usize) -> Probability {
        Probability { p: self.p[lane], q: self.q[lane] }
    }

    #[inline(always)]
    fn with(
        &self,
        other: &Self,
        combine: impl Fn(Probability, Probability) -> Probability,
    ) -> Self {
        let lanes: [Probability; L] = from_fn(|lane| combine(self.lane(lane), other.lane(lane)));
        Self { p: lanes.map(|it| it.p), q: lanes.map(|it| it.q) }
    }

    #[inline(always)]
    fn mix(&self, down: &Row<L>, up: &Row<L>) -> Row<L> {
        from_fn(|lane| self.q[lane] * down[lane] + self.p[lane] * up[lane])
    }
}

/// What a term or a part means for the whole network.
#[derive(Clone, Copy)]
pub struct Influence<const L: usize> {
    /// The rise in the reliability when it works and does not fail.
    pub birnbaum: Row<L>,
    /// The unreliability when it works.
    pub if_up: Row<L>,
}

impl<const L: usize> Influence<L> {
    /// That of something that is `critical` for this with one chance, and that leaves this down
    /// with another, `in_vain`, even when it works.
    fn passed(&self, critical: &Row<L>, in_vain: &Row<L>) -> Self {
        Self {
            birnbaum: from_fn(|lane| self.birnbaum[lane] * critical[lane]),
            if_up: from_fn(|lane| self.if_up[lane] + self.birnbaum[lane] * in_vain[lane]),
        }
    }
}

/// Scratch space for one thread.
#[derive(Default)]
pub struct Folder<const L: usize> {
    /// The caller fills in the inputs, which begin at [`FIRST_INPUT`].
    pub terms: Vec<Pair<L>>,
    /// `None` for a term that the network does not depend on.
    pub influences: Vec<Option<Influence<L>>>,
    /// Two levels' values or masses.
    rows: [Vec<Lanes<L>>; 2],
    /// The values at all places of all levels of all diagrams, the last level first.
    nodes: Vec<Pair<L>>,
}

/// A row that has a default however long it is.
#[derive(Clone, Copy)]
struct Lanes<const L: usize>(Row<L>);

impl<const L: usize> Default for Lanes<L> {
    fn default() -> Self {
        Self([0.0; L])
    }
}

pub const FIRST_INPUT: usize = 2;

impl<const L: usize> Folder<L> {
    pub fn prepare(&mut self, model: &Model, budget: &mut Budget) -> Result<(), Limit> {
        let breadth = model.diagrams.iter().map(Diagram::breadth).max().unwrap_or(0);
        self.rows.iter_mut().try_for_each(|row| budget.enlarge(row, breadth))?;
        budget.enlarge(&mut self.terms, model.terms.len())
    }

    /// The model must be exact.
    pub fn value(
        &mut self,
        model: &Model,
        side: Side,
        budget: &mut Budget,
    ) -> Result<Row<L>, Limit> {
        run_tape(&model.terms, &mut self.terms);
        let mut whole = self.terms[model.factor];
        for diagram in &model.diagrams {
            let [later, now] = &mut self.rows;
            for row in [&mut *later, &mut *now] {
                row[FAILS as usize].0 = [f64::from(side == Side::Failing); L];
                row[WORKS as usize].0 = [f64::from(side == Side::Working); L];
            }
            for level in diagram.levels.iter().rev() {
                fold_values(level, &self.terms[level.variable], later, &mut now[FIRST_STATE..]);
                std::mem::swap(later, now);
                budget.poll(level.nodes.len())?;
            }
            // Only the side that is asked for needs its relative precision.
            let part = later[diagram.root].0;
            whole.q = from_fn(|lane| whole.q[lane] + (1.0 - whole.q[lane]) * part[lane]);
            whole.p = from_fn(|lane| whole.p[lane] * part[lane]);
        }
        budget.poll(model.terms.len())?;
        Ok(if side == Side::Working { whole.p } else { whole.q }.map(|value| value.min(1.0)))
    }

    /// Fills in `influences`, and returns the value. Dropped states count as `undecided`.
    pub fn influence(
        &mut self,
        model: &Model,
        undecided: Probability,
        budget: &mut Budget,
    ) -> Result<Pair<L>, Limit> {
        run_tape(&model.terms, &mut self.terms);
        let mut outcomes = [Pair::default(); FIRST_STATE];
        outcomes[WORKS as usize] = Pair::of(Probability::ALWAYS);
        outcomes[UNDECIDED as usize] = Pair::of(undecided);
        let places = |it: &Diagram| it.len() + FIRST_STATE * (it.levels.len() + 1);
        budget.enlarge(&mut self.nodes, model.diagrams.iter().map(places).sum())?;

        // The factor and the diagrams, with the place where the values of each diagram end.
        let mut parts = vec![(self.terms[model.factor], 0)];
        let mut end = 0;
        for diagram in &model.diagrams {
            let mut start = end;
            end += FIRST_STATE;
            self.nodes[start..end].copy_from_slice(&outcomes);
            for level in diagram.levels.iter().rev() {
                let (done, now) = self.nodes.split_at_mut(end);
                now[..FIRST_STATE].copy_from_slice(&outcomes);
                fold_pairs(
                    level,
                    &self.terms[level.variable],
                    &done[start..],
                    &mut now[FIRST_STATE..],
                );
                (start, end) = (end, end + FIRST_STATE + level.nodes.len());
                budget.poll(level.nodes.len())?;
            }
            parts.push((self.nodes[start + diagram.root], end));
        }

        let always = Pair::of(Probability::ALWAYS);
        let mut after = vec![always; parts.len() + 1];
        for (index, (part, _)) in parts.iter().enumerate().rev() {
            after[index] = part.with(&after[index + 1], Probability::and);
        }
        self.influences.clear();
        budget.enlarge(&mut self.influences, model.terms.len())?;
        let mut before = always;
        for (index, &(part, end)) in parts.iter().enumerate() {
            let others = before.with(&after[index + 1], Probability::and);
            let own = Influence { birnbaum: others.p, if_up: others.q };
            match index.checked_sub(1) {
                None => self.influences[model.factor] = Some(own),
                Some(diagram) => self.pass_down(&model.diagrams[diagram], end, own, budget)?,
            }
            before = before.with(&part, Probability::and);
        }
        for (id, term) in model.terms.iter().enumerate().rev() {
            let (Some(own), &(Term::And(a, b) | Term::Or(a, b))) = (self.influences[id], term)
            else {
                continue;
            };
            for (child, sibling) in [(a, &self.terms[b]), (b, &self.terms[a])] {
                self.influences[child] = Some(match term {
                    Term::And(..) => own.passed(&sibling.p, &sibling.q),
                    _ => own.passed(&sibling.q, &[0.0; L]),
                });
            }
        }
        budget.poll(model.terms.len())?;
        Ok(after[0])
    }

    /// Gives each variable of a diagram its influence. The diagram's values end at `end`.
    fn pass_down(
        &mut self,
        diagram: &Diagram,
        mut end: usize,
        own: Influence<L>,
        budget: &mut Budget,
    ) -> Result<(), Limit> {
        let [masses, next] = &mut self.rows;
        masses[..FIRST_STATE].fill(Lanes::default());
        masses[diagram.root].0 = [1.0; L];
        for (number, level) in diagram.levels.iter().enumerate() {
            end -= FIRST_STATE + level.nodes.len();
            let places =
                FIRST_STATE + diagram.levels.get(number + 1).map_or(0, |it| it.nodes.len());
            next[..FIRST_STATE].copy_from_slice(&masses[..FIRST_STATE]);
            next[FIRST_STATE..places].fill(Lanes::default());
            let values = &self.nodes[end - places..end];
            let [critical, in_vain] =
                spread_masses(level, &self.terms[level.variable], values, masses, next);
            self.influences[level.variable] = Some(own.passed(&critical, &in_vain));
            std::mem::swap(masses, next);
            budget.poll(level.nodes.len())?;
        }
        Ok(())
    }
}

#[multiversion(targets("x86_64+avx512f", "x86_64+avx2"))]
fn run_tape<const L: usize>(terms: &[Term], values: &mut [Pair<L>]) {
    for (id, term) in terms.iter().enumerate() {
        values[id] = match *term {
            Term::Never => Pair::of(Probability::NEVER),
            Term::Always => Pair::of(Probability::ALWAYS),
            Term::Input(_) => continue,
            Term::And(a, b) => values[a].with(&values[b], Probability::and),
            Term::Or(a, b) => values[a].with(&values[b], Probability::or),
            Term::Choose(..) => unreachable!("the reductions never choose"),
        };
    }
}

#[multiversion(targets("x86_64+avx512f", "x86_64+avx2"))]
fn fold_values<const L: usize>(
    level: &Level,
    variable: &Pair<L>,
    later: &[Lanes<L>],
    now: &mut [Lanes<L>],
) {
    let variable = *variable;
    for (value, &[down, up]) in now.iter_mut().zip(&level.nodes) {
        value.0 = variable.mix(&later[down as usize].0, &later[up as usize].0);
    }
}

#[multiversion(targets("x86_64+avx512f", "x86_64+avx2"))]
fn fold_pairs<const L: usize>(
    level: &Level,
    variable: &Pair<L>,
    later: &[Pair<L>],
    now: &mut [Pair<L>],
) {
    let variable = *variable;
    for (value, &[down, up]) in now.iter_mut().zip(&level.nodes) {
        let (down, up) = (&later[down as usize], &later[up as usize]);
        *value = Pair { p: variable.mix(&down.p, &up.p), q: variable.mix(&down.q, &up.q) };
    }
}

/// Moves the `masses` of a level on to the `next`, whose `values` are known. Returns the chances
/// that the variable is critical, and that the diagram fails although it works.
#[multiversion(targets("x86_64+avx512f", "x86_64+avx2"))]
fn spread_masses<const L: usize>(
    level: &Level,
    variable: &Pair<L>,
    values: &[Pair<L>],
    masses: &[Lanes<L>],
    next: &mut [Lanes<L>],
) -> [Row<L>; 2] {
    let (mut critical, mut in_vain) = ([0.0; L], [0.0; L]);
    for (Lanes(mass), &[down, up]) in masses[FIRST_STATE..].iter().zip(&level.nodes) {
        let [down, up] = [down as usize, up as usize];
        let (worse, better) = (values[down], values[up]);
        for lane in 0..L {
            // Of the two ways to take the difference, the one between smaller numbers loses less.
            let gain = match worse.q[lane] < better.p[lane] {
                true => worse.q[lane] - better.q[lane],
                false => better.p[lane] - worse.p[lane],
            };
            critical[lane] += mass[lane] * gain;
            in_vain[lane] += mass[lane] * better.q[lane];
        }
        next[down].0 = from_fn(|lane| next[down].0[lane] + mass[lane] * variable.q[lane]);
        next[up].0 = from_fn(|lane| next[up].0[lane] + mass[lane] * variable.p[lane]);
    }
    for (Lanes(mass), outcome) in masses[..FIRST_STATE].iter().zip(values) {
        in_vain = from_fn(|lane| in_vain[lane] + mass[lane] * outcome.q[lane]);
    }
    [critical.map(|it| it.max(0.0)), in_vain]
}
