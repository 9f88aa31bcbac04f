//! Standard output for results and standard error for the rest. Unlike `println!`, nothing here panics.

#[cfg(not(target_arch = "wasm32"))]
mod bars;

use std::fmt::{Display, Write as _};
use std::io::{self, ErrorKind, Write};

#[cfg(not(target_arch = "wasm32"))]
pub use bars::{progress_bar, refinement_bar, show_progress};

use super::Failure;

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

#[cfg(target_arch = "wasm32")]
fn tell(line: &str) {
    let log = if line.starts_with("error") { web_sys::console::error_1 } else { web_sys::console::warn_1 };
    log(&line.into());
}

#[cfg(not(target_arch = "wasm32"))]
fn tell(line: &str) {
    // With standard error gone there is nobody left to tell.
    let write = || drop(io::stderr().write_all(format!("{}\n", printable(line)).as_bytes()));
    bars::BARS.get().map_or_else(write, |bars| bars.suspend(write));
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
