//! Each node's supply and each component's importance, from one pass down a diagram and one up.
//!
//! The loss is Σ demand × chance of being cut off. Take any level of the diagram. A node's fate is
//! then either settled, or it is that of a frontier slot, or the node has yet to enter. So the part
//! of the loss that later components can still change is, for each state,
//!
//! ```text
//! Σ over slots (demand waiting on the slot × its chance of being cut off) + mass × loss to come
//! ```
//!
//! The pass down finds the first factor of each product: a state's mass, and the demand that waits
//! on each of its slots, times the chance of that. The pass up finds the second: a [`Supply`] for
//! each slot, and one for all the demand that enters later. Neither depends on the level's own
//! component, so that sum with the component down, less the sum with it up, is Birnbaum's measure.
//! And where a node enters, the masses times the supplies of its slot are its own supply.
//!
//! Both passes also carry the derivative along the components' frequencies (see [`Rated`]), which
//! gives every node's frequency at little more cost.

use std::ops::Range;

use super::Supply;
use crate::algebra::{Bounds, Rated};
use crate::budget::{Budget, Limit};
use crate::diagram::{Diagram, FIRST_NODE, Outcome, Position};
use crate::problem::NodeId;
use crate::sweep::{ExitLabel, ExitLabels};
use crate::util::IdVec;

/// The pass down keeps this many numbers at once, or more on a diagram so large that its
/// checkpoints would outweigh them. Beyond that it runs twice, which costs time to save memory.
const KEPT_NUMBERS: usize = 1 << 21;

/// A row of the pass down begins with the mass and its derivative, and then has the slots.
const MASS: usize = 0;
const MASS_CHANGE: usize = 1;
const FIRST_SLOT: usize = 2;

/// What happens at one level of a diagram.
pub struct Step {
    /// The chances by which the slots go to the two children.
    pub of_slots: Rated,
    /// The chances by which the mass does. They differ only where a selector sweep selects.
    pub of_mass: Rated,
    /// The nodes whose fate begins to be followed here, each with its slot.
    pub entering: Vec<(NodeId, usize)>,
    /// The slots that are in use both during the step and after it.
    pub staying: Vec<usize>,
    /// The slot of each end of the step's link, if that end leaves.
    pub leaving: [Option<usize>; 2],
}

/// How the expected demand depends on a step's component: its value with the component down, less
/// that with the component up.
#[derive(Clone, Copy, Default)]
pub struct Effect {
    /// For the demand that is lost, this is Birnbaum's measure.
    pub lost: f64,
    pub undecided: f64,
}

/// A diagram, and how to read it.
pub struct Passes<'a, Note> {
    pub diagram: &'a Diagram<Note>,
    pub exit_labels: fn(&Note) -> ExitLabels,
    pub steps: &'a [Step],
    pub slot_count: usize,
    pub demand: &'a IdVec<NodeId, f64>,
}

