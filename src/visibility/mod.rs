//! What a camera can see of a scene. Nothing here needs a GPU.
//!
//! Every kind of culling is conservative and looks at the present frame alone, so it never changes the picture.

pub(crate) mod bvh;
mod clusters;
mod crowds;
mod culler;
mod culling;
mod draw_list;
mod groups;
pub(crate) mod instance_tree;
mod lod;
mod morton;
mod occluders;
mod occlusion;
mod points;
mod request;
mod selection;
mod solid;
mod sorting;
mod triangle_culling;
mod volume;

pub use culler::Culler;
pub use culling::{BackFaces, CullStats, Culling, Tally, Verdict};
pub use points::{PointShape, PointSize};

pub(crate) use clusters::{Clusters, LARGE_MESH_TRIANGLES, renumber_by_first_use};
pub(crate) use draw_list::{Batch, DrawList};
pub(crate) use lod::levels_of_detail;
pub(crate) use points::{Footprint, PointStyle, is_plain, visible_points};
pub(crate) use request::Request;
pub(crate) use triangle_culling::Raster;

/// Bounds the error of taking a point through the model-view and the projection in `f32`, as a share of the largest terms:
/// half an epsilon for each of the seven roundings on the way.
const PROJECTION_ROUNDING: f64 = 7.0 * f32::EPSILON as f64 / 2.0;
