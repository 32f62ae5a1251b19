//! What the head of the archive and an auditor ask for. Hidden records are never named.

pub mod actions;
pub mod audit_trail;
pub mod dashboard;
mod money;
mod registers;

use serde_json::json;

use crate::domain::named_enum;
use crate::domain::people::Role;
use crate::domain::time::Moment;
use crate::formats::pdf;
use crate::formats::spreadsheet::Table;
use crate::infra::archive::Archive;
use crate::infra::audit::Subject;
use crate::infra::db::Tx;
use crate::infra::error::{During, Error, Kind, Result};
use crate::infra::i18n::Language;
use crate::infra::notes;
use crate::infra::validate::Checks;
use crate::services::accounts::User;

named_enum! {
    Report {
        Readers = "readers",
        Readings = "readings",
        Copies = "copies",
        Fees = "fees",
        Ledger = "ledger",
    }
}

named_enum! {
    Format {
        Xlsx = "xlsx",
        Pdf = "pdf",
        Json = "json",
    }
}

impl Report {
    /// Who reads what is no matter for an admin.
    pub fn of(role: Role) -> &'static [Self] {
        match role {
            Role::Archivist | Role::Authority => Self::ALL,
            Role::Admin => &[Self::Fees],
            Role::Reader => &[],
        }
    }
}

impl Format {
    fn most_rows(self) -> i64 {
        if self == Self::Pdf { 5_000 } else { 100_000 }
    }
}

/// Its first and its last second.
#[derive(Clone, Copy, Debug)]
pub struct Period {
    pub from: Moment,
    pub to: Moment,
}

impl Period {
    /// Blank ends are those of `usual`.
    pub fn typed(first: &str, last: &str, usual: Self) -> Result<Self> {
        let mut checks = Checks::default();
        let from = checks.day("first_day", first).unwrap_or(usual.from);
        let to = checks.day("last_day", last).map_or(usual.to, |day| day.end_of_day_after(0));
        checks.ensure(from <= to, "last_day", "before_first");
        checks.finish().map(|()| Self { from, to })
    }

    pub fn month_of(moment: Moment) -> Self {
        Self { from: moment.month_start(0), to: moment.month_start(1).plus(-1) }
    }
}

/// What every table is made from.
pub struct ReportOptions {
    pub period: Period,
    pub format: Format,
    pub language: Language,
}

impl ReportOptions {
    /// Queries load one row more than fits, so that this can refuse at once.
    fn limit(&self) -> i64 {
        self.format.most_rows() + 1
    }

    fn too_long(&self) -> Error {
        let most = self.language.number(self.format.most_rows());
        Error::refused(Kind::Invalid, "report_too_long").with("limit", most)
    }

    fn fitting<T>(&self, rows: Vec<T>) -> Result<Vec<T>> {
        if rows.len() as i64 > self.format.most_rows() { Err(self.too_long()) } else { Ok(rows) }
    }

    /// The names of the columns are the messages `column-<name>`.
    fn columns(&self, names: &[(&str, u8)]) -> Vec<(String, u8)> {
        names
            .iter()
            .map(|(name, width)| (self.language.named("column", name).to_string(), *width))
            .collect()
    }

    fn write(
        &self,
        archive: &Archive,
        user: &User,
        name: &str,
        fill: impl FnOnce(&mut Tx) -> Result<Table>,
    ) -> Result<Vec<u8>> {
        let (Period { from, to }, language) = (self.period, self.language);
        let table = Table {
            issuer: archive.config.name.clone(),
            title: language.named("report", name).to_string(),
            period: language
                .text("report-period")
                .with("from", from.date())
                .with("to", to.date())
                .to_string(),
            ..archive.db.read(fill)?
        };
        let detail = json!({ "report": name, "first": from.date(), "last": to.date() });
        notes::audit(archive, user.id, "report_made", Subject::Archive, &detail)?;
        match self.format {
            Format::Xlsx => table.xlsx().during("write a workbook"),
            Format::Pdf => Ok(pdf::table::write(&table, &|value| language.number(value))?),
            Format::Json => Ok(serde_json::to_vec(&table)?),
        }
    }
}

pub fn make(
    archive: &Archive,
    user: &User,
    report: Report,
    order: &ReportOptions,
) -> Result<Vec<u8>> {
    if !user.is_active() || !Report::of(user.role).contains(&report) {
        return Err(Error::forbidden());
    }
    order.write(archive, user, report.as_str(), |tx| {
        let table = match report {
            Report::Readers => registers::readers(tx, order),
            Report::Readings => registers::readings(tx, order),
            Report::Copies => registers::copies(tx, order),
            Report::Fees => money::fees(tx, order),
            Report::Ledger => money::ledger(tx, order),
        };
        let signers =
            ["report-maker", "report-head"].map(|key| order.language.text(key).to_string());
        Ok(Table { signers: signers.into(), ..table? })
    })
}
