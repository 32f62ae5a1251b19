//! A running portal: the archive, and what is this node's alone.

use std::sync::Mutex;

use crate::archive::Archive;
use crate::error::{Error, Result};
use crate::intake::inbox::Inbox;
use crate::logo::Logo;
use crate::metrics::Metrics;
use crate::reading;
use crate::search::Index;
use crate::search::exposure::Exposure;

pub struct App {
    pub archive: Archive,
    pub index: Index,
    pub inbox: Mutex<Inbox>,
    pub logo: Option<Logo>,
    pub metrics: Metrics,
    pub(crate) exposure: Exposure,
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
            metrics: Metrics::default(),
            exposure: Exposure::default(),
            archive,
        })
    }
}
