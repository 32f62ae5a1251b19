//! Random values, the archive's keys, and files that only their owner may read.

use std::fs;
use std::io::Write;
use std::path::Path;

use aws_lc_rs::aead::{AES_256_GCM, Aad, NONCE_LEN, Nonce, RandomizedNonceKey};
use aws_lc_rs::signature::Ed25519KeyPair;
use diesel::deserialize::FromSqlRow;
use diesel::expression::AsExpression;
use diesel::sql_types::Text;
use hmac::{Hmac, KeyInit, Mac};
use sha2::{Digest, Sha256};

use crate::domain::stored_as;
use crate::infra::error::{During, Error, Result};

/// 192 random bits in hexadecimal.
pub fn random_token() -> Result<String> {
    let mut bytes = [0; 24];
    getrandom::fill(&mut bytes).during("get random bytes")?;
    Ok(hex::encode(bytes))
}

/// Takes the same time wherever they differ.
pub fn is_same(secret: &str, offered: &str) -> bool {
    subtle::ConstantTimeEq::ct_eq(secret.as_bytes(), offered.as_bytes()).into()
}

pub fn create_private_folder(path: &Path) -> Result<()> {
    let mut builder = fs::DirBuilder::new();
    #[cfg(unix)]
    std::os::unix::fs::DirBuilderExt::mode(&mut builder, 0o700);
    builder.recursive(true).create(path).during(format_args!("create {}", path.display()))
}

/// Also closes a folder that is already there to other users. `doctor` tells where that failed.
pub fn take_private_folder(path: &Path) -> Result<()> {
    create_private_folder(path)?;
    #[cfg(unix)]
    fs::set_permissions(path, std::os::unix::fs::PermissionsExt::from_mode(0o700)).ok();
    Ok(())
}

/// Writes a file whole or not at all, readable by its owner alone.
pub fn write_private(path: &Path, content: impl AsRef<[u8]>) -> Result<()> {
    let write = || -> std::io::Result<()> {
        let mut file = tempfile::NamedTempFile::new_in(path.parent().unwrap_or(Path::new(".")))?;
        file.write_all(content.as_ref())?;
        file.as_file().sync_all()?;
        file.persist(path)?;
        Ok(())
    };
    write().during(format_args!("write {}", path.display()))
}

/// Text that only [`Keys::reveal`] can read.
#[derive(Clone, Debug, AsExpression, FromSqlRow)]
#[diesel(sql_type = Text)]
pub struct Sealed(String);

stored_as!(Sealed, String, Text);

/// Nodes of one archive share both. The first signs sessions and forms, and can be replaced at the
/// price of signing everyone out. What the second has encrypted is lost without it.
pub struct Keys {
    session: Hmac<Sha256>,
    data: RandomizedNonceKey,
    /// Follows from the data key, which the database never holds.
    pub(crate) checkpoints: Ed25519KeyPair,
    /// Tells this archive's data key from any other, and reveals nothing of it.
    pub fingerprint: i64,
}

pub const KEYS_FOLDER: &str = "keys";
const KEY_FILES: [&str; 2] = ["session.key", "data.key"];

fn read_key(path: &Path) -> Result<String> {
    let secret = fs::read_to_string(path).during(format_args!("read {}", path.display()))?;
    if secret.trim().len() < 64 {
        return Err(Error::Failed(format!("{} must hold at least 64 characters", path.display())));
    }
    Ok(secret.trim().to_owned())
}

impl Keys {
    pub fn create(data: &Path) -> Result<()> {
        let folder = data.join(KEYS_FOLDER);
        create_private_folder(&folder)?;
        let mut absent = KEY_FILES.iter().map(|name| folder.join(name)).filter(|it| !it.exists());
        absent.try_for_each(|path| write_private(&path, random_token()? + &random_token()?))
    }

    pub fn load(data: &Path) -> Result<Self> {
        let [session, data] = KEY_FILES.map(|name| read_key(&data.join(KEYS_FOLDER).join(name)));
        let data = data?;
        let named = Sha256::digest(format!("fingerprint {data}"));
        Ok(Self {
            fingerprint: named.iter().take(7).fold(1, |all, byte| all << 8 | i64::from(*byte)),
            checkpoints: Ed25519KeyPair::from_seed_unchecked(&Sha256::digest(format!(
                "checkpoints {data}"
            )))
            .during("use the data key")?,
            session: Hmac::new_from_slice(session?.as_bytes()).during("use the session key")?,
            data: RandomizedNonceKey::new(&AES_256_GCM, &Sha256::digest(&data))
                .during("use the data key")?,
        })
    }

    /// A value that only this archive can compute, different for each purpose.
    pub fn derive(&self, purpose: &str, subject: &str) -> String {
        let mac = self.session.clone().chain_update(purpose).chain_update([0]);
        hex::encode(mac.chain_update(subject).finalize().into_bytes())
    }

    /// AES-256-GCM, with the nonce at the end.
    pub fn encrypt(&self, mut bytes: Vec<u8>) -> Result<Vec<u8>> {
        let nonce =
            self.data.seal_in_place_append_tag(Aad::empty(), &mut bytes).during("encrypt")?;
        bytes.extend(nonce.as_ref());
        Ok(bytes)
    }

    pub fn decrypt(&self, mut bytes: Vec<u8>) -> Result<Vec<u8>> {
        let nonce = bytes.split_off(bytes.len().saturating_sub(NONCE_LEN));
        let opened = Nonce::try_assume_unique_for_key(&nonce)
            .and_then(|nonce| self.data.open_in_place(nonce, Aad::empty(), &mut bytes));
        let length = opened.during("decrypt with keys/data.key")?.len();
        bytes.truncate(length);
        Ok(bytes)
    }

    pub fn seal(&self, text: &str) -> Result<Sealed> {
        Ok(Sealed(hex::encode(self.encrypt(text.into())?)))
    }

    pub fn reveal(&self, sealed: &Sealed) -> Result<String> {
        String::from_utf8(self.decrypt(hex::decode(&sealed.0).during("decrypt")?)?)
            .during("decrypt")
    }
}
