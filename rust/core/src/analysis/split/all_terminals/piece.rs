//! The passes over one piece, and what they show.

use serde::{Deserialize, Serialize};

use crate::algebra::Bounds;
use crate::budget::{Budget, Limit};
use crate::engines::Stats;
use crate::problem::Problem;
use crate::tighten::{BlockValue, ExactAttempt, Target, Tightener};

/// A piece whose sweep costs up to this much is solved exactly. There are thousands of pieces, so
/// that is far less than a whole network would get.
const CHEAP_PIECE: f64 = 1e5;
/// It is thinned after all if its levels, at their largest, would hold this many states in all.
const MOST_CHEAP_STATES: usize = 1_000_000;
/// The first pass over a piece may drop this share of its gap, which allows for its own failing.
const FIRST_DROP_SHARE: f64 = 0.5;

/// How far a piece is to be swept.
#[derive(Clone, Copy, Serialize, Deserialize)]
pub struct Aim {
    /// The most that may be undecided, as a share of the upper bound on its reliability.
    pub gap: f64,
    /// No further pass is begun once those so far have had this many states, whatever is missing.
    pub most_states: u64,
}

impl Aim {
    pub fn one_pass(gap: f64) -> Self {
        Self { gap, most_states: 0 }
    }

    /// What the analysis of a piece spends on being exact.
    pub fn exact_attempt<C>(piece: &Problem<C>) -> ExactAttempt {
        ExactAttempt {
            most_cost: CHEAP_PIECE,
            capacity: MOST_CHEAP_STATES / piece.network.links.len(),
        }
    }

    /// A piece nearly always works, so its first pass may drop most of its gap.
    pub fn first_drop_budget(self) -> f64 {
        FIRST_DROP_SHARE * self.gap
    }

    /// Runs the passes of `analysis`, and returns it unless a limit came in the first.
    pub fn pursue<A: BlockValue>(
        self,
        analysis: A,
        stats: &mut Stats,
        budget: &mut Budget,
    ) -> (Option<A>, Result<(), Limit>) {
        let mut piece = match Tightener::start(analysis, self.gap, stats, budget) {
            Ok(piece) => piece,
            Err(limit) => return (None, Err(limit)),
        };
        let mut ending = Ok(());
        while ending.is_ok()
            && stats.states < self.most_states
            && gap_of(piece.analysis.bounds()) > self.gap
        {
            let drop_budget = self.gap * piece.analysis.bounds().may_work();
            ending =
                piece.tighten(Target { drop_budget, max_drop_budget: drop_budget }, stats, budget);
        }
        (Some(piece.analysis), ending)
    }
}

fn gap_of(bounds: Bounds) -> f64 {
    if bounds.is_exact() { 0.0 } else { bounds.undecided / bounds.may_work() }
}

/// What has been found of a piece.
#[derive(Serialize, Deserialize)]
pub struct PieceValue<More> {
    pub bounds: Bounds,
    pub stats: Stats,
    pub more: More,
}
