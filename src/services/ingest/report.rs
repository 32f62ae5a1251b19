//! What became of a package.

use std::collections::{BTreeMap, HashMap, HashSet};

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use crate::domain::access::Mode;
use crate::domain::ids::RecordId;
use crate::domain::named_enum;
use crate::formats::package::{Finding, Package};
use crate::infra::error::{Error, Result};
use crate::infra::i18n::Language;

named_enum! {
    Status {
        Imported = "imported",
        Unchanged = "unchanged",
        Refused = "refused",
    }
}

/// `T` is a [`Finding`], or its words.
#[derive(Clone, Debug, Serialize, Deserialize, JsonSchema)]
#[schemars(rename = "ImportReport")]
pub struct Report<T = String> {
    pub path: String,
    /// Of its first dossier or document.
    pub code: Option<String>,
    /// The id of that record, once it is imported.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub record: Option<RecordId>,
    /// Never that of a secret record.
    pub title: Option<String>,
    pub status: Status,
    /// It takes the place of an earlier version.
    pub replaces: bool,
    pub documents: usize,
    /// How many documents are imported in each mode.
    pub modes: BTreeMap<Mode, usize>,
    pub warnings: Vec<T>,
    pub errors: Vec<T>,
    /// `None` if the package could not be read, and once the report is put into words.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    #[schemars(skip)]
    pub scope: Option<Scope>,
}

/// The records that a report is about, so that it can obey the access rule when it is read.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Scope {
    pub(super) fonds: RecordId,
    pub(super) records: Vec<RecordId>,
    /// Those that the package itself makes secret or withholds.
    pub(super) closed: Vec<RecordId>,
    /// By the id that its code would give, each record's id where that is another.
    #[serde(default, skip_serializing_if = "HashMap::is_empty")]
    ids: HashMap<RecordId, RecordId>,
    /// The other records of its earlier version.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub(super) earlier: Vec<RecordId>,
}

/// The value by which a finding about a file names that file's record.
pub(super) const OWNER: &str = "record";

impl Scope {
    pub(super) fn of(
        package: &Package,
        ids: HashMap<RecordId, RecordId>,
        mut earlier: Vec<RecordId>,
    ) -> Self {
        let mut scope = Self {
            fonds: RecordId::of_code(&package.fonds.code),
            records: Vec::new(),
            closed: Vec::new(),
            ids,
            earlier: Vec::new(),
        };
        for (record, _, parent) in package.outline() {
            let id = scope.id(&record.code);
            let is_closed = package
                .above(parent)
                .chain([record])
                .any(|it| it.mode == Some(Mode::Secret) || it.is_withheld());
            scope.closed.extend(is_closed.then(|| id.clone()));
            scope.records.push(id);
        }
        let own: HashSet<&RecordId> =
            scope.records.iter().filter(|_| !earlier.is_empty()).collect();
        earlier.retain(|id| !own.contains(id));
        Self { earlier, ..scope }
    }

    pub(super) fn of_record(id: RecordId, code: &str) -> Self {
        let ids = HashMap::from([(RecordId::of_code(code), id.clone())]);
        Self { fonds: id.clone(), records: vec![id], closed: Vec::new(), ids, earlier: Vec::new() }
    }

    /// Of the record that had this code when the report was made.
    pub(super) fn id(&self, code: &str) -> RecordId {
        let id = RecordId::of_code(code);
        self.ids.get(&id).cloned().unwrap_or(id)
    }
}

/// Notes whose file each finding is about. Of a file that several documents share, none is named.
pub(super) fn name_owners(package: &Package, scope: &Scope, findings: &mut [Finding]) {
    let mut owners = HashMap::new();
    for document in &package.documents {
        for file in &document.files {
            owners
                .entry(file.path.as_str())
                .and_modify(|it| *it = None)
                .or_insert(Some(&document.described.code));
        }
    }
    for finding in findings {
        let owner = owners.get(finding.place.name.as_str()).copied().flatten();
        finding.values.extend(owner.map(|code| (OWNER.to_owned(), scope.id(code).0)));
    }
}

impl Report<Finding> {
    pub(super) fn refused(path: &str, errors: Vec<Finding>) -> Self {
        let (path, status, modes) = (path.to_owned(), Status::Refused, BTreeMap::new());
        Self {
            path,
            code: None,
            record: None,
            title: None,
            status,
            replaces: false,
            documents: 0,
            modes,
            warnings: Vec::new(),
            errors,
            scope: None,
        }
    }

    pub(super) fn of(
        path: &str,
        package: &Package,
        outcome: Result<(Status, bool), Finding>,
    ) -> Self {
        let (mut report, top) = (Self::refused(path, Vec::new()), package.tops().next());
        report.code = top.map(|top| top.code.clone());

        report.title = top
            .filter(|top| top.mode != Some(Mode::Secret) && !top.is_withheld())
            .map(|top| top.title.clone());
        match outcome {
            Err(error) => report.errors.push(error),
            Ok(outcome) => {
                ((report.status, report.replaces), report.documents) =
                    (outcome, package.documents.len())
            }
        }
        let imported = package.documents.iter().filter(|_| report.status == Status::Imported);
        imported
            .filter_map(|it| package.mode_of(it))
            .for_each(|mode| *report.modes.entry(mode).or_default() += 1);
        report
    }

    /// An error when it was the portal that failed, so that trying again may help.
    pub(crate) fn unless_failed(self) -> Result<Self> {
        let failure = self.errors.iter().find(|error| error.code == "failed");
        failure.map(|it| Error::Failed(Language::English.finding(it))).map_or(Ok(self), Err)
    }

    pub fn worded(self, language: Language) -> Report {
        let Self {
            path,
            code,
            record,
            title,
            status,
            replaces,
            documents,
            modes,
            warnings,
            errors,
            ..
        } = self;
        let [warnings, errors] =
            [warnings, errors].map(|all| all.iter().map(|it| language.finding(it)).collect());
        Report {
            path,
            code,
            record,
            title,
            status,
            replaces,
            documents,
            modes,
            warnings,
            errors,
            scope: None,
        }
    }
}

impl<T> Report<T> {
    /// Names the message `outcome-<name>`.
    pub fn outcome(&self, is_dry_run: bool) -> &'static str {
        match (self.status, self.replaces, is_dry_run) {
            (Status::Imported, false, true) => "would_import",
            (Status::Imported, true, true) => "would_replace",
            (Status::Imported, true, false) => "replaced",
            (status, ..) => status.as_str(),
        }
    }
}

impl Report {
    /// A line for the package, and one for each finding.
    pub fn text(&self, language: Language, outcome: &str) -> String {
        let code = self.code.as_ref().map(|code| format!(" [{code}]")).unwrap_or_default();
        let mut text = format!("{}{code}: {}", self.path, language.named("outcome", outcome));
        if self.documents > 0 {
            text += &format!(". {}", language.text("delivery-documents").count(self.documents));
        }
        for (label, findings) in
            [("delivery-error", &self.errors), ("delivery-warning", &self.warnings)]
        {
            text.extend(findings.iter().map(|it| format!("\n  {}: {it}", language.text(label))));
        }
        text
    }
}
