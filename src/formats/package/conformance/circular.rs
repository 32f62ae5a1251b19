//! Annexes I to IV: the layout of a package, its METS files and its PREMIS files.

use roxmltree::Node;

use super::{Audit, Severity, Standard, bad_value, descriptions, is_time};
use crate::formats::package::circular::{DOSSIER_FIELDS, ROOT_DESCRIPTION, parts_of};
use crate::formats::package::mets::Mets;
use crate::formats::package::xml::{self, Element};
use crate::formats::package::{Container, Finding, has_extension};

const REPRESENTATION: &str = "representations/rep1/METS.xml";
const PREMIS: [&str; 2] = [
    "metadata/preservation/PREMIS.xml",
    "representations/rep1/metadata/preservation/PREMIS_rep1.xml",
];
pub(crate) const STATUSES: [&str; 5] = ["NEW", "SUPPLEMENT", "REPLACEMENT", "TEST", "OTHER"];
const FIXITY: [&str; 6] = ["ID", "MIMETYPE", "SIZE", "CREATED", "CHECKSUM", "CHECKSUMTYPE"];

struct Checker<'a> {
    container: &'a Container,
    is_sip: bool,
    /// The clauses on structure and on preservation metadata.
    layout: String,
    premis: String,
}

fn is_upper_uuid(text: &str) -> bool {
    text.len() == 36 && uuid::Uuid::try_parse(text).is_ok() && text == text.to_uppercase()
}

pub fn check(audit: &mut Audit, container: &Container, root: &Mets) {
    let is_sip = root.package_type.as_deref().is_some_and(|it| it.eq_ignore_ascii_case("SIP"));
    let top = container.resolve("", ROOT_DESCRIPTION);
    let stands_alone = |record: Node| {
        record.child("source").is_some()
            && DOSSIER_FIELDS.iter().all(|it| record.child(it).is_none())
    };
    let is_loose = top.as_ref().is_some_and(|path| {
        container
            .read(path)
            .and_then(|bytes| xml::with_root(path, &bytes, stands_alone))
            .unwrap_or(false)
    });
    let annex = match (is_sip, is_loose) {
        (false, false) => "I",
        (false, true) => "II",
        (true, false) => "III",
        (true, true) => "IV",
    };
    (audit.standard, audit.agreement) =
        (Standard::Circular(annex), root.agreement().map(str::to_owned));
    let checker =
        Checker { container, is_sip, layout: format!("{annex}.1"), premis: format!("{annex}.3") };
    checker.files_and_names(audit, root);
    checker.mets(audit, root, true);
    let rules = descriptions::Rules { rule: &format!("{annex}.2"), is_sip };
    top.iter().for_each(|path| rules.check_top(audit, container, path, is_loose));
    for mets in root.representations(container, &mut Vec::new()).unwrap_or_default() {
        checker.mets(audit, &mets, false);
        for path in
            mets.descriptions.iter().filter_map(|it| container.resolve(&mets.path, &it.href))
        {
            rules.check_document(audit, container, &path);
        }
    }
    for path in PREMIS.into_iter().filter(|path| container.has(path)) {
        audit.with_xml(&checker.premis, container, path, |audit, root| {
            checker.preservation(audit, path, root)
        });
    }
}

