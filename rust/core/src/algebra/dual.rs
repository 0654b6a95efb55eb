//! Dual numbers, which carry a derivative through a product.

use std::ops::Mul;

/// The number `value + ε × change`, where ε² is zero.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Dual {
    pub value: f64,
    pub change: f64,
}

impl Dual {
    const ONE: Self = Self { value: 1.0, change: 0.0 };

    /// Returns the product of the `factors`, and replaces each by the product of all the others.
    /// That comes from those before it and those after, with no division.
    pub fn leave_each_out(factors: &mut [Self], scratch: &mut Vec<Self>) -> Self {
        scratch.clear();
        let product = factors.iter().fold(Self::ONE, |before, &factor| {
            scratch.push(before);
            before * factor
        });
        let mut after = Self::ONE;
        for (factor, &before) in factors.iter_mut().zip(scratch.iter()).rev() {
            after = after * std::mem::replace(factor, before * after);
        }
        product
    }
}

impl Mul for Dual {
    type Output = Self;

    fn mul(self, other: Self) -> Self {
        let change = self.change * other.value + self.value * other.change;
        Self { value: self.value * other.value, change }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_factor_of_zero_can_be_left_out() {
        let dual = |(value, change)| Dual { value, change };
        let mut factors = [(2.0, 1.0), (0.0, 5.0), (3.0, 0.0)].map(dual);
        assert_eq!(Dual::leave_each_out(&mut factors, &mut Vec::new()), dual((0.0, 30.0)));
        assert_eq!(factors, [(0.0, 15.0), (6.0, 3.0), (0.0, 10.0)].map(dual));
    }
}
