//! Work off the UI thread.
//!
//! Whatever is derived from the scene is a [`Request`]: a value that holds all the inputs. A [`Latest`]
//! keeps the newest answer, so nothing needs invalidating and no stale answer can outlive its request.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::mpsc::{Receiver, TryRecvError, channel};
use std::sync::{Arc, LazyLock};
use std::time::{Duration, Instant};

use rhotree_topology::{Cancelled, Progress};

/// A job that is overtaken sooner than this runs on, or a moving slider would never show anything.
const PATIENCE: Duration = Duration::from_millis(250);

/// Its own threads keep drawing from queueing behind a tree.
static QUICK_POOL: LazyLock<Option<rayon::ThreadPool>> =
    LazyLock::new(|| rayon::ThreadPoolBuilder::new().num_threads(rayon::current_num_threads()).build().ok());

/// Called from any thread when there is something new to show.
pub type Waker = Arc<dyn Fn() + Send + Sync>;

/// Compares an `Arc` by identity.
#[derive(Debug)]
pub struct Same<T>(pub Arc<T>);

impl<T> Clone for Same<T> {
    fn clone(&self) -> Self {
        Self(Arc::clone(&self.0))
    }
}

impl<T> PartialEq for Same<T> {
    fn eq(&self, other: &Self) -> bool {
        Arc::ptr_eq(&self.0, &other.0)
    }
}

impl<T> std::ops::Deref for Same<T> {
    type Target = T;

    fn deref(&self) -> &T {
        &self.0
    }
}

impl<T> From<T> for Same<T> {
    fn from(value: T) -> Self {
        Self(Arc::new(value))
    }
}

/// Something under way, for the status bar.
#[derive(Clone)]
pub struct Activity {
    pub label: String,
    pub progress: Progress,
    pub started: Instant,
}

/// What all jobs report to during one update of the scene.
pub struct Jobs {
    pub waker: Waker,
    pub activities: Vec<Activity>,
    pub failures: Vec<String>,
}

impl Jobs {
    pub fn spawn<V: Send + 'static>(
        &self,
        label: String,
        work: impl FnOnce(&Progress) -> V + Send + 'static,
    ) -> Job<V> {
        let activity = Activity { label, progress: Progress::default(), started: Instant::now() };
        let (sender, receiver) = channel();
        let (progress, waker) = (activity.progress.clone(), Arc::clone(&self.waker));
        // If no thread can be had, the dropped sender reports it.
        let _ = std::thread::Builder::new().spawn(move || {
            let result = catch_unwind(AssertUnwindSafe(|| work(&progress))).map_err(|panic| {
                let text = panic.downcast_ref::<String>().map(String::as_str);
                text.or_else(|| panic.downcast_ref::<&str>().copied()).unwrap_or("unknown cause").to_owned()
            });
            if sender.send(result).is_ok() {
                waker();
            }
        });
        Job { receiver, activity }
    }
}

/// One piece of work. Dropping it cancels it.
pub struct Job<V> {
    receiver: Receiver<Result<V, String>>,
    activity: Activity,
}

pub enum Poll<V> {
    Running,
    Done(V),
    /// It was cancelled or it panicked. A panic has been reported.
    Stopped,
}

impl<V> Job<V> {
    pub fn poll(&self, jobs: &mut Jobs) -> Poll<V> {
        if self.activity.progress.check().is_err() {
            return Poll::Stopped;
        }
        let cause = match self.receiver.try_recv() {
            Ok(Ok(value)) => return Poll::Done(value),
            Err(TryRecvError::Empty) => {
                jobs.activities.push(self.activity.clone());
                return Poll::Running;
            }
            Ok(Err(cause)) => cause,
            Err(TryRecvError::Disconnected) => "no thread could be started".to_owned(),
        };
        let label = &self.activity.label;
        jobs.failures
            .push(format!("{label} failed through a fault in rhotree ({cause}). The scene is unchanged."));
        Poll::Stopped
    }
}

impl<V> Drop for Job<V> {
    fn drop(&mut self) {
        self.activity.progress.cancel();
    }
}

