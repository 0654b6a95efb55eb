//! Ha and Kim's expansion of several Boolean functions together, after Scheinman (1962).
//!
//! Let a function be f₀ when the variable x is down, and f₁ when it is up. Then it is the sum of
//! three disjoint terms, each of which is split again by the next variable:
//!
//! ```text
//! f = !x (f₀ and not f₁) + x (f₁ and not f₀) + (f₀ and f₁)
//! ```
//!
//! The last term does not name x, which keeps products short. For two links in parallel, f = a or b
//! has f₀ = b and f₁ = true, so it becomes a !b + b.
//!
//! The paper lists the states of each function. Here a function is a node of one shared binary
//! decision diagram, so a term that several functions have in common is split only once.

use rustc_hash::FxHashMap;

use super::functions::{BYTES_PER_ENTRY, FALSE, FunctionId, Functions, Operation, TRUE};
use super::products::Products;
use crate::budget::{Budget, Limit};
use crate::engines::Extent;
use crate::sets::Sets;

pub struct Expansion {
    functions: Functions,
    /// The three terms of each function that has been split.
    splits: FxHashMap<FunctionId, [FunctionId; 3]>,
}

impl Expansion {
    pub fn new() -> Self {
        Self { functions: Functions::new(), splits: FxHashMap::default() }
    }

    /// The disjoint products of "one of `paths` works".
    pub fn products(
        &mut self,
        paths: &[Sets],
        extent: &mut Extent,
        budget: &mut Budget,
    ) -> Result<Products, Limit> {
        let mut products = Products::default();
        // A literal is a variable and whether it is up. Each case has the first `shared` literals
        // of this stack, and perhaps one more.
        let mut literals: Vec<(u32, bool)> = Vec::new();
        let paths = paths.iter().flat_map(Sets::iter).map(<[usize]>::to_vec).collect();
        let mut cases = vec![(self.functions.any_of(paths, budget)?, 0, None)];
        while let Some((function, shared, literal)) = cases.pop() {
            literals.truncate(shared);
            literals.extend(literal);
            budget.poll(1)?;
            if function == TRUE {
                products.reserve(2 * literals.len() + 1, 1, budget)?;
                let variables = |state: bool| {
                    let chosen = literals.iter().filter(move |&&(_, is_up)| is_up == state);
                    chosen.map(|&(variable, _)| variable as usize)
                };
                products.begin_product(variables(true));
                variables(false).for_each(|down| products.add_group([down]));
                extent.terms += 1;
            } else if function != FALSE {
                let variable = self.functions.top(function).variable;
                let literal = [Some((variable, false)), Some((variable, true)), None];
                let terms = self.split(function, budget)?.into_iter().zip(literal);
                cases.extend(terms.map(|(term, literal)| (term, literals.len(), literal)));
            }
        }
        Ok(products)
    }

    /// Where `function` holds only with its first variable down, only with it up, and either way.
    fn split(
        &mut self,
        function: FunctionId,
        budget: &mut Budget,
    ) -> Result<[FunctionId; 3], Limit> {
        if let Some(&terms) = self.splits.get(&function) {
            return Ok(terms);
        }
        let [down, up] = self.functions.top(function).sides;
        let terms = [
            self.functions.apply(Operation::AndNot, down, up, budget)?,
            self.functions.apply(Operation::AndNot, up, down, budget)?,
            self.functions.apply(Operation::And, down, up, budget)?,
        ];
        budget.claim(BYTES_PER_ENTRY)?;
        self.splits.insert(function, terms);
        Ok(terms)
    }
}
