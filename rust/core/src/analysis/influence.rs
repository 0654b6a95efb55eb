//! What each component means for the whole network, for all of them at once.
//!
//! The network is a product of a factor and some blocks. A block depends on the variables of its
//! diagram, those and the factor are terms, and a term depends on its operands, down to the inputs.
//! Nothing is used twice, so this is a tree. An [`Influence`] is found for each branch of it on its
//! own, and the chain rule carries it from the root to the inputs.

use serde::{Deserialize, Serialize};

use super::symbolic::{ReducedTape, TermValues};
use crate::algebra::{Algebra, LaneProbability, Lanes, Lanewise, Probability, Symbol, Term};
use crate::budget::{Budget, Limit};
use crate::diagram::{Diagram, Expectation, FIRST_NODE, FoldScratch, FoldedLevel, Masses, Outcome};
use crate::util::{IdVec, with_simd};

/// What something means for a whole that depends on it, in each of `L` lanes. The whole's
/// unreliability is `fails_if_up + q × birnbaum`, where q is that thing's own.
#[derive(Clone, Copy, Default)]
pub struct Influence<const L: usize> {
    /// Birnbaum's measure: the chance that the whole works if this is up, and fails if it is down.
    pub birnbaum: Lanes<L>,
    /// The chance that the whole fails although this is up.
    pub fails_if_up: Lanes<L>,
}

impl<const L: usize> Influence<L> {
    /// The influence of something in series with `others`. It is critical when they work, and is
    /// up in vain when they fail.
    fn in_series_with(others: &LaneProbability<L>) -> Self {
        Self { birnbaum: others.p, fails_if_up: others.q }
    }

    /// The influence of something in parallel with `others`. It is critical when they fail.
    fn in_parallel_with(others: &LaneProbability<L>) -> Self {
        Self { birnbaum: others.q, fails_if_up: Lanes::all(0.0) }
    }

    /// The chain rule. If `self` is the influence of y on the network, and `inner` that of x on y,
    /// then U = f + b × q(y) and q(y) = f′ + b′ × q(x) give U = (f + b f′) + b b′ × q(x). No term
    /// is negative, so small values keep their precision.
    fn chain(&self, inner: &Self) -> Self {
        Self {
            birnbaum: self.birnbaum * inner.birnbaum,
            fails_if_up: self.fails_if_up + self.birnbaum * inner.fails_if_up,
        }
    }
}

/// The value of one block, and the influence on it of each variable of its diagram.
#[derive(Clone, Default)]
pub struct BlockInfluence<const L: usize> {
    value: LaneProbability<L>,
    of_variables: Vec<(Symbol, Influence<L>)>,
}

/// Working space for [`BlockInfluence::find`].
#[derive(Default)]
pub struct DiagramScratch<const L: usize> {
    masses: Masses<Lanes<L>>,
    fold: FoldScratch<[Lanes<L>; 2]>,
}

/// A [`BlockInfluence`] of one lane, in a form that can be sent to another process.
#[derive(Clone, Serialize, Deserialize)]
pub struct PlainInfluence {
    value: Probability,
    of_variables: Vec<(Symbol, [f64; 2])>,
}

impl BlockInfluence<1> {
    pub fn works(&self) -> f64 {
        self.value.lane(0).p
    }

    /// Each variable gets the symbol that is `renamed` for it.
    pub fn to_plain(&self, renamed: impl Fn(Symbol) -> Symbol) -> PlainInfluence {
        let plain = |&(variable, Influence { birnbaum, fails_if_up }): &(Symbol, Influence<1>)| {
            (renamed(variable), [birnbaum.0[0], fails_if_up.0[0]])
        };
        let of_variables = self.of_variables.iter().map(plain).collect();
        PlainInfluence { value: self.value.lane(0), of_variables }
    }
}

impl From<&PlainInfluence> for BlockInfluence<1> {
    fn from(plain: &PlainInfluence) -> Self {
        let of_variables = plain.of_variables.iter().map(|&(variable, both)| {
            let [birnbaum, fails_if_up] = both.map(Lanes::all);
            (variable, Influence { birnbaum, fails_if_up })
        });
        Self { value: plain.value.into(), of_variables: of_variables.collect() }
    }
}

