//! A IIIF Presentation 3 manifest over the marked pages that a reader or a visitor may see now, and the Image
//! API 3 service of each.

use serde_json::{Value, json};

use super::dublin_core::{DublinCore, Element};
use crate::formats::media::pyramid::{Pyramid, TILE};
use crate::formats::media::{self, Size};
use crate::infra::archive::Archive;
use crate::infra::error::{Error, Kind, Result};
use crate::infra::i18n::Language;
use crate::services::catalogue::content;
use crate::services::reading::audience::{Audience, Ground, THUMBNAILS_PER_PAGE};
use crate::services::reading::{self, Target};

pub const MEDIA_TYPE: &str =
    r#"application/ld+json;profile="http://iiif.io/api/presentation/3/context.json""#;

pub(crate) const IMAGE_MEDIA_TYPE: &str =
    r#"application/ld+json;profile="http://iiif.io/api/image/3/context.json""#;

/// Level 0: the tiles that it lists, and the whole page at the size `max`.
pub(crate) fn image_service(page: &str, pyramid: Pyramid) -> Value {
    let ([width, height], most) = (pyramid.size, Size::Large.long_side());
    json!({
        "@context": "http://iiif.io/api/image/3/context.json", "id": format!("{page}/iiif"), "type": "ImageService3",
        "protocol": "http://iiif.io/api/image", "profile": "level0",
        "width": width, "height": height, "maxWidth": most, "maxHeight": most,
        "tiles": [{ "width": TILE, "height": TILE, "scaleFactors": pyramid.factors().collect::<Vec<_>>() }],
    })
}

fn in_both_languages(key: &str) -> Value {
    Language::ALL
        .iter()
        .map(|language| (language.as_str(), json!([language.text(key).to_string()])))
        .collect()
}

/// `pages` is the address of any page, less its number. Each page is checked anew when it is fetched.
pub fn manifest(archive: &Archive, target: &Target, address: &str, pages: &str) -> Result<Value> {
    manifest_for(archive, &Audience::of(archive, target)?, address, pages)
}

pub(crate) fn manifest_for(
    archive: &Archive,
    audience: &Audience,
    address: &str,
    pages: &str,
) -> Result<Value> {
    let (record, mut shapes) = (&audience.record, Vec::new());
    let is_public = matches!(audience.ground, Ground::Published(_));
    if is_public {
        audience.admit_pace(archive, THUMBNAILS_PER_PAGE)?;
    }
    for file in archive.db.read(|tx| content::files(tx, record))?.iter().filter(|it| it.pages > 0) {
        shapes
            .extend(reading::tiles::pyramids(archive, file)?.into_iter().take(file.pages as usize));
    }
    if shapes.is_empty() {
        return Err(Error::refused(Kind::NotFound, "no_pages"));
    }
    let canvas = |(pyramid, number): (Pyramid, u32)| {
        let [width, height] = media::normal_shape(pyramid.size);
        let id = format!("{address}/canvas/{number}");
        let image = |query: &str| json!({ "id": format!("{pages}/{number}{query}"), "type": "Image", "format": media::JPEG });
        let mut body = image("");
        let service = json!([image_service(&format!("{pages}/{number}"), pyramid)]);
        body.as_object_mut().map(|it| it.insert("service".into(), service));
        let painting = json!({ "id": format!("{id}/image"), "type": "Annotation", "motivation": "painting", "target": id, "body": body });
        json!({
            "id": id, "type": "Canvas", "label": { "none": [number.to_string()] }, "width": width, "height": height,
            "thumbnail": [image("?size=thumbnail")],
            "items": [{ "id": format!("{id}/page"), "type": "AnnotationPage", "items": [painting] }],
        })
    };
    let dc = DublinCore::of(&archive.config, record)?;
    let metadata = Element::ALL.iter().filter(|it| dc.all(**it).next().is_some()).map(|it| {
        // Viewers take a value that starts with `<` for HTML.
        let values: Vec<String> = dc
            .all(*it)
            .map(|text| if text.starts_with('<') { format!(" {text}") } else { text.to_owned() })
            .collect();
        json!({ "label": in_both_languages(&format!("dc-{it}")), "value": { "none": values } })
    });
    Ok(json!({
        "@context": "http://iiif.io/api/presentation/3/context.json",
        "id": address,
        "type": "Manifest",
        "label": { "none": [record.title] },
        "metadata": metadata.collect::<Vec<_>>(),
        "requiredStatement": { "label": in_both_languages("dc-rights"), "value": in_both_languages(if is_public { "iiif-public-terms" } else { "iiif-terms" }) },
        "items": shapes.into_iter().zip(1..).map(canvas).collect::<Vec<_>>(),
    }))
}
