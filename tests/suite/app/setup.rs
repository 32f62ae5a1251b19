//! The checklist of a new archive.

use crate::support::copies::{KEY, use_key};
use crate::support::*;

fn state(portal: &Portal, task: &str) -> Value {
    let steps = portal.api("admin").get("/api/v1/admin/setup").is(200).json();
    steps.as_array().unwrap().iter().find(|it| it["task"] == task).unwrap()["state"].clone()
}

#[test]
fn the_admins_first_page_lists_what_is_missing_until_it_is_done() {
    let portal = Portal::configured(|config| use_key(config, &KEY));
    let (admin, browser) = (portal.api("admin"), portal.browser("admin"));
    assert!(browser.get("/admin").is(200).text().contains("Còn 10 việc"));
    assert_eq!(
        ["archivist", "holdings", "signing"].map(|it| state(&portal, it)),
        ["missing", "missing", "untried"]
    );
    admin.post("/api/v1/admin/test-mail", json!({})).refused(409, "no_mail_server");
    browser.form("/admin/test-signature", &[]).is(303);
    portal.api("archivist");
    let portal = portal.stock();
    // The example tariff is not the archive's own.
    assert_eq!(
        ["archivist", "holdings", "signing", "tariff"].map(|it| state(&portal, it)),
        ["done", "done", "done", "missing"]
    );
    assert!(browser.get("/admin").text().contains("Còn 7 việc"));
}

#[test]
fn a_test_that_fails_names_its_cause_and_ticks_nothing_off() {
    let closed = std::net::TcpListener::bind("127.0.0.1:0").unwrap().local_addr().unwrap();
    let portal = Portal::configured(|config| config.smtp_url = Some(format!("smtp://{closed}")));
    let problem =
        portal.api("admin").post("/api/v1/admin/test-mail", json!({})).refused(409, "trial_failed");
    assert!(problem["detail"].as_str().unwrap().contains("refused"), "{problem}");
    portal
        .api("admin")
        .post("/api/v1/admin/test-signature", json!({}))
        .refused(409, "trial_failed");
    assert_eq!(["mail", "signing"].map(|it| state(&portal, it)), ["untried", "missing"]);
}
