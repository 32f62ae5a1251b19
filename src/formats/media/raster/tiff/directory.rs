//! The directories of a TIFF or BigTIFF file (TIFF 6.0, section 2). Scanners break many of the
//! standard's rules, so any numeric type is accepted for any tag.

use std::collections::{HashMap, HashSet};
use std::io::{Read, Seek, SeekFrom};

use image::metadata::Orientation;

use crate::formats::media::raster::Shape;
use crate::formats::media::{FileError, MAX_PAGES};

pub mod tag {
    pub const SUBFILE_TYPE: u16 = 254;
    pub const WIDTH: u16 = 256;
    pub const HEIGHT: u16 = 257;
    pub const BITS: u16 = 258;
    pub const COMPRESSION: u16 = 259;
    pub const PHOTOMETRIC: u16 = 262;
    pub const FILL_ORDER: u16 = 266;
    pub const STRIP_OFFSETS: u16 = 273;
    pub const ORIENTATION: u16 = 274;
    pub const SAMPLES: u16 = 277;
    pub const ROWS_PER_STRIP: u16 = 278;
    pub const STRIP_LENGTHS: u16 = 279;
    pub const MAX_SAMPLE_VALUE: u16 = 281;
    pub const X_RESOLUTION: u16 = 282;
    pub const Y_RESOLUTION: u16 = 283;
    pub const PLANAR: u16 = 284;
    pub const T4_OPTIONS: u16 = 292;
    pub const RESOLUTION_UNIT: u16 = 296;
    pub const PREDICTOR: u16 = 317;
    pub const COLOUR_MAP: u16 = 320;
    pub const TILE_WIDTH: u16 = 322;
    pub const TILE_HEIGHT: u16 = 323;
    pub const TILE_OFFSETS: u16 = 324;
    pub const TILE_LENGTHS: u16 = 325;
    pub const INK_SET: u16 = 332;
    pub const EXTRA_SAMPLES: u16 = 338;
    pub const SAMPLE_FORMAT: u16 = 339;
    pub const JPEG_TABLES: u16 = 347;
    pub const OLD_JPEG_START: u16 = 513;
    pub const OLD_JPEG_LENGTH: u16 = 514;
    pub const OLD_JPEG_RESTART: u16 = 515;
    pub const OLD_JPEG_QUANTISATION: u16 = 519;
    pub const OLD_JPEG_DC: u16 = 520;
    pub const OLD_JPEG_AC: u16 = 521;
    pub const SUBSAMPLING: u16 = 530;
    pub const REFERENCE_BLACK_WHITE: u16 = 532;
    pub const PROFILE: u16 = 34675;
}

/// Of one tag's values.
const MAX_BYTES: u64 = 64 << 20;
/// Shorter values are read along with their directory.
const SHORT: u64 = 16;

pub struct File<R> {
    reader: R,
    pub length: u64,
    pub is_big_endian: bool,
    /// The bytes of an offset: 4, or 8 in a BigTIFF.
    word: u64,
}

#[derive(Clone, Copy)]
struct Entry {
    kind: u64,
    offset: u64,
    length: u64,
    first: Option<f64>,
}

pub struct Directory(HashMap<u16, Entry>);

fn size_of_kind(kind: u64) -> u64 {
    match kind {
        3 | 8 => 2,
        4 | 9 | 11 | 13 => 4,
        5 | 10 | 12 | 16..=18 => 8,
        _ => 1,
    }
}

impl<R: Read + Seek> File<R> {
    pub fn open(mut reader: R) -> Result<Self, FileError> {
        let length = reader.seek(SeekFrom::End(0))?;
        let mut file = Self { reader, length, is_big_endian: false, word: 4 };
        (file.is_big_endian, file.word) = match file.read(0, 4)?.as_slice() {
            b"II*\0" | b"II\0*" => (false, 4),
            b"MM\0*" | b"MM*\0" => (true, 4),
            b"II+\0" => (false, 8),
            b"MM\0+" => (true, 8),
            _ => return Err(FileError::damaged("not a TIFF")),
        };
        Ok(file)
    }

    /// Less where the file ends first.
    pub fn read(&mut self, offset: u64, length: u64) -> Result<Vec<u8>, FileError> {
        let mut bytes = vec![0; length.min(self.length.saturating_sub(offset)) as usize];
        self.reader.seek(SeekFrom::Start(offset.min(self.length)))?;
        self.reader.read_exact(&mut bytes)?;
        Ok(bytes)
    }

    pub fn unsigned(&self, bytes: &[u8]) -> u64 {
        let add = |sum: u64, byte: &u8| sum << 8 | u64::from(*byte);
        if self.is_big_endian { bytes.iter().fold(0, add) } else { bytes.iter().rev().fold(0, add) }
    }

