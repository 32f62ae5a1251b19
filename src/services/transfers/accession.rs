//! What a SIP becomes in the archive. An office cannot choose its fonds or its place, and cannot
//! change what the archive already holds.

use std::collections::HashSet;
use std::path::Path;

use diesel::prelude::*;

use super::{Office, Transfer};
use crate::domain::access::Mode;
use crate::domain::description::Description;
use crate::domain::ids::RecordId;
use crate::formats::package::outline::within_limit;
use crate::formats::package::{
    self, Container, ContentFile, Described, Document, Finding, Fonds, Form, Package,
};
use crate::infra::archive::Archive;
use crate::infra::db::Tx;
use crate::infra::db::schema::{document_links, records};
use crate::infra::error::{Error, Result};
use crate::services::catalogue::content;
use crate::services::catalogue::corrections::Wording;
use crate::services::ingest::{Importer, Options, Report};

/// Their words name what the archive holds, which may be hidden.
const CLASHES: [&str; 4] = ["code_taken", "id_taken", "code_of_other_level", "destroyed"];

/// A record's id, code and wording as they were delivered, and its files unless it is a link.
type Earlier = (RecordId, String, Wording, Option<Vec<String>>);

fn earlier(tx: &mut Tx, package: &str) -> Result<Vec<Earlier>> {
    let own =
        records::table.filter(records::package_id.eq(package).and(records::dropped.eq(false)));
    let rows: Vec<(RecordId, String, Wording, Option<String>)> = own
        .select((
            records::id,
            records::code,
            (records::title, records::description),
            records::as_delivered,
        ))
        .load(tx.conn)?;
    let complete = |(id, code, present, delivered): (RecordId, String, Wording, Option<String>)| {
        let is_link = document_links::table.find(&id).count().get_result::<i64>(tx.conn)? > 0;
        let hashes = Some(content::hashes(tx, &id)?).filter(|_| !is_link);
        Ok((id, code, delivered.map_or(Ok(present), |it| serde_json::from_str(&it))?, hashes))
    };
    rows.into_iter().map(complete).collect()
}

/// Totals change with the documents that are added.
fn uncounted(mut description: Description) -> Description {
    ["totalDoc", "numberOfPage", "numberOfPaper"].iter().for_each(|name| description.set(name, ""));
    description
}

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

    /// The documents of the package that came with an earlier transfer. It has to bring each of its
    /// records again, unchanged, since it takes that one's place. With `passed`, only those count.
    pub fn held(
        &self,
        path: &Path,
        passed: Option<&HashSet<String>>,
    ) -> Result<Result<Vec<(String, RecordId)>, Finding>> {
        let scratch = self.archive.scratch()?;
        let read = Container::open(path, scratch.path()).ok().and_then(|whole| {
            let form = Form::all_in(&whole).pop()?;
            let container = whole.around(form.path());
            Some((package::read(&container, &form).package.ok()?, container))
        });
        let (mut package, container) = read
            .ok_or_else(|| Error::Failed("a transferred package can no longer be read".into()))?;
        if let Err(finding) = self.adapt(&mut package) {
            return Ok(Err(finding));
        }
        package.documents.retain(|it| passed.is_none_or(|all| all.contains(&it.described.code)));
        let mut held = Vec::new();
        for (id, code, delivered, hashes) in self.archive.db.read(|tx| earlier(tx, &package.id))? {
            let is_same = |it: &Described| {
                it.code == code
                    && it.title == delivered.title
                    && uncounted(it.stored_description())
                        == uncounted(delivered.description.clone())
            };
            let hash = |file: &ContentFile| {
                container.copy(&file.path, None, std::io::sink()).map(|it| it.sha256)
            };
            // A link has the files of the document that it leads to.
            let has_files = |it: &Document| {
                hashes.as_ref().map_or(it.link.is_some(), |own| {
                    it.files.iter().map(hash).eq(own.iter().cloned().map(Ok))
                })
            };
            if package.documents.iter().any(|it| is_same(&it.described) && has_files(it)) {
                held.push((code, id));
            } else if !package.dossiers.iter().any(is_same) {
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
