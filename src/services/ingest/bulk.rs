//! Takes in a sheet of records that the portal exported and staff corrected.

use super::report::Scope;
use super::{Options, Report, Status};
use crate::formats::package::Finding;
use crate::formats::package::sheet::Table;
use crate::infra::archive::Archive;
use crate::infra::error::Result;
use crate::services::catalogue::bulk::{self, Outcome};

fn report(path: &str, Outcome { record, is_new, findings }: Outcome) -> Report<Finding> {
    let (id, code) = record.unzip();
    let report = Report {
        scope: id.clone().zip(code.as_ref()).map(|(id, code)| Scope::of_record(id, code)),
        code,
        ..Report::refused(path, Vec::new())
    };
    match findings {
        Ok(warnings) => {
            Report { status: Status::Imported, replaces: !is_new, record: id, warnings, ..report }
        }
        Err(error) => Report { errors: vec![error], ..report },
    }
}

/// A report for each row that was changed, or else one that says that none was.
pub(super) fn apply(
    archive: &Archive,
    options: &Options,
    (path, file): (&str, &str),
    table: &Table,
) -> Result<Vec<Report<Finding>>> {
    let (outcomes, warnings) = bulk::apply(archive, (options.user, options.dry_run), file, table)?;
    let mut reports: Vec<_> = outcomes.into_iter().map(|it| report(path, it)).collect();
    if reports.is_empty() || !warnings.is_empty() {
        reports.push(Report {
            status: Status::Unchanged,
            warnings,
            ..Report::refused(path, Vec::new())
        });
    }
    Ok(reports)
}
