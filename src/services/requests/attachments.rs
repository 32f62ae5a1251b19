//! Files that a reader attaches, and the archivist's judgement of a claim to a reduced fee.

use diesel::prelude::*;
use schemars::JsonSchema;
use serde::Serialize;
use serde_json::json;

use super::{Request, settle};
use crate::domain::ids::{ItemId, ProofId};
use crate::domain::people::Role;
use crate::domain::workflow::{ItemState, Party};
use crate::domain::{codes, fees};
use crate::formats::hashing::sha256_hex;
use crate::formats::media;
use crate::infra::antivirus::{self, ScanResult};
use crate::infra::archive::Archive;
use crate::infra::audit::{self, Subject};
use crate::infra::db::Tx;
use crate::infra::db::schema::{items, proofs, requests};
use crate::infra::error::{Error, Kind, Result};
use crate::infra::notes;
use crate::infra::optimistic_lock::Seen;
use crate::infra::storage::Key;
use crate::infra::validate::Checks;
use crate::services::accounts::User;
use crate::services::notifications::News;
use crate::services::preservation::quarantine;

/// At a time, and in one request.
pub const MAX_PROOFS: usize = 5;
pub const MAX_PROOFS_HELD: usize = 20;
pub const MAX_PROOF_MEGABYTES: usize = 10;
/// What a scanner or a telephone's camera gives, and the extension for each.
const ACCEPTED: [(&str, &str); 5] = [
    (media::PDF, "pdf"),
    (media::JPEG, "jpg"),
    (media::PNG, "png"),
    ("image/webp", "webp"),
    ("image/heif", "heic"),
];

#[derive(Debug)]
pub struct Upload {
    pub name: String,
    pub bytes: Vec<u8>,
}

#[derive(Debug, Queryable, Selectable, Serialize, JsonSchema)]
#[diesel(table_name = proofs)]
pub struct Proof {
    pub id: ProofId,
    pub name: String,
    pub media_type: String,
    #[serde(skip)]
    pub sha256: String,
    pub for_staff: bool,
}

/// A file that is encrypted and stored, and not yet part of a request.
pub(super) struct Stored {
    name: String,
    media_type: &'static str,
    sha256: String,
}

impl Proof {
    /// The reader's own name for the file, ending in what it really is.
    pub fn download_name(&self) -> String {
        let extension =
            ACCEPTED.iter().find(|(kind, _)| *kind == self.media_type).map_or("bin", |(_, it)| it);
        format!(
            "{}.{extension}",
            self.name.rsplit_once('.').map_or(self.name.as_str(), |(stem, _)| stem)
        )
    }
}

impl Request {
    pub fn reduction_percent(&self) -> i32 {
        let accepted = self.priority.as_deref().filter(|_| self.priority_accepted == Some(true));
        accepted.map_or(0, |priority| fees::reduction_percent(priority, &self.purpose))
    }

    /// Whether the fee would fall if a claim that is not judged yet were accepted.
    pub fn fee_may_fall(&self) -> bool {
        let open = self.priority.as_deref().filter(|_| self.priority_accepted.is_none());
        open.is_some_and(|priority| fees::reduction_percent(priority, &self.purpose) > 0)
    }

    pub fn proofs(&self, tx: &mut Tx, party: Party) -> Result<Vec<Proof>> {
        Ok(proofs::table
            .filter(proofs::request_id.eq(self.id))
            .filter(proofs::for_staff.eq_any([false, party != Party::Owner]))
            .filter(proofs::erased.eq(false))
            .order(proofs::id)
            .select(Proof::as_select())
            .load(tx.conn)?)
    }
}

