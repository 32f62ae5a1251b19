//! Finds the file that a cell names. The path was written on another computer, so only its end is
//! of use; but a file of the same name in another folder is never taken for it.

use crate::domain::dates::RecordDate;
use crate::domain::vietnamese::fold;
use crate::formats::package::listing::normalise;
use crate::formats::package::{Container, Finding, Place, file_name, stem};

const MOST_COMPARED: usize = 100;

/// Each path after its [`key`], in order.
pub struct Scans<'a>(Vec<(String, &'a str)>);

/// The dossier's code and the position in a name such as `001.H99.2010.01.003.pdf`, which is no date
/// and does not end in a year.
pub fn name_parts(path: &str) -> Option<(&str, usize)> {
    let (code, position) = stem(path).rsplit_once('.')?;
    let is_date =
        RecordDate::parse(stem(path)).is_some() || (position.len() == 4 && position >= "1800");
    Some((code, position.parse().ok()?)).filter(|_| code.contains('.') && !is_date)
}

/// Folded, and from the name up: paths with the same end have keys with the same start.
fn key(path: &str) -> String {
    fold(path).rsplit('/').flat_map(|part| [part, "/"]).collect()
}

impl<'a> Scans<'a> {
    pub fn new(files: &'a Container) -> Self {
        let mut all: Vec<_> = files.paths().map(|path| (key(path), path)).collect();
        all.sort_unstable();
        Self(all)
    }

    fn starting(&self, start: &str) -> &[(String, &'a str)] {
        let rest = self
            .0
            .get(self.0.partition_point(|(key, _)| key.as_str() < start)..)
            .unwrap_or_default();
        rest.get(..rest.partition_point(|(key, _)| key.starts_with(start))).unwrap_or_default()
    }

    fn candidates(&self, written: &str) -> Vec<&'a str> {
        let wanted = normalise(written.trim().trim_matches('"'));
        let whole = key(&wanted);
        let starts = whole.rmatch_indices('/').filter_map(|(at, _)| whole.get(..=at));
        let (name, longer) = (key(file_name(&wanted)), self.starting(&whole));
        // The written path, or the longest end of it that is a whole path here. A bare name counts
        // only if no other file has it.
        let is_lone =
            |start: &&str| **start != name || *start == whole || self.starting(&name).len() == 1;
        let exactly = |start: &str| {
            self.starting(start).iter().take_while(|(key, _)| key == start).map(|it| it.1).collect()
        };
        let mut found: Vec<&str> = starts
            .filter(is_lone)
            .map(exactly)
            .find(|it: &Vec<_>| !it.is_empty())
            .filter(|it| longer.is_empty() || it.iter().all(|path| key(path) == whole))
            .unwrap_or_else(|| {
                // A name with a dossier's code in it is the same file in any folder.
                let anywhere = longer.is_empty() && name_parts(&wanted).is_some();
                if anywhere { self.starting(&name) } else { longer }
                    .iter()
                    .take(MOST_COMPARED)
                    .map(|it| it.1)
                    .collect()
            });
        let is_spelt = |path: &&str| path.ends_with(&wanted) || wanted.ends_with(*path);
        if found.iter().any(is_spelt) {
            found.retain(is_spelt);
        }
        found
    }

    fn one(&self, written: &str, place: &impl Fn() -> Place) -> Result<&'a str, Finding> {
        let mut found = self.candidates(written);
        if found.is_empty() {
            found =
                self.candidates(&format!("{}.pdf", written.trim().trim_end_matches(['/', '\\'])));
        }
        match found[..] {
            [path] => Ok(path),
            [] => Err(Finding::new("no_such_scan", place()).with("path", written)),
            [one, other, ..] => {
                Err(Finding::new("several_scans", place()).with("one", one).with("other", other))
            }
        }
    }

    /// The main file and its attachments, which stand on lines of their own or after semicolons.
    pub fn find(&self, cell: &str, place: impl Fn() -> Place) -> Result<Vec<&'a str>, Finding> {
        let parts = cell.split([';', '\n']).filter(|part| !part.trim().is_empty());
        let whole = self.one(cell, &place).map(|path| vec![path]);
        whole.or_else(|_| parts.map(|part| self.one(part, &place)).collect())
    }
}
