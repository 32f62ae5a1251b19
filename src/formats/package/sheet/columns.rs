//! Finds a sheet's headers, and tells the dossier's columns from the document's.

use std::collections::BTreeMap;

use super::headers::{self, Header, Headers, Side};
use super::{Table, modes};
use crate::domain::access::Mode;
use crate::domain::vietnamese::tidy;
use crate::formats::package::{Cell, Finding, Place};

pub const ROWS_BEFORE_HEADERS: usize = 30;
/// These say which dossier a row is in, and do not describe it.
const REFERENCES: [&str; 7] =
    ["fonds", "fondsCode", "fondsNumber", "inventory", "box", "number", "arcFileCode"];
/// A row that fills none of these is no document.
pub const OF_A_DOCUMENT: [&str; 6] =
    ["subject", "file", "codeNumber", "typeName", "arcDocCode", "organName"];

/// Several columns may add to these.
const REPEATABLE: [&str; 6] = ["description", "mode", "keyword", "inforSign", "person", "place"];

#[derive(Clone, Copy)]
pub struct Column {
    pub index: usize,
    pub side: Side,
    pub key: &'static str,
    pub name: &'static str,
}

/// What stands above a group of rows.
#[derive(Clone, Default)]
pub struct Section {
    pub mode: Option<Mode>,
    /// From the top down, each after its place among the headings and a space.
    pub headings: Vec<String>,
    /// By key, what is said of the dossier in place of a column.
    pub labels: BTreeMap<&'static str, String>,
}

pub struct Sheet {
    pub(super) file: String,
    pub(super) table: Table,
    pub(super) header_row: usize,
    /// From each of these rows on, what the headings above say.
    pub(super) sections: Vec<(usize, Section)>,
    /// The rows below the headers that describe records, in order.
    pub(super) body: Vec<usize>,
    pub columns: Vec<Column>,
    pub has_dossiers: bool,
    pub has_documents: bool,
}

#[derive(Clone, Copy)]
pub struct Row<'a> {
    pub sheet: &'a Sheet,
    pub index: usize,
}

/// `A` for 0, `AA` for 26.
pub fn letters(index: usize) -> String {
    let before = if index < 26 { String::new() } else { letters(index / 26 - 1) };
    format!("{before}{}", char::from(b'A' + (index % 26) as u8))
}

/// A header such as `Ngày` is completed by the one that spans the row above it.
fn header(known: &Headers, table: &Table, row: usize, column: usize) -> Option<Header> {
    let own = table.cell(row, column);
    let above = |column| row.checked_sub(1).map_or("", |row| table.cell(row, column));
    let completed = || {
        let spanning = (0..=column).rev().take(3).map(above).find(|it| !it.is_empty())?;
        let words: Vec<&str> = spanning.split_whitespace().collect();
        known.find(&format!("{own} {}", words.get(words.len().checked_sub(2)?..)?.join(" ")))
    };
    match own {
        "" => known.find(above(column)),
        _ => known.find(own).or_else(completed),
    }
}

fn headers_of(known: &Headers, table: &Table, row: usize) -> Vec<(usize, Header)> {
    let width = table.rows.iter().take(row + 1).skip(row.saturating_sub(1)).map(Vec::len).max();
    (0..width.unwrap_or(0))
        .filter_map(|column| Some((column, header(known, table, row, column)?)))
        .collect()
}

