//! Writes the records of a package: new ones, and those that it corrects.

use crate::domain::tree::is_by_position;
use diesel::prelude::*;

use super::content::{self, Content};
use super::corrections::{self, Wording};
use super::import_changes::Written;
use super::new_record::{NewRecord, Parent, identifier};
use super::replace::Held;
use super::{access, changes, codes, groups, links, openings, tree};
use crate::domain::access::{Access, Level};
use crate::domain::description::Medium;
use crate::domain::ids::RecordId;
use crate::domain::time::Moment;
use crate::formats::package::{Described, Finding, Package};
use crate::infra::db::Tx;
use crate::infra::db::schema::{placements, records};
use crate::infra::error::Result;

struct Writer<'a> {
    package: &'a Package,
    held: &'a Held,
    revision: i64,
    written: Written,
}

/// `contents` has one entry for each document, in order.
pub fn package(
    tx: &mut Tx,
    package: &Package,
    held: &Held,
    contents: impl IntoIterator<Item = Result<Content>>,
) -> Result<Written> {
    let written = records(tx, package, held, contents)?;
    finish(tx, package, held, written)
}

/// The first half of [`package`]. Packages that pass records to each other all do this first.
pub(crate) fn records(
    tx: &mut Tx,
    package: &Package,
    held: &Held,
    contents: impl IntoIterator<Item = Result<Content>>,
) -> Result<Written> {
    let revision = changes::next_revision(tx)?;
    let mut writer = Writer { package, held, revision, written: Written::default() };
    let fonds = groups::fonds(tx, package, revision, &mut writer.written.warnings)?;
    let mut floor = groups::merged_restriction(tx, &package.fonds.code)?;
    let mut dossiers: Vec<Parent> = Vec::new();
    for dossier in &package.dossiers {
        let parent = match dossier.parent().and_then(|index| dossiers.get(index)) {
            Some(parent) => parent.clone(),
            None => groups::series(tx, package, dossier, &fonds, (revision, &mut floor))?,
        };
        dossiers.push(writer.record(tx, dossier, (&parent, dossier.parent().is_none()), None)?);
    }
    for (document, content) in package.documents.iter().zip(contents) {
        let (id, parent) =
            (held.id(&document.described), document.dossier.and_then(|index| dossiers.get(index)));
        if held.leaves_alone(&id) {
            continue;
        }
        let body = Some((document.medium, content?));
        let above = match parent {
            Some(parent) => parent.clone(),
            None => {
                groups::series(tx, package, &document.described, &fonds, (revision, &mut floor))?
            }
        };
        writer.record(tx, &document.described, (&above, parent.is_none()), body)?;
        if document.link.is_some() || held.has(&id) {
            links::set(tx, &id, document.link.as_ref())?;
        }
    }
    for id in writer.written.roots.iter().filter(|id| !held.has(id) && !held.is_stand_by(id)) {
        writer.written.changed.extend(access::keep_at_least(tx, id, floor)?.into_iter().flatten());
    }
    Ok(writer.written)
}

/// Hides what is gone, and works out access and links.
pub(crate) fn finish(
    tx: &mut Tx,
    package: &Package,
    held: &Held,
    mut written: Written,
) -> Result<Written> {
    held.finish(tx, package, &mut written)?;
    links::resolve(tx, package, held, &mut written)?;
    // The roots of a package share their parent.
    if let Some(root) = written.roots.first() {
        access::refresh_upwards(tx, root)?;
    }
    Ok(written)
}

