//! Scans as art. 8.2a wants them: PDF/A with the pictures, their words unseen above them, and a
//! signature that shows a name and a time in the top right of the first page.

use std::path::PathBuf;

use hayro::kurbo::{Affine, Rect};
use lopdf::{Document, dictionary};
use serde::{Deserialize, Serialize};

use super::archival::{self, About};
use super::document::{Pages, save};
use super::lettering::{self, Line};
use super::page::{self, View, corners};
use super::{pictures, signature};
use crate::domain::time::Moment;
use crate::formats::fonts::Style;
use crate::formats::media::{FileError, PlacedWord, Source};

/// Art. 8.1c.
const MARK_SIZE: f64 = 10.0;
const EDGE: f64 = 12.0;

#[derive(Serialize, Deserialize)]
pub(crate) struct TwoLayer {
    pub scans: Vec<Source>,
    /// Of each page.
    pub words: Vec<Vec<PlacedWord>>,
    pub title: String,
    pub author: String,
    /// Seconds since the Unix epoch.
    pub created: i64,
    /// With a name, the file has room for a signature.
    pub signer: Option<String>,
    pub out: PathBuf,
}

/// The name above the time, both at the right.
fn mark(document: &mut Document, signer: &str, time: Moment) -> Result<Line, FileError> {
    let texts = [(&*time.rfc3339(), MARK_SIZE), (signer, MARK_SIZE)];
    let [time, name] = lettering::lines(document, Style::Regular.serif(), texts)?;
    let (width, height) = (name.width.max(time.width), name.height + time.height);
    let content = format!(
        "q 1 0 0 1 {:.2} 0 cm /Time Do Q q 1 0 0 1 {:.2} {:.2} cm /Name Do Q",
        width - time.width,
        width - name.width,
        time.height,
    );
    let form = dictionary! {
        "Type" => "XObject", "Subtype" => "Form", "BBox" => corners(Rect::new(0.0, 0.0, width, height)),
        "Resources" => dictionary! { "XObject" => dictionary! { "Time" => time.form, "Name" => name.form } },
    };
    Ok(Line {
        form: document.add_object(lettering::compressed(form, content.into_bytes())),
        width,
        height,
    })
}

impl TwoLayer {
    pub fn write(&self) -> Result<(), FileError> {
        let Pages { mut document, ids } = pictures::of_files(&self.scans)?;
        let time = Moment(self.created);
        archival::finish(
            &mut document,
            &About { title: &self.title, author: &self.author, created: time },
            Vec::new(),
        )?;
        let views = ids.iter().map(|id| View::of(&document, *id)).collect::<Result<Vec<_>, _>>()?;
        let pages: Vec<_> = self
            .words
            .iter()
            .zip(&views)
            .map(|(words, it)| (words.as_slice(), [it.width, it.height]))
            .collect();
        for (layer, id) in lettering::text_layers(&mut document, Style::Regular.serif(), &pages)?
            .into_iter()
            .zip(&ids)
        {
            layer.map(|form| page::draw(&mut document, *id, form, Affine::IDENTITY)).transpose()?;
        }
        let (Some(signer), Some((&page, &view))) = (&self.signer, ids.first().zip(views.first()))
        else {
            return save(document, &self.out);
        };
        let mark = mark(&mut document, signer, time)?;
        let scale = ((view.width - 2.0 * EDGE) / mark.width).clamp(0.1, 1.0);
        let (right, top) = (view.width - EDGE, view.height - EDGE);
        let place = Rect::new(right - mark.width * scale, top - mark.height * scale, right, top);
        signature::save_with_room(
            document,
            &signature::Field { name: "SoHoa", page, view, place, mark, time },
            &self.out,
        )
    }
}
