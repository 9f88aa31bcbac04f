//! Camera controls that depend on no window library.
