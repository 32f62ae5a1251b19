//! CSV, in whatever encoding and with whatever separator it was saved.

use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252, WINDOWS_1258};
use unicode_normalization::UnicodeNormalization;

use super::{MAX_ROWS, Table, columns, headers, html, merged};
use crate::domain::vietnamese::legacy;
use crate::formats::package::{Cell, Finding, Place, stem};

const SEPARATORS: [u8; 4] = *b",;\t|";
const SAMPLE_BYTES: usize = 1 << 16;

/// By its first bytes: a name such as `.xls` is often given to text.
pub fn is_workbook(head: &[u8]) -> bool {
    head.starts_with(b"PK\x03\x04") || head.starts_with(b"\xd0\xcf\x11\xe0")
}

/// TCVN3 and VNI come out as Windows-1252, and are converted with the cells.
fn decode(file: &str, bytes: &[u8]) -> Result<String, Finding> {
    let sample = bytes.get(..SAMPLE_BYTES).unwrap_or(bytes);
    let zeros = |first| sample.iter().skip(first).step_by(2).filter(|byte| **byte == 0).count();
    let high = sample.iter().filter(|byte| !byte.is_ascii()).count();
    let invalid = || sample.utf8_chunks().map(|chunk| chunk.invalid().len()).sum::<usize>();
    let encoding = match Encoding::for_bom(bytes) {
        Some((marked, _)) => marked,
        None if zeros(1) * 8 > sample.len() => UTF_16LE,
        None if zeros(0) * 8 > sample.len() => UTF_16BE,
        // UTF-8 with a few damaged bytes is refused, and not taken for something else.
        None if invalid() * 10 <= high => UTF_8,
        None => {
            let modern: String = WINDOWS_1258.decode(sample).0.nfc().collect();
            let old = legacy::syllables(&legacy::to_unicode(&WINDOWS_1252.decode(sample).0));
            if legacy::syllables(&modern) >= old { WINDOWS_1258 } else { WINDOWS_1252 }
        }
    };
    match encoding.decode(bytes) {
        (text, _, false) => Ok(text.into_owned()),
        (_, used, true) => Err(Finding::new("encoding", file).with("encoding", used.name())),
    }
}

/// With an empty row for each empty line, so that rows are numbered as a spreadsheet shows them.
fn rows(text: &str, separator: u8, most: usize) -> Vec<Vec<Box<str>>> {
    let mut builder = csv::ReaderBuilder::new();
    let mut reader =
        builder.delimiter(separator).has_headers(false).flexible(true).from_reader(text.as_bytes());
    let (mut rows, mut record, mut start, mut filled) =
        (Vec::new(), csv::StringRecord::new(), 0, 0);
    while filled <= most && reader.read_record(&mut record).unwrap_or(false) {
        let skipped = text
            .bytes()
            .skip(start)
            .take_while(|byte| *byte == b'\n')
            .take(MAX_ROWS.saturating_sub(rows.len()));
        rows.extend(skipped.map(|_| Vec::new()));
        // `="01"` is how a leading zero is kept from Excel.
        let bare = |cell: &str| {
            cell.strip_prefix("=\"").and_then(|it| it.strip_suffix('"')).unwrap_or(cell).into()
        };
        let is_filled = record.iter().any(|cell| !cell.trim().is_empty());
        if is_filled || rows.len() < MAX_ROWS {
            rows.push(record.iter().filter(|_| is_filled).map(bare).collect());
        }
        filled += usize::from(is_filled);
        start = reader.position().byte() as usize;
    }
    rows
}

pub fn table(file: &str, bytes: &[u8]) -> Result<Table, Finding> {
    let text = decode(file, bytes)?;
    if !html::is_markup(&text) {
        return table_by(file, bytes, |cell| headers::find(cell).is_some());
    }
    let mut grid = html::read(&text, MAX_ROWS);
    merged::fill(&mut grid.rows, &grid.merges);
    Ok(Table { hidden: grid.hidden, ..Table::new(stem(file), grid.rows) })
}

pub(crate) fn text_or_html_table(
    file: &str,
    bytes: &[u8],
    is_header: fn(&str) -> bool,
) -> Result<Table, Finding> {
    let text = decode(file, bytes)?;
    if html::is_markup(&text) {
        Ok(Table::new(stem(file), html::read(&text, MAX_ROWS).rows))
    } else {
        table_by(file, bytes, is_header)
    }
}

/// The separator is the one that gives the most known headers in a row, or else the most cells.
pub fn table_by(file: &str, bytes: &[u8], is_header: fn(&str) -> bool) -> Result<Table, Finding> {
    let text = decode(file, bytes)?.replace("\r\n", "\n").replace('\r', "\n");
    let sample = text.get(..text.floor_char_boundary(SAMPLE_BYTES)).unwrap_or(&text);
    let known = |separator: &u8| {
        let table = Table::new("", rows(sample, *separator, columns::ROWS_BEFORE_HEADERS));
        let known =
            table.rows.iter().map(|row| row.iter().filter(|it| is_header(it)).count()).max();
        (known, table.rows.iter().map(Vec::len).sum::<usize>())
    };
    let separator = SEPARATORS.into_iter().max_by_key(known).unwrap_or(b',');
    let table = Table::new(stem(file), rows(&text, separator, MAX_ROWS));

    // A quote that is never closed takes the rows after it into its cell.
    let width =
        table.rows.iter().take(columns::ROWS_BEFORE_HEADERS).map(Vec::len).max().unwrap_or(0);
    // Where all quotes are paired, a comma before a space is that of a sentence.
    let (are_paired, pause) =
        (text.matches('"').count() % 2 == 0, format!("{} ", char::from(separator)));
    let is_spaced = text.lines().take(1).any(|it| it.matches(&pause).count() + 1 >= width);
    let is_row = |line: &str| {
        let prose = if are_paired && !is_spaced { line.matches(&pause).count() } else { 0 };
        line.bytes().filter(|it| *it == separator).count() - prose + 1 >= width.max(3)
    };
    for (row, cells) in (1..).zip(&table.rows) {
        if let Some(index) = cells
            .iter()
            .position(|cell| cell.lines().skip(1).any(is_row))
            .filter(|it| it + 1 == cells.len() || cells.len() != width)
        {
            let cell = Cell { sheet: table.name.clone(), row, column: columns::letters(index) };
            return Err(Finding::new(
                "open_quote",
                Place { name: file.into(), cell: Some(cell.into()) },
            ));
        }
    }
    Ok(table)
}

#[cfg(test)]
mod tests {
    #[test]
    fn lines_of_prose_in_a_cell_are_no_rows_and_swallowed_rows_are_found() {
        let read = |rows: &str| {
            super::table_by("a.csv", format!("a,b,c\n{rows}").as_bytes(), |it| it.len() == 1)
        };
        assert!(
            read("1,x,\"Điều 1.\nCác ông An, Ba, Cư, Dần thi hành\"\n")
                .is_ok_and(|it| it.rows.len() == 2)
        );
        for broken in ["1,x,\"y\n2,x,y\n", "1,x,\"y\n2, x, y\n", "1,x,\"y\n2,x,5\"\n"] {
            assert!(read(broken).is_err_and(|it| it.code == "open_quote"), "{broken}");
        }
    }
}
