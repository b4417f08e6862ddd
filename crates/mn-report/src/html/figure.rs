//! One plot: traces in SI units, which [`layout`](super::layout) turns into plotly's JSON.

use serde_json::{Value, json};

use super::escape;
use super::layout::{largest, scaled};
use crate::display::display_unit;

/// Okabe and Ito's palette, which colour-blind readers can tell apart.
const COLOURS: [&str; 8] = ["#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#000000", "#999999"];
pub(crate) const BLUE: usize = 0;
pub(crate) const ORANGE: usize = 1;
pub(crate) const BLACK: usize = 6;
pub(crate) const GREY: usize = 7;
/// A logarithmic colour scale spans this many decades.
const DECADES: f64 = 4.0;

pub(super) fn colour_of(index: usize) -> &'static str {
    COLOURS[index % COLOURS.len()]
}

pub(super) struct Axis {
    pub(super) label: String,
    pub(super) units: String,
    pub(super) log: bool,
}

pub(super) struct Trace {
    pub(super) x: Vec<f64>,
    pub(super) y: Vec<f64>,
    pub(super) errors: Vec<f64>,
    /// What hovering shows before the place, if that is not y.
    pub(super) reading: Option<String>,
    /// Everything else, in plotly's terms.
    pub(super) style: Value,
}

/// A point with an error bar.
#[derive(Default)]
pub(crate) struct Dot<'a> {
    pub(crate) x: f64,
    /// What stands in place of `x`, if that is no number.
    pub(crate) category: Option<&'a str>,
    pub(crate) y: f64,
    pub(crate) error: f64,
    pub(crate) is_doubtful: bool,
    pub(crate) is_best: bool,
    /// The page that a click on it opens.
    pub(crate) link: Option<String>,
}

/// A vertical line. One that is of a single run among several has its colour and its legend's name.
#[derive(PartialEq)]
pub(crate) struct Mark {
    pub(crate) label: &'static str,
    pub(crate) x: f64,
    pub(crate) run: Option<(usize, String)>,
}

/// A part of the plot that a button shows.
pub(crate) struct View {
    pub(crate) name: &'static str,
    pub(crate) x: [f64; 2],
    pub(crate) y: Option<[f64; 2]>,
}

/// How a line of a drawing looks.
#[derive(Clone, Copy)]
pub(crate) struct Stroke {
    pub(crate) colour: &'static str,
    pub(crate) dash: &'static str,
    pub(crate) width: f64,
    /// Whether it has a pale edge, with which it shows on any colour.
    pub(crate) is_edged: bool,
}

impl Stroke {
    pub(crate) fn solid(colour: &'static str, width: f64) -> Self {
        Self { colour, dash: "solid", width, is_edged: false }
    }

    fn style(self) -> Value {
        let line = json!({ "color": self.colour, "dash": self.dash, "width": self.width });
        json!({ "line": line, "hoverinfo": "skip", "meta": self.is_edged.then_some("edged") })
    }
}

/// Values over a grid.
pub(crate) struct Grid<'a> {
    pub(crate) x: &'a [f64],
    pub(crate) y: &'a [f64],
    pub(crate) value: &'a dyn Fn(usize, usize) -> f64,
}

impl Grid<'_> {
    fn rows(&self, shown: impl Fn(f64) -> f64) -> Vec<Vec<f64>> {
        (0..self.y.len())
            .map(|row| (0..self.x.len()).map(|column| shown((self.value)(column, row))).collect())
            .collect()
    }
}

pub(crate) struct Figure {
    pub(super) title: String,
    /// The run that it is of, on a page of several.
    pub(super) subject: Option<String>,
    pub(super) axes: [Axis; 2],
    pub(super) traces: Vec<Trace>,
    pub(crate) marks: Vec<Mark>,
    pub(super) shaded: Vec<[f64; 2]>,
    /// The first is shown at first.
    pub(crate) views: Vec<View>,
    /// The traces that the axes must show, if not all.
    pub(super) framing: Option<usize>,
    pub(super) second_axis: Option<String>,
    /// Whether a length is the same along both axes.
    pub(crate) has_true_aspect: bool,
}

