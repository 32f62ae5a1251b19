//! Descriptive metadata from outside the circular: a small reader for each standard.

mod czech;
mod dublin_core;
mod ead;
mod library;

use roxmltree::Node;

pub use self::ead::{read as finding_aid, restriction as ead_restriction};
use super::unit::{Unit, mode_of};
use super::xml::Element;

/// What a record describes, each with the XML id that it may have. `None` for an unknown standard.
pub type Entities = Option<Vec<(Option<String>, Unit)>>;

/// `node` is a record's root, or the `xmlData` around it.
pub fn read(node: Node) -> Entities {
    let root = if node.is("xmlData") { node.first_element_child()? } else { node };
    let first = |name| root.all(name).next();
    let mut unit = match root.local_name().as_str() {
        // These describe a creator, and no records.
        "eac-cpf" | "eac" => return Some(Vec::new()),
        // Archivematica names its AIP and each folder by a PREMIS object, which describes nothing.
        "object" if first("objectIdentifier").is_some() => return Some(Vec::new()),
        "ead" | "archdesc" | "c" => return Some(vec![(None, ead::read(root)?)]),
        "mods" | "modscollection" => library::first_of(root.all("mods").map(library::mods))?,
        "record" | "collection" if first("datafield").is_some() => {
            library::first_of(root.all("record").map(library::marc))?
        }
        _ if czech::is_its_record(root) => return Some(czech::read(node)),
        _ => dublin_core::read(node)?,
    };
    // Also in the elements that its reader leaves out.
    node.descendants()
        .filter_map(|it| it.text().filter(|_| it.is_text()))
        .for_each(|text| unit.remark(text));
    Some(vec![(None, unit)])
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::domain::access::Mode;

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
