//! What the samples of a TIFF mean: their size and order, and the colours that they stand for.

use std::cell::Cell;
use std::io::{Read, Seek};

use super::codecs::Codec;
use super::directory::{Directory, File, tag};
use crate::formats::media::FileError;
use crate::formats::media::raster::colour::{self, Alpha, Space};

enum Meaning {
    Direct,
    /// 0 is white.
    Inverted,
    Palette(Vec<[u8; 3]>),
    /// The values of black and white in each channel.
    YCbCr([[f32; 2]; 3]),
    Lab {
        is_signed: bool,
    },
}

pub struct Samples {
    pub count: usize,
    pub bits: usize,
    pub space: Space,
    pub alpha: Alpha,
    /// Of the colour in YCbCr that is not JPEG, across and down.
    pub subsampling: [usize; 2],
    /// JPEG data is to be converted from YCbCr.
    pub is_jpeg_ycbcr: bool,
    meaning: Meaning,
    format: u32,
    predictor: u32,
    is_big_endian: bool,
    /// The values of black and white, where the samples' size does not tell them.
    range: Option<[f64; 2]>,
    /// The least and the greatest of such values so far.
    seen: Cell<[f64; 2]>,
}

const SIGNED: u32 = 2;
const FLOATING: u32 = 3;

impl Samples {
    pub fn of<R: Read + Seek>(
        file: &mut File<R>,
        directory: &Directory,
        codec: Codec,
    ) -> Result<Self, FileError> {
        let all_bits = file.integers(directory, tag::BITS)?;
        let (count, bits) = (
            directory.get(tag::SAMPLES).unwrap_or(1) as usize,
            all_bits.first().map_or(1, |it| *it as usize),
        );
        let is_fax = matches!(codec, Codec::Huffman | Codec::Group3 { .. } | Codec::Group4);
        let guess = if count >= 3 { 2 } else { u32::from(!is_fax) };
        let photometric = match directory.get(tag::PHOTOMETRIC).unwrap_or(guess) {
            // Old JPEG is YCbCr whatever the tag says.
            2 if codec == Codec::OldJpeg => 6,
            6 if count == 1 => 1,
            stated => stated,
        };
        let is_planar = directory.get(tag::PLANAR) == Some(2);
        let is_jpeg_ycbcr = photometric == 6 && codec.is_jpeg() && !is_planar;
        let unsupported = |what: String| Err(FileError::damaged(what));
        let mut subsampling = [1, 1];
        let (space, meaning) = match photometric {
            0 | 4 => (Space::Grey, Meaning::Inverted),
            1 => (Space::Grey, Meaning::Direct),
            2 => (Space::Rgb, Meaning::Direct),
            3 => {
                (Space::Rgb, Meaning::Palette(palette(&file.integers(directory, tag::COLOUR_MAP)?)))
            }
            5 if directory.get(tag::INK_SET).is_none_or(|it| it == 1) => {
                (Space::Cmyk, Meaning::Direct)
            }
            6 if is_jpeg_ycbcr => (Space::Rgb, Meaning::Direct),
            6 => {
                subsampling = match file.integers(directory, tag::SUBSAMPLING)?[..] {
                    [across @ (1 | 2 | 4), down @ (1 | 2 | 4)] => [across as usize, down as usize],
                    _ => [2, 2],
                };
                let range = match file.numbers(directory, tag::REFERENCE_BLACK_WHITE)?.as_chunks().0
                {
                    all @ [y, cb, cr] if all.iter().all(|[black, white]| white > black) => {
                        [y, cb, cr].map(|it| it.map(|value| value as f32))
                    }
                    _ => [[0.0, 255.0], [128.0, 255.0], [128.0, 255.0]],
                };
                (Space::Rgb, Meaning::YCbCr(range))
            }
            8 | 9 => (Space::Rgb, Meaning::Lab { is_signed: photometric == 8 }),
            other => return unsupported(format!("TIFF colour space {other}")),
        };
        let format = directory.get(tag::SAMPLE_FORMAT).unwrap_or(1);
        let needed = if matches!(meaning, Meaning::Palette(_)) { 1 } else { space.channels() };
        let is_supported = (needed..=64).contains(&count)
            && all_bits.iter().take(count).all(|it| *it as usize == bits)
            && if format == FLOATING { matches!(bits, 32 | 64) } else { (1..=32).contains(&bits) }
            && (bits == 8 || !codec.is_jpeg())
            && (format == 1 || !matches!(meaning, Meaning::Lab { .. }))
            && (bits * count == 1 || !is_fax)
            && (subsampling == [1, 1] || (bits == 8 && count == 3 && !is_planar))
            && !matches!(&meaning, Meaning::Palette(all) if bits > 16 || all.len() < 1 << bits);
        if !is_supported {
            return unsupported(format!(
                "{count} samples of {bits} bits in TIFF colour space {photometric}"
            ));
        }
        let alpha = match directory.get(tag::EXTRA_SAMPLES) {
            Some(1) => Alpha::Premultiplied,
            Some(2) => Alpha::Straight,
            None if count == 4 && photometric == 2 => Alpha::Straight,
            _ => Alpha::None,
        };
        let may_predict = matches!(codec, Codec::Lzw | Codec::Deflate | Codec::Lzma | Codec::Zstd);
        let predictor = directory.get(tag::PREDICTOR).filter(|_| may_predict).unwrap_or(1);
        let is_big_endian = file.is_big_endian;
        // A sensor's 12 bits may be stored in 16.
        let stated = file.numbers(directory, tag::MAX_SAMPLE_VALUE)?.into_iter().reduce(f64::max);
        let stated = stated.filter(|it| {
            bits == 16 && (1023.0..65535.0).contains(it) && (*it as u32 + 1).is_power_of_two()
        });
        let is_open = format == FLOATING || (bits > 8 && format == SIGNED) || bits > 16;
        let (range, seen) =
            (stated.or(is_open.then_some(1.0)).map(|it| [0.0, it]), Cell::new([0.0; 2]));
        Ok(Self {
            count,
            bits,
            space,
            alpha,
            subsampling,
            is_jpeg_ycbcr,
            meaning,
            format,
            predictor,
            is_big_endian,
            range,
            seen,
        })
    }

