//! Applies the access rule to the reports on a delivery, as it stands when they are read. A finding
//! that may be about a hidden record keeps its cause and its cell, and loses its names and quotations.

use std::collections::HashSet;

use super::State;
use crate::domain::access::{Access, Mode};
use crate::domain::ids::RecordId;
use crate::formats::package::{self, Finding};
use crate::infra::db::Tx;
use crate::infra::error::Result;
use crate::services::catalogue::replace::FORMER;
use crate::services::catalogue::{self, access};
use crate::services::ingest::report::{OWNER, Scope};
use crate::services::ingest::{Report, Status};

const MASK: &str = "…";
/// Values that hold no word of a record.
const HARMLESS: [&str; 6] = ["limit", "ratio", "count", "row", "page", "encoding"];
/// Findings about a file of which no record was read.
const UNREAD: [&str; 14] = [
    "not_archive",
    "password",
    "unknown_form",
    "no_headers",
    "no_rows",
    "bomb",
    "too_large",
    "too_many_files",
    "too_many_rows",
    "nested_archive",
    "same_header",
    "unknown_access_column",
    "open_quote",
    "encoding",
];

/// What of a report has to be kept back.
#[derive(Default)]
struct Closed {
    records: HashSet<RecordId>,
    /// Its first dossier or document is hidden, and with it the package's own name.
    is_whole: bool,
    /// It holds hidden records that cannot be named.
    has_unnamed: bool,
}

/// Whether one of them is secret or withheld.
fn is_closed(lineage: &[access::AccessRow]) -> bool {
    lineage.iter().any(|it| Access::Open.narrowed_by(it.own()) == Access::Hidden)
}

fn id_in(scope: Option<&Scope>, code: &str) -> RecordId {
    scope.map_or_else(|| RecordId::of_code(code), |it| it.id(code))
}

fn closed(tx: &mut Tx, report: &Report<Finding>, state: State) -> Result<Closed> {
    let top = report.code.as_deref().map(|code| id_in(report.scope.as_ref(), code));
    let is_stored = state == State::Done && report.status != Status::Refused;
    let mut closed = Closed {
        has_unnamed: report.warnings.iter().any(|it| it.code == "refused_secret"),
        ..Closed::default()
    };
    match (&report.scope, &top) {
        (Some(scope), _) => {
            closed.records = access::hidden_among(tx, &scope.records)?;
            if !is_stored {
                closed.records.extend(scope.closed.iter().cloned());
                // Which of its records is a hidden one under a new code is not known.
                let mut lacked = access::hidden_among(tx, &scope.earlier)?;
                lacked.extend(closed.records.iter().cloned());
                closed.has_unnamed |= report.status == Status::Refused && !lacked.is_empty();
                if is_closed(&access::lineage(tx, &scope.fonds)?) {
                    closed.records.extend(scope.records.iter().cloned());
                }
            }
        }
        // Release 0.1.0 stored only the first code.
        (None, Some(top)) => {
            closed.records = access::hidden_in_package_of(tx, top)?;
            closed.records.extend((report.title.is_none() && !is_stored).then(|| top.clone()));
            closed.has_unnamed |= !is_stored
                && (report.status == Status::Refused || report.modes.contains_key(&Mode::Secret));
        }
        (None, None) => {}
    }
    closed.is_whole = top.is_some_and(|top| closed.records.contains(&top));
    Ok(closed)
}

fn is_shown(
    tx: &mut Tx,
    finding: &Finding,
    scope: Option<&Scope>,
    closed: &Closed,
    is_unsure: bool,
) -> Result<bool> {
    if let Some((_, owner)) = finding.values.iter().find(|(name, _)| name == OWNER) {
        return Ok(!closed.has_unnamed && !closed.records.contains(&RecordId(owner.clone())));
    }
    let former =
        finding.values.iter().find(|(name, _)| name == FORMER).map(|(_, id)| RecordId(id.clone()));
    let is_gone = former.is_some() || finding.code == "dropped";
    let named = former.unwrap_or_else(|| id_in(scope, &finding.place.name));
    let lineage = access::lineage(tx, &named)?;
    // A record that a correction dropped is named, unless it was hidden for another reason too.
    let is_restricted = is_closed(&lineage);
    Ok(match lineage.first() {
        _ if closed.records.contains(&named) && !is_gone => false,
        Some(record) if finding.code != "code_taken" || closed.records.is_empty() => {
            !is_restricted && (record.access != Access::Hidden || is_gone)
        }
        _ => {
            closed.records.is_empty()
                && !closed.has_unnamed
                && (!is_unsure || UNREAD.contains(&finding.code.as_str()))
        }
    })
}

/// `unshown` stands in for a name. Of a package that could not be read nothing is known, so only
/// its uploader sees what is quoted from it.
pub fn apply(
    tx: &mut Tx,
    report: &mut Report<Finding>,
    state: State,
    is_uploader: bool,
    unshown: &str,
) -> Result<()> {
    let (closed, is_unsure) = (closed(tx, report, state)?, report.code.is_none() && !is_uploader);
    for finding in report.warnings.iter_mut().chain(&mut report.errors) {
        if is_shown(tx, finding, report.scope.as_ref(), &closed, is_unsure)? {
            continue;
        }
        if finding.place.cell.is_none() || closed.is_whole {
            finding.place.name = unshown.to_owned();
        }
        let quoted =
            finding.values.iter_mut().filter(|(name, _)| !HARMLESS.contains(&name.as_str()));
        quoted.for_each(|(_, value)| *value = MASK.to_owned());
    }
    report.record = None;
    if closed.is_whole {
        (report.path, report.code, report.title) = (unshown.to_owned(), None, None);
    } else if let Some(code) =
        report.code.as_ref().filter(|_| state == State::Done && report.status != Status::Refused)
    {
        // Staff may have taken a name out of the title since.
        let found = catalogue::find_all(tx, [&id_in(report.scope.as_ref(), code)])?;
        (report.record, report.title) =
            found.into_iter().next().map(|(id, it)| (id, it.title)).unzip();
    }
    Ok(())
}

/// Masks the names of the uploaded files that may be those of hidden records.
pub fn apply_to_names(
    tx: &mut Tx,
    names: &mut [String],
    reports: &[Report<Finding>],
    state: State,
    is_uploader: bool,
) -> Result<()> {
    let (mut has_closed, mut closed_paths) = (false, HashSet::new());
    for report in reports {
        let closed = closed(tx, report, state)?;
        has_closed |= closed.has_unnamed || !closed.records.is_empty();
        closed_paths.extend(
            closed.is_whole.then(|| report.path.split(['/', '\\']).next().unwrap_or_default()),
        );
    }
    let is_unchecked = reports.is_empty() && !is_uploader;
    for name in names {
        let is_scan = !package::is_archive(name) && !package::is_sheet(name);
        if is_unchecked
            || (has_closed && is_scan)
            || closed_paths.contains(name.as_str())
            || closed_paths.contains("")
        {
            *name = MASK.to_owned();
        }
    }
    Ok(())
}
