//! Line meshes that show a space: axes, a grid, a box, a view volume.
