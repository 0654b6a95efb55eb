use super::*;
use crate::sample::poisson::MOST_MEAN;

const BATCHES: usize = 4000;
const TRIALS: f64 = BATCHES as f64 * BATCH_TRIALS as f64;
/// A statistic may be off by so many standard errors. Some ten thousand are tested.
const STANDARD_ERRORS: f64 = 5.0;

/// Chances from 1e-4 to a half, each a thousandth above the last.
fn fine_chances() -> impl Iterator<Item = f64> {
    std::iter::successors(Some(1e-4), |chance| Some(chance * 1.001))
        .take_while(|&chance| chance < 0.5)
}

/// Chances of all kinds of split, and on both sides of some changes from one kind to another. They
/// fill more than one group, and every third is that of working.
fn chances() -> Vec<Probability> {
    let mut rare = vec![0.5, 0.5, 0.4999, 0.3, 0.25, 0.2501, 0.1, 0.1, 0.01, 0.01, 1e-4, 1e-5];
    rare.extend([0.125_f64.next_down(), 0.125_f64.next_up(), 1e-300]);
    let changes = (fine_chances().zip(fine_chances().skip(1)))
        .filter(|&(below, above)| Split::new(below).digit_count != Split::new(above).digit_count);
    rare.extend(changes.take(12).flat_map(<[f64; 2]>::from));
    assert!(rare.len() > LANES);
    let kinds = [Probability::failing, Probability::failing, Probability::working];
    rare.into_iter().zip(kinds.into_iter().cycle()).map(|(rare, kind)| kind(rare)).collect()
}

/// The batches of one component on one side, each as the trials that have its rarer state.
struct Series {
    chance: f64,
    batches: Vec<TrialBits>,
}

/// The series of all components, for each side.
fn drawn<const SIDES: usize>() -> [Vec<Series>; SIDES] {
    let chances = chances();
    let draws = Draws::new(chances.iter().copied().enumerate(), SIDES);
    let mut stream = Stream::new(7, 0);
    let mut scratch = DrawScratch::new(&mut stream);
    let mut up = std::array::from_fn(|_| vec![Aligned(TrialBits::EMPTY); chances.len()]);
    let batches: Vec<[Up; SIDES]> = std::iter::repeat_with(|| {
        draws.draw(&mut scratch, &mut up);
        up.clone()
    })
    .take(BATCHES)
    .collect();
    std::array::from_fn(|side| {
        let series = |(index, &Probability { p, q }): (usize, &Probability)| Series {
            chance: p.min(q),
            batches: batches.iter().map(|up| up[side][index].0 ^ Bits::all(q <= p)).collect(),
        };
        chances.iter().enumerate().map(series).collect()
    })
}

/// The series of plain trials, and those of both sides of antithetic ones.
fn all_sides() -> [Vec<Series>; 3] {
    let ([plain], [first, second]) = (drawn(), drawn());
    [plain, first, second]
}

/// A count with a small mean has a longer tail than a normal one, for which two more are allowed.
#[track_caller]
fn assert_binomial(count: usize, trials: f64, chance: f64) {
    let mean = trials * chance;
    let slack = STANDARD_ERRORS * (mean * (1.0 - chance)).sqrt() + 2.0;
    assert!((count as f64 - mean).abs() <= slack, "{count}, not {mean}, at the chance {chance}");
}

fn joint_count(first: &[TrialBits], second: &[TrialBits]) -> usize {
    first.iter().zip(second).map(|(&first, &second)| (first & second).len()).sum()
}

#[test]
fn digits_and_hits_add_up_to_the_chance() {
    let extremes = [5e-324, 1e-300, 1e-18, 0.25_f64.next_down(), 0.25_f64.next_up(), 0.5];
    for chance in fine_chances().chain(extremes) {
        let Split { digits, digit_count, mean_hits } = Split::new(chance);
        let by_digits = f64::from(digits) / f64::from(1 << digit_count);
        let by_hits = -(-mean_hits / BATCH_TRIALS as f64).exp_m1();
        let either = by_digits + (1.0 - by_digits) * by_hits;
        assert!((either / chance - 1.0).abs() < 1e-15, "{either:e}, not {chance:e}");
        assert!(mean_hits <= MOST_MEAN);
    }
}

