//! The parts of one archive that every use case works with.

use std::path::{Path, PathBuf};
use std::sync::OnceLock;

use crate::clock::Clock;
use crate::config::{Config, Signing};
use crate::db::{Db, counters};
use crate::error::{Error, Result};
use crate::mail::Mailer;
use crate::programs::Programs;
use crate::sandbox::Sandbox;
use crate::secrets::{self, Keys};
use crate::signing::{Authority, Flaw, Key, Signer, Token, Trust};
use crate::storage::Storage;

/// A random number that tells this database from every other.
const INSTANCE: &str = "instance";
const IS_DEMO: &str = "demo";

pub struct Archive {
    pub config: Config,
    pub db: Db,
    pub storage: Storage,
    pub keys: Keys,
    pub sandbox: Sandbox,
    pub import_sandbox: Sandbox,
    pub mailer: Option<Mailer>,
    pub programs: Programs,
    pub instance: i64,
    /// Opened when it is first needed, and only once: a token locks itself after a few wrong PINs.
    signer: OnceLock<Result<Signer, Flaw>>,
}

impl Archive {
    /// `program` is the `phongdoc` binary, which also reads untrusted files in child processes.
    pub fn open(config: Config, clock: Clock, program: PathBuf) -> Result<Self> {
        let db = Db::open(config.database_url.as_deref(), &config.data, clock)?;
        let instance = db.write(|tx| {
            if counters::get(tx, INSTANCE)? == 0 {
                let random = getrandom::u32().map_err(|cause| Error::Failed(cause.to_string()))?;
                counters::set(tx, INSTANCE, i64::from(random) + 1)?;
                counters::set(tx, IS_DEMO, config.demo.into())?;
            }
            // Demo accounts must never reach a real archive, by a changed setting or a shared URL.
            match (counters::get(tx, IS_DEMO)? != 0, config.demo) {
                (true, false) => {
                    Err(Error::Failed("this database belongs to a demo, not a real archive".into()))
                }
                (false, true) => {
                    Err(Error::Failed("this database belongs to a real archive, not a demo".into()))
                }
                _ => counters::get(tx, INSTANCE),
            }
        })?;
        let sandbox = Sandbox::new(program);
        Ok(Self {
            import_sandbox: sandbox.another(),
            storage: Storage::open(config.storage_url.as_deref(), &config.data)?,
            keys: Keys::load(&config.data)?,
            sandbox,
            mailer: Mailer::new(&config)?,
            programs: Programs::find(&config.programs),
            signer: OnceLock::new(),
            db,
            instance,
            config,
        })
    }

    /// The archive's key, if it can sign now.
    pub fn signer(&self) -> Result<&Signer, Flaw> {
        let signer = self
            .signer
            .get_or_init(|| open_signer(&self.config.signing))
            .as_ref()
            .map_err(Flaw::clone)?;
        signer.check_validity(self.db.now()).map(|()| signer)
    }

    /// A folder for work in progress, on the archive's own disk, removed when dropped.
    pub fn scratch(&self) -> Result<tempfile::TempDir> {
        let parent = self.config.data.join("tmp");
        secrets::create_private_folder(&parent)?;
        tempfile::tempdir_in(&parent)
            .map_err(|cause| Error::Failed(format!("{}: {cause}", parent.display())))
    }
}

fn open_signer(settings: &Signing) -> Result<Signer, Flaw> {
    let read = |path: &Path| {
        std::fs::read(path)
            .map_err(|cause| Flaw(format!("cannot read {}: {cause}", path.display())))
    };
    let password = settings.password.clone().unwrap_or_default();
    let key = match (&settings.p12, settings.module.clone()) {
        (Some(path), _) => Key::from_pkcs12(&read(path)?, &password)?,
        (None, Some(module)) => Key::from_token(Token {
            module,
            label: settings.token.clone(),
            key: settings.key.clone(),
            pin: password,
        })?,
        (None, None) => return Err(Flaw("neither signing.p12 nor signing.module is set".into())),
    };
    let trust =
        settings.timestamp_trust.as_deref().map(|path| Trust::parse(&read(path)?)).transpose()?;
    Ok(Signer {
        key,
        authority: settings.timestamp_url.clone().map(|url| Authority { url, trust }),
    })
}
