//! From films to image files.

use std::path::Path;

use rayon::prelude::*;
use vcm_denoise::{Denoiser, Guides};
use vcm_film::{Attribute, Develop, ExrLayer, Film, Image, Window, WriteOptions};
use vcm_integrator::Renderer;
use vcm_scene::description::{Display, PixelFormat, ToneMap};
use vcm_scene::spectrum::luminance;
use vcm_scene::{Rgb, describe};

use crate::header::Header;
use crate::{Error, Layer, Result, Shard, VERSION};

/// A scene's `display`, as the film takes it.
pub fn develop(display: &Display) -> Develop {
    let tone_map = match display.tone_map {
        ToneMap::Reinhard => vcm_film::ToneMap::Reinhard,
        ToneMap::Filmic => vcm_film::ToneMap::Filmic,
        _ => vcm_film::ToneMap::Clamp,
    };
    Develop::new(display.exposure, tone_map)
}

/// A render as it stands, or the sum of its shards: the picture and its layers.
#[derive(Clone)]
pub struct Frame<'a> {
    pub(crate) header: &'a Header,
    pub(crate) film: &'a Film,
    pub(crate) layers: Vec<(Layer, &'a Film)>,
    /// Where the film holds only one shard of several.
    pub(crate) shard: Option<Shard>,
    pub(crate) display: Display,
    pub(crate) denoiser: Option<Denoiser>,
}

impl<'a> Frame<'a> {
    pub(crate) fn of(header: &'a Header, renderer: &'a Renderer) -> Self {
        Self {
            header,
            film: renderer.film(),
            layers: header.layers.iter().filter_map(|name| Some((*name, renderer.layer(name.rendered()?)?))).collect(),
            shard: (header.shard != Shard::WHOLE).then_some(header.shard),
            display: header.display.clone(),
            denoiser: None,
        }
    }

