//! What can go wrong: a refusal that the caller can act on, or a failure of the portal.

use crate::i18n::{Language, Text};

pub type Result<T, E = Error> = std::result::Result<T, E>;

#[derive(Debug, thiserror::Error)]
pub enum Error {
    #[error("{}", .0.explain(Language::English))]
    Refused(Box<Refusal>),
    /// For logs and the command line; never shown in a browser.
    #[error("{0}")]
    Failed(String),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    Malformed,
    Unauthenticated,
    Forbidden,
    NotFound,
    WrongMethod,
    Conflict,
    TooLarge,
    Invalid,
    Throttled { seconds: i64 },
    Busy,
}

#[derive(Debug)]
pub struct Refusal {
    pub kind: Kind,
    /// Stable for API clients. The message is the translation of `error-<code>`.
    pub code: &'static str,
    args: Vec<(&'static str, String)>,
    pub fields: Vec<FieldError>,
}

#[derive(Clone, Debug)]
pub struct FieldError {
    pub field: &'static str,
    /// The message is the translation of `invalid-<code>`.
    pub code: &'static str,
    pub limit: i64,
}

impl FieldError {
    pub fn message(&self, language: Language) -> String {
        let label = Some(language.named("label", self.field)).filter(Text::exists);
        let label = label.unwrap_or_else(|| language.named("field", self.field));
        language
            .named("invalid", self.code)
            .with("label", label)
            .with("limit", self.limit)
            .to_string()
    }
}

impl Refusal {
    pub fn message(&self, language: Language) -> Text {
        self.args
            .iter()
            .fold(language.named("error", self.code), |text, (name, value)| text.with(*name, value))
    }

    /// The message, or what is wrong with each field.
    pub fn explain(&self, language: Language) -> String {
        if self.fields.is_empty() {
            return self.message(language).to_string();
        }
        self.fields.iter().map(|field| field.message(language)).collect::<Vec<_>>().join(" ")
    }
}

impl Error {
    pub fn refused(kind: Kind, code: &'static str) -> Self {
        Self::Refused(Box::new(Refusal { kind, code, args: Vec::new(), fields: Vec::new() }))
    }

    /// The one answer for what does not exist and for what the caller may not know of.
    pub fn not_found() -> Self {
        Self::refused(Kind::NotFound, "not_found")
    }

    pub fn forbidden() -> Self {
        Self::refused(Kind::Forbidden, "forbidden")
    }

    pub fn bad_parameter(name: &str) -> Self {
        Self::refused(Kind::Malformed, "bad_parameter").with("name", name)
    }

    pub fn invalid_fields(fields: Vec<FieldError>) -> Self {
        Self::Refused(Box::new(Refusal {
            kind: Kind::Invalid,
            code: "invalid_input",
            args: Vec::new(),
            fields,
        }))
    }

    pub fn invalid_field(field: &'static str, code: &'static str) -> Self {
        Self::invalid_fields(vec![FieldError { field, code, limit: 0 }])
    }

    /// Fills a placeholder of the refusal's message.
    pub fn with(mut self, name: &'static str, value: impl ToString) -> Self {
        if let Self::Refused(refusal) = &mut self {
            refusal.args.push((name, value.to_string()));
        }
        self
    }

    pub fn kind(&self) -> Option<Kind> {
        match self {
            Self::Refused(refusal) => Some(refusal.kind),
            Self::Failed(_) => None,
        }
    }
}

/// Names what was being done when a library call failed.
pub trait During<T> {
    fn during(self, what: impl std::fmt::Display) -> Result<T>;
}

impl<T, E: std::fmt::Display> During<T> for Result<T, E> {
    fn during(self, what: impl std::fmt::Display) -> Result<T> {
        self.map_err(|cause| Error::Failed(format!("cannot {what}: {cause}")))
    }
}

macro_rules! failures {
    ($($source:ty => $part:literal,)+) => {$(
        impl From<$source> for Error {
            fn from(cause: $source) -> Self {
                Self::Failed(format!("{}: {cause}", $part))
            }
        }
    )+};
}

failures! {
    diesel::result::Error => "database",
    diesel::r2d2::PoolError => "database",
    object_store::Error => "storage",
    tantivy::TantivyError => "search index",
    serde_json::Error => "JSON",
    askama::Error => "template",
    crate::media::Fault => "file",
    crate::signing::Flaw => "signing",
}
