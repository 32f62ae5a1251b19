//! Takes packages into the archive, each whole or not at all.
//!
//! Files are checked and measured in a scratch folder. Only then are they stored, and only then
//! does one transaction make them known. A crash in between leaves files that no record names.

mod bulk;
pub(crate) mod columns;
mod commit;
pub mod deliveries;
mod entry;
pub(crate) mod export;
mod grouping;
mod inspect;
pub(crate) mod kept;
pub mod ocr;
pub mod pack;
mod report;
pub(crate) mod retries;
mod sources;
mod staging;
mod two_layer;
pub(crate) mod validation;
pub mod watched_folder;

use std::collections::{HashMap, HashSet};
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicUsize, Ordering};

use self::commit::{Commit, Ready};
use self::entry::Entry;
pub use self::report::{Report, Status};
pub use self::sources::discover;
use self::sources::{Content, Found, Sources};
use self::staging::Staged;
use crate::domain::access::Mode;
use crate::domain::ids::UserId;
use crate::formats::package::{Container, Document, Finding, Form, Package, Reading, file_name};
use crate::infra::archive::Archive;
use crate::infra::error::{During, Error, Result};
use crate::infra::storage::Key;
use crate::services::catalogue::destroyed;
use crate::services::catalogue::replace::List;

#[derive(Clone, Debug, Default)]
pub struct Options {
    /// Does every check and keeps nothing.
    pub dry_run: bool,
    /// For dossiers and stand-alone documents that state no mode.
    pub blank_mode: Option<Mode>,
    /// Lets a package take the place of another that has its codes.
    pub replace: bool,
    /// Where a spreadsheet's files are, if not beside it.
    pub files: Option<PathBuf>,
    pub user: Option<UserId>,
    /// Leaves half of the processors to the portal.
    pub gently: bool,
}

/// Hears how far one path has come, from 0 to 1.
pub type Progress<'a> = &'a (dyn Fn(f32) + Sync);

#[derive(Debug)]
enum Stop {
    Refused(Finding),
    Failed(Error),
}

impl From<Finding> for Stop {
    fn from(finding: Finding) -> Self {
        Self::Refused(finding)
    }
}

impl From<Error> for Stop {
    fn from(error: Error) -> Self {
        Self::Failed(error)
    }
}

impl Stop {
    fn into_finding(self, path: &str) -> Finding {
        match self {
            Self::Refused(finding) => finding,
            Self::Failed(error) => Finding::new("failed", path).with("cause", error),
        }
    }
}

/// Changes a package that was read, or refuses it.
pub(crate) type Adaptation<'a> = &'a (dyn Fn(&mut Package) -> Result<(), Finding> + Sync);

pub struct Importer<'a> {
    archive: &'a Archive,
    options: Options,
    /// In a dry run, the id and the path of the package that would have each code.
    claimed: HashMap<String, (String, String)>,
    parts: sources::Parts,
    adaptation: Option<Adaptation<'a>>,
}

impl<'a> Importer<'a> {
    pub fn new(archive: &'a Archive, options: Options) -> Self {
        Self { archive, options, claimed: HashMap::new(), parts: HashMap::new(), adaptation: None }
    }

    pub(crate) fn adapting(self, adaptation: Adaptation<'a>) -> Self {
        Self { adaptation: Some(adaptation), ..self }
    }

    /// The paths to import. The parts of a package that was split go in with its first.
    pub(crate) fn join_parts(&mut self, paths: &[PathBuf]) -> Result<Vec<PathBuf>> {
        let mut paths = paths.to_vec();
        self.parts = sources::join_parts(&mut paths, self.archive.scratch()?.path());
        Ok(paths)
    }

    fn adapt(&self, mut reading: Reading) -> Reading {
        reading.package = reading.package.and_then(|mut package| {
            package.forget_packing();
            self.adaptation
                .map_or(Ok(()), |adapt| adapt(&mut package))
                .map(|()| package)
                .map_err(|it| vec![it])
        });
        reading
    }

