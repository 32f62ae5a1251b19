//! Every route, against every kind of person. A route without a line here fails the test.

use std::collections::BTreeSet;

use phongdoc::infra::queue::JobKind;
use phongdoc::web::routes;

use crate::lifecycle::{self, Procedure};
use crate::support::*;

/// Anonymous, Unissued account, the request's Owner, another Reader, archiVist, auThority, aDmin.
const PEOPLE: [(char, &str); 7] = [
    ('A', ""),
    ('U', "unissued"),
    ('O', "reader"),
    ('R', "other"),
    ('V', "archivist"),
    ('T', "authority"),
    ('D', "admin"),
];
const ALL: &str = "AUORVTD";
const SIGNED_IN: &str = "UORVTD";
const ISSUED: &str = "ORVTD";

/// Who gets through. Everyone else must be told to sign in, or get 403 or 404.
const GUARDS: &[(&str, &[&str])] = &[
    (
        ALL,
        &[
            "GET /static/{name}",
            "GET /",
            "GET /search",
            "GET /fonds",
            "GET /records/{id}",
            "GET /language/{tag}",
        ],
    ),
    (
        ALL,
        &[
            "GET /register",
            "POST /register",
            "GET /confirm",
            "POST /confirm",
            "GET /login",
            "POST /login",
        ],
    ),
    (
        ALL,
        &[
            "GET /password/forgot",
            "POST /password/forgot",
            "GET /password/reset",
            "POST /password/reset",
        ],
    ),
    (
        ALL,
        &["GET /basket", "POST /basket/add", "POST /basket/remove", "GET /healthz", "GET /readyz"],
    ),
    (
        SIGNED_IN,
        &[
            "GET /account",
            "POST /account/password",
            "POST /account/language",
            "GET /notices",
            "GET /requests",
        ],
    ),
    (ALL, &["GET /oai", "POST /oai", "GET /robots.txt", "GET /sitemap.xml", "GET /sitemap/{part}"]),
    (ALL, &["GET /information", "GET /help", "GET /api", "GET /api/v1/openapi.json"]),
    (ISSUED, &["POST /requests", "POST /information", "POST /my-papers"]),
    (ALL, &["GET /my-papers"]),
    ("V", &["POST /desk/spellings", "PUT /api/v1/desk/spellings"]),
    ("OVT", &["GET /requests/{code}", "GET /requests/{code}/proofs/{proof}"]),
    ("O", &["POST /requests/{code}/cancellation", "POST /requests/{code}/proofs"]),
    ("O", &["GET /requests/{code}/read/{id}", "GET /requests/{code}/read/{id}/{n}"]),
    ("V", &["GET /requests/{code}/preview/{id}", "GET /requests/{code}/preview/{id}/{n}"]),
    (
        "VT",
        &[
            "POST /requests/{code}/decisions",
            "GET /desk",
            "POST /desk/approvals",
            "GET /desk/access",
            "POST /desk/access",
        ],
    ),
    (
        "V",
        &[
            "POST /requests/{code}/payments",
            "POST /requests/{code}/priority",
            "POST /requests/{code}/hand-overs",
        ],
    ),
    ("V", &["GET /desk/accounts", "POST /desk/accounts/{user}", "GET /desk/files"]),
    (
        "D",
        &[
            "GET /admin",
            "POST /admin/jobs/{job}/retry",
            "GET /admin/tariffs",
            "POST /admin/tariffs",
            "GET /admin/outbox",
        ],
    ),
    (
        ALL,
        &[
            "POST /basket",
            "GET /verify",
            "POST /verify",
            "GET /verify/{copy}",
            "GET /verify/{copy}/",
        ],
    ),
    (ALL, &["POST /api/v1/estimates", "POST /api/v1/verify", "GET /api/v1/verify/{copy}"]),
    ("VT", &["POST /verify/{copy}/revocation", "POST /api/v1/verify/{copy}/revocation"]),
    ("OVT", &["GET /api/v1/requests/{code}/files"]),
    ("O", &["GET /requests/{code}/files/{file}", "GET /api/v1/requests/{code}/files/{file}"]),
    (
        "O",
        &["GET /requests/{code}/play/{id}", "GET /api/v1/requests/{code}/records/{id}/recording"],
    ),
    (
        "V",
        &[
            "POST /requests/{code}/converted/{id}",
            "POST /api/v1/requests/{code}/records/{id}/converted",
        ],
    ),
    (
        ALL,
        &["GET /search/advanced", "GET /api/v1/suggestions", "GET /topics", "GET /topics/{topic}"],
    ),
    (ALL, &["GET /api/v1/topics", "GET /api/v1/topics/{topic}"]),
    (
        "V",
        &[
            "POST /topics",
            "POST /topics/{topic}",
            "POST /topics/{topic}/records",
            "POST /topics/{topic}/deletion",
        ],
    ),
    (
        "V",
        &[
            "POST /api/v1/topics",
            "PUT /api/v1/topics/{topic}",
            "POST /api/v1/topics/{topic}/records",
        ],
    ),
    (
        "V",
        &["DELETE /api/v1/topics/{topic}", "GET /desk/abbreviations", "POST /desk/abbreviations"],
    ),
    ("V", &["GET /api/v1/desk/abbreviations", "PUT /api/v1/desk/abbreviations"]),
    (ISSUED, &["POST /searches", "POST /api/v1/searches"]),
    (SIGNED_IN, &["GET /searches", "POST /searches/{search}/deletion"]),
    (SIGNED_IN, &["GET /api/v1/searches", "DELETE /api/v1/searches/{search}"]),
    (
        "O",
        &[
            "GET /requests/{code}/read/{id}/{n}/boxes",
            "GET /api/v1/requests/{code}/records/{id}/search",
        ],
    ),
    ("O", &["GET /api/v1/requests/{code}/records/{id}/pages/{n}/boxes"]),
    ("V", &["GET /requests/{code}/preview/{id}/{n}/boxes"]),
    (
        "V",
        &[
            "GET /requests/{code}/preview/{id}/{n}/iiif/info.json",
            "GET /requests/{code}/preview/{id}/{n}/iiif/{region}/{scale}/0/default.jpg",
        ],
    ),
    (
        "O",
        &[
            "GET /requests/{code}/read/{id}/{n}/iiif/info.json",
            "GET /requests/{code}/read/{id}/{n}/iiif/{region}/{scale}/0/default.jpg",
        ],
    ),
    (
        "O",
        &[
            "GET /api/v1/requests/{code}/records/{id}/pages/{n}/iiif/info.json",
            "GET /api/v1/requests/{code}/records/{id}/pages/{n}/iiif/{region}/{scale}/0/default.jpg",
        ],
    ),
    ("OVT", &["GET /api/v1/requests/{code}/flaws"]),
    (
        "V",
        &[
            "GET /requests/{code}/records/{id}/held-copy",
            "POST /requests/{code}/records/{id}/held-copy",
        ],
    ),
    (
        "V",
        &[
            "GET /api/v1/requests/{code}/records/{id}/held-copy",
            "POST /api/v1/requests/{code}/records/{id}/held-copy",
        ],
    ),
    (
        "V",
        &[
            "GET /desk/deliveries",
            "POST /desk/deliveries",
            "GET /desk/deliveries/{delivery}",
            "GET /desk/deliveries/{delivery}/report",
            "POST /desk/deliveries/{delivery}/confirmation",
            "POST /desk/deliveries/{delivery}/discard",
            "GET /desk/template.xlsx",
            "GET /desk/records/{id}",
            "POST /desk/records/{id}",
            "GET /api/v1/desk/deliveries",
            "POST /api/v1/desk/deliveries",
            "GET /api/v1/desk/deliveries/{delivery}",
            "POST /api/v1/desk/deliveries/{delivery}/confirmation",
            "POST /api/v1/desk/deliveries/{delivery}/discard",
            "POST /api/v1/desk/records/{id}",
        ],
    ),
    (ALL, &["POST /login/code", "GET /api/v1/payments/vnpay"]),
    ("V", &["GET /desk/new-reader", "GET /desk/new-record", "GET /api/v1/desk/petitions"]),
    // No account opens these: they take a key, a signature, a demo or a provider.
    (
        "",
        &[
            "POST /api/v1/payments/sepay",
            "GET /payments/vnpay",
            "GET /login/oidc",
            "GET /login/oidc/callback",
        ],
    ),
    // Without a provider there is nothing to link.
    ("", &["POST /account/provider", "POST /account/provider/removal"]),
    (
        "V",
        &[
            "GET /requests/{code}/preview-play/{id}",
            "GET /api/v1/requests/{code}/records/{id}/preview-recording",
        ],
    ),
    ("", &["GET /demo/bank", "POST /demo/bank", "GET /demo/vnpay", "POST /demo/vnpay"]),
    (
        ALL,
        &[
            "GET /api/v1/search",
            "GET /api/v1/fonds",
            "GET /api/v1/records/{id}",
            "GET /api/v1/tariffs",
        ],
    ),
    (ALL, &["POST /api/v1/accounts", "POST /api/v1/accounts/confirmation", "POST /api/v1/session"]),
    (ALL, &["POST /api/v1/password/forgot", "POST /api/v1/password/reset"]),
    (
        SIGNED_IN,
        &[
            "GET /api/v1/me",
            "POST /api/v1/me/password",
            "POST /api/v1/me/language",
            "GET /api/v1/notices",
        ],
    ),
    (
        SIGNED_IN,
        &[
            "GET /api/v1/basket",
            "PUT /api/v1/basket/{id}",
            "DELETE /api/v1/basket/{id}",
            "GET /api/v1/requests",
        ],
    ),
    (ISSUED, &["POST /api/v1/requests"]),
    ("OVT", &["GET /api/v1/requests/{code}", "GET /api/v1/requests/{code}/proofs/{proof}"]),
    ("O", &["POST /api/v1/requests/{code}/cancellation", "POST /api/v1/requests/{code}/proofs"]),
    ("O", &["GET /api/v1/requests/{code}/records/{id}/pages/{n}"]),
    ("V", &["GET /api/v1/requests/{code}/records/{id}/preview/{n}"]),
    (
        "VT",
        &[
            "POST /api/v1/requests/{code}/decisions",
            "GET /api/v1/desk/requests",
            "POST /api/v1/desk/approvals",
        ],
    ),
    ("VT", &["POST /api/v1/desk/access"]),
    ("V", &["POST /api/v1/requests/{code}/payments", "POST /api/v1/requests/{code}/priority"]),
    ("V", &["POST /api/v1/requests/{code}/hand-overs", "POST /api/v1/accounts/{user}/decision"]),
    ("V", &["GET /api/v1/desk/accounts", "GET /api/v1/desk/files"]),
    (
        "D",
        &[
            "POST /api/v1/tariffs",
            "GET /metrics",
            "GET /api/v1/admin/status",
            "GET /api/v1/admin/outbox",
            "GET /api/v1/admin/jobs",
            "POST /api/v1/admin/jobs/{job}/retry",
        ],
    ),
    (
        ALL,
        &[
            "GET /records/{published}/view",
            "GET /iiif/{published}/manifest",
            "GET /iiif/{published}/{n}",
        ],
    ),
    (ALL, &["GET /iiif/{published}/{n}/boxes", "GET /iiif/{published}/{n}/iiif/info.json"]),
    (
        ALL,
        &["GET /iiif/{published}/{n}/iiif/{region}/{scale}/0/default.jpg", "POST /basket/results"],
    ),
    (SIGNED_IN, &["POST /api/v1/basket/results"]),
    (
        "O",
        &[
            "GET /requests/{code}/text/{id}",
            "GET /api/v1/requests/{code}/records/{id}/pages/{n}/text",
        ],
    ),
    ("OVT", &["GET /api/v1/requests/{code}/visits"]),
    (SIGNED_IN, &["POST /logout", "DELETE /api/v1/session"]),
];

