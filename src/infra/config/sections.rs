//! The sections of the settings file, and their defaults.

use std::collections::BTreeMap;
use std::net::IpAddr;
use std::path::PathBuf;

use serde::Deserialize;

/// The account into which readers transfer fees.
#[derive(Clone, Debug, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Bank {
    pub name: String,
    /// The bank's six digits in NAPAS.
    pub bin: String,
    pub account: String,
    pub holder: String,
    /// Without it, the webhook takes nothing.
    #[serde(default)]
    pub sepay_key: String,
}

#[derive(Clone, Debug, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Vnpay {
    pub url: String,
    /// `vnp_TmnCode`.
    pub terminal: String,
    #[serde(default)]
    pub secret: String,
}

/// What only some banks and contracts need.
#[derive(Clone, Debug, Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Payments {
    /// Stands first in each transfer's memo.
    pub memo_prefix: String,
    /// Under which SePay or statements report the money of `bank.account`.
    pub other_accounts: Vec<String>,
    /// Where VNPAY answers `querydr`, if not at its usual address.
    pub vnpay_query_url: Option<String>,
}

#[derive(Clone, Debug, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Oidc {
    /// As the sign-in page calls it.
    pub name: String,
    pub issuer: String,
    pub client_id: String,
    #[serde(default)]
    pub client_secret: String,
    /// The provider asks for a second factor, so staff need none here.
    #[serde(default)]
    pub has_second_factor: bool,
}

/// A number that is 0 turns its rule off.
#[derive(Clone, Copy, Debug, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct StaffRules {
    pub second_factor: bool,
    pub strong_passwords: bool,
    pub lock_after: u16,
    pub lock_hours: u16,
    pub idle_minutes: u16,
    pub dormant_days: u16,
}

impl Default for StaffRules {
    fn default() -> Self {
        Self {
            second_factor: true,
            strong_passwords: true,
            lock_after: 5,
            lock_hours: 12,
            idle_minutes: 15,
            dormant_days: 45,
        }
    }
}

#[derive(Clone, Copy, Debug, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct RequestLimits {
    pub working_days: u8,
    pub working_days_conditional: u8,
    pub max_documents: u16,
    /// Of a request for information.
    pub max_sources: u16,
    /// How many of one reader's requests may wait for a decision or a fee; 0 for no limit.
    pub max_open: u16,
}

impl Default for RequestLimits {
    fn default() -> Self {
        Self {
            working_days: 1,
            working_days_conditional: 4,
            max_documents: 500,
            max_sources: 30,
            max_open: 100,
        }
    }
}

#[derive(Clone, Debug, Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Signing {
    pub p12: Option<PathBuf>,
    /// Of the PKCS#12 file, or the token's PIN.
    pub password: Option<String>,
    /// A PKCS#11 library, the token's label and, if it has several keys, the key's label or id.
    pub module: Option<PathBuf>,
    pub token: String,
    pub key: Option<String>,
    pub timestamp_url: Option<String>,
    /// Certificates that the timestamp authority's must lead to.
    pub timestamp_trust: Option<PathBuf>,
    /// Certificates of the authorities above the key, where the key comes without them.
    pub chain: Option<PathBuf>,
    /// The addresses that may be asked whether a certificate is revoked.
    pub revocation_urls: Vec<String>,
    pub level: Option<SignatureLevel>,
    pub remote: Option<RemoteSigning>,
}

/// The levels of PAdES that keep a signature verifiable after its certificates have ended.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Deserialize)]
pub enum SignatureLevel {
    #[serde(rename = "B-LT")]
    LongTerm,
    #[serde(rename = "B-LTA")]
    Archival,
}

/// A service that follows the Cloud Signature Consortium's API.
#[derive(Clone, Debug, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct RemoteSigning {
    pub url: String,
    pub token_url: String,
    pub client_id: String,
    #[serde(default)]
    pub client_secret: String,
    pub credential: String,
}

impl Signing {
    pub fn is_set(&self) -> bool {
        self.p12.is_some() || self.module.is_some() || self.remote.is_some()
    }
}

/// Names to look for on the PATH, or absolute paths. An empty one is not used.
#[derive(Clone, Debug, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct ProgramNames {
    pub ffmpeg: PathBuf,
    pub speech: PathBuf,
    pub office: PathBuf,
    pub ocr: PathBuf,
}

impl Default for ProgramNames {
    fn default() -> Self {
        Self {
            ffmpeg: "ffmpeg".into(),
            speech: "espeak-ng".into(),
            office: "soffice".into(),
            ocr: "tesseract".into(),
        }
    }
}

#[derive(Clone, Debug, Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Ocr {
    /// An engine in place of Tesseract: the program and its arguments.
    pub command: Vec<String>,
    /// How many pages this node reads at once; 0 for none.
    pub workers: Option<u8>,
}

impl Ocr {
    pub(crate) fn workers(&self) -> usize {
        let cores = || std::thread::available_parallelism().map_or(1, |cores| cores.get().min(8));
        self.workers.map_or_else(cores, usize::from)
    }
}

#[derive(Clone, Copy, Debug, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Limits {
    /// For each account, on each node; 0 for no limit.
    pub pages_per_minute: u16,
}

impl Default for Limits {
    fn default() -> Self {
        Self { pages_per_minute: 180 }
    }
}

