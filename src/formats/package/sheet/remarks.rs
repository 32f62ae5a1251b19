//! Restrictions outside the columns for them, and what the author of a workbook has hidden.

use super::columns::{Row, Sheet};
use super::headers::Side;
use super::modes;
use crate::domain::access::Mode;
use crate::formats::package::Finding;
use crate::formats::package::describe::remark_finding;

/// These say which record a row is, where its files are and who may see it, so they count even
/// when hidden.
const STRUCTURE: [&str; 11] = [
    "fonds",
    "fondsCode",
    "inventory",
    "box",
    "number",
    "arcFileCode",
    "arcDocCode",
    "position",
    "file",
    "sha256",
    "mode",
];

impl Sheet {
    /// What a hidden column says is not published. A hidden title withholds its records.
    pub(super) fn leave_out_hidden_columns(&mut self, warnings: &mut Vec<Finding>) {
        for column in std::mem::take(&mut self.columns) {
            let is_filled = || {
                (self.header_row + 1..self.table.rows.len())
                    .any(|row| !self.table.cell(row, column.index).is_empty())
            };
            if self.table.hidden.has_column(column.index)
                && !STRUCTURE.contains(&column.key)
                && is_filled()
            {
                if !["title", "subject"].contains(&column.key) {
                    warnings.push(Finding::new(
                        "hidden_column",
                        self.place(self.header_row, column.index),
                    ));
                    continue;
                }
                self.table.hidden.is_sheet = true;
            }
            self.columns.push(column);
        }
    }
}

impl Row<'_> {
    pub fn is_hidden(self) -> bool {
        self.sheet.table.hidden.has_row(self.index)
    }

    /// By the headings above it.
    pub fn inherited_mode(self) -> Option<Mode> {
        self.section()?.mode
    }

    /// The strictest restriction in the cells of one side that are not meant for the mode. A column
    /// that is not read counts as the document's.
    pub fn remarked_mode(self, side: Side, warnings: &mut Vec<Finding>) -> Option<Mode> {
        let is_own = |index: usize| match self.sheet.columns.iter().find(|it| it.index == index) {
            Some(column) => column.side == side && column.key != "mode",
            None => side == Side::Document,
        };
        let is_beside = |index: usize| {
            is_own(index)
                || self.sheet.columns.iter().any(|it| it.index == index && it.side == side)
        };
        let comments =
            self.sheet.table.hidden.comments(self.index).filter(|(index, _)| is_beside(*index));
        let cells =
            self.sheet.table.filled(self.index).filter(|(index, _)| is_own(*index)).chain(comments);
        let remarks =
            cells.filter_map(|(index, cell)| Some((modes::in_remark(cell)?, index, cell)));
        let (stated, index, cell) = remarks.max_by_key(|(stated, ..)| stated.mode)?;
        warnings.push(remark_finding(stated, self.sheet.place(self.index, index), cell));
        stated.mode
    }
}
