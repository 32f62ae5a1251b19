//! Finds out which files of a representation belong to which description.

use std::collections::{HashMap, HashSet};

use super::{DESCRIPTION_NAMES, Reader};
use crate::domain::description::Description;
use crate::formats::package::mets::{Division, Mets};
use crate::formats::package::{ContentFile, Finding, Link, file_name, folder_of, stem, xml};

const LINK_ENDING: &str = ".fetch.txt";

pub struct Paired {
    /// Of the description.
    pub path: String,
    pub description: Description,
    pub files: Vec<ContentFile>,
    pub link: Option<Link>,
}

/// `file3` for `EAD_doc_File3.xml`, `File3.pdf` and `File3.pdf.fetch.txt`.
fn pairing_name(path: &str) -> String {
    let name = stem(path.strip_suffix(LINK_ENDING).unwrap_or(path)).to_lowercase();
    let bare = DESCRIPTION_NAMES.iter().find_map(|start| name.strip_prefix(start));
    bare.unwrap_or(&name).to_owned()
}

type Ids<'a> = HashMap<&'a str, Vec<&'a str>>;

/// The files of each description, and the attachments of each file.
fn ties(mets: &Mets) -> (Ids<'_>, Ids<'_>) {
    let (mut linked, mut attached) = (Ids::new(), Ids::new());
    let mut groups: Vec<&Division> = Vec::new();
    for division in mets.maps.iter().flat_map(Division::all) {
        if division.label == "AttachmentFile" {
            groups.extend(&division.children);
        } else if division.label.starts_with("MetadataLink/") || !division.files.is_empty() {
            for id in &division.descriptions {
                linked.entry(id).or_default().extend(division.files.iter().map(String::as_str));
            }
        }
    }
    // A group is labelled with its main file's id. Some producers write a name instead: the main
    // file's, or the attachment's own, which tells nothing unless there is only one document.
    let mains: HashSet<&str> = linked.values().flatten().copied().collect();
    let by_name = |label: &str| {
        let mut listed = mets.files.iter().filter(|it| mains.contains(it.id.as_str()));
        listed
            .find(|it| file_name(&it.href) == label || stem(&it.href) == label)
            .map(|it| it.id.as_str())
    };
    let only = linked.values().flatten().next().copied().filter(|_| mets.descriptions.len() == 1);
    for Division { label, files, .. } in groups {
        let is_id = mets.files.iter().any(|it| it.id == *label);
        let main = (!is_id).then(|| by_name(label).or(only)).flatten().unwrap_or(label);
        attached.entry(main).or_default().extend(files.iter().map(String::as_str));
    }
    (linked, attached)
}

/// An AIP has `urn_{fonds}_{package}_{path} {size} {path here} {document}`, a SIP the last alone.
fn link_in(text: &str) -> Option<Link> {
    let line = text.lines().map(str::trim).find(|line| !line.is_empty())?;
    let is_uuid = |part: &&str| uuid::Uuid::try_parse(part).is_ok();
    let package = line.strip_prefix("urn").and_then(|rest| rest.split(['_', ':']).find(is_uuid));
    let document = if line.starts_with("urn") { line.split_whitespace().last()? } else { line };
    Some(Link {
        document: crate::domain::vietnamese::tidy(document),
        package: package.map(str::to_uppercase),
    })
}

impl Reader<'_> {
    pub(super) fn documents(&mut self, mets: &Mets) -> Result<Vec<Paired>, Finding> {
        let (files, (linked, attached)) = (self.content_files(mets)?, ties(mets));
        let mut by_name: HashMap<String, Vec<&str>> = HashMap::new();
        for listed in &mets.files {
            if let Some(file) = files.get(listed.id.as_str()) {
                by_name.entry(pairing_name(&file.path)).or_default().push(&listed.id);
            }
        }

        let mut used = HashSet::new();
        let mut documents = Vec::new();
        for reference in &mets.descriptions {
            let main = linked.get(reference.id.as_str()).cloned();
            let Some(path) = self.container.resolve(&mets.path, &reference.href) else {
                if main.is_some_and(|files| !files.is_empty()) {
                    return Err(Finding::new("missing", &reference.href));
                }
                self.warnings
                    .push(Finding::new("dangling", &mets.path).with("href", &reference.href));
                continue;
            };
            let description = self.description(&path, Some(reference))?.description;
            let main = main.unwrap_or_else(|| {
                let names = [
                    Some(pairing_name(&path)),
                    description.get("arcDocCode").map(str::to_lowercase),
                ];
                let named =
                    names.into_iter().flatten().find_map(|name| by_name.get(&name).cloned());
                self.warnings.push(match named {
                    Some(_) => Finding::new("paired_by_name", &path),
                    None => Finding::new("unpaired", &path),
                });
                named.unwrap_or_default()
            });

            let mut own = Vec::new();
            let attachments = main.iter().filter_map(|id| attached.get(id)).flatten();
            for id in main.iter().chain(attachments.filter(|id| !main.contains(id))) {
                let unknown = || Finding::new("unknown_file_id", &mets.path).with("id", id);
                let file = files.get(id).ok_or_else(unknown)?;
                // Shared by two documents, a file could be read under the milder of their modes.
                if !used.insert(file.path.as_str()) {
                    return Err(Finding::new("shared_file", &file.path));
                }
                own.push(file.clone());
            }
            let link = self.link(&mut own)?;
            documents.push(Paired { path, description, files: own, link });
        }

        let paths = files.values().map(|file| file.path.as_str());
        if let Some(path) = paths.filter(|path| !used.contains(path)).min() {
            return Err(Finding::new("undescribed", path));
        }
        let data = format!("{}data/", folder_of(&mets.path)).to_lowercase();
        let held = self.container.paths().filter(|path| path.to_lowercase().starts_with(&data));
        self.warnings
            .extend(held.filter(|it| !used.contains(it)).map(|it| Finding::new("unlisted", it)));
        Ok(documents)
    }

    /// Takes the link out of a document's files, if it is one.
    fn link(&self, files: &mut Vec<ContentFile>) -> Result<Option<Link>, Finding> {
        let Some(file) = files.iter().find(|file| file.path.ends_with(LINK_ENDING)).cloned() else {
            return Ok(None);
        };
        // Its attachments are those of the linked document, and may be listed as links too.
        files.retain(|file| !file.path.ends_with(LINK_ENDING));
        self.container.copy(&file.path, file.checksum.as_ref(), std::io::sink())?;
        let link = link_in(&xml::decode(&file.path, &self.container.read(&file.path)?)?);
        link.filter(|_| files.is_empty())
            .map(Some)
            .ok_or_else(|| Finding::new("bad_link", &file.path))
    }

    /// The listed files by id.
    fn content_files<'m>(
        &mut self,
        mets: &'m Mets,
    ) -> Result<HashMap<&'m str, ContentFile>, Finding> {
        let mut files = HashMap::new();
        for reference in &mets.files {
            let Some(file) = reference.content(self.container, &mets.path)? else { continue };
            if file.checksum.is_none() && !self.container.is_bagged(&file.path) {
                self.warnings.push(Finding::new("no_checksum", &file.path));
            }
            if files.insert(reference.id.as_str(), file).is_some() {
                return Err(Finding::new("same_file_id", &mets.path).with("id", &reference.id));
            }
        }
        Ok(files)
    }
}
