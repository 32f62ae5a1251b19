//! A key that stays in a PKCS#11 token.

use std::path::PathBuf;
use std::sync::{Mutex, PoisonError};

use cryptoki::context::{CInitializeArgs, CInitializeFlags, Pkcs11};
use cryptoki::error::{Error, RvError};
use cryptoki::mechanism::Mechanism;
use cryptoki::object::{Attribute, AttributeType, ObjectClass, ObjectHandle};
use cryptoki::session::{Session, UserType};
use cryptoki::slot::Slot;
use cryptoki::types::AuthPin;
use der::Decode;
use sha2::Digest;
use x509_cert::Certificate;

use super::certificates::{self, Kind};
use super::{PIN_REFUSED, SigningError, flaw};
use crate::domain::time::Moment;

/// What RSA signs before a SHA-256 digest (RFC 8017, 9.2).
const DIGEST_INFO: &[u8] =
    b"\x30\x31\x30\x0d\x06\x09\x60\x86\x48\x01\x65\x03\x04\x02\x01\x05\x00\x04\x20";

/// Held while a library is used: a token takes one login at a time.
static IN_USE: Mutex<()> = Mutex::new(());

pub struct Token {
    /// The vendor's library.
    pub module: PathBuf,
    pub label: String,
    /// When the token holds several keys: the key's label, or `id:` and its id in hexadecimal.
    pub key: Option<String>,
    pub pin: String,
}

pub(super) struct Opened {
    library: Pkcs11,
    token: Token,
    key_id: Vec<u8>,
}

impl From<Error> for SigningError {
    fn from(cause: Error) -> Self {
        Self(format!("the token does not answer as it should: {cause}"))
    }
}

fn bytes(
    session: &Session,
    object: ObjectHandle,
    which: AttributeType,
) -> Result<Vec<u8>, SigningError> {
    Ok(match session.get_attributes(object, &[which])?.pop() {
        Some(Attribute::Id(bytes) | Attribute::Value(bytes)) => bytes,
        _ => Vec::new(),
    })
}

impl Token {
    fn slot(&self, library: &Pkcs11) -> Result<Slot, SigningError> {
        let is_ours =
            |slot: &_| library.get_token_info(*slot).is_ok_and(|info| info.label() == self.label);
        let slot = library.get_slots_with_token()?.into_iter().find(is_ours);
        slot.ok_or_else(|| SigningError(format!("no token is labelled {:?}", self.label)))
    }

    fn load(&self) -> Result<Pkcs11, SigningError> {
        let _alone = IN_USE.lock().unwrap_or_else(PoisonError::into_inner);
        let start = || {
            let library = Pkcs11::new(&self.module).map_err(|cause| {
                SigningError(format!("cannot load {}: {cause}", self.module.display()))
            })?;
            match library.initialize(CInitializeArgs::new(CInitializeFlags::OS_LOCKING_OK)) {
                Ok(()) => Ok((library, true)),
                Err(Error::Pkcs11(RvError::CryptokiAlreadyInitialized, _)) => Ok((library, false)),
                Err(cause) => Err(SigningError::from(cause)),
            }
        };
        // Some libraries look for tokens only when they start. No session is open meanwhile.
        let (library, is_first) = match start()? {
            (running, false) => running
                .finalize()
                .map_err(SigningError::from)
                .and_then(|()| start())
                .map(|it| (it.0, false))?,
            fresh => fresh,
        };
        match self.slot(&library) {
            Err(absent) if is_first => {
                library.finalize().map_err(SigningError::from).and(Err(absent))
            }
            found => found.map(|_| library),
        }
    }

    fn wanted_keys(&self) -> Result<Vec<Attribute>, SigningError> {
        let named = self.key.as_deref().map(|key| match key.strip_prefix("id:") {
            Some(digits) => hex::decode(digits.replace([':', ' '], "")).map(Attribute::Id),
            None => Ok(Attribute::Label(key.into())),
        });
        let named = named
            .transpose()
            .map_err(|_| SigningError("the id in signing.key is not hexadecimal".into()))?;
        Ok([Attribute::Class(ObjectClass::PRIVATE_KEY)].into_iter().chain(named).collect())
    }

