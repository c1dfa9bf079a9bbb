//! Curves with their intervals, on logarithmic axes.

use super::axis::Axis;
use super::svg::{WIDTH, document, fitted, text, text_width, upright_text};
use crate::report::text::{escaped, interval, number};
use crate::statistics::Interval;

/// Okabe and Ito's colours, which stay apart under colour blindness, each with a marker of its own.
pub(crate) const STYLES: [(&str, &str); 8] = [
    ("#0072b2", "m-3 0a3 3 0 1 0 6 0a3 3 0 1 0-6 0z"),
    ("#d55e00", "m-2.7-2.7h5.4v5.4h-5.4z"),
    ("#009e73", "m0-3.6l3.4 6h-6.8z"),
    ("#cc79a7", "m0-3.7l3.7 3.7l-3.7 3.7l-3.7-3.7z"),
    ("#e69f00", "m0 3.6l3.4-6h-6.8z"),
    ("#56b4e9", "m3.6 0l-6 3.4v-6.8z"),
    ("#222222", "m-3.6 0l6 3.4v-6.8z"),
    ("#8c6d31", "m-3-3h6l-6 6h6z"),
];

const LEFT: f64 = 64.0;
const RIGHT: f64 = WIDTH - 12.0;
const TOP: f64 = 10.0;
const BOTTOM: f64 = 260.0;
const LEGEND_ROW: f64 = 17.0;
const FLOOR_LINE: &str = "stroke=\"#555\" stroke-dasharray=\"6 3\"";

pub(crate) struct LinePlot<'a> {
    pub title: &'a str,
    pub axis_labels: [&'a str; 2],
    pub series: Vec<Series>,
    /// A level below which the curves mean little, and its name. It is left out unless positive.
    pub floor: (f64, &'a str),
    /// What a hollow marker means.
    pub hollow: &'a str,
}

pub(crate) struct Series {
    pub label: String,
    pub marks: Vec<Mark>,
    /// Theory's slope, drawn through the last mark and back to this x.
    pub guide: Option<(f64, f64)>,
}

pub(crate) struct Mark {
    pub x: f64,
    pub y: Interval,
    pub is_hollow: bool,
}

impl LinePlot<'_> {
    pub fn svg(&self) -> String {
        let marks = || self.series.iter().flat_map(|series| &series.marks);
        let x = Axis::new(marks().map(|mark| mark.x), [LEFT, RIGHT]);
        // A wild interval or a distant floor must not flatten the curves.
        let lowest = marks().map(|mark| mark.y.value).filter(|y| *y > 0.0).fold(f64::INFINITY, f64::min);
        let ends = marks().map(|mark| mark.y).flat_map(|y| [y.low.max(y.value / 3.0), y.high.min(y.value * 3.0)]);
        let y = Axis::new(ends.chain(Some(self.floor.0).filter(|floor| *floor > lowest / 100.0)), [BOTTOM, TOP]);

        let (mut body, mut keys) = (self.frame(&x, &y), Vec::new());
        for (series, &(colour, marker)) in self.series.iter().zip(STYLES.iter().cycle()) {
            body += &series.svg(&x, &y, colour, marker);
            let key = format!("<path d=\"M0 0h22M11 0{marker}\" stroke=\"{colour}\" fill=\"{colour}\"/>");
            keys.push((key, series.label.clone()));
        }
        if y.holds(self.floor.0) {
            body += &format!("<path d=\"M{LEFT} {:.1}H{RIGHT}\" {FLOOR_LINE}/>\n", y.place(self.floor.0));
            keys.push((format!("<path d=\"M0 0h22\" {FLOOR_LINE}/>"), self.floor.1.into()));
        }
        if self.series.iter().any(|series| series.guide.is_some()) {
            keys.push((
                "<path d=\"M0 0h22\" stroke=\"#222\" stroke-dasharray=\"1.5 2.5\"/>".into(),
                "theory's slope".into(),
            ));
        }
        if marks().any(|mark| mark.is_hollow && mark.y.value > 0.0) {
            keys.push((
                format!("<path d=\"M11 0{}\" stroke=\"#555\" fill=\"#fff\"/>", STYLES[0].1),
                self.hollow.into(),
            ));
        }
        let (legend, height) = legend(&keys);
        document(self.title, [WIDTH, height], &(body + &legend))
    }

    fn frame(&self, x: &Axis, y: &Axis) -> String {
        let (mut grid, mut ticks, mut labels) = (String::new(), String::new(), String::new());
        for (place, label) in x.ticks() {
            ticks += &format!("M{place:.1} {BOTTOM}v{}", if label.is_some() { 5 } else { 3 });
            if let Some(label) = label {
                grid += &format!("M{place:.1} {TOP}V{BOTTOM}");
                labels += &text([place, BOTTOM + 18.0], "middle", "", &label);
            }
        }
        for (place, label) in y.ticks() {
            ticks += &format!("M{LEFT} {place:.1}h-{}", if label.is_some() { 5 } else { 3 });
            if let Some(label) = label {
                grid += &format!("M{LEFT} {place:.1}H{RIGHT}");
                labels += &text([LEFT - 7.0, place + 4.0], "end", "", &label);
            }
        }
        labels += &text([LEFT.midpoint(RIGHT), BOTTOM + 35.0], "middle", "", &escaped(self.axis_labels[0]));
        labels += &upright_text([13.0, TOP.midpoint(BOTTOM)], self.axis_labels[1]);
        format!(
            "<path d=\"{grid}\" stroke=\"#e4e4e4\"/>\n<path d=\"M{LEFT} {TOP}H{RIGHT}V{BOTTOM}H{LEFT}z{ticks}\" \
             stroke=\"#444\" stroke-width=\"0.8\" fill=\"none\"/>\n{labels}"
        )
    }
}

