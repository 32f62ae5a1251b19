//! The keys and certificates in a PKCS#12 file (RFC 7292).

use aws_lc_rs::hmac;
use cbc::cipher::block_padding::Pkcs7;
use cbc::cipher::{BlockCipherDecrypt, BlockModeDecrypt, KeyInit, KeyIvInit};
use const_oid::db::{rfc5911, rfc5912};
use der::Decode;
use pkcs12::kdf::{Pkcs12KeyType, derive_key};
use x509_cert::Certificate;

use super::ber::Node;
use super::{SigningError, flaw};

/// Firefox uses 600,000.
const MAX_ITERATIONS: i32 = 5_000_000;

#[derive(Default)]
pub struct Contents {
    /// In PKCS#8.
    pub keys: Vec<Vec<u8>>,
    pub certificates: Vec<Certificate>,
}

/// The older schemes take it in UTF-16 with a closing zero, and PBES2 in UTF-8.
struct Password<'a> {
    text: &'a str,
    wide: Vec<u8>,
}

fn iterations(node: Option<&Node>) -> Option<i32> {
    node.map_or(Some(1), Node::number).filter(|it| (1..=MAX_ITERATIONS).contains(it))
}

impl Password<'_> {
    /// `None` for a check of another kind.
    fn fits(&self, mac: &Node, content: &[u8]) -> Option<bool> {
        let (salt, rounds) = (mac.at(&[1])?.bytes(), iterations(mac.at(&[2]))?);
        let (wide, kind) = (&self.wide, Pkcs12KeyType::Mac);
        let (algorithm, key) = match mac.at(&[0, 0, 0])?.oid()? {
            rfc5912::ID_SHA_1 => (
                hmac::HMAC_SHA1_FOR_LEGACY_USE_ONLY,
                derive_key::<sha1::Sha1>(wide, &salt, kind, rounds, 20),
            ),
            rfc5912::ID_SHA_224 => {
                (hmac::HMAC_SHA224, derive_key::<sha2::Sha224>(wide, &salt, kind, rounds, 28))
            }
            rfc5912::ID_SHA_256 => {
                (hmac::HMAC_SHA256, derive_key::<sha2::Sha256>(wide, &salt, kind, rounds, 32))
            }
            rfc5912::ID_SHA_384 => {
                (hmac::HMAC_SHA384, derive_key::<sha2::Sha384>(wide, &salt, kind, rounds, 48))
            }
            rfc5912::ID_SHA_512 => {
                (hmac::HMAC_SHA512, derive_key::<sha2::Sha512>(wide, &salt, kind, rounds, 64))
            }
            _ => return None,
        };
        Some(
            hmac::verify(
                &hmac::Key::new(algorithm, &key.ok()?),
                content,
                &mac.at(&[0, 1])?.bytes(),
            )
            .is_ok(),
        )
    }

    fn decrypt_by<C: BlockCipherDecrypt + KeyInit>(
        &self,
        parameters: &Node,
        length: usize,
        data: &[u8],
    ) -> Option<Vec<u8>> {
        let (salt, rounds) = (parameters.at(&[0])?.bytes(), iterations(parameters.at(&[1]))?);
        let derive =
            |kind, length| derive_key::<sha1::Sha1>(&self.wide, &salt, kind, rounds, length).ok();
        let (key, start) =
            (derive(Pkcs12KeyType::EncryptionKey, length)?, derive(Pkcs12KeyType::Iv, 8)?);
        cbc::Decryptor::<C>::new_from_slices(&key, &start)
            .ok()?
            .decrypt_padded_vec::<Pkcs7>(data)
            .ok()
    }

    fn decrypt(&self, algorithm: &Node, data: &[u8]) -> Option<Vec<u8>> {
        let parameters = algorithm.at(&[1])?;
        match algorithm.at(&[0])?.oid()? {
            pkcs12::PKCS_12_PBE_WITH_SHAAND3_KEY_TRIPLE_DES_CBC => {
                self.decrypt_by::<des::TdesEde3>(parameters, 24, data)
            }
            pkcs12::PKCS_12_PBE_WITH_SHAAND2_KEY_TRIPLE_DES_CBC => {
                self.decrypt_by::<des::TdesEde2>(parameters, 16, data)
            }
            pkcs12::PKCS_12_PBE_WITH_SHAAND128_BIT_RC2_CBC => {
                self.decrypt_by::<rc2::Rc2>(parameters, 16, data)
            }
            pkcs12::PKCS_12_PBEWITH_SHAAND40_BIT_RC2_CBC => {
                self.decrypt_by::<rc2::Rc2>(parameters, 5, data)
            }
            _ => {
                iterations(parameters.at(&[0, 1, 1]))?;
                let scheme = pkcs5::pbes2::Parameters::from_der(&parameters.to_der()?).ok()?;
                // Some programs give PBES2 the wide form too.
                let readings = [self.text.as_bytes(), &self.wide]
                    .into_iter()
                    .filter_map(|it| scheme.decrypt(it, data).ok());
                readings
                    .into_iter()
                    .find(|it| Node::parse(it).is_some_and(|node| node.raw.len() == it.len()))
            }
        }
    }
}

