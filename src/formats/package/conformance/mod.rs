//! Holds a package to the letter of its specification. The readers forgive whatever loses nothing;
//! this tells its maker what to mend.

mod circular;
mod czech;
mod descriptions;
mod slovak;

use std::collections::HashSet;

use roxmltree::Node;
use serde::{Deserialize, Serialize};

pub(crate) use self::circular::STATUSES;
use super::mets::{Division, Mets};
use super::xml::{self, Element};
use super::{Container, Finding, Form, file_name, foreign};
use crate::domain::named_enum;

named_enum! {
    Severity {
        Error = "error",
        Warning = "warning",
    }
}

/// A rule that a delivery breaks. The cure is the message `cure-<code>` of its finding.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) struct Breach {
    /// Starts with the clause.
    pub rule: String,
    pub severity: Severity,
    pub finding: Finding,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Standard {
    /// With the number of the annex.
    Circular(&'static str),
    Slovak,
    Czech,
    Spreadsheet,
    /// Only what every package needs is checked.
    Other,
}

pub(crate) struct Audit {
    pub standard: Standard,
    /// The code of the transfer that it names.
    pub agreement: Option<String>,
    pub breaches: Vec<Breach>,
}

/// What the readers only warn of, though it breaks a rule.
const FAULTS: [&str; 15] = [
    "checksum",
    "wrong_size",
    "dangling",
    "unlisted",
    "paired_by_name",
    "unpaired",
    "wrong_total",
    "unknown_mode",
    "no_date",
    "no_title",
    "partial_code",
    "wrong_folder",
    "virus_reported",
    "no_signature_file",
    "no_checksum",
];
const OF_DESCRIPTIONS: [&str; 15] = [
    "wrong_total",
    "unknown_mode",
    "no_date",
    "no_title",
    "partial_code",
    "no_code",
    "same_code",
    "long_code",
    "long_value",
    "many_values",
    "date_guessed",
    "stated_secret",
    "stated_conditional",
    "stated_doubt",
    "no_opening_date",
];

impl Standard {
    /// The clause under which a reader's finding falls.
    fn rule_of(self, code: &str) -> String {
        match self {
            Self::Circular(annex) => {
                format!("{annex}.{}", if OF_DESCRIPTIONS.contains(&code) { 2 } else { 1 })
            }
            Self::Slovak => slovak::rule(match code {
                "wrong_folder" => "D",
                "no_signature_file" => "G",
                "related_package" => "I.2",
                "unknown_description" | "no_title" => "I.3",
                "wrong_media_type" | "checksum" | "wrong_size" | "missing" | "no_checksums" => {
                    "I.5"
                }
                _ => "B",
            }),
            Self::Czech => czech::rule(if code == "virus_reported" { "5.5" } else { "5.6" }),
            Self::Spreadsheet => "12 (spreadsheet)".to_owned(),
            Self::Other => "17".to_owned(),
        }
    }
}

impl Audit {
    pub fn new(standard: Standard) -> Self {
        Self { standard, agreement: None, breaches: Vec::new() }
    }

    /// `around` is the folder of the form's file.
    pub fn of(around: &Container, form: &Form) -> Self {
        let (name, mut audit) = (file_name(form.path()), Self::new(Standard::Other));
        let mets = match form {
            Form::Sheet(_) => return Self::new(Standard::Spreadsheet),
            Form::Mets(_) => around.read(name).and_then(|bytes| Mets::parse(name, &bytes)).ok(),
            _ => None,
        };
        let kinds = |mets: &Mets| {
            mets.maps
                .iter()
                .flat_map(Division::all)
                .any(|it| it.kind == "řízení" || it.kind == "dataset")
        };
        match mets {
            Some(mets) if name.eq_ignore_ascii_case(foreign::slovak::METS) => {
                slovak::check(&mut audit, around, &mets)
            }
            Some(mets) if super::circular::is_its_package(around, &mets) => {
                circular::check(&mut audit, around, &mets)
            }
            Some(mets) if kinds(&mets) => czech::check(&mut audit, around, &mets),
            // Its reader says why.
            None if matches!(form, Form::Mets(_) | Form::Archive(_)) => {}
            _ => audit.warn("17", Finding::new("other_standard", name)),
        }
        audit
    }

    pub fn add(&mut self, rule: &str, severity: Severity, finding: Finding) {
        let breach = Breach { rule: rule.to_owned(), severity, finding };
        // A reader finds some of the same, and never many.
        if !self.breaches.iter().rev().take(200).any(|it| it.finding == breach.finding) {
            self.breaches.push(breach);
        }
    }

    pub fn fail(&mut self, rule: &str, finding: Finding) {
        self.add(rule, Severity::Error, finding);
    }

    pub fn warn(&mut self, rule: &str, finding: Finding) {
        self.add(rule, Severity::Warning, finding);
    }

    /// Takes what refuses an import.
    pub fn refuse(&mut self, finding: Finding) {
        self.fail(&self.standard.rule_of(&finding.code), finding);
    }

    /// Takes what an import warns of.
    pub fn remark(&mut self, finding: Finding) {
        let code = finding.code.as_str();
        let is_fault =
            FAULTS.contains(&code) && (self.standard != Standard::Other || code == "checksum");
        self.add(
            &self.standard.rule_of(code),
            if is_fault { Severity::Error } else { Severity::Warning },
            finding,
        );
    }

    /// Hands over the root of an XML file. One that cannot be read breaks the rule.
    fn with_xml(
        &mut self,
        rule: &str,
        container: &Container,
        path: &str,
        check: impl FnOnce(&mut Self, Node),
    ) {
        if let Err(finding) = container
            .read(path)
            .and_then(|bytes| xml::with_root(path, &bytes, |root| check(self, root)))
        {
            self.fail(rule, finding);
        }
    }

    fn need_attributes(&mut self, rule: &str, path: &str, node: Node, names: &[&str]) {
        for name in names.iter().filter(|name| node.attr(name).is_none()) {
            self.fail(
                rule,
                Finding::new("no_attribute", path)
                    .with("element", node.tag_name().name())
                    .with("name", name),
            );
        }
    }

    fn need_element<'a, 'i>(
        &mut self,
        rule: &str,
        path: &str,
        parent: Node<'a, 'i>,
        name: &'static str,
    ) -> Option<Node<'a, 'i>> {
        let is_filled = |it: &Node| {
            it.first_element_child().is_some()
                || it.attributes().len() > 0
                || !it.content().trim().is_empty()
        };
        let found = parent.all(name).find(is_filled);
        if found.is_none() {
            self.fail(
                rule,
                Finding::new("no_element", path)
                    .with("element", parent.tag_name().name())
                    .with("name", name),
            );
        }
        found
    }

    /// Of an attribute that is there.
    fn need_value(&mut self, rule: &str, path: &str, node: Node, name: &str, allowed: &[&str]) {
        if let Some(text) = node.attr(name).filter(|it| !allowed.contains(it)) {
            self.fail(rule, bad_value(path, name, text, &allowed.join(", ")));
        }
    }

    /// Of an attribute that is there.
    fn need_time(&mut self, rule: &str, path: &str, node: Node, name: &str) {
        if let Some(text) = node.attr(name).filter(|it| !is_time(it)) {
            self.fail(rule, bad_value(path, name, text, "2026-01-31T15:04:05+07:00"));
        }
    }

    /// Each id stands once, and each reference has its target.
    fn need_sound_ids(&mut self, rule: &str, path: &str, root: Node) {
        let mut ids = HashSet::new();
        for id in root.descendants().filter_map(|it| it.attr("ID")) {
            if !ids.insert(id) {
                self.fail(rule, Finding::new("same_id", path).with("id", id));
            }
        }
        let lists = root
            .descendants()
            .flat_map(|node| ["FILEID", "DMDID", "ADMID"].map(|name| node.attr(name)));
        for id in lists.flatten().flat_map(str::split_whitespace).filter(|id| !ids.contains(id)) {
            self.fail(rule, Finding::new("unknown_id", path).with("id", id));
        }
    }
}

fn is_time(text: &str) -> bool {
    text.contains('T')
        && (text.parse::<jiff::Timestamp>().is_ok()
            || text.parse::<jiff::civil::DateTime>().is_ok())
}

fn bad_value(path: &str, name: &str, text: &str, wanted: &str) -> Finding {
    Finding::new("bad_value", path).with("name", name).with("text", text).with("wanted", wanted)
}
