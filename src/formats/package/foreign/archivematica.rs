//! Archivematica's AIP: a bag with `METS.<uuid>.xml` and `objects/`. Its physical structural map is
//! the folder tree of the transfer, on which Dublin Core hangs at any level.

use std::collections::{BTreeMap, HashMap};

use crate::domain::access::Mode;
use crate::formats::package::arrange::{Origin, arrange};
use crate::formats::package::descriptions::Entities;
use crate::formats::package::mets::{Division, Mets, Reference};
use crate::formats::package::unit::Unit;
use crate::formats::package::{Container, ContentFile, Finding, Package, Role, stem};

const UUID_LENGTH: usize = 36;

/// The UUID that a name ends in, and what stands before it.
fn split_uuid(name: &str) -> Option<(&str, &str)> {
    let (start, uuid) = name.split_at_checked(name.len().checked_sub(UUID_LENGTH)?)?;
    uuid::Uuid::try_parse(uuid).ok().map(|_| (start.trim_end_matches(['-', '.']), uuid))
}

/// The division of the whole AIP, and that of its `objects/`.
fn top(mets: &Mets) -> Option<(&Division, &Division)> {
    let tops = mets.maps.iter().flat_map(|map| &map.children).filter(|it| it.kind == "directory");
    let with_objects =
        tops.filter_map(|top| Some((top, top.children.iter().find(|it| it.label == "objects")?)));
    // The logical map repeats the physical one without its files.
    with_objects.max_by_key(|(top, _)| top.all().iter().map(|it| it.files.len()).sum::<usize>())
}

pub fn is_its_package(mets: &Mets) -> bool {
    mets.objid.is_none()
        && top(mets).is_some()
        && mets.files.iter().any(|it| it.usage == "original")
}

struct Reader<'a> {
    container: &'a Container,
    mets: &'a Mets,
    sections: HashMap<String, Entities>,
    files: HashMap<&'a str, &'a Reference>,
    /// Preservation copies, by the group that they share with their originals.
    copies: HashMap<&'a str, Vec<&'a Reference>>,
    warnings: &'a mut Vec<Finding>,
}

impl Reader<'_> {
    fn described(&mut self, division: &Division) -> Unit {
        let mut unit = Unit::default();
        for id in &division.descriptions {
            match self.sections.get(id) {
                Some(Some(entities)) => entities.iter().for_each(|(_, it)| unit.merge(it.clone())),
                Some(None) => {
                    self.warnings
                        .push(Finding::new("unknown_description", &self.mets.path).with("id", id));
                    unit.mode = unit.mode.max(Some(Mode::Conditional));
                }
                None => {}
            }
        }
        unit
    }

    fn file(&self, reference: &Reference, role: Role) -> Result<ContentFile, Finding> {
        let path = self.container.resolve(&self.mets.path, &reference.href);
        let path = path.ok_or_else(|| Finding::new("missing", &reference.href))?;
        Ok(ContentFile {
            path,
            checksum: reference.checksum.clone(),
            stated_size: reference.size,
            role,
        })
    }

    /// `None` for a division without any original.
    fn walk(&mut self, division: &Division) -> Result<Option<Unit>, Finding> {
        let mut unit = self.described(division);
        for inner in &division.children {
            unit.children.extend(self.walk(inner)?);
        }
        let listed = division.files.iter().filter_map(|id| self.files.get(id.as_str()));
        for original in listed.filter(|it| it.usage == "original") {
            unit.files.push(self.file(original, Role::Shown)?);
            for copy in
                original.group.as_deref().and_then(|it| self.copies.get(it)).into_iter().flatten()
            {
                unit.files.push(self.file(copy, Role::Spare)?);
            }
        }
        if let Some(path) = unit.files.first().map(|it| it.path.clone()) {
            unit.name(stem(if division.label.is_empty() { &path } else { &division.label }));
        }
        Ok((!unit.files.is_empty() || !unit.children.is_empty()).then(|| {
            unit.name(if division.label == "objects" { "" } else { &division.label });
            unit
        }))
    }
}

pub fn read(
    container: &Container,
    mut mets: Mets,
    warnings: &mut Vec<Finding>,
) -> Result<Package, Finding> {
    let sections = std::mem::take(&mut mets.wrapped).into_iter().collect();
    let (mut copies, mut left_out) = (HashMap::<_, Vec<_>>::new(), BTreeMap::<&str, usize>::new());
    for file in mets.files.iter().filter(|it| !["original", "deleted"].contains(&it.usage.as_str()))
    {
        match file.group.as_deref().filter(|_| file.usage == "preservation") {
            Some(group) => copies.entry(group).or_default().push(file),
            None => *left_out.entry(&file.usage).or_default() += 1,
        }
    }
    for folder in ["logs/", "thumbnails/"] {
        let count = container.paths().filter(|it| it.starts_with(folder)).count();
        left_out.extend((count > 0).then_some((folder, count)));
    }
    let finding = |(name, count)| {
        Finding::new("left_out", &mets.path).with("element", name).with("count", count)
    };
    warnings.extend(left_out.into_iter().map(finding));

    let none = || Finding::new("no_documents", &mets.path);
    let (whole, objects) = top(&mets).ok_or_else(none)?;
    let files = mets.files.iter().map(|it| (it.id.as_str(), it)).collect();
    let mut reader = Reader { container, mets: &mets, sections, files, copies, warnings };
    let mut root = reader.walk(objects)?.ok_or_else(none)?;
    root.merge(reader.described(whole));
    root.mode = root.mode.max(mets.rights);
    let (name, uuid) = split_uuid(&whole.label).unzip();
    root.name(name.unwrap_or(&whole.label));
    let id = split_uuid(stem(&mets.path)).map(|(_, uuid)| uuid).or(uuid);
    let id = id.ok_or_else(|| Finding::new("no_objid", &mets.path))?.to_owned();
    let creator = (root.description.get("organName").map(str::to_owned), None);
    arrange(root, Origin::Package { id, creator }, &mets.path, warnings)
}
