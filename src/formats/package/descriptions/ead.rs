//! EAD 2002 and EAD3.

use crate::domain::restriction::{self, Field};
use roxmltree::Node;

use crate::domain::access::Mode;
use crate::domain::description::NOTES;
use crate::domain::tree::RecordKind;
use crate::domain::vietnamese::tidy;
use crate::formats::package::unit::Unit;
use crate::formats::package::xml::Element;

/// `c`, and `c01` to `c12`.
fn is_component(node: &Node) -> bool {
    node.local_name()
        .strip_prefix('c')
        .is_some_and(|level| level.bytes().all(|it| it.is_ascii_digit()))
}

fn is_internal(node: &Node) -> bool {
    node.attr("audience").is_some_and(|it| it.eq_ignore_ascii_case("internal"))
}

/// Each of these stands on a line of its own.
const LINES: [&str; 12] = [
    "p",
    "head",
    "item",
    "chronitem",
    "defitem",
    "row",
    "indexentry",
    "bibref",
    "archref",
    "addressline",
    "lb",
    "listhead",
];

fn address<'a>(node: Node<'a, '_>) -> Option<&'a str> {
    node.attr("href")
}

fn write_words(node: Node, has_heading: bool, text: &mut String) {
    let is_mixed =
        node.children().any(|it| it.is_text() && it.text().is_some_and(|it| !it.trim().is_empty()));
    for child in node.children().filter(|it| (has_heading || !it.is("head")) && !is_internal(it)) {
        if child.is_text() {
            text.push_str(&child.text().unwrap_or_default().replace(['\n', '\r'], " "));
        } else if child.is_element() {
            let is_line = LINES.iter().any(|it| child.is(it)) && (!is_mixed || child.is("lb"));
            let is_apart =
                !is_mixed || (!child.is("emph") && text.ends_with(char::is_alphanumeric));
            match () {
                () if is_line && !text.trim_end_matches(' ').ends_with('\n') => text.push('\n'),
                () if is_apart => text.push(' '),
                () => {}
            }
            write_words(child, true, text);
            text.extend(child.attr("unit").map(|unit| format!(" {unit}")));
            if let Some(address) = address(child).filter(|it| !child.content().contains(it)) {
                text.push_str(&format!(" ({address})"));
            }
            text.extend(is_line.then_some('\n'));
        }
    }
}

/// The words of an element, without its own heading and what is meant for staff alone.
fn words(node: Node) -> String {
    let mut text = String::new();
    write_words(node, false, &mut text);
    text
}

/// By all that an `accessrestrict` says, for staff or not. A heading counts when it stands alone.
pub fn restriction(node: Node) -> Option<Mode> {
    let body =
        node.children().filter(|it| !it.is("head")).filter_map(|it| super::mode_of(&it.content()));
    let marked = node.attr("type").or(node.attr("localtype")).and_then(|it| {
        restriction::read(it, Field::Other).mode.or((it == "closed").then_some(Mode::Conditional))
    });
    body.max().or_else(|| super::mode_of(&node.content())).max(marked)
}

/// EAD3's `datesingle` and `daterange`, also in a `dateset`.
fn structured_dates(unit: &mut Unit, node: Node) {
    for date in node.descendants().filter(|it| it.is("datesingle") || it.is("daterange")) {
        let ends: Vec<Node> = match date.is("daterange") {
            true => date.children().filter(Node::is_element).collect(),
            false => vec![date],
        };
        let worded: Vec<String> =
            ends.iter().map(|it| tidy(&words(*it))).filter(|it| !it.is_empty()).collect();
        let normal: Vec<&str> = ends
            .iter()
            .flat_map(|it| match it.attr("standarddate") {
                Some(date) => [Some(date), None],
                None => [it.attr("notbefore"), it.attr("notafter")],
            })
            .flatten()
            .collect();
        unit.dated(&worded.join("-"), &normal.join("/"));
    }
}

/// EAD3 gives a name in parts.
fn name(node: Node) -> String {
    let parts: Vec<String> =
        node.children().filter(|it| it.is("part")).map(|it| tidy(&words(it))).collect();
    let own = if parts.is_empty() { tidy(&words(node)) } else { parts.join(", ") };
    if own.is_empty() { node.attr("normal").unwrap_or_default().to_owned() } else { own }
}

