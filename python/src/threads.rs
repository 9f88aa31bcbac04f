//! Working without the GIL, in a process that may be forked at any moment.
//!
//! A fork copies locks and thread pools but not the threads that serve them. So everything here notes the process that
//! it belongs to. Those notes are read and written only with the GIL, which `os.fork` holds too.

use std::process;
use std::sync::atomic::{AtomicU32, Ordering};
use std::sync::{Mutex, PoisonError, RwLock, TryLockError};

use pyo3::exceptions::PyRuntimeError;
use pyo3::prelude::*;
use rayon::{ThreadPool, ThreadPoolBuilder};

use crate::errors::Result;

/// The threads for the library's parallel work. rayon's global pool cannot be started again in a forked child.
pub fn pool(_: Python<'_>) -> Result<&'static ThreadPool> {
    static POOL: Mutex<Option<(u32, &ThreadPool)>> = Mutex::new(None);
    let mut current = POOL.lock().unwrap_or_else(PoisonError::into_inner);
    if let Some((_, pool)) = current.filter(|&(owner, _)| owner == process::id()) {
        return Ok(pool);
    }
    let pool = ThreadPoolBuilder::new().build().map_err(|error| PyRuntimeError::new_err(error.to_string()))?;
    Ok(current.insert((process::id(), Box::leak(Box::new(pool)))).1)
}

/// Does slow work without the GIL.
pub fn detached<T: Send>(py: Python<'_>, work: impl FnOnce() -> T + Send) -> Result<T> {
    let pool = pool(py)?;
    Ok(py.detach(|| pool.install(work)))
}

/// A value that Python threads share. Nobody waits for it while holding the GIL, or calls Python while holding it.
pub struct Shared<T> {
    value: RwLock<T>,
    process: AtomicU32,
}

impl<T: Send + Sync> Shared<T> {
    pub fn new(value: T) -> Self {
        Self { value: RwLock::new(value), process: AtomicU32::new(process::id()) }
    }

    /// For a quick look. It keeps the GIL unless it has to wait.
    pub fn read<R: Send>(&self, py: Python<'_>, look: impl FnOnce(&T) -> Result<R> + Send) -> Result<R> {
        self.check_fork()?;
        match self.value.try_read() {
            Ok(value) => look(&value),
            Err(_) => self.read_detached(py, look),
        }
    }

    /// For a quick change. It keeps the GIL unless it has to wait.
    pub fn write<R: Send>(&self, py: Python<'_>, change: impl FnOnce(&mut T) -> Result<R> + Send) -> Result<R> {
        self.check_fork()?;
        match self.value.try_write() {
            Ok(mut value) => change(&mut value),
            Err(_) => py.detach(|| change(&mut self.value.write().unwrap_or_else(PoisonError::into_inner))),
        }
    }

    /// Without the GIL, on the calling thread.
    pub fn read_detached<R: Send>(&self, py: Python<'_>, work: impl FnOnce(&T) -> Result<R> + Send) -> Result<R> {
        self.check_fork()?;
        py.detach(|| work(&self.value.read().unwrap_or_else(PoisonError::into_inner)))
    }

    /// Without the GIL, in the [`pool`].
    pub fn read_in_pool<R: Send>(&self, py: Python<'_>, work: impl FnOnce(&T) -> Result<R> + Send) -> Result<R> {
        let pool = pool(py)?;
        self.read_detached(py, |value| pool.install(|| work(value)))
    }

    /// Without the GIL, in the [`pool`].
    pub fn write_in_pool<R: Send>(&self, py: Python<'_>, work: impl FnOnce(&mut T) -> Result<R> + Send) -> Result<R> {
        self.check_fork()?;
        let pool = pool(py)?;
        py.detach(|| {
            let value = &mut *self.value.write().unwrap_or_else(PoisonError::into_inner);
            pool.install(|| work(value))
        })
    }

    fn check_fork(&self) -> PyResult<()> {
        let this_process = process::id();
        if self.process.load(Ordering::Relaxed) != this_process {
            if matches!(self.value.try_write(), Err(TryLockError::WouldBlock)) {
                let advice = "another thread was using this scene when the process was forked: make it again here";
                return Err(PyRuntimeError::new_err(advice));
            }
            self.process.store(this_process, Ordering::Relaxed);
        }
        Ok(())
    }
}
