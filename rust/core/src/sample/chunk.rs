//! What a fixed share of the samples has shown.

/// The weighted mean of some observations, and the weighted sum of their squared deviations.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Moments {
    /// The mean.
    pub mean: f64,
    /// The sum of squares.
    pub spread: f64,
}

/// Independent observations, each an unbiased estimate from some number of samples.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Chunk {
    /// The samples of all observations.
    pub samples: u64,
    /// How many observations there are.
    pub observations: u64,
    /// Of the estimates of the reliability, and of the unreliability.
    pub sides: [Moments; 2],
    /// About the most that an outcome too rare to have been seen would add to one observation,
    /// times that observation's samples.
    pub surprise: f64,
    /// A rough count of nanoseconds that does not depend on the machine.
    pub work: f64,
}

impl Chunk {
    /// Adds the estimates `[works, fails]` from so many `samples`, by West's update.
    pub(super) fn observe(&mut self, estimates: [f64; 2], samples: u64) {
        let before = self.samples as f64;
        self.samples += samples;
        self.observations += 1;
        let share = samples as f64 / self.samples as f64;
        for (side, estimate) in self.sides.iter_mut().zip(estimates) {
            let deviation = estimate - side.mean;
            side.mean += deviation * share;
            side.spread += before * share * deviation * deviation;
        }
    }

    /// So many independent trials, of which so many failed.
    pub(super) fn of_trials(samples: u64, failures: u64, work: f64) -> Self {
        let [works, fails] =
            [samples - failures, failures].map(|count| count as f64 / samples as f64);
        let sides =
            [works, fails].map(|mean| Moments { mean, spread: samples as f64 * works * fails });
        Self { samples, observations: samples, sides, surprise: 1.0, work }
    }
}
