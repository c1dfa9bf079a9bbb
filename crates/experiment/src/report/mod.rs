//! Writes what an experiment found. No name from a plan reaches a file's name, or a file, as it was typed.

mod figures;
mod page;
mod plot;
mod radii;
mod tables;
mod text;

use std::fs;
use std::path::{Component, Path};
use std::sync::Arc;

use serde_json::{Value, json};
use vcm_film::{Develop, Format, Image, metrics};

use self::page::Exhibits;
use self::text::slug;
use crate::analysis::analyse;
use crate::error::{Error, Result};
use crate::experiment::Experiment;
use crate::folder::{COMPARISON, FOLDERS, PAGE, RESULTS, SUMMARY, create_folder, write};
use crate::reference::Evidence;
use crate::runs::{Cache, Run, VERSION};
use crate::statistics::CONFIDENCE;
use crate::summary::{SUMMARY_VERSION, Summary};

/// What [`Experiment::report`] wrote, for showing elsewhere.
#[derive(Clone, Debug)]
pub struct Report {
    markdown: String,
    json: String,
    warnings: Vec<String>,
    summary: Arc<Summary>,
}

impl Report {
    /// The text of `comparison.md`.
    pub fn markdown(&self) -> &str {
        &self.markdown
    }

    /// The text of `summary.json`.
    pub fn json(&self) -> &str {
        &self.json
    }

    /// Reasons to doubt the results, such as a reference that is too coarse.
    pub fn warnings(&self) -> &[String] {
        &self.warnings
    }

    pub(crate) fn summary(&self) -> &Summary {
        &self.summary
    }
}

impl Experiment {
    /// Analyses the runs in `folder`'s cache, which must all be there, and writes the report beside it.
    pub fn report(&self, folder: impl AsRef<Path>) -> Result<Report> {
        let (folder, cache) = (folder.as_ref(), Cache::within(folder.as_ref()));
        self.prepare(folder)?;
        let mut files = Files { folder, names: Vec::new() };
        let (mut scenes, mut measurements, mut exhibits, mut warnings) = (vec![], vec![], vec![], vec![]);
        for (stage, case) in self.cases() {
            let evidence = Evidence { experiment: self, stage, case, cache: &cache };
            let (analysis, name) = (analyse(&evidence)?, slug(scenes.len(), &case.name));
            let reference = files.image(&format!("images/{name}/reference"), &analysis.reference, stage.develop)?;
            let (mut pictures, mut radii) = (Vec::new(), Vec::new());
            for (index, variant) in case.variants.iter().enumerate() {
                let run = cache.open(&Run::of_method(stage, case, variant, self.seeds[0]))?;
                let image = run.image(run.moments().len() - 1)?;
                let stem = format!("images/{name}/{}", slug(index, &variant.label()));
                let error = metrics::error_picture(&image, &analysis.reference);
                let error = files.encoded(format!("{stem}_error.png"), &error, Develop::default())?;
                pictures.push([files.image(&stem, &image, stage.develop)?, error]);
                radii.extend(run.radii()?.map(|image| (index, stem, image)));
            }
            let scale = radii::Scale::of(radii.iter().map(|(.., image)| image));
            let radii = radii.iter().map(|(index, stem, image)| {
                files.encoded(format!("{stem}_radius.exr"), image, Develop::default())?;
                Ok((*index, files.encoded(format!("{stem}_radius.png"), &scale.picture(image), Develop::default())?))
            });
            let radii = radii.collect::<Result<_>>()?;
            let figures = figures::figures(&analysis.summary, self.metric);
            for figure in &figures {
                files.add(format!("plots/{name}/{}.svg", figure.name), figure.svg.as_bytes())?;
            }
            exhibits.push(Exhibits { folder: name, figures, reference, pictures, radii, scale });
            scenes.push(analysis.summary);
            measurements.push(analysis.measurements);
            warnings.extend(analysis.warnings);
        }
        files.remove_outdated();

        let summary = Arc::new(Summary {
            version: SUMMARY_VERSION,
            renderer: VERSION,
            title: self.title.clone(),
            about: self.about.clone(),
            metric: self.metric,
            confidence: CONFIDENCE,
            seeds: self.seeds.clone(),
            warnings: [self.warnings.as_slice(), &warnings].concat(),
            scenes,
            files: files.names,
        });
        let report = Report {
            markdown: tables::comparison(&summary),
            json: format!("{:#}\n", json!(*summary)),
            warnings,
            summary: summary.clone(),
        };
        let results = tables::results(&summary, &measurements).map_err(|e| Error::in_file(&folder.join(RESULTS), e))?;
        write(&folder.join(RESULTS), &results)?;
        write(&folder.join(COMPARISON), report.markdown.as_bytes())?;
        write(&folder.join(SUMMARY), report.json.as_bytes())?;
        write(&folder.join(PAGE), page::page(&summary, &exhibits).as_bytes())?;
        Ok(report)
    }
}

/// The images and plots of a report.
struct Files<'a> {
    folder: &'a Path,
    names: Vec<String>,
}

impl Files<'_> {
    fn add(&mut self, name: String, bytes: &[u8]) -> Result<()> {
        let path = self.folder.join(&name);
        create_folder(path.parent().unwrap_or(self.folder))?;
        self.names.push(name);
        write(&path, bytes)
    }

    fn encoded(&mut self, name: String, image: &Image, develop: Develop) -> Result<Vec<u8>> {
        let path = self.folder.join(&name);
        let bytes =
            vcm_film::encode(Format::of(&path)?, image, &develop.into()).map_err(|e| Error::in_file(&path, e))?;
        self.add(name, &bytes).map(|()| bytes)
    }

    /// Writes an EXR and a PNG, and returns the PNG.
    fn image(&mut self, stem: &str, image: &Image, develop: Develop) -> Result<Vec<u8>> {
        self.encoded(format!("{stem}.exr"), image, develop)?;
        self.encoded(format!("{stem}.png"), image, develop)
    }

    /// Removes what the last report listed and this one lacks, so that an old plot is not taken for a new one.
    fn remove_outdated(&self) {
        let old =
            fs::read(self.folder.join(SUMMARY)).ok().and_then(|bytes| serde_json::from_slice::<Value>(&bytes).ok());
        let listed =
            old.as_ref().and_then(|old| old["files"].as_array()).into_iter().flatten().filter_map(Value::as_str);
        for name in listed.filter(|name| !self.names.iter().any(|new| new == name)).map(Path::new) {
            let is_plain = name.components().all(|part| matches!(part, Component::Normal(_)));
            if is_plain && FOLDERS.iter().any(|folder| name.starts_with(folder)) {
                // A file that is gone already, or a folder that holds others, is no fault.
                let path = self.folder.join(name);
                let _ = fs::remove_file(&path).and_then(|()| path.parent().map_or(Ok(()), fs::remove_dir));
            }
        }
    }
}
