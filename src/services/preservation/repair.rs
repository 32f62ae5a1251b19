//! Replaces a damaged file by a sound one from a backup (art. 31).

use super::inventory;
use super::mirror::Mirror;
use super::quarantine::{self, DamageKind};
use super::runs::{self, Run, RunKind};
use super::snapshots::Destination;
use crate::domain::ids::DamageId;
use crate::infra::archive::Archive;
use crate::infra::db::Paging;
use crate::infra::error::{Error, Result};
use crate::infra::storage::Key;

/// Pages may have been drawn from an original while it was damaged.
pub(super) fn forget_what_was_drawn(archive: &Archive, key: &Key) -> Result<()> {
    archive.storage.delete_folder(&Key::pages(key.name()))
}

/// Returns the place that had a sound copy.
fn fetch(archive: &Archive, key: &Key, places: Vec<String>) -> Result<String> {
    let (scratch, mut causes) = (archive.scratch()?, Vec::new());
    for place in places {
        let copied =
            Destination::open_for_repair(&place, &archive.config.data).and_then(|backup| {
                Mirror::new(backup.vault(), &archive.storage, scratch.path()).copy(key)
            });
        match copied {
            Ok(None) => return Ok(place),
            Ok(Some(harm)) => causes.push(format!("in {place} it is {harm}")),
            Err(error) => causes.push(error.to_string()),
        }
    }
    let causes =
        if causes.is_empty() { "there is no backup".to_owned() } else { causes.join("; ") };
    Err(Error::Failed(format!("cannot repair {key}: {causes}. Put a sound copy in its place")))
}

/// Also releases a file that someone has mended, or that is no longer needed.
fn mend(archive: &Archive, key: &Key, places: Vec<String>, operator: Option<&str>) -> Result<()> {
    let mut run = Run::begin(archive, RunKind::Recovery, operator);
    let is_needed = archive.db.read(|tx| inventory::is_needed(tx, key))?;
    let harm = quarantine::examine(&archive.storage, key)?.filter(|_| is_needed);
    if let Some(harm) = harm {
        run.source = fetch(archive, key, places)?;
        run.reason =
            format!("Tệp {key} {}", if harm == DamageKind::Missing { "bị mất" } else { "bị hỏng" });
        run.findings.note(key, None);
    }
    forget_what_was_drawn(archive, key)?;
    archive.db.write(|tx| {
        if quarantine::release(tx, key)? && harm.is_some() { run.log(tx) } else { Ok(()) }
    })
}

/// The job.
pub fn one(archive: &Archive, id: DamageId) -> Result<()> {
    let Some(damage) = archive.db.read(|tx| quarantine::find(tx, id))? else { return Ok(()) };
    mend(archive, &Key::at(&damage.key), runs::destinations(archive)?, None)
}

/// Each withheld file, and why it stays so. `from` is tried before the known destinations.
pub fn all(
    archive: &Archive,
    from: Option<String>,
    operator: &str,
) -> Result<Vec<(String, Result<()>)>> {
    let places: Vec<String> = from.into_iter().chain(runs::destinations(archive)?).collect();
    let withheld = archive.db.read(|tx| quarantine::list(tx, Paging::first(u32::MAX)))?.entries;
    let outcome =
        |key: String| (key.clone(), mend(archive, &Key::at(&key), places.clone(), Some(operator)));
    Ok(withheld.into_iter().map(|damage| outcome(damage.key)).collect())
}
