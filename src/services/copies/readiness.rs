//! What the admin needs to know of the key and the programs that copies depend on.

use schemars::JsonSchema;
use serde::Serialize;

use crate::domain::people::Role;
use crate::domain::time::{DAY, Moment};
use crate::formats::signing::{self, Basis, Trust, common_name};
use crate::infra::archive::Archive;
use crate::infra::db::counters;
use crate::infra::error::Result;
use crate::infra::signers::Seal;
use crate::services::accounts;
use crate::services::notifications::NotificationKind;

pub const WARNING: i64 = 30 * DAY;
/// The end of the certificate that admins were last warned of.
const WARNED_OF: &str = "key warning";

#[derive(Debug, Serialize, JsonSchema)]
#[schemars(rename = "Certificate")]
pub struct Key {
    pub name: String,
    pub valid_until: Moment,
    pub ends_soon: bool,
}

#[derive(Debug)]
pub struct Readiness {
    /// Or why no certified copy can be ordered.
    pub key: Result<Key, String>,
    pub ffmpeg: bool,
    pub office: bool,
}

pub fn of(archive: &Archive) -> Readiness {
    let key = archive.signer().map_err(|cause| cause.0).map(|signer| Key {
        name: common_name(signer.certificate()),
        valid_until: signer.valid_until(),
        ends_soon: archive.db.now().plus(WARNING) >= signer.valid_until(),
    });
    Readiness { key, ffmpeg: archive.programs.has_ffmpeg(), office: archive.programs.has_office() }
}

/// Signs a digest that stands for no document, and verifies the signature.
pub(crate) fn try_signing(seal: Seal) -> Result<()> {
    let (signer, now) = (seal.signer, seal.now);
    signer.check_validity(now)?;
    let (signature, evidence) = seal.sign(&[0; 32], Some(now))?;
    let top = Trust(signer.chain().pop().into_iter().collect());
    signing::check_on(&signature, &[0; 32], Basis { trust: Some(&top), evidence: &evidence, now })?;
    Ok(())
}

/// Tells the admins once for each certificate.
pub fn warn_of_ending_key(archive: &Archive) -> Result<()> {
    let Some(key) = of(archive).key.ok().filter(|key| key.ends_soon) else { return Ok(()) };
    archive.db.write(|tx| {
        if counters::get(tx, WARNED_OF)? == key.valid_until.0 {
            return Ok(());
        }
        counters::set(tx, WARNED_OF, key.valid_until.0)?;
        accounts::notify_role(tx, Role::Admin, None, &NotificationKind::KeyEnding)
    })
}
