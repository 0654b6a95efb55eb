//! The chance that all terminals are supplied, in a network whose wide blocks are split at hubs.
//!
//! With the hubs, the reductions take a block apart into many small ones. The real reliability is
//! theirs times a *ratio* for each merge: the chance that the network worked before that merge,
//! given that it works after it.
//!
//! That working is an event which the components' being up can only help. So by Harris's inequality
//! it makes a case no likelier than its [weight](crate::hubs::Case::weight), and the same goes for
//! the undecided states. On the other side, a case in which all that is down is bypassed does not
//! hinder the merged network at all. So it keeps at least its chance times that of the bypass.

use serde::{Deserialize, Serialize};

use super::jobs::{Job, run_all};
use super::{
    MOST_ATTEMPTS, MOST_SPLITS, aimed_rtol, double_fault, grow_hubs, lost_alone, retry_factor,
};
use crate::algebra::{Algebra, Bounds, Chance, Numbers, Probability};
use crate::budget::{Budget, Limit};
use crate::engines::{Choice, Stats, effort_to_split};
use crate::hubs::{
    Allowance, Effort, Element, HubId, Hubs, Piece, Pieces, Purpose, chances_of_elements,
};
use crate::problem::{NodeId, Problem};
use crate::reduce::{Reduced, Reducible, reduce};
use crate::tighten::{BlockValue, ExactAttempt, Target, Tightener};
use crate::util::IdVec;

/// The shares of the tolerance that go to the merges, and to the sweeps of the pieces.
const MERGES_SHARE: f64 = 0.8;
const PIECES_SHARE: f64 = 0.25;
/// A piece whose sweep costs up to this much is solved exactly. There are thousands of pieces, so
/// that is far less than a whole network would get.
const CHEAP_PIECE: f64 = 1e5;
/// It is thinned after all if its levels, at their largest, would hold this many states in all.
const MOST_CHEAP_STATES: usize = 1_000_000;
/// The first pass over a piece may drop this share of its gap, which allows for its own failing.
const FIRST_DROP_SHARE: f64 = 0.5;
/// The share of the work that is left which a round over the pieces is taken to be.
const PIECES_PROGRESS: f64 = 0.8;

/// How far a piece is to be swept.
#[derive(Clone, Copy, Serialize, Deserialize)]
pub struct Aim {
    /// The most that may be undecided, as a share of the upper bound on its reliability.
    pub gap: f64,
    /// No further pass is begun once those so far have had this many states, whatever is missing.
    pub most_states: u64,
}

impl Aim {
    /// What the analysis of a piece spends on being exact.
    pub fn exact_attempt<C>(piece: &Problem<C>) -> ExactAttempt {
        ExactAttempt {
            most_cost: CHEAP_PIECE,
            capacity: MOST_CHEAP_STATES / piece.network.links.len(),
        }
    }

    /// A piece nearly always works, so its first pass may drop most of its gap.
    pub fn first_drop_budget(self) -> f64 {
        FIRST_DROP_SHARE * self.gap
    }

    /// Runs the passes of `analysis`, and returns it unless a limit came in the first.
    pub fn pursue<A: BlockValue>(
        self,
        analysis: A,
        stats: &mut Stats,
        budget: &mut Budget,
    ) -> (Option<A>, Result<(), Limit>) {
        let mut piece = match Tightener::start(analysis, self.gap, stats, budget) {
            Ok(piece) => piece,
            Err(limit) => return (None, Err(limit)),
        };
        let mut ending = Ok(());
        while ending.is_ok()
            && stats.states < self.most_states
            && gap_of(piece.analysis.bounds()) > self.gap
        {
            let drop_budget = self.gap * piece.analysis.bounds().may_work();
            ending =
                piece.tighten(Target { drop_budget, max_drop_budget: drop_budget }, stats, budget);
        }
        (Some(piece.analysis), ending)
    }
}

fn gap_of(bounds: Bounds) -> f64 {
    if bounds.is_exact() { 0.0 } else { bounds.undecided / bounds.may_work() }
}

/// What has been found of a piece.
#[derive(Serialize, Deserialize)]
pub struct PieceValue<More> {
    pub bounds: Bounds,
    pub stats: Stats,
    pub more: More,
}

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

