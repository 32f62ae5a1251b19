//! Writes dossiers and stand-alone documents as AIPs (art. 28), hidden ones too, so that an archive
//! can leave with everything. Only the operator can run it.

mod events;

use std::collections::{BTreeSet, HashSet};
use std::path::{Path, PathBuf};

use diesel::prelude::*;
use serde_json::json;

use super::kept;
use super::pack::{as_packed, supplement_for};
use crate::domain::access::{Access, Level, Mode};
use crate::domain::description::{Description, Medium};
use crate::domain::ids::RecordId;
use crate::domain::time::Moment;
use crate::domain::tree::RecordKind;
use crate::formats::media;
use crate::formats::package::outline::{KEY, KIND, SharedSeries};
use crate::formats::package::supplement::{Inner, Supplement};
use crate::formats::package::writer::{self, Content, Extras, Kind, Outgoing, free_name};
use crate::formats::package::{Described, Finding, WITHHELD, sheet};
use crate::infra::archive::Archive;
use crate::infra::audit::{self, Subject};
use crate::infra::db::Tx;
use crate::infra::db::schema::{destroyed_records, openings, records};
use crate::infra::error::{During, Error, Result};
use crate::services::catalogue::content::{self, File};
use crate::services::catalogue::{self, Record, access, codes, redactions};
use crate::services::preservation::{originals, quarantine};

pub struct Exported {
    pub code: String,
    /// `None` for a dossier without documents, of which there can be no AIP.
    pub outcome: Result<Option<PathBuf>>,
    pub warnings: Vec<Finding>,
}

/// A record with all that its AIP says of it.
struct Member {
    record: Record,
    described: Described,
    /// The index of its dossier among those of the package.
    parent: usize,
    files: Vec<File>,
    package: Option<String>,
}

fn get(tx: &mut Tx, id: &RecordId) -> Result<Option<Record>> {
    let row = records::table.find(id).filter(records::dropped.eq(false));
    Ok(row.select(Record::as_select()).first(tx.conn).optional()?)
}

fn children(tx: &mut Tx, id: &RecordId) -> Result<Vec<Record>> {
    let own = records::table.filter(records::parent_id.eq(id).and(records::dropped.eq(false)));
    Ok(own.order((records::position, records::id)).select(Record::as_select()).load(tx.conn)?)
}

fn groups_others(record: &Record) -> bool {
    record.level == Level::Fonds || (record.level == Level::Dossier && record.kind.is_group())
}

fn mode_of(access: Access) -> Mode {
    match access {
        Access::Open => Mode::Open,
        Access::Conditional => Mode::Conditional,
        Access::Hidden => Mode::Secret,
    }
}

/// Its mode is what follows from all above it, since those do not go with it.
fn member(
    tx: &mut Tx,
    record: Record,
    parent: usize,
    warnings: &mut Vec<Finding>,
) -> Result<Member> {
    let (mut description, mut mode) = (record.description.clone(), mode_of(record.access));
    description.set(WITHHELD, "");
    if record.access == Access::Hidden {
        let stated = access::restriction(&access::lineage(tx, &record.id)?);
        if stated.withheld {
            description.set(WITHHELD, "true");
            mode = stated.mode.unwrap_or(Mode::Open);
        }
    }
    let day: Option<Option<Moment>> =
        openings::table.find(&record.id).select(openings::opens_on).first(tx.conn).optional()?;
    // What is conditional through a record above it opens no sooner than that.
    let day =
        if mode == Mode::Secret { day.flatten() } else { catalogue::openings::of(tx, &record)? };
    description.set("opensOn", &day.map(Moment::date).unwrap_or_default());
    // An AIP holds the whole original.
    if record.level == Level::Document && !redactions::version(tx, &record.id, None)?.is_empty() {
        mode = mode.max(Mode::Conditional);
        description.set("opensOn", "");
        warnings.push(Finding::new("exported_whole", &record.code));
    }
    let (code, titles): (_, &[&str]) = match (record.level, record.medium) {
        (Level::Document, Some(Medium::Photograph)) => ("arcDocCode", &["subject", "imageTitle"]),
        (Level::Document, Some(Medium::Recording)) => ("arcDocCode", &["subject", "movieTitle"]),
        (Level::Document, _) => ("arcDocCode", &["subject"]),
        _ => ("arcFileCode", &["title"]),
    };
    titles.iter().for_each(|name| description.set(name, &record.title));
    description.set(code, &record.code);
    description.set("mode", mode.code());
    description.set(KEY, &record.position);
    description.set(
        KIND,
        if record.kind == RecordKind::usual(record.level) { "" } else { record.kind.as_str() },
    );
    Ok(Member {
        described: Described {
            code: record.code.clone(),
            title: record.title.clone(),
            mode: Some(mode),
            description,
        },
        files: content::files(tx, &record)?,
        package: records::table.find(&record.id).select(records::package_id).first(tx.conn)?,
        parent,
        record,
    })
}