impl Series {
    fn svg(&self, x: &Axis, y: &Axis, colour: &str, marker: &str) -> String {
        let at = |across: f64, up: f64| format!("{:.1} {:.1}", x.place(across), y.place(up));
        let mut svg = format!("<g stroke=\"{colour}\" fill=\"{colour}\" stroke-linejoin=\"round\">\n");
        // What is not positive has no place on the axis, and leaves a gap. So does the band beside a hollow marker.
        for stretch in self.marks.split(|mark| !y.holds(mark.y.value) || !mark.y.low.is_finite() || mark.is_hollow) {
            let highs = stretch.iter().map(|mark| at(mark.x, mark.y.high));
            let band: Vec<_> = highs.chain(stretch.iter().rev().map(|mark| at(mark.x, mark.y.low))).collect();
            if stretch.iter().any(|mark| mark.y.low < mark.y.high) {
                svg += &format!("<path d=\"M{}z\" fill-opacity=\"0.16\" stroke-opacity=\"0.16\"/>\n", band.join("L"));
            }
        }
        for stretch in self.marks.split(|mark| !y.holds(mark.y.value)).filter(|stretch| !stretch.is_empty()) {
            let line: Vec<_> = stretch.iter().map(|mark| at(mark.x, mark.y.value)).collect();
            svg += &format!("<path d=\"M{}\" fill=\"none\" stroke-width=\"1.4\"/>\n", line.join("L"));
            for (mark, place) in stretch.iter().zip(line) {
                let fill = if mark.is_hollow { " fill=\"#fff\"" } else { "" };
                let tip = format!("{}: {} at {}", escaped(&self.label), interval(mark.y, number), number(mark.x));
                svg += &format!("<path d=\"M{place}{marker}\"{fill}><title>{tip}</title></path>\n");
            }
        }
        if let (Some((slope, start)), Some(last)) = (self.guide, self.marks.last()) {
            let height = last.y.value * (start / last.x).powf(slope);
            if y.holds(height) && y.holds(last.y.value) {
                let line = format!("M{}L{}", at(last.x, last.y.value), at(start, height));
                svg += &format!("<path d=\"{line}\" stroke=\"#222\" stroke-dasharray=\"1.5 2.5\"/>\n");
            }
        }
        svg + "</g>\n"
    }
}

/// Sets keys and labels in rows under the plot, and returns the picture's height too.
fn legend(keys: &[(String, String)]) -> (String, f64) {
    const START: f64 = 14.0;
    const KEY: f64 = 27.0;
    let (mut svg, mut x, mut y) = (String::new(), START, BOTTOM + 54.0);
    for (key, label) in keys {
        let width = KEY + text_width(label);
        if x > START && x + width > RIGHT {
            (x, y) = (START, y + LEGEND_ROW);
        }
        let label = text([KEY, 4.0], "start", "", &fitted(label, RIGHT - START - KEY));
        svg += &format!("<g transform=\"translate({x:.1} {y:.1})\">{key}{label}</g>\n");
        x += width + 10.0;
    }
    (svg, y + 12.0)
}
