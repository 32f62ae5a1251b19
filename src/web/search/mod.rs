//! Search: results, saved searches and the lists of abbreviations and spellings.

pub mod abbreviations;
pub(crate) mod facets;
pub(crate) mod names;
pub mod results;
pub mod saved;
pub(crate) mod spellings;

use schemars::SchemaGenerator;
use serde_json::{Map, Value, json};

use crate::domain::ids::TopicId;
use crate::infra::error::Result;
use crate::services::search::{Facet, Part, Search, Sort};
use crate::web::http::call::Call;
use crate::web::http::extract::Extract;
use crate::web::http::operation::{Operation, schema_of};

impl Extract for Search {
    fn extract(call: &Call) -> Result<Self> {
        Self::parse(call.query_string())
    }

    fn describe(operation: &mut Operation) {
        operation.query.push(parameters);
    }
}

fn parameters(generator: &mut SchemaGenerator) -> Value {
    let (text, year) =
        (json!({ "type": "string" }), json!({ "type": "integer", "minimum": 0, "maximum": 9999 }));
    let free = ["q", "dossier"].into_iter().chain(Part::ALL.iter().map(|part| part.as_str()));
    let mut all: Map<String, Value> = free.map(|name| (name.to_owned(), text.clone())).collect();
    for facet in Facet::ALL {
        let listed = json!({ "type": "string", "enum": facet.fixed_values() });
        all.insert(facet.to_string(), if facet.takes_any_value() { text.clone() } else { listed });
    }
    let others = [
        ("topic", schema_of::<TopicId>(generator)),
        ("sort", schema_of::<Sort>(generator)),
        ("exact", json!({ "type": "boolean" })),
        ("from", year.clone()),
        ("to", year),
    ];
    all.extend(others.map(|(name, schema)| (name.to_owned(), schema)));
    json!({ "properties": all })
}
