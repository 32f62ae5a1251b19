//! Merged cells. One that spans rows speaks for each of them: it may be their access mode.

use std::io::{BufReader, Cursor};

use calamine::Dimensions;
use quick_xml::events::{BytesStart, Event};

use crate::media::Fault;

pub fn fill(rows: &mut [Vec<Box<str>>], merges: &[Dimensions]) {
    for Dimensions { start: (top, column), end: (bottom, _) } in merges {
        let spanned = rows.iter_mut().take(*bottom as usize + 1).skip(*top as usize);
        let mut cells = spanned.filter_map(|row| row.get_mut(*column as usize));
        if let Some(first) = cells.next() {
            cells.for_each(|cell| cell.clone_from(first));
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
                let bottom =
                    row.saturating_add(count(&element, "number-rows-spanned").saturating_sub(1));
                if let Some(merges) = sheets.last_mut().filter(|_| bottom > row) {
                    merges.push(Dimensions::new((row, column), (bottom, column)));
                }
                column = column.saturating_add(count(&element, "number-columns-repeated"));
            }
            _ => {}
        }
    }
}