    /// A report for each package, or each dossier of a spreadsheet; never none.
    pub fn import(&mut self, path: &Path, progress: Progress) -> Vec<Report<Finding>> {
        let (archive, files) = (self.archive, self.options.files.clone());
        let (mut reports, shown) = (Vec::new(), path.display().to_string());
        let parts = self.parts.get(path).cloned().unwrap_or_default();
        let read = archive.scratch().map_err(Stop::from).and_then(|scratch| {
            let sources = Sources {
                sandbox: &archive.import_sandbox,
                scratch: scratch.path(),
                files: files.as_deref(),
                headers: &archive.db.read(columns::load)?,
                parts: &parts,
                takes_folders: false,
            };
            sources.read(path, &mut |Found { content, container, share: (start, share), form }| {
                let progress = |part| progress(start + share * part);
                let taken = match content {
                    Content::Packages(readings) => {
                        let readings = readings.map(|it| self.adapt(it)).collect();
                        self.take_all((container, form), readings, &shown, &progress)
                    }
                    Content::Corrections(name, table) => {
                        bulk::apply(archive, &self.options, (&shown, name), table)
                    }
                };
                reports.extend(taken.unwrap_or_else(|error| {
                    vec![Report::refused(&shown, vec![Stop::from(error).into_finding(&shown)])]
                }));
            })
        });
        reports.extend(
            read.err().map(|stop| Report::refused(&shown, vec![stop.into_finding(&shown)])),
        );
        reports
    }

    /// The packages of one file, which may pass records to each other. A report for each, in order.
    fn take_all(
        &mut self,
        (container, form): (&Container, &Form),
        readings: Vec<Reading>,
        path: &str,
        progress: Progress,
    ) -> Result<Vec<Report<Finding>>> {
        let (archive, total) = (self.archive, readings.len() as f32);
        let (mut entries, mut reports) =
            archive.db.read(|tx| entry::place_all(tx, readings, path, self.options.replace))?;
        let ids = || entries.iter().map(|it| it.package.id.clone()).collect();
        let list = match entries.iter().any(|it| it.package.is_from_list()) {
            true => archive.db.read(|tx| List::survey(tx, &commit::source(path), ids))?,
            false => List::default(),
        };
        let groups = grouping::of(archive, container, &entries, &list, self.options.replace)?;
        let mut waiting: HashMap<usize, Entry> = entries.drain(..).enumerate().collect();
        for group in groups {
            let mut group: Vec<Entry> = group.iter().filter_map(|at| waiting.remove(at)).collect();
            let (start, share) = (reports.len() as f32 / total, group.len() as f32 / total);
            progress(start);
            if let Err(error) =
                self.take_in((container, form), &mut group, (path, &list), &|part| {
                    progress(start + share * part)
                })
            {
                let failure = Stop::from(error).into_finding(path);
                group.iter_mut().for_each(|it| it.fail(&failure));
            }
            archive.db.read(|tx| group.iter_mut().try_for_each(|it| it.look_up_ids(tx)))?;
            reports.extend(group.into_iter().map(|it| (it.number, it.into_report(path))));
        }
        reports.sort_by_key(|(number, _)| *number);
        Ok(reports.into_iter().map(|(_, report)| report).collect())
    }

    /// Gives each entry its outcome. Those that are not refused are written in one transaction.
    fn take_in(
        &mut self,
        delivered: (&Container, &Form),
        group: &mut [Entry],
        (path, list): (&str, &List),
        progress: Progress,
    ) -> Result<()> {
        let (scratch, count, is_alone) =
            (self.archive.scratch()?, group.len() as f32, group.len() == 1);
        let (commit, mut ready) =
            (Commit { path, list, options: &self.options.clone() }, Vec::new());
        for (at, entry) in group.iter_mut().enumerate() {
            let progress = |part| progress((at as f32 + part) / count);
            match self.prepare(delivered, entry, (&commit, is_alone), scratch.path(), &progress) {
                Ok(Some(files)) => ready.push((entry, files)),
                Ok(None) => entry.outcome = Some(Ok((Status::Unchanged, false))),
                Err(stop) => entry.outcome = Some(Err(stop.into_finding(path))),
            }
        }
        commit.run(self.archive, ready)
    }