/// Each stands for a page and for the same under `/api/v1`.
const PAGES_AND_API: &[(&str, &[&str])] = &[
    (
        SIGNED_IN,
        &[
            "GET /account/security",
            "POST /account/second-factor",
            "POST /account/second-factor/removal",
        ],
    ),
    (
        SIGNED_IN,
        &[
            "GET /account/profile",
            "POST /account/profile",
            "GET /account/export",
            "POST /account/petition/withdrawal",
        ],
    ),
    (ISSUED, &["POST /account/tokens"]),
    (
        "V",
        &[
            "GET /requests/{code}/draft",
            "POST /requests/{code}/draft",
            "POST /requests/{code}/sources",
        ],
    ),
    ("V", &["POST /requests/{code}/result"]),
    (ALL, &["GET /search/export", "GET /records/{id}/dc.xml", "GET /records/{fonds}/ead.xml"]),
    ("O", &["GET /requests/{code}/records/{id}/manifest"]),
    ("UOR", &["POST /account/erasure"]),
    ("O", &["POST /account/sessions/{session}/end"]),
    (
        "OVT",
        &[
            "GET /requests/{code}/invoices/{paid}/invoice.pdf",
            "GET /requests/{code}/invoices/{paid}/receipt.pdf",
        ],
    ),
    (
        "OV",
        &[
            "GET /requests/{code}/invoices/{unpaid}/qr.png",
            "GET /requests/{code}/invoices/{unpaid}/vnpay",
        ],
    ),
    ("OVT", &["POST /requests/{code}/messages"]),
    (
        "V",
        &[
            "POST /requests/{code}/claim",
            "POST /requests/{code}/letters",
            "POST /requests/{code}/donations",
        ],
    ),
    (
        "V",
        &[
            "POST /requests/{code}/refunds",
            "GET /desk/payments",
            "POST /desk/payments/{entry}",
            "POST /desk/statements",
            "POST /desk/vnpay/{attempt}",
        ],
    ),
    (
        "V",
        &[
            "GET /desk/readers",
            "POST /desk/readers",
            "GET /desk/readers/{user}",
            "POST /desk/readers/{user}/link",
        ],
    ),
    (
        "V",
        &[
            "POST /desk/readers/{user}",
            "POST /desk/readers/{user}/standing",
            "POST /desk/petitions/{petition}",
        ],
    ),
    (
        "D",
        &[
            "GET /admin/staff",
            "POST /admin/staff",
            "POST /admin/staff/{user}",
            "GET /admin/preservation",
            "POST /admin/backups",
            "GET /admin/setup",
            "POST /admin/test-mail",
            "POST /admin/test-signature",
            "GET /admin/preservation/{run}/form.pdf",
            "GET /admin/backup-log.pdf",
            "GET /admin/calendar",
            "POST /admin/calendar",
        ],
    ),
    ("VTD", &["GET /reports", "GET /reports/table"]),
    ("TD", &["GET /audit", "GET /audit/export"]),
    (
        "V",
        &[
            "POST /desk/records",
            "GET /desk/records/{id}/place",
            "POST /desk/records/{id}/place",
            "POST /desk/records/{id}/merger",
            "GET /desk/records/{id}/sheet.xlsx",
            "GET /desk/columns",
            "POST /desk/columns",
            "POST /names/{facet}",
        ],
    ),
    ("VT", &["GET /desk/catalogue", "POST /desk/doubts"]),
    (ALL, &["GET /search/facets/{facet}", "GET /names/{facet}"]),
    (
        "VT",
        &[
            "GET /desk/openings",
            "GET /desk/records/{id}/original/{n}",
            "POST /desk/records/{id}/converted",
        ],
    ),
    ("VT", &["GET /desk/records/{id}/redactions", "POST /desk/records/{id}/redactions"]),
    (
        "VT",
        &[
            "POST /desk/records/{id}/redactions/{redaction}/removal",
            "POST /desk/records/{id}/redaction-review",
        ],
    ),
    ("VT", &["POST /requests/{code}/revocation", "POST /requests/{code}/return"]),
    ("T", &["POST /desk/standing-approvals", "POST /desk/search-powers"]),
    ("V", &["GET /desk/spellings", "POST /desk/spellings/restoration"]),
    (
        "V",
        &[
            "GET /requests/{code}/person-search",
            "POST /requests/{code}/person-search",
            "POST /requests/{code}/found-papers",
        ],
    ),
    ("VT", &["GET /desk/records/{id}/text/{n}", "POST /desk/records/{id}/text/{n}"]),
    ("O", &["POST /requests/{code}/renewal", "POST /requests/{code}/amendment"]),
    ("OV", &["POST /requests/{code}/visits", "POST /requests/{code}/visits/{visit}/cancellation"]),
    (
        "V",
        &["GET /desk/visits", "GET /desk/visits/{visit}/slip.pdf", "POST /topics/{topic}/captions"],
    ),
    ("V", &["POST /desk/visits/{visit}/loans", "POST /desk/loans/{loan}/return"]),
    (
        SIGNED_IN,
        &["GET /bookmarks", "GET /bookmarks/export", "POST /bookmarks/{bookmark}/deletion"],
    ),
    (ISSUED, &["POST /bookmarks"]),
    ("O", &["POST /bookmarks/{bookmark}"]),
    (
        "V",
        &[
            "GET /desk/deliveries/{inspected}/inspection",
            "POST /desk/deliveries/{inspected}/inspection",
            "GET /desk/deliveries/{inspected}/inspection/{report}",
            "POST /transfers/{transfer}/verdicts",
            "POST /disposals",
        ],
    ),
    (
        "T",
        &[
            "POST /desk/offices",
            "POST /desk/offices/{office}/members",
            "POST /disposals/{disposal}/reviewers",
        ],
    ),
    ("O", &["POST /transfers"]),
    (
        "OVT",
        &[
            "GET /transfers",
            "GET /transfers/{transfer}",
            "POST /transfers/{transfer}/steps",
            "GET /transfers/{delivered}/files/{upload}",
            "GET /transfers/{delivered}/documents/{document}",
            "GET /transfers/{delivered}/papers/{minutes}",
        ],
    ),
    (
        "OV",
        &[
            "POST /transfers/{transfer}/files",
            "POST /transfers/{transfer}/uploads",
            "POST /transfers/{transfer}/uploads/{unfinished}",
            "POST /transfers/{transfer}/files/{unfinished}/removal",
        ],
    ),
    (
        "VT",
        &[
            "GET /desk/offices",
            "GET /disposals",
            "POST /desk/holds",
            "GET /disposals/{disposal}",
            "POST /disposals/{disposal}/steps",
            "POST /disposals/{disposal}/kept",
            "GET /disposals/{disposal}/papers/{list}",
        ],
    ),
];