pub(super) fn check_uploads(checks: &mut Checks, uploads: &[Upload], held: usize) {
    let room = MAX_PROOFS_HELD.saturating_sub(held).min(MAX_PROOFS);
    if uploads.len() > room {
        checks.fail("proof", "too_many_files", room as i64);
    }
    for upload in uploads {
        if upload.bytes.len() > MAX_PROOF_MEGABYTES << 20 {
            checks.fail("proof", "file_too_large", MAX_PROOF_MEGABYTES as i64);
        }
        let kind = media::sniff(&upload.bytes);
        checks.ensure(ACCEPTED.iter().any(|(accepted, _)| *accepted == kind), "proof", "file_type");
    }
}

pub(super) fn store_uploads(archive: &Archive, uploads: &[Upload]) -> Result<Vec<Stored>> {
    for upload in uploads {
        let verdict =
            antivirus::scan(&archive.config, upload.bytes.as_slice()).map_err(|error| {
                tracing::error!(%error, "a reader's file cannot be scanned");
                Error::refused(Kind::Busy, "scanner_down")
            })?;
        if verdict != ScanResult::Clean {
            return Err(Error::invalid_field("proof", "infected"));
        }
    }
    let store = |upload: &Upload| {
        let name = crate::domain::vietnamese::tidy(
            upload.name.rsplit(['/', '\\']).next().unwrap_or_default(),
        );
        let name =
            if name.is_empty() { "giay-to".into() } else { name.chars().take(150).collect() };
        let encrypted = archive.keys.encrypt(upload.bytes.clone())?;
        let sha256 = sha256_hex(&encrypted);
        archive.storage.put(&Key::proof(&sha256), encrypted)?;
        Ok(Stored { name, media_type: media::sniff(&upload.bytes), sha256 })
    };
    uploads.iter().map(store).collect()
}

pub(super) fn record_uploads(
    tx: &mut Tx,
    request: &Request,
    attached: &[Stored],
    for_staff: bool,
) -> Result<()> {
    for file in attached {
        diesel::insert_into(proofs::table)
            .values((
                proofs::request_id.eq(request.id),
                proofs::name.eq(&file.name),
                proofs::media_type.eq(file.media_type),
                proofs::sha256.eq(&file.sha256),
                proofs::for_staff.eq(for_staff),
            ))
            .execute(tx.conn)?;
    }
    Ok(())
}

/// Adds files to a request that has been sent, and with them a claim of priority unless one is
/// accepted already. A rejected claim is judged again. Archivists do so for a request of the counter.
pub fn attach(
    archive: &Archive,
    user: &User,
    code: &str,
    priority: &str,
    uploads: &[Upload],
) -> Result<()> {
    let check = |tx: &mut Tx| {
        let (request, party) = Request::open(tx, user, code)?;
        if party != Party::Owner && (party != Party::Archivist || request.entered_by.is_none()) {
            return Err(Error::forbidden());
        }
        let mut checks = Checks::default();
        checks.ensure(!uploads.is_empty(), "proof", "no_file");
        check_uploads(&mut checks, uploads, request.proofs(tx, Party::Owner)?.len());
        let claimed = checks.code("priority", priority, codes::PRIORITY);
        checks.finish().map(|()| (request, claimed))
    };
    archive.db.read(check)?;
    let attached = store_uploads(archive, uploads)?;
    archive.db.write(|tx| {
        let (request, claimed) = check(tx)?;
        record_uploads(tx, &request, &attached, false)?;
        let is_open = request.priority.is_some() && request.priority_accepted.is_none();
        if is_open && claimed.is_some() && claimed != request.priority {
            request.log(tx, Some(user.id), "claim_changed", &[])?;
        }
        if request.priority_accepted != Some(true) {
            let claim = (
                requests::priority.eq(claimed.or(request.priority.clone())),
                requests::priority_accepted.eq(None::<bool>),
            );
            diesel::update(requests::table.find(request.id)).set(claim).execute(tx.conn)?;
        }
        request.log(tx, Some(user.id), "proof_added", &[])?;
        request.tell_desk(tx, News::ProofAdded)
    })
}

