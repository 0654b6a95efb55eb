//! One split of the wide blocks of a problem, and the bounds that follow from it.
//!
//! With the hubs, the reductions take a block apart into many small ones. The real reliability is
//! theirs times a *ratio* for each merge: the chance that the network worked before that merge,
//! given that it works after it.
//!
//! That working is an event which the components' being up can only help. So by Harris's inequality
//! it makes a case no likelier than its [weight](crate::hubs::Case::weight), and the same goes for
//! the undecided states. On the other side, a case in which all that is down is bypassed does not
//! hinder the merged network at all. So it keeps at least its chance times that of the bypass.

use super::{Aim, PieceValue, Splittable};
use crate::algebra::{Algebra, Bounds, Chance, Numbers, Probability};
use crate::analysis::split::jobs::run_all;
use crate::analysis::split::{MOST_SPLITS, grow_hubs};
use crate::budget::{Budget, Limit};
use crate::engines::{Choice, Stats, effort_to_split};
use crate::hubs::{
    Allowance, Effort, Element, HubId, Hubs, Piece, Pieces, Purpose, chances_of_elements,
};
use crate::problem::{NodeId, Problem};
use crate::reduce::{Reduced, reduce};
use crate::util::IdVec;

/// The share of the gap that goes to the merges of the first split. Each further one has half of
/// that of the one before, and the sweeps of the pieces have the rest.
const MERGES_SHARE: f64 = 0.4;
const PIECES_SHARE: f64 = 0.25;
/// The share of the work that is left which a round over the pieces is taken to be.
const PIECES_PROGRESS: f64 = 0.8;

/// The hubs of one block.
pub struct Merges<C> {
    pub hubs: Hubs,
    /// The chance of each element of the block.
    pub chances: IdVec<Element, C>,
}

/// One split, and what is known of its pieces.
pub struct Attempt<C, More> {
    pub factor: C,
    pub pieces: Vec<Problem<C>>,
    pub found: Vec<Option<PieceValue<More>>>,
    pub merges: Vec<Merges<C>>,
    /// The product of the ratios of all merges.
    pub ratio: Bounds,
}

impl<C: Chance + Sync, More: Send + Sync> Attempt<C, More> {
    /// Splits the blocks that have an effort, within their shares of `gap`. It is `None` if no hub
    /// has grown.
    pub fn new<S: Splittable<Chance = C, More = More>>(
        analysis: &mut S,
        Reduced { factor, blocks }: &Reduced<C>,
        efforts: &[Option<Effort>],
        gap: f64,
        budget: &mut Budget,
    ) -> Result<Option<Self>, Limit> {
        let (pieces, found, merges) = (Vec::new(), Vec::new(), Vec::new());
        let mut this =
            Self { factor: *factor, pieces, found, merges, ratio: Probability::ALWAYS.into() };
        let mut open = Vec::from_iter(blocks.iter().cloned().zip(efforts.iter().copied()));
        let mut overall = MERGES_SHARE * gap;
        for depth in 1..=MOST_SPLITS {
            let links = |block: &Problem<C>| block.network.links.len() as f64;
            let to_split = open.iter().filter(|(_, effort)| effort.is_some());
            let per_link = overall / to_split.map(|(block, _)| links(block)).sum::<f64>();
            for (block, effort) in std::mem::take(&mut open) {
                let allowance = Allowance { overall: per_link * links(&block), nearby: 0.0 };
                let split = |effort| this.split(analysis, &block, allowance, effort, budget);
                let Some(smaller) = effort.map(split).transpose()?.flatten() else {
                    this.pieces.push(block);
                    continue;
                };
                for piece in smaller {
                    let effort = effort_to_split(&piece, budget)?.filter(|_| depth < MOST_SPLITS);
                    open.push((piece, effort));
                }
            }
            overall /= 2.0;
        }
        this.pieces.extend(open.into_iter().map(|(piece, _)| piece));
        this.found.resize_with(this.pieces.len(), || None);
        Ok((!this.merges.is_empty()).then_some(this))
    }

    /// Returns the blocks that are left of `block`, if hubs grow in it.
    fn split<S: Splittable<Chance = C, More = More>>(
        &mut self,
        analysis: &mut S,
        block: &Problem<C>,
        allowance: Allowance,
        effort: Effort,
        budget: &mut Budget,
    ) -> Result<Option<Vec<Problem<C>>>, Limit> {
        let value = |chance| analysis.value(chance);
        let problem = (&block.network, &block.question);
        let hubs = grow_hubs(problem, value, Purpose::AllTerminals, allowance, effort, budget)?;
        let Some(hubs) = hubs else { return Ok(None) };
        let chances = chances_of_elements(&block.network);
        self.ratio = self.ratio.and(ratio_of(&hubs, |element| value(chances[element])));
        let Reduced { factor, blocks } =
            reduce(with_hubs(block, &hubs), analysis.algebra(), budget)?;
        self.factor = analysis.algebra().and(self.factor, factor);
        analysis.refresh();
        self.merges.push(Merges { hubs, chances });
        Ok(Some(blocks))
    }

