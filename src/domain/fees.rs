//! What reading and copies cost (art. 36.1c, 39.1c). Amounts are whole đồng.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::copies::CopyType;
use super::ids::RecordId;
use super::named_enum;

named_enum! {
    Unit {
        Dossier = "dossier",
        Document = "document",
        Minute = "minute",
        Page = "page",
        CopiedMinute = "copied_minute",
        Certification = "certification",
        PaperPage = "paper_page",
        Postage = "postage",
        Information = "information",
    }
}

/// Circular 275/2016/TT-BTC: a rare document costs five times the rate.
const RARE_SURCHARGE: i64 = 4;
/// The same circular: what the state budget gets of the fees.
pub const BUDGET_PERCENT: i64 = 10;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, diesel::Queryable, JsonSchema)]
pub struct Rates {
    pub per_dossier: i64,
    pub per_document: i64,
    pub per_minute: i64,
    pub per_page: i64,
    pub per_copied_minute: i64,
    pub per_certification: i64,
    pub per_paper_page: i64,
    pub per_postage: i64,
    pub per_information: i64,
}

/// Something that is paid for once in a request, however many items fall under it.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub struct Charge {
    pub record: RecordId,
    pub unit: Unit,
    pub quantity: i64,
    /// The surcharge for a rare document, beside the same charge at the usual rate.
    pub rare: bool,
}

impl Charge {
    pub(crate) fn new(record: &RecordId, unit: Unit, quantity: i64) -> Self {
        Self { record: record.clone(), unit, quantity, rare: false }
    }

    /// Once for a request, and for no record in particular.
    pub fn flat(unit: Unit) -> Self {
        Self::new(&RecordId(String::new()), unit, 1)
    }

    pub fn surcharge(&self) -> Option<Self> {
        let is_for_use = !matches!(self.unit, Unit::Certification | Unit::Postage);
        is_for_use.then(|| Self { rare: true, ..self.clone() })
    }
}

/// The facts about a document that its fee depends on.
#[derive(Debug)]
pub struct Extent<'a> {
    pub document: &'a RecordId,
    pub dossier: Option<&'a RecordId>,
    pub pages: i32,
    pub seconds: i64,
}

impl Extent<'_> {
    fn minutes(&self) -> i64 {
        (self.seconds + 59) / 60
    }

    /// `None` for a document that has nothing to show.
    pub fn reading_charge(&self) -> Option<Charge> {
        let (record, unit, quantity) = match self.dossier {
            _ if self.seconds > 0 => (self.document, Unit::Minute, self.minutes()),
            _ if self.pages == 0 => return None,
            Some(dossier) => (dossier, Unit::Dossier, 1),
            None => (self.document, Unit::Document, 1),
        };
        Some(Charge::new(record, unit, quantity))
    }

    /// A digital copy is one file, however many copies it is made out for.
    pub fn copy_charges(&self, kind: CopyType, copies: i32) -> Vec<Charge> {
        let pages = i64::from(self.pages);
        let quantities = match kind {
            CopyType::Paper => vec![(Unit::PaperPage, pages * i64::from(copies))],
            _ => vec![
                (Unit::Page, pages),
                (Unit::CopiedMinute, self.minutes()),
                (Unit::Certification, kind.is_signed().into()),
            ],
        };
        let owed = quantities.into_iter().filter(|(_, quantity)| *quantity > 0);
        owed.map(|(unit, quantity)| Charge::new(self.document, unit, quantity)).collect()
    }
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Line {
    #[serde(flatten)]
    pub charge: Charge,
    pub rate: i64,
    pub reduction_percent: i32,
    pub amount: i64,
}

impl Rates {
    pub fn of(self, unit: Unit) -> i64 {
        match unit {
            Unit::Dossier => self.per_dossier,
            Unit::Document => self.per_document,
            Unit::Minute => self.per_minute,
            Unit::Page => self.per_page,
            Unit::CopiedMinute => self.per_copied_minute,
            Unit::Certification => self.per_certification,
            Unit::PaperPage => self.per_paper_page,
            Unit::Postage => self.per_postage,
            Unit::Information => self.per_information,
        }
    }

    /// A part of a đồng is dropped, in the reader's favour. Postage is no fee, and is never reduced.
    pub fn price(self, charge: Charge, reduction_percent: i32) -> Line {
        let rate = self.of(charge.unit) * if charge.rare { RARE_SURCHARGE } else { 1 };
        let reduction_percent = if charge.unit == Unit::Postage { 0 } else { reduction_percent };
        let amount =
            rate.saturating_mul(charge.quantity).saturating_mul(i64::from(100 - reduction_percent))
                / 100;
        Line { charge, rate, reduction_percent, amount }
    }
}