impl<const L: usize> BlockInfluence<L> {
    /// Takes one pass down `diagram` and one up. A dropped state works with the chance
    /// `if_dropped`.
    pub fn find(
        &mut self,
        diagram: &Diagram,
        variables: &[Symbol],
        values: &TermValues<L>,
        if_dropped: Probability,
        DiagramScratch { masses, fold }: &mut DiagramScratch<L>,
        budget: &mut Budget,
    ) -> Result<(), Limit> {
        let chance = |level: usize| values[variables[level]];
        masses.spread(diagram, chance, budget)?;
        let works_and_fails = Expectation::<L, 2>::of(|outcome| match outcome {
            Outcome::Fails => [0.0, 1.0],
            Outcome::Works => [1.0, 0.0],
            Outcome::Undecided => [if_dropped.p, if_dropped.q],
        });
        self.of_variables.clear();
        let visit = |folded: FoldedLevel<_>| {
            let influence = influence_at_level(masses.of_level(folded.number), &folded);
            self.of_variables.push((variables[folded.number], influence));
        };
        let [p, q] = diagram.fold_and_visit(&works_and_fails, chance, visit, fold, budget)?;
        self.value = LaneProbability { p, q };
        Ok(())
    }
}

/// The influence of a level's variable. The `masses` of that level do not depend on the variable,
/// and neither do the values of the next. So holding it up only sends every node to its "up" child.
fn influence_at_level<const L: usize>(
    masses: &[Lanes<L>],
    folded: &FoldedLevel<[Lanes<L>; 2]>,
) -> Influence<L> {
    with_simd!(|simd| {
        let child = |index: usize| {
            let [p, q] = folded.next_values[index];
            LaneProbability { p, q }
        };
        let Influence { mut birnbaum, mut fails_if_up } = Influence::<L>::default();
        for (&mass, &[down, up]) in masses[FIRST_NODE..].iter().zip(&folded.level.children) {
            let (down, up) = (child(down.index()), child(up.index()));
            birnbaum = birnbaum.plus(simd, mass.times(simd, up.gain_over(simd, &down)));
            fails_if_up = fails_if_up.plus(simd, mass.times(simd, up.q));
        }
        for (outcome, &mass) in masses[..FIRST_NODE].iter().enumerate() {
            fails_if_up = fails_if_up + mass * child(outcome).q;
        }
        // Rounding can leave a component that never matters just below zero.
        Influence { birnbaum: Lanes(birnbaum.0.map(|lane| lane.max(0.0))), fails_if_up }
    })
}

/// The influence of each term on the network. It can serve one evaluation after another.
#[derive(Default)]
pub struct TermInfluences<const L: usize> {
    /// `None` stands for a term that the network does not depend on.
    of_terms: IdVec<Symbol, Option<Influence<L>>>,
    /// The influence that each of those has.
    of_irrelevant: Influence<L>,
}

impl<const L: usize> TermInfluences<L> {
    pub fn reserve(&mut self, tape: &ReducedTape, budget: &mut Budget) -> Result<(), Limit> {
        budget.enlarge(&mut self.of_terms.raw, tape.terms.0.len())
    }

    /// Carries the influences from the network down to the inputs.
    pub fn find<'a>(
        &mut self,
        tape: &ReducedTape,
        values: &TermValues<L>,
        blocks: impl Iterator<Item = &'a BlockInfluence<L>>,
    ) {
        self.of_terms.clear();
        self.of_terms.resize(values.len(), None);
        let blocks: Vec<_> = blocks.collect();
        // The product of all the others comes from those before and those after, with no division.
        let mut from_block = vec![LaneProbability::from(Probability::ALWAYS); blocks.len() + 1];
        for (index, block) in blocks.iter().enumerate().rev() {
            from_block[index] = Lanewise.and(block.value, from_block[index + 1]);
        }
        let mut before = values[tape.factor];
        self.of_irrelevant.fails_if_up = Lanewise.and(before, from_block[0]).q;
        self.of_terms[tape.factor] = Some(Influence::in_series_with(&from_block[0]));
        for (block, &after) in blocks.iter().zip(&from_block[1..]) {
            let of_block = Influence::in_series_with(&Lanewise.and(before, after));
            for (variable, influence) in &block.of_variables {
                self.of_terms[*variable] = Some(of_block.chain(influence));
            }
            before = Lanewise.and(before, block.value);
        }
        for (symbol, term) in tape.terms.0.iter_enumerated().rev() {
            let Some(of_term) = self.of_terms[symbol] else { continue };
            let (first, second) = match *term {
                Term::And(first, second) | Term::Or(first, second) => (first, second),
                Term::Never | Term::Always | Term::Input(_) => continue,
                Term::Choose(..) => unreachable!("only factoring writes a choice"),
            };
            for (operand, other) in [(first, &values[second]), (second, &values[first])] {
                self.of_terms[operand] = Some(of_term.chain(&match term {
                    Term::And(..) => Influence::in_series_with(other),
                    _ => Influence::in_parallel_with(other),
                }));
            }
        }
    }

    pub fn of_inputs(&self, tape: &ReducedTape) -> impl Iterator<Item = &Influence<L>> {
        let inputs = &self.of_terms.raw[Symbol::of_input(0).0..][..tape.input_count];
        inputs.iter().map(|influence| influence.as_ref().unwrap_or(&self.of_irrelevant))
    }
}
