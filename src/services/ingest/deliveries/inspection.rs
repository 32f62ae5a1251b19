//! `validate` at the desk. Its findings quote files that no access rule has sorted yet, so only the
//! archivist who uploaded them gets them.

use diesel::prelude::*;
use serde_json::json;

use super::{Delivery, State, get, job};
use crate::domain::ids::DeliveryId;
use crate::domain::people::Role;
use crate::infra::archive::Archive;
use crate::infra::audit::{self, Subject};
use crate::infra::db::Tx;
use crate::infra::db::schema::inspections;
use crate::infra::error::{Error, Kind, Result};
use crate::infra::queue::{self, JobKind};
use crate::services::accounts::User;
use crate::services::ingest::validation::{Validator, Verdict};

pub enum Progress {
    NotAsked,
    Running,
    Done(Verdict),
}

impl Delivery {
    pub(crate) fn is_upload_of(&self, user: &User) -> bool {
        self.uploaded_by == Some(user.id)
    }

    /// Its files are still in storage.
    pub(crate) fn can_be_inspected(&self) -> bool {
        matches!(self.state, State::Checking | State::Checked)
    }
}

fn own(tx: &mut Tx, user: &User, id: DeliveryId) -> Result<Delivery> {
    user.require(&[Role::Archivist])?;
    Some(get(tx, id)?).filter(|it| it.is_upload_of(user)).ok_or_else(Error::forbidden)
}

pub fn ask(archive: &Archive, user: &User, id: DeliveryId) -> Result<()> {
    archive.db.write(|tx| {
        if !own(tx, user, id)?.can_be_inspected() {
            return Err(Error::refused(Kind::Conflict, "delivery_moved_on"));
        }
        diesel::delete(inspections::table.find(id)).execute(tx.conn)?;
        diesel::insert_into(inspections::table)
            .values(inspections::delivery_id.eq(id))
            .execute(tx.conn)?;
        queue::add(tx, JobKind::InspectDelivery, id.0, tx.now)?;
        audit::record(
            tx,
            Some(user.id),
            "delivery_inspected",
            Subject::Archive,
            json!({ "delivery": id }),
        )
    })
}

pub fn read(tx: &mut Tx, user: &User, id: DeliveryId) -> Result<(Delivery, Progress)> {
    let delivery = own(tx, user, id)?;
    let stored: Option<Option<String>> =
        inspections::table.find(id).select(inspections::verdict).first(tx.conn).optional()?;
    let progress = match stored {
        None => Progress::NotAsked,
        Some(None) => Progress::Running,
        Some(Some(json)) => Progress::Done(serde_json::from_str(&json)?),
    };
    Ok((delivery, progress))
}

/// The job. It shares a worker with the import, which therefore deletes no file before this.
pub fn work_on(archive: &Archive, id: DeliveryId) -> Result<()> {
    let (delivery, row) = (archive.db.read(|tx| get(tx, id))?, inspections::table.find(id));
    let scratch = archive.scratch()?;
    let folder = match job::fetch(archive, &delivery, scratch.path()) {
        Err(_) if matches!(delivery.state, State::Done | State::Discarded) => {
            let unfinished = row.filter(inspections::verdict.is_null());
            return archive
                .db
                .write(|tx| Ok(diesel::delete(unfinished).execute(tx.conn).map(drop)?));
        }
        fetched => fetched?,
    };
    let mut verdict =
        Validator::of(archive, scratch.path())?.check(std::slice::from_ref(&folder), &|| {})?;
    verdict.shorten_paths(&folder);
    let json = serde_json::to_string(&verdict)?;
    archive.db.write(|tx| {
        Ok(diesel::update(row).set(inspections::verdict.eq(json)).execute(tx.conn).map(drop)?)
    })
}
