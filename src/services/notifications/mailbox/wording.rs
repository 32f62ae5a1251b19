//! Puts a notice into words. Records are looked up now, so one that has since been hidden is not named.

use super::RenderedNotification;
use crate::domain::ids::ItemId;
use crate::domain::workflow::{ItemState, Party};
use crate::infra::config::Config;
use crate::infra::db::Tx;
use crate::infra::error::Result;
use crate::infra::i18n::Language;
use crate::services::accounts::User;
use crate::services::accounts::links::Purpose;
use crate::services::billing::invoices::InvoiceState;
use crate::services::notifications::{News, Notification, NotificationKind};
use crate::services::requests::Request;
use crate::services::requests::view::{ItemView, RequestView};
use crate::services::visits;

/// A longer list ends in "and n more".
const MOST_LISTED: usize = 30;

pub fn letter(
    config: &Config,
    tx: &mut Tx,
    notice: &Notification,
    to: &User,
    language: Language,
) -> Result<RenderedNotification> {
    let letter = |subject: String, paragraphs, path| RenderedNotification {
        id: notice.id,
        created_at: notice.created_at,
        seen: notice.seen,
        subject,
        paragraphs,
        path,
    };
    let (name, path, reason) = match &notice.matter {
        NotificationKind::ConfirmEmail { token } => {
            ("confirm_email", Purpose::ConfirmEmail.path(token), "")
        }
        NotificationKind::ResetPassword { token } => {
            ("reset_password", Purpose::SetPassword.path(token), "")
        }
        NotificationKind::Invited { token } => ("invited", Purpose::SetPassword.path(token), ""),
        NotificationKind::Account { event, reason } => {
            (event.as_str(), "/account".into(), reason.as_str())
        }
        NotificationKind::PaymentUnmatched => ("payment_unmatched", "/desk/payments".into(), ""),
        NotificationKind::PetitionWaiting => ("petition_waiting", "/desk/accounts".into(), ""),
        NotificationKind::AlreadyRegistered => {
            ("already_registered", "/password/forgot".into(), "")
        }
        NotificationKind::PasswordChanged => ("password_changed", "/password/forgot".into(), ""),
        NotificationKind::SecretsDue => ("secrets_due", "/desk/openings".into(), ""),
        NotificationKind::KeyEnding => ("key_ending", "/admin".into(), ""),
        NotificationKind::TrailChanged => ("trail_changed", "/admin/preservation".into(), ""),
        NotificationKind::FilesDamaged => ("files_damaged", "/admin/preservation".into(), ""),
        NotificationKind::BackupFailed => ("backup_failed", "/admin/preservation".into(), ""),
        NotificationKind::AddressChanged { .. } => ("address_changed", "/help".into(), ""),
        NotificationKind::RoleVacant { role } => {
            let role = language.named("role", role);
            let [subject, body] = ["subject", "notice"].map(|family| {
                language.named(family, "role_vacant").with("role", &role).to_string()
            });
            return Ok(letter(subject, vec![body], "/admin/staff".into()));
        }
        NotificationKind::AccountWaiting => ("account_waiting", "/desk/accounts".into(), ""),
        NotificationKind::AccountIssued => ("account_issued", "/basket".into(), ""),
        NotificationKind::AccountRefused { reason } => {
            ("account_refused", "/account".into(), reason.as_str())
        }
        NotificationKind::Procedure { code, step, path } => {
            let [subject, body] = ["subject", "notice"].map(|family| {
                language
                    .named(family, "procedure")
                    .with("code", code)
                    .with("step", language.named("action", step))
                    .to_string()
            });
            return Ok(letter(subject, vec![body], path.clone()));
        }
        NotificationKind::NewMatches { name, query, since } => {
            let [subject, body] = ["subject", "notice"]
                .map(|family| language.named(family, "new_matches").with("name", name).to_string());
            return Ok(letter(subject, vec![body], format!("/search?{query}&since={since}")));
        }
        NotificationKind::Request { request: id, news, items } => {
            let request = Request::get(tx, *id)?.view(tx, Party::Owner)?;
            let subject = language.named("subject", news).with("code", &request.code).to_string();
            let mut paragraphs = about_request(config, &request, *news, items, language);
            if *news == News::VisitBooked {
                let booked = visits::of_request(tx, *id)?.into_iter();
                paragraphs.extend(booked.map(|it| it.in_words(language)));
            }
            return Ok(letter(subject, paragraphs, format!("/requests/{}", request.code)));
        }
    };
    let body = language
        .named("notice", name)
        .with("number", to.number.as_deref().unwrap_or_default())
        .with("reason", reason);
    Ok(letter(language.named("subject", name).to_string(), vec![body.to_string()], path))
}

