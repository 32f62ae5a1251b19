//! The JPEG compression of TIFF 6.0, section 22, which was withdrawn in 1995 and which scanners
//! wrote for long after. Its pieces are put together into one ordinary JPEG.

use std::io::{Read, Seek};

use super::directory::{Directory, File, tag};
use crate::formats::media::FileError;
use crate::formats::media::raster::jpeg;

const FRAMES: [u8; 3] = [0xC0, 0xC1, 0xC2];
const HUFFMAN: u8 = 0xC4;
const SCAN: u8 = 0xDA;
const QUANTISATION: u8 = 0xDB;
const RESTART_INTERVAL: u8 = 0xDD;

/// `pieces` has the offset and length of each strip or tile. They are `width` wide and `rows` high,
/// and become a picture of `height` in which they lie one below the other.
pub fn assemble<R: Read + Seek>(
    file: &mut File<R>,
    directory: &Directory,
    pieces: &[(u64, u64)],
    [width, rows, height]: [usize; 3],
) -> Result<Vec<u8>, FileError> {
    let start = directory.get(tag::OLD_JPEG_START).filter(|it| *it > 0).map(u64::from);
    let length =
        directory.get(tag::OLD_JPEG_LENGTH).filter(|it| *it > 0).map_or(1 << 16, u64::from);
    let head = start.map(|start| file.read(start, length)).transpose()?.unwrap_or_default();
    let (mut segments, scan) = jpeg::segments(&head);
    if pieces.len() <= 1
        && scan.len() > 2
        && jpeg::has_end(&head)
        && segments.last().is_some_and(|it| it.0 == SCAN)
    {
        return Ok(head);
    }
    let data =
        pieces.iter().map(|(at, length)| file.read(*at, *length)).collect::<Result<Vec<_>, _>>()?;
    // The first piece may repeat the head, or hold the rest of it.
    let own = data
        .first()
        .map(|it| jpeg::segments(it).0)
        .filter(|it| it.last().is_some_and(|it| it.0 == SCAN));
    segments.retain(|it| own.iter().flatten().all(|(marker, _)| *marker != it.0));
    segments.extend(own.iter().flatten());
    let find =
        |markers: &[u8]| segments.iter().find(|it| markers.contains(&it.0)).map(|it| it.1.to_vec());

    let mut out = vec![0xFF, 0xD8];
    let mut write = |marker: u8, content: &[u8]| {
        out.extend(
            [[0xFF, marker], (content.len() as u16).wrapping_add(2).to_be_bytes()].as_flattened(),
        );
        out.extend(content);
    };
    let count = directory.get(tag::SAMPLES).unwrap_or(1).min(4) as u8;
    for (marker, content) in segments.iter().filter(|it| [QUANTISATION, HUFFMAN].contains(&it.0)) {
        write(*marker, content);
    }
    let mut tables = [0; 3];
    let kinds = [
        (tag::OLD_JPEG_QUANTISATION, QUANTISATION, 0),
        (tag::OLD_JPEG_DC, HUFFMAN, 0),
        (tag::OLD_JPEG_AC, HUFFMAN, 0x10),
    ];
    for ((tag, marker, class), last) in
        kinds.into_iter().zip(&mut tables).filter(|(it, _)| find(&[it.1]).is_none())
    {
        for (at, number) in file.integers(directory, tag)?.into_iter().zip(0..count) {
            let codes: u64 = file.read(at, 16)?.into_iter().map(u64::from).sum();
            let table = file.read(at, if marker == HUFFMAN { 16 + codes } else { 64 })?;
            write(marker, &[&[class | number], table.as_slice()].concat());
            *last = number;
        }
    }

    let sampling = match (count, file.integers(directory, tag::SUBSAMPLING)?.as_slice()) {
        (3, [across, down]) => (across << 4 | down) as u8,
        (3, _) if directory.get(tag::PHOTOMETRIC) == Some(6) => 0x22,
        _ => 0x11,
    };
    let component = |n: u8| [n + 1, if n == 0 { sampling } else { 0x11 }, n.min(tables[0])];
    let own_frame =
        || [8, 0, 0, 0, 0, count].into_iter().chain((0..count).flat_map(component)).collect();
    let mut frame: Vec<u8> = find(&FRAMES).filter(|it| it.len() > 8).unwrap_or_else(own_frame);
    let side = |it: usize| u16::try_from(it).map(u16::to_be_bytes).map_err(FileError::damaged);
    frame.splice(1..5, [side(height)?, side(width)?].into_iter().flatten());
    write(
        segments.iter().map(|it| it.0).find(|it| FRAMES.contains(it)).unwrap_or(FRAMES[0]),
        &frame,
    );

    let sampling = usize::from(frame.get(7).copied().filter(|_| count > 1).unwrap_or(0x11));
    let units =
        width.div_ceil((sampling >> 4).max(1) * 8) * rows.div_ceil((sampling & 15).max(1) * 8);
    let stated = directory.get(tag::OLD_JPEG_RESTART).unwrap_or(0) as usize;
    let interval = side(if data.len() > 1 { units } else { stated })?;
    write(RESTART_INTERVAL, &find(&[RESTART_INTERVAL]).unwrap_or(interval.to_vec()));
    let ids = frame.iter().skip(6).step_by(3).zip(0_u8..);
    let selectors = ids.flat_map(|(id, n)| [*id, n.min(tables[1]) << 4 | n.min(tables[2])]);
    write(
        SCAN,
        &find(&[SCAN])
            .unwrap_or_else(|| [count].into_iter().chain(selectors).chain([0, 63, 0]).collect()),
    );

    for (piece, number) in data.iter().zip((0..8).cycle()) {
        let coded = match jpeg::segments(piece) {
            (head, coded) if head.last().is_some_and(|it| it.0 == SCAN) => coded,
            _ => piece,
        };
        out.extend(match coded {
            [0xFF, 0xD0..=0xD7, rest @ ..] | [rest @ .., 0xFF, 0xD0..=0xD9] => rest,
            whole => whole,
        });
        out.extend([0xFF, 0xD0 + number]);
    }
    out.splice(out.len() - 1.., [0xD9]);
    Ok(out)
}