    /// Also gives the key's certificate, and all others that the token holds. After a renewal it
    /// holds the old certificate too, and perhaps the old key.
    pub(super) fn open(
        self,
        now: Moment,
    ) -> Result<(Opened, Certificate, Vec<Certificate>), SigningError> {
        let mut opened = Opened { library: self.load()?, token: self, key_id: Vec::new() };
        let (key_ids, all) = opened.in_session(|session| {
            let keys = session.find_objects(&opened.token.wanted_keys()?)?.into_iter();
            let key_ids = keys
                .map(|it| bytes(session, it, AttributeType::Id))
                .collect::<Result<Vec<_>, _>>()?;
            let mut all = Vec::new();
            for object in session.find_objects(&[Attribute::Class(ObjectClass::CERTIFICATE)])? {
                let (value, id) = (
                    bytes(session, object, AttributeType::Value)?,
                    bytes(session, object, AttributeType::Id)?,
                );
                all.extend(Certificate::from_der(&value).map(|it| (it, id)));
            }
            Ok((key_ids, all))
        })?;
        let mut own: Vec<_> = all.iter().filter(|(_, id)| key_ids.contains(id)).cloned().collect();
        if own.iter().any(|it| !certificates::is_authority(&it.0)) {
            own.retain(|it| !certificates::is_authority(&it.0));
        }
        let certificate = match certificates::best(own, now)?.as_slice() {
            [] if key_ids.is_empty() => return flaw("the token has no such key"),
            [] => return flaw("the token holds no certificate with the key's id"),
            [(certificate, id)] => {
                opened.key_id.clone_from(id);
                certificate.clone()
            }
            several => {
                let names = several.iter().map(|(it, id)| {
                    format!("\"id:{}\" for {}", hex::encode(id), certificates::common_name(it))
                });
                return flaw(format!(
                    "the token has several keys; set signing.key to {}",
                    names.collect::<Vec<_>>().join(", or ")
                ));
            }
        };
        Ok((opened, certificate, all.into_iter().map(|it| it.0).collect()))
    }
}

impl Opened {
    /// A new session each time, so that a token that was taken out and put back works again.
    fn in_session<T>(
        &self,
        work: impl FnOnce(&Session) -> Result<T, SigningError>,
    ) -> Result<T, SigningError> {
        use RvError::{
            PinExpired, PinIncorrect, PinInvalid, PinLenRange, PinLocked, UserAlreadyLoggedIn,
        };
        let _alone = IN_USE.lock().unwrap_or_else(PoisonError::into_inner);

        let session = self.library.open_ro_session(self.token.slot(&self.library)?)?;
        match session.login(UserType::User, Some(&AuthPin::from(self.token.pin.as_str()))) {
            Ok(()) | Err(Error::Pkcs11(UserAlreadyLoggedIn, _)) => work(&session),
            Err(Error::Pkcs11(
                PinIncorrect | PinInvalid | PinLenRange | PinLocked | PinExpired,
                _,
            )) => flaw(format!("the token {PIN_REFUSED}")),
            Err(cause) => Err(cause.into()),
        }
    }

    pub fn sign(&self, kind: Kind, message: &[u8]) -> Result<Vec<u8>, SigningError> {
        self.in_session(|session| {
            let wanted =
                [self.token.wanted_keys()?, vec![Attribute::Id(self.key_id.clone())]].concat();
            let Some(key) = session.find_objects(&wanted)?.pop() else {
                return flaw("the key is no longer on the token");
            };
            let digest = sha2::Sha256::digest(message);
            if kind != Kind::Rsa {
                return Ok(certificates::ecdsa_sequence(&session.sign(
                    &Mechanism::Ecdsa,
                    key,
                    &digest,
                )?)?);
            }
            // Many smart cards cannot hash.
            let hashed_here =
                |_| session.sign(&Mechanism::RsaPkcs, key, &[DIGEST_INFO, &digest].concat());
            Ok(session.sign(&Mechanism::Sha256RsaPkcs, key, message).or_else(hashed_here)?)
        })
    }
}
