//! The event loop. It sleeps until there is input, or until egui asks for a frame.

use std::sync::Arc;
use std::time::{Duration, Instant};

use winit::application::ApplicationHandler;
use winit::dpi::{LogicalSize, PhysicalSize, Size};
use winit::event::WindowEvent;
use winit::event_loop::{ActiveEventLoop, ControlFlow, EventLoop};
use winit::window::WindowId;

use super::screen::{Painted, Screen};
use super::{Window, WindowError};
use crate::render::Gpu;

/// A device that is lost again within this time is not worth another try.
const MIN_DEVICE_LIFE: Duration = Duration::from_secs(5);

type Show<'a> = Box<dyn FnMut(&mut egui::Ui, &Gpu) + 'a>;

/// Opens the window, and returns when it is closed.
pub(super) fn run(options: Window, ctx: &egui::Context, show: Show<'_>) -> Result<(), WindowError> {
    let events = EventLoop::<Instant>::with_user_event().build().map_err(no_window)?;
    let waker = events.create_proxy();
    ctx.set_request_repaint_callback(move |request| {
        if let Some(due) = Instant::now().checked_add(request.delay) {
            _ = waker.send_event(due);
        }
    });
    // A click must survive a slow frame between its press and its release.
    ctx.options_mut(|options| options.input_options.max_click_duration = f64::INFINITY);
    let mut shell = Shell { options, show, ctx, open: None, due: None, next_slot: Instant::now(), outcome: None };
    events.run_app(&mut shell).map_err(|error| WindowError::Display(format!("the display was lost: {error}")))?;
    shell.outcome.unwrap_or(Ok(()))
}

fn no_window(cause: impl std::fmt::Display) -> WindowError {
    // winit starts its messages with a place in its own source.
    let cause = cause.to_string();
    let cause =
        cause.strip_prefix("os error at ").and_then(|rest| rest.split_once(": ")).map_or(&*cause, |parts| parts.1);
    WindowError::Display(cause.trim_end_matches('.').into())
}

struct Shell<'a> {
    options: Window,
    show: Show<'a>,
    ctx: &'a egui::Context,
    open: Option<Open>,
    /// When the next frame is wanted.
    due: Option<Instant>,
    /// When the next frame is allowed. Not every display holds frames back to its own rate.
    next_slot: Instant,
    /// How the loop ends, once it should.
    outcome: Option<Result<(), WindowError>>,
}

struct Open {
    window: Arc<winit::window::Window>,
    input: egui_winit::State,
    /// `None` only while it is being replaced.
    screen: Option<Screen>,
    replaced_at: Option<Instant>,
    /// Input that waits for a frame of its own.
    backlog: Vec<egui::Event>,
    period: Duration,
    is_hidden: bool,
}

