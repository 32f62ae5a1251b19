//! The pages of a TIFF file. The `tiff` crate reads about half of what scanners write, so the
//! container is read here, and only the compression is left to crates.

mod codecs;
pub(super) mod directory;
mod old_jpeg;
mod samples;

use std::path::Path;

use self::codecs::Codec;
use self::directory::{Directory, tag};
use self::samples::Samples;
use super::colour::Canvas;
use super::{FileError, JpegSetting, Raster, Shape, jpeg};
use crate::formats::media::picture;

type File = directory::File<std::fs::File>;

/// Previews and masks of a page are not pages.
fn open(path: &Path) -> Result<(File, Vec<Directory>), FileError> {
    let mut file = File::open(std::fs::File::open(path)?)?;
    let (mut pages, others): (Vec<_>, Vec<_>) = file
        .directories()?
        .into_iter()
        .partition(|it| it.get(tag::SUBFILE_TYPE).is_none_or(|kind| kind & 0b101 == 0));
    if pages.is_empty() {
        pages.extend(others.into_iter().next());
    }
    Ok((file, pages))
}

fn shape_of(directory: &Directory) -> Result<Shape, FileError> {
    let size = directory.get(tag::WIDTH).zip(directory.get(tag::HEIGHT));
    let mut shape = Shape::of(size.ok_or_else(|| FileError::damaged("a page is missing"))?.into())?;
    directory.describe(&mut shape);
    Ok(shape)
}

/// A page that cannot be read takes the first one's shape.
pub fn shapes(path: &Path) -> Result<Vec<Shape>, FileError> {
    let (mut file, pages) = open(path)?;
    let first = shape_of(pages.first().ok_or_else(|| FileError::damaged("no pages"))?)?;
    let shape = |page: &Directory| {
        let depth =
            file.integers(page, tag::BITS).ok().and_then(|it| u32::try_from(*it.first()?).ok());
        let bits = depth.unwrap_or(1).checked_mul(page.get(tag::SAMPLES).unwrap_or(1));
        Shape { bits, ..shape_of(page).unwrap_or(first) }
    };
    Ok(pages.iter().map(shape).collect())
}

pub fn has_unsupported_page(path: &Path) -> Result<bool, FileError> {
    let (mut file, pages) = open(path)?;
    Ok(pages.iter().any(|it| Page::of(&mut file, it).is_err()))
}

pub fn decode(path: &Path, index: usize) -> Result<Raster, FileError> {
    let (mut file, pages) = open(path)?;
    let directory = pages.get(index).ok_or_else(|| FileError::damaged("a page is missing"))?;
    Page::of(&mut file, directory)?.decode()
}

struct Page<'a> {
    file: &'a mut File,
    directory: &'a Directory,
    shape: Shape,
    codec: Codec,
    samples: Samples,
    /// The width and height of a strip or a tile.
    piece: [usize; 2],
    /// The offset and the length of each.
    pieces: Vec<(u64, u64)>,
    /// How many planes the samples are spread over.
    planes: usize,
    /// The tables that all JPEG pieces share.
    tables: Vec<u8>,
    /// Of old JPEG: all pieces, decoded.
    decoded: Vec<u8>,
    is_complete: bool,
}