#[test]
fn each_component_has_its_chance_in_each_trial_of_a_batch() {
    for Series { chance, batches } in all_sides().into_iter().flatten() {
        let mut counts = [0; BATCH_TRIALS as usize];
        batches.iter().flat_map(|batch| batch.members()).for_each(|trial| counts[trial] += 1);
        assert_binomial(counts.iter().sum(), TRIALS, chance);
        let mean = BATCHES as f64 * chance;
        if mean > 10.0 {
            let squares: f64 = counts.iter().map(|&count| (count as f64 - mean).powi(2)).sum();
            let (chi_square, freedom) = (squares / mean / (1.0 - chance), counts.len() as f64);
            let slack = STANDARD_ERRORS * (2.0 * freedom).sqrt();
            assert!((chi_square - freedom).abs() < slack, "χ² is {chi_square} at {chance}");
        }
    }
}

/// A wrong law for the number of hits would tie the trials of a batch together, and show here.
#[test]
fn the_count_of_a_batch_has_the_binomial_variance() {
    for Series { chance, batches } in all_sides().into_iter().flatten() {
        let mean = BATCH_TRIALS as f64 * chance;
        let squares: f64 = batches.iter().map(|batch| (batch.len() as f64 - mean).powi(2)).sum();
        let variance = mean * (1.0 - chance);
        let ratio = squares / BATCHES as f64 / variance;
        // The excess kurtosis of a binomial count is below 1 / variance.
        let slack = STANDARD_ERRORS * ((2.0 + 1.0 / variance) / BATCHES as f64).sqrt();
        assert!((ratio - 1.0).abs() < slack, "{ratio} times the variance at {chance}");
    }
}

#[test]
fn components_are_independent_of_each_other_and_of_the_batch_before() {
    let [plain, first_side, second_side] = all_sides();
    for (ones, others) in
        [(&plain, &plain), (&first_side, &first_side), (&first_side, &second_side)]
    {
        for (index, one) in ones.iter().enumerate() {
            // Given one series, the trials that it shares with another are a binomial count.
            let count = |batches| joint_count(batches, batches) as f64;
            let (all, later) = (count(&one.batches), count(&one.batches[1..]));
            for other in &others[..index] {
                assert_binomial(joint_count(&one.batches, &other.batches), all, other.chance);
            }
            let earlier = &others[(index + 1) % others.len()];
            assert_binomial(
                joint_count(&one.batches[1..], &earlier.batches),
                later,
                earlier.chance,
            );
            // Separate pairs of batches are independent of each other.
            let pairs = one.batches.chunks(2).map(|pair| (pair[0] & pair[1]).len());
            assert_binomial(pairs.sum(), TRIALS / 2.0, one.chance * one.chance);
        }
    }
}

/// Two components that shared the random bits for their counts would be hit in the same batches,
/// though not in the same trials.
#[test]
fn the_counts_of_two_components_are_uncorrelated() {
    let standardised = |Series { chance, batches }: &Series| -> Vec<f64> {
        let mean = BATCH_TRIALS as f64 * chance;
        let deviation = (mean * (1.0 - chance)).sqrt();
        batches.iter().map(|batch| (batch.len() as f64 - mean) / deviation).collect()
    };
    let [plain] = drawn();
    let counts: Vec<_> = plain.iter().filter(|one| one.chance > 1e-3).map(standardised).collect();
    for (index, one) in counts.iter().enumerate() {
        for other in &counts[..index] {
            let products: f64 = one.iter().zip(other).map(|(one, other)| one * other).sum();
            assert!(products.abs() < STANDARD_ERRORS * (BATCHES as f64).sqrt());
        }
    }
}

#[test]
fn a_rarer_state_is_never_on_both_sides_and_at_a_half_always_on_one() {
    let [first_side, second_side] = drawn();
    for (first, second) in first_side.iter().zip(&second_side) {
        for (&one, &other) in first.batches.iter().zip(&second.batches) {
            assert!(!one.meets(other) && (first.chance < 0.5 || one == !other));
        }
    }
}
