//! `phongdoc import` and `phongdoc pack`.

use std::io::IsTerminal;
use std::path::PathBuf;

use indicatif::{ProgressBar, ProgressStyle};
use serde_json::json;

use super::{program, say};
use crate::domain::access::Mode;
use crate::infra::archive::Archive;
use crate::infra::clock::Clock;
use crate::infra::error::{During, Error, Result};
use crate::infra::i18n::Language::English;
use crate::infra::sandbox::Sandbox;
use crate::services::ingest::pack::Packer;
use crate::services::ingest::{self, Importer, Options, Status};

#[derive(clap::Args)]
pub struct Arguments {
    /// Packages, spreadsheets, finding aids, or folders that hold them
    #[arg(required = true, value_name = "PATH")]
    paths: Vec<PathBuf>,
    /// Where a spreadsheet's files are [default: its own folder]
    #[arg(long, value_name = "DIR")]
    files: Option<PathBuf>,
    /// The mode of dossiers and stand-alone documents that state none [default: conditional]
    #[arg(long, value_parser = ["open", "conditional"])]
    access: Option<String>,
    /// Replace dossiers of the same code that came in another package
    #[arg(long)]
    replace: bool,
    /// Check everything and keep nothing
    #[arg(long)]
    dry_run: bool,
    /// Print the result as JSON
    #[arg(long)]
    json: bool,
}

#[derive(clap::Args)]
pub struct PackArguments {
    /// An xlsx, xls, ods or CSV file
    sheet: PathBuf,
    /// Where its files are [default: its own folder]
    #[arg(long, value_name = "DIR")]
    files: Option<PathBuf>,
    /// Where to write a ZIP for each dossier
    #[arg(long, value_name = "DIR")]
    out: PathBuf,
}

fn outcome(statuses: &[Status]) -> Result<()> {
    match statuses.iter().filter(|status| **status == Status::Refused).count() {
        0 => Ok(()),
        refused => Err(Error::Failed(format!(
            "packages refused: {refused} of {}; nothing of a refused package is kept",
            statuses.len()
        ))),
    }
}

pub fn run(archive: &Archive, arguments: Arguments) -> Result<()> {
    let Arguments { paths, files, access, replace, dry_run, json } = arguments;
    let paths: Vec<PathBuf> = paths.iter().flat_map(|path| ingest::discover(path)).collect();
    let blank_mode = access.as_deref().and_then(Mode::parse);
    let mut importer = Importer::new(
        archive,
        Options { dry_run, blank_mode, replace, files, ..Options::default() },
    );
    let style = ProgressStyle::with_template("{prefix} {wide_bar} {percent}%")
        .during("draw the progress bar")?;

    let (mut reports, mut statuses) = (Vec::new(), Vec::new());
    for (path, number) in paths.iter().zip(1..) {
        let place = format!("[{number}/{}] {}", paths.len(), path.display());
        if !std::io::stderr().is_terminal() {
            eprintln!("{place}");
        }
        let bar = ProgressBar::new(1000).with_style(style.clone()).with_prefix(place);
        let own = importer.import(path, &|part| bar.set_position((part * 1000.0) as u64));
        bar.finish_and_clear();
        for report in own.into_iter().map(|report| report.worded(English)) {
            statuses.push(report.status);
            if json {
                reports.push(report)
            } else {
                say(report.text(English, report.outcome(dry_run)))?
            }
        }
    }
    if json {
        say(serde_json::to_string_pretty(&json!({ "packages": reports }))?)?;
    }
    outcome(&statuses)
}

pub fn pack(PackArguments { sheet, files, out }: &PackArguments) -> Result<()> {
    let sandbox = Sandbox::new(program()?);
    let packer =
        Packer { sandbox: &sandbox, files: files.as_deref(), out, now: Clock::default().now() };
    let (mut statuses, mut said) = (Vec::new(), Ok(()));
    packer.pack(sheet, &mut |report| {
        let report = report.worded(English);
        statuses.push(report.status);
        if said.is_ok() {
            said =
                say(report
                    .text(English, if report.errors.is_empty() { "packed" } else { "refused" }));
        }
    })?;
    said.and(outcome(&statuses))
}
