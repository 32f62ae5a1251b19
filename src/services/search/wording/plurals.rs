//! French and English plurals.

use super::{Alternative, Form, Input};
use crate::domain::vietnamese::is_plain_syllable;

/// The ends of a singular and of its plural.
const ENDS: [(&str, &str); 14] = [
    ("", "s"),
    ("au", "aux"),
    ("eu", "eux"),
    ("ou", "oux"),
    ("al", "aux"),
    ("ail", "aux"),
    ("y", "ies"),
    ("ss", "sses"),
    ("x", "xes"),
    ("ch", "ches"),
    ("sh", "shes"),
    ("man", "men"),
    ("child", "children"),
    ("ife", "ives"),
];
/// Words that end as a plural does, and whose stem is another word.
const NO_PLURALS: &str = "cours fonds paris pays temps mois fois fils corps concours secours discours parcours puis \
    sens gens dans sans sous vers alors mars frais repas poids bois laos tours proces pres apres \
    news goods means arms customs its has was this does";
const SHORTEST: usize = 3;

pub fn alternatives(input: &Input) -> Vec<Alternative> {
    let is_foreign =
        |word: &str| word.bytes().all(|it| it.is_ascii_lowercase()) && !is_plain_syllable(word);
    let foreign = input.words().filter(|(_, word)| is_foreign(word)).count();
    let is_plural =
        |word: &str| !word.ends_with("ss") && !NO_PLURALS.split(' ').any(|it| it == word);
    let mut all = Vec::new();
    for (at, word) in input.words().filter(|(_, word)| foreign > 0 && word.len() >= SHORTEST) {
        for (one, many) in ENDS {
            let plural = word
                .strip_suffix(one)
                .map(|stem| format!("{stem}{many}"))
                .filter(|it| is_plural(it));
            let singular = word
                .strip_suffix(many)
                .filter(|_| is_plural(word))
                .map(|stem| format!("{stem}{one}"));
            // Alone, `lois` would find each `lợi`.
            let singular = singular.filter(|it| it.len() >= SHORTEST).and_then(|it| {
                match is_plain_syllable(&it) {
                    true if foreign < 2 && input.typed.words.len() > 1 => None,
                    true => Some(Form::accented(&it)),
                    false => Some(Form::of(it)),
                }
            });
            let forms = plural.map(Form::of).into_iter().chain(singular);
            all.extend(forms.map(|form| Alternative::by_rule(at..at + 1, form)));
        }
    }
    all
}
