//! The two standards of libraries: MODS and MARCXML.

use roxmltree::Node;

use crate::domain::access::Mode;
use crate::domain::vietnamese::tidy;
use crate::formats::package::unit::Unit;
use crate::formats::package::xml::Element;

fn joined<'a, 'i: 'a>(nodes: impl Iterator<Item = Node<'a, 'i>>, between: &str) -> String {
    let texts = nodes.map(|node| tidy(&node.content())).filter(|text| !text.is_empty());
    texts.collect::<Vec<_>>().join(between)
}

/// The first record of a collection, with the restrictions of all.
pub fn first_of(records: impl Iterator<Item = Unit>) -> Option<Unit> {
    records.reduce(|first, other| Unit {
        mode: first.mode.max(other.mode.filter(|it| *it != Mode::Open)),
        ..first
    })
}

pub fn mods(record: Node) -> Unit {
    let parts = record.all("relatedItem").filter(|it| it.attr("type") == Some("constituent"));
    let of_parts = parts
        .flat_map(|it| it.all("accessCondition"))
        .filter_map(|it| super::mode_of(&it.content()));
    let mut unit =
        Unit { mode: of_parts.filter(|mode| *mode != Mode::Open).max(), ..Unit::default() };
    for node in record.children().filter(Node::is_element) {
        let text = tidy(&node.content());
        match node.local_name().as_str() {
            "titleinfo" => {
                let title = joined(node.all("nonSort").chain(node.all("title")), " ");
                let rest =
                    node.all("subTitle").chain(node.all("partNumber")).chain(node.all("partName"));
                unit.name(format!("{title}: {}", joined(rest, ", ")).trim_matches([':', ' ']));
            }
            "identifier" => unit.identify(&text),
            "name" => unit.note("organName", &joined(node.all("namePart"), ", ")),
            "origininfo" => {
                let mut dates = node.all("dateIssued").chain(node.all("dateCreated"));
                let first = dates.next().map(|date| date.content()).unwrap_or_default();
                match dates.find(|date| date.attr("point") == Some("end")) {
                    Some(last) => unit.date(&format!("{first}/{}", last.content())),
                    None => unit.date(&first),
                }
            }
            "language" => unit.note("language", &joined(node.all("languageTerm"), ";")),
            "physicaldescription" => unit.note("extent", &joined(node.all("extent"), "; ")),
            "abstract" | "note" => unit.note("description", &text),
            "subject" => {
                let field = match node.first_element_child().map(|it| it.local_name()).as_deref() {
                    Some("name") => "person",
                    Some("geographic") => "place",
                    _ => "keyword",
                };
                unit.note(field, &joined(node.children(), ", "));
            }
            "typeofresource" => unit.classify(&text),
            "accesscondition" => {
                unit.restrict(node.attr("href").filter(|_| text.is_empty()).unwrap_or(&text))
            }
            _ => {}
        }
    }
    unit
}

pub fn marc(record: Node) -> Unit {
    let mut unit = Unit::default();
    for field in record.children().filter(Node::is_element) {
        let of = |codes: &str| {
            let wanted = field
                .all("subfield")
                .filter(|it| it.attr("code").is_some_and(|code| codes.contains(code)));
            // Catalogues end a subfield with the punctuation that leads to the next.
            joined(wanted, " ").trim_end_matches([' ', '/', ':', ';', ',', '.']).to_owned()
        };
        match field.attr("tag").unwrap_or_default() {
            "001" => unit.identify(&field.content()),
            "041" => field.all("subfield").for_each(|code| unit.note("language", &code.content())),
            "100" | "110" | "111" | "700" | "710" => unit.note("organName", &of("ab")),
            "245" => unit.name(&of("abnp")),
            "260" | "264" => unit.date(of("c").trim_matches(['[', ']'])),
            "300" => unit.note("extent", &of("abc")),
            "355" | "506" => {
                // A first indicator of 1 says that restrictions apply.
                let fallback =
                    if field.attr("ind1") == Some("0") { "unrestricted" } else { "restricted" };
                unit.restrict(
                    Some(of("af").as_str()).filter(|it| !it.is_empty()).unwrap_or(fallback),
                );
                unit.mode =
                    unit.mode.max((field.attr("ind1") == Some("1")).then_some(Mode::Conditional));
            }
            "500" | "520" => unit.note("description", &of("ab")),
            "540" => unit.note("terms", &of("a")),
            "545" => unit.note("history", &of("ab")),
            "600" | "610" => unit.note("person", &of("axyz")),
            "651" => unit.note("place", &of("axyz")),
            "650" | "653" => unit.note("keyword", &of("axyz")),
            _ => {}
        }
    }
    unit
}
