//! The node tree. Only the rows in sight are laid out, so its cost does not grow with the scene.

use std::collections::HashSet;

use clipspace::{NodeId, Scene};
use egui::{Rect, Sense, Shape, Stroke, Ui, pos2, vec2};

use super::label;
use crate::viewer::{numbers, theme, widgets};

const ROW_HEIGHT: f32 = 21.0;
const INDENT: f32 = 11.0;
/// Deeper rows are indented no further, or their names would have no room.
const DEEPEST_INDENT: usize = 9;
/// A scene with no more nodes than this starts with all of them in sight.
const MAX_NODES_TO_UNFOLD: usize = 60;

pub enum Request {
    Select(NodeId),
    Toggle(NodeId),
}

#[derive(Default)]
pub struct Tree {
    unfolded: HashSet<NodeId>,
    search: String,
    /// Each row's node and depth.
    rows: Vec<(NodeId, usize)>,
    wanted_in_sight: Option<NodeId>,
}

impl Tree {
    pub fn new(scene: &Scene) -> Self {
        let unfolded = match scene.node_count() <= MAX_NODES_TO_UNFOLD {
            true => scene.nodes().collect(),
            false => scene.roots().filter(|_| scene.roots().nth(1).is_none()).collect(),
        };
        let mut tree = Self { unfolded, ..Self::default() };
        tree.list(scene);
        tree
    }

    /// Moves on to another reading of the scene.
    pub fn rebase(&mut self, scene: &Scene, successor: impl Fn(NodeId) -> Option<NodeId>) {
        self.unfolded = self.unfolded.iter().copied().filter_map(successor).collect();
        self.list(scene);
    }

    /// Unfolds and scrolls until a node is in sight.
    pub fn reveal(&mut self, scene: &Scene, node: NodeId) {
        let parent = |node: &NodeId| scene.parent(*node).ok().flatten();
        self.unfolded.extend(std::iter::successors(parent(&node), parent));
        self.wanted_in_sight = Some(node);
        self.list(scene);
    }

    fn list(&mut self, scene: &Scene) {
        self.rows.clear();
        let wanted = self.search.trim().to_lowercase();
        if !wanted.is_empty() {
            let found = scene.nodes().filter(|&node| label(scene, node).to_lowercase().contains(&wanted));
            return self.rows.extend(found.map(|node| (node, 0)));
        }
        let mut pending: Vec<(NodeId, usize)> = scene.roots().map(|root| (root, 0)).collect();
        pending.reverse();
        while let Some((node, depth)) = pending.pop() {
            self.rows.push((node, depth));
            if self.unfolded.contains(&node) {
                let first = pending.len();
                pending.extend(scene.children(node).into_iter().flatten().map(|child| (child, depth + 1)));
                pending[first..].reverse();
            }
        }
    }

    pub fn show(&mut self, ui: &mut Ui, scene: &Scene, selected: Option<NodeId>) -> Option<Request> {
        widgets::padding(10, 8).show(ui, |ui| {
            let hint = format!("Search {}", numbers::counted(scene.node_count(), "node"));
            let field = egui::TextEdit::singleline(&mut self.search).hint_text(hint).desired_width(f32::INFINITY);
            if ui.add(field.margin(vec2(6.0, 4.0))).changed() {
                self.list(scene);
            }
            if !self.search.trim().is_empty() {
                widgets::note(ui, format!("{} found", numbers::count(self.rows.len())));
            }
        });
        ui.add_space(-6.0);
        ui.spacing_mut().item_spacing.y = 0.0;
        let wanted = self.wanted_in_sight.take().and_then(|node| self.rows.iter().position(|row| row.0 == node));
        let (mut request, mut folded) = (None, None);
        egui::ScrollArea::vertical().auto_shrink(false).show_rows(ui, ROW_HEIGHT, self.rows.len(), |ui, rows| {
            if let Some(row) = wanted.filter(|row| !(rows.start + 1..rows.end.saturating_sub(2)).contains(row)) {
                let top = ui.cursor().min + vec2(0.0, (row as f32 - rows.start as f32) * ROW_HEIGHT);
                let (place, at_once) =
                    (Rect::from_min_size(top, vec2(1.0, ROW_HEIGHT)), egui::style::ScrollAnimation::none());
                ui.scroll_to_rect_animation(place, Some(egui::Align::Center), at_once);
            }
            for &(node, depth) in &self.rows[rows] {
                let has_children =
                    self.search.trim().is_empty() && scene.children(node).is_ok_and(|mut all| all.next().is_some());
                let is_unfolded = has_children.then(|| self.unfolded.contains(&node));
                match row(ui, scene, node, depth, is_unfolded, Some(node) == selected) {
                    Some(Click::Arrow) => folded = Some(node),
                    Some(Click::Name) => request = Some(Request::Select(node)),
                    Some(Click::Eye) => request = Some(Request::Toggle(node)),
                    None => {}
                }
            }
        });
        if let Some(node) = folded {
            if !self.unfolded.remove(&node) {
                self.unfolded.insert(node);
            }
            self.list(scene);
        }
        request
    }
}

