//! Expressions in the probabilities of the components, for results that hold whatever these are.
//!
//! A *symbol* travels as a [`Probability`] whose `p` and `q` are both its term's number. Those
//! start at 2, so a symbol is never taken for a certainty, and two are equal only if they are one.
//! The reductions and the plans can thus carry symbols wherever they do no arithmetic.

use rustc_hash::FxHashMap;

use crate::{Probability, Problem};

pub type TermId = usize;

/// Each refers to earlier terms only.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Term {
    /// Term 0.
    Never,
    /// Term 1.
    Always,
    /// A component, by its place among those that may fail.
    Input(usize),
    /// Both of two independent terms work.
    And(TermId, TermId),
    /// Either does.
    Or(TermId, TermId),
    /// The second term if the first works, and the third if it does not.
    Choose(TermId, TermId, TermId),
}

#[derive(Default)]
pub struct Tape {
    pub terms: Vec<Term>,
    pub input_count: usize,
    /// Whether no term may be used twice.
    pub is_read_once: bool,
    known: FxHashMap<Term, TermId>,
}

pub fn term_of(symbol: Probability) -> TermId {
    symbol.p as TermId
}

impl Tape {
    /// With its place in the map, and the room that both leave for growing.
    pub const BYTES_PER_TERM: usize = 5 * size_of::<Term>();

    /// Turns every probability of `problem` that is not certain into an input.
    pub fn for_problem(problem: &mut Problem, is_read_once: bool) -> Self {
        let mut tape =
            Self { terms: vec![Term::Never, Term::Always], is_read_once, ..Self::default() };
        for probability in problem.probabilities_mut().filter(|it| !it.is_certain()) {
            *probability = symbol(tape.terms.len());
            tape.terms.push(Term::Input(tape.input_count));
            tape.input_count += 1;
        }
        tape
    }

    pub fn and(&mut self, first: Probability, second: Probability) -> Probability {
        match [first, second].map(term_of) {
            [0, _] | [_, 1] => first,
            [_, 0] | [1, _] => second,
            [a, b] => self.add(Term::And(a.min(b), a.max(b))),
        }
    }

    pub fn or(&mut self, first: Probability, second: Probability) -> Probability {
        match [first, second].map(term_of) {
            [1, _] | [_, 0] => first,
            [_, 1] | [0, _] => second,
            [a, b] => self.add(Term::Or(a.min(b), a.max(b))),
        }
    }

    pub fn choose(
        &mut self,
        pivot: Probability,
        up: Probability,
        down: Probability,
    ) -> Probability {
        match [pivot, up, down].map(term_of) {
            [0, ..] => down,
            [1, ..] => up,
            [_, a, b] if a == b => up,
            [pivot, up, down] => self.add(Term::Choose(pivot, up, down)),
        }
    }

    fn add(&mut self, term: Term) -> Probability {
        symbol(*self.known.entry(term).or_insert_with(|| {
            self.terms.push(term);
            self.terms.len() - 1
        }))
    }
}

fn symbol(term: TermId) -> Probability {
    Probability { p: term as f64, q: term as f64 }
}

/// The value of every term.
pub fn values(terms: &[Term], input: impl Fn(usize) -> Probability) -> Vec<Probability> {
    let mut values: Vec<Probability> = Vec::with_capacity(terms.len());
    for term in terms {
        values.push(match *term {
            Term::Never => Probability::NEVER,
            Term::Always => Probability::ALWAYS,
            Term::Input(component) => input(component),
            Term::And(a, b) => values[a].and(values[b]),
            Term::Or(a, b) => values[a].or(values[b]),
            Term::Choose(pivot, up, down) => values[pivot].choose(values[up], values[down]),
        });
    }
    values
}
