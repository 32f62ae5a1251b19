//! Tries each setting and optional program, and says how to mend what fails. It migrates nothing,
//! sends no mail and works when the archive cannot be opened.

use std::cell::LazyCell;
use std::path::{Path, PathBuf};

use crate::domain::named_enum;
use crate::formats::{media, pdf};
use crate::infra::antivirus;
use crate::infra::archive::{check_belonging, open_signer, require_database};
use crate::infra::clock::Clock;
use crate::infra::config::Config;
use crate::infra::data_folder::{self, Disk};
use crate::infra::db::{Db, migrations};
use crate::infra::error::{During, Error, Result};
use crate::infra::logo::Logo;
use crate::infra::mail::Mailer;
use crate::infra::programs::{Program, Programs};
use crate::infra::sandbox::Sandbox;
use crate::infra::secrets::{self, Keys};
use crate::infra::signers::Seal;
use crate::infra::storage::{Key, S3, Storage};
use crate::services::accounts::{directory, oidc};
use crate::services::copies::readiness;
use crate::services::preservation::backup_key::BackupKey;
use crate::services::preservation::snapshots::Destination;
use crate::services::preservation::{backup, snapshots};
use crate::services::reading;

/// In seconds.
const MOST_SKEW: i64 = 5;

named_enum! {
    Grade {
        Ok = "ok",
        /// The portal runs, with less than it could do.
        Warning = "warning",
        Failed = "FAILED",
    }
}

pub struct Diagnosis {
    pub grade: Grade,
    pub subject: String,
    pub finding: String,
    /// Empty when all is well.
    pub remedy: &'static str,
}

enum Trial {
    Good(String),
    /// What is short, and what to do about it.
    Short(String, &'static str),
}

fn good(finding: impl Into<String>) -> Result<Trial> {
    Ok(Trial::Good(finding.into()))
}

fn short(finding: impl Into<String>, remedy: &'static str) -> Result<Trial> {
    Ok(Trial::Short(finding.into(), remedy))
}

/// `tell` hears each diagnosis as it is made.
pub fn examine(config: Result<Config>, program: PathBuf, tell: &mut dyn FnMut(Diagnosis)) {
    let mut note = |subject: &str, trial: Result<Trial>, if_failed: &'static str| {
        let (grade, finding, remedy) = match trial {
            Ok(Trial::Good(finding)) => (Grade::Ok, finding, ""),
            Ok(Trial::Short(finding, remedy)) => (Grade::Warning, finding, remedy),
            Err(error) => (Grade::Failed, error.to_string(), if_failed),
        };
        tell(Diagnosis { grade, subject: subject.to_owned(), finding, remedy });
    };
    let config = match config {
        Ok(config) => config,
        Err(error) => {
            return note(
                "settings",
                Err(error),
                "Correct phongdoc.toml or the PHONGDOC_ variables.",
            );
        }
    };
    let config = &config;
    note("settings", address(config), "");
    note(
        "data folder",
        room(&config.data),
        "Free some space, and let the portal's user write there.",
    );
    note(
        "database",
        database(config),
        "Check database_url, that the server runs, and that keys/ is this archive's.",
    );
    let storage = Storage::open(config.storage_url.as_deref(), &config.data);
    note(
        "storage",
        storage.and_then(|it| writable(&it)),
        "Check storage_url, the AWS_ variables, and that the bucket exists.",
    );
    note("mail", mail(config), "Check smtp_url and mail_from.");
    note(
        "signing",
        signing(config),
        "Check [signing] and PHONGDOC_SIGNING_PASSWORD; renew a certificate that has ended.",
    );
    note(
        "pages",
        pages(config, program),
        "Name a TrueType font with Vietnamese letters, or remove `font`.",
    );
    let programs = Programs::of(config);
    for program in Program::ALL {
        note(
            program.as_str(),
            optional(config, &programs, *program),
            match program {
                Program::Ocr if !config.ocr.command.is_empty() => "Correct `command` under [ocr].",
                _ => "Install it again, or correct its path under [programs].",
            },
        );
    }
    for path in config.named_files() {
        let found = path.metadata().during(format_args!("find {}", path.display()));
        note(
            "named file",
            found.and_then(|_| good(path.display().to_string())),
            "Put it there, or correct the setting.",
        );
    }
    if let Some(inbox) = &config.inbox {
        let above = inbox.parent().unwrap_or(inbox);
        let found = above.metadata().during(format_args!("find {}", above.display()));
        note(
            "inbox",
            found.and_then(|_| good(inbox.display().to_string())),
            "Mount or make the folder above it.",
        );
    }
    if let Some(logo) = Logo::of(config).transpose() {
        note("logo", logo.and_then(|logo| good(logo.media_type)), "Save it as PNG, JPEG or SVG.");
    }
    if config.clamd.is_some() {
        let scanned = antivirus::scan(config, &b"phongdoc"[..]);
        note(
            "clamd",
            scanned.and_then(|_| good("it scans")),
            "Start clamd, or correct its address.",
        );
    }
    if let Some(provider) = &config.oidc {
        let found = oidc::try_discovery(provider);
        note("oidc", found.and_then(|()| good("the provider answers")), "Check oidc.issuer.");
    }
    if config.bank.is_some() || config.vnpay.is_some() {
        note("payments", good("the settings are well formed; only a payment can try them"), "");
    }
    if let few @ ..2 = config.backup.destinations.len() {
        let remedy = "Art. 27 asks for two independent media: name them in backup.destinations.";
        note("backups", short(format!("destinations: {few}"), remedy), "");
    }
    let key = BackupKey::of(&config.data).and_then(|key| match key {
        Some(_) => good("backups are encrypted"),
        None => short(
            "backups hold secret records and the keys in the clear",
            "Run `phongdoc backup-key FILE`.",
        ),
    });
    note("backup key", key, "Put a copy of the key there.");
    let db = LazyCell::new(|| current_database(config));
    for place in &config.backup.destinations {
        note(
            "backups",
            destination(config, db.as_ref(), place),
            "Mount the medium or make the bucket, and let the portal write there.",
        );
    }
}

