//! The XML files of a package. Their text is in `templates/package/`.

use askama::Template;
use percent_encoding::{AsciiSet, CONTROLS, utf8_percent_encode};

use super::{Event, Extras, Kind, Outgoing, uuid};
use crate::domain::description::{Description, Medium};

pub type Elements = &'static [&'static str];

pub const PACKAGE: Elements = &[
    "requestID",
    "requestDate",
    "purpose",
    "purposeContent",
    "feeObjectType",
    "researchTopic",
    "description",
];
pub const DOSSIER: Elements = &[
    "arcFileCode",
    "title",
    "maintenance",
    "mode",
    "language",
    "startDate",
    "endDate",
    "keyword",
    "totalDoc",
    "numberOfPaper",
    "numberOfPage",
    "format",
    "inforSign",
    "confidenceLevel",
    "paperFileCode",
    "riskRecovery",
    "riskRecoveryStatus",
    "description",
];
pub const LOOSE: Elements = &["arcFileCode", "title", "source", "description"];
const TEXT: Elements = &[
    "docId",
    "arcDocCode",
    "maintenance",
    "typeName",
    "codeNumber",
    "codeNotation",
    "issuedDate",
    "organName",
    "subject",
    "language",
    "numberOfPage",
    "inforSign",
    "keyword",
    "mode",
    "confidenceLevel",
    "autograph",
    "format",
    "process",
    "riskRecovery",
    "riskRecoveryStatus",
    "description",
];
const PHOTOGRAPH: Elements = &[
    "arcDocCode",
    "maintenance",
    "typePic",
    "archivesNumber",
    "inforSign",
    "eventName",
    "imageTitle",
    "photographer",
    "photoPlace",
    "photoTime",
    "colour",
    "filmSize",
    "docAttached",
    "mode",
    "format",
    "riskRecovery",
    "riskRecoveryStatus",
    "description",
];
const RECORDING: Elements = &[
    "arcDocCode",
    "maintenance",
    "typeMedia",
    "archivesNumber",
    "inforSign",
    "eventName",
    "movieTitle",
    "recorder",
    "recordPlace",
    "recordDate",
    "language",
    "playTime",
    "docAttached",
    "mode",
    "quality",
    "format",
    "riskRecovery",
    "riskRecoveryStatus",
    "description",
];

pub const SCHEMAS: [(&str, Elements); 3] =
    [("EAD_doc", TEXT), ("EAD_pic", PHOTOGRAPH), ("EAD_media", RECORDING)];

pub fn schema_of(medium: Medium) -> (&'static str, Elements) {
    let [text, photograph, recording] = SCHEMAS;
    match medium {
        Medium::Text => text,
        Medium::Photograph => photograph,
        Medium::Recording => recording,
    }
}

/// A file as METS lists it.
pub struct Listed {
    pub id: String,
    /// From the METS file that lists it.
    pub path: String,
    pub media_type: String,
    pub size: u64,
    pub sha256: String,
}

impl Listed {
    /// CSIP takes registered media types only, which WAV, AVI and WMV do not have. PREMIS has the real one.
    fn registered_type(&self) -> &str {
        const REGISTERED: [&str; 14] = [
            "application/pdf",
            "application/zip",
            "audio/aac",
            "audio/mpeg",
            "audio/ogg",
            "image/gif",
            "image/jpeg",
            "image/png",
            "image/tiff",
            "text/plain",
            "text/xml",
            "video/mp4",
            "video/mpeg",
            "video/quicktime",
        ];
        let own = self.media_type.as_str();
        if REGISTERED.contains(&own) || own.starts_with("application/vnd.o") {
            own
        } else {
            "application/octet-stream"
        }
    }

    fn bare_name(&self) -> &str {
        crate::formats::package::stem(&self.path)
    }

    fn href(&self) -> String {
        const UNSAFE: &AsciiSet = &CONTROLS
            .add(b' ')
            .add(b'+')
            .add(b'%')
            .add(b'#')
            .add(b'[')
            .add(b']')
            .add(b'^')
            .add(b'`')
            .add(b'{')
            .add(b'}');
        utf8_percent_encode(&self.path, UNSAFE).to_string()
    }
}

pub struct MetsEntry {
    pub description: Listed,
    pub files: Vec<Listed>,
}

#[derive(Template)]
#[template(path = "package/record.xml")]
pub struct Record<'a> {
    pub elements: Elements,
    pub description: &'a Description,
    pub extras: &'a Extras<'a>,
}

#[derive(Template)]
#[template(path = "package/schema.xml")]
pub struct Schema<'a> {
    pub elements: Elements,
    pub extras: &'a Extras<'a>,
}

#[derive(Template)]
#[template(path = "package/premis.xml")]
pub struct Premis<'a> {
    pub package: &'a Outgoing<'a>,
    pub extras: &'a Extras<'a>,
    pub id: &'a str,
    pub entries: &'a [MetsEntry],
    /// It is the package's, and not the representation's.
    pub is_root: bool,
}

impl Premis<'_> {
    fn files(&self) -> Vec<&Listed> {
        self.entries.iter().flat_map(|entry| &entry.files).collect()
    }

    /// Each with the files that it was about. What concerned one document is the representation's.
    fn events(&self) -> Vec<(&Event, &[Listed])> {
        let own = self.extras.events.iter().filter(|it| it.document.is_none() == self.is_root);
        let files = |index: Option<usize>| Some(self.entries.get(index?)?.files.as_slice());
        own.map(|it| (it, files(it.document).unwrap_or_default())).collect()
    }

    /// The name and the code of whoever made the package.
    fn maker(&self) -> (&str, &str) {
        self.extras.archivist.unwrap_or((self.package.agent_name, self.package.agent_code))
    }
}

impl Extras<'_> {
    /// A SIP's codes lack the archive's, and have other names.
    fn element<'n>(&self, name: &'n str) -> &'n str {
        match (name, self.agreement) {
            ("arcFileCode", Some(_)) => "fileCode",
            ("arcDocCode", Some(_)) => "docCode",
            _ => name,
        }
    }
}

#[derive(Template)]
#[template(path = "package/representation.xml")]
pub struct RepresentationMets<'a> {
    pub package: &'a Outgoing<'a>,
    pub extras: &'a Extras<'a>,
    pub entries: &'a [MetsEntry],
    pub premis: Listed,
}

#[derive(Template)]
#[template(path = "package/root.xml")]
pub struct RootMets<'a> {
    pub package: &'a Outgoing<'a>,
    pub extras: &'a Extras<'a>,
    pub id: &'a str,
    pub description: Listed,
    pub premis: Listed,
    pub documentation: Vec<Listed>,
    pub schemas: Vec<Listed>,
    pub representation: Listed,
}

#[derive(Template)]
#[template(path = "package/guide.txt")]
pub struct Guide<'a> {
    pub package: &'a Outgoing<'a>,
    pub extras: &'a Extras<'a>,
}

impl RepresentationMets<'_> {
    fn has_files(&self) -> bool {
        self.entries.iter().any(|it| !it.files.is_empty())
    }

    /// Annex V, 3.1.3.6: each first file that has others attached to it. In a DIP that is the certificate.
    fn attached(&self) -> Vec<(&Listed, &[Listed])> {
        let all = self.entries.iter().filter_map(|entry| entry.files.split_first());
        all.filter(|(_, others)| !others.is_empty()).collect()
    }
}
