//! Picking, tracing, sections and drawings.
