//! Reads the circular's AIP and SIP, of a dossier or of single documents. Whatever could lose a file
//! or an access mode refuses the package; faults of bookkeeping are warnings.

mod pairing;
mod simple_dc;

use self::simple_dc::Parsed;
use super::mets::{self, Mets, Reference};
use super::supplement::Supplement;
use super::{Container, Finding, Fonds, Package, describe, file_name};

pub(super) const ROOT_DESCRIPTION: &str = "metadata/descriptive/EAD.xml";
const DESCRIPTION_NAMES: [&str; 3] = ["ead_doc_", "ead_pic_", "ead_media_"];
/// Only a dossier's description has any of these.
pub(super) const DOSSIER_FIELDS: [&str; 7] = [
    "maintenance",
    "startDate",
    "endDate",
    "numberOfPaper",
    "numberOfPage",
    "paperFileCode",
    "confidenceLevel",
];

struct Reader<'a> {
    container: &'a Container,
    warnings: &'a mut Vec<Finding>,
}

/// The fonds code and the UUID of an AIP's OBJID, also as a folder's name spells it.
pub(super) fn parts_of(objid: &str) -> Option<(&str, &str)> {
    let spelt = |start, middle| objid.strip_prefix(start)?.rsplit_once(middle);
    spelt("urn:", ":uuid:").or_else(|| spelt("urn_", "_uuid_")).filter(|(code, _)| !code.is_empty())
}

pub fn is_its_package(container: &Container, root: &Mets) -> bool {
    let is_description = |path: &str| {
        DESCRIPTION_NAMES.iter().any(|start| file_name(path).to_lowercase().starts_with(start))
    };
    let has_code = |path: String| {
        let head = container.head(&path, 1 << 16).unwrap_or_default();
        String::from_utf8_lossy(&head).replace('\0', "").to_lowercase().contains("filecode>")
    };
    root.objid.as_deref().and_then(parts_of).is_some()
        || container.paths().any(is_description)
        || container.resolve("", ROOT_DESCRIPTION).is_some_and(has_code)
}

pub fn read(
    container: &Container,
    root: &Mets,
    warnings: &mut Vec<Finding>,
) -> Result<Package, Finding> {
    if root.package_type.as_deref().is_some_and(|kind| kind.eq_ignore_ascii_case("DIP")) {
        return Err(Finding::new("dip", &root.path));
    }
    let objid = root.objid.as_deref().ok_or_else(|| Finding::new("no_objid", &root.path))?;
    // Where the OBJID is spelt as a folder's name, the URN beside it has the fonds's code as it is.
    let urn = root
        .other_id("URN")
        .filter(|it| parts_of(it).map(|it| it.1) == parts_of(objid).map(|it| it.1));
    let (objid, supplement) = (urn.unwrap_or(objid), Supplement::read(container)?);
    let representations = root.representations(container, warnings)?;
    if representations.is_empty() {
        return Err(Finding::new("missing", "representations/rep1/METS.xml"));
    }
    let mut reader = Reader { container, warnings };
    let (top_path, Parsed { description: mut top, present }) = reader.root_description(root)?;
    let mut found = Vec::new();
    for mets in &representations {
        found.extend(reader.documents(mets)?);
    }
    if found.is_empty() {
        return Err(Finding::new("no_documents", &root.path));
    }

    // In doubt it is a dossier, whose blank mode closes its documents.
    let is_dossier =
        !present.contains(&"source") || DOSSIER_FIELDS.iter().any(|name| present.contains(name));
    if is_dossier {
        supplement.restore("arcFileCode", &mut top)?;
    }
    let top = describe::top(&(&top_path).into(), top, found.len(), is_dossier, warnings)?;
    let mut package = Package {
        id: parts_of(objid)
            .map_or(objid.to_owned(), |(code, uuid)| format!("urn:{code}:uuid:{uuid}")),
        has_unique_id: true,
        fonds: fonds(root, objid, &representations, &top.code, warnings),
        ..Package::default()
    };
    let mut codes = describe::Codes::new(&package.fonds.code, &root.path)?;
    if is_dossier {
        codes.claim(&top.code, &top_path)?;
    }
    for (mut paired, position) in found.into_iter().zip(1..) {
        supplement.restore("arcDocCode", &mut paired.description)?;
        let (place, parent) = ((&paired.path).into(), describe::Parent { top: &top, is_dossier });
        let mut document =
            describe::document(&place, paired.description, parent, position, warnings);
        codes.claim(&document.described.code, place)?;
        (document.files, document.link) = (paired.files, paired.link);
        package.documents.push(document);
    }
    package.dossiers.extend(is_dossier.then_some(top));
    supplement.complete(&mut package, &mut codes)?;
    Ok(package)
}

fn fonds(
    root: &Mets,
    objid: &str,
    others: &[Mets],
    top_code: &str,
    warnings: &mut Vec<Finding>,
) -> Fonds {
    let creator =
        others.iter().chain([root]).map(|it| &it.creator).find(|(_, code)| code.is_some());
    let (name, stated) = creator.cloned().unwrap_or_default();
    let code = parts_of(objid).map(|(code, _)| code.to_owned()).or(stated);
    // A SIP's code starts with that of the body that sends it.
    let code = code.unwrap_or_else(|| {
        let code = top_code.split('.').next().unwrap_or(top_code);
        warnings.push(Finding::new("no_fonds", &root.path).with("code", code));
        code.to_owned()
    });
    Fonds { code, name, description: None }
}

impl Reader<'_> {
    /// EAD.xml, or else the first that METS lists, with the modes that any other one states.
    fn root_description(&mut self, root: &Mets) -> Result<(String, Parsed), Finding> {
        let usual = self.container.resolve("", ROOT_DESCRIPTION);
        let listed = root
            .descriptions
            .iter()
            .filter_map(|it| Some((self.container.resolve(&root.path, &it.href)?, Some(it))));
        let mut all: Vec<_> = listed.chain(usual.clone().map(|path| (path, None))).collect();
        all.sort_by_key(|(path, _)| Some(path) != usual.as_ref());
        all.dedup_by(|later, earlier| later.0 == earlier.0);
        let ((path, reference), others) =
            all.split_first().ok_or_else(|| Finding::new("missing", ROOT_DESCRIPTION))?;
        let mut main = self.description(path, *reference)?;
        for (other, reference) in others {
            self.description(other, *reference)?
                .description
                .all("mode")
                .iter()
                .for_each(|mode| main.description.add("mode", mode));
        }
        Ok((path.clone(), main))
    }

    fn description(
        &mut self,
        path: &str,
        reference: Option<&Reference>,
    ) -> Result<Parsed, Finding> {
        let bytes = mets::checked_bytes(self.container, path, reference, self.warnings)?;
        simple_dc::parse(path, &bytes, self.warnings)
    }
}