fn guards() -> impl Iterator<Item = (&'static str, String, &'static str)> {
    let lists = [(PAGES_AND_API, ""), (PAGES_AND_API, "/api/v1"), (GUARDS, "")];
    lists.into_iter().flat_map(|(list, prefix)| {
        list.iter().flat_map(move |(who, lines)| {
            let lines = lines.iter().map(|line| line.split_once(' ').unwrap());
            lines.map(move |(method, path)| (method, format!("{prefix}{path}"), *who))
        })
    })
}

#[test]
fn every_route_has_a_stated_guard() {
    let as_routed = |path: String| {
        path.replace("{paid}", "{invoice}")
            .replace("{unpaid}", "{invoice}")
            .replace("{fonds}", "{id}")
            .replace("{published}", "{id}")
            .replace("{inspected}", "{delivery}")
            .replace("{delivered}", "{transfer}")
            .replace("{unfinished}", "{upload}")
            .replace("{report}", "{paper}")
            .replace("{minutes}", "{paper}")
            .replace("{list}", "{paper}")
    };
    let stated: BTreeSet<_> = guards().map(|(method, path, _)| (method, as_routed(path))).collect();
    assert_eq!(
        stated,
        routes().iter().map(|route| (route.method, route.path.to_owned())).collect()
    );
}

