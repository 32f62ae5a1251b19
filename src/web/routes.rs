//! Every route of the portal. The tests try each entry here against each role.

use serde_json::Value;

use super::accounts::{
    counter, issuing, passwords, profile, registration, security, sign_in, staff,
};
use super::app::{help, probes, setup, status};
use super::billing::{gateways, invoices, mock_payments, payments, tariffs};
use super::catalogue::{arranging, browse, doubts, editing, openings, restrictions, topics};
use super::copies::{files, flaws, verification};
use super::http::assets;
use super::http::call::Call;
use super::http::caller::Anyone;
use super::http::reply::{Json, Reply};
use super::http::route::{Handler, Route};
use super::requests::{
    attachments, basket, decisions, desk, follow_up, grants, information, seeking, view,
};
use super::search::{abbreviations, facets, names, results, saved, spellings};
use super::{
    bookmarks, calendar, columns, disposal, ingest, inspection, notifications, openapi,
    preservation, published, publishing, reading, redaction, reports, transcription, transfers,
    visits, zoom,
};
use crate::infra::error::Result;

/// A row is a `page`, a route of the `api` below `/api/v1`, or `both`. After its handler come the
/// options, which are methods of [`Route`], and the summary for the OpenAPI document.
macro_rules! table {
    (@paths page $path:literal) => { [$path] };
    (@paths api $path:literal) => { [concat!("/api/v1", $path)] };
    (@paths both $path:literal) => { [$path, concat!("/api/v1", $path)] };
    ($($scope:ident $method:ident $path:literal => $handler:path
        $(, $option:ident $(($form:path))?)* $(, $summary:literal)?;)+) => {{
        let mut routes = Vec::new();
        $(for path in table!(@paths $scope $path) {
            let route = Route::new(stringify!($method), path, |call| $handler.handle(call), || $handler.describe());
            routes.push(route$(.$option($(|call| $form.handle(call))?))*$(.summary($summary))?);
        })+
        routes
    }};
}

