//! What a record has that the circular's elements cannot say. `pack` and `export` write it beside
//! the package's own metadata, so that the same records come back. Other software can ignore it.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

use super::outline::PARENT;
use super::{
    Container, ContentFile, Described, Finding, Package, Role, WITHHELD, describe, has_extension,
};
use crate::domain::access::Mode;
use crate::domain::description::Description;
use crate::domain::vietnamese::{tidy, tidy_lines};

pub(crate) const PATH: &str = "documentation/phongdoc.json";

#[derive(Default, Serialize, Deserialize)]
#[serde(default)]
pub(crate) struct Supplement {
    /// Of the fonds.
    pub fonds: Option<Description>,
    /// By code.
    pub records: BTreeMap<String, Differences>,
    /// The dossiers within the package's own, each after its parent.
    pub inner: Vec<Inner>,
}

#[derive(Serialize, Deserialize)]
pub(crate) struct Inner {
    pub code: String,
    pub title: String,
    pub mode: Mode,
    /// 0 is the package's own dossier, and 1 the first of these.
    pub parent: usize,
    pub description: Description,
}

#[derive(Default, Serialize, Deserialize)]
#[serde(default)]
pub(crate) struct Differences {
    /// By field: what the XML was given, and what the record has.
    fields: BTreeMap<String, (Vec<String>, Vec<String>)>,
    /// Of a document, counted as [`Inner::parent`] is.
    pub parent: usize,
    /// The positions of its files that are other forms of the one before them, and are not shown.
    pub unshown: Vec<usize>,
}

impl Differences {
    /// Only the `elements` of `written` reach the XML.
    pub fn between(own: &Description, written: &Description, elements: &[&str]) -> Self {
        let pair = |name: &str| {
            let said = if elements.contains(&name) { written.all(name) } else { &[] };
            (said != own.all(name))
                .then(|| (name.to_owned(), (said.to_vec(), own.all(name).to_vec())))
        };
        Self {
            fields: own.filled().chain(written.filled()).filter_map(pair).collect(),
            ..Self::default()
        }
    }
}

fn cleaned(stated: &Description) -> Result<Description, Finding> {
    let mut description = Description::default();
    for name in stated.filled().filter(|name| !name.starts_with('@')) {
        for value in stated.all(name) {
            describe::enter(&mut description, name, value, || PATH.into(), &mut Vec::new())?;
        }
    }
    for name in stated.filled().filter(|name| name.starts_with('@') && *name != PARENT) {
        stated
            .all(name)
            .iter()
            .filter(|it| !it.contains('\0'))
            .for_each(|value| description.add(name, value));
    }
    Ok(description)
}

impl Supplement {
    pub(super) fn read(container: &Container) -> Result<Self, Finding> {
        if !container.has(PATH) {
            return Ok(Self::default());
        }
        serde_json::from_slice(&container.read(PATH)?)
            .map_err(|cause| Finding::unreadable(PATH, cause))
    }

    /// A field that has been changed in the XML since stays as the XML has it. So does the mode,
    /// unless the record is withheld, which hides it as well.
    pub(super) fn restore(
        &self,
        code_field: &str,
        description: &mut Description,
    ) -> Result<(), Finding> {
        let Some(own) = description.get(code_field).and_then(|code| self.records.get(code)) else {
            return Ok(());
        };
        let is_withheld = own
            .fields
            .get(WITHHELD)
            .is_some_and(|(_, it)| it.iter().any(|it| !tidy_lines(it).is_empty()));
        for (name, (written, values)) in &own.fields {
            let is_untouched = description.all(name) == written.as_slice() || name == WITHHELD;
            if is_untouched && (is_withheld || !["mode", WITHHELD].contains(&name.as_str())) {
                let mut stated = Description::default();
                values.iter().for_each(|value| stated.add(name, value));
                description.copy(name, &cleaned(&stated)?);
            }
        }
        Ok(())
    }

    /// Gives a package that was read its fonds's description, its inner dossiers and its files' roles.
    pub(super) fn complete(
        &self,
        package: &mut Package,
        codes: &mut describe::Codes,
    ) -> Result<(), Finding> {
        package.fonds.description = self.fonds.as_ref().map(cleaned).transpose()?;
        for Inner { code, title, mode, parent, description } in &self.inner {
            let (code, mut description) = (tidy(code), cleaned(description)?);
            if *parent >= package.dossiers.len() || code.is_empty() {
                return Err(Finding::unreadable(PATH, "a dossier has no code or no parent"));
            }
            codes.claim(&code, PATH)?;
            description.set(PARENT, &parent.to_string());
            package.dossiers.push(Described {
                code,
                title: tidy(title),
                mode: Some(*mode),
                description,
            });
        }
        for document in &mut package.documents {
            let Some(own) = self.records.get(&document.described.code) else { continue };
            if own.parent < package.dossiers.len() {
                document.dossier = Some(own.parent);
            }
            for (_, ContentFile { path, role, .. }) in
                document.files.iter_mut().enumerate().filter(|it| own.unshown.contains(&it.0))
            {
                *role =
                    if has_extension(path, &["xml", "txt"]) { Role::Words } else { Role::Spare };
            }
        }
        Ok(())
    }
}
