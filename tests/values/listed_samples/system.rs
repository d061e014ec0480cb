// What the samples of `system.txt` are given.

use std::alloc::Layout;
use std::ffi::{OsStr, OsString};
use std::hash::BuildHasher as _;
use std::io::{self, BufRead as _, Read as _, Write as _};
use std::path::{Path, PathBuf};
use std::sync::atomic::{self, Ordering::SeqCst};
use std::sync::{Condvar, LazyLock, Mutex, OnceLock, PoisonError, RwLock};
use std::task::{Context, Poll, Waker};

impl std::error::Error for Shown {}
pub struct Summing(u64);
impl Hasher for Summing { fn finish(&self) -> u64 { self.0 } fn write(&mut self, bytes: &[u8]) { self.0 ^= bytes.len() as u64 } }
fn poisoned() -> Mutex<u8> { let lock = Mutex::new(0); let _ = panic_free(|| { let _held = lock.lock(); std::panic::resume_unwind(Box::new(())) }); lock }
fn panic_free(run: impl FnOnce()) -> bool { std::panic::catch_unwind(std::panic::AssertUnwindSafe(run)).is_ok() }
/// Another thread keeps waking whoever waits for it.
fn notified() -> &'static Condvar { let k = &*leak(Condvar::new()); std::thread::spawn(move || loop { k.notify_all(); std::thread::sleep(std::time::Duration::from_millis(20)) }); k }
thread_local!(static BROKEN: u8 = panic!());


macro_rules! updates { ($k:expr, $with:expr) => { {
    let mut k = $k;
    (k.swap($with, SeqCst), k.fetch_add($with, SeqCst), k.fetch_sub($with, SeqCst), k.fetch_and($with, SeqCst), k.fetch_or($with, SeqCst), k.fetch_xor($with, SeqCst));
    (k.fetch_nand($with, SeqCst), k.fetch_min($with, SeqCst), k.fetch_max($with, atomic::Ordering::AcqRel), k.as_ptr(), *k.get_mut(), k.into_inner());
} } }
