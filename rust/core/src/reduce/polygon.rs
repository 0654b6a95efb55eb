//! The seven polygon-to-chain reductions (Wood, 1985).
//!
//! A *chain* is a path whose inner nodes are terminals with two links, and two chains between the
//! same two *poles* make a polygon. The rest of the network sees only which of these outcomes the
//! polygon has:
//!
//! - it joins the poles, and every inner terminal hangs on them;
//! - the poles are apart, and the inner terminals hang on the first, on the second, or on both;
//! - an inner terminal hangs on neither pole, so the network fails.
//!
//! A single chain of three links has the same outcomes. It joins the poles if no link fails, and
//! loses a terminal if several do. If just the first, the middle or the last link fails, its
//! terminals hang on the second pole, on both, or on the first.
//!
//! # The formula
//!
//! Let the polygon join the poles with the chance J, and let gᵢ be its chance of the outcome that
//! the failure of link i alone gives in the chain. Give that link pᵢ = J / (J + gᵢ), so that
//! qᵢ / pᵢ = gᵢ / J. The chain then joins the poles with the chance P = Π pᵢ, and link i alone
//! fails with the chance P gᵢ / J. So every outcome in which the network can work is J / P times as
//! likely in the polygon as in the chain, and J / P goes into the factor. The seven types differ
//! only in which outcomes can occur and be told apart, so this one formula serves them all.
//!
//! For example, let the terminal x lie between the poles u and v, which also have a direct link,
//! and let all three links have p = 1/2. Then J = 1/2, and x hangs on u alone or on v alone with
//! the chance 1/8 each. So the chain u, x, v gets two links with p = 4/5, and the factor is 25/32.

use super::draft::{Draft, Spoke};
use super::log::Rule;
use crate::algebra::{Numbers, Probability};
use crate::problem::NodeId;

/// A longer chain has three terminals in a row, which the degree-2 rule shortens.
const MOST_LINKS: usize = 3;

/// A chain from the pole `start`. The first `len` of its `spokes` are its links in order, and each
/// names the node that it leads to.
struct Chain {
    start: NodeId,
    spokes: [Spoke; MOST_LINKS],
    len: usize,
}

impl Chain {
    fn of_one_link(start: NodeId, link: Spoke) -> Self {
        Self { start, spokes: [link; MOST_LINKS], len: 1 }
    }

    /// The whole chain that has `node` inside it, unless there is none or it is too long.
    fn through(draft: &mut Draft<Numbers>, node: NodeId) -> Option<Self> {
        // Walk back to a pole, which is at most two links away in a chain that is short enough.
        let [mut back, _] = inner_spokes(draft, node)?;
        let mut first = node;
        if let Some(further) = onward(draft, node, back.node) {
            (first, back) = (back.node, further);
        }
        if inner_spokes(draft, back.node).is_some() {
            return None;
        }
        let start = back.node;
        // The link is two-way, so only the node that it leads to changes when it is turned round.
        let mut first_link = back;
        first_link.node = first;
        let mut chain = Self::of_one_link(start, first_link);
        let mut previous = start;
        while let Some(next) = onward(draft, previous, chain.end()) {
            previous = chain.end();
            *chain.spokes.get_mut(chain.len)? = next;
            chain.len += 1;
        }
        Some(chain)
    }

    fn links(&self) -> &[Spoke] {
        &self.spokes[..self.len]
    }

    fn end(&self) -> NodeId {
        self.spokes[self.len - 1].node
    }

    fn inner(&self) -> impl Iterator<Item = NodeId> {
        self.spokes[..self.len - 1].iter().map(|spoke| spoke.node)
    }

    /// Whether, with so many of its poles being terminals, it has three terminals in a row.
    fn suits_degree_two_rule(&self, terminal_poles: usize) -> bool {
        self.len + terminal_poles > MOST_LINKS
    }

    /// Adds the links one by one. The first to fail separates the poles, and a second loses a
    /// terminal.
    fn outcomes(&self) -> Outcomes {
        let mut outcomes = Outcomes { joined: 1.0, ..Outcomes::default() };
        for (position, spoke) in self.links().iter().enumerate() {
            let Probability { p, q } = spoke.outward;
            outcomes.lost += q * outcomes.apart.iter().sum::<f64>();
            outcomes.apart = outcomes.apart.map(|mass| mass * p);
            let hung_on = usize::from(position > 0) | usize::from(position + 1 < self.len) << 1;
            outcomes.apart[hung_on] += outcomes.joined * q;
            outcomes.joined *= p;
        }
        outcomes
    }
}

