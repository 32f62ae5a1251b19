//! A reader's requests, and one request as its reader and staff see it.

use askama::Template;
use schemars::JsonSchema;
use serde::Serialize;
use serde_json::Value;

use crate::domain::access::Access;
use crate::domain::copies::{CopyType, USUAL_DAYS_OF_USE};
use crate::domain::time::{MAX_READING_DAYS, Moment};
use crate::domain::workflow::{Action, ItemState, Party};
use crate::infra::db::{Listing, Paging};
use crate::infra::error::Result;
use crate::services::accounts::User;
use crate::services::billing::invoices::InvoiceState;
use crate::services::billing::printouts::Payable;
use crate::services::catalogue::Record;
use crate::services::copies::files::{self, Files};
use crate::services::notifications;
use crate::services::requests::trials::{self, FlawedItem};
use crate::services::requests::view::{self, Dossier, ItemView, RequestView, Status};
use crate::services::requests::{Request, amendment, attachments, renewal};
use crate::services::visits::{self, Visits};
use crate::web::http::call::Call;
use crate::web::http::caller::SignedIn;
use crate::web::http::page::Page;
use crate::web::http::path::{Path, RequestCode};
use crate::web::http::reply::{Json, Reply, escape};

#[derive(Template)]
#[template(path = "requests/list.html")]
struct List<'a> {
    page: Page<'a>,
    requests: Listing<RequestView>,
}

pub fn list(
    call: &Call,
    user: SignedIn,
    paging: Paging,
) -> Result<Reply<Json<Listing<RequestView>>>> {
    let Listing { total, entries } = call.read(|tx| view::own(tx, &user, paging))?;
    let entries =
        entries.into_iter().map(|request| request.with_memo_prefix(&call.archive().config));
    call.reply(Listing { total, entries: entries.collect() }, |requests| {
        Reply::html(&List { page: Page::new(call)?, requests })
    })
}

/// Items that stand alike, and so are shown and decided together, by dossier.
struct Stack<'a> {
    first: &'a ItemView,
    dossiers: Vec<(Option<&'a Dossier>, Vec<&'a ItemView>)>,
}

impl Stack<'_> {
    fn can(&self, action: Action) -> bool {
        self.first.actions.contains(&action)
    }

    fn is_deciding(&self) -> bool {
        self.can(Action::Approve) || self.can(Action::Refer)
    }

    fn running_until(&self) -> Option<Moment> {
        self.first
            .expires_at
            .filter(|_| matches!(self.first.state, ItemState::Approved | ItemState::Active))
    }

    fn len(&self) -> usize {
        self.dossiers.iter().map(|(_, items)| items.len()).sum()
    }
}

/// What can be acted on or read comes first.
fn stacks(items: &[ItemView]) -> Vec<Stack<'_>> {
    let key = |item: &ItemView| {
        let terms =
            (item.suspended, item.revoked, item.on_site, item.on_premises, item.needs_whole);
        (item.state, terms, item.expires_at, item.actions.clone())
    };
    let mut stacks: Vec<Stack> = Vec::new();
    for item in items {
        let Some(stack) = stacks.iter_mut().find(|stack| key(stack.first) == key(item)) else {
            stacks.push(Stack { first: item, dossiers: vec![(item.dossier.as_ref(), vec![item])] });
            continue;
        };
        match stack.dossiers.iter_mut().find(|(dossier, _)| *dossier == item.dossier.as_ref()) {
            Some((_, items)) => items.push(item),
            None => stack.dossiers.push((item.dossier.as_ref(), vec![item])),
        }
    }
    stacks.sort_by_key(|Stack { first, .. }| {
        let deciding = first.actions.iter().any(|action| *action != Action::Cancel);
        (
            !deciding,
            !first.is_granted(),
            first.state != ItemState::Approved,
            first.state,
            first.access,
        )
    });
    stacks
}

#[derive(Template)]
#[template(path = "requests/reader.html")]
struct ForReader<'a> {
    page: Page<'a>,
    request: &'a RequestView,
    stacks: Vec<Stack<'a>>,
    made: Files,
    flawed: Vec<FlawedItem>,
    visits: Visits,
    can_renew: bool,
    /// To add to a request that was sent back.
    picked: Vec<Record>,
}

#[derive(Template)]
#[template(path = "desk/request.html")]
struct ForStaff<'a> {
    page: Page<'a>,
    request: &'a RequestView,
    stacks: Vec<Stack<'a>>,
    made: Files,
    flawed: Vec<FlawedItem>,
    visits: Visits,
    can_return: bool,
    is_unreachable: bool,
}

/// A request whose reader has the identity number, if the caller may see that.
#[derive(Serialize, JsonSchema)]
#[serde(transparent)]
pub struct RequestJson(#[schemars(with = "RequestView")] Value);

fn as_json(call: &Call, user: &User, code: &str) -> Result<Reply<Json<RequestJson>>> {
    let archive = call.archive();
    let request = call.read(|tx| view::show(tx, user, code))?.with_memo_prefix(&archive.config);
    let mut shown = serde_json::to_value(&request)?;
    if let Some(reader) = shown.get_mut("reader") {
        *reader = serde_json::to_value(request.reader.shown_to(&archive.keys, user)?)?;
    }
    Reply::json(&RequestJson(shown))
}

pub fn show(
    call: &Call,
    user: SignedIn,
    Path(code): Path<RequestCode>,
) -> Result<Reply<Json<RequestJson>>> {
    if call.is_api {
        return as_json(call, &user, &code);
    }
    let (request, made) =
        call.read(|tx| Ok((view::show(tx, &user, &code)?, files::list(tx, &user, &code)?)))?;
    let flawed = call.read(|tx| trials::list(tx, &user, &code))?;
    let request = &request.with_memo_prefix(&call.archive().config);
    let (page, stacks) = (Page::new(call)?, stacks(&request.items));
    let reply = call.read(|tx| {
        let (stored, party) = Request::open(tx, &user, &code)?;
        let visits = visits::offer(tx, page.config, &stored, party)?;
        if party != Party::Owner {
            let can_return = amendment::can_return(&stored, &stored.load_items(tx, None)?);
            return Reply::html(&ForStaff {
                page,
                request,
                stacks,
                made,
                flawed,
                visits,
                can_return,
                is_unreachable: notifications::is_unreachable(tx, stored.reader_id)?,
            });
        }
        let can_add =
            stored.returned_for.is_some() && request.inquiry.is_none() && request.renews.is_none();
        let picked = if can_add { call.basket().records(tx)? } else { Vec::new() };
        let can_renew = renewal::is_possible(tx, &stored)?;
        Reply::html(&ForReader { page, request, stacks, made, flawed, visits, can_renew, picked })
    });
    reply.map(Reply::cast)
}

/// The answer to every change of a request: the request as JSON, or its page with a message.
pub fn changed(
    call: &Call,
    user: &User,
    code: &str,
    done: &str,
) -> Result<Reply<Json<RequestJson>>> {
    if call.is_api {
        return as_json(call, user, code);
    }
    let parts: Vec<String> = code.split('-').map(|part| escape(part).to_string()).collect();
    Ok(Reply::done(format_args!("/requests/{}", parts.join("-")), done).cast())
}
