//! The ways to wait in a page.

use std::sync::{Arc, Mutex, PoisonError};
use std::task::{Poll, Waker};
use std::time::Duration;

use js_sys::Promise;
use wasm_bindgen_futures::JsFuture;
use web_time::Instant;

use super::page;

pub(super) async fn sleep(time: Duration) {
    let milliseconds = i32::try_from(time.as_millis()).unwrap_or(i32::MAX);
    let mut start = |done, _| _ = page().set_timeout_with_callback_and_timeout_and_arguments_0(&done, milliseconds);
    _ = JsFuture::from(Promise::new(&mut start)).await;
}

pub(super) async fn next_animation_frame() {
    _ = JsFuture::from(Promise::new(&mut |done, _| _ = page().request_animation_frame(&done))).await;
}

/// Tells the loop that a frame is wanted. Clones are the same alarm.
#[derive(Clone, Default)]
pub(super) struct Alarm(Arc<Mutex<State>>);

#[derive(Default)]
struct State {
    has_rung: bool,
    sleeper: Option<Waker>,
    /// When the earliest timer ends.
    timer: Option<Instant>,
}

impl Alarm {
    fn with<T>(&self, change: impl FnOnce(&mut State) -> T) -> T {
        change(&mut self.0.lock().unwrap_or_else(PoisonError::into_inner))
    }

    pub(super) fn ring(&self) {
        self.with(|state| state.has_rung = true);
        self.with(|state| state.sleeper.take()).into_iter().for_each(Waker::wake);
    }

    /// A time after that of a running timer is dropped: egui asks again in each frame.
    pub(super) fn ring_after(&self, delay: Duration) {
        if delay.is_zero() {
            return self.ring();
        }
        let is_earliest = |due: &Instant| self.with(|state| state.timer.is_none_or(|timer| *due < timer));
        let Some(due) = Instant::now().checked_add(delay).filter(is_earliest) else { return };
        self.with(|state| state.timer = Some(due));
        let alarm = self.clone();
        wasm_bindgen_futures::spawn_local(async move {
            sleep(delay).await;
            if alarm.with(|state| state.timer.take_if(|timer| *timer == due)).is_some() {
                alarm.ring();
            }
        });
    }

    /// Returns at once if it has rung since it was last reset.
    pub(super) async fn wait(&self) {
        std::future::poll_fn(|task| {
            self.with(|state| {
                state.sleeper = Some(task.waker().clone());
                if state.has_rung { Poll::Ready(()) } else { Poll::Pending }
            })
        })
        .await;
    }

    pub(super) fn reset(&self) {
        self.with(|state| state.has_rung = false);
    }
}
