//! Which packages of a file are written together: those that pass records or codes to each other,
//! and, for speed, runs of those without files.

use std::collections::{BTreeMap, HashMap};

use super::commit;
use super::entry::Entry;
use crate::formats::package::{Container, Package};
use crate::infra::archive::Archive;
use crate::infra::error::Result;
use crate::services::catalogue::replace::{self, Incoming, List};

/// Few enough that others who write do not wait long.
const RECORDS_PER_TRANSACTION: usize = 200;

/// `None` if a file cannot be read, which is reported when the package's turn comes.
fn hashes(container: &Container, package: &Package) -> Option<Vec<Vec<String>>> {
    let hash =
        |path: &str| container.copy(path, None, &mut std::io::sink()).ok().map(|it| it.sha256);
    package
        .documents
        .iter()
        .map(|it| it.files.iter().map(|file| hash(&file.path)).collect())
        .collect()
}

fn root(leaders: &mut [usize], mut at: usize) -> usize {
    while let Some(above) = leaders.get(at).copied().filter(|it| *it != at) {
        let higher = leaders.get(above).copied().unwrap_or(above);
        leaders.get_mut(at).into_iter().for_each(|it| *it = higher);
        at = higher;
    }
    at
}

/// Joins the packages of a corrected list that touch the same earlier package.
fn join_related(
    archive: &Archive,
    container: &Container,
    entries: &[Entry],
    (list, takes_over): (&List, bool),
    leaders: &mut [usize],
) -> Result<()> {
    let hashed = entries
        .iter()
        .enumerate()
        .filter_map(|(at, it)| Some((at, &it.package, hashes(container, &it.package)?)));
    let hashed: Vec<_> = hashed.collect();
    archive.db.read(|tx| {
        let (mut numbers, mut changed) = (Vec::new(), Vec::new());
        for (at, package, hashes) in &hashed {
            if !commit::is_held(tx, &package.id, &commit::digest(package, hashes)?)? {
                numbers.push(*at);
                changed.push(Incoming { package, hashes });
            }
        }
        let (plans, mut first) = (replace::plan(tx, &changed, list, takes_over)?, HashMap::new());
        for ((at, incoming), plan) in numbers.into_iter().zip(&changed).zip(&plans) {
            for id in plan.iter().flat_map(|it| it.touched()).chain([&incoming.package.id]) {
                let (one, other) =
                    (root(leaders, at), root(leaders, *first.entry(id).or_insert(at)));
                leaders.get_mut(one.max(other)).into_iter().for_each(|it| *it = one.min(other));
            }
        }
        Ok(())
    })
}

/// The indices of the entries, in groups.
pub(super) fn of(
    archive: &Archive,
    container: &Container,
    entries: &[Entry],
    list: &List,
    takes_over: bool,
) -> Result<Vec<Vec<usize>>> {
    let mut leaders: Vec<usize> = (0..entries.len()).collect();
    if list.corrects() && entries.len() > 1 {
        join_related(archive, container, entries, (list, takes_over), &mut leaders)?;
    }
    let mut related: BTreeMap<usize, Vec<usize>> = BTreeMap::new();
    (0..entries.len()).for_each(|at| related.entry(root(&mut leaders, at)).or_default().push(at));

    let (mut groups, mut room): (Vec<Vec<usize>>, usize) = (Vec::new(), 0);
    for group in related.into_values() {
        let packages = || group.iter().filter_map(|at| entries.get(*at)).map(|it| &it.package);
        let is_light = packages()
            .all(|it| it.is_from_list() && it.documents.iter().all(|it| it.files.is_empty()));
        let size =
            if is_light { packages().map(|it| it.records().count()).sum() } else { usize::MAX };
        match groups.last_mut().filter(|_| size <= room) {
            Some(last) => last.extend(group),
            None => {
                groups.push(group);
                room = RECORDS_PER_TRANSACTION;
            }
        }
        room = room.saturating_sub(size);
    }
    Ok(groups)
}
