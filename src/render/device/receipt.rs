use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

/// Tells whether the GPU has run some work. The host may drop an encoder, and with it what a later frame would reuse.
#[derive(Default)]
pub(in crate::render) struct Receipt(Arc<AtomicBool>);

impl Receipt {
    /// Notes that an encoder holds the work. If several do, any of them will serve.
    pub fn follow(&self, encoder: &wgpu::CommandEncoder) {
        let is_done = self.0.clone();
        encoder.on_submitted_work_done(move || is_done.store(true, Ordering::Release));
    }

    pub fn is_done(&self) -> bool {
        self.0.load(Ordering::Acquire)
    }

    /// Whether it will never run.
    pub fn is_lost(&self) -> bool {
        Arc::strong_count(&self.0) == 1 && !self.is_done()
    }
}
