//! Signals and the time limit, which may strike anywhere and must leave exactly one status.
//!
//! While input is read or awaited, the handler writes a status that was formatted in advance, and
//! exits. Between [`hold`] and [`release`] it only takes a note, which the race acts on.

use std::ptr;
use std::sync::atomic::Ordering::SeqCst;
use std::sync::atomic::{AtomicBool, AtomicPtr, AtomicU64, AtomicUsize};
use std::time::{Duration, Instant};

use nix::errno::Errno;
use nix::libc::{self, c_int};
use nix::sys::signal::{SaFlags, SigAction, SigHandler, SigSet, Signal, sigaction};

use super::{TICK, resources};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Interrupt {
    /// The time limit, `SIGALRM` or `SIGXCPU`.
    Timeout,
    /// The input alone exceeds the memory limit.
    MemoryOut,
    /// `SIGINT`.
    User,
    /// `SIGTERM`.
    Forced,
}

const INTERRUPTS: [Interrupt; 4] = [Interrupt::Timeout, Interrupt::MemoryOut, Interrupt::User, Interrupt::Forced];
const SIGNALS: [Signal; 4] = [Signal::SIGALRM, Signal::SIGXCPU, Signal::SIGINT, Signal::SIGTERM];

/// How long a dialogue may go on after a timeout, to ask for the reason or a core.
const GRACE: Duration = Duration::from_millis(30);

static HELD: AtomicBool = AtomicBool::new(false);
static LINGERS: AtomicBool = AtomicBool::new(false);
static IN_GRACE: AtomicBool = AtomicBool::new(false);
static GRACE_IS_OVER: AtomicBool = AtomicBool::new(false);
/// A place in `INTERRUPTS`, or past its end.
static PENDING: AtomicUsize = AtomicUsize::new(usize::MAX);
static MEMORY_LIMIT: AtomicU64 = AtomicU64::new(u64::MAX);
static LAST_WORDS: AtomicPtr<[String; 4]> = AtomicPtr::new(ptr::null_mut());

/// Starts the clock, and takes over the signals. `memory` is in bytes.
pub(crate) fn watch(time: Option<Duration>, memory: Option<u64>) {
    for signal in SIGNALS {
        set_handler(signal, SigHandler::Handler(strike));
    }
    // The caller may have left signals blocked, or children to be reaped unseen.
    let _ = SigSet::from_iter(SIGNALS).thread_unblock();
    set_handler(Signal::SIGCHLD, SigHandler::SigDfl);
    if let Some(time) = time {
        set_timer(libc::ITIMER_REAL, time, Duration::ZERO);
    }
    if let Some(memory) = memory {
        MEMORY_LIMIT.store(memory, SeqCst);
        set_handler(Signal::SIGPROF, SigHandler::Handler(strike));
        // This timer runs only while we compute, so an idle dialogue is not woken.
        set_timer(libc::ITIMER_PROF, TICK / 4, TICK / 4);
    }
}

/// Has a closed terminal count as `SIGTERM`, unless the caller chose to ignore that.
pub(crate) fn watch_hangup() {
    if matches!(set_handler(Signal::SIGHUP, SigHandler::Handler(strike)), SigHandler::SigIgn) {
        set_handler(Signal::SIGHUP, SigHandler::SigIgn);
    }
}

/// Sets what is printed if an interrupt ends the process. The texts are never freed.
pub(crate) fn set_last_words(words: impl Fn(Interrupt) -> String) {
    LAST_WORDS.store(Box::leak(Box::new(INTERRUPTS.map(words))), SeqCst);
}

/// From now on an interrupt is only noted.
pub(crate) fn hold() {
    HELD.store(true, SeqCst);
}

/// The first interrupt that was noted.
pub(crate) fn pending() -> Option<Interrupt> {
    INTERRUPTS.get(PENDING.load(SeqCst)).copied()
}

/// The same, or else a timeout if the deadline has passed.
pub(crate) fn pending_or_past(deadline: Option<Instant>) -> Option<Interrupt> {
    pending().or(deadline.filter(|&deadline| deadline <= Instant::now()).map(|_| Interrupt::Timeout))
}

/// From now on a timeout leaves a short grace, since questions about an answer may be on their way.
pub(crate) fn linger() {
    LINGERS.store(true, SeqCst);
}

/// Lets interrupts end the process again, and one that was noted do so now.
pub(crate) fn release() {
    HELD.store(false, SeqCst);
    pending().into_iter().for_each(heed);
}

fn heed(interrupt: Interrupt) {
    if interrupt != Interrupt::Timeout || !LINGERS.load(SeqCst) || GRACE_IS_OVER.load(SeqCst) {
        die(interrupt);
    }
    if !IN_GRACE.swap(true, SeqCst) {
        set_timer(libc::ITIMER_REAL, GRACE, Duration::ZERO);
    }
}

/// Has a write beyond the limit on the size of files fail like any other, so that it is reported and cleaned up after.
pub(crate) fn survive_size_limit() {
    set_handler(Signal::SIGXFSZ, SigHandler::SigIgn);
}

/// For a new worker. Timers are not inherited.
pub(super) fn restore_defaults() {
    for signal in SIGNALS {
        set_handler(signal, SigHandler::SigDfl);
    }
}

extern "C" fn strike(signal: c_int) {
    let held = HELD.load(SeqCst);
    let interrupt = match signal {
        libc::SIGINT => Interrupt::User,
        libc::SIGTERM | libc::SIGHUP => Interrupt::Forced,
        libc::SIGPROF if held || !over_memory_limit() => return,
        libc::SIGPROF => Interrupt::MemoryOut,
        _ => Interrupt::Timeout,
    };
    let _ = PENDING.compare_exchange(usize::MAX, interrupt as usize, SeqCst, SeqCst);
    GRACE_IS_OVER.store(IN_GRACE.load(SeqCst), SeqCst);
    if !held {
        heed(interrupt);
    }
}

fn over_memory_limit() -> bool {
    let errno = Errno::last_raw();
    let resident = resources::resident_bytes("/proc/self/status");
    Errno::set_raw(errno);
    resident.is_some_and(|bytes| bytes > MEMORY_LIMIT.load(SeqCst))
}

fn die(interrupt: Interrupt) -> ! {
    hold();
    // SAFETY: the pointer is null or leaked, and `write` and `_exit` may be called in a handler.
    unsafe {
        if let Some(words) = LAST_WORDS.load(SeqCst).as_ref() {
            let text = &words[interrupt as usize];
            libc::write(libc::STDOUT_FILENO, text.as_ptr().cast(), text.len());
        }
        libc::_exit(0)
    }
}

/// Returns the former handler.
fn set_handler(signal: Signal, handler: SigHandler) -> SigHandler {
    let action = SigAction::new(handler, SaFlags::SA_RESTART, SigSet::all());
    // SAFETY: `strike` neither allocates nor locks.
    unsafe { sigaction(signal, &action) }.expect("these signals can be caught").handler()
}

fn set_timer(timer: c_int, first: Duration, interval: Duration) {
    let timeval = |time: Duration| libc::timeval {
        tv_sec: time.as_secs().min(i32::MAX as u64) as _,
        tv_usec: time.subsec_micros() as _,
    };
    // A first expiry of zero would switch the timer off.
    let value =
        libc::itimerval { it_value: timeval(first.max(Duration::from_micros(1))), it_interval: timeval(interval) };
    // SAFETY: `value` is valid, and the old value may be null.
    unsafe { libc::setitimer(timer as _, &value, ptr::null_mut()) };
}
