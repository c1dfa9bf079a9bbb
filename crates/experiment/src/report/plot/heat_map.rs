//! The error over a grid of settings.

use glam::DVec3;

use super::svg::{WIDTH, document, fitted, text, text_width, upright_text};
use crate::report::text::{escaped, interval, number};
use crate::statistics::Interval;

const TOP: f64 = 10.0;
const CELL_HEIGHT: f64 = 42.0;
const NARROWEST_CELL: f64 = 62.0;
/// From the lowest error to the highest. Lightness falls steadily, so the order survives in grey.
const RAMP: [DVec3; 4] = [
    DVec3::new(252.0, 250.0, 214.0),
    DVec3::new(140.0, 208.0, 186.0),
    DVec3::new(46.0, 134.0, 184.0),
    DVec3::new(26.0, 42.0, 104.0),
];

pub(crate) struct HeatMap<'a> {
    pub title: &'a str,
    pub quantity: &'a str,
    /// Of the columns and of the rows.
    pub axis_labels: [&'a str; 2],
    pub columns: Vec<String>,
    pub rows: Vec<String>,
    pub cells: Vec<Cell>,
}

pub(crate) struct Cell {
    pub column: usize,
    pub row: usize,
    pub error: Interval,
    pub is_outlined: bool,
    pub at_reference: bool,
}

impl HeatMap<'_> {
    pub fn svg(&self) -> String {
        let label_width = self.rows.iter().map(|row| text_width(row)).fold(0.0, f64::max).min(160.0);
        let left = 32.0 + label_width;
        let cell_width = ((WIDTH - 12.0 - left) / self.columns.len() as f64).max(NARROWEST_CELL);
        let right = left + cell_width * self.columns.len() as f64;
        let bottom = TOP + CELL_HEIGHT * self.rows.len() as f64;
        let errors = || self.cells.iter().map(|cell| cell.error.value).filter(|error| *error > 0.0);
        let (least, most) = (errors().fold(f64::NAN, f64::min), errors().fold(f64::NAN, f64::max));

        let (mut body, mut outlines) = (String::new(), String::new());
        for cell in &self.cells {
            let (x, y) = (left + cell_width * cell.column as f64, TOP + CELL_HEIGHT * cell.row as f64);
            let share = (cell.error.value / least).ln() / (most / least).ln();
            let share = if share > 0.0 { share } else { 0.0 };
            body += &format!(
                "<rect x=\"{x:.1}\" y=\"{y}\" width=\"{cell_width:.1}\" height=\"{CELL_HEIGHT}\" fill=\"{}\" \
                 stroke=\"#fff\"><title>{}</title></rect>\n",
                colour(share),
                interval(cell.error, number),
            );
            let label = number(cell.error.value) + if cell.at_reference { "†" } else { "" };
            let ink = if share > 0.6 { " fill=\"#fff\"" } else { "" };
            body += &text([x + cell_width / 2.0, y + CELL_HEIGHT / 2.0 + 4.0], "middle", ink, &label);
            if cell.is_outlined {
                outlines += &outline([x + 2.0, y + 2.0], [cell_width - 4.0, CELL_HEIGHT - 4.0]);
            }
        }
        for (index, column) in self.columns.iter().enumerate() {
            let x = left + cell_width * (index as f64 + 0.5);
            body += &text([x, bottom + 16.0], "middle", "", &fitted(column, cell_width));
        }
        for (index, row) in self.rows.iter().enumerate() {
            let y = TOP + CELL_HEIGHT * (index as f64 + 0.5) + 4.0;
            body += &text([left - 6.0, y], "end", "", &fitted(row, label_width));
        }
        body += &text([left.midpoint(right), bottom + 33.0], "middle", "", &escaped(self.axis_labels[0]));
        body += &upright_text([13.0, TOP.midpoint(bottom)], self.axis_labels[1]);
        body += &self.legend(bottom + 46.0, [least, most]);
        document(self.title, [right + 12.0, bottom + 90.0], &(body + &outlines))
    }

    fn legend(&self, y: f64, [least, most]: [f64; 2]) -> String {
        const STEPS: u32 = 24;
        let step = |index: u32| {
            let (x, fill) = (14 + 4 * index, colour(f64::from(index) / f64::from(STEPS - 1)));
            format!("<rect x=\"{x}\" y=\"{y}\" width=\"4.5\" height=\"12\" fill=\"{fill}\"/>")
        };
        let scale = format!("{} from {} to {}, log scale", escaped(self.quantity), number(least), number(most));
        (0..STEPS).map(step).collect::<String>()
            + &text([118.0, y + 10.0], "start", "", &scale)
            + &outline([15.0, y + 21.0], [20.0, 12.0])
            + &text([42.0, y + 31.0], "start", "", "the lowest, and those that cannot be told from it")
    }
}

fn outline([x, y]: [f64; 2], [width, height]: [f64; 2]) -> String {
    format!(
        "<path d=\"M{x:.1} {y:.1}h{width:.1}v{height}h-{width:.1}z\" fill=\"none\" stroke=\"#d55e00\" stroke-width=\"2\"/>\n"
    )
}

fn colour(share: f64) -> String {
    let place = share * (RAMP.len() - 1) as f64;
    let stop = (place as usize).min(RAMP.len() - 2);
    let [red, green, blue] = RAMP[stop].lerp(RAMP[stop + 1], place - stop as f64).to_array().map(|value| value as u8);
    format!("#{red:02x}{green:02x}{blue:02x}")
}