    /// Whether all samples must be widened once, before [`Self::settle_range`], to find white.
    pub fn has_open_range(&self) -> bool {
        self.range.is_some() && !matches!(self.meaning, Meaning::Palette(_))
    }

    /// White is the first of the usual limits that the samples keep to. Light may be a little above 1.
    pub fn settle_range(&mut self) {
        let ([least, most], stated) = (self.seen.get(), self.range.map_or(1.0, |it| it[1]));
        let first = if self.format == FLOATING {
            (1.0, 4.0)
        } else {
            (stated.max(255.0), stated.max(255.0))
        };
        let limits = [first, (255.0, 255.0), (65535.0, 65535.0)]
            .into_iter()
            .filter(|it| it.0 <= 2_f64.powi(self.bits as i32 - i32::from(self.format == SIGNED)));
        let white = limits.into_iter().find(|it| most <= it.1).map_or(most, |it| it.0);
        self.range = Some([if least < -0.1 * white { least } else { 0.0 }, white]);
    }

    /// Floating-point samples from 0 to 1 measure light itself.
    pub fn is_linear(&self) -> bool {
        self.format == FLOATING
            && self.range == Some([0.0, 1.0])
            && matches!(self.meaning, Meaning::Direct)
            && self.space != Space::Cmyk
    }

    fn scaled(&self, stored: u64, [black, white]: [f64; 2]) -> u8 {
        let unused = 64 - self.bits;
        let value = match (self.format, self.bits) {
            (FLOATING, 32) => f32::from_bits(stored as u32).into(),
            (FLOATING, _) => f64::from_bits(stored),
            (SIGNED, _) => ((stored << unused).cast_signed() >> unused) as f64,
            _ => (stored << unused >> unused) as f64,
        };
        let [least, most] = self.seen.get();
        if value.is_finite() {
            self.seen.set([least.min(value), most.max(value)]);
        }
        ((value - black) * 255.0 / (white - black) + 0.5) as u8
    }

