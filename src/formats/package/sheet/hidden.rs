//! What a workbook holds beside the text of its cells, and how that is read from an xlsx file.

use std::collections::{BTreeMap, HashMap};
use std::io::{BufReader, Cursor, Read};

use quick_xml::events::{BytesStart, Event};
use serde::{Deserialize, Serialize};

use crate::formats::media::FileError;

type Zip<'a> = zip::ZipArchive<Cursor<&'a [u8]>>;
/// By local name.
pub type Attributes = HashMap<String, String>;

const MARGINS: [&str; 6] =
    ["oddHeader", "oddFooter", "evenHeader", "evenFooter", "firstHeader", "firstFooter"];
/// The text of any of these is visited as an element and an attribute of this name.
const MARGIN: &str = "margin";

/// Ranges from 0, each with its first and its last.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Hidden {
    pub is_sheet: bool,
    /// A program that cannot calculate wrote it, and asks for its formulas to be calculated on opening.
    pub(super) is_uncalculated: bool,
    /// What is printed at the head and the foot of each page.
    pub(super) margins: Vec<String>,
    /// In order.
    pub(super) rows: Vec<(usize, usize)>,
    pub(super) columns: Vec<(usize, usize)>,
    /// Each of these is a row and a column: of a formula whose result the file lacks,
    pub(super) unsaved: Vec<(usize, usize)>,
    /// of a date that may be a year typed into a cell for dates,
    pub(super) typed_years: Vec<(usize, usize)>,
    /// and of the first few cells that lie far outside any table.
    pub(super) strays: Vec<(usize, usize)>,
    /// By row: each with its column.
    comments: BTreeMap<usize, Vec<(usize, String)>>,
}

impl Hidden {
    /// Excel's codes for places, fonts and colours start with `&` (ECMA-376 part 1, 18.3.1.39).
    pub(super) fn add_margin(&mut self, coded: &str) {
        for (at, part) in coded.split('&').enumerate() {
            let text = match part.chars().next() {
                _ if at == 0 => Some(part),
                Some('"') => part.rsplit('"').next(),
                Some('0'..='9') => Some(part.trim_start_matches(|it: char| it.is_ascii_digit())),
                Some('K') => part.get(7..),
                _ => part.get(1..),
            };
            self.margins.extend(text.map(str::trim).filter(|it| !it.is_empty()).map(str::to_owned));
        }
    }

    pub fn has_row(&self, row: usize) -> bool {
        let next = self.rows.partition_point(|(_, last)| *last < row);
        self.is_sheet || self.rows.get(next).is_some_and(|(first, _)| *first <= row)
    }

    pub fn comments(&self, row: usize) -> impl Iterator<Item = (usize, &str)> {
        self.comments.get(&row).into_iter().flatten().map(|(column, text)| (*column, text.as_str()))
    }

    pub(super) fn add_comment(&mut self, row: usize, column: usize, text: String) {
        self.comments.entry(row).or_default().push((column, text));
    }

    /// Like a comment, it is not kept but may state a restriction.
    pub(super) fn add_stray(&mut self, row: usize, column: usize, text: &str) {
        self.strays.extend((self.strays.len() < 20).then_some((row, column)));
        if super::modes::in_remark(text).is_some() {
            self.add_comment(row, column, text.to_owned());
        }
    }

    pub fn has_column(&self, column: usize) -> bool {
        self.columns.iter().any(|(first, last)| (*first..=*last).contains(&column))
    }
}

pub fn attributes(element: &BytesStart) -> Attributes {
    let all = element.attributes().flatten();
    all.map(|it| (it.key.local_name().as_ref().to_owned(), it.value.into_owned())).collect()
}

/// Visits the elements of these local names in one part of a workbook.
fn each_element(
    zip: &mut Zip,
    part: &str,
    names: &[&str],
    mut visit: impl FnMut(&str, Attributes),
) -> Result<(), FileError> {
    let stored = zip
        .file_names()
        .flatten()
        .find(|it| it.eq_ignore_ascii_case(part))
        .map(|it| it.to_string());
    let content =
        BufReader::new(zip.by_name(stored.as_deref().unwrap_or(part)).map_err(FileError::damaged)?);
    let (mut reader, mut buffer) = (quick_xml::Reader::from_reader(content), Vec::new());
    loop {
        buffer.clear();
        let element = match reader.read_event_into(&mut buffer).map_err(FileError::damaged)? {
            Event::Start(element) if MARGINS.contains(&element.local_name().as_ref()) => {
                let raw = reader
                    .read_text_into(element.name(), &mut Vec::new())
                    .map(|it| it.xml10_content().into_owned());
                let raw = raw.map_err(FileError::damaged)?;
                let text = quick_xml::escape::unescape(&raw).map_err(FileError::damaged)?;
                visit(MARGIN, HashMap::from([(MARGIN.to_owned(), text.into_owned())]));
                continue;
            }
            Event::Start(element) | Event::Empty(element) => element,
            Event::Eof => return Ok(()),
            _ => continue,
        };
        if let Some(name) = names.iter().find(|it| **it == element.local_name().as_ref()) {
            visit(name, attributes(&element));
        }
    }
}

