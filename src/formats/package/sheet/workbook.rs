//! xlsx, xls and ods. A small file can claim a vast sheet, so only the sandbox calls this.

use std::collections::HashMap;
use std::io::Cursor;
use std::path::Path;

use calamine::{Data, DataRef, Reader, SheetType, SheetVisible, Sheets, Xlsx, XlsxError};

use super::grid::{Grid, Shown};
use super::{Table, hidden, merged, ods, xls};
use crate::formats::media::FileError;

fn put(grid: &mut Grid, at: (usize, usize), cell: &Data, shown: Shown) {
    match cell {
        Data::DateTime(time) if time.is_datetime() => {
            let (year, month, day, ..) = time.to_ymd_hms_milli();
            grid.put_date(at, (year, month, day), shown);
        }
        Data::Float(number) => grid.put_number(at, *number, shown),
        Data::Int(number) if shown != Shown::Whole => grid.put_number(at, *number as f64, shown),
        other => grid.put(at, &other.to_string()),
    }
}

/// Cell by cell, since calamine's ranges hold every cell between the first and the last.
fn read_xlsx(
    book: &mut Xlsx<Cursor<&Vec<u8>>>,
    name: &str,
    grid: &mut Grid,
) -> Result<(), XlsxError> {
    let mut cells = book.worksheet_cells_reader(name)?;
    let formats = cells.styles().iter().map(|style| style.number_format.as_ref());
    let formats: Vec<Shown> =
        formats.map(|it| it.map_or(Shown::Whole, |it| Shown::of_format(&it.format_code))).collect();
    while let Some((cell, style)) = cells.next_cell_with_style_id()?.filter(|_| !grid.is_full()) {
        let (row, column) = cell.get_position();
        let shown = formats.get(style).copied().unwrap_or_default();
        put(grid, (row as usize, column as usize), &cell.get_value().clone().into(), shown);
    }
    drop(cells);
    // Programs that only write workbooks leave it to Excel to work out their formulas.
    let mut cells = book.worksheet_cells_reader(name)?;
    while let Some(cell) = cells.next_cell_with_formula()?.filter(|_| !grid.is_full()) {
        let is_placeholder =
            || ["", "0"].contains(&Data::from(cell.value.clone()).to_string().as_str());
        let is_unsaved = cell.formula.is_some()
            && (cell.value == DataRef::Empty || (grid.hidden.is_uncalculated && is_placeholder()));
        grid.hidden
            .unsaved
            .extend(is_unsaved.then_some((cell.pos.0 as usize, cell.pos.1 as usize)));
    }
    Ok(())
}

fn read_excel(bytes: &Vec<u8>) -> Result<Vec<Table>, FileError> {
    let mut book =
        calamine::open_workbook_auto_from_rs(Cursor::new(bytes)).map_err(FileError::damaged)?;
    let (unshown, formats): (Vec<_>, Vec<_>) = match book {
        Sheets::Xlsx(_) => (hidden::of_xlsx(bytes)?, Vec::new()),
        Sheets::Xls(_) => xls::read(bytes)?.into_iter().unzip(),
        _ => Default::default(),
    };
    let (mut unshown, mut formats, mut tables) =
        (unshown.into_iter(), formats.into_iter(), Vec::new());
    for sheet in book.sheets_metadata().to_vec() {
        let (name, mut grid) = (sheet.name, Grid::new(unshown.next().unwrap_or_default()));
        let formats: HashMap<_, _> = formats.next().unwrap_or_default();
        grid.hidden.is_sheet = sheet.visible != SheetVisible::Visible;
        let merges = match &mut book {
            _ if sheet.typ != SheetType::WorkSheet => continue,
            Sheets::Xlsx(book) => {
                read_xlsx(book, &name, &mut grid).map_err(FileError::damaged)?;
                book.merge_cells_by_sheet_name(&name).map_err(FileError::damaged)?
            }
            book => {
                let range = book.worksheet_range(&name).map_err(FileError::damaged)?;
                let (top, left) = range.start().unwrap_or_default();
                for (row, column, cell) in range.used_cells() {
                    let at = (top as usize + row, left as usize + column);
                    put(&mut grid, at, cell, formats.get(&at).copied().unwrap_or_default());
                }
                match book {
                    Sheets::Xls(book) => {
                        book.merge_cells_by_sheet_name(&name).map_err(FileError::damaged)?
                    }
                    _ => Vec::new(),
                }
            }
        };
        merged::fill(&mut grid.rows, &merges);
        tables.push(Table { hidden: grid.hidden, ..Table::new(&name, grid.rows) });
    }
    Ok(tables)
}

/// Writes the tables to `out`, as postcard.
pub fn read(path: &Path, out: &Path) -> Result<(), FileError> {
    let bytes = std::fs::read(path)?;
    let tables = if ods::is_ods(&bytes) { ods::read(&bytes)? } else { read_excel(&bytes)? };
    Ok(std::fs::write(out, postcard::to_stdvec(&tables).map_err(FileError::damaged)?)?)
}
