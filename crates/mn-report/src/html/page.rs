//! The page around the plots, which fills `templates/page.html`.

use std::path::Path;

use askama::Template;
use indexmap::{IndexMap, IndexSet};

use super::Figure;
use crate::display::{label, with_error};
use crate::{FileError, RunRecord, Status, Summary, SweepPoint, atomic};

/// More warnings than this are folded, so that they do not bury the results.
const OPEN_WARNINGS: usize = 4;

/// One figure in large letters.
pub(crate) struct Card {
    pub(crate) label: String,
    pub(crate) value: String,
    pub(crate) remark: String,
}

#[derive(Default)]
pub(crate) struct Section {
    pub(crate) heading: String,
    /// Whether it shows only its heading at first.
    pub(crate) is_folded: bool,
    /// Above the plots stand rows of cards, each with its label, then findings, and then how to read the plots.
    pub(crate) cards: Vec<(String, Vec<Card>)>,
    pub(crate) lines: Vec<String>,
    pub(crate) caption: String,
    pub(crate) figures: Vec<Figure>,
}

impl Section {
    pub(crate) fn new(heading: impl ToString, figures: Vec<Figure>) -> Self {
        Self { heading: heading.to_string(), figures, ..Self::default() }
    }

    pub(crate) fn captioned(self, caption: impl ToString) -> Self {
        Self { caption: caption.to_string(), ..self }
    }

    pub(crate) fn folded(self, is_folded: bool) -> Self {
        Self { is_folded, ..self }
    }
}

/// What ends a page.
#[derive(Default)]
pub(crate) enum Footer<'a> {
    #[default]
    Nothing,
    Cases(&'a [RunRecord]),
    Points(&'a [SweepPoint]),
}

pub(crate) struct Table {
    pub(crate) heading: &'static str,
    pub(crate) caption: &'static str,
    pub(crate) is_folded: bool,
    /// None, if there is only one.
    pub(crate) columns: Vec<String>,
    /// Each row's words, its stored name if it has one, and its cells.
    pub(crate) rows: Vec<(String, String, Vec<String>)>,
}

#[derive(Default)]
pub(crate) struct Page<'a> {
    pub(crate) title: String,
    /// Whether it is a point of the sweep in the folder above.
    pub(crate) is_point: bool,
    /// How its runs ended, and whether that is as it should be.
    pub(crate) states: Vec<(String, bool)>,
    pub(crate) warnings: Vec<String>,
    pub(crate) notes: Vec<String>,
    /// What stands above the tables,
    pub(crate) lead: Vec<Section>,
    pub(crate) tables: Vec<Table>,
    /// and what below.
    pub(crate) sections: Vec<Section>,
    pub(crate) footer: Footer<'a>,
}

#[derive(Template)]
#[template(path = "page.html")]
struct Filled<'a> {
    page: &'a Page<'a>,
    /// Each section that has anything to show, with the titles of its plots.
    lead: Vec<(&'a Section, Vec<&'a str>)>,
    sections: Vec<(&'a Section, Vec<&'a str>)>,
    library: &'a str,
    plots: String,
}

/// A run's label and summary.
pub(crate) type Labelled<'a> = (String, &'a Summary);

/// `text` as plotly shows it, whose labels are a subset of HTML.
pub(crate) fn escape(text: &str) -> String {
    text.replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;")
}

/// Each of the `runs`' texts once, after the labels of those that have it, unless all do.
pub(crate) fn shared(runs: &[Labelled], texts: impl Fn(&Summary) -> Vec<String>) -> Vec<String> {
    let mut all = IndexMap::<String, Vec<&str>>::new();
    for (label, summary) in runs {
        texts(summary).into_iter().for_each(|text| all.entry(text).or_default().push(label));
    }
    all.into_iter()
        .map(|(text, labels)| if labels.len() == runs.len() { text } else { format!("{}: {text}", labels.join("; ")) })
        .collect()
}

