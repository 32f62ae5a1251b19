//! What a read leaves in the database, such as its row in the audit trail. While others write, the
//! note is synced to a file of this node instead, and entered when the lock is free.

use std::fs;
use std::path::PathBuf;

use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};
use serde_json::Value;

use crate::domain::ids::UserId;
use crate::domain::time::Moment;
use crate::formats::hashing::sha256_hex;
use crate::infra::archive::Archive;
use crate::infra::audit::{self, Subject};
use crate::infra::db::Tx;
use crate::infra::error::{During, Error, Result};
use crate::infra::secrets;

pub(crate) trait Note: Serialize + DeserializeOwned {
    const FOLDER: &'static str;

    /// Of notes with the same name, only the first waits.
    fn name(&self) -> Result<String>;

    /// After a crash it may be entered a second time.
    fn enter(&self, tx: &mut Tx) -> Result<()>;
}

fn folder<N: Note>(archive: &Archive) -> PathBuf {
    archive.config.data.join("notes").join(N::FOLDER)
}

pub(crate) fn leave<N: Note>(archive: &Archive, note: &N) -> Result<()> {
    let folder = folder::<N>(archive);
    let path = folder.join(sha256_hex(note.name()?));
    if path.exists() || archive.db.write_if_free(|tx| note.enter(tx))?.is_some() {
        return Ok(());
    }
    secrets::create_private_folder(&folder)?;
    secrets::write_private(&path, serde_json::to_vec(note)?)?;
    // The file's name must outlive a power cut too, where the system can sync a folder.
    fs::File::open(&folder).and_then(|it| it.sync_all()).ok();
    Ok(())
}

/// Enters the notes of one kind that wait. One that fails stays, and holds up no other.
pub(crate) fn catch_up<N: Note>(archive: &Archive) -> Result<()> {
    let entries = fs::read_dir(folder::<N>(archive)).into_iter().flatten().flatten();
    let whole = entries.filter(|it| !it.file_name().to_string_lossy().starts_with('.'));
    let enter = |path: PathBuf| {
        // Another process may have taken it.
        let Ok(bytes) = fs::read(&path) else { return Ok(()) };
        let note: N =
            serde_json::from_slice(&bytes).during(format_args!("read {}", path.display()))?;
        match archive.db.write(|tx| note.enter(tx)) {
            Ok(()) | Err(Error::Refused(_)) => {
                fs::remove_file(path).ok();
                Ok(())
            }
            failure => failure,
        }
    };
    let outcomes: Vec<Result<()>> = whole.map(|it| enter(it.path())).collect();
    outcomes.into_iter().collect()
}

/// A row of the audit trail that says who saw what.
#[derive(Serialize, Deserialize)]
pub(crate) struct Sight {
    at: i64,
    actor: UserId,
    action: String,
    subject: String,
    detail: String,
    /// The same is not noted again within so many seconds.
    quiet: i64,
}

impl Sight {
    pub fn new(at: Moment, actor: UserId, action: &str, subject: Subject, detail: &Value) -> Self {
        let (action, subject, detail) = (action.to_owned(), subject.key(), detail.to_string());
        Self { at: at.0, actor, action, subject, detail, quiet: 0 }
    }

    pub fn once_in(self, quiet: i64) -> Self {
        Self { quiet, ..self }
    }

    pub fn is_noted(&self, tx: &mut Tx) -> Result<bool> {
        let Self { at, actor, action, subject, detail, quiet } = self;
        Ok(*quiet > 0
            && audit::last_like(tx, *actor, [action, subject, detail])?
                .is_some_and(|last| *at < last.0 + quiet))
    }
}

impl Note for Sight {
    const FOLDER: &'static str = "audit";

    fn name(&self) -> Result<String> {
        let Self { at, actor, action, subject, detail, quiet } = self;
        match quiet {
            0 => secrets::random_token(),
            _ => Ok(format!("{} {actor} {action} {subject} {detail}", at / quiet)),
        }
    }

    fn enter(&self, tx: &mut Tx) -> Result<()> {
        if self.is_noted(tx)? {
            return Ok(());
        }
        let texts = [&self.action, &self.subject, &self.detail].map(String::clone);
        audit::append(tx, Moment(self.at), Some(self.actor), texts)
    }
}

/// Notes in the audit trail that someone has got something, without waiting for other writers.
pub(crate) fn audit(
    archive: &Archive,
    actor: UserId,
    action: &str,
    subject: Subject,
    detail: &Value,
) -> Result<()> {
    leave(archive, &Sight::new(archive.db.now(), actor, action, subject, detail))
}
