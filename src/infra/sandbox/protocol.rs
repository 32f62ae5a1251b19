//! What passes through the pipes: postcard messages, each after its length.

use std::io::{self, Read, Write};
use std::ops::Range;
use std::path::PathBuf;

use serde::{Deserialize, Serialize};

use crate::formats::media::traits::Subject;
use crate::formats::media::{Size, Source, Stamp, Watermark};
use crate::formats::pdf::converted::Attestation;
use crate::formats::pdf::two_layer::TwoLayer;
use crate::formats::redaction::Redaction;

/// The child's first message, which tells a process that cannot start from a file that kills it.
pub const READY: &str = concat!("phongdoc ", env!("CARGO_PKG_VERSION"));
const MAX_MESSAGE: u32 = 64 << 20;

#[derive(Serialize, Deserialize)]
pub enum Task {
    Measure { path: PathBuf, media_type: String },
    CopyAsPdf { source: Source, stamp: Stamp, out: PathBuf },
    CopyAsPicture { source: Source, stamp: Stamp, out: PathBuf },
    Convert { source: Source, block: Attestation, out: PathBuf },
    Tables { path: PathBuf, out: PathBuf },
    TryDrawing { path: PathBuf },
    Shapes { path: PathBuf, media_type: String, pages: usize },
    Text { path: PathBuf, pages: Range<usize> },
    PlacedWords { path: PathBuf, index: usize },
    DrawForOcr { path: PathBuf, media_type: String, index: usize, out: PathBuf },
    Draw { path: PathBuf, media_type: String, index: usize, size: Size },
    CopyChecked { source: Source, stamp: Stamp, out: PathBuf },
    Examine { source: Source },
    SoundHeaders { path: PathBuf, media_type: String },
    FullSizes { path: PathBuf, media_type: String },
    DrawTiles { path: PathBuf, media_type: String, index: usize, out: PathBuf },
    Redact(Redaction),
    TextLayer { path: PathBuf, index: usize },
    Traits(Subject),
    TwoLayer(TwoLayer),
    DrawMarked { page: (PathBuf, String, usize), size: Size, marks: (Watermark, bool) },
}

impl Task {
    /// How many times the usual limit it may take.
    pub fn patience(&self) -> u32 {
        match self {
            Self::CopyAsPdf { source, .. }
            | Self::CopyAsPicture { source, .. }
            | Self::Convert { source, .. }
            | Self::CopyChecked { source, .. }
            | Self::Redact(Redaction { source, .. })
            | Self::Examine { source } => 10 + source.pages.len() as u32 / 20,
            Self::TwoLayer(it) => 10 + it.words.len() as u32 / 10,
            Self::DrawTiles { .. } | Self::Traits(_) => 5,
            _ => 1,
        }
    }
}

/// Bytes that are copied in one piece, where a `Vec<u8>` goes byte by byte.
pub struct Blob(pub Vec<u8>);

impl Serialize for Blob {
    fn serialize<S: serde::Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.serialize_bytes(&self.0)
    }
}

impl<'de> Deserialize<'de> for Blob {
    fn deserialize<D: serde::Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        <&[u8]>::deserialize(deserializer).map(|bytes| Self(bytes.to_vec()))
    }
}

pub fn send(pipe: &mut impl Write, message: &impl Serialize) -> io::Result<()> {
    let bytes = postcard::to_stdvec(message).map_err(io::Error::other)?;
    pipe.write_all(&u32::try_from(bytes.len()).map_err(io::Error::other)?.to_le_bytes())?;
    pipe.write_all(&bytes)?;
    pipe.flush()
}

pub fn receive(pipe: &mut impl Read) -> io::Result<Vec<u8>> {
    let mut length = [0; 4];
    pipe.read_exact(&mut length)?;
    let length = u32::from_le_bytes(length);
    if length > MAX_MESSAGE {
        return Err(io::Error::other("message too long"));
    }
    let mut bytes = vec![0; length as usize];
    pipe.read_exact(&mut bytes)?;
    Ok(bytes)
}
