//! Office files as PDFs, through LibreOffice.

use std::fs::File;
use std::io::{BufReader, Write};
use std::path::{Path, PathBuf};
use std::process::Command;
use std::time::Duration;

use super::{Programs, run};
use crate::formats::fonts::Style;
use crate::formats::media::{self, FileError, FlawKind, office_doubts};
use crate::formats::old_fonts;

const LIMIT: Duration = Duration::from_secs(300);
/// The XML of a document in old fonts is rewritten in memory.
const MAX_XML_BYTES: u64 = 256 << 20;

/// Extension and media type. Their first bytes say only "ZIP" or "compound file".
const KINDS: [(&str, &str); 10] = [
    ("doc", "application/msword"),
    ("docx", "application/vnd.openxmlformats-officedocument.wordprocessingml.document"),
    ("xls", "application/vnd.ms-excel"),
    ("xlsx", "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet"),
    ("ppt", "application/vnd.ms-powerpoint"),
    ("pptx", "application/vnd.openxmlformats-officedocument.presentationml.presentation"),
    ("odt", "application/vnd.oasis.opendocument.text"),
    ("ods", "application/vnd.oasis.opendocument.spreadsheet"),
    ("odp", "application/vnd.oasis.opendocument.presentation"),
    ("rtf", "application/rtf"),
];

pub fn media_type(name: &str, head: &[u8]) -> Option<&'static str> {
    let is_container = [&b"PK\x03\x04"[..], b"\xd0\xcf\x11\xe0", b"{\\rtf"]
        .iter()
        .any(|magic| head.starts_with(magic));
    let extension = name.rsplit_once('.').filter(|_| is_container)?.1;
    KINDS
        .iter()
        .find(|(known, _)| known.eq_ignore_ascii_case(extension))
        .map(|(_, media_type)| *media_type)
}

pub fn is_office(media_type: &str) -> bool {
    KINDS.iter().any(|(_, known)| *known == media_type)
}

impl Programs {
    /// `scratch` must be empty. Macros and links to other files are switched off.
    pub fn office_to_pdf(
        &self,
        source: &Path,
        media_type: &str,
        scratch: &Path,
    ) -> Result<PathBuf, FileError> {
        let program = self.office.as_ref().ok_or_else(|| {
            FileError("it is an office file, and LibreOffice is not installed".into())
        })?;
        let extension = KINDS
            .iter()
            .find(|(_, known)| *known == media_type)
            .map_or("doc", |(extension, _)| extension);
        let (input, profile) = (format!("source.{extension}"), scratch.join("profile"));
        std::fs::copy(source, scratch.join(&input))?;
        // Many servers have only the first Liberation, which lacks most Vietnamese letters.
        let fonts = profile.join("user/fonts");
        std::fs::create_dir_all(&fonts)?;
        let faces = [Style::Regular, Style::Bold, Style::Italic, Style::BoldItalic]
            .into_iter()
            .flat_map(|style| [style.serif(), style.sans()]);
        faces.enumerate().try_for_each(|(number, face)| {
            std::fs::write(fonts.join(format!("{number}.ttf")), face)
        })?;
        std::fs::write(
            profile.join("user/registrymodifications.xcu"),
            include_str!("office-settings.xml"),
        )?;
        let profile = url::Url::from_file_path(&profile)
            .map_err(|()| FileError("the scratch folder has no absolute path".into()))?;
        let convert = |input: &str, to: &str| {
            let mut command = Command::new(program);
            command.arg(format!("-env:UserInstallation={profile}"));
            run(
                command.args(["--headless", "--norestore", "--convert-to", to, input]),
                scratch,
                LIMIT,
            )?;
            // It exits with 0 whether or not it could read the file.
            let made = Some(scratch.join(format!("source.{to}"))).filter(|it| it.is_file());
            made.ok_or_else(|| FileError("LibreOffice cannot read it".into()))
        };
        let flat = match extension {
            "xls" | "xlsx" | "ods" => "fods",
            "ppt" | "pptx" | "odp" => "fodp",
            _ => "fodt",
        };
        let doubts = |xml: &Path| {
            office_doubts::find(BufReader::new(File::open(xml)?)).map_err(FileError::damaged)
        };
        if !old_fonts::may_be_in(source)? {
            let pdf = convert(&input, "pdf")?;
            // It can be shown, though nothing is known of its dates and comments.
            let flaws = convert(&input, flat).and_then(|it| doubts(&it));
            return remark_on(pdf, &flaws.unwrap_or_else(|_| vec![FlawKind::CurrentDate]));
        }
        let path = convert(&input, flat)?;
        if path.metadata()?.len() > MAX_XML_BYTES {
            return Err(FileError("it is too large to be converted from its old fonts".into()));
        }
        let mut flaws = doubts(&path)?;
        let rewritten =
            old_fonts::rewrite(&std::fs::read_to_string(&path)?).map_err(FileError::damaged)?;
        flaws.extend(rewritten.has_unknown_font.then_some(FlawKind::MissingLetters));
        let pdf = match rewritten.xml {
            Some(xml) => std::fs::write(&path, xml)
                .map_err(FileError::from)
                .and_then(|()| convert(&format!("source.{flat}"), "pdf"))?,
            None => convert(&input, "pdf")?,
        };
        remark_on(pdf, &flaws)
    }
}

fn remark_on(pdf: PathBuf, flaws: &[FlawKind]) -> Result<PathBuf, FileError> {
    let mut file = File::options().append(true).open(&pdf)?;
    flaws.iter().try_for_each(|it| file.write_all(media::remark(*it)))?;
    Ok(pdf)
}
