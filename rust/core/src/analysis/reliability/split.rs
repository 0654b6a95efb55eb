//! The value of a wide network, from the pieces between its hubs.

use serde::{Deserialize, Serialize};

use super::Solution;
use super::block::ValueOfBlock;
use crate::algebra::{Numbers, Probability};
use crate::analysis::split::all_terminals::{Aim, Attempt, PieceValue, Splittable, allowed_share};
use crate::analysis::split::jobs::{Job, Kind, Outcome};
use crate::budget::Budget;
use crate::engines::Stats;
use crate::problem::Problem;
use crate::tighten::BlockValue;

/// The narrowest bounds that a split has given.
pub struct SplitValue {
    pub best: Option<Solution>,
    numbers: Numbers,
}

impl SplitValue {
    pub fn new() -> Self {
        Self { best: None, numbers: Numbers }
    }
}

impl Splittable for SplitValue {
    type Algebra = Numbers;
    type Chance = Probability;
    type More = ();
    type Job = ValueJob;

    fn algebra(&mut self) -> &mut Numbers {
        &mut self.numbers
    }

    fn value(&self, chance: Probability) -> Probability {
        chance
    }

    fn job(&self, piece: &Problem, aim: Aim) -> ValueJob {
        ValueJob { piece: piece.clone(), aim }
    }

    fn keep(&mut self, attempt: &Attempt<Probability, ()>, rtol: f64) -> f64 {
        let bounds = attempt.bounds(attempt.factor);
        let share = allowed_share(bounds, rtol);
        if share >= 1.0
            || self.best.as_ref().is_none_or(|it| bounds.undecided < it.bounds.undecided)
        {
            self.best = Some(Solution { bounds, stats: attempt.stats() });
        }
        share
    }
}

#[derive(Serialize, Deserialize)]
pub struct ValueJob {
    pub piece: Problem,
    pub aim: Aim,
}

impl Job for ValueJob {
    const KIND: Kind = Kind::Value;
    type Found = PieceValue<()>;

    fn run(self, budget: &mut Budget) -> Outcome<Self::Found> {
        let (analysis, mut stats) =
            (ValueOfBlock::of_piece(self.piece, self.aim), Stats::default());
        let (analysis, ending) = self.aim.pursue(analysis, &mut stats, budget);
        (analysis.map(|it| PieceValue { bounds: it.bounds(), stats, more: () }), ending)
    }
}
