//! A figure as plotly's JSON, in the units that people use.

use serde_json::{Value, json};

use super::figure::{Axis, Figure, Mark, Trace, View, colour_of};
use crate::display::display_unit;

/// A logarithmic axis whose values span more than this factor is numbered only at the powers of ten.
const WIDE: f64 = 50.0;
/// Bars leave this share of their span free beyond their ends, for their texts.
const ROOM_FOR_TEXT: f64 = 0.4;

pub(super) fn largest(values: &[f64]) -> f64 {
    values.iter().filter(|value| value.is_finite()).fold(0.0, |largest, value| value.abs().max(largest))
}

/// Six digits are more than any plot shows, and keep the page small.
pub(super) fn scaled(values: &[f64], factor: f64) -> Value {
    let rounded = |value: f64| {
        // A positive power of ten is exact, so the result is the nearest number to its digits, and is printed as those.
        let decimals = (5.0 - value.abs().log10().floor()).min(f64::MAX_10_EXP.into()) as i32;
        let power = 10f64.powi(decimals.saturating_abs());
        if decimals > 0 { (value * power).round() / power } else { (value / power).round() * power }
    };
    values.iter().map(|value| rounded(value * factor)).collect()
}

/// The factor from SI units along one axis, and the unit that it gives.
type Scale = (f64, String);

impl Trace {
    fn to_json(&self, axes: &[Axis; 2], [(fx, x_unit), (fy, y_unit)]: &[Scale; 2]) -> Value {
        let mut json = json!({ "x": scaled(&self.x, *fx), "y": scaled(&self.y, *fy) });
        if self.errors.iter().any(|&error| error > 0.0) {
            json["error_y"] = json!({ "array": scaled(&self.errors, *fy) });
        }
        let x = if self.style["x"].is_null() { format!("%{{x:.4~g}} {x_unit}") } else { "%{x}".into() };
        let y = format!("%{{y:.4~g}} {y_unit}");
        let [x_label, y_label] = axes.each_ref().map(|axis| &axis.label);
        let text = match (&self.reading, self.style["type"].as_str()) {
            (Some(label), Some("bar")) => format!("{label}: {x}"),
            (Some(value), Some(_)) => format!("{value}<br>at {x_label} = {x}, {y_label} = {y}"),
            (value, _) => format!("{}<br>at {x_label} = {x}", value.as_ref().unwrap_or(&y)),
        };
        let name = self.style["name"].as_str().filter(|name| !name.is_empty()).map_or("", |_| "%{fullData.name}<br>");
        json["hovertemplate"] =
            self.style["hoverinfo"].is_null().then(|| format!("{name}{text}<extra></extra>")).into();
        self.style.as_object().into_iter().flatten().for_each(|(key, value)| json[key] = value.clone());
        json
    }
}

