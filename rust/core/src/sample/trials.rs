//! Sampling with one bit for each trial: crude, by paths, antithetic, and with control variates.

use fearless_simd::{SimdBase, u64x8};

use super::batch::{BATCH_TRIALS, BATCH_WORDS, DrawScratch, Draws, TrialBits, Up};
use super::chunk::Chunk;
use super::controls::{Controls, Selection};
use super::random::Stream;
use crate::algebra::{Chance, Probability};
use crate::budget::{Budget, Limit};
use crate::problem::{Link, Network, NodeId, Problem, StructureFunction};
use crate::sets::Sets;
use crate::util::{Adjacency, Aligned, IdVec, filled, with_simd};

/// A chunk draws a batch for about this many components in all, which takes a few milliseconds.
/// Smaller chunks would share the work more evenly between threads, and cost more to set up.
const DRAWS_PER_CHUNK: usize = 1 << 16;
/// A batch counts as at least this many draws, since it has a cost of its own on a tiny network.
const LEAST_DRAWS_PER_BATCH: usize = 16;
/// A chunk has at least this many batches, since setting it up costs about as much as one or two.
/// More would leave threads idle in a short run on a large network.
const LEAST_BATCHES_PER_CHUNK: usize = 8;
/// Controls are fitted to this many batches, which count in no estimate. More would give better
/// coefficients, and delay the first sample.
const PILOT_BATCHES: usize = 64;
/// The [`Chunk::work`] of drawing one component for a batch, and of crossing one link with it.
const WORK_PER_DRAW: f64 = 15.0;
const WORK_PER_LINK_VISIT: f64 = 3.0;

pub struct Trials {
    problem: Problem,
    draws: Draws,
    is_antithetic: bool,
    controls: Option<Controls>,
    /// The minimal paths as lists of indices in [`Up`], if trials are tested against those and not
    /// searched. The shortest come first, since they are the likeliest to work.
    paths: Option<Vec<Vec<usize>>>,
}

/// What one thread needs to draw and test batches. It has two `SIDES` for antithetic trials.
struct Scratch<'a, const SIDES: usize> {
    trials: &'a Trials,
    structure_function: StructureFunction<'a, BATCH_WORDS>,
    draw_scratch: DrawScratch<'a>,
    /// On each side, the trials in which each component is up.
    up: [Up; SIDES],
}

impl<'a, const SIDES: usize> Scratch<'a, SIDES> {
    fn new(trials: &'a Trials, stream: &'a mut Stream, budget: &mut Budget) -> Result<Self, Limit> {
        let Network { links, nodes, .. } = &trials.problem.network;
        // Besides the sides, the structure function keeps one entry a link and up to three a node.
        budget.claim(
            ((SIDES + 1) * links.len() + (SIDES + 3) * nodes.len()) * size_of::<TrialBits>(),
        )?;
        let certain = || {
            trials
                .problem
                .network
                .chances()
                .map(|chance| Aligned(TrialBits::all(chance.p > 0.0)))
                .collect()
        };
        let structure_function = StructureFunction::new(&trials.problem);
        Ok(Self {
            trials,
            structure_function,
            draw_scratch: DrawScratch::new(stream),
            up: std::array::from_fn(|_| certain()),
        })
    }

    /// Draws a batch on each side, and returns the trials that fail.
    fn failures(&mut self, budget: &mut Budget) -> Result<[TrialBits; SIDES], Limit> {
        self.trials.draws.draw(&mut self.draw_scratch, &mut self.up);
        budget.poll(self.trials.draws.len())?;
        let mut failures = [TrialBits::FULL; SIDES];
        for (failures, up) in failures.iter_mut().zip(&self.up) {
            *failures = match &self.trials.paths {
                Some(paths) => without_path(paths, up, budget)?,
                None => !self.structure_function.works(up, budget)?,
            };
        }
        Ok(failures)
    }