pub fn routes() -> Vec<Route> {
    table! {
        // Accounts
        page GET "/register" => registration::form;
        page POST "/register" => registration::register, hashes, form(registration::form);
        api POST "/accounts" => registration::register, hashes, "Register";
        page GET "/confirm" => registration::confirm_form;
        page POST "/confirm" => registration::confirm, hashes, form(registration::confirm_form);
        api POST "/accounts/confirmation" => registration::confirm, hashes, "Confirm an e-mail address";
        page GET "/login" => sign_in::form, while_owing;
        page POST "/login" => sign_in::submit, hashes, while_owing, form(sign_in::form);
        page POST "/login/code" => sign_in::submit_code, while_owing, form(sign_in::code_form);
        page GET "/login/oidc" => sign_in::to_provider, writes, while_owing, form(sign_in::form);
        page GET "/login/oidc/callback" => sign_in::from_provider, writes, while_owing, form(sign_in::provider_form);
        page POST "/logout" => sign_in::sign_out, while_owing;
        api POST "/session" => sign_in::create_token, hashes, "Sign in";
        api DELETE "/session" => sign_in::sign_out, while_owing, "End this token";
        page GET "/password/forgot" => passwords::forgot_form, while_owing;
        page POST "/password/forgot" => passwords::forgot, while_owing, form(passwords::forgot_form);
        api POST "/password/forgot" => passwords::forgot, "Ask for a link that sets a password";
        page GET "/password/reset" => passwords::reset_form, while_owing;
        page POST "/password/reset" => passwords::reset, hashes, while_owing, form(passwords::reset_form);
        api POST "/password/reset" => passwords::reset, hashes, "Set a password by a link";
        page POST "/account/password" => passwords::change, hashes, while_owing, form(security::show);
        api POST "/me/password" => passwords::change, hashes, while_owing, "Change one's password";
        page GET "/account" => profile::account;
        api GET "/me" => profile::account, while_owing, "One's account";
        page POST "/account/language" => profile::set_mail_language;
        api POST "/me/language" => profile::set_mail_language, "Set the language of mail and results";
        page GET "/language/{tag}" => profile::switch_language, anonymous;
        both GET "/account/profile" => profile::show, "One's details";
        both POST "/account/profile" => profile::correct, form(profile::show), "Correct one's details";
        both GET "/account/export" => profile::export, "All of one's data";
        both POST "/account/erasure" => profile::ask_for_erasure, form(profile::show), "Ask for erasure";
        both POST "/account/petition/withdrawal" => profile::withdraw_data_request, form(profile::show),
            "Withdraw a data request";
        both GET "/account/security" => security::show, while_owing,
            "One's sessions, and a secret for a second factor";
        both POST "/account/second-factor" => security::turn_on, while_owing, form(security::show),
            "Turn on the second factor";
        both POST "/account/second-factor/removal" => security::turn_off, form(security::show),
            "Turn off the second factor";
        page POST "/account/provider" => security::link_provider, hashes, form(security::show);
        page POST "/account/provider/removal" => security::unlink_provider, hashes, form(security::show);
        both POST "/account/tokens" => security::make_token, form(security::show), "Make a token";
        both POST "/account/sessions/{session}/end" => security::end_session, "End a session or a token";
        both GET "/desk/accounts" => issuing::registrations, "Registrations that wait";
        page POST "/desk/accounts/{user}" => issuing::decide_registration, form(issuing::registrations);
        api POST "/accounts/{user}/decision" => issuing::decide_registration, "Issue or refuse an account";
        api GET "/desk/petitions" => issuing::data_requests, "Requests to correct or erase personal data";
        both POST "/desk/petitions/{petition}" => issuing::decide_data_request, form(issuing::registrations),
            "Decide a data request";
        page GET "/desk/new-reader" => counter::form;
        both GET "/desk/readers" => counter::readers, "Find readers";
        both POST "/desk/readers" => counter::add, form(counter::form), "Make an account at the counter";
        both GET "/desk/readers/{user}" => counter::reader, "A reader";
        both POST "/desk/readers/{user}" => counter::correct, form(counter::reader),
            "Correct a reader's details";
        both POST "/desk/readers/{user}/link" => counter::link, form(counter::reader),
            "A password link for a reader without an address";
        both POST "/desk/readers/{user}/standing" => counter::change, form(counter::reader),
            "Suspend or restore a reader";
        both GET "/admin/staff" => staff::list, "The staff";
        both POST "/admin/staff" => staff::add, form(staff::list), "Add a member of staff";
        both POST "/admin/staff/{user}" => staff::change, form(staff::list), "Change a staff account";

        // The catalogue
        page GET "/" => browse::home;
        both GET "/fonds" => browse::fonds, "The fonds";
        both GET "/records/{id}" => browse::record, "A description";
        page GET "/desk/records/{id}" => editing::form;
        both POST "/desk/records/{id}" => editing::correct, form(editing::form), "Correct a description";
        page GET "/desk/new-record" => arranging::new_form;
        both POST "/desk/records" => arranging::create, form(arranging::new_form), "Create a fonds, series, dossier or document";
        both GET "/desk/records/{id}/place" => arranging::form, "A record's place, code and kind";
        both POST "/desk/records/{id}/place" => arranging::arrange, form(arranging::form), "Move or reorder a record, or change its code";
        both POST "/desk/records/{id}/merger" => arranging::merge, form(arranging::form), "Merge a record into another";
        both GET "/desk/records/{id}/sheet.xlsx" => arranging::sheet, "A record and its contents, to correct and upload";
        both GET "/desk/catalogue" => doubts::list, "Doubtful matches, and files to import again";
        both POST "/desk/doubts" => doubts::decide, form(doubts::list), "Decide whether two records are the same";
        page GET "/desk/access" => restrictions::form;
        both POST "/desk/access" => restrictions::change, form(restrictions::form), "Change a record's access";
        both GET "/desk/openings" => openings::overview,
            "What opens soon, what waits for a review, and the standing approvals";
        both POST "/desk/standing-approvals" => openings::set_standing, form(openings::overview),
            "Give or end a standing approval for a fonds";
        both GET "/topics" => topics::list, "The topics";
        both POST "/topics" => topics::add, form(topics::list), "Make a topic";
        both GET "/topics/{topic}" => topics::show, "A topic and its records";
        page POST "/topics/{topic}" => topics::reword, form(topics::show);
        api PUT "/topics/{topic}" => topics::reword, "Reword a topic";
        both POST "/topics/{topic}/records" => topics::select, form(topics::show), "Change a topic's records";
        both POST "/topics/{topic}/captions" => topics::caption, form(topics::show), "Caption a record of a topic";
        page POST "/topics/{topic}/deletion" => topics::delete;
        api DELETE "/topics/{topic}" => topics::delete, "Delete a topic";

        // Redaction
        both GET "/desk/records/{id}/redactions" => redaction::editor, draws,
            "A document's redactions, and suggestions for one page";
        both POST "/desk/records/{id}/redactions" => redaction::add, draws, form(redaction::editor),
            "Close pages, or cover parts of them";
        both POST "/desk/records/{id}/redactions/{redaction}/removal" => redaction::lift, form(redaction::editor),
            "Lift a redaction";
        both POST "/desk/records/{id}/redaction-review" => redaction::end_review, draws, form(redaction::editor),
            "Confirm the redactions of a replaced file";
        both GET "/desk/records/{id}/original/{n}" => redaction::original, draws, "A whole page, for whoever redacts it";
        both GET "/desk/records/{id}/text/{n}" => transcription::editor, "A page's whole text, to correct";
        both POST "/desk/records/{id}/text/{n}" => transcription::correct, form(transcription::editor), "Correct a page's text";

        // Search
        both GET "/search" => results::results, "Search the catalogue";
        page GET "/search/advanced" => results::advanced;
        both GET "/search/facets/{facet}" => facets::values, "All the values of a facet";
        both GET "/names/{facet}" => names::show, "A creator, person or place, and its records";
        both POST "/names/{facet}" => names::save, form(names::show), "Give the variants of a name";
        api GET "/suggestions" => results::suggestions, anonymous, "Records for words that are being typed";
        both GET "/searches" => saved::list, "One's saved searches";
        both POST "/searches" => saved::add, form(saved::list), "Save a search";
        page POST "/searches/{search}/deletion" => saved::delete;
        api DELETE "/searches/{search}" => saved::delete, "Delete a saved search";
        both GET "/desk/abbreviations" => abbreviations::show, "The abbreviations that search knows";
        page POST "/desk/abbreviations" => abbreviations::replace, form(abbreviations::show);
        api PUT "/desk/abbreviations" => abbreviations::replace, "Replace the abbreviations";
        both GET "/desk/spellings" => spellings::show, "The spellings and former names that search knows";
        page POST "/desk/spellings" => spellings::replace, form(spellings::show);
        api PUT "/desk/spellings" => spellings::replace, "Replace the spellings";
        both POST "/desk/spellings/restoration" => spellings::restore, form(spellings::show), "Bring the starting list back";

        // Ingest
        both GET "/desk/deliveries" => ingest::deliveries, "Uploaded holdings";
        both POST "/desk/deliveries" => ingest::upload, form(ingest::deliveries), "Upload holdings";
        both GET "/desk/deliveries/{delivery}" => ingest::delivery, "What an upload holds";
        both POST "/desk/deliveries/{delivery}/confirmation" => ingest::confirm, form(ingest::delivery),
            "Import an upload";
        both POST "/desk/deliveries/{delivery}/discard" => ingest::discard, form(ingest::delivery),
            "Discard an upload";
        page GET "/desk/deliveries/{delivery}/report" => ingest::report;
        both GET "/desk/deliveries/{delivery}/inspection" => inspection::show, "What an upload breaks of the circular";
        both POST "/desk/deliveries/{delivery}/inspection" => inspection::ask, form(inspection::show),
            "Check an upload against the circular";
        both GET "/desk/deliveries/{delivery}/inspection/{paper}" => inspection::paper,
            "The inspection report, or the minutes of acceptance";
        page GET "/desk/template.xlsx" => ingest::template;
        both GET "/desk/columns" => columns::list, "The headers whose meaning staff have given";
        both POST "/desk/columns" => columns::save, form(columns::list), "Say what a header means";
        both GET "/desk/files" => ingest::flagged_files, "Files that cannot be shown";

        // Transfers
        both GET "/desk/offices" => transfers::offices, "The offices that may transfer records";
        both POST "/desk/offices" => transfers::save_office, form(transfers::offices), "Add or change an office";
        both POST "/desk/offices/{office}/members" => transfers::change_member, form(transfers::offices),
            "Let an account speak for an office, or no longer";
        both GET "/transfers" => transfers::list, "An office's own transfers, or all for staff";
        both POST "/transfers" => transfers::register, form(transfers::list), "Register a transfer";
        both GET "/transfers/{transfer}" => transfers::show, "A transfer";
        both POST "/transfers/{transfer}/steps" => transfers::take_step, form(transfers::show), "Take a step in a transfer";
        both POST "/transfers/{transfer}/files" => transfers::add_files, form(transfers::show), "Deliver whole files";
        both POST "/transfers/{transfer}/uploads" => transfers::begin_upload, "Begin or resume an upload in pieces";
        both POST "/transfers/{transfer}/uploads/{upload}" => transfers::add_piece, "Send the next piece";
        both GET "/transfers/{transfer}/files/{upload}" => transfers::file, "A delivered package or paper";
        both POST "/transfers/{transfer}/files/{upload}/removal" => transfers::remove_file, form(transfers::show),
            "Take a file back";
        both GET "/transfers/{transfer}/documents/{document}" => transfers::document, "The main file of a delivered document";
        both POST "/transfers/{transfer}/verdicts" => transfers::judge, form(transfers::show), "Pass or fail documents";
        both GET "/transfers/{transfer}/papers/{paper}" => transfers::paper, "Minutes, the report or the decision";

        // Disposal
        both GET "/disposals" => disposal::list, "The lists of records to destroy, and the holds";
        both POST "/disposals" => disposal::draw_up, form(disposal::list), "List duplicates and expired records now";
        both POST "/desk/holds" => disposal::change_hold, form(disposal::list), "Place or lift a hold";
        both GET "/disposals/{disposal}" => disposal::show, "A disposal";
        both POST "/disposals/{disposal}/steps" => disposal::take_step, form(disposal::show), "Take a step in a disposal";
        both POST "/disposals/{disposal}/kept" => disposal::keep, form(disposal::show), "Take records off a list";
        both POST "/disposals/{disposal}/reviewers" => disposal::appoint, form(disposal::show),
            "Appoint a member of the council or an appraiser";
        both GET "/disposals/{disposal}/papers/{paper}" => disposal::paper, "The list, minutes, the appraisal or the decision";

        // Requests
        page GET "/basket" => basket::page;
        page POST "/basket" => basket::page;
        page POST "/basket/add" => basket::add;
        page POST "/basket/remove" => basket::remove;
        both POST "/basket/results" => basket::add_results, "Pick all that a search finds";
        api GET "/basket" => basket::show, "What one has picked";
        api PUT "/basket/{id}" => basket::put, "Pick a record";
        api DELETE "/basket/{id}" => basket::delete, "Put a record back";
        api POST "/estimates" => basket::estimate, "What an order would cost";
        both GET "/requests" => view::list, "One's requests";
        page POST "/requests" => basket::send, form(basket::page);
        api POST "/requests" => basket::create_request, "Ask to read, for copies or for information";
        both GET "/requests/{code}" => view::show, "A request";
        both POST "/requests/{code}/cancellation" => follow_up::cancel, form(view::show),
            "Cancel items, or all that can be";
        both POST "/requests/{code}/messages" => follow_up::write, form(view::show), "Write to the other side";
        both POST "/requests/{code}/hand-overs" => follow_up::hand_over, form(view::show),
            "Record what was handed over";
        both POST "/requests/{code}/revocation" => grants::revoke, form(view::show), "End running grants";
        both POST "/requests/{code}/renewal" => grants::renew, form(view::show), "Ask for more time to read";
        both POST "/requests/{code}/return" => grants::send_back, form(view::show), "Send a request back to its reader";
        both POST "/requests/{code}/amendment" => grants::amend, form(view::show), "Mend a request that was sent back";
        both POST "/requests/{code}/proofs" => attachments::attach, form(view::show), "Add attachments";
        both GET "/requests/{code}/proofs/{proof}" => attachments::download, "An attachment";
        both POST "/requests/{code}/priority" => attachments::judge_claim, form(view::show),
            "Judge a claim to a reduced fee";
        both POST "/requests/{code}/donations" => attachments::mark_donated, form(view::show),
            "Mark items as the reader's own gift";
        page GET "/desk" => desk::home, form(desk::queue);
        api GET "/desk/requests" => desk::queue, "A queue";
        both POST "/requests/{code}/claim" => desk::claim, form(view::show), "Claim or release a request";
        both POST "/requests/{code}/decisions" => decisions::decide, form(view::show),
            "Decide items, all or none";
        both POST "/requests/{code}/letters" => decisions::record_letter, form(view::show),
            "Record the authority's letter";
        both POST "/desk/approvals" => decisions::approve_all, form(desk::queue),
            "Approve all that one may in some requests";
        page GET "/information" => information::form;
        page POST "/information" => information::ask, form(information::form);
        both POST "/requests/{code}/sources" => information::add_source, form(view::show),
            "Add a source of information";
        both GET "/requests/{code}/draft" => information::draft, "The draft of a result";
        both POST "/requests/{code}/draft" => information::edit, form(information::draft), "Edit a draft";
        both POST "/requests/{code}/result" => information::approve, form(information::draft),
            "Approve a draft";
        page GET "/my-papers" => seeking::form;
        page POST "/my-papers" => seeking::ask, form(seeking::form);
        both GET "/requests/{code}/person-search" => seeking::show, "The codes and pages that have a request's person";
        both POST "/requests/{code}/person-search" => seeking::start, form(seeking::show),
            "Search conditional text for a request's person";
        both POST "/requests/{code}/found-papers" => seeking::conclude, form(seeking::show),
            "End the search, and add what was found to the request";
        both POST "/desk/search-powers" => seeking::empower, form(openings::overview),
            "Let an archivist search conditional text for people, or no longer";
        both GET "/admin/calendar" => calendar::show, "Days off and extra working days";
        both POST "/admin/calendar" => calendar::change, form(calendar::show), "Change the calendar";

        // Visits
        api GET "/requests/{code}/visits" => visits::list, "Booked visits, and the free seats";
        both POST "/requests/{code}/visits" => visits::book, form(view::show), "Book a visit";
        both POST "/requests/{code}/visits/{visit}/cancellation" => visits::cancel, form(view::show), "Cancel a visit";
        both GET "/desk/visits" => visits::overview, "The coming visits, and what is off its shelf";
        both GET "/desk/visits/{visit}/slip.pdf" => visits::call_slip, "A call slip to print";
        both POST "/desk/visits/{visit}/loans" => visits::take_out, form(visits::overview), "Hand a dossier to its reader";
        both POST "/desk/loans/{loan}/return" => visits::bring_back, form(visits::overview), "Put a dossier back";

        // Billing
        api GET "/tariffs" => tariffs::list, "The tariffs";
        api POST "/tariffs" => tariffs::add, "Add a tariff";
        page GET "/admin/tariffs" => tariffs::form;
        page POST "/admin/tariffs" => tariffs::add, form(tariffs::form);
        both GET "/requests/{code}/invoices/{invoice}/qr.png" => invoices::qr, "An invoice's VietQR code";
        both GET "/requests/{code}/invoices/{invoice}/invoice.pdf" => invoices::invoice, "An invoice to print";
        both GET "/requests/{code}/invoices/{invoice}/receipt.pdf" => invoices::receipt, "A receipt to print";
        both GET "/requests/{code}/invoices/{invoice}/vnpay" => gateways::to_vnpay, writes, "Where to pay by VNPAY";
        page GET "/payments/vnpay" => gateways::from_vnpay, writes;
        api GET "/payments/vnpay" => gateways::vnpay_ipn, writes, anonymous,
            "VNPAY's IPN call, with its signed parameters";
        api POST "/payments/sepay" => gateways::sepay, anonymous, "SePay's webhook, with its API key";
        both POST "/requests/{code}/payments" => payments::confirm, form(view::show), "Confirm a payment";
        both POST "/requests/{code}/refunds" => payments::refund, form(view::show), "Record a refund";
        both GET "/desk/payments" => payments::overview, "The ledger, and what waits in it";
        both POST "/desk/payments/{entry}" => payments::place, form(payments::overview),
            "Place an unmatched payment";
        both POST "/desk/vnpay/{attempt}" => payments::review_vnpay, form(payments::overview),
            "Settle a payment that VNPAY suspects";
        both POST "/desk/statements" => payments::import_statement, form(payments::overview),
            "Import a bank statement";
        page GET "/demo/bank" => mock_payments::bank;
        page POST "/demo/bank" => mock_payments::transfer, form(mock_payments::bank);
        page GET "/demo/vnpay" => mock_payments::gateway;
        page POST "/demo/vnpay" => mock_payments::answer;

        // Reading
        page GET "/requests/{code}/read/{id}" => reading::viewer, draws;
        page GET "/requests/{code}/read/{id}/{n}" => reading::page, draws;
        page GET "/requests/{code}/read/{id}/{n}/boxes" => reading::boxes, draws;
        page GET "/requests/{code}/preview/{id}" => reading::preview_viewer, draws;
        page GET "/requests/{code}/preview/{id}/{n}" => reading::preview_page, draws;
        page GET "/requests/{code}/preview/{id}/{n}/boxes" => reading::preview_boxes, draws;
        page GET "/requests/{code}/read/{id}/{n}/iiif/info.json" => zoom::info::<false>, draws;
        page GET "/requests/{code}/read/{id}/{n}/iiif/{region}/{scale}/0/default.jpg" => zoom::image::<false>, draws;
        page GET "/requests/{code}/preview/{id}/{n}/iiif/info.json" => zoom::info::<true>, draws;
        page GET "/requests/{code}/preview/{id}/{n}/iiif/{region}/{scale}/0/default.jpg" => zoom::image::<true>, draws;
        page GET "/requests/{code}/play/{id}" => reading::recording;
        page GET "/requests/{code}/preview-play/{id}" => reading::preview_recording;
        api GET "/requests/{code}/records/{id}/preview-recording" => reading::preview_recording,
            "A recording, for whoever decides it";
        api GET "/requests/{code}/records/{id}/pages/{n}" => reading::page, draws, "A watermarked page";
        api GET "/requests/{code}/records/{id}/pages/{n}/boxes" => reading::boxes, draws,
            "Where words stand on a page";
        api GET "/requests/{code}/records/{id}/pages/{n}/iiif/info.json" => zoom::info::<false>, draws,
            "A page's IIIF image service";
        api GET "/requests/{code}/records/{id}/pages/{n}/iiif/{region}/{scale}/0/default.jpg" => zoom::image::<false>, draws,
            "A watermarked tile of a page";
        api GET "/requests/{code}/records/{id}/preview/{n}" => reading::preview_page, draws,
            "A page, for whoever decides it";
        api GET "/requests/{code}/records/{id}/search" => reading::find, "The pages that have some words";
        api GET "/requests/{code}/records/{id}/recording" => reading::recording, "A watermarked recording";
        page GET "/requests/{code}/text/{id}" => reading::text_viewer;
        api GET "/requests/{code}/records/{id}/pages/{n}/text" => reading::text, "A page's text, where that is granted";
        both GET "/bookmarks" => bookmarks::list, "One's bookmarks and notes";
        both POST "/bookmarks" => bookmarks::add, form(bookmarks::list), "Bookmark a page";
        both GET "/bookmarks/export" => bookmarks::export, "One's bookmarks with their citations, as a file";
        both POST "/bookmarks/{bookmark}" => bookmarks::reword, form(bookmarks::list), "Change a note";
        both POST "/bookmarks/{bookmark}/deletion" => bookmarks::delete, "Delete a bookmark";

        // Published documents
        page GET "/records/{id}/view" => published::viewer, draws;
        page GET "/iiif/{id}/manifest" => published::manifest, anonymous, draws;
        page GET "/iiif/{id}/{n}" => published::page, anonymous, draws;
        page GET "/iiif/{id}/{n}/boxes" => published::boxes, anonymous, draws;
        page GET "/iiif/{id}/{n}/iiif/info.json" => published::info, anonymous, draws;
        page GET "/iiif/{id}/{n}/iiif/{region}/{scale}/0/default.jpg" => published::image, anonymous, draws;

        // Copies
        api GET "/requests/{code}/files" => files::list, "The copies or the result";
        both GET "/requests/{code}/files/{file}" => files::download, "Download a file";
        page POST "/requests/{code}/converted/{id}" => files::convert, draws, form(view::show);
        api POST "/requests/{code}/records/{id}/converted" => files::convert, draws,
            "A record converted to paper";
        both POST "/desk/records/{id}/converted" => files::convert_unordered, draws, form(browse::record),
            "A record converted to paper, without an order";
        api GET "/requests/{code}/flaws" => flaws::list, "The pages that cannot be shown or copied faithfully";
        both GET "/requests/{code}/records/{id}/held-copy" => flaws::draft, draws, "The draft of a copy that may be wrong";
        both POST "/requests/{code}/records/{id}/held-copy" => flaws::decide, form(view::show),
            "Accept or decline a copy that may be wrong";
        page GET "/verify" => verification::form;
        both POST "/verify" => verification::submit, form(verification::form), "Verify a file";
        both GET "/verify/{copy}" => verification::show, form(verification::form), "Verify a copy by its code";
        page GET "/verify/{copy}/" => verification::show, form(verification::form);
        both POST "/verify/{copy}/revocation" => verification::revoke, form(verification::show),
            "Revoke a copy";

        // Publishing
        both GET "/search/export" => publishing::results, "What a search finds, as a file";
        both GET "/records/{id}/dc.xml" => publishing::dublin_core, "A description as Dublin Core";
        both GET "/records/{id}/ead.xml" => publishing::finding_aid, "A fonds, series or dossier as EAD 2002";
        both GET "/requests/{code}/records/{id}/manifest" => publishing::manifest, draws, "A IIIF manifest";
        page GET "/oai" => publishing::oai, anonymous;
        page POST "/oai" => publishing::oai, anonymous;
        page GET "/robots.txt" => publishing::robots, anonymous;
        page GET "/sitemap.xml" => publishing::sitemap, anonymous;
        page GET "/sitemap/{part}" => publishing::sitemap_part, anonymous;

        // Notifications
        both GET "/notices" => notifications::inbox, "One's notifications";
        both GET "/admin/outbox" => notifications::outbox, "Mail that no server took";

        // Reports
        both GET "/reports" => reports::dashboard, "The figures of twelve months";
        both GET "/reports/table" => reports::table, form(reports::dashboard), "A register or a statement";
        both GET "/audit" => reports::audit, form(reports::audit_form), "Search the audit trail";
        both GET "/audit/export" => reports::export_audit, form(reports::audit_form), "The audit trail as a file";

        // Preservation
        both GET "/admin/preservation" => preservation::log, "Checks, backups and recoveries";
        both POST "/admin/backups" => preservation::back_up, form(preservation::log),
            "Back up to each destination now";
        both GET "/admin/preservation/{run}/form.pdf" => preservation::minutes,
            "Form 01, 03 or 04 of annex VII";
        both GET "/admin/backup-log.pdf" => preservation::backup_log, form(preservation::log),
            "Form 02 of annex VII";

        // The portal itself
        page GET "/admin" => status::overview;
        api GET "/admin/status" => status::show, "Jobs, mail, disk, index, backups and the certificate";
        both GET "/admin/setup" => setup::show, "What is left to set up";
        both POST "/admin/test-mail" => setup::try_mail, form(setup::show), "Send a test mail to oneself";
        both POST "/admin/test-signature" => setup::try_signature, form(setup::show), "Make and verify a test signature";
        api GET "/admin/jobs" => status::failing_jobs, "Jobs that fail";
        both POST "/admin/jobs/{job}/retry" => status::retry_job, form(status::overview), "Try a job again";
        page GET "/help" => help::show;
        page GET "/api" => api_reference;
        api GET "/openapi.json" => api_document, anonymous, "This document";
        page GET "/static/{name}" => assets::serve, instant;
        page GET "/healthz" => probes::health, instant;
        page GET "/readyz" => probes::readiness, anonymous;
        page GET "/metrics" => probes::metrics, anonymous;
    }
}

fn api_document(call: &Call, _: Anyone) -> Result<Reply<Json<Value>>> {
    openapi::as_json(call, &routes())
}

fn api_reference(call: &Call, _: Anyone) -> Result<Reply> {
    openapi::as_page(call, &routes())
}
