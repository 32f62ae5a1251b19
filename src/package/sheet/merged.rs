//! Merged cells. One that spans rows speaks for each of them: it may be their access mode. Across
//! columns only a restriction does.

use std::io::{BufReader, Cursor};

use calamine::Dimensions;
use quick_xml::events::{BytesStart, Event};

use super::modes;
use crate::media::Fault;

pub fn fill(rows: &mut [Vec<Box<str>>], merges: &[Dimensions]) {
    for &Dimensions { start: (top, left), end: (bottom, right) } in merges {
        let first = rows
            .get(top as usize)
            .and_then(|row| row.get(left as usize))
            .cloned()
            .unwrap_or_default();
        let right = if modes::is_restriction(&first) { right } else { left };
        for row in rows.iter_mut().take(bottom as usize + 1).skip(top as usize) {
            row.iter_mut()
                .take(right as usize + 1)
                .skip(left as usize)
                .for_each(|cell| cell.clone_from(&first));
        }
    }
}

fn count(element: &BytesStart, name: &str) -> u32 {
    let mut attributes = element.attributes().flatten();
    let stated = attributes.find(|it| it.key.local_name().as_ref() == name);
    stated.and_then(|it| it.value.parse().ok()).unwrap_or(1)
}

/// For each sheet of an ods file, for which calamine does not give them.
pub fn of_ods(bytes: &[u8]) -> Result<Vec<Vec<Dimensions>>, Fault> {
    let mut zip = zip::ZipArchive::new(Cursor::new(bytes)).map_err(Fault::damaged)?;
    let content = BufReader::new(zip.by_name("content.xml").map_err(Fault::damaged)?);
    let (mut reader, mut buffer) = (quick_xml::Reader::from_reader(content), Vec::new());
    let (mut sheets, mut row, mut next_row, mut column) =
        (Vec::<Vec<_>>::new(), 0_u32, 0_u32, 0_u32);
    loop {
        buffer.clear();
        let element = match reader.read_event_into(&mut buffer).map_err(Fault::damaged)? {
            Event::Start(element) | Event::Empty(element) => element,
            Event::Eof => return Ok(sheets),
            _ => continue,
        };
        match element.local_name().as_ref() {
            "table" => {
                sheets.push(Vec::new());
                next_row = 0;
            }
            "table-row" => {
                (row, column) = (next_row, 0);
                next_row = row.saturating_add(count(&element, "number-rows-repeated"));
            }
            "table-cell" | "covered-table-cell" => {
                let last = |first: u32, name| {
                    first.saturating_add(count(&element, name).saturating_sub(1))
                };
                let end =
                    (last(row, "number-rows-spanned"), last(column, "number-columns-spanned"));
                if let Some(merges) = sheets.last_mut().filter(|_| end != (row, column)) {
                    merges.push(Dimensions::new((row, column), end));
                }
                column = column.saturating_add(count(&element, "number-columns-repeated"));
            }
            _ => {}
        }
    }
}