    fn work(&self, batches: u64) -> f64 {
        WORK_PER_DRAW * batches as f64 * self.trials.draws.len() as f64
            + WORK_PER_LINK_VISIT * self.structure_function.work as f64
    }
}

impl Trials {
    pub fn new(problem: Problem, is_antithetic: bool) -> Self {
        let mut problem = in_search_order(problem);
        spread_out_links(&mut problem.network);
        let draws = Draws::new(uncertain(&problem.network), 1 + usize::from(is_antithetic));
        Self { problem, draws, is_antithetic, controls: None, paths: None }
    }

    /// Adds control variates, fitted to a pilot that is drawn from `stream`.
    pub fn with_controls(
        mut self,
        selection: Selection,
        stream: &mut Stream,
        budget: &mut Budget,
    ) -> Result<Self, Limit> {
        fn fit<const SIDES: usize>(
            trials: &Trials,
            selection: Selection,
            stream: &mut Stream,
            budget: &mut Budget,
        ) -> Result<Controls, Limit> {
            let mut scratch = Scratch::<SIDES>::new(trials, stream, budget)?;
            let mut pilot = Controls::pilot(uncertain(&trials.problem.network));
            for _ in 0..PILOT_BATCHES {
                let failures = scratch.failures(budget)?;
                pilot.add(&failures, &scratch.up);
            }
            Ok(pilot.fit::<SIDES>(selection))
        }
        let fit = if self.is_antithetic { fit::<2> } else { fit::<1> };
        self.controls = Some(budget.scope(|budget| fit(&self, selection, stream, budget))?);
        Ok(self)
    }

    /// Tests trials against the paths that `list` finds in the problem's structure.
    pub fn with_paths(
        mut self,
        list: impl FnOnce(Problem) -> Result<Vec<Sets>, Limit>,
    ) -> Result<Self, Limit> {
        let (structure, _) = self.problem.structure();
        let indices: Vec<usize> = uncertain(&structure.network).map(|(index, _)| index).collect();
        let batches = list(structure)?;
        let by_index = |path: &[usize]| path.iter().map(|&component| indices[component]).collect();
        let mut paths: Vec<Vec<usize>> =
            batches.iter().flat_map(Sets::iter).map(by_index).collect();
        paths.sort_by_key(Vec::len);
        self.paths = Some(paths);
        Ok(self)
    }

    pub fn chunk_size(&self) -> u64 {
        let draws = self.draws.len() + self.paths.as_ref().map_or(0, Vec::len);
        let batches = DRAWS_PER_CHUNK / draws.max(LEAST_DRAWS_PER_BATCH);
        // An even number of batches divides into antithetic pairs.
        batches.max(LEAST_BATCHES_PER_CHUNK) as u64 / 2 * 2 * BATCH_TRIALS
    }

    pub fn chunk(
        &self,
        samples: u64,
        stream: &mut Stream,
        budget: &mut Budget,
    ) -> Result<Chunk, Limit> {
        budget.scope(|budget| match self.is_antithetic {
            true => self.chunk_of::<2>(samples.div_ceil(2), stream, budget),
            false => self.chunk_of::<1>(samples, stream, budget),
        })
    }

