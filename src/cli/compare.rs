//! `clipspace compare`: whether two pictures look the same.

use std::path::PathBuf;

use clipspace::Image;
use clipspace::export::Comparison;
use serde_json::json;

use super::{Failure, console, refuse, values};

const EXAMPLES: &str = "\
The exit status is 0 if they look the same, and 1 if they differ.

Examples:
  clipspace compare expected.png actual.png
  clipspace compare expected.png actual.png --diff difference.png --threshold 0.05";

#[derive(clap::Args, Debug)]
#[command(after_help = EXAMPLES)]
pub struct Args {
    /// The reference
    #[arg(value_name = "A.png")]
    reference: PathBuf,

    /// The picture to judge
    #[arg(value_name = "B.png")]
    image: PathBuf,

    /// The greatest FLIP error that passes in any patch of 8x8 pixels, from 0 to 1
    #[arg(long, value_name = "ERROR", value_parser = values::fraction, allow_hyphen_values = true)]
    #[arg(default_value_t = Comparison::DEFAULT_THRESHOLD)]
    threshold: f32,

    /// Write each pixel's error as a picture, whatever the verdict
    #[arg(long, short = 'o', value_name = "D.png")]
    diff: Option<PathBuf>,

    /// Print JSON
    #[arg(long)]
    json: bool,
}

pub fn run(args: Args) -> Result<(), Failure> {
    let (reference, image) = (Image::open(&args.reference)?, Image::open(&args.image)?);
    let names = format!("{} and {}", args.reference.display(), args.image.display());
    let comparison = match Comparison::new(&reference, &image) {
        Ok(comparison) => comparison,
        Err(sizes) => {
            if args.json {
                let _ = console::print_json(&json!({ "same": false, "sizes": [sizes.reference, sizes.image] }));
            }
            return Err(Failure::Differs(format!("{names}: {sizes}")));
        }
    };
    if let Some(path) = &args.diff {
        let real = |path: &PathBuf| path.canonicalize().ok();
        if real(path).is_some() && [&args.reference, &args.image].map(real).contains(&real(path)) {
            refuse!("--diff {} would replace an input", path.display());
        }
        comparison.difference_image().save(path)?;
    }
    let (is_same, threshold) = (comparison.passes(args.threshold), args.threshold);
    let printed = match args.json {
        true => console::print_json(&json!({
            "same": is_same,
            "worst": widened(comparison.worst()),
            "worst_at": comparison.worst_at(),
            "mean": widened(comparison.mean()),
            "threshold": widened(threshold),
        })),
        false => {
            let verdict = if is_same { "look the same" } else { "differ" };
            console::print(format_args!("{names} {verdict}: {comparison}; the threshold is {threshold}"))
        }
    };
    // A closed pipe must not turn a difference into a success.
    match printed {
        Ok(()) | Err(Failure::ClosedPipe) if !is_same => Err(Failure::Reported(1)),
        printed => printed,
    }
}

/// With the same shortest decimal, so that 0.1 does not print as 0.10000000149.
fn widened(value: f32) -> f64 {
    value.to_string().parse().unwrap_or(value.into())
}
