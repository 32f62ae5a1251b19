//! The settings of one archive: `phongdoc.toml`, overridden by the environment.

mod sections;

use std::net::IpAddr;
use std::path::{Path, PathBuf};
use std::{env, fs, io};

use serde::Deserialize;

pub use self::sections::{
    Bank, Deadlines, Desk, Inspection, Lifecycle, Limits, Ocr, Oidc, Payments, Preservation,
    ProgramNames, ReadingRoom, RemoteSigning, RequestLimits, SignatureLevel, Signing, Sms,
    StaffRules, Vnpay,
};
use crate::domain::vietnamese;
use crate::formats::http_client;
use crate::infra::error::{During, Error, Result};
use crate::infra::secrets;
use crate::infra::storage::S3;

pub const FILE_NAME: &str = "phongdoc.toml";
/// Lies in the data folder from the start of a restore to its end.
pub const RESTORING: &str = "restore-unfinished";
pub const DEFAULT_LISTEN: &str = "127.0.0.1:8080";

#[derive(Clone, Debug, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Config {
    /// The archive's name, as it is burnt into pages.
    pub name: String,
    pub code: String,
    #[serde(default)]
    pub demo: bool,
    /// Where readers pay and use what cannot be read online.
    pub counter: Option<String>,
    pub base_url: Option<String>,
    pub database_url: Option<String>,
    pub storage_url: Option<String>,
    pub smtp_url: Option<String>,
    pub mail_from: Option<String>,
    /// The address that readers and harvesters write to.
    pub contact_email: Option<String>,
    pub contact_phone: Option<String>,
    pub address: Option<String>,
    /// A PNG, JPEG or SVG file.
    pub logo: Option<PathBuf>,
    /// The archive's own terms of use, in Vietnamese and in English.
    pub terms: Option<String>,
    pub terms_en: Option<String>,
    /// Opens `/metrics`, and nothing else.
    pub metrics_token: Option<String>,
    /// A TrueType file for the marks on pages, in place of Liberation Serif.
    pub font: Option<PathBuf>,
    /// The single addresses among the setting of this name.
    #[serde(skip)]
    pub trusted_proxies: Vec<IpAddr>,
    #[doc(hidden)]
    #[serde(default, rename = "trusted_proxies")]
    pub proxy_ranges: Vec<sections::AddressRange>,
    #[serde(default)]
    pub requests: RequestLimits,
    #[serde(default)]
    pub signing: Signing,
    #[serde(default)]
    pub programs: ProgramNames,
    #[serde(default)]
    pub ocr: Ocr,
    /// A recording of the archive's name, to stand before copies of sound.
    pub announcement: Option<PathBuf>,
    /// A folder of official schemas for DIPs, in place of the project's own.
    pub schemas: Option<PathBuf>,
    /// A folder whose packages are imported as they arrive.
    pub inbox: Option<PathBuf>,
    /// A virus scanner: `host:port`, or the path of its socket.
    pub clamd: Option<String>,
    pub bank: Option<Bank>,
    pub vnpay: Option<Vnpay>,
    #[serde(default)]
    pub payments: Payments,
    pub oidc: Option<Oidc>,
    #[serde(default)]
    pub staff: StaffRules,
    #[serde(default)]
    pub limits: Limits,
    #[serde(default)]
    pub backup: Preservation,
    #[serde(default)]
    pub deadlines: Deadlines,
    #[serde(default)]
    pub desk: Desk,
    #[serde(default)]
    pub reading_room: ReadingRoom,
    pub sms: Option<Sms>,
    #[serde(default)]
    pub inspection: Inspection,
    #[serde(default)]
    pub lifecycle: Lifecycle,
    #[serde(skip)]
    pub data: PathBuf,
}

const COMMENTED_SETTINGS: &str = include_str!("../../../templates/settings.toml");

const NEW_DEADLINES: &str = "
# Working days in which a request is decided: to read, for copies, and with conditional records.
deadlines.reading = 1
deadlines.copies = 2
deadlines.conditional = 7
";

impl Config {
    /// Writes the settings and keys of a new archive. An existing one is never overwritten.
    pub fn create(data: &Path, name: &str, code: &str, demo: bool) -> Result<()> {
        let path = data.join(FILE_NAME);
        if path.exists() {
            return Err(Error::Failed(format!("{} already holds an archive", data.display())));
        }
        let (name, code) = (vietnamese::tidy(name), vietnamese::tidy(code));
        check_identity(&name, &code)?;
        secrets::take_private_folder(data)?;
        secrets::Keys::create(data)?;
        let text = format!(
            "name = {}\ncode = {}\n{}{COMMENTED_SETTINGS}",
            toml::Value::from(name),
            toml::Value::from(code),
            if demo { "demo = true\n" } else { "" },
        );
        secrets::write_private(&path, &text)
    }

