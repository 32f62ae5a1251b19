//! Checks a certified copy from the file alone. Only the archive's register knows whether it has
//! expired or been revoked.

use std::io::Read;
use std::path::Path;

use crate::domain::time::Moment;
use crate::formats::package::seal;
use crate::formats::signing::{self, Basis, Evidence, Sha256, Signature, Timestamp, Trust};
use crate::formats::{hashing, pdf};
use crate::infra::error::{During, Error, Result};
use crate::infra::i18n::Language;

const MAX_SIGNATURE_BYTES: u64 = 1 << 20;

pub(crate) struct Verified {
    pub name: String,
    pub signature: Signature,
    /// There is evidence that the signer's certificate was not revoked.
    pub is_unrevoked: bool,
    pub document_stamp: Option<Timestamp>,
}

/// Each thing that is signed, with its signature.
pub fn verify(path: &Path, trust: Option<&Trust>, now: Moment) -> Result<Vec<(String, Signature)>> {
    let all = verify_on(path, Basis { trust, evidence: &Evidence::default(), now })?;
    Ok(all.into_iter().map(|it| (it.name, it.signature)).collect())
}

/// A PDF's own evidence counts along with what is given.
pub(crate) fn verify_on(path: &Path, basis: Basis) -> Result<Vec<Verified>> {
    let is_detached =
        path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("p7s"));
    let path = &if is_detached { path.with_extension("") } else { path.to_owned() };
    let name = path.file_name().unwrap_or_default().display().to_string();
    let failed =
        |name: &str, cause: &dyn std::fmt::Display| Error::Failed(format!("{name}: {cause}"));
    let check = |name: &str, (der, digest): (Vec<u8>, Sha256), basis: Basis| {
        let (signature, is_unrevoked) =
            signing::check_on(&der, &digest, basis).map_err(|cause| failed(name, &cause))?;
        Ok::<_, Error>(Verified {
            name: name.to_owned(),
            signature,
            is_unrevoked,
            document_stamp: None,
        })
    };
    let check_pdf = |name: &str, path: &Path| -> Result<(Verified, Evidence)> {
        let mut signed = pdf::long_term::read(path).map_err(|cause| failed(name, &cause))?;
        signed.evidence.lists.extend_from_slice(&basis.evidence.lists);
        let basis = Basis { evidence: &signed.evidence, ..basis };
        let stamp = signed
            .document_stamp
            .map(|(token, digest)| basis.check_document_stamp(&token, &digest));
        let document_stamp = stamp.transpose().map_err(|cause| failed(name, &cause))?;
        Ok((Verified { document_stamp, ..check(name, signed.signature, basis)? }, signed.evidence))
    };

    let beside = path.with_added_extension("p7s");
    if is_detached || beside.exists() {
        return Ok(vec![check(
            &name,
            (head(&beside, MAX_SIGNATURE_BYTES)?, hashing::hash_file(path)?.0),
            basis,
        )?]);
    }
    match head(path, 4)?.as_slice() {
        b"%PDF" => Ok(vec![check_pdf(&name, path)?.0]),
        b"PK\x03\x04" => {
            let scratch = tempfile::tempdir().during("make a scratch folder")?;
            // The contents come first, because they can say which file was changed.
            let certificates = seal::check_contents(path, scratch.path())
                .map_err(|finding| failed(&name, &Language::English.finding(&finding)))?;
            let seal = seal::read_seal(path).during("read the package")?;
            let seal = seal.ok_or_else(|| {
                failed(&name, &"the package has no seal: it is not a DIP that phongdoc made, or it was changed or packed again")
            })?;
            let inner = certificates.iter().map(|(name, path)| check_pdf(name, path));
            let (mut all, mut evidence): (Vec<Verified>, Vec<Evidence>) =
                inner.collect::<Result<_>>()?;
            // The seal has no room for evidence, and was made along with the certificates.
            let last = evidence.pop();
            all.insert(
                0,
                check(
                    &name,
                    seal,
                    Basis { evidence: last.as_ref().unwrap_or(basis.evidence), ..basis },
                )?,
            );
            match all.iter().find(|it| {
                all.first()
                    .is_some_and(|seal| seal.signature.certificate != it.signature.certificate)
            }) {
                Some(other) => {
                    Err(failed(&other.name, &"it was not signed by the signer of the package"))
                }
                None => Ok(all),
            }
        }
        _ => Err(failed(
            &name,
            &format_args!("it is neither a PDF nor a DIP, and no {name}.p7s lies beside it"),
        )),
    }
}

fn head(path: &Path, length: u64) -> Result<Vec<u8>> {
    let mut bytes = Vec::new();
    std::fs::File::open(path)
        .and_then(|file| file.take(length).read_to_end(&mut bytes))
        .during(format_args!("read {}", path.display()))?;
    Ok(bytes)
}
