//! Builds packages, without any of the portal's own code.

use std::collections::BTreeMap;
use std::io::Write;
use std::path::{Path, PathBuf};

use percent_encoding::{NON_ALPHANUMERIC, utf8_percent_encode};
use sha2::{Digest, Sha256};

use super::files;

pub const REP: &str = "representations/rep1";

#[derive(Clone)]
pub struct Doc {
    fields: Vec<(String, String)>,
    /// The main file, then attachments.
    files: Vec<(String, Vec<u8>)>,
    kind: &'static str,
}

impl Doc {
    /// A text of one page that says `text`.
    pub fn new(title: &str, mode: &str, text: &str) -> Self {
        Self::of_file(title, "", files::pdf(&[text])).with("mode", mode)
    }

    pub fn of_file(title: &str, name: &str, bytes: Vec<u8>) -> Self {
        Self { fields: Vec::new(), files: vec![(name.to_owned(), bytes)], kind: "doc" }
            .with("subject", title)
    }

    pub fn undigitised(title: &str) -> Self {
        Self { files: Vec::new(), ..Self::of_file(title, "", Vec::new()) }
    }

    pub fn kind(self, kind: &'static str) -> Self {
        Self { kind, ..self }
    }

    pub fn with(mut self, field: &str, value: &str) -> Self {
        self.fields.push((field.to_owned(), value.to_owned()));
        self
    }

    pub fn attach(mut self, name: &str, bytes: Vec<u8>) -> Self {
        self.files.push((name.to_owned(), bytes));
        self
    }
}

#[derive(Clone)]
pub struct Pack {
    code: String,
    /// By path in the package; free to be spoilt before it is written.
    pub files: BTreeMap<String, Vec<u8>>,
}

fn simple_dc<'a>(fields: impl IntoIterator<Item = (&'a str, &'a str)>) -> Vec<u8> {
    let escape = |text: &str| text.replace('&', "&amp;").replace('<', "&lt;");
    let elements: String = fields
        .into_iter()
        .map(|(name, value)| format!("<{name}>{}</{name}>\n", escape(value)))
        .collect();
    format!("<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n<simpledc>\n{elements}</simpledc>\n")
        .into_bytes()
}

fn mets(id: &str, body: &str) -> Vec<u8> {
    let namespaces = r#"xmlns="http://www.loc.gov/METS/" xmlns:xlink="http://www.w3.org/1999/xlink" xmlns:csip="https://DILCIS.eu/XML/METS/CSIPExtensionMETS""#;
    format!("<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n<mets {namespaces} OBJID=\"{id}\">\n{body}\n</mets>\n").into_bytes()
}

impl Pack {
    /// The fonds is the code's first part. Documents are `<code>.0000001` and so on.
    pub fn dossier(code: &str, title: &str, mode: &str, documents: &[Doc]) -> Self {
        Self::new(
            code,
            &[("arcFileCode", code), ("title", title), ("maintenance", "01"), ("mode", mode)],
            documents,
        )
    }

    pub fn alone(code: &str, document: Doc) -> Self {
        Self::new(
            code,
            &[("arcFileCode", code), ("title", "Tài liệu lẻ"), ("source", "1")],
            &[document],
        )
    }

    pub fn new(code: &str, fields: &[(&str, &str)], documents: &[Doc]) -> Self {
        let fonds = code.split('.').next().unwrap();
        let mut files = BTreeMap::from([(
            "metadata/descriptive/EAD.xml".to_owned(),
            simple_dc(fields.iter().copied()),
        )]);
        let [mut sections, mut listed, mut links, mut attachments] = [const { String::new() }; 4];
        for (document, n) in documents.iter().zip(1..) {
            let (own_code, href) = (
                format!("{code}.{n:07}"),
                format!("metadata/descriptive/EAD_{}_File{n}.xml", document.kind),
            );
            let fields =
                document.fields.iter().map(|(name, value)| (name.as_str(), value.as_str()));
            files.insert(
                format!("{REP}/{href}"),
                simple_dc(fields.chain([("arcDocCode", own_code.as_str())])),
            );
            sections += &format!("<dmdSec ID=\"d{n}\"><mdRef xlink:href=\"{href}\"/></dmdSec>\n");
            links += &format!(
                "<div LABEL=\"MetadataLink/File\" DMDID=\"d{n}\"><fptr FILEID=\"f{n}-0\"/></div>\n"
            );
            if document.files.is_empty() {
                links = links.replace(&format!("<fptr FILEID=\"f{n}-0\"/>"), "");
            }
            for (k, (name, bytes)) in document.files.iter().enumerate() {
                let name = if name.is_empty() { format!("van-ban-{n}.pdf") } else { name.clone() };
                let (sum, href) = (
                    hex::encode_upper(Sha256::digest(bytes)),
                    utf8_percent_encode(&name, NON_ALPHANUMERIC),
                );
                listed += &format!(
                    "<file ID=\"f{n}-{k}\" SIZE=\"{}\" CHECKSUMTYPE=\"SHA-256\" CHECKSUM=\"{sum}\"><FLocat xlink:href=\"data/{href}\"/></file>\n",
                    bytes.len(),
                );
                if k > 0 {
                    attachments +=
                        &format!("<div LABEL=\"f{n}-0\"><fptr FILEID=\"f{n}-{k}\"/></div>\n");
                }
                files.insert(format!("{REP}/data/{name}"), bytes.clone());
            }
        }
        let representation = format!(
            "<metsHdr><agent ROLE=\"CREATOR\"><name>Phông của {fonds}</name><note csip:NOTETYPE=\"IDENTIFICATIONCODE\">{fonds}</note></agent></metsHdr>\n\
             {sections}<fileSec><fileGrp USE=\"Data\">\n{listed}</fileGrp></fileSec>\n\
             <structMap><div><div LABEL=\"MetadataLink\">\n{links}</div><div LABEL=\"AttachmentFile\">\n{attachments}</div></div></structMap>"
        );
        let root = format!(
            "<metsHdr csip:OAISPACKAGETYPE=\"AIP\"/>\n<dmdSec ID=\"d\"><mdRef xlink:href=\"metadata/descriptive/EAD.xml\"/></dmdSec>\n\
             <structMap><div><mptr xlink:href=\"{REP}/METS.xml\"/></div></structMap>"
        );
        files.insert(format!("{REP}/METS.xml"), mets("rep1", &representation));
        files.insert("METS.xml".to_owned(), mets(&format!("urn:{fonds}:uuid:{code}"), &root));
        Self { code: code.to_owned(), files }
    }

