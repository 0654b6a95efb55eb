//! The pieces into which a network falls at the members of its hubs.
//!
//! A *fragment* is a largest set of links and nodes that hang together without passing a member.
//! Each member that may fail is a fragment too. A fragment that touches only one hub cannot help to
//! supply any hub, so it is a piece that *hangs* on its hub. The other fragments make up the
//! *spine*, whose pieces hang on the root and hold the further hubs.
//!
//! A node of a hanging piece is supplied when its hub is and the hub reaches it. Those two are
//! independent only if the piece shares no failing member and no event with the spine, so one that
//! does joins the spine. Hanging pieces may share those with one another, since each node's chance
//! is found by itself.

use rustc_hash::FxHashMap;

use super::{HubId, Hubs};
use crate::algebra::Chance;
use crate::problem::{
    Condition, ConditionId, Link, LinkId, Network, Node, NodeId, Origin, Problem, Question,
};
use crate::protection::Zones;
use crate::util::{self, IdVec, filled};

/// Some links and nodes that are solved together.
#[derive(Clone, Default)]
pub struct Piece {
    /// The hub from which it is supplied.
    pub hub: HubId,
    pub links: Vec<LinkId>,
    /// Each node of the network is listed by one piece, unless it is a member that never fails.
    pub nodes: Vec<NodeId>,
    /// The further hubs that it holds.
    pub inner_hubs: Vec<HubId>,
}

/// All pieces of a network.
pub struct Pieces {
    pub hanging: Vec<Piece>,
    pub spine: Vec<Piece>,
}

impl Pieces {
    pub fn new<C: Chance>(network: &Network<C>, hubs: &Hubs) -> Self {
        let (mut hanging, mut spine): (Vec<_>, Vec<_>) =
            fragments(network, hubs).into_iter().partition(|it| it.inner_hubs.is_empty());
        if !spine.is_empty() {
            let shared = Shared::of(&spine, network);
            let is_tied = |it: &mut Piece| it.hub != HubId::ROOT && shared.is_used_by(it, network);
            spine.extend(hanging.extract_if(.., is_tied));
        }
        Self { hanging, spine: joined_at_hubs(spine, hubs.seeds.len()) }
    }
}

/// A fragment's `hub` is the first that it touches, and its `inner_hubs` are the others. One that
/// touches none is never supplied, and is put on the root.
fn fragments<C: Chance>(network: &Network<C>, hubs: &Hubs) -> Vec<Piece> {
    let hubs_at = |link: &Link<C>| link.ends.map(|end| hubs.of_node[end]);
    let at_members = network.links.iter().map(|link| hubs_at(link).map(|hub| hub.is_some()));
    let zones = Zones::new(network, &at_members.collect());
    let (mut fragments, mut position) = (Vec::<Piece>::new(), vec![None; zones.count()]);
    let mut index_of = |zone: usize, fragments: &mut Vec<Piece>| {
        *position[zone].get_or_insert_with(|| {
            fragments.push(Piece::default());
            fragments.len() - 1
        })
    };
    for (id, link) in network.links.iter_enumerated() {
        // The hub joins its members anyway.
        if !matches!(hubs_at(link), [Some(first), Some(second)] if first == second) {
            let index = index_of(zones.of_link(id), &mut fragments);
            fragments[index].links.push(id);
            fragments[index].inner_hubs.extend(hubs_at(link).into_iter().flatten());
        }
    }
    for (id, node) in network.nodes.iter_enumerated() {
        if hubs.of_node[id].is_none() || !node.is_perfect() {
            let index = index_of(zones.of_node(id), &mut fragments);
            fragments[index].nodes.push(id);
            fragments[index].inner_hubs.extend(hubs.of_node[id]);
        }
    }
    for fragment in &mut fragments {
        fragment.inner_hubs.sort_unstable_by(|a, b| b.cmp(a));
        fragment.inner_hubs.dedup();
        fragment.hub = fragment.inner_hubs.pop().unwrap_or(HubId::ROOT);
        fragment.inner_hubs.shrink_to_fit();
    }
    fragments
}

/// Joins the fragments of the spine that have a hub other than the root in common.
fn joined_at_hubs(fragments: Vec<Piece>, hub_count: usize) -> Vec<Piece> {
    fn further_hubs(piece: &Piece) -> impl Iterator<Item = HubId> + Clone {
        piece.inner_hubs.iter().copied().chain([piece.hub]).filter(|&hub| hub != HubId::ROOT)
    }
    let first_hub = |piece: &Piece| further_hubs(piece).next().expect("it is in the spine").0;
    let ties = fragments.iter().flat_map(|it| further_hubs(it).map(|hub| [first_hub(it), hub.0]));
    let groups = util::Pieces::new(hub_count, ties);
    let mut joined = vec![Piece::default(); groups.count];
    for (hub, &group) in groups.of_vertex.iter().enumerate().skip(1) {
        joined[group].inner_hubs.push(HubId(hub));
    }
    for fragment in fragments {
        let whole = &mut joined[groups.of_vertex[first_hub(&fragment)]];
        whole.links.extend(fragment.links);
        whole.nodes.extend(fragment.nodes);
    }
    joined.retain(|piece| !piece.inner_hubs.is_empty());
    joined
}

/// The nodes and conditions that depend on something that the spine depends on.
struct Shared {
    nodes: IdVec<NodeId, bool>,
    conditions: IdVec<ConditionId, bool>,
}

