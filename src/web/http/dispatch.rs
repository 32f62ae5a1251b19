//! Carries a request from actix to its handler on a blocking thread, and the answer back. Pages know
//! people by cookie and check a token on every form; the API knows them by bearer token alone.

use std::collections::BTreeSet;
use std::net::IpAddr;
use std::sync::Arc;
use std::time::Instant;

use actix_web::http::{Method, StatusCode};
use actix_web::{HttpRequest, HttpResponse, web};
use tracing::Instrument;

use super::call::{
    Call, LANGUAGE_COOKIE, SECURE_FIRST, SESSION_COOKIE, SIGN_IN_REQUIRED, VISITOR_COOKIE,
    VISITOR_LIFE, cookie_name,
};
use super::fields::Fields;
use super::outage::ErrorReply;
use super::pools::{Pool, Pools};
use super::reply::{Reply, escape};
use super::route::Route;
use super::{body, page};
use crate::app::App;
use crate::domain::ids::RecordId;
use crate::infra::config::Config;
use crate::infra::error::{Error, Kind, Outage, Result};
use crate::infra::i18n::Language;
use crate::infra::secrets::random_token;
use crate::services::accounts::sessions::{self, Session, SessionKind};
use crate::services::catalogue::redirects;

/// The target of the line that is logged for each request.
pub const REQUEST_LOG: &str = "phongdoc::http";

pub fn configure(config: &mut web::ServiceConfig, all: &[Route]) {
    let mut seen = BTreeSet::new();
    for path in all.iter().map(|route| route.path).filter(|path| seen.insert(*path)) {
        let here: Vec<Route> = all.iter().copied().filter(|route| route.path == path).collect();
        config.service(web::resource(path).to(move |app, pools, request, payload| {
            answer(app, pools, request, payload, here.clone())
        }));
    }
    config.default_service(web::to(|app, pools, request, payload| {
        answer(app, pools, request, payload, Vec::new())
    }));
}

async fn answer(
    app: web::Data<App>,
    pools: web::Data<Pools>,
    request: HttpRequest,
    payload: web::Payload,
    here: Vec<Route>,
) -> HttpResponse {
    let started = Instant::now();
    let method = if request.method() == Method::HEAD { "GET" } else { request.method().as_str() };
    let route = here.iter().copied().find(|route| route.method == method);
    let found = route.ok_or_else(|| {
        if here.is_empty() {
            Error::not_found()
        } else {
            Error::refused(Kind::WrongMethod, "wrong_method")
        }
    });
    // The path and the query may hold a one-time token, or tell what someone looks for.
    let name = route.map_or("none".to_owned(), |route| format!("{} {}", route.method, route.path));
    let id = format!("{:016x}", getrandom::u64().unwrap_or_default());
    let span = tracing::error_span!(target: REQUEST_LOG, "request", id, route = name);

    let mut reply = match read_head(&app, &request, id.clone()) {
        Ok(call) => serve(call, &pools, &request, payload, found).instrument(span.clone()).await,
        Err(error) => Reply::problem(&error, Language::Vietnamese),
    };
    if route.is_none() && !here.is_empty() {
        reply = reply
            .header("Allow", here.iter().map(|route| route.method).collect::<Vec<_>>().join(", "));
    }
    let response = reply.header("X-Request-Id", id).into_response();
    let (status, took) = (response.status().as_u16(), started.elapsed());
    span.in_scope(
        || tracing::info!(target: REQUEST_LOG, status, ms = took.as_millis() as u64, "answered"),
    );
    app.metrics.observe(&name, status, took);
    response
}

fn cookie(app: &App, request: &HttpRequest, name: &str) -> Option<String> {
    request.cookie(&cookie_name(app, name)).map(|cookie| cookie.value().to_owned())
}

fn known_visitor(app: &App, request: &HttpRequest) -> Option<String> {
    cookie(app, request, VISITOR_COOKIE).filter(|value| value.len() == 48)
}

