/// How much of what cannot be seen is left out of a frame. It never changes the picture.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Culling {
    /// Nothing; the GPU still drops a single-sided material's back faces.
    None,
    /// What lies outside the view volume or is wholly cut away by a clip plane.
    Frustum,
    /// That, clusters of triangles that face away, and what is hidden behind other things.
    #[default]
    All,
}

/// Whether the back faces of triangles are drawn.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum BackFaces {
    /// Where the material is double-sided.
    #[default]
    Material,
    /// Always.
    Show,
    /// Never.
    Hide,
}

impl BackFaces {
    pub(crate) fn are_drawn(self, material: &crate::scene::Material) -> bool {
        // Glass that has a thickness stands for the whole solid, its far side too.
        let is_solid_glass = material.opacity() == crate::scene::Opacity::Transmissive && material.thickness > 0.0;
        self == Self::Show || (self == Self::Material && material.double_sided && !is_solid_glass)
    }
}

/// What culling made of one instance.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Verdict {
    /// Some or all of it is drawn.
    Drawn,
    /// It lies outside the view volume, or is wholly cut away by a clip plane.
    Outside,
    /// All of it that is in view faces away.
    FacingAway,
    /// It is hidden behind other things.
    Occluded,
}

/// An amount of geometry.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Tally {
    /// Whole instances.
    pub instances: u64,
    /// Triangles, those in parts of instances too.
    pub triangles: u64,
}

/// Where a scene's geometry went. The tallies add up to all that is not hidden.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct CullStats {
    /// Kept for drawing.
    pub drawn: Tally,
    /// Outside the view volume, or cut away by a clip plane.
    pub outside: Tally,
    /// Facing away, in whole clusters and flat meshes. The GPU drops the other back faces, uncounted.
    pub facing_away: Tally,
    /// Hidden behind other things.
    pub occluded: Tally,
    /// Triangles of large meshes that were found, one by one, to touch no sample or to face away. This is done on
    /// software adapters alone.
    pub sieved: Tally,
    /// Triangles among those kept that a simpler level of detail spared.
    pub simplified_triangles: u64,
}

impl Tally {
    #[inline]
    pub(super) fn add(&mut self, instances: u64, triangles: u64) {
        self.instances += instances;
        self.triangles += triangles;
    }
}

impl CullStats {
    pub(crate) fn accumulate(&mut self, other: &Self) {
        self.drawn.add(other.drawn.instances, other.drawn.triangles);
        self.outside.add(other.outside.instances, other.outside.triangles);
        self.facing_away.add(other.facing_away.instances, other.facing_away.triangles);
        self.occluded.add(other.occluded.instances, other.occluded.triangles);
        self.sieved.add(other.sieved.instances, other.sieved.triangles);
        self.simplified_triangles += other.simplified_triangles;
    }
}
