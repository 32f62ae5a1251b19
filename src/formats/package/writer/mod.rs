//! Writes the circular's packages as a stream: the DIP (annex V), and AIPs and SIPs (annexes I to IV).
//!
//! Where an annex contradicts E-ARK CSIP, this follows CSIP, so that the package validates: `TYPE` is
//! `Mixed`, the folder is named as the OBJID is, the representation's OBJID is `rep1`, and DMDID and
//! ADMID mean what METS says.

pub(super) mod xml;

use std::collections::HashSet;
use std::fs::File;
use std::io::{self, BufWriter, Read, Write};
use std::path::{Path, PathBuf};

use askama::Template;
use zip::write::SimpleFileOptions;
use zip::{CompressionMethod, ZipWriter};

use self::xml::{Listed, MetsEntry, Premis, Record, RepresentationMets, RootMets, Schema};
use super::supplement::{self, Supplement};
use super::{Checksum, copy_checked};
use crate::domain::description::{Description, Medium};
use crate::domain::time::Moment;

const REPRESENTATION: &str = "representations/rep1/";
const XML: &str = "text/xml";
/// How the name of a certificate ends.
pub const CERTIFICATE: &str = "_xac-thuc.pdf";

#[derive(Clone, Copy)]
pub enum Kind<'a> {
    Dip { request: &'a str, verify_at: &'a str },
    Aip { id: &'a str, title: &'a str },
}

pub struct Outgoing<'a> {
    pub kind: Kind<'a>,
    /// Of the archive that issues a DIP, or of an AIP's fonds.
    pub agent_name: &'a str,
    pub agent_code: &'a str,
    pub created: Moment,
    /// The elements of the package's own description.
    pub description: Description,
    /// A folder of official schemas, to ship in place of the project's own.
    pub schemas: Option<&'a Path>,
    pub documents: Vec<Document>,
}

/// What an AIP or a SIP has besides.
#[derive(Default)]
pub(crate) struct Extras<'a> {
    /// The name and the code of the archive.
    pub archivist: Option<(&'a str, &'a str)>,
    /// With the code of a transfer, the package is a SIP.
    pub agreement: Option<&'a str>,
    /// Its documents lie in no dossier.
    pub is_loose: bool,
    pub status: Option<&'a str>,
    /// As its maker states them.
    pub created: Option<Moment>,
    pub modified: Option<Moment>,
    pub events: Vec<Event>,
    pub supplement: Option<Supplement>,
    /// ZIP files of the metadata that came with the records.
    pub received: Vec<PathBuf>,
}

/// Something that kept or changed the records.
#[derive(Clone)]
pub(crate) struct Event {
    pub id: String,
    /// Of the Library of Congress's vocabulary.
    pub kind: &'static str,
    pub at: Moment,
    pub detail: String,
    pub is_success: bool,
    /// The index of the document that it was about, unless it was about all.
    pub document: Option<usize>,
}

impl Event {
    pub fn new(kind: &'static str, at: Moment, detail: &str) -> Self {
        Self { id: uuid(), kind, at, detail: detail.to_owned(), is_success: true, document: None }
    }
}

/// The elements that describe a document of this medium, or else a dossier.
pub(crate) fn elements_of(medium: Option<Medium>) -> &'static [&'static str] {
    medium.map_or(xml::DOSSIER, |it| xml::schema_of(it).1)
}

pub struct Document {
    pub medium: Medium,
    pub description: Description,
    /// The original and its attachments, in a DIP after the certificate.
    pub files: Vec<Content>,
}

pub struct Content {
    pub name: String,
    pub media_type: String,
    pub path: PathBuf,
    /// An original is written only if it still has this hash.
    pub sha256: Option<String>,
}

