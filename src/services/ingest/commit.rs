//! The transaction that makes packages known.

use diesel::prelude::*;
use serde_json::json;
use sha2::{Digest, Sha256};

use super::entry::Entry;
use super::inspect::Inspected;
use super::report::Scope;
use super::{Options, Status, kept};
use crate::domain::vietnamese;
use crate::formats::package::{Finding, Package, file_name};
use crate::infra::archive::Archive;
use crate::infra::audit::{self, Subject};
use crate::infra::db::Tx;
use crate::infra::db::schema::{outdated_packages, packages};
use crate::infra::error::Result;
use crate::infra::storage::Key;
use crate::services::catalogue::import_changes::Written;
use crate::services::catalogue::replace::{self, Held, Incoming, List, placing};
use crate::services::catalogue::{access, destroyed, insert, merging};
use crate::services::copies::outdated;
use crate::services::requests::settle;

/// The same for a ZIP and its folder, for any layout of the same XML, and for a sheet and its AIP.
pub fn digest(package: &Package, hashes: &[Vec<String>]) -> Result<String> {
    let mut hash = Sha256::new();
    let fonds = &package.fonds;
    hash.update(serde_json::to_vec(&(
        &fonds.code,
        fonds.description.as_ref().map(|it| (it, &fonds.name)),
    ))?);
    for record in package.records() {
        hash.update(serde_json::to_vec(&(
            &record.code,
            &record.title,
            record.mode,
            &record.description,
        ))?);
    }
    for (document, files) in package.documents.iter().zip(hashes) {
        hash.update(serde_json::to_vec(&(document.dossier, &document.link, files))?);
    }
    Ok(hex::encode(hash.finalize()))
}

/// A package that an earlier release read in part is taken again, though it is the same.
pub fn is_held(tx: &mut Tx, id: &str, digest: &str) -> Result<bool> {
    let same = packages::table.filter(packages::digest.eq(digest));
    Ok(same.count().get_result::<i64>(tx.conn)? > 0
        && outdated_packages::table.find(id).count().get_result::<i64>(tx.conn)? == 0)
}

/// The name under which the archive remembers where a package came from.
pub fn source(path: &str) -> String {
    vietnamese::tidy(file_name(path.trim_end_matches('/')))
}

/// What a package's files came to. They are in storage.
pub(super) struct Ready {
    /// Of each document's files.
    pub hashes: Vec<Vec<String>>,
    pub digest: String,
    pub inspected: Vec<Inspected>,
    /// The hash of its own metadata.
    pub kept: Option<String>,
}

pub(super) struct Commit<'a> {
    pub path: &'a str,
    pub list: &'a List,
    pub options: &'a Options,
}

