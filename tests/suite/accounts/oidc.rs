//! Signing in through an OpenID Connect provider that is not ours.

use std::net::{TcpListener, TcpStream};
use std::process::{Command, Stdio};

use phongdoc::domain::time::HOUR;
use phongdoc::infra::config::Oidc;

use crate::support::*;

fn start_provider() -> (outside::Stopping, String) {
    let address = TcpListener::bind("127.0.0.1:0").unwrap().local_addr().unwrap();
    let mut command = Command::new(outside::judges().join("bin/oidc-provider-mock"));
    command.args(["--port", &address.port().to_string(), "--require-nonce", "true"]);
    for (sub, name, verified) in [
        ("1", "reader", true),
        ("2", "other", false),
        ("3", "nobody", true),
        ("4", "reader", true),
        ("5", "archivist", true),
    ] {
        let claims = json!({ "sub": sub, "email": format!("{name}@test.example"), "email_verified": verified });
        command.args(["--user-claims", &claims.to_string()]);
    }
    for (sub, verified) in [("6", false), ("7", true)] {
        let claims = json!({ "sub": sub, "email": "other@test.example", "xms_edov": verified });
        command.args(["--user-claims", &claims.to_string()]);
    }
    let provider =
        outside::Stopping(command.stdout(Stdio::null()).stderr(Stdio::null()).spawn().unwrap());
    eventually(|| TcpStream::connect(address).is_ok());
    (provider, format!("http://{address}"))
}

#[test]
#[ignore = "needs oidc-provider-mock"]
fn a_verified_address_finds_its_account_and_nothing_else_signs_in() {
    let (provider, issuer) = start_provider();
    let portal = Portal::configured(|config| {
        let (client_id, client_secret) = ("phongdoc".to_owned(), "secret".to_owned());
        config.oidc = Some(Oidc {
            name: "Thử".into(),
            issuer: issuer.clone(),
            client_id,
            client_secret,
            has_second_factor: false,
        });
        config.staff.second_factor = true;
    });
    for name in ["reader", "other", "archivist"] {
        portal.api(name);
    }
    assert!(portal.anonymous().get("/login").text().contains("Đăng nhập bằng Thử"));
    // A browser that has been to the provider, and the address that it is sent back to.
    let attempt = |sub: &str, tamper: fn(&str) -> String| {
        let browser = portal.anonymous();
        let there = tamper(
            browser.get("/login/oidc").is(303).header("location").strip_prefix(&issuer).unwrap(),
        );
        let form = [("Content-Type", "application/x-www-form-urlencoded")];
        let back =
            Client::new(&issuer, None).send("POST", &there, &form, format!("sub={sub}").as_bytes());
        (browser, back.header("location").strip_prefix(&portal.url).unwrap().to_owned())
    };

    let (browser, back) = attempt("1", str::to_owned);
    portal.anonymous().get(&back).is(409);
    browser.get(&back).is(303);
    assert!(browser.get("/account").is(200).text().contains("reader@test.example"));
    browser.get(&back).is(409);

    for sub in ["2", "3", "4", "6"] {
        let (browser, back) = attempt(sub, str::to_owned);
        browser.get(&back).is(403);
        browser.get("/account").is(303);
    }
    let (browser, back) = attempt("7", str::to_owned);
    browser.get(&back).is(303);
    assert!(browser.get("/account").is(200).text().contains("other@test.example"));
    let (browser, back) = attempt("1", |address| address.replace("nonce=", "nonce=x"));
    browser.get(&back).is(409);
    let (browser, back) = attempt("5", str::to_owned);
    browser.get(&back).is(303);
    assert_eq!(browser.get("/desk").header("location"), "/account/security");

    // Account 3 has another address, and 1 is linked already.
    let linking = |browser: &Client, sub: &str| {
        let page =
            browser.form("/account/provider", &[("provider_password", PASSWORD)]).is(200).text();
        let there =
            page.split_once(&format!("href=\"{issuer}")).unwrap().1.split('"').next().unwrap();
        let (there, form) =
            (there.replace("&#38;", "&"), [("Content-Type", "application/x-www-form-urlencoded")]);
        let back =
            Client::new(&issuer, None).send("POST", &there, &form, format!("sub={sub}").as_bytes());
        back.header("location").strip_prefix(&portal.url).unwrap().to_owned()
    };
    let linker = portal.browser("linker");
    linker.form("/account/provider", &[("provider_password", "wrong")]).is(422);
    assert!(linker.get(&linking(&linker, "1")).is(409).text().contains("một tài khoản khác"));
    let back = linking(&linker, "3");
    portal.browser("other").get(&back).is(409);
    linker.get(&back).is(303);
    assert!(portal.last_mail_to("linker@test.example").contains("hủy liên kết"));
    let (browser, back) = attempt("3", str::to_owned);
    browser.get(&back).is(303);
    assert!(browser.get("/account").is(200).text().contains("linker@test.example"));
    linker.form("/account/provider/removal", &[("provider_password", PASSWORD)]).is(303);
    browser.get("/account").is(303);
    let (browser, back) = attempt("3", str::to_owned);
    browser.get(&back).is(403);

    portal
        .browser("other")
        .form("/account/provider/removal", &[("provider_password", PASSWORD)])
        .is(303);
    let (browser, back) = attempt("7", str::to_owned);
    browser.get(&back).is(403);

    let (browser, back) = attempt("1", str::to_owned);
    portal.wait(HOUR);
    browser.get(&back).is(409);

    let strict = Portal::configured(|config| {
        config.oidc = portal
            .archive()
            .config
            .oidc
            .clone()
            .map(|oidc| Oidc { has_second_factor: true, ..oidc });
        config.staff.second_factor = true;
    });
    strict.api("archivist");
    strict.sql("UPDATE users SET oidc_subject = 'linked'");
    let by_password =
        strict.browser("archivist").form("/account/second-factor", &[("otp_password", PASSWORD)]);
    assert!(by_password.is(409).text().contains("hệ thống bên ngoài"));

    drop(provider);
    assert!(browser.get("/login/oidc").is(409).text().contains("dùng mật khẩu"));
}
