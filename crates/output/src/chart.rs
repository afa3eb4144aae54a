//! Line charts.

use crate::axis::{Axis, Scale};
use crate::svg::{FONT, title_size, widest};
use crate::text::printable;
use crate::{Error, write_file};
use plotters::coord::Shift;
use plotters::element::DashedPathElement;
use plotters::prelude::*;
use plotters::style::text_anchor::{HPos, Pos, VPos};
use std::f64::consts::TAU;
use std::io;
use std::path::Path;

/// The plotting area and the margins above and below it, in pixels.
const PLOT: [f64; 2] = [560.0, 420.0];
const TOP: f64 = 50.0;
const BOTTOM: f64 = 68.0;
const LEGEND_ROW: f64 = 22.0;
/// plotters rounds to whole units, which makes curves wobble, so it draws enlarged and the SVG scales back.
const ZOOM: f64 = 10.0;
const INK: RGBColor = RGBColor(34, 34, 34);
/// Mostly Okabe and Ito's colours, which stay distinct with colour blindness.
const COLOURS: [RGBColor; 9] = [
    RGBColor(0, 114, 178),
    RGBColor(213, 94, 0),
    RGBColor(0, 158, 115),
    RGBColor(204, 121, 167),
    RGBColor(230, 159, 0),
    RGBColor(86, 180, 233),
    RGBColor(68, 34, 136),
    RGBColor(128, 128, 32),
    RGBColor(60, 60, 60),
];
/// Markers as regular polygons: corners, rotation in turns, radius in pixels.
const MARKERS: [(u32, f64, f64); 5] = [(16, 0.0, 3.6), (4, 0.125, 4.5), (3, 0.0, 5.0), (4, 0.0, 4.6), (3, 0.5, 5.0)];

type Canvas<'a> = DrawingArea<SVGBackend<'a>, Shift>;
type Drawn = Result<(), DrawingAreaErrorKind<io::Error>>;

/// Series on common axes, with the legend beside them.
#[derive(Clone, Debug, Default)]
pub struct Chart {
    /// Shown on top.
    pub title: String,
    /// Shown below the horizontal axis.
    pub x_label: String,
    /// Shown beside the vertical axis.
    pub y_label: String,
    /// The spacing of the horizontal axis.
    pub x_scale: Scale,
    /// The spacing of the vertical axis.
    pub y_scale: Scale,
    /// Each gets its own colour and marker.
    pub series: Vec<Series>,
}

/// Points in order. One that the axes cannot show leaves a gap, and a note on the chart counts them.
#[derive(Clone, Debug)]
pub struct Series {
    /// Shown in the legend, unless empty.
    pub name: String,
    /// How it is drawn.
    pub style: SeriesStyle,
    /// The `[x, y]` values.
    pub points: Vec<[f64; 2]>,
}

/// The look of a series.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum SeriesStyle {
    /// A solid line.
    Line,
    /// Markers joined by a solid line.
    LineAndMarkers,
    /// A dashed line, for references.
    Dashed,
}

fn units(pixels: f64) -> i32 {
    (pixels * ZOOM).round() as i32
}

fn font(pixels: f64) -> TextStyle<'static> {
    // plotters divides font sizes by 1.24.
    ("sans-serif", 1.24 * ZOOM * pixels).into_font().color(&INK)
}

fn caption(canvas: &Canvas, words: &str, [x, y]: [f64; 2], style: TextStyle, anchor: HPos) -> Drawn {
    canvas.draw_text(&printable(words), &style.pos(Pos::new(anchor, VPos::Center)), (units(x), units(y)))
}

impl Chart {
    /// Writes the chart as SVG.
    pub fn write_svg(&self, path: impl AsRef<Path>) -> Result<(), Error> {
        let position = |&[x, y]: &[f64; 2]| self.x_scale.position(x).zip(self.y_scale.position(y));
        let curves: Vec<Vec<_>> = self.series.iter().map(|one| one.points.iter().map(position).collect()).collect();
        let shown = curves.iter().flatten().flatten();
        let x_axis = Axis::new(self.x_scale, shown.clone().map(|at| at.0), PLOT[0], true);
        let y_axis = Axis::new(self.y_scale, shown.map(|at| at.1), PLOT[1], false);

        let left = 50.0 + widest(y_axis.ticks.iter().map(|tick| &tick.1), FONT);
        let legend_width = widest(self.series.iter().map(|series| &series.name), FONT).min(1000.0);
        let width = (left + PLOT[0] + 64.0 + legend_width).ceil();
        let height = TOP + PLOT[1].max(LEGEND_ROW * self.series.len() as f64) + BOTTOM;
        let size = (units(width) as u32, units(height) as u32);
        write_file(path, |writer| {
            let mut svg = String::new();
            let canvas = SVGBackend::with_string(&mut svg, size).into_drawing_area();
            self.draw(canvas, &curves, [&x_axis, &y_axis], left).map_err(io::Error::other)?;
            let enlarged = format!("width=\"{}\" height=\"{}\"", size.0, size.1);
            writer.write_all(svg.replacen(&enlarged, &format!("width=\"{width}\" height=\"{height}\""), 1).as_bytes())
        })
    }