/// The field for an element that names a person, a body or a place.
fn name_field(node: &Node) -> Option<&'static str> {
    match node.local_name().as_str() {
        "persname" | "corpname" | "famname" | "name" => Some("person"),
        "geogname" => Some("place"),
        _ => None,
    }
}

/// The dates and the names that are marked within a title.
fn take_title(unit: &mut Unit, node: Node) {
    match unit.title {
        None => unit.name(&words(node)),
        Some(_) => unit.note("otherTitle", &words(node)),
    }
    let is_public =
        |it: &Node| !it.ancestors().take_while(|it| *it != node).any(|it| is_internal(&it));
    for inner in node.descendants().filter(is_public) {
        if inner.is("unitdate") || inner.is("date") {
            unit.dated(&tidy(&words(inner)), inner.attr("normal").unwrap_or_default());
        } else if let Some(field) = name_field(&inner) {
            unit.note(field, &name(inner));
        }
    }
}

fn take_link(unit: &mut Unit, node: Node, parent: Node) {
    unit.hrefs.extend(address(node).map(str::to_owned));
    if is_internal(&node) || is_internal(&parent) {
        unit.mode = unit.mode.max(Some(Mode::Conditional));
        return unit.left_out.push(INTERNAL.into());
    }
    let title = node.attr("title").or(node.attr("linktitle")).unwrap_or_default();
    let about = tidy(&words(node));
    match address(node) {
        Some(address) => unit.link(
            address,
            if about.contains(title) { about.clone() } else { format!("{title} {about}") }.as_str(),
        ),
        None => unit.note("generalNote", &format!("{title} {about}")),
    }
}

fn take_languages(unit: &mut Unit, node: Node) {
    let language = |it: Node| {
        let own = Some(tidy(&words(it))).filter(|name| !name.is_empty());
        own.or(it.attr("langcode").map(str::to_owned))
    };
    let named: Vec<String> = node.all("language").filter_map(language).collect();
    let whole = tidy(&words(node));
    // "In French, with some Chinese" says more than its languages.
    let has_more =
        whole.split(' ').count() > named.iter().map(|it| it.split(' ').count()).sum::<usize>();
    match named.is_empty() {
        true if whole.split(' ').count() <= 4 => unit.note("language", &whole),
        _ => {
            unit.note("language", &named.join(";"));
            unit.note("generalNote", if has_more { &whole } else { "" });
        }
    }
}

/// The field that keeps the words of an element as they are.
fn note_field(element: &str) -> Option<&'static str> {
    Some(match element {
        "abstract" | "scopecontent" | "note" | "didnote" => "description",
        "bioghist" => "history",
        "arrangement" | "organization" => "arrangement",
        "accessrestrict" | "userestrict" | "legalstatus" => "terms",
        "physdesc" | "physdescstructured" => "extent",
        "physloc" => "location",
        "materialspec" => "material",
        "repository" => "repository",
        "relations" => "related",
        "p" | "list" | "table" | "chronlist" | "blockquote" | "daodesc" | "descriptivenote" => {
            "generalNote"
        }
        _ => NOTES.iter().find(|(_, own)| *own == element)?.0,
    })
}

const INTERNAL: &str = "audience=\"internal\"";

