//! Access modes as a sheet states them: in a column for them, in any other cell, or above a group
//! of rows.

use super::headers;
use crate::domain::access::Mode;
use crate::domain::restriction::{self, Field, Stated};
use crate::domain::vietnamese::{fold, folded_words};

const IN_HEADERS: [&str; 7] =
    ["chedo", "domat", "baomat", "tiepcan", "truicap", "hanche", "access"];

pub fn in_remark(cell: &str) -> Option<Stated> {
    Some(restriction::read(cell, Field::Other)).filter(|stated| stated.mode.is_some())
}

/// Whether a cell says just that, whichever column it is in.
pub fn is_restriction(cell: &str) -> bool {
    cell.split_whitespace().count() <= 5
        && in_remark(cell).is_some_and(|stated| !stated.is_doubtful)
}

/// Whether a heading says only who may see the rows below it.
pub fn is_statement(cell: &str) -> bool {
    is_restriction(cell) || restriction::read(cell, Field::Access).mode == Some(Mode::Open)
}

/// A text outside the table, unless it only explains the modes that there are.
pub fn in_heading(cell: &str) -> Option<Stated> {
    let words = folded_words(cell).join(" ");
    let is_legend = words.contains("cong khai")
        && words.split(' ').any(|it| it == "mat")
        && !words.contains("khong cong khai");
    in_remark(cell).filter(|_| !is_legend)
}

/// "The same as above."
pub fn is_ditto(cell: &str) -> bool {
    cell.len() < 16
        && ["nt", "nhu tren", "\"", "”", "〃", "''"]
            .contains(&fold(cell).trim_matches(['-', '.', '(', ')', ' ', '/']))
}

pub fn is_about_access(header: &str) -> bool {
    let name = headers::squashed(header);
    IN_HEADERS.iter().any(|part| name.contains(part))
}
