//! `vcm compare`.

use std::path::{Path, PathBuf};
use std::process::ExitCode;

use clap::ValueHint;
use serde_json::json;
use vcm_film::{Format, Image, WriteOptions, metrics};
use vcm_render::Comparison;

use crate::failure::{Failure, Result};
use crate::{console, destinations};

const EXAMPLES: &str = "Examples:
  vcm compare out.exr reference.exr -o error.png
  vcm compare out.pfm reference-a.exr reference-b.exr --json";

/// Measure an image's error against a reference
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub(crate) struct Compare {
    /// An EXR, PFM or HDR file, from any renderer
    #[arg(value_hint = ValueHint::FilePath)]
    image: PathBuf,

    /// The same size, or a whole multiple of it, which is averaged down
    #[arg(value_hint = ValueHint::FilePath)]
    reference: PathBuf,

    /// An independent reference; with two, their own noise is taken out of the errors
    #[arg(value_hint = ValueHint::FilePath)]
    second_reference: Option<PathBuf>,

    /// Write the relative error in false colour: black to 0.1%, purple at 1%, orange at 10%, pale yellow from 100%
    #[arg(short, long, value_name = "FILE.png", value_hint = ValueHint::FilePath)]
    output: Option<PathBuf>,

    /// Print the measures as JSON
    #[arg(long)]
    json: bool,
}

impl Compare {
    pub(crate) fn run(&self) -> Result<ExitCode> {
        if let Some(output) = &self.output {
            Format::of(output)?;
            let inputs = [&self.image, &self.reference].into_iter().chain(&self.second_reference);
            destinations::check([output], &inputs.cloned().collect::<Vec<_>>())?;
        }
        let image = read_finite(&self.image)?;
        let a = read_reference(&self.reference, &image)?;
        let b = self.second_reference.as_ref().map(|path| read_reference(path, &image)).transpose()?;
        let b = b.as_ref().unwrap_or(&a);
        let measures = Comparison::new(&image, &a, b);

        if let Some(output) = &self.output {
            let picture = metrics::error_picture(&image, &Comparison::midpoint(&a, b));
            vcm_film::write(output, &picture, &WriteOptions::default())?;
        }
        if self.json {
            let mut report = json!({ "version": 1, "resolution": image.size() });
            json!(measures).as_object().into_iter().flatten().for_each(|(key, value)| report[key] = value.clone());
            console::print_json(&report)?;
        } else {
            let Comparison { mse, relative_mse, smape, flip, mean_ratio, channel_ratios: [red, green, blue], .. } =
                measures;
            // Nothing is a ratio to black.
            let ratio = |ratio: f64| if ratio.is_finite() { format!("{ratio:.4}") } else { "none".into() };
            let [mean_ratio, red, green, blue] = [mean_ratio, red, green, blue].map(ratio);
            console::print(format_args!(
                "MSE             {}\n\
                 relative MSE    {}\n\
                 SMAPE           {}\n\
                 FLIP            {}\n\
                 ratio of means  {mean_ratio} (red {red}, green {green}, blue {blue})\n\
                 blocks          95% of a grid of {blocks} × {blocks} within {:.2}%",
                console::rounded(mse),
                console::rounded(relative_mse),
                console::rounded(smape),
                flip.map_or("none".into(), console::rounded),
                100.0 * measures.block_error,
                blocks = Comparison::BLOCKS,
            ))?;
        }
        Ok(ExitCode::SUCCESS)
    }
}

fn read_finite(path: &Path) -> Result<Image> {
    let image = vcm_film::read(path)?;
    match image.pixels().iter().position(|pixel| !pixel.is_finite()) {
        None => Ok(image),
        Some(index) => {
            let (x, y) = (index % image.width(), index / image.width());
            Err(Failure::in_file(path, format!("pixel ({x}, {y}) is {}, so no error is defined", image.pixel(x, y))))
        }
    }
}

fn read_reference(path: &Path, image: &Image) -> Result<Image> {
    let reference = read_finite(path)?;
    if reference.size() == image.size() {
        return Ok(reference);
    }
    let [theirs, ours] = [&reference, image].map(|image| format!("{} × {}", image.width(), image.height()));
    let same_shape = reference.width() * image.height() == reference.height() * image.width();
    let shrunk = reference.shrunk_to(image.width(), image.height()).filter(|_| same_shape).ok_or_else(|| {
        Failure::in_file(path, format!("it is {theirs}, which is not the image's {ours} or a whole multiple of that"))
    })?;
    console::note(format_args!("{} is averaged down from {theirs} to {ours}", path.display()));
    Ok(shrunk)
}
