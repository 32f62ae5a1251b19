//! One run of the job that makes copies: what it has to make, and where the files go.

use super::files::Purpose;
use crate::domain::copies::CopyType;
use crate::domain::ids::RoundId;
use crate::domain::time::Moment;
use crate::formats::hashing;
use crate::formats::media::Stamp;
use crate::infra::archive::Archive;
use crate::infra::error::Result;
use crate::infra::storage::Key;
use crate::services::accounts::User;
use crate::services::catalogue::content::File;
use crate::services::requests::{Item, Request};
use std::path::PathBuf;

/// What all the copies of one run have in common.
pub(super) struct Run<'a> {
    pub archive: &'a Archive,
    pub request: Request,
    pub reader: User,
    pub round: RoundId,
    pub now: Moment,
    pub valid_until: Moment,
}

pub(super) struct Task {
    pub item: Item,
    pub files: Vec<File>,
    pub code: String,
    /// The version of its redactions.
    pub redactions: String,
}

pub(super) struct Output {
    pub path: PathBuf,
    pub name: String,
    pub media_type: String,
}

#[derive(Clone)]
pub(super) struct KeptFile {
    pub purpose: Purpose,
    pub name: String,
    pub media_type: String,
    pub size: i64,
    pub sha256: String,
    /// Parts of its pages are withheld.
    pub is_partial: bool,
}

impl Run<'_> {
    pub fn stamp(&self, code: &str) -> Result<Stamp> {
        let config = &self.archive.config;
        Ok(Stamp {
            archive: config.name.clone(),
            code: code.to_owned(),
            verification: format!("Mã xác thực {code} · {}", config.link("/verify")?),
            font: config.font.clone(),
            signed_at: self.request.copy_type.is_some_and(CopyType::is_signed).then_some(self.now),
        })
    }

    /// Hashes a file and, unless it only lies within another, moves it into storage.
    pub fn keep(
        &self,
        Output { path, name, media_type }: Output,
        purpose: Purpose,
    ) -> Result<KeptFile> {
        let (sha256, size) = hashing::hash_file(&path)?;
        let sha256 = hex::encode(sha256);
        if purpose != Purpose::Inner {
            self.archive.storage.take_file(&Key::made(self.round).file(&sha256), &path)?;
        }
        Ok(KeptFile { purpose, name, media_type, size: size as i64, sha256, is_partial: false })
    }
}
