//! The table by which a PDF's text can be searched and copied (ISO 32000-1, 9.10.3).

use std::collections::BTreeMap;

/// For a font whose codes have so many `bytes`.
pub(crate) fn to_unicode(bytes: usize, letters: &BTreeMap<u16, impl ToString>) -> String {
    let digits = 2 * bytes;
    let entry = |(code, text): (&u16, &_)| {
        let units: String =
            ToString::to_string(text).encode_utf16().map(|unit| format!("{unit:04X}")).collect();
        format!("<{code:0digits$X}> <{units}>\n")
    };
    let entries: Vec<String> = letters.iter().map(entry).collect();
    let blocks: String = entries
        .chunks(100)
        .map(|block| format!("{} beginbfchar\n{}endbfchar\n", block.len(), block.concat()))
        .collect();
    let (first, last) = ("0".repeat(digits), "F".repeat(digits));
    format!(
        "/CIDInit /ProcSet findresource begin\n12 dict begin\nbegincmap\n\
         /CIDSystemInfo << /Registry (Adobe) /Ordering (UCS) /Supplement 0 >> def\n/CMapName /Adobe-Identity-UCS def\n/CMapType 2 def\n\
         1 begincodespacerange\n<{first}> <{last}>\nendcodespacerange\n{blocks}endcmap\nCMapName currentdict /CMap defineresource pop\nend\nend\n"
    )
}
