//! The pages of disposals, for staff and for those who were asked to review one.

use askama::Template;

use crate::domain::ids::DisposalId;
use crate::domain::people::Role;
use crate::formats::media;
use crate::infra::db::Paging;
use crate::infra::error::{Error, Result};
use crate::infra::optimistic_lock::Seen;
use crate::services::accounts::User;
use crate::services::disposal::holds::{self, HoldChange};
use crate::services::disposal::lists::{self, Keeping};
use crate::services::disposal::papers::{self, DisposalPaper};
use crate::services::disposal::procedure::{self, Appointment};
use crate::services::disposal::view::{self, DisposalView, Disposals};
use crate::services::disposal::{DisposalState, EntryState};
use crate::services::steps::{GROUNDS, StepForm};
use crate::web::http::call::Call;
use crate::web::http::caller::{Active, Archivist, Authority, DeskStaff};
use crate::web::http::input::Input;
use crate::web::http::page::Page;
use crate::web::http::path::{PaperName, Path};
use crate::web::http::reply::{Empty, Json, Pdf, Reply};

#[derive(Template)]
#[template(path = "disposal/list.html")]
struct ListPage<'a> {
    page: Page<'a>,
    all: Disposals,
}

pub fn list(call: &Call, user: Active, paging: Paging) -> Result<Reply<Json<Disposals>>> {
    call.reply(call.read(|tx| view::list(tx, &call.archive().config, &user, paging))?, |all| {
        Reply::html(&ListPage { page: Page::new(call)?, all })
    })
}

#[derive(Template)]
#[template(path = "disposal/disposal.html")]
struct DisposalPage<'a> {
    page: Page<'a>,
    view: DisposalView,
    base: String,
}

impl DisposalPage<'_> {
    fn can_keep(&self) -> bool {
        self.page.has_desk()
            && self.view.disposal.state <= DisposalState::Decided
            && self.view.condemned > 0
    }

    fn can_appoint(&self) -> bool {
        self.page.is(Role::Authority) && self.view.disposal.state < DisposalState::ToDecide
    }
}

fn read(call: &Call, user: &User, id: DisposalId) -> Result<DisposalView> {
    let paging = call.paging()?;
    call.read(|tx| view::get(tx, &call.archive().config, user, id, (paging, call.language)))
}

fn changed(call: &Call, user: &User, id: DisposalId) -> Result<Reply<Json<DisposalView>>> {
    let page = call.next().map_or_else(|| format!("/disposals/{id}"), str::to_owned);
    if call.is_api {
        Reply::json(&read(call, user, id)?)
    } else {
        Ok(Reply::done(page, "saved").cast())
    }
}

pub fn show(
    call: &Call,
    user: Active,
    Path(id): Path<DisposalId>,
    _: Paging,
) -> Result<Reply<Json<DisposalView>>> {
    call.reply(read(call, &user, id)?, |view| {
        Reply::html(&DisposalPage {
            page: Page::new(call)?,
            view,
            base: format!("/disposals/{id}"),
        })
    })
}

pub fn draw_up(call: &Call, user: Archivist) -> Result<Reply<Json<DisposalView>>> {
    let id = lists::draw_up(call.archive(), &user)?.id;
    call.created(read(call, &user, id)?, |_| Ok(Reply::redirect(format_args!("/disposals/{id}"))))
}

pub fn change_hold(
    call: &Call,
    user: DeskStaff,
    Input(form): Input<HoldChange>,
) -> Result<Reply<Empty>> {
    holds::change(call.archive(), &user, &form)?;
    Ok(call.done("/disposals", "saved"))
}

pub fn take_step(
    call: &Call,
    user: Active,
    Path(id): Path<DisposalId>,
    Input(form): Input<StepForm>,
    seen: Seen,
) -> Result<Reply<Json<DisposalView>>> {
    procedure::take(call.archive(), &user, id, &form, &seen)?;
    changed(call, &user, id)
}

pub fn keep(
    call: &Call,
    user: DeskStaff,
    Path(id): Path<DisposalId>,
    Input(form): Input<Keeping>,
) -> Result<Reply<Json<DisposalView>>> {
    lists::keep(call.archive(), &user, id, &form)?;
    changed(call, &user, id)
}

pub fn appoint(
    call: &Call,
    user: Authority,
    Path(id): Path<DisposalId>,
    Input(form): Input<Appointment>,
) -> Result<Reply<Json<DisposalView>>> {
    procedure::appoint(call.archive(), &user, id, &form)?;
    changed(call, &user, id)
}

pub fn paper(
    call: &Call,
    user: Active,
    Path(id): Path<DisposalId>,
    Path(name): Path<PaperName>,
) -> Result<Reply<Pdf>> {
    let paper = DisposalPaper::parse(&name).ok_or_else(Error::not_found)?;
    Ok(Reply::bytes(media::PDF, papers::write(call.archive(), &user, id, paper)?)
        .saved_as(paper.as_str()))
}
