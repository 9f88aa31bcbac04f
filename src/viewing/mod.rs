//! The mathematics between a vertex and a pixel. Nothing here needs a GPU.
//!
//! ```text
//! object --model--> world --view--> eye --projection--> clip --divide by w--> NDC --viewport--> window
//! ```
//!
//! Every matrix follows OpenGL: column vectors, a camera that looks down −z, and a view volume that maps to
//! `[−1, 1]³` with the near plane at −1. A matrix is named for its spaces, so `clip_from_eye * eye_from_world` reads
//! as a chain. Angles are in radians.
//!
//! A *pixel* is a column and a row of the image, with the top-left pixel's centre at (0, 0). *Depth* is the distance
//! along the camera's −z, but through a fisheye or a panorama it is the distance from the eye: see [`CurvedLens`].

mod aabb;
mod camera;
pub mod clip;
mod curved;
mod curved_view;
mod error;
mod frustum;
mod interpolation;
mod lens;
mod placing;
mod plane;
mod preset;
pub mod projection;
mod ray;
mod stack;
mod steps;
#[cfg(test)]
mod tests;
pub mod textbook;
mod trace;
pub mod transform;
mod turntable;
mod view;
mod viewport;

pub use aabb::Aabb;
pub use camera::{Camera, UpAxis};
pub use curved::{CurvedLens, LensModel};
pub use error::ViewingError;
pub use frustum::{Boundary, Containment, Frustum};
pub use lens::Lens;
pub use plane::Plane;
pub use preset::Preset;
pub use ray::Ray;
pub use stack::{EmptyStack, MatrixStack};
pub use steps::ViewSteps;
pub use trace::{Miss, Trace};
pub use turntable::Turntable;
pub use view::View;
pub use viewport::Viewport;

pub(crate) use curved_view::{CurvedProjection, EYE_FROM_FACE};
pub(crate) use trace::significant;