impl<'a> Page<'a> {
    fn of(file: &'a mut File, directory: &'a Directory) -> Result<Self, FileError> {
        let shape = shape_of(directory)?;
        let options = directory.get(tag::T4_OPTIONS).unwrap_or(0);
        let codec = Codec::of(directory.get(tag::COMPRESSION).unwrap_or(1), options)?;
        let samples = Samples::of(file, directory, codec)?;
        let ([width, height], positive) =
            (shape.size, |tag| directory.get(tag).filter(|it| *it > 0));
        let tile = positive(tag::TILE_WIDTH).zip(positive(tag::TILE_HEIGHT));
        let (across, down) =
            tile.unwrap_or((width, positive(tag::ROWS_PER_STRIP).unwrap_or(height).min(height)));
        picture::check_size(across, down)?;

        // Early programs listed tiles under the tags of strips.
        let either = |tile, strip| if directory.has(tile) { tile } else { strip };
        let offsets = file.integers(directory, either(tag::TILE_OFFSETS, tag::STRIP_OFFSETS))?;
        let lengths = file.integers(directory, either(tag::TILE_LENGTHS, tag::STRIP_LENGTHS))?;
        let has_data = offsets.iter().any(|it| (1..file.length).contains(it));
        if !has_data && !directory.has(tag::OLD_JPEG_START) {
            return Err(FileError::damaged("a page's data is missing"));
        }
        // Where the length is missing, the data says where it ends. No codec doubles it.
        let most = 2
            * u64::from(across)
            * u64::from(down)
            * (samples.count * samples.bits).div_ceil(8) as u64
            + 4096;
        let is_trusted = |length: &u64| *length > 0 && (codec != Codec::None || offsets.len() > 1);
        let lengths = lengths.into_iter().chain(std::iter::repeat(0));
        let pieces = offsets.iter().zip(lengths).map(|(at, length)| match at {
            0 => (0, 0),
            _ => (*at, Some(length).filter(is_trusted).map_or(most, |it| it.min(most + (1 << 20)))),
        });
        Ok(Self {
            pieces: pieces.collect(),
            piece: [across as usize, down as usize],
            planes: if directory.get(tag::PLANAR) == Some(2) { samples.count } else { 1 },
            tables: file.bytes(directory, tag::JPEG_TABLES)?,
            decoded: Vec::new(),
            is_complete: true,
            file,
            directory,
            shape,
            codec,
            samples,
        })
    }

    /// Rows of a JPEG, which may be wider than the piece that it stands for.
    fn jpeg_rows(&mut self, bytes: &[u8]) -> Result<Vec<u8>, FileError> {
        let found = jpeg::components(bytes, self.samples.is_jpeg_ycbcr)?;
        let count = self.samples.count / self.planes;
        if found.count != count || found.width < self.piece[0].min(self.shape.size[0] as usize) {
            return Err(FileError::damaged("its JPEG data does not fit the page"));
        }
        let setting = JpegSetting { size: None, may_run_on: self.codec == Codec::OldJpeg };
        self.is_complete &= jpeg::is_sound(bytes, setting);
        if found.width == self.piece[0] {
            return Ok(found.samples);
        }
        let padded = |row| {
            <[u8]>::iter(row).copied().chain(std::iter::repeat(0)).take(self.piece[0] * count)
        };
        Ok(found.samples.chunks(found.width * count).flat_map(padded).collect())
    }

    /// The first `rows` of a piece with a byte for each sample, or as many as there are.
    fn read_piece(&mut self, number: usize, rows: usize) -> Result<Vec<u8>, FileError> {
        let ([width, height], count) = (self.piece, self.samples.count / self.planes);
        if self.codec == Codec::OldJpeg {
            let from = self.decoded.get(number * width * height * count..).unwrap_or_default();
            return Ok(from.get(..width * rows * count).unwrap_or(from).to_vec());
        }
        let (offset, length) = self.pieces.get(number).copied().unwrap_or_default();
        let mut data = self.file.read(offset, length)?;
        if self.codec == Codec::Jpeg {
            let tables = self.tables.strip_suffix(&[0xFF, 0xD9]);
            let whole = tables.zip(data.get(2..)).map(|(tables, rest)| [tables, rest].concat());
            return self.jpeg_rows(&whole.unwrap_or(data));
        }
        if self.directory.get(tag::FILL_ORDER) == Some(2) {
            data.iter_mut().for_each(|it| *it = it.reverse_bits());
        }
        let wanted = match self.samples.subsampling {
            [1, 1] => (width * count * self.samples.bits).div_ceil(8) * rows,
            [x, y] => width.div_ceil(x) * rows.div_ceil(y) * (x * y + 2),
        };
        let (mut stored, is_sound) = self.codec.unpack(data, wanted, [width, rows]);
        self.is_complete &= is_sound;
        if self.samples.is_inverted_bitmap() {
            stored.iter_mut().for_each(|it| *it = !*it);
        }
        Ok(match self.samples.subsampling {
            [1, 1] => self.samples.widen(stored, width, count),
            _ => self.samples.spread_blocks(&stored, width),
        })
    }