    /// Any files, under a name for their ZIP or folder.
    pub fn of(name: &str, files: &[(&str, &[u8])]) -> Self {
        Self {
            code: name.to_owned(),
            files: files.iter().map(|(path, bytes)| ((*path).to_owned(), bytes.to_vec())).collect(),
        }
    }

    pub fn tar(&self) -> Vec<u8> {
        let mut tar = tar::Builder::new(Vec::new());
        for (inner, bytes) in &self.files {
            let mut header = tar::Header::new_gnu();
            header.set_size(bytes.len() as u64);
            tar.append_data(&mut header, format!("goi/{inner}"), bytes.as_slice()).unwrap();
        }
        tar.into_inner().unwrap()
    }

    /// The same as the payload of a BagIt bag.
    pub fn bagged(&self, info: &str) -> Self {
        let mut files: BTreeMap<_, _> = self
            .files
            .iter()
            .map(|(path, bytes)| (format!("data/{path}"), bytes.clone()))
            .collect();
        let line = |(path, bytes): (&String, &Vec<u8>)| {
            format!("{}  {}\n", hex::encode(Sha256::digest(bytes)), path.replace('%', "%25"))
        };
        let manifest: String = files.iter().map(line).collect();
        let tags = [
            ("bagit.txt", "BagIt-Version: 1.0\n"),
            ("bag-info.txt", info),
            ("manifest-sha256.txt", &manifest),
        ];
        files.extend(tags.map(|(name, text)| (name.to_owned(), text.into())));
        Self { code: self.code.clone(), files }
    }

    /// The one file whose path ends so.
    pub fn path(&self, ending: &str) -> String {
        let exact = self.files.contains_key(ending).then(|| ending.to_owned());
        exact.unwrap_or_else(|| {
            self.files.keys().find(|path| path.ends_with(ending)).unwrap().clone()
        })
    }

    pub fn replace(mut self, ending: &str, old: &str, new: &str) -> Self {
        let path = self.path(ending);
        let text = String::from_utf8(self.files[&path].clone()).unwrap();
        assert!(text.contains(old), "{path} has no {old}");
        self.files.insert(path, text.replace(old, new).into_bytes());
        self
    }

    pub fn put(mut self, ending: &str, bytes: &[u8]) -> Self {
        self.files.insert(self.path(ending), bytes.to_vec());
        self
    }

    pub fn without(mut self, ending: &str) -> Self {
        self.files.remove(&self.path(ending));
        self
    }

    pub fn zip(&self, folder: &Path) -> PathBuf {
        self.zip_named(folder, |path| format!("goi/{path}"))
    }

    pub fn zip_named(&self, folder: &Path, name: impl Fn(&str) -> String) -> PathBuf {
        let path = folder.join(format!("{}.zip", self.code));
        let mut zip = zip::ZipWriter::new(std::fs::File::create(&path).unwrap());
        for (inner, bytes) in &self.files {
            let stored = zip::write::SimpleFileOptions::default()
                .compression_method(zip::CompressionMethod::Stored);
            zip.start_file(name(inner), stored).unwrap();
            zip.write_all(bytes).unwrap();
        }
        zip.finish().unwrap();
        path
    }

    pub fn folder(&self, folder: &Path) -> PathBuf {
        let root = folder.join(&self.code);
        for (inner, bytes) in &self.files {
            std::fs::create_dir_all(root.join(inner).parent().unwrap()).unwrap();
            std::fs::write(root.join(inner), bytes).unwrap();
        }
        root
    }
}
