//! The loop in a web page. It sleeps until there is input, or until egui asks for a frame.

mod alarm;
mod canvas;
mod input;
mod listener;

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Duration;

use web_sys::HtmlCanvasElement;
use web_time::Instant;

use self::alarm::{Alarm, next_animation_frame, sleep};
use self::canvas::Canvas;
use self::input::Input;
use super::backlog::Backlog;
use super::screen::{Painted, Screen};
use super::{Window, WindowError};
use crate::render::Gpu;

/// How long a browser is given to have an adapter again, after it has lost one.
const PATIENCE: Duration = Duration::from_secs(10);

type Show<'a> = &'a mut dyn FnMut(&mut egui::Ui, &Gpu);

/// Returns when the interface closes.
pub(super) async fn run(
    options: Window,
    element: &HtmlCanvasElement,
    ctx: &egui::Context,
    show: Show<'_>,
) -> Result<(), WindowError> {
    let alarm = Alarm::default();
    let canvas = Canvas::new(element, &options, &alarm);
    let mut screen = Screen::new(Gpu::for_canvas(&options.adapter, element).await?, ctx)?;
    let choice = options.adapter.with_backend(screen.gpu().info().backend);
    let waker = alarm.clone();
    ctx.set_request_repaint_callback(move |request| waker.ring_after(request.delay));
    ctx.set_os(egui::os::OperatingSystem::from_user_agent(&page().navigator().user_agent().unwrap_or_default()));
    // Those keys zoom the page.
    ctx.options_mut(|options| options.zoom_with_keyboard = false);
    let (input, backlog) = (Input::new(element, &alarm), Backlog::new(ctx));
    let mut shell = Shell { ctx, show, canvas, input, backlog, alarm, start: Instant::now() };

    while let Some(cause) = shell.run_on(&mut screen).await {
        web_sys::console::warn_1(&format!("the graphics device was lost, and is being replaced: {cause}").into());
        screen.give_up(&cause)?;
        shell.canvas.restored().await;
        let lost_at = Instant::now();
        let opened = loop {
            match Gpu::for_canvas(&choice, element).await {
                Err(_) if lost_at.elapsed() < PATIENCE => sleep(Duration::from_millis(500)).await,
                opened => break opened?,
            }
        };
        screen = Screen::new(opened, ctx)?.replacing(ctx);
    }
    Ok(())
}

fn page() -> web_sys::Window {
    web_sys::window().expect("a canvas element exists only on a page's main thread")
}

struct Shell<'a> {
    ctx: &'a egui::Context,
    show: Show<'a>,
    canvas: Canvas,
    input: Input,
    backlog: Backlog,
    alarm: Alarm,
    start: Instant,
}

impl Shell<'_> {
    /// Draws until the interface closes, or until the screen is lost, and then gives the cause.
    async fn run_on(&mut self, screen: &mut Screen) -> Option<String> {
        self.alarm.ring();
        loop {
            self.alarm.wait().await;
            // A hidden page gets none.
            next_animation_frame().await;
            self.alarm.reset();
            if let Some(cause) = self.loss(screen) {
                return Some(cause);
            }
            match self.frame(screen)? {
                Painted::Lost(cause) => return Some(cause),
                Painted::TryAgain => self.alarm.ring_after(Duration::from_millis(50)),
                Painted::Done if screen.gpu().is_software() => self.catch_up(screen).await,
                Painted::Done => {}
            }
        }
    }

    fn loss(&self, screen: &Screen) -> Option<String> {
        screen.fault().cloned().or_else(|| self.canvas.is_lost().then(|| "its WebGL2 context was taken away".into()))
    }

    /// `None` once the interface has closed.
    fn frame(&mut self, screen: &mut Screen) -> Option<Painted> {
        let largest = screen.gpu().device().limits().max_texture_dimension_2d;
        let Some((size, pixels_per_point)) = self.canvas.visible_size(largest) else { return Some(Painted::Done) };
        let points = egui::vec2(size[0] as f32, size[1] as f32) / pixels_per_point;
        let mut input = egui::RawInput {
            screen_rect: Some(egui::Rect::from_min_size(egui::Pos2::ZERO, points)),
            max_texture_side: Some(largest as usize),
            time: Some(self.start.elapsed().as_secs_f64()),
            events: self.backlog.next_frame(self.input.take(), self.ctx),
            focused: self.canvas.has_focus(),
            ..Default::default()
        };
        input.viewports.entry(egui::ViewportId::ROOT).or_default().native_pixels_per_point = Some(pixels_per_point);
        if !self.backlog.is_empty() {
            self.alarm.ring();
        }

        let output = self.ctx.run_ui(input, |ui| (self.show)(ui, screen.gpu()));
        self.canvas.obey(&output.platform_output);
        let mut commands = output.viewport_output.values().flat_map(|viewport| &viewport.commands);
        let is_closing = commands.any(|command| matches!(command, egui::ViewportCommand::Close));
        let painted = if screen.update(output, size) { screen.present(self.ctx, || ()) } else { Painted::Done };
        (!is_closing).then_some(painted)
    }

    /// Frames that queued up on a software adapter would delay the answer to input by seconds.
    async fn catch_up(&self, screen: &Screen) {
        let is_done = Arc::new(AtomicBool::new(false));
        let answer = is_done.clone();
        screen.gpu().queue().on_submitted_work_done(move || answer.store(true, Ordering::Relaxed));
        while !is_done.load(Ordering::Relaxed) && self.loss(screen).is_none() {
            _ = screen.gpu().device().poll(wgpu::PollType::Poll);
            sleep(Duration::from_millis(4)).await;
        }
    }
}