#[derive(Clone, Debug, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Preservation {
    /// Folders, or `s3://bucket/prefix`.
    pub destinations: Vec<String>,
    /// In Vietnam, from which each day's backups and check are due.
    pub hour: u8,
    pub keep_days: u16,
    /// Every file is read once in so many days.
    pub check_days: u16,
}

impl Default for Preservation {
    fn default() -> Self {
        Self { destinations: Vec::new(), hour: 1, keep_days: 90, check_days: 90 }
    }
}

#[derive(Clone, Copy, Debug, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Deadlines {
    /// Working days to decide a request. Without them, those of [`RequestLimits`] hold.
    pub reading: Option<u8>,
    pub copies: Option<u8>,
    pub conditional: Option<u8>,
    /// Working days to answer a request about personal data.
    pub data_answer: u8,
    /// Days to carry it out.
    pub data_correction: u8,
    pub data_erasure: u8,
}

impl Default for Deadlines {
    fn default() -> Self {
        Self {
            reading: None,
            copies: None,
            conditional: None,
            data_answer: 2,
            data_correction: 10,
            data_erasure: 20,
        }
    }
}

#[derive(Clone, Copy, Debug, Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Desk {
    /// The result of a request for information is approved by someone who did not edit it.
    pub second_approver: bool,
}

#[derive(Clone, Debug, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct ReadingRoom {
    /// Of its computers.
    pub addresses: Vec<AddressRange>,
    /// How many readers can book one half of a day; 0 for no booking.
    pub seats: u16,
}

impl Default for ReadingRoom {
    fn default() -> Self {
        Self { addresses: Vec::new(), seats: 10 }
    }
}

/// What `validate` holds digitised files to, where the circular's text leaves a doubt.
#[derive(Clone, Debug, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Inspection {
    /// For each pixel of a scan of paper.
    pub bits: u32,
    pub paper_dpi: u32,
    /// For maps and drawings.
    pub drawing_dpi: u32,
    pub photograph_dpi: u32,
    /// The certificates that a signer's must lead to.
    pub trust: Option<PathBuf>,
    pub verapdf: PathBuf,
}

impl Default for Inspection {
    fn default() -> Self {
        Self {
            bits: 24,
            paper_dpi: 200,
            drawing_dpi: 300,
            photograph_dpi: 200,
            trust: None,
            verapdf: "verapdf".into(),
        }
    }
}

/// What an archive does besides its reading room.
#[derive(Clone, Copy, Debug, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Lifecycle {
    /// It is an office's own archive (lưu trữ hiện hành), and not a historical one.
    pub current_archive: bool,
    pub transfers: bool,
    pub disposal: bool,
    /// Art. 49.8: an office that transfers to no historical archive needs none.
    pub appraisal: bool,
    /// Between the decision to destroy and the destruction.
    pub waiting_days: std::num::NonZeroU16,
}

impl Default for Lifecycle {
    fn default() -> Self {
        let waiting_days = std::num::NonZeroU16::MIN.saturating_add(29);
        Self {
            current_archive: false,
            transfers: false,
            disposal: false,
            appraisal: true,
            waiting_days,
        }
    }
}

/// One address, or a network as `10.1.0.0/24`.
#[derive(Clone, Copy, Debug, Deserialize)]
#[serde(try_from = "String")]
pub struct AddressRange {
    first: IpAddr,
    host_bits: u32,
}

fn as_number(address: IpAddr) -> u128 {
    match address {
        IpAddr::V4(address) => address.to_ipv6_mapped().to_bits(),
        IpAddr::V6(address) => address.to_bits(),
    }
}

impl AddressRange {
    pub(super) fn single(self) -> Option<IpAddr> {
        (self.host_bits == 0).then_some(self.first.to_canonical())
    }

    pub(crate) fn contains(self, address: IpAddr) -> bool {
        let network = |it| as_number(it).checked_shr(self.host_bits).unwrap_or(0);
        network(self.first) == network(address)
    }
}

impl TryFrom<String> for AddressRange {
    type Error = String;

    fn try_from(text: String) -> Result<Self, String> {
        let (first, prefix) = text.split_once('/').map_or((&*text, None), |it| (it.0, Some(it.1)));
        let read = || {
            let first: IpAddr = first.trim().parse().ok()?;
            let bits: u32 = if first.is_ipv4() { 32 } else { 128 };
            let prefix = prefix.map_or(Some(bits), |it| it.trim().parse().ok())?;
            Some(Self { first, host_bits: bits.checked_sub(prefix)? })
        };
        read().ok_or_else(|| {
            format!("{text:?} is neither an address nor a network such as 10.1.0.0/24")
        })
    }
}

/// An HTTP gateway. `{phone}`, `{phone84}`, `{text}`, `{id}` and `{secret}` are filled in.
#[derive(Clone, Debug, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Sms {
    pub url: String,
    /// JSON if it starts with a brace and a quote, and otherwise a form. Without it, the call is a GET.
    #[serde(default)]
    pub body: String,
    #[serde(default)]
    pub headers: BTreeMap<String, String>,
    #[serde(default)]
    pub secret: String,
    /// What a reply has when the message was taken, for gateways that refuse with status 200.
    #[serde(default)]
    pub success: String,
    /// With them a message holds 70 letters instead of 160.
    #[serde(default)]
    pub accents: bool,
}
