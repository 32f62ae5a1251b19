//! The child's side: takes tasks from standard input until it closes.

use std::io;
use std::sync::mpsc;

use super::protocol::{self, Task};
use crate::formats::media::{self, FileError, Opener};
use crate::formats::package::sheet::workbook;
use crate::formats::pdf;

/// The hidden command that starts a child.
pub const COMMAND: &str = "read-files";

#[cfg(unix)]
const MEMORY_LIMIT: u64 = 3 << 30;

pub fn run() -> io::Result<()> {
    #[cfg(unix)]
    {
        // Where a limit cannot be set, as for address space on macOS, the time limit still holds.
        rlimit::Resource::AS.set(MEMORY_LIMIT, MEMORY_LIMIT).ok();
        rlimit::Resource::CORE.set(0, 0).ok();
        // Searching and signing in come first.
        rustix::process::nice(5).ok();
    }

    // A thread of its own sees the parent go, even while a file keeps this one busy.
    let (sender, tasks) = mpsc::channel();
    std::thread::Builder::new().spawn(move || {
        let mut input = io::stdin().lock();
        while protocol::receive(&mut input).is_ok_and(|task| sender.send(task).is_ok()) {}
        std::process::exit(0)
    })?;

    let mut output = io::stdout().lock();
    let mut files = Opener::default();
    protocol::send(&mut output, &protocol::READY)?;
    for task in tasks {
        match postcard::from_bytes(&task).map_err(io::Error::other)? {
            Task::Measure { path, media_type } => {
                protocol::send(&mut output, &files.measure(&path, &media_type))
            }
            Task::CopyAsPdf { source, stamp, out } => {
                protocol::send(&mut output, &pdf::copy::write(&source, &stamp, &out))
            }
            Task::CopyAsPicture { source, stamp, out } => {
                protocol::send(&mut output, &media::write_picture(&source, &stamp, &out))
            }
            Task::Convert { source, block, out } => {
                protocol::send(&mut output, &pdf::converted::write(&source, &block, &out))
            }
            Task::CopyChecked { source, stamp, out } => {
                protocol::send(&mut output, &pdf::comparison::write_checked(&source, &stamp, &out))
            }
            Task::Examine { source } => {
                protocol::send(&mut output, &Ok::<_, FileError>(files.examine(&source)))
            }
            Task::SoundHeaders { path, media_type } => {
                protocol::send(&mut output, &Opener::has_sound_headers(&path, &media_type))
            }
            Task::FullSizes { path, media_type } => {
                protocol::send(&mut output, &files.full_sizes(&path, &media_type))
            }
            Task::DrawTiles { path, media_type, index, out } => {
                protocol::send(&mut output, &files.draw_tiles(&path, &media_type, index, &out))
            }
            Task::Redact(redaction) => protocol::send(&mut output, &redaction.write(&mut files)),
            Task::TextLayer { path, index } => {
                protocol::send(&mut output, &files.text_layer(&path, index))
            }
            Task::Traits(subject) => protocol::send(&mut output, &media::traits::of(&subject)),
            Task::TwoLayer(scans) => protocol::send(&mut output, &scans.write()),
            Task::Tables { path, out } => protocol::send(&mut output, &workbook::read(&path, &out)),
            Task::TryDrawing { path } => protocol::send(&mut output, &files.try_drawing(&path)),
            Task::Shapes { path, media_type, pages } => {
                protocol::send(&mut output, &files.shapes(&path, &media_type, pages))
            }
            Task::Text { path, pages } => protocol::send(&mut output, &files.text(&path, pages)),
            Task::PlacedWords { path, index } => {
                protocol::send(&mut output, &files.placed_words(&path, index))
            }
            Task::DrawForOcr { path, media_type, index, out } => {
                protocol::send(&mut output, &files.draw_for_ocr(&path, &media_type, index, &out))
            }
            Task::DrawMarked {
                page: (path, media_type, index),
                size,
                marks: (marks, is_public),
            } => {
                let drawn =
                    files.draw_marked((&path, &media_type, index), size, (&marks, is_public));
                protocol::send(&mut output, &drawn.map(|both| both.map(protocol::Blob)))
            }
            Task::Draw { path, media_type, index, size } => {
                protocol::send(&mut output, &files.draw(&path, &media_type, index, size))
            }
        }?;
    }
    Ok(())
}
