//! Finds the file that a cell names. The path was written on another computer, so only its end is
//! of use; but a file of the same name in another folder is never taken for it.

use std::collections::HashMap;

use crate::package::listing::normalise;
use crate::package::{Container, Finding, Place, file_name, stem};
use crate::vietnamese::fold;

/// By their folded names.
pub struct Scans<'a>(HashMap<String, Vec<&'a str>>);

/// The dossier's code and the position in a name such as `001.H99.2010.01.003.pdf`.
pub fn name_parts(path: &str) -> Option<(&str, usize)> {
    let (code, position) = stem(path).rsplit_once('.')?;
    Some((code, position.parse().ok()?)).filter(|_| code.contains('.'))
}

fn ends_in(long: &str, short: &str) -> bool {
    long.strip_suffix(short).is_some_and(|start| start.is_empty() || start.ends_with('/'))
}

impl<'a> Scans<'a> {
    pub fn new(files: &'a Container) -> Self {
        let mut by_name: HashMap<String, Vec<&str>> = HashMap::new();
        files.paths().for_each(|path| by_name.entry(fold(file_name(path))).or_default().push(path));
        Self(by_name)
    }

    fn candidates(&self, written: &str) -> Vec<&'a str> {
        let wanted = normalise(written.trim().trim_matches('"'));
        let named = self.0.get(&fold(file_name(&wanted))).map_or(&[][..], Vec::as_slice);
        // First as it is spelt, then without case and accents.
        for spell in [str::to_owned, fold] {
            let wanted = spell(&wanted);
            let shared = |path: &str| {
                let path = spell(path);
                (ends_in(&wanted, &path) || ends_in(&path, &wanted))
                    .then_some(path.len().min(wanted.len()))
            };
            if let Some(most) = named.iter().filter_map(|path| shared(path)).max() {
                return named.iter().copied().filter(|path| shared(path) == Some(most)).collect();
            }
        }
        // A name with a dossier's code in it is the same file in any folder.
        if name_parts(&wanted).is_some() { named.to_vec() } else { Vec::new() }
    }

    fn one(&self, written: &str, place: &impl Fn() -> Place) -> Result<&'a str, Finding> {
        let mut found = self.candidates(written);
        if found.is_empty() {
            found = self.candidates(&format!("{}.pdf", written.trim()));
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
