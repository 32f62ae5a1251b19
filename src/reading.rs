//! Marked pages for a reader with a running grant, and for staff who are deciding (art. 37). This
//! is the only way by which the content of a record leaves the portal.

use serde_json::json;

use crate::accounts::User;
use crate::archive::Archive;
use crate::audit::{self, Subject};
use crate::catalogue::content;
use crate::db::Tx;
use crate::domain::ids::{ItemId, RecordId};
use crate::domain::named_enum;
use crate::domain::time::HOUR;
use crate::domain::workflow::{ItemState, Party};
use crate::error::{Error, Kind, Result};
use crate::media::{Marks, Size};
use crate::requests::{Item, Request};
use crate::sandbox::Page;
use crate::storage::Key;

/// Turning pages is recorded as one sitting for this long.
const SITTING: i64 = HOUR;

named_enum! {
    /// On what ground someone sees pages.
    Ground {
        Read = "read",
        Preview = "preview",
    }
}

/// Which document of which request someone wants to see.
#[derive(Debug)]
pub struct Target<'a> {
    pub user: &'a User,
    pub ground: Ground,
    pub request: &'a str,
    pub record: RecordId,
}

#[derive(Debug)]
pub struct Opened {
    pub request: Request,
    pub item: Item,
    pub previous: Option<Item>,
    pub next: Option<Item>,
}

fn permit(item: &Item, party: Party, ground: Ground) -> Result<()> {
    let code = match (ground, item.state) {
        (Ground::Preview, _) if item.waits_for(party) => return Ok(()),
        (Ground::Read, _) if party == Party::Owner && item.is_granted() => return Ok(()),
        (Ground::Preview, _) => "not_deciding",
        _ if party != Party::Owner => "forbidden",
        _ if item.is_suspended() => "access_suspended",
        (_, ItemState::Approved) => "payment_due",
        (_, ItemState::Expired | ItemState::Lapsed) => "access_ended",
        _ => "not_approved",
    };
    Err(Error::refused(Kind::Forbidden, code))
}

fn authorise(tx: &mut Tx, target: &Target) -> Result<(Request, Party, Item)> {
    let (request, party) = Request::open(tx, target.user, target.request)?;
    let item = request.item_for(tx, &target.record)?;
    permit(&item, party, target.ground)?;
    Ok((request, party, item))
}

/// The document, with its neighbours among those of the request that this person may see.
pub fn open(tx: &mut Tx, target: &Target) -> Result<Opened> {
    let (request, party, item) = authorise(tx, target)?;
    if item.record.pages == 0 {
        return Err(Error::refused(Kind::NotFound, "no_pages"));
    }
    let mut others = request.items(tx)?;
    others.retain(|other| other.record.pages > 0 && permit(other, party, target.ground).is_ok());
    let previous = others.iter().rfind(|other| other.id < item.id).cloned();
    let next = others.into_iter().find(|other| other.id > item.id);
    Ok(Opened { request, item, previous, next })
}

/// One page, from 1, as a JPEG.
pub fn page(archive: &Archive, target: &Target, number: i32, size: Size) -> Result<Vec<u8>> {
    let (user, action) = (target.user, target.ground.as_str());
    let detail = json!({ "record": target.record });
    let is_recorded = |tx: &mut Tx, request: &Request| {
        let last = audit::last_time(tx, user.id, action, Subject::Request(request.id), &detail)?;
        Ok::<_, Error>(last.is_some_and(|last| tx.now < last.plus(SITTING)))
    };
    let (request, item, (file, index), recorded) = archive.db.read(|tx| {
        let (request, _, item) = authorise(tx, target)?;
        let place = content::locate_page(tx, &item.record, number)?.ok_or_else(Error::not_found)?;
        let recorded = is_recorded(tx, &request)?;
        Ok((request, item, place, recorded))
    })?;
    if !recorded {
        archive.db.write(|tx| match is_recorded(tx, &request)? {
            true => Ok(()),
            false => audit::record(
                tx,
                Some(user.id),
                action,
                Subject::Request(request.id),
                detail.clone(),
            ),
        })?;
    }

    // A preview has no end date on which it would be deleted, so it is not kept.
    let key = (target.ground == Ground::Read)
        .then(|| Key::reading_copy(item.id).file(&format!("{number}-{size}.jpg")));
    if let Some(kept) = key.as_ref().map(|key| archive.storage.get(key)).transpose()?.flatten() {
        return Ok(kept);
    }
    let page = Page {
        path: archive.storage.local_original(&file.sha256)?,
        media_type: file.media_type,
        index,
    };
    let reader = format!("{} · {}", user.number.as_deref().unwrap_or_default(), request.code);
    let image = archive.sandbox.draw(page, size, marks(archive, reader))?.map_err(|fault| {
        tracing::error!(record = %item.record.id, page = number, %fault, "a page cannot be drawn");
        Error::refused(Kind::Invalid, "page_unreadable")
    })?;
    if let Some(Err(error)) = key.map(|key| archive.storage.put(&key, image.clone())) {
        tracing::warn!(%error, "a marked page is served but not kept");
    }
    Ok(image)
}

pub fn marks(archive: &Archive, reader: String) -> Marks {
    let font = archive.config.font.as_ref().map(|font| archive.config.data.join(font));
    Marks { archive: archive.config.name.clone(), reader, font }
}

/// Art. 37.5. The original and the request stay.
pub fn delete_copy(archive: &Archive, item: ItemId) -> Result<()> {
    archive.storage.delete_folder(&Key::reading_copy(item))?;
    archive.db.write(|tx| {
        audit::record(tx, None, "reading_copy_deleted", Subject::Archive, json!({ "item": item }))
    })
}
