use super::{MaterialTrack, Scene, SceneError, Track};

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
    material_tracks: Vec<MaterialTrack>,
}

impl Animation {
    /// An animation that changes nothing yet.
    pub fn new(name: impl Into<String>) -> Self {
        Self { name: name.into(), ..Self::default() }
    }

    /// The same, with one more track. Of two tracks for one property of one node, the later wins.
    #[must_use]
    pub fn with_track(mut self, track: Track) -> Self {
        self.tracks.push(track);
        self
    }

    /// The same, with one more track that changes a material.
    #[must_use]
    pub fn with_material_track(mut self, track: MaterialTrack) -> Self {
        self.material_tracks.push(track);
        self
    }

    /// Its name, which may be empty.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// Its tracks that change nodes, with their lights and cameras.
    pub fn tracks(&self) -> &[Track] {
        &self.tracks
    }

    /// Its tracks that change materials.
    pub fn material_tracks(&self) -> &[MaterialTrack] {
        &self.material_tracks
    }

    /// The time of its last keyframe, in seconds.
    pub fn duration(&self) -> f64 {
        let of_materials = self.material_tracks.iter().map(MaterialTrack::duration);
        self.tracks.iter().map(Track::duration).chain(of_materials).fold(0.0, f64::max)
    }

    fn apply(&self, scene: &mut Scene, seconds: f64) -> Result<(), SceneError> {
        let mut value = Vec::new();
        self.material_tracks.iter().for_each(|track| track.apply(scene, seconds, &mut value));
        // A camera refuses a near distance past its far one, until the track of that has moved it too.
        let refused: Vec<_> =
            self.tracks.iter().filter(|track| track.apply(scene, seconds, &mut value).is_err()).collect();
        refused.into_iter().try_for_each(|track| track.apply(scene, seconds, &mut value))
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
    /// `seconds % duration` to loop. What the animation has no track for stays as it is. Tracks of removed nodes and
    /// materials are passed over.
    ///
    /// # Errors
    /// If there is no such animation, the time is NaN, a value overflows, or a camera's is out of range.
    pub fn animate(&mut self, index: usize, seconds: f64) -> Result<(), SceneError> {
        if seconds.is_nan() {
            return Err(SceneError::BadTime);
        }
        self.with_animation(index, |animation, scene| animation.apply(scene, seconds))
    }

    /// Undoes an animation: whatever it changes goes back to what it is in `stored`, a clone of this scene from before.
    /// Other edits since then stay.
    ///
    /// # Errors
    /// If there is no such animation.
    pub fn reset_animation(&mut self, index: usize, stored: &Scene) -> Result<(), SceneError> {
        self.with_animation(index, |animation, scene| {
            for track in animation.material_tracks() {
                let value = stored.material(track.material).ok().and_then(|material| track.property.get(material));
                if let Some((material, value)) = scene.material_mut(track.material).ok().zip(value) {
                    track.property.set(material, &value);
                }
            }
            for track in animation.tracks().iter().filter(|track| stored.contains(track.node())) {
                if scene.contains(track.node()) {
                    track.property.copy(stored, scene, track.node())?;
                }
            }
            Ok(())
        })
    }

    /// Lends out an animation beside the rest of the scene.
    fn with_animation(
        &mut self,
        index: usize,
        body: impl FnOnce(&Animation, &mut Self) -> Result<(), SceneError>,
    ) -> Result<(), SceneError> {
        let count = self.animations.len();
        let animation = std::mem::take(self.animations.get_mut(index).ok_or(SceneError::NoAnimation { index, count })?);
        let result = body(&animation, self);
        self.animations[index] = animation;
        result
    }
}
