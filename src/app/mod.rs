//! A running portal: the archive and what is this node's alone, its background work, and the demo.

pub mod demo;
pub mod maintenance;
pub mod metrics;
pub mod worker;

use std::sync::Mutex;

use self::metrics::Metrics;
use crate::infra::archive::Archive;
use crate::infra::error::{Error, Result};
use crate::infra::logo::Logo;
use crate::services::catalogue::totals::Totals;
use crate::services::ingest::watched_folder::Inbox;
use crate::services::preservation::journal::Shipper;
use crate::services::reading;
use crate::services::requests::board::Board;
use crate::services::search::Index;
use crate::services::search::snippet_limits::SnippetLimits;

pub struct App {
    pub archive: Archive,
    pub index: Index,
    pub inbox: Mutex<Inbox>,
    pub logo: Option<Logo>,
    pub metrics: Metrics,
    pub(crate) snippet_limits: SnippetLimits,
    pub(crate) board: Board,
    pub(crate) totals: Totals,
    pub(crate) journal: Shipper,
}

impl App {
    /// Refuses to start with a font that could not mark pages, or on another storage.
    pub fn new(archive: Archive) -> Result<Self> {
        archive.require_own_storage()?;
        reading::pages::marks(&archive.config, String::new())
            .check()
            .map_err(|fault| Error::Failed(fault.0))?;
        Ok(Self {
            index: Index::new(&archive.config.data),
            inbox: Mutex::default(),
            logo: Logo::of(&archive.config)?,
            metrics: Metrics::of(&archive.db),
            snippet_limits: SnippetLimits::default(),
            board: Board::default(),
            totals: Totals::default(),
            journal: Shipper::default(),
            archive,
        })
    }
}
