//! What a SIP becomes in the archive. An office cannot choose its fonds or its place, and cannot
//! change what the archive already holds.

use std::collections::HashSet;
use std::path::Path;

use diesel::prelude::*;

use super::{Office, Transfer};
use crate::domain::access::{Level, Mode};
use crate::domain::ids::RecordId;
use crate::formats::package::outline::within_limit;
use crate::formats::package::{Finding, Fonds, Package};
use crate::infra::archive::Archive;
use crate::infra::db::Tx;
use crate::infra::db::schema::records;
use crate::infra::error::Result;
use crate::services::catalogue::content;
use crate::services::ingest::{Importer, Options, Report};

/// Their words name what the archive holds, which may be hidden.
const CLASHES: [&str; 4] = ["code_taken", "id_taken", "code_of_other_level", "destroyed"];

pub struct Accession<'a> {
    pub archive: &'a Archive,
    pub transfer: &'a Transfer,
    pub office: &'a Office,
    /// Of the package's file.
    pub name: &'a str,
}

impl Accession<'_> {
    /// A SIP's codes lack the archive's (annexes III and IV).
    pub fn adapt(&self, package: &mut Package) -> Result<(), Finding> {
        if package.records().any(|it| it.mode == Some(Mode::Secret) || it.is_withheld()) {
            return Err(Finding::new("transfer_secret", self.name));
        }
        let start = format!("{}.", self.archive.config.code);
        let documents = package.documents.iter_mut().map(|it| (&mut it.described, "arcDocCode"));
        for (record, field) in
            package.dossiers.iter_mut().map(|it| (it, "arcFileCode")).chain(documents)
        {
            if !record.code.to_uppercase().starts_with(&start.to_uppercase()) {
                record.code = within_limit(format!("{start}{}", record.code));
            }
            record.description.set(field, &record.code);
            record.forget_place();
        }
        let own = package.dossiers.first().map_or(&package.id, |it| &it.code).to_uppercase();
        (package.id, package.has_unique_id) = (format!("transfer:{}:{own}", self.office.id), true);
        package.fonds = Fonds {
            code: self.transfer.fonds_code.clone(),
            name: Some(self.office.name.clone()),
            description: None,
        };
        Ok(())
    }

    /// The documents of the package that came with an earlier transfer. It has to bring each of
    /// them again, unchanged, since it takes that one's place. `delivered` has codes and main files.
    pub fn held(
        &self,
        tx: &mut Tx,
        package: &str,
        delivered: &[(&str, &str)],
    ) -> Result<Result<Vec<(String, RecordId)>, Finding>> {
        let own =
            records::table.filter(records::package_id.eq(package).and(records::dropped.eq(false)));
        let held: Vec<(String, RecordId)> = own
            .filter(records::level.eq(Level::Document))
            .select((records::code, records::id))
            .load(tx.conn)?;
        for (code, id) in &held {
            let main = content::hashes(tx, id)?.into_iter().next().unwrap_or_default();
            // A link has the file of the document that it leads to.
            if !delivered.iter().any(|it| it.0 == code && [main.as_str(), ""].contains(&it.1)) {
                return Ok(Err(Finding::new("transfer_differs", self.name)));
            }
        }
        Ok(Ok(held))
    }

    /// Imports the documents of these codes or, without any, tries all out. Gives what refuses them.
    pub fn import(
        &self,
        path: &Path,
        passed: Option<&HashSet<String>>,
        options: Options,
    ) -> Result<Vec<Finding>> {
        let adapt = |package: &mut Package| {
            self.adapt(package)?;
            package
                .documents
                .retain(|it| passed.is_none_or(|all| all.contains(&it.described.code)));
            let count = package.documents.len().to_string();
            package
                .dossiers
                .iter_mut()
                .take(1)
                .for_each(|it| it.description.set("totalDoc", &count));
            Ok(())
        };
        let options = Options { dry_run: passed.is_none(), gently: true, ..options };
        let reports = Importer::new(self.archive, options).adapting(&adapt).import(path, &|_| {});
        let reports = reports.into_iter().map(Report::unless_failed).collect::<Result<Vec<_>>>()?;
        let plain = |it: Finding| {
            if CLASHES.contains(&it.code.as_str()) {
                Finding::new("transfer_clash", self.name)
            } else {
                it
            }
        };
        Ok(reports.into_iter().flat_map(|it| it.errors).map(plain).collect())
    }
}