impl Writer<'_> {
    /// With its parent comes whether that lies outside the package.
    fn record(
        &mut self,
        tx: &mut Tx,
        described: &Described,
        (parent, is_top): (&Parent, bool),
        body: Option<(Medium, Content)>,
    ) -> Result<Parent> {
        let (id, level) = (
            self.held.id(described),
            if body.is_some() { Level::Document } else { Level::Dossier },
        );
        if let Some(other) = self.held.stand_by(&id) {
            self.written.roots.push(other.clone());
            return Ok(Parent { node: tree::node(tx, other)?, access: Access::Hidden });
        }
        self.written.roots.extend(is_top.then(|| id.clone()));
        // What staff have placed may have moved with another record of the package.
        let parent = &match self.held.has_placed() {
            true => Parent { node: tree::node(tx, &parent.node.id)?, ..*parent },
            false => parent.clone(),
        };
        let is_text = body.as_ref().is_some_and(|(medium, _)| *medium == Medium::Text);
        let opens_on = described.description.get(openings::FIELD).and_then(Moment::of_day);
        if !self.held.has(&id) {
            let new = NewRecord {
                id: id.clone(),
                level,
                kind: described.kind(level),
                described,
                position: described.position(),
                package: Some(&self.package.id),
                body: body.as_ref().map(|(medium, content)| (*medium, content)),
            };
            let made = new.insert(tx, Some(parent), self.revision)?;
            opens_on.map(|day| openings::deliver(tx, &id, Some(day), false)).transpose()?;
            body.map(|(_, content)| content::add(tx, &id, &content, is_text)).transpose()?;
            return Ok(made);
        }
        diesel::update(records::table.find(&id))
            .set((
                records::package_id.eq(&self.package.id),
                records::medium.eq(body.as_ref().map(|(medium, _)| medium)),
                records::identifier.eq(identifier(described)),
                records::described_mode.eq(described.mode),
                records::dropped.eq(false),
                records::linked_access.eq(None::<Access>),
            ))
            .execute(tx.conn)?;
        openings::deliver(tx, &id, opens_on, false)?;
        let node = self.place(tx, &id, described, &parent.node)?;
        let delivered =
            Wording { title: described.title.clone(), description: described.stored_description() };
        self.written.warnings.extend(corrections::redeliver_to(
            tx,
            &id,
            &described.code,
            delivered,
        )?);
        if let Some((_, content)) = body {
            let former = content::replace(tx, &id, content, is_text)?;
            self.written.former_files.entry(id.clone()).or_insert(former);
        }
        // What is new below it stays hidden until the access of all has been worked out again.
        Ok(Parent { node, access: Access::Hidden })
    }

    /// The place, the kind and the code that staff gave a record stay, until its package changes its
    /// parent or its code.
    fn place(
        &mut self,
        tx: &mut Tx,
        id: &RecordId,
        described: &Described,
        parent: &tree::Node,
    ) -> Result<tree::Node> {
        let mut node = tree::node(tx, id)?;
        let (keeps_place, keeps_code) = match self.held.placement(id) {
            Some((delivered_in, delivered_as)) => {
                let row = placements::table.find(id);
                let delivered =
                    (placements::parent_id.eq(&parent.id), placements::code.eq(&described.code));
                diesel::update(row).set(delivered).execute(tx.conn)?;
                let keeps_place = *delivered_in == parent.id;
                if !keeps_place
                    && node
                        .parent_id
                        .as_ref()
                        .is_some_and(|it| it != delivered_in && *it != parent.id)
                {
                    self.written.warnings.push(Finding::new("place_overruled", &described.code));
                }
                // A row that only shifts within its dossier has not been given a new code.
                let is_recoded = self.held.code(id) != Some(delivered_as);
                let has_shifted = keeps_place
                    && is_recoded
                    && [delivered_as, &described.code].iter().all(|it| is_by_position(it));
                (
                    keeps_place,
                    (*delivered_as == described.code || has_shifted)
                        && !self.held.needs_code_of(id),
                )
            }
            None => (false, false),
        };
        if !keeps_code && self.held.code(id) != Some(&described.code) {
            codes::set(tx, id, &described.code)?;
        }
        if keeps_place || parent.is_within(id) {
            self.written.roots.push(id.clone());
            return Ok(node);
        }
        if node.kind != described.kind(node.level) {
            node.kind = described.kind(node.level);
            tree::set_kind(tx, id, node.kind)?;
        }
        tree::place(tx, &node, parent, &described.position())
    }
}