fn read_head(app: &web::Data<App>, request: &HttpRequest, id: String) -> Result<Call> {
    let is_api = request.path().starts_with("/api/") || request.path() == "/metrics";
    let language = match is_api {
        true if header(request, "Accept-Language").starts_with("vi") => Language::Vietnamese,
        true => Language::English,
        false => cookie(app, request, LANGUAGE_COOKIE)
            .and_then(|tag| Language::parse(&tag))
            .unwrap_or(Language::Vietnamese),
    };
    Ok(Call {
        id,
        address: request.uri().path_and_query().map(ToString::to_string).unwrap_or_default(),
        is_api,
        is_post: !request.method().is_safe(),
        path: request.match_info().iter().collect(),
        query: Fields::decode(request.query_string().as_bytes()),
        form: Fields::default(),
        is_json: false,
        uploads: Arc::default(),
        fingerprint: None,
        received: None,
        body: Vec::new(),
        range: ["Range", "If-Range"].map(|name| header(request, name).to_owned()),
        authorization: header(request, "Authorization").to_owned(),
        user_agent: header(request, "User-Agent").to_owned(),
        session: None,
        visitor: known_visitor(app, request).map_or_else(random_token, Ok)?,
        language,
        client: client(request, &app.archive.config),
        refusal: None,
        unsaved: Fields::default(),
        app: app.clone().into_inner(),
    })
}

async fn identify(call: &mut Call, pools: &Pools, request: &HttpRequest) -> Result<()> {
    let (kind, token) = if call.is_api {
        (SessionKind::Api, call.bearer_token().map(str::to_owned))
    } else {
        (SessionKind::Browser, cookie(&call.app, request, SESSION_COOKIE))
    };
    let (Some(token), app) = (token, call.app.clone()) else { return Ok(()) };
    call.session =
        pools.run(Pool::Usual, move || sessions::resume(&app.archive, &token, kind)).await??;
    let config @ Config { reading_room, .. } = &call.app.archive.config;
    // A proxy that names no client, or is not trusted to, stands for people anywhere.
    let is_relayed = request.headers().contains_key("X-Forwarded-For");
    let own = request.peer_addr().map(|peer| peer.ip().to_canonical());
    let address = address(request, config)
        .filter(|it| !(config.is_proxy(*it) || (is_relayed && own == Some(*it))));
    if let (Some(session), Some(address)) = (&mut call.session, address) {
        session.user.is_on_premises = reading_room.addresses.iter().any(|it| it.contains(address));
    }
    if call.is_api && call.session.is_none() {
        Err(Error::refused(Kind::Unauthenticated, "bad_token"))
    } else {
        Ok(())
    }
}

async fn serve(
    mut call: Call,
    pools: &Pools,
    request: &HttpRequest,
    payload: web::Payload,
    found: Result<Route>,
) -> Reply {
    let (route, mut ready) = (found.as_ref().ok().copied(), found);
    if route.is_none_or(|route| !route.anonymous) {
        ready = identify(&mut call, pools, request).await.and(ready);
    }
    if call.session.as_ref().is_some_and(Session::owes) && route.is_some_and(|it| !it.while_owing) {
        ready = Err(Error::refused(Kind::Forbidden, SECURE_FIRST));
    }
    if let (Ok(route), true) = (&ready, call.is_post) {
        ready = body::read(request, payload, route.files, &mut call).await.and(ready);
    }
    let is_new_visitor = known_visitor(&call.app, request).is_none();
    let fallback = ErrorReply::of(&call);
    let ready = match ready {
        Err(error) if error.kind() == Some(Kind::Busy) => return unserved(&fallback, &error),
        ready => ready,
    };
    let pool = ready.as_ref().map_or(Pool::Usual, |route| route.pool);
    let handle = move || {
        let reply =
            if call.is_api { answer_api(&call, ready) } else { answer_page(&mut call, ready) };
        if is_new_visitor && reply.is_html() {
            reply.cookie(&call.cookie(VISITOR_COOKIE, &call.visitor, VISITOR_LIFE))
        } else {
            reply
        }
    };
    pools.run(pool, handle).await.unwrap_or_else(|error| unserved(&fallback, &error))
}

fn header<'a>(request: &'a HttpRequest, name: &str) -> &'a str {
    request.headers().get(name).and_then(|value| value.to_str().ok()).unwrap_or_default()
}

