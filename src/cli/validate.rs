//! `phongdoc validate`.

use std::path::{Path, PathBuf};

use indicatif::ProgressBar;

use super::{program, say};
use crate::formats::package::conformance::Severity;
use crate::formats::signing::Trust;
use crate::infra::clock::Clock;
use crate::infra::config::{Inspection, ProgramNames};
use crate::infra::error::{During, Error, Result};
use crate::infra::i18n::Language;
use crate::infra::programs::Programs;
use crate::infra::sandbox::Sandbox;
use crate::services::ingest::validation::papers::{self, Paper};
use crate::services::ingest::validation::{Validator, Verdict};

#[derive(clap::Args)]
pub struct Arguments {
    /// Packages, spreadsheets, digitised files, or folders that hold them
    #[arg(required = true, value_name = "PATH")]
    paths: Vec<PathBuf>,
    /// Where a spreadsheet's files are [default: its own folder]
    #[arg(long, value_name = "DIR")]
    files: Option<PathBuf>,
    #[command(flatten)]
    thresholds: Thresholds,
    /// The certificates that each signer's must lead to
    #[arg(long, value_name = "CA.pem")]
    trust: Option<PathBuf>,
    /// The program that judges PDF/A; an empty name does without
    #[arg(long, value_name = "PROGRAM", default_value = "verapdf")]
    verapdf: String,
    /// Also write the inspection report and the minutes of acceptance there
    #[arg(long, value_name = "DIR")]
    papers: Option<PathBuf>,
    /// Whose name heads those papers
    #[arg(long, value_name = "NAME", default_value = "……………………")]
    issuer: String,
    /// The language of the findings
    #[arg(long, value_parser = ["en", "vi"], default_value = "en")]
    language: String,
    /// Print the result as JSON
    #[arg(long)]
    json: bool,
}

#[derive(clap::Args)]
pub struct Thresholds {
    /// The least bits for each pixel of a scan of paper
    #[arg(long, value_name = "N", default_value_t = Inspection::default().bits)]
    bits: u32,
    /// The least resolution of a scan of paper
    #[arg(long, value_name = "N", default_value_t = Inspection::default().paper_dpi)]
    paper_dpi: u32,
    /// The same for maps and drawings
    #[arg(long, value_name = "N", default_value_t = Inspection::default().drawing_dpi)]
    drawing_dpi: u32,
    /// The same for photographs
    #[arg(long, value_name = "N", default_value_t = Inspection::default().photograph_dpi)]
    photograph_dpi: u32,
}

impl Thresholds {
    pub fn settings(&self) -> Inspection {
        let Self { bits, paper_dpi, drawing_dpi, photograph_dpi } = *self;
        Inspection { bits, paper_dpi, drawing_dpi, photograph_dpi, ..Inspection::default() }
    }
}

fn print(verdict: &Verdict, language: Language) -> Result<()> {
    for checked in &verdict.packages {
        let code = checked.code.as_ref().map(|code| format!(" [{code}]")).unwrap_or_default();
        let outcome = if checked.count(Severity::Error) == 0 { "passed" } else { "failed" };
        say(format_args!("{}{code}: {}", checked.path, language.named("verdict", outcome)))?;
        for it in checked.worded(language) {
            say(format_args!(
                "  {} {}: {}\n    {}",
                language.named("delivery", it.severity),
                it.rule,
                it.message,
                it.cure
            ))?;
        }
    }
    Ok(())
}

fn write_papers(verdict: &Verdict, folder: &Path, issuer: &str) -> Result<()> {
    std::fs::create_dir_all(folder).during(format_args!("create {}", folder.display()))?;
    Paper::ALL.iter().try_for_each(|paper| {
        let path = folder.join(paper.as_str());
        std::fs::write(&path, papers::write(*paper, verdict, issuer)?)
            .during(format_args!("write {}", path.display()))
    })
}

pub fn run(arguments: &Arguments) -> Result<()> {
    let trust = arguments.trust.as_ref().map(|path| {
        let what = format!("read {}", path.display());
        Trust::parse(&std::fs::read(path).during(&what)?).during(&what)?;
        std::path::absolute(path).during(&what)
    });
    let verapdf = Some(Path::new(&arguments.verapdf))
        .filter(|it| it.components().count() > 1)
        .and_then(|it| std::path::absolute(it).ok());
    let verapdf = verapdf.unwrap_or_else(|| arguments.verapdf.clone().into());
    let scratch = tempfile::tempdir().during("make a scratch folder")?;
    let validator = Validator {
        sandbox: &Sandbox::new(program()?),
        programs: &Programs::find(&ProgramNames::default()),
        settings: &Inspection {
            trust: trust.transpose()?,
            verapdf,
            ..arguments.thresholds.settings()
        },
        scratch: scratch.path(),
        files: arguments.files.as_deref(),
        headers: Default::default(),
        keeps_packages: false,
        now: Clock::default().now(),
    };
    let bar = ProgressBar::new_spinner().with_style(
        indicatif::ProgressStyle::with_template("{spinner} {pos}")
            .during("draw the progress bar")?,
    );
    let verdict = validator.check(&arguments.paths, &|| bar.inc(1))?;
    bar.finish_and_clear();
    let language = Language::parse(&arguments.language).unwrap_or(Language::English);
    match arguments.json {
        true => say(serde_json::to_string_pretty(&verdict.summary(language))?)?,
        false => print(&verdict, language)?,
    }
    arguments
        .papers
        .iter()
        .try_for_each(|folder| write_papers(&verdict, folder, &arguments.issuer))?;
    match verdict.count(Severity::Error) {
        0 => Ok(()),
        errors => Err(Error::Failed(format!(
            "errors: {errors}; warnings: {}",
            verdict.count(Severity::Warning)
        ))),
    }
}
