//! Files that claim to be PDF/A. veraPDF takes seconds to start, so it gets many at a time.

use std::collections::HashMap;
use std::path::{Path, PathBuf};
use std::sync::{Mutex, PoisonError};

use tempfile::TempDir;

use crate::formats::package::Finding;
use crate::formats::package::conformance::{Breach, Severity};
use crate::infra::config::Inspection;
use crate::infra::error::{During, Result};
use crate::infra::programs::verapdf::VeraPdf;
use crate::services::ingest::staging::Staged;

const FILES_AT_ONCE: usize = 2000;
const BYTES_AT_ONCE: u64 = 2 << 30;
const SET_ASIDE: &str = "set a file aside for veraPDF";

pub struct Claim {
    path: String,
    level: String,
    /// Of its copy.
    name: String,
}

#[derive(Default)]
struct Batch {
    files: usize,
    bytes: u64,
    /// By the name of each file that was judged, the clauses that it breaks.
    verdicts: HashMap<String, Vec<String>>,
}

pub struct Claims {
    judge: Option<VeraPdf>,
    scratch: TempDir,
    batch: Mutex<Batch>,
}

/// `None` without veraPDF.
pub struct Verdicts(Option<HashMap<String, Vec<String>>>);

impl Claims {
    pub fn new(settings: &Inspection, scratch: &Path) -> Result<Self> {
        let scratch = tempfile::tempdir_in(scratch).during("make a scratch folder")?;
        Ok(Self { judge: VeraPdf::find(&settings.verapdf), scratch, batch: Mutex::default() })
    }

    fn folder(&self) -> PathBuf {
        self.scratch.path().join("files")
    }

    pub fn add(&self, path: &str, level: String, staged: &Staged) -> Result<Claim> {
        let name = format!("{}.pdf", staged.sha256);
        if self.judge.is_some() {
            let mut batch = self.batch.lock().unwrap_or_else(PoisonError::into_inner);
            std::fs::create_dir_all(self.folder()).during(SET_ASIDE)?;
            std::fs::rename(&staged.path, self.folder().join(&name)).during(SET_ASIDE)?;
            (batch.files, batch.bytes) = (batch.files + 1, batch.bytes + staged.size);
            if batch.files >= FILES_AT_ONCE || batch.bytes >= BYTES_AT_ONCE {
                self.judge(&mut batch)?;
            }
        }
        Ok(Claim { path: path.to_owned(), level, name })
    }

    fn judge(&self, batch: &mut Batch) -> Result<()> {
        let Some(judge) = self.judge.as_ref().filter(|_| batch.files > 0) else { return Ok(()) };
        batch.verdicts.extend(
            judge.judge(&self.folder(), batch.files, self.scratch.path()).during("run veraPDF")?,
        );
        (batch.files, batch.bytes) = (0, 0);
        std::fs::remove_dir_all(self.folder()).during(SET_ASIDE)
    }

    pub fn finish(self) -> Result<Verdicts> {
        let mut batch =
            std::mem::take(&mut *self.batch.lock().unwrap_or_else(PoisonError::into_inner));
        self.judge(&mut batch)?;
        Ok(Verdicts(self.judge.map(|_| batch.verdicts)))
    }
}

impl Verdicts {
    pub fn are_judged(&self) -> bool {
        self.0.is_some()
    }

    /// Of one package. Claims that nobody judged are told once.
    pub fn breaches(&self, claims: &[Claim]) -> Vec<Breach> {
        let breach = |severity, finding| Breach { rule: "8.2a".into(), severity, finding };
        let Some(verdicts) = &self.0 else {
            let told = |it: &Claim| {
                Finding::new("pdfa_claimed", &it.path)
                    .with("level", &it.level)
                    .with("count", claims.len())
            };
            return claims
                .first()
                .map(|it| breach(Severity::Warning, told(it)))
                .into_iter()
                .collect();
        };
        let judged = |Claim { path, level, name }: &Claim| match verdicts.get(name) {
            Some(clauses) if clauses.is_empty() => None,
            Some(clauses) => Some(
                Finding::new("pdfa_broken", path)
                    .with("level", level)
                    .with("clauses", clauses.join(", ")),
            ),
            None => Some(Finding::new("pdfa_unread", path)),
        };
        claims.iter().filter_map(judged).map(|it| breach(Severity::Error, it)).collect()
    }
}
