//! The command line. Results go to standard output; progress and logs go to standard error.
//! It exits 0 on success, 1 when input is refused or a check fails, and 2 on wrong usage.

mod doctor;
mod heap;
mod import;
mod logs;
mod preservation;
mod serve;
mod user;
mod validate;
mod verify;

use std::io::{self, Write};
use std::net::SocketAddr;
use std::path::{Path, PathBuf};
use std::process::ExitCode;

use clap::{Parser, Subcommand};

use crate::app::maintenance;
use crate::infra::archive::Archive;
use crate::infra::clock::Clock;
use crate::infra::config::{self, Config};
use crate::infra::error::{During, Error, Result};
use crate::infra::sandbox;
use crate::services::billing::tariffs;
use crate::services::search::Index;

/// The online reading room for Vietnamese archives.
#[derive(Parser)]
#[command(version)]
struct Cli {
    /// The archive's folder [default: phongdoc-data, or phongdoc-demo for `demo`]
    #[arg(long, env = "PHONGDOC_DATA", global = true, value_name = "DIR")]
    data: Option<PathBuf>,
    /// The form of logs [default: json for `serve` without a terminal, or else text]
    #[arg(long, env = "PHONGDOC_LOG", global = true, value_name = "FORM")]
    log: Option<logs::Form>,
    #[command(subcommand)]
    command: Command,
}

#[derive(Subcommand)]
enum Command {
    /// Serve fictional holdings and accounts, setting them up if they are absent
    Demo(Listen),
    /// Make a real, empty archive
    Init {
        /// The archive's name, which is burnt into every page
        #[arg(long)]
        name: String,
        /// The archive's identifying code
        #[arg(long)]
        code: String,
        /// Start with invented rates, labelled as examples
        #[arg(long)]
        example_tariff: bool,
    },
    /// Run the portal, its background jobs and expiry
    Serve(Listen),
    /// Take in packages, spreadsheets and finding aids
    Import(import::Arguments),
    /// Make AIP_hoso packages of a spreadsheet and its files; needs no archive
    Pack(import::PackArguments),
    /// Check packages and digitised files against the circular; needs no archive
    Validate(validate::Arguments),
    /// Write each dossier or stand-alone document under a code as an AIP, secret ones too
    Export(import::ExportArguments),
    /// Add accounts, and issue or revoke their tokens
    #[command(subcommand)]
    User(user::Command),
    /// Check a certified copy or a DIP; needs no archive and no network
    Verify(verify::Arguments),
    /// Run the expiry and deletion that are due now
    Sweep,
    /// Verify the stored files, the audit trail and the ledger
    Check(preservation::Check),
    /// Back up the database, files, settings and keys
    Backup(preservation::Backup),
    /// Encrypt backups from now on, and write a copy of their key
    BackupKey {
        /// A new file, outside the data folder and the backups
        copy: PathBuf,
    },
    /// Fill an empty data folder from a backup
    Restore(preservation::Restore),
    /// Move from SQLite and a folder to PostgreSQL and S3
    Move(preservation::Move),
    /// Fill an empty database from the copy that an upgrade saved
    LoadDatabase {
        /// A file of the data folder's upgrades/
        file: PathBuf,
    },
    /// Try each setting and optional program, and say how to mend what fails
    Doctor,
    /// Rebuild the search index from the database
    Reindex,
    #[command(name = sandbox::child::COMMAND, hide = true)]
    ReadFiles,
}

#[derive(clap::Args)]
struct Listen {
    /// Address and port; port 0 takes a free one
    #[arg(long, default_value = config::DEFAULT_LISTEN, value_name = "ADDR", value_parser = socket_address)]
    listen: SocketAddr,
}

fn socket_address(text: &str) -> Result<SocketAddr, String> {
    let mut found = std::net::ToSocketAddrs::to_socket_addrs(text).into_iter().flatten();
    found.next().ok_or_else(|| format!("write it as {}", config::DEFAULT_LISTEN))
}

