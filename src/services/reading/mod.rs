//! Who may see a document's pages: a reader with a running grant, and staff who are deciding (art. 37).

pub(crate) mod alto;
pub(crate) mod audience;
pub(crate) mod bookmarks;
pub mod pages;
pub(crate) mod redacted;
pub(crate) mod tiles;

use serde_json::{Value, json};

use crate::domain::ids::RecordId;
use crate::domain::named_enum;
use crate::domain::time::HOUR;
use crate::domain::workflow::{ItemState, Party};
use crate::formats::media::PlacedWord;
use crate::infra::archive::Archive;
use crate::infra::audit::Subject;
use crate::infra::db::Tx;
use crate::infra::error::{Error, Kind, Result};
use crate::infra::notes::{self, Sight};
use crate::infra::storage::Key;
use crate::services::accounts::User;
use crate::services::catalogue::content::{self, File};
use crate::services::catalogue::{page_text, redactions};
use crate::services::preservation::quarantine;
use crate::services::requests::{Item, Request, RequestKind, trials};

/// Turning pages is recorded as one sitting for this long.
const SITTING: i64 = HOUR;

named_enum! {
    /// On what ground someone sees pages.
    ViewPurpose {
        Read = "read",
        Preview = "preview",
    }
}

/// Which document of which request someone wants to see.
#[derive(Debug)]
pub struct Target<'a> {
    pub user: &'a User,
    pub ground: ViewPurpose,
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

fn permit(item: &Item, party: Party, ground: ViewPurpose) -> Result<()> {
    let code = match (ground, item.state) {
        (ViewPurpose::Preview, _) if item.waits_for(party) => return Ok(()),
        // To correct a passage against the page.
        (ViewPurpose::Preview, _)
            if item.is_source() && item.is_granted() && party == Party::Archivist =>
        {
            return Ok(());
        }
        (ViewPurpose::Read, _) if item.kind != RequestKind::Read => "forbidden",
        (ViewPurpose::Read, _) if party == Party::Owner && item.is_granted() => {
            // Without pages there is nothing to keep back, and the caller says so.
            if item.shows_pages() || item.record.pages == 0 {
                return Ok(());
            }
            "approved_on_site"
        }
        (ViewPurpose::Preview, _) => "not_deciding",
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
    // To compare a doubtful copy with its source.
    if !(target.ground == ViewPurpose::Preview
        && party == Party::Archivist
        && trials::is_held(tx, &item)?)
    {
        permit(&item, party, target.ground)?;
    }
    if target.ground == ViewPurpose::Read && item.on_premises && !target.user.is_on_premises {
        return Err(Error::refused(Kind::Forbidden, "on_premises_only"));
    }
    Ok((request, party, item))
}

/// The document, with its neighbours among those of the request that this person may see.
pub fn open(tx: &mut Tx, target: &Target) -> Result<Opened> {
    let (request, party, item) = authorise(tx, target)?;
    let has_view = |item: &Item| match target.ground {
        _ if item.record.pages > 0 => true,
        ViewPurpose::Read => item.plays(),
        ViewPurpose::Preview => item.record.seconds > 0,
    };
    if !has_view(&item) {
        return Err(Error::refused(Kind::NotFound, "no_pages"));
    }
    if redactions::awaits_review(tx, &item.record.id, Some(request.id))? {
        return Err(Error::refused(Kind::Conflict, "redaction_review"));
    }
    let mut others = request.items(tx)?;
    others.retain(|other| has_view(other) && permit(other, party, target.ground).is_ok());
    let previous = others.iter().rfind(|other| other.id < item.id).cloned();
    let next = others.into_iter().find(|other| other.id > item.id);
    Ok(Opened { request, item, previous, next })
}

/// The original of a recording, for whoever is deciding it.
pub(crate) fn previewed_recording(tx: &mut Tx, target: &Target) -> Result<(Request, File)> {
    let opened = open(
        tx,
        &Target { ground: ViewPurpose::Preview, record: target.record.clone(), ..*target },
    )?;
    let files = content::files(tx, &opened.item.record)?;
    let file = files.into_iter().find(|it| crate::formats::media::is_recording(&it.media_type));
    let file = file.ok_or_else(|| Error::refused(Kind::Conflict, "no_pages"))?;
    quarantine::require_sound(tx, &Key::original(&file.sha256)).map(|()| (opened.request, file))
}

/// Notes that someone got content, unless the same is already noted for this sitting.
pub fn record_sitting(
    archive: &Archive,
    user: &User,
    request: &Request,
    action: &str,
    detail: &Value,
) -> Result<()> {
    note_sitting(archive, user, Subject::Request(request.id), action, detail)
}

pub(crate) fn note_sitting(
    archive: &Archive,
    user: &User,
    subject: Subject,
    action: &str,
    detail: &Value,
) -> Result<()> {
    let sight = Sight::new(archive.db.now(), user.id, action, subject, detail).once_in(SITTING);
    if archive.db.read(|tx| sight.is_noted(tx))? { Ok(()) } else { notes::leave(archive, &sight) }
}

/// Checks that this person may see the document now, and notes that they did.
pub fn admit(archive: &Archive, target: &Target) -> Result<(Request, Item)> {
    let (request, _, item) = archive.db.read(|tx| authorise(tx, target))?;
    let detail = json!({ "record": target.record });
    record_sitting(archive, target.user, &request, target.ground.as_str(), &detail)?;
    Ok((request, item))
}

/// The words of a page, from 1: its own, and those that OCR saw.
pub fn placed_words(archive: &Archive, target: &Target, number: i32) -> Result<Vec<PlacedWord>> {
    audience::Audience::of(archive, target)?.placed_words(archive, number)
}

/// The text of a page, for a reader who cannot see it and whom staff have granted that.
pub(crate) fn text(archive: &Archive, target: &Target, number: i32) -> Result<(Opened, String)> {
    let opened = archive.db.read(|tx| open(tx, target))?;
    if !opened.item.page_text {
        return Err(Error::refused(Kind::Forbidden, "no_page_text"));
    }
    let Opened { request, item: Item { record, .. }, .. } = &opened;
    if !(1..=record.pages).contains(&number) {
        return Err(Error::not_found());
    }
    audience::Audience::of(archive, target)?.admit_pace(archive, audience::THUMBNAILS_PER_PAGE)?;
    record_sitting(archive, target.user, request, "text_read", &json!({ "record": record.id }))?;
    let layers =
        archive.db.read(|tx| page_text::layers(tx, record, number..=number, Some(request.id)))?;
    let text = page_text::joined(layers).pop().map(|(_, text)| text.trim().to_owned());
    Ok((opened, text.unwrap_or_default()))
}

pub fn reader_line(user: &User, request: &Request) -> String {
    format!("{} · {}", user.number.as_deref().unwrap_or_default(), request.code)
}
