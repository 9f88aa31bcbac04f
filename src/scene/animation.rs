use super::{Scene, SceneError, Track};

/// Tracks that play together.
///
/// ```
/// use clipspace::scene::{Animation, Interpolation, Node, Scene, Track};
///
/// let mut scene = Scene::new();
/// let lift = scene.add(Node::new("lift"))?;
/// let rise = Track::translation(lift, Interpolation::Linear, [(0.0, [0.0, 0.0, 0.0]), (2.0, [0.0, 6.0, 0.0])])?;
/// let up = scene.add_animation(Animation::new("up").with_track(rise));
///
/// scene.animate(up, 0.5)?;
/// assert_eq!(scene.transform(lift)?.w_axis.y, 1.5);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Animation {
    name: String,
    tracks: Vec<Track>,
}

impl Animation {
    /// An animation that changes nothing yet.
    pub fn new(name: impl Into<String>) -> Self {
        Self { name: name.into(), tracks: Vec::new() }
    }

    /// The same, with one more track. Of two tracks for one property of one node, the later wins.
    #[must_use]
    pub fn with_track(mut self, track: Track) -> Self {
        self.tracks.push(track);
        self
    }

    /// Its name, which may be empty.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// Its tracks.
    pub fn tracks(&self) -> &[Track] {
        &self.tracks
    }

    /// The time of its last keyframe, in seconds.
    pub fn duration(&self) -> f64 {
        self.tracks.iter().map(Track::duration).fold(0.0, f64::max)
    }
}

/// Animation.
impl Scene {
    /// The animations, in the order in which they were added.
    pub fn animations(&self) -> &[Animation] {
        &self.animations
    }

    /// Adds an animation and returns its index.
    pub fn add_animation(&mut self, animation: Animation) -> usize {
        self.cache.edited();
        self.animations.push(animation);
        self.animations.len() - 1
    }

    /// Poses the scene as an animation has it at a time.
    ///
    /// A track holds its first value before its first keyframe and its last after its last, so pass
    /// `seconds % duration` to loop. What the animation has no track for stays as it is. Tracks of removed nodes are
    /// passed over.
    ///
    /// # Errors
    /// If there is no such animation, the time is NaN, or a value overflows.
    pub fn animate(&mut self, index: usize, seconds: f64) -> Result<(), SceneError> {
        if seconds.is_nan() {
            return Err(SceneError::BadTime);
        }
        let count = self.animations.len();
        let animation = self.animations.get_mut(index).ok_or(SceneError::NoAnimation { index, count })?;
        let tracks = std::mem::take(&mut animation.tracks);
        let mut scratch = Vec::new();
        let result = tracks.iter().try_for_each(|track| match self.contains(track.node()) {
            true => track.apply(self, seconds, &mut scratch),
            false => Ok(()),
        });
        self.animations[index].tracks = tracks;
        result
    }
}
