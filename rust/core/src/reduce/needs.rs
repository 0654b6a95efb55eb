//! Leaves only the signals that really tie components together.

use rustc_hash::FxHashMap;

use super::log::{Log, Rule};
use crate::budget::{Budget, Limit};
use crate::problem::{Cause, SignalId};
use crate::{Probability, Problem};

/// Afterwards every signal is in use and uncertain, no two gates are alike, and whatever a link or
/// node needs involves an event that is used twice.
pub fn simplify(problem: &mut Problem, log: &mut Log, budget: &mut Budget) -> Result<(), Limit> {
    if problem.signals.is_empty() {
        return Ok(());
    }
    settle_certain_signals(problem);
    let uses = count_uses(problem);
    for id in (0..problem.signals.len()).filter(|&id| uses[id] > 0) {
        let Cause::Gate { at_least, inputs } = &problem.signals[id].cause else { continue };
        let private = |&input: &SignalId| match problem.signals[input].cause {
            Cause::Event(probability) if uses[input] == 1 => Some(probability),
            _ => None,
        };
        let Some(events) = inputs.iter().map(private).collect::<Option<Vec<_>>>() else { continue };
        let each = events.iter().copied();
        problem.signals[id].cause = Cause::Event(match *at_least {
            1 => each.fold(Probability::NEVER, |any, event| log.or(any, event)),
            all if all == events.len() => {
                each.fold(Probability::ALWAYS, |all, it| log.and(all, it))
            }
            _ if log.tape.is_some() => continue,
            some => chance_of(some, &events, budget)?,
        });
    }
    let signals = std::mem::take(&mut problem.signals);
    for (probability, needs) in problem.components_mut() {
        if let Some(id) = needs.filter(|&id| uses[id] == 1)
            && let Cause::Event(event) = signals[id].cause
        {
            (*probability, *needs) = (log.and(*probability, event), None);
            log.note(Rule::UnsharedEvent, [signals[id].origin]);
        }
    }
    problem.signals = signals;
    drop_unused_signals(problem);
    Ok(())
}

#[derive(Clone, Copy)]
enum Value {
    On,
    Off,
    SameAs(SignalId),
}

fn settle_certain_signals(problem: &mut Problem) {
    let mut values: Vec<Value> = Vec::with_capacity(problem.signals.len());
    let mut gates = FxHashMap::default();
    for (id, signal) in problem.signals.iter_mut().enumerate() {
        values.push(match &mut signal.cause {
            Cause::Event(event) if event.q == 0.0 => Value::On,
            Cause::Event(event) if event.p == 0.0 => Value::Off,
            Cause::Event(_) => Value::SameAs(id),
            Cause::Gate { at_least, inputs } => {
                for input in std::mem::take(inputs) {
                    match values[input] {
                        Value::On => *at_least = at_least.saturating_sub(1),
                        Value::Off => {}
                        Value::SameAs(other) => inputs.push(other),
                    }
                }
                inputs.sort_unstable();
                match inputs[..] {
                    _ if *at_least == 0 => Value::On,
                    _ if *at_least > inputs.len() => Value::Off,
                    [only] => Value::SameAs(only),
                    _ => Value::SameAs(*gates.entry((*at_least, inputs.clone())).or_insert(id)),
                }
            }
        });
    }
    for (probability, needs) in problem.components_mut() {
        match needs.take().map(|id| values[id]) {
            Some(Value::Off) => *probability = Probability::NEVER,
            Some(Value::SameAs(id)) if probability.p > 0.0 => *needs = Some(id),
            _ => {}
        }
    }
}

/// How many links, nodes and gates in use read each signal.
fn count_uses(problem: &Problem) -> Vec<usize> {
    let mut uses = vec![0; problem.signals.len()];
    problem.needs().for_each(|id| uses[id] += 1);
    for (id, signal) in problem.signals.iter().enumerate().rev() {
        if uses[id] > 0 {
            signal.inputs().iter().for_each(|&input| uses[input] += 1);
        }
    }
    uses
}

fn drop_unused_signals(problem: &mut Problem) {
    let mut new_ids = Vec::with_capacity(problem.signals.len());
    let uses = count_uses(problem);
    for (mut signal, uses) in std::mem::take(&mut problem.signals).into_iter().zip(uses) {
        new_ids.push(problem.signals.len());
        if uses > 0 {
            signal.inputs_mut().iter_mut().for_each(|input| *input = new_ids[*input]);
            problem.signals.push(signal);
        }
    }
    problem.components_mut().for_each(|(_, needs)| *needs = needs.map(|id| new_ids[id]));
}

/// The chance that `at_least` of some independent `events` occur, which is from 1 to all of them.
fn chance_of(
    at_least: usize,
    events: &[Probability],
    budget: &mut Budget,
) -> Result<Probability, Limit> {
    // Whichever of the successes and the failures has the lower threshold is counted.
    let failures = events.len() + 1 - at_least;
    let side = |it: Probability| if failures < at_least { it.opposite() } else { it };
    // Entry `i` is the chance of more than `i` among the events so far.
    let mut more_than = vec![Probability::NEVER; at_least.min(failures)];
    for &event in events {
        let mut one_fewer = Probability::ALWAYS;
        for entry in &mut more_than {
            one_fewer = std::mem::replace(entry, side(event).choose(one_fewer, *entry));
        }
        budget.poll(more_than.len())?;
    }
    Ok(side(more_than[more_than.len() - 1]))
}
