//! Access modes as cells state them.

use super::columns::Column;
use super::headers;
use crate::domain::access::Mode;
use crate::vietnamese::folded_words;

/// In a column for the grade of secrecy, these say that there is none.
const NO_GRADE: [&str; 5] = ["thuong", "binh thuong", "khong", "khong mat", "0"];
const RESTRICTIONS: [&str; 9] = [
    "mat",
    "toi mat",
    "tuyet mat",
    "han che",
    "co dieu kien",
    "su dung co dieu kien",
    "khong cong khai",
    "secret",
    "restricted",
];
const IN_HEADERS: [&str; 7] =
    ["chedo", "domat", "baomat", "tiepcan", "truicap", "hanche", "access"];

/// Whether a cell says just that, whichever column it is in.
pub fn is_restriction(cell: &str) -> bool {
    cell.len() < 60 && RESTRICTIONS.contains(&folded_words(cell).join(" ").as_str())
}

pub fn is_about_access(header: &str) -> bool {
    let name = headers::squashed(header);
    IN_HEADERS.iter().any(|part| name.contains(part))
}

/// `Err` has the mode that is taken for a cell that cannot be understood.
pub fn of(column: &Column, cell: &str) -> Result<Option<Mode>, Mode> {
    let stated = Mode::from_description(cell);
    if !column.name.to_lowercase().ends_with("mật") {
        return stated.map(Some).ok_or(Mode::Conditional);
    }
    // A cross or a number in a column for secrecy marks a secret.
    match stated.filter(|_| cell.parse::<u8>().is_err()) {
        _ if NO_GRADE.contains(&folded_words(cell).join(" ").as_str()) => Ok(None),
        stated => stated.map(Some).ok_or(Mode::Secret),
    }
}