impl Figure {
    /// Each axis is a label, which may have plotly's markup, and SI units.
    pub(crate) fn new(title: &str, x: (&str, &str), y: (&str, &str)) -> Self {
        let axes = [x, y].map(|(label, units)| Axis { label: label.into(), units: units.into(), log: false });
        Self {
            title: title.into(),
            subject: None,
            axes,
            traces: Vec::new(),
            marks: Vec::new(),
            shaded: Vec::new(),
            views: Vec::new(),
            framing: None,
            second_axis: None,
            has_true_aspect: false,
        }
    }

    pub(crate) fn logarithmic(&mut self) {
        self.axes[1].log = true;
    }

    pub(crate) fn shade(&mut self, span: [f64; 2]) {
        self.shaded.push(span);
    }

    /// Traces of one `name` hide together. It may have plotly's markup, and an empty one stays out of the legend.
    fn add(&mut self, name: &str, (x, y): (&[f64], &[f64]), reading: Option<String>, mut style: Value) {
        let is_listed =
            self.traces.iter().any(|trace| trace.style["name"] == name && trace.style["showlegend"] == true);
        style["showlegend"] = (!name.is_empty() && !is_listed && style["showlegend"].is_null()).into();
        (style["name"], style["legendgroup"]) = (name.into(), name.into());
        if !y.is_empty() {
            self.traces.push(Trace { x: x.into(), y: y.into(), errors: Vec::new(), reading, style });
        }
    }

    pub(crate) fn line(&mut self, name: &str, colour: usize, dash: &str, x: &[f64], y: &[f64]) {
        self.add(
            name,
            (x, y),
            None,
            json!({ "mode": "lines", "line": { "color": colour_of(colour), "dash": dash, "width": 1.8 } }),
        );
    }

    /// Curves of a drawing, which NaN divides. A stroke of no width fills them.
    pub(crate) fn outline(&mut self, name: &str, stroke @ Stroke { colour, .. }: Stroke, x: &[f64], y: &[f64]) {
        let mut style = stroke.style();
        style["mode"] = "lines".into();
        if stroke.width == 0.0 {
            // A loop has no area, so its corners are marked too.
            (style["fill"], style["fillcolor"], style["mode"]) =
                ("toself".into(), colour.into(), "lines+markers".into());
            style["marker"] = json!({ "color": colour, "size": if x[..x.len().min(4)].windows(2).all(|two| two[0] == two[1]) { 8 } else { 1 } });
        }
        self.add(name, (x, y), None, style);
    }

    /// A line on an axis of its own, at the right.
    pub(crate) fn second_line(&mut self, (label, units): (&str, &str), x: &[f64], y: &[f64]) {
        let (factor, unit) = display_unit(units, largest(y));
        self.second_axis = Some(format!("{label} ({unit})"));
        let style = json!({ "mode": "lines", "line": { "color": COLOURS[ORANGE], "width": 1.4 }, "yaxis": "y2", "y": scaled(y, factor) });
        self.add(label, (x, y), Some(format!("%{{y:.4~g}} {unit}")), style);
    }

    /// The band of the line of this `name`, between a low and a high value at each `x`.
    pub(crate) fn band(&mut self, name: &str, colour: usize, x: &[f64], ends: impl Iterator<Item = [f64; 2]>) {
        let points: Vec<(f64, [f64; 2])> =
            x.iter().copied().zip(ends).filter(|(_, [low, high])| (low + high).is_finite()).collect();
        let floor = |high: f64| if self.axes[1].log { 0.05 * high } else { f64::MIN };
        let lower = points.iter().rev().map(|&(x, [low, high])| (x, low.max(floor(high))));
        let (x, y): (Vec<f64>, Vec<f64>) = points.iter().map(|&(x, [_, high])| (x, high)).chain(lower).unzip();
        let fill = format!("{}26", colour_of(colour));
        self.add(
            name,
            (&x, &y),
            None,
            json!({ "mode": "none", "fill": "toself", "fillcolor": fill, "hoverinfo": "skip", "showlegend": false }),
        );
    }

