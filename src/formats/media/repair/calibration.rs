//! Signing programs describe a seal's ordinary colours as calibrated ones, which the renderer converts
//! pixel by pixel. Taken as sRGB, as pdfium takes them, they differ by at most 9 of 255.

use hayro::hayro_syntax::object::{Dict, FromBytes};
use memchr::memmem;

const NAME: &[u8] = b"/CalRGB";
const PLAIN: &[u8] = b"/DeviceRGB";
const LONGEST: usize = 400;
const PRIMARIES: [f32; 9] =
    [0.4124, 0.2126, 0.0193, 0.3576, 0.7152, 0.1192, 0.1805, 0.0722, 0.9505];
const WHITE: [f32; 3] = [0.9505, 1.0, 1.089];

fn is_srgb(dict: &Dict) -> bool {
    fn is_near<const N: usize>(found: Option<[f32; N]>, wanted: [f32; N]) -> bool {
        found.is_some_and(|it| it.iter().zip(wanted).all(|(a, b)| (a - b).abs() < 0.003))
    }
    is_near(dict.get(b"Gamma"), [2.2; 3])
        && is_near(dict.get(b"Matrix"), PRIMARIES)
        && is_near(dict.get(b"WhitePoint"), WHITE)
        && is_near(dict.get(b"BlackPoint").or(Some([0.0; 3])), [0.0; 3])
}

/// The whole array whose first element stands at `at`, if it is such a colour space.
fn extent(pdf: &[u8], at: usize) -> Option<std::ops::Range<usize>> {
    let (before, after) = (pdf.get(..at)?, pdf.get(at + NAME.len()..)?);
    let before = before.trim_ascii_end().strip_suffix(b"[")?;
    // Within a stream, it is part of a text or of a picture.
    let last_stream = memmem::rfind(before, b"stream").and_then(|it| before.get(..it));
    let near = after.get(..LONGEST).unwrap_or(after);
    let (dict, rest) = near.split_at(memmem::find(near, b">>")? + 2);
    let rest = rest.trim_ascii_start().strip_prefix(b"]")?;
    (last_stream.is_none_or(|it| it.ends_with(b"end"))
        && is_srgb(&Dict::from_bytes(dict.trim_ascii())?))
    .then(|| before.len()..at + NAME.len() + near.len() - rest.len())
}

/// In place, so that no offset of the file moves.
pub fn simplify(pdf: &mut [u8]) {
    let found: Vec<_> =
        memmem::find_iter(pdf, NAME).take(10_000).filter_map(|at| extent(pdf, at)).collect();
    for range in found {
        let new = PLAIN.iter().chain(std::iter::repeat(&b' '));
        pdf.get_mut(range).into_iter().flatten().zip(new).for_each(|(old, new)| *old = *new);
    }
}

#[cfg(test)]
mod tests {
    #[test]
    fn only_a_colour_space_that_is_srgb_is_replaced() {
        let space = "[ /CalRGB<</Gamma[2.2 2.2 2.2]/WhitePoint[0.95043 1 1.09]\
            /Matrix[0.41239 0.21264 0.01933 0.35758 0.71517 0.11919 0.18045 0.07218 0.9504]>> ]";
        let simplified = |text: &str| {
            let mut bytes = text.as_bytes().to_vec();
            super::simplify(&mut bytes);
            String::from_utf8(bytes).unwrap()
        };
        let plain = format!("endstream /ColorSpace{:1$}/Width 2", "/DeviceRGB", space.len());
        assert_eq!(simplified(&format!("endstream /ColorSpace{space}/Width 2")), plain);
        for kept in [
            space.replace("2.2 2.2", "1.8 1.8"),
            space.replace("0.41", "0.57"),
            format!("stream\n({space})"),
        ] {
            assert_eq!(simplified(&kept), kept);
        }
    }
}
