//! Expressions in the probabilities of the components, for results that hold whatever these are.
//!
//! A *tape* is a list of terms, each of which refers to earlier terms only. Two links in parallel,
//! in series with a third, leave this tape, whose last symbol stands for all three:
//!
//! | symbol | 0     | 1      | 2        | 3        | 4        | 5        | 6         |
//! |--------|-------|--------|----------|----------|----------|----------|-----------|
//! | term   | Never | Always | Input(0) | Input(1) | Input(2) | Or(2, 3) | And(4, 5) |

use rustc_hash::FxHashMap;

use super::{Algebra, Chance, Probability};
use crate::util::{IdVec, id_type};

id_type! {
    /// The position of a term on its tape. It stands for that term's chance of working.
    Symbol
}

impl Symbol {
    /// The inputs follow the two constants, in order.
    pub(crate) fn of_input(input: usize) -> Self {
        Self(Self::ALWAYS.0 + 1 + input)
    }

    /// Which input it is, given that it is no operation. A constant is none.
    pub(crate) fn input(self) -> Option<usize> {
        self.0.checked_sub(Self::of_input(0).0)
    }
}

impl Chance for Symbol {
    const NEVER: Self = Self(0);
    const ALWAYS: Self = Self(1);

    fn can_work(self) -> bool {
        self != Self::NEVER
    }

    fn can_fail(self) -> bool {
        self != Self::ALWAYS
    }

    fn fingerprint(self) -> u64 {
        self.0 as u64
    }
}

/// One operation on a tape.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Term {
    /// The constant that never works.
    Never,
    /// The constant that always works.
    Always,
    /// A component, by its position among those that are not certain.
    Input(usize),
    /// Both of two independent terms work.
    And(Symbol, Symbol),
    /// At least one of two independent terms works.
    Or(Symbol, Symbol),
    /// The second term if the first works, and the third if it does not.
    Choose(Symbol, Symbol, Symbol),
}

impl Term {
    fn operands_mut(&mut self) -> impl Iterator<Item = &mut Symbol> {
        let operands = match self {
            Self::Never | Self::Always | Self::Input(_) => [None, None, None],
            Self::And(first, second) | Self::Or(first, second) => [Some(first), Some(second), None],
            Self::Choose(pivot, up, down) => [Some(pivot), Some(up), Some(down)],
        };
        operands.into_iter().flatten()
    }
}

/// The terms of a finished tape.
#[derive(Clone, Debug)]
pub struct Terms(pub IdVec<Symbol, Term>);

impl Terms {
    /// Replaces `values` by the value of every term in `algebra`.
    pub fn evaluate<A: Algebra>(
        &self,
        algebra: &mut A,
        input: impl Fn(usize) -> A::Value,
        values: &mut IdVec<Symbol, A::Value>,
    ) {
        values.clear();
        values.extend(self.0.iter().map(|term| match *term {
            Term::Input(position) => input(position),
            _ => algebra.certain(false),
        }));
        self.evaluate_from_inputs(algebra, values);
    }

    /// Fills in the other `values`, where those of the inputs are in place.
    #[inline(always)]
    pub fn evaluate_from_inputs<A: Algebra>(
        &self,
        algebra: &mut A,
        values: &mut IdVec<Symbol, A::Value>,
    ) {
        for (symbol, term) in self.0.iter_enumerated() {
            values[symbol] = match *term {
                Term::Never => algebra.certain(false),
                Term::Always => algebra.certain(true),
                Term::Input(_) => continue,
                Term::And(first, second) => algebra.and(values[first], values[second]),
                Term::Or(first, second) => algebra.or(values[first], values[second]),
                Term::Choose(pivot, up, down) => {
                    algebra.choose(values[pivot], values[up], values[down])
                }
            };
        }
    }

    /// The chain rule, from the last term to the first. `add` is given an operand's amount, the
    /// chance that the operand decides its term, and that term's amount. It decides while the other
    /// operand works if they are in series, and while that fails if they are in parallel.
    pub fn pass_down<T: Copy>(
        &self,
        amounts: &mut IdVec<Symbol, T>,
        value: impl Fn(Symbol) -> Probability,
        add: impl Fn(&mut T, f64, T),
    ) {
        for (symbol, term) in self.0.iter_enumerated().rev() {
            let (Term::And(first, second) | Term::Or(first, second)) = *term else { continue };
            let of_term = amounts[symbol];
            for (operand, other) in [(first, value(second)), (second, value(first))] {
                let decides = if matches!(term, Term::And(..)) { other.p } else { other.q };
                add(&mut amounts[operand], decides, of_term);
            }
        }
    }

