//! What a request for information asks (art. 44-47).

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::named_enum;

pub const WORKING_DAYS: u8 = 6;
pub const MOST_FIELDS: usize = 4;
pub const USUAL_FIELDS: [ListField; MOST_FIELDS] =
    [ListField::Code, ListField::Title, ListField::Date, ListField::Creator];

named_enum! {
    Form {
        List = "list",
        Extracts = "extracts",
        Synthesis = "synthesis",
        Statistics = "statistics",
    }
}

impl Form {
    /// It quotes documents, and is of no use unless it is signed.
    pub fn quotes(self) -> bool {
        matches!(self, Self::Extracts | Self::Synthesis)
    }
}

named_enum! {
    ListField {
        Code = "code",
        Title = "title",
        Date = "date",
        Creator = "creator",
        Reference = "reference",
        Type = "type",
    }
}

#[derive(Clone, Debug, Serialize, Deserialize, JsonSchema)]
pub struct Inquiry {
    pub form: Form,
    pub subject: String,
    /// Of a list.
    pub fields: Vec<ListField>,
}