/// Art. 36.1c: a result names what is approved and until when, what is pending or refused and
/// why, and the fee.
fn about_request(
    config: &Config,
    request: &RequestView,
    news: News,
    ids: &[ItemId],
    language: Language,
) -> Vec<String> {
    let opening = language
        .named("notice", news)
        .with("code", &request.code)
        .with("due", request.due_at.date());
    let mut paragraphs = vec![opening.to_string()];
    paragraphs.extend(request.returned_for.clone().filter(|_| news == News::Returned));
    if news.is_brief() {
        return paragraphs;
    }

    let concerned = |item: &&ItemView| {
        ids.contains(&item.id) || (news == News::Decided && item.state.decider().is_some())
    };
    for state in ItemState::ALL {
        let items: Vec<&ItemView> =
            request.items.iter().filter(concerned).filter(|item| item.state == *state).collect();
        let Some(first) = items.first() else { continue };
        let mut lines = vec![format!("{}:", language.named("state", first.stage()))];
        lines.extend(items.iter().take(MOST_LISTED).map(|item| line(item, language)));
        if items.len() > MOST_LISTED {
            lines.push(format!(
                "– {}",
                language.text("notice-more").count(items.len() - MOST_LISTED)
            ));
        }
        paragraphs.push(lines.join("\n"));
    }

    for invoice in request
        .invoices
        .iter()
        .filter(|invoice| invoice.state == InvoiceState::Unpaid && !request.payment_under_review)
    {
        let fee = language
            .text("notice-fee")
            .with("invoice", &invoice.number)
            .with("due", invoice.due_at.date());
        let example = if invoice.example {
            format!(" {}", language.text("fee-example"))
        } else {
            String::new()
        };
        paragraphs.push(format!("{}{example}", fee.with("amount", language.money(invoice.amount))));
    }
    if request.credit > 0 {
        paragraphs.push(
            language.text("credit-held").with("amount", language.money(request.credit)).to_string(),
        );
    }
    if request.refund_due > 0 {
        paragraphs.push(
            language
                .text("refund-owed")
                .with("amount", language.money(request.refund_due))
                .to_string(),
        );
    }
    if request.left_to_pay() > 0 && !request.payment_under_review {
        let is_online = (config.bank.is_some() || config.vnpay.is_some()) && !request.fee_may_fall;
        paragraphs.extend(is_online.then(|| language.text("notice-pay-online").to_string()));
        paragraphs.extend(request.fee_may_fall.then(|| language.text("fee-may-fall").to_string()));
        paragraphs.extend(
            config
                .counter
                .as_ref()
                .map(|place| language.text("counter-place").with("place", place).to_string()),
        );
    }
    paragraphs
}

fn line(item: &ItemView, language: Language) -> String {
    let mut line = format!("– {} ({})", item.title, item.code);
    if let (ItemState::Approved | ItemState::Active, Some(last)) = (item.state, item.expires_at) {
        line += &format!(". {}", language.text(item.deadline()).with("date", last.date()));
    }
    if item.on_premises && ItemState::RUNNING.contains(&item.state) {
        line += &format!(". {}", language.text("item-on-premises"));
    }
    if let Some(tracking) = &item.tracking {
        line += &format!(". {}", language.text("item-note").with("text", tracking));
    }
    if let Some(reason) = &item.reason {
        let key = if item.state == ItemState::Refused || item.revoked {
            "item-reason"
        } else {
            "item-note"
        };
        line += &format!(". {}", language.text(key).with("text", reason));
    }
    line
}
