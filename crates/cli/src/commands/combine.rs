//! `vcm combine`.

use std::path::PathBuf;
use std::process::ExitCode;

use clap::ValueHint;
use vcm_render::{Combined, Denoiser, Layer};

use crate::args::DevelopArgs;
use crate::failure::{Failure, Result};
use crate::{console, destinations};

const EXAMPLES: &str = "Examples:
  vcm render scene.json --iterations 900 --shard 1/3 --checkpoint 1.ckpt    and 2/3 and 3/3 elsewhere
  vcm combine 1.ckpt 2.ckpt 3.ckpt -o out.exr -o out.png
  vcm combine long.ckpt --exposure 1 -o brighter.png                        develop one checkpoint anew";

/// Join the checkpoints of a render's shards into one image
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub(crate) struct Combine {
    /// One checkpoint for each shard, in any order
    #[arg(required = true, value_name = "CHECKPOINT", value_hint = ValueHint::FilePath)]
    checkpoints: Vec<PathBuf>,

    /// An image to write: .exr, .pfm, .hdr or .png; may be repeated
    #[arg(short, long = "output", required = true, value_name = "FILE", value_hint = ValueHint::FilePath)]
    outputs: Vec<PathBuf>,

    /// Go on without the shards that are missing; the image is right, but noisier
    #[arg(long)]
    allow_missing: bool,

    /// Denoise the images with Open Image Denoise; EXR output keeps the noisy picture as a layer
    #[arg(long)]
    denoise: bool,

    #[command(flatten)]
    develop: DevelopArgs,
}

impl Combine {
    pub(crate) fn run(&self) -> Result<ExitCode> {
        destinations::check_formats(&self.outputs)?;
        destinations::check(&self.outputs, &self.checkpoints)?;
        let denoiser = self.denoise.then(Denoiser::load).transpose()?;
        let combined = Combined::read(&self.checkpoints)?;
        combined.warnings().iter().for_each(console::warn);
        match combined.missing() {
            Some(missing) if self.allow_missing => console::warn(missing),
            Some(missing) => return Err(Failure::new(format!("{missing}; --allow-missing combines the rest"))),
            None => {}
        }
        let frame = combined.frame();
        let (film, display) = (frame.film(), self.develop.over(frame.display()));
        if film.iterations() == 0 {
            return Err(Failure::new("the checkpoints hold no iteration"));
        }
        frame.warnings().iter().for_each(console::warn);
        let lacking =
            console::listed(Layer::GUIDES.iter().filter(|&&layer| self.denoise && frame.layer(layer).is_none()));
        if !lacking.is_empty() {
            console::warn(format_args!(
                "the denoiser may blur textures, edges and small lamps, because the checkpoints lack the layers {lacking}"
            ));
        }
        frame.with_display(display).with_denoiser(denoiser).write(&self.outputs)?;
        console::status(format_args!(
            "combined {} from {}; wrote {}",
            console::counted(film.iterations(), "iteration"),
            console::counted(self.checkpoints.len() as u64, "checkpoint"),
            console::listed(self.outputs.iter().map(|path| path.display())),
        ));
        Ok(ExitCode::SUCCESS)
    }
}