    /// Adds the deadlines of today's procedure to new settings. They stand before any section, so
    /// that settings and sections can still be appended.
    pub(crate) fn add_deadlines(data: &Path) -> Result<()> {
        let added = format!("{NEW_DEADLINES}{COMMENTED_SETTINGS}");
        secrets::write_private(
            &data.join(FILE_NAME),
            text_in(data)?.replace(COMMENTED_SETTINGS, &added),
        )
    }

    /// Reads the settings file alone.
    pub fn read(data: &Path) -> Result<Self> {
        if data.join(RESTORING).exists() {
            let hint = "run `phongdoc restore` again";
            return Err(Error::Failed(format!("{} is half restored: {hint}", data.display())));
        }
        Self::read_unfinished(data)
    }

    pub fn read_unfinished(data: &Path) -> Result<Self> {
        let (text, reading) = (text_in(data)?, format!("read {}", data.join(FILE_NAME).display()));
        let mut config: Self = toml::from_str(&text).during(&reading)?;
        // The deadlines under [requests] count wherever they are set.
        let table: toml::Table = toml::from_str(&text).during(&reading)?;
        let is_set = |name: &str| table.get("requests").is_some_and(|it| it.get(name).is_some());
        let Deadlines { reading, copies, conditional, .. } = &mut config.deadlines;
        if is_set("working_days") {
            (*reading, *copies) = (None, None);
        }
        *conditional = conditional.filter(|_| !is_set("working_days_conditional"));
        config.trusted_proxies = config.proxy_ranges.iter().filter_map(|it| it.single()).collect();
        config.proxy_ranges.retain(|it| it.single().is_none());
        config.name = vietnamese::tidy(&config.name);
        for line in [&mut config.counter, &mut config.address, &mut config.contact_phone] {
            *line = line.as_deref().map(vietnamese::tidy).filter(|line| !line.is_empty());
        }
        for text in [&mut config.terms, &mut config.terms_en] {
            *text = text.as_deref().map(vietnamese::tidy_lines).filter(|text| !text.is_empty());
        }
        let data = std::path::absolute(data).during("locate the data folder")?;
        let Self { font, logo, announcement, schemas, inbox, signing, backup, inspection, .. } =
            &mut config;
        let Signing { p12, timestamp_trust, chain, .. } = signing;
        for path in [
            font,
            logo,
            announcement,
            schemas,
            inbox,
            p12,
            timestamp_trust,
            chain,
            &mut inspection.trust,
        ]
        .into_iter()
        .flatten()
        {
            require_plain_path(&path.to_string_lossy())?;
            *path = data.join(&path).components().collect();
        }
        for place in &mut backup.destinations {
            require_plain_path(place)?;
            *place = locate(&data, place);
        }
        Ok(Self { data, ..config })
    }

    /// The files and folders that the settings name, and that the archive needs.
    pub fn named_files(&self) -> impl Iterator<Item = &Path> {
        let Self { font, logo, announcement, schemas, signing, .. } = self;
        [
            font,
            logo,
            announcement,
            schemas,
            &signing.p12,
            &signing.timestamp_trust,
            &signing.chain,
            &self.inspection.trust,
        ]
        .into_iter()
        .filter_map(Option::as_deref)
    }

    /// Sets or removes settings at the top of the file, and keeps the rest as it is written.
    pub fn edit(data: &Path, changes: &[(&str, Option<&str>)]) -> Result<()> {
        let mut settings: toml_edit::DocumentMut =
            text_in(data)?.parse().during("read the settings")?;
        for (name, value) in changes {
            match value {
                Some(value) => settings.insert(name, toml_edit::value(*value)),
                None => settings.remove(name),
            };
        }
        secrets::write_private(&data.join(FILE_NAME), settings.to_string())
    }

    /// Reads the settings file and lets the environment override it.
    pub fn load(data: &Path) -> Result<Self> {
        Self::read(data)?.with_environment()
    }

