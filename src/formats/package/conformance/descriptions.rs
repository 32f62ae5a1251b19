//! Part 2 of annexes I to IV: the elements that describe a dossier or a document.

use roxmltree::Node;

use super::{Audit, Severity, bad_value};
use crate::domain::dates::RecordDate;
use crate::domain::description::{FIELDS, Kind, Medium};
use crate::formats::package::writer::xml::{DOSSIER, Elements, LOOSE, schema_of};
use crate::formats::package::xml::Element;
use crate::formats::package::{Container, Finding, file_name};

const MODES: [&str; 3] = ["01", "02", "03"];
const NUMBERS: [&str; 3] = ["totalDoc", "numberOfPaper", "numberOfPage"];
/// In characters.
const LONGEST: [(&str, usize); 6] = [
    ("arcFileCode", 100),
    ("title", 1000),
    ("keyword", 100),
    ("inforSign", 30),
    ("paperFileCode", 100),
    ("description", 2000),
];

pub struct Rules<'a> {
    pub rule: &'a str,
    pub is_sip: bool,
}

fn canonical<'a>(node: Node<'a, '_>) -> &'a str {
    match node.tag_name().name() {
        "fileCode" => "arcFileCode",
        "docCode" => "arcDocCode",
        name => name,
    }
}

fn value(record: Node, name: &str) -> Option<String> {
    let own = record.children().filter(|it| it.is_element() && canonical(*it) == name);
    own.map(|it| it.content().trim().to_owned()).find(|it| !it.is_empty())
}

impl Rules<'_> {
    pub fn check_top(&self, audit: &mut Audit, container: &Container, path: &str, is_loose: bool) {
        audit.with_xml(self.rule, container, path, |audit, record| {
            if !self.check_values(audit, path, record, if is_loose { LOOSE } else { DOSSIER }) {
                return;
            }
            let is_digitised = value(record, "confidenceLevel").is_some_and(|it| it == "02");
            let (needed, expected): (&[&str], &[&str]) = match (is_loose, is_digitised) {
                (true, _) => (&["title"], &["source"]),
                (_, true) => (
                    &["maintenance", "numberOfPaper", "paperFileCode"],
                    &["mode", "language", "startDate", "endDate"],
                ),
                _ => (&["maintenance"], &["mode", "language", "startDate", "endDate"]),
            };
            self.need(audit, path, record, needed, Severity::Error);
            self.need(audit, path, record, expected, Severity::Warning);
            let [start, end] =
                ["startDate", "endDate"].map(|name| RecordDate::parse(&value(record, name)?));
            if let Some((start, end)) = start
                .zip(end)
                .filter(|(start, end)| start.year > end.year || (end.day.is_some() && start > end))
            {
                audit.fail(
                    self.rule,
                    Finding::new("ends_before_start", path).with("start", start).with("end", end),
                );
            }
        });
    }

    pub fn check_document(&self, audit: &mut Audit, container: &Container, path: &str) {
        let medium = match file_name(path).to_lowercase() {
            name if name.starts_with("ead_pic") => Medium::Photograph,
            name if name.starts_with("ead_media") => Medium::Recording,
            _ => Medium::Text,
        };
        audit.with_xml(self.rule, container, path, |audit, record| {
            self.check_values(audit, path, record, schema_of(medium).1);
        });
    }

    fn need(
        &self,
        audit: &mut Audit,
        path: &str,
        record: Node,
        names: &[&str],
        severity: Severity,
    ) {
        for name in names.iter().filter(|name| value(record, name).is_none()) {
            audit.add(self.rule, severity, Finding::new("blank_field", path).with("name", name));
        }
    }

    /// False for a record of another form, whose elements mean something else.
    fn check_values(
        &self,
        audit: &mut Audit,
        path: &str,
        record: Node,
        elements: Elements,
    ) -> bool {
        if !record.is("simpledc") {
            audit.warn(self.rule, bad_value(path, "<…>", record.tag_name().name(), "simpledc"));
            return false;
        }
        for node in record.children().filter(Node::is_element) {
            let (name, text) = (canonical(node), node.content());
            if !elements.contains(&name) && name != "totalDoc" {
                audit.warn(self.rule, Finding::new("unknown_element", path).with("name", name));
            } else if let Some((severity, wanted)) =
                self.fault(name, text.trim()).filter(|_| !text.trim().is_empty())
            {
                audit.add(self.rule, severity, bad_value(path, name, text.trim(), &wanted));
            }
            let longest = LONGEST.iter().find(|it| it.0 == name && elements == DOSSIER);
            if let Some((_, limit)) =
                longest.filter(|(_, limit)| text.trim().chars().count() > *limit)
            {
                audit.warn(
                    self.rule,
                    Finding::new("long_value", path).with("name", name).with("limit", limit),
                );
            }
        }
        if value(record, "riskRecovery").is_some_and(|it| it == "1") {
            self.need(audit, path, record, &["riskRecoveryStatus"], Severity::Error);
        }
        true
    }

    /// With what would be right. A value that an import understands all the same is a warning.
    fn fault(&self, name: &str, text: &str) -> Option<(Severity, String)> {
        let severity =
            |is_understood| if is_understood { Severity::Warning } else { Severity::Error };
        match FIELDS.iter().find(|(it, _)| *it == name).map(|(_, kind)| *kind)? {
            // The reader tells of a mode that it does not understand, and of a date.
            _ if name == "mode" => {
                (!MODES.contains(&text)).then(|| (Severity::Warning, MODES.join(", ")))
            }
            Kind::Date => {
                let is_plain = RecordDate::parse(text).is_some_and(|it| it.to_string() == text);
                (!is_plain).then(|| (Severity::Warning, "DD/MM/YYYY, MM/YYYY, YYYY".to_owned()))
            }
            _ if NUMBERS.contains(&name) => {
                text.parse::<u32>().is_err().then(|| (Severity::Error, "0, 1, 2…".to_owned()))
            }
            // An office's own archive takes records that are kept for a time.
            Kind::Coded(list)
                if name == "maintenance"
                    && self.is_sip
                    && list.get(text).is_some_and(|it| it.code != "01") =>
            {
                Some((Severity::Warning, "01".to_owned()))
            }
            Kind::Coded(list) => {
                let parts = || text.split([',', ';']).map(str::trim);
                let is_understood = ["language", "typeName"].contains(&name)
                    || parts().all(|it| list.recognise(it).is_some());
                let codes = list.codes();
                let wanted = format!("{}…{}", codes.first()?, codes.last()?);
                let is_number =
                    parts().any(|it| it.parse::<u32>().is_ok() && list.recognise(it).is_none());
                (!parts().all(|it| list.get(it).is_some()))
                    .then(|| (severity(is_understood && !is_number), wanted))
            }
            _ => None,
        }
    }
}