/// One AIP's records, as one snapshot has them.
struct Holding {
    fonds: Record,
    dossiers: Vec<Member>,
    documents: Vec<Member>,
}

impl Holding {
    fn load(tx: &mut Tx, id: &RecordId, warnings: &mut Vec<Finding>) -> Result<Self> {
        let top = get(tx, id)?.ok_or_else(Error::not_found)?;
        let fonds = get(tx, &top.fonds_id)?.ok_or_else(Error::not_found)?;
        let (mut own, above) =
            (Self { fonds, dossiers: Vec::new(), documents: Vec::new() }, top.ancestor_ids());
        let mut unread = vec![(top, 0)];
        while let Some((record, parent)) = unread.pop() {
            let member = member(tx, record, parent, warnings)?;
            if member.record.level == Level::Document {
                own.documents.push(member);
            } else {
                unread.extend(
                    children(tx, &member.record.id)?
                        .into_iter()
                        .rev()
                        .map(|it| (it, own.dossiers.len())),
                );
                own.dossiers.push(member);
            }
        }
        for id in above.iter().skip(1) {
            let Some(Record { code, title, kind, position: key, description, .. }) =
                get(tx, id)?.filter(groups_others)
            else {
                continue;
            };
            // A series that hides itself has hidden all in it too.
            let mode = access::lineage(tx, id)?
                .first()
                .and_then(|it| it.own().mode)
                .filter(|it| *it != Mode::Open);
            let series = SharedSeries { code, title, kind, key, mode, description };
            own.dossiers
                .iter_mut()
                .chain(&mut own.documents)
                .take(1)
                .for_each(|top| series.enter(&mut top.described.description));
        }
        Ok(own)
    }

    fn members(&self) -> impl Iterator<Item = &Member> {
        self.dossiers.iter().chain(&self.documents)
    }

    /// Those of its packages that describe nothing else. Their metadata may go with it.
    fn own_packages(&self, tx: &mut Tx) -> Result<Vec<String>> {
        let mut own = Vec::new();
        for id in self.members().filter_map(|it| it.package.as_ref()).collect::<BTreeSet<_>>() {
            let live =
                records::table.filter(records::package_id.eq(id).and(records::dropped.eq(false)));
            let destroyed = destroyed_records::table.filter(destroyed_records::package_id.eq(id));
            let all = live.count().get_result::<i64>(tx.conn)?
                + destroyed.count().get_result::<i64>(tx.conn)?;
            own.extend(
                (all == self.members().filter(|it| it.package.as_ref() == Some(id)).count() as i64)
                    .then(|| id.clone()),
            );
        }
        Ok(own)
    }
}

