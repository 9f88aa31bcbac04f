//! Model files in, scenes out.