fn address(config: &Config) -> Result<Trial> {
    match &config.base_url {
        Some(url) if url.starts_with("https://") && !config.has_proxies() => short(
            "all clients behind the proxy share one limit on signing in",
            "Name the proxy in trusted_proxies.",
        ),
        Some(url) if url.starts_with("https://") => good(url),
        _ => short(
            "base_url is not an https address",
            "Put a TLS proxy in front of the portal, and set base_url.",
        ),
    }
}

fn room(data: &Path) -> Result<Trial> {
    secrets::write_private(&data_folder::scratch(data)?.path().join("trial"), "trial")?;
    #[cfg(unix)]
    if data.metadata().is_ok_and(|it| std::os::unix::fs::MetadataExt::mode(&it) & 0o007 != 0) {
        return short("every user of this machine can open it", "Run `chmod 700` on it.");
    }
    let Some(disk) = Disk::of(data) else { return good("it can be written") };
    let free = format!("{} MB free", disk.free / 1_000_000);
    if disk.is_low() {
        short(free, "Free some space: a full disk stops requests and payments.")
    } else {
        good(free)
    }
}

fn database(config: &Config) -> Result<Trial> {
    let keys = Keys::load(&config.data)?;
    let storage = Storage::open(config.storage_url.as_deref(), &config.data);
    Db::connect(config.database_url.as_deref(), &config.data, Clock::default())?.read(|tx| {
        storage.iter().try_for_each(|storage| require_database(tx, storage))?;
        let pending = migrations::pending(&migrations::applied(tx)?)?;
        if !pending.is_empty() {
            return short(format!("migrations to come: {}", pending.len()), "Start the portal: it saves the database and migrates it.");
        }
        check_belonging(tx, config, &keys)?;
        match &config.database_url {
            _ if tx.clock_skew()?.abs() > MOST_SKEW => short("its clock and this machine's differ", "Set both by NTP, or a job may be taken by two nodes."),
            _ if !directory::has_admin(tx)? => short("it has no admin", "Run `phongdoc user add --role admin --email … --name …`."),
            None => good("SQLite"),
            Some(url) if url.contains("sslmode=verify-") && tx.is_encrypted()? => good("PostgreSQL, with verified TLS"),
            Some(_) => short(
                if tx.is_encrypted()? { "PostgreSQL, with TLS that is not verified" } else { "PostgreSQL, without TLS" },
                "Unless the network is private, add sslmode=verify-full&sslrootcert=FILE to database_url.",
            ),
        }
    })
}

