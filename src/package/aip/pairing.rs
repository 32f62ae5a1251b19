//! Finds out which files of a representation belong to which description.

use std::collections::{HashMap, HashSet};

use super::Reader;
use crate::domain::description::Description;
use crate::package::mets::Mets;
use crate::package::{ContentFile, Finding, file_name};

pub struct Paired {
    /// Of the description.
    pub path: String,
    pub description: Description,
    pub files: Vec<ContentFile>,
}

/// `file3` for `EAD_doc_File3.xml` and for `File3.pdf`.
fn pairing_name(path: &str) -> String {
    let name = file_name(path).to_lowercase();
    let stem = name.rsplit_once('.').map_or(name.as_str(), |(stem, _)| stem);
    ["ead_doc_", "ead_pic_", "ead_media_"]
        .iter()
        .find_map(|prefix| stem.strip_prefix(prefix))
        .unwrap_or(stem)
        .to_owned()
}

impl Reader<'_> {
    pub(super) fn documents(&mut self, mets: &Mets) -> Result<Vec<Paired>, Finding> {
        let files = self.content_files(mets)?;
        let mut by_name: HashMap<String, Vec<&str>> = HashMap::new();
        for (id, file) in &files {
            by_name.entry(pairing_name(&file.path)).or_default().push(id);
        }
        let mut linked: HashMap<&str, Vec<&str>> = HashMap::new();
        for link in &mets.links {
            for description in &link.descriptions {
                linked
                    .entry(description)
                    .or_default()
                    .extend(link.files.iter().map(String::as_str));
            }
        }

        let mut used = HashSet::new();
        let mut documents = Vec::new();
        for reference in &mets.descriptions {
            let mut main = linked.get(reference.id.as_str()).cloned().unwrap_or_default();
            let Some(path) = self.container.resolve(&mets.path, &reference.href) else {
                if !main.is_empty() {
                    return Err(Finding::new(
                        &reference.href,
                        "this description is missing from the package",
                    ));
                }
                self.warn(
                    &mets.path,
                    format!("it refers to the description {:?}, which is missing", reference.href),
                );
                continue;
            };
            let description = self.description(&path, Some(reference))?.description;
            if main.is_empty() {
                let names = [
                    Some(pairing_name(&path)),
                    description.get("arcDocCode").map(str::to_lowercase),
                ];
                main = names
                    .into_iter()
                    .flatten()
                    .find_map(|name| by_name.get(&name).cloned())
                    .unwrap_or_default();
                let outcome = if main.is_empty() {
                    "imported without one"
                } else {
                    "paired with one by name"
                };
                self.warn(&path, format!("METS links no file to this description; {outcome}"));
            }

            let attached = main
                .iter()
                .filter_map(|id| mets.attachments.get(*id))
                .flatten()
                .map(String::as_str);
            let mut own = Vec::new();
            for id in main.iter().copied().chain(attached) {
                let unknown = || {
                    Finding::new(
                        &mets.path,
                        format!("it points to the file {id}, which it does not list"),
                    )
                };
                let file = files.get(id).ok_or_else(unknown)?;
                // Shared by two documents, a file could be read under the milder of their modes.
                if !used.insert(file.path.as_str()) {
                    return Err(Finding::new(
                        &file.path,
                        "METS gives this file to more than one document",
                    ));
                }
                own.push(file.clone());
            }
            documents.push(Paired { path, description, files: own });
        }

        if let Some(path) =
            files.values().map(|file| file.path.as_str()).filter(|path| !used.contains(path)).min()
        {
            return Err(Finding::new(
                path,
                "no description belongs to this file, so its access mode is unknown",
            ));
        }
        let data = data_folder(mets);
        let unlisted = self
            .container
            .paths()
            .filter(|path| path.to_lowercase().starts_with(&data) && !used.contains(path));
        self.warnings
            .extend(unlisted.map(|path| {
                Finding::new(path, "METS does not list this file; it is not imported")
            }));
        Ok(documents)
    }

    /// The listed files by id, without schemas and other files about the package itself.
    fn content_files<'m>(
        &mut self,
        mets: &'m Mets,
    ) -> Result<HashMap<&'m str, ContentFile>, Finding> {
        let mut files = HashMap::new();
        for reference in &mets.files {
            let resolved = self.container.resolve(&mets.path, &reference.href);
            let shown = percent_encoding::percent_decode_str(&reference.href).decode_utf8_lossy();
            let place = resolved.as_deref().unwrap_or(&shown).to_lowercase();
            let folders: Vec<&str> = place.split(['/', '\\']).collect();
            if !folders.contains(&"data")
                && ["schemas", "documentation", "metadata"].iter().any(|it| folders.contains(it))
            {
                continue;
            }
            let path = resolved.ok_or_else(|| {
                Finding::new(&shown, "METS lists this file, but it is missing from the package")
            })?;
            if path.ends_with(".fetch.txt") {
                return Err(Finding::new(
                    &path,
                    "links to documents of other packages are not supported",
                ));
            }
            if reference.checksum.is_none() {
                self.warn(
                    &path,
                    "METS states no MD5 or SHA checksum for it, so it cannot be checked",
                );
            }
            let file = ContentFile {
                path,
                checksum: reference.checksum.clone(),
                stated_size: reference.size,
            };
            if files.insert(reference.id.as_str(), file).is_some() {
                return Err(Finding::new(
                    &mets.path,
                    format!("two files have the ID {:?}", reference.id),
                ));
            }
        }
        Ok(files)
    }
}

fn data_folder(mets: &Mets) -> String {
    format!("{}/data/", mets.path.rsplit_once('/').map_or("", |(folder, _)| folder)).to_lowercase()
}
