//! Writes the holdings of `holdings.toml` as AIP_hoso and AIP_tailieu folders.

use std::collections::BTreeMap;
use std::fs;
use std::path::{Path, PathBuf};

use askama::Template;
use serde::Deserialize;

use super::paper::{self, Paper};
use super::pictures::{self, Picture};
use crate::domain::codes;
use crate::domain::dates::RecordDate;
use crate::domain::ids::RecordId;
use crate::domain::tree::RecordKind;
use crate::formats::hashing::sha256_hex;
use crate::infra::archive::Archive;
use crate::infra::error::{During, Error, Result};
use crate::services::accounts::User;
use crate::services::catalogue::arranging::{self, Arrangement, Creation};
use crate::services::catalogue::editing::{self, Correction};

pub const FICTIONAL: &str = "Tài liệu hư cấu, chỉ dùng để minh họa.";

#[derive(Deserialize)]
struct Holdings {
    fonds: Vec<Fonds>,
}

#[derive(Deserialize)]
pub struct Fonds {
    code: String,
    pub name: String,
    pub heading: [String; 2],
    initials: String,
    /// Post and name.
    pub signer: [String; 2],
    dossiers: Vec<Dossier>,
    #[serde(default)]
    documents: Vec<Document>,
    about: BTreeMap<String, String>,
}

#[derive(Deserialize)]
struct Dossier {
    title: String,
    series: Option<String>,
    #[serde(default)]
    about: BTreeMap<String, String>,
    mode: String,
    /// The circular's code. Without it, permanent.
    retention: Option<String>,
    documents: Vec<Document>,
}

#[derive(Deserialize)]
struct Document {
    kind: String,
    date: String,
    title: String,
    mode: String,
    content: String,
    #[serde(default)]
    form: Form,
}

#[derive(Default, Deserialize)]
#[serde(rename_all = "snake_case")]
enum Form {
    #[default]
    Digital,
    Scan,
    /// Not digitised.
    Paper,
    #[serde(untagged)]
    Picture(Picture),
}

#[derive(Template)]
#[template(path = "demo/description.xml")]
struct DescriptionFile<'a> {
    fields: &'a [(&'a str, &'a str)],
}

/// A file as METS lists it.
struct Listed {
    href: String,
    size: usize,
    sha256: String,
}

#[derive(Template)]
#[template(path = "demo/root.xml")]
struct RootMets<'a> {
    id: String,
    title: &'a str,
    description: Listed,
}

#[derive(Template)]
#[template(path = "demo/representation.xml")]
struct RepresentationMets<'a> {
    fonds: &'a Fonds,
    /// Description and content of each document.
    documents: Vec<(Listed, Option<Listed>)>,
}

fn write(folder: &Path, href: &str, bytes: impl AsRef<[u8]>) -> Result<Listed> {
    let (path, bytes) = (folder.join(href), bytes.as_ref());
    fs::create_dir_all(path.parent().unwrap_or(folder))
        .and_then(|()| fs::write(&path, bytes))
        .during("write a demo file")?;
    Ok(Listed { href: href.to_owned(), size: bytes.len(), sha256: sha256_hex(bytes) })
}

fn read() -> Result<Holdings> {
    toml::from_str(include_str!("holdings.toml")).during("read the demo's holdings")
}

fn dossier_code(fonds: &Fonds, number: i32) -> String {
    format!("{}.{}.{number:02}", super::CODE, fonds.code)
}

/// Describes the fonds and puts dossiers into series, as an archivist does at the desk.
pub(super) fn describe(archive: &Archive, archivist: &User) -> Result<()> {
    let correct = |code: &str, about: &BTreeMap<String, String>| {
        let correction = Correction { fields: about.clone(), ..Correction::default() };
        editing::correct(archive, archivist, &RecordId::of_code(code), &correction)
    };
    for fonds in &read()?.fonds {
        correct(&fonds.code, &fonds.about)?;
        let mut series: BTreeMap<&String, String> = BTreeMap::new();
        for (dossier, number) in fonds.dossiers.iter().zip(1..) {
            if dossier.series.is_none() && dossier.about.is_empty() {
                continue;
            }
            let record = correct(&dossier_code(fonds, number), &dossier.about)?;
            let Some(title) = &dossier.series else { continue };
            let next = format!("{}.{}.N{}", super::CODE, fonds.code, series.len() + 1);
            let parent = series.entry(title).or_insert(next.clone()).clone();
            if parent == next {
                let form = Creation {
                    parent: fonds.code.clone(),
                    kind: Some(RecordKind::Series),
                    code: next,
                    title: title.clone(),
                    mode: None,
                };
                arranging::create(archive, archivist, &form)?;
            }
            arranging::arrange(
                archive,
                archivist,
                &record.id,
                &Arrangement { parent, ..Arrangement::default() },
                &Default::default(),
            )?;
        }
    }
    Ok(())
}

