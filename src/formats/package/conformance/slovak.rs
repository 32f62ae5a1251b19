//! The SIP of the Slovak CDA, by the sections of its agreement.

use std::collections::HashSet;

use roxmltree::Node;

use super::{Audit, Standard, bad_value};
use crate::formats::package::foreign::slovak::RELATIONS;
use crate::formats::package::mets::Mets;
use crate::formats::package::xml::Element;
use crate::formats::package::{Container, Finding, has_extension};

const OWN_IDS: &str = "urn:nbn:sk:cda-";
const FORMATS: [&str; 6] = ["pdf", "tif", "tiff", "wav", "xml", "sig"];
const RESERVED: [&str; 3] = ["CDA_AGENT_ID", "CDA_EVENT_ID", "CDA_OBJECT_ID"];

pub fn rule(section: &str) -> String {
    format!("{section} (CDA)")
}

pub fn check(audit: &mut Audit, container: &Container, mets: &Mets) {
    audit.standard = Standard::Slovak;
    let path = mets.path.as_str();
    let is_suffix =
        |it: &str| (1..=64).contains(&it.len()) && it.bytes().all(|it| it.is_ascii_alphanumeric());
    if let Some(id) =
        mets.objid.as_ref().filter(|id| !id.rsplit_once('-').is_some_and(|(_, it)| is_suffix(it)))
    {
        audit.fail(&rule("C"), bad_value(path, "OBJID", id, "SNG-000000001"));
    }
    let mut names = HashSet::new();
    for file in container.paths() {
        if !names.insert(file.to_lowercase()) {
            audit.fail(&rule("F"), Finding::new("same_name", file));
        }
        if !file.bytes().all(|it| it.is_ascii_alphanumeric() || b"/%()+,-.=@;$_!*'".contains(&it)) {
            audit.fail(&rule("F"), Finding::new("bad_name", file));
        }
        if !file.starts_with("content/") && !file.starts_with("mets-md.") {
            audit.fail(&rule("B"), Finding::new("misplaced", file).with("folder", "content"));
        }
        // The agreement's own example has a JPEG.
        if !has_extension(file, &FORMATS) {
            audit.warn(
                &rule("H"),
                Finding::new("other_format", file).with("wanted", "PDF/A, TIFF, WAV, XML"),
            );
        }
    }
    let [versions, editions, _] =
        RELATIONS.map(|kind| mets.other_ids.iter().filter(|it| it.0 == kind).count());
    for (kind, id) in mets
        .other_ids
        .iter()
        .filter(|it| RELATIONS.contains(&it.0.as_str()) && !it.1.starts_with(OWN_IDS))
    {
        audit.fail(&rule("I.2"), bad_value(path, kind, id, "urn:nbn:sk:cda-…"));
    }
    if versions + editions > 1 {
        audit.fail(&rule("I.2"), Finding::new("several_predecessors", path));
    }
    audit.with_xml(&rule("I"), container, path, |audit, root| check_mets(audit, path, root));
}

fn check_mets(audit: &mut Audit, path: &str, root: Node) {
    audit.need_attributes(&rule("I.1"), path, root, &["OBJID", "LABEL", "TYPE", "PROFILE"]);
    audit.need_value(&rule("I.1"), path, root, "TYPE", &["SIP"]);
    audit.need_element(&rule("I.1"), path, root, "fileSec");
    if let Some(header) = audit.need_element(&rule("I.2"), path, root, "metsHdr") {
        for name in ["CREATEDATE", "LASTMODDATE"] {
            audit.need_attributes(&rule("I.2"), path, header, &[name]);
            audit.need_time(&rule("I.2"), path, header, name);
        }
        match header.all("agent").find(|it| {
            it.attr("ROLE") == Some("CUSTODIAN") && it.attr("TYPE") == Some("ORGANIZATION")
        }) {
            Some(agent) => {
                audit.need_attributes(&rule("I.2"), path, agent, &["ID"]);
                audit.need_element(&rule("I.2"), path, agent, "name");
            }
            None => {
                audit.fail(&rule("I.2"), Finding::new("no_agent", path).with("role", "CUSTODIAN"))
            }
        }
    }
    if !root
        .all("dmdSec")
        .any(|it| it.attr("GROUPID") == Some("MAIN") && it.child("mdWrap").is_some())
    {
        audit.fail(
            &rule("I.3"),
            Finding::new("no_element", path)
                .with("element", "mets")
                .with("name", "dmdSec GROUPID=\"MAIN\""),
        );
    }
    for kind in root
        .descendants()
        .filter(|it| it.is_element() && it.local_name().ends_with("identifiertype"))
    {
        if RESERVED.contains(&kind.content().trim()) {
            audit.fail(
                &rule("I.4"),
                bad_value(path, kind.tag_name().name(), &kind.content(), "local, UUID…"),
            );
        }
    }
    for file in root.all("file") {
        audit.need_attributes(&rule("I.5"), path, file, &["ID"]);
        if let Some(id) = file.attr("ID").filter(|it| !it.starts_with(char::is_alphabetic)) {
            audit.fail(&rule("I.5"), bad_value(path, "ID", id, "A…, a…"));
        }
    }
    if !root.all("structMap").any(|map| map.child("div").is_some()) {
        audit.fail(
            &rule("I.6"),
            Finding::new("no_element", path).with("element", "structMap").with("name", "div"),
        );
    }
    audit.need_sound_ids(&rule("I.6"), path, root);
}
