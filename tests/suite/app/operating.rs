//! What an operator sees: logs, metrics, the doctor, and a portal that stops in good order.

use std::io::{Read, Write};
use std::net::TcpStream;

use rustix::process::Signal;

use crate::support::relay::Relay;
use crate::support::*;

#[test]
fn the_log_is_json_names_each_request_and_holds_nothing_personal() {
    let operator = Operator::initialised();
    let server = operator.start("serve", 1);
    let client = Client::new(&server.url, None);
    let form = json!({ "name": "zzhoten", "id_number": "001099012345", "email": "zzthu@test.example", "password": PASSWORD, "consent": true });
    let id = client.post("/api/v1/accounts", form).is(202).header("x-request-id").to_owned();
    for path in ["/search?q=zztim", "/password/reset?token=zztoken", "/verify/zzma", "/zzduongdan"]
    {
        client.get(path);
    }
    server.stop();
    let log = operator.log();
    let lines: Vec<Value> = log.lines().map(|line| serde_json::from_str(line).unwrap()).collect();
    let line = lines.iter().find(|line| line["span"]["id"] == id).unwrap();
    assert_eq!(
        (&line["span"]["route"], &line["status"]),
        (&json!("POST /api/v1/accounts"), &json!(202))
    );
    assert!(
        log.contains("GET /verify/{copy}")
            && !["zz", "001099012345", "127.0.0.1"].iter().any(|it| log.contains(it)),
        "{log}"
    );
}

#[test]
fn an_answer_under_way_is_finished_when_the_portal_is_told_to_stop() {
    let operator = Operator::initialised();
    for signal in [Signal::TERM, Signal::INT] {
        let mut server = operator.start("serve", 1);
        let address = server.url.trim_start_matches("http://").to_owned();
        let (mut line, body) =
            (TcpStream::connect(&address).unwrap(), r#"{"email": "a@test.example"}"#);
        let head = format!(
            "POST /api/v1/password/forgot HTTP/1.1\r\nHost: a\r\nConnection: close\r\nExpect: 100-continue\r\nContent-Length: {}\r\n\r\n",
            body.len()
        );
        line.write_all(head.as_bytes()).unwrap();
        line.read_exact(&mut [0; 12]).unwrap();
        server.signal(signal);
        std::thread::sleep(std::time::Duration::from_millis(1500));
        line.write_all(body.as_bytes()).unwrap();
        let mut answer = String::new();
        line.read_to_string(&mut answer).unwrap();
        assert!(answer.contains("HTTP/1.1 204"), "{answer}");
        drop(line);
        assert!(server.child.wait().unwrap().success());
    }
}

#[test]
fn metrics_tell_of_requests_jobs_and_the_index_to_the_token_of_the_settings() {
    let token = "a token of enough length";
    let portal = Portal::configured(|config| config.metrics_token = Some(token.into())).stock();
    portal.ask(&[OPEN]);
    portal.set_mode(ALONE, "secret");
    portal.wait(90);
    Client::new(&portal.url, Some("a token of equal  length")).get("/metrics").is(401);
    Client::new(&portal.url, Some(token)).get("/api/v1/admin/status").is(401);
    let metrics = || Client::new(&portal.url, Some(token)).get("/metrics").is(200).text();
    let text = metrics();
    for line in [
        r#"phongdoc_http_requests_total{route="POST /api/v1/requests",status="201"} 1"#,
        r#"phongdoc_jobs_wait_seconds{kind="send_mail"} 90"#,
        "phongdoc_mail_queued 1",
        "# EOF",
    ] {
        assert!(text.lines().any(|it| it == line), "{line} in {text}");
    }
    let writes = |text: &str| -> u32 {
        let count = |it: &str| it.strip_prefix("phongdoc_write_wait_seconds_count ")?.parse().ok();
        text.lines().find_map(count).unwrap()
    };
    portal.app.archive.db.write(|_| Ok(())).unwrap();
    assert_eq!(writes(&metrics()), writes(&text) + 1);
    assert!(!text.contains("phongdoc_index_lag 0\n"));
    portal.catch_up();
    assert!(metrics().contains("phongdoc_index_lag 0\n"));
}

#[test]
fn the_doctor_passes_a_new_archive_and_names_each_fault_with_its_remedy() {
    let mut operator = Operator::new();
    assert!(operator.fails(&["doctor"], 1, "failed: 1").contains("phongdoc init"));
    operator = operator.furnished();
    let report = operator.ok(&["doctor"]);
    for said in [
        "it has no admin",
        "Set smtp_url",
        "it signs; the certificate ends",
        "Install ffmpeg",
        "two independent media",
    ] {
        assert!(report.contains(said), "{said} in {report}");
    }

    let dead = Relay::to(None);
    dead.cut();
    operator.add_settings(&format!(
        "timestamp_url = 'http://{}'\n[backup]\ndestinations = ['phongdoc.toml', 'keys']",
        dead.address
    ));
    let (address, settings) = (dead.address, operator.data().join("phongdoc.toml"));
    let more = format!(
        "smtp_url = 'smtp://{address}'\nclamd = '{address}'\nlogo = 'keys/data.key'\nfont = 'keys/key.p12'\n"
    );
    std::fs::write(&settings, more + &std::fs::read_to_string(&settings).unwrap()).unwrap();
    let report = operator.fails(&["doctor"], 1, "failed: 6");
    let failed =
        report.lines().filter_map(|line| line.strip_prefix("FAILED")?.split_whitespace().next());
    assert_eq!(
        failed.collect::<Vec<_>>(),
        ["mail", "signing", "pages", "logo", "clamd", "backups"],
        "{report}"
    );
    assert!(report.contains("on the archive's own disk"));
}

#[test]
fn the_logo_the_contacts_and_the_terms_are_settings_and_stay_text() {
    let portal = Portal::configured(|config| {
        std::fs::write(config.data.join("logo"), files::picture(image::ImageFormat::Png, [9; 3]))
            .unwrap();
        config.logo = Some(config.data.join("logo"));
        (config.contact_phone, config.terms) = (Some("0200 <i>".into()), Some("Điều 1 <b>".into()));
        config.requests.working_days_conditional = 9;
    });
    let visitor = portal.anonymous();
    assert_eq!(visitor.get("/static/logo").is(200).header("content-type"), "image/png");
    let help = visitor.get("/help").text();
    for said in [
        "/static/logo?v=",
        "0200 &#60;i&#62;",
        "Điều 1 &#60;b&#62;",
        "hoặc 9 ngày làm việc",
        "không thu phí",
    ] {
        assert!(help.contains(said), "{said}");
    }
    let portal = portal.stock();
    portal.anonymous().get("/static/none").is(404);
    visitor.get("/language/en");
    let help = visitor.get("/help").text();
    assert!(
        help.contains(r#"lang="vi">Điều 1"#) && help.contains("20,000") && help.contains("xample"),
        "{help}"
    );
}