fn number(attributes: &Attributes, name: &str) -> Option<usize> {
    attributes.get(name)?.parse().ok()
}

/// For each sheet, in order.
pub fn of_xlsx(bytes: &[u8]) -> Result<Vec<Hidden>, FileError> {
    let mut zip = Zip::new(Cursor::new(bytes)).map_err(FileError::damaged)?;
    let (mut targets, mut ids) = (HashMap::new(), Vec::new());
    each_element(&mut zip, "xl/_rels/workbook.xml.rels", &["Relationship"], |_, mut it| {
        targets.insert(it.remove("Id"), it.remove("Target").unwrap_or_default());
    })?;
    let mut is_uncalculated = false;
    each_element(&mut zip, "xl/workbook.xml", &["sheet", "calcPr"], |name, mut it| match name {
        "sheet" => ids.push(it.remove("id")),
        _ => is_uncalculated = it.get("fullCalcOnLoad").is_some_and(|it| it == "1" || it == "true"),
    })?;
    let mut sheets = Vec::new();
    for target in ids.iter().map(|id| targets.get(id).map_or("", String::as_str)) {
        let part = format!("xl/{}", target.trim_start_matches('/').trim_start_matches("xl/"));
        let (mut hidden, mut row) = (Hidden { is_uncalculated, ..Hidden::default() }, 0);
        each_element(&mut zip, &part, &["row", "col"], |name, it| {
            let is_flat = ["ht", "width"]
                .iter()
                .any(|size| it.get(*size).is_some_and(|it| it.parse() == Ok(0.0)));
            let is_hidden = is_flat || it.get("hidden").is_some_and(|it| it == "1" || it == "true");
            let from_one = |name| number(&it, name).map(|it| it.saturating_sub(1));
            if let Some(text) = it.get(MARGIN) {
                hidden.add_margin(text);
            } else if name == "row" {
                let at = from_one("r").unwrap_or(row);
                hidden.rows.extend(is_hidden.then_some((at, at)));
                row = at.saturating_add(1);
            } else {
                hidden.columns.extend(from_one("min").zip(from_one("max")).filter(|_| is_hidden));
            }
        })?;
        read_comments(&mut zip, &part, &mut hidden)?;
        hidden.rows.sort_unstable();
        sheets.push(hidden);
    }
    Ok(sheets)
}

/// `B7` is row 6 and column 1.
fn position(reference: &str) -> Option<(usize, usize)> {
    let (letters, digits) =
        reference.split_at_checked(reference.find(|it: char| it.is_ascii_digit())?)?;
    let add =
        |sum: usize, letter: u8| sum.checked_mul(26)?.checked_add(letter.checked_sub(b'@')?.into());
    Some((
        digits.parse::<usize>().ok()?.checked_sub(1)?,
        letters.bytes().try_fold(0, add)?.checked_sub(1)?,
    ))
}

fn read_comments(zip: &mut Zip, sheet: &str, hidden: &mut Hidden) -> Result<(), FileError> {
    let Some((folder, name)) = sheet.rsplit_once('/') else { return Ok(()) };
    let (links, mut parts) = (format!("{folder}/_rels/{name}.rels"), Vec::new());
    if zip.index_for_name(&links).is_none() {
        return Ok(());
    }
    each_element(zip, &links, &["Relationship"], |_, mut it| {
        let is_comments = it.get("Type").is_some_and(|it| it.ends_with("/comments"));
        parts.extend(it.remove("Target").filter(|_| is_comments));
    })?;
    for part in parts {
        let (part, mut xml) =
            (part.trim_start_matches(['.', '/']).trim_start_matches("xl/"), String::new());
        zip.by_name(&format!("xl/{part}")).map_err(FileError::damaged)?.read_to_string(&mut xml)?;
        let document = roxmltree::Document::parse(&xml).map_err(FileError::damaged)?;
        for comment in document.descendants().filter(|it| it.has_tag_name("comment")) {
            let text: String = comment
                .descendants()
                .filter(|it| it.has_tag_name("t"))
                .filter_map(|it| it.text())
                .collect();
            if let Some((row, column)) = comment.attribute("ref").and_then(position) {
                hidden.add_comment(row, column, text);
            }
        }
    }
    Ok(())
}