impl<Note> Passes<'_, Note> {
    /// Fills in the `supply` of each node that enters, and returns the effect of each step.
    pub fn run(
        &self,
        supply: &mut IdVec<NodeId, Supply>,
        budget: &mut Budget,
    ) -> Result<Vec<Effect>, Limit> {
        // The pass up needs the rows of the pass down in reverse. So the first row of each segment
        // is kept as a checkpoint, and the others are found again when their turn comes.
        let (segments, mut rows) = (self.segments(), Vec::new());
        let mut checkpoints = vec![vec![0.0; self.numbers_in(0)]];
        checkpoints[0][Position::of_node(0).index() * self.row_len() + MASS] = 1.0;
        self.let_enter(0, &mut checkpoints[0]);
        for (index, segment) in segments[..segments.len() - 1].iter().enumerate() {
            self.spread(segment.start..segment.end + 1, &checkpoints[index], &mut rows, budget)?;
            let last_level = &rows[rows.len() - self.numbers_in(segment.end)..];
            budget.claim(size_of_val(last_level))?;
            checkpoints.push(last_level.to_vec());
        }

        let mut effects = vec![Effect::default(); self.steps.len()];
        let (mut cells, mut next_cells) = (self.new_cells(budget)?, self.new_cells(budget)?);
        for (segment, checkpoint) in segments.into_iter().zip(checkpoints).rev() {
            self.spread(segment.clone(), &checkpoint, &mut rows, budget)?;
            let mut unread = &rows[..];
            for level in segment.rev() {
                let first = unread.len() - self.numbers_in(level);
                let level_rows = unread.split_off(first..).expect("the level has its rows");
                effects[level] = self.fold_level(level, level_rows, &next_cells, &mut cells);
                for &(node, slot) in &self.steps[level].entering {
                    supply[node] = self.supply_in(slot, level_rows, &cells);
                }
                std::mem::swap(&mut cells, &mut next_cells);
                budget.poll(level_rows.len())?;
            }
        }
        Ok(effects)
    }

    fn row_len(&self) -> usize {
        FIRST_SLOT + self.slot_count
    }

    /// A row of the pass up has a cell for each slot, and then one for the demand to come.
    fn cells_per_row(&self) -> usize {
        self.slot_count + 1
    }

    fn numbers_in(&self, level: usize) -> usize {
        (FIRST_NODE + self.diagram.levels()[level].children.len()) * self.row_len()
    }

    /// Splits the levels into runs that each hold about the square root of them all, or else
    /// [`KEPT_NUMBERS`].
    fn segments(&self) -> Vec<Range<usize>> {
        let sizes = (0..self.steps.len()).map(|level| self.numbers_in(level));
        let most = KEPT_NUMBERS.max(sizes.clone().sum::<usize>() / self.steps.len().isqrt());
        let (mut segments, mut start, mut held) = (Vec::new(), 0, 0);
        for (level, size) in sizes.enumerate() {
            held += size;
            if held >= most || level + 1 == self.steps.len() {
                segments.push(start..level + 1);
                (start, held) = (level + 1, 0);
            }
        }
        segments
    }

    /// Fills `rows` with those of the `levels`, given those of the `first`.
    fn spread(
        &self,
        levels: Range<usize>,
        first: &[f64],
        rows: &mut Vec<f64>,
        budget: &mut Budget,
    ) -> Result<(), Limit> {
        rows.clear();
        budget.reserve(rows, levels.clone().map(|level| self.numbers_in(level)).sum())?;
        rows.extend_from_slice(first);
        for level in levels.start..levels.end - 1 {
            let end = rows.len();
            rows.resize(end + self.numbers_in(level + 1), 0.0);
            let (earlier, next_rows) = rows.split_at_mut(end);
            self.spread_level(level, &earlier[end - self.numbers_in(level)..], next_rows);
            self.let_enter(level + 1, next_rows);
            budget.poll(next_rows.len())?;
        }
        Ok(())
    }

    /// Puts the demand of the nodes that enter at `level` on their slots.
    fn let_enter(&self, level: usize, rows: &mut [f64]) {
        for &(node, slot) in &self.steps[level].entering {
            for row in rows.chunks_exact_mut(self.row_len()) {
                row[FIRST_SLOT + slot] += self.demand[node] * row[MASS];
            }
        }
    }

    /// Demand whose fate is settled waits no longer, so an outcome passes on only its mass.
    fn spread_level(&self, level: usize, rows: &[f64], next_rows: &mut [f64]) {
        let (step, row_len) = (&self.steps[level], self.row_len());
        let (of_outcomes, of_nodes) = rows.split_at(FIRST_NODE * row_len);
        next_rows[..of_outcomes.len()].copy_from_slice(of_outcomes);
        let level = &self.diagram.levels()[level];
        let nodes = level.children.iter().zip(&level.notes);
        let (of_mass, of_slots) = (step.of_mass.chance, step.of_slots.chance);
        for (row, (children, note)) in of_nodes.chunks_exact(row_len).zip(nodes) {
            let masses = of_mass.split(row[MASS]);
            let failing = step.of_mass.frequency * row[MASS];
            let changes =
                [of_mass.q * row[MASS_CHANGE] + failing, of_mass.p * row[MASS_CHANGE] - failing];
            let exit_labels = (self.exit_labels)(note);
            for (side, share) in [of_slots.q, of_slots.p].into_iter().enumerate() {
                let child = &mut next_rows[children[side].index() * row_len..][..row_len];
                child[MASS] += masses[side];
                child[MASS_CHANGE] += changes[side];
                let (waiting, child) = (&row[FIRST_SLOT..], &mut child[FIRST_SLOT..]);
                step.staying.iter().for_each(|&slot| child[slot] += share * waiting[slot]);
                for (slot, label) in step.leaving.into_iter().zip(exit_labels[side]) {
                    if let (Some(slot), Some(partner)) = (slot, label.slot()) {
                        child[partner] += share * waiting[slot];
                    }
                }
            }
        }
    }

    /// Room for the largest level, in which the slots of each outcome have their lasting values.
    fn new_cells(&self, budget: &mut Budget) -> Result<Vec<Supply>, Limit> {
        let mut cells = Vec::new();
        budget.enlarge(&mut cells, self.diagram.breadth() * self.cells_per_row())?;
        for (row, outcome) in cells.chunks_exact_mut(self.cells_per_row()).zip(Outcome::ALL) {
            row[..self.slot_count].fill(match outcome {
                Outcome::Fails => Supply::LOST,
                Outcome::Works => Supply::SERVED,
                Outcome::Undecided => Supply::UNKNOWN,
            });
        }
        Ok(cells)
    }

    /// Fills in the `cells` of a level from the `next_cells`, and returns the effect of its step.
    fn fold_level(
        &self,
        level: usize,
        rows: &[f64],
        next_cells: &[Supply],
        cells: &mut [Supply],
    ) -> Effect {
        let (step, to_come) = (&self.steps[level], self.slot_count);
        let next_row = |position: usize| &next_cells[position * self.cells_per_row()..][..=to_come];
        let level = &self.diagram.levels()[level];
        let mut nodes = level.children.iter().zip(&level.notes);
        let mut effect = Effect::default();
        let both = rows.chunks_exact(self.row_len()).zip(cells.chunks_exact_mut(to_come + 1));
        for (position, (row, cells)) in both.enumerate() {
            if position < FIRST_NODE {
                cells[to_come] = next_row(position)[to_come];
            } else if let Some((children, note)) = nodes.next() {
                let [down, up] = children.map(|child| next_row(child.index()));
                let mut mix = |component: Rated, weight: f64, down: Supply, up: Supply| {
                    effect.lost += weight * up.gain_over(down);
                    effect.undecided += weight * (down.undecided - up.undecided);
                    Supply::mixture(component, down, up)
                };
                let waiting = &row[FIRST_SLOT..];
                cells[to_come] = mix(step.of_mass, row[MASS], down[to_come], up[to_come]);
                for &slot in &step.staying {
                    cells[slot] = mix(step.of_slots, waiting[slot], down[slot], up[slot]);
                }
                let [if_down, if_up] = (self.exit_labels)(note);
                for (end, slot) in step.leaving.into_iter().enumerate() {
                    if let Some(slot) = slot {
                        let [down, up] = [fate(if_down[end], down), fate(if_up[end], up)];
                        cells[slot] = mix(step.of_slots, waiting[slot], down, up);
                    }
                }
            }
            for &(node, slot) in &step.entering {
                cells[to_come] = cells[to_come].plus(self.demand[node], cells[slot]);
            }
        }
        effect
    }

    /// The supply of the node that has just entered at `slot`.
    fn supply_in(&self, slot: usize, rows: &[f64], cells: &[Supply]) -> Supply {
        let (mut sum, mut change) = (Supply::default(), Supply::default());
        let both = rows.chunks_exact(self.row_len()).zip(cells.chunks_exact(self.cells_per_row()));
        // The outcomes, which come first and may hold nearly all the mass, are added last.
        for (row, cells) in both.rev() {
            sum = sum.plus(row[MASS], cells[slot]);
            change = change.plus(row[MASS_CHANGE], cells[slot]);
        }
        // The changes of the masses add up to zero, so either chance gives the frequency that the
        // earlier components cause. The smaller loses fewer digits.
        let is_mostly_served = sum.lost < sum.may_be_served();
        let earlier = if is_mostly_served { change.lost } else { -change.may_be_served() };
        sum.frequency = (sum.frequency + earlier).max(0.0);
        sum.frequency_gap += change.undecided;
        sum.with_chances(Bounds::from_sums(sum.served, sum.lost, sum.undecided))
    }
}

/// The supply of a node that leaves with `label`, given the cells of the child.
#[inline(always)]
fn fate(label: ExitLabel, cells: &[Supply]) -> Supply {
    match label.slot() {
        Some(partner) => cells[partner],
        None if label == ExitLabel::SUPPLIED => Supply::SERVED,
        None => Supply::LOST,
    }
}
