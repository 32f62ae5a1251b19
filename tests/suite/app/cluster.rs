//! Nodes as processes on PostgreSQL and S3. `scripts/test` starts both, and runs these.

use phongdoc::infra::storage::{Key, Storage};

use crate::support::copies::KEY;
use crate::support::relay::Relay;
use crate::support::*;

fn first_node() -> Operator {
    let services = Services::new();
    assert!(
        services.database_url.is_some() && services.storage_url.is_some(),
        "no servers are named"
    );
    Operator::on(services).furnished()
}

/// Another machine, to which the settings and the keys were copied.
fn another_node(first: &Operator) -> Operator {
    let mut node = Operator::on(Services::none());
    (node.services.database_url, node.services.storage_url) =
        (first.services.database_url.clone(), first.services.storage_url.clone());
    std::fs::create_dir_all(node.data().join("keys")).unwrap();
    for name in ["phongdoc.toml", "keys/data.key", "keys/session.key", "keys/key.p12"] {
        std::fs::copy(first.data().join(name), node.data().join(name)).unwrap();
    }
    node
}

#[test]
#[ignore = "needs PostgreSQL and S3"]
fn two_nodes_carry_a_request_to_its_certified_copy_though_one_is_killed_while_it_signs() {
    let one = first_node();
    let (two, silent_authority) = (another_node(&one), Relay::to(None));
    one.add_settings(&format!("timestamp_url = 'http://{}'", silent_authority.address));
    let (first, second) = (one.start("serve", 1), two.start("serve", 1));
    let (reader, archivist) =
        (one.client(&first.url, "reader"), two.client(&second.url, "archivist"));
    one.ok(&["import", &one.package("01")]);
    for client in [&reader, &archivist] {
        eventually(|| client.get("/api/v1/search?q=zzthu").json()["total"] == 1);
    }
    let guess = |url: &str| {
        Client::new(url, None)
            .post("/api/v1/session", json!({ "login": "reader@test.example", "password": "đoán" }))
            .status
    };
    assert_eq!(
        [&first, &second].repeat(3).iter().map(|node| guess(&node.url)).collect::<Vec<_>>(),
        [401, 401, 401, 401, 401, 429]
    );

    let request = reader.order(Some("certified"), ALONE);
    archivist.approve(&request);
    // The second node is restarted, so that it is the first which takes the job.
    second.stop();
    let archivist = archivist.at(&first.url);
    archivist.take_fee(&request);
    eventually(|| silent_authority.has_callers());
    drop(first);
    let second = two.start("serve", 1);

    let reader = reader.at(&second.url);
    let (code, copy) = reader.only_copy(&request);
    let first = one.start("serve", 1);
    let reader = reader.at(&first.url);
    assert_eq!(reader.get(&format!("/api/v1/verify/{code}")).json()["status"], "valid");
    assert!(reader.only_copy(&request) == (code, copy.clone()));
    assert_eq!(column(&reader.get(&request).json()["invoices"], "state"), ["paid"]);
    std::fs::write(one.folder.path().join("copy.pdf"), copy).unwrap();
    std::fs::write(one.folder.path().join("ca.pem"), &KEY.authority).unwrap();
    one.ok(&["verify", "copy.pdf", "--trust", "ca.pem"]);
    two.ok(&["check"]);
}

#[test]
#[ignore = "needs PostgreSQL and S3"]
fn the_first_read_after_postgres_has_ended_every_connection_succeeds() {
    let portal = Portal::stocked();
    let db = &portal.archive().db;
    db.read(|_| db.read(|_| db.read(|_| Ok(())))).unwrap();
    portal.sql(
        "SELECT pg_terminate_backend(pid, 5000) FROM pg_stat_activity
         WHERE datname = current_database() AND pid <> pg_backend_pid()",
    );
    assert_eq!(portal.record(OPEN)["code"], OPEN);
}

