//! `phongdoc check`, `backup`, `backup-key`, `restore`, `move` and `load-database`.

use std::path::{Path, PathBuf};

use super::{program, say};
use crate::domain::time::Moment;
use crate::infra::archive::Archive;
use crate::infra::clock::Clock;
use crate::infra::config::{self, Config};
use crate::infra::db::{Db, dump};
use crate::infra::error::{During, Error, Result};
use crate::infra::secrets::Keys;
use crate::infra::storage::S3;
use crate::services::preservation::backup_key::{self, BackupKey};
use crate::services::preservation::findings::{Findings, Part};
use crate::services::preservation::journal::Journal;
use crate::services::preservation::snapshots::{self, Destination};
use crate::services::preservation::{
    backup, checkpoints, fixity, purge, relocate, repair, restore,
};

#[derive(clap::Args)]
struct Operator {
    /// Your name, for the printed form
    #[arg(long, value_name = "NAME", default_value = "", hide_default_value = true)]
    by: String,
}

#[derive(clap::Args)]
pub struct Check {
    /// Replace damaged files from the backups
    #[arg(long)]
    repair: bool,
    /// A backup to try first
    #[arg(long, value_name = "SRC", requires = "repair")]
    from: Option<String>,
    /// Record why the audit trail differs from its checkpoints, and go on from it
    #[arg(long, value_name = "REASON")]
    accept_trail: Option<String>,
    #[command(flatten)]
    operator: Operator,
}

#[derive(clap::Args)]
pub struct Backup {
    /// A folder, or s3://bucket/prefix
    #[arg(value_name = "DEST")]
    destination: String,
    /// Also read back the files that earlier backups wrote, and replace what is damaged
    #[arg(long)]
    full: bool,
    /// Begin anew where earlier backups are gone, as on a replaced disk
    #[arg(long)]
    new_medium: bool,
    #[command(flatten)]
    operator: Operator,
}

#[derive(clap::Args)]
pub struct Restore {
    /// What was given to `backup`
    #[arg(value_name = "SRC")]
    source: String,
    /// The file that `backup-key` wrote, for an encrypted backup
    #[arg(long, value_name = "FILE")]
    key: Option<PathBuf>,
    /// Only name its snapshots
    #[arg(long)]
    list: bool,
    /// [default: the newest]
    #[arg(long, value_name = "NAME")]
    snapshot: Option<String>,
    /// For a rehearsal: into SQLite and a folder, and without the settings smtp_url and inbox
    #[arg(long)]
    local: bool,
    /// Go on with a bucket that has files, when only the database was lost
    #[arg(long)]
    keep_storage: bool,
    /// Why, for the printed form
    #[arg(long, value_name = "TEXT", default_value = "", hide_default_value = true)]
    reason: String,
    #[command(flatten)]
    operator: Operator,
}

#[derive(clap::Args)]
pub struct Move {
    /// An empty database
    #[arg(long, env = "PHONGDOC_DATABASE_URL", hide_env_values = true, value_name = "URL")]
    database_url: String,
    /// s3://bucket/prefix; without it the files stay where they are
    #[arg(long, env = "PHONGDOC_STORAGE_URL", value_name = "URL")]
    storage_url: Option<String>,
}

fn locate(place: &str) -> Result<String> {
    if place.trim().is_empty() || (place.contains("://") && !place.starts_with(S3)) {
        return Err(Error::Failed(format!("{place:?} is neither a folder nor s3://bucket/prefix")));
    }
    Ok(config::locate(&std::env::current_dir().during("find the current folder")?, place))
}

fn require_sound(findings: &Findings) -> Result<()> {
    findings.faults().iter().try_for_each(say)?;
    match findings.faulty() {
        0 => Ok(()),
        count => Err(Error::Failed(format!("faults found: {count}"))),
    }
}

pub fn check(
    archive: &Archive,
    Check { repair, from, accept_trail, operator }: Check,
) -> Result<()> {
    if let Some(reason) = accept_trail {
        say(format_args!("Accepted: {}", checkpoints::accept(archive, &reason)?))?;
    }
    let from = from.as_deref().map(locate).transpose()?;
    let mut findings = fixity::check(archive, &operator.by)?;
    if repair && findings.faulty() > 0 {
        for (key, outcome) in repair::all(archive, from, &operator.by)? {
            say(outcome.map_or_else(|error| error.to_string(), |()| format!("{key} is repaired")))?;
        }
        findings = fixity::check(archive, &operator.by)?;
    }
    require_sound(&findings)?;
    say(format_args!(
        "Files intact: {}\nAudit rows intact: {}",
        findings.sound_files(),
        findings.sound(Part::Audit)
    ))
}

pub fn back_up(archive: &Archive, arguments: &Backup) -> Result<()> {
    let place = &locate(&arguments.destination)?;
    let order = backup::BackupOptions {
        place,
        is_full: arguments.full,
        is_new_medium: arguments.new_medium,
        operator: Some(&arguments.operator.by),
        go_on: &|| true,
    };
    // Why a destination does not open is for the backup to say.
    if let Ok(destination) = Destination::open(place, &archive.config.data) {
        match purge::revived(archive, &destination) {
            Ok(codes) if codes.is_empty() => {}
            Ok(codes) => eprintln!(
                "Warning: {place} lists these records as destroyed, and this archive still holds them. Withhold them, and repeat their disposal: {}",
                codes.join(", ")
            ),
            Err(cause) => eprintln!("Warning: {cause}"),
        }
    }
    let backup::Made { run, copied } = backup::make(archive, &order)?;
    say(format_args!(
        "Snapshot: {}\nRows: {}\nFiles: {}\nFiles copied and read back: {copied}",
        run.snapshot,
        run.findings.sound(Part::Database),
        run.findings.sound_files(),
    ))?;
    archive.db.write(|tx| run.log(tx))?;
    if snapshots::is_on_own_disk(place, &archive.config.data) {
        eprintln!("Warning: {place} is on the archive's own disk.");
    }
    if !backup_key::path(&archive.config.data).exists() {
        eprintln!(
            "Warning: this backup is not encrypted, and holds secret records and the keys. Run `phongdoc backup-key`."
        );
    }
    require_sound(&run.findings)
}

