//! The mail queue, against a small SMTP server that can be told to fail. The browser test uses a real one.

use std::io::{BufRead, BufReader, Write};
use std::net::{TcpListener, TcpStream};
use std::sync::Mutex;
use std::sync::atomic::{AtomicBool, Ordering};

use diesel::prelude::*;
use phongdoc::app::maintenance::JobsRun;
use phongdoc::infra::db::schema::notices;
use phongdoc::infra::queue::{self, JobKind};

use crate::support::*;

#[derive(Default)]
struct Smtp {
    down: AtomicBool,
    stopping: AtomicBool,
    /// The answer to each recipient, if it is not a yes.
    rejection: Mutex<Option<&'static str>>,
    /// Each conversation's lines.
    heard: Mutex<Vec<String>>,
}

impl Smtp {
    fn talk(&self, mut stream: TcpStream) -> std::io::Result<()> {
        if self.down.load(Ordering::SeqCst) {
            return stream.write_all(b"421 closed for repairs\r\n");
        }
        stream.write_all(b"220 test\r\n")?;
        let (mut heard, mut in_data) = (String::new(), false);
        for line in BufReader::new(stream.try_clone()?).lines() {
            let line = line?;
            heard += &format!("{line}\n");
            match line.as_str() {
                "." => {
                    in_data = false;
                    self.heard.lock().unwrap().push(heard.clone());
                    stream.write_all(b"250 taken\r\n")?;
                }
                _ if in_data => {}
                _ if line.starts_with("RCPT") => {
                    write!(stream, "{}\r\n", self.rejection.lock().unwrap().unwrap_or("250 ok"))?;
                }
                "DATA" => in_data = stream.write_all(b"354 go on\r\n").is_ok(),
                "QUIT" => return stream.write_all(b"221 bye\r\n"),
                _ => stream.write_all(b"250 ok\r\n")?,
            }
        }
        Ok(())
    }
}

fn with_smtp(test: impl FnOnce(&Portal, &Smtp)) {
    let (listener, smtp) = (TcpListener::bind("127.0.0.1:0").unwrap(), Smtp::default());
    let address = listener.local_addr().unwrap();
    let portal = Portal::configured(|config| {
        config.smtp_url = Some(format!("smtp://{address}"));
        config.mail_from = Some("doc@luutru.example".into());
    });
    std::thread::scope(|scope| {
        scope.spawn(|| {
            for stream in listener.incoming().take_while(|_| !smtp.stopping.load(Ordering::SeqCst))
            {
                smtp.talk(stream.unwrap()).ok();
            }
        });
        let outcome =
            std::panic::catch_unwind(std::panic::AssertUnwindSafe(|| test(&portal, &smtp)));
        smtp.stopping.store(true, Ordering::SeqCst);
        TcpStream::connect(address).unwrap();
        outcome.unwrap();
    });
}

fn register(portal: &Portal, name: &str) {
    let form = json!({ "name": name, "id_number": "001099012345", "email": "hoa@test.example", "password": PASSWORD, "consent": true });
    portal.anonymous().post("/api/v1/accounts", form).is(202);
}