/// An analysis of all terminals that can work on pieces.
pub trait Splittable: Sync {
    type Algebra: Reducible<Value = Self::Chance>;
    type Chance: Chance + Sync;
    type More: Send + Sync;
    type Job: Job<Found = PieceValue<Self::More>>;

    fn algebra(&mut self) -> &mut Self::Algebra;

    /// Brings [`Self::value`] up to date with what the algebra has done.
    fn refresh(&mut self) {}

    fn value(&self, chance: Self::Chance) -> Probability;

    fn job(&self, piece: &Problem<Self::Chance>, aim: Aim) -> Self::Job;

    /// Keeps what an `attempt` shows, and returns the share of its errors that `rtol` allows.
    fn keep(&mut self, attempt: &Attempt<Self::Chance, Self::More>, rtol: f64) -> f64;
}

/// Solves a `reduced` problem in pieces if a block is wide, and says whether that meets `rtol`.
pub fn solve<S: Splittable>(
    analysis: &mut S,
    reduced: &Reduced<S::Chance>,
    rtol: f64,
    budget: &mut Budget,
) -> Result<bool, Limit> {
    let efforts = reduced.blocks.iter().map(|block| effort_to_split(block, budget));
    let efforts: Vec<Option<Effort>> = efforts.collect::<Result<_, _>>()?;
    if efforts.iter().all(Option::is_none) {
        return Ok(false);
    }
    let aimed = aimed_rtol(rtol);
    let mut gap = aimed * guess_odds(analysis, reduced).min(1.0);
    for _ in 0..MOST_ATTEMPTS {
        let attempt = |budget: &mut Budget| {
            let Some(mut attempt) = Attempt::new(analysis, reduced, &efforts, gap, budget)? else {
                return Ok(None);
            };
            attempt.solve_pieces(analysis, PIECES_SHARE * gap, aimed, budget).map(Some)
        };
        match budget.scope(attempt)? {
            None => break,
            Some(share) if share >= 1.0 => return Ok(rtol > 0.0),
            Some(share) => gap *= retry_factor(share),
        }
    }
    Ok(false)
}

/// A guess at the unreliability over the reliability.
fn guess_odds<S: Splittable>(analysis: &S, Reduced { factor, blocks }: &Reduced<S::Chance>) -> f64 {
    let value = |chance| analysis.value(chance);
    let (mut works, mut least) = (value(*factor), 0_f64);
    for block in blocks {
        let alone = lost_alone(&block.network, &block.question.sources, value);
        works = block.question.terminals().fold(works, |all, node| all.and(alone[node]));
        least = least.max(double_fault(&block.network, value));
    }
    least.max(works.q / works.p)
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
            // What each depth leaves is for those after it.
            overall /= 2.0;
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
        let hubs = grow_hubs(block, value, Purpose::AllTerminals, allowance, effort, budget)?;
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

    /// Gives each piece a first pass, and then more if `rtol` is missed, until their gaps add up to
    /// `gap`. Returns the share of the errors that `rtol` allows.
    pub fn solve_pieces<S: Splittable<Chance = C, More = More>>(
        &mut self,
        analysis: &mut S,
        gap: f64,
        rtol: f64,
        budget: &mut Budget,
    ) -> Result<f64, Limit> {
        let mut allowed_share = 0.0;
        for most_states in [0, u64::MAX] {
            let is_open =
                |&it: &usize| self.found[it].as_ref().is_none_or(|it| !it.bounds.is_exact());
            let open = Vec::from_iter((0..self.pieces.len()).filter(is_open));
            let sizes = Vec::from_iter(open.iter().map(|&it| self.pieces[it].network.links.len()));
            let gap_per_link = gap / sizes.iter().sum::<usize>() as f64;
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
            allowed_share = analysis.keep(self, rtol);
            ending?;
            if allowed_share >= 1.0 {
                break;
            }
        }
        Ok(allowed_share)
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

/// The share of what `bounds` leave undecided that `rtol` allows.
pub fn allowed_share(bounds: Bounds, rtol: f64) -> f64 {
    if bounds.is_exact() { f64::INFINITY } else { bounds.tolerance(rtol) / bounds.undecided }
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
