//! A page at the original's resolution, in tiles. They are under the same grant, limit and audit as
//! whole pages, and each is marked when it is sent.

use std::collections::BTreeSet;
use std::path::PathBuf;
use std::sync::{Condvar, Mutex, PoisonError};

use super::audience::{Audience, Ground, Located};
use super::redacted;
use crate::domain::ids::ItemId;
use crate::formats::media::FileError;
use crate::formats::media::pyramid::{self, Pyramid};
use crate::infra::archive::Archive;
use crate::infra::db::Tx;
use crate::infra::error::{During, Error, Kind, Result};
use crate::infra::notes::{self, Note};
use crate::infra::queue::{self, JobKind};
use crate::infra::sandbox::Outcome;
use crate::infra::storage::Key;
use crate::services::catalogue::content::File;
use crate::services::preservation::originals;

/// The pyramids that this node is drawing. A viewer asks for many tiles of one at once.
static BEING_DRAWN: (Mutex<BTreeSet<String>>, Condvar) =
    (Mutex::new(BTreeSet::new()), Condvar::new());

struct Turn(String);

impl Turn {
    fn wait_for(key: &Key) -> Self {
        let (name, all) =
            (key.to_string(), BEING_DRAWN.0.lock().unwrap_or_else(PoisonError::into_inner));
        let all = BEING_DRAWN.1.wait_while(all, |all| all.contains(&name));
        all.unwrap_or_else(PoisonError::into_inner).insert(name.clone());
        Self(name)
    }
}

impl Drop for Turn {
    fn drop(&mut self) {
        BEING_DRAWN.0.lock().unwrap_or_else(PoisonError::into_inner).remove(&self.0);
        BEING_DRAWN.1.notify_all();
    }
}

/// The shape of each page of a file at the original's resolution.
pub(crate) fn pyramids(archive: &Archive, file: &File) -> Result<Vec<Pyramid>> {
    let (path, media_type) = originals::as_pages(archive, file)?;
    let sizes = archive
        .sandbox
        .full_sizes(path, media_type)?
        .map_err(|_| Error::refused(Kind::Invalid, "page_unreadable"))?;
    Ok(sizes.into_iter().map(|size| Pyramid { size }).collect())
}

/// Of one page, from 1.
pub(crate) fn describe(archive: &Archive, audience: &Audience, number: i32) -> Result<Pyramid> {
    let Located { file, index, .. } = audience.locate(archive, number)?;
    audience.admit_pace(archive, 1)?;
    pyramids(archive, &file)?.get(index).copied().ok_or_else(Error::not_found)
}

/// It lies with the file's drawn pages, and is deleted with them.
fn stored(archive: &Archive, audience: &Audience, page: &Located) -> Outcome<PathBuf> {
    let key = page.key("tiles", "");
    if let Some(path) = archive.storage.local(&key)? {
        return Ok(Ok(path));
    }
    let _alone = Turn::wait_for(&key);
    if !archive.storage.has(&key)? {
        if let Ground::Preview(.., item) = audience.ground {
            notes::leave(archive, &PreviewDrawn(item))?;
        }
        let scratch = archive.scratch()?;
        let (out, source) = (scratch.path().join("tiles"), (&page.file, page.index, &page.covers));
        let draw = |page| archive.sandbox.draw_tiles(page, &out);
        if let Err(fault) = redacted::with_page(archive, source, None, draw)? {
            return Ok(Err(fault));
        }
        archive.storage.take_file(&key, &out)?;
    }
    Ok(archive
        .storage
        .local(&key)?
        .ok_or_else(|| FileError("its tiles were deleted meanwhile".into())))
}

/// A part of a page as IIIF names it.
pub(crate) struct Tile {
    /// Left, top, width and height. `None` is the whole page.
    pub region: Option<[u32; 4]>,
    pub width: u32,
    pub height: Option<u32>,
}

pub(crate) fn tile(
    archive: &Archive,
    audience: &Audience,
    number: i32,
    wanted: &Tile,
) -> Result<Vec<u8>> {
    let page = audience.locate(archive, number)?;
    audience.admit_pace(archive, 1)?;
    let unreadable = |fault| page.unreadable(archive, &fault);
    let path = stored(archive, audience, &page)?.map_err(unreadable)?;
    let mut tiles = std::fs::File::open(path).during("open a page's tiles")?;
    let shape = Pyramid::of_file(&mut tiles).during("read a page's tiles")?;
    let region = wanted.region.unwrap_or([0, 0, shape.size[0], shape.size[1]]);
    let place = shape
        .find(region, wanted.width, wanted.height)
        .ok_or_else(|| Error::bad_parameter("region"))?;
    let plain = pyramid::read_tile(&mut tiles, place).during("read a page's tiles")?;
    audience.marks(&archive.config).burn_into_tile(&plain).map_err(unreadable)
}

/// Has the tiles that were drawn for a preview deleted in time.
#[derive(serde::Serialize, serde::Deserialize)]
pub(crate) struct PreviewDrawn(ItemId);

impl Note for PreviewDrawn {
    const FOLDER: &'static str = "previews";

    fn name(&self) -> Result<String> {
        Ok(self.0.to_string())
    }

    fn enter(&self, tx: &mut Tx) -> Result<()> {
        queue::add(tx, JobKind::DeleteReadingCopy, self.0.0, tx.now.deletion_time())
    }
}
