//! ASN.1 in the basic encoding rules, which allow what DER and the `der` crate do not: lengths that
//! are left open, and strings in pieces. Java's and Firefox's key files use both.

use const_oid::ObjectIdentifier as Oid;

const CONSTRUCTED: u8 = 0x20;
const MAX_DEPTH: u8 = 32;

pub struct Node<'a> {
    /// Its first byte.
    pub tag: u8,
    /// All of its bytes.
    pub raw: &'a [u8],
    pub content: &'a [u8],
    pub parts: Vec<Node<'a>>,
}

impl<'a> Node<'a> {
    /// The first value in `bytes`.
    pub fn parse(bytes: &'a [u8]) -> Option<Self> {
        Self::read(bytes, 0)
    }

    fn read(bytes: &'a [u8], depth: u8) -> Option<Self> {
        let [tag, first, rest @ ..] = bytes else { return None };
        let (digits, body) =
            rest.split_at_checked(if *first > 0x80 { usize::from(first & 0x7f) } else { 0 })?;
        let length =
            match first {
                0x80 => None,
                ..0x80 => Some(usize::from(*first)),
                _ => Some(digits.iter().try_fold(0_usize, |sum, it| {
                    sum.checked_mul(256)?.checked_add((*it).into())
                })?),
            };
        let (body, mut parts, mut used) =
            (length.map_or(Some(body), |it| body.get(..it))?, Vec::new(), 0);
        let goes_on = |used: usize| match length {
            Some(length) => tag & CONSTRUCTED != 0 && used < length,
            None => body.get(used..used + 2) != Some(&[0, 0]),
        };
        while goes_on(used) {
            let part = Self::read(body.get(used..).filter(|_| depth < MAX_DEPTH)?, depth + 1)?;
            used += part.raw.len();
            parts.push(part);
        }
        let raw = bytes.get(..2 + digits.len() + length.unwrap_or(used + 2))?;
        Some(Self { tag: *tag, raw, content: body.get(..length.unwrap_or(used))?, parts })
    }

    /// A part of a part, and so on.
    pub fn at(&self, path: &[usize]) -> Option<&Self> {
        path.iter().try_fold(self, |node, index| node.parts.get(*index))
    }

    /// The part that has this number in the context of its sequence.
    pub fn numbered(&self, number: u8) -> Option<&Self> {
        self.parts.iter().find(|it| it.tag & !CONSTRUCTED == 0x80 | number)
    }

    /// Of a string, whether or not it is in pieces.
    pub fn bytes(&self) -> Vec<u8> {
        if self.tag & CONSTRUCTED == 0 {
            self.content.to_vec()
        } else {
            self.parts.iter().flat_map(Self::bytes).collect()
        }
    }

    pub fn oid(&self) -> Option<Oid> {
        Oid::from_bytes(self.content).ok()
    }

    pub fn number(&self) -> Option<i32> {
        self.content
            .iter()
            .try_fold(0_i32, |sum, it| sum.checked_mul(256)?.checked_add((*it).into()))
    }

    /// With every length stated, in its shortest form.
    pub fn to_der(&self) -> Option<Vec<u8>> {
        let (tag, content) = match self.tag {
            tag if tag & CONSTRUCTED == 0 || tag == 0x04 | CONSTRUCTED => {
                (tag & !CONSTRUCTED, self.bytes())
            }
            tag => (tag, self.parts.iter().map(Self::to_der).collect::<Option<Vec<_>>>()?.concat()),
        };
        let length = der::Encode::to_der(&der::Length::try_from(content.len()).ok()?).ok()?;
        Some([vec![tag], length, content].concat())
    }
}
