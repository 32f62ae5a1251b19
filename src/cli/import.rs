//! `phongdoc import`.

use std::io::IsTerminal;
use std::path::PathBuf;

use indicatif::{ProgressBar, ProgressStyle};
use serde_json::json;

use super::say;
use crate::archive::Archive;
use crate::domain::access::Mode;
use crate::error::{During, Error, Result};
use crate::intake::{self, Options, Report, Status};

#[derive(clap::Args)]
pub struct Arguments {
    /// ZIP files, package folders, or folders that hold them
    #[arg(required = true, value_name = "PATH")]
    paths: Vec<PathBuf>,
    /// The mode of dossiers and stand-alone documents that state none [default: conditional]
    #[arg(long, value_parser = ["open", "conditional"])]
    access: Option<String>,
    /// Check everything and keep nothing
    #[arg(long)]
    dry_run: bool,
    /// Print the result as JSON
    #[arg(long)]
    json: bool,
}

pub fn run(archive: &Archive, arguments: &Arguments) -> Result<()> {
    let packages: Vec<PathBuf> =
        arguments.paths.iter().flat_map(|path| intake::discover(path)).collect();
    let options = Options {
        dry_run: arguments.dry_run,
        blank_mode: arguments.access.as_deref().and_then(Mode::parse),
    };
    let style = ProgressStyle::with_template("{prefix} {msg} {wide_bar} {pos}/{len}")
        .during("draw the progress bar")?;

    let mut reports = Vec::new();
    for path in &packages {
        let place = format!("[{}/{}] {}", reports.len() + 1, packages.len(), path.display());
        if !std::io::stderr().is_terminal() {
            eprintln!("{place}");
        }
        let bar = ProgressBar::no_length().with_style(style.clone()).with_prefix(place);
        let report = intake::import(archive, path, options, &|step, done, total| {
            bar.set_message(step.to_owned());
            bar.set_length(total as u64);
            bar.set_position(done as u64);
        });
        bar.finish_and_clear();
        if !arguments.json {
            print(&report, options)?;
        }
        reports.push(report);
    }

    if arguments.json {
        say(serde_json::to_string_pretty(&json!({ "packages": reports }))?)?;
    }
    match reports.iter().filter(|report| report.status == Status::Refused).count() {
        0 => Ok(()),
        refused => Err(Error::Failed(format!("packages refused: {refused} of {}", reports.len()))),
    }
}

fn print(report: &Report, options: Options) -> Result<()> {
    let Report { path, status, documents, .. } = report;
    let count = format!("{documents} document{}", if *documents == 1 { "" } else { "s" });
    match status {
        Status::Refused => say(format_args!("{path}: refused; nothing of it was kept")),
        Status::Imported if options.dry_run => {
            say(format_args!("{path}: would be imported, {count}"))
        }
        _ => say(format_args!("{path}: {status}, {count}")),
    }?;
    report.warnings.iter().try_for_each(|warning| say(format_args!("  warning: {warning}")))?;
    report.errors.iter().try_for_each(|error| say(format_args!("  error: {error}")))
}
