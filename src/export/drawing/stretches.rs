use glam::DVec2;

/// What is left of a segment, as sorted and disjoint ranges of its parameter from 0 to 1.
pub(super) struct Stretches(Vec<(f64, f64)>);

impl Stretches {
    pub(super) fn whole() -> Self {
        Self(vec![(0.0, 1.0)])
    }

    pub(super) fn none() -> Self {
        Self(Vec::new())
    }

    pub(super) fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    pub(super) fn remove(&mut self, (start, end): (f64, f64)) {
        let touched = self.0.partition_point(|kept| kept.1 <= start)..self.0.partition_point(|kept| kept.0 < end);
        if start < end && !touched.is_empty() {
            let rests = [(self.0[touched.start].0, start), (end, self.0[touched.end - 1].1)];
            self.0.splice(touched, rests.into_iter().filter(|rest| rest.0 < rest.1));
        }
    }

    /// Closes the gaps and drops the crumbs that are shorter than `least`, unless they are the whole segment.
    pub(super) fn tidy(&mut self, least: f64) {
        self.0.retain(|&kept| kept.1 - kept.0 >= least.min(0.5));
        let mut gaps = self.complement();
        gaps.0.retain(|&gap| gap.1 - gap.0 >= least.min(0.5));
        *self = gaps.complement();
    }

    pub(super) fn complement(&self) -> Self {
        let mut rest = Self::whole();
        self.0.iter().for_each(|&kept| rest.remove(kept));
        rest
    }

    /// The parts of the segment between these ends. Those that reach an end have its very coordinates.
    pub(super) fn of(self, [a, b]: [DVec2; 2]) -> impl Iterator<Item = [DVec2; 2]> {
        self.0.into_iter().map(move |(start, end)| [start, end].map(|t| if t == 1.0 { b } else { a + (b - a) * t }))
    }
}

/// The part of a range of the parameter in which a linear function, given at 0 and at 1, is not negative.
pub(super) fn where_positive((start, end): (f64, f64), [from, to]: [f64; 2]) -> Option<(f64, f64)> {
    let narrowed = match (from >= 0.0, to >= 0.0) {
        (true, true) => (start, end),
        (true, false) => (start, end.min(from / (from - to))),
        (false, true) => (start.max(from / (from - to)), end),
        (false, false) => return None,
    };
    (narrowed.0 < narrowed.1).then_some(narrowed)
}
