//! Art. 8: what a digitised file has to be.

use crate::domain::description::Medium;
use crate::domain::time::Moment;
use crate::formats::media::pdf_signatures::{Coverage, FileSignature};
use crate::formats::media::traits::{PageTraits, Traits};
use crate::formats::media::{self, JPEG, PDF, PNG, TIFF};
use crate::formats::package::conformance::{Audit, Severity, Standard};
use crate::formats::package::{Document, Finding, Package, has_extension, stem};
use crate::infra::config::Inspection;

/// The `typeName` of maps and of drawings.
const DRAWINGS: [&str; 2] = ["30", "31"];
const VIDEO_KBPS: u32 = 1500;
const SOUND_KBPS: u32 = 128;
/// Scanners and encoders round.
const TOLERANCE: f64 = 0.98;
const WAV: &str = "audio/x-wav";

/// What a description says of the original of a file.
#[derive(Clone, Copy)]
pub struct Original {
    /// `None` where nothing is said.
    pub is_digitised: Option<bool>,
    pub medium: Option<Medium>,
    pub is_drawing: bool,
    pub is_main: bool,
}

impl Original {
    /// Of a file that comes by itself, and so as a digitised one.
    pub fn unknown() -> Self {
        Self { is_digitised: Some(true), medium: None, is_drawing: false, is_main: true }
    }