impl Table {
    /// A column for each run, and a row for each of the `names`.
    fn of_runs(
        heading: &'static str,
        runs: &[Labelled],
        names: IndexSet<String>,
        cell: impl Fn(&Summary, &str) -> Option<String>,
    ) -> Self {
        let row = |name: String| {
            let cells = runs.iter().map(|(_, summary)| cell(summary, &name).unwrap_or_default()).collect();
            (label(&name).replace('_', " "), if label(&name) == name { String::new() } else { name }, cells)
        };
        let columns = runs.iter().filter(|_| runs.len() > 1).map(|(label, _)| label.clone()).collect();
        Self { heading, caption: "", is_folded: true, columns, rows: names.into_iter().map(row).collect() }
    }
}

impl Page<'_> {
    /// One with the states, the remarks and the tables of these `runs`.
    pub(crate) fn of_runs(title: &str, runs: &[Labelled]) -> Self {
        let is_sound = |summary: &Summary| summary.steady && summary.status == Status::Finished;
        let of_kind =
            |sound: bool| shared(runs, |summary| Vec::from_iter((is_sound(summary) == sound).then(|| summary.state())));
        let states =
            [false, true].into_iter().flat_map(|sound| of_kind(sound).into_iter().map(move |state| (state, sound)));
        let result = |summary: &Summary, name: &str| {
            let size = runs
                .iter()
                .filter_map(|(_, other)| other.results.get(name))
                .fold(0.0, |size, own| own.value.abs().max(size));
            Some(with_error(name, summary.results.get(name).filter(|_| summary.status != Status::Failed)?, size))
        };
        let figure =
            |summary: &Summary, name: &str| Some(summary.health_rows().into_iter().find(|(own, _)| own == name)?.1);
        let names = |of: fn(&Summary) -> Vec<String>| runs.iter().flat_map(|(_, summary)| of(summary)).collect();
        let chief = Table::of_runs(
            "Results",
            runs,
            names(|own| own.chief().iter().map(|output| output.name().into()).collect()),
            result,
        );
        let all = Table::of_runs(
            "All results, with their numerical errors",
            runs,
            names(|own| own.results.keys().cloned().collect()),
            result,
        );
        let health = Table::of_runs(
            "Health and cost",
            runs,
            names(|own| own.health_rows().into_iter().map(|row| row.0).collect()),
            figure,
        );
        let chief = (runs.len() > 1).then_some(Table { is_folded: false, ..chief });
        Self {
            title: title.into(),
            states: states.collect(),
            warnings: shared(runs, |summary| summary.warnings.clone()),
            notes: shared(runs, |summary| summary.notes.clone()),
            tables: chief.into_iter().chain([all, health]).filter(|table| !table.rows.is_empty()).collect(),
            ..Self::default()
        }
    }

    pub(crate) fn write(&self, path: &Path) -> Result<(), FileError> {
        let mut plots = Vec::new();
        let [lead, sections] = [&self.lead, &self.sections].map(|sections| {
            let titled = sections.iter().map(|section| {
                let drawn =
                    section.figures.iter().filter_map(|figure| Some((figure.title.as_str(), figure.to_json()?)));
                let (titles, own): (Vec<&str>, Vec<_>) = drawn.unzip();
                plots.extend(own);
                (section, titles)
            });
            titled.filter(|(section, titles)| titles.len() + section.lines.len() + section.cards.len() > 0).collect()
        });
        let scripts = plotly::Plot::offline_js_sources();
        let filled = Filled {
            page: self,
            lead,
            sections,
            // The crate's second script is MathJax, which no label needs.
            library: scripts.split_inclusive("</script>").next().unwrap_or(&scripts),
            // Without a `<`, nothing in the data can end its script element.
            plots: serde_json::Value::from(plots).to_string().replace('<', "\\u003c"),
        };
        atomic::write(path, filled.render().map_err(|cause| FileError::write(path, cause))?)
    }
}
