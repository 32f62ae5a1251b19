//! Sessions, tokens, passwords and throttling.

use diesel::prelude::*;
use phongdoc::domain::time::{HOUR, MINUTE};
use phongdoc::infra::db::schema::users;
use unicode_normalization::UnicodeNormalization;

use crate::support::*;

const READER: &str = "reader@test.example";

fn sign_in(portal: &Portal, login: &str, password: &str, client: &str) -> Answer {
    let body = json!({ "login": login, "password": password }).to_string();
    portal.anonymous().send(
        "POST",
        "/api/v1/session",
        &[("X-Forwarded-For", client)],
        body.as_bytes(),
    )
}

fn session_cookie(browser: &Client) -> String {
    browser.cookies.lock().unwrap()["phongdoc_session"].clone()
}

fn with_cookie(portal: &Portal, token: &str, path: &str) -> u16 {
    portal
        .anonymous()
        .send("GET", path, &[("Cookie", &format!("phongdoc_session={token}"))], &[])
        .status
}

#[test]
fn the_session_cookie_is_out_of_reach_of_scripts_and_other_sites() {
    let portal =
        Portal::configured(|config| config.base_url = Some("https://phongdoc.example".into()));
    portal.api("reader");
    let answer =
        portal.anonymous().form("/login", &[("login", READER), ("password", PASSWORD)]).is(303);
    for part in ["__Host-phongdoc_session=ey", "HttpOnly", "SameSite=Lax", "Secure"] {
        assert!(answer.header("set-cookie").contains(part), "{part}");
    }
    let stored: Option<String> = portal
        .archive()
        .db
        .read(|tx| Ok(users::table.select(users::password_hash).first(tx.conn)?))
        .unwrap();
    assert!(stored.unwrap().starts_with("$argon2id$"));
}

#[test]
fn a_session_ends_on_the_server_at_sign_out_and_at_its_time() {
    let portal = Portal::new();
    let (leaving, staying) = (portal.browser("archivist"), portal.browser("archivist"));
    let copied = session_cookie(&leaving);
    assert_eq!(with_cookie(&portal, &copied, "/desk"), 200);
    leaving.form("/logout", &[]).is(303);
    assert_eq!(with_cookie(&portal, &copied, "/desk"), 303);

    portal.wait(12 * HOUR - 1);
    staying.get("/desk").is(200);
    portal.wait(1);
    assert_eq!(staying.get("/desk").header("location"), "/login?next=%2Fdesk");
}

#[test]
fn a_token_is_good_only_as_it_was_issued() {
    let (portal, elsewhere) = (Portal::new(), Portal::new());
    let cookie = session_cookie(&portal.browser("reader"));
    let token = sign_in(&portal, READER, PASSWORD, "").json()["token"].as_str().unwrap().to_owned();
    let bearer = |portal: &Portal, token: &str| {
        Client::new(&portal.url, Some(token)).get("/api/v1/me").status
    };
    assert_eq!(bearer(&portal, &token), 200);

    let [header, claims, _] = token.split('.').collect::<Vec<_>>().try_into().unwrap();
    // The first part says {"alg":"none"}.
    let forged = [
        format!("eyJhbGciOiJub25lIn0.{claims}."),
        format!("{header}.{claims}.{}", cookie.rsplit('.').next().unwrap()),
    ];
    assert_eq!(forged.map(|token| bearer(&portal, &token)), [401, 401]);
    assert_eq!([bearer(&portal, &cookie), bearer(&elsewhere, &token)], [401, 401]);
    assert_eq!(
        [with_cookie(&portal, &token, "/account"), with_cookie(&portal, &cookie, "/api/v1/me")],
        [303, 401]
    );
}

#[test]
fn changing_a_password_needs_the_old_one_and_ends_the_other_sessions() {
    let portal = Portal::new();
    let (here, there, api) =
        (portal.browser("reader"), portal.browser("reader"), portal.api("reader"));
    here.form(
        "/account/password",
        &[("current_password", "không phải"), ("password", "mật khẩu mới")],
    )
    .is(422);
    here.form("/account/password", &[("current_password", PASSWORD), ("password", "mật khẩu mới")])
        .is(303);
    assert_eq!(
        [here.get("/account").status, there.get("/account").status, api.get("/api/v1/me").status],
        [200, 303, 401]
    );
    sign_in(&portal, READER, PASSWORD, "").refused(401, "wrong_credentials");
    sign_in(&portal, READER, &"mật khẩu mới".nfd().collect::<String>(), "").is(201);
    assert!(portal.last_mail_to(READER).contains("vừa được đổi"));
}