#[test]
fn mail_waits_out_a_dead_server_shows_to_the_admin_and_is_sent_once() {
    with_smtp(|portal, smtp| {
        smtp.down.store(true, Ordering::SeqCst);
        register(portal, "Hoa");
        let attempts_after = |seconds| {
            portal.wait(seconds);
            portal.send_mail().failed
        };
        assert_eq!([0, 29, 1, 59, 1].map(attempts_after), [1, 0, 1, 0, 1]);
        let job = &portal.api("admin").get("/api/v1/admin/jobs").json()["entries"][0];
        assert!(job["last_error"].as_str().unwrap().contains("closed for repairs"));
        assert!(portal.browser("admin").get("/admin").text().contains("closed for repairs"));

        smtp.down.store(false, Ordering::SeqCst);
        portal
            .api("admin")
            .post(&format!("/api/v1/admin/jobs/{}/retry", job["id"].as_str().unwrap()), json!({}))
            .is(204);
        assert_eq!(portal.send_mail(), JobsRun { done: 1, failed: 0 });
        // As if a worker had died after sending and before it finished the job.
        portal
            .archive()
            .db
            .write(|tx| queue::add(tx, JobKind::SendMail, job["subject"].as_i64().unwrap(), tx.now))
            .unwrap();
        assert_eq!((portal.send_mail().done, smtp.heard.lock().unwrap().len()), (1, 1));

        assert_eq!(portal.api("admin").get("/api/v1/admin/outbox").json()["total"], 0);
        let kept: String = portal
            .archive()
            .db
            .read(|tx| Ok(notices::table.select(notices::matter).first(tx.conn)?))
            .unwrap();
        assert_eq!(kept, r#"{"kind":"confirm_email","token":""}"#);
    });
}

#[test]
fn a_rejected_mail_is_given_up_and_staff_are_told_until_one_arrives() {
    with_smtp(|portal, smtp| {
        portal.import(&Pack::alone("P1.L1", Doc::new("Thư", "01", "a")));
        let (case, archivist) = (portal.ask(&[ALONE]), portal.browser("archivist"));
        let is_told = || {
            archivist
                .get(&format!("/requests/{}", case.code))
                .is(200)
                .text()
                .contains("đã từ chối thư")
        };
        let failures_with = |answer| {
            *smtp.rejection.lock().unwrap() = answer;
            case.post("archivist", "messages", json!({ "message": "Chào" })).is(200);
            portal.send_mail().failed
        };
        assert_eq!((failures_with(Some("550 5.1.1 no such user")), is_told()), (0, true));
        assert_eq!((failures_with(None), is_told()), (0, false));
        let heard = smtp.heard.lock().unwrap().concat();
        assert!(
            heard.starts_with("EHLO luutru.example\n") && heard.contains("MIME-Version: 1.0"),
            "{heard}"
        );
        // The operator may yet mend this one.
        assert_eq!((failures_with(Some("550 5.7.1 relaying denied")), is_told()), (1, false));
        portal.wait(4 * phongdoc::domain::time::DAY);
        assert_eq!(portal.send_mail(), JobsRun { done: 1, failed: 0 });
        assert_eq!(portal.api("admin").get("/api/v1/admin/jobs").json()["total"], 0);
    });
}

#[test]
fn exporting_ones_data_leaves_ones_notices_unseen() {
    let portal = Portal::stocked();
    portal.ask(&[OPEN]);
    portal.api("reader").get("/api/v1/account/export").is(200);
    assert_eq!(portal.api("reader").get("/api/v1/notices").json()["entries"][0]["seen"], false);
}

#[test]
fn a_small_copy_travels_with_its_mail_unchanged() {
    use base64::Engine;
    with_smtp(|portal, smtp| {
        portal.import(&Pack::alone("P1.L1", Doc::new("Thư", "01", "a")));
        let case = portal
            .order_with(json!({ "copy_type": "plain", "delivery": "email" }), &[ALONE])
            .fulfil();
        assert_eq!(portal.send_mail().failed, 0);
        let encoded = base64::prelude::BASE64_STANDARD.encode(&case.download()[0].1);
        assert_eq!(
            smtp.heard
                .lock()
                .unwrap()
                .iter()
                .filter(|mail| mail.replace('\n', "").contains(&encoded))
                .count(),
            1
        );
    });
}

#[test]
fn a_name_stays_a_name_in_mail() {
    with_smtp(|portal, smtp| {
        register(portal, "Hoa\" <x@test.example>,\r\nBcc: y@test.example");
        assert_eq!(portal.send_mail().done, 1);
        let heard = smtp.heard.lock().unwrap()[0].clone();
        let addressed: Vec<&str> = heard
            .lines()
            .filter(|line| line.starts_with("RCPT") || line.starts_with("Bcc"))
            .collect();
        assert_eq!(addressed, ["RCPT TO:<hoa@test.example>"]);
    });
}

#[test]
fn a_job_whose_worker_vanished_is_taken_up_again() {
    let portal = Portal::new();
    register(&portal, "Hoa");
    assert!(queue::lease(&portal.archive().db, JobKind::ALL).unwrap().is_some());
    portal.wait(29);
    assert_eq!(portal.send_mail().done, 0);
    portal.wait(1);
    assert_eq!(portal.send_mail().done, 1);
}

#[test]
fn retrying_a_job_that_is_being_tried_gives_it_to_no_second_worker() {
    let portal = Portal::new();
    register(&portal, "Hoa");
    let db = &portal.archive().db;
    let lease = || queue::lease(db, JobKind::ALL).unwrap();
    let job = lease().unwrap();
    db.write(|tx| queue::finish(tx, &job, Err(phongdoc::infra::error::Error::busy()))).unwrap();
    portal.wait(30);
    assert!(lease().is_some());
    portal.api("admin").post(&format!("/api/v1/admin/jobs/{}/retry", job.id), json!({})).is(204);
    assert!(lease().is_none());
}

#[test]
fn mail_is_in_the_readers_language() {
    let portal = Portal::stocked();
    portal.api("reader").post("/api/v1/me/language", json!({ "language": "en" })).is(204);
    portal.ask(&[OPEN]).approve(&[OPEN]);
    let mail = portal.last_mail_to("reader@test.example");
    assert!(mail.contains("Fee to pay: 20,000 VND") && mail.contains(&portal.url), "{mail}");
}

#[test]
fn a_reader_without_email_is_told_by_sms_which_is_tried_again_until_the_gateway_takes_it() {
    let (sent, received) = std::sync::mpsc::channel();
    let mut replies = [(500, "down"), (200, "{\"code\":99}")].into_iter();
    let gateway = outside::Answering::start(move |_, body| {
        sent.send(serde_json::from_slice::<Value>(&body).unwrap()).unwrap();
        let (status, reply) = replies.next().unwrap_or((200, "{\"code\":100}"));
        (status, reply.into())
    });
    let settings = json!({
        "url": format!("http://{}/send", gateway.address), "secret": "a\"key", "success": "\"code\":100",
        "body": r#"{"to": "{phone84}", "text": "{text}", "key": "{secret}", "id": "{id}"}"#,
    });
    let portal =
        Portal::configured(|config| config.sms = serde_json::from_value(settings).unwrap()).stock();
    portal.grant(OPEN);
    let form = json!({ "name": "Lò Thị Sương", "id_number": "001099054321", "phone": "0912 345 678", "consent": true });
    let reader = portal.api("archivist").post("/api/v1/desk/readers", form).is(201).json();
    let form = json!({ "kind": "read", "purpose": "01", "records": [id(OPEN)], "reader": reader["reader"]["number"] });
    portal.api("archivist").post("/api/v1/requests", form).is(201);
    for _ in 0..4 {
        portal.run(phongdoc::infra::queue::JobKind::SendSms);
        portal.wait(3600);
    }
    let messages: Vec<Value> = received.try_iter().collect();
    let ids: std::collections::BTreeSet<_> =
        messages.iter().map(|it| it["id"].to_string()).collect();
    assert_eq!(messages.len(), ids.len() + 2, "{messages:?}");
    for message in messages {
        let text = message["text"].as_str().unwrap();
        assert!(message["to"] == "84912345678" && message["key"] == "a\"key", "{message}");
        assert!(text.is_ascii() && !text.contains("xay cau"), "{text}");
    }
}
