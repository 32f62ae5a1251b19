//! The row of a new record.

use diesel::prelude::*;

use super::content::Content;
use super::tree::Node;
use super::{access, codes};
use crate::domain::access::{Access, Level, Restriction};
use crate::domain::description::Medium;
use crate::domain::ids::RecordId;
use crate::formats::package::Described;
use crate::infra::db::Tx;
use crate::infra::db::schema::records;
use crate::infra::error::Result;

/// A record that others go under, and the access that it passes down.
#[derive(Clone)]
pub(super) struct Parent {
    pub node: Node,
    pub access: Access,
}

impl Parent {
    pub fn of(tx: &mut Tx, node: Node) -> Result<Self> {
        Ok(Self { access: access::bound(&access::lineage(tx, &node.id)?), node })
    }
}

pub(super) struct NewRecord<'a> {
    pub id: RecordId,
    pub level: Level,
    pub kind: crate::domain::tree::RecordKind,
    pub described: &'a Described,
    pub position: String,
    /// `None` for a fonds or a series that exists only for what lies in it.
    pub package: Option<&'a str>,
    pub body: Option<(Medium, &'a Content)>,
}

pub(super) fn identifier(described: &Described) -> Option<String> {
    let own =
        described.description.get("docId").filter(|it| *it != described.code && it.len() <= 500);
    own.map(str::to_uppercase)
}

impl NewRecord<'_> {
    pub fn insert(self, tx: &mut Tx, parent: Option<&Parent>, revision: i64) -> Result<Parent> {
        let Self { id, level, kind, described, position, package, body } = self;
        let own = Restriction { mode: described.mode, withheld: described.is_withheld() };
        let access = parent.map_or(Access::Open, |it| it.access).narrowed_by(own);
        let node = Node {
            fonds_id: parent.map_or(&id, |it| &it.node.fonds_id).clone(),
            parent_id: parent.map(|it| it.node.id.clone()),
            path: parent.map(|it| it.node.inner_path()).unwrap_or_default(),
            id,
            level,
            kind,
            position,
        };
        let code_key = codes::key(&node.id, &described.code);
        diesel::insert_into(records::table)
            .values((
                (records::id.eq(&node.id), records::level.eq(level), records::kind.eq(kind)),
                (records::code.eq(&described.code), records::code_key.eq(&code_key)),
                (records::fonds_id.eq(&node.fonds_id), records::parent_id.eq(&node.parent_id)),
                (records::path.eq(&node.path), records::position.eq(&node.position)),
                records::loose.eq(parent.is_some_and(|it| it.node.kind.is_group())),
                records::package_id.eq(package),
                records::title.eq(&described.title),
                records::medium.eq(body.map(|(medium, _)| medium)),
                records::description.eq(serde_json::to_string(&described.stored_description())?),
                records::identifier.eq(identifier(described)),
                records::pages.eq(body.map_or(0, |(_, content)| content.pages())),
                records::seconds.eq(body.map_or(0, |(_, content)| content.seconds)),
                records::digitised.eq(body.is_some_and(|(_, content)| !content.files.is_empty())),
                (records::described_mode.eq(own.mode), records::withheld.eq(own.withheld)),
                records::access.eq(access),
                records::revision.eq(revision),
                // A form that is open may mean the record that had this code before.
                records::access_revision.eq(if code_key.is_some() { revision } else { 0 }),
                (records::opened_revision.eq(revision), records::shown_revision.eq(revision)),
                records::updated_at.eq(tx.now),
            ))
            .execute(tx.conn)?;
        Ok(Parent { node, access })
    }
}
