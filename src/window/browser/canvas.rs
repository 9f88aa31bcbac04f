//! The canvas element: its size, whether it is in sight, its WebGL2 context, and its cursor.

use std::cell::Cell;
use std::rc::Rc;

use egui::CursorIcon;
use wasm_bindgen::prelude::*;
use web_sys::{Event, HtmlCanvasElement, IntersectionObserver, IntersectionObserverEntry, ResizeObserver};

use super::alarm::Alarm;
use super::listener::Listener;
use super::page;
use crate::window::Window;

pub(super) struct Canvas {
    element: HtmlCanvasElement,
    alarm: Alarm,
    is_in_sight: Rc<Cell<bool>>,
    resizes: Option<ResizeObserver>,
    sightings: Option<IntersectionObserver>,
    _observer: Closure<dyn FnMut(js_sys::Array)>,
    _listeners: [Listener; 2],
    /// The pixel ratio, and a listener for its change, as when the window moves to another screen.
    ratio: Option<(f64, Listener)>,
}

impl Canvas {
    pub(super) fn new(element: &HtmlCanvasElement, options: &Window, alarm: &Alarm) -> Self {
        let style = |name: &str, value: &str| _ = element.style().set_property(name, value);
        if let Some(size) = options.size {
            style("width", &format!("{}px", f64::from(size.width) / page().device_pixel_ratio()));
            style("height", &format!("{}px", f64::from(size.height) / page().device_pixel_ratio()));
        }
        // A canvas that the page gives no size is as large as its pixels, and would grow with them in each frame.
        style("contain", "size");
        style("contain-intrinsic-size", &format!("{}px {}px", element.width(), element.height()));
        style("touch-action", "none");
        element.set_tab_index(0);
        _ = element.set_attribute("aria-label", &options.title);

        let is_in_sight = Rc::new(Cell::new(true));
        let (seen, waker) = (is_in_sight.clone(), alarm.clone());
        let observer = Closure::<dyn FnMut(js_sys::Array)>::new(move |entries: js_sys::Array| {
            if let Some(latest) = entries.at(-1).dyn_ref::<IntersectionObserverEntry>() {
                seen.set(latest.is_intersecting());
            }
            waker.ring();
        });
        let callback = observer.as_ref().unchecked_ref();
        let resizes = ResizeObserver::new(callback).ok().inspect(|resizes| resizes.observe(element));
        let sightings = IntersectionObserver::new(callback).ok().inspect(|sightings| sightings.observe(element));
        let listeners = ["webglcontextlost", "webglcontextrestored"].map(|name| {
            let waker = alarm.clone();
            Listener::new(element, name, move |event: Event| {
                // Without this the browser would never restore it.
                event.prevent_default();
                waker.ring();
            })
        });
        let (element, alarm) = (element.clone(), alarm.clone());
        Self {
            element,
            alarm,
            is_in_sight,
            resizes,
            sightings,
            _observer: observer,
            _listeners: listeners,
            ratio: None,
        }
    }

    /// Its size in pixels, of which no side is over `largest`, and the pixels to a point. `None` if it is out of sight.
    pub(super) fn visible_size(&mut self, largest: u32) -> Option<([u32; 2], f32)> {
        let ratio = page().device_pixel_ratio();
        if self.ratio.as_ref().is_none_or(|known| known.0 != ratio) {
            let (query, waker) = (page().match_media(&format!("(resolution: {ratio}dppx)")), self.alarm.clone());
            let listen = |query: web_sys::MediaQueryList| Listener::new(&query, "change", move |_: Event| waker.ring());
            self.ratio = query.ok().flatten().map(|query| (ratio, listen(query)));
        }
        let [width, height] = [self.element.client_width(), self.element.client_height()].map(f64::from);
        let ratio = ratio.min(f64::from(largest) / width.max(height));
        let size = [width, height].map(|side| (side * ratio).round() as u32);
        (self.is_in_sight.get() && !size.contains(&0)).then_some((size, ratio as f32))
    }

    pub(super) fn has_focus(&self) -> bool {
        self.element.matches(":focus").unwrap_or(false)
    }

    /// Whether it has a WebGL2 context that is lost. wgpu does not notice that.
    pub(super) fn is_lost(&self) -> bool {
        let context = self.element.get_context("webgl2").ok().flatten();
        context.is_some_and(|context| context.unchecked_into::<web_sys::WebGl2RenderingContext>().is_context_lost())
    }

    pub(super) async fn restored(&self) {
        while self.is_lost() {
            self.alarm.reset();
            self.alarm.wait().await;
        }
    }

    /// Sets the cursor and the clipboard.
    pub(super) fn obey(&self, output: &egui::PlatformOutput) {
        let cursor = match output.cursor_icon {
            CursorIcon::None => "none",
            CursorIcon::PointingHand => "pointer",
            CursorIcon::Text => "text",
            CursorIcon::Crosshair => "crosshair",
            CursorIcon::Move => "move",
            CursorIcon::Grab => "grab",
            CursorIcon::Grabbing => "grabbing",
            CursorIcon::ResizeHorizontal | CursorIcon::ResizeColumn => "ew-resize",
            CursorIcon::ResizeVertical | CursorIcon::ResizeRow => "ns-resize",
            _ => "default",
        };
        _ = self.element.style().set_property("cursor", cursor);
        // Other pages have no clipboard.
        for command in output.commands.iter().filter(|_| page().is_secure_context()) {
            if let egui::OutputCommand::CopyText(text) = command {
                let written = wasm_bindgen_futures::JsFuture::from(page().navigator().clipboard().write_text(text));
                wasm_bindgen_futures::spawn_local(async { _ = written.await.inspect_err(web_sys::console::warn_1) });
            }
        }
    }
}

impl Drop for Canvas {
    fn drop(&mut self) {
        self.resizes.iter().for_each(ResizeObserver::disconnect);
        self.sightings.iter().for_each(IntersectionObserver::disconnect);
    }
}