#[test]
fn a_reset_link_works_once_for_two_hours_and_ends_every_session() {
    let portal = Portal::new();
    let browser = portal.browser("reader");
    let forgot = |email: &str| {
        portal.anonymous().post("/api/v1/password/forgot", json!({ "email": email })).is(204)
    };
    let reset = |token: &str, password: &str| {
        portal
            .anonymous()
            .post("/api/v1/password/reset", json!({ "token": token, "password": password }))
    };
    forgot("nobody@test.example");
    forgot(READER);
    let stale = portal.token_mailed_to(READER);
    portal.wait(1);
    forgot(READER);
    let fresh = portal.token_mailed_to(READER);
    assert!(!portal.api("reader").get("/api/v1/notices").text().contains(&fresh));

    portal.wait(2 * HOUR - 1);
    reset(&stale, "mật khẩu mới").refused(404, "link_spent");
    reset(&fresh, "ngắn").refused(422, "invalid_input");
    reset(&fresh, "mật khẩu mới").is(204);
    reset(&fresh, "mật khẩu khác").refused(404, "link_spent");
    browser.get("/account").is(303);
    sign_in(&portal, READER, "mật khẩu mới", "").is(201);
}

#[test]
fn five_wrong_passwords_stop_that_client_for_a_quarter_of_an_hour() {
    let portal = Portal::configured(|config| config.trusted_proxies = vec![[127, 0, 0, 1].into()]);
    portal.api("reader");
    for login in [READER, "nobody@test.example"] {
        for _ in 0..5 {
            sign_in(&portal, login, "không phải", "192.0.2.1").refused(401, "wrong_credentials");
        }
        // What stands before the proxy's own entry is the client's invention.
        let stopped = sign_in(&portal, &login.to_uppercase(), PASSWORD, "192.0.2.7, 192.0.2.1");
        assert_eq!(stopped.header("retry-after"), "900");
        stopped.refused(429, "throttled");
    }
    sign_in(&portal, READER, PASSWORD, "192.0.2.2").is(201);
    portal.wait(15 * MINUTE - 1);
    sign_in(&portal, READER, PASSWORD, "192.0.2.1").is(429);
    portal.wait(1);
    sign_in(&portal, READER, PASSWORD, "192.0.2.1").is(201);

    let from_many: Vec<u16> = (0..26)
        .map(|n| sign_in(&portal, READER, "không phải", &format!("198.51.100.{n}")).status)
        .collect();
    assert_eq!(from_many[24..], [401, 429]);
}

#[test]
fn a_forwarded_address_is_believed_only_from_a_named_proxy() {
    let portal = Portal::new();
    let statuses: Vec<u16> = (0..6)
        .map(|n| sign_in(&portal, READER, "không phải", &format!("192.0.2.{n}")).status)
        .collect();
    assert_eq!(statuses[4..], [401, 429]);
}

#[test]
fn proxies_may_be_named_as_ranges_and_may_add_a_port() {
    let portal = Portal::configured(|config| {
        let path = config.data.join("phongdoc.toml");
        let text = std::fs::read_to_string(&path).unwrap();
        std::fs::write(path, format!("trusted_proxies = ['127.0.0.0/8', '10.0.0.9']\n{text}"))
            .unwrap();
        let read = phongdoc::infra::config::Config::read(&config.data).unwrap();
        (config.trusted_proxies, config.proxy_ranges) = (read.trusted_proxies, read.proxy_ranges);
    });
    let guess = |from: String| sign_in(&portal, READER, "không phải", &from).status;
    assert_eq!(
        [1, 2, 3, 4, 5, 6].map(|n| guess(format!("192.0.2.{n}:4711, 10.0.0.9, 127.9.9.9"))),
        [401; 6]
    );
    assert_eq!([1, 2, 3, 4, 5, 6].map(|n| guess(format!("192.0.2.{n}, 10.0.0.8")))[5], 429);
}

#[test]
fn signing_in_leads_only_to_pages_of_the_portal() {
    let portal = Portal::new();
    portal.api("reader");
    let after = |next: &str| {
        let answer = portal
            .anonymous()
            .form("/login", &[("login", READER), ("password", PASSWORD), ("next", next)]);
        answer.is(303).header("location").to_owned()
    };
    assert_eq!(after("/search?q=a"), "/search?q=a");
    for foreign in [
        "https://elsewhere.example",
        "//elsewhere.example",
        "/\\elsewhere.example",
        "/\t/elsewhere.example",
    ] {
        assert_eq!(after(foreign), "/requests");
    }
}
