//! Turns a spreadsheet and its scans into AIP_hoso or SIP_hoso ZIPs. It needs no archive.

use std::collections::HashSet;
use std::path::Path;

use super::sources::{self, Found, Sources};
pub(crate) use super::two_layer::Scanning;
use super::validation::Validator;
use super::{Report, Status, Stop, staging};
use crate::domain::access::Mode;
use crate::domain::description::{Description, Medium};
use crate::domain::time::Moment;
use crate::formats::media;
use crate::formats::package::conformance::{STATUSES, Severity};
use crate::formats::package::outline::{CREATED, FOR_PACKING, MODIFIED, OBJID, STATUS};
use crate::formats::package::supplement::{Differences, Supplement};
use crate::formats::package::writer::{self, Content, Event, Extras, Kind, Outgoing, free_name};
use crate::formats::package::{
    self, Container, ContentFile, Described, Document, Finding, Package,
};
use crate::infra::config::Inspection;
use crate::infra::error::{During, Result};
use crate::infra::sandbox::Sandbox;

/// What may be asked of a packer besides.
#[derive(Default)]
pub(crate) struct Finishing<'a> {
    /// The name and the code of the archive.
    pub archive: Option<(&'a str, &'a str)>,
    /// With the code of a transfer, the packages are SIPs.
    pub agreement: Option<&'a str>,
    /// With it, pictures become two-layer PDF/A, and only what meets the circular is packed.
    pub scanning: Option<Scanning<'a>>,
}

pub struct Packer<'a> {
    pub sandbox: &'a Sandbox,
    pub files: Option<&'a Path>,
    pub out: &'a Path,
    pub now: Moment,
}

/// An AIP cannot say "withheld", so what the sheet hides is packed as secret.
pub(super) fn as_packed(record: &Described) -> Description {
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

/// Notes how what is written differs from the record. `medium` is `None` for a dossier.
pub(super) fn supplement_for<'s>(
    supplement: &'s mut Supplement,
    (record, medium): (&Described, Option<Medium>),
    written: &Description,
) -> &'s mut Differences {
    let mut own = record.description.clone();
    FOR_PACKING.iter().for_each(|name| own.set(name, ""));
    let differences = Differences::between(&own, written, writer::elements_of(medium));
    supplement.records.entry(record.code.clone()).or_insert(differences)
}

/// What a sheet's own columns say of a dossier's package.
struct Stated<'a>(&'a Described);

impl Stated<'_> {
    fn read<T>(
        &self,
        (key, column): (&str, &str),
        wanted: &str,
        parse: impl Fn(&str) -> Option<T>,
    ) -> Result<Option<T>, Finding> {
        let wrong = |text| {
            Finding::new("bad_value", &self.0.code)
                .with("name", column)
                .with("text", text)
                .with("wanted", wanted)
        };
        self.0
            .description
            .get(key)
            .map(|text| parse(text.trim()).ok_or_else(|| wrong(text)))
            .transpose()
    }

    fn time(&self, column: (&str, &str)) -> Result<Option<Moment>, Finding> {
        self.read(column, "2026-01-31T15:04:05+07:00", |text| {
            let zoned =
                text.parse::<jiff::Timestamp>().or_else(|_| format!("{text}+07:00").parse());
            zoned.ok().map(|it| Moment(it.as_second())).or_else(|| Moment::of_day(text))
        })
    }

    fn status(&self) -> Result<Option<&'static str>, Finding> {
        self.read((STATUS, "RecordStatus"), &STATUSES.join(", "), |text| {
            STATUSES.into_iter().find(|it| it.eq_ignore_ascii_case(text))
        })
    }

    /// The circular's form has the fonds's code before the UUID.
    fn id(&self, fonds: &str) -> Result<Option<String>, Finding> {
        self.read((OBJID, "OBJID"), "urn:uuid:<UUID>", |text| {
            let own = uuid::Uuid::try_parse_ascii(text.as_bytes().last_chunk::<36>()?).ok()?;
            Some(format!("urn:{fonds}:uuid:{own:X}"))
        })
    }
}

/// One dossier that is being packed.
struct Packing<'a> {
    packer: &'a Packer<'a>,
    finishing: &'a Finishing<'a>,
    container: &'a Container,
    package: &'a Package,
    scratch: &'a Path,
    /// Of the files in the package.
    names: HashSet<String>,
    warnings: &'a mut Vec<Finding>,
}

