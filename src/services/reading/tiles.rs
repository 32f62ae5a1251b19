//! A page at the original's resolution, in tiles. They are under the same grant, limit and audit as
//! whole pages, and each is marked when it is sent.

use std::collections::BTreeSet;
use std::path::PathBuf;
use std::sync::{Condvar, Mutex, PoisonError};

use super::{Target, ViewPurpose, admit, locate, pages, reader_line};
use crate::formats::media::pyramid::{self, Pyramid};
use crate::formats::media::{self, FileError};
use crate::infra::archive::Archive;
use crate::infra::error::{During, Error, Kind, Result};
use crate::infra::queue::{self, JobKind};
use crate::infra::sandbox::{Outcome, Page};
use crate::infra::storage::Key;
use crate::services::catalogue::content::File;
use crate::services::preservation::originals;
use crate::services::requests::Item;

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
pub(crate) fn describe(archive: &Archive, target: &Target, number: i32) -> Result<Pyramid> {
    let (file, index) = locate(archive, &admit(archive, target)?.1, number)?;
    pages::admit_pace(archive, target, 1)?;
    pyramids(archive, &file)?.get(index).copied().ok_or_else(Error::not_found)
}

/// It lies with the file's drawn pages, and is deleted with them.
fn stored(
    archive: &Archive,
    target: &Target,
    item: &Item,
    file: &File,
    index: usize,
) -> Outcome<PathBuf> {
    let key = Key::pages(&file.sha256).file(&format!("{index}-tiles-{}", media::READER_VERSION));
    if let Some(path) = archive.storage.local(&key)? {
        return Ok(Ok(path));
    }
    let _alone = Turn::wait_for(&key);
    if !archive.storage.has(&key)? {
        if target.ground == ViewPurpose::Preview {
            archive.db.write(|tx| {
                queue::add(tx, JobKind::DeleteReadingCopy, item.id.0, tx.now.deletion_time())
            })?;
        }
        let ((path, media_type), scratch) =
            (originals::as_pages(archive, file)?, archive.scratch()?);
        let out = scratch.path().join("tiles");
        if let Err(fault) = archive.sandbox.draw_tiles(Page { path, media_type, index }, &out)? {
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
    target: &Target,
    number: i32,
    wanted: &Tile,
) -> Result<Vec<u8>> {
    let (request, item) = admit(archive, target)?;
    let (file, index) = locate(archive, &item, number)?;
    pages::admit_pace(archive, target, 1)?;
    let unreadable = |fault| pages::unreadable(archive, &file, number, &fault);
    let path = stored(archive, target, &item, &file, index)?.map_err(unreadable)?;
    let mut tiles = std::fs::File::open(path).during("open a page's tiles")?;
    let shape = Pyramid::of_file(&mut tiles).during("read a page's tiles")?;
    let region = wanted.region.unwrap_or([0, 0, shape.size[0], shape.size[1]]);
    let place = shape
        .find(region, wanted.width, wanted.height)
        .ok_or_else(|| Error::bad_parameter("region"))?;
    let plain = pyramid::read_tile(&mut tiles, place).during("read a page's tiles")?;
    pages::marks(&archive.config, reader_line(target.user, &request))
        .burn_into_tile(&plain)
        .map_err(unreadable)
}
