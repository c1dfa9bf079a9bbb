//! `vcm compare`.

use std::path::PathBuf;
use std::process::ExitCode;

use clap::ValueHint;
use serde_json::json;
use vcm_film::{Format, WriteOptions, metrics};
use vcm_render::Comparison;

use crate::failure::{Failure, Result};
use crate::overlap::{self, Placed};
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

    /// The same size, or a whole multiple of it, which is averaged down; crops are placed by their EXR windows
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
        let image = Placed::read(&self.image)?;
        let a = image.read_reference(&self.reference)?;
        let b = self.second_reference.as_ref().map(|path| image.read_reference(path)).transpose()?;
        let [image, a, b] = overlap::common([&image, &a, b.as_ref().unwrap_or(&a)], &self.image)?;
        let measures = Comparison::new(&image, &a, &b);
        let (left_out, pixels) = (measures.left_out, image.pixels().len());
        if left_out == pixels {
            return Err(Failure::in_file(&self.image, "no pixel is finite in both it and the reference"));
        } else if left_out > 0 {
            console::note(format_args!("{left_out} of {pixels} pixels are not finite, and are left out"));
        }

        if let Some(output) = &self.output {
            let picture = metrics::error_picture(&image, &Comparison::midpoint(&a, &b));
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
