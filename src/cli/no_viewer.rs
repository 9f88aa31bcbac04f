//! `clipspace view` in a build without the window.

use std::ffi::OsString;

use super::{Failure, refuse};

#[derive(clap::Args, Debug)]
pub struct Args {
    #[arg(hide = true, allow_hyphen_values = true)]
    ignored: Vec<OsString>,
}

pub fn run(_: Args) -> Result<(), Failure> {
    refuse!("this build has no window, because it lacks the `viewer` feature; `clipspace render FILE -o OUT.png` works")
}
