use glam::{DMat4, DQuat, DVec3};

use super::{Plane, transform};

/// A pop had no push to match it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[error("the matrix stack is empty: this pop matches no push")]
#[non_exhaustive]
pub struct EmptyStack;

/// OpenGL's matrix stack, of any depth. Each transform multiplies the top on the right, so the last one given is the
/// first to act on a vertex.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct MatrixStack {
    top: DMat4,
    saved: Vec<DMat4>,
}

impl MatrixStack {
    /// The identity, with nothing pushed.
    pub fn new() -> Self {
        Self::default()
    }

    /// The current matrix.
    pub fn top(&self) -> DMat4 {
        self.top
    }

    /// How many pushes have not been popped.
    pub fn depth(&self) -> usize {
        self.saved.len()
    }

    /// `glPushMatrix`: saves the current matrix.
    pub fn push(&mut self) -> &mut Self {
        self.saved.push(self.top);
        self
    }

    /// `glPopMatrix`: restores the matrix saved last.
    ///
    /// # Errors
    /// If nothing is pushed. The current matrix is then left alone.
    pub fn pop(&mut self) -> Result<&mut Self, EmptyStack> {
        self.top = self.saved.pop().ok_or(EmptyStack)?;
        Ok(self)
    }

    /// Runs `body` between a push and a pop. Pushes that it leaves open are closed too.
    pub fn pushed<R>(&mut self, body: impl FnOnce(&mut Self) -> R) -> R {
        let (depth, top) = (self.depth(), self.top);
        let result = body(self.push());
        self.restore(depth, top);
        result
    }

    pub(crate) fn restore(&mut self, depth: usize, top: DMat4) {
        self.saved.truncate(depth);
        self.top = top;
    }

    /// `glLoadIdentity`.
    pub fn load_identity(&mut self) -> &mut Self {
        self.load(DMat4::IDENTITY)
    }

    /// `glLoadMatrix`.
    pub fn load(&mut self, matrix: impl Into<DMat4>) -> &mut Self {
        self.top = matrix.into();
        self
    }

    /// `glMultMatrix`.
    pub fn multiply(&mut self, matrix: impl Into<DMat4>) -> &mut Self {
        self.top *= matrix.into();
        self
    }

    /// Multiplies by [`transform::translate`].
    pub fn translate(&mut self, offset: impl Into<DVec3>) -> &mut Self {
        self.multiply(transform::translate(offset))
    }

    /// Multiplies by [`transform::rotate`].
    pub fn rotate(&mut self, axis: impl Into<DVec3>, angle: f64) -> &mut Self {
        self.multiply(transform::rotate(axis, angle))
    }

    /// Multiplies by [`transform::rotate_x`].
    pub fn rotate_x(&mut self, angle: f64) -> &mut Self {
        self.multiply(transform::rotate_x(angle))
    }

    /// Multiplies by [`transform::rotate_y`].
    pub fn rotate_y(&mut self, angle: f64) -> &mut Self {
        self.multiply(transform::rotate_y(angle))
    }

    /// Multiplies by [`transform::rotate_z`].
    pub fn rotate_z(&mut self, angle: f64) -> &mut Self {
        self.multiply(transform::rotate_z(angle))
    }

    /// Multiplies by [`transform::scale`].
    pub fn scale(&mut self, factors: impl Into<DVec3>) -> &mut Self {
        self.multiply(transform::scale(factors))
    }

    /// Multiplies by [`transform::rotate_about_point`].
    pub fn rotate_about_point(&mut self, point: impl Into<DVec3>, rotation: DQuat) -> &mut Self {
        self.multiply(transform::rotate_about_point(point, rotation))
    }

    /// Multiplies by [`transform::rotate_about_line`].
    pub fn rotate_about_line(&mut self, point: impl Into<DVec3>, direction: impl Into<DVec3>, angle: f64) -> &mut Self {
        self.multiply(transform::rotate_about_line(point, direction, angle))
    }

    /// Multiplies by [`transform::scale_about_point`].
    pub fn scale_about_point(&mut self, point: impl Into<DVec3>, factors: impl Into<DVec3>) -> &mut Self {
        self.multiply(transform::scale_about_point(point, factors))
    }

    /// Multiplies by [`transform::shear`].
    pub fn shear(&mut self, x: [f64; 2], y: [f64; 2], z: [f64; 2]) -> &mut Self {
        self.multiply(transform::shear(x, y, z))
    }

    /// Multiplies by [`transform::mirror`].
    pub fn mirror(&mut self, plane: Plane) -> &mut Self {
        self.multiply(transform::mirror(plane))
    }
}
