//! The threads that help one computation.
//!
//! Starting a thread takes as long as sweeping a few thousand states, so the threads are kept from
//! one level to the next. There is no global pool, though. They end with the [`super::Budget`] that
//! started them, so the process can safely fork between calls.

use std::thread::{self, JoinHandle};

use rayon_core::{ThreadBuilder, ThreadPool, ThreadPoolBuilder};

#[derive(Default)]
pub struct Crew {
    pool: Option<ThreadPool>,
    threads: Vec<JoinHandle<()>>,
}

impl Crew {
    /// A pool of at least `size` threads, or `None` if the system refuses them.
    pub fn pool(&mut self, size: usize) -> Option<&ThreadPool> {
        if self.threads.len() < size {
            self.dismiss();
            let start = |thread: ThreadBuilder| {
                self.threads.push(thread::Builder::new().spawn(|| thread.run())?);
                Ok(())
            };
            self.pool =
                ThreadPoolBuilder::new().num_threads(size).spawn_handler(start).build().ok();
        }
        self.pool.as_ref()
    }

    fn dismiss(&mut self) {
        self.pool = None;
        // A task that panics is caught by the pool, so no thread has an error to report.
        self.threads.drain(..).for_each(|thread| _ = thread.join());
    }
}

impl Drop for Crew {
    fn drop(&mut self) {
        self.dismiss();
    }
}
