//! Unpacks one strip or tile. Damaged data gives what came before the damage.

use std::io::Read;

use hayro_ccitt::{DecodeSettings, DecoderContext, EncodingMode};
use weezl::BitOrder;

use crate::formats::media::FileError;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Codec {
    None,
    /// Rows that begin on a byte and have no end marks.
    Huffman,
    Group3 {
        is_2d: bool,
    },
    Group4,
    Lzw,
    Deflate,
    PackBits,
    Lzma,
    Zstd,
    WebP,
    Jpeg,
    OldJpeg,
}

impl Codec {
    pub fn of(compression: u32, t4_options: u32) -> Result<Self, FileError> {
        Ok(match compression {
            0 | 1 => Self::None,
            2 => Self::Huffman,
            3 => Self::Group3 { is_2d: t4_options & 1 == 1 },
            4 => Self::Group4,
            5 => Self::Lzw,
            6 => Self::OldJpeg,
            7 => Self::Jpeg,
            8 | 32946 | 50013 => Self::Deflate,
            32773 => Self::PackBits,
            34925 => Self::Lzma,
            50000 => Self::Zstd,
            50001 => Self::WebP,
            other => return Err(FileError::damaged(format!("TIFF compression {other}"))),
        })
    }

    pub fn is_jpeg(self) -> bool {
        matches!(self, Self::Jpeg | Self::OldJpeg)
    }

    /// At most `wanted` bytes. Fax data also needs its `size` in pixels. Also says whether the
    /// data was sound. JPEG is not unpacked here.
    pub fn unpack(self, data: Vec<u8>, wanted: usize, size: [usize; 2]) -> (Vec<u8>, bool) {
        let drain = |reader: &mut dyn Read| {
            let mut out = Vec::with_capacity(wanted);
            let is_sound = reader.take(wanted as u64).read_to_end(&mut out).is_ok();
            (out, is_sound)
        };
        let (mut out, is_sound) = match self {
            Self::None | Self::Jpeg | Self::OldJpeg => (data, true),
            Self::Huffman | Self::Group3 { is_2d: false } => {
                fax(&data, size, EncodingMode::Group3_1D, self)
            }
            Self::Group3 { is_2d: true } => fax(&data, size, EncodingMode::Group3_2D, self),
            Self::Group4 => fax(&data, size, EncodingMode::Group4, self),
            Self::Lzw => (lzw(&data, wanted), true),
            Self::PackBits => (pack_bits(&data, wanted), true),
            Self::Deflate => drain(&mut flate2::bufread::ZlibDecoder::new(data.as_slice())),
            Self::Lzma => drain(&mut lzma_rust2::XzReader::new(data.as_slice(), false)),
            Self::Zstd => ruzstd::decoding::StreamingDecoder::new(data.as_slice())
                .map_or((Vec::new(), false), |mut it| drain(&mut it)),
            Self::WebP => (webp(&data, wanted / (size[0] * size[1])), true),
        };
        out.truncate(wanted);
        (out, is_sound)
    }
}

fn webp(data: &[u8], samples: usize) -> Vec<u8> {
    match image::load_from_memory_with_format(data, image::ImageFormat::WebP) {
        Ok(picture) if samples == 4 => picture.into_rgba8().into_raw(),
        Ok(picture) if samples == 3 => picture.into_rgb8().into_raw(),
        _ => Vec::new(),
    }
}

fn lzw(mut data: &[u8], wanted: usize) -> Vec<u8> {
    // Before TIFF 6.0, codes began with their lowest bit. The first code is always 256.
    let mut decoder = match data {
        [0, second, ..] if second & 1 == 1 => weezl::decode::Decoder::new(BitOrder::Lsb, 8),
        _ => weezl::decode::Decoder::with_tiff_size_switch(BitOrder::Msb, 8),
    };
    let (mut out, mut filled) = (vec![0; wanted], 0);
    while let Some(room) = out.get_mut(filled..).filter(|room| !room.is_empty()) {
        let step = decoder.decode_bytes(data, room);
        (data, filled) =
            (data.get(step.consumed_in..).unwrap_or_default(), filled + step.consumed_out);
        if !matches!(step.status, Ok(weezl::LzwStatus::Ok)) {
            break;
        }
    }
    out.truncate(filled);
    out
}

fn pack_bits(mut data: &[u8], wanted: usize) -> Vec<u8> {
    let mut out = Vec::with_capacity(wanted);
    while out.len() < wanted {
        data = match data {
            [128, rest @ ..] => rest,
            [count @ 129..=255, value, rest @ ..] => {
                out.resize(out.len() + 257 - usize::from(*count), *value);
                rest
            }
            [count @ 0..=127, rest @ ..] => {
                let (literal, rest) = rest.split_at(rest.len().min(usize::from(*count) + 1));
                out.extend_from_slice(literal);
                rest
            }
            _ => break,
        };
    }
    out
}

/// Packed rows in which a black run is ones.
struct Rows {
    columns: u32,
    bytes: Vec<u8>,
}

impl hayro_ccitt::Decoder for Rows {
    fn push_row(&mut self, changes: &[u32]) {
        let start = self.bytes.len();
        self.bytes.resize(start + self.columns.div_ceil(8) as usize, 0);
        for run in changes.chunks(2) {
            let (mut at, end) =
                (run.first().map_or(0, |it| *it), run.get(1).map_or(self.columns, |it| *it));
            while at < end {
                let count = (8 - at % 8).min(end - at);
                if let Some(byte) = self.bytes.get_mut(start + at as usize / 8) {
                    *byte |= (0xff00_u16 >> count) as u8 >> (at % 8);
                }
                at += count;
            }
        }
    }
}

/// The strict reading tells whether the data is sound; the lenient one gets past a bad line.
fn fax(
    data: &[u8],
    [columns, rows]: [usize; 2],
    encoding: EncodingMode,
    codec: Codec,
) -> (Vec<u8>, bool) {
    let read = |strict, rows_are_byte_aligned| {
        let (columns, rows) = (columns as u32, rows as u32);
        let settings = DecodeSettings {
            columns,
            rows,
            end_of_block: true,
            end_of_line: false,
            rows_are_byte_aligned,
            encoding,
            strict,
        };
        let mut out = Rows { columns, bytes: Vec::new() };
        let is_sound =
            hayro_ccitt::decode(data, &mut out, &mut DecoderContext::new(settings)).is_ok();
        (out.bytes, is_sound)
    };
    match read(true, codec == Codec::Huffman) {
        (bytes, true) => (bytes, true),
        (bytes, false) if bytes.len() >= columns.div_ceil(8) * rows => (bytes, true),
        _ => (read(false, codec == Codec::Huffman).0, false),
    }
}
