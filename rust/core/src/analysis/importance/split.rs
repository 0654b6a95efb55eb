//! The importances in a wide network, from the pieces between its hubs.
//!
//! The reliability is that of the network with the hubs, times the ratio of the merges. That is
//! just as true with one component held up or down, so it is enough to bound the ratio there too.
//!
//! - The ratio's lower bound comes from weights that are products of q. Holding a component up
//!   raises none of them, and holding it down raises them by at most their derivative by its q.
//! - The upper bound comes from the cases. Those in which the component has no part still count.
//!   With it held down, so do those that have it down, at their chance given that.

use serde::{Deserialize, Serialize};

use super::block::{Chances, ImportanceInBlock};
use super::{Importance, Measures};
use crate::algebra::{Bounds, Chance, Dual, Numbers, Probability, Symbol, Tape};
use crate::analysis::influence::{BlockInfluence, PlainInfluence};
use crate::analysis::split::all_terminals::{
    self, Aim, Attempt, Merges, PieceValue, Splittable, allowed_share,
};
use crate::analysis::split::jobs::{Job, Kind, Outcome};
use crate::analysis::split::{move_to_tape, uncertain_symbols};
use crate::analysis::symbolic::ReducedTape;
use crate::budget::{Budget, Limit};
use crate::engines::{Stats, may_be_split};
use crate::hubs::{Decision, Hubs, Stake};
use crate::problem::Problem;
use crate::reduce::Reduced;
use crate::tighten::BlockValue;
use crate::util::{IdVec, filled};

/// The influences within a piece, on the optimistic reading and on the pessimistic one.
type BothReadings = [PlainInfluence; 2];

/// The best table that a split gives, if a block is wide, and whether that meets `rtol`.
pub fn measures(
    tape: &Tape,
    reduced: &Reduced<Symbol>,
    inputs: &[Probability],
    rtol: f64,
    budget: &mut Budget,
) -> (Option<Importance>, Result<bool, Limit>) {
    if !reduced.blocks.iter().any(|block| may_be_split(&block.network, budget)) {
        return (None, Ok(false));
    }
    let mut split = SplitImportance::new(tape, inputs);
    let ending = all_terminals::solve(&mut split, reduced, rtol, budget);
    (split.best, ending)
}

pub struct SplitImportance<'a> {
    tape: Tape,
    inputs: &'a [Probability],
    values: IdVec<Symbol, Probability>,
    pub best: Option<Importance>,
}

/// How the bounds on the ratio change when a term is held up or down.
#[derive(Clone, Copy, Default)]
struct Shift {
    stake: Stake,
    /// A lower bound on the derivative by its q of the cases that have it down, as far as they are
    /// bypassed.
    least_slope: f64,
}

impl Shift {
    fn add(&mut self, decides: f64, other: Self) {
        self.stake.add(decides, other.stake);
        self.least_slope += decides * other.least_slope;
    }
}

impl<'a> SplitImportance<'a> {
    pub fn new(tape: &Tape, inputs: &'a [Probability]) -> Self {
        let mut this = Self { tape: tape.clone(), inputs, values: IdVec::new(), best: None };
        this.refresh();
        this
    }

    /// It is `None` until every piece has had a pass.
    fn table(&self, attempt: &Attempt<Symbol, BothReadings>) -> Option<Importance> {
        let found: Vec<_> = attempt.found.iter().map(Option::as_ref).collect::<Option<_>>()?;
        let tape = ReducedTape::finished(self.tape.clone(), attempt.factor);
        let values = tape.values_at(|input| self.inputs[input]);
        let [(mut optimistic, most_works), (mut pessimistic, least_works)] =
            [0, 1].map(|reading| {
                let pieces = found.iter().map(|it| BlockInfluence::from(&it.more[reading]));
                let pieces = Vec::from_iter(pieces);
                let works =
                    pieces.iter().fold(self.values[tape.factor].p, |all, it| all * it.works());
                (Measures::new(&tape, &values, pieces.iter()), works)
            });
        let mut shifts: IdVec<Symbol, Shift> = filled(self.values.len(), Shift::default());
        attempt.merges.iter().for_each(|merges| self.add_shifts(merges, &mut shifts));
        tape.terms.pass_down(&mut shifts, |symbol| self.values[symbol], Shift::add);
        for (input, &chance) in self.inputs.iter().enumerate() {
            let Shift { stake, least_slope } = shifts[Symbol::of_input(input)];
            let least_loss = (attempt.ratio.fails - stake.involved).max(0.0);
            let more_if_down = (1.0 - least_loss) * least_slope / (1.0 + least_slope);
            optimistic.lower(input, chance, most_works, least_loss, more_if_down);
            let most_loss = attempt.ratio.may_fail().min(1.0);
            let more_if_down = stake.slope.min(1.0 - most_loss);
            pessimistic.lower(input, chance, least_works, most_loss, more_if_down);
        }
        let bounds: Bounds = attempt.bounds(self.values[attempt.factor]);
        let mut table = Importance::without_errors(bounds, optimistic, attempt.stats());
        table.widen_to(&pessimistic);
        Some(table)
    }