/// A header that both have is first the dossier's and then the document's, unless the document's
/// columns all come first. Standing once, it is the document's unless it is within the dossier's block.
fn sides(found: &[(usize, Header)], has_dossiers: bool, has_documents: bool) -> Vec<Column> {
    let span = |side| {
        let mut own = found.iter().filter(|(_, it)| it.side == side).map(|(index, _)| *index);
        own.next().map(|first| (first, own.next_back().unwrap_or(first)))
    };
    let blocks = span(Side::Dossier).zip(span(Side::Document));
    let is_reversed = blocks.is_some_and(|(dossier, document)| document.1 < dossier.0);
    let column = |&(index, header): &(usize, Header)| {
        let twins = || found.iter().filter(|(_, it)| it.name == header.name);
        let is_in_block = blocks.is_some_and(|(dossier, document)| match is_reversed {
            true => index > dossier.0,
            false => dossier.1 < document.0 && index < document.0,
        });
        let is_dossiers = match header.side {
            Side::Either if !has_dossiers || !has_documents => has_dossiers,
            Side::Either if twins().count() == 2 => {
                twins().next().is_some_and(|it| it.0 == index) != is_reversed
            }
            Side::Either => is_in_block,
            side => side == Side::Dossier,
        };
        let has = |key| found.iter().any(|(_, it)| it.key == key);
        let key = match header.key {
            "title" if !is_dossiers => "subject",
            "fondsNumber" if !has("fonds") => "fonds",
            "fondsNumber" if !has("fondsCode") => "fondsCode",
            key => key,
        };
        Column {
            index,
            side: if is_dossiers { Side::Dossier } else { Side::Document },
            key,
            name: header.name,
        }
    };
    found.iter().filter(|(_, header)| header.key != "ignored").map(column).collect()
}

impl Sheet {
    /// `None` for a sheet that holds something else.
    pub fn new(
        file: &str,
        table: Table,
        known: &Headers,
        warnings: &mut Vec<Finding>,
    ) -> Result<Option<Self>, Finding> {
        let candidates = (0..table.rows.len().min(ROWS_BEFORE_HEADERS)).rev();
        let best = candidates
            .map(|row| (row, headers_of(known, &table, row)))
            .max_by_key(|(_, it)| it.len());
        let Some((header_row, found)) = best
            .filter(|(_, found)| found.iter().filter(|(_, it)| it.key != "ignored").count() >= 2)
        else {
            if !table.rows.is_empty() && table.name != super::template::GUIDE {
                warnings.push(Finding::new("other_sheet", file).with("sheet", &table.name));
            }
            return Ok(None);
        };
        let has = |test: fn(&Header) -> bool| found.iter().any(|(_, header)| test(header));
        let has_documents = has(|it| it.side == Side::Document && OF_A_DOCUMENT.contains(&it.key))
            || headers::squashed(&table.name) == "tailieu";
        let has_dossiers =
            !has_documents || has(|it| it.side == Side::Dossier && !REFERENCES.contains(&it.key));
        let columns = sides(&found, has_dossiers, has_documents);
        let mut sheet = Self {
            file: file.to_owned(),
            table,
            header_row,
            sections: Vec::new(),
            body: Vec::new(),
            columns,
            has_dossiers,
            has_documents,
        };
        sheet.mark_unsaved();
        sheet.join_continued_titles(warnings);
        sheet.spell_out_dittos();
        sheet.read_layout(warnings);
        sheet.check_columns(&found, warnings)?;
        sheet.leave_out_hidden_columns(warnings);
        sheet.mend_cells(warnings)?;
        Ok(Some(sheet))
    }

    fn check_columns(
        &self,
        found: &[(usize, Header)],
        warnings: &mut Vec<Finding>,
    ) -> Result<(), Finding> {
        for (at, column) in self.columns.iter().enumerate() {
            let mut earlier = self.columns.iter().take(at);
            let twin = earlier.find(|it| (it.side, it.key) == (column.side, column.key));
            if let Some(twin) = twin.filter(|it| !REPEATABLE.contains(&it.key)) {
                let place = self.place(self.header_row, column.index);
                return Err(Finding::new("same_header", place).with("other", letters(twin.index)));
            }
        }
        // Staff may have a column left out, but not the restrictions in it.
        let is_set_aside = |index: usize| {
            found.iter().any(|(it, header)| {
                *it == index && header.key == "ignored" && header.name.is_empty()
            })
        };
        for index in (0..self.width())
            .filter(|index| !found.iter().any(|(it, _)| it == index) || is_set_aside(*index))
        {
            if self.rows().any(|row| !self.table.cell(row.index, index).is_empty())
                || self.has_unsaved_in(index)
            {
                // Ignored, a column on access would leave its records to their dossier's mode.
                let place = self.place(self.header_row, index);
                if (modes::is_about_access(self.table.cell(self.header_row, index))
                    && !is_set_aside(index))
                    || self
                        .rows()
                        .any(|row| modes::is_restriction(self.table.cell(row.index, index)))
                {
                    return Err(Finding::new("unknown_access_column", place));
                }
                warnings.push(match is_set_aside(index) {
                    true => Finding::new("column_set_aside", place),
                    false => Finding::new("unknown_column", place),
                });
            }
        }
        Ok(())
    }