fn register(portal: &Portal, name: &str) -> String {
    let email = format!("{name}@test.example");
    let form = json!({ "name": name, "id_number": "001099012345", "email": email, "password": PASSWORD, "consent": true });
    portal.anonymous().post("/api/v1/accounts", form).is(202);
    portal.token_mailed_to(&email)
}

/// Transfer 1 is delivered, with upload 1; transfer 2 has the unfinished upload 2. And a disposal.
fn add_procedures(portal: &Portal) {
    lifecycle::add_office(portal, "H01", "reader");
    let [delivered, open] = [1, 2].map(|units| Procedure::transfer(portal, "reader", units));
    for transfer in [&delivered, &open] {
        transfer.step("archivist", "transfer_agreed").is(200);
    }
    delivered.deliver("archivist", &[("H01.01", &["Quyết định"])]);
    delivered.step("archivist", "transfer_delivered").is(200);
    let upload = json!({ "name": "a.zip", "size": 9 });
    portal.api("reader").post(&format!("{}/uploads", open.path), upload).is(200);
    portal.import(&lifecycle::disposal::dossier("D.01", "06", "2001", &["cũ"]));
    Procedure::disposal(portal);
}

/// The bodies are well-formed, so that the guard is reached, but change as little as they can.
#[test]
fn every_route_lets_through_exactly_those_it_should() {
    let portal = Portal::configured(|config| {
        money::use_gateways(config);
        lifecycle::enable(config);
    })
    .stock();
    let case = portal.ask(&[DOSSIER]);
    case.approve(&[OPEN]);
    case.pay(DOSSIER_FEE).is(200);
    case.decide("archivist", "refer", &[CONDITIONAL]).is(200);
    portal
        .api("reader")
        .upload(&format!("{}/proofs", case.path), &[], &[("the.pdf", &files::pdf(&["the"]))])
        .is(200);
    let copy = portal.copy("plain", &[ALONE]);
    portal.api("archivist").upload("/api/v1/desk/deliveries", &[], &[("a.zip", b"a")]).is(202);
    portal.api("archivist").upload("/api/v1/desk/deliveries", &[], &[("b.zip", b"b")]).is(202);
    portal.api("archivist").post("/api/v1/desk/deliveries/2/inspection", json!({})).is(202);
    add_procedures(&portal);
    let owing = portal.ask(&[ALONE]);
    owing.approve(&[ALONE]);
    let list =
        json!({ "kind": "information", "form": "list", "subject": "thư khen", "purpose": "01" });
    let inquiry = Case::of(&portal, "reader", portal.api("reader").post("/api/v1/requests", list));
    inquiry.approve(&[ALONE]);
    inquiry.pay(inquiry.due()).is(200);
    let person = json!({ "kind": "read", "purpose": "01", "person": "Lê Văn Tư" });
    let seeking =
        Case::of(&portal, "reader", portal.api("reader").post("/api/v1/requests", person));
    portal.sql("INSERT INTO search_powers SELECT id, id FROM users WHERE role = 'archivist'");
    portal.check();
    portal
        .at_desk(&format!("records/{}", id(OPEN)), json!({ "fields": { "place": "Hue" } }))
        .is(200);
    let copy_code = copy.code_of_first_file();
    portal.change_access("authority", ALONE, json!({ "published": true })).is(200);
    portal.sql("UPDATE items SET page_text = TRUE");
    let confirmation = json!({ "token": register(&portal, "unissued"), "password": PASSWORD });
    let unissued =
        portal.anonymous().post("/api/v1/accounts/confirmation", confirmation).is(200).json();
    portal.adopt("unissued", unissued["token"].as_str().unwrap());
    let confirm_token = register(&portal, "unconfirmed");
    portal
        .anonymous()
        .post("/api/v1/password/forgot", json!({ "email": "reader@test.example" }))
        .is(204);
    let reset_token = portal.token_mailed_to("reader@test.example");

    let archivist = portal.api("archivist").get("/api/v1/me").json();
    let archivist = archivist["id"].as_str().unwrap();
    let client = |name: &str, make: fn(&Portal, &str) -> Client| {
        if name.is_empty() { portal.anonymous() } else { make(&portal, name) }
    };
    let people = PEOPLE
        .map(|(letter, name)| (letter, client(name, Portal::browser), client(name, Portal::api)));
    for (method, route, who) in guards() {
        let route = route.as_str();
        let record = id(if route.contains("preview") { OPEN_TOO } else { OPEN });
        let token = if route.contains("confirm") { &confirm_token } else { &reset_token };
        let mut path = route
            .replace(
                "{code}",
                if route.contains("{file}") {
                    &copy.code
                } else if route.ends_with("/draft") {
                    &inquiry.code
                } else if route.ends_with("/person-search") {
                    &seeking.code
                } else if route.contains("{unpaid}") {
                    &owing.code
                } else {
                    &case.code
                },
            )
            .replace("{id}", &record)
            .replace("{n}/", "1/")
            .replace("{n}", "1?size=thumbnail");
        let user = unissued["user"]["id"].as_str().unwrap();
        for (slot, value) in [
            ("{name}", "portal.css"),
            ("{tag}", "vi"),
            ("{proof}", "1"),
            ("{file}", "1"),
            ("{copy}", &copy_code),
            ("{job}", "9999"),
            ("{delivery}", "1"),
            ("{topic}", "9999"),
            ("{search}", "9999"),
            ("{user}", user),
            ("{paid}", "TP2027-00001"),
            ("{unpaid}", "TP2027-00003"),
            ("{entry}", "1"),
            ("{inspected}", "2"),
            ("{report}", "bao-cao-kiem-tra.pdf"),
            ("{office}", "1"),
            ("{delivered}", "1"),
            ("{upload}", "1"),
            ("{document}", "1"),
            ("{minutes}", "bien-ban-thu-nop-truc-tiep.pdf"),
            ("{transfer}", "2"),
            ("{unfinished}", "2"),
            ("{disposal}", "1"),
            ("{list}", "danh-muc-het-gia-tri.pdf"),
            ("{published}", &id(ALONE)),
            ("{redaction}", "9999"),
            ("{visit}", "9999"),
            ("{loan}", "9999"),
            ("{bookmark}", "9999"),
            ("{attempt}", "1"),
            ("{run}", "1"),
            ("{part}", "r"),
            ("{region}", "0,0,512,512"),
            ("{scale}", "512,"),
            ("{fonds}", &id("P1")),
            ("{petition}", "1"),
            ("{session}", "spare"),
            ("{facet}", "place?name=Hue"),
        ] {
            path = path.replace(slot, value);
        }
        let fields = [
            ("token", token.as_str()),
            ("record", &record),
            ("decision", "refuse"),
            ("amount", "1"),
            ("accepted", "true"),
            ("faithful", "true"),
            ("language", "vi"),
            ("slot", "2027-03-02 morning"),
            ("page", "1"),
            ("note", ""),
            ("code", if route.ends_with("/captions") { OPEN } else { "" }),
            ("query", "q=zzkhongco"),
            ("user", archivist),
            ("empowered", "true"),
            ("page_text", if route.contains("/text/") { "cầu" } else { "" }),
            ("spellings", ""),
        ];
        let body = match route.rsplit('/').next().unwrap() {
            "cancellation" => json!({ "items": [] }),
            "held-copy" => json!({ "faithful": true }),
            "visits" => json!({ "day": "", "half": "morning" }),
            "loans" | "bookmarks" | "{bookmark}" => {
                json!({ "record": record, "page": 1, "note": "" })
            }
            _ if route.contains("/text/") => json!({ "page_text": "cầu" }),
            "captions" => json!({ "code": OPEN }),
            "results" => json!({ "query": "q=zzkhongco" }),
            _ => json!({
                "token": token, "password": "", "current_password": "", "email": "", "language": "vi", "kind": "read", "records": [],
                "decisions": [], "decision": "refuse", "method": "counter", "amount": 1, "accepted": true, "items": [], "requests": [],
                "effective_from": "", "per_dossier": 0, "per_document": 0, "per_minute": 0, "login": "nobody", "abbreviations": "",
                "user": archivist, "empowered": true, "spellings": "",
            }),
        };

        for (letter, browser, api) in &people {
            portal.sql("DELETE FROM attempts");
            if route == "/readyz" {
                portal.catch_up();
            }
            if route.contains("{inspected}") {
                portal.run(JobKind::InspectDelivery);
            }
            if route.contains("{unfinished}") {
                portal.sql("UPDATE transfer_files SET state = 'uploading' WHERE id = 2");
            }
            if route.contains("{job}") {
                portal.sql("DELETE FROM jobs WHERE id = 9999; INSERT INTO jobs VALUES (9999, 'delete_reading_copy', 0, 0, 1, 'failed', FALSE)");
            }
            if route.contains("{session}") {
                portal.sql("DELETE FROM sessions WHERE id = 'spare'; INSERT INTO sessions SELECT 'spare', id, 'api', 0, 9999999999, 0, '', FALSE FROM users WHERE login = 'reader@test.example'");
            }
            if route.contains("{visit}") || route.contains("{loan}") {
                portal.sql("DELETE FROM loans; DELETE FROM visits; INSERT INTO visits SELECT 9999, MIN(id), 9999999999, 'morning', FALSE FROM requests");
                portal.sql(&format!("INSERT INTO loans VALUES (9999, '{record}', 9999, 0, NULL)"));
            }
            if route.contains("{bookmark}") {
                portal.sql(&format!("DELETE FROM bookmarks; INSERT INTO bookmarks SELECT 9999, id, '{record}', 1, '', 0 FROM users WHERE login = 'reader@test.example'"));
            }
            if route.contains("{topic}") {
                portal.sql("DELETE FROM captions; DELETE FROM topic_records; DELETE FROM topics; INSERT INTO topics VALUES (9999, 'Cầu', '')");
                portal.sql(&format!("INSERT INTO topic_records VALUES (9999, '{record}', 1)"));
            }
            let answer = match (route.starts_with("/api/") || route == "/metrics", method) {
                (true, _) => api.send(method, &path, &[], body.to_string().as_bytes()),
                (false, "POST") => browser.form(&path, &fields),
                (false, _) if path.contains('?') => browser.get(&path),
                (false, _) => browser.get(&format!("{path}?token={token}")),
            };
            let sent_to_sign_in = answer.header("location") == "/login"
                || answer.header("location").starts_with("/login?next=");
            // Signing in with a wrong password is a 401 too, but of the route and not of a guard.
            let signing_in = method == "POST" && matches!(route, "/login" | "/api/v1/session");
            // A text has no recording, which only those who get through are told.
            // Nor has it a copy that is held.
            let lacks_it = route.contains("play/")
                || route.ends_with("recording")
                || route.ends_with("/held-copy");
            let stopped =
                sent_to_sign_in || ([401, 403, 404].contains(&answer.status) && !signing_in);
            assert_eq!(
                !stopped,
                who.contains(*letter),
                "{letter} on {method} {route}: {} {}",
                answer.status,
                answer.text()
            );
            assert!(
                stopped
                    || method != "GET"
                    || answer.status < 400
                    || (lacks_it && answer.status == 409),
                "{letter} on {route}: {}",
                answer.status
            );
            assert_ne!(answer.status, 400, "{letter} on {method} {route}: {}", answer.text());
            assert!(
                answer.header("content-security-policy").starts_with("default-src 'none'"),
                "{route}"
            );
            assert!(
                route.starts_with("/static") || answer.header("cache-control") == "no-store",
                "{route}"
            );
        }
    }
    let after = portal.api("archivist2").get(&case.path).json();
    assert_eq!(column(&after["items"], "state"), ["active", "pending", "referred"]);
}