/// Some load balancers add the port.
fn hop_address(hop: &str) -> Option<IpAddr> {
    let with_port = || hop.trim().parse::<std::net::SocketAddr>().ok().map(|it| it.ip());
    hop.trim().parse().ok().or_else(with_port)
}

/// The nearest address that is not a trusted proxy's.
fn address(request: &HttpRequest, config: &Config) -> Option<IpAddr> {
    let mut address = request.peer_addr().map(|peer| peer.ip().to_canonical());
    let headers =
        request.headers().get_all("X-Forwarded-For").filter_map(|value| value.to_str().ok());
    let mut hops: Vec<&str> = headers.flat_map(|value| value.split(',')).collect();
    while address.is_some_and(|address| config.is_proxy(address))
        && let Some(hop) = hops.pop().and_then(hop_address)
    {
        address = Some(hop.to_canonical());
    }
    address
}

/// An IPv6 client is its /64, which one subscriber holds whole.
fn client(request: &HttpRequest, config: &Config) -> String {
    match address(request, config) {
        Some(IpAddr::V6(address)) => format!("{:x}", address.to_bits() >> 64),
        other => other.map(|address| address.to_string()).unwrap_or_default(),
    }
}

fn log(error: &Error) {
    if !matches!(error, Error::Refused(_)) {
        tracing::error!(cause = %error, "a request failed");
    }
}

/// Needs neither a thread nor the database.
fn unserved(fallback: &ErrorReply, error: &Error) -> Reply {
    log(error);
    fallback.reply(error)
}

/// An address with the id of a record that another has replaced leads to that one.
fn handle(call: &Call, route: Route) -> Result<Reply> {
    let (outcome, id) = ((route.handler)(call), RecordId::parse(call.path.get("id")));
    let is_unknown = outcome.as_ref().is_err_and(|error| error.kind() == Some(Kind::NotFound));
    let Some(id) = id.filter(|_| is_unknown && !call.is_post) else { return outcome };
    match call.read(|tx| redirects::successor(tx, &id))?.filter(|_| call.address.contains(&id.0)) {
        Some(successor) => Ok(Reply::redirect(call.address.replacen(&id.0, &successor.id.0, 1))
            .status(StatusCode::MOVED_PERMANENTLY)),
        None => outcome,
    }
}

fn answer_api(call: &Call, route: Result<Route>) -> Reply {
    route
        .and_then(|route| handle(call, route))
        .unwrap_or_else(|error| unserved(&ErrorReply::of(call), &error))
}

fn answer_page(call: &mut Call, route: Result<Route>) -> Reply {
    let form = route.as_ref().ok().and_then(|route| route.form);
    let checked = route.and_then(|route| {
        if call.is_post && !route.anonymous {
            call.check_form_token().map(|()| route)
        } else {
            Ok(route)
        }
    });
    let error = match checked.and_then(|route| handle(call, route)) {
        Ok(reply) => return reply,
        Err(error) => error,
    };
    log(&error);
    let kind = error.kind();
    let refusal = match error {
        Error::Refused(refusal) if refusal.code == SIGN_IN_REQUIRED => {
            let next = if call.is_post {
                String::new()
            } else {
                format!("?next={}", escape(&call.address))
            };
            return Reply::redirect(format_args!("/login{next}"));
        }
        Error::Refused(refusal) if refusal.code == SECURE_FIRST => {
            return Reply::redirect("/account/security");
        }
        Error::Refused(refusal) => *refusal,
        Error::Outage(outage, _) if outage != Outage::Database => outage.refusal(),
        error => return ErrorReply::of(call).reply(&error),
    };
    // A form that another site sent is not filled in and offered for sending.
    let form = form.filter(|_| refusal.code != "form_expired");
    if refusal.code == crate::infra::optimistic_lock::STALE {
        call.unsaved = std::mem::take(&mut call.form);
        // Boxes and radio buttons, too, start from what is stored.
        call.is_post = false;
    }
    call.refusal = Some(refusal);
    let reply = form
        .and_then(|show| show(call).ok())
        .filter(Reply::is_html)
        .map_or_else(|| page::refusal(call), Ok);
    reply.map_or_else(|error| unserved(&ErrorReply::of(call), &error), |reply| reply.refusing(kind))
}
