//! The mathematics between a vertex and a pixel. Nothing here needs a GPU.
//!
//! ```text
//! object --model--> world --view--> eye --projection--> clip --divide by w--> NDC --viewport--> window
//! ```
//!
//! Every matrix follows OpenGL: column vectors, a camera that looks down −z, and a view volume that maps to
//! `[−1, 1]³` with the near plane at −1. A matrix is named for its spaces, so `clip_from_eye * eye_from_world` reads
//! as a chain. Angles are in radians.

mod aabb;
mod camera;
mod error;
mod lens;
mod plane;
pub mod projection;
mod stack;
pub mod transform;
mod view;
mod viewport;

pub use aabb::Aabb;
pub use camera::{Camera, UpAxis};
pub use error::ViewingError;
pub use lens::Lens;
pub use plane::Plane;
pub use stack::{EmptyStack, MatrixStack};
pub use view::View;
pub use viewport::Viewport;
