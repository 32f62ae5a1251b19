//! Mends cells that a spreadsheet program has changed, and finds those that it has spoilt.

use super::phrases::Numbering;
use std::collections::HashSet;

use super::columns::{Column, Row, Sheet};
use super::table::ERRORS;
use super::{dates, modes};
use crate::domain::dates::RecordDate;
use crate::formats::package::Finding;

/// Stands in a cell whose formula has no result in the file.
pub(super) const UNSAVED: &str = "#FORMULA!";
/// Without these, a row cannot be told from another, or its restriction could be missed.
const NEEDED: [&str; 13] = [
    "fonds",
    "fondsCode",
    "inventory",
    "box",
    "number",
    "arcFileCode",
    "title",
    "arcDocCode",
    "position",
    "subject",
    "file",
    "mode",
    "description",
];

/// Programs export the whole number 2010 as `2010.0` or `2,010`.
fn unformat(key: &str, cell: &mut Box<str>) {
    let is_count = key.contains('.')
        || ["position", "totalDoc", "numberOfPaper", "numberOfPage"].contains(&key);
    let is_number = ["inventory", "box", "number", "codeNumber", "leaf", "mode"].contains(&key);
    let bare = cell.strip_suffix(".0").unwrap_or(cell);
    let marks = |letter: char| is_count && ['.', ',', ' '].contains(&letter);
    let groups: Vec<&str> = bare.split(marks).collect();
    let is_whole = groups.iter().all(|it| it.parse::<u64>().is_ok())
        && groups.iter().skip(1).all(|it| it.len() == 3);
    if (is_count || is_number || dates::is_date(key)) && is_whole {
        *cell = groups.concat().into();
    }
}

/// How many words have a question mark in the place of a letter, as `Quy?t` and `??nh` have.
fn spoilt_words(cell: &str) -> usize {
    let is_spoilt = |word: &&str| {
        let mut after = word.split(['?', '\u{fffd}']).skip(1);
        after.any(|rest| rest.starts_with(char::is_alphabetic)) && !word.contains(['=', '/'])
    };
    cell.split(' ').filter(is_spoilt).count()
}

impl Sheet {
    /// Typists run a long title on into the next row, where it stands alone and starts in lower case.
    pub(super) fn join_continued_titles(&mut self, warnings: &mut Vec<Finding>) {
        let mut record = None;
        for row in self.header_row + 1..self.table.rows.len() {
            let (table, cells) = (&self.table, self.table.filled(row).collect::<Vec<_>>());
            let joined = match (&cells[..], record) {
                ([(index, text)], Some(above))
                    if ["title", "subject"].contains(&self.key_at(*index)) =>
                {
                    let goes_on = text.starts_with(char::is_lowercase)
                        && table.cell(above, *index).starts_with(char::is_uppercase)
                        && Numbering::of(text).0 == Numbering::None
                        && !modes::is_ditto(text)
                        && table.hidden.has_row(row) == table.hidden.has_row(above)
                        && table.hidden.comments(row).next().is_none();
                    goes_on
                        .then(|| (above, *index, format!("{} {text}", table.cell(above, *index))))
                }
                _ => None,
            };
            let Some((above, index, title)) = joined else {
                record = (cells.len() > 1).then_some(row);
                continue;
            };
            warnings.push(Finding::new("row_joined", self.place(row, index)));
            self.table.set(above, index, &title);
            self.table.set(row, index, "");
        }
    }

    /// A ditto mark repeats the cell above it as if that were written out.
    pub(super) fn spell_out_dittos(&mut self) {
        let own: HashSet<usize> = self
            .columns
            .iter()
            .filter(|it| ["file", "position", "sha256"].contains(&it.key))
            .map(|it| it.index)
            .collect();
        let mut above: Vec<Box<str>> = Vec::new();
        for row in self.table.rows.iter_mut().skip(self.header_row + 1) {
            above.resize(above.len().max(row.len()), Box::default());
            // A heading is not what the rows below it repeat.
            let is_alone = row.iter().filter(|it| !it.is_empty()).count() == 1;
            for (index, (cell, above)) in
                row.iter_mut().zip(&mut above).enumerate().filter(|(_, it)| !it.0.is_empty())
            {
                if modes::is_ditto(cell) && !above.is_empty() && !own.contains(&index) {
                    cell.clone_from(above);
                } else if !is_alone || above.is_empty() || modes::in_remark(cell).is_some() {
                    above.clone_from(cell);
                }
            }
        }
    }

