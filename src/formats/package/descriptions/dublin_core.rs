//! Dublin Core, simple or qualified, also as DSpace writes it (DIM and EPDCX).

use roxmltree::Node;

use crate::formats::package::unit::Unit;
use crate::formats::package::xml::Element;

const ROOTS: [&str; 5] = ["dc", "simpledc", "qualifieddc", "dublin_core", "dim"];
const NAMESPACES: [&str; 2] = ["purl.org/dc/", "purl.org/eprint/epdcx"];

/// `None` for a record of another standard.
pub fn read(record: Node) -> Option<Unit> {
    let mut unit = Unit::default();
    for node in record.descendants().filter(Node::is_element) {
        let property = node.attr("propertyURI").and_then(|uri| uri.rsplit('/').next());
        let (name, text) = match (property, node.attr("element")) {
            // DSpace's notes on its own handling, which it does not show either.
            _ if matches!(
                node.attr("qualifier"),
                Some("provenance" | "accessioned" | "available")
            ) =>
            {
                continue;
            }
            (Some(name), _) => {
                (name.to_lowercase(), node.attr("valueURI").map_or(node.content(), str::to_owned))
            }
            (_, Some(name)) => (name.to_lowercase(), node.content()),
            _ if node.first_element_child().is_none() => (node.local_name(), node.content()),
            _ => continue,
        };
        let text = text.trim();
        match name.as_str() {
            "title" => unit.name(text),
            "identifier" => unit.identify(text),
            "creator" => unit.note("organName", text),
            "contributor" => unit.note("contributor", text),
            "date" | "created" | "issued" => unit.date(text),
            "description" | "abstract" => {
                unit.note("description", &crate::domain::vietnamese::tidy(text))
            }
            "subject" | "coverage" => unit.note("keyword", text),
            "spatial" => unit.note("place", text),
            "language" => unit.note("language", text),
            "extent" => unit.note("extent", text),
            "type" => unit.classify(text),
            "rights" | "accessrights" => unit.restrict(text),
            "alternative" => unit.note("otherTitle", text),
            "source" => unit.note("originals", text),
            "provenance" => unit.note("custody", text),
            "relation" | "ispartof" | "haspart" | "references" => unit.note("related", text),
            "format" | "medium" => unit.note("physicalNote", text),
            "temporal" => unit.note("keyword", text),
            _ if node.tag_name().namespace().is_some_and(|it| it.contains("purl.org/dc/"))
                && !text.is_empty() =>
            {
                unit.left_out.push(format!("dc:{name}"));
            }
            _ => {}
        }
    }
    let is_named = |node: Node| {
        let space = node.tag_name().namespace().unwrap_or_default();
        ROOTS.iter().any(|name| node.is(name)) || NAMESPACES.iter().any(|part| space.contains(part))
    };
    record.descendants().any(is_named).then_some(unit)
}
