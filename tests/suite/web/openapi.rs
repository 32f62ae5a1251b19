//! The OpenAPI document against the routes, and against the portal's real answers.

use std::process::Command;

use phongdoc::services::accounts::sessions;

use crate::support::*;

#[test]
fn the_document_has_every_route_of_the_api_and_its_page_needs_nothing_from_elsewhere() {
    let portal = Portal::new();
    let document = portal.anonymous().get("/api/v1/openapi.json").is(200).json();
    let page = portal.anonymous().get("/api").is(200).text();
    for route in phongdoc::web::routes().iter().filter(|route| route.path.starts_with("/api/")) {
        assert!(
            document["paths"][route.path][route.method.to_lowercase()]["responses"].is_object(),
            "{}",
            route.path
        );
        assert!(page.contains(&format!("<code>{} {}</code>", route.method, route.path)));
    }
    assert_eq!(
        document["components"]["schemas"]["Request"]["properties"]["amount_due"]["type"],
        "integer"
    );
    assert!(!page.contains("=\"http") && !page.contains("=\"//"));
}

/// Real ids stand in the paths, or nearly every answer would be a 404.
#[test]
#[ignore = "needs schemathesis, and is slow"]
fn schemathesis_finds_no_failure_and_no_mismatch() {
    let portal = Portal::with_gateways();
    let case = portal.ask(&[DOSSIER]);
    case.approve(&[OPEN]);
    case.pay(DOSSIER_FEE).is(200);
    case.decide("archivist", "refer", &[CONDITIONAL]).is(200);
    let copy = portal.copy("plain", &[ALONE]).code_of_first_file();
    portal.transfer(1, 1000, "nop phi");
    portal.api("archivist").post("/api/v1/topics", json!({ "title": "Cầu" })).is(201);
    portal.api("archivist").upload("/api/v1/desk/deliveries", &[], &[("a.zip", b"a")]).is(202);
    portal.mail_to("reader@test.example");

    let known = [
        ("code", case.code.as_str()),
        ("id", &id(OPEN)),
        ("copy", &copy),
        ("invoice", "TP2027-00001"),
        ("user", "1"),
        ("topic", "1"),
        ("delivery", "1"),
    ];
    let settings = known.map(|(name, value)| format!("\"path.{name}\" = \"{value}\"\n")).concat();
    portal.write("schemathesis.toml", format!("[parameters]\n{settings}\"path.n\" = 1\n"));
    for (who, paths) in [
        ("reader", "^/api/v1/(?!desk|admin|audit|reports|account/sessions)"),
        ("admin", "^/api/v1/(admin|audit|reports|tariffs)"),
        (
            "archivist",
            "^/api/v1/(desk|topics|requests/.code./[a-z-]+$|verify/.copy./|accounts/.user)",
        ),
    ] {
        portal.api(who);
        let token = sessions::issue_api_token(portal.archive(), &format!("{who}@test.example"))
            .unwrap()
            .token;
        let output = Command::new(outside::judges().join("bin/schemathesis"))
            .args(["run", &format!("{}/api/v1/openapi.json", portal.url), "--include-path-regex", paths])
            .args(["--header", &format!("Authorization: Bearer {token}"), "--exclude-name", "DELETE /api/v1/session"])
            .args(["--checks", "not_a_server_error,status_code_conformance,content_type_conformance,response_schema_conformance"])
            .args("--phases fuzzing --max-examples 25 --seed 1 --workers 2 --no-color --request-timeout 100".split(' '))
            .args(["--suppress-health-check", "all"])
            .env("no_proxy", "127.0.0.1")
            .current_dir(portal.folder.path())
            .output()
            .unwrap();
        let report = String::from_utf8_lossy(&output.stdout);
        assert!(
            output.status.success() && report.contains("passed"),
            "{who}: {report}{}",
            String::from_utf8_lossy(&output.stderr)
        );
        println!("{report}");
        // A run that ends its own session passes on refusals alone.
        let bearer = format!("Bearer {token}");
        portal.anonymous().send("GET", "/api/v1/me", &[("Authorization", &bearer)], b"").is(200);
    }
}

/// The members of an operation's body, each with whether it is required.
fn body_members(operation: &Value) -> Vec<(String, Value, bool)> {
    let bodies = operation["requestBody"]["content"].as_object().into_iter().flatten();
    let schemas = bodies.map(|(_, body)| &body["schema"]);
    let parts = schemas.flat_map(|schema| {
        schema["allOf"].as_array().map_or(std::slice::from_ref(schema), Vec::as_slice)
    });
    let members = parts.flat_map(|part| {
        let is_required =
            |name: &str| part["required"].as_array().is_some_and(|all| all.contains(&json!(name)));
        let members = part["properties"].as_object().into_iter().flatten();
        members.map(move |(name, schema)| (name.clone(), schema.clone(), is_required(name)))
    });
    members.collect()
}