    /// The pieces that lie side by side, as whole rows. Rows that some piece lacks are left out.
    fn read_band(&mut self, band: usize, rows: usize) -> Result<Vec<u8>, FileError> {
        let ([width, height], each) =
            (self.shape.size.map(|it| it as usize), self.samples.widened());
        let (columns, bands) = (width.div_ceil(self.piece[0]), height.div_ceil(self.piece[1]));
        let (pixel, part) = (self.samples.count * each, self.samples.count / self.planes * each);
        if self.piece[0] == width && self.planes == 1 {
            let mut whole = self.read_piece(band, rows)?;
            whole.truncate((whole.len() / (width * pixel)).min(rows) * width * pixel);
            return Ok(whole);
        }
        let (mut whole, mut filled) = (vec![0; rows * width * pixel], rows);
        for (plane, column) in
            (0..self.planes).flat_map(|plane| (0..columns).map(move |it| (plane, it)))
        {
            let piece = self.read_piece((plane * bands + band) * columns + column, rows)?;
            let lines = piece.chunks_exact(self.piece[0] * part);
            filled = filled.min(lines.len());
            for (row, line) in whole.chunks_mut(width * pixel).zip(lines) {
                let row = row
                    .get_mut(column * self.piece[0] * pixel + plane * part..)
                    .unwrap_or_default();
                // A plane's samples go one by one between the others'.
                let (step, run) =
                    if self.planes == 1 { (row.len(), line.len()) } else { (pixel, part) };
                for (to, from) in row.chunks_mut(step).zip(line.chunks(run)) {
                    let length = to.len().min(from.len());
                    to.split_at_mut(length).0.copy_from_slice(from.split_at(length).0);
                }
            }
        }
        whole.truncate(filled * width * pixel);
        Ok(whole)
    }

    fn decode(mut self) -> Result<Raster, FileError> {
        let ([width, height], [across, down]) = (self.shape.size.map(|it| it as usize), self.piece);
        if self.codec == Codec::OldJpeg {
            let stacked = if across == width { height } else { down * self.pieces.len() };
            let whole = old_jpeg::assemble(
                self.file,
                self.directory,
                &self.pieces,
                [across, down, stacked],
            )?;
            self.decoded = self.jpeg_rows(&whole)?;
        }
        if self.samples.has_open_range() {
            for (band, top) in (0..height).step_by(down).enumerate() {
                self.read_band(band, down.min(height - top)).ok();
            }
            self.samples.settle_range();
        }
        let profile = self.file.bytes(self.directory, tag::PROFILE)?;
        let profile =
            Some(profile.as_slice()).filter(|it| !it.is_empty() && self.samples.takes_profile());
        let (space, count) = (self.samples.space, self.samples.interpreted());
        let mut canvas = Canvas::new(self.shape.size, space, count, self.samples.alpha, profile);
        if self.samples.is_linear() {
            canvas.assume_gamma(1.0);
        }
        let (mut has_rows, mut cause) = (false, FileError::damaged("a page's data cannot be read"));
        for (band, top) in (0..height).step_by(down).enumerate() {
            let rows = down.min(height - top);
            let stored =
                self.read_band(band, rows).map_err(|fault| cause = fault).unwrap_or_default();
            let found = self.samples.interpret(stored);
            let missing = rows - found.len() / (width * count);
            canvas.push(&found)?;
            canvas.skip(missing);
            (has_rows, self.is_complete) =
                (has_rows || missing < rows, self.is_complete && missing == 0);
        }
        if !has_rows {
            return Err(cause);
        }
        let is_complete = self.is_complete && canvas.is_faithful;
        self.shape.finish(canvas.finish()?, is_complete)
    }
}
