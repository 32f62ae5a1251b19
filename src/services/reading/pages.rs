//! Pages as images. A page is drawn once for all readers, and kept until the last of their reading
//! copies is deleted. Marked pages are not stored: marking costs less than storing would.

use diesel::prelude::*;
use serde_json::json;

use super::audience::{Audience, Ground, Located, THUMBNAILS_PER_PAGE};
use super::{Target, redacted};
use crate::domain::ids::{ItemId, RoundId};
use crate::domain::workflow::ItemState;
use crate::formats::hashing::sha256_hex;
use crate::formats::media::{self, Size, Watermark};
use crate::infra::archive::Archive;
use crate::infra::audit::{self, Subject};
use crate::infra::config::Config;
use crate::infra::db::Tx;
use crate::infra::db::schema::{files, items, publications, requests};
use crate::infra::error::Result;
use crate::infra::queue::OnComplete;
use crate::infra::sandbox::{Outcome, Page};
use crate::infra::storage::Key;
use crate::services::requests::{Request, RequestKind};

/// What is drawn on approval: the page that opens and those that the viewer fetches ahead.
const FIRST_PAGES: i32 = 3;
const FIRST_DOCUMENTS: usize = 10;

pub fn marks(config: &Config, reader: String) -> Watermark {
    Watermark { archive: config.name.clone(), reader, font: config.font.clone() }
}

/// Without marks, so it never leaves the portal like this.
fn kept(archive: &Archive, page: &Located, size: Size) -> Result<Option<Vec<u8>>> {
    Ok(archive.storage.get(&page.key(size, ".jpg"))?.filter(|jpeg| media::is_whole_jpeg(jpeg)))
}

fn keep(archive: &Archive, page: &Located, size: Size, unmarked: Vec<u8>) {
    if let Err(error) = archive.storage.put_disposable(&page.key(size, ".jpg"), unmarked) {
        tracing::warn!(%error, "a page is served but not kept");
    }
}

fn draw<T>(
    archive: &Archive,
    page: &Located,
    size: Size,
    task: impl FnOnce(Page) -> Outcome<T>,
) -> Outcome<T> {
    // At the size of a thumbnail, a cover's edge would be too coarse.
    let long_side = Some(size.max(Size::Normal).long_side());
    redacted::with_page(archive, (&page.file, page.index, &page.covers), long_side, task)
}

/// One page, from 1, as a JPEG.
pub fn page(archive: &Archive, target: &Target, number: i32, size: Size) -> Result<Vec<u8>> {
    page_for(archive, &Audience::of(archive, target)?, number, size)
}

pub(crate) fn page_for(
    archive: &Archive,
    audience: &Audience,
    number: i32,
    size: Size,
) -> Result<Vec<u8>> {
    let page = audience.locate(archive, number)?;
    audience.admit_pace(archive, if size == Size::Thumbnail { 1 } else { THUMBNAILS_PER_PAGE })?;

    // What staff see has no end date on which it would be deleted, so it is not kept.
    let is_public = matches!(audience.ground, Ground::Published(_));
    let keeps = is_public || matches!(audience.ground, Ground::Grant(..));
    let marks = audience.marks(&archive.config);
    let key = |unmarked: &[u8]| format!("{is_public} {} {}", marks.reader, sha256_hex(unmarked));
    let (mut at_hand, mut drawn) = (kept(archive, &page, size)?, Ok(None));
    if at_hand.is_none() {
        // It may be drawn for another reader while this one waits.
        let is_needed = || {
            at_hand = kept(archive, &page, size).ok().flatten();
            at_hand.is_none()
        };
        drawn = draw(archive, &page, size, |it| {
            archive.sandbox.draw_marked(it, size, (marks.clone(), is_public), is_needed)
        })?;
    }
    let marked = drawn.and_then(|drawn| {
        let Some([unmarked, marked]) = drawn else {
            let unmarked = at_hand.unwrap_or_default();
            let burn = || marks.burn_for(&unmarked, is_public);
            return archive.marked_pages.get_or(key(&unmarked), burn);
        };
        let key = key(&unmarked);
        if keeps {
            keep(archive, &page, size, unmarked);
        }
        archive.marked_pages.get_or(key, || Ok(marked))
    });
    marked.map_err(|it| page.unreadable(archive, &it))
}

/// Pages that readers are waiting for come first, and this one is then drawn when it is asked for.
fn draw_ahead(archive: &Archive, page: &Located) -> Result<()> {
    let size = Size::Normal;
    if !archive.sandbox.is_full()
        && kept(archive, page, size)?.is_none()
        && let Ok(unmarked) = draw(archive, page, size, |it| archive.sandbox.draw(it, size))?
    {
        keep(archive, page, size, unmarked);
    }
    Ok(())
}

/// The job that follows an approval, so that the first pages are there when the payment lands.
pub fn draw_first(archive: &Archive, round: RoundId) -> Result<()> {
    let request = archive.db.read(|tx| Request::of_round(tx, round))?;
    let mut items = archive.db.read(|tx| request.items(tx))?;
    items.retain(|item| item.round_id == Some(round) && ItemState::RUNNING.contains(&item.state));
    for item in items.iter().take(FIRST_DOCUMENTS) {
        for number in 1..=item.record.pages.min(FIRST_PAGES) {
            // What fails here is tried again, and reported, when the reader asks for it.
            Located::of(archive, &item.record, number, Some(Some(request.id)))
                .and_then(|page| draw_ahead(archive, &page))
                .ok();
        }
    }
    Ok(())
}

fn is_being_read(tx: &mut Tx, sha256: &str) -> Result<bool> {
    let records = files::table.filter(files::sha256.eq(sha256)).select(files::record_id);
    let published = publications::table.filter(publications::record_id.eq_any(records));
    let grants = items::table
        .inner_join(requests::table)
        .filter(requests::kind.eq(RequestKind::Read))
        .filter(items::state.eq_any(ItemState::RUNNING).and(items::expires_at.ge(tx.now)))
        .filter(items::record_id.eq_any(records));
    Ok(grants.count().get_result::<i64>(tx.conn)? > 0
        || published.count().get_result::<i64>(tx.conn)? > 0)
}

/// Art. 37.5. The original and the request stay, and so do pages that someone else is reading.
pub fn delete(archive: &Archive, item: ItemId) -> Result<OnComplete> {
    let record = items::table.find(item).select(items::record_id);
    let hashes = files::table.filter(files::record_id.eq_any(record)).select(files::sha256);
    for hash in archive.db.read(|tx| Ok(hashes.load::<String>(tx.conn)?))? {
        if !archive.db.read(|tx| is_being_read(tx, &hash))? {
            archive.storage.delete_folder(&Key::pages(&hash))?;
        }
    }
    let detail = json!({ "item": item });
    Ok(Box::new(|tx| audit::record(tx, None, "reading_copy_deleted", Subject::Archive, detail)))
}