    fn has_unsaved_in(&self, column: usize) -> bool {
        self.table.hidden.unsaved.iter().any(|(row, own)| *own == column && *row > self.header_row)
    }

    pub(super) fn width(&self) -> usize {
        let own = self.table.rows.get(self.header_row).map_or(0, Vec::len);
        self.columns.last().map_or(own, |last| own.max(last.index + 1))
    }

    pub(super) fn place(&self, row: usize, index: usize) -> Place {
        let column = match self.table.cell(self.header_row, index) {
            "" => letters(index),
            header => format!("{} ({})", letters(index), tidy(header)),
        };
        let cell = Cell { sheet: self.table.name.clone(), row: row + 1, column };
        Place { name: self.file.clone(), cell: Some(cell.into()) }
    }

    /// Those that describe records.
    pub fn rows(&self) -> impl DoubleEndedIterator<Item = Row<'_>> {
        self.body.iter().map(|index| Row { sheet: self, index: *index })
    }

    pub(super) fn column(&self, side: Side, key: &str) -> Option<usize> {
        self.columns.iter().find(|it| it.side == side && it.key == key).map(|it| it.index)
    }
}

impl<'a> Row<'a> {
    /// Those that are filled.
    pub fn cells(self) -> impl Iterator<Item = (&'a Column, &'a str)> {
        let cells = self
            .sheet
            .columns
            .iter()
            .map(move |it| (it, self.sheet.table.cell(self.index, it.index)));
        cells.filter(|(_, cell)| !cell.is_empty())
    }

    pub fn get(self, side: Side, key: &str) -> &'a str {
        let mut own = self.sheet.columns.iter().filter(|it| it.side == side && it.key == key);
        own.find_map(|it| {
            Some(self.sheet.table.cell(self.index, it.index)).filter(|it| !it.is_empty())
        })
        .unwrap_or_default()
    }

    pub fn dossier(self, key: &str) -> &'a str {
        match self.get(Side::Dossier, key) {
            "" => self.section().and_then(|it| it.labels.get(key)).map_or("", String::as_str),
            cell => cell,
        }
    }

    pub fn section(self) -> Option<&'a Section> {
        let sections = &self.sheet.sections;
        let next = sections.partition_point(|(first, _)| *first <= self.index);
        sections.get(next.checked_sub(1)?).map(|(_, section)| section)
    }

    pub fn document(self, key: &str) -> &'a str {
        self.get(Side::Document, key)
    }

    /// The cell of the first of these keys that the sheet has, or else the row's first.
    pub fn place(self, side: Side, keys: &[&str]) -> Place {
        let columns = &self.sheet.columns;
        let own =
            keys.iter().find_map(|key| columns.iter().find(|it| it.side == side && it.key == *key));
        self.sheet.place(self.index, own.or(columns.first()).map_or(0, |column| column.index))
    }

    pub fn place_of(self, column: &Column) -> Place {
        self.sheet.place(self.index, column.index)
    }

    /// A cell beyond the headers, which means that the row's cells have slipped.
    pub fn overflow(self) -> Option<Place> {
        let length = self.sheet.table.rows.get(self.index).map_or(0, Vec::len);
        (length > self.sheet.width()).then(|| self.sheet.place(self.index, length - 1))
    }
}
