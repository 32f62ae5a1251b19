//! A table that goes out as a workbook or on paper.

use rust_xlsxwriter::{Format, FormatAlign, FormatBorder, Workbook, XlsxError};
use serde::Serialize;

pub const XLSX: &str = "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet";
/// Below the archive's name, the title and the period.
const HEADER_ROW: u32 = 4;
/// Excel holds 32,767 characters in a cell.
pub(crate) const MOST_CHARS: usize = 30_000;

#[derive(Clone, Debug, Serialize)]
#[serde(untagged)]
pub enum Cell {
    Text(String),
    Number(i64),
}

impl<T: Into<String>> From<Option<T>> for Cell {
    fn from(text: Option<T>) -> Self {
        Self::Text(text.map(Into::into).unwrap_or_default())
    }
}

impl From<String> for Cell {
    fn from(text: String) -> Self {
        Self::Text(text)
    }
}

impl From<i64> for Cell {
    fn from(number: i64) -> Self {
        Self::Number(number)
    }
}

#[derive(Debug, Default, Serialize)]
pub struct Table {
    pub issuer: String,
    pub title: String,
    pub period: String,
    /// Headings, and widths in letters.
    pub columns: Vec<(String, u8)>,
    pub rows: Vec<Vec<Cell>>,
    pub totals: Vec<(String, i64)>,
    /// Who signs it on paper.
    #[serde(skip)]
    pub signers: Vec<String>,
}

impl Table {
    /// Headings and rows, with the mark by which Excel knows UTF-8. A spreadsheet would run text that
    /// starts like a formula, so that gets an apostrophe before it.
    pub fn csv(&self) -> Result<Vec<u8>, csv::Error> {
        let field = |cell: &Cell| match cell {
            Cell::Text(text) if text.trim_start().starts_with(['=', '+', '-', '@']) => {
                format!("'{text}")
            }
            Cell::Text(text) => text.clone(),
            Cell::Number(value) => value.to_string(),
        };
        let mut builder = csv::WriterBuilder::new();
        builder.terminator(csv::Terminator::CRLF).quote_style(csv::QuoteStyle::Always);
        let mut writer = builder.from_writer(Vec::from("\u{feff}"));
        writer.write_record(self.columns.iter().map(|(name, _)| name))?;
        self.rows.iter().try_for_each(|row| writer.write_record(row.iter().map(field)))?;
        writer.into_inner().map_err(|cause| cause.into_error().into())
    }

    /// Text is stored as text, so that nothing in it is taken for a formula, a link or a number.
    pub fn xlsx(&self) -> Result<Vec<u8>, XlsxError> {
        let mut book = Workbook::new();
        let sheet = book.add_worksheet();
        let (bold, boxed) =
            (Format::new().set_bold(), Format::new().set_border(FormatBorder::Thin));
        let text = boxed.clone().set_num_format("@").set_text_wrap().set_align(FormatAlign::Top);
        let number = boxed.clone().set_num_format("#,##0").set_align(FormatAlign::Top);
        let heading = boxed.set_bold().set_text_wrap().set_background_color("#F3E7CF");
        for (line, row) in [&self.issuer, &self.title, &self.period].into_iter().zip(0..) {
            sheet.write_string_with_format(row, 0, line, &bold)?;
        }
        for ((name, width), column) in self.columns.iter().zip(0..) {
            sheet.set_column_width(column, u16::from(*width) + 3)?;
            sheet.write_string_with_format(HEADER_ROW, column, name, &heading)?;
        }
        let mut rows = HEADER_ROW + 1..;
        for (cells, row) in self.rows.iter().zip(&mut rows) {
            for (cell, column) in cells.iter().zip(0..) {
                match cell {
                    Cell::Text(words) => {
                        let words: String = words.chars().take(MOST_CHARS).collect();
                        sheet.write_string_with_format(row, column, words, &text)?
                    }
                    Cell::Number(value) => {
                        sheet.write_number_with_format(row, column, *value as f64, &number)?
                    }
                };
            }
        }
        let last = self.columns.len().saturating_sub(1) as u16;
        for ((name, value), row) in self.totals.iter().zip(rows.skip(1)) {
            sheet.write_string_with_format(row, 0, name, &bold)?;
            sheet.write_number_with_format(row, last, *value as f64, &number.clone().set_bold())?;
        }
        sheet.set_freeze_panes(HEADER_ROW + 1, 0)?.set_landscape().set_print_fit_to_pages(1, 0);
        book.save_to_buffer()
    }
}
