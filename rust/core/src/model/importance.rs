//! How much each component matters, exactly or within guaranteed bounds.

use super::diagram::Diagram;
use super::folds::{FIRST_INPUT, Folder};
use super::{Model, Outline, planned};
use crate::budget::{Budget, Limit};
use crate::order::Search;
use crate::sweep::{self, Thinning};
use crate::{Bounds, Method, Probability, Problem, Stats, solve, tape};

/// A part whose sweep is predicted to cost no more than this is meant to be exact.
const CHEAP: f64 = 3e7;
/// It is thinned after all if its levels, at their largest, would hold this many states in all.
const CHEAP_STATES: usize = 100_000_000;
/// The order of a thinned part is sought as if for an exact sweep of this cost.
const ORDER_EFFORT: f64 = 3e8;
/// When states are weighed for dropping, a certain component is given this chance of the opposite,
/// since its importance lies on that side.
const DOUBT: f64 = 1e-6;

/// The measures from which all the usual ones follow. Each list is in the order of the inputs.
#[derive(Clone, Debug)]
pub struct Importance {
    /// The network's own value.
    pub bounds: Bounds,
    /// The unreliability with the component down, less that with it up.
    pub birnbaum: Vec<f64>,
    /// The unreliability with the component up.
    pub if_up: Vec<f64>,
    /// The most that `if_up` may be off by.
    pub up_error: Vec<f64>,
    /// The same for the unreliability with the component down, which is `if_up + birnbaum`. The two
    /// errors together bound that of `birnbaum`.
    pub down_error: Vec<f64>,
    /// Birnbaum's measure when every probability is a half; `None` unless all is exact.
    pub structural: Option<Vec<f64>>,
    /// What it took.
    pub stats: Stats,
}

impl Importance {
    /// `structure` is as for [`Model::compile`], and `problem` is the same with its probabilities.
    /// The value is within `rtol` as for [`solve`].
    pub fn new(
        structure: Problem,
        problem: Problem,
        rtol: f64,
        budget: &mut Budget,
    ) -> Result<Self, Limit> {
        let pairs = structure.probabilities().zip(problem.probabilities());
        let inputs: Vec<Probability> =
            pairs.filter(|it| !it.0.is_certain()).map(|it| it.1).collect();
        let (model, is_exact) = match rtol > 0.0 {
            true => thinned(structure, problem, &inputs, rtol, budget)?,
            false => (Model::compile(structure, budget)?, true),
        };
        let mut folder = Folder::<1>::default();
        folder.prepare(&model, budget)?;
        // The value, and each input's Birnbaum measure and unreliability if up.
        let mut measure = |input: &dyn Fn(usize) -> Probability, undecided| {
            for (index, term) in folder.terms[FIRST_INPUT..][..inputs.len()].iter_mut().enumerate()
            {
                Probability { p: term.p[0], q: term.q[0] } = input(index);
            }
            let whole = folder.influence(&model, undecided, budget)?;
            let each = folder.influences[FIRST_INPUT..][..inputs.len()].iter();
            let each =
                each.map(|it| it.map_or((0.0, whole.q[0]), |it| (it.birnbaum[0], it.if_up[0])));
            Ok((Probability { p: whole.p[0], q: whole.q[0] }, each.collect::<(Vec<_>, Vec<_>)>()))
        };
        let half = Probability::working(0.5);
        let (best, (birnbaum, if_up)) = measure(&|index| inputs[index], Probability::ALWAYS)?;
        let mut importance = Self {
            bounds: best.into(),
            birnbaum,
            if_up,
            up_error: vec![0.0; inputs.len()],
            down_error: vec![0.0; inputs.len()],
            structural: None,
            stats: model.stats,
        };
        if is_exact {
            importance.structural = Some(measure(&|_| half, half)?.1.0);
            return Ok(importance);
        }
        let (worst, (birnbaum, if_up)) = measure(&|index| inputs[index], Probability::NEVER)?;
        let gap = if worst.q < best.p { worst.q - best.q } else { best.p - worst.p };
        importance.bounds = Bounds::from_sums(worst.p, best.q, gap.max(0_f64.next_up()));
        for (index, (birnbaum, if_up)) in birnbaum.into_iter().zip(if_up).enumerate() {
            // The true unreliabilities with the component up and down each lie between the two.
            let up_gap = (if_up - importance.if_up[index]).max(0.0);
            let down_gap = (up_gap + birnbaum - importance.birnbaum[index]).max(0.0);
            importance.up_error[index] = up_gap / 2.0;
            importance.down_error[index] = down_gap / 2.0 + f64::EPSILON * (if_up + birnbaum);
            importance.birnbaum[index] = importance.birnbaum[index].midpoint(birnbaum);
            importance.if_up[index] = importance.if_up[index].midpoint(if_up);
        }
        Ok(importance)
    }
}

/// A model whose costly parts have lost their light states, and whether there were none such.
fn thinned(
    structure: Problem,
    problem: Problem,
    inputs: &[Probability],
    rtol: f64,
    budget: &mut Budget,
) -> Result<(Model, bool), Limit> {
    let Outline { mut model, parts } = Outline::new(structure, budget)?;
    let doubted = |it: Probability| match it.is_certain() {
        true => Probability::failing(DOUBT).choose(it, it.opposite()),
        false => it,
    };
    let values = tape::values(&model.terms, |index| doubted(inputs[index]));
    // Underflow must not make a term certain either.
    let value = |term: usize| Probability {
        p: values[term].p.max(f64::MIN_POSITIVE),
        q: values[term].q.max(f64::MIN_POSITIVE),
    };
    let mut costly = Vec::new();
    for part in &parts {
        let mut search = Search::new(part, budget)?;
        search.improve_for(4.0, ORDER_EFFORT, budget)?;
        let (plan, variables) = planned(part, &search, value);
        if search.cost() <= CHEAP {
            budget.begin_phase(0.5 * part.links.len() as f64 / model.stats.links as f64);
            let policy = Thinning::new(&plan, 0.0, CHEAP_STATES / plan.steps.len() + 1000);
            let recording = sweep::record(&plan, &policy, budget)?;
            if !recording.has_dropped {
                model.add(Diagram::new(recording, variables, budget)?, &plan);
                continue;
            }
            budget.release(recording.len() * size_of::<[u32; 2]>());
        }
        costly.push((plan, variables));
    }
    let mut is_exact = true;
    if !costly.is_empty() {
        // This is far quicker than recording, and shows early if the tolerance is out of reach.
        let bounds =
            solve(problem, Method::Auto, rtol, budget).map_err(|stopped| stopped.limit)?.bounds;
        // What a part leaves undecided counts only when the factor works, which may be rare.
        let smaller = bounds.works.min(bounds.fails) / values[model.factor].p.max(bounds.works);
        // The maximum turns the NaN of a network that cannot work into zero.
        let allowance = (0.98 * rtol * smaller).max(0.0) / costly.len() as f64;
        for (plan, variables) in costly {
            budget.begin_phase(0.8);
            let recording =
                sweep::record(&plan, &Thinning::new(&plan, allowance, usize::MAX), budget)?;
            is_exact &= !recording.has_dropped;
            model.add(Diagram::new(recording, variables, budget)?, &plan);
        }
    }
    Ok((model, is_exact))
}