    /// Checks, measures and stores a package's files. `None` if the archive holds it as it is.
    fn prepare(
        &mut self,
        (container, form): (&Container, &Form),
        entry: &mut Entry,
        (commit, is_alone): (&Commit, bool),
        scratch: &Path,
        progress: Progress,
    ) -> Result<Option<Ready>, Stop> {
        let (archive, Entry { package, warnings, .. }) = (self.archive, entry);
        let (mut staged, total) = (Vec::new(), package.documents.len() as f32);
        for document in &package.documents {
            progress(0.3 * staged.len() as f32 / total);
            staged.push(staging::stage(archive, container, document, scratch, warnings)?);
        }
        let hashes: Vec<Vec<String>> =
            staged.iter().map(|files| files.iter().map(|it| it.sha256.clone()).collect()).collect();
        // Before blank modes are filled: that depends on how the import was run.
        let digest = commit::digest(package, &hashes)?;
        let (is_held, destroyed) = archive.db.read(|tx| {
            Ok((
                commit::is_held(tx, &package.id, &digest)?,
                destroyed::among(tx, package, &hashes)?,
            ))
        })?;
        let destroyed = destroyed.map(|code| Finding::new("destroyed", code));
        if is_held {
            warnings.extend(destroyed);
            return Ok(None);
        } else if let Some(finding) = destroyed {
            return Err(finding.into());
        }
        package.restrict_until_opening(archive.db.now(), warnings);
        package.fill_blank_modes(self.options.blank_mode, warnings);
        let package = &*package;
        self.claim(package, commit.path)?;
        let documents: Vec<_> = package.documents.iter().zip(&staged).collect();
        let inspect = |(document, files): &(&Document, &Vec<Staged>)| {
            let is_secret = package.mode_of(document) == Some(Mode::Secret);
            inspect::inspect(archive, document, is_secret, files, scratch)
        };
        let is_kept = !self.options.dry_run;
        let keep = || {
            is_kept.then(|| kept::store(archive, (container, form), package, scratch)).transpose()
        };
        if staged.iter().all(Vec::is_empty) {
            return Ok(Some(Ready {
                hashes,
                digest,
                kept: keep()?.flatten(),
                inspected: documents.iter().map(inspect).collect::<Result<_>>()?,
            }));
        } else if is_alone {
            archive.db.read(|tx| commit.try_out(tx, package, &hashes))??;
        }
        let inspected =
            self.in_parallel(&documents, &|part| progress(0.3 + 0.6 * part), inspect)?;
        warnings.extend(inspected.iter().flat_map(|it| it.warnings.clone()));
        if !self.options.dry_run {
            let mut seen = HashSet::new();
            let files: Vec<&Staged> =
                staged.iter().flatten().filter(|it| seen.insert(&it.sha256)).collect();
            self.in_parallel(&files, &|part| progress(0.9 + 0.1 * part), |file| {
                archive.storage.take_file(&Key::original(&file.sha256), &file.path)
            })?;
        }
        Ok(Some(Ready { hashes, digest, inspected, kept: keep()?.flatten() }))
    }

    fn claim(&mut self, package: &Package, path: &str) -> Result<(), Finding> {
        // The volumes of a fonds get codes of their own when they are written.
        let may_clash = self.options.dry_run && !self.options.replace && !package.is_finding_aid();
        for top in package.tops().filter(|_| may_clash) {
            let own = || (package.id.clone(), file_name(path).to_owned());
            let (id, source) = self.claimed.entry(top.code.to_uppercase()).or_insert_with(own);
            if *id != package.id {
                return Err(Finding::new("code_taken", &top.code).with("source", source));
            }
        }
        Ok(())
    }

    /// The results are in order. The first failure ends the work.
    fn in_parallel<T: Sync, R: Send>(
        &self,
        tasks: &[T],
        progress: Progress,
        work: impl Fn(&T) -> Result<R> + Sync,
    ) -> Result<Vec<R>> {
        let threads =
            self.archive.import_sandbox.capacity() / if self.options.gently { 2 } else { 1 };
        let next = AtomicUsize::new(0);
        let run = || {
            let indices = std::iter::repeat_with(|| next.fetch_add(1, Ordering::Relaxed));
            let done =
                indices.map_while(|index| Some((index, tasks.get(index)?))).map(|(index, task)| {
                    progress(index as f32 / tasks.len() as f32);
                    Ok((
                        index,
                        work(task).inspect_err(|_| next.store(tasks.len(), Ordering::Relaxed))?,
                    ))
                });
            done.collect::<Result<Vec<_>>>()
        };
        let mut all = std::thread::scope(|scope| {
            let helpers: Vec<_> = (1..threads.min(tasks.len())).map(|_| scope.spawn(run)).collect();
            let mut all = run()?;
            for helper in helpers {
                all.extend(helper.join().map_err(|_| "a thread crashed").during("import")??);
            }
            Ok::<_, Error>(all)
        })?;
        all.sort_by_key(|(index, _)| *index);
        Ok(all.into_iter().map(|(_, result)| result).collect())
    }
}