    /// Keeps only the constants and the terms that `root` needs, and returns its new symbol.
    pub fn prune_to(&mut self, root: Symbol) -> Symbol {
        let mut is_needed: IdVec<Symbol, bool> = self.0.iter().map(|_| false).collect();
        [Symbol::NEVER, Symbol::ALWAYS, root].into_iter().for_each(|kept| is_needed[kept] = true);
        for (symbol, term) in self.0.iter_mut_enumerated().rev() {
            if is_needed[symbol] {
                term.operands_mut().for_each(|operand| is_needed[*operand] = true);
            }
        }
        let mut new_symbols = IdVec::<Symbol, Symbol>::with_capacity(is_needed.len());
        for (mut term, is_needed) in std::mem::take(&mut self.0).into_iter().zip(is_needed) {
            new_symbols.push(self.0.next_key());
            if is_needed {
                term.operands_mut().for_each(|operand| *operand = new_symbols[*operand]);
                self.0.push(term);
            }
        }
        new_symbols[root]
    }
}

/// The algebra that writes each operation down. Equal terms get one symbol.
#[derive(Clone)]
pub struct Tape {
    terms: Terms,
    symbols: FxHashMap<Term, Symbol>,
    input_count: usize,
    is_read_once: bool,
}

impl Tape {
    /// A term, its entry in the map, and the room that both leave for growing.
    const BYTES_PER_TERM: usize = 5 * size_of::<Term>();

    /// A tape on which a term may be an operand of several others.
    pub fn new() -> Self {
        Self {
            terms: Terms(vec![Term::Never, Term::Always].into()),
            symbols: FxHashMap::default(),
            input_count: 0,
            is_read_once: false,
        }
    }

    /// A tape whose users promise to use each term at most once. The terms then form trees, and a
    /// derivative passes down a tree by products alone.
    pub fn read_once() -> Self {
        Self { is_read_once: true, ..Self::new() }
    }

    pub fn is_read_once(&self) -> bool {
        self.is_read_once
    }

    /// The symbol of a new input. All inputs must come before the first operation.
    pub fn add_input(&mut self) -> Symbol {
        let symbol = self.terms.0.push_and_get_key(Term::Input(self.input_count));
        debug_assert_eq!(symbol, Symbol::of_input(self.input_count));
        self.input_count += 1;
        symbol
    }

    pub fn input_count(&self) -> usize {
        self.input_count
    }

    pub fn symbol_count(&self) -> usize {
        self.terms.0.len()
    }

    pub fn bytes(&self) -> usize {
        self.terms.0.len() * Self::BYTES_PER_TERM
    }

    pub fn terms(&self) -> &Terms {
        &self.terms
    }

    pub fn finish(self) -> Terms {
        self.terms
    }

    fn add(&mut self, term: Term) -> Symbol {
        *self.symbols.entry(term).or_insert_with(|| self.terms.0.push_and_get_key(term))
    }
}

impl Algebra for Tape {
    type Value = Symbol;

    fn certain(&self, works: bool) -> Symbol {
        if works { Symbol::ALWAYS } else { Symbol::NEVER }
    }

    fn and(&mut self, first: Symbol, second: Symbol) -> Symbol {
        match [first, second] {
            [Symbol::NEVER, _] | [_, Symbol::ALWAYS] => first,
            [_, Symbol::NEVER] | [Symbol::ALWAYS, _] => second,
            _ => self.add(Term::And(first.min(second), first.max(second))),
        }
    }

    fn or(&mut self, first: Symbol, second: Symbol) -> Symbol {
        match [first, second] {
            [Symbol::ALWAYS, _] | [_, Symbol::NEVER] => first,
            [_, Symbol::ALWAYS] | [Symbol::NEVER, _] => second,
            _ => self.add(Term::Or(first.min(second), first.max(second))),
        }
    }

    fn choose(&mut self, pivot: Symbol, up: Symbol, down: Symbol) -> Symbol {
        match pivot {
            Symbol::NEVER => down,
            Symbol::ALWAYS => up,
            _ if up == down => up,
            _ => self.add(Term::Choose(pivot, up, down)),
        }
    }
}