#[test]
fn every_form_needs_the_token_of_its_own_browser_and_session() {
    let portal = Portal::new();
    let (victim, stranger) = (portal.browser("archivist"), portal.browser("other"));
    let before_sign_in = portal.anonymous();
    let stale = before_sign_in.form_token();
    before_sign_in
        .form("/login", &[("login", "archivist@test.example"), ("password", PASSWORD)])
        .is(303);
    for route in routes().iter().filter(|route| {
        route.method != "GET" && !route.path.starts_with("/api/") && route.path != "/oai"
    }) {
        let path = route.path.replace(['{', '}'], "");
        for (browser, token) in
            [(&victim, ""), (&victim, &stranger.form_token()), (&before_sign_in, &stale)]
        {
            let answer = browser.form_with_token(&path, token, &[]).is(403);
            assert!(answer.text().contains("Biểu mẫu này đã hết hiệu lực"), "{path}");
        }
    }
}

#[test]
fn wrong_use_of_the_api_is_a_problem_document_that_names_the_cause() {
    let portal = Portal::new();
    let api = portal.api("reader");
    api.get("/api/v1/nothing").refused(404, "not_found");
    let wrong_method = api.send("DELETE", "/api/v1/requests", &[], &[]);
    assert_eq!(wrong_method.header("allow"), "GET, POST");
    wrong_method.refused(405, "wrong_method");
    for query in ["level=box", "page=0", "page=x", "per_page=-1"] {
        let problem = api.get(&format!("/api/v1/search?{query}")).refused(400, "bad_parameter");
        assert!(problem["detail"].as_str().unwrap().contains(query.split('=').next().unwrap()));
    }
    api.send("POST", "/api/v1/requests", &[], b"{ not json").refused(400, "bad_json");
    api.post("/api/v1/requests", json!({ "kind": "read", "records": ["a\0"] }))
        .refused(400, "bad_json");
    let problem = api
        .post("/api/v1/requests", json!({ "kind": "read", "records": [7] }))
        .refused(422, "bad_json");
    assert!(problem["detail"].as_str().unwrap().contains("records[0]"));
    api.send("POST", "/api/v1/requests", &[], &vec![b' '; (1 << 20) + 1]).refused(413, "too_large");
    for path in
        ["records/%00", "records/%FF%FE", "requests/%00", "requests/x/records/y/pages/99999999999"]
    {
        api.get(&format!("/api/v1/{path}")).refused(404, "not_found");
    }
    let vietnamese =
        api.send("GET", "/api/v1/nothing", &[("Accept-Language", "vi-VN")], &[]).json();
    assert!(vietnamese["detail"].as_str().unwrap().starts_with("Không tìm thấy"));
}

#[test]
fn members_of_another_kind_of_request_are_ignored_and_a_bad_filter_keeps_its_form() {
    let portal = Portal::new().stock();
    let request =
        json!({ "kind": "read", "purpose": "01", "records": [id(OPEN)], "form": "online" });
    portal.api("reader").post("/api/v1/requests", request).is(201);
    let page = portal.browser("admin").get("/audit?group=x&actor=typed").is(400).text();
    assert!(page.contains("value=\"typed\""));
}
