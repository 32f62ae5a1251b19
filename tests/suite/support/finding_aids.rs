//! Finding aids in EAD 2002.

/// A component. `more` follows its `did`.
pub fn component(level: &str, code: &str, title: &str, more: &str) -> String {
    let did = format!("<did><unitid>{code}</unitid><unittitle>{title}</unittitle></did>");
    format!("<c level=\"{level}\">{did}{more}</c>")
}

/// Of the fonds `F`.
pub fn finding_aid(name: &str, components: &str) -> String {
    format!(
        r#"<ead xmlns="urn:isbn:1-931666-22-9" xmlns:xlink="http://www.w3.org/1999/xlink">
<eadheader><eadid>{name}</eadid></eadheader>
<archdesc level="fonds"><did><unitid>F</unitid><unittitle>Ty Công chánh</unittitle></did>
<dsc>{components}</dsc></archdesc></ead>"#
    )
}

/// Two series, of which the first has a subseries.
pub fn nested() -> String {
    let items = component("item", "9", "Đơn zzdon", "") + &component("item", "10", "Bản vẽ", "");
    let dossier = component("file", "H1", "Cầu sắt", &items);
    let bridges =
        component("series", "A", "Giao thông", &component("subseries", "A1", "Cầu", &dossier));
    let dykes = component("file", "H2", "Đê bối", &component("item", "11", "Biên bản", ""));
    finding_aid("Q1", &(bridges + &component("series", "B", "Thủy lợi", &dykes)))
}
