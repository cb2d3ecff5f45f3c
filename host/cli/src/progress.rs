//! The progress bar.

use std::io::{self, IsTerminal};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering};
use std::sync::mpsc::{Receiver, RecvTimeoutError, channel};
use std::time::Duration;

use indicatif::{ProgressBar, ProgressStyle};
use rbkind_diagnostics::FileId;
use rbkind_project::{Observer, Options, Step};
use signal_hook::consts::SIGINT;

/// Work that ends sooner shows no bar.
const DELAY: Duration = Duration::from_secs(1);
const REFRESH: Duration = Duration::from_millis(50);

/// Runs `work`, with a bar on the terminal if it is slow. Call it once.
pub(crate) fn with_bar<T>(mut options: Options, work: impl FnOnce(Options) -> T) -> T {
    if !io::stderr().is_terminal() {
        return work(options);
    }
    let counter = Arc::new(Counter::default());
    options.observers.push(counter.clone());
    let (running, finished) = channel();
    std::thread::scope(|scope| {
        scope.spawn(move || draw(&counter, &finished));
        let _running = running;
        work(options)
    })
}

/// Until the sender of `finished` is dropped.
fn draw(counter: &Counter, finished: &Receiver<()>) {
    let lasts = |time| finished.recv_timeout(time) == Err(RecvTimeoutError::Timeout);
    if !lasts(DELAY) {
        return;
    }
    let Ok(interrupt) = HeldInterrupt::new() else { return };
    let style = ProgressStyle::with_template("Checking {wide_bar} {percent}%");
    let bar = ProgressBar::no_length().with_style(style.unwrap_or(ProgressStyle::default_bar()));
    while lasts(REFRESH) && !interrupt.is_pending() {
        bar.set_length(counter.expected.load(Ordering::Relaxed).max(1) as u64);
        bar.set_position(counter.begun.load(Ordering::Relaxed) as u64);
    }
    bar.finish_and_clear();
    interrupt.release();
}

#[derive(Debug, Default)]
struct Counter {
    begun: AtomicUsize,
    expected: AtomicUsize,
}

impl Observer for Counter {
    fn expect(&self, steps: usize) {
        self.begun.store(0, Ordering::Relaxed);
        self.expected.store(steps, Ordering::Relaxed);
    }

    fn begin(&self, step: Step, _: FileId) {
        if step != Step::ParseSignature {
            self.begun.fetch_add(1, Ordering::Relaxed);
        }
    }
}

/// Puts Ctrl-C off until the bar has been wiped.
#[derive(Default)]
struct HeldInterrupt {
    is_pending: Arc<AtomicBool>,
    is_released: Arc<AtomicBool>,
}

impl HeldInterrupt {
    fn new() -> io::Result<Self> {
        let held = Self::default();
        signal_hook::flag::register(SIGINT, held.is_pending.clone())?;
        signal_hook::flag::register_conditional_default(SIGINT, held.is_released.clone())?;
        Ok(held)
    }

    fn is_pending(&self) -> bool {
        self.is_pending.load(Ordering::SeqCst)
    }

    /// Ends the process by the signal, if one came or when one does.
    fn release(self) {
        self.is_released.store(true, Ordering::SeqCst);
        if self.is_pending() {
            signal_hook::low_level::raise(SIGINT).ok();
        }
    }
}
