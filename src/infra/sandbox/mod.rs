//! Untrusted files are opened in long-lived child processes of this binary, under limits of time
//! and memory. A file that crashes or hangs its reader fails alone.

pub mod child;
pub(crate) mod places;
mod process;
mod protocol;

use std::ops::Range;
use std::path::{Path, PathBuf};
use std::time::Duration;

use serde::de::DeserializeOwned;

use self::places::{Place, Places};
use self::process::Process;
use self::protocol::Task;
use crate::formats::media::traits::{Subject, Traits};
use crate::formats::media::{Extent, FileError, Flaw, Layer, PlacedWord, Size, Source, Stamp};
use crate::formats::package::sheet::Table;
use crate::formats::pdf::converted::Attestation;
use crate::formats::pdf::two_layer::TwoLayer;
use crate::formats::redaction::Redaction;
use crate::infra::error::{During, Error, Outage, Result, tells_of_full_disk};

const TIME_LIMIT: Duration = Duration::from_secs(60);
const MOST_PLACES: usize = 8;

/// The outer error is the portal's failure; the inner one is the file's.
pub type Outcome<T> = Result<Result<T, FileError>>;

pub struct Sandbox {
    program: PathBuf,
    time_limit: Duration,
    /// Of its children, where they are to give way to those that draw pages.
    niceness: Option<i32>,
    places: Places,
}

pub struct Page {
    pub path: PathBuf,
    pub media_type: String,
    /// Counted from 0.
    pub index: usize,
}

impl Sandbox {
    pub fn new(program: PathBuf) -> Self {
        let capacity = std::thread::available_parallelism()
            .map_or(2, |cores| cores.get().clamp(2, MOST_PLACES));
        Self { program, time_limit: TIME_LIMIT, niceness: None, places: Places::new(capacity) }
    }

    /// Children of its own, so that a long task keeps no reader waiting.
    pub fn another(&self) -> Self {
        Self::new(self.program.clone()).with_time_limit(self.time_limit)
    }

    /// For many short tasks. On a busy machine a place spends much of its time on handing over, and
    /// with one for each core, background work would get the time that is left.
    pub(crate) fn with_spare_places(self) -> Self {
        Self { places: Places::new((self.capacity() + 2).min(MOST_PLACES)), ..self }
    }

    pub(crate) fn at_lowest_priority(self) -> Self {
        Self { niceness: Some(19), ..self }
    }

    /// Not the lowest: on a busy machine, a file must still be read within the time limit.
    pub(crate) fn at_low_priority(self) -> Self {
        Self { niceness: Some(14), ..self }
    }

    pub fn capacity(&self) -> usize {
        self.places.capacity
    }

    /// Whether a new task would have to wait.
    pub(crate) fn is_full(&self) -> bool {
        self.places.are_taken()
    }

    pub fn with_time_limit(self, time_limit: Duration) -> Self {
        Self { time_limit, ..self }
    }

    pub fn measure(&self, path: &Path, media_type: &str) -> Outcome<Extent> {
        self.run(&Task::Measure { path: path.to_owned(), media_type: media_type.to_owned() })
    }

    /// The sheets of a workbook. They may be too large for a pipe, and go through `scratch`.
    pub fn tables(&self, path: &Path, scratch: &Path) -> Outcome<Vec<Table>> {
        let out = scratch.join("tables");
        if let Err(fault) =
            self.run::<()>(&Task::Tables { path: path.to_owned(), out: out.clone() })?
        {
            return Ok(Err(fault));
        }
        let bytes = std::fs::read(out).during("read a scratch file")?;
        postcard::from_bytes(&bytes).map(Ok).during("understand the file reader")
    }

    pub fn try_drawing(&self, path: &Path) -> Outcome<bool> {
        self.run(&Task::TryDrawing { path: path.to_owned() })
    }

    pub fn shapes(
        &self,
        path: PathBuf,
        media_type: String,
        pages: usize,
    ) -> Outcome<Vec<[u32; 2]>> {
        self.run(&Task::Shapes { path, media_type, pages })
    }

    pub fn text(&self, path: &Path, pages: Range<usize>) -> Outcome<Vec<Layer>> {
        self.run(&Task::Text { path: path.to_owned(), pages })
    }

    pub fn placed_words(&self, page: Page) -> Outcome<Vec<PlacedWord>> {
        self.run(&Task::PlacedWords { path: page.path, index: page.index })
    }

