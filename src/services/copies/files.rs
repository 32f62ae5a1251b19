//! The files that were made for a request, and who may have them now.

use diesel::prelude::*;
use schemars::JsonSchema;
use serde::Serialize;
use serde_json::json;

use super::verification::{self, Copy};
use crate::domain::copies::Delivery;
use crate::domain::ids::{FileId, ItemId, RequestId, RoundId};
use crate::domain::named_enum;
use crate::domain::workflow::{ItemState, Party};
use crate::infra::archive::Archive;
use crate::infra::audit::{self, Subject};
use crate::infra::db::Tx;
use crate::infra::db::schema::made_files;
use crate::infra::error::{Error, Kind, Result};
use crate::infra::queue::{self, JobKind, OnComplete};
use crate::infra::storage::Key;
use crate::services::accounts::User;
use crate::services::preservation::quarantine;
use crate::services::reading::{self, Target};
use crate::services::requests::{Item, Request, refunds_due};

/// Most mail servers take this much once it is encoded.
const MAX_ATTACHED_BYTES: i64 = 7 << 20;

named_enum! {
    Purpose {
        /// For the reader to keep.
        Download = "download",
        /// For staff to print.
        Print = "print",
        /// A recording's reading copy.
        Play = "play",
        /// A certificate within a DIP, known so that it can be verified alone.
        Inner = "inner",
    }
}

#[derive(Clone, Debug, Queryable, Serialize, JsonSchema)]
pub struct MadeFile {
    pub id: FileId,
    pub item: ItemId,
    #[serde(skip)]
    pub round: RoundId,
    #[serde(rename = "verification_code")]
    pub code: Option<String>,
    #[serde(skip)]
    pub purpose: Purpose,
    pub name: String,
    pub media_type: String,
    pub size: i64,
    pub sha256: String,
}

impl MadeFile {
    pub fn key(&self) -> Key {
        Key::made(self.round).file(&self.sha256)
    }
}

/// What has been made for a request, as things stand now.
pub(super) struct Stock {
    pub items: Vec<Item>,
    pub copies: Vec<Copy>,
    /// Those that may be handed out. A DIP has an entry for each of its documents.
    usable: Vec<MadeFile>,
    /// The codes of copies that were revoked for their source, and are made again.
    outdated: Vec<String>,
}

impl Stock {
    pub fn of(tx: &mut Tx, request: &Request) -> Result<Self> {
        let rounds: Vec<RoundId> =
            request.rounds(tx)?.into_iter().map(|(round, _)| round).collect();
        let (items, copies) = (request.items(tx)?, verification::of_rounds(tx, &rounds)?);
        let made = made_files::table
            .filter(made_files::round_id.eq_any(&rounds))
            .filter(made_files::purpose.ne(Purpose::Inner));
        let mut usable: Vec<MadeFile> = made.order(made_files::id).load(tx.conn)?;
        let stale = refunds_due::outdated_among(tx, usable.iter().map(|file| file.id))?;
        let outdated = usable
            .iter()
            .filter(|it| stale.contains(&it.id))
            .filter_map(|it| it.code.clone())
            .collect();
        // A recording that is made again from its first file is the same to the byte.
        let renewed: Vec<(ItemId, String)> = usable
            .iter()
            .filter(|it| !stale.contains(&it.id))
            .map(|it| (it.item, it.sha256.clone()))
            .collect();
        usable.retain(|it| {
            !stale.contains(&it.id) || !renewed.contains(&(it.item, it.sha256.clone()))
        });
        let is_barred = |file: &&MadeFile| {
            stale.contains(&file.id)
                || !items.iter().any(|item| {
                    item.id == file.item && item.round_id == Some(file.round) && item.is_granted()
                })
                || copies
                    .iter()
                    .any(|copy| Some(&copy.code) == file.code.as_ref() && copy.revoked_at.is_some())
        };
        // One closed document bars the whole file that holds it.
        let barred: Vec<String> =
            usable.iter().filter(is_barred).map(|file| file.sha256.clone()).collect();
        usable.retain(|file| !barred.contains(&file.sha256));
        Ok(Self { items, copies, usable, outdated })
    }

    /// The items that should have files and have none. A revoked copy that has left is not made again.
    pub fn lacking(&self) -> impl Iterator<Item = &Item> {
        self.items.iter().filter(|item| {
            let is_revoked = |copy: &Copy| {
                copy.item == item.id
                    && Some(copy.round) == item.round_id
                    && copy.revoked_at.is_some()
                    && !self.outdated.contains(&copy.code)
            };
            item.is_granted()
                && item.needs_files()
                && item.has_content()
                && !self.usable.iter().any(|file| file.item == item.id)
                && (item.is_paper() || !self.copies.iter().any(is_revoked))
        })
    }

    /// Each file once.
    fn files(&self, wanted: impl Fn(&MadeFile) -> bool) -> Vec<MadeFile> {
        let mut seen = std::collections::HashSet::new();
        self.usable
            .iter()
            .filter(|file| wanted(file) && seen.insert(&file.sha256))
            .cloned()
            .collect()
    }
}

