//! Getting the pieces of a network solved, on this computation's threads or by an executor.
//!
//! A job holds all that it needs and gives the same bits wherever it runs. Its caller combines the
//! findings in the order of the jobs, so no result depends on how they were shared out.

use std::ops::Range;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};

use crate::budget::{Budget, Limit};

/// A thread takes jobs of about this many links at a time, which is a few milliseconds' work.
const LINKS_PER_BATCH: usize = 500;
/// A task for an executor has about this many, so that it takes longer than sending it does.
const LINKS_PER_TASK: usize = 10_000;

/// Which type of job a task holds.
#[derive(Clone, Copy, Serialize, Deserialize)]
pub enum Kind {
    Value,
    Importance,
    Service,
    Window,
}

/// What a job has found, if anything, and whether it has come to its end.
pub type Outcome<Found> = (Option<Found>, Result<(), Limit>);

pub trait Job: Serialize + DeserializeOwned {
    const KIND: Kind;
    type Found: Serialize + DeserializeOwned + Send;

    fn run(self, budget: &mut Budget) -> Outcome<Self::Found>;
}

/// Runs the job that `make` gives for each index of `sizes`, which holds their numbers of links.
/// That is about `share` of the work that is left. After a limit, some jobs have found nothing.
pub fn run_all<J: Job>(
    sizes: &[usize],
    make: impl Fn(usize) -> J + Sync,
    share: f64,
    budget: &mut Budget,
) -> (Vec<Option<J::Found>>, Result<(), Limit>) {
    let mut found = Vec::from_iter(sizes.iter().map(|_| None));
    budget.begin_phase(share);
    let ending = match budget.has_executor() {
        true => send_out(sizes, make, &mut found, budget),
        false => share_out(sizes, make, &mut found, budget),
    };
    (found, ending)
}

/// Cuts the jobs into runs of at least so many `links`. A job counts for one more than it has.
fn batches(sizes: &[usize], links: usize) -> Vec<Range<usize>> {
    let (mut batches, mut first, mut held) = (Vec::new(), 0, 0);
    for (index, size) in sizes.iter().enumerate() {
        held += size + 1;
        if held >= links || index + 1 == sizes.len() {
            batches.push(first..index + 1);
            (first, held) = (index + 1, 0);
        }
    }
    batches
}

fn share_out<J: Job>(
    sizes: &[usize],
    make: impl Fn(usize) -> J + Sync,
    mut found: &mut [Option<J::Found>],
    budget: &mut Budget,
) -> Result<(), Limit> {
    let batches = batches(sizes, LINKS_PER_BATCH);
    let (count, done) = (batches.len(), AtomicUsize::new(0));
    let mut with_slots = Vec::from_iter(batches.into_iter().map(|batch| {
        let slots = found.split_off_mut(..batch.len()).expect("each job has a slot");
        (batch, slots)
    }));
    // With the largest first, no thread is left alone with one of those at the end.
    with_slots.sort_by_key(|(batch, _)| std::cmp::Reverse(sizes[batch.clone()].iter().max()));
    let workers = &mut vec![(); budget.threads().clamp(1, count.max(1))];
    budget.share_out(workers, with_slots.into_iter(), |(), (batch, slots), budget| {
        for (index, slot) in batch.zip(slots) {
            let run = |budget: &mut Budget| budget.as_job(|budget| make(index).run(budget));
            // A batch that has the computation to itself may use all threads in its sweeps.
            let ending;
            (*slot, ending) = if count == 1 { budget.muted(run) } else { budget.alone(run) };
            ending?;
        }
        budget.report((done.fetch_add(1, Relaxed) + 1) as f64 / count as f64);
        Ok(())
    })
}

fn send_out<J: Job>(
    sizes: &[usize],
    make: impl Fn(usize) -> J,
    found: &mut [Option<J::Found>],
    budget: &mut Budget,
) -> Result<(), Limit> {
    let mut tasks = Vec::new();
    for batch in batches(sizes, LINKS_PER_TASK) {
        tasks.push(encoded(&(J::KIND, Vec::from_iter(batch.map(&make)))));
        budget.poll(LINKS_PER_TASK)?;
    }
    let mut slots = found.iter_mut();
    budget.send_out(tasks, |outcome| {
        let (of_task, ending): (Vec<Option<J::Found>>, _) = decoded(outcome).0;
        of_task.into_iter().zip(&mut slots).for_each(|(found, slot)| *slot = found);
        ending
    })
}

/// Runs the jobs of a task until one meets a limit. The bytes are those after its [`Kind`].
pub fn run_encoded<J: Job>(jobs: &[u8], budget: &mut Budget) -> Vec<u8> {
    let mut all_found = Vec::new();
    let ending = decoded::<Vec<J>>(jobs).0.into_iter().try_for_each(|job| {
        let (found, ending) = budget.as_job(|budget| job.run(budget));
        all_found.push(found);
        ending
    });
    encoded(&(all_found, ending))
}

fn encoded(value: &impl Serialize) -> Vec<u8> {
    postcard::to_allocvec(value).expect("jobs and findings are plain data")
}

/// The value at the start of `bytes`, and the rest of them.
pub fn decoded<T: DeserializeOwned>(bytes: &[u8]) -> (T, &[u8]) {
    postcard::take_from_bytes(bytes).expect("the workers must have the caller's build of netrel")
}
