//! How long a recording plays, and at what bit rate.

use std::fs::File;
use std::io::Read;
use std::path::Path;

use symphonia::core::formats::probe::Hint;
use symphonia::core::io::MediaSourceStream;

use super::FileError;

/// The types that can be read here, so that one which cannot is damaged.
const KNOWN: [&str; 3] = ["audio/mpeg", "audio/x-wav", "video/mp4"];

/// Whole seconds of the longest track; 0 when the file does not say. Encoders pad the end by some
/// hundredths of a second, which must not start another paid minute.
pub fn seconds(path: &Path, media_type: &str) -> Result<i64, FileError> {
    Ok(length(path, media_type)?.map_or(0, |it| (it.round() as i64).max(1)))
}

/// Of the whole file, less the tag before an MP3, which may hold a large picture.
pub fn bit_rate(path: &Path, media_type: &str) -> Result<Option<f64>, FileError> {
    let mut head = Vec::new();
    File::open(path)?.take(10).read_to_end(&mut head)?;
    let size = head.strip_prefix(b"ID3").and_then(|it| it.get(3..)).unwrap_or_default();
    let tag = size.iter().fold(0, |sum, digit| sum << 7 | u64::from(digit & 0x7f));
    let bits = path.metadata()?.len().saturating_sub(tag) as f64 * 8.0;
    Ok(length(path, media_type)?.filter(|it| *it > 0.0).map(|seconds| bits / seconds))
}

fn length(path: &Path, media_type: &str) -> Result<Option<f64>, FileError> {
    let longest = || {
        let source = MediaSourceStream::new(Box::new(File::open(path).ok()?), Default::default());
        let reader = symphonia::default::get_probe().probe(
            &Hint::new(),
            source,
            Default::default(),
            Default::default(),
        );
        let reader = reader.ok()?;
        let lengths = reader
            .tracks()
            .iter()
            .filter_map(|track| track.time_base?.calc_duration(track.duration?));
        Some(lengths.map(|length| length.as_secs_f64()).reduce(f64::max))
    };
    match longest() {
        None if KNOWN.contains(&media_type) => {
            Err(FileError::damaged("no sound or picture was found in it"))
        }
        seconds => Ok(seconds.flatten()),
    }
}