    /// That of one standard error to each side of a quantity that is never negative.
    pub(crate) fn noise(&mut self, name: &str, colour: usize, x: &[f64], y: &[f64], errors: &[f64]) {
        self.band(name, colour, x, y.iter().zip(errors).map(|(y, error)| [(y - error).max(0.0), y + error]));
    }

    /// Points with error bars, which a line may join.
    pub(crate) fn points(&mut self, name: &str, colour: usize, dots: &[Dot], joined: bool) {
        let each = |part: &dyn Fn(&Dot) -> Value| dots.iter().map(part).collect::<Value>();
        let symbols = each(&|dot| {
            if dot.is_best {
                "star"
            } else if dot.is_doubtful {
                "x"
            } else {
                "circle"
            }
            .into()
        });
        let mut style = json!({
            "mode": if joined { "lines+markers" } else { "markers" }, "line": { "color": colour_of(colour) },
            "marker": { "color": colour_of(colour), "opacity": 1, "symbol": symbols, "size": each(&|dot| if dot.is_best { 17 } else { 9 }.into()) },
            "customdata": each(&|dot| dot.link.clone().into()),
        });
        if let Some(categories) = dots.iter().map(|dot| dot.category.map(escape)).collect::<Option<Value>>() {
            style["x"] = categories;
        }
        let [x, y, errors] = [|dot: &Dot| dot.x, |dot: &Dot| dot.y, |dot: &Dot| dot.error]
            .map(|part| dots.iter().map(part).collect::<Vec<_>>());
        self.add(name, (&x, &y), None, style);
        self.traces
            .last_mut()
            .into_iter()
            .filter(|_| !dots.is_empty())
            .for_each(|trace| trace.errors.clone_from(&errors));
    }

    /// Measurements, as rings through which a model's points show.
    pub(crate) fn rings(&mut self, name: &str, dots: &[Dot]) {
        self.points(name, BLACK, dots, false);
        if let Some(trace) = self.traces.last_mut().filter(|_| !dots.is_empty()) {
            trace.style["marker"] =
                json!({ "color": COLOURS[BLACK], "symbol": "circle-open", "size": 15, "line": { "width": 2 } });
        }
    }

    /// Horizontal bars, each with its name and its share of their sum.
    pub(crate) fn bars(&mut self, name: &str, colour: usize, bars: &[(&str, f64)]) {
        let sum: f64 = bars.iter().map(|(_, length)| length).sum();
        let shares: Vec<_> = bars
            .iter()
            .rev()
            .map(|(_, length)| format!("{} %", (100.0 * length / sum).round() + 0.0).replace('-', "−"))
            .collect();
        self.add_bars(name, colour, bars, ("text", shares.into()));
    }

    /// The same for shares that have these `errors`, and no sum.
    pub(crate) fn unsure_bars(&mut self, name: &str, colour: usize, bars: &[(&str, f64)], errors: &[f64]) {
        let in_per_cent: Vec<f64> = errors.iter().rev().map(|error| 100.0 * error).collect();
        self.add_bars(
            name,
            colour,
            bars,
            ("error_x", json!({ "array": in_per_cent, "color": COLOURS[BLACK], "thickness": 1.2 })),
        );
    }

