//! What a merge changes in the states at one point of the tree, as far as a few searches show it.

use super::{Merge, Sorter};
use crate::hubs::Purpose;
use crate::hubs::paths::{Ending, Goal};
use crate::problem::NodeId;
use crate::util::Neighbour;

/// What holds for all states at one point of the tree.
pub enum Verdict {
    Harmless,
    /// Nothing is known of them.
    Undecided,
    /// At most this share of them is not harmless, since the paths found must all break for that.
    NearlyHarmless {
        share: f64,
    },
    /// They are a case, of the nodes in `cut_off`.
    Case,
    /// They differ, and the elements in `open` are to be decided next.
    Mixed,
}

impl Sorter<'_> {
    /// A share of the states that is at most `negligible` may be left undecided.
    pub(super) fn judge(&mut self, merge: Merge, negligible: f64) -> Verdict {
        let Merge { node, young_members, .. } = merge;
        // A member that is down has no use of its link to the hub.
        if !self.states.can_pass_node(node) {
            return Verdict::Harmless;
        }
        self.open.clear();
        self.states.support_node(node, &mut self.open);
        if !self.open.is_empty() {
            return Verdict::Mixed;
        }
        if negligible >= 1.0 {
            return Verdict::Undecided;
        }
        let (members, states) = (merge.members(), &mut self.states);
        let the_node = Goal { members: false, node: Some(node), ..members };
        if members.is_small && self.paths.is_closed_off(young_members, the_node, states) {
            return self.follow(young_members, the_node);
        }
        let (share, ending) = self.paths.disjoint(node, members, negligible, states);
        if share == 0.0 {
            return Verdict::Harmless;
        }
        if share <= negligible {
            return Verdict::NearlyHarmless { share };
        }
        if let Some((shortest, _)) = self.paths.found().next() {
            // Deciding an element helps only where the paths are few: at the node if the last
            // search was closed in, and otherwise at the hub.
            let narrow_end = if ending == Ending::Closed { 0 } else { shortest.len() - 1 };
            self.open.push(shortest[narrow_end]);
            return Verdict::Mixed;
        }
        match ending {
            Ending::Closed => self.follow(&[node], members),
            _ => Verdict::Undecided,
        }
    }

    /// Finds the nodes that the `starts` reach and the `goal` does not, given that the starts are
    /// closed off from it. That is settled once nothing is open on the way to any of them.
    fn follow(&mut self, starts: &[NodeId], goal: Goal) -> Verdict {
        let Self { graph, states, paths, open, cut_off, is_settled, .. } = self;
        cut_off.clear();
        is_settled.clear();
        for &start in starts {
            if states.can_pass_node(start) && is_settled.insert(start) {
                states.support_node(start, open);
                cut_off.push(start);
            }
        }
        let (mut position, mut may_go_further) = (0, false);
        while let Some(&here) = cut_off.get(position) {
            states.work += graph.at(here).len();
            for &Neighbour { node, link } in graph.at(here) {
                let leads_on = graph.start_of(link).is_none_or(|start| start == here);
                let is_reached =
                    leads_on && states.can_pass_link(link) && states.can_pass_node(node);
                if !is_reached || !is_settled.insert(node) {
                    continue;
                }
                // What a two-way link leads to was closed off too, but beyond a one-way link there
                // may be another supply.
                let ending = match graph.start_of(link) {
                    Some(_) => paths.shortest(&[node], goal, states, open),
                    None => Ending::Closed,
                };
                match ending {
                    Ending::Found => may_go_further = !open.is_empty(),
                    Ending::Unknown => return Verdict::Undecided,
                    Ending::Closed => {
                        states.support_link(link, open);
                        states.support_node(node, open);
                        cut_off.push(node);
                    }
                }
            }
            position += 1;
        }
        let is_anyone_hit = match self.purpose {
            Purpose::EachNode => !cut_off.is_empty(),
            Purpose::AllTerminals => {
                cut_off.iter().any(|&it| self.graph.problem.question.is_terminal(it))
            }
        };
        match () {
            () if !is_anyone_hit && !may_go_further => Verdict::Harmless,
            () if !open.is_empty() => Verdict::Mixed,
            () => Verdict::Case,
        }
    }
}
