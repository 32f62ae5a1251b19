//! Reads METS packages from outside the circular: E-ARK, the Czech and Slovak SIPs,
//! Archivematica's AIPs, and plain METS.
//! A restriction that cannot be placed applies to the whole package.

mod archivematica;
mod pages;
pub(super) mod slovak;
mod structure;

use std::collections::{HashMap, HashSet};

use self::structure::Structure;
use super::arrange::{Origin, arrange};
use super::descriptions::{self, Entities};
use super::mets::{self, CONTENT_FOLDERS, Mets};
use super::unit::Unit;
use super::{Container, ContentFile, Finding, Package, Role, describe, has_extension, xml};
use crate::domain::access::Mode;

/// What DSpace clients give every package.
const SWORD_OBJID: &str = "sword-mets";

pub fn read(
    container: &Container,
    root: Mets,
    warnings: &mut Vec<Finding>,
) -> Result<Package, Finding> {
    if archivematica::is_its_package(&root) {
        return archivematica::read(container, root, warnings);
    }
    let representations = root.representations(container, warnings)?;
    let (path, objid, mut creator) = (root.path.clone(), root.objid.clone(), root.creator.clone());
    let (is_slovak, other_ids) = (path.eq_ignore_ascii_case(slovak::METS), root.other_ids.clone());
    if is_slovak {
        slovak::check(container, &root, warnings)?;
    }
    let is_proceeding =
        root.maps.iter().flat_map(|map| &map.children).any(|it| it.kind == "řízení");
    // Without a grant, only its depositor may see a Slovak package.
    let unstated = (is_slovak && root.rights.is_none()).then_some(Mode::Conditional);
    let label = root.label.clone();

    let mut tree = unit_of(container, root, warnings)?;
    for representation in representations {
        let part = unit_of(container, representation, warnings)?;
        match (&tree.title, &part.title) {
            (Some(_), Some(_)) => tree.children.push(part),
            _ => tree.merge(part),
        }
    }
    tree.mode = tree.mode.max(unstated);
    if !tree.is_fonds && tree.children.iter().all(|child| !child.is_heading) {
        // That of a proceeding only names the kind of package.
        let label = label.filter(|_| !is_proceeding || tree.title.is_none()).unwrap_or_default();
        tree.name(&label);
        tree.note("description", if tree.title.as_ref() == Some(&label) { "" } else { &label });
    }
    if is_proceeding {
        creator.0 = tree.description.get("organName").map(str::to_owned).or(creator.0);
        tree.is_shared = true;
    }
    if is_slovak {
        slovak::relate(&other_ids, &mut tree, warnings);
        tree.files.iter_mut().filter(|it| it.role.is_shown()).for_each(|it| it.role = Role::Page);
    }
    hand_out_files(&mut tree);

    let mut listed = HashSet::new();
    tree.each(&mut |unit| listed.extend(unit.files.iter().map(|file| file.path.clone())));
    let is_content = |path: &&str| path.split('/').any(|part| CONTENT_FOLDERS.contains(&part));
    let unlisted = container.paths().filter(is_content).filter(|path| !listed.contains(*path));
    let unlisted = unlisted.filter(|path| !has_extension(path, &["sig"]));
    warnings.extend(unlisted.map(|path| Finding::new("unlisted", path)));
    if listed.is_empty() && tree.title.is_none() && tree.children.is_empty() {
        return Err(Finding::new("no_documents", &path));
    }

    let made = || tree.title.as_deref().map(describe::code_of_name).filter(|code| !code.is_empty());
    let id = objid.filter(|id| id != SWORD_OBJID).or_else(|| tree.identifier.clone()).or_else(made);
    let id = id.ok_or_else(|| Finding::new("no_objid", &path))?;
    arrange(tree, Origin::Package { id, creator }, &path, warnings)
}

fn is_xml(container: &Container, path: &str) -> bool {
    let first = |head: Vec<u8>| head.into_iter().find(u8::is_ascii_graphic);
    has_extension(path, &["xml"]) || container.head(path, 64).ok().and_then(first) == Some(b'<')
}

fn unit_of(
    container: &Container,
    mut mets: Mets,
    warnings: &mut Vec<Finding>,
) -> Result<Unit, Finding> {
    let mut sections: Vec<(&str, String, Entities)> = Vec::new();
    let wrapped = std::mem::take(&mut mets.wrapped);
    sections.extend(wrapped.into_iter().map(|(id, entities)| (mets.path.as_str(), id, entities)));
    let resolved: Vec<_> =
        mets.descriptions.iter().map(|it| (it, container.resolve(&mets.path, &it.href))).collect();
    let mut doubt = None;
    for (reference, path) in &resolved {
        match path {
            Some(path) if is_xml(container, path) => {
                let bytes = mets::checked_bytes(container, path, Some(reference), warnings)?;
                let entities = xml::with_root(path, &bytes, descriptions::read)?;
                sections.push((path, reference.id.clone(), entities));
            }
            Some(path) => warnings.push(Finding::new("unread_description", path)),
            None => {
                warnings.push(Finding::new("dangling", &mets.path).with("href", &reference.href));
                doubt = Some(Mode::Conditional);
            }
        }
    }

    let mut structure = Structure::new(&mets);
    for (path, id, entities) in sections {
        let Some(entities) = entities else {
            warnings.push(Finding::new("unknown_description", path).with("id", &id));
            structure.describe(vec![id], Unit { mode: Some(Mode::Conditional), ..Unit::default() });
            continue;
        };
        let mut section = Some(id);
        for (own, mut unit) in entities {
            unit.each(&mut |unit| {
                unit.hrefs =
                    unit.hrefs.iter().filter_map(|it| container.resolve(path, it)).collect();
            });
            structure.describe(section.take().into_iter().chain(own).collect(), unit);
        }
    }
    let mut unchecked = 0;
    for reference in &mets.files {
        let file = reference.content(container, &mets.path)?;
        if let Some(mut file) = file.filter(|it| !it.name().eq_ignore_ascii_case("METS.xml")) {
            if structure.is_infected(reference) {
                file.role = Role::Spare;
                warnings.push(Finding::new("virus_reported", &file.path));
            }
            unchecked += usize::from(file.checksum.is_none() && !container.is_bagged(&file.path));
            structure.list(reference, file)?;
        }
    }
    warnings.extend(
        (unchecked > 0).then(|| Finding::new("no_checksums", &mets.path).with("count", unchecked)),
    );
    let mut unit = structure.into_unit();
    unit.mode = unit.mode.max(mets.rights).max(doubt);
    Ok(unit)
}

/// Gives the top unit's files to the units whose descriptions name them. What is left may belong to
/// any, and so takes the strictest mode of all.
fn hand_out_files(tree: &mut Unit) {
    if tree.children.is_empty() {
        return;
    }
    let loose: HashMap<String, ContentFile> =
        tree.files.iter().map(|it| (it.path.clone(), it.clone())).collect();
    let (mut named, mut strictest) = (HashSet::new(), None);
    for child in &mut tree.children {
        child.each(&mut |unit| {
            strictest = strictest.max(unit.mode);
            unit.files.extend(unit.hrefs.iter().filter_map(|path| loose.get(path).cloned()));
            named.extend(unit.hrefs.drain(..));
        });
    }
    tree.files.retain(|file| !named.contains(&file.path));
    let mode = strictest.filter(|mode| *mode != Mode::Open);
    let left = tree.documents_of_files();
    tree.children.extend(left.into_iter().map(|document| Unit { mode, ..document }));
}
