//! Lim and Oh's removal rules, for networks with one-way links.
//!
//! A terminal that is reached at all is reached by a *simple* path, one that visits no node twice.
//! So an arc that lies on no simple path from the root to a terminal never matters, and all such
//! arcs can go at once. The rules find those for which that is easy to see. The arc u → v goes if:
//!
//! | rule | reason | in the paper |
//! |---|---|---|
//! | `Unreached` | no path from the root leads to u | R3-1 and R3-2, taken to their end |
//! | `DeadEnd` | no path leads from v to a terminal | the same |
//! | `IntoSource` | v is the root | R3-3 |
//! | `Cycle` | every path to u has passed v, or every path on from v passes u | R3-5, restated |
//!
//! In the last case a path over the arc would visit v or u twice. Both halves of it are questions
//! about dominators: the first from the root, and the second backwards from the terminals. With the
//! root r, the terminal t and the arcs r → a, a → b, b → t and b → a, the last arc goes, since
//! every path to b has passed a.
//!
//! # Making links two-way
//!
//! By the same argument a useless arc may be *added*. If the reverse of a one-way link is useless,
//! the link may as well be two-way, and the engines are faster once no one-way link is left. This
//! is done for u → v if every path to v passes u, or if v is the only terminal. Such reverses stay
//! useless when all are added together, since they lead only to nodes that a path has visited
//! already, or start where it ends.
//!
//! That would not hold with the reverses that are useless by the second half of `Cycle`. Take the
//! arcs r → a → b → c → t, r → c and a → t. Every path to b passes a, so b → a alone is useless.
//! Every path on from b passes c, so c → b alone is useless. But together they make the new path
//! r → c → b → a → t.
//!
//! The link also becomes two-way if a sure link leads from the root to u, as for a source that may
//! fail. A path that uses such reverses could begin after the last of them instead, and the
//! argument above covers the rest of it.
//!
//! None of this is done where most links would stay one-way even so. The sweep then gains from
//! following their direction, and every two-way link works against that.

use super::Reducible;
use super::log::{Log, Rule};
use crate::problem::{Link, NodeId, Problem};
use crate::util::{Dominators, IdVec, filled};

/// Applies the rules once to every link, and returns whether that changed anything.
pub fn prune<A: Reducible>(problem: &mut Problem<A::Value>, log: &mut Log<A>) -> bool {
    let Some(root) = problem.question.root().filter(|_| problem.network.has_one_way_links()) else {
        return false;
    };
    let targets: Vec<NodeId> = problem.question.terminals().filter(|&node| node != root).collect();
    let (node_count, sink) = (problem.network.nodes.len(), problem.network.nodes.next_key());
    let arcs = problem.network.links.iter().flat_map(Link::arcs);
    let from_root = Dominators::new(node_count, arcs.clone(), root);
    // The second search runs backwards from a sink behind all targets. It leaves out the arcs that
    // the first has shown to be useless, and so finds more.
    let may_be_used = |&[u, v]: &[NodeId; 2]| from_root.reaches(u) && !from_root.dominates(v, u);
    let backward = arcs.filter(may_be_used).map(|[u, v]| [v, u]);
    let from_sink = targets.iter().map(|&target| [sink, target]);
    let to_targets = Dominators::new(node_count + 1, backward.chain(from_sink), sink);
    let why_useless = |[u, v]: [NodeId; 2]| match () {
        () if !from_root.reaches(u) => Some(Rule::Unreached),
        () if v == root => Some(Rule::IntoSource),
        () if !to_targets.reaches(v) => Some(Rule::DeadEnd),
        () if from_root.dominates(v, u) || to_targets.dominates(u, v) => Some(Rule::Cycle),
        () => None,
    };

    let mut is_fed: IdVec<NodeId, bool> = filled(node_count, false);
    let links = problem.network.links.iter();
    let sure = links.filter(|link| link.is_perfect());
    sure.flat_map(Link::arcs).for_each(|[u, v]| is_fed[v] |= u == root);
    let may_be_two_way = |link: &Link<A::Value>| {
        let [u, v] = link.ends;
        link.needs.is_none() && (from_root.dominates(u, v) || targets == [v] || is_fed[u])
    };
    let links = &problem.network.links;
    let staying = links.iter().filter(|link| link.one_way && !may_be_two_way(link)).count();
    let does_two_way_pay = 2 * staying <= links.len();

    let mut changed = false;
    problem.network.links.retain_mut(|link| {
        let [u, v] = link.ends;
        let origins = link.ends.map(|end| problem.network.nodes[end].origin);
        if let Some(rule) = why_useless([u, v])
            && (link.one_way || why_useless([v, u]).is_some())
        {
            log.note(rule, origins);
            changed = true;
            return false;
        }
        if link.one_way && does_two_way_pay && may_be_two_way(link) {
            log.note(Rule::TwoWay, origins);
            link.one_way = false;
            changed = true;
        }
        true
    });
    changed
}