    fn add_bars(&mut self, name: &str, colour: usize, bars: &[(&str, f64)], (key, more): (&str, Value)) {
        let (labels, lengths): (Vec<String>, Vec<f64>) =
            bars.iter().rev().map(|&(label, length)| (wrapped(label), length)).unzip();
        let style = json!({
            "type": "bar", "orientation": "h", "y": labels, key: more, "marker": { "color": colour_of(colour) },
            "textposition": "outside", "constraintext": "none", "cliponaxis": false,
        });
        self.add(name, (&lengths, &lengths), Some("%{y}".into()), style);
    }

    /// Colours for a quantity of this label and these SI units. The axes frame this, and not the lines that follow.
    pub(crate) fn map(&mut self, grid: &Grid, (label, units): (&str, &str), log: bool) {
        let (factor, unit) = display_unit(units, 1.0);
        let rows = grid.rows(|value| if log { (factor * value).log10() } else { factor * value });
        let [least, most] = [f64::min, f64::max]
            .map(|pick| rows.iter().flatten().copied().filter(|value| value.is_finite()).reduce(pick).unwrap_or(0.0));
        let decades = || ((most - DECADES).ceil() as i32..=most.floor() as i32).filter(|_| log);
        let mut style = json!({
            "type": "heatmap", "colorscale": "Viridis", "hoverongaps": false, "meta": log.then_some("logarithmic"),
            "colorbar": { "title": { "text": format!("{label} ({unit})"), "side": "right" }, "thickness": 12 }, "zmax": most,
            "zmin": if log { most - DECADES } else if units == "%" { least } else { least.min(0.0) },
            "texttemplate": (units == "%").then_some("%{z:.1f}"),
        });
        if log {
            style["colorbar"]["tickvals"] = decades().collect();
            style["colorbar"]["ticktext"] =
                decades().map(|power| format!("10<sup>{power}</sup>").replace('-', "−")).collect();
        }
        style["z"] = rows.iter().map(|row| scaled(row, 1.0)).collect();
        let value = if log { "%{text:.3~g}" } else { "%{z:.4~g}" };
        self.add("", (grid.x, grid.y), Some(format!("{label} = {value} {unit}")), style);
        self.framing = Some(self.traces.len());
    }

    /// Lets a click on a cell of its map open the page that `link` gives for the cell's column and row.
    pub(crate) fn link_cells(&mut self, link: impl Fn(usize, usize) -> Option<String>) {
        for Trace { x, y, style, .. } in self.traces.iter_mut().filter(|trace| trace.style["type"] == "heatmap") {
            style["customdata"] =
                (0..y.len()).map(|row| (0..x.len()).map(|column| link(column, row)).collect::<Value>()).collect();
        }
    }

    /// The lines on which a quantity has the `levels` from the first to the second, in steps of the third.
    pub(crate) fn contours(&mut self, name: &str, stroke: Stroke, grid: &Grid, [start, end, size]: [f64; 3]) {
        let mut style = stroke.style();
        (style["type"], style["showscale"]) = ("contour".into(), false.into());
        style["contours"] = json!({ "coloring": "none", "start": start, "end": end, "size": size });
        style["z"] = grid.rows(|value| value).iter().map(|row| scaled(row, 1.0)).collect();
        self.add(name, (grid.x, grid.y), None, style);
    }

    /// Its marks that can be seen at first.
    pub(crate) fn marks_in_view(&self) -> impl Iterator<Item = &Mark> {
        let is_seen = |mark: &&Mark| self.views.first().is_none_or(|view| (view.x[0]..=view.x[1]).contains(&mark.x));
        self.marks.iter().filter(is_seen).filter(|_| !self.traces.is_empty())
    }
}

/// A bar's `label` on two lines if it is long, so that a narrow screen has room for the bar.
fn wrapped(label: &str) -> String {
    const LONGEST: usize = 18;
    let spaces = label.match_indices(' ').map(|(place, _)| place).filter(|_| label.chars().count() > LONGEST);
    let middle = spaces.min_by_key(|place| place.abs_diff(label.len() / 2));
    middle.map_or(label.into(), |place| format!("{}<br>{}", &label[..place], &label[place + 1..]))
}
