//! OpenDocument spreadsheets. calamine tells neither how a cell is shown nor what is hidden, and
//! holds every empty cell in memory.

use std::collections::HashSet;
use std::io::{BufReader, Cursor};

use calamine::Dimensions;
use quick_xml::escape::resolve_xml_entity;
use quick_xml::events::{BytesStart, Event};

use super::grid::{Grid, Shown, WIDEST};
use super::hidden::{Attributes, attributes};
use super::{MAX_ROWS, Table, merged};
use crate::domain::dates::RecordDate;
use crate::formats::media::FileError;

const CONTENT: &str = "content.xml";

pub fn is_ods(bytes: &[u8]) -> bool {
    zip::ZipArchive::new(Cursor::new(bytes)).is_ok_and(|zip| zip.index_for_name(CONTENT).is_some())
}

#[derive(Default)]
struct Reader {
    tables: Vec<Table>,
    /// The style that is being read, and those that hide a sheet.
    style: String,
    hiding_styles: HashSet<String>,
    name: String,
    grid: Grid,
    merges: Vec<Dimensions>,
    /// The first of the rows that the open row stands for, and their number.
    row: (usize, usize),
    column: usize,
    /// Of the open cell.
    cell: Option<Attributes>,
    text: String,
    comment: Option<String>,
    /// Within a paragraph, white space counts.
    paragraphs: usize,
}

fn count(element: &Attributes, name: &str) -> usize {
    element.get(name).and_then(|it| it.parse::<u32>().ok()).map_or(1, |it| it.max(1) as usize)
}

/// By the text that the cell showed when it was saved.
fn shown_of_date(text: &str) -> Shown {
    let parts: Vec<&str> =
        text.split(|it: char| !it.is_alphanumeric()).filter(|it| !it.is_empty()).collect();
    let numbers: Vec<&&str> = parts.iter().filter(|it| it.parse::<u16>().is_ok()).collect();
    let has_month_name = parts.iter().any(|it| {
        it.len() >= 3
            && it.parse::<u16>().is_err()
            && !["tháng", "năm"].contains(&it.to_lowercase().as_str())
    });
    match (numbers.len() + usize::from(has_month_name), numbers.iter().any(|it| it.len() == 4)) {
        (1, true) => Shown::Year,
        (2, true) => Shown::Month,
        _ => Shown::Whole,
    }
}

impl Reader {
    fn write(&mut self, text: &str) {
        if self.cell.is_some() && self.paragraphs > 0 {
            self.comment.as_mut().unwrap_or(&mut self.text).push_str(text);
        }
    }

    fn start(&mut self, element: &BytesStart) {
        let mut own = attributes(element);
        let is_hidden = own.get("visibility").is_some_and(|it| it != "visible");
        match element.local_name().as_ref() {
            "p" | "h" => self.paragraphs += 1,
            "s" | "tab" => self.write(" "),
            "line-break" => self.write("\n"),
            "annotation" => self.comment = Some(String::new()),
            _ if self.cell.is_some() => {}
            "style" => self.style = own.remove("name").unwrap_or_default(),
            "table-properties" if own.get("display").is_some_and(|it| it == "false") => {
                self.hiding_styles.insert(self.style.clone());
            }
            "table" => {
                (self.name, self.row, self.column) =
                    (own.remove("name").unwrap_or_default(), (0, 0), 0);
                self.grid.hidden.is_sheet =
                    own.get("style-name").is_some_and(|it| self.hiding_styles.contains(it));
            }
            "table-column" => {
                let first = self.column;
                self.column += count(&own, "number-columns-repeated");
                self.grid.hidden.columns.extend(is_hidden.then_some((first, self.column - 1)));
            }
            "table-row" => {
                (self.row, self.column) =
                    ((self.row.0 + self.row.1, count(&own, "number-rows-repeated")), 0);
                self.grid
                    .hidden
                    .rows
                    .extend(is_hidden.then_some((self.row.0, self.row.0 + self.row.1 - 1)));
            }
            "table-cell" | "covered-table-cell" => self.cell = Some(own),
            _ => {}
        }
    }