impl Figure {
    /// None if there is nothing to draw.
    pub(crate) fn to_json(&self) -> Option<Value> {
        let framed =
            self.traces.get(..self.framing.unwrap_or(self.traces.len())).filter(|traces| !traces.is_empty())?;
        let main = || framed.iter().filter(|trace| trace.style["yaxis"].is_null());
        let sizes = [
            main().map(|trace| largest(&trace.x)).fold(0.0, f64::max),
            main().map(|trace| largest(&trace.y)).fold(0.0, f64::max),
        ];
        let scales = [0, 1].map(|i| display_unit(&self.axes[i].units, sizes[i]));
        let [fx, fy] = [scales[0].0, scales[1].0];
        let least = main().flat_map(|trace| &trace.y).copied().filter(|&y| y > 0.0).fold(f64::MAX, f64::min);
        let axis = |axis: &Axis, (_, unit): &Scale| {
            let title = if unit.is_empty() { axis.label.clone() } else { format!("{} ({unit})", axis.label) };
            json!({
                "title": { "text": title, "standoff": 8 }, "type": if axis.log { "log" } else { "-" }, "exponentformat": "power",
                "showline": true, "mirror": true, "ticks": "outside", "automargin": true, "zerolinecolor": "#b8c0cc",
                "showgrid": self.framing.is_none() && !self.has_true_aspect, "zeroline": !self.has_true_aspect,
                "dtick": (axis.log && sizes[1] > WIDE * least).then_some(1), "constrain": "domain",
            })
        };
        let (shapes, annotations) = self.stations(fx);
        let mut layout = json!({
            "font": { "size": 13 },
            "margin": { "l": 60, "r": 15, "t": 48, "b": 55 }, "xaxis": axis(&self.axes[0], &scales[0]), "yaxis": axis(&self.axes[1], &scales[1]),
            "showlegend": self.traces.iter().any(|trace| trace.style["showlegend"] == true),
            "legend": { "orientation": "h", "yref": "container", "y": 0, "yanchor": "bottom", "x": 0, "tracegroupgap": 0, "maxheight": 400 },
            "shapes": shapes, "annotations": annotations,
        });
        if let Some(title) = &self.second_axis {
            layout["yaxis2"] = json!({ "title": { "text": title }, "overlaying": "y", "side": "right", "showgrid": false, "automargin": true, "zeroline": false });
        }
        if self.has_true_aspect {
            layout["yaxis"]["scaleanchor"] = "x".into();
        }
        let is_framed = self.framing.is_some() && !self.axes[1].log && framed[0].style["texttemplate"].is_null();
        let frame = is_framed.then(|| [framed[0].y[0], framed[0].y[framed[0].y.len() - 1]]);
        let y_range = |view: Option<&View>| view.and_then(|view| view.y).or(frame).map(|range| scaled(&range, fy));
        layout["xaxis"]["range"] =
            self.views.first().map(|view| view.x).or(self.span_of_bars()).map(|x| scaled(&x, fx)).into();
        layout["yaxis"]["range"] = y_range(self.views.first()).into();
        let change = |view: &View| {
            let mut change =
                y_range(Some(view)).map_or(json!({ "yaxis.autorange": true }), |range| json!({ "yaxis.range": range }));
            change["xaxis.range"] = scaled(&view.x, fx);
            (view.name, change)
        };
        let data: Value = self.traces.iter().map(|trace| trace.to_json(&self.axes, &scales)).collect();
        let views = self.views.iter().map(change).collect();
        // The macro would copy every number again.
        Some(Value::from_iter([
            ("name", self.title.as_str().into()),
            ("subject", self.subject.as_deref().into()),
            ("data", data),
            ("layout", layout),
            ("views", views),
        ]))
    }

    /// That of the x axis, if it has bars with texts. Plotly leaves no room for those.
    fn span_of_bars(&self) -> Option<[f64; 2]> {
        let lengths = || self.traces.iter().filter(|trace| trace.style["text"].is_array()).flat_map(|trace| &trace.x);
        let [low, high] = [f64::min, f64::max].map(|pick| lengths().copied().fold(0.0, pick));
        let room = ROOM_FOR_TEXT * (high - low);
        (room > 0.0).then_some([if low < 0.0 { low - room } else { 0.0 }, high + room])
    }

    /// The shapes of its marks and its shaded spans, and their labels.
    fn stations(&self, fx: f64) -> (Value, Value) {
        let colour = |mark: &Mark| mark.run.as_ref().map_or("#667085", |(colour, _)| colour_of(*colour));
        let line = |mark: &Mark| {
            let style = json!({ "color": colour(mark), "width": 1, "dash": if mark.label == "T" { "dashdot" } else { "dash" } });
            let group = mark.run.as_ref().map(|(_, name)| name);
            json!({ "type": "line", "x0": mark.x * fx, "x1": mark.x * fx, "yref": "paper", "y0": 0, "y1": 1, "line": style, "legendgroup": group })
        };
        let shade = |[from, to]: &[f64; 2]| json!({ "type": "rect", "x0": from * fx, "x1": to * fx, "yref": "paper", "y0": 0, "y1": 1, "layer": "below", "fillcolor": "#009e731c", "line": { "width": 0 } });
        let label = |text: &str, x: f64, colour: &str| json!({ "text": text, "x": x * fx, "yref": "paper", "y": 1, "yanchor": "bottom", "showarrow": false, "font": { "color": colour } });
        let averaged = self.shaded.first().map(|[from, to]| label("averaged", 0.5 * (from + to), "#00553e"));
        (
            self.marks.iter().map(line).chain(self.shaded.iter().map(shade)).collect(),
            self.marks.iter().map(|mark| label(mark.label, mark.x, colour(mark))).chain(averaged).collect(),
        )
    }
}
