//! Descriptive metadata from outside the circular: a small reader for each standard.

mod czech;
mod dublin_core;
mod ead;
mod library;

use roxmltree::Node;

pub use self::ead::{read as finding_aid, restriction as ead_restriction};
use super::unit::Unit;
use super::xml::Element;
use crate::domain::access::Mode;
use crate::vietnamese;

/// What a record describes, each with the XML id that it may have. `None` for an unknown standard.
pub type Entities = Option<Vec<(Option<String>, Unit)>>;

/// Whole statements, folded.
const OPEN: &[&str] = &[
    "open",
    "open access",
    "open for research",
    "this collection is open for research",
    "the collection is open for research",
    "collection is open for research",
    "unrestricted",
    "no restrictions",
    "no restrictions on access",
    "none",
    "public",
    "public domain",
    "info eu repo semantics openaccess",
    "cong khai",
    "1",
    "verejne",
    "1 verejne",
    "bez omezeni",
    "dokument ke zverejneni",
];
/// Czech for "not determined", which is the default.
const UNSTATED: &str = "neurceno";
/// The grades of state secrecy in English, Czech and Slovak.
const SECRET: [&str; 7] =
    ["secret", "classified", "tajne", "duverne", "doverne", "vyhrazene", "vyhradene"];

/// What a statement in prose allows. Only one that is plainly open opens a record.
pub fn mode_of(statement: &str) -> Option<Mode> {
    let words = vietnamese::folded_words(statement);
    let whole = words.join(" ");
    let as_written = vietnamese::tidy(statement).to_lowercase();
    let is_secret = words.iter().any(|word| SECRET.contains(&word.as_str()))
        || as_written.split(|letter: char| !letter.is_alphabetic()).any(|word| word == "mật")
        || ["3", "mat", "toi mat", "tuyet mat"].contains(&whole.as_str());
    match whole.as_str() {
        "" | UNSTATED => None,
        _ if is_secret => Some(Mode::Secret),
        plain if OPEN.contains(&plain) => Some(Mode::Open),
        _ => Some(Mode::Conditional),
    }
}

/// `node` is a record's root, or the `xmlData` around it.
pub fn read(node: Node) -> Entities {
    let root = if node.is("xmlData") { node.first_element_child()? } else { node };
    let first = |name| root.all(name).next();
    let unit = match root.local_name().as_str() {
        // These describe a creator, and no records.
        "eac-cpf" | "eac" => return Some(Vec::new()),
        "ead" | "archdesc" | "c" => ead::read(root)?,
        "mods" | "modscollection" => library::first_of(root.all("mods").map(library::mods))?,
        "record" | "collection" if first("datafield").is_some() => {
            library::first_of(root.all("record").map(library::marc))?
        }
        _ if czech::is_its_record(root) => return Some(czech::read(node)),
        _ => dublin_core::read(node)?,
    };
    Some(vec![(None, unit)])
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn prose_opens_a_record_only_when_it_says_nothing_else() {
        for (statement, mode) in [
            ("This collection is open for research.", Some(Mode::Open)),
            ("Open for research. Box 3 is closed until 2044.", Some(Mode::Conditional)),
            ("02 - neveřejné", Some(Mode::Conditional)),
            ("01 - veřejné", Some(Mode::Open)),
            ("Přísně tajné", Some(Mode::Secret)),
            ("Tài liệu MẬT", Some(Mode::Secret)),
            ("Mất trang đầu", Some(Mode::Conditional)),
            ("neurčeno", None),
        ] {
            assert_eq!(mode_of(statement), mode, "{statement}");
        }
    }
}
