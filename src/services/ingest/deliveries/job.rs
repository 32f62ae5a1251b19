//! The job that checks a delivery, imports it, and deletes its files.

use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicI32, Ordering};

use diesel::prelude::*;

use super::{Delivery, State, finish, get};
use crate::domain::ids::DeliveryId;
use crate::domain::vietnamese;
use crate::formats::package::Finding;
use crate::infra::archive::Archive;
use crate::infra::db::schema::deliveries;
use crate::infra::error::{During, Error, Result};
use crate::infra::queue::{self, JobKind};
use crate::infra::storage::Key;
use crate::services::catalogue::changes;
use crate::services::ingest::{Importer, Options, Progress, Report, sources};

/// Imports all that is in a folder or a file, with paths as from `root`. A failure of the portal is an error.
pub fn import_all(
    archive: &Archive,
    (root, paths): (&Path, &[PathBuf]),
    options: Options,
    progress: Progress,
) -> Result<Vec<Report<Finding>>> {
    let (mut importer, mut reports) =
        (Importer::new(archive, Options { gently: true, ..options }), Vec::new());
    let paths = importer.join_parts(paths)?;
    for (index, path) in paths.iter().enumerate() {
        for report in
            importer.import(path, &|part| progress((index as f32 + part) / paths.len() as f32))
        {
            let inner = path.strip_prefix(root).ok().filter(|inner| *inner != Path::new(""));
            let path =
                inner.map_or(String::new(), |inner| vietnamese::tidy(&inner.to_string_lossy()));
            reports.push(Report { path, ..report.unless_failed()? });
        }
    }
    Ok(reports)
}

/// Puts its files into a new folder, under their names.
pub(super) fn fetch(archive: &Archive, delivery: &Delivery, scratch: &Path) -> Result<PathBuf> {
    let folder = scratch.join(delivery.id.to_string());
    std::fs::create_dir(&folder).during("make a scratch folder")?;
    for (index, name) in delivery.names.0.iter().enumerate() {
        let key = Key::delivery(&delivery.token).file(&index.to_string());
        let stored = archive
            .storage
            .local(&key)?
            .ok_or_else(|| Error::Failed(format!("{key} is missing from storage")))?;
        let path = folder.join(name);
        std::fs::hard_link(&stored, &path)
            .or_else(|_| std::fs::copy(&stored, &path).map(drop))
            .during("fetch an upload")?;
    }
    Ok(folder)
}

fn import(archive: &Archive, delivery: &Delivery) -> Result<Vec<Report<Finding>>> {
    let scratch = archive.scratch()?;
    let folder = fetch(archive, delivery, scratch.path())?;
    let mut paths = sources::find(&folder);
    if paths.is_empty() {
        paths.extend(delivery.names.0.first().map(|name| folder.join(name)));
    }
    let options = Options {
        dry_run: delivery.state == State::Checking,
        blank_mode: delivery.blank_mode,
        replace: delivery.replaces,
        user: delivery.user_id,
        ..Options::default()
    };
    let shown = AtomicI32::new(0);
    import_all(archive, (&folder, &paths), options, &|part| {
        let percent = (part * 100.0) as i32;
        if shown.fetch_max(percent, Ordering::Relaxed) < percent {
            let update = diesel::update(deliveries::table.find(delivery.id))
                .set(deliveries::percent.eq(percent));
            archive.db.write(|tx| Ok(update.execute(tx.conn)?)).ok();
        }
    })
}

/// The job. Run again after a crash, it finds what it had imported unchanged.
pub fn work_on(archive: &Archive, id: DeliveryId) -> Result<()> {
    let delivery = archive.db.read(|tx| get(tx, id))?;
    let next = match delivery.state {
        State::Checked => return Ok(()),
        State::Checking => State::Checked,
        State::Importing => State::Done,
        State::Done | State::Discarded => {
            return archive.storage.delete_folder(&Key::delivery(&delivery.token));
        }
    };
    let revision = archive.db.read(changes::current_revision)?;
    let reports = import(archive, &delivery)?;
    archive.db.write(|tx| {
        finish(tx, id, delivery.state, next, &reports)?;
        diesel::update(deliveries::table.find(id))
            .set(deliveries::checked_revision.eq(revision))
            .execute(tx.conn)?;
        if next == State::Done {
            queue::add(tx, JobKind::TakeDelivery, id.0, tx.now)
        } else {
            Ok(())
        }
    })
}
