//! A running portal: the archive, and this node's search index and watched folder.

use std::sync::Mutex;

use crate::archive::Archive;
use crate::error::{Error, Result};
use crate::intake::inbox::Inbox;
use crate::reading;
use crate::search::Index;

pub struct App {
    pub archive: Archive,
    pub index: Index,
    pub inbox: Mutex<Inbox>,
}

impl App {
    /// Refuses to start with a font that could not mark pages.
    pub fn new(archive: Archive) -> Result<Self> {
        reading::marks(&archive, String::new()).check().map_err(|fault| Error::Failed(fault.0))?;
        Ok(Self { index: Index::new(&archive.config.data), inbox: Mutex::default(), archive })
    }
}
