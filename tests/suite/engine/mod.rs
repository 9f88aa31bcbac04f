//! The scene graph and the renderer.
