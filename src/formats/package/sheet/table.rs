//! One sheet as text, whatever file it came from.

use serde::{Deserialize, Serialize};

use super::hidden::Hidden;
use crate::domain::vietnamese::{legacy, tidy, tidy_lines};

pub(super) const ERRORS: [&str; 9] =
    ["#N/A", "#REF!", "#VALUE!", "#NAME?", "#DIV/0!", "#NULL!", "#NUM!", "#SPILL!", "#CALC!"];

#[derive(Debug, Serialize, Deserialize)]
pub struct Table {
    pub name: String,
    /// From row 1 and column A.
    pub rows: Vec<Vec<Box<str>>>,
    pub hidden: Hidden,
}

impl Table {
    pub(super) fn new(name: &str, mut rows: Vec<Vec<Box<str>>>) -> Self {
        // In this order: TCVN3 has a letter in the place of the soft hyphen, which tidying drops.
        legacy::cells_to_unicode(&mut rows);
        for row in &mut rows {
            row.iter_mut()
                .filter(|cell| !cell.is_empty())
                .for_each(|it| *it = tidy_lines(it).into());
            row.truncate(row.iter().rposition(|cell| !cell.is_empty()).map_or(0, |last| last + 1));
            row.shrink_to_fit();
        }
        rows.truncate(rows.iter().rposition(|row| !row.is_empty()).map_or(0, |last| last + 1));
        Self { name: tidy(name), rows, hidden: Hidden::default() }
    }

    /// Whether a cell has a formula without a result, or one that failed.
    pub(crate) fn is_unreadable(&self, row: usize, column: usize) -> bool {
        self.hidden.unsaved.binary_search(&(row, column)).is_ok()
            || ERRORS.contains(&self.cell(row, column))
    }

    pub(super) fn set(&mut self, row: usize, column: usize, text: &str) {
        self.rows.resize_with(self.rows.len().max(row + 1), Vec::new);
        if let Some(cells) = self.rows.get_mut(row) {
            cells.resize(cells.len().max(column + 1), Box::default());
            cells.get_mut(column).into_iter().for_each(|cell| *cell = text.into());
        }
    }

    /// The filled cells of a row, each with its column.
    pub(super) fn filled(&self, row: usize) -> impl Iterator<Item = (usize, &str)> {
        let cells = self.rows.get(row).into_iter().flatten();
        cells.map(AsRef::as_ref).enumerate().filter(|(_, cell): &(usize, &str)| !cell.is_empty())
    }

    pub fn cell(&self, row: usize, column: usize) -> &str {
        self.rows.get(row).and_then(|row| row.get(column)).map_or("", AsRef::as_ref)
    }
}