/// All the inputs of something that is derived in the background.
pub trait Request: Clone + PartialEq + Send + 'static {
    type Answer: Send + Sync + 'static;
    const LABEL: &str;
    /// Whether the user is waiting for it with a hand on a control.
    const IS_QUICK: bool = true;

    /// `previous` answered an earlier request, and may have parts worth keeping.
    fn run(&self, previous: Option<&Self::Answer>, progress: &Progress) -> Result<Self::Answer, Cancelled>;
}

type Running<R> = (R, Job<Result<<R as Request>::Answer, Cancelled>>);

/// The newest answer to a request that keeps changing.
pub struct Latest<R: Request> {
    done: Option<(R, Same<R::Answer>)>,
    running: Option<Running<R>>,
    /// A request that was cancelled or failed is not tried again until it changes.
    stopped: Option<R>,
}

impl<R: Request> Default for Latest<R> {
    fn default() -> Self {
        Self { done: None, running: None, stopped: None }
    }
}

impl<R: Request> Latest<R> {
    /// Takes in a finished answer, and starts on `wanted` unless that is answered or under way.
    pub fn want(&mut self, jobs: &mut Jobs, wanted: Option<R>) {
        let Some(wanted) = wanted else {
            *self = Self::default();
            return;
        };
        self.stopped.take_if(|stopped| *stopped != wanted);
        let is_answered =
            |done: &Option<(R, _)>| done.as_ref().is_some_and(|(request, _)| *request == wanted);
        let is_overtaken = |(request, job): &mut Running<R>| {
            *request != wanted && (!R::IS_QUICK || job.activity.started.elapsed() > PATIENCE)
        };
        if let Some((request, job)) = self.running.take().filter(|_| !is_answered(&self.done)) {
            match job.poll(jobs) {
                Poll::Running => self.running = Some((request, job)),
                Poll::Done(Ok(answer)) => self.done = Some((request, answer.into())),
                Poll::Done(Err(Cancelled)) | Poll::Stopped => self.stopped = Some(request),
            }
        }
        self.running.take_if(is_overtaken);
        if self.running.is_none() && !is_answered(&self.done) && self.stopped.as_ref() != Some(&wanted) {
            let (request, previous) = (wanted.clone(), self.answer().filter(|_| R::IS_QUICK).cloned());
            let job = jobs.spawn(R::LABEL.to_owned(), move |progress| {
                let run = move || request.run(previous.as_deref(), progress);
                match QUICK_POOL.as_ref().filter(|_| R::IS_QUICK) {
                    Some(pool) => pool.install(run),
                    None => run(),
                }
            });
            jobs.activities.push(job.activity.clone());
            self.running = Some((wanted, job));
        }
    }

    /// The newest answer, which may be to an earlier request.
    pub fn answer(&self) -> Option<&Same<R::Answer>> {
        self.done.as_ref().map(|(_, answer)| answer)
    }

    /// The newest answer with what it answered.
    pub fn answered(&self) -> Option<(&R, &R::Answer)> {
        self.done.as_ref().map(|(request, answer)| (request, &**answer))
    }

    pub fn is_stopped(&self) -> bool {
        self.stopped.is_some()
    }

    pub fn retry(&mut self) {
        self.stopped = None;
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[derive(Clone, PartialEq)]
    struct Halve(u32);

    impl Request for Halve {
        type Answer = u32;
        const LABEL: &str = "Halving";

        fn run(&self, _: Option<&u32>, _: &Progress) -> Result<u32, Cancelled> {
            assert!(self.0.is_multiple_of(2), "odd");
            Ok(self.0 / 2)
        }
    }

    #[test]
    fn the_newest_request_wins_and_a_panic_leaves_the_last_answer() {
        let mut jobs = Jobs { waker: Arc::new(|| {}), activities: Vec::new(), failures: Vec::new() };
        let mut latest = Latest::default();
        (0..50).for_each(|number| latest.want(&mut jobs, Some(Halve(2 * number))));
        for number in [200, 7] {
            loop {
                jobs.activities.clear();
                latest.want(&mut jobs, Some(Halve(number)));
                if jobs.activities.is_empty() {
                    break;
                }
            }
            assert_eq!(**latest.answer().unwrap(), 100);
        }
        assert!(
            matches!(&jobs.failures[..], [message] if message.starts_with("Halving failed") && message.contains("odd"))
        );
    }
}