/// A name that every file system takes, and that is not among the taken ones in any letter case.
pub fn free_name(wanted: &str, taken: &mut HashSet<String>) -> String {
    let safe: String = wanted
        .chars()
        .map(|it| if it.is_control() || "/\\:*?\"<>|".contains(it) { '_' } else { it })
        .collect();
    let (stem, extension) = safe
        .rsplit_once('.')
        .map_or((safe.as_str(), String::new()), |(stem, it)| (stem, format!(".{it}")));
    let stem = stem.trim_start_matches('.');
    let stem = stem.get(..stem.floor_char_boundary(220)).unwrap_or(stem);
    let mut names = (1..).map(|n| {
        if n == 1 { format!("{stem}{extension}") } else { format!("{stem} ({n}){extension}") }
    });
    names.find(|name| taken.insert(name.to_lowercase())).unwrap_or_default()
}

fn uuid() -> String {
    uuid::Uuid::new_v4().to_string().to_uppercase()
}

struct Writer {
    zip: ZipWriter<BufWriter<File>>,
    root: String,
    options: SimpleFileOptions,
}

impl Writer {
    fn add(
        &mut self,
        folder: &str,
        href: &str,
        media_type: &str,
        content: impl Read,
        (size, sha256): (u64, Option<&str>),
    ) -> io::Result<Listed> {
        // Content files are compressed already, and a stored certificate keeps its marker readable.
        let method = if media_type.starts_with("text/") {
            CompressionMethod::Deflated
        } else {
            CompressionMethod::Stored
        };
        let options =
            self.options.compression_method(method).large_file(size >= u64::from(u32::MAX));
        self.zip.start_file(format!("{}/{folder}{href}", self.root), options)?;
        let copied = copy_checked(
            content,
            &mut self.zip,
            sha256.and_then(|it| Checksum::new(None, it)).as_ref(),
        )?;
        if copied.mismatch(href).is_some() {
            return Err(io::Error::other(format!(
                "the original {} no longer matches its checksum",
                sha256.unwrap_or_default()
            )));
        }
        Ok(Listed {
            id: uuid(),
            path: href.to_owned(),
            media_type: media_type.to_owned(),
            size: copied.size,
            sha256: copied.sha256,
        })
    }

    fn add_text(
        &mut self,
        folder: &str,
        href: &str,
        media_type: &str,
        template: &impl Template,
    ) -> io::Result<Listed> {
        let text = template.render().map_err(io::Error::other)? + "\n";
        self.add(folder, href, media_type, text.as_bytes(), (0, None))
    }

    fn add_file(
        &mut self,
        folder: &str,
        href: &str,
        media_type: &str,
        path: &Path,
        sha256: Option<&str>,
    ) -> io::Result<Listed> {
        let file = File::open(path)?;
        let size = file.metadata()?.len();
        self.add(folder, href, media_type, file, (size, sha256))
    }

    fn add_schemas(&mut self, package: &Outgoing, extras: &Extras) -> io::Result<Vec<Listed>> {
        let mut listed = Vec::new();
        if let Some(folder) = package.schemas {
            let mut paths = folder
                .read_dir()?
                .map(|entry| Ok(entry?.path()))
                .collect::<io::Result<Vec<_>>>()?;
            paths.retain(|path| {
                path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("xsd"))
            });
            paths.sort();
            for path in &paths {
                listed.push(self.add_file(
                    "",
                    &format!("schemas/{}", path.file_name().unwrap_or_default().display()),
                    XML,
                    path,
                    None,
                )?);
            }
            return if listed.is_empty() {
                Err(io::Error::other(format!("{} holds no .xsd file", folder.display())))
            } else {
                Ok(listed)
            };
        }
        listed.push(self.add(
            "",
            "schemas/METS.xsd",
            XML,
            include_str!("METS.xsd").as_bytes(),
            (0, None),
        )?);
        for (name, elements) in [("EAD", package.elements(extras))].into_iter().chain(xml::SCHEMAS)
        {
            listed.push(self.add_text(
                "",
                &format!("schemas/{name}.xsd"),
                XML,
                &Schema { elements, extras },
            )?);
        }
        Ok(listed)
    }
}

