//! What calamine does not tell of an xls file: what is hidden, and how numbers are shown. The
//! records are those of [MS-XLS].

use std::collections::HashMap;
use std::io::{Cursor, Read};

use super::grid::Shown;
use super::hidden::Hidden;
use crate::formats::media::FileError;

const BOUND_SHEET: usize = 0x0085;
const FORMAT: usize = 0x041e;
const STYLE: usize = 0x00e0;
const ROW: usize = 0x0208;
const MARGINS: [usize; 2] = [0x0014, 0x0015];
/// A comment is an object, whose text follows it; a note says which cell has it.
const OBJECT: usize = 0x005d;
const TEXT_OBJECT: usize = 0x01b6;
const CONTINUE: usize = 0x003c;
const NOTE: usize = 0x001c;
const COLUMNS: usize = 0x007d;
/// `Number`, `RK` and `Formula` start with a row, a column and a style.
const ONE_NUMBER: [usize; 3] = [0x0203, 0x027e, 0x0006];
const MANY_NUMBERS: usize = 0x00bd;
/// Built in: `mmm-yy`.
const MONTH_FORMAT: usize = 17;

/// By row and column, the cells that are not shown whole.
pub type Formats = HashMap<(usize, usize), Shown>;

/// The records of a BIFF stream from an offset to the end of its sheet: each a kind and its data.
fn records(stream: &[u8], start: usize) -> impl Iterator<Item = (usize, &[u8])> {
    const BEGIN: usize = 0x0809;
    const END: usize = 0x000a;
    let (mut rest, mut depth) = (stream.get(start..).unwrap_or_default(), 0_usize);
    std::iter::from_fn(move || {
        let (kind, length) = (word(rest, 0)?, word(rest, 2)?);
        let data = rest.get(4..4 + length)?;
        rest = rest.get(4 + length..)?;
        // A chart within a sheet begins and ends too.
        depth = (depth + usize::from(kind == BEGIN)).saturating_sub(usize::from(kind == END));
        (depth > 0).then_some((kind, data))
    })
}

fn word(data: &[u8], at: usize) -> Option<usize> {
    Some(u16::from_le_bytes(*data.get(at..)?.first_chunk()?).into())
}

/// A byte that says whether letters take one byte or two, and the letters.
fn text(data: &[u8]) -> String {
    match data.split_first() {
        Some((flags, letters)) if flags & 1 == 0 => {
            letters.iter().copied().map(char::from).collect()
        }
        Some((_, letters)) => {
            encoding_rs::UTF_16LE.decode_without_bom_handling(letters).0.into_owned()
        }
        None => String::new(),
    }
}

/// A format's number is followed by its length, a flag for UTF-16, and its code.
fn format(data: &[u8]) -> Option<(usize, Shown)> {
    Some((word(data, 0)?, Shown::of_format(&text(data.get(4..)?))))
}

/// For each sheet, in order.
pub fn read(bytes: &[u8]) -> Result<Vec<(Hidden, Formats)>, FileError> {
    let (mut file, mut stream) = (cfb::CompoundFile::open(Cursor::new(bytes))?, Vec::new());
    let name = if file.is_stream("Workbook") { "Workbook" } else { "Book" };
    file.open_stream(name)?.read_to_end(&mut stream)?;
    let global =
        |wanted| records(&stream, 0).filter(move |(kind, _)| *kind == wanted).map(|(_, data)| data);
    let formats: HashMap<usize, Shown> = [(MONTH_FORMAT, Shown::Month)]
        .into_iter()
        .chain(global(FORMAT).filter_map(format))
        .collect();
    let styles: Vec<Option<&Shown>> =
        global(STYLE).map(|data| formats.get(&word(data, 2)?)).collect();
    let sheet = |offset| {
        let (mut hidden, mut shown) = (Hidden::default(), Formats::new());
        let (mut object, mut texts, mut before) = (None, HashMap::new(), 0);
        for (kind, data) in records(&stream, offset) {
            let has_flag = |at, flag| word(data, at).is_some_and(|flags| flags & flag != 0);
            let cell = |nth: usize| {
                let style =
                    styles.get(word(data, 4 + 6 * nth)?)?.filter(|it| **it != Shown::Whole)?;
                Some(((word(data, 0)?, word(data, 2)? + nth), *style))
            };
            let follows_text_object = std::mem::replace(&mut before, kind) == TEXT_OBJECT;
            match kind {
                OBJECT => object = word(data, 6),
                CONTINUE if follows_text_object => drop(texts.insert(object, text(data))),
                NOTE => {
                    if let Some(((row, column), text)) =
                        word(data, 0).zip(word(data, 2)).zip(texts.remove(&word(data, 6)))
                    {
                        hidden.add_comment(row, column, text);
                    }
                }
                _ if MARGINS.contains(&kind) => {
                    hidden.add_margin(&text(data.get(2..).unwrap_or_default()))
                }
                ROW if has_flag(12, 0x20) => {
                    hidden.rows.extend(word(data, 0).map(|row| (row, row)))
                }
                COLUMNS if has_flag(8, 0x01) => {
                    hidden.columns.extend(word(data, 0).zip(word(data, 2)))
                }
                MANY_NUMBERS => {
                    shown.extend((0..data.len().saturating_sub(6) / 6).filter_map(cell))
                }
                _ if ONE_NUMBER.contains(&kind) => shown.extend(cell(0)),
                _ => {}
            }
        }
        hidden.rows.sort_unstable();
        (hidden, shown)
    };
    Ok(global(BOUND_SHEET)
        .filter_map(|data| Some(word(data, 0)? | word(data, 2)? << 16))
        .map(sheet)
        .collect())
}
