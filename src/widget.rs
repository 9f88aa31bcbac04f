//! A 3D view as an egui widget.