    pub fn with_environment(self) -> Result<Self> {
        let mut config = self;
        for (variable, setting) in [
            ("PHONGDOC_BASE_URL", &mut config.base_url),
            ("PHONGDOC_DATABASE_URL", &mut config.database_url),
            ("PHONGDOC_STORAGE_URL", &mut config.storage_url),
            ("PHONGDOC_SMTP_URL", &mut config.smtp_url),
            ("PHONGDOC_METRICS_TOKEN", &mut config.metrics_token),
            ("PHONGDOC_SIGNING_PASSWORD", &mut config.signing.password),
        ] {
            let given = [env::var(variable).ok(), setting.take()];
            *setting = given.into_iter().flatten().find(|value| !value.is_empty());
        }
        if let Some(path) = env::var_os("PHONGDOC_SIGNING_P12").filter(|path| !path.is_empty()) {
            config.signing.p12 = Some(std::path::absolute(path).during("locate the signing key")?);
        }
        for (variable, secret) in [
            ("PHONGDOC_SEPAY_KEY", config.bank.as_mut().map(|it| &mut it.sepay_key)),
            ("PHONGDOC_VNPAY_SECRET", config.vnpay.as_mut().map(|it| &mut it.secret)),
            (
                "PHONGDOC_SIGNING_SECRET",
                config.signing.remote.as_mut().map(|it| &mut it.client_secret),
            ),
            ("PHONGDOC_SMS_SECRET", config.sms.as_mut().map(|it| &mut it.secret)),
            ("PHONGDOC_OIDC_SECRET", config.oidc.as_mut().map(|it| &mut it.client_secret)),
        ] {
            let given = env::var(variable).ok().filter(|value| !value.is_empty());
            if let (Some(secret), Some(given)) = (secret, given) {
                *secret = given;
            }
        }
        check_identity(&config.name, &config.code)?;
        config.check_sections()?;
        config.site()?;
        Ok(config)
    }

    fn check_sections(&self) -> Result<()> {
        let ensure =
            |holds, fault: &str| if holds { Ok(()) } else { Err(Error::Failed(fault.into())) };
        ensure(self.backup.hour < 24, "backup.hour must be 0 to 23")?;
        ensure(self.backup.keep_days > 0, "backup.keep_days must be at least 1")?;
        ensure(
            self.requests.max_documents > 0 && self.requests.max_sources > 0,
            "requests.max_documents and requests.max_sources must be at least 1",
        )?;
        // Art. 29.2.
        ensure(
            matches!(self.backup.check_days, 1..=1095),
            "backup.check_days must be 1 to 1095: every file is checked within 3 years",
        )?;
        ensure(
            self.metrics_token.as_ref().is_none_or(|token| token.len() >= 16),
            "metrics_token must have at least 16 characters",
        )?;
        if let Some(Bank { bin, account, sepay_key, .. }) = &self.bank {
            ensure(
                bin.len() == 6 && bin.bytes().all(|byte| byte.is_ascii_digit()),
                "bank.bin must be the bank's 6 digits",
            )?;
            ensure(
                matches!(account.len(), 1..=19)
                    && account.bytes().all(|it| it.is_ascii_alphanumeric()),
                "bank.account must be 1 to 19 digits or letters, without spaces",
            )?;
            ensure(
                !matches!(sepay_key.len(), 1..16),
                "bank.sepay_key must have at least 16 characters",
            )?;
        }
        let Signing { level, timestamp_url, revocation_urls, remote, .. } = &self.signing;
        ensure(
            level.is_none() || (timestamp_url.is_some() && !revocation_urls.is_empty()),
            "signing.level needs signing.timestamp_url and signing.revocation_urls",
        )?;
        ensure(
            revocation_urls.iter().all(|it| {
                url::Url::parse(it).is_ok_and(|it| ["http", "https"].contains(&it.scheme()))
            }),
            "signing.revocation_urls must start with http:// or https://",
        )?;
        ensure(
            remote
                .iter()
                .flat_map(|it| [&it.url, &it.token_url])
                .all(|it| http_client::is_private_line(it)),
            "signing.remote.url and signing.remote.token_url must start with https://",
        )?;
        let Payments { memo_prefix, vnpay_query_url, .. } = &self.payments;
        // With a space and an invoice's number, it must fit the 25 characters of a VietQR memo.
        ensure(
            memo_prefix.len() <= 13
                && memo_prefix.bytes().all(|it| it.is_ascii_alphanumeric() || it == b' '),
            "payments.memo_prefix must be at most 13 digits, spaces or letters without accents",
        )?;
        ensure(
            vnpay_query_url.as_deref().is_none_or(http_client::is_private_line),
            "payments.vnpay_query_url must start with https://",
        )?;
        if let Some(Vnpay { url, secret, .. }) = &self.vnpay {
            ensure(
                url.starts_with("https://") || url.starts_with("/demo/"),
                "vnpay.url must start with https://",
            )?;
            ensure(!secret.is_empty(), "set vnpay.secret or PHONGDOC_VNPAY_SECRET")?;
        }
        if let Some(Sms { url, body, .. }) = &self.sms {
            ensure(http_client::is_private_line(url), "sms.url must start with https://")?;
            ensure(
                ["{phone", "{text"].iter().all(|it| url.contains(it) || body.contains(it)),
                "sms.url or sms.body must have {phone} and {text}",
            )?;
        }
        ensure(
            self.oidc.as_ref().is_none_or(|it| http_client::is_private_line(&it.issuer)),
            "oidc.issuer must start with https://",
        )
    }

