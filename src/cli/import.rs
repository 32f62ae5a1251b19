//! `phongdoc import`, `phongdoc pack` and `phongdoc export`.

use std::io::IsTerminal;
use std::path::{Path, PathBuf};

use indicatif::{ProgressBar, ProgressStyle};
use serde_json::json;

use super::validate::Thresholds;
use super::{program, say};
use crate::domain::access::Mode;
use crate::infra::archive::Archive;
use crate::infra::clock::Clock;
use crate::infra::config::{self, Config, ProgramNames, Signing};
use crate::infra::error::{During, Error, Result};
use crate::infra::i18n::Language::English;
use crate::infra::programs::Programs;
use crate::infra::sandbox::Sandbox;
use crate::infra::signers::{self, Seal};
use crate::services::ingest::export::{self, Exported};
use crate::services::ingest::pack::{Finishing, Packer, Scanning};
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
    /// Make two-layer PDF/A of each document's pictures, and pack only what meets art. 8
    #[arg(long)]
    scans: bool,
    /// Sign them with this key, whose password is PHONGDOC_SIGNING_PASSWORD [default: the archive's key, if any]
    #[arg(long, value_name = "KEY.p12", requires = "scans")]
    key: Option<PathBuf>,
    #[command(flatten)]
    thresholds: Thresholds,
    /// Make SIPs for the transfer of this code
    #[arg(long, value_name = "CODE")]
    sip: Option<String>,
    /// The archive's name [default: that in the data folder, if any]
    #[arg(long, value_name = "NAME", requires = "archive_code")]
    archive_name: Option<String>,
    /// The archive's code [default: that in the data folder, or else the start of each dossier's]
    #[arg(long, value_name = "CODE")]
    archive_code: Option<String>,
}

#[derive(clap::Args)]
pub struct ExportArguments {
    /// Of a fonds, a series, a dossier or a stand-alone document
    code: String,
    /// Where to write the ZIP files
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
    let paths = importer.join_parts(&paths)?;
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

pub fn pack(data: &Path, arguments: &PackArguments) -> Result<()> {
    let PackArguments {
        sheet,
        files,
        out,
        scans,
        key,
        thresholds,
        sip,
        archive_name,
        archive_code,
    } = arguments;
    let (sandbox, now) = (Sandbox::new(program()?), Clock::default().now());
    let packer = Packer { sandbox: &sandbox, files: files.as_deref(), out, now };
    let config = data.join(config::FILE_NAME).exists().then(|| Config::load(data)).transpose()?;
    let programs =
        config.as_ref().map_or_else(|| Programs::find(&ProgramNames::default()), Programs::of);
    if *scans && !programs.has_ocr() {
        return Err(Error::Failed("--scans needs Tesseract with its Vietnamese data".into()));
    }
    let signing = match key {
        Some(_) => Signing {
            p12: key.clone(),
            password: std::env::var("PHONGDOC_SIGNING_PASSWORD").ok(),
            ..Signing::default()
        },
        None => config.as_ref().map(|it| it.signing.clone()).unwrap_or_default(),
    };
    let open = || signers::open(&signing, now).and_then(|it| it.check_validity(now).map(|()| it));
    let signer =
        (*scans && signing.is_set()).then(open).transpose().during("open the signing key")?;
    let (settings, seal) = (
        thresholds.settings(),
        signer.as_ref().map(|signer| Seal { signer, settings: &signing, now }),
    );
    let named = archive_code.as_deref().map(|code| (archive_name.as_deref().unwrap_or(code), code));
    let finishing = Finishing {
        archive: named.or(config.as_ref().map(|it| (it.name.as_str(), it.code.as_str()))),
        agreement: sip.as_deref().map(str::trim),
        scanning: scans.then_some(Scanning { programs: &programs, settings: &settings, seal }),
    };
    let (mut statuses, mut said) = (Vec::new(), Ok(()));
    packer.pack_with(sheet, &finishing, &mut |report| {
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

pub fn export(archive: &Archive, ExportArguments { code, out }: &ExportArguments) -> Result<()> {
    let mut failed = 0;
    export::export(archive, code, out, &mut |Exported { code, outcome, warnings }| {
        failed += usize::from(outcome.is_err());
        match outcome {
            Ok(Some(path)) => say(format_args!("{} [{code}]: exported", path.display())),
            Ok(None) => say(format_args!("[{code}]: left out, because it holds no document")),
            Err(error) => say(format_args!("[{code}]: failed: {error}")),
        }?;
        warnings.iter().try_for_each(|it| {
            say(format_args!("  {}: {}", English.text("delivery-warning"), English.finding(it)))
        })
    })?;
    if failed == 0 {
        Ok(())
    } else {
        Err(Error::Failed(format!("packages that could not be written: {failed}")))
    }
}
