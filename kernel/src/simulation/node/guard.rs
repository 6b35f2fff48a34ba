//! A workload may panic on an input from a future that never comes about. That is no error yet.

use std::cell::Cell;
use std::panic::{self, AssertUnwindSafe};
use std::sync::Once;

use crate::{Error, Result};

thread_local! {
    static IS_GUARDED: Cell<bool> = const { Cell::new(false) };
}

/// From now on a panic under [`guarded`] prints nothing.
pub(super) fn silence_guarded_panics() {
    static ONCE: Once = Once::new();
    ONCE.call_once(|| {
        let usual = panic::take_hook();
        panic::set_hook(Box::new(move |panic| {
            if !IS_GUARDED.get() {
                usual(panic);
            }
        }));
    });
}

#[inline(always)]
pub(super) fn guarded(event: impl FnOnce()) -> Result<()> {
    IS_GUARDED.set(true);
    let ended = panic::catch_unwind(AssertUnwindSafe(event));
    IS_GUARDED.set(false);
    ended.map_err(|panic| Error::of_panic("the workload", &*panic))
}