pub fn main() -> ExitCode {
    let Cli { data, log, command } = Cli::parse();
    // A renderer is better off reusing its large buffers.
    if !matches!(command, Command::ReadFiles) {
        heap::keep_small();
    }
    let logs = (!matches!(command, Command::ReadFiles))
        .then(|| logs::start(log, matches!(command, Command::Serve(_))));
    let usual = if matches!(command, Command::Demo(_)) { "phongdoc-demo" } else { "phongdoc-data" };
    let outcome = run(&data.unwrap_or_else(|| usual.into()), command);
    drop(logs);
    match outcome {
        Ok(()) => ExitCode::SUCCESS,
        Err(error) => {
            eprintln!("phongdoc: {error}");
            ExitCode::FAILURE
        }
    }
}

fn run(data: &Path, command: Command) -> Result<()> {
    match command {
        Command::Demo(Listen { listen }) => serve::demo(data, listen),
        Command::Init { name, code, example_tariff } => init(data, &name, &code, example_tariff),
        Command::Serve(Listen { listen }) => serve::serve(data, listen),
        Command::Import(arguments) => import::run(&open_with_files(data)?, arguments),
        Command::Pack(arguments) => import::pack(data, &arguments),
        Command::Validate(arguments) => validate::run(&arguments),
        Command::Export(arguments) => import::export(&open_with_files(data)?, &arguments),
        Command::User(command) => user::run(&open(data)?, command),
        Command::Verify(arguments) => verify::run(&arguments),
        Command::Sweep => sweep(&open(data)?),
        Command::Check(arguments) => preservation::check(&open(data)?, arguments),
        Command::Backup(arguments) => preservation::back_up(&open_with_files(data)?, &arguments),
        Command::BackupKey { copy } => preservation::give_out_key(&open(data)?, &copy),
        Command::Restore(arguments) => preservation::restore(data, &arguments),
        Command::Move(arguments) => preservation::relocate(data, &arguments),
        Command::LoadDatabase { file } => preservation::load_database(data, &file),
        Command::Doctor => doctor::run(data),
        Command::Reindex => {
            say(format_args!("Records indexed: {}", Index::new(data).rebuild(&open(data)?)?))
        }
        Command::ReadFiles => sandbox::child::run().during("read files"),
    }
}

/// A line of results. A closed pipe, as after `| head`, is not a failure.
fn say(line: impl std::fmt::Display) -> Result<()> {
    match writeln!(io::stdout(), "{line}") {
        Err(cause) if cause.kind() == io::ErrorKind::BrokenPipe => Ok(()),
        other => other.during("write the result"),
    }
}

fn program() -> Result<PathBuf> {
    std::env::current_exe().during("find this program")
}

fn open(data: &Path) -> Result<Archive> {
    Archive::open(Config::load(data)?, Clock::default(), program()?)
}

fn open_with_files(data: &Path) -> Result<Archive> {
    open(data).and_then(|archive| archive.require_own_storage().map(|()| archive))
}

fn init(data: &Path, name: &str, code: &str, example_tariff: bool) -> Result<()> {
    Config::create(data, name, code, false)?;
    Config::add_deadlines(data)?;
    let archive = open(data).inspect_err(|_| {
        // So that `init` can be run again once the database or the bucket answers.
        std::fs::remove_file(data.join(config::FILE_NAME)).ok();
    })?;
    if example_tariff {
        tariffs::add_example(&archive)?;
    }
    say(format_args!(
        "Made an empty archive. Its settings are in {}",
        data.join(config::FILE_NAME).display()
    ))?;
    eprintln!(
        "Next: `phongdoc user add --role admin --email … --name …`, then `phongdoc serve`. The admin's first page lists what is left to set up."
    );
    Ok(())
}

fn sweep(archive: &Archive) -> Result<()> {
    let swept = maintenance::sweep(archive)?;
    say(format_args!(
        "Periods ended: {}\nCopies deleted: {}",
        swept.periods_ended, swept.deletions.done
    ))?;
    match swept.deletions.failed {
        0 => Ok(()),
        failed => {
            Err(Error::Failed(format!("deletions that failed and will be tried again: {failed}")))
        }
    }
}
