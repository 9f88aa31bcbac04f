//! Line drawings of a scene, as SVG.