impl Packer<'_> {
    /// Reports on each dossier as it is done. The path of one that is written is that of its ZIP.
    pub fn pack(&self, sheet: &Path, tell: &mut dyn FnMut(Report<Finding>)) -> Result<()> {
        self.pack_with(sheet, &Finishing::default(), tell)
    }

    pub(crate) fn pack_with(
        &self,
        sheet: &Path,
        finishing: &Finishing,
        tell: &mut dyn FnMut(Report<Finding>),
    ) -> Result<()> {
        let shown = sheet.display().to_string();
        std::fs::create_dir_all(self.out).during(format_args!("create {}", self.out.display()))?;
        let (scratch, mut taken) = (self.scratch()?, HashSet::new());
        let sources = Sources {
            sandbox: self.sandbox,
            scratch: scratch.path(),
            files: self.files,
            headers: &Default::default(),
            parts: &[],
            takes_folders: finishing.scanning.is_some(),
        };
        let mut visit = |Found { content, container, .. }: Found| {
            let sources::Content::Packages(readings) = content else {
                return tell(Report::refused(&shown, vec![Finding::new("not_packable", &shown)]));
            };
            for package::Reading { package, mut warnings } in readings {
                let report = match package {
                    Err(errors) => Report::refused(&shown, errors),
                    Ok(package) if package.is_finding_aid() => {
                        Report::refused(&shown, vec![Finding::new("not_packable", &shown)])
                    }
                    Ok(package) => {
                        let written = self.scratch().map_err(Stop::from).and_then(|scratch| {
                            let (package, scratch, warnings) =
                                (&package, scratch.path(), &mut warnings);
                            Packing {
                                packer: self,
                                finishing,
                                container,
                                package,
                                scratch,
                                names: HashSet::new(),
                                warnings,
                            }
                            .write(&mut taken)
                        });
                        match written {
                            Ok(path) => Report::of(&path, &package, Ok((Status::Imported, false))),
                            Err(stop) => {
                                Report::of(&shown, &package, Err(stop.into_finding(&shown)))
                            }
                        }
                    }
                };
                tell(Report { warnings, ..report });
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
        let out = std::path::absolute(self.out).during("locate the output folder")?;
        tempfile::tempdir_in(out).during(format_args!("write in {}", self.out.display()))
    }
}

impl Packing<'_> {
    /// Also says whether a PDF was made of scans.
    fn files(&mut self, document: &Document, author: &str) -> Result<(Vec<Content>, bool), Stop> {
        let mut staged = Vec::new();
        for file in &document.files {
            let pages = self
                .container
                .pages_of(&file.path)
                .iter()
                .map(|it| ContentFile { path: it.clone(), ..ContentFile::default() });
            let pages: Vec<ContentFile> = pages.collect();
            if let Some(stray) = self.container.stray_in(&file.path) {
                return Err(Finding::new("no_page", stray).into());
            }
            for file in if pages.is_empty() { std::slice::from_ref(file) } else { &pages } {
                let own = staging::copy(self.container, file, self.scratch)?;
                if !pages.is_empty() && !media::is_picture(own.media_type) {
                    return Err(Finding::new("no_page", &file.path).into());
                }
                staged.push((file.path.clone(), own));
            }
        }
        let (scanning, mut files) = (self.finishing.scanning.as_ref(), Vec::new());
        let scans = staged
            .iter()
            .take_while(|(_, it)| scanning.is_some() && media::is_picture(it.media_type))
            .count();
        let (scans, others) = staged.split_at(scans);
        if let Some(scanning) = scanning.filter(|_| !scans.is_empty()) {
            let path = scanning.make(
                self.packer.sandbox,
                (&document.described, author, self.packer.now),
                scans,
                self.scratch,
            )?;
            let name = free_name(&format!("{}.pdf", document.described.code), &mut self.names);
            files.push(Content { name, media_type: media::PDF.into(), path, sha256: None });
        }
        files.extend(others.iter().map(|(path, staged)| Content {
            name: free_name(package::file_name(path), &mut self.names),
            media_type: staged.media_type.to_owned(),
            path: staged.path.clone(),
            sha256: Some(staged.sha256.clone()),
        }));
        Ok((files, !scans.is_empty()))
    }

    fn write(mut self, zips: &mut HashSet<String>) -> Result<String, Stop> {
        let Self { package, packer: Packer { now, out, .. }, finishing, .. } = self;
        let dossier =
            package.dossiers.first().ok_or_else(|| Finding::new("no_documents", &package.id))?;
        let (fonds, stated) = (&package.fonds, Stated(dossier));
        let (id, status) = (stated.id(&fonds.code)?, stated.status()?);
        let (created, modified) =
            (stated.time((CREATED, "CreatedAt"))?, stated.time((MODIFIED, "LastModAt"))?);
        let agent_name = &fonds.name.clone().unwrap_or_else(|| format!("Phông {}", fonds.code));
        // A dossier's code starts with the archive's.
        let first = dossier.code.split('.').next().unwrap_or_default();
        let archivist =
            finishing.archive.or(finishing.agreement.is_none().then_some((first, first)));
        let mut events = vec![
            Event::new("ingestion", *now, "Nhận các tệp theo bảng danh mục"),
            Event::new(
                "fixity check",
                *now,
                "Đối chiếu mã SHA-256 của từng tệp khi ghi vào gói tin",
            ),
        ];
        let (mut supplement, mut documents) = (Supplement::default(), Vec::new());
        for (document, index) in package.documents.iter().zip(0..) {
            let (files, is_made) = self.files(document, archivist.map_or(agent_name, |it| it.0))?;
            let is_signed =
                is_made && finishing.scanning.as_ref().is_some_and(|it| it.seal.is_some());
            for (has_happened, kind, detail) in [
                (is_made, "transfer", "Số hóa: ghép ảnh quét và lớp chữ thành tệp PDF/A"),
                (is_signed, "digital signature generation", "Ký số tài liệu số hóa"),
            ] {
                events.extend(
                    has_happened
                        .then(|| Event { document: Some(index), ..Event::new(kind, *now, detail) }),
                );
            }
            let description = as_packed(&document.described);
            supplement_for(
                &mut supplement,
                (&document.described, Some(document.medium)),
                &description,
            );
            documents.push(writer::Document { medium: document.medium, description, files });
        }
        let mut description = as_packed(dossier);
        // Section 12.A of the contractors' rules. The place on the shelf is in the supplement.
        if description
            .get("paperFileCode")
            .is_none_or(|it| it.split('-').count() > 1 || dossier.code.ends_with(it))
        {
            description.set("paperFileCode", &dossier.code);
        }
        supplement_for(&mut supplement, (dossier, None), &description);
        let kind = Kind::Aip { id: id.as_ref().unwrap_or(&package.id), title: &dossier.title };
        let outgoing = Outgoing {
            kind,
            agent_name,
            agent_code: &fonds.code,
            created: *now,
            description,
            schemas: None,
            documents,
        };
        let extras = Extras {
            archivist,
            agreement: finishing.agreement,
            status,
            created,
            modified,
            events,
            supplement: Some(supplement),
            ..Extras::default()
        };
        let (unfinished, path) = (
            self.scratch.join("package.zip"),
            out.join(free_name(&format!("{}.zip", dossier.code), zips)),
        );
        outgoing
            .write_with(&unfinished, &extras)
            .during(format_args!("write {}", path.display()))?;
        finishing
            .scanning
            .iter()
            .try_for_each(|scanning| self.require_valid(scanning, &unfinished))?;
        std::fs::rename(&unfinished, &path).during(format_args!("write {}", path.display()))?;
        Ok(path.display().to_string())
    }

    /// Scans may be packed unsigned, to be inspected first (art. 9.5). That is told.
    fn require_valid(&mut self, scanning: &Scanning, zip: &Path) -> Result<(), Stop> {
        let validator = Validator {
            sandbox: self.packer.sandbox,
            programs: scanning.programs,
            settings: &Inspection { verapdf: "".into(), ..scanning.settings.clone() },
            scratch: self.scratch,
            files: None,
            headers: Default::default(),
            keeps_packages: false,
            now: self.packer.now,
        };
        let breaches = validator
            .check(&[zip.to_owned()], &|| {})?
            .packages
            .into_iter()
            .flat_map(|it| it.breaches);
        let (mut first, is_unsigned) = (None, scanning.seal.is_none());
        for breach in breaches.filter(|it| it.severity == Severity::Error) {
            match first {
                None if !(is_unsigned && breach.finding.code == "unsigned") => {
                    first = Some(breach.finding)
                }
                _ => self.warnings.push(breach.finding),
            }
        }
        first.map_or(Ok(()), |it| Err(it.into()))
    }
}