impl Shared {
    fn of<C: Chance>(spine: &[Piece], network: &Network<C>) -> Self {
        let mut nodes: IdVec<NodeId, bool> = filled(network.nodes.len(), false);
        let mut conditions: IdVec<ConditionId, bool> = filled(network.conditions.len(), false);
        for piece in spine {
            piece.touched(network).for_each(|it| nodes[it] = !network.nodes[it].is_perfect());
            piece.needs(network).for_each(|needed| conditions[needed] = true);
        }
        // The marks go down to the events, and from there up to all gates that read those.
        for (id, gate) in network.conditions.iter_enumerated().rev() {
            if conditions[id] {
                gate.inputs().iter().for_each(|&input| conditions[input] = true);
            }
        }
        for (id, gate) in network.conditions.iter_enumerated() {
            conditions[id] |= gate.inputs().iter().any(|&input| conditions[input]);
        }
        Self { nodes, conditions }
    }

    fn is_used_by<C: Chance>(&self, piece: &Piece, network: &Network<C>) -> bool {
        piece.touched(network).any(|node| self.nodes[node])
            || piece.needs(network).any(|needed| self.conditions[needed])
    }
}

impl Piece {
    /// Its nodes and the ends of its links, some of them several times.
    fn touched<C>(&self, network: &Network<C>) -> impl Iterator<Item = NodeId> {
        let ends = self.links.iter().flat_map(|&link| network.links[link].ends);
        self.nodes.iter().copied().chain(ends)
    }

    fn needs<C>(&self, network: &Network<C>) -> impl Iterator<Item = ConditionId> {
        let of_links = self.links.iter().filter_map(|&link| network.links[link].needs);
        of_links.chain(self.touched(network).filter_map(|node| network.nodes[node].needs))
    }

    /// The piece as a problem whose source is its hub, and which has no terminal yet. The first
    /// nodes are its own `nodes`, then come its `inner_hubs`, and then its `hub`. The members that
    /// never fail have become one with their hubs, and the others have a sure link to theirs.
    pub fn cut_out<C: Chance>(
        &self,
        whole: &Network<C>,
        hub_of: impl Fn(NodeId) -> Option<HubId>,
    ) -> Problem<C> {
        let (conditions, new_conditions) = conditions_for(self.needs(whole), whole);
        let new_needs = |needs: Option<ConditionId>| needs.map(|needed| new_conditions[&needed]);
        let all_hubs = self.inner_hubs.iter().copied().chain([self.hub]);
        let hub_nodes: FxHashMap<HubId, NodeId> =
            all_hubs.zip((self.nodes.len()..).map(NodeId)).collect();
        let mut new_nodes: FxHashMap<NodeId, NodeId> =
            self.nodes.iter().copied().zip((0..).map(NodeId)).collect();
        let mut old_nodes = Vec::from_iter(self.nodes.iter().copied().map(Some));
        old_nodes.resize(self.nodes.len() + hub_nodes.len(), None);
        let mut new_end = |end: NodeId| match hub_of(end) {
            Some(hub) if whole.nodes[end].is_perfect() => hub_nodes[&hub],
            _ => *new_nodes.entry(end).or_insert_with(|| {
                old_nodes.push(Some(end));
                NodeId(old_nodes.len() - 1)
            }),
        };
        let links = self.links.iter().map(|&link| whole.links[link]);
        let mut links: IdVec<LinkId, Link<C>> = links
            .map(|it| Link { ends: it.ends.map(&mut new_end), needs: new_needs(it.needs), ..it })
            .collect();
        let mut nodes = IdVec::with_capacity(old_nodes.len());
        for (position, old) in old_nodes.into_iter().enumerate() {
            let node = old.map_or(Node::perfect(Origin(position)), |old| whole.nodes[old]);
            nodes.push(Node { origin: Origin(position), needs: new_needs(node.needs), ..node });
            let hub = old.and_then(&hub_of);
            links.extend(hub.map(|hub| Link::new([hub_nodes[&hub], NodeId(position)], C::ALWAYS)));
        }
        let sources = vec![hub_nodes[&self.hub]];
        let question = Question { sources, ..Question::connecting(nodes.len(), []) };
        Problem { network: Network { nodes, links, conditions }, question }
    }
}

/// The `needed` conditions of `whole` and all that they read, and the new id of each.
fn conditions_for<C: Chance>(
    needed: impl Iterator<Item = ConditionId>,
    whole: &Network<C>,
) -> (IdVec<ConditionId, Condition<C>>, FxHashMap<ConditionId, ConditionId>) {
    let mut new_ids = FxHashMap::default();
    let mut pending = if whole.conditions.is_empty() { Vec::new() } else { needed.collect() };
    while let Some(old) = pending.pop() {
        if new_ids.insert(old, old).is_none() {
            pending.extend(whole.conditions[old].inputs());
        }
    }
    let mut old_ids = Vec::from_iter(new_ids.keys().copied());
    old_ids.sort_unstable();
    let mut conditions = IdVec::<ConditionId, _>::with_capacity(old_ids.len());
    for old in old_ids {
        let origin = Origin(conditions.len());
        let mut condition = Condition { origin, ..whole.conditions[old].clone() };
        condition.inputs_mut().iter_mut().for_each(|input| *input = new_ids[input]);
        new_ids.insert(old, conditions.push_and_get_key(condition));
    }
    (conditions, new_ids)
}