    fn draw(&self, canvas: Canvas, curves: &[Vec<Option<(f64, f64)>>], [x, y]: [&Axis; 2], left: f64) -> Drawn {
        canvas.fill(&WHITE)?;
        let area = canvas.clone().shrink((0, units(TOP)), (units(left + PLOT[0]), units(PLOT[1] + BOTTOM)));
        let mut plot = ChartBuilder::on(&area)
            .x_label_area_size(units(BOTTOM))
            .y_label_area_size(units(left))
            .build_cartesian_2d(x.clone(), y.clone())?;
        let grey = |level: u8| RGBColor(level, level, level).stroke_width(units(1.0) as u32);
        plot.configure_mesh()
            .light_line_style(grey(244))
            .bold_line_style(grey(222))
            .axis_style(grey(120))
            .set_all_tick_mark_size(units(5.0))
            .label_style(font(FONT))
            .x_label_formatter(&|&at| x.label(at))
            .y_label_formatter(&|&at| y.label(at))
            .draw()?;

        let (centre, bottom) = (left + PLOT[0] / 2.0, TOP + PLOT[1]);
        caption(&canvas, &self.title, [centre, 26.0], font(title_size(&self.title, 2.0 * centre)), HPos::Center)?;
        caption(&canvas, &self.x_label, [centre, bottom + 40.0], font(14.0), HPos::Center)?;
        let upright = font(14.0).transform(FontTransform::Rotate270);
        caption(&canvas, &self.y_label, [20.0, TOP + PLOT[1] / 2.0], upright, HPos::Center)?;
        let hidden = curves.iter().flatten().filter(|at| at.is_none()).count();
        if hidden > 0 {
            let note = format!("Points not shown (not finite, or not positive on a log axis): {hidden}");
            caption(&canvas, &note, [left, bottom + 58.0], font(9.0), HPos::Left)?;
        }

        let (legend_x, mut legend_y) = (left + PLOT[0] + 18.0, TOP + LEGEND_ROW / 2.0);
        for (index, (series, curve)) in self.series.iter().zip(curves).enumerate() {
            for run in curve.split(Option::is_none) {
                let run: Vec<_> = run.iter().flatten().map(|at| plot.backend_coord(at)).collect();
                draw_run(&canvas, index, series.style, &run, &run)?;
            }
            if !series.name.is_empty() {
                let sample = [0.0, 14.0, 28.0].map(|along| (units(legend_x + along), units(legend_y)));
                draw_run(&canvas, index, series.style, &sample, &sample[1..2])?;
                caption(&canvas, &series.name, [legend_x + 35.0, legend_y], font(FONT), HPos::Left)?;
                legend_y += LEGEND_ROW;
            }
        }
        canvas.present()
    }
}

/// Draws an unbroken part of the series numbered `index`.
fn draw_run(canvas: &Canvas, index: usize, style: SeriesStyle, line: &[(i32, i32)], marks: &[(i32, i32)]) -> Drawn {
    let colour = COLOURS[index % COLOURS.len()];
    let stroke = colour.stroke_width(units(1.7) as u32);
    match style {
        _ if line.len() < 2 => {}
        SeriesStyle::Dashed => canvas.draw(&DashedPathElement::new(line.to_vec(), units(6.0), units(4.0), stroke))?,
        SeriesStyle::Line | SeriesStyle::LineAndMarkers => canvas.draw(&PathElement::new(line, stroke))?,
    }
    // A lone point has no line to show it.
    if style == SeriesStyle::LineAndMarkers || line.len() == 1 {
        let (corners, rotation, radius) = MARKERS[index % MARKERS.len()];
        for &(x, y) in marks {
            let angles = (0..corners).map(|corner| TAU * (rotation + f64::from(corner) / f64::from(corners)));
            let outline: Vec<_> = angles.map(|a| (x + units(radius * a.sin()), y - units(radius * a.cos()))).collect();
            canvas.draw(&Polygon::new(outline, colour.filled()))?;
        }
    }
    Ok(())
}