    /// Draws so many `trials` on each side. Crude trials need only be counted. Otherwise each word
    /// of trials is one observation, so that the controls need only counts of bits.
    fn chunk_of<const SIDES: usize>(
        &self,
        trials: u64,
        stream: &mut Stream,
        budget: &mut Budget,
    ) -> Result<Chunk, Limit> {
        let mut scratch = Scratch::<SIDES>::new(self, stream, budget)?;
        let is_crude = SIDES == 1 && self.controls.is_none();
        // An outcome that was not seen could make a trial fail on every side.
        let (mut chunk, mut failed) = (Chunk { unseen_bound: SIDES as f64, ..Chunk::default() }, 0);
        for first in (0..trials).step_by(BATCH_TRIALS as usize) {
            let counted = if trials - first < BATCH_TRIALS {
                TrialBits::of(0..(trials - first) as usize)
            } else {
                TrialBits::FULL
            };
            let failures = scratch.failures(budget)?.map(|side| side & counted);
            if is_crude {
                failed += failures[0].len() as u64;
                continue;
            }
            let excess = self
                .controls
                .as_ref()
                .map_or([0.0; BATCH_WORDS], |controls| controls.excess(&scratch.up, counted));
            for word in (0..BATCH_WORDS).filter(|&word| counted.0[word] != 0) {
                let samples = counted.0[word].count_ones() * SIDES as u32;
                let failed: u32 = failures.iter().map(|side| side.0[word].count_ones()).sum();
                let sums =
                    [f64::from(samples - failed) + excess[word], f64::from(failed) - excess[word]];
                chunk.observe(sums.map(|sum| sum / f64::from(samples)), samples.into());
            }
        }
        let work = scratch.work(trials.div_ceil(BATCH_TRIALS));
        Ok(if is_crude { Chunk::of_trials(trials, failed, work) } else { Chunk { work, ..chunk } })
    }
}

/// The trials in which none of the `paths` has all its members up.
fn without_path(paths: &[Vec<usize>], up: &Up, budget: &mut Budget) -> Result<TrialBits, Limit> {
    with_simd!(|simd| {
        let mut failures = u64x8::splat(simd, u64::MAX);
        for path in paths {
            let mut rescued = failures;
            for &member in path {
                rescued &= up[member].load(simd);
            }
            failures ^= rescued;
            budget.poll(path.len())?;
            if TrialBits::from_vector(failures).is_empty() {
                break;
            }
        }
        Ok(TrialBits::from_vector(failures))
    })
}

/// The components that have to be drawn, each with its index in [`Network::chances`].
fn uncertain(network: &Network) -> impl Iterator<Item = (usize, Probability)> {
    network.chances().enumerate().filter(|(_, chance)| !chance.is_certain())
}

/// The problem with its nodes and links in the order in which a search from the sources meets them.
/// The structure function then reaches most nodes in its first pass over the links.
pub fn in_search_order(mut problem: Problem) -> Problem {
    let Problem { network, question } = &problem;
    // The search begins at one further node, which is joined to every start.
    let (node_count, hub) = (network.nodes.len(), network.nodes.next_key());
    let first_terminal = question.terminals().take(usize::from(question.sources.is_empty()));
    let feeds = question.sources.iter().copied().chain(first_terminal).map(|start| [hub, start]);
    let graph =
        Adjacency::of_ends(node_count + 1, network.links.iter().map(|link| link.ends).chain(feeds));
    let mut seen: IdVec<NodeId, bool> = filled(node_count + 1, false);
    let mut order = graph.breadth_first(hub, &mut seen).split_off(1);
    order.extend(network.nodes.keys().filter(|&node| !seen[node]));
    problem.renumber_nodes(&order);
    let later_end_first = |[u, v]: [NodeId; 2]| (u.max(v), u.min(v));
    problem.network.links.sort_by_key(|link| later_end_first(link.ends));
    problem
}

/// Sorts the links into rounds, in each of which no two share a node. A link then need not wait for
/// what the one before it has stored, which makes a pass up to twice as fast. The links at any one
/// node keep their order, so a pass reaches just what it would have.
fn spread_out_links(network: &mut Network) {
    let mut last_round: IdVec<NodeId, usize> = filled(network.nodes.len(), 0);
    let with_round = |link: Link| {
        let [u, v] = link.ends;
        let round = last_round[u].max(last_round[v]) + 1;
        (last_round[u], last_round[v]) = (round, round);
        (round, link)
    };
    let mut links: Vec<(usize, Link)> = network.links.drain(..).map(with_round).collect();
    links.sort_by_key(|&(round, _)| round);
    network.links.extend(links.into_iter().map(|(_, link)| link));
}
