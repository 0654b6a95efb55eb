//! The kernel for reaching all terminals from a root, over any links, on a narrow frontier.
//!
//! A frontier node is an *entry* for as long as a later link leads into it, and an *exit* for as
//! long as a later link leads out of it. A key is a matrix of bits, with a row for each exit and a
//! column for each entry, and one more column for the root. A bit says that working links lead from
//! the entry to the exit. The row of an exit that the root reaches has only the root's bit, since
//! nothing else about it can matter any more.
//!
//! Each terminal that has entered and is not yet reached has a further row, a *debt*: one of the
//! entries that lead to it has to be reached. A debt that loses its last entry fails the network.
//! With no debt left and no terminal ahead, the network works.
//!
//! These rows are the `from` sets of [`super::reachability`], which shows why they are all that
//! matters. Here they have fixed places, so a link changes all of them with a few operations.
//!
//! # Example
//!
//! Let a and b be entries and exits, let the terminal t have left the frontier, and let the one-way
//! links a → b and b → t work.
//!
//! | row | root | a | b | after a working link from the root to b |
//! |---|---|---|---|---|
//! | exit a | 0 | 1 | 0 | the same |
//! | exit b | 0 | 1 | 1 | 1 0 0 |
//! | debt | 0 | 1 | 1 | gone |
//!
//! In an acyclic network that is swept downstream, only the node in hand is an entry. A key is then
//! little more than a bit for each exit, and 2^width states are the most that a level can have.

mod debts;
mod rule;
mod shape;

use super::Job;
use crate::algebra::Probability;
use crate::budget::{Budget, Limit};
use crate::sweep::packed::{EventMasks, EventRoom, Packed, PackedStep};
use crate::sweep::{Pass, Plan, Recording, recorder};
use debts::ROOM_FOR_MOST_DEBTS;
use rule::{MatrixRule, Role};
use shape::{Lines, Shape};

/// Evaluates `$work` with `$words` as each length of key, the shortest first, until it gives
/// something.
macro_rules! with_first_length {
    (|$words:ident| $work:expr) => { with_first_length!(|$words| $work, 1, 2, 3, 4, 6, 8) };
    (|$words:ident| $work:expr, $($each:literal),*) => {
        None$(.or_else(|| {
            const $words: usize = $each;
            $work
        }))*
    };
}

/// Does `job` on the shortest key that has room for `plan`, if any has. A sweep stops with
/// [`Limit::KeyOverflow`] if a state has more debts than its key has rows for.
pub fn run<J: Job>(plan: &Plan, chances: &[Probability], job: &mut J) -> Option<J::Output> {
    let lines = Lines::new(plan);
    with_first_length!(|N| {
        let (shape, room) = Shape::<N>::new(&lines, lines.likely_debts(), plan)?;
        Some(job.run(|| match lines.terminals {
            1 => Packed::new(steps::<N, 1>(plan, &lines, shape, room), chances, [0; N]),
            _ => Packed::new(
                steps::<N, ROOM_FOR_MOST_DEBTS>(plan, &lines, shape, room),
                chances,
                [0; N],
            ),
        }))
    })
}

fn steps<const N: usize, const ROOM: usize>(
    plan: &Plan,
    lines: &Lines,
    shape: Shape<N>,
    room: EventRoom,
) -> Vec<PackedStep<MatrixRule<N, ROOM>>> {
    let rules = lines.links.iter().zip(plan.crossings()).map(|(link, crossing)| {
        MatrixRule::new(shape, link, Role::Link { is_terminal_ahead: crossing.terminals_ahead > 0 })
    });
    PackedStep::all(plan, room, rules)
}

/// Whether [`run`] has a key for `plan` that no state can overflow.
pub fn has_room_for_every_state(plan: &Plan) -> bool {
    let lines = Lines::new(plan);
    lines.terminals <= lines.likely_debts()
}

/// Records `plan` with a selection before each terminal, as [`super::selector`] explains, if a key
/// has room for that.
pub fn record_selecting(
    plan: &Plan,
    pass: Pass,
    budget: &mut Budget,
) -> Option<Result<Recording, Limit>> {
    let lines = Lines::new(plan);
    with_first_length!(|N| {
        let (shape, room) = Shape::<N>::new(&lines, 1, plan)?;
        let mut steps = Vec::with_capacity(pass.chances.len());
        for step in PackedStep::all(plan, room, lines.links.iter()) {
            let rule = |role| step.rule.map(|link| MatrixRule::<N, 1>::new(shape, link, role));
            for debt in step.rule.iter().flat_map(|link| link.new_debts).flatten() {
                let events = EventMasks::new(room, None);
                steps.push(PackedStep { events, rule: rule(Role::Selection(debt)) });
            }
            steps.push(PackedStep { events: step.events, rule: rule(Role::LinkAfterSelection) });
        }
        Some(recorder::record(&Packed::<N>::new(steps, pass.chances, [0; N]), pass, budget))
    })
}
