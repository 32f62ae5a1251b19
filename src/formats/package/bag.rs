//! BagIt (RFC 8493). What a bag's `fetch.txt` names is never fetched, and so is missing.

use super::arrange::{Origin, arrange};
use super::listing::{is_litter, normalise};
use super::unit::Unit;
use super::{Checksum, Container, ContentFile, Finding, Package, file_name, folder_of, stem, xml};

pub const DECLARATION: &str = "bagit.txt";
const INFO: &str = "bag-info.txt";

/// What the manifests of all bags in the container state, by path.
pub fn checksums(container: &Container) -> Result<Vec<(String, Checksum)>, Finding> {
    let mut stated = Vec::new();
    for manifest in container.paths() {
        let Some(kind) = stem(manifest).strip_prefix("manifest-") else { continue };
        if container.resolve(manifest, DECLARATION).is_none() {
            continue;
        }
        for line in xml::decode(manifest, &container.read(manifest)?)?.lines() {
            let Some((value, path)) = line.trim().split_once([' ', '\t']) else { continue };
            // These three alone are escaped. An asterisk is `md5sum`'s mark of a binary file.
            let path = path.trim_start_matches([' ', '\t', '*']);
            let path = path.replace("%0D", "\r").replace("%0A", "\n").replace("%25", "%");
            let path = normalise(&format!("{}{path}", folder_of(manifest)));
            let checksum = Checksum::new(Some(kind), value).filter(|_| !is_litter(&path));
            stated.extend(checksum.map(|checksum| (path, checksum)));
        }
    }
    Ok(stated)
}

/// A bag without METS: its payload, described by `bag-info.txt`.
pub fn read(bag: &Container, warnings: &mut Vec<Finding>) -> Result<Package, Finding> {
    let info = bag.resolve("", INFO).map(|path| xml::decode(&path, &bag.read(&path)?));
    let info = info.transpose()?.unwrap_or_default().replace('\r', "");
    let mut unit = Unit::default();
    // A line that starts with white space continues the one before it.
    for line in info.replace("\n ", " ").replace("\n\t", " ").lines() {
        let Some((label, value)) = line.split_once(':') else { continue };
        match label.trim().to_lowercase().trim_start_matches("dc-") {
            "title" => unit.name(value),
            "external-identifier" | "identifier" => unit.identify(value),
            "external-description" | "internal-sender-description" | "description" => {
                unit.note("description", value);
            }
            "source-organization" | "creator" => unit.note("organName", value),
            other if other.contains("rights") || other.contains("access") => unit.restrict(value),
            _ => {}
        }
    }
    for path in bag.paths().filter(|path| path.starts_with("data/")) {
        if !bag.is_bagged(path) {
            return Err(Finding::new("not_in_manifest", path));
        }
        unit.files.push(ContentFile { path: path.to_owned(), ..ContentFile::default() });
    }
    if unit.files.is_empty() {
        return Err(Finding::new("no_documents", DECLARATION));
    }
    let own_name = file_name(&bag.name).split(".tar").next().map(stem).unwrap_or_default();
    unit.name(own_name);
    let id = unit.identifier.clone().unwrap_or_else(|| own_name.to_owned());
    let creator = (unit.description.get("organName").map(str::to_owned), None);
    arrange(unit, Origin::Package { id, creator }, INFO, warnings)
}
