//! A digest of PDF objects that does not depend on how they are numbered or written.

use hayro::hayro_syntax::object::{Dict, Object};
use sha2::{Digest, Sha256};

const MAX_DEPTH: u8 = 16;
const MOST_OBJECTS: usize = 100_000;
/// They change nothing that is drawn.
const IGNORED: [&[u8]; 2] = [b"Length", b"StructParent"];

struct Hasher {
    hash: Sha256,
    objects: usize,
}

impl Hasher {
    fn put(&mut self, kind: u8, bytes: &[u8]) {
        self.hash.update([kind]);
        self.hash.update(bytes.len().to_le_bytes());
        self.hash.update(bytes);
    }

    fn entries(&mut self, dictionary: &Dict, depth: u8) -> Option<()> {
        let mut keys: Vec<Vec<u8>> = dictionary.keys().map(|it| it.to_vec()).collect();
        keys.sort();
        for key in keys.iter().filter(|it| !IGNORED.contains(&it.as_slice())) {
            self.put(b'k', key);
            self.add(&dictionary.get(key)?, depth + 1)?;
        }
        Some(())
    }

    fn add(&mut self, object: &Object, depth: u8) -> Option<()> {
        self.objects += 1;
        if depth > MAX_DEPTH || self.objects > MOST_OBJECTS {
            return None;
        }
        self.put(b'(', &[]);
        match object {
            Object::Null(_) => self.put(b'0', &[]),
            Object::Boolean(it) => self.put(b'b', &[u8::from(*it)]),
            Object::Number(it) => self.put(b'f', &it.as_f32().to_le_bytes()),
            Object::String(it) => self.put(b's', it.as_bytes()),
            Object::Name(it) => self.put(b'n', it),
            Object::Dict(it) => self.entries(it, depth)?,
            Object::Array(all) => all.iter().try_for_each(|it| self.add(&it, depth + 1))?,
            Object::Stream(it) => {
                self.entries(it.dict(), depth)?;
                self.put(b'd', &it.raw_data());
            }
        }
        self.put(b')', &[]);
        Some(())
    }
}

/// Of these and all that they refer to. `None` if that has no end, or some of it is missing.
pub fn of(objects: &[Object]) -> Option<[u8; 32]> {
    let mut hasher = Hasher { hash: Sha256::new(), objects: 0 };
    objects.iter().try_for_each(|it| hasher.add(it, 0))?;
    Some(hasher.hash.finalize().into())
}
