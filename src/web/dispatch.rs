//! Carries a request from actix to its handler on a blocking thread, and the answer back. Pages know
//! people by cookie and check a token on every form; the API knows them by bearer token alone.

use std::collections::BTreeSet;
use std::net::IpAddr;

use actix_web::http::Method;
use actix_web::{HttpRequest, HttpResponse, web};

use super::call::{
    Call, LANGUAGE_COOKIE, SECURE_FIRST, SESSION_COOKIE, SIGN_IN_REQUIRED, VISITOR_COOKIE,
    cookie_name,
};
use super::fields::Fields;
use super::reply::{Reply, escape};
use super::routes::{Route, routes};
use super::{body, pages};
use crate::accounts::sessions::{self, SessionKind};
use crate::app::App;
use crate::domain::time::DAY;
use crate::error::{During, Error, Kind, Result};
use crate::i18n::Language;
use crate::secrets::random_token;

pub fn configure(config: &mut web::ServiceConfig) {
    let all = routes();
    let mut seen = BTreeSet::new();
    for path in all.iter().map(|route| route.path).filter(|path| seen.insert(*path)) {
        let here: Vec<Route> = all.iter().copied().filter(|route| route.path == path).collect();
        config.service(
            web::resource(path)
                .to(move |app, request, payload| answer(app, request, payload, here.clone())),
        );
    }
    config.default_service(web::to(|app, request, payload| {
        answer(app, request, payload, Vec::new())
    }));
}

async fn answer(
    app: web::Data<App>,
    request: HttpRequest,
    payload: web::Payload,
    here: Vec<Route>,
) -> HttpResponse {
    let method = if request.method() == Method::HEAD { "GET" } else { request.method().as_str() };
    let route = here.iter().copied().find(|route| route.method == method);
    let allowed = here.iter().map(|route| route.method).collect::<Vec<_>>().join(", ");
    let reply = match serve(app, &request, payload, route, !here.is_empty()).await {
        Ok(reply) if route.is_none() && !here.is_empty() => reply.header("Allow", allowed),
        Ok(reply) => reply,
        Err(error) => {
            tracing::error!(%error, "a request could not be handled");
            Reply::problem(&error, Language::Vietnamese)
        }
    };
    reply.into_response()
}

async fn serve(
    app: web::Data<App>,
    request: &HttpRequest,
    payload: web::Payload,
    route: Option<Route>,
    known: bool,
) -> Result<Reply> {
    let is_api = request.path().starts_with("/api/");
    let cookie =
        |name| request.cookie(&cookie_name(&app, name)).map(|cookie| cookie.value().to_owned());
    let visitor = cookie(VISITOR_COOKIE).filter(|value| value.len() == 48);
    let is_new_visitor = visitor.is_none();
    let (kind, token, language) = if is_api {
        let wants_vietnamese = header(request, "Accept-Language").starts_with("vi");
        let token = header(request, "Authorization")
            .split_once(' ')
            .filter(|(scheme, _)| scheme.eq_ignore_ascii_case("Bearer"));
        let language = if wants_vietnamese { Language::Vietnamese } else { Language::English };
        (SessionKind::Api, token.map(|(_, token)| token.trim().to_owned()), language)
    } else {
        let chosen = cookie(LANGUAGE_COOKIE).and_then(|tag| Language::parse(&tag));
        (SessionKind::Browser, cookie(SESSION_COOKIE), chosen.unwrap_or(Language::Vietnamese))
    };

    let mut call = Call {
        address: request.uri().path_and_query().map(ToString::to_string).unwrap_or_default(),
        is_api,
        is_post: !request.method().is_safe(),
        path: request.match_info().iter().collect(),
        query: Fields::decode(request.query_string().as_bytes()),
        form: Fields::default(),
        uploads: Vec::new(),
        fingerprint: None,
        received: None,
        body: Vec::new(),
        range: ["Range", "If-Range"].map(|name| header(request, name).to_owned()),
        authorization: header(request, "Authorization").to_owned(),
        user_agent: header(request, "User-Agent").to_owned(),
        session: None,
        visitor: visitor.map_or_else(random_token, Ok)?,
        language,
        client: client(request, &app.archive.config.trusted_proxies),
        refusal: None,
        app: app.into_inner(),
    };

    let wrong_method = || Error::refused(Kind::WrongMethod, "wrong_method");
    let mut ready = route.ok_or_else(|| if known { wrong_method() } else { Error::not_found() });
    if let Some(token) = token.filter(|_| route.is_none_or(|route| !route.anonymous)) {
        let app = call.app.clone();
        match web::block(move || sessions::resume(&app.archive, &token, kind))
            .await
            .during("check a session")?
        {
            Ok(None) if is_api => ready = Err(Error::refused(Kind::Unauthenticated, "bad_token")),
            Ok(session) => call.session = session,
            Err(error) => ready = Err(error),
        }
    }
    let owes = call.session.as_ref().is_some_and(|it| it.owes_password || it.owes_second_factor);
    if owes && route.is_some_and(|route| !route.while_owing) {
        ready = Err(Error::refused(Kind::Forbidden, SECURE_FIRST));
    }
    if let (Ok(route), true) = (&ready, call.is_post) {
        ready = body::read(request, payload, route.files, &mut call).await.and(ready);
    }

    let handle = move || {
        let reply = if is_api { answer_api(&call, ready) } else { answer_page(&mut call, ready) };
        if is_new_visitor && reply.is_html() {
            reply.cookie(&call.cookie(VISITOR_COOKIE, &call.visitor, 365 * DAY))
        } else {
            reply
        }
    };
    web::block(handle).await.during("run a handler")
}