#[derive(Debug, Serialize)]
pub struct Files {
    /// There are files, and none is still being made.
    pub ready: bool,
    pub being_made: usize,
    pub files: Vec<MadeFile>,
    pub copies: Vec<Copy>,
    /// For archivists: why making them has failed so far.
    pub errors: Vec<String>,
}

/// The reader gets digital copies, and archivists get what is to be printed.
fn purpose_for(party: Party) -> Option<Purpose> {
    match party {
        Party::Owner => Some(Purpose::Download),
        Party::Archivist => Some(Purpose::Print),
        Party::Authority | Party::Portal => None,
    }
}

pub fn list(tx: &mut Tx, user: &User, code: &str) -> Result<Files> {
    let (request, party) = Request::open(tx, user, code)?;
    let stock = Stock::of(tx, &request)?;
    let rounds: Vec<i64> =
        stock.lacking().filter_map(|item| item.round_id).map(|round| round.0).collect();
    let files = stock.files(|file| Some(file.purpose) == purpose_for(party));
    let errors = if party == Party::Archivist {
        queue::errors(tx, JobKind::MakeCopies, &rounds)?
    } else {
        Vec::new()
    };
    let Stock { items, mut copies, usable, .. } = stock;
    copies.retain(|copy| items.iter().any(|item| item.id == copy.item));
    Ok(Files {
        ready: rounds.is_empty() && !usable.is_empty(),
        being_made: rounds.len(),
        files,
        copies,
        errors,
    })
}

pub fn fetch(archive: &Archive, user: &User, code: &str, id: FileId) -> Result<MadeFile> {
    let (request, file, records) = archive.db.read(|tx| {
        let (request, party) = Request::open(tx, user, code)?;
        let stock = Stock::of(tx, &request)?;
        if let Some(file) =
            stock.files(|file| file.id == id && Some(file.purpose) == purpose_for(party)).pop()
        {
            quarantine::require_sound(tx, &file.key())?;
            let same = made_files::table.filter(made_files::sha256.eq(&file.sha256));
            let inside: Vec<ItemId> = same.select(made_files::item_id).load(tx.conn)?;
            let items = stock.items.iter().filter(|item| inside.contains(&item.id));
            return Ok((
                request,
                file,
                items.map(|item| item.record.id.clone()).collect::<Vec<_>>(),
            ));
        }
        let item: Option<ItemId> =
            made_files::table.find(id).select(made_files::item_id).first(tx.conn).optional()?;
        let has_ended = party == Party::Owner
            && stock.items.iter().any(|it| Some(it.id) == item && it.state == ItemState::Expired);
        Err(if has_ended {
            Error::refused(Kind::Forbidden, "access_ended")
        } else {
            Error::not_found()
        })
    })?;
    reading::record_sitting(
        archive,
        user,
        &request,
        "downloaded",
        &json!({ "file": id, "records": records }),
    )?;
    Ok(file)
}

/// The reading copy of a recording; `None` while it is being made.
pub fn playable(tx: &mut Tx, target: &Target) -> Result<(Request, Option<MadeFile>)> {
    let opened = reading::open(tx, target)?;
    let file = Stock::of(tx, &opened.request)?
        .files(|file| file.item == opened.item.id && file.purpose == Purpose::Play)
        .pop();
    file.iter().try_for_each(|file| quarantine::require_sound(tx, &file.key()))?;
    Ok((opened.request, file))
}

/// The files of these items, or of all, to send along with the notice that they are made: all of them, or none if they are large.
pub fn for_mail(tx: &mut Tx, request: RequestId, items: &[ItemId]) -> Result<Vec<MadeFile>> {
    let request = Request::get(tx, request)?;
    let files = Stock::of(tx, &request)?.files(|file| {
        file.purpose == Purpose::Download && (items.is_empty() || items.contains(&file.item))
    });
    let is_small = files.iter().map(|file| file.size).sum::<i64>() <= MAX_ATTACHED_BYTES;
    Ok(if request.delivery == Some(Delivery::Email) && is_small { files } else { Vec::new() })
}

/// Art. 40.6. The register stays. Paper that still waits keeps its file until it is handed over.
pub fn delete(archive: &Archive, round: RoundId) -> Result<OnComplete> {
    let (request, is_waiting) = archive.db.read(|tx| {
        let request = Request::of_round(tx, round)?;
        Ok((request.id, request.has_paper_waiting(tx, round)?))
    })?;
    if is_waiting {
        return Ok(Box::new(move |tx| {
            queue::add(tx, JobKind::DeleteCopies, round.0, tx.now.deletion_time())
        }));
    }
    archive.storage.delete_folder(&Key::made(round))?;
    let detail = json!({ "round": round });
    Ok(Box::new(move |tx| {
        audit::record(tx, None, "copies_deleted", Subject::Request(request), detail)
    }))
}
