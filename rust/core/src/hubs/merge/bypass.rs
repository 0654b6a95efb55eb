//! How likely it is, within a case, that what is down makes no difference to the merged network.
//!
//! A link that is down is *bypassed* if the merged hub reaches both its ends without it, and a node
//! if the hub so reaches all its neighbours. An event is if all that needs it is. Putting any of
//! them up again would then join only what is joined.

use super::{Merge, Sorter};
use crate::hubs::paths::{Ending, Goal};
use crate::hubs::{Element, HubId, Purpose, Stake};
use crate::problem::{Component, NodeId, Problem};

/// The events of a case are followed to at most this many links, nodes and gates that read them.
/// Each takes searches of its own, and more are seldom all near the hub.
const MOST_READERS: usize = 8;

impl Sorter<'_> {
    /// Finds [`crate::hubs::Case::no_bypass`] for the case at this point of the tree. The search
    /// ends once that times the case's `weight` is `negligible`.
    pub(super) fn no_bypass(&mut self, merge: Merge, weight: f64, negligible: f64) -> f64 {
        let is_for_all = self.purpose == Purpose::AllTerminals;
        if merge.hub == HubId::ROOT && !is_for_all {
            // The root is supplied whatever is down.
            return 0.0;
        }
        let Some(ends) = self.ends_to_reach(merge) else { return 1.0 };
        let mut sum = if is_for_all { self.second_breaks() } else { 0.0 };
        let merged_hub = Goal { node: Some(merge.node), ..merge.members() };
        let enough = negligible / weight / ends.len() as f64;
        for end in ends.into_iter().filter(|end| !self.cut_off.contains(end)) {
            let (bound, ending) = self.paths.disjoint(end, merged_hub, enough, &mut self.states);
            let is_closed_off = ending == Ending::Closed && self.paths.found().next().is_none();
            if is_for_all {
                let stake = Stake { slope: 0.0, involved: weight };
                let relied_on = self.paths.found().flat_map(|(path, _)| path);
                self.stakes.extend(relied_on.map(|&element| (element, stake)));
            }
            // A region that is closed off holds no supply for the hub, but it may hold a terminal.
            sum += if is_closed_off && !is_for_all { 0.0 } else { bound };
            if sum >= 1.0 {
                break;
            }
        }
        sum.min(1.0)
    }

    /// The nodes next to what is down, or `None` if reaching them would not make up for it.
    fn ends_to_reach(&self, merge: Merge) -> Option<Vec<NodeId>> {
        let Problem { network, question } = &self.graph.problem;
        let (mut ends, mut pending) = (Vec::new(), Vec::from_iter(self.states.down()));
        let mut readers = 0;
        while let Some(element) = pending.pop() {
            match self.graph.component(element) {
                Component::Link(link) => ends.extend(network.links[link].ends),
                Component::Node(node) => {
                    if merge.membership[node].is_some_and(|other| other != merge.hub)
                        || self.purpose == Purpose::AllTerminals && question.is_terminal(node)
                    {
                        return None;
                    }
                    ends.extend(self.graph.at(node).iter().map(|neighbour| neighbour.node));
                }
                Component::Event(condition) => {
                    readers += self.graph.readers_of(condition).len();
                    if readers > MOST_READERS {
                        return None;
                    }
                    pending.extend(self.graph.readers_of(condition));
                }
            }
        }
        ends.sort_unstable();
        ends.dedup();
        Some(ends)
    }

    /// A bound on the chance that a chain which is down has lost terminals. That takes a second
    /// break, which is no likelier than the first was.
    fn second_breaks(&self) -> f64 {
        let is_chain = |element: &Element| element.0 < self.graph.chain_count;
        self.states.down().filter(is_chain).map(|chain| self.states.chances[chain].q).sum()
    }
}