fn take(unit: &mut Unit, parent: Node) {
    for node in parent.children().filter(Node::is_element) {
        let element = node.local_name();
        match element.as_str() {
            _ if is_component(&node) => {
                let mut part = component(node);
                let mut groups = parent.ancestors().take_while(|it| it.is("dsc"));
                let is_secret = is_internal(&node) || groups.any(|it| is_internal(&it));
                part.mode = part.mode.max(is_secret.then_some(Mode::Secret));
                unit.children.push(part);
            }
            "dsc" | "daoset" | "daogrp" => take(unit, node),
            "dao" | "daoloc" => take_link(unit, node, parent),
            // Labels, and the plumbing of a group of links.
            "head" | "thead" | "arc" | "resource" | "runner" => {}
            _ if is_internal(&node)
                || (is_internal(&parent) && !is_component(&parent) && !parent.is("archdesc")) =>
            {
                unit.left_out.push(INTERNAL.into());
            }
            "did" | "descgrp" | "controlaccess" | "physdescset" | "admininfo" | "add" => {
                take(unit, node)
            }
            "unittitle" => take_title(unit, node),
            "unitid" if unit.identifier.is_some() => unit.note("otherId", &words(node)),
            "unitid" => unit.identify(&words(node)),
            "unitdate" => unit.dated(&tidy(&words(node)), node.attr("normal").unwrap_or_default()),
            "unitdatestructured" => structured_dates(unit, node),
            "origination" => {
                let named: Vec<Node> = node
                    .children()
                    .filter(|it| name_field(it).is_some() && !is_internal(it))
                    .collect();
                match &named[..] {
                    [] => unit.note("organName", &words(node)),
                    named => named.iter().for_each(|it| unit.note("organName", &name(*it))),
                }
            }
            "container" => {
                let kind = node.attr("type").or(node.attr("localtype")).unwrap_or_default();
                unit.note("inforSign", &format!("{kind} {}", words(node)));
            }
            "langmaterial" => take_languages(unit, node),
            "subject" | "genreform" | "function" | "occupation" | "title" => {
                unit.note("keyword", &name(node))
            }
            _ => match (name_field(&node), note_field(&element)) {
                (Some(field), _) => unit.note(field, &name(node)),
                (_, Some(field)) => {
                    // Only its heading tells what a general note is about.
                    let mut text = String::new();
                    write_words(node, element == "odd", &mut text);
                    unit.note(field, &text);
                    let internal = node.descendants().filter(is_internal);
                    unit.left_out.extend(internal.map(|_| INTERNAL.to_owned()));
                }
                _ => unit.left_out.push(format!("<{element}>")),
            },
        }
    }
}

/// Takes the restrictions in all that describes one unit, for staff or not, however it is grouped.
fn take_restrictions(unit: &mut Unit, parent: Node) {
    const BLOCKS: [&str; 6] = ["p", "item", "unittitle", "abstract", "didnote", "legalstatus"];
    for node in parent.children().filter(|it| it.is_element() && !is_component(it)) {
        if node.is("accessrestrict") {
            unit.mode = unit.mode.max(restriction(node));
        } else if BLOCKS.iter().any(|it| node.is(it)) || node.first_element_child().is_none() {
            // A heading such as "Restricted" may stand over "None".
            unit.remark(
                &Some(node)
                    .filter(|it| !it.is("head"))
                    .map(|it| tidy(&it.content()))
                    .unwrap_or_default(),
            );
        } else {
            take_restrictions(unit, node);
        }
    }
}

fn component(node: Node) -> Unit {
    let level = node.attr("level").filter(|it| *it != "otherlevel").or(node.attr("otherlevel"));
    let kind = level.and_then(RecordKind::recognise);
    let source_id = node.attr("id").filter(|it| it.len() <= 200).map(str::to_owned);
    let mut unit =
        Unit { is_fonds: kind == Some(RecordKind::Fonds), kind, source_id, ..Unit::default() };
    take(&mut unit, node);
    take_restrictions(&mut unit, node);
    unit
}

/// `None` when it describes nothing.
pub fn read(root: Node) -> Option<Unit> {
    let top = root.all("archdesc").next().or(Some(root).filter(is_component))?;
    let mut unit = component(top);
    // Programs mark a whole finding aid as internal until it is published.
    unit.is_withheld = top.ancestors().any(|node| is_internal(&node));
    let header = root.child("eadheader").or(root.child("control"));
    let in_header = |name| header.and_then(|it| it.all(name).next()).map(words).unwrap_or_default();
    if unit.children.is_empty() || unit.description.get("organName").is_none() {
        unit.name(&in_header("titleproper"));
    }
    let own = ["eadid", "recordid"]
        .into_iter()
        .map(|name| tidy(&in_header(name)))
        .find(|it| !it.is_empty());
    unit.identify(own.as_deref().unwrap_or_default());
    unit.source_id = own;
    unit.left_out.extend(root.child("frontmatter").map(|_| "<frontmatter>".to_owned()));
    Some(unit)
}
