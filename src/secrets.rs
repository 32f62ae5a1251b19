//! Random values, the archive's keys, and files that only their owner may read.

use std::fs;
use std::io::{Read, Write};
use std::path::{Path, PathBuf};

use hmac::{Hmac, KeyInit, Mac};
use sha2::{Digest, Sha256};

use crate::error::{During, Error, Result};

/// 192 random bits in hexadecimal.
pub fn random_token() -> Result<String> {
    let mut bytes = [0; 24];
    getrandom::fill(&mut bytes).during("get random bytes")?;
    Ok(hex::encode(bytes))
}

pub fn sha256_hex(bytes: impl AsRef<[u8]>) -> String {
    hex::encode(Sha256::digest(bytes))
}

/// Returns how many bytes there were.
pub fn hash_into(hash: &mut Sha256, mut content: impl Read) -> std::io::Result<u64> {
    let (mut piece, mut size) = (Vec::with_capacity(1 << 18), 0);
    while content.by_ref().take(1 << 18).read_to_end(&mut piece)? > 0 {
        hash.update(&piece);
        size += piece.len() as u64;
        piece.clear();
    }
    Ok(size)
}

/// The SHA-256 of a file, and its size.
pub fn hash_file(path: &Path) -> Result<([u8; 32], u64)> {
    let mut hash = Sha256::new();
    let size = fs::File::open(path)
        .and_then(|file| hash_into(&mut hash, file))
        .during(format_args!("read {}", path.display()))?;
    Ok((hash.finalize().into(), size))
}

pub fn create_private_folder(path: &Path) -> Result<()> {
    let mut builder = fs::DirBuilder::new();
    #[cfg(unix)]
    std::os::unix::fs::DirBuilderExt::mode(&mut builder, 0o700);
    builder.recursive(true).create(path).during(format_args!("create {}", path.display()))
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

/// The secret that signs sessions and forms. Nodes of one archive share it.
pub struct Keys(Hmac<Sha256>);

impl Keys {
    fn path(data: &Path) -> PathBuf {
        data.join("keys").join("session.key")
    }

    pub fn create(data: &Path) -> Result<()> {
        create_private_folder(&data.join("keys"))?;
        write_private(&Self::path(data), random_token()? + &random_token()?)
    }

    pub fn load(data: &Path) -> Result<Self> {
        let path = Self::path(data);
        let secret = fs::read_to_string(&path).during(format_args!("read {}", path.display()))?;
        if secret.trim().len() < 64 {
            return Err(Error::Failed(format!(
                "{} must hold at least 64 characters",
                path.display()
            )));
        }
        Hmac::new_from_slice(secret.trim().as_bytes()).map(Self).during("use the session key")
    }

    /// A value that only this archive can compute, different for each purpose.
    pub fn derive(&self, purpose: &str, subject: &str) -> String {
        let mac = self.0.clone().chain_update(purpose).chain_update([0]).chain_update(subject);
        hex::encode(mac.finalize().into_bytes())
    }
}
