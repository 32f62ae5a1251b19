//! One package on its way into the archive.

use std::collections::HashMap;

use super::report::{self, Scope};
use super::{Report, Status};
use crate::formats::package::{Finding, Package, Reading};
use crate::infra::db::Tx;
use crate::infra::error::Result;
use crate::services::catalogue::replace::{self, placing};

pub(super) struct Entry {
    /// Its place among the packages of its file.
    pub number: usize,
    pub package: Package,
    pub warnings: Vec<Finding>,
    /// The id that a finding aid gives itself.
    pub own_name: Option<String>,
    /// The status, and whether an earlier version is replaced.
    pub outcome: Option<Result<(Status, bool), Finding>>,
    pub scope: Option<Scope>,
}

type Numbered = Vec<(usize, Report<Finding>)>;

/// Fits each package's id and codes to the archive. Returns those that go on, and reports on the rest.
pub(super) fn place_all(
    tx: &mut Tx,
    readings: Vec<Reading>,
    path: &str,
    takes_over: bool,
) -> Result<(Vec<Entry>, Numbered)> {
    let (mut entries, mut refused, mut names) = (Vec::new(), Vec::new(), HashMap::new());
    for (number, Reading { package, warnings }) in readings.into_iter().enumerate() {
        let mut entry = match package {
            Ok(package) => Entry {
                number,
                own_name: package.finding_aid_name().map(str::to_owned),
                package,
                warnings,
                outcome: None,
                scope: None,
            },
            Err(errors) => {
                refused.push((number, Report { warnings, ..Report::refused(path, errors) }));
                continue;
            }
        };
        entry.place(tx, &mut names, takes_over)?;
        if entry.outcome.is_some() {
            entry.look_up_ids(tx)?;
            refused.push((number, entry.into_report(path)));
        } else {
            entries.push(entry);
        }
    }
    Ok((entries, refused))
}

impl Entry {
    /// `names` has, by code, the name of the first fonds that it was made of.
    fn place(
        &mut self,
        tx: &mut Tx,
        names: &mut HashMap<String, String>,
        takes_over: bool,
    ) -> Result<()> {
        let Self { package, warnings, .. } = self;
        if let Some((code, name)) =
            placing::made_code(package).map(|(code, name)| (code.to_owned(), name.to_owned()))
        {
            if !names.contains_key(&code) {
                names.insert(code.clone(), placing::name_of_fonds(tx, &code)?.unwrap_or(name));
            }
            warnings.extend(names.get(&code).and_then(|first| placing::part_fonds(package, first)));
        }
        if package.is_finding_aid() {
            warnings.extend(placing::part_finding_aid(tx, package)?);
            warnings.extend(placing::find_finding_aid(tx, package, takes_over)?);
        } else {
            match placing::find_dossier(tx, package)? {
                Ok(found) => warnings.extend(found),
                Err(error) => self.outcome = Some(Err(error)),
            }
        }
        Ok(())
    }

    /// Unless it was refused, or was there already.
    pub fn fail(&mut self, failure: &Finding) {
        if matches!(self.outcome, None | Some(Ok((Status::Imported, _)))) {
            (self.outcome, self.scope) = (Some(Err(failure.clone())), None);
        }
    }

    /// For one that was not written.
    pub fn look_up_ids(&mut self, tx: &mut Tx) -> Result<()> {
        if self.scope.is_none() {
            let (ids, earlier) = replace::ids_of(tx, &self.package)?;
            self.scope = Some(Scope::of(&self.package, ids, earlier));
        }
        Ok(())
    }

    pub fn into_report(mut self, path: &str) -> Report<Finding> {
        let outcome = self.outcome.unwrap_or_else(|| {
            Err(Finding::new("failed", path).with("cause", "it was passed over"))
        });
        let mut report = Report::of(path, &self.package, outcome);
        if let Some(scope) = &self.scope {
            report::name_owners(&self.package, scope, &mut self.warnings);
            report::name_owners(&self.package, scope, &mut report.errors);
            report.record = report
                .code
                .as_ref()
                .filter(|_| report.status != Status::Refused && report.title.is_some())
                .map(|code| scope.id(code));
        }
        Report { warnings: self.warnings, scope: self.scope, ..report }
    }
}