impl Contents {
    fn add(&mut self, bags: &Node, password: &Password) -> Option<()> {
        for bag in &bags.parts {
            let value = bag.at(&[1, 0])?;
            match bag.at(&[0])?.oid()? {
                pkcs12::PKCS_12_KEY_BAG_OID => self.keys.push(value.to_der()?),
                pkcs12::PKCS_12_PKCS8_KEY_BAG_OID => {
                    let key = password.decrypt(value.at(&[0])?, &value.at(&[1])?.bytes())?;
                    self.keys.push(Node::parse(&key)?.to_der()?);
                }
                pkcs12::PKCS_12_CERT_BAG_OID => {
                    self.certificates.extend(Certificate::from_der(&value.at(&[1, 0])?.bytes()))
                }
                pkcs12::PKCS_12_SAFE_CONTENTS_BAG_OID => self.add(value, password)?,
                _ => {}
            }
        }
        Some(())
    }

    fn of_safes(safes: &[u8], password: &Password) -> Option<Self> {
        let mut contents = Self::default();
        for safe in &Node::parse(safes)?.parts {
            let bags = match safe.at(&[0])?.oid()? {
                rfc5911::ID_DATA => safe.at(&[1])?.bytes(),
                _ => password.decrypt(safe.at(&[1, 0, 1, 1])?, &safe.at(&[1, 0, 1, 2])?.bytes())?,
            };
            contents.add(&Node::parse(&bags)?, password)?;
        }
        Some(contents)
    }

    pub fn read(bytes: &[u8], text: &str) -> Result<Self, SigningError> {
        let file = Node::parse(bytes).filter(|it| it.at(&[0]).and_then(Node::number) == Some(3));
        let Some((file, safes)) = file.as_ref().and_then(|it| Some((it, it.at(&[1, 1])?.bytes())))
        else {
            return flaw("the key file is damaged, or is not a PKCS#12 file");
        };
        // OpenSSL writes an absent password as nothing at all.
        let forms = [
            Some(text.encode_utf16().chain([0]).flat_map(u16::to_be_bytes).collect()),
            text.is_empty().then(Vec::new),
        ];
        let mut passwords = forms.into_iter().flatten().map(|wide| Password { text, wide });
        let Some(password) =
            passwords.find(|it| file.at(&[2]).and_then(|mac| it.fits(mac, &safes)) != Some(false))
        else {
            return flaw("the PKCS#12 file is damaged, or its password is wrong");
        };
        Self::of_safes(&safes, &password).ok_or_else(|| {
            SigningError(
                "the PKCS#12 file uses a cipher that is not supported, or its password is wrong"
                    .into(),
            )
        })
    }
}
