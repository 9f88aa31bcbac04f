//! Picking, explanations, sections and drawings, against geometry and against the GPU's picture.

mod explaining;
