//! Builds the HTML elements of the report: sections, fact lists and tables.

/// Escapes text for HTML and XML, including attribute values.
pub(crate) fn escaped(text: &str) -> String {
    // XML cannot represent these characters.
    quick_xml::escape::escape(text.replace(|c: char| c.is_control() || matches!(c, '\u{fffe}' | '\u{ffff}'), " "))
        .into()
}

pub(crate) fn section(id: &str, heading: &str, body: &str) -> String {
    format!("<section id=\"{id}\" class=\"{id}\">\n<h2>{heading}</h2>\n{body}</section>\n")
}

/// A fact with no value is left out.
pub(crate) fn facts(id: &str, heading: &str, rows: &[(&str, String)]) -> String {
    let row = |(label, value): &(&str, String)| format!("<div><dt>{label}</dt><dd>{}</dd></div>\n", escaped(value));
    let rows = String::from_iter(rows.iter().filter(|(_, value)| !value.is_empty()).map(row));
    section(id, heading, &format!("<dl class=\"facts\">\n{rows}</dl>\n"))
}

pub(crate) fn table(headings: &[&str], rows: &str) -> String {
    let headings = String::from_iter(headings.iter().map(|heading| format!("<th scope=\"col\">{heading}</th>")));
    format!(
        "<div class=\"scrolls\"><table>\n<thead><tr>{headings}</tr></thead>\n<tbody>\n{rows}</tbody>\n</table></div>\n"
    )
}

pub(crate) fn cells(texts: &[String]) -> String {
    texts.iter().map(|text| format!("<td>{}</td>", escaped(text))).collect()
}