    /// Adds to the `shifts` of the terms that are the elements of one block.
    fn add_shifts(&self, merges: &Merges<Symbol>, shifts: &mut IdVec<Symbol, Shift>) {
        let Merges { hubs: Hubs { skeleton, cases, stakes, .. }, chances } = merges;
        let values = skeleton.values(&mut Numbers, |element| self.values[chances[element]]);
        let mut own: IdVec<Symbol, Shift> = filled(values.len(), Shift::default());
        skeleton.symbols.iter().zip(stakes).for_each(|(&symbol, &stake)| own[symbol].stake = stake);
        let (mut factors, mut scratch) = (Vec::new(), Vec::new());
        for case in cases.iter() {
            factors.clear();
            let symbol = |decision: &Decision| skeleton.symbols[decision.element()];
            let chances = case.decisions.iter().map(|it| it.chance(values[symbol(it)]));
            factors.extend(chances.map(|value| Dual { value, change: 0.0 }));
            Dual::leave_each_out(&mut factors, &mut scratch);
            for (down, others) in case.decisions.iter().zip(&factors).filter(|it| !it.0.is_up()) {
                own[symbol(down)].least_slope += others.value * (1.0 - case.no_bypass);
            }
        }
        skeleton.terms.pass_down(&mut own, |symbol| values[symbol], Shift::add);
        for (element, input) in skeleton.inputs() {
            shifts[chances[element]].add(1.0, own[input]);
        }
    }
}

impl Measures {
    /// Takes the share `loss` from the reliability with `input` up, and that and `more_if_down`
    /// from the one with it down. `works` is the reliability of this reading.
    fn lower(&mut self, input: usize, own: Probability, works: f64, loss: f64, more_if_down: f64) {
        let birnbaum = self.birnbaum[input];
        let (works_if_up, works_if_down) = (works + own.q * birnbaum, works - own.p * birnbaum);
        self.if_up[input] += works_if_up * loss;
        self.birnbaum[input] = birnbaum * (1.0 - loss) + works_if_down.max(0.0) * more_if_down;
    }
}

impl Splittable for SplitImportance<'_> {
    type Algebra = Tape;
    type Chance = Symbol;
    type More = BothReadings;
    type Job = InfluenceJob;

    fn algebra(&mut self) -> &mut Tape {
        &mut self.tape
    }

    fn refresh(&mut self) {
        self.tape.terms().evaluate(&mut Numbers, |input| self.inputs[input], &mut self.values);
    }

    /// The order of a term's operands goes by their symbols, so stray terms could change a bit.
    fn aside<T>(&mut self, work: impl FnOnce(&mut Self) -> T) -> T {
        let before = (self.tape.clone(), self.values.clone());
        let result = work(self);
        (self.tape, self.values) = before;
        result
    }

    fn value(&self, chance: Symbol) -> Probability {
        self.values[chance]
    }

    fn job(&self, piece: &Problem<Symbol>, aim: Aim) -> InfluenceJob {
        let values = uncertain_symbols(&piece.network).map(|it| self.values[it]).collect();
        InfluenceJob { piece: piece.clone(), values, aim }
    }

    /// Beside the value, the criticality of each component that mostly works must meet `rtol`.
    fn keep(&mut self, attempt: &Attempt<Symbol, BothReadings>, rtol: f64) -> f64 {
        let Some(table) = self.table(attempt) else { return 0.0 };
        let errors = self.inputs.iter().enumerate().filter(|(_, chance)| chance.q <= chance.p);
        let errors =
            errors.map(|(at, chance)| chance.q * (table.up_error[at] + table.down_error[at]));
        let of_criticality = rtol * table.bounds.fails / errors.fold(0.0, f64::max);
        let share = allowed_share(table.bounds, rtol).min(of_criticality);
        let is_worse = |best: &Importance| best.bounds.undecided < table.bounds.undecided;
        if share >= 1.0 || !self.best.as_ref().is_some_and(is_worse) {
            self.best = Some(table);
        }
        share
    }
}

#[derive(Serialize, Deserialize)]
pub struct InfluenceJob {
    /// Its symbols are those of the whole network.
    piece: Problem<Symbol>,
    /// The value of each of those that is not a constant.
    values: Vec<Probability>,
    aim: Aim,
}

impl Job for InfluenceJob {
    const KIND: Kind = Kind::Importance;
    type Found = PieceValue<BothReadings>;

    fn run(self, budget: &mut Budget) -> Outcome<Self::Found> {
        let (mut tape, mut stats) = (Tape::read_once(), Stats::default());
        let (piece, symbols) = move_to_tape(self.piece, &mut tape);
        let chances = Chances::new(&ReducedTape::finished(tape, Symbol::ALWAYS), &self.values);
        let mut analysis = ImportanceInBlock::new(piece, &chances);
        analysis.aim = Some(self.aim);
        let (analysis, ending) = self.aim.pursue(analysis, &mut stats, budget);
        let renamed = |own: Symbol| own.input().map_or(own, |input| symbols[input]);
        let found = analysis.map(|analysis| {
            let both = [&analysis.readings().optimistic, &analysis.readings().pessimistic];
            PieceValue {
                bounds: analysis.bounds(),
                stats,
                more: both.map(|it| it.to_plain(renamed)),
            }
        });
        (found, ending)
    }
}