/// A dossier's code is `VK.<fonds>.<number>`, and a stand-alone document's `VK.<fonds>.L<number>`.
pub fn write_packages(folder: &Path) -> Result<Vec<PathBuf>> {
    let holdings = read()?;
    let writer = Writer { folder };
    let mut packages = Vec::new();
    for fonds in &holdings.fonds {
        for (dossier, number) in fonds.dossiers.iter().zip(1..) {
            let code = dossier_code(fonds, number);
            let [first, last] = [dossier.documents.first(), dossier.documents.last()]
                .map(|it| it.map_or("", |it| &it.date));
            let fields = [
                ("arcFileCode", code.as_str()),
                ("title", &dossier.title),
                ("maintenance", dossier.retention.as_deref().unwrap_or("01")),
                ("mode", &dossier.mode),
                ("language", "01"),
                ("startDate", first),
                ("endDate", last),
                ("format", "02"),
                ("confidenceLevel", "02"),
                ("description", FICTIONAL),
            ];
            packages.push(writer.package(
                fonds,
                &code,
                &dossier.title,
                &fields,
                &dossier.documents,
            )?);
        }
        for (document, number) in fonds.documents.iter().zip(1..) {
            let code = format!("{}.{}.L{number}", super::CODE, fonds.code);
            let fields =
                [("arcFileCode", code.as_str()), ("title", &document.title), ("source", "0")];
            packages.push(writer.package(
                fonds,
                &code,
                &document.title,
                &fields,
                std::slice::from_ref(document),
            )?);
        }
    }
    Ok(packages)
}

struct Writer<'a> {
    folder: &'a Path,
}

impl Writer<'_> {
    fn package(
        &self,
        fonds: &Fonds,
        code: &str,
        title: &str,
        fields: &[(&str, &str)],
        documents: &[Document],
    ) -> Result<PathBuf> {
        let root = self.folder.join(code);
        let representation = root.join("representations/rep1");
        let retention = fields.iter().find(|it| it.0 == "maintenance").map_or("01", |it| it.1);
        let mut listed = Vec::new();
        for (document, position) in documents.iter().zip(1..) {
            listed.push(self.document(
                fonds,
                document,
                (&format!("{code}.{position:07}"), retention),
                &representation,
            )?);
        }
        write(
            &representation,
            "METS.xml",
            RepresentationMets { fonds, documents: listed }.render()?,
        )?;
        let description =
            write(&root, "metadata/descriptive/EAD.xml", DescriptionFile { fields }.render()?)?;
        let mut digits = sha256_hex(code).to_uppercase().into_bytes().into_iter().map(char::from);
        let uuid = [8, 4, 4, 4, 12]
            .map(|length| digits.by_ref().take(length).collect::<String>())
            .join("-");
        write(
            &root,
            "METS.xml",
            RootMets { id: format!("urn:{}:uuid:{uuid}", fonds.code), title, description }
                .render()?,
        )?;
        Ok(root)
    }

    fn document(
        &self,
        fonds: &Fonds,
        document: &Document,
        (code, retention): (&str, &str),
        folder: &Path,
    ) -> Result<(Listed, Option<Listed>)> {
        let unreadable = || Error::Failed(format!("the demo document {code} has no type or date"));
        let kind = codes::DOCUMENT_TYPE.get(&document.kind).ok_or_else(unreadable)?;
        let date = RecordDate::parse(&document.date).ok_or_else(unreadable)?;
        // Numbers rise through the year, as in a real register.
        let number = (i32::from(date.month.unwrap_or(1)) * 31 + i32::from(date.day.unwrap_or(1))
            - 20)
            .to_string();
        let initials: String = kind.vi.split(' ').filter_map(|word| word.chars().next()).collect();
        let notation = format!("{}-{}", initials.to_uppercase().replace('Á', "A"), fonds.initials);
        let reference = format!("{number}/{notation}");
        let paper = Paper {
            issuer: &fonds.name,
            heading: &fonds.heading,
            signer: &fonds.signer,
            kind,
            reference: &reference,
            date,
            title: &document.title,
            content: &document.content,
            footnote: FICTIONAL,
        };
        let file = match document.form {
            Form::Digital => Some(("pdf", paper::set(&paper)?)),
            Form::Scan => Some(("jpg", pictures::aged(paper::set(&paper)?, 1750)?)),
            Form::Picture(it) => Some(("jpg", it.draw(&document.title, FICTIONAL)?)),
            Form::Paper => None,
        };
        let is_picture = matches!(document.form, Form::Picture(_));
        let subject = match is_picture {
            true => document.title.clone(),
            false => format!("{} {}", kind.vi, paper.title_in_a_sentence()),
        };
        let fields = [
            ("arcDocCode", code),
            ("maintenance", retention),
            ("typeName", kind.code),
            ("codeNumber", &number),
            ("codeNotation", &notation),
            ("issuedDate", &document.date),
            ("organName", &fonds.name),
            ("subject", &subject),
            ("language", "01"),
            ("mode", &document.mode),
            ("confidenceLevel", "02"),
            ("format", "02"),
            ("description", FICTIONAL),
        ];
        // A picture is no numbered paper.
        let fields = fields.into_iter().filter(|it| !(is_picture && it.0.starts_with("code")));
        let fields: Vec<_> = fields.collect();
        Ok((
            write(
                folder,
                &format!("metadata/descriptive/EAD_doc_{code}.xml"),
                DescriptionFile { fields: &fields }.render()?,
            )?,
            file.map(|(ending, bytes)| write(folder, &format!("data/{code}.{ending}"), bytes))
                .transpose()?,
        ))
    }
}