    pub(crate) fn has_proxies(&self) -> bool {
        !self.trusted_proxies.is_empty() || !self.proxy_ranges.is_empty()
    }

    pub(crate) fn is_proxy(&self, address: IpAddr) -> bool {
        self.trusted_proxies.contains(&address)
            || self.proxy_ranges.iter().any(|it| it.contains(address))
    }

    /// Whether a bank means the archive's account by this number. Spreadsheets drop leading zeros.
    pub(crate) fn is_own_account(&self, number: &str) -> bool {
        let bare = |number: &str| {
            let letters: String = number.chars().filter(char::is_ascii_alphanumeric).collect();
            (!letters.is_empty()).then(|| letters.trim_start_matches('0').to_uppercase())
        };
        let mut own =
            self.bank.iter().map(|bank| &bank.account).chain(&self.payments.other_accounts);
        bare(number).is_some() && own.any(|own| bare(own) == bare(number))
    }

    /// The portal's public address.
    pub fn site(&self) -> Result<url::Url> {
        let text = self.base_url.clone().unwrap_or_else(|| format!("http://{DEFAULT_LISTEN}"));
        url::Url::parse(&text)
            .ok()
            .filter(|url| {
                matches!(url.scheme(), "http" | "https")
                    && url.path() == "/"
                    && url.query().is_none()
            })
            .ok_or_else(|| {
                Error::Failed(format!(
                    "base_url is {text:?}; write it as https://host, without a path"
                ))
            })
    }

    /// The public address of a path that starts with a slash.
    pub fn link(&self, path: &str) -> Result<String> {
        Ok(format!("{}{path}", self.site()?.origin().ascii_serialization()))
    }
}

/// Between double quotes, TOML reads the `\t` and `\n` of `D:\tailieu\nhan` as a tab and a line break.
fn require_plain_path(path: &str) -> Result<()> {
    let has_drive = path.get(1..3) == Some(":\\") && !cfg!(windows);
    let cause = match path.contains(char::is_control) {
        true => {
            "has a backslash that was read as a tab or a line break: write it with forward slashes, or between single quotes"
        }
        false if has_drive => {
            "is a Windows path, which this system does not have: name the folder where that drive is mounted"
        }
        false => return Ok(()),
    };
    Err(Error::Failed(format!("in {FILE_NAME}, the path {path:?} {cause}")))
}

fn text_in(data: &Path) -> Result<String> {
    let path = data.join(FILE_NAME);
    let bytes = match fs::read(&path) {
        Err(cause) if cause.kind() == io::ErrorKind::NotFound => {
            let hint = "run `phongdoc init`, or name the archive's folder with --data";
            return Err(Error::Failed(format!("no archive in {}: {hint}", data.display())));
        }
        other => other.during(format_args!("read {}", path.display()))?,
    };
    // Windows editors add a byte-order mark, and some save UTF-16.
    match encoding_rs::UTF_8.decode(&bytes) {
        (text, _, false) => Ok(text.into_owned()),
        _ => Err(Error::Failed(format!("{} is not UTF-8 text: save it as UTF-8", path.display()))),
    }
}

/// One spelling for a bucket, or for a folder as seen from `base`.
pub fn locate(base: &Path, place: &str) -> String {
    if place.starts_with(S3) {
        return place.trim_end_matches('/').to_owned();
    }
    base.join(place).components().collect::<PathBuf>().display().to_string()
}

fn check_identity(name: &str, code: &str) -> Result<()> {
    for (what, value, limit) in [("name", name, 150), ("code", code, 50)] {
        if !(1..=limit).contains(&value.chars().count()) {
            return Err(Error::Failed(format!(
                "the archive's {what} must have 1 to {limit} characters"
            )));
        }
    }
    Ok(())
}
