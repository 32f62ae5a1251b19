//! The settings of one archive: `phongdoc.toml`, overridden by the environment.

use std::net::IpAddr;
use std::path::{Path, PathBuf};
use std::{env, fs, io};

use serde::Deserialize;

use crate::error::{During, Error, Result};
use crate::{outbound, secrets, vietnamese};

pub const FILE_NAME: &str = "phongdoc.toml";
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
    /// The address that harvesters write to.
    pub contact_email: Option<String>,
    /// A TrueType file for the marks on pages, in place of Liberation Serif.
    pub font: Option<PathBuf>,
    #[serde(default)]
    pub trusted_proxies: Vec<IpAddr>,
    #[serde(default)]
    pub requests: RequestLimits,
    #[serde(default)]
    pub signing: Signing,
    #[serde(default)]
    pub programs: ProgramNames,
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
    pub oidc: Option<Oidc>,
    #[serde(default)]
    pub staff: StaffRules,
    #[serde(skip)]
    pub data: PathBuf,
}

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
}

impl Default for RequestLimits {
    fn default() -> Self {
        Self { working_days: 1, working_days_conditional: 4, max_documents: 500, max_sources: 30 }
    }
}

#[derive(Clone, Debug, Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Signing {
    pub p12: Option<PathBuf>,
    /// Of the PKCS#12 file, or the token's PIN.
    pub password: Option<String>,
    /// A PKCS#11 library, with the labels of the token and, if it has several, of the key.
    pub module: Option<PathBuf>,
    pub token: String,
    pub key: Option<String>,
    pub timestamp_url: Option<String>,
    /// Certificates that the timestamp authority's must lead to.
    pub timestamp_trust: Option<PathBuf>,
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

const COMMENTED_SETTINGS: &str = include_str!("../templates/settings.toml");

impl Config {
    /// Writes the settings and keys of a new archive. An existing one is never overwritten.
    pub fn create(data: &Path, name: &str, code: &str, demo: bool) -> Result<()> {
        let path = data.join(FILE_NAME);
        if path.exists() {
            return Err(Error::Failed(format!("{} already holds an archive", data.display())));
        }
        let (name, code) = (vietnamese::tidy(name), vietnamese::tidy(code));
        check_identity(&name, &code)?;
        secrets::create_private_folder(data)?;
        secrets::Keys::create(data)?;
        let text = format!(
            "name = {}\ncode = {}\n{}{COMMENTED_SETTINGS}",
            toml::Value::from(name),
            toml::Value::from(code),
            if demo { "demo = true\n" } else { "" },
        );
        secrets::write_private(&path, &text)
    }

    /// Reads the settings file alone.
    pub fn read(data: &Path) -> Result<Self> {
        let path = data.join(FILE_NAME);
        let bytes = match fs::read(&path) {
            Err(cause) if cause.kind() == io::ErrorKind::NotFound => {
                let hint = "run `phongdoc init`, or name the archive's folder with --data";
                return Err(Error::Failed(format!("no archive in {}: {hint}", data.display())));
            }
            other => other.during(format_args!("read {}", path.display()))?,
        };
        // Windows editors add a byte-order mark, and some save UTF-16.
        let (text, _, damaged) = encoding_rs::UTF_8.decode(&bytes);
        if damaged {
            return Err(Error::Failed(format!(
                "{} is not UTF-8 text: save it as UTF-8",
                path.display()
            )));
        }
        let mut config: Self =
            toml::from_str(&text).during(format_args!("read {}", path.display()))?;
        config.name = vietnamese::tidy(&config.name);
        config.counter = config.counter.as_deref().map(vietnamese::tidy);
        config.data = std::path::absolute(data).during("locate the data folder")?;
        let Self { font, announcement, schemas, inbox, signing, .. } = &mut config;
        for path in
            [font, announcement, schemas, inbox, &mut signing.p12, &mut signing.timestamp_trust]
                .into_iter()
                .flatten()
        {
            *path =
                std::path::absolute(data.join(&path)).during("locate a file of the settings")?;
        }
        Ok(config)
    }

    /// Reads the settings file and lets the environment override it.
    pub fn load(data: &Path) -> Result<Self> {
        let mut config = Self::read(data)?;
        for (variable, setting) in [
            ("PHONGDOC_BASE_URL", &mut config.base_url),
            ("PHONGDOC_DATABASE_URL", &mut config.database_url),
            ("PHONGDOC_STORAGE_URL", &mut config.storage_url),
            ("PHONGDOC_SMTP_URL", &mut config.smtp_url),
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
            ("PHONGDOC_OIDC_SECRET", config.oidc.as_mut().map(|it| &mut it.client_secret)),
        ] {
            let given = env::var(variable).ok().filter(|value| !value.is_empty());
            if let (Some(secret), Some(given)) = (secret, given) {
                *secret = given;
            }
        }
        check_identity(&config.name, &config.code)?;
        config.check_partners()?;
        config.site()?;
        Ok(config)
    }

    fn check_partners(&self) -> Result<()> {
        let ensure =
            |holds, fault: &str| if holds { Ok(()) } else { Err(Error::Failed(fault.into())) };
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
        if let Some(Vnpay { url, secret, .. }) = &self.vnpay {
            ensure(
                url.starts_with("https://") || url.starts_with("/demo/"),
                "vnpay.url must start with https://",
            )?;
            ensure(!secret.is_empty(), "set vnpay.secret or PHONGDOC_VNPAY_SECRET")?;
        }
        ensure(
            self.oidc.as_ref().is_none_or(|it| outbound::is_private_line(&it.issuer)),
            "oidc.issuer must start with https://",
        )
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
