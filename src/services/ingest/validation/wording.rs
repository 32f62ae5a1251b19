//! A verdict in words, as the command prints it and the API gives it.

use schemars::JsonSchema;
use serde::Serialize;

use super::{Checked, Verdict};
use crate::domain::time::Moment;
use crate::formats::media::pdf_signatures::{Coverage, FileSignature};
use crate::formats::package::conformance::{Breach, Severity};
use crate::infra::i18n::Language;

#[derive(Debug, Serialize, JsonSchema)]
#[schemars(rename = "ValidationFinding")]
pub struct Worded {
    pub path: String,
    /// Starts with the clause.
    pub rule: String,
    pub severity: Severity,
    pub message: String,
    pub cure: String,
}

#[derive(Serialize, JsonSchema)]
pub struct SignatureReport {
    pub path: String,
    pub field: String,
    pub signer: String,
    pub issuer: String,
    /// The signed bytes are unchanged.
    pub intact: bool,
    /// The signer's key made it.
    pub valid: bool,
    /// Absent when no certificates were given to trust.
    pub trusted: Option<bool>,
    pub covers_whole_file: bool,
    /// Absent when that cannot be told.
    pub pages_unchanged: Option<bool>,
    pub is_timestamp: bool,
    pub signed_at: Option<Moment>,
    pub timestamp: Option<Moment>,
}

#[derive(Default, Serialize, JsonSchema)]
#[schemars(rename = "Validation")]
pub struct Summary {
    pub packages: usize,
    pub documents: usize,
    pub pages: usize,
    pub errors: usize,
    pub warnings: usize,
    /// Whether veraPDF judged the files that claim to be PDF/A.
    pub verapdf: bool,
    pub findings: Vec<Worded>,
    pub signatures: Vec<SignatureReport>,
}

impl Summary {
    pub fn total(&self) -> i64 {
        self.findings.len() as i64
    }
}

impl Worded {
    pub fn errors_in(all: &[Self]) -> usize {
        all.iter().filter(|it| it.severity == Severity::Error).count()
    }

    pub fn of(
        path: String,
        Breach { rule, severity, finding }: &Breach,
        language: Language,
    ) -> Self {
        let cure = Some(language.named("cure", &finding.code)).filter(|it| it.exists());
        let cure = cure.unwrap_or_else(|| language.text("cure-other")).to_string();
        Self {
            path,
            rule: rule.clone(),
            severity: *severity,
            message: language.finding(finding),
            cure,
        }
    }
}

impl Checked {
    pub fn worded(&self, language: Language) -> impl Iterator<Item = Worded> {
        self.breaches.iter().map(move |breach| {
            let place = &breach.finding.place;
            let is_whole = place.cell.is_some() || self.path.ends_with(&place.name);
            Worded::of(
                if is_whole { self.path.clone() } else { format!("{}{}", self.root, place.name) },
                breach,
                language,
            )
        })
    }

    fn signature(
        &self,
        (path, FileSignature { field, examined, coverage, .. }): &(String, FileSignature),
    ) -> SignatureReport {
        let found = examined.as_ref().ok();
        SignatureReport {
            path: format!("{}{path}", self.root),
            field: field.clone(),
            signer: found.map(|it| it.signer.clone()).unwrap_or_default(),
            issuer: found.map(|it| it.issuer.clone()).unwrap_or_default(),
            intact: found.is_some_and(|it| it.is_intact),
            valid: found.is_some_and(|it| it.is_valid),
            trusted: found.and_then(|it| it.is_trusted),
            covers_whole_file: *coverage == Coverage::Whole,
            pages_unchanged: (*coverage != Coverage::Unknown)
                .then_some(*coverage != Coverage::OtherPages),
            is_timestamp: found.is_some_and(|it| it.is_timestamp),
            signed_at: found.and_then(|it| it.claimed_at).map(Moment),
            timestamp: found.and_then(|it| it.stamped_at).map(Moment),
        }
    }
}

impl Verdict {
    pub fn summary(&self, language: Language) -> Summary {
        let all = &self.packages;
        Summary {
            packages: all.len(),
            documents: all.iter().map(|it| it.documents).sum(),
            pages: all.iter().map(|it| it.pages).sum(),
            errors: self.count(Severity::Error),
            warnings: self.count(Severity::Warning),
            verapdf: self.has_verapdf,
            findings: all.iter().flat_map(|it| it.worded(language)).collect(),
            signatures: all
                .iter()
                .flat_map(|checked| checked.signatures.iter().map(|it| checked.signature(it)))
                .collect(),
        }
    }
}