impl Checker<'_> {
    fn files_and_names(&self, audit: &mut Audit, root: &Mets) {
        let (rule, container) = (&self.layout, self.container);
        for path in ["METS.xml", ROOT_DESCRIPTION, REPRESENTATION]
            .into_iter()
            .filter(|it| !container.has(it))
        {
            audit.fail(rule, Finding::new("missing", path));
        }
        for path in PREMIS.into_iter().filter(|it| !container.has(it)) {
            audit.add(
                rule,
                if self.is_sip { Severity::Warning } else { Severity::Error },
                Finding::new("missing", path),
            );
        }
        if !container.paths().any(|it| it.starts_with("schemas/") && has_extension(it, &["xsd"])) {
            audit.fail(rule, Finding::new("missing", "schemas/*.xsd"));
        }
        if self.is_sip && root.agreement().is_none() {
            audit.fail(rule, Finding::new("no_agreement", &root.path));
        }
        let Some(objid) = root.objid.as_deref() else { return };
        let (own, wanted) = match self.is_sip {
            true => (objid.strip_prefix("uuid-"), "uuid-<UUID>"),
            false => (parts_of(objid).map(|(_, it)| it), "urn:<fonds>:uuid:<UUID>"),
        };
        if !own.is_some_and(is_upper_uuid) {
            let has_uuid = objid
                .as_bytes()
                .last_chunk::<36>()
                .is_some_and(|it| uuid::Uuid::try_parse_ascii(it).is_ok());
            let severity = if has_uuid { Severity::Warning } else { Severity::Error };
            audit.add(rule, severity, bad_value(&root.path, "OBJID", objid, wanted));
        }
        let plain = |name: &str| name.replace([':', '-'], "_").to_lowercase();
        match container.root_name() {
            Some(name) if plain(name) == plain(objid) => {}
            Some(name) => audit.fail(
                rule,
                Finding::new("wrong_folder", name).with("wanted", objid.replace(':', "_")),
            ),
            None => audit.warn(
                rule,
                Finding::new("no_folder", &root.path).with("wanted", objid.replace(':', "_")),
            ),
        }
    }

    fn mets(&self, audit: &mut Audit, mets: &Mets, is_root: bool) {
        let (rule, path) = (self.layout.as_str(), mets.path.as_str());
        audit.with_xml(rule, self.container, path, |audit, root| {
            audit.need_attributes(rule, path, root, &["OBJID", "TYPE", "PROFILE"]);
            if let Some(header) = audit.need_element(rule, path, root, "metsHdr") {
                self.header(audit, mets, header, is_root);
            }
            for node in root.all("mdRef").chain(root.all("file")) {
                audit.need_attributes(rule, path, node, &FIXITY);
                audit.need_time(rule, path, node, "CREATED");
                if let Some(size) = node.attr("SIZE").filter(|it| it.parse::<u64>().is_err()) {
                    audit.fail(rule, bad_value(path, "SIZE", size, "0, 1, 2…"));
                }
            }
            for node in root.all("mdRef").chain(root.all("FLocat")).chain(root.all("mptr")) {
                audit.need_attributes(rule, path, node, &["LOCTYPE", "href"]);
            }
            root.all("mdRef").for_each(|it| audit.need_attributes(rule, path, it, &["MDTYPE"]));
            audit.need_element(rule, path, root, "dmdSec");
            if let Some(map) = audit.need_element(rule, path, root, "structMap") {
                audit.need_attributes(rule, path, map, &["LABEL"]);
                audit.need_value(rule, path, map, "LABEL", &["CSIP"]);
            }
            audit.need_sound_ids(rule, path, root);
        });
        // The files of documents are checked as they are examined.
        let own = mets
            .files
            .iter()
            .filter(|it| is_root || matches!(it.content(self.container, path), Ok(None)));
        for reference in own.chain(&mets.descriptions).chain(&mets.provenance) {
            let Some(file) = self.container.resolve(path, &reference.href) else {
                audit.fail(rule, Finding::new("dangling", path).with("href", &reference.href));
                continue;
            };
            match (
                self.container.copy(&file, reference.checksum.as_ref(), std::io::sink()),
                reference.size,
            ) {
                (Err(finding), _) => audit.fail(rule, finding),
                (Ok(found), Some(stated)) if found.size != stated => {
                    audit.fail(
                        rule,
                        Finding::new("wrong_size", &file)
                            .with("found", found.size)
                            .with("stated", stated),
                    );
                }
                _ => {}
            }
        }
    }

    fn header(&self, audit: &mut Audit, mets: &Mets, header: Node, is_root: bool) {
        let (rule, path) = (self.layout.as_str(), mets.path.as_str());
        audit.need_attributes(rule, path, header, &["CREATEDATE"]);
        ["CREATEDATE", "LASTMODDATE"]
            .iter()
            .for_each(|name| audit.need_time(rule, path, header, name));
        audit.need_value(rule, path, header, "RECORDSTATUS", &STATUSES);
        audit.need_value(rule, path, header, "OAISPACKAGETYPE", &["AIP", "SIP"]);
        if header.attr("OAISPACKAGETYPE").is_none() {
            let finding = Finding::new("no_attribute", path)
                .with("element", "metsHdr")
                .with("name", "csip:OAISPACKAGETYPE");
            audit.add(
                rule,
                if mets.package_type.is_some() { Severity::Warning } else { Severity::Error },
                finding,
            );
        }
        audit.need_element(rule, path, header, "agent");
        let has_code = |role: &&str| {
            let notes = header
                .all("agent")
                .filter(|it| it.attr("ROLE") == Some(role))
                .flat_map(|it| it.all("note"));
            notes
                .filter(|it| it.attr("NOTETYPE") == Some("IDENTIFICATIONCODE"))
                .any(|it| !it.content().trim().is_empty())
        };
        for role in ["CREATOR", "ARCHIVIST"]
            .into_iter()
            .filter(|it| !is_root && !self.is_sip && !has_code(it))
        {
            audit.fail(rule, Finding::new("no_agent", path).with("role", role));
        }
    }

    fn preservation(&self, audit: &mut Audit, path: &str, root: Node) {
        let rule = self.premis.as_str();
        audit.need_element(rule, path, root, "object");
        for node in root.children().filter(Node::is_element) {
            let needed: &[&'static str] = match node.local_name().as_str() {
                "object" if node.attr("type").is_some() => {
                    &["objectIdentifierType", "objectIdentifierValue"]
                }
                "object" => &["objectIdentifierType", "objectIdentifierValue", "objectCategory"],
                "event" => {
                    &["eventIdentifierType", "eventIdentifierValue", "eventType", "eventDateTime"]
                }
                "agent" => {
                    &["agentIdentifierType", "agentIdentifierValue", "agentName", "agentType"]
                }
                _ => &[],
            };
            for name in needed {
                audit.need_element(rule, path, node, name);
            }
        }
        for time in
            root.all("eventDateTime").map(|it| it.content()).filter(|it| !is_time(it.trim()))
        {
            audit.warn(rule, bad_value(path, "eventDateTime", &time, "2026-01-31T15:04:05+07:00"));
        }
        if root.child("event").is_none() {
            audit.warn(rule, Finding::new("no_events", path));
        }
    }
}
