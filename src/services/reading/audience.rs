//! Whoever has been admitted to a document's pages, and what follows from that: which redactions
//! hold, what is burnt into each page, and whose allowance it counts against.

use super::{Target, ViewPurpose, admit, reader_line};
use crate::domain::ids::{ItemId, RecordId, RequestId, UserId};
use crate::domain::redaction;
use crate::formats::media::{self, FileError, PlacedWord, Watermark};
use crate::infra::archive::Archive;
use crate::infra::config::Config;
use crate::infra::error::{Error, Kind, Result};
use crate::infra::sandbox::Page;
use crate::infra::storage::Key;
use crate::services::accounts::User;
use crate::services::catalogue::content::{self, File};
use crate::services::catalogue::redactions::{self, Covers};
use crate::services::catalogue::{Record, page_text, publication};
use crate::services::preservation::{originals, quarantine};

pub const THUMBNAILS_PER_PAGE: u32 = 5;

pub enum Ground {
    Grant(UserId, RequestId),
    Preview(UserId, RequestId, ItemId),
    /// With the client's address.
    Published(String),
    /// Staff who redact see all of a page.
    Redacting(UserId),
}

pub struct Audience {
    pub record: Record,
    pub ground: Ground,
    /// Stands on each page below the archive's name.
    line: String,
}

/// One page, with what is withheld of its file.
pub struct Located {
    pub file: File,
    pub index: usize,
    pub covers: Covers,
    number: i32,
}

impl Audience {
    /// Checks that this person may see the document now, and notes that they did.
    pub fn of(archive: &Archive, target: &Target) -> Result<Self> {
        let ((request, item), user) = (admit(archive, target)?, target.user.id);
        let ground = match target.ground {
            ViewPurpose::Read => Ground::Grant(user, request.id),
            ViewPurpose::Preview => Ground::Preview(user, request.id, item.id),
        };
        Ok(Self { record: item.record, ground, line: reader_line(target.user, &request) })
    }

    /// Anyone, if the document is published.
    pub fn public(archive: &Archive, id: &RecordId, client: &str) -> Result<Self> {
        let record = archive.db.read(|tx| publication::find(tx, id))?;
        Ok(Self { line: record.code.clone(), record, ground: Ground::Published(client.into()) })
    }

    /// The caller has checked that this person may see the original.
    pub fn redacting(user: &User, record: Record) -> Self {
        Self {
            record,
            ground: Ground::Redacting(user.id),
            line: user.number.clone().unwrap_or_default(),
        }
    }

    pub fn request(&self) -> Option<RequestId> {
        match self.ground {
            Ground::Grant(_, request) | Ground::Preview(_, request, _) => Some(request),
            Ground::Published(_) | Ground::Redacting(_) => None,
        }
    }

    pub fn marks(&self, config: &Config) -> Watermark {
        Watermark {
            archive: config.name.clone(),
            reader: self.line.clone(),
            font: config.font.clone(),
        }
    }

    /// `cost` is in thumbnails.
    pub fn admit_pace(&self, archive: &Archive, cost: u32) -> Result<()> {
        let allowance = u32::from(archive.config.limits.pages_per_minute) * THUMBNAILS_PER_PAGE;
        let now = archive.db.now();
        match &self.ground {
            Ground::Grant(user, _) | Ground::Preview(user, ..) | Ground::Redacting(user) => {
                archive.pace.admit(*user, now, cost, allowance)
            }
            Ground::Published(client) => archive.pace.admit_visitor(client, now, cost, allowance),
        }
    }

    /// From 1.
    pub fn locate(&self, archive: &Archive, number: i32) -> Result<Located> {
        let is_whole = matches!(self.ground, Ground::Redacting(_));
        Located::of(archive, &self.record, number, (!is_whole).then(|| self.request()))
    }

    /// The words of a page that are not withheld: its own, and those that OCR saw.
    pub fn placed_words(&self, archive: &Archive, number: i32) -> Result<Vec<PlacedWord>> {
        let Located { file, index, covers, .. } = self.locate(archive, number)?;
        let covers = covers.on(index);
        let mut words = archive.db.read(|tx| page_text::recognised(tx, &self.record, number))?;
        let (path, media_type) = originals::as_pages(archive, &file)?;
        if !covers.is_empty() {
            let page = [index as i32; 2];
            let own = archive.db.read(|tx| redactions::words(tx, &file.sha256, page))?;
            words.extend(own.into_values().flatten());
        } else if media_type == media::PDF {
            let own = archive.sandbox.placed_words(Page { path, media_type, index })?;
            words.extend(own.unwrap_or_default());
        }
        if words.is_empty() && covers.is_empty() {
            words = super::alto::words(archive, &file, index)?;
        }
        // What staff have added to a page's text has no place of its own.
        words.retain(|word| {
            word.area != redaction::WHOLE_PAGE && !redaction::hides(covers, word.area)
        });
        Ok(words)
    }
}

impl Located {
    /// `audience` names the request, if there is one. Without it nothing is withheld.
    pub fn of(
        archive: &Archive,
        record: &Record,
        number: i32,
        audience: Option<Option<RequestId>>,
    ) -> Result<Self> {
        let (file, index) = archive.db.read(|tx| {
            let found = content::locate_page(tx, record, number)?.ok_or_else(Error::not_found)?;
            quarantine::require_sound(tx, &Key::original(&found.0.sha256)).map(|()| found)
        })?;
        let covers = audience.map(|request| super::redacted::covers(archive, &file, request));
        Ok(Self { covers: covers.transpose()?.unwrap_or_default(), file, index, number })
    }

    /// Where something that is drawn of it is kept.
    pub fn key(&self, what: impl std::fmt::Display, extension: &str) -> Key {
        let (index, tag, version) =
            (self.index, self.covers.tag(self.index), media::READER_VERSION);
        Key::pages(&self.file.sha256).file(&format!("{index}-{what}-{version}{tag}{extension}"))
    }

    pub fn unreadable(&self, archive: &Archive, fault: &FileError) -> Error {
        let (record, page) = (&self.file.record_id, self.number);
        tracing::error!(%record, page, %fault, "a page cannot be drawn");
        // It may be the stored file that has changed.
        let changed = originals::check(archive, &self.file).err();
        changed.unwrap_or(Error::refused(Kind::Invalid, "page_unreadable"))
    }
}