pub fn give_out_key(archive: &Archive, copy: &Path) -> Result<()> {
    let is_new = backup_key::give_out(archive, copy)?;
    say(format_args!("A copy of the backup key is in {}", copy.display()))?;
    eprintln!(
        "Keep it away from this machine and from the backups. Without it, they cannot be restored."
    );
    if is_new {
        eprintln!(
            "The next backup to each destination also encrypts what is there already. Every other node needs the key as keys/backup.key."
        );
    }
    Ok(())
}

fn tell_aftermath(data: &Path, aftermath: &restore::Aftermath) -> Result<()> {
    let restore::Aftermath { known_until, to_repeat, unasked, unreserved, is_key_unused } =
        aftermath;
    if *is_key_unused {
        eprintln!(
            "Warning: the key opens no destination that could be reached, so it was not kept. If it is this archive's, copy it to {}.",
            backup_key::path(data).display()
        );
    }
    for cause in unreserved {
        eprintln!(
            "Warning: another restore of this backup may give out the same numbers as this one: {cause}"
        );
    }
    unasked.iter().for_each(|cause| {
        eprintln!("Warning: closures, disposals and numbers from after the snapshot may be missed: {cause}")
    });
    let until = known_until.date_and_time();
    if to_repeat.is_empty() {
        let read = if unasked.is_empty() { "" } else { " that could be read" };
        eprintln!(
            "The backups{read} know of no closure, redaction or disposal between the snapshot and {until}."
        );
    } else {
        say("Done after the snapshot:")?;
        to_repeat.iter().try_for_each(say)?;
        eprintln!(
            "Repeat these before readers are let in; destroyed records are destroyed again already, unless their line says otherwise. The list is in {}.",
            data.join(restore::TO_REPEAT).display()
        );
    }
    eprintln!(
        "Ask the archivists what they closed after {until}. New requests, invoices and receipts are numbered after a gap."
    );
    Ok(())
}

pub fn restore(data: &Path, arguments: &Restore) -> Result<()> {
    let source = &locate(&arguments.source)?;
    let key = arguments.key.as_deref().map(BackupKey::read).transpose()?;
    if arguments.list {
        return Destination::open_with(source, data, key)?.finished()?.iter().try_for_each(say);
    }
    let order = restore::RestoreOptions {
        source,
        snapshot: arguments.snapshot.as_deref(),
        is_local: arguments.local,
        keeps_storage: arguments.keep_storage,
        operator: &arguments.operator.by,
        reason: &arguments.reason,
        complete: &Config::with_environment,
    };
    let (restore::Restored { run, outside }, aftermath) =
        restore::restore_with(data, (&order, key), Clock::default(), program()?)?;
    say(format_args!(
        "Restored snapshot {}\nRows: {}\nFiles intact: {}",
        run.snapshot,
        run.findings.sound(Part::Database),
        run.findings.sound_files(),
    ))?;
    tell_aftermath(data, &aftermath)?;
    if arguments.local {
        eprintln!(
            "The settings smtp_url and inbox are left out, so that this copy disturbs nobody."
        );
    } else {
        eprintln!(
            "If this is a rehearsal, remove smtp_url and inbox from the settings before you serve it."
        );
    }
    eprintln!("If this is now the live archive, run `phongdoc backup` to each destination once.");
    if run.findings.faulty() > 0 {
        eprintln!(
            "To take damaged files from another backup: `phongdoc check --repair --from SRC`."
        );
    }
    if let Some(folder) = outside {
        eprintln!(
            "Files that the settings name outside the data folder are in {}, each below its former path.",
            folder.display()
        );
    }
    require_sound(&run.findings)
}

pub fn relocate(data: &Path, Move { database_url, storage_url }: &Move) -> Result<()> {
    // The environment names where it goes, so only the file says where it is.
    let archive = Archive::open(Config::read(data)?, Clock::default(), program()?)?;
    let bucket = storage_url.as_deref().filter(|url| !url.is_empty());
    let relocate::Moved { findings, former } = relocate::relocate(archive, database_url, bucket)?;
    say(format_args!(
        "Rows moved: {}\nFiles copied and read back: {}",
        findings.sound(Part::Database),
        findings.sound_files()
    ))?;
    let files = if bucket.is_some() { " and the folder files/ beside it" } else { "" };
    eprintln!(
        "The settings name the new place. After `phongdoc check` and a `phongdoc backup` to each destination, delete {}{files}.",
        former.display()
    );
    Ok(())
}

pub fn load_database(data: &Path, file: &Path) -> Result<()> {
    let db = Db::connect(Config::load(data)?.database_url.as_deref(), data, Clock::default())?;
    let saved = file.metadata().and_then(|it| it.modified()).ok();
    let age = saved.and_then(|it| it.elapsed().ok()).map_or(0, |it| it.as_secs());
    let (keys, saved) = (Keys::load(data)?, Moment(db.now().0.saturating_sub_unsigned(age)));
    let rows = db.write(|tx| {
        let rows = dump::load(tx, file)?;
        checkpoints::resume(tx, &keys, saved, "load-database")?;
        Journal::starting_at(saved).skip_numbers(tx).map(|()| rows)
    })?;
    say(format_args!("Rows: {rows}"))
}