fn writable(storage: &Storage) -> Result<Trial> {
    let token = secrets::random_token()?;
    let key = Key::at(&format!("trial-{token}"));
    storage.put(&key, token.clone().into())?;
    let read = storage.get(&key)?;
    storage.delete(&key)?;
    if read == Some(token.into()) {
        good(&storage.place)
    } else {
        Err(Error::Failed("a file did not read back".into()))
    }
}

/// One that does not answer, or is yet to be migrated, has a line of its own.
fn current_database(config: &Config) -> Option<Db> {
    let db = Db::connect(config.database_url.as_deref(), &config.data, Clock::default()).ok()?;
    let pending = db.read(|tx| migrations::pending(&migrations::applied(tx)?)).ok()?;
    pending.is_empty().then_some(db)
}

fn destination(config: &Config, db: Option<&Db>, place: &str) -> Result<Trial> {
    if let Some(db) = db {
        backup::require_mounted(db, place, &config.data)?;
    }
    let is_there = place.starts_with(S3) || Path::new(place).exists();
    let trial = if is_there {
        if Destination::require_present(place, &config.data).is_ok() {
            Destination::open(place, &config.data)?;
        }
        writable(&Storage::at(place, &config.data)?)?
    } else {
        Trial::Good(format!("{place} is made by the first backup"))
    };
    if snapshots::is_on_own_disk(place, &config.data) {
        return short(
            format!("{place} is on the archive's own disk"),
            "Mount its medium, or name another.",
        );
    }
    Ok(trial)
}

fn mail(config: &Config) -> Result<Trial> {
    match Mailer::new(config)? {
        Some(mailer) => mailer.try_connecting().and_then(|()| good("the server answers")),
        None => short(
            "mail stays in the outbox, where the admin can read password links",
            "Set smtp_url.",
        ),
    }
}

fn signing(config: &Config) -> Result<Trial> {
    if !config.signing.is_set() {
        return short(
            "no certified copy can be ordered",
            "Set signing.p12, signing.module or signing.remote.",
        );
    }
    let (signer, now) = (open_signer(&config.signing)?, Clock::default().now());
    readiness::try_signing(Seal { signer: &signer, settings: &config.signing, now })?;
    let timestamps = if signer.authority.is_some() { " with a timestamp" } else { "" };
    let finding =
        format!("it signs{timestamps}; the certificate ends on {}", signer.valid_until().date());
    if now.plus(readiness::WARNING) >= signer.valid_until() {
        short(finding, "Renew the certificate.")
    } else if let Some(issuer) = signer.missing_issuer() {
        let finding = format!(
            "{finding}; copies lack the certificate of {issuer}, so a recipient may be unable to verify them"
        );
        short(finding, "Set signing.chain to the certificates of the authorities above the key.")
    } else {
        good(finding)
    }
}

fn pages(config: &Config, program: PathBuf) -> Result<Trial> {
    reading::pages::marks(config, String::new()).check()?;
    let scratch = data_folder::scratch(&config.data)?;
    let path = scratch.path().join("trial.pdf");
    secrets::write_private(&path, pdf::layout::Sheet::new("")?.into_bytes()?)?;
    Sandbox::new(program).measure(&path, media::PDF)??;
    good("the font has the archive's name, and the file reader runs")
}

fn optional(config: &Config, programs: &Programs, program: Program) -> Result<Trial> {
    let (loss, remedy) = match program {
        Program::Ffmpeg => {
            ("recordings are served on site or in a DIP only", "Install ffmpeg, with ffprobe.")
        }
        Program::Speech => (
            "copies of sound are not announced by a voice",
            "Install espeak-ng, or set `announcement`.",
        ),
        Program::Office => {
            ("office files have no pages", "Install LibreOffice Writer, Calc and Impress.")
        }
        Program::Ocr => {
            ("scans are not searchable", "Install Tesseract with Vietnamese (tesseract-ocr-vie).")
        }
    };
    if program == Program::Ocr
        && let Some(name) = programs.try_ocr_engine(data_folder::scratch(&config.data)?.path())
    {
        return good(name?);
    }
    match programs.version(program, data_folder::scratch(&config.data)?.path()).transpose()? {
        Some(_) if program == Program::Ocr && !programs.has_ocr() => {
            short(format!("it lacks Vietnamese: {loss}"), remedy)
        }
        Some(version) => good(version),
        None => short(format!("not found: {loss}"), remedy),
    }
}