pub fn fetch(archive: &Archive, user: &User, code: &str, id: ProofId) -> Result<(Proof, Vec<u8>)> {
    let (request, proof) = archive.db.read(|tx| {
        let (request, party) = Request::open(tx, user, code)?;
        let proof = request
            .proofs(tx, party)?
            .into_iter()
            .find(|proof| proof.id == id)
            .ok_or_else(Error::not_found)?;
        Ok((request.id, proof))
    })?;
    notes::audit(
        archive,
        user.id,
        "proof_seen",
        Subject::Request(request),
        &json!({ "proof": id }),
    )?;
    let key = Key::proof(&proof.sha256);
    let bytes = archive.storage.get(&key)?.filter(|it| sha256_hex(it) == proof.sha256);
    let bytes = bytes.ok_or_else(|| quarantine::discovered(archive, &key))?;
    Ok((proof, archive.keys.decrypt(bytes)?))
}

/// An accepted claim lowers what is still unpaid.
pub fn judge(archive: &Archive, archivist: &User, code: &str, accepted: bool) -> Result<()> {
    judge_as_seen(archive, archivist, code, accepted, &Seen::default())
}

/// Whether the reader has swapped the claim that now waits for another.
fn is_swapped(tx: &mut Tx, request: &Request) -> Result<bool> {
    let actions = ["claim_changed", "priority_accepted", "priority_rejected"];
    let events = audit::about(tx, Subject::Request(request.id), &actions)?;
    Ok(events.last().is_some_and(|last| last.action == "claim_changed"))
}

pub(crate) fn judge_as_seen(
    archive: &Archive,
    archivist: &User,
    code: &str,
    accepted: bool,
    seen: &Seen,
) -> Result<()> {
    archive.db.write(|tx| {
        let (mut request, _) = Request::open_as(tx, archivist, &[Role::Archivist], code)?;
        if request.priority.is_none() || request.priority_accepted.is_some() {
            return Err(Error::refused(Kind::Conflict, "no_open_claim"));
        }
        seen.require(|| request.version(tx))?;
        // Without a version, nothing says which of the claims is meant.
        if accepted && !seen.is_given() && is_swapped(tx, &request)? {
            return Err(Error::refused(Kind::Conflict, "claim_swapped"));
        }
        request.priority_accepted = Some(accepted);
        diesel::update(requests::table.find(request.id))
            .set(requests::priority_accepted.eq(accepted))
            .execute(tx.conn)?;
        let news = if accepted { News::PriorityAccepted } else { News::PriorityRejected };
        request.log(tx, Some(archivist.id), news.as_str(), &[])?;
        let opened = settle::settle(tx, &request)?;
        request.tell_reader(tx, news, &opened)
    })
}

/// The reader gave these documents to the archive, and pays nothing for them.
pub fn mark_donated(archive: &Archive, archivist: &User, code: &str, ids: &[ItemId]) -> Result<()> {
    archive.db.write(|tx| {
        let (request, _) = Request::open_as(tx, archivist, &[Role::Archivist], code)?;
        for item in request.pick(tx, ids)? {
            if item.donated || (item.state.decider().is_none() && item.state != ItemState::Approved)
            {
                return Err(
                    Error::refused(Kind::Conflict, "wrong_state").with("title", item.record.title)
                );
            }
            diesel::update(items::table.find(item.id))
                .set(items::donated.eq(true))
                .execute(tx.conn)?;
        }
        request.log(tx, Some(archivist.id), "donated", ids)?;
        let opened = settle::settle(tx, &request)?;
        request.tell_reader(tx, News::Donated, &opened)
    })
}

pub fn delete_erased(archive: &Archive) -> Result<()> {
    let erased = proofs::table.filter(proofs::erased.eq(true)).select((proofs::id, proofs::sha256));
    for (id, sha256) in archive.db.read(|tx| Ok(erased.load::<(ProofId, String)>(tx.conn)?))? {
        archive.storage.delete(&Key::proof(&sha256))?;
        archive.db.write(|tx| Ok(diesel::delete(proofs::table.find(id)).execute(tx.conn)?))?;
    }
    Ok(())
}