    /// The sums of the iterations, with their count and the estimated noise.
    pub fn film(&self) -> &'a Film {
        self.film
    }

    /// The picture, in linear radiance. It is black before the first iteration.
    pub fn image(&self) -> Image {
        self.film.mean()
    }

    /// A layer that was asked for, or the variance, which is always known.
    pub fn layer(&self, layer: Layer) -> Option<Image> {
        match layer {
            Layer::Variance => Some(self.film.variance()),
            Layer::Alpha => {
                let alpha = self.alpha()?.into_iter().map(|alpha| [alpha; 3].into());
                Some(Image::from_pixels(self.film.width(), self.film.height(), alpha.collect()))
            }
            _ => self.layers.iter().find(|(name, _)| *name == layer).map(|(_, film)| film.mean()),
        }
    }

    /// Dividing by the filter's weight makes a covered pixel exactly opaque, even under a filter with negative lobes.
    fn alpha(&self) -> Option<Vec<f32>> {
        let weights = self.layers.iter().find(|(name, _)| *name == Layer::Alpha)?.1.mean();
        Some(
            weights
                .pixels()
                .iter()
                .map(|sums| if sums.x == 0.0 { 0.0 } else { (sums.x / sums.y).clamp(0.0, 1.0) })
                .collect(),
        )
    }

    fn window(&self) -> Option<Window> {
        let ([x, y, ..], whole) = self.header.settings.crop.zip(self.header.settings.resolution)?;
        Some(Window::new([x as i32, y as i32], whole.map(|side| side as usize)))
    }

    /// How PNG files are developed.
    pub fn display(&self) -> &Display {
        &self.display
    }

    /// The same frame, with PNG files developed in another way.
    #[must_use]
    pub fn with_display(self, display: Display) -> Self {
        Self { display, ..self }
    }

    /// The same frame, to be written denoised. EXR files then keep the picture as it was in a layer, `noisy`.
    #[must_use]
    pub fn with_denoiser(self, denoiser: Option<Denoiser>) -> Self {
        Self { denoiser, ..self }
    }

    /// The picture without its noise. The denoiser is guided by those of [`Layer::GUIDES`] that there are.
    pub fn denoised(&self, denoiser: &Denoiser) -> Result<Image> {
        let [albedo, normal, emission] = Layer::GUIDES.map(|layer| self.layer(layer));
        let guides =
            describe!(Guides { albedo: albedo.as_ref(), normal: normal.as_ref(), emission: emission.as_ref() });
        Ok(denoiser.denoise(&self.image(), guides)?)
    }

    /// What the user should know about the picture: that it lacks some light, or all.
    pub fn warnings(&self) -> Vec<String> {
        let is_black = self.film.iterations() > 0 && self.image().pixels().iter().all(|rgb| rgb.max_element() <= 0.0);
        let warning = match self.header.non_finite {
            0 if is_black => {
                "the image is black: no light reached the camera by the paths that these settings sample".into()
            }
            0 => return Vec::new(),
            count => format!(
                "the image is too dark: {count} of its contributions were not finite, and were left out; \
                 look for a huge radiance or scale, or a reflectance above 1"
            ),
        };
        vec![warning]
    }

    /// Writes each file in the format that its extension names, even after one has failed. EXR files hold the layers.
    pub fn write(&self, paths: &[impl AsRef<Path> + Sync]) -> Result<()> {
        if paths.is_empty() {
            return Ok(());
        }
        let named = self.layers.iter().filter(|(name, _)| *name != Layer::Alpha);
        let mut layers: Vec<_> = named.map(|(name, film)| (*name, film.mean())).collect();
        layers.extend(self.header.variance.then(|| (Layer::Variance, self.film.variance())));
        let mut layers: Vec<_> = layers.iter().map(|(name, image)| name.in_exr(image)).collect();
        let image = self.image();
        match self.denoiser.map(|denoiser| self.denoised(&denoiser)) {
            None => self.write_picture(paths, &image, layers),
            Some(Ok(denoised)) => {
                layers.push(ExrLayer::new("noisy", &["R", "G", "B"], &image));
                self.write_picture(paths, &denoised, layers)
            }
            Some(Err(failure)) => {
                let failure = Error::new(format!("{failure}, so the images keep their noise"));
                Error::all([Err(failure), self.write_picture(paths, &image, layers)])
            }
        }
    }

    /// Writes these images in place of the films' own.
    pub(crate) fn write_picture(
        &self,
        paths: &[impl AsRef<Path> + Sync],
        image: &Image,
        layers: Vec<ExrLayer>,
    ) -> Result<()> {
        // A preview comes before the first iteration, and so before any alpha.
        let alpha = self.alpha().filter(|_| self.film.iterations() > 0);
        let mut options = WriteOptions::from(develop(&self.display));
        (options.layers, options.alpha, options.window) = (layers, alpha.as_deref(), self.window());
        options.attributes.extend(self.attributes().map(|(name, value)| (name.to_owned(), value)));
        options.xyz = self.display.pixel_format == PixelFormat::Xyz;
        let grey = (self.display.pixel_format == PixelFormat::Luminance).then(|| {
            let pixels = image.pixels().iter().map(|&rgb| Rgb::splat(luminance(rgb)));
            Image::from_pixels(image.width(), image.height(), pixels.collect())
        });
        let image = grey.as_ref().unwrap_or(image);
        let written = paths.par_iter().map(|path| Ok(vcm_film::write(path, image, &options)?));
        Error::all(written.collect::<Vec<_>>())
    }

    /// Nothing here depends on a clock or a machine, so equal renders give equal files.
    fn attributes(&self) -> impl Iterator<Item = (&'static str, Attribute)> {
        let (iterations, settings) = (self.film.iterations(), &self.header.settings);
        let text = serde_json::to_string(settings).expect("settings are plain data");
        let always = [
            ("vcm:version", Attribute::Text(VERSION.into())),
            ("vcm:settings", Attribute::Text(text)),
            // EXR has no 64-bit integer.
            ("vcm:seed", Attribute::Text(settings.seed.unwrap_or_default().to_string())),
            ("vcm:iterations", iterations.try_into().map_or(Attribute::Number(iterations as f64), Attribute::Integer)),
        ];
        always.into_iter().chain(self.shard.map(|shard| ("vcm:shard", Attribute::Text(shard.to_string()))))
    }
}