enum Click {
    Arrow,
    Name,
    Eye,
}

fn row(
    ui: &mut Ui,
    scene: &Scene,
    node: NodeId,
    depth: usize,
    is_unfolded: Option<bool>,
    is_selected: bool,
) -> Option<Click> {
    let (rect, response) = ui.allocate_exact_size(vec2(ui.available_width(), ROW_HEIGHT), Sense::CLICK);
    let (painter, is_visible) = (ui.painter(), scene.is_visible(node) == Ok(true));
    if is_selected || response.hovered() {
        painter.rect_filled(
            rect.shrink2(vec2(6.0, 0.0)),
            4.0,
            if is_selected { theme::CHOSEN } else { theme::CONTROL },
        );
    }
    let arrow = pos2(rect.left() + 17.0 + INDENT * depth.min(DEEPEST_INDENT) as f32, rect.center().y);
    if let Some(is_unfolded) = is_unfolded {
        let along = if is_unfolded { egui::Vec2::DOWN } else { egui::Vec2::RIGHT };
        let corners = [along * 3.0, along.rot90() * 3.8 - along * 2.5, -along.rot90() * 3.8 - along * 2.5];
        painter.add(Shape::convex_polygon(corners.map(|corner| arrow + corner).to_vec(), theme::MUTED, Stroke::NONE));
    }

    let eye = pos2(rect.right() - 24.0, rect.center().y);
    let color = if !is_visible {
        theme::AMBER
    } else if is_selected || response.hovered() {
        theme::TEXT
    } else {
        theme::FAINT
    };
    painter.add(Shape::ellipse_stroke(eye, vec2(6.0, 3.4), (1.0, color)));
    match is_visible {
        true => painter.circle_filled(eye, 1.9, color),
        false => painter.line_segment([eye + vec2(-5.0, 5.0), eye + vec2(5.0, -5.0)], (1.2, color)),
    };

    let name = Rect::from_x_y_ranges(arrow.x + 9.0..=eye.x - 12.0, rect.y_range());
    let color = if is_selected {
        theme::BRIGHT
    } else if is_visible {
        theme::TEXT
    } else {
        theme::FAINT
    };
    let mut job = egui::text::LayoutJob::simple_singleline(label(scene, node), theme::BODY, color);
    job.wrap = egui::text::TextWrapping::truncate_at_width(name.width());
    let text = painter.layout_job(job);
    painter.galley(name.left_center() - vec2(0.0, text.size().y / 2.0), text, color);

    let x = response.interact_pointer_pos().filter(|_| response.clicked())?.x;
    Some(match x {
        _ if x > name.right() => Click::Eye,
        _ if x < name.left() && is_unfolded.is_some() => Click::Arrow,
        _ => Click::Name,
    })
}

#[cfg(test)]
mod tests {
    use clipspace::Node;

    use super::*;

    #[test]
    fn a_chain_of_a_hundred_thousand_nodes_is_revealed_and_searched() {
        let mut scene = Scene::new();
        let root = scene.add(Node::new("link 0")).unwrap();
        let last =
            (1..100_000).fold(root, |parent, k| scene.add_child(parent, Node::new(format!("Link {k}"))).unwrap());
        let mut tree = Tree::new(&scene);
        assert_eq!(tree.rows.len(), 2);
        tree.reveal(&scene, last);
        assert_eq!(tree.rows.last(), Some(&(last, 99_999)));
        tree.search = "link 9999".into();
        tree.list(&scene);
        assert_eq!(tree.rows.len(), 11);
    }
}
