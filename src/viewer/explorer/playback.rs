//! Moving along the morph: by hand, gliding to a space, or playing all of it.

use super::morph::LAST;

/// The seconds that each transform takes in playback. The view matrix has several steps.
const SECONDS: [f64; 5] = [3.5, 7.5, 3.5, 4.0, 3.5];
/// The seconds for which playback stays in each space.
const STAY: f64 = 3.5;
const GLIDE_SPEEDUP: f64 = 2.5;

pub struct Playback {
    pub position: f64,
    pub is_playing: bool,
    goal: Option<f64>,
    stayed: f64,
}

impl Playback {
    /// It starts in world space, where the whole scene shows.
    pub fn new(is_playing: bool) -> Self {
        Self { position: 1.0, is_playing, goal: None, stayed: 0.0 }
    }

    pub fn is_moving(&self) -> bool {
        self.is_playing || self.goal.is_some()
    }

    pub fn hold(&mut self, position: f64) {
        *self = Self { position, ..Self::new(false) };
    }

    pub fn visit(&mut self, space: f64) {
        (self.goal, self.is_playing) = (Some(space.clamp(0.0, LAST)), false);
    }

    /// Glides to the next space in a direction, counting from where it is already going.
    pub fn step(&mut self, is_forward: bool) {
        let from = self.goal.unwrap_or(self.position);
        self.visit(if is_forward { from.floor() + 1.0 } else { from.ceil() - 1.0 });
    }

    pub fn advance(&mut self, seconds: f64) {
        let stride = seconds / SECONDS[(self.position as usize).min(4)];
        if let Some(goal) = self.goal {
            let most = stride * GLIDE_SPEEDUP * (goal - self.position).abs().max(1.0);
            self.position = goal.clamp(self.position - most, self.position + most);
            self.goal = self.goal.filter(|&goal| goal != self.position);
        } else if self.position.fract() == 0.0 && self.stayed < STAY {
            self.stayed += seconds;
        } else {
            self.position =
                if self.position == LAST { 0.0 } else { (self.position + stride).min(self.position.floor() + 1.0) };
            self.stayed = 0.0;
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_tour_stays_in_every_space_and_starts_over() {
        let (mut playback, mut stays) = (Playback::new(true), Vec::new());
        for _ in 0..460 {
            playback.advance(0.1);
            stays.extend((playback.stayed > 1.0).then_some(playback.position));
        }
        stays.dedup();
        assert_eq!(stays, [1.0, 2.0, 3.0, 4.0, 5.0, 0.0, 1.0]);
    }
}
