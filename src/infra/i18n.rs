//! The two languages of the interface. Messages are Fluent files in `locales/`.

use std::borrow::Cow;
use std::fmt::{self, Display};
use std::sync::LazyLock;

use fluent_bundle::concurrent::FluentBundle;
use fluent_bundle::{FluentArgs, FluentResource, FluentValue};

use crate::domain::codes::CodeList;
use crate::domain::named_enum;
use crate::formats::package::Finding;

named_enum! {
    Language {
        Vietnamese = "vi",
        English = "en",
    }
}

type Bundle = FluentBundle<FluentResource>;

macro_rules! bundle {
    ($tag:literal) => {
        LazyLock::new(|| {
            load(
                $tag,
                [
                    include_str!(concat!("../../locales/", $tag, "/accounts.ftl")),
                    include_str!(concat!("../../locales/", $tag, "/desk.ftl")),
                    include_str!(concat!("../../locales/", $tag, "/wording.ftl")),
                    include_str!(concat!("../../locales/", $tag, "/arranging.ftl")),
                    include_str!(concat!("../../locales/", $tag, "/money.ftl")),
                    include_str!(concat!("../../locales/", $tag, "/statements.ftl")),
                    include_str!(concat!("../../locales/", $tag, "/reports.ftl")),
                    include_str!(concat!("../../locales/", $tag, "/publishing.ftl")),
                    include_str!(concat!("../../locales/", $tag, "/information.ftl")),
                    include_str!(concat!("../../locales/", $tag, "/security.ftl")),
                    include_str!(concat!("../../locales/", $tag, "/catalogue.ftl")),
                    include_str!(concat!("../../locales/", $tag, "/copies.ftl")),
                    include_str!(concat!("../../locales/", $tag, "/errors.ftl")),
                    include_str!(concat!("../../locales/", $tag, "/findings.ftl")),
                    include_str!(concat!("../../locales/", $tag, "/notices.ftl")),
                    include_str!(concat!("../../locales/", $tag, "/requests.ftl")),
                    include_str!(concat!("../../locales/", $tag, "/search.ftl")),
                    include_str!(concat!("../../locales/", $tag, "/staff.ftl")),
                    include_str!(concat!("../../locales/", $tag, "/help.ftl")),
                    include_str!(concat!("../../locales/", $tag, "/upkeep.ftl")),
                    include_str!(concat!("../../locales/", $tag, "/visits.ftl")),
                    include_str!(concat!("../../locales/", $tag, "/grants.ftl")),
                    include_str!(concat!("../../locales/", $tag, "/openings.ftl")),
                    include_str!(concat!("../../locales/", $tag, "/redaction.ftl")),
                    include_str!(concat!("../../locales/", $tag, "/validation.ftl")),
                    include_str!(concat!("../../locales/", $tag, "/transfers.ftl")),
                    include_str!(concat!("../../locales/", $tag, "/disposal.ftl")),
                ],
            )
        })
    };
}

static VIETNAMESE: LazyLock<Bundle> = bundle!("vi");
static ENGLISH: LazyLock<Bundle> = bundle!("en");

fn load(tag: &str, sources: impl IntoIterator<Item = &'static str>) -> Bundle {
    let mut bundle = Bundle::new_concurrent(
        tag.parse::<unic_langid::LanguageIdentifier>().into_iter().collect(),
    );
    bundle.set_use_isolating(false);
    for source in sources {
        let resource =
            FluentResource::try_new(source.to_owned()).unwrap_or_else(|(readable, _)| readable);
        bundle.add_resource_overriding(resource);
    }
    bundle
}

impl Language {
    fn bundle(self) -> &'static Bundle {
        match self {
            Self::Vietnamese => &VIETNAMESE,
            Self::English => &ENGLISH,
        }
    }

    pub fn text(self, key: impl Display) -> Text {
        Text { language: self, key: key.to_string(), args: Vec::new() }
    }

    /// The message `<family>-<name>`, for the variants of an enum.
    pub fn named(self, family: &str, name: impl Display) -> Text {
        self.text(format_args!("{family}-{name}"))
    }

    /// The label of a code; a value outside the list is shown as it is.
    pub fn label(self, list: CodeList, code: &str) -> &str {
        list.get(code).map_or(code, |entry| if self == Self::English { entry.en } else { entry.vi })
    }

    /// What is wrong with a delivery, after its place.
    pub fn finding(self, Finding { code, place, values }: &Finding) -> String {
        let cause = values.iter().fold(self.named("finding", code), |text, (name, value)| {
            match (code.as_str(), name.as_str()) {
                ("row_refused", "cause") => {
                    let limit =
                        values.iter().find(|(name, _)| name == "limit").map_or("", |(_, it)| it);
                    let about = self
                        .named("invalid", value)
                        .with("label", self.text("bulk-cell"))
                        .with("limit", limit);
                    text.with(
                        "cause",
                        if about.exists() { about.to_string() } else { value.clone() },
                    )
                }
                _ => text.with(name.clone(), value),
            }
        });
        let Some(cell) = &place.cell else { return format!("{}: {cause}", place.name) };
        let place = self.text("place-cell").with("file", &place.name).with("sheet", &cell.sheet);
        format!("{}: {cause}", place.with("row", cell.row).with("column", &cell.column))
    }

    pub fn number(self, value: i64) -> String {
        let digits = value.unsigned_abs().to_string().into_bytes();
        let groups: Vec<_> = digits.rchunks(3).rev().map(String::from_utf8_lossy).collect();
        let sign = if value < 0 { "-" } else { "" };
        format!("{sign}{}", groups.join(if self == Self::English { "," } else { "." }))
    }

    pub fn money(self, amount: i64) -> String {
        self.text("money").with("amount", self.number(amount)).to_string()
    }
}

/// A message with its arguments. One that cannot be translated shows as `⟦key⟧`, which the tests
/// look for in every page and mail.
#[derive(Clone, Debug)]
pub struct Text {
    language: Language,
    key: String,
    args: Vec<(Cow<'static, str>, FluentValue<'static>)>,
}

impl Text {
    pub fn with(mut self, name: impl Into<Cow<'static, str>>, value: impl Display) -> Self {
        self.args.push((name.into(), value.to_string().into()));
        self
    }

    /// Sets `$n`, which chooses the plural form, and `$count`, the number as it is written.
    pub fn count(mut self, value: impl Display) -> Self {
        let number: i64 = value.to_string().parse().unwrap_or_default();
        let written = self.language.number(number);
        self.args.push(("n".into(), number.into()));
        self.with("count", written)
    }

    pub fn exists(&self) -> bool {
        self.language.bundle().has_message(&self.key)
    }
}

impl Display for Text {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let bundle = self.language.bundle();
        let args: FluentArgs = self.args.iter().cloned().collect();
        let mut faults = Vec::new();
        let pattern = bundle.get_message(&self.key).and_then(|message| message.value());
        match pattern.map(|pattern| bundle.format_pattern(pattern, Some(&args), &mut faults)) {
            Some(text) if faults.is_empty() => f.write_str(&text),
            _ => write!(f, "⟦{}⟧", self.key),
        }
    }
}
