//! Stored files that are missing or no longer match their checksums. Each is withheld, reported to
//! the admins, and given a job that repairs it.

use diesel::prelude::*;
use schemars::JsonSchema;
use serde::Serialize;
use serde_json::json;

use crate::domain::ids::DamageId;
use crate::domain::named_enum;
use crate::domain::people::Role;
use crate::domain::time::Moment;
use crate::infra::archive::Archive;
use crate::infra::audit::{self, Subject};
use crate::infra::db::schema::damaged_files;
use crate::infra::db::{Listing, Paging, Tx};
use crate::infra::error::{Error, Kind, Result};
use crate::infra::queue::{self, JobKind};
use crate::infra::storage::{Key, Storage};
use crate::services::accounts;
use crate::services::notifications::NotificationKind;

named_enum! {
    DamageKind {
        Missing = "missing",
        Damaged = "damaged",
    }
}

#[derive(Debug, Queryable, Serialize, JsonSchema)]
pub struct Damage {
    pub id: DamageId,
    pub key: String,
    pub harm: DamageKind,
    pub found_at: Moment,
}

/// Reads the whole file.
pub fn examine(storage: &Storage, key: &Key) -> Result<Option<DamageKind>> {
    copy_out(storage, key, std::io::sink())
}

/// What was written is of no use if the file is harmed.
pub fn copy_out(
    storage: &Storage,
    key: &Key,
    out: impl std::io::Write,
) -> Result<Option<DamageKind>> {
    judge(storage, key, storage.copy_into(key, out).map(|it| it.ok_or(DamageKind::Missing)))
}

/// `read` has the SHA-256 of what was read.
pub(super) fn judge(
    storage: &Storage,
    key: &Key,
    read: Result<Result<String, DamageKind>>,
) -> Result<Option<DamageKind>> {
    match read {
        Ok(Err(harm)) => Ok(Some(harm)),
        Ok(Ok(found)) => {
            Ok(key.checksum().filter(|wanted| *wanted != found).map(|_| DamageKind::Damaged))
        }
        Err(error) if storage.blames_file(&error) => Ok(Some(DamageKind::Damaged)),
        Err(error) => Err(error),
    }
}

pub fn is_withheld(tx: &mut Tx, key: &Key) -> Result<bool> {
    let row = damaged_files::table.filter(damaged_files::key.eq(key.to_string()));
    Ok(row.count().get_result::<i64>(tx.conn)? > 0)
}

pub fn require_sound(tx: &mut Tx, key: &Key) -> Result<()> {
    if is_withheld(tx, key)? { Err(Error::refused(Kind::Busy, "file_withheld")) } else { Ok(()) }
}

/// The admins are told of the first file, and see the others on their page.
pub fn report(tx: &mut Tx, key: &Key, harm: DamageKind) -> Result<()> {
    if is_withheld(tx, key)? {
        return Ok(());
    }
    if list(tx, Paging::first(1))?.total == 0 {
        accounts::notify_role(tx, Role::Admin, None, &NotificationKind::FilesDamaged)?;
    }
    let row = (
        damaged_files::key.eq(key.to_string()),
        damaged_files::harm.eq(harm),
        damaged_files::found_at.eq(tx.now),
    );
    let id: DamageId = diesel::insert_into(damaged_files::table)
        .values(row)
        .returning(damaged_files::id)
        .get_result(tx.conn)?;
    queue::add(tx, JobKind::RepairFile, id.0, tx.now)?;
    audit::record(tx, None, "file_withheld", Subject::Archive, json!({ "stored": key.to_string() }))
}

/// For whoever meets such a file at other work: reports it, and gives the error to stop with.
pub fn discovered(archive: &Archive, key: &Key) -> Error {
    archive.storage.drop_local_copy(key);
    let reported = examine(&archive.storage, key)
        .and_then(|harm| harm.map_or(Ok(()), |harm| archive.db.write(|tx| report(tx, key, harm))));
    let withheld = Error::refused(Kind::Busy, "file_withheld");
    reported.err().unwrap_or(withheld)
}

/// False if it was not withheld.
pub fn release(tx: &mut Tx, key: &Key) -> Result<bool> {
    let row = damaged_files::table.filter(damaged_files::key.eq(key.to_string()));
    let was_withheld = diesel::delete(row).execute(tx.conn)? > 0;
    if was_withheld {
        let detail = json!({ "stored": key.to_string() });
        audit::record(tx, None, "file_released", Subject::Archive, detail)?;
    }
    Ok(was_withheld)
}

pub fn find(tx: &mut Tx, id: DamageId) -> Result<Option<Damage>> {
    Ok(damaged_files::table.find(id).first(tx.conn).optional()?)
}

pub fn list(tx: &mut Tx, paging: Paging) -> Result<Listing<Damage>> {
    let page =
        damaged_files::table.order(damaged_files::id).limit(paging.limit()).offset(paging.offset());
    Ok(Listing {
        total: damaged_files::table.count().get_result(tx.conn)?,
        entries: page.load(tx.conn)?,
    })
}
