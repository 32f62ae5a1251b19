//! The binary, as an operator runs it.

use phongdoc::infra::storage::Key;
use sha2::Digest;

use crate::support::*;

#[test]
fn wrong_usage_is_2_and_refused_input_is_1() {
    let operator = Operator::new();
    operator.fails(&["frobnicate"], 2, "Usage");
    operator.fails(&["serve", "--listen", "8080"], 2, "127.0.0.1:8080");
    operator.fails(
        &["user", "add", "--role", "king", "--email", "a@test.example", "--name", "A"],
        2,
        "archivist",
    );
    operator.fails(&["sweep"], 1, "phongdoc init");
    operator.fails(&["init", "--name", " ", "--code", "A"], 1, "name");
    assert!(!operator.data().exists());

    let operator = Operator::initialised();
    operator.fails(&["init", "--name", "B", "--code", "B"], 1, "already holds an archive");
    operator.fails(&["demo", "--listen", "127.0.0.1:0"], 1, "real archive");
    operator.fails(&["user", "token", "docgia@demo.example"], 1, "no account");
    operator.fails(
        &["user", "add", "--role", "reader", "--email", "a", "--name", "A", "--id-number", "1"],
        1,
        "12 digits",
    );
    let settings = operator.data().join("phongdoc.toml");
    let good = std::fs::read_to_string(&settings).unwrap();
    for (line, said) in [
        ("smpt_url = 'x'", "smpt_url"),
        ("demo = true", "real archive"),
        ("base_url = 'x.example'", "base_url"),
        (r#"inbox = "D:\tailieu\nhan""#, "backslash"),
        (r"inbox = 'D:\tailieu'", "Windows path"),
    ] {
        std::fs::write(&settings, format!("{line}\n{good}")).unwrap();
        operator.fails(&["sweep"], 1, said);
    }
    std::fs::write(&settings, format!("\u{feff}{}", good.replace('\n', "\r\n"))).unwrap();
    operator.ok(&["sweep"]);
}

#[test]
fn import_reports_each_package_and_a_dry_run_keeps_nothing() {
    let operator = Operator::initialised();
    let inbox = operator.folder.path().join("nhập");
    std::fs::create_dir(&inbox).unwrap();
    Pack::dossier("P.1", "Tốt", "", &[Doc::new("A", "", "a"), Doc::new("B", "02", "b")])
        .folder(&inbox);
    Pack::alone("P.2", Doc::new("Hỏng", "01", "a")).put("van-ban-1.pdf", b"x").zip(&inbox);
    let import = |more: &[&str]| {
        let out = operator.fails(&[&["import", "nhập", "--json"], more].concat(), 1, "[2/2]");
        serde_json::from_str::<Value>(&out).unwrap()["packages"].clone()
    };
    let dry = import(&["--dry-run"]);
    assert_eq!(
        [column(&dry, "status"), column(&dry, "documents")].concat(),
        ["imported", "refused", "2", "0"]
    );
    assert!(
        dry[0]["warnings"][0].as_str().unwrap().contains("blank")
            && dry[1]["errors"][0].as_str().unwrap().contains("van-ban-1.pdf")
    );
    assert_eq!(column(&import(&["--access", "open"]), "status"), ["imported", "refused"]);
    assert_eq!(column(&import(&[]), "status"), ["unchanged", "refused"]);

    let server = operator.start("serve", 1);
    let all = Client::new(&server.url, None).get("/api/v1/search?level=document").json();
    assert_eq!(column(&all["hits"], "access"), ["open", "conditional"]);
}

#[test]
fn commands_work_beside_the_server_and_what_it_acknowledged_survives_a_kill() {
    let operator = Operator::initialised();
    let server = operator.start("serve", 1);
    let (reader, archivist) =
        (operator.client(&server.url, "reader"), operator.client(&server.url, "archivist"));
    operator.ok(&["import", &operator.package("01")]);
    eventually(|| reader.get("/api/v1/search?q=zzthu").json()["total"] == 1);
    assert_eq!(operator.ok(&["reindex"]), "Records indexed: 2\n");
    assert_eq!(reader.get("/api/v1/search?q=zzthu").json()["total"], 1);
    assert_eq!(operator.ok(&["sweep"]), "Periods ended: 0\nCopies deleted: 0\n");

    let request = reader
        .post(
            "/api/v1/requests",
            json!({ "kind": "read", "purpose": "01", "records": [id(ALONE)] }),
        )
        .is(201);
    let (path, request) = (request.header("location").to_owned(), request.json());
    let decisions =
        json!({ "decisions": [{ "item": request["items"][0]["id"], "decision": "approve" }] });
    let approved = archivist.post(&format!("{path}/decisions"), decisions).is(200).json();
    assert!(approved["items"][0]["expires_at"].as_str().unwrap().ends_with("T23:59:59+07:00"));
    archivist
        .post(&format!("{path}/payments"), json!({ "method": "counter", "amount": DOCUMENT_FEE }))
        .is(200);
    drop(server);

    let server = operator.start("serve", 1);
    let reader = reader.at(&server.url);
    reader.get(&format!("{path}/records/{}/pages/1?size=thumbnail", id(ALONE))).image();
    assert!(operator.ok(&["check"]).starts_with("Files intact: 1\n"));
    operator.ok(&["user", "revoke", "reader@test.example"]);
    reader.get(&path).refused(401, "bad_token");
}

#[test]
fn a_new_account_gets_its_password_from_standard_input_or_by_a_link() {
    let operator = Operator::initialised();
    let server = operator.start("serve", 1);
    let client = Client::new(&server.url, None);
    let add = |email| ["user", "add", "--role", "admin", "--name", "Quản trị", "--email", email];
    let sign_in = |email: &str| {
        client.post("/api/v1/session", json!({ "login": email, "password": PASSWORD })).status
    };

    let typed = operator.run_with(
        &[&add("a@test.example")[..], &["--password-stdin"]].concat(),
        &format!("{PASSWORD}\r\n"),
    );
    assert_eq!(
        (typed.code, typed.out.contains("http"), sign_in("a@test.example")),
        (0, false, 201)
    );
    operator.fails(&add("A@test.example"), 1, "already");

    let printed = operator.ok(&add("b@test.example"));
    assert_eq!(sign_in("b@test.example"), 401);
    let token = printed.split_once("token=").unwrap().1.trim();
    let set =
        |password| client.form("/password/reset", &[("token", token), ("password", password)]);
    assert!(set(PASSWORD).is(422).text().contains("chữ hoa"));
    set("Mật khẩu 2027").is(303);
    let strong = json!({ "login": "b@test.example", "password": "Mật khẩu 2027" });
    client.post("/api/v1/session", strong).is(201);
    operator.fails(&["user", "restore", "b@test.example"], 1, "neither locked nor suspended");
    client
        .get(
            operator
                .ok(&["user", "link", "CB000002"])
                .trim()
                .trim_start_matches("http://127.0.0.1:8080"),
        )
        .is(200);
}

#[test]
fn the_demo_has_holdings_a_sign_in_for_each_role_and_requests_at_several_stages() {
    let operator = Operator::new();
    let first = operator.start("demo", 5).lines.clone();
    let demo = operator.start("demo", 5);
    assert_eq!(demo.lines[1..], first[1..]);
    let visitor = Client::new(&demo.url, None);
    let facets = &visitor.get("/api/v1/search?level=document").json()["facets"];
    assert!(facets["level"][0]["count"].as_i64().unwrap() >= 60);
    assert_eq!(
        (column(&facets["fonds"], "value").len(), column(&facets["access"], "value").len()),
        (4, 2)
    );
    visitor.get(&format!("/api/v1/records/{}", id("VK.P01.05"))).is(404);
    assert!(
        visitor.get("/api/v1/search?q=nguyen+thi+man").json()["hits"][0]["snippets"][0].is_object()
    );

    for line in &demo.lines[1..] {
        let [role, login, _, password] =
            line.split_whitespace().collect::<Vec<_>>().try_into().unwrap();
        let browser = Client::new(&demo.url, None);
        let start = browser.form("/login", &[("login", login), ("password", password)]).is(303);
        for path in [start.header("location"), "/", "/nowhere"] {
            assert!(browser.get(path).text().contains("bản dùng thử"), "{path}");
        }
        if role == "archivist" {
            for (path, state) in
                [("/transfers/1", "Đang xử lý nghiệp vụ"), ("/disposals/1", "Chờ thẩm định")]
            {
                assert!(browser.get(path).is(200).text().contains(state), "{path}");
            }
        }
        if role == "reader" {
            let reader =
                Client::new(&demo.url, Some(operator.ok(&["user", "token", login]).trim()));
            assert_eq!(
                column(&reader.get("/api/v1/requests").json()["entries"], "status"),
                ["to_pay", "readable", "readable", "readable", "closed"]
            );
        }
    }

    let settings = operator.data().join("phongdoc.toml");
    std::fs::write(
        &settings,
        std::fs::read_to_string(&settings).unwrap().replace("demo = true", ""),
    )
    .unwrap();
    operator.fails(&["sweep"], 1, "belongs to a demo");
}

#[test]
fn check_finds_a_damaged_file_and_an_edited_or_removed_audit_row() {
    let portal = Portal::stocked();
    let faults = || portal.check().faults();
    portal.sql("CREATE TABLE intact AS SELECT * FROM audit");
    for (tampering, row) in [
        ("UPDATE audit SET at = at + 1 WHERE id = 2", 2),
        ("DELETE FROM audit WHERE id = 3", 3),
        ("DELETE FROM audit WHERE id = 4", 4),
    ] {
        portal.sql(tampering);
        assert_eq!(faults(), [format!("row {row} of the audit trail was edited or removed")]);
        portal.sql("DELETE FROM audit; INSERT INTO audit SELECT * FROM intact");
    }
    let key = Key::original(&hex::encode(sha2::Sha256::digest(files::wav(61))));
    portal.archive().storage.put(&key, b"rot".to_vec()).unwrap();
    assert_eq!(faults(), [format!("{key} is damaged")]);
}
