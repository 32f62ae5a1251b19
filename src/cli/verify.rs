//! `phongdoc verify`.

use std::path::PathBuf;

use super::say;
use crate::domain::vietnamese::tidy;
use crate::formats::signing::{Basis, Evidence, Trust};
use crate::infra::clock::Clock;
use crate::infra::error::{During, Error, Result};
use crate::services::copies::offline::{self, Verified};

#[derive(clap::Args)]
pub struct Arguments {
    /// A copy that phongdoc made: a PDF, a DIP, or a recording with its .p7s file beside it
    file: PathBuf,
    /// The certificates that the signer's must lead to
    #[arg(long, value_name = "CA.pem")]
    trust: Option<PathBuf>,
    /// A certificate revocation list to go by, besides any in the copy; may be repeated
    #[arg(long, value_name = "FILE")]
    crl: Vec<PathBuf>,
}

pub fn run(Arguments { file, trust, crl }: &Arguments) -> Result<()> {
    let read = |path: &PathBuf| {
        let what = format!("read {}", path.display());
        Trust::parse(&std::fs::read(path).during(&what)?).during(&what)
    };
    let trust = trust.as_ref().map(read).transpose()?;
    let mut evidence = Evidence::default();
    for path in crl {
        if !evidence
            .add_lists(&std::fs::read(path).during(format_args!("read {}", path.display()))?)
        {
            return Err(Error::Failed(format!(
                "{} is not a certificate revocation list",
                path.display()
            )));
        }
    }
    let basis = Basis { trust: trust.as_ref(), evidence: &evidence, now: Clock::default().now() };
    for Verified { name, signature, is_unrevoked, document_stamp } in
        offline::verify_on(file, basis)?
    {
        say(format_args!("{name}: unchanged since it was signed by {}", signature.signer))?;
        let body = signature.certificate.tbs_certificate();
        say(format_args!(
            "  certificate: {}, issued by {}",
            tidy(&body.subject().to_string()),
            tidy(&body.issuer().to_string())
        ))?;
        say(match is_unrevoked {
            true => "  revocation: the certificate was not revoked",
            false => {
                "  revocation: NOT CHECKED, for lack of a current list from its issuer (give --crl)"
            }
        })?;
        let stamps = [("timestamp", signature.timestamp), ("archival timestamp", document_stamp)];
        for (kind, stamp) in stamps.into_iter().filter_map(|(kind, it)| Some((kind, it?))) {
            let standing = if stamp.is_trusted {
                "trusted"
            } else {
                "NOT TRUSTED, so this time proves nothing"
            };
            say(format_args!(
                "  {kind}: {} by {} ({standing})",
                stamp.time.rfc3339(),
                stamp.authority
            ))?;
        }
    }
    say(match trust {
        Some(_) => "The signer is trusted. Check that the name above is the archive's.",
        None => {
            "WARNING: the signer was not checked, and anyone can sign under any name. Give --trust."
        }
    })?;
    say(
        "Whether the copy has expired or been revoked shows only on the archive's verification page.",
    )
}