    pub fn draw_for_ocr(&self, page: Page, out: &Path) -> Outcome<()> {
        let Page { path, media_type, index } = page;
        self.run(&Task::DrawForOcr { path, media_type, index, out: out.to_owned() })
    }

    /// Without a reader's marks.
    pub fn draw(&self, page: Page, size: Size) -> Outcome<Vec<u8>> {
        self.run(&Task::Draw {
            path: page.path,
            media_type: page.media_type,
            index: page.index,
            size,
        })
    }

    /// The page without the marks, and with them. The flag says that anyone may see it. After a
    /// wait, `is_needed` can call it off.
    pub(crate) fn draw_marked(
        &self,
        page: Page,
        size: Size,
        marks: (crate::formats::media::Watermark, bool),
        is_needed: impl FnOnce() -> bool,
    ) -> Outcome<Option<[Vec<u8>; 2]>> {
        let (page, place) = ((page.path, page.media_type, page.index), self.places.take()?);
        if place.was_waited_for && !is_needed() {
            return Ok(Ok(None));
        }
        let task = Task::DrawMarked { page, size, marks };
        let drawn = self.run_in::<[protocol::Blob; 2]>(place, &task)?;
        Ok(drawn.map(|both| Some(both.map(|it| it.0))))
    }

    pub fn copy_as_pdf(&self, source: Source, stamp: Stamp, out: &Path) -> Outcome<()> {
        self.run(&Task::CopyAsPdf { source, stamp, out: out.to_owned() })
    }

    /// Also compares the copy with its source.
    pub(crate) fn copy_checked(
        &self,
        source: Source,
        stamp: Stamp,
        out: &Path,
    ) -> Outcome<Vec<Flaw>> {
        self.run(&Task::CopyChecked { source, stamp, out: out.to_owned() })
    }

    pub(crate) fn examine(&self, source: Source) -> Outcome<Vec<Flaw>> {
        self.run(&Task::Examine { source })
    }

    pub(crate) fn has_sound_headers(&self, path: &Path, media_type: &str) -> Outcome<bool> {
        self.run(&Task::SoundHeaders { path: path.to_owned(), media_type: media_type.to_owned() })
    }

    pub(crate) fn full_sizes(&self, path: PathBuf, media_type: String) -> Outcome<Vec<[u32; 2]>> {
        self.run(&Task::FullSizes { path, media_type })
    }

    pub(crate) fn draw_tiles(&self, page: Page, out: &Path) -> Outcome<()> {
        let Page { path, media_type, index } = page;
        self.run(&Task::DrawTiles { path, media_type, index, out: out.to_owned() })
    }

    pub(crate) fn redact(&self, redaction: Redaction) -> Outcome<Vec<Flaw>> {
        self.run(&Task::Redact(redaction))
    }

    pub(crate) fn text_layer(&self, path: &Path, index: usize) -> Outcome<(Vec<PlacedWord>, bool)> {
        self.run(&Task::TextLayer { path: path.to_owned(), index })
    }

    pub(crate) fn traits(&self, subject: Subject) -> Outcome<Traits> {
        self.run(&Task::Traits(subject))
    }

    pub(crate) fn two_layer(&self, scans: TwoLayer) -> Outcome<()> {
        self.run(&Task::TwoLayer(scans))
    }

    pub fn copy_as_picture(&self, source: Source, stamp: Stamp, out: &Path) -> Outcome<()> {
        self.run(&Task::CopyAsPicture { source, stamp, out: out.to_owned() })
    }

    pub fn convert(&self, source: Source, block: Attestation, out: &Path) -> Outcome<()> {
        self.run(&Task::Convert { source, block, out: out.to_owned() })
    }

    fn run<T: DeserializeOwned>(&self, task: &Task) -> Outcome<T> {
        self.run_in(self.places.take()?, task)
    }

    fn run_in<T: DeserializeOwned>(&self, mut place: Place, task: &Task) -> Outcome<T> {
        let mut process = match place.process.take().and_then(Process::if_alive) {
            Some(process) => process,
            None => Process::start(&self.program, self.niceness)?,
        };
        let reply = process.ask(task, self.time_limit * task.patience());
        place.process = reply.is_ok().then_some(process);
        drop(place);
        let outcome = match reply {
            Ok(bytes) => postcard::from_bytes(&bytes).during("understand the file reader")?,
            Err(fault) => Err(fault),
        };
        match outcome {
            // That must not be held against the file.
            Err(FileError(cause)) if tells_of_full_disk(&cause) => {
                Err(Error::Outage(Outage::DiskFull, cause))
            }
            outcome => Ok(outcome),
        }
    }
}
