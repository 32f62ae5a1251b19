//! The spreadsheets that contractors deliver with their scans. Each dossier is taken or refused by
//! itself.
//!
//! A file becomes [`Table`]s of text, its headers become columns, its rows are grouped into
//! dossiers, and each of those becomes a package.

pub(crate) mod atom;
mod cells;
mod columns;
mod dates;
mod dossiers;
mod grid;
pub(crate) mod headers;
mod hidden;
mod html;
mod layout;
mod merged;
mod modes;
mod ods;
mod phrases;
mod preamble;
mod records;
mod remarks;
mod scans;
mod table;
mod template;
mod text;
pub mod workbook;
mod xls;

use self::columns::Sheet;
pub use self::columns::letters as column_letters;
pub use self::dates::{put_days_first, whole as whole_date};
pub(crate) use self::dossiers::is_period;
use self::headers::Headers;
pub use self::headers::are_halves;
pub(crate) use self::phrases::Numbering;
pub(crate) use self::records::id as dossier_id;
pub(crate) use self::records::id as package_id;
use self::scans::Scans;
pub use self::table::Table;
pub use self::template::template;
pub(crate) use self::text::text_or_html_table;
pub use self::text::{is_workbook, table as text_table, table_by as text_table_by};
use super::{Container, Finding, Reading};

const MAX_ROWS: usize = 300_000;

pub(crate) fn require_size(file: &str, tables: &[Table]) -> Result<(), Finding> {
    match tables.iter().flat_map(|table| &table.rows).filter(|row| !row.is_empty()).count() {
        ..=MAX_ROWS => Ok(()),
        _ => Err(Finding::new("too_many_rows", file).with("limit", MAX_ROWS)),
    }
}

pub struct Spreadsheet {
    sheets: Vec<Sheet>,
    warnings: Vec<Finding>,
}

impl Spreadsheet {
    pub fn new(file: &str, tables: Vec<Table>) -> Result<Self, Finding> {
        Self::with_headers(file, tables, &Headers::default())
    }

    pub(crate) fn with_headers(
        file: &str,
        tables: Vec<Table>,
        known: &Headers,
    ) -> Result<Self, Finding> {
        require_size(file, &tables)?;
        let (mut sheets, mut warnings) = (Vec::new(), Vec::new());
        for table in tables {
            sheets.extend(Sheet::new(file, table, known, &mut warnings)?);
        }
        if sheets.is_empty() {
            return Err(Finding::new("no_headers", file));
        }
        Ok(Self { sheets, warnings })
    }

    pub fn names_files(&self) -> bool {
        self.sheets.iter().flat_map(Sheet::rows).any(|row| !row.document("file").is_empty())
    }

    /// One for each dossier, made as it is asked for. The first has the warnings about the whole.
    pub fn readings<'a>(
        &'a self,
        files: &'a Container,
    ) -> impl ExactSizeIterator<Item = Reading> + 'a {
        let mut warnings = self.warnings.clone();
        let dossiers = dossiers::gather(&self.sheets, &Scans::new(files));
        dossiers.into_iter().map(move |dossier| {
            let mut warnings = std::mem::take(&mut warnings);
            Reading { package: records::package(dossier, &mut warnings), warnings }
        })
    }
}
