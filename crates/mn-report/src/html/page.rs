//! The page around the plots.

use std::fmt::Write;
use std::path::Path;

use indexmap::IndexMap;

use super::Figure;
use crate::display::with_error;
use crate::{FORMAT, FileError, PROGRAM, Summary, atomic};

/// The browser refuses any request to a network, and logs it as an error.
const OFFLINE: &str = "default-src 'unsafe-inline' 'unsafe-eval' data: blob:";

/// More remarks on several runs than this are folded, so that they do not bury the results.
const OPEN_REMARKS: usize = 6;

pub(crate) struct Section {
    pub(crate) heading: String,
    pub(crate) figures: Vec<Figure>,
}

pub(crate) struct Page<'a> {
    pub(crate) title: &'a str,
    /// Each run's label and summary.
    pub(crate) runs: &'a [(String, &'a Summary)],
    pub(crate) sections: Vec<Section>,
    /// HTML that ends the page.
    pub(crate) footer: String,
}

/// `text` as HTML shows it, and as plotly does, whose labels are a subset of HTML.
pub(crate) fn escape(text: &str) -> String {
    text.replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;")
}

impl Page<'_> {
    pub(crate) fn write(&self, path: &Path) -> Result<(), FileError> {
        let (title, mut body, mut plots) = (escape(self.title), self.opening(), Vec::new());
        for section in &self.sections {
            let drawn: Vec<_> = section.figures.iter().filter_map(Figure::to_json).collect();
            if !drawn.is_empty() {
                let places = "<div class=\"plot\"></div>".repeat(drawn.len());
                let _ = write!(body, "<h2>{}</h2><div class=\"plots\">{places}</div>", escape(&section.heading));
                plots.extend(drawn);
            }
        }
        // Without a `<`, nothing in the data can end its script element.
        let plots = serde_json::Value::from(plots).to_string().replace('<', "\\u003c");
        // The crate's second script is MathJax, which no label needs.
        let scripts = plotly::Plot::offline_js_sources();
        let library = scripts.split_inclusive("</script>").next().unwrap_or(&scripts);
        let (style, script, footer) = (include_str!("page.css"), include_str!("page.js"), &self.footer);
        let page = format!(
            "<!DOCTYPE html>\n<html lang=\"en\"><head><meta charset=\"utf-8\">\
             <meta name=\"viewport\" content=\"width=device-width, initial-scale=1\">\
             <meta name=\"generator\" content=\"{PROGRAM}\"><meta name=\"format\" content=\"{FORMAT}\">\
             <meta http-equiv=\"Content-Security-Policy\" content=\"{OFFLINE}\">\
             <link rel=\"icon\" href=\"data:,\"><title>{title}</title><style>{style}</style></head>\n\
             <body><h1>{title}</h1>{body}{footer}<footer>{PROGRAM}</footer>\n{library}\n\
             <script type=\"application/json\" id=\"plots\">{plots}</script>\n<script>{script}</script></body></html>\n"
        );
        atomic::write(path, page)
    }

    /// The results, the warnings and the health figures.
    fn opening(&self) -> String {
        let results = self.table(|summary| {
            let rows = summary.results.iter().map(|(name, measured)| (name.clone(), with_error(measured)));
            [("status".into(), summary.state())].into_iter().chain(rows).collect()
        });
        // What every run says is said once.
        let mut remarks = IndexMap::<(&str, &String), Vec<&str>>::new();
        for (label, summary) in self.runs {
            let all = summary
                .warnings
                .iter()
                .map(|text| ("warning", text))
                .chain(summary.notes.iter().map(|text| ("note", text)));
            all.for_each(|remark| remarks.entry(remark).or_default().push(label));
        }
        let remark = |((class, text), labels): (&(&str, &String), &Vec<&str>)| {
            let whose = if labels.len() == self.runs.len() {
                String::new()
            } else {
                format!("<b>{}</b>: ", escape(&labels.join("; ")))
            };
            format!("<p class=\"{class}\">{whose}{}</p>", escape(text))
        };
        let (list, health): (String, _) = (remarks.iter().map(remark).collect(), self.table(Summary::health_rows));
        let remarks = match remarks.len() {
            count if count > OPEN_REMARKS && self.runs.len() > 1 => {
                format!("<details><summary class=\"warning\">{count} warnings and notes</summary>{list}</details>")
            }
            _ => list,
        };
        format!(
            "{remarks}<div class=\"tables\"><section><h2>Results</h2>{results}</section><section><h2>Health</h2>{health}</section></div>"
        )
    }

    /// A column for each run.
    fn table(&self, rows_of: impl Fn(&Summary) -> Vec<(String, String)>) -> String {
        let mut rows = IndexMap::<String, Vec<String>>::new();
        for (column, (_, summary)) in self.runs.iter().enumerate() {
            for (name, text) in rows_of(summary) {
                rows.entry(name).or_insert(vec![String::new(); self.runs.len()])[column] = text;
            }
        }
        let cells = |tag: &str, texts: &mut dyn Iterator<Item = &String>| {
            texts.map(|text| format!("<{tag}>{}</{tag}>", escape(text))).collect::<String>()
        };
        let head = match self.runs {
            [_] => String::new(),
            runs => format!("<tr><th></th>{}</tr>", cells("th", &mut runs.iter().map(|run| &run.0))),
        };
        let body = rows
            .iter()
            .map(|(name, texts)| format!("<tr><th>{}</th>{}</tr>", escape(name), cells("td", &mut texts.iter())));
        format!("<table>{head}{}</table>", body.collect::<String>())
    }
}
