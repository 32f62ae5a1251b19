//! The state of the archive and of this node, for the admin's page and for metrics.

use schemars::JsonSchema;
use serde::Serialize;

use crate::domain::people::Role;
use crate::domain::time::{DAY, Moment};
use crate::infra::archive::Archive;
use crate::infra::data_folder::Disk;
use crate::infra::db::Paging;
use crate::infra::error::Result;
use crate::infra::queue::{self, Backlog, JobKind};
use crate::services::accounts::vacancies;
use crate::services::catalogue::changes;
use crate::services::copies::readiness::{self, Key};
use crate::services::ingest::ocr;
use crate::services::notifications::{self, MailState};
use crate::services::preservation::{fixity, quarantine, runs};
use crate::services::search::Index;

#[derive(Debug, Serialize, JsonSchema)]
pub struct BackupState {
    pub destination: String,
    pub last_at: Option<Moment>,
    /// There is one from the last two days, and it lacks nothing.
    pub is_current: bool,
}

#[derive(Debug, Serialize, JsonSchema)]
#[schemars(rename = "Health")]
pub struct Status {
    pub jobs: Vec<Backlog>,
    pub mail_queued: i64,
    pub mail_in_outbox: i64,
    /// That of this node's data folder.
    pub disk: Option<Disk>,
    /// Changes of the catalogue that this node's index has not read.
    pub index_lag: i64,
    pub backups: Vec<BackupState>,
    pub last_check_at: Option<Moment>,
    /// Of the present round of checks.
    pub checked_percent: i64,
    pub withheld_files: i64,
    pub certificate: Option<Key>,
    /// No active account has these.
    pub vacant_roles: Vec<Role>,
    pub ocr: ocr::Progress,
}

pub fn of(archive: &Archive, index: &Index) -> Result<Status> {
    let (destinations, certificate) =
        (runs::destinations(archive)?, readiness::of(archive).key.ok());
    archive.db.read(|tx| {
        let mut backups = Vec::new();
        for destination in destinations {
            let last = runs::last_backup(tx, &destination, false)?;
            let last_at = last.as_ref().map(|last| last.run.started_at);
            let is_current =
                last.is_some_and(|it| it.is_sound && it.run.started_at > tx.now.plus(-2 * DAY));
            backups.push(BackupState { destination, last_at, is_current });
        }
        Ok(Status {
            jobs: JobKind::ALL
                .iter()
                .map(|kind| queue::backlog(tx, *kind))
                .collect::<Result<_>>()?,
            mail_queued: notifications::count_mail(tx, MailState::Queued)?,
            mail_in_outbox: notifications::count_mail(tx, MailState::Outbox)?,
            disk: Disk::of(&archive.config.data),
            index_lag: (changes::current_revision(tx)? - index.reached()).max(0),
            backups,
            last_check_at: runs::last_check(tx)?.map(|last| last.finished_at),
            checked_percent: fixity::progress(tx)?,
            withheld_files: quarantine::list(tx, Paging::first(1))?.total,
            certificate,
            vacant_roles: vacancies::vacant(tx)?,
            ocr: ocr::progress(tx)?,
        })
    })
}