    fn end(&mut self, name: &str) {
        match name {
            "p" | "h" => {
                self.write("\n");
                self.paragraphs = self.paragraphs.saturating_sub(1);
            }
            "annotation" => {
                let text = self.comment.take().unwrap_or_default();
                self.grid.hidden.add_comment(self.row.0, self.column, text);
            }
            "table-cell" | "covered-table-cell" => self.end_cell(),
            "table" if self.cell.is_none() => {
                let mut grid = std::mem::take(&mut self.grid);
                merged::fill(&mut grid.rows, &std::mem::take(&mut self.merges));
                self.tables
                    .push(Table { hidden: grid.hidden, ..Table::new(&self.name, grid.rows) });
            }
            _ => {}
        }
    }

    fn end_cell(&mut self) {
        let (Some(cell), text) = (self.cell.take(), std::mem::take(&mut self.text)) else { return };
        let (text, (top, height), left) = (text.trim(), self.row, self.column);
        let width = count(&cell, "number-columns-repeated");
        self.column += width;
        let last =
            |first: usize, name| (first + count(&cell, name) - 1).min(u32::MAX as usize) as u32;
        let end = (last(top, "number-rows-spanned"), last(left, "number-columns-spanned"));
        self.merges.extend(
            (end != (top as u32, left as u32))
                .then(|| Dimensions::new((top as u32, left as u32), end)),
        );

        let date = cell.get("date-value").and_then(|it| RecordDate::parse(it));
        let date = date.and_then(|it| Some((it.year as u16, it.month? as u8, it.day? as u8)));
        let number = cell
            .get("value")
            .and_then(|it| it.parse::<f64>().ok())
            .filter(|_| !text.starts_with(['#', 'E']));
        if text.is_empty() && date.is_none() && number.is_none() {
            let is_unsaved = cell.contains_key("formula")
                && !cell.contains_key("value-type")
                && !cell.contains_key("string-value");
            return self.grid.hidden.unsaved.extend(is_unsaved.then_some((top, left)));
        }
        let is_padded = text.starts_with('0') && text.bytes().all(|it| it.is_ascii_digit());
        for row in top..top + height.min(MAX_ROWS + 1) {
            for at in (left..left + width.min(WIDEST)).map(|column| (row, column)) {
                match (date, number) {
                    (Some(date), _) => self.grid.put_date(at, date, shown_of_date(text)),
                    (_, Some(number)) if !is_padded => {
                        self.grid.put_number(at, number, Shown::Whole)
                    }
                    _ => self.grid.put(at, text),
                }
            }
        }
    }
}

pub fn read(bytes: &[u8]) -> Result<Vec<Table>, FileError> {
    let mut zip = zip::ZipArchive::new(Cursor::new(bytes)).map_err(FileError::damaged)?;
    let mut styles = String::new();
    if let Ok(mut part) = zip.by_name("styles.xml") {
        std::io::Read::read_to_string(&mut part, &mut styles)?;
    }
    let content = BufReader::new(zip.by_name(CONTENT).map_err(FileError::damaged)?);
    let (mut xml, mut buffer, mut reader) =
        (quick_xml::Reader::from_reader(content), Vec::new(), Reader::default());
    xml.config_mut().expand_empty_elements = true;
    loop {
        buffer.clear();
        match xml.read_event_into(&mut buffer).map_err(FileError::damaged)? {
            Event::Start(element) => reader.start(&element),
            Event::End(element) => reader.end(element.local_name().as_ref()),
            Event::Text(text) => reader.write(&text.xml10_content()),
            Event::GeneralRef(entity) => {
                match entity.resolve_char_ref().map_err(FileError::damaged)? {
                    Some(letter) => reader.write(&letter.to_string()),
                    None => reader
                        .write(resolve_xml_entity(&entity.xml10_content()).unwrap_or_default()),
                }
            }
            Event::Eof if reader.tables.is_empty() => {
                return Err(FileError::damaged("it holds no sheet"));
            }
            Event::Eof => {
                let margins = margins(&styles);
                reader.tables.iter_mut().for_each(|it| it.hidden.margins.clone_from(&margins));
                return Ok(reader.tables);
            }
            _ => {}
        }
    }
}

/// The printed headers and footers of all sheets.
fn margins(styles: &str) -> Vec<String> {
    let Ok(styles) = roxmltree::Document::parse(styles) else { return Vec::new() };
    let lines = styles.descendants().filter(|it| {
        it.has_tag_name("p") && it.ancestors().any(|it| it.has_tag_name("master-page"))
    });
    lines
        .map(|line| {
            line.descendants().filter(|it| it.is_text()).filter_map(|it| it.text()).collect()
        })
        .collect()
}