impl Commit<'_> {
    /// Whether it would be refused, before time is spent on its files.
    pub fn try_out(
        &self,
        tx: &mut Tx,
        package: &Package,
        hashes: &[Vec<String>],
    ) -> Result<Result<(), Finding>> {
        let plans =
            replace::plan(tx, &[Incoming { package, hashes }], self.list, self.options.replace)?;
        Ok(plans.into_iter().try_for_each(|plan| plan.map(drop)))
    }

    /// Gives each entry its outcome.
    pub fn run(&self, archive: &Archive, all: Vec<(&mut Entry, Ready)>) -> Result<()> {
        match () {
            () if all.is_empty() => Ok(()),
            () if self.options.dry_run => archive.db.rehearse(|tx| self.write(tx, all)),
            () => archive.db.write_last(|tx| {
                let own = all
                    .iter()
                    .flat_map(|(_, it)| it.hashes.iter().flatten().map(|hash| Key::original(hash)));
                let kept = all.iter().filter_map(|(_, it)| it.kept.as_deref().map(Key::kept));
                let keys: Vec<Key> = own.chain(kept).collect();
                self.write(tx, all)?;
                destroyed::reclaim(tx, &archive.storage, &keys)
            }),
        }
    }

    fn write(&self, tx: &mut Tx, all: Vec<(&mut Entry, Ready)>) -> Result<()> {
        let mut changed = Vec::new();
        for (entry, ready) in all {
            // Another import may have come in between.
            match is_held(tx, &entry.package.id, &ready.digest)? {
                true => entry.outcome = Some(Ok((Status::Unchanged, false))),
                false => match destroyed::among(tx, &entry.package, &ready.hashes)? {
                    Some(code) => entry.outcome = Some(Err(Finding::new("destroyed", code))),
                    None => changed.push((entry, ready)),
                },
            }
        }
        let incoming: Vec<Incoming> = changed
            .iter()
            .map(|(entry, ready)| Incoming { package: &entry.package, hashes: &ready.hashes })
            .collect();
        let (plans, mut accepted) =
            (replace::plan(tx, &incoming, self.list, self.options.replace)?, Vec::new());
        for ((entry, ready), plan) in changed.into_iter().zip(plans) {
            match plan {
                Ok(held) => accepted.push((entry, ready, held)),
                Err(conflict) => entry.outcome = Some(Err(conflict)),
            }
        }
        // What is left of these is no longer the package that came.
        for id in accepted.iter().flat_map(|(.., held)| held.packages()) {
            diesel::update(packages::table.find(id))
                .set(packages::digest.eq(""))
                .execute(tx.conn)?;
        }
        let mut begun = Vec::new();
        for (entry, ready, held) in &mut accepted {
            self.note(tx, &entry.package, ready, held)?;
            let contents = ready.inspected.drain(..).map(Inspected::into_content);
            begun.push(insert::records(tx, &entry.package, held, contents)?);
        }
        let mut finished = Vec::new();
        for ((entry, _, held), written) in accepted.iter().zip(begun) {
            finished.push(insert::finish(tx, &entry.package, held, written)?);
        }
        follow_up(tx, &finished)?;
        for ((entry, _, held), written) in accepted.into_iter().zip(finished) {
            if entry.package.is_finding_aid() {
                placing::name_finding_aid(tx, &entry.package, entry.own_name.as_deref())?;
            }
            let mut scope =
                Scope::of(&entry.package, held.ids().clone(), held.gone().cloned().collect());
            if self.options.dry_run {
                scope.closed = access::hidden_among(tx, &scope.records)?.into_iter().collect();
            }
            entry.warnings.extend(written.warnings);
            (entry.outcome, entry.scope) =
                (Some(Ok((Status::Imported, held.is_replaced()))), Some(scope));
        }
        Ok(())
    }

    /// Enters a package in the list of packages and in the audit trail.
    fn note(&self, tx: &mut Tx, package: &Package, ready: &Ready, held: &Held) -> Result<()> {
        let (id, source) = (&package.id, source(self.path));
        let row = (
            packages::digest.eq(&ready.digest),
            packages::source.eq(&source),
            packages::imported_at.eq(tx.now),
        );
        if diesel::update(packages::table.find(id)).set(row).execute(tx.conn)? == 0 {
            diesel::insert_into(packages::table)
                .values((packages::id.eq(id), row))
                .execute(tx.conn)?;
        }
        ready.kept.iter().try_for_each(|hash| kept::note(tx, id, hash))?;
        let mut detail =
            json!({ "documents": ready.hashes.len(), "digest": ready.digest, "source": source });
        if let Some(detail) = detail.as_object_mut().filter(|_| held.is_replaced()) {
            detail.insert("replaces".into(), json!(held.packages()));
            detail.insert("former_files".into(), json!(held.former_files()));
        }
        audit::record(tx, self.options.user, "imported", Subject::Package(id), detail)
    }
}

/// Brings requests and copies into line with what was written.
fn follow_up(tx: &mut Tx, all: &[Written]) -> Result<()> {
    let mut changed = Vec::new();
    for written in all {
        settle::void_authority(tx, &written.others)?;
        for (id, former) in &written.former_files {
            outdated::bar(tx, id, former, None)?;
        }
        changed.extend_from_slice(&written.changed);
    }
    for (gone, twin) in all.iter().flat_map(|it| &it.twins) {
        changed.extend(merging::merge(tx, gone, twin, false)?);
    }
    settle::settle_for_records(tx, &changed)
}
