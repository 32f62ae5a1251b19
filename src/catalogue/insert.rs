//! Adds the records of a package.

use diesel::prelude::*;

use super::content::{self, File};
use super::{access, changes};
use crate::db::schema::{files, records};
use crate::db::{IDS_PER_QUERY, Tx};
use crate::domain::access::{Access, Level, Restriction};
use crate::domain::description::{Description, Medium};
use crate::domain::ids::RecordId;
use crate::error::Result;
use crate::media::Layer;
use crate::package::{Described, Package};

/// What the files of one document turned out to hold.
#[derive(Debug, Default)]
pub struct Content {
    pub files: Vec<File>,
    /// By page, from 1.
    pub text: Vec<(i32, Layer)>,
    pub seconds: i64,
}

/// A code of the package that another record already has.
pub fn taken_code<'a>(tx: &mut Tx, package: &'a Package) -> Result<Option<&'a str>> {
    let fonds = access::lineage(tx, &RecordId::of_code(&package.fonds_code))?;
    if fonds.first().is_some_and(|held| held.level != Level::Fonds) {
        return Ok(Some(&package.fonds_code));
    }
    let described =
        package.dossier.iter().chain(package.documents.iter().map(|document| &document.described));
    let codes: Vec<(RecordId, &str)> =
        described.map(|it| (RecordId::of_code(&it.code), it.code.as_str())).collect();
    for some in codes.chunks(IDS_PER_QUERY) {
        let held = records::table
            .filter(records::id.eq_any(some.iter().map(|(id, _)| id)))
            .select(records::id);
        let held: Vec<RecordId> = held.load(tx.conn)?;
        if let Some((_, code)) = some.iter().find(|(id, _)| held.contains(id)) {
            return Ok(Some(code));
        }
    }
    Ok(None)
}

struct Inserter<'a> {
    package: &'a Package,
    fonds: RecordId,
    revision: i64,
}

/// The record that a new one goes under, and the access that it passes down.
type Parent = (RecordId, Access);

/// `contents` has one entry for each document, in order.
pub fn package(tx: &mut Tx, package: &Package, contents: &[Content]) -> Result<()> {
    let fonds = RecordId::of_code(&package.fonds_code);
    let inserter =
        Inserter { package, fonds: fonds.clone(), revision: changes::next_revision(tx)? };
    let lineage = access::lineage(tx, &fonds)?;
    if lineage.is_empty() {
        let described = Described {
            code: package.fonds_code.clone(),
            title: package
                .fonds_name
                .clone()
                .unwrap_or_else(|| format!("Phông {}", package.fonds_code)),
            mode: None,
            description: Description::default(),
        };
        inserter.record(tx, Level::Fonds, &described, None, None)?;
    }

    let mut parent = (fonds.clone(), access::bound(&lineage));
    if let Some(dossier) = &package.dossier {
        parent = inserter.record(tx, Level::Dossier, dossier, Some(&parent), None)?;
    }
    for (document, content) in package.documents.iter().zip(contents) {
        let body = Some((document.medium, content));
        let (id, _) =
            inserter.record(tx, Level::Document, &document.described, Some(&parent), body)?;
        for file in &content.files {
            diesel::insert_into(files::table).values(file).execute(tx.conn)?;
        }
        for (page, layer) in &content.text {
            content::add_page(
                tx,
                &id,
                *page,
                &layer.text,
                layer.is_scan && document.medium == Medium::Text,
            )?;
        }
    }
    access::refresh_fonds(tx, &fonds, inserter.revision)
}

impl Inserter<'_> {
    fn record(
        &self,
        tx: &mut Tx,
        level: Level,
        described: &Described,
        parent: Option<&Parent>,
        body: Option<(Medium, &Content)>,
    ) -> Result<Parent> {
        let id = RecordId::of_code(&described.code);
        let inherited = parent.map_or(Access::Open, |(_, access)| *access);
        let access = inherited.narrowed_by(Restriction { mode: described.mode, withheld: false });
        let pages: i32 =
            body.iter().flat_map(|(_, content)| &content.files).map(|file| file.pages).sum();
        diesel::insert_into(records::table)
            .values((
                records::id.eq(&id),
                records::level.eq(level),
                records::code.eq(&described.code),
                records::fonds_id.eq(&self.fonds),
                records::parent_id.eq(parent.map(|(id, _)| id)),
                records::package_id.eq(parent.map(|_| &self.package.id)),
                records::title.eq(&described.title),
                records::medium.eq(body.map(|(medium, _)| medium)),
                records::description.eq(serde_json::to_string(&described.description)?),
                records::pages.eq(pages),
                records::seconds.eq(body.map_or(0, |(_, content)| content.seconds)),
                records::digitised.eq(body.is_some_and(|(_, content)| !content.files.is_empty())),
                records::described_mode.eq(described.mode),
                records::withheld.eq(false),
                records::access.eq(access),
                records::revision.eq(self.revision),
                records::access_revision.eq(0_i64),
                records::opened_revision.eq(self.revision),
                records::updated_at.eq(tx.now),
            ))
            .execute(tx.conn)?;
        Ok((id, access))
    }
}
