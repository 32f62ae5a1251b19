//! What a new archive still lacks, and the two things that an admin can try from the page.

use schemars::JsonSchema;
use serde::Serialize;
use serde_json::json;

use super::status::Status;
use crate::domain::named_enum;
use crate::domain::people::Role;
use crate::infra::archive::Archive;
use crate::infra::audit::{self, Subject};
use crate::infra::db::{Paging, counters};
use crate::infra::error::{Error, Kind, Result};
use crate::infra::mail::Mail;
use crate::infra::secrets;
use crate::services::accounts::User;
use crate::services::accounts::throttle::{self, Limit};
use crate::services::billing::tariffs;
use crate::services::calendar;
use crate::services::catalogue::browse;
use crate::services::copies::readiness;
use crate::services::preservation::backup_key;

named_enum! {
    /// In the order in which they are best done.
    SetupTask {
        Address = "address",
        Contacts = "contacts",
        Mail = "mail",
        Archivist = "archivist",
        Authority = "authority",
        Tariff = "tariff",
        Calendar = "calendar",
        Signing = "signing",
        BackupKey = "backup_key",
        Backups = "backups",
        Holdings = "holdings",
    }
}

named_enum! {
    SetupState {
        Missing = "missing",
        /// It is set, and has not been seen to work.
        Untried = "untried",
        Done = "done",
    }
}

#[derive(Serialize, JsonSchema)]
#[schemars(rename = "SetupStep")]
pub struct Step {
    pub task: SetupTask,
    pub state: SetupState,
}

impl SetupTask {
    /// The page on which it is done.
    pub fn page(self) -> Option<&'static str> {
        match self {
            Self::Archivist | Self::Authority => Some("/admin/staff"),
            Self::Tariff => Some("/admin/tariffs"),
            Self::Calendar => Some("/admin/calendar"),
            _ => None,
        }
    }

    /// The command, or the lines of the settings file, by which it is done.
    pub fn example(self) -> Option<&'static str> {
        Some(match self {
            Self::Address => {
                "base_url = \"https://phongdoc.example\"\ntrusted_proxies = [\"127.0.0.1\"]"
            }
            Self::Contacts => "address = \"…\"\ncontact_phone = \"…\"\ncounter = \"…\"",
            Self::Mail => {
                "smtp_url = \"smtps://user:password@mail.example\"\nmail_from = \"phongdoc@mail.example\""
            }
            Self::Signing => "[signing]\np12 = \"keys/archive.p12\"",
            Self::BackupKey => "phongdoc backup-key /media/usb/phongdoc-backup.key",
            Self::Backups => {
                "[backup]\ndestinations = [\"/mnt/backup/phongdoc\", \"s3://bucket/phongdoc\"]"
            }
            Self::Holdings => "phongdoc import /path/to/packages",
            _ => return None,
        })
    }
}

/// Stands for the settings that a trial was made with, so that new ones are tried again.
fn trial_of(archive: &Archive, task: SetupTask, status: &Status) -> (String, i64) {
    let config = &archive.config;
    let settings = match task {
        SetupTask::Mail => format!("{:?} {:?}", config.smtp_url, config.mail_from),
        _ => {
            let key = status.certificate.as_ref().map(|it| (&it.name, it.valid_until.0));
            format!("{key:?} {:?}", config.signing.timestamp_url)
        }
    };
    let digest = archive.keys.derive("setup", &settings);
    (
        format!("{task} tried"),
        digest.bytes().take(7).fold(1, |all, byte| all << 8 | i64::from(byte)),
    )
}

pub fn steps(archive: &Archive, admin: &User, status: &Status) -> Result<Vec<Step>> {
    admin.require(&[Role::Admin])?;
    let config = &archive.config;
    archive.db.read(|tx| {
        let mut steps = Vec::new();
        for task in SetupTask::ALL.iter().copied() {
            let is_set = match task {
                SetupTask::Address => config.site()?.scheme() == "https" && config.has_proxies(),
                SetupTask::Contacts => {
                    config.address.is_some()
                        && (config.contact_phone.is_some() || config.contact_email.is_some())
                }
                SetupTask::Mail => archive.mailer.is_some(),
                SetupTask::Archivist => !status.vacant_roles.contains(&Role::Archivist),
                SetupTask::Authority => !status.vacant_roles.contains(&Role::Authority),
                SetupTask::Tariff => tariffs::in_force(tx)?.is_some_and(|it| !it.example),
                SetupTask::Calendar => {
                    let year = tx.now.local().year();
                    calendar::list(tx, admin)?.iter().any(|it| it.day.local().year() >= year)
                }
                SetupTask::Signing => status.certificate.is_some(),
                SetupTask::BackupKey => backup_key::path(&config.data).exists(),
                SetupTask::Backups => config.backup.destinations.len() >= 2,
                SetupTask::Holdings => browse::page_of_fonds(tx, Paging::first(0))?.total > 0,
            };
            let works = match task {
                SetupTask::Mail | SetupTask::Signing => {
                    let (name, settings) = trial_of(archive, task, status);
                    counters::get(tx, &name)? == settings
                }
                SetupTask::Backups => status.backups.iter().filter(|it| it.is_current).count() >= 2,
                _ => true,
            };
            let state = match (is_set, works) {
                (false, _) => SetupState::Missing,
                (true, false) => SetupState::Untried,
                (true, true) => SetupState::Done,
            };
            steps.push(Step { task, state });
        }
        Ok(steps)
    })
}

/// The admin gets the cause of a failure as the mail server or the key gave it.
fn try_out(
    archive: &Archive,
    (admin, status): (&User, &Status),
    (task, action): (SetupTask, &str),
    trial: impl FnOnce() -> Result<()>,
) -> Result<()> {
    admin.require(&[Role::Admin])?;
    archive.db.write(|tx| {
        throttle::admit(tx, &[&Limit::new(20, format_args!("trials of {}", admin.id))])
    })?;
    trial().map_err(|cause| match cause {
        Error::Refused(_) => cause,
        _ => Error::refused(Kind::Conflict, "trial_failed").with("cause", cause),
    })?;
    archive.db.write(|tx| {
        let (name, settings) = trial_of(archive, task, status);
        counters::set(tx, &name, settings)?;
        audit::record(tx, Some(admin.id), action, Subject::Archive, json!({}))
    })
}

/// To the admin's own address, at once and not through the queue.
pub fn try_mail(archive: &Archive, admin: &User, status: &Status) -> Result<()> {
    try_out(archive, (admin, status), (SetupTask::Mail, "mail_tested"), || {
        let (Some(mailer), Some(address)) = (&archive.mailer, &admin.email) else {
            return Err(Error::refused(Kind::Conflict, "no_mail_server"));
        };
        mailer.send(Mail {
            id: &format!("test.{}", secrets::random_token()?),
            name: &admin.name,
            address,
            subject: &admin.language.text("test-mail-subject").to_string(),
            body: admin
                .language
                .text("test-mail-body")
                .with("link", archive.config.link("/")?)
                .to_string(),
            attachments: Vec::new(),
        })
    })
}

pub fn try_signature(archive: &Archive, admin: &User, status: &Status) -> Result<()> {
    try_out(archive, (admin, status), (SetupTask::Signing, "signature_tested"), || {
        readiness::try_signing(archive.seal()?)
    })
}
