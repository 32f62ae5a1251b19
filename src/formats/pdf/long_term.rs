//! The second revision of a signed PDF, which keeps its signature verifiable after the certificates
//! have ended: the evidence of their standing (PAdES B-LT), and a timestamp over all of it (B-LTA).
//!
//! The revision replaces two objects that the first one keeps for it, and has one fixed form. A
//! verifier writes it again from its parts and compares the bytes, so nothing else can hide in it.

use std::fmt::Write as _;
use std::fs::File;
use std::io::{Read, Seek, SeekFrom, Write};
use std::path::Path;

use memchr::memmem::{find, rfind};

use super::signature::{self, ROOM, TAIL};
use crate::formats::media::FileError;
use crate::formats::signing::{Evidence, Sha256};

const START: &str = "\n%phongdoc long-term validation\n";
const MAX_BYTES: u64 = 256 << 20;
const RANGE_WIDTH: usize = 48;

/// What the second revision needs to know of the first.
struct First {
    length: u64,
    /// The number of the next object.
    size: u64,
    /// Its trailer's entries, but for the size.
    entries: String,
    table_at: u64,
}

fn part(file: &mut File, from: u64, to: u64) -> Result<Vec<u8>, FileError> {
    let mut bytes = Vec::new();
    file.seek(SeekFrom::Start(from))?;
    file.take(to - from).read_to_end(&mut bytes).map(|_| Ok(bytes))?
}

impl First {
    fn parse(tail: &[u8], length: u64) -> Option<Self> {
        let trailer = std::str::from_utf8(tail.get(rfind(tail, b"trailer\n<<")?..)?).ok()?;
        let (entries, end) = trailer.strip_prefix("trailer\n<<")?.rsplit_once(">>\nstartxref\n")?;
        let (before, rest) = entries.split_once("/Size ")?;
        let (size, after) = rest.split_at(rest.find('/').unwrap_or(rest.len()));
        let size: u64 = size.trim().parse().ok()?;
        let (store, form, widget) = (size.checked_sub(4)?, size - 3, size - 2);
        let kept = format!(
            "\n{store} 0 obj\n<</Type/DSS>>\nendobj\n{form} 0 obj\n<</Fields[{widget} 0 R]/SigFlags 3>>\nendobj\n{widget} 0 obj\n"
        );
        rfind(tail, kept.as_bytes())?;
        Some(Self {
            length,
            size,
            entries: format!("{before}{after}"),
            table_at: end.lines().next()?.parse().ok()?,
        })
    }

    fn read(file: &mut File, length: u64) -> Result<Self, FileError> {
        let found = Self::parse(&part(file, length.saturating_sub(TAIL), length)?, length);
        found.ok_or_else(|| FileError("the file has no room for validation data".into()))
    }

    /// With the room for a timestamp left blank.
    fn second_revision(&self, evidence: &Evidence, has_stamp: bool) -> String {
        let (mut objects, mut next) = (Vec::new(), self.size);
        let mut store = "<</Type/DSS".to_owned();
        for (key, all) in [
            ("Certs", &evidence.certificates),
            ("OCSPs", &evidence.responses),
            ("CRLs", &evidence.lists),
        ] {
            let mut references = String::new();
            for digits in all.iter().map(hex::encode_upper) {
                let length = digits.len() + 1;
                objects.push((
                    next,
                    format!(
                        "<</Filter/ASCIIHexDecode/Length {length}>>\nstream\n{digits}>\nendstream"
                    ),
                ));
                write!(references, " {next} 0 R").ok();
                next += 1;
            }
            if !references.is_empty() {
                write!(store, "/{key}[{references}]").ok();
            }
        }
        objects.push((self.size - 4, store + ">>"));
        if has_stamp {
            let (range, room) = (format!("{:RANGE_WIDTH$}", ""), "0".repeat(2 * ROOM));
            objects.extend([
                (self.size - 3, format!("<</Fields[{} 0 R {next} 0 R]/SigFlags 3>>", self.size - 2)),
                (next, format!("<</FT/Sig/T(DauThoiGian)/V {} 0 R>>", next + 1)),
                (next + 1, format!("<</Type/DocTimeStamp/Filter/Adobe.PPKLite/SubFilter/ETSI.RFC3161/ByteRange[{range}]/Contents<{room}>>>")),
            ]);
            next += 2;
        }
        let (mut out, mut table) = (START.to_owned(), Vec::new());
        for (number, body) in objects {
            table.push((number, self.length + out.len() as u64));
            write!(out, "{number} 0 obj\n{body}\nendobj\n").ok();
        }
        table.sort_unstable();
        let table_at = self.length + out.len() as u64;
        let table: String =
            table.iter().map(|(number, at)| format!("{number} 1\n{at:010} 00000 n \n")).collect();
        let Self { entries, table_at: previous, .. } = self;
        out + &format!(
            "xref\n0 1\n0000000000 65535 f \n{table}trailer\n<<{entries}/Size {next}/Prev {previous}>>\nstartxref\n{table_at}\n%%EOF\n"
        )
    }
}

