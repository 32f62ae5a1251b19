//! Reads an AIP_hoso or AIP_tailieu. Whatever could lose a file or an access mode refuses the
//! package; faults of bookkeeping are warnings.

mod describe;
mod pairing;

use std::collections::HashSet;

use self::describe::Describer;
use super::container::ROOT_METS;
use super::mets::{Mets, Reference};
use super::simple_dc::Parsed;
use super::{Container, Document, Finding, Package, copy_checked, simple_dc};
use crate::domain::access::Mode;

const ROOT_DESCRIPTION: &str = "metadata/descriptive/EAD.xml";
/// Only a dossier's description has any of these.
const DOSSIER_FIELDS: [&str; 7] = [
    "maintenance",
    "startDate",
    "endDate",
    "numberOfPaper",
    "numberOfPage",
    "paperFileCode",
    "confidenceLevel",
];

struct Reader<'a> {
    container: &'a mut Container,
    warnings: &'a mut Vec<Finding>,
}

/// `blank_mode` is for a dossier or a stand-alone document that states none; without it, such a
/// record is conditional.
pub fn read(
    container: &mut Container,
    blank_mode: Option<Mode>,
    warnings: &mut Vec<Finding>,
) -> Result<Package, Finding> {
    let mut reader = Reader { container, warnings };
    let root_path = reader.container.resolve("", ROOT_METS).unwrap_or_else(|| ROOT_METS.to_owned());
    let root = Mets::parse(&root_path, &reader.container.read_xml(&root_path)?)?;
    if let Some(kind) =
        root.package_type.as_deref().filter(|kind| !kind.eq_ignore_ascii_case("AIP"))
    {
        return Err(Finding::new(
            &root.path,
            format!("this is a {kind}; only AIP_hoso and AIP_tailieu are imported"),
        ));
    }
    let id = root.objid.clone().ok_or_else(|| Finding::new(&root.path, "it has no OBJID"))?;
    let representations = reader.representations(&root)?;

    let creator = representations
        .iter()
        .chain([&root])
        .map(|mets| &mets.creator)
        .find(|(_, code)| code.is_some());
    let (fonds_name, stated_code) = creator.cloned().unwrap_or_default();
    let code_in_id = id
        .strip_prefix("urn:")
        .and_then(|rest| rest.split_once(":uuid:"))
        .map(|(code, _)| code.to_owned());
    let fonds_code = code_in_id.filter(|code| !code.is_empty()).or(stated_code);
    let fonds_code = fonds_code
        .ok_or_else(|| Finding::new(&root.path, "neither OBJID nor an agent gives a fonds code"))?;

    let (top_path, Parsed { description: top, present }) = reader.root_description(&root)?;
    let mut found = Vec::new();
    for mets in &representations {
        found.extend(reader.documents(mets)?);
    }
    if found.is_empty() {
        return Err(Finding::new(&root.path, "the package holds no documents"));
    }

    // In doubt it is a dossier, whose blank mode closes its documents.
    let is_dossier =
        !present.contains(&"source") || DOSSIER_FIELDS.iter().any(|name| present.contains(name));
    let mut describer = Describer { in_dossier: is_dossier, blank_mode, warnings: reader.warnings };
    let top = describer.top(&top_path, top, found.len())?;
    let mut codes = HashSet::from([fonds_code.to_uppercase()]);
    let mut claim = |path: &str, code: &str| {
        describe::check_code(path, code)?;
        let fresh = codes.insert(code.to_uppercase());
        fresh.then_some(()).ok_or_else(|| {
            Finding::new(path, format!("the code {code} is used twice in the package"))
        })
    };
    describe::check_code(&root.path, &fonds_code)?;
    if is_dossier {
        claim(&top_path, &top.code)?;
    }
    let mut documents: Vec<Document> = Vec::new();
    for (index, paired) in found.into_iter().enumerate() {
        let path = paired.path.clone();
        let document = describer.document(paired, &top, index + 1);
        claim(&path, &document.described.code)?;
        documents.push(document);
    }
    Ok(Package { id, fonds_code, fonds_name, dossier: is_dossier.then_some(top), documents })
}

impl Reader<'_> {
    fn warn(&mut self, file: &str, cause: impl std::fmt::Display) {
        self.warnings.push(Finding::new(file, cause));
    }

    /// The bytes of a metadata file, with a warning if they are not the ones that METS states.
    fn checked_xml(
        &mut self,
        path: &str,
        reference: Option<&Reference>,
    ) -> Result<Vec<u8>, Finding> {
        let bytes = self.container.read_xml(path)?;
        let checked = copy_checked(
            bytes.as_slice(),
            std::io::sink(),
            reference.and_then(|it| it.checksum.as_ref()),
        );
        if let Some(mismatch) = checked.ok().and_then(|checked| checked.mismatch) {
            self.warn(path, mismatch);
        }
        Ok(bytes)
    }

    fn representations(&mut self, root: &Mets) -> Result<Vec<Mets>, Finding> {
        if let Some(href) =
            root.pointers.iter().find(|href| self.container.resolve(&root.path, href).is_none())
        {
            return Err(Finding::new(href, "it is missing from the package"));
        }
        let is_representation = |path: &&str| {
            let path = path.to_lowercase();
            matches!(path.split('/').collect::<Vec<_>>()[..], ["representations", _, "mets.xml"])
        };
        let paths: Vec<String> =
            self.container.paths().filter(is_representation).map(str::to_owned).collect();
        let mut parsed = Vec::new();
        for path in paths {
            let listed = root.files.iter().find(|file| {
                self.container.resolve(&root.path, &file.href).as_ref() == Some(&path)
            });
            parsed.push(Mets::parse(&path, &self.checked_xml(&path, listed)?)?);
        }
        if parsed.is_empty() {
            return Err(Finding::new(
                "representations/rep1/METS.xml",
                "it is missing from the package",
            ));
        }
        Ok(parsed)
    }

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
        let ((path, reference), others) = all
            .split_first()
            .ok_or_else(|| Finding::new(ROOT_DESCRIPTION, "it is missing from the package"))?;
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
        let bytes = self.checked_xml(path, reference)?;
        simple_dc::parse(path, &bytes, self.warnings)
    }
}