    fn has_wide_palette(&self) -> bool {
        self.bits > 8 && matches!(self.meaning, Meaning::Palette(_))
    }

    /// The bytes that [`Self::widen`] gives for a sample. Only an index into a large palette has two.
    pub fn widened(&self) -> usize {
        1 + usize::from(self.has_wide_palette())
    }

    /// The samples in a pixel after [`Self::interpret`].
    pub fn interpreted(&self) -> usize {
        self.count + if matches!(self.meaning, Meaning::Palette(_)) { 2 } else { 0 }
    }

    /// Stored rows of `width` pixels with `count` samples each, with a byte for each sample.
    pub fn widen(&self, mut stored: Vec<u8>, width: usize, count: usize) -> Vec<u8> {
        let (length, bits) = (width * count, self.bits);
        let row_bytes = (length * bits).div_ceil(8);
        if bits == 8 && self.format != SIGNED {
            for row in stored.chunks_mut(row_bytes).filter(|_| self.predictor == 2) {
                accumulate(row, count, u8::wrapping_add);
            }
            return stored;
        }
        let is_index = matches!(self.meaning, Meaning::Palette(_));
        let most = (1_u64 << bits.min(32)) - 1;
        let mut out = Vec::with_capacity(stored.len() / row_bytes * length);
        if bits == 1 {
            let one = if is_index { 1 } else { 255 };
            let spread: Vec<[u8; 8]> = (0..=255_u8)
                .map(|byte| std::array::from_fn(|bit| (byte >> (7 - bit) & 1) * one))
                .collect();
            for row in stored.chunks_exact(row_bytes) {
                let end = out.len() + length;
                row.iter()
                    .filter_map(|byte| spread.get(usize::from(*byte)))
                    .for_each(|it| out.extend_from_slice(it));
                out.truncate(end);
            }
            return out;
        }
        for row in stored.chunks_exact_mut(row_bytes) {
            for value in self.values(row, length, count) {
                match (self.range, bits) {
                    _ if self.has_wide_palette() => out.extend((value as u16).to_be_bytes()),
                    _ if is_index => out.push(value as u8),
                    (Some(range), _) => out.push(self.scaled(value, range)),
                    _ if self.format == SIGNED => {
                        out.push((((value ^ 1 << (bits - 1)) & most) * 255 / most) as u8)
                    }
                    (_, 9..) => out.push(((value & most) >> (bits - 8)) as u8),
                    _ => out.push(((value & most) * 255 / most) as u8),
                }
            }
        }
        out
    }

    fn values(&self, row: &mut [u8], length: usize, count: usize) -> Vec<u64> {
        let add = |sum: u64, byte: &u8| sum << 8 | u64::from(*byte);
        if self.predictor == 3 {
            // Technical note 3: the highest byte of every sample comes first, then the second.
            accumulate(row, count, u8::wrapping_add);
            return (0..length)
                .map(|at| row.iter().skip(at).step_by(length).fold(0, add))
                .collect();
        }
        let mut values: Vec<u64> = match (self.bits % 8, self.is_big_endian) {
            (0, true) => row.chunks(self.bits / 8).map(|it| it.iter().fold(0, add)).collect(),
            (0, false) => {
                row.chunks(self.bits / 8).map(|it| it.iter().rev().fold(0, add)).collect()
            }
            _ => (0..length)
                .map(|at| {
                    let (first, end) = (at * self.bits, (at + 1) * self.bits);
                    let bytes = row.get(first / 8..end.div_ceil(8)).unwrap_or_default();
                    bytes.iter().fold(0, add) >> (end.next_multiple_of(8) - end)
                        & ((1 << self.bits) - 1)
                })
                .collect(),
        };
        if self.predictor == 2 {
            accumulate(&mut values, count, u64::wrapping_add);
        }
        values
    }

