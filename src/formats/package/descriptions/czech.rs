//! The two Czech schemas: mimoskart, and NSESSS for records management. Their entities nest, and a
//! structural map names them by their ids.

use roxmltree::Node;

use crate::formats::package::unit::Unit;
use crate::formats::package::xml::Element;

const RECORDS: [&str; 8] =
    ["rizeni", "dataset", "adresar", "soubor", "spis", "dil", "dokument", "komponenta"];
const HEADINGS: [&str; 4] = ["spisovyplan", "vecnaskupina", "typovyspis", "soucast"];
/// Their names, dates and identifiers are not the entity's own.
const ABOUT_OTHERS: [&str; 9] = [
    "vyrazovani",
    "vyrizeni",
    "vyrizeniuzavreni",
    "uzavreni",
    "typdokumentu",
    "subjekt",
    "souvislosti",
    "manipulace",
    "klicovaslova",
];

fn is_entity(node: &Node) -> bool {
    let name = node.local_name();
    // In NSESSS, elements such as `Dokument` also occur as mere references.
    RECORDS.iter().chain(&HEADINGS).any(|it| *it == name) && node.first_element_child().is_some()
}

pub fn is_its_record(root: Node) -> bool {
    root.descendants().take(10).any(|node| is_entity(&node))
}

fn take(unit: &mut Unit, parent: Node) {
    for node in parent.children().filter(|it| it.is_element() && !is_entity(it)) {
        let (name, is_leaf) = (node.local_name(), node.first_element_child().is_none());
        let leaves = || {
            node.descendants().filter(|it| it.is_element() && it.first_element_child().is_none())
        };
        match name.as_str() {
            "omezeni" => leaves().for_each(|leaf| unit.restrict(&leaf.content())),
            "pristupnost" => leaves()
                .filter(|leaf| !["identifikator", "nazev", "komentar"].iter().any(|it| leaf.is(it)))
                .for_each(|leaf| unit.restrict(&leaf.content())),
            "casovyrozsah" => unit.date(
                &leaves()
                    .map(|leaf| leaf.content())
                    .filter(|it| !it.trim().is_empty())
                    .collect::<Vec<_>>()
                    .join("/"),
            ),
            other if ABOUT_OTHERS.contains(&other) => {}
            _ if !is_leaf => take(unit, node),
            "nazev" => unit.name(&node.content()),
            "identifikator" => unit.identify(&node.content()),
            "nazevpuvodni" => unit.note("otherTitle", &node.content()),
            "cestapuvodni" => unit.note("originals", &node.content()),
            "popis" | "obsah" | "komentar" | "poznamka" => {
                unit.note("description", &node.content())
            }
            "cislojednaci" | "evidencnicislo" => unit.note("codeNumber", &node.content()),
            "spisovyznak" | "plneurcenyspisovyznak" => unit.note("inforSign", &node.content()),
            "puvodcenazev" => unit.note("organName", &node.content()),
            "datumvytvoreni" | "datumdoruceni" => unit.date(&node.content()),
            "jazyk" => unit.note("language", &node.content()),
            _ => unit.remark(&node.content()),
        }
    }
}

pub fn read(record: Node) -> Vec<(Option<String>, Unit)> {
    let entity = |node: Node| {
        let mut unit =
            Unit { is_heading: HEADINGS.contains(&node.local_name().as_str()), ..Unit::default() };
        take(&mut unit, node);
        (node.attr("ID").or(node.attr("id")).map(str::to_owned), unit)
    };
    record.descendants().filter(is_entity).map(entity).collect()
}
