use glam::DVec3;

/// Why some numbers do not describe a camera, a projection, a plane or a transform.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
#[allow(missing_docs, reason = "each message spells out its fields")]
pub enum ViewingError {
    /// A number is NaN or infinite.
    #[error("{name} must be finite, but is {value}")]
    NotFinite { name: &'static str, value: String },
    /// A number lies outside its range.
    #[error("{name} must be {expected}, but is {value}")]
    OutOfRange { name: &'static str, expected: &'static str, value: String },
    /// The camera has no direction to look in.
    #[error("the eye {eye} and the target {target} are the same point")]
    EyeAtTarget { eye: DVec3, target: DVec3 },
    /// The up vector does not say which way is up.
    #[error("up {up} is zero or parallel to the gaze {gaze}")]
    UpAlongGaze { up: DVec3, gaze: DVec3 },
    /// The view volume has no depth.
    #[error("near ({near}) must be less than far ({far})")]
    NearNotBeforeFar { near: f64, far: f64 },
    /// A matrix that must be inverted cannot be.
    #[error("{name} is not invertible")]
    Singular { name: &'static str },
}

impl ViewingError {
    pub(crate) fn require_finite(name: &'static str, values: &[f64]) -> Result<(), Self> {
        match values.iter().all(|value| value.is_finite()) {
            true => Ok(()),
            false => Err(Self::NotFinite { name, value: listed(values) }),
        }
    }

    pub(crate) fn require(holds: bool, name: &'static str, expected: &'static str, values: &[f64]) -> Result<(), Self> {
        if holds { Ok(()) } else { Err(Self::OutOfRange { name, expected, value: listed(values) }) }
    }
}

fn listed(values: &[f64]) -> String {
    values.iter().map(f64::to_string).collect::<Vec<_>>().join(",")
}
