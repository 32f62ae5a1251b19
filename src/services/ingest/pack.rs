//! Turns a spreadsheet and its scans into AIP_hoso ZIPs. It needs no archive.

use std::collections::HashSet;
use std::path::Path;

use super::sources::{self, Found, Sources};
use super::{Report, Status, Stop, staging};
use crate::domain::access::Mode;
use crate::domain::description::Description;
use crate::domain::time::Moment;
use crate::formats::package::writer::{self, Content, Kind, Outgoing, free_name};
use crate::formats::package::{self, Container, Described, Finding, Package};
use crate::infra::error::{During, Result};
use crate::infra::sandbox::Sandbox;

pub struct Packer<'a> {
    pub sandbox: &'a Sandbox,
    pub files: Option<&'a Path>,
    pub out: &'a Path,
    pub now: Moment,
}

/// An AIP cannot say "withheld", so what the sheet hides is packed as secret.
fn as_packed(record: &Described) -> Description {
    let mut description = record.stored_description();
    // The circular has no element for these.
    for (name, label) in [("signer", "Người ký"), ("person", "Nhân vật"), ("place", "Địa danh")]
    {
        record
            .description
            .all(name)
            .iter()
            .for_each(|it| description.add("description", &format!("{label}: {it}")));
        description.set(name, "");
    }
    if record.is_withheld() {
        description.set("mode", Mode::Secret.code());
    }
    description
}

impl Packer<'_> {
    /// Reports on each dossier as it is done. The path of one that is written is that of its ZIP.
    pub fn pack(&self, sheet: &Path, tell: &mut dyn FnMut(Report<Finding>)) -> Result<()> {
        let shown = sheet.display().to_string();
        std::fs::create_dir_all(self.out).during(format_args!("create {}", self.out.display()))?;
        let (scratch, mut taken) = (self.scratch()?, HashSet::new());
        let sources = Sources {
            sandbox: self.sandbox,
            scratch: scratch.path(),
            files: self.files,
            headers: &Default::default(),
        };
        let mut visit = |Found { content, container, .. }: Found| {
            let sources::Content::Packages(readings) = content else {
                return tell(Report::refused(&shown, vec![Finding::new("not_packable", &shown)]));
            };
            for reading in readings {
                let report = match reading.package {
                    Err(errors) => Report::refused(&shown, errors),
                    Ok(package) if package.is_finding_aid() => {
                        Report::refused(&shown, vec![Finding::new("not_packable", &shown)])
                    }
                    Ok(package) => match self.write(container, &package, &mut taken) {
                        Ok(path) => Report::of(&path, &package, Ok((Status::Imported, false))),
                        Err(stop) => Report::of(&shown, &package, Err(stop.into_finding(&shown))),
                    },
                };
                tell(Report { warnings: reading.warnings, ..report });
            }
        };
        let read = match package::is_sheet(&shown) {
            true => sources.read(sheet, &mut visit),
            false => Err(Finding::new("no_sheet", &shown).into()),
        };
        read.unwrap_or_else(|stop| tell(Report::refused(&shown, vec![stop.into_finding(&shown)])));
        Ok(())
    }

    fn scratch(&self) -> Result<tempfile::TempDir> {
        tempfile::tempdir_in(self.out).during(format_args!("write in {}", self.out.display()))
    }

    fn write(
        &self,
        container: &Container,
        package: &Package,
        zips: &mut HashSet<String>,
    ) -> Result<String, Stop> {
        let dossier =
            package.dossiers.first().ok_or_else(|| Finding::new("no_documents", &package.id))?;
        let (scratch, mut names, mut documents) = (self.scratch()?, HashSet::new(), Vec::new());
        for document in &package.documents {
            let mut files = Vec::new();
            for file in &document.files {
                let staged = staging::copy(container, file, scratch.path())?;
                let (name, media_type) =
                    (free_name(file.name(), &mut names), staged.media_type.to_owned());
                files.push(Content {
                    name,
                    media_type,
                    path: staged.path,
                    sha256: Some(staged.sha256),
                });
            }
            documents.push(writer::Document {
                medium: document.medium,
                description: as_packed(&document.described),
                files,
            });
        }
        let fonds = &package.fonds;
        let outgoing = Outgoing {
            kind: Kind::Aip { id: &package.id, title: &dossier.title },
            agent_name: &fonds.name.clone().unwrap_or_else(|| format!("Phông {}", fonds.code)),
            agent_code: &fonds.code,
            created: self.now,
            description: as_packed(dossier),
            schemas: None,
            documents,
        };
        let (unfinished, path) = (
            scratch.path().join("package"),
            self.out.join(free_name(&format!("{}.zip", dossier.code), zips)),
        );
        outgoing
            .write(&unfinished)
            .and_then(|()| std::fs::rename(&unfinished, &path))
            .during(format_args!("write {}", path.display()))?;
        Ok(path.display().to_string())
    }
}
