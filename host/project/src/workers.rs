//! The threads that all analysis runs on, and what happens when one of them panics.

use std::cell::{Cell, RefCell};
use std::io;
use std::num::NonZeroUsize;
use std::panic::{self, AssertUnwindSafe};

use crossbeam_channel::Receiver;
use rbkind_syntax::STACK_SIZE;

thread_local! {
    static IS_GUARDED: Cell<bool> = const { Cell::new(false) };
    static LAST_PANIC: RefCell<Option<String>> = const { RefCell::new(None) };
}

/// Starts the pool, by default with a worker for each core, and runs `work` on a thread like its
/// own. Call it once. `None` means that `work` panicked.
pub fn run<T: Send>(
    count: Option<NonZeroUsize>,
    work: impl FnOnce() -> T + Send,
) -> io::Result<Option<T>> {
    keep_guarded_panics();
    rayon::ThreadPoolBuilder::new()
        .num_threads(count.map_or(0, NonZeroUsize::get))
        .stack_size(STACK_SIZE)
        .build_global()
        .map_err(io::Error::other)?;
    std::thread::scope(|scope| {
        let main = std::thread::Builder::new().stack_size(STACK_SIZE).spawn_scoped(scope, work)?;
        Ok(main.join().ok())
    })
}

/// Runs `work` on the pool, guarded, and does not wait for it.
pub fn spawn<T: Send + 'static>(
    work: impl FnOnce() -> T + Send + 'static,
) -> Receiver<Result<T, String>> {
    let (sender, receiver) = crossbeam_channel::bounded(1);
    rayon::spawn(move || drop(sender.send(guard(work))));
    receiver
}

/// A guarded panic is reported with its file, so the usual message would only repeat it.
fn keep_guarded_panics() {
    let report_unguarded = panic::take_hook();
    panic::set_hook(Box::new(move |panic| {
        if IS_GUARDED.get() {
            LAST_PANIC.set(Some(panic.to_string().replace('\n', " ")));
        } else {
            report_unguarded(panic);
        }
    }));
}

/// Runs `work`, and turns a panic in it into its message.
pub fn guard<T>(work: impl FnOnce() -> T) -> Result<T, String> {
    let was_guarded = IS_GUARDED.replace(true);
    let result = panic::catch_unwind(AssertUnwindSafe(work));
    IS_GUARDED.set(was_guarded);
    result.map_err(|_| LAST_PANIC.take().unwrap_or_else(|| "panicked".to_owned()))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_panic_costs_one_task() {
        keep_guarded_panics();
        let results = [guard(|| panic!("broken")), guard(|| 2)];
        assert!(results[0].as_ref().unwrap_err().ends_with("broken"));
        assert_eq!(results[1], Ok(2));
    }
}
