//! Reads the picture of a page at the lowest priority: with the configured engine, or with Tesseract.

use std::path::Path;
use std::process::Command;
use std::time::Duration;

use super::ocr_engine::Engine;
use super::{Programs, Urgency, run, run_with};
use crate::formats::media::{FileError, PlacedWord};

const LIMIT: Duration = Duration::from_secs(300);
const VIETNAMESE: &str = "vie";
/// Of 100. Below it are mostly seals, signatures and specks.
const LEAST_CONFIDENCE: f32 = 20.0;

#[derive(Debug, Default)]
pub struct Recognised {
    pub text: String,
    pub words: Vec<PlacedWord>,
}

impl Programs {
    /// The languages that Tesseract has data for, asked once.
    fn ocr_languages(&self) -> &[String] {
        self.ocr_languages.get_or_init(|| {
            let listed =
                self.ocr.as_ref().zip(tempfile::tempdir().ok()).and_then(|(program, scratch)| {
                    run(Command::new(program).arg("--list-langs"), scratch.path(), LIMIT).ok()
                });
            listed.unwrap_or_default().lines().skip(1).map(str::to_owned).collect()
        })
    }

    pub fn has_ocr(&self) -> bool {
        self.engine.is_some() || self.has_tesseract()
    }

    pub(crate) fn has_tesseract(&self) -> bool {
        self.ocr_languages().iter().any(|language| language == VIETNAMESE)
    }

    /// Whether a page could be read now. It starts the configured engine.
    pub(crate) fn is_ready_for_ocr(&self) -> bool {
        self.has_tesseract() || self.engine.as_ref().is_some_and(|it| it.greeting().is_ok())
    }

    pub(crate) fn ocr_engine_fault(&self) -> Option<String> {
        self.engine.as_ref()?.fault()
    }

    /// Has the configured engine read a blank page, and gives its name.
    pub(crate) fn try_ocr_engine(&self, scratch: &Path) -> Option<Result<String, FileError>> {
        let (engine, picture) = (self.engine.as_ref()?, scratch.join("page.jpg"));
        let read = || {
            image::RgbImage::from_pixel(400, 400, image::Rgb([255; 3]))
                .save(&picture)
                .map_err(|cause| FileError(cause.to_string()))?;
            engine.read(&picture, &[VIETNAMESE])?;
            Ok(engine.greeting()?.name)
        };
        Some(read())
    }

    pub(crate) fn stop_ocr_engines(&self) {
        self.engine.iter().for_each(Engine::stop);
    }

    /// `languages` are Tesseract's names, and Vietnamese is added. Tesseract takes the pages that the
    /// engine fails on, and those in a language that only Tesseract has.
    pub fn recognise(
        &self,
        picture: &Path,
        languages: &[&str],
        scratch: &Path,
    ) -> Result<Recognised, FileError> {
        let by_tesseract = || self.by_tesseract(picture, languages, scratch);
        let Some(engine) = &self.engine else { return by_tesseract() };
        let known = engine.greeting().map(|it| it.languages).unwrap_or_default();
        let is_among = |all: &[String], language: &str| all.iter().any(|it| it == language);
        if languages.iter().any(|it| !is_among(&known, it) && is_among(self.ocr_languages(), it))
            && self.has_tesseract()
        {
            return by_tesseract();
        }
        engine.read(picture, &[languages, &[VIETNAMESE]].concat()).map(of_lines).or_else(|fault| {
            tracing::warn!(%fault, "a page is left to Tesseract, if that is installed");
            if self.has_tesseract() { by_tesseract() } else { Err(fault) }
        })
    }

    /// The languages that it lacks are left out.
    fn by_tesseract(
        &self,
        picture: &Path,
        languages: &[&str],
        scratch: &Path,
    ) -> Result<Recognised, FileError> {
        let program =
            self.ocr.as_ref().ok_or_else(|| FileError("Tesseract is not installed".into()))?;
        let installed =
            languages.iter().copied().filter(|it| self.ocr_languages().iter().any(|has| has == it));
        let languages: Vec<&str> = installed.chain([VIETNAMESE]).collect();
        let mut command = Command::new(program);
        command.arg(picture).args([
            "stdout",
            "-l",
            &languages.join("+"),
            "-c",
            "tessedit_create_tsv=1",
        ]);
        Ok(read_table(&run_with(&mut command, scratch, LIMIT, Urgency::Idle)?))
    }
}

fn of_lines(lines: Vec<Vec<PlacedWord>>) -> Recognised {
    let text = |line: &Vec<PlacedWord>| {
        line.iter().map(|it| it.text.as_str()).collect::<Vec<_>>().join(" ")
    };
    Recognised {
        text: lines.iter().map(text).collect::<Vec<_>>().join("\n"),
        words: lines.into_iter().flatten().collect(),
    }
}

/// The table has a row for the page (level 1), for each line (4) and for each word (5).
fn read_table(table: &str) -> Recognised {
    let (mut found, mut page) = (Recognised::default(), (1.0, 1.0));
    for row in table.lines() {
        let cells: Vec<&str> = row.split('\t').collect();
        let [level, .., left, top, width, height, confidence, text] = cells.as_slice() else {
            continue;
        };
        let [left, top, width, height, confidence] = [left, top, width, height, confidence]
            .map(|cell| cell.parse::<f32>().unwrap_or_default());
        match *level {
            "1" => page = (width.max(1.0), height.max(1.0)),
            "4" if !found.text.is_empty() && !found.text.ends_with('\n') => found.text.push('\n'),
            "5" if confidence >= LEAST_CONFIDENCE && !text.trim().is_empty() => {
                found.text.extend([text, " "]);
                let area = [left / page.0, top / page.1, width / page.0, height / page.1];
                found.words.push(PlacedWord::new(text, area));
            }
            _ => {}
        }
    }
    Recognised { text: crate::domain::vietnamese::tidy_lines(&found.text), ..found }
}