impl Outgoing<'_> {
    /// The OBJID, which is also the name of the folder. commons-ip wants the two to be equal and
    /// Windows takes no colon, so an AIP has its URN with underscores here, and as it is in `altRecordID`.
    pub fn objid(&self) -> String {
        match self.kind {
            Kind::Dip { .. } => format!("uuid-{}", uuid()),
            Kind::Aip { id, .. } => {
                id.replace(|it: char| !it.is_alphanumeric() && !".-".contains(it), "_")
            }
        }
    }

    fn elements(&self, extras: &Extras) -> xml::Elements {
        match self.kind {
            Kind::Dip { .. } => xml::PACKAGE,
            Kind::Aip { .. } if extras.is_loose => xml::LOOSE,
            Kind::Aip { .. } => xml::DOSSIER,
        }
    }

    /// Writes the ZIP, unsealed. Its files have the names that they were given.
    pub fn write(&self, out: &Path) -> io::Result<()> {
        self.write_with(out, &Extras::default())
    }

    pub(crate) fn write_with(&self, out: &Path, extras: &Extras) -> io::Result<()> {
        let (mut id, time) = (self.objid(), self.created.local());
        if let Some((_, own)) = extras.agreement.and(id.rsplit_once("_uuid_")) {
            id = format!("uuid-{own}");
        }
        let modified = zip::DateTime::from_date_and_time(
            time.year() as u16,
            time.month() as u8,
            time.day() as u8,
            time.hour() as u8,
            time.minute() as u8,
            0,
        );
        let options = SimpleFileOptions::default().last_modified_time(modified.unwrap_or_default());
        let mut writer = Writer {
            zip: ZipWriter::new(BufWriter::with_capacity(1 << 20, File::create(out)?)),
            root: id.clone(),
            options,
        };

        let mut entries = Vec::new();
        for (document, number) in self.documents.iter().zip(1..) {
            let (name, elements) = xml::schema_of(document.medium);
            let record = Record { elements, description: &document.description, extras };
            let description = writer.add_text(
                REPRESENTATION,
                &format!("metadata/descriptive/{name}_File{number}.xml"),
                XML,
                &record,
            )?;
            let files = document.files.iter().map(|it| {
                writer.add_file(
                    REPRESENTATION,
                    &format!("data/{}", it.name),
                    &it.media_type,
                    &it.path,
                    it.sha256.as_deref(),
                )
            });
            entries.push(MetsEntry { description, files: files.collect::<io::Result<_>>()? });
        }
        let premis = writer.add_text(
            REPRESENTATION,
            "metadata/preservation/PREMIS_rep1.xml",
            XML,
            &Premis { package: self, extras, id: &id, entries: &entries, is_root: false },
        )?;
        // CSIP wants a folder for each division of the structural map.
        writer.zip.add_directory(format!("{id}/{REPRESENTATION}metadatalink/"), options)?;
        if entries.iter().any(|it| it.files.len() > 1) {
            writer.zip.add_directory(format!("{id}/{REPRESENTATION}attachmentfile/"), options)?;
        }
        let mets = RepresentationMets { package: self, extras, entries: &entries, premis };
        let representation =
            writer.add_text("", &format!("{REPRESENTATION}METS.xml"), XML, &mets)?;

        let guide = xml::Guide { package: self, extras };
        let mut documentation =
            vec![writer.add_text("", "documentation/huong-dan.txt", "text/plain", &guide)?];
        if let Some(supplement) = &extras.supplement {
            let json = serde_json::to_vec_pretty(supplement)?;
            documentation.push(writer.add(
                "",
                supplement::PATH,
                "text/plain",
                json.as_slice(),
                (0, None),
            )?);
        }
        for (path, number) in extras.received.iter().zip(1..) {
            let href = format!("documentation/received-{number}.zip");
            documentation.push(writer.add_file("", &href, "application/zip", path, None)?);
        }
        let record =
            Record { elements: self.elements(extras), description: &self.description, extras };
        let root = RootMets {
            package: self,
            extras,
            documentation,
            id: &id,
            description: writer.add_text("", "metadata/descriptive/EAD.xml", XML, &record)?,
            premis: writer.add_text(
                "",
                "metadata/preservation/PREMIS.xml",
                XML,
                &Premis { package: self, extras, id: &id, entries: &entries, is_root: true },
            )?,
            schemas: writer.add_schemas(self, extras)?,
            representation,
        };
        writer.add_text("", "METS.xml", XML, &root)?;
        writer.zip.finish()?.flush()
    }
}