impl Shell<'_> {
    fn open(&mut self, events: &ActiveEventLoop) -> Result<Open, WindowError> {
        let size = match self.options.size {
            Some(size) => Size::from(PhysicalSize::new(size.width, size.height)),
            None => LogicalSize::new(1280, 720).into(),
        };
        let attributes =
            winit::window::Window::default_attributes().with_title(&self.options.title).with_inner_size(size);
        let attributes = attributes.with_min_inner_size(LogicalSize::new(160, 120));
        let window = Arc::new(events.create_window(attributes).map_err(no_window)?);
        let screen = Screen::new(&self.options.adapter, &window, self.ctx)?;
        let largest = screen.gpu().device().limits().max_texture_dimension_2d as usize;
        let input =
            egui_winit::State::new(self.ctx.clone(), egui::ViewportId::ROOT, &window, None, None, Some(largest));
        let millihertz = window.current_monitor().and_then(|monitor| monitor.refresh_rate_millihertz());
        // A little under the display's period, so that where it does set the pace this never misses a frame.
        let period = Duration::from_secs(900) / millihertz.unwrap_or(0).max(60_000);
        Ok(Open {
            window,
            input,
            screen: Some(screen),
            replaced_at: None,
            backlog: Vec::new(),
            period,
            is_hidden: false,
        })
    }

    fn want_frame(&mut self, at: Instant) {
        self.due = Some(self.due.map_or(at, |due| due.min(at)));
    }

    /// Runs the interface, and paints it if it looks different or `must_paint`.
    fn frame(&mut self, must_paint: bool) -> Result<(), WindowError> {
        self.due = None;
        let Some(open) = &mut self.open else { return Ok(()) };
        let size = open.window.inner_size();
        // A window that is being restored may be asked to paint before it is said to be back.
        let is_away = !must_paint && (open.is_hidden || open.window.is_minimized() == Some(true));
        let is_seen = !is_away && size.width > 0 && size.height > 0;
        let Some(screen) = open.screen.as_mut().filter(|_| is_seen) else { return Ok(()) };
        self.next_slot = Instant::now() + open.period;

        let mut input = open.input.take_egui_input(&open.window);
        open.backlog.append(&mut input.events);
        input.events = open.backlog.drain(..frames_worth(&open.backlog, self.ctx)).collect();
        let mut output = self.ctx.run_ui(input, |ui| (self.show)(ui, screen.gpu()));
        open.input.handle_platform_output(&open.window, std::mem::take(&mut output.platform_output));
        for command in output.viewport_output.values().flat_map(|viewport| &viewport.commands) {
            match command {
                egui::ViewportCommand::Title(title) => open.window.set_title(title),
                egui::ViewportCommand::Close => self.outcome = Some(Ok(())),
                _ => {}
            }
        }

        let painted = screen.paint(self.ctx, output, &open.window, must_paint);
        if let Painted::Lost(cause) = &painted {
            if open.replaced_at.is_some_and(|then| then.elapsed() < MIN_DEVICE_LIFE) {
                return Err(WindowError::Device(format!("the graphics device failed: {cause}")));
            }
            // A window can have only one surface, so the old one goes first.
            open.screen = None;
            let screen = open.screen.insert(Screen::new(&self.options.adapter, &open.window, self.ctx)?);
            screen.restore_fonts(self.ctx);
            open.replaced_at = Some(Instant::now());
        }
        if !open.backlog.is_empty() {
            self.want_frame(Instant::now());
        } else if painted != Painted::Done {
            self.want_frame(Instant::now() + Duration::from_millis(50));
        }
        Ok(())
    }

    fn finish_if(&mut self, events: &ActiveEventLoop, step: Result<(), WindowError>) {
        if step.is_err() {
            self.outcome = Some(step);
        }
        if self.outcome.is_some() {
            events.exit();
        }
    }
}

/// How many of the waiting events one frame can take. On a slow adapter many arrive during one, but egui sees a drag
/// only if its press, motion and release come in different frames, and keys act in their order only if they do too.
fn frames_worth(events: &[egui::Event], ctx: &egui::Context) -> usize {
    let end = |(index, event): (usize, &egui::Event)| match event {
        egui::Event::Key { key, pressed: true, .. } if !ctx.input(|input| input.key_down(*key)) => Some(index + 1),
        egui::Event::Key { key, pressed: false, .. } if ctx.input(|input| input.key_down(*key)) => Some(index + 1),
        egui::Event::PointerButton { pressed: true, .. } => Some(index + 1),
        egui::Event::PointerButton { pressed: false, .. } => Some(index.max(1)),
        _ => None,
    };
    events.iter().enumerate().find_map(end).unwrap_or(events.len())
}

impl ApplicationHandler<Instant> for Shell<'_> {
    fn resumed(&mut self, events: &ActiveEventLoop) {
        if self.open.is_none() {
            let opened = self.open(events).map(|open| self.open = Some(open));
            self.want_frame(Instant::now());
            self.finish_if(events, opened);
        }
    }

    fn user_event(&mut self, _: &ActiveEventLoop, due: Instant) {
        self.want_frame(due);
    }

    fn window_event(&mut self, events: &ActiveEventLoop, _: WindowId, event: WindowEvent) {
        let Some(open) = self.open.as_mut().filter(|_| !events.exiting()) else { return };
        match event {
            WindowEvent::CloseRequested | WindowEvent::Destroyed => return events.exit(),
            WindowEvent::RedrawRequested => {
                let step = self.frame(true);
                return self.finish_if(events, step);
            }
            WindowEvent::Occluded(is_hidden) => open.is_hidden = is_hidden,
            _ => {}
        }
        if open.input.on_window_event(&open.window, &event).repaint {
            self.want_frame(Instant::now());
        }
    }

    fn about_to_wait(&mut self, events: &ActiveEventLoop) {
        if !events.exiting() && self.due.is_some_and(|due| due.max(self.next_slot) <= Instant::now()) {
            let step = self.frame(false);
            self.finish_if(events, step);
        }
        events.set_control_flow(
            self.due.map_or(ControlFlow::Wait, |due| ControlFlow::WaitUntil(due.max(self.next_slot))),
        );
    }

    fn exiting(&mut self, _: &ActiveEventLoop) {
        // The surface and the clipboard must go while the connection to the display still stands.
        self.show = Box::new(|_, _| ());
        self.ctx.data_mut(|data| data.clear());
        self.open = None;
    }
}
