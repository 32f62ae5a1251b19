//! Pages as images. A page is drawn once for all readers, and kept until the last of their reading
//! copies is deleted. Marked pages are not stored: marking costs less than storing would.

use diesel::prelude::*;
use serde_json::json;

use super::{Target, ViewPurpose, admit, locate, reader_line};
use crate::domain::ids::{ItemId, RoundId};
use crate::domain::workflow::ItemState;
use crate::formats::hashing::sha256_hex;
use crate::formats::media::{self, FileError, Size, Watermark};
use crate::infra::archive::Archive;
use crate::infra::audit::{self, Subject};
use crate::infra::config::Config;
use crate::infra::db::Tx;
use crate::infra::db::schema::{files, items, requests};
use crate::infra::error::{Error, Kind, Result};
use crate::infra::queue::OnComplete;
use crate::infra::sandbox::{Outcome, Page};
use crate::infra::storage::Key;
use crate::services::catalogue::content::File;
use crate::services::preservation::originals;
use crate::services::requests::{Request, RequestKind};

/// What is drawn on approval: the page that opens and those that the viewer fetches ahead.
const FIRST_PAGES: i32 = 3;
const FIRST_DOCUMENTS: usize = 10;
const THUMBNAILS_PER_PAGE: u32 = 5;

pub fn marks(config: &Config, reader: String) -> Watermark {
    Watermark { archive: config.name.clone(), reader, font: config.font.clone() }
}

/// It never leaves the portal like this. Without `keeps`, a new one is not stored.
fn unmarked(
    archive: &Archive,
    file: &File,
    index: usize,
    size: Size,
    keeps: bool,
) -> Outcome<Vec<u8>> {
    let key =
        Key::pages(&file.sha256).file(&format!("{index}-{size}-{}.jpg", media::READER_VERSION));
    if let Some(kept) = archive.storage.get(&key)?.filter(|jpeg| media::is_whole_jpeg(jpeg)) {
        return Ok(Ok(kept));
    }
    let (path, media_type) = originals::as_pages(archive, file)?;
    let drawn = archive.sandbox.draw(Page { path, media_type, index }, size)?;
    if let (Ok(image), true) = (&drawn, keeps)
        && let Err(error) = archive.storage.put_disposable(&key, image.clone())
    {
        tracing::warn!(%error, "a page is served but not kept");
    }
    Ok(drawn)
}

/// `cost` is in thumbnails.
pub(super) fn admit_pace(archive: &Archive, target: &Target, cost: u32) -> Result<()> {
    let allowance = u32::from(archive.config.limits.pages_per_minute) * THUMBNAILS_PER_PAGE;
    archive.pace.admit(target.user.id, archive.db.now(), cost, allowance)
}

pub(super) fn unreadable(archive: &Archive, file: &File, number: i32, fault: &FileError) -> Error {
    tracing::error!(record = %file.record_id, page = number, %fault, "a page cannot be drawn");
    // It may be the stored file that has changed.
    originals::check(archive, file)
        .err()
        .unwrap_or(Error::refused(Kind::Invalid, "page_unreadable"))
}

/// One page, from 1, as a JPEG.
pub fn page(archive: &Archive, target: &Target, number: i32, size: Size) -> Result<Vec<u8>> {
    let (request, item) = admit(archive, target)?;
    let (file, index) = locate(archive, &item, number)?;
    admit_pace(archive, target, if size == Size::Thumbnail { 1 } else { THUMBNAILS_PER_PAGE })?;

    // A preview has no end date on which it would be deleted, so it is not kept.
    let keeps = target.ground == ViewPurpose::Read;
    let marks = marks(&archive.config, reader_line(target.user, &request));
    let mark = |page: Vec<u8>| {
        let key = format!("{} {}", marks.reader, sha256_hex(&page));
        archive.marked_pages.get_or(key, || marks.burn_into(&page))
    };
    unmarked(archive, &file, index, size, keeps)?
        .and_then(mark)
        .map_err(|fault| unreadable(archive, &file, number, &fault))
}

/// The job that follows an approval, so that the first pages are there when the payment lands.
pub fn draw_first(archive: &Archive, round: RoundId) -> Result<()> {
    let mut items = archive.db.read(|tx| Request::of_round(tx, round)?.items(tx))?;
    items.retain(|item| item.round_id == Some(round) && ItemState::RUNNING.contains(&item.state));
    for item in items.iter().take(FIRST_DOCUMENTS) {
        for number in 1..=item.record.pages.min(FIRST_PAGES) {
            // What fails here is tried again, and reported, when the reader asks for it.
            locate(archive, item, number)
                .and_then(|(file, index)| unmarked(archive, &file, index, Size::Normal, true))
                .ok();
        }
    }
    Ok(())
}

fn is_being_read(tx: &mut Tx, sha256: &str) -> Result<bool> {
    let records = files::table.filter(files::sha256.eq(sha256)).select(files::record_id);
    let grants = items::table
        .inner_join(requests::table)
        .filter(requests::kind.eq(RequestKind::Read))
        .filter(items::state.eq_any(ItemState::RUNNING).and(items::expires_at.ge(tx.now)))
        .filter(items::record_id.eq_any(records));
    Ok(grants.count().get_result::<i64>(tx.conn)? > 0)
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
