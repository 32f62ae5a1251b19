//! The job that makes whatever a round still lacks. Files are stored first, and one transaction then
//! enters them in the register, so a job that is cut short or run twice issues nothing twice.

use std::path::Path;

use diesel::prelude::*;

use super::files::{Purpose, Stock};
use super::render::Rendered;
use super::run::{KeptFile, Run, Task};
use super::verification::Copy;
use super::{dip, examine, render};
use crate::domain::copies::{CopyType, USUAL_DAYS_OF_USE, verification_code};
use crate::domain::ids::{ItemId, RoundId};
use crate::domain::people::Role;
use crate::infra::archive::Archive;
use crate::infra::db::Tx;
use crate::infra::db::schema::{copies, made_files, redacted_copies};
use crate::infra::error::{During, Error, Result};
use crate::infra::queue::{self, JobKind};
use crate::services::accounts::{self};
use crate::services::catalogue::{content, redactions};
use crate::services::notifications::News;
use crate::services::requests::Request;
use crate::services::requests::trials::{self, Trial};

impl Run<'_> {
    fn make_one(&self, task: &Task, scratch: &Path) -> Result<Result<Vec<KeptFile>, Trial>> {
        let purpose = match self.request.copy_type {
            None => Purpose::Play,
            Some(CopyType::Paper) => Purpose::Print,
            Some(_) => Purpose::Download,
        };
        Ok(match render::item(self, task, scratch)? {
            Rendered::Files(all, is_partial) => {
                let keep = |it| Ok(KeptFile { is_partial, ..self.keep(it, purpose)? });
                Ok(all.into_iter().map(keep).collect::<Result<_>>()?)
            }
            Rendered::Held(trial) => Err(trial),
        })
    }

    /// Unless the files have changed meanwhile, or an archivist has just accepted the same flaws.
    fn hold(&self, tx: &mut Tx, held: &[(&Task, Trial)]) -> Result<()> {
        let mut ids = Vec::new();
        for (Task { item, .. }, trial) in held {
            let is_known = Trial::of(tx, item)?.is_some_and(|it| {
                it.version() == trial.version() && (it.held || (it.accepted && it.fault.is_none()))
            });
            if trials::sources(item, &content::files(tx, &item.record)?) != trial.sources {
                queue::add(tx, JobKind::MakeCopies, self.round.0, tx.now)?;
            } else if !is_known {
                trial.save(tx)?;
                ids.push(item.id);
            }
        }
        if ids.is_empty() {
            return Ok(());
        }
        self.request.log(tx, None, "copy_held", &ids)?;
        self.request.tell_desk(tx, News::CopyHeld)
    }

    fn enter(&self, tx: &mut Tx, task: &Task, entries: &[KeptFile]) -> Result<()> {
        let code = self.request.copy_type.map(|_| &task.code);
        if let Some(code) = code {
            let copy = Copy {
                code: code.clone(),
                item: task.item.id,
                round: self.round,
                issuer: self.archive.config.name.clone(),
                recipient: self.reader.name.clone(),
                issued_at: self.now,
                valid_until: self.valid_until,
                revoked_at: None,
                revoked_reason: None,
            };
            diesel::insert_into(copies::table).values(&copy).execute(tx.conn)?;
            if entries.iter().any(|it| it.is_partial) {
                let row = redacted_copies::code.eq(code);
                diesel::insert_into(redacted_copies::table).values(row).execute(tx.conn)?;
            }
        }
        for entry in entries {
            diesel::insert_into(made_files::table)
                .values((
                    made_files::item_id.eq(task.item.id),
                    made_files::round_id.eq(self.round),
                    made_files::code.eq(code),
                    made_files::purpose.eq(entry.purpose),
                    made_files::name.eq(&entry.name),
                    made_files::media_type.eq(&entry.media_type),
                    made_files::size.eq(entry.size),
                    made_files::sha256.eq(&entry.sha256),
                ))
                .execute(tx.conn)?;
        }
        Ok(())
    }

    /// Enters what is still lacking. A DIP is entered for all of its documents or for none.
    fn enter_all(&self, tx: &mut Tx, mut made: Vec<(&Task, Vec<KeptFile>)>) -> Result<()> {
        let lacking: Vec<ItemId> =
            Stock::of(tx, &self.request)?.lacking().map(|item| item.id).collect();
        let count = made.len();
        // A package may have been corrected meanwhile, which has queued this job again.
        let mut current = Vec::new();
        for (task, _) in &made {
            let record = &task.item.record.id;
            if redactions::version(tx, record, Some(self.request.id))? != task.redactions {
                queue::add(tx, JobKind::MakeCopies, self.round.0, tx.now)?;
                continue;
            }
            let hashes = content::hashes(tx, record)?;
            current.extend(
                hashes.iter().eq(task.files.iter().map(|it| &it.sha256)).then_some(task.item.id),
            );
        }
        made.retain(|(task, _)| lacking.contains(&task.item.id) && current.contains(&task.item.id));
        if made.is_empty() || (made.len() < count && self.request.copy_type == Some(CopyType::Dip))
        {
            return Ok(());
        }
        made.iter().try_for_each(|(task, entries)| self.enter(tx, task, entries))?;
        let ids: Vec<ItemId> = made.iter().map(|(task, _)| task.item.id).collect();
        trials::forget_faults(tx, &ids)?;
        self.request.log(tx, None, "copied", &ids)?;
        if self.request.copy_type == Some(CopyType::Paper) {
            Ok(())
        } else {
            self.request.tell_reader(tx, News::Copied, &ids)
        }
    }
}

