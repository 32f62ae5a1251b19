//! The parts of one archive that every use case works with.

use std::path::PathBuf;

use diesel::prelude::*;

use crate::formats::signing::{Signer, SigningError};
use crate::infra::cache::Cache;
use crate::infra::clock::Clock;
use crate::infra::config::{Config, Signing};
use crate::infra::data_folder::{self, Presence};
use crate::infra::db::counters::{self, INSTANCE};
use crate::infra::db::schema::{damaged_files, files};
use crate::infra::db::{Db, Tx, migrations};
use crate::infra::error::{During, Error, Result};
use crate::infra::mail::Mailer;
use crate::infra::programs::Programs;
use crate::infra::rate_limit::Pace;
use crate::infra::sandbox::Sandbox;
use crate::infra::secrets::Keys;
use crate::infra::signers::{self, Seal, Signers};
use crate::infra::storage::{self, Storage};

const IS_DEMO: &str = "demo";
const DATA_KEY: &str = "data key";

pub struct Archive {
    pub config: Config,
    pub db: Db,
    pub storage: Storage,
    pub keys: Keys,
    pub sandbox: Sandbox,
    pub import_sandbox: Sandbox,
    pub(crate) ocr_sandbox: Sandbox,
    pub mailer: Option<Mailer>,
    pub programs: Programs,
    pub instance: i64,
    pub pace: Pace,
    pub marked_pages: Cache,
    pub presence: Presence,
    /// The hour since 1970 in which this process last signed the audit trail.
    pub(crate) checkpoint_hour: std::sync::atomic::AtomicI64,
    signers: Signers,
}

impl Archive {
    /// `program` is the `phongdoc` binary, which also reads untrusted files in child processes.
    pub fn open(config: Config, clock: Clock, program: PathBuf) -> Result<Self> {
        let (keys, presence) = (Keys::load(&config.data)?, Presence::announce(&config.data)?);
        let storage = Storage::open(config.storage_url.as_deref(), &config.data)?;
        let db = Db::connect(config.database_url.as_deref(), &config.data, clock)?;
        db.read(|tx| require_database(tx, &storage))?;
        db.write(|tx| crate::infra::db::upgrade::upgrade(tx, &config.data))?;
        let instance = db.write(|tx| {
            if counters::get(tx, INSTANCE)? == 0 && counters::get(tx, DATA_KEY)? == 0 {
                counters::set(tx, IS_DEMO, config.demo.into())?;
            }
            check_belonging(tx, &config, &keys)?;
            let random = i64::from(getrandom::u32().during("get random bytes")?) + 1;
            counters::get_or(tx, DATA_KEY, keys.fingerprint)?;
            counters::get_or(tx, INSTANCE, random)
        })?;
        let sandbox = Sandbox::new(program).with_spare_places();
        Ok(Self {
            import_sandbox: sandbox.another().at_low_priority(),
            ocr_sandbox: sandbox.another().at_lowest_priority(),
            storage,
            sandbox,
            mailer: Mailer::new(&config)?,
            programs: Programs::of(&config),
            signers: Signers::default(),
            checkpoint_hour: Default::default(),
            pace: Pace::default(),
            marked_pages: Cache::default(),
            presence,
            keys,
            db,
            instance,
            config,
        })
    }

    /// The archive's key, if it can sign now.
    pub fn signer(&self) -> Result<&Signer, SigningError> {
        self.signers.current(&self.config.signing, self.db.now())
    }

    pub(crate) fn seal(&self) -> Result<Seal<'_>, SigningError> {
        Ok(Seal { signer: self.signer()?, settings: &self.config.signing, now: self.db.now() })
    }

    /// Refuses a storage that has none of the archive's files, as a disk that is not mounted or a
    /// node that lacks `storage_url` would give. One that does not answer may yet be the right one.
    pub fn require_own_storage(&self) -> Result<()> {
        let (some, known_damage): (Vec<String>, i64) = self.db.read(|tx| {
            let some = files::table.select(files::sha256).order(files::sha256).limit(20);
            Ok((some.load(tx.conn)?, damaged_files::table.count().get_result(tx.conn)?))
        })?;
        let is_absent =
            |hash: &String| self.storage.has(&storage::Key::original(hash)).is_ok_and(|has| !has);
        if some.len() as i64 <= known_damage || !some.iter().all(is_absent) {
            return Ok(());
        }
        Err(Error::Failed(format!(
            "{} does not hold this archive's files: mount it or correct storage_url. If they are lost, run `phongdoc check --repair`",
            self.storage.place
        )))
    }

    /// A folder for work in progress, on the archive's own disk, removed when dropped.
    pub fn scratch(&self) -> Result<tempfile::TempDir> {
        data_folder::scratch(&self.config.data)
    }
}

/// An archive that has lost its database must not start again as an empty one, and be backed up so.
pub fn require_database(tx: &mut Tx, storage: &Storage) -> Result<()> {
    if !migrations::applied(tx)?.is_empty()
        || storage.list(&storage::Key::at(storage::key::ORIGINALS))?.0.is_empty()
    {
        return Ok(());
    }
    Err(Error::Failed(format!(
        "the database is empty, though {} holds an archive's files: correct database_url, or run `phongdoc restore` in a new folder",
        storage.place
    )))
}

/// Refuses settings and keys that are not this database's own.
pub fn check_belonging(tx: &mut Tx, config: &Config, keys: &Keys) -> Result<()> {
    // Demo accounts must never reach a real archive, by a changed setting or a shared URL.
    let fault = match (counters::get(tx, IS_DEMO)? != 0, config.demo) {
        (true, false) => "this database belongs to a demo, not a real archive",
        (false, true) => "this database belongs to a real archive, not a demo",
        // What a node wrote under a key of its own, no other could read.
        _ if ![0, keys.fingerprint].contains(&counters::get(tx, DATA_KEY)?) => {
            "this database belongs to an archive with another keys/data.key: copy phongdoc.toml and keys/ from its first node"
        }
        _ => return Ok(()),
    };
    Err(Error::Failed(fault.into()))
}

pub fn open_signer(settings: &Signing) -> Result<Signer, SigningError> {
    signers::open(settings, Clock::default().now())
}
