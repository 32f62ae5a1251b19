//! Sends mail through an SMTP server.

use std::time::Duration;

use lettre::message::header::ContentTransferEncoding;
use lettre::message::{Attachment, Body, Mailbox, MultiPart, SinglePart};
use lettre::transport::smtp::extension::ClientId;
use lettre::{Address, Message, SmtpTransport, Transport};

use crate::infra::config::Config;
use crate::infra::error::{During, Error, Result};

pub struct Mailer {
    transport: SmtpTransport,
    from: Mailbox,
}

pub struct Mail<'a> {
    /// The same on every attempt, so that a mail program can drop a repeat.
    pub id: &'a str,
    pub name: &'a str,
    pub address: &'a str,
    pub subject: &'a str,
    pub body: String,
    /// Name, media type and content.
    pub attachments: Vec<(String, String, Vec<u8>)>,
}

/// A server's final no.
pub(crate) struct Rejection {
    pub cause: String,
    /// Otherwise it may be the sender or the settings that the server refuses.
    pub blames_address: bool,
}

/// The codes of RFC 3463 and 7505 for a mailbox or a domain that does not exist, or is closed.
const BAD_ADDRESS: [&str; 6] = ["5.1.1", "5.1.2", "5.1.3", "5.1.6", "5.1.10", "5.2.1"];

pub fn is_address(text: &str) -> bool {
    text.parse::<Address>().is_ok_and(|address| address.domain().contains('.')) && text.is_ascii()
}

impl Mailer {
    /// `None` when no server is set.
    pub fn new(config: &Config) -> Result<Option<Self>> {
        let Some(url) = &config.smtp_url else { return Ok(None) };
        let mut transport = SmtpTransport::from_url(url).during("use smtp_url")?;
        let from = match &config.mail_from {
            Some(address) => address.clone(),
            None => format!("phongdoc@{}", config.site()?.domain().unwrap_or("localhost")),
        };
        let from: Address = from
            .parse()
            .map_err(|_| Error::Failed(format!("mail_from is {from:?}, which is no address")))?;
        // Relays refuse a greeting from 127.0.0.1. The URL's path may give another name.
        if url::Url::parse(url).is_ok_and(|it| it.path().len() <= 1) {
            let site = config.site().ok();
            let own = site.as_ref().and_then(|it| it.domain()).filter(|it| it.contains('.'));
            transport =
                transport.hello_name(ClientId::Domain(own.unwrap_or(from.domain()).to_owned()));
        }
        Ok(Some(Self {
            transport: transport.timeout(Some(Duration::from_secs(30))).build(),
            from: Mailbox::new(Some(config.name.clone()), from),
        }))
    }

    pub fn send(&self, mail: Mail) -> Result<()> {
        self.offer(mail)?.map_or(Ok(()), |it| Err(it.cause)).during("send mail")
    }

    /// An error is one that may pass.
    pub(crate) fn offer(&self, mail: Mail) -> Result<Option<Rejection>> {
        let to = Mailbox::new(
            Some(mail.name.to_owned()),
            mail.address.parse().during("read the address")?,
        );
        let message = Message::builder()
            .message_id(Some(format!("<{}@{}>", mail.id, self.from.email.domain())))
            .from(self.from.clone())
            .to(to)
            .subject(mail.subject);
        let message = if mail.attachments.is_empty() {
            message.singlepart(SinglePart::plain(mail.body))
        } else {
            let mut parts = MultiPart::mixed().singlepart(SinglePart::plain(mail.body));
            for (name, media_type, bytes) in mail.attachments {
                // Any other encoding would let line ends be changed, and a signature break.
                let body = Body::new_with_encoding(bytes, ContentTransferEncoding::Base64)
                    .map_err(|_| Error::Failed("cannot encode an attachment".into()))?;
                parts = parts.singlepart(
                    Attachment::new(name)
                        .body(body, media_type.parse().during("name an attachment's type")?),
                );
            }
            message.multipart(parts)
        };
        let message = message.during("write the mail")?;
        let Err(failure) = self.transport.send(&message) else { return Ok(None) };
        // A server repeats an address that it refuses, and the cause goes into logs.
        let cause = failure.to_string().replace(mail.address, "the recipient");
        if !failure.is_permanent() {
            return Err(cause).during("send mail");
        }
        let blames_address = cause.split_whitespace().any(|word| BAD_ADDRESS.contains(&word));
        Ok(Some(Rejection { cause, blames_address }))
    }

    /// Connects and signs in, and sends nothing.
    pub fn try_connecting(&self) -> Result<()> {
        let answers = self.transport.test_connection().during("reach the mail server")?;
        if answers { Ok(()) } else { Err(Error::Failed("the mail server hung up".into())) }
    }
}
