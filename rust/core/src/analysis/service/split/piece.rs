//! The study of one piece of a network that is split at hubs.

use std::iter::once;

use serde::{Deserialize, Serialize};

use super::splitter::{Reached, Splitter};
use crate::algebra::{Rated, Symbol, Tape};
use crate::analysis::Supply;
use crate::analysis::service::group::Group;
use crate::analysis::service::measure::Measure;
use crate::analysis::service::part::Findings;
use crate::analysis::service::rounds::Study;
use crate::analysis::service::tolerance::Totals;
use crate::analysis::split::jobs::{Job, Kind, Outcome};
use crate::analysis::split::move_to_tape;
use crate::budget::{Budget, Limit};
use crate::problem::Problem;

/// How far the pieces are to be studied.
#[derive(Clone, Copy, Serialize, Deserialize)]
pub struct Aim {
    pub rtol: f64,
    pub mean_lost: f64,
    /// The totals of the whole study. Until they are known, a piece gets only its first passes.
    pub whole: Option<Totals>,
    /// How many more times a piece that is still wide may be split.
    pub splits_left: usize,
}

#[derive(Serialize, Deserialize)]
pub struct PieceStudy {
    /// Its symbols are those of the whole network.
    pub(super) piece: Problem<Symbol>,
    /// The value of each of those that is not a constant.
    pub(super) values: Vec<Rated>,
    pub(super) group: Group,
    pub(super) aim: Aim,
}

/// What is known of a piece if its hub is supplied.
#[derive(Serialize, Deserialize)]
pub struct PieceFindings {
    pub(super) supply: Vec<Supply>,
    pub(super) measures: Vec<(Symbol, Measure)>,
    pub(super) is_exact: bool,
}

impl Job for PieceStudy {
    const KIND: Kind = Kind::Service;
    type Found = PieceFindings;

    fn run(self, budget: &mut Budget) -> Outcome<PieceFindings> {
        let Self { piece, values, group, aim } = self;
        let mut tape = Tape::new();
        let (Problem { network, .. }, symbols) = move_to_tape(piece, &mut tape);
        let (components, rtol, mean_lost) = (&values[..], aim.rtol, Some(aim.mean_lost));
        let study = Study { network: &network, tape: &tape, components, rtol, mean_lost };
        let (found, ending) = match split_again(&study, &group, aim, budget) {
            Ok(Some((found, ending))) => (found, ending),
            Ok(None) => sweep(&study, group, aim.whole, budget),
            Err(limit) => return (None, Err(limit)),
        };
        let Findings { supply, birnbaum, birnbaum_error, dropped } = found;
        let measures = birnbaum.into_iter().zip(birnbaum_error);
        let measures = measures.map(|(birnbaum, error)| Measure { birnbaum, error });
        let measures = symbols.into_iter().zip(measures).collect();
        (Some(PieceFindings { supply, measures, is_exact: dropped == 0.0 }), ending)
    }
}

/// Splits a piece that is still wide, as a spine of many hubs can be. Those are ordinary nodes in
/// it, which may now join one another.
fn split_again(
    study: &Study,
    group: &Group,
    aim: Aim,
    budget: &mut Budget,
) -> Result<Option<Reached>, Limit> {
    if aim.splits_left == 0 {
        return Ok(None);
    }
    Splitter::if_wide(study, group, budget)?.map_or(Ok(None), |it| it.once(group, aim, budget))
}

fn sweep(study: &Study, group: Group, whole: Option<Totals>, budget: &mut Budget) -> Reached {
    let demands = Vec::from_iter(group.consumers.iter().map(|consumer| consumer.demand));
    let mut parts = Vec::new();
    let ending = (study.deal_out(once(group), &mut parts, budget))
        .and_then(|()| study.bound(&mut parts, budget))
        .and_then(|()| whole.map_or(Ok(()), |_| study.tighten(&mut parts, whole, budget)));
    (Findings::of_all(&parts, demands.into_iter(), study.components.len()), ending)
}
