//! Picking, explanations, sections and drawings, against geometry and against the GPU's picture.

mod drawings;
mod explaining;
mod picking;
mod sections;
mod stage;
mod twins;