fn header<'a>(request: &'a HttpRequest, name: &str) -> &'a str {
    request.headers().get(name).and_then(|value| value.to_str().ok()).unwrap_or_default()
}

/// The nearest address that is not a trusted proxy's. An IPv6 client is its /64, which one
/// subscriber holds whole.
fn client(request: &HttpRequest, proxies: &[IpAddr]) -> String {
    let mut address = request.peer_addr().map(|peer| peer.ip().to_canonical());
    let headers =
        request.headers().get_all("X-Forwarded-For").filter_map(|value| value.to_str().ok());
    let mut hops: Vec<&str> = headers.flat_map(|value| value.split(',')).collect();
    while address.is_some_and(|address| proxies.contains(&address))
        && let Some(hop) = hops.pop().and_then(|hop| hop.trim().parse::<IpAddr>().ok())
    {
        address = Some(hop.to_canonical());
    }
    match address {
        Some(IpAddr::V6(address)) => format!("{:x}", address.to_bits() >> 64),
        other => other.map(|address| address.to_string()).unwrap_or_default(),
    }
}

fn log(call: &Call, error: &Error) {
    if let Error::Failed(cause) = error {
        // The query may hold a one-time token or what someone searched for.
        tracing::error!(path = call.address.split('?').next(), cause, "a request failed");
    }
}

fn answer_api(call: &Call, route: Result<Route>) -> Reply {
    route.and_then(|route| (route.handler)(call)).unwrap_or_else(|error| {
        log(call, &error);
        Reply::problem(&error, call.language)
    })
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
    let error = match checked.and_then(|route| (route.handler)(call)) {
        Ok(reply) => return reply,
        Err(error) => error,
    };
    log(call, &error);
    let kind = error.kind();
    let reply = match error {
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
        Error::Refused(refusal) => {
            // A form that another site sent is not filled in and offered for sending.
            let form = form.filter(|_| refusal.code != "form_expired");
            call.refusal = Some(*refusal);
            form.and_then(|show| show(call).ok())
                .filter(Reply::is_html)
                .map_or_else(|| pages::error(call), Ok)
        }
        Error::Failed(_) => pages::error(call),
    };
    reply.map_or_else(|error| Reply::problem(&error, call.language), |reply| reply.refusing(kind))
}
