//! The rules by which the Slovak CDA refuses a deposit, and what its header says of earlier ones.

use crate::formats::media;
use crate::formats::package::mets::Mets;
use crate::formats::package::unit::Unit;
use crate::formats::package::{Container, Finding, has_extension};

pub const METS: &str = "mets-md.xml";
/// Section L.3.
pub const RELATIONS: [&str; 3] = ["CDAVersionOf", "CDAEditionOf", "CDADerivationOf"];
const UNKNOWN: &str = "application/octet-stream";
/// The start of a CMS signature, in DER or in BER.
const SIGNED_DATA: &[u8] = b"\x06\x09\x2a\x86\x48\x86\xf7\x0d\x01\x07\x02";

/// Without the prefix and the spellings that mean the same.
fn essence(media_type: &str) -> String {
    let bare = media_type.split(';').next().unwrap_or_default().trim().replace("/x-", "/");
    match bare.split_once('/').map_or("", |(_, it)| it) {
        "jpg" | "pjpeg" => "jpeg",
        "tif" => "tiff",
        "wave" | "vnd.wave" => "wav",
        "jpx" | "jpeg2000" => "jp2",
        "mp3" => "mpeg",
        other if other.ends_with("+xml") => "xml",
        other => other,
    }
    .to_owned()
}

/// Sections D, G and I.5. A package is known by its file's name too, so only one that has neither
/// name right is refused.
pub fn check(
    container: &Container,
    mets: &Mets,
    warnings: &mut Vec<Finding>,
) -> Result<(), Finding> {
    let wanted = mets.objid.as_deref().unwrap_or_default().replace(':', "_");
    let is_right = |name: &str| wanted.is_empty() || name.eq_ignore_ascii_case(&wanted);
    let found = container.root_name().unwrap_or(container.bare_name());
    if !is_right(found) {
        let finding = Finding::new("wrong_folder", found).with("wanted", &wanted);
        if !is_right(container.bare_name()) {
            return Err(finding);
        }
        warnings.push(finding);
    }
    for reference in &mets.files {
        let Some((stated, path)) =
            reference.media_type.as_ref().zip(container.resolve(&mets.path, &reference.href))
        else {
            continue;
        };
        let found = media::sniff(&container.head(&path, 8192)?);
        let can_be_told = media::is_picture(stated) || stated == media::PDF;
        if stated != UNKNOWN
            && essence(stated) != essence(found)
            && (found != UNKNOWN || can_be_told)
        {
            return Err(Finding::new("wrong_media_type", &path)
                .with("stated", stated)
                .with("found", found));
        }
    }
    for path in container.paths().filter(|path| has_extension(path, &["sig"])) {
        let head = container.head(path, 64)?;
        let is_text =
            [&b"-----BEGIN"[..], b"MI"].iter().any(|it| head.trim_ascii_start().starts_with(it));
        if !is_text && memchr::memmem::find(&head, SIGNED_DATA).is_none() {
            warnings.push(Finding::new("no_signature_file", path));
        }
    }
    Ok(())
}

/// Notes the packages that this one is a version, an edition or a derivation of.
pub fn relate(relations: &[(String, String)], unit: &mut Unit, warnings: &mut Vec<Finding>) {
    for (kind, id) in relations.iter().filter(|(kind, _)| RELATIONS.contains(&kind.as_str())) {
        unit.note("related", &format!("{kind}: {id}"));
        warnings.push(Finding::new("related_package", METS).with("kind", kind).with("id", id));
    }
}