#[test]
#[ignore = "needs PostgreSQL and S3"]
fn a_lost_database_or_storage_gives_503_and_work_goes_on_when_it_is_back() {
    let mut node = first_node();
    node.ok(&["import", &node.package("01")]);
    let (database, database_url) = Relay::before(node.services.database_url.as_ref().unwrap());
    let (storage, endpoint) = Relay::before(&std::env::var("AWS_ENDPOINT").unwrap());
    let token = "m".repeat(16);
    node.environment = vec![
        ("PHONGDOC_DATABASE_URL", database_url),
        ("AWS_ENDPOINT", endpoint),
        ("PHONGDOC_METRICS_TOKEN", token.clone()),
    ];
    let server = node.start("serve", 1);
    let (reader, archivist) =
        (node.client(&server.url, "reader"), node.client(&server.url, "archivist"));
    let (reading, copying) = (reader.order(None, ALONE), reader.order(Some("plain"), ALONE));
    archivist.approve(&copying);

    database.cut();
    let answer = reader.get(&reading);
    assert_eq!(answer.header("retry-after"), "5");
    answer.refused(503, "database_down");
    let visitor = Client::new(&server.url, None);
    assert!(visitor.get("/").is(503).text().contains("không kết nối được với cơ sở dữ liệu"));
    visitor.get("/healthz").is(200);
    assert!(
        Client::new(&server.url, Some(&token))
            .get("/metrics")
            .text()
            .contains("phongdoc_database_up 0")
    );
    database.mend();
    eventually(|| reader.get(&reading).status == 200);

    storage.cut();
    archivist.approve(&reading);
    [&reading, &copying].iter().for_each(|request| archivist.take_fee(request));
    let page = format!("{reading}/records/{}/pages/1?size=thumbnail", id(ALONE));
    reader.get(&page).refused(503, "storage_down");
    reader
        .upload(
            &format!("{}/proofs", reader.order(None, ALONE)),
            &[],
            &[("a.pdf", &files::pdf(&["a"]))],
        )
        .refused(503, "storage_down");
    reader.get("/api/v1/search?q=zzthu").is(200);
    eventually(|| archivist.get(&format!("{copying}/files")).text().contains("storage"));
    storage.mend();
    reader.get(&page).image();
    reader.only_copy(&copying);
    node.ok(&["check"]);
}

#[test]
#[ignore = "needs PostgreSQL and S3"]
fn postgres_is_reached_by_tls_and_a_certificate_of_another_authority_is_refused() {
    let mut node = first_node();
    node.client("", "admin");
    let (url, other) =
        (node.services.database_url.clone().unwrap(), node.folder.path().join("other.pem"));
    std::fs::write(&other, &KEY.authority).unwrap();
    let mut trusting = |authority: &str| {
        node.services.database_url =
            Some(format!("{url}?sslmode=verify-full&sslrootcert={authority}"));
        node.run_with(&["doctor"], "").out
    };
    assert!(
        trusting(&std::env::var("PHONGDOC_TEST_POSTGRES_CA").unwrap())
            .contains("with verified TLS")
    );
    assert!(trusting(other.to_str().unwrap()).contains("certificate verify failed"));
}

#[test]
#[ignore = "needs PostgreSQL and S3"]
fn one_command_moves_an_archive_from_sqlite_and_a_folder() {
    let (operator, services) = (Operator::on(Services::none()).furnished(), Services::new());
    let (database, bucket) =
        (services.database_url.as_deref().unwrap(), services.storage_url.as_deref().unwrap());
    operator.ok(&["import", &operator.package("01")]);
    let server = operator.start("serve", 1);
    let (reader, archivist) =
        (operator.client(&server.url, "reader"), operator.client(&server.url, "archivist"));
    let command = ["move", "--database-url", database, "--storage-url", bucket];
    operator.fails(&command, 1, "stop the portal");
    let fulfil = |reader: &Client, archivist: &Client| {
        let request = reader.order(Some("certified"), ALONE);
        archivist.approve(&request);
        archivist.take_fee(&request);
        (reader.only_copy(&request), reader.get(&request).json(), request)
    };
    let (copy, view, request) = fulfil(&reader, &archivist);
    server.stop();

    assert!(operator.ok(&command).ends_with("read back: 2\n"));
    std::fs::remove_dir_all(operator.data().join("files")).unwrap();
    assert!(!operator.data().join("phongdoc.sqlite3").exists());
    operator.fails(&command, 1, "on PostgreSQL already");
    let server = operator.start("serve", 1);
    let (reader, archivist) = (reader.at(&server.url), archivist.at(&server.url));
    assert!(reader.only_copy(&request) == copy);
    assert_eq!(reader.get(&request).json(), view);
    assert!(fulfil(&reader, &archivist).2.ends_with("00002"));
    assert_eq!(
        Storage::at(bucket, &operator.data()).unwrap().count(&Key::at("derived/copies")).unwrap(),
        2
    );

    // And back, by a backup. Its settings name the live database, which is never overwritten.
    let (place, rehearsal) =
        (operator.folder.path().join("b").display().to_string(), Operator::on(Services::none()));
    operator.ok(&["backup", &place]);
    rehearsal.fails(&["restore", &place], 1, "never overwritten");
    let mut heir = Operator::new();
    heir.services.storage_url = None;
    heir.fails(&["restore", &place], 1, "already holds files");
    heir.fails(&["restore", &place, "--local"], 1, "unset");
    assert!(rehearsal.ok(&["restore", &place, "--local"]).ends_with("Files intact: 3\n"));
    assert!(
        rehearsal.ok(&["doctor"]).contains("files\n")
            && rehearsal.data().join("phongdoc.sqlite3").exists()
    );
}