    /// Makes the formulas without a result show, so that their rows do not pass for empty.
    pub(super) fn mark_unsaved(&mut self) {
        for (row, index) in self.table.hidden.unsaved.clone() {
            if row > self.header_row && self.columns.iter().any(|it| it.index == index) {
                self.table.set(row, index, UNSAVED);
            }
        }
    }

    fn cells_in(&mut self, columns: &[usize]) -> Vec<&mut Box<str>> {
        let (body, rows) = (&self.body, self.table.rows.iter_mut().enumerate());
        let rows = rows.filter(|(at, _)| body.binary_search(at).is_ok());
        let cells = rows.flat_map(|(_, row)| row.iter_mut().enumerate());
        cells.filter(|(index, _)| columns.contains(index)).map(|(_, cell)| cell).collect()
    }

    pub(super) fn mend_cells(&mut self, warnings: &mut Vec<Finding>) -> Result<(), Finding> {
        self.require_letters()?;
        let of_dates: Vec<usize> =
            self.columns.iter().filter(|it| dates::is_date(it.key)).map(|it| it.index).collect();
        self.restore_years(&of_dates, warnings);
        for row in self.body.clone() {
            for Column { index, key, .. } in self.columns.clone() {
                let cell = self.table.cell(row, index);
                if ERRORS.contains(&cell) && !NEEDED.contains(&key) {
                    warnings.push(
                        Finding::new("error_left_out", self.place(row, index)).with("text", cell),
                    );
                    self.table.set(row, index, "");
                } else if let Some(cell) =
                    self.table.rows.get_mut(row).and_then(|it| it.get_mut(index))
                {
                    unformat(key, cell);
                }
            }
        }
        // One program saved all the columns, so they have one order of day and month.
        let is_turned = dates::put_days_first(self.cells_in(&of_dates));
        for index in of_dates {
            if is_turned || dates::put_days_first(self.cells_in(&[index])) {
                warnings.push(Finding::new("month_first", self.place(self.header_row, index)));
            }
        }
        Ok(())
    }

    /// Days of 1905 are real only among other days of those years.
    fn restore_years(&mut self, of_dates: &[usize], warnings: &mut Vec<Finding>) {
        let typed: HashSet<(usize, usize)> =
            self.table.hidden.typed_years.iter().copied().collect();
        let cells =
            self.body.iter().flat_map(|row| of_dates.iter().map(move |index| (*row, *index)));
        let (doubtful, others): (Vec<_>, Vec<_>) = cells.partition(|at| typed.contains(at));
        let is_near = |(row, index): &(usize, usize)| {
            RecordDate::parse(self.table.cell(*row, *index))
                .is_some_and(|it| it.day.is_some() && it.year < 1915)
        };
        if doubtful.is_empty() || others.iter().any(is_near) {
            return;
        }
        for (row, index) in doubtful {
            let cell = self.table.cell(row, index);
            let Some(year) = dates::typed_year(cell) else { continue };
            warnings.push(
                Finding::new("typed_year", self.place(row, index))
                    .with("text", cell)
                    .with("years", year),
            );
            self.table.set(row, index, &year.to_string());
        }
    }

    /// Excel's plain "CSV" writes a question mark for each letter that Windows-1252 lacks.
    fn require_letters(&self) -> Result<(), Finding> {
        let cells = || {
            self.rows().flat_map(|row| row.cells().map(move |(column, cell)| (row, column, cell)))
        };
        let mut spoilt =
            cells().filter(|(.., cell)| cell.contains(['?', '\u{fffd}']) && spoilt_words(cell) > 0);
        let Some((row, column, first)) = spoilt.next() else { return Ok(()) };
        let is_common = spoilt_words(first) > 1 || spoilt.next().is_some();
        match is_common
            && !cells()
                .any(|(.., cell)| cell.contains(|it| ('\u{1ea0}'..='\u{1ef9}').contains(&it)))
        {
            true => Err(Finding::new("lost_letters", row.place_of(column)).with("text", first)),
            false => Ok(()),
        }
    }
}

impl Row<'_> {
    /// The first cell that cannot be read, for which its dossier is refused.
    pub fn spoilt_cell(self) -> Option<Finding> {
        self.cells().find_map(|(column, cell)| {
            let place = || self.place_of(column);
            match cell {
                UNSAVED => Some(Finding::new("unsaved_formula", place())),
                _ if ERRORS.contains(&cell) => {
                    Some(Finding::new("error_cell", place()).with("text", cell))
                }
                _ if cell.contains(['?', '\u{fffd}']) && spoilt_words(cell) > 1 => {
                    Some(Finding::new("lost_letters", place()).with("text", cell))
                }
                _ => None,
            }
        })
    }
}
