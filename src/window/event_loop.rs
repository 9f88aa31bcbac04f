//! The desktop's event loop. It sleeps until there is input, or until egui asks for a frame.

use std::sync::Arc;
use std::time::{Duration, Instant};

use winit::application::ApplicationHandler;
use winit::dpi::{LogicalSize, PhysicalSize, Size};
use winit::event::WindowEvent;
use winit::event_loop::{ActiveEventLoop, ControlFlow, EventLoop};
use winit::window::WindowId;

use super::backlog::Backlog;
use super::screen::{Painted, Screen};
use super::{Window, WindowError};
use crate::render::Gpu;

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
    backlog: Backlog,
    /// The size of a frame that is waiting for the display to ask for it. No other is made meanwhile.
    waiting: Option<PhysicalSize<u32>>,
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
        let screen = Screen::new(Gpu::for_window(&self.options.adapter, window.clone())?, self.ctx)?;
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
            backlog: Backlog::new(self.ctx),
            waiting: None,
            period,
            is_hidden: false,
        })
    }

    fn want_frame(&mut self, at: Instant) {
        self.due = Some(self.due.map_or(at, |due| due.min(at)));
    }

    /// Runs the interface, and tells whether it looks different.
    fn frame(&mut self) -> bool {
        self.due = None;
        let Some(open) = &mut self.open else { return false };
        let size = open.window.inner_size();
        let Some(screen) = open.screen.as_mut().filter(|_| size.width > 0 && size.height > 0) else { return false };
        self.next_slot = Instant::now() + open.period;

        let mut input = open.input.take_egui_input(&open.window);
        input.events = open.backlog.next_frame(input.events, self.ctx);
        let mut output = self.ctx.run_ui(input, |ui| (self.show)(ui, screen.gpu()));
        open.input.handle_platform_output(&open.window, std::mem::take(&mut output.platform_output));
        for command in output.viewport_output.values().flat_map(|viewport| &viewport.commands) {
            match command {
                egui::ViewportCommand::Title(title) => open.window.set_title(title),
                egui::ViewportCommand::Close => self.outcome = Some(Ok(())),
                _ => {}
            }
        }

        let has_changed = screen.update(output, size.into());
        if !open.backlog.is_empty() {
            self.want_frame(Instant::now());
        }
        has_changed
    }

    /// Makes a frame that is due, and asks the display to take it. Wayland holds that request back while the window
    /// is hidden, where presenting at once would block.
    fn offer_frame(&mut self) {
        if self.open.as_ref().is_none_or(|open| open.is_hidden || open.window.is_minimized() == Some(true)) {
            self.due = None;
        } else if self.frame()
            && let Some(open) = &mut self.open
        {
            open.waiting = Some(open.window.inner_size());
            open.window.request_redraw();
        }
    }

    /// Presents the frame that is waiting, or else a new one.
    fn redraw(&mut self) -> Result<(), WindowError> {
        let Some(open) = &mut self.open else { return Ok(()) };
        let size = open.window.inner_size();
        if open.waiting.take() != Some(size) {
            self.frame();
        }
        let Some(open) = self.open.as_mut().filter(|_| size.width > 0 && size.height > 0) else { return Ok(()) };
        let Some(screen) = &mut open.screen else { return Ok(()) };
        let painted = screen.present(self.ctx, || open.window.pre_present_notify());
        if let Painted::Lost(cause) = &painted {
            // A window can have only one surface, so the old one goes first.
            open.screen.take().map_or(Ok(()), |screen| screen.give_up(cause))?;
            let opened = Gpu::for_window(&self.options.adapter, open.window.clone())?;
            open.screen = Some(Screen::new(opened, self.ctx)?.replacing(self.ctx));
        }
        if painted != Painted::Done {
            self.want_frame(Instant::now() + Duration::from_millis(50));
        }
        Ok(())
    }

    /// When the next frame is to be made, if that is a matter of time.
    fn next_frame_at(&self) -> Option<Instant> {
        let is_waiting = self.open.as_ref().is_some_and(|open| open.waiting.is_some());
        self.due.filter(|_| !is_waiting).map(|due| due.max(self.next_slot))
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
                let step = self.redraw();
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
        if !events.exiting() && self.next_frame_at().is_some_and(|then| then <= Instant::now()) {
            self.offer_frame();
            self.finish_if(events, Ok(()));
        }
        events.set_control_flow(self.next_frame_at().map_or(ControlFlow::Wait, ControlFlow::WaitUntil));
    }

    fn exiting(&mut self, _: &ActiveEventLoop) {
        // The surface and the clipboard must go while the connection to the display still stands.
        self.show = Box::new(|_, _| ());
        self.ctx.data_mut(|data| data.clear());
        self.open = None;
    }
}