    fn number(&self, kind: u64, bytes: &[u8]) -> f64 {
        let (over, under) = bytes.split_at(bytes.len() / 2);
        match kind {
            5 | 10 => self.unsigned(over) as f64 / self.unsigned(under) as f64,
            11 => f32::from_bits(self.unsigned(bytes) as u32).into(),
            12 => f64::from_bits(self.unsigned(bytes)),
            _ => self.unsigned(bytes) as f64,
        }
    }

    fn unsigned_at(&mut self, offset: u64, length: u64) -> Result<u64, FileError> {
        self.read(offset, length).map(|bytes| self.unsigned(&bytes))
    }

    /// A directory, and the offset of the next one.
    fn directory(&mut self, at: u64) -> Result<(Directory, u64), FileError> {
        let (counter, size) = (if self.word == 8 { 8 } else { 2 }, 4 + 2 * self.word);
        let count = self.unsigned_at(at, counter)?.min(4096);
        let (start, mut entries) = (at.saturating_add(counter), HashMap::new());
        let table = self.read(start, count * size)?;
        for (entry, place) in table.chunks_exact(size as usize).zip(1..) {
            let (head, rest) = entry.split_at(4);
            let ((tag, kind), (count, value)) =
                (head.split_at(2), rest.split_at(self.word as usize));
            let (kind, each) = (self.unsigned(kind), size_of_kind(self.unsigned(kind)));
            let length = self.unsigned(count).saturating_mul(each);
            let is_inline = length <= self.word;
            let offset =
                if is_inline { start + place * size - self.word } else { self.unsigned(value) };
            let bytes = match length {
                _ if is_inline => value.to_vec(),
                ..=SHORT => self.read(offset, each)?,
                _ => Vec::new(),
            };
            let first = bytes.get(..each as usize).filter(|_| length > 0);
            let first = first.map(|it| self.number(kind, it));
            entries.entry(self.unsigned(tag) as u16).or_insert(Entry {
                kind,
                offset,
                length,
                first,
            });
        }
        Ok((Directory(entries), self.unsigned_at(start.saturating_add(count * size), self.word)?))
    }

    /// A chain that leaves the file ends in an empty directory, which stands for what was cut off.
    pub fn directories(&mut self) -> Result<Vec<Directory>, FileError> {
        let (mut next, mut seen, mut all) =
            (self.unsigned_at(self.word, self.word)?, HashSet::new(), Vec::new());
        while next != 0 && seen.insert(next) && all.len() <= 2 * MAX_PAGES {
            let (directory, after) = self.directory(next)?;
            next = if directory.0.is_empty() { 0 } else { after };
            all.push(directory);
        }
        Ok(all)
    }

    /// Empty if the tag is absent.
    pub fn bytes(&mut self, directory: &Directory, tag: u16) -> Result<Vec<u8>, FileError> {
        directory
            .0
            .get(&tag)
            .map_or(Ok(Vec::new()), |it| self.read(it.offset, it.length.min(MAX_BYTES)))
    }

    pub fn numbers(&mut self, directory: &Directory, tag: u16) -> Result<Vec<f64>, FileError> {
        let kind = directory.0.get(&tag).map_or(1, |it| it.kind);
        let bytes = self.bytes(directory, tag)?;
        Ok(bytes
            .chunks_exact(size_of_kind(kind) as usize)
            .map(|it| self.number(kind, it))
            .collect())
    }

    pub fn integers(&mut self, directory: &Directory, tag: u16) -> Result<Vec<u64>, FileError> {
        Ok(self.numbers(directory, tag)?.into_iter().map(|it| it as u64).collect())
    }
}

impl Directory {
    pub fn has(&self, tag: u16) -> bool {
        self.0.contains_key(&tag)
    }

    /// The first value of a tag that has few.
    pub fn get(&self, tag: u16) -> Option<u32> {
        self.0.get(&tag)?.first.map(|it| it as u32)
    }

    /// Adds the resolution and the orientation.
    pub fn describe(&self, shape: &mut Shape) {
        let [x, y] = [tag::X_RESOLUTION, tag::Y_RESOLUTION].map(|it| self.0.get(&it)?.first);
        shape.density = x.map(|x| [x, y.unwrap_or(x)]);
        shape.units_per_inch = match self.get(tag::RESOLUTION_UNIT) {
            Some(1) => None,
            Some(3) => Some(2.54),
            _ => Some(1.0),
        };
        // A scanner that wrote it as a byte had turned the page already.
        let is_byte = self.0.get(&tag::ORIENTATION).is_some_and(|it| it.kind == 1);
        let turn = self
            .get(tag::ORIENTATION)
            .filter(|_| !is_byte)
            .and_then(|it| Orientation::from_exif(it as u8));
        shape.orientation = turn.unwrap_or(Orientation::NoTransforms);
    }
}