/// Circular 275/2016/TT-BTC: students pay half, and categories 02 to 09 pay nothing when they act
/// for themselves.
pub fn reduction_percent(priority: &str, purpose: &str) -> i32 {
    match priority {
        "01" => 50,
        "02" | "03" | "04" | "05" | "06" | "07" | "08" | "09" if purpose == "01" => 100,
        _ => 0,
    }
}

/// Reads a whole number as people type it: `20000`, `20.000`, `20,000` or `20 000`.
pub fn whole_number(text: &str) -> Option<i64> {
    let groups: Vec<&str> = text.trim().split(['.', ',', ' ', '\u{a0}']).collect();
    let (first, rest) = groups.split_first()?;
    let grouped = rest.is_empty()
        || (matches!(first.len(), 1..=3) && rest.iter().all(|group| group.len() == 3));
    let digits = groups.concat();
    (grouped && digits.bytes().all(|byte| byte.is_ascii_digit())).then(|| digits.parse().ok())?
}

/// Reads money as people and banks write it: `28.000đ`, `28,000 VND`, `₫28 000`, `28,000.00`,
/// `28k` or `28 nghìn đồng`. `None` for a part of a đồng, and for another currency.
pub(crate) fn amount(text: &str) -> Option<i64> {
    const UNITS: [&str; 4] = ["vnd", "dong", "d", "₫"];
    const MULTIPLES: [(&str, i64); 5] =
        [("k", 1000), ("nghin", 1000), ("ngan", 1000), ("trieu", 1_000_000), ("tr", 1_000_000)];
    let folded = super::vietnamese::fold(&super::vietnamese::tidy(text));
    let text = folded.trim_end_matches(['.', ' ']);
    let bare = UNITS.iter().find_map(|unit| text.strip_suffix(unit).or(text.strip_prefix(unit)));
    let bare = bare.unwrap_or(text).trim();
    if let Some((count, times)) =
        MULTIPLES.iter().find_map(|(word, times)| Some((bare.strip_suffix(word)?, times)))
    {
        // In `1.500k` the mark could be a decimal point.
        return count.trim().parse::<u32>().ok().map(|count| i64::from(count) * times);
    }
    let cents = [".00", ",00", ".0", ",0"].iter().find_map(|cents| bare.strip_suffix(cents));
    // A mark that already parts the thousands is no decimal point: `20.000.00` lacks a digit.
    let whole = cents.filter(|whole| {
        !bare
            .strip_prefix(whole)
            .is_some_and(|rest| whole.contains(|mark| mark != '0' && rest.starts_with(mark)))
    });
    whole_number(whole.unwrap_or(bare))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_amount_is_read_with_its_unit_and_never_rounded() {
        for typed in [
            "28.000đ",
            "28,000 VNĐ",
            "28 000 đồng",
            "₫28,000",
            "VND 28.000,00",
            "28k",
            "28 nghìn đồng",
            "28\u{202f}000 ₫",
            "28000.0",
        ] {
            assert_eq!(amount(typed), Some(28_000), "{typed}");
        }
        assert_eq!(
            ["28.5", "28,000.50", "$28", "28 USD", "-28đ", "đ", "28.000.00", "1.5k"].map(amount),
            [None; 8]
        );
    }

    #[test]
    fn a_decimal_point_is_not_taken_for_a_thousands_mark() {
        assert_eq!(["20000", "20.000", " 20,000 ", "20 000"].map(whole_number), [Some(20_000); 4]);
        assert_eq!(["20.5", "-1", "", "2e4", "20000.000"].map(whole_number), [None; 5]);
    }

    #[test]
    fn a_started_minute_counts_whole() {
        let id = RecordId::of_code("A");
        let minutes = |seconds| {
            Extent { document: &id, dossier: None, pages: 0, seconds }
                .reading_charge()
                .map(|c| c.quantity)
        };
        assert_eq!([0, 1, 60, 61].map(minutes), [None, Some(1), Some(1), Some(2)]);
    }

    #[test]
    fn an_exemption_is_for_ones_own_claim() {
        assert_eq!(reduction_percent("07", "01"), 100);
        assert_eq!(reduction_percent("07", "02"), 0);
        assert_eq!(reduction_percent("01", "02"), 50);
        assert_eq!(reduction_percent("10", "01"), 0);
    }
}