    pub fn of(package: &Package, document: &Document, is_under_circular: bool) -> Self {
        let own = &document.described;
        let mut stated = [own]
            .into_iter()
            .chain(package.above(document.dossier))
            .filter_map(|it| it.description.get("confidenceLevel"));
        let is_digitised = match stated.next() {
            _ if !is_under_circular => Some(false),
            Some("01") => Some(false),
            Some("02") => Some(true),
            _ => None,
        };
        let is_drawing = own.description.get("typeName").is_some_and(|it| DRAWINGS.contains(&it));
        Self { is_digitised, medium: Some(document.medium), is_drawing, is_main: true }
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Carrier {
    Paper,
    Drawing,
    Photograph,
    Film,
    Sound,
}

impl Carrier {
    /// `None` for a file that is not under art. 8. Where nothing is said, a scan is.
    pub fn of(original: Original, path: &str, media_type: &str, traits: &Traits) -> Option<Self> {
        let is_scan = !traits.pages.is_empty() && traits.pages.iter().all(|it| it.is_scan);
        let is_digitised = match original.is_digitised {
            Some(true) if original.is_main => true,
            Some(false) => false,
            _ => is_scan && (original.is_digitised.is_some() || media_type == PDF),
        };
        is_digitised.then_some(match original.medium {
            // WMA and WMV share a container.
            _ if media_type.starts_with("audio/")
                || (media::is_recording(media_type) && has_extension(path, &["wma"])) =>
            {
                Self::Sound
            }
            _ if media::is_recording(media_type) => Self::Film,
            Some(Medium::Recording) => Self::Sound,
            Some(Medium::Photograph) => Self::Photograph,
            None if media::is_picture(media_type) => Self::Photograph,
            _ if original.is_drawing => Self::Drawing,
            _ => Self::Paper,
        })
    }

    pub fn is_paper(self) -> bool {
        matches!(self, Self::Paper | Self::Drawing)
    }

    /// Its clause, its media types, and those in words.
    fn rule(self) -> (&'static str, &'static [&'static str], &'static str) {
        match self {
            Self::Paper | Self::Drawing => ("8.2a", &[PDF], "PDF/A"),
            Self::Photograph => ("8.2b", &[JPEG, PDF, TIFF, PNG], "JPEG, PDF, TIFF, PNG"),
            Self::Film => (
                "8.2c",
                &["video/mp4", "video/x-m4v", "video/x-msvideo", "video/x-ms-wmv"],
                "MPEG-4, AVI, WMV",
            ),
            // The circular lists uncompressed WAV with film, and annex I with sound.
            Self::Sound => ("8.2d", &["audio/mpeg", "video/x-ms-wmv", WAV], "MP3, WMA, WAV"),
        }
    }
}

/// `1, 2, 3, 4, 5…`
fn numbers(pages: &[PageTraits], is_meant: impl Fn(&PageTraits) -> bool) -> Option<String> {
    let mut meant = pages
        .iter()
        .zip(1_u32..)
        .filter(|(page, _)| is_meant(page))
        .map(|(_, number)| number.to_string());
    let first: Vec<String> = meant.by_ref().take(10).collect();
    (!first.is_empty()).then(|| first.join(", ") + meant.next().map_or("", |_| "…"))
}

pub fn check(
    audit: &mut Audit,
    (path, media_type): (&str, &str),
    carrier: Carrier,
    traits: &Traits,
    settings: &Inspection,
) {
    let (rule, types, wanted) = carrier.rule();
    if !types.contains(&media_type) {
        audit.fail(rule, Finding::new("other_format", path).with("wanted", wanted));
    }
    let (pages, is_pdf) = (traits.pages.as_slice(), media_type == PDF);
    let mut check_resolution = |least: u32| {
        let is_low = |page: &PageTraits| {
            page.dots_per_inch.is_some_and(|it| it < f64::from(least) * TOLERANCE)
        };
        if let Some(numbers) = numbers(pages, is_low) {
            let found =
                pages.iter().filter_map(|it| it.dots_per_inch).fold(f64::MAX, f64::min).round();
            audit.fail(
                rule,
                Finding::new("low_resolution", path)
                    .with("pages", numbers)
                    .with("found", found)
                    .with("limit", least),
            );
        } else if pages.iter().any(|it| it.is_scan && it.dots_per_inch.is_none()) {
            audit.fail(rule, Finding::new("no_resolution", path).with("limit", least));
        }
    };
    match carrier {
        Carrier::Paper => check_resolution(settings.paper_dpi),
        Carrier::Drawing => check_resolution(settings.drawing_dpi),
        Carrier::Photograph => check_resolution(settings.photograph_dpi),
        Carrier::Film | Carrier::Sound => {
            let least = if carrier == Carrier::Film { VIDEO_KBPS } else { SOUND_KBPS };
            match traits.bits_per_second.map(|it| it / 1000.0) {
                Some(found) if found >= f64::from(least) * TOLERANCE => {}
                Some(found) => audit.fail(
                    rule,
                    Finding::new("low_bit_rate", path)
                        .with("found", found.round())
                        .with("limit", least),
                ),
                None => audit.warn(rule, Finding::new("no_bit_rate", path)),
            }
        }
    }
    if carrier.is_paper() {
        if let Some(numbers) = numbers(pages, |page| page.bits.is_some_and(|it| it < settings.bits))
        {
            let found = pages.iter().filter_map(|it| it.bits).min().unwrap_or_default();
            audit.fail(
                rule,
                Finding::new("few_colours", path)
                    .with("pages", numbers)
                    .with("found", found)
                    .with("limit", settings.bits),
            );
        }
        if is_pdf {
            check_layers(audit, path, traits);
        }
    }
    let persons = || {
        traits.signatures.iter().filter(|it| !it.examined.as_ref().is_ok_and(|it| it.is_timestamp))
    };
    match (persons().next(), is_pdf) {
        (None, true) => audit.fail("8.1c", Finding::new("unsigned", path)),
        (None, false) => audit.warn("8.1c", Finding::new("no_detached_signature", path)),
        (Some(_), true) => match persons().filter_map(|it| it.mark).rfind(|it| it.is_in_place) {
            None => audit.warn(rule, Finding::new("signature_misplaced", path)),
            Some(mark) if mark.has_picture => {
                audit.warn("8.1c", Finding::new("signature_picture", path))
            }
            Some(_) => {}
        },
        (Some(_), false) => {}
    }
}

fn check_layers(audit: &mut Audit, path: &str, Traits { pages, pdfa, .. }: &Traits) {
    if pdfa.is_none() {
        audit.fail("8.2a", Finding::new("not_pdfa", path));
    }
    if let Some(numbers) = numbers(pages, |page| !page.is_scan) {
        audit.warn("8.2a", Finding::new("no_picture_layer", path).with("pages", numbers));
    }
    // A blank page has no words.
    if let Some(numbers) = numbers(pages, |page| page.is_scan && !page.has_text) {
        let has_some = pages.iter().any(|it| it.is_scan && it.has_text);
        let severity = if has_some { Severity::Warning } else { Severity::Error };
        audit.add("8.2a", severity, Finding::new("no_text_layer", path).with("pages", numbers));
    }
}

/// Of any file that has them.
pub fn check_signatures(audit: &mut Audit, path: &str, all: &[FileSignature]) {
    let rule = if audit.standard == Standard::Slovak { "G (CDA)" } else { "8.1c" };
    for FileSignature { examined, coverage, .. } in all {
        let found = match examined {
            Ok(found) => found,
            Err(cause) => {
                audit.fail(rule, Finding::new("signature_unreadable", path).with("cause", cause));
                continue;
            }
        };
        let by = |finding: Finding| finding.with("signer", &found.signer);
        let [from, until] = found.validity;
        match coverage {
            _ if !found.is_intact => audit.fail(rule, by(Finding::new("signature_broken", path))),
            _ if !found.is_valid => audit.fail(rule, by(Finding::new("signature_false", path))),
            Coverage::OtherPages => {
                audit.fail(rule, by(Finding::new("changed_after_signing", path)))
            }
            Coverage::Unknown => audit.warn(rule, by(Finding::new("added_after_signing", path))),
            Coverage::Whole | Coverage::SamePages => {}
        }
        if found.stamped_at.or(found.claimed_at).is_some_and(|it| !(from..=until).contains(&it)) {
            let finding = by(Finding::new("signed_out_of_term", path));
            audit.fail(
                rule,
                finding.with("start", Moment(from).date()).with("end", Moment(until).date()),
            );
        }
        if found.is_trusted == Some(false) {
            audit.fail(
                rule,
                by(Finding::new("signer_untrusted", path)).with("issuer", &found.issuer),
            );
        }
        if found.has_broken_stamp {
            audit.warn(rule, by(Finding::new("timestamp_broken", path)));
        }
        if found.hash == "SHA-1" {
            audit.warn(rule, by(Finding::new("signature_weak", path)));
        }
    }
}

/// Art. 8.1d. The dossier's code counts with or without the archive's before it.
pub fn check_name(audit: &mut Audit, package: &Package, document: &Document) {
    let Some((dossier, file)) = package.above(document.dossier).next().zip(document.files.first())
    else {
        return;
    };
    let (name, code) = (stem(&file.path).to_uppercase(), dossier.code.to_uppercase());
    let codes =
        [Some(code.as_str()), code.split_once('.').map(|it| it.1).filter(|it| it.contains('.'))];
    let fits = |code: &str| {
        let rest = name.split_once(code).map(|it| it.1);
        rest.is_some_and(|it| {
            it.strip_prefix('.').is_some_and(|it| it.starts_with(|it: char| it.is_ascii_digit()))
        }) || (rest == Some("") && package.documents.len() == 1)
    };
    if !codes.into_iter().flatten().any(fits)
        && !name.contains(&document.described.code.to_uppercase())
    {
        audit.fail("8.1d", Finding::new("file_misnamed", &file.path).with("code", &dossier.code));
    }
}

/// Without a description, only the form of the name can be told.
pub fn check_loose_name(audit: &mut Audit, path: &str) {
    let parts =
        stem(path).rsplit_once('.').filter(|(code, _)| !code.is_empty() && !code.contains(' '));
    if !parts.is_some_and(|(code, last)| last.parse::<u32>().is_ok() || code.contains('.')) {
        audit.fail("8.1d", Finding::new("file_misnamed", path).with("code", "H99.2026.01"));
    }
}
