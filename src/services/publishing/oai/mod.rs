//! OAI-PMH 2.0, with a set for each fonds and, within it, for each series.

mod arguments;

use std::collections::HashSet;

use askama::Template;

use self::arguments::{Arguments, BAD_TOKEN, Condition, OTHER_FORMAT, PREFIX, Verb};
use super::dublin_core::DublinCore;
use crate::domain::ids::RecordId;
use crate::domain::time::Moment;
use crate::infra::archive::Archive;
use crate::infra::config::Config;
use crate::infra::db::Tx;
use crate::infra::error::Result;
use crate::services::catalogue::harvest::{self, Header, Scope};
use crate::services::catalogue::{self, Record, browse};

pub const PAGE_SIZE: usize = 200;
const ALWAYS: [Moment; 2] = [Moment(0), Moment(i64::MAX)];
/// Also for a record that has always been hidden.
const UNKNOWN: Condition = Condition("idDoesNotExist", "No record has this identifier.");

struct Item {
    header: Header,
    /// `None` when it is withdrawn, or only headers are asked for.
    metadata: Option<DublinCore>,
}

enum Body {
    Error(Condition),
    Identity,
    Formats,
    /// Each with its setSpec.
    Sets(Vec<(String, Record)>),
    /// An empty token closes a list that had several parts.
    Items(Verb, Vec<Item>, Option<String>),
}

#[derive(Template)]
#[template(path = "publishing/oai.xml")]
struct Response<'a> {
    config: &'a Config,
    now: Moment,
    address: String,
    /// What stands before a record's id.
    scheme: &'a str,
    arguments: Option<&'a Arguments>,
    body: Body,
}

impl Response<'_> {
    /// The protocol demands one.
    fn contact(&self) -> &str {
        let set = [&self.config.contact_email, &self.config.mail_from].into_iter().flatten();
        set.map(String::as_str)
            .find(|it| crate::infra::mail::is_address(it))
            .unwrap_or("not-set@example.invalid")
    }
}

/// A setSpec has the ids of the fonds and of the series down to its own.
fn with_specs(groups: Vec<Record>) -> Vec<(String, Record)> {
    let known: HashSet<RecordId> = groups.iter().map(|it| it.id.clone()).collect();
    let spec = |group: &Record| {
        let above = group.ancestor_ids().into_iter().filter(|id| known.contains(id));
        above.chain([group.id.clone()]).map(|id| id.0).collect::<Vec<_>>().join(":")
    };
    groups.into_iter().map(|it| (spec(&it), it)).collect()
}

fn items(config: &Config, tx: &mut Tx, verb: Verb, headers: Vec<Header>) -> Result<Vec<Item>> {
    let wanted = headers.iter().filter(|_| verb != Verb::ListIdentifiers).map(|header| &header.id);
    let records = catalogue::find_all(tx, wanted)?;
    let item = |header: Header| {
        let metadata =
            records.get(&header.id).map(|it| DublinCore::read(config, tx, it)).transpose()?;
        Ok(Item { header, metadata })
    };
    headers.into_iter().map(item).collect()
}

fn list(config: &Config, tx: &mut Tx, arguments: &Arguments) -> Result<Body> {
    let selection = match arguments.selection() {
        Ok(selection) => selection,
        Err(condition) => return Ok(Body::Error(condition)),
    };
    let scope = Scope::After(&selection.after, selection.set.as_ref());
    // One more than fits tells whether anything follows.
    let mut headers =
        harvest::headers(tx, &scope, [selection.from, selection.until], PAGE_SIZE as i64 + 1)?;
    let has_more = headers.len() > PAGE_SIZE;
    headers.truncate(PAGE_SIZE);
    let token = match headers.last() {
        None => return Ok(Body::Error(Condition("noRecordsMatch", "No record matches."))),
        Some(last) if has_more => Some(selection.token(&last.id)),
        Some(_) => arguments.token().map(|_| String::new()),
    };
    Ok(Body::Items(arguments.verb, items(config, tx, arguments.verb, headers)?, token))
}

fn body(config: &Config, tx: &mut Tx, scheme: &str, arguments: &Arguments) -> Result<Body> {
    let identifier = arguments.get("identifier");
    let id = identifier.and_then(|it| RecordId::parse(it.strip_prefix(scheme)?));
    let named = id
        .map(|id| harvest::headers(tx, &Scope::One(&id), ALWAYS, 1))
        .transpose()?
        .unwrap_or_default();
    Ok(match arguments.verb {
        _ if identifier.is_some() && named.is_empty() => Body::Error(UNKNOWN),
        Verb::Identify => Body::Identity,
        Verb::ListMetadataFormats => Body::Formats,
        Verb::ListSets if arguments.token().is_some() => Body::Error(BAD_TOKEN),
        Verb::ListSets => match browse::all_groups(tx)? {
            fonds if fonds.is_empty() => {
                Body::Error(Condition("noSetHierarchy", "There is no fonds yet."))
            }
            groups => Body::Sets(with_specs(groups)),
        },
        Verb::GetRecord if arguments.get("metadataPrefix") != Some(PREFIX) => {
            Body::Error(OTHER_FORMAT)
        }
        Verb::GetRecord => {
            Body::Items(Verb::GetRecord, items(config, tx, Verb::GetRecord, named)?, None)
        }
        Verb::ListIdentifiers | Verb::ListRecords => list(config, tx, arguments)?,
    })
}

/// `encoded` is the query, or the body of a POST.
pub fn answer(archive: &Archive, encoded: &[u8]) -> Result<String> {
    let (config, arguments) = (&archive.config, Arguments::parse(encoded));
    let scheme =
        &format!("oai:{}:", config.site()?.host_str().unwrap_or_default().replace(['[', ']'], ""));
    archive.db.read(|tx| {
        let body = match &arguments {
            Ok(arguments) => body(config, tx, scheme, arguments)?,
            Err(condition) => Body::Error(*condition),
        };
        let (address, arguments) = (config.link("/oai")?, arguments.as_ref().ok());
        super::as_xml(&Response { config, now: tx.now, address, scheme, arguments, body })
    })
}