/// Adds the second revision to a signed file. With `has_stamp`, [`signature::fill`] completes it.
pub(crate) fn append(path: &Path, evidence: &Evidence, has_stamp: bool) -> Result<(), FileError> {
    let mut file = File::options().read(true).append(true).open(path)?;
    let length = file.metadata()?.len();
    let revision = First::read(&mut file, length)?.second_revision(evidence, has_stamp);
    Ok(file.write_all(revision.as_bytes())?)
}

pub(crate) struct Signed {
    /// Each with the digest that it must be of.
    pub signature: (Vec<u8>, Sha256),
    pub document_stamp: Option<(Vec<u8>, Sha256)>,
    pub evidence: Evidence,
}

fn evidence_in(revision: &str) -> Option<Evidence> {
    let streams =
        revision.split("\nstream\n").skip(1).map(|it| hex::decode(it.split_once('>')?.0).ok());
    let (mut streams, store) = (
        streams.collect::<Option<Vec<_>>>()?.into_iter(),
        revision.split_once("<</Type/DSS")?.1.lines().next()?,
    );
    let [certificates, responses, lists] = ["/Certs[", "/OCSPs[", "/CRLs["].map(|key| {
        let references = store.split_once(key).and_then(|it| it.1.split_once(']'));
        streams.by_ref().take(references.map_or(0, |it| it.0.matches('R').count())).collect()
    });
    Some(Evidence { certificates, responses, lists })
}

/// Blanks what [`signature::fill`] has filled in, which [`signature::read`] checks.
fn blank(revision: &str) -> Option<String> {
    let (before, rest) = revision.split_once("/ByteRange[")?;
    let (range, rest) = rest.split_once("]/Contents<")?;
    let (digits, after) = rest.split_once('>')?;
    Some(format!(
        "{before}/ByteRange[{}]/Contents<{}>{after}",
        " ".repeat(range.len()),
        "0".repeat(digits.len())
    ))
}

/// Reads a file of one revision or of two.
pub(crate) fn read(path: &Path) -> Result<Signed, FileError> {
    let mut file = File::open(path)?;
    let length = file.metadata()?.len();
    let from = length.saturating_sub(MAX_BYTES);
    let tail = part(&mut file, from, length)?;
    // A document may quote the opening line, but only before its signature.
    let start = rfind(&tail, START.as_bytes())
        .filter(|at| tail.get(*at..).is_some_and(|it| find(it, b"/ETSI.CAdES").is_none()));
    let Some((start, revision)) = start.and_then(|at| Some((from + at as u64, tail.get(at..)?)))
    else {
        return Ok(Signed {
            signature: signature::read(path)?,
            document_stamp: None,
            evidence: Evidence::default(),
        });
    };
    let changed = || FileError("something was added or changed after it was signed".into());
    let revision = std::str::from_utf8(revision).map_err(|_| changed())?;
    let (evidence, blanked) = (evidence_in(revision).ok_or_else(changed)?, blank(revision));
    let expected = First::read(&mut file, start)
        .map_err(|_| changed())?
        .second_revision(&evidence, blanked.is_some());
    if blanked.as_deref().unwrap_or(revision) != expected {
        return Err(changed());
    }
    let document_stamp = blanked.map(|_| signature::read(path)).transpose()?;
    Ok(Signed { signature: signature::read_within(path, start)?, document_stamp, evidence })
}