    /// Sweeps the pieces that are not yet exact, until their gaps add up to their share of `gap`
    /// or each has had `most_states`. Returns the share of the errors that `rtol` then allows.
    pub fn solve_pieces<S: Splittable<Chance = C, More = More>>(
        &mut self,
        analysis: &mut S,
        Aim { gap, most_states }: Aim,
        rtol: f64,
        budget: &mut Budget,
    ) -> Result<f64, Limit> {
        let is_open = |&it: &usize| self.found[it].as_ref().is_none_or(|it| !it.bounds.is_exact());
        let open = Vec::from_iter((0..self.pieces.len()).filter(is_open));
        let sizes = Vec::from_iter(open.iter().map(|&it| self.pieces[it].network.links.len()));
        let gap_per_link = PIECES_SHARE * gap / sizes.iter().sum::<usize>() as f64;
        let make = |index: usize| {
            let aim = Aim { gap: gap_per_link * sizes[index] as f64, most_states };
            analysis.job(&self.pieces[open[index]], aim)
        };
        let (found, ending) = run_all(&sizes, make, PIECES_PROGRESS, budget);
        for (position, new) in open.into_iter().zip(found) {
            let (old, Some(new)) = (&mut self.found[position], new) else { continue };
            if old.as_ref().is_none_or(|old| new.bounds.undecided < old.bounds.undecided) {
                *old = Some(new);
            }
        }
        let allowed_share = analysis.keep(self, rtol);
        ending.map(|()| allowed_share)
    }

    /// What is known of the real network, given the value of the factor.
    pub fn bounds(&self, factor: Probability) -> Bounds {
        let pieces =
            self.found.iter().map(|it| it.as_ref().map_or(Bounds::UNKNOWN, |it| it.bounds));
        pieces.fold(self.ratio.and(factor.into()), Bounds::and)
    }

    pub fn stats(&self) -> Stats {
        let mut stats = Stats::default();
        stats.note_choice(Choice::SPLIT);
        stats.blocks = self.pieces.len();
        stats.links = self.pieces.iter().map(|piece| piece.network.links.len()).sum();
        self.found.iter().flatten().for_each(|found| stats.add_counts_of(&found.stats));
        stats
    }
}

/// Bounds on the product of the ratios of all merges, given the `value` of each element of the
/// block.
fn ratio_of(hubs: &Hubs, value: impl Fn(Element) -> Probability) -> Bounds {
    let (symbols, values) = (&hubs.skeleton.symbols, hubs.skeleton.values(&mut Numbers, value));
    let (mut ratio, mut cases) = (Bounds::from(Probability::ALWAYS), hubs.cases.iter().peekable());
    while let Some(merged) = cases.peek().map(|case| case.node) {
        let (mut least, mut most) = (0.0, 0.0);
        while let Some(case) = cases.next_if(|case| case.node == merged) {
            least += case.chance(|it| values[symbols[it]]) * (1.0 - case.no_bypass);
            most += case.weight;
        }
        let undecided = f64::max(f64::min(most, 1.0) - least, 0.0);
        ratio = ratio.and(Bounds { works: 1.0 - (least + undecided), fails: least, undecided });
    }
    // Taking the undecided mass from each factor takes no more than its sum from the product.
    let undecided = hubs.undecided.min(ratio.works);
    Bounds { works: ratio.works - undecided, undecided: ratio.undecided + undecided, ..ratio }
}

/// The `block` with its hubs, less the pieces that can serve no terminal.
fn with_hubs<C: Chance>(block: &Problem<C>, hubs: &Hubs) -> Problem<C> {
    let Pieces { hanging, spine } = Pieces::new(&block.network, hubs);
    let is_terminal = |node: NodeId| block.question.is_terminal(node);
    let useful = hanging.into_iter().filter(|piece| piece.nodes.iter().copied().any(is_terminal));
    let mut whole = Piece { inner_hubs: hubs.seeds.keys().skip(1).collect(), ..Piece::default() };
    for piece in useful.chain(spine) {
        whole.links.extend(piece.links);
        whole.nodes.extend(piece.nodes);
    }
    let mut problem = whole.cut_out(&block.network, |node| hubs.of_node[node]);
    let counts = &mut problem.question.terminal_counts;
    for (count, &node) in counts.iter_mut().zip(&whole.nodes) {
        *count = usize::from(is_terminal(node));
    }
    // The inner hubs follow the nodes in the order of their ids, and the root comes after them.
    let position = |hub: HubId| hub.0.checked_sub(1).unwrap_or(whole.inner_hubs.len());
    let members = block.question.terminals().filter(|&it| block.network.nodes[it].is_perfect());
    for hub in members.filter_map(|member| hubs.of_node[member]) {
        counts[NodeId(whole.nodes.len() + position(hub))] = 1;
    }
    problem
}
