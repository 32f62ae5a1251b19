//! What is said of one route of the API. Shapes come from the types that the handlers read and write.

use schemars::{JsonSchema, SchemaGenerator};
use serde_json::{Value, json};

pub type Shape = fn(&mut SchemaGenerator) -> Value;

pub fn of<T: JsonSchema>(generator: &mut SchemaGenerator) -> Value {
    generator.subschema_for::<T>().into()
}

/// An object with these members, of which those in `Option` may be left out.
macro_rules! object {
    ($($name:ident: $kind:ty),+) => {
        |generator| {
            #[derive(schemars::JsonSchema)]
            #[schemars(inline)]
            #[allow(dead_code, reason = "only its shape is used")]
            struct Members {
                $($name: $kind),+
            }
            $crate::web::openapi::operation::of::<Members>(generator)
        }
    };
}
pub(super) use object;

#[derive(Default)]
pub struct Operation {
    /// The method, and the path below `/api/v1`.
    pub route: &'static str,
    pub summary: &'static str,
    /// Each an object, whose members are parameters.
    pub query: Vec<Shape>,
    /// The body has the members of them all, and so has the answer.
    pub takes: Vec<Shape>,
    pub gives: Vec<Shape>,
    pub files: Vec<&'static str>,
}

pub fn op(route: &'static str, summary: &'static str) -> Operation {
    Operation { route, summary, ..Operation::default() }
}

impl Operation {
    pub fn query(mut self, shape: Shape) -> Self {
        self.query.push(shape);
        self
    }

    pub fn paged(self) -> Self {
        self.query(
            object!(page: Option<std::num::NonZeroU32>, per_page: Option<std::num::NonZeroU32>),
        )
    }

    pub fn takes(mut self, shape: Shape) -> Self {
        self.takes.push(shape);
        self
    }

    pub fn gives(mut self, shape: Shape) -> Self {
        self.gives.push(shape);
        self
    }

    pub fn files(self, media_types: &[&'static str]) -> Self {
        Self { files: media_types.into(), ..self }
    }
}

pub fn all_of(shapes: &[Shape], generator: &mut SchemaGenerator) -> Value {
    match shapes {
        [only] => only(generator),
        several => {
            json!({ "allOf": several.iter().map(|shape| shape(generator)).collect::<Value>() })
        }
    }
}