    /// Subsampled YCbCr lies in blocks: the lumas of some pixels, then their one colour.
    pub fn spread_blocks(&self, stored: &[u8], width: usize) -> Vec<u8> {
        let [across, down] = self.subsampling;
        let block = across * down + 2;
        let mut out = Vec::new();
        for (blocks, y) in stored
            .chunks_exact(width.div_ceil(across) * block)
            .flat_map(|it| (0..down).map(move |y| (it, y)))
        {
            let pixels = blocks.chunks(block).flat_map(|block| {
                let (lumas, colour) = block.split_at(across * down);
                lumas.iter().skip(y * across).take(across).map(move |luma| (luma, colour))
            });
            pixels
                .take(width)
                .for_each(|(luma, colour)| out.extend([luma].into_iter().chain(colour)));
        }
        out
    }

    /// Turns widened samples into those of [`Self::space`].
    pub fn interpret(&self, mut rows: Vec<u8>) -> Vec<u8> {
        let convert = |rows: &mut [u8], convert: &dyn Fn([u8; 3]) -> [u8; 3]| {
            for pixel in rows.chunks_exact_mut(self.count).filter_map(<[u8]>::first_chunk_mut) {
                *pixel = convert(*pixel);
            }
        };
        match &self.meaning {
            Meaning::Direct => {}
            // Bits are inverted while they are still packed.
            Meaning::Inverted if self.is_inverted_bitmap() => {}
            Meaning::Inverted => rows.iter_mut().step_by(self.count).for_each(|it| *it = !*it),
            Meaning::YCbCr([luma, blue, red]) => convert(&mut rows, &|[y, cb, cr]| {
                let scaled = |value: u8, [black, white]: &[f32; 2], span: f32| {
                    (f32::from(value) - black) * span / (white - black) + 0.5
                };
                let full = [
                    scaled(y, luma, 255.0),
                    scaled(cb, blue, 127.0) + 128.0,
                    scaled(cr, red, 127.0) + 128.0,
                ];
                colour::from_ycbcr(full.map(|it| it as u8))
            }),
            Meaning::Lab { is_signed } => convert(&mut rows, &|[lightness, a, b]| {
                let [a, b] =
                    [a, b].map(|it| (if *is_signed { it } else { it ^ 128 }).cast_signed());
                colour::from_lab(f32::from(lightness) / 2.55, a.into(), b.into())
            }),
            Meaning::Palette(colours) => {
                let (each, mut out) = (self.widened(), Vec::with_capacity(rows.len() * 3));
                for pixel in rows.chunks_exact(self.count * each) {
                    let (index, rest) = pixel.split_at(each);
                    let index = index.iter().fold(0, |sum, byte| sum << 8 | usize::from(*byte));
                    out.extend_from_slice(colours.get(index).unwrap_or(&[0; 3]));
                    out.extend(rest.iter().step_by(each));
                }
                return out;
            }
        }
        rows
    }

    pub fn is_inverted_bitmap(&self) -> bool {
        matches!(self.meaning, Meaning::Inverted) && self.bits * self.count == 1
    }

    /// Whether the file's colour profile is about the colours that [`Self::interpret`] gives.
    pub fn takes_profile(&self) -> bool {
        self.bits * self.count > 1 && !matches!(self.meaning, Meaning::Lab { .. })
    }
}

/// Undoes the storing of each value as its difference from the one `distance` before it.
fn accumulate<T: Copy>(values: &mut [T], distance: usize, add: fn(T, T) -> T) {
    let cells = Cell::from_mut(values).as_slice_of_cells();
    for (before, own) in cells.iter().zip(cells.iter().skip(distance)) {
        own.set(add(own.get(), before.get()));
    }
}

/// All reds come first, then the greens and the blues. Some programs write 8 bits instead of 16.
fn palette(map: &[u64]) -> Vec<[u8; 3]> {
    let (shift, count) = (if map.iter().all(|it| *it < 256) { 0 } else { 8 }, map.len() / 3);
    let colour = |at: usize| {
        [0, 1, 2].map(|part| map.get(part * count + at).map_or(0, |it| (it >> shift) as u8))
    };
    (0..count).map(colour).collect()
}
