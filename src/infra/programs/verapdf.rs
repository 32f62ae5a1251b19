//! Has veraPDF judge files that claim to be PDF/A.

use std::collections::HashMap;
use std::path::{Path, PathBuf};
use std::process::Command;
use std::time::Duration;

use super::{Urgency, find, run_to_end};
use crate::formats::media::FileError;

const START: Duration = Duration::from_secs(120);
const PER_FILE: Duration = Duration::from_secs(30);

#[derive(Clone, Debug)]
pub(crate) struct VeraPdf(PathBuf);

impl VeraPdf {
    pub fn find(name: &Path) -> Option<Self> {
        find(name).map(Self)
    }

    /// By file name, the clauses of ISO 19005 that each PDF in the folder breaks. A file that
    /// veraPDF cannot read is left out.
    pub fn judge(
        &self,
        folder: &Path,
        count: usize,
        scratch: &Path,
    ) -> Result<HashMap<String, Vec<String>>, FileError> {
        let mut command = Command::new(&self.0);
        command.args(["--format", "text", "--verbose", "--recurse"]).arg(folder);
        let limit = START + PER_FILE * u32::try_from(count).unwrap_or(u32::MAX);
        // It fails whenever a file does.
        let (printed, failure) = run_to_end(&mut command, scratch, limit, Urgency::Usual)?;
        let (mut verdicts, mut last) = (HashMap::<String, Vec<String>>::new(), String::new());
        for line in printed.lines() {
            if let Some(clause) = line.strip_prefix("  FAIL ") {
                verdicts
                    .get_mut(&last)
                    .into_iter()
                    .for_each(|it| it.push(clause.trim().to_owned()));
            } else if line.starts_with("PASS ") || line.starts_with("FAIL ") {
                let name = crate::formats::package::file_name(line).split(' ').next();
                last = name.unwrap_or_default().to_owned();
                verdicts
                    .insert(last.clone(), Vec::from_iter(line.starts_with('F').then(String::new)));
            }
        }
        for clauses in verdicts.values_mut().filter(|it| it.len() > 1) {
            clauses.remove(0);
            clauses.sort();
        }
        failure
            .filter(|_| verdicts.is_empty() && printed.trim().is_empty())
            .map_or(Ok(verdicts), Err)
    }
}