fn write(
    archive: &Archive,
    id: &RecordId,
    path: &Path,
    warnings: &mut Vec<Finding>,
) -> Result<bool> {
    let (mut holding, packages, events, received) = archive.db.read(|tx| {
        let holding = Holding::load(tx, id, warnings)?;
        let packages = holding.own_packages(tx)?;
        let received = packages
            .iter()
            .map(|it| kept::of_package(tx, it))
            .collect::<Result<Vec<_>>>()?
            .concat();
        let events = events::of(tx, &holding)?;
        Ok((holding, packages, events, received))
    })?;
    let count = holding.documents.len();
    holding
        .dossiers
        .iter_mut()
        .take(1)
        .for_each(|top| top.described.description.set("totalDoc", &count.to_string()));
    let Some(top) = holding.members().next().filter(|_| count > 0) else { return Ok(false) };
    let (fonds, config) = (&holding.fonds, &archive.config);
    let described_fonds =
        Some(fonds.description.clone()).filter(|it| *it != Description::default());
    let (mut supplement, mut documents, mut names) = (
        Supplement { fonds: described_fonds, ..Supplement::default() },
        Vec::new(),
        HashSet::new(),
    );
    for Member { record, described, parent, files, .. } in &holding.documents {
        let (medium, description) = (record.medium.unwrap_or(Medium::Text), as_packed(described));
        let own = supplement_for(&mut supplement, (described, Some(medium)), &description);
        let is_unshown =
            |it: &File| it.pages == 0 && it.fault.is_none() && !media::is_recording(&it.media_type);
        (own.parent, own.unshown) = (
            *parent,
            files.iter().enumerate().filter(|it| is_unshown(it.1)).map(|it| it.0).collect(),
        );
        let content = |file: &File| {
            let (name, media_type) = (free_name(&file.name, &mut names), file.media_type.clone());
            Ok(Content {
                name,
                media_type,
                path: originals::path(archive, file)?,
                sha256: Some(file.sha256.clone()),
            })
        };
        documents.push(writer::Document {
            medium,
            description,
            files: files.iter().map(content).collect::<Result<_>>()?,
        });
    }
    for Member { described: Described { code, title, description, mode }, parent, .. } in
        holding.dossiers.iter().skip(1)
    {
        let (code, title, description) = (code.clone(), title.clone(), description.clone());
        supplement.inner.push(Inner {
            code,
            title,
            mode: mode.unwrap_or(Mode::Secret),
            parent: *parent,
            description,
        });
    }
    let (mut description, is_loose) = (as_packed(&top.described), holding.dossiers.is_empty());
    if is_loose {
        description = Description::default();
        description.set("arcFileCode", &top.record.code);
        description.set("title", &top.record.title);
        description.copy("source", &top.described.description);
    } else {
        supplement_for(&mut supplement, (&top.described, None), &description);
    }
    let own = packages.iter().find(|it| {
        Some(*it) == top.package.as_ref() && it.starts_with(&format!("urn:{}:uuid:", fonds.code))
    });
    let fetch = |key| match quarantine::examine(&archive.storage, key)? {
        None => archive.storage.local(key)?.ok_or_else(|| quarantine::discovered(archive, key)),
        Some(_) => Err(quarantine::discovered(archive, key)),
    };
    let extras = Extras {
        archivist: Some((&config.name, &config.code)),
        is_loose,
        events,
        supplement: Some(supplement),
        received: received.iter().map(fetch).collect::<Result<_>>()?,
        ..Extras::default()
    };
    let id = own.cloned().unwrap_or_else(|| sheet::package_id(&fonds.code, &top.record.code));
    let outgoing = Outgoing {
        kind: Kind::Aip { id: &id, title: &top.record.title },
        agent_name: &fonds.title,
        agent_code: &fonds.code,
        created: archive.db.now(),
        description,
        schemas: config.schemas.as_deref(),
        documents,
    };
    let writing = format!("write {}", path.display());
    let unfinished =
        tempfile::NamedTempFile::new_in(path.parent().unwrap_or(path)).during(&writing)?;
    outgoing
        .write_with(unfinished.path(), &extras)
        .and_then(|()| unfinished.as_file().sync_all())
        .during(&writing)?;
    archive.db.write(|tx| {
        audit::record(
            tx,
            None,
            "exported",
            Subject::Record(&top.record.id),
            json!({ "documents": count }),
        )
    })?;
    unfinished.persist(path).during(&writing).map(|_| true)
}

/// Tells of each dossier as it is done. One that fails does not stop the rest.
pub fn export(
    archive: &Archive,
    code: &str,
    out: &Path,
    tell: &mut dyn FnMut(Exported) -> Result<()>,
) -> Result<()> {
    let root = archive.db.read(|tx| codes::id_of(tx, code.trim()).and_then(|id| get(tx, &id)))?;
    let root = root.ok_or_else(|| Error::Failed(format!("no record has the code {code}")))?;
    if root.level == Level::Document && root.dossier_id().is_some() {
        return Err(Error::Failed(format!("{code} lies in a dossier: give that dossier's code")));
    }
    std::fs::create_dir_all(out).during(format_args!("create {}", out.display()))?;
    let (mut unread, mut names) = (vec![root], HashSet::new());
    while let Some(record) = unread.pop() {
        if groups_others(&record) {
            unread.extend(archive.db.read(|tx| children(tx, &record.id))?.into_iter().rev());
            continue;
        }
        let (path, mut warnings) =
            (out.join(free_name(&format!("{}.zip", record.code), &mut names)), Vec::new());
        let outcome = write(archive, &record.id, &path, &mut warnings)
            .map(|is_written| is_written.then_some(path));
        tell(Exported { code: record.code, outcome, warnings })?;
    }
    Ok(())
}
