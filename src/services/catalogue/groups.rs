//! The records that many packages share: a fonds, and the series that the headings of a list make.

use diesel::prelude::*;

use super::corrections::{self, Wording};
use super::new_record::{NewRecord, Parent};
use super::tree::{self, Node};
use super::{access, codes, redirects};
use crate::domain::access::{Level, Restriction};
use crate::domain::description::Description;
use crate::domain::ids::RecordId;
use crate::domain::tree::{RecordKind, natural_key};
use crate::formats::package::outline::{SharedSeries, within_limit};
use crate::formats::package::sheet::Numbering;
use crate::formats::package::{Described, Finding, Package, code_of_name};
use crate::infra::db::Tx;
use crate::infra::db::schema::{finding_aids, placements, records};
use crate::infra::error::Result;

fn find(tx: &mut Tx, id: &RecordId) -> Result<Option<Node>> {
    Ok(records::table.find(id).select(Node::as_select()).first(tx.conn).optional()?)
}

fn is_of_package(tx: &mut Tx, id: &RecordId) -> Result<bool> {
    let row = records::table.find(id).filter(records::package_id.is_not_null());
    Ok(row.count().get_result::<i64>(tx.conn)? > 0)
}

fn bare(code: String, title: String) -> Described {
    Described { code, title, mode: None, description: Description::default() }
}

/// Notes what a finding aid says of its fonds, and returns what all of that fonds's finding aids say.
fn note_finding_aid(
    tx: &mut Tx,
    package: &Package,
    fonds: &RecordId,
    own: Option<&Wording>,
) -> Result<Option<Wording>> {
    let row = (
        finding_aids::fonds_id.eq(fonds),
        finding_aids::wording.eq(own.map(serde_json::to_string).transpose()?),
    );
    if diesel::update(finding_aids::table.find(&package.id)).set(row.clone()).execute(tx.conn)? == 0
    {
        let row = (finding_aids::package_id.eq(&package.id), row);
        diesel::insert_into(finding_aids::table).values(row).execute(tx.conn)?;
    }

    let all = finding_aids::table
        .filter(finding_aids::fonds_id.eq(fonds))
        .select((finding_aids::package_id, finding_aids::wording));
    let mut all: Vec<(String, Option<String>)> = all.load(tx.conn)?;
    all.sort_by_cached_key(|(id, _)| natural_key(id));
    let mut united: Option<Wording> = None;
    for json in all.iter().filter_map(|(_, json)| json.as_ref()) {
        let next: Wording = serde_json::from_str(json)?;
        match &mut united {
            Some(first) => first.description.unite(&next.description),
            None => united = Some(next),
        }
    }
    Ok(united)
}

/// The package's fonds, which is made if it is new.
pub(super) fn fonds(
    tx: &mut Tx,
    package: &Package,
    revision: i64,
    warnings: &mut Vec<Finding>,
) -> Result<Parent> {
    let (fonds, named) = (&package.fonds, RecordId::of_code(&package.fonds.code));
    let title = fonds.name.clone().unwrap_or_else(|| format!("Phông {}", fonds.code));
    let id = redirects::merged(tx, named.clone())?;
    let mut wording =
        fonds.description.clone().map(|description| Wording { title: title.clone(), description });
    if package.is_finding_aid() {
        wording = note_finding_aid(tx, package, &id, wording.as_ref())?;
    }
    let Some(node) = find(tx, &id)? else {
        let description = wording.map(|it| it.description).unwrap_or_default();
        let described = &Described { description, ..bare(fonds.code.clone(), title) };
        let (level, kind, position) = (Level::Fonds, RecordKind::Fonds, natural_key(&fonds.code));
        return NewRecord { id, level, kind, described, position, package: None, body: None }
            .insert(tx, None, revision);
    };
    if let Some(wording) = wording.filter(|_| id == named) {
        warnings.extend(corrections::redeliver_to(tx, &id, &fonds.code, wording)?);
    }
    Parent::of(tx, node)
}

/// Made if it is new. It is passed over if its code is that of anything but a series of this fonds.
fn shared_series(
    tx: &mut Tx,
    SharedSeries { code, title, kind, key, mode, description }: SharedSeries,
    parent: Parent,
    (revision, floor): (i64, &mut Restriction),
) -> Result<Parent> {
    let id = codes::id_of(tx, &code)?;
    *floor = floor.and(merged_restriction(tx, &code)?);
    let Some(node) = find(tx, &id)? else {
        let described = &Described { code, title, mode, description };
        let new = NewRecord {
            id,
            level: Level::Dossier,
            kind,
            described,
            position: key,
            package: None,
            body: None,
        };
        return new.insert(tx, Some(&parent), revision);
    };
    let is_gone: bool = records::table.find(&id).select(records::dropped).first(tx.conn)?;
    let is_it = node.kind.is_group()
        && node.level == Level::Dossier
        && node.fonds_id == parent.node.fonds_id;
    if is_it && !is_gone { Parent::of(tx, node) } else { Ok(parent) }
}

/// The innermost series above a dossier, or else its fonds. A series is known by
/// its heading's words, so it stays the same when its numeral changes.
pub(super) fn series(
    tx: &mut Tx,
    package: &Package,
    dossier: &Described,
    fonds: &Parent,
    (revision, floor): (i64, &mut Restriction),
) -> Result<Parent> {
    let (mut parent, mut code) = (fonds.clone(), package.fonds.code.clone());
    for series in dossier.shared_series() {
        if !package.records().any(|it| it.code.eq_ignore_ascii_case(&series.code)) {
            parent = shared_series(tx, series, parent, (revision, floor))?;
        }
    }
    for (rank, title) in dossier.headings() {
        code = within_limit(format!("{code}.{}", code_of_name(Numbering::of(title).1)));
        while is_of_package(tx, &RecordId::of_code(&code))?
            || package.records().any(|it| it.code.eq_ignore_ascii_case(&code))
        {
            code = within_limit(format!("{code}-NHOM"));
        }
        let (named, position) = (RecordId::of_code(&code), natural_key(rank));
        let (id, described) =
            (redirects::merged(tx, named.clone())?, &bare(code.clone(), title.to_owned()));
        let Some(mut node) = find(tx, &id)? else {
            let kind = if parent.node.level == Level::Fonds {
                RecordKind::Series
            } else {
                RecordKind::Subseries
            };
            let new = NewRecord {
                id,
                level: Level::Dossier,
                kind,
                described,
                position,
                package: None,
                body: None,
            };
            parent = new.insert(tx, Some(&parent), revision)?;
            continue;
        };
        let is_own = id == named;
        *floor = floor.and(if is_own { Restriction::NONE } else { merged_restriction(tx, &code)? });
        if is_own {
            redirects::remove(tx, &id)?;
            corrections::retitle(tx, &id, title)?;
        }
        let is_placed = placements::table.find(&id).count().get_result::<i64>(tx.conn)? > 0;
        if is_own && !is_placed && node.parent_id.as_ref() == Some(&parent.node.id) {
            node = tree::place(tx, &node, &parent.node, &position)?;
        }
        parent = Parent::of(tx, node)?;
    }
    Ok(parent)
}

/// What was set on a fonds or a series before staff merged it still holds for all that comes for it.
pub(super) fn merged_restriction(tx: &mut Tx, code: &str) -> Result<Restriction> {
    let id = RecordId::of_code(code);
    match redirects::merged(tx, id.clone())? == id {
        true => Ok(Restriction::NONE),
        false => Ok(access::restriction(&access::lineage(tx, &id)?)),
    }
}
