//! A picture of a mesh with its named edges, for seeing what was read.

use crate::svg::{FONT, text, widest};
use crate::{Error, number, write_file};
use std::io::{self, Write};
use std::path::Path;

/// The room for the body, the margin round it, and the height of a row of the key, in pixels.
const ROOM: [f64; 2] = [720.0, 600.0];
const MARGIN: f64 = 44.0;
const ROW: f64 = 20.0;
/// More names than this are drawn, but not listed.
const LISTED: usize = 30;
/// The colours of Okabe and Ito, which colour-blind readers can tell apart, and pale ones for the materials.
const INKS: [&str; 6] = ["#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9"];
const FILLS: [&str; 5] = ["#e4e4e4", "#f6e3c5", "#d3e8f5", "#d9eedd", "#f1dcea"];

type Line = Vec<[f64; 2]>;

/// Lines that have one name. A line of two equal points is a dot.
#[derive(Clone, Debug)]
pub struct NamedLines {
    /// The name.
    pub name: String,
    /// The lines.
    pub lines: Vec<Line>,
}

/// The cells of a body, and its names.
#[derive(Clone, Debug)]
pub struct NamePlot {
    /// Shown on top.
    pub title: String,
    /// Each cell's material and outline.
    pub cells: Vec<(u32, Line)>,
    /// The boundary.
    pub edges: Vec<Line>,
    /// Drawn over that, each in a colour, with a label and an entry in the key.
    pub names: Vec<NamedLines>,
}

impl NamePlot {
    /// Writes the picture as SVG.
    pub fn write_svg(&self, path: impl AsRef<Path>) -> Result<(), Error> {
        write_file(path, |svg| self.draw(svg))
    }

    fn draw(&self, svg: &mut dyn Write) -> io::Result<()> {
        let extreme = |k: usize, pick: fn(f64, f64) -> f64| {
            self.edges.iter().flatten().map(|point| point[k]).reduce(pick).unwrap_or(0.0)
        };
        let [low, high] = [f64::min, f64::max].map(|pick| [0, 1].map(|k| extreme(k, pick)));
        let zoom = (ROOM[0] / (high[0] - low[0])).min(ROOM[1] / (high[1] - low[1]));
        let pixel = |[x, y]: [f64; 2]| [MARGIN + zoom * (x - low[0]), MARGIN + zoom * (high[1] - y)];
        let [right, bottom] = pixel([high[0], low[1]]);
        let listed = &self.names[..self.names.len().min(LISTED)];
        let title = format!(
            "{}; x from {} to {}, y from {} to {}",
            self.title,
            number(low[0], 5),
            number(high[0], 5),
            number(low[1], 5),
            number(high[1], 5)
        );
        let width = (right + 2.0 * MARGIN + 30.0 + widest(listed.iter().map(|named| &named.name), FONT))
            .max(MARGIN + widest([&title], FONT));
        let height = bottom.max(MARGIN + ROW * listed.len() as f64) + MARGIN;
        writeln!(
            svg,
            "<svg xmlns='http://www.w3.org/2000/svg' width='{width:.0}' height='{height:.0}' font-family='sans-serif' font-size='{FONT}'>"
        )?;
        writeln!(svg, "<rect width='100%' height='100%' fill='white'/>")?;
        text(svg, [MARGIN, 0.4 * MARGIN], "", &title)?;
        let path = |svg: &mut dyn Write, style: String, lines: &mut dyn Iterator<Item = &Line>, closing: &str| {
            write!(svg, "<path {style} stroke-linecap='round' stroke-linejoin='round' d='")?;
            for line in lines {
                for (k, [x, y]) in line.iter().copied().map(pixel).enumerate() {
                    write!(svg, "{}{x:.1} {y:.1}", if k == 0 { 'M' } else { 'L' })?;
                }
                writeln!(svg, "{closing}")?;
            }
            writeln!(svg, "'/>")
        };
        for (k, fill) in FILLS.iter().enumerate() {
            let mut cells = self.cells.iter().filter(|cell| cell.0 as usize % FILLS.len() == k).map(|cell| &cell.1);
            path(svg, format!("fill='{fill}' stroke='#aaa' stroke-width='0.4'"), &mut cells, "Z")?;
        }
        path(svg, "fill='none' stroke='#111' stroke-width='1.2'".into(), &mut self.edges.iter(), "")?;
        for (named, ink) in self.names.iter().zip(INKS.iter().cycle()) {
            path(svg, format!("fill='none' stroke='{ink}' stroke-width='3'"), &mut named.lines.iter(), "")?;
        }
        for (k, (named, ink)) in listed.iter().zip(INKS.iter().cycle()).enumerate() {
            let [x, y] = [right + MARGIN, MARGIN + ROW * (k as f64 + 0.5)];
            writeln!(svg, "<path stroke='{ink}' stroke-width='3' d='M{x:.1} {y:.1}h22'/>")?;
            text(svg, [x + 30.0, y], "", &named.name)?;
            if let Some(line) = named.lines.get(named.lines.len() / 2).filter(|line| !line.is_empty()) {
                let [a, b] = [line[(line.len() - 1) / 2], line[line.len() / 2]].map(pixel);
                let style = format!(
                    "fill='{ink}' font-weight='bold' text-anchor='middle' stroke='white' stroke-width='4' paint-order='stroke'"
                );
                text(svg, [0, 1].map(|i| 0.5 * (a[i] + b[i])), &style, &named.name)?;
            }
        }
        writeln!(svg, "</svg>")
    }
}
