//! Standard output for results and standard error for the rest. Unlike `println!`, nothing here panics.

use std::fmt::{Display, Write as _};
use std::io::{self, ErrorKind, Write};
use std::sync::OnceLock;

use clipspace::render::Progress;
use indicatif::{MultiProgress, ProgressBar, ProgressStyle};

use super::Failure;

/// The bars that are shown, if standard error is a terminal. Messages must lift them off while they are written.
static BARS: OnceLock<MultiProgress> = OnceLock::new();

/// Writes a result and a line break to standard output.
pub fn print(text: impl Display) -> Result<(), Failure> {
    print_bytes(format!("{}\n", printable(text.to_string().trim_end())).as_bytes())
}

/// Writes to standard output exactly what is given.
pub fn print_bytes(bytes: &[u8]) -> Result<(), Failure> {
    let mut out = io::stdout().lock();
    out.write_all(bytes).and_then(|()| out.flush()).map_err(|error| match error.kind() {
        ErrorKind::BrokenPipe => Failure::ClosedPipe,
        _ => Failure::Input(format!("cannot write to standard output: {error}")),
    })
}

/// Writes a result as JSON.
pub fn print_json(value: &serde_json::Value) -> Result<(), Failure> {
    print_bytes(format!("{value:#}\n").as_bytes())
}

/// Writes labelled values in two columns.
pub fn print_table(rows: &[(&str, String)]) -> Result<(), Failure> {
    let width = rows.iter().map(|(label, _)| label.len()).max().unwrap_or(0);
    print(rows.iter().fold(String::new(), |mut text, (label, value)| {
        let _ = writeln!(text, "{label:width$}  {value}");
        text
    }))
}

pub fn warn(message: impl Display) {
    tell(&format!("warning: {message}"));
}

pub fn error(message: impl Display) {
    tell(&format!("error: {message}"));
}

fn tell(line: &str) {
    // With standard error gone there is nobody left to tell.
    let write = || drop(io::stderr().write_all(format!("{}\n", printable(line)).as_bytes()));
    BARS.get().map_or_else(write, |bars| bars.suspend(write));
}

fn hidden_bar(template: &str) -> ProgressBar {
    let style = ProgressStyle::with_template(template).unwrap_or_else(|_| ProgressStyle::default_bar());
    ProgressBar::hidden().with_style(style)
}

/// The bar of a job's frames, which is hidden until [`show_progress`].
pub fn progress_bar() -> &'static ProgressBar {
    static BAR: OnceLock<ProgressBar> = OnceLock::new();
    BAR.get_or_init(|| hidden_bar("{bar:30} {pos}/{len} frames, {eta} left  {wide_msg}"))
}

/// Shows that bar, if standard error is a terminal.
pub fn show_progress() {
    BARS.get_or_init(MultiProgress::new).insert(0, progress_bar().clone());
}

/// Shows a second bar for as long as one picture is being refined.
pub fn refinement_bar() -> impl FnMut(Progress) + Send + Sync {
    let mut shown: Option<ProgressBar> = None;
    move |progress| {
        let bars = BARS.get_or_init(MultiProgress::new);
        let bar = shown.get_or_insert_with(|| bars.add(hidden_bar("{bar:30} {percent}% of the picture, {eta} left")));
        bar.set_length(progress.total.into());
        bar.set_position(progress.done.into());
        if let Some(bar) = shown.take_if(|_| progress.is_complete()) {
            bar.finish_and_clear();
            bars.remove(&bar);
        }
    }
}

/// Names come from model files, and must not reach a terminal as control sequences.
pub fn printable(text: &str) -> String {
    text.replace(|letter: char| letter.is_control() && letter != '\n', "\u{fffd}")
}

/// Six significant digits at least, without trailing zeros.
pub fn number(value: f64) -> String {
    if value != 0.0 && !(1e-5..1e15).contains(&value.abs()) {
        return format!("{value:.5e}");
    }
    let decimals = if value == 0.0 { 3 } else { (5.0 - value.abs().log10().floor()).max(3.0) as usize };
    format!("{:.decimals$}", value + 0.0).trim_end_matches('0').trim_end_matches('.').to_owned()
}

/// Numbers in the form that flags take.
pub fn numbers(values: impl IntoIterator<Item = f64>) -> String {
    values.into_iter().map(number).collect::<Vec<_>>().join(",")
}
