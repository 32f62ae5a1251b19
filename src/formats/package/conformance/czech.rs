//! The Czech SIP for selection outside disposal proceedings (mimoskart), version 14.

use roxmltree::Node;

use super::{Audit, Standard, bad_value};
use crate::formats::package::mets::Mets;
use crate::formats::package::xml::Element;
use crate::formats::package::{Container, Finding};

const KINDS: [&str; 4] = ["řízení", "dataset", "adresář", "soubor"];
const EVENT: [&str; 5] = [
    "eventIdentifierValue",
    "eventType",
    "eventDateTime",
    "eventOutcome",
    "linkingAgentIdentifier",
];

pub fn rule(section: &str) -> String {
    format!("{section} (mimoskart)")
}

pub fn check(audit: &mut Audit, container: &Container, mets: &Mets) {
    audit.standard = Standard::Czech;
    for file in container.paths().filter(|it| *it != "mets.xml") {
        if !file.starts_with("komponenty/") {
            audit.fail(&rule("3"), Finding::new("misplaced", file).with("folder", "komponenty"));
        }
        if !file.bytes().all(|it| it.is_ascii_alphanumeric() || b"/-_.".contains(&it)) {
            audit.fail(&rule("5.6"), Finding::new("bad_name", file));
        }
    }
    audit.with_xml(&rule("5"), container, &mets.path, |audit, root| {
        check_mets(audit, &mets.path, root)
    });
}

fn check_mets(audit: &mut Audit, path: &str, root: Node) {
    audit.need_attributes(&rule("5.1"), path, root, &["ID", "LABEL"]);
    if let Some(header) = audit.need_element(&rule("5.2"), path, root, "metsHdr") {
        for name in ["CREATEDATE", "LASTMODDATE"] {
            audit.need_attributes(&rule("5.2"), path, header, &[name]);
            audit.need_time(&rule("5.2"), path, header, name);
        }
    }
    for agent in root.all("metsHdr").flat_map(|it| it.all("agent")) {
        audit.need_value(&rule("5.3"), path, agent, "ROLE", &["CREATOR", "ARCHIVIST", "EDITOR"]);
        audit.need_value(&rule("5.3"), path, agent, "TYPE", &["ORGANIZATION", "INDIVIDUAL"]);
    }
    if !root.all("dmdSec").any(|it| it.attr("ID") == Some("msk1")) {
        audit.fail(
            &rule("4.2"),
            Finding::new("no_element", path)
                .with("element", "mets")
                .with("name", "dmdSec ID=\"msk1\""),
        );
    }
    for (event, name) in root.all("event").flat_map(|event| EVENT.map(|name| (event, name))) {
        audit.need_element(&rule("5.5"), path, event, name);
    }
    for group in root.all("fileGrp") {
        audit.need_attributes(&rule("5.6"), path, group, &["USE"]);
        audit.need_value(&rule("5.6"), path, group, "USE", &["nahrane soubory"]);
    }
    for file in root.all("file") {
        audit.need_attributes(
            &rule("5.6"),
            path,
            file,
            &["ID", "ADMID", "CHECKSUMTYPE", "CHECKSUM", "SIZE", "CREATED"],
        );
        audit.need_value(&rule("5.6"), path, file, "CHECKSUMTYPE", &["SHA-512"]);
    }
    let structure = rule("5.7");
    for division in root.all("div") {
        audit.need_attributes(&structure, path, division, &["TYPE", "DMDID", "LABEL"]);
        audit.need_value(&structure, path, division, "TYPE", &KINDS);
        if division.attr("TYPE") == Some("soubor") {
            audit.need_element(&structure, path, division, "fptr");
        }
    }
    let kinds = |parent: Option<Node>| {
        let inner = parent.into_iter().flat_map(|it| it.children()).filter(|it| it.is("div"));
        inner.map(|it| it.attr("TYPE").unwrap_or_default()).collect::<Vec<_>>().join(", ")
    };
    let map = root.child("structMap");
    for (found, wanted) in
        [(kinds(map), "řízení"), (kinds(map.and_then(|it| it.child("div"))), "dataset")]
    {
        if found != wanted {
            audit.fail(&structure, bad_value(path, "div", &found, wanted));
        }
    }
    audit.need_sound_ids(&structure, path, root);
}