/// Each text member is sent far too long, in a body that is otherwise of the right shape. Wherever
/// the portal names a limit for it, the schema must have that limit, and the other way round.
#[test]
fn the_schemas_have_the_limits_of_length_that_the_portal_enforces() {
    let portal = Portal::configured(|config| {
        money::use_gateways(config);
        crate::lifecycle::enable(config);
    })
    .stock();
    crate::lifecycle::add_office(&portal, "H01", "reader");
    let paid = portal.ask(&[DOSSIER]);
    paid.approve(&[OPEN]);
    paid.pay(DOSSIER_FEE).is(200);
    let copy = portal.copy("plain", &[ALONE]).code_of_first_file();
    portal.api("archivist").post("/api/v1/topics", json!({ "title": "Cầu" })).is(201);
    let other = portal.api("other").get("/api/v1/me").json();
    let document = portal.anonymous().get("/api/v1/openapi.json").json();

    let (mut agreeing, mut never_enforced) = (0, Vec::new());
    for route in phongdoc::web::routes() {
        let members = body_members(&document["paths"][route.path][route.method.to_lowercase()]);
        let ids = [
            ("{code}", paid.code.as_str()),
            ("{id}", &id(OPEN)),
            ("{copy}", &copy),
            ("{facet}", "place"),
            ("{user}", other["id"].as_str().unwrap()),
        ];
        let path =
            ids.iter().fold(route.path.to_owned(), |path, (slot, id)| path.replace(slot, id));
        let path: Vec<&str> =
            path.split('/').map(|part| if part.starts_with('{') { "1" } else { part }).collect();
        let example = |(name, schema, _): &(String, Value, bool)| {
            let value = match (schema["type"].as_str(), &schema["enum"][0], &schema["oneOf"][0]) {
                _ if name.ends_with("_password") => json!(PASSWORD),
                (_, first, _) if !first.is_null() => first.clone(),
                (_, _, first) if !first.is_null() => {
                    first.get("const").unwrap_or(&first["enum"][0]).clone()
                }
                (Some("array"), ..) => json!([]),
                (Some("boolean"), ..) => json!(true),
                _ => json!("1"),
            };
            (name.clone(), value)
        };
        let required: serde_json::Map<_, _> =
            members.iter().filter(|it| it.2).map(example).collect();
        let is_text = |schema: &Value| {
            schema["type"].to_string().contains("string")
                && ["enum", "oneOf", "pattern", "format"].iter().all(|key| schema[key].is_null())
        };
        for (name, schema, _) in members.iter().filter(|(_, schema, _)| is_text(schema)) {
            let mut body = required.clone();
            body.insert(name.clone(), "a".repeat(70_000).into());
            let body = Value::from(body).to_string();
            let enforced = ["reader", "archivist", "admin", "authority"].iter().find_map(|who| {
                portal.sql("DELETE FROM attempts");
                let answer =
                    portal.api(who).send(route.method, &path.join("/"), &[], body.as_bytes());
                let problem: Value = serde_json::from_slice(&answer.body).ok()?;
                let error =
                    problem["errors"].as_array()?.iter().find(|it| it["code"] == "too_long")?;
                error["detail"]
                    .as_str()?
                    .chars()
                    .filter(char::is_ascii_digit)
                    .collect::<String>()
                    .parse::<u64>()
                    .ok()
            });
            match enforced {
                Some(limit) => {
                    assert_eq!(schema["maxLength"], limit, "{name} of {}", route.path);
                    agreeing += 1;
                }
                None if schema["maxLength"].is_null() => {}
                None => never_enforced
                    .push(format!("{} {name}", route.path.strip_prefix("/api/v1").unwrap())),
            }
        }
    }
    assert!(agreeing > 40, "{agreeing}");
    // These need a link, a payment or a request of some kind, which this test does not set up. The
    // counter's correction ignores the first two.
    let out_of_reach = [
        "/desk/readers/{user} note",
        "/desk/readers/{user} workplace",
        "/accounts/confirmation password",
        "/password/reset password",
        "/admin/staff/{user} reason",
        "/estimates address",
        "/requests address",
        "/requests subject",
        "/requests/{code}/letters letter_reason",
        "/requests/{code}/draft text",
        "/desk/payments/{entry} reason",
        "/requests/{code}/records/{id}/converted place",
        "/requests/{code}/records/{id}/converted post",
        "/requests/{code}/records/{id}/converted signer",
        "/requests/{code}/records/{id}/converted transcript",
    ];
    never_enforced.retain(|member| !out_of_reach.contains(&member.as_str()));
    // These need a transfer or a disposal at a certain step.
    never_enforced.retain(|it| !it.starts_with("/transfers/{") && !it.starts_with("/disposals/{"));
    assert_eq!(never_enforced, [""; 0]);
}

#[test]
fn the_document_says_who_may_call_and_what_must_be_sent() {
    let document = Portal::new().anonymous().get("/api/v1/openapi.json").json();
    let paths = &document["paths"];
    assert!(paths["/api/v1/search"]["get"]["security"].is_null());
    let add_staff = &paths["/api/v1/admin/staff"]["post"];
    assert_eq!(add_staff["description"], "An admin may call this.");
    assert_eq!(add_staff["security"], json!([{ "token": [] }]));

    let members = body_members(&paths["/api/v1/requests"]["post"]);
    let required = members.iter().filter(|it| it.2).map(|it| it.0.as_str());
    assert_eq!(required.collect::<Vec<_>>(), ["kind", "purpose"]);
    let schema = |name: &str| &members.iter().find(|it| it.0 == name).unwrap().1;
    assert_eq!(schema("purpose")["enum"][0], "01");
    assert_eq!([&schema("copies")["minimum"], &schema("copies")["maximum"]], [1, 50]);

    for route in phongdoc::web::routes().iter().filter(|route| route.path.starts_with("/api/")) {
        let operation = &paths[route.path][route.method.to_lowercase()];
        assert_ne!(operation["summary"], "", "{}", route.path);
        let in_path =
            operation["parameters"].as_array().unwrap().iter().filter(|it| it["in"] == "path");
        let named: Vec<String> =
            in_path.map(|it| format!("{{{}}}", it["name"].as_str().unwrap())).collect();
        assert_eq!(
            named,
            route.path.split('/').filter(|part| part.starts_with('{')).collect::<Vec<_>>()
        );
    }
}