/// The two links of a node that can be inside a chain.
fn inner_spokes(draft: &mut Draft<Numbers>, node: NodeId) -> Option<[Spoke; 2]> {
    if !draft.is_ordinary_terminal(node) {
        return None;
    }
    draft.spokes(node).filter(|spokes| spokes.iter().all(|spoke| spoke.two_way().is_some()))
}

/// The link by which a chain that comes `from` one node goes on `through` another, if it does.
fn onward(draft: &mut Draft<Numbers>, from: NodeId, through: NodeId) -> Option<Spoke> {
    inner_spokes(draft, through)?.into_iter().find(|spoke| spoke.node != from)
}

/// The chance of each outcome of a chain or a polygon.
#[derive(Default)]
struct Outcomes {
    /// The poles are joined, and every inner terminal hangs on them.
    joined: f64,
    /// The poles are apart. Bit 0 of the index says that terminals hang on the first pole, and bit
    /// 1 that some hang on the second.
    apart: [f64; 4],
    /// A terminal hangs on neither pole.
    lost: f64,
}

impl Outcomes {
    /// The outcomes of two chains between the same poles.
    fn in_parallel(&self, other: &Self) -> Self {
        let (apart, other_apart) =
            (self.apart.iter().sum::<f64>(), other.apart.iter().sum::<f64>());
        let mut both = Self {
            joined: self.joined * (other.joined + other_apart) + apart * other.joined,
            apart: [0.0; 4],
            lost: self.lost + (self.joined + apart) * other.lost,
        };
        for (hung_on, mass) in self.apart.iter().enumerate() {
            for (other_hung_on, other_mass) in other.apart.iter().enumerate() {
                both.apart[hung_on | other_hung_on] += mass * other_mass;
            }
        }
        both
    }
}

/// Returns whether the rule applied to a polygon that has `node` inside one of its chains.
pub fn apply(draft: &mut Draft<Numbers>, node: NodeId) -> bool {
    let Some(chain) = Chain::through(draft, node) else { return false };
    let poles @ [u, v] = [chain.start, chain.end()];
    let is_terminal = poles.map(|pole| draft.is_terminal(pole));
    let terminal_poles = usize::from(is_terminal[0]) + usize::from(is_terminal[1]);
    // A chain that returns to its start is left to the split into blocks. And the outcomes do not
    // allow for a pole that fails.
    if u == v
        || chain.suits_degree_two_rule(terminal_poles)
        || !poles.iter().all(|&pole| draft.node(pole).is_perfect())
    {
        return false;
    }
    let Some(second) = second_chain(draft, &chain, node, terminal_poles) else { return false };
    let mut second_outcomes = second.outcomes();
    if second.start != u {
        second_outcomes.apart.swap(1, 2);
    }
    let outcomes = chain.outcomes().in_parallel(&second_outcomes);
    // The formula divides by this chance, so it must not have lost digits to underflow.
    if !outcomes.joined.is_normal() {
        return false;
    }
    let kind = polygon_type([chain.len, second.len], terminal_poles > 0);
    draft.note(Rule::Polygon(kind), poles);
    chain.links().iter().chain(second.links()).for_each(|&spoke| draft.remove_bond(spoke));
    let inner: Vec<NodeId> = chain.inner().chain(second.inner()).collect();
    if inner.len() == draft.terminal_count() {
        inner.iter().for_each(|&terminal| draft.remove_node(terminal, &[], u));
        replace_by_link(draft, poles, outcomes, (kind == 5).then_some(&chain));
        return true;
    }
    // These are the gᵢ of the formula. A pole that is a terminal must be reached whether or not
    // others hang on it, so two outcomes become one. In type 1 the only inner terminal cannot hang
    // on both poles. Either way, two links are enough.
    let [_, on_first, on_second, on_both] = outcomes.apart;
    let gaps: &[f64] = match is_terminal {
        [true, _] => &[on_second + on_both, on_first],
        [_, true] => &[on_second, on_first + on_both],
        _ if kind == 1 => &[on_second, on_first],
        _ => &[on_second, on_both, on_first],
    };
    let (kept, spare) = inner.split_at(gaps.len() - 1);
    spare.iter().for_each(|&terminal| draft.remove_node(terminal, &[], kept[0]));
    replace_by_chain(draft, &[&[u], kept, &[v]].concat(), gaps, &outcomes);
    true
}

