//! The device: opening it, what it can do, and hearing back from it without waiting.

mod abilities;
mod context;
#[cfg(any(target_arch = "wasm32", target_os = "android", target_os = "linux"))]
mod gles;
mod gpu;
mod pacer;
mod pool;
mod quiet;
mod receipt;
mod scopes;
mod timer;

pub use gpu::{AdapterChoice, Gpu};

pub(super) use abilities::Abilities;
pub(super) use context::{Context, TextureShape, attachment_view};
pub(super) use pacer::{Pacer, in_handovers};
pub(super) use pool::{HashMap, IDLE_FRAMES, Pool};
pub(super) use receipt::Receipt;
pub(super) use scopes::{Scopes, require_alive, wait_for};
pub(super) use timer::Timer;
