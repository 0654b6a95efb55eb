//! An order of the components in which those that lie close together come close together.

use super::view::{Layout, View};
use crate::problem::{ConditionId, Problem};
use crate::util::{IdVec, filled};

/// All components, as a search from the sources or the terminals meets them. Each event comes just
/// before the first link or node that needs it, and what no search meets comes last.
pub fn components_outwards(structure: Problem) -> Vec<usize> {
    let layout = Layout::new(structure);
    let (network, question) = (&layout.problem.network, &layout.problem.question);
    let mut view = View::new(&layout, true);
    view.reach_from(&layout, &question.sources);
    for &terminal in &layout.terminals {
        view.reach_from(&layout, &[terminal]);
    }
    let mut met = Vec::new();
    let mut is_met: IdVec<ConditionId, bool> = filled(network.conditions.len(), false);
    let mut meet = |component: Option<usize>, needs: Option<ConditionId>| {
        let mut pending = Vec::from_iter(needs);
        while let Some(condition) = pending.pop() {
            if !std::mem::replace(&mut is_met[condition], true) {
                met.extend(layout.event_components[condition]);
                pending.extend(network.conditions[condition].inputs());
            }
        }
        met.extend(component);
    };
    for &node in &view.queue {
        meet(layout.node_components[node], network.nodes[node].needs);
        for next in layout.onward.of(node) {
            meet(layout.link_components[next.link], network.links[next.link].needs);
        }
    }
    let mut is_listed = vec![false; layout.components.len()];
    met.extend(0..layout.components.len());
    met.retain(|&component| !std::mem::replace(&mut is_listed[component], true));
    met
}