pub fn new_code() -> Result<String> {
    let mut random = [0; 12];
    getrandom::fill(&mut random).during("get random bytes")?;
    Ok(verification_code(random))
}

fn plan<'a>(archive: &'a Archive, tx: &mut Tx, round: RoundId) -> Result<(Run<'a>, Vec<Task>)> {
    let request = Request::of_round(tx, round)?;
    let mut tasks = Vec::new();
    for item in Stock::of(tx, &request)?.lacking().filter(|item| item.round_id == Some(round)) {
        // The end of the review queues this job again.
        let is_redactable = item.copy_type.is_some_and(|it| it != CopyType::Dip);
        if is_redactable && redactions::awaits_review(tx, &item.record.id, Some(request.id))? {
            continue;
        }
        tasks.push(Task {
            redactions: redactions::version(tx, &item.record.id, Some(request.id))?,
            files: content::files(tx, &item.record)?,
            item: item.clone(),
            code: new_code()?,
        });
    }
    let days = request
        .rounds(tx)?
        .iter()
        .find(|(id, _)| *id == round)
        .map_or(USUAL_DAYS_OF_USE, |(_, days)| *days);
    let reader = accounts::get(tx, request.reader_id)?;
    Ok((
        Run {
            archive,
            request,
            reader,
            round,
            now: tx.now,
            valid_until: tx.now.end_of_day_after(days),
        },
        tasks,
    ))
}

/// One document that fails holds up no other, except within a DIP.
pub fn for_round(archive: &Archive, round: RoundId, is_first_try: bool) -> Result<()> {
    let (run, tasks) = archive.db.read(|tx| plan(archive, tx, round))?;
    let (mut made, mut held, mut errors) = (Vec::new(), Vec::new(), Vec::new());
    if run.request.copy_type == Some(CopyType::Dip) && !tasks.is_empty() {
        match dip::make(&run, &tasks, archive.scratch()?.path()) {
            Ok(entries) => made.extend(tasks.iter().zip(entries)),
            Err(error) => errors.push(error.to_string()),
        }
    } else {
        for task in &tasks {
            match run.make_one(task, archive.scratch()?.path()) {
                Ok(Ok(entries)) => made.push((task, entries)),
                Ok(Err(trial)) => held.push((task, trial)),
                Err(error) => {
                    errors.push(format!("item {}: {error}", task.item.id));
                    // If the file is at fault, an archivist can then decline the copy.
                    let is_digital = task.item.copy_type.is_some() && !task.item.is_paper();
                    let trial = (is_first_try && is_digital)
                        .then(|| examine::trial_of(archive, &task.item, &task.files));
                    let faulty = trial.transpose()?.flatten().filter(|it| it.fault.is_some());
                    held.extend(faulty.map(|it| (task, Trial { held: true, ..it })));
                }
            }
        }
    }
    archive.db.write(|tx| {
        if is_first_try && !errors.is_empty() {
            accounts::notify_role(
                tx,
                Role::Archivist,
                run.reader.id,
                &run.request.news(News::CopyFailed, &[]),
            )?;
        }
        run.hold(tx, &held)?;
        run.enter_all(tx, made)
    })?;
    errors.truncate(5);
    if errors.is_empty() {
        Ok(())
    } else {
        Err(Error::Failed(format!("{}: {}", run.request.code, errors.join("; "))))
    }
}