/// Another chain between the poles of `chain`: a direct link, or else the one recorded last.
/// `chain` is recorded in its turn, by its inner `node`.
fn second_chain(
    draft: &mut Draft<Numbers>,
    chain: &Chain,
    node: NodeId,
    terminal_poles: usize,
) -> Option<Chain> {
    let poles @ [u, v] = [chain.start, chain.end()];
    let recorded = draft.record_chain(poles, node);
    if let Some(direct) = draft.spoke_between(u, v).filter(|spoke| spoke.two_way().is_some()) {
        return Some(Chain::of_one_link(u, direct));
    }
    // The record may be of this very chain, or of one that has been rewritten since.
    let recorded = recorded.filter(|&recorded| chain.inner().all(|inner| inner != recorded))?;
    let other = Chain::through(draft, recorded)?;
    let ends = [other.start, other.end()];
    let has_same_poles = ends == [u, v] || ends == [v, u];
    (has_same_poles && !other.suits_degree_two_rule(terminal_poles)).then_some(other)
}

/// The number by which [`Rule::Polygon`] reports a polygon whose chains have so many links.
fn polygon_type([first, second]: [usize; 2], has_terminal_pole: bool) -> u8 {
    match (first.max(second), first.min(second), has_terminal_pole) {
        (2, 1, false) => 1,
        (2, 1, true) => 2,
        (2, _, true) => 3,
        (2, _, false) => 4,
        (_, 1, _) => 5,
        (_, 2, _) => 6,
        _ => 7,
    }
}

/// Lays a chain along `nodes`. Each link stands for the outcome whose chance is its entry in
/// `gaps`.
fn replace_by_chain(
    draft: &mut Draft<Numbers>,
    nodes: &[NodeId],
    gaps: &[f64],
    outcomes: &Outcomes,
) {
    let Outcomes { joined, lost, .. } = *outcomes;
    // The factor is J Π (1 + gᵢ / J). Multiplied out, that is J, the terms with one gᵢ, and the
    // terms with several. As J + Σ gᵢ + `lost` = 1, its complement is `lost` less those last terms.
    let (mut one_gap, mut several_gaps) = (0.0, 0.0);
    for (ends, gap) in nodes.windows(2).zip(gaps) {
        several_gaps += (one_gap + several_gaps) * (gap / joined);
        one_gap += gap;
        let link = Probability::from_sums(joined / (joined + gap), gap / (joined + gap));
        draft.join([ends[0], ends[1]], [link; 2]);
    }
    // This errs by a rounding of `lost`, which is harmless since the unreliability is at least
    // that.
    let lost = (lost - several_gaps).max(0.0);
    draft.require(Probability::from_sums(joined + one_gap + several_gaps, lost));
}

/// Serves a polygon that holds every terminal. The rest of the network then matters only when the
/// terminals hang on both poles, and it must connect those. So the poles become the terminals, and
/// one link between them works when the polygon needs no such help.
///
/// `chain_with_all` is the chain that holds all the terminals, if one does.
fn replace_by_link(
    draft: &mut Draft<Numbers>,
    poles: [NodeId; 2],
    outcomes: Outcomes,
    chain_with_all: Option<&Chain>,
) {
    let Outcomes { joined, apart: [_, on_first, on_second, on_both], mut lost } = outcomes;
    let mut connected = joined + on_first + on_second;
    if let Some(chain) = chain_with_all {
        // Its two terminals are connected by the middle link even if they hang on neither pole.
        let [left, middle, right] = chain.spokes.map(|spoke| spoke.outward);
        connected += left.q * middle.p * right.q;
        lost = middle.q * left.and(right).q;
    }
    let possible = connected + on_both;
    draft.require(Probability::from_sums(possible, lost));
    draft.join(poles, [Probability::from_sums(connected / possible, on_both / possible); 2]);
    poles.iter().for_each(|&pole| draft.require_reaching(pole));
}
