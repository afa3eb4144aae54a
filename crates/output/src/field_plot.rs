//! Pictures of a body: a shaded field, lines and markers, on equal axes.

use crate::bands::{Dot, band_loops, dot};
use crate::colours::ColourScale;
use crate::grid::check_values;
use crate::svg::{FONT, polyline, text, title_size, widest};
use crate::ticks::{extent, is_flat, linear_ticks};
use crate::{Error, Grid, write_file};
use std::io::{self, Write};
use std::path::Path;

/// The room for the body, in pixels.
const ROOM: [f64; 2] = [720.0, 600.0];
const PADDING: f64 = 14.0;
const TOP: f64 = 52.0;
/// Paths are written in whole dots, which is compact and lets shared edges cancel.
const DOTS_PER_PIXEL: f64 = 20.0;
const MIN_BAR_HEIGHT: f64 = 260.0;

/// A picture of a body. For a deformed shape, move the points first.
#[derive(Clone, Debug, Default)]
pub struct FieldPlot<'a> {
    /// Shown on top.
    pub title: String,
    /// The field, if any.
    pub shading: Option<Shading<'a>>,
    /// Drawn over the field, in order.
    pub layers: Vec<Layer>,
    /// Points marked with a red dot.
    pub markers: Vec<[f64; 2]>,
}

/// A scalar field, drawn as filled contours with a colour bar.
#[derive(Clone, Debug)]
pub struct Shading<'a> {
    /// The points and cells; the grid's own fields are not used.
    pub grid: &'a Grid,
    /// One finite value for each point.
    pub values: &'a [f64],
    /// Shown along the colour bar.
    pub label: String,
    /// For singular fields: the colours end at about this value.
    pub ceiling: Option<f64>,
}

/// Polylines in one style.
#[derive(Clone, Debug)]
pub struct Layer {
    /// How they look.
    pub style: LineStyle,
    /// To close a line, repeat its first point.
    pub lines: Vec<Vec<[f64; 2]>>,
}

/// The look of a layer.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum LineStyle {
    /// Thin, and thinner as the lines get denser.
    Mesh,
    /// Solid and dark.
    Outline,
    /// Dashed and grey.
    Undeformed,
    /// Bold and red.
    Highlight,
}

impl FieldPlot<'_> {
    /// Writes the picture as SVG.
    pub fn write_svg(&self, path: impl AsRef<Path>) -> Result<(), Error> {
        write_file(path, |svg| {
            self.check().map_err(io::Error::other)?;
            self.draw(svg)
        })
    }

    fn points(&self) -> impl Iterator<Item = &[f64; 2]> {
        let lines = self.layers.iter().flat_map(|layer| layer.lines.iter().flatten());
        self.shading.iter().flat_map(|shading| &shading.grid.points).chain(lines).chain(&self.markers)
    }

    fn check(&self) -> Result<(), String> {
        if let Some(Shading { grid, values, label, .. }) = &self.shading {
            grid.check_geometry()?;
            check_values(label, values, 1, grid.points.len())?;
        }
        match self.points().find(|point| !point.iter().all(|x| x.is_finite())) {
            Some(point) => Err(format!("the point {point:?} is not finite")),
            None => Ok(()),
        }
    }

    fn draw(&self, svg: &mut dyn Write) -> io::Result<()> {
        let view = View::new([0, 1].map(|i| extent(self.points().map(|point| point[i])).unwrap_or([0.0, 1.0])));
        let shaded = self.shading.as_ref().map(|shading| (shading, ColourScale::new(shading.values, shading.ceiling)));
        let [x_ticks, y_ticks] = [0, 1].map(|i| linear_ticks(view.ranges[i], view.size[i], i == 0));
        let left = (24.0 + widest(y_ticks.iter().map(|tick| &tick.1), FONT)).round();
        let [frame_width, frame_height] = view.size;
        let (bar_room, bar_height) = match &shaded {
            Some((_, scale)) => (100.0 + scale.label_room(), frame_height.max(MIN_BAR_HEIGHT)),
            None => (36.0, frame_height),
        };
        let (width, height) = ((left + frame_width + bar_room).max(420.0).ceil(), (TOP + bar_height + 40.0).ceil());
        writeln!(
            svg,
            "<svg xmlns='http://www.w3.org/2000/svg' width='{width}' height='{height}' viewBox='0 0 {width} {height}' \
             font-family='sans-serif' font-size='{FONT}' fill='#222'>\n\
             <rect width='100%' height='100%' fill='#fff'/>"
        )?;
        let title_style = format!("text-anchor='middle' font-size='{:.1}'", title_size(&self.title, width - 20.0));
        text(svg, [width / 2.0, 26.0], &title_style, &self.title)?;

        writeln!(svg, "<g transform='translate({left} {:.0})'>", TOP + (bar_height - frame_height) / 2.0)?;
        writeln!(svg, "<rect width='{frame_width:.1}' height='{frame_height:.1}' fill='none' stroke='#bbb'/>")?;
        for (x, label) in &x_ticks {
            let x = view.pixel([*x, 0.0])[0];
            writeln!(svg, "<path d='M{x:.1} {frame_height:.1}v5' stroke='#888'/>")?;
            text(svg, [x, frame_height + 15.0], "text-anchor='middle'", label)?;
        }
        for (y, label) in &y_ticks {
            let y = view.pixel([0.0, *y])[1];
            writeln!(svg, "<path d='M0 {y:.1}h-5' stroke='#888'/>")?;
            text(svg, [-8.0, y], "text-anchor='end'", label)?;
        }
        writeln!(svg, "<g transform='scale({})' stroke-linejoin='round'>", 1.0 / DOTS_PER_PIXEL)?;
        if let Some((shading, scale)) = &shaded {
            draw_bands(svg, shading, scale, &view)?;
        }
        for layer in &self.layers {
            draw_layer(svg, layer, &view)?;
        }
        writeln!(svg, "</g>")?;
        for [x, y] in self.markers.iter().map(|&marker| view.pixel(marker)) {
            writeln!(svg, "<circle cx='{x:.2}' cy='{y:.2}' r='3.5' fill='#e0201b' stroke='#fff'/>")?;
        }
        writeln!(svg, "</g>")?;
        if let Some((shading, scale)) = &shaded {
            writeln!(svg, "<g transform='translate({:.0} {})'>", left + frame_width + 24.0, TOP + 28.0)?;
            scale.draw_bar(svg, &shading.label, bar_height - 56.0)?;
            writeln!(svg, "</g>")?;
        }
        writeln!(svg, "</svg>")
    }
}

/// The map from the body's coordinates to pixels within the frame.
struct View {
    ranges: [[f64; 2]; 2],
    pixels_per_unit: f64,
    size: [f64; 2],
}

impl View {
    fn new(bounds: [[f64; 2]; 2]) -> Self {
        let spans = bounds.map(|[low, high]| high - low);
        let units_per_pixel = if bounds.iter().all(|&range| is_flat(range, 1e-15)) {
            bounds[0][0].abs().max(bounds[1][0].abs()).max(1.0) / ROOM[0]
        } else {
            (spans[0] / ROOM[0]).max(spans[1] / ROOM[1])
        };
        let size = spans.map(|span| (span / units_per_pixel).max(40.0) + 2.0 * PADDING);
        let ranges = [0, 1].map(|i| {
            let margin = (size[i] * units_per_pixel - spans[i]) / 2.0;
            [bounds[i][0] - margin, bounds[i][1] + margin]
        });
        Self { ranges, pixels_per_unit: 1.0 / units_per_pixel, size }
    }

    fn pixel(&self, [x, y]: [f64; 2]) -> [f64; 2] {
        [x - self.ranges[0][0], self.ranges[1][1] - y].map(|length| length * self.pixels_per_unit)
    }

    fn in_dots(&self, point: [f64; 2]) -> [f64; 2] {
        self.pixel(point).map(|x| x * DOTS_PER_PIXEL)
    }
}

fn draw_bands(svg: &mut dyn Write, shading: &Shading, scale: &ColourScale, view: &View) -> io::Result<()> {
    let positions: Vec<_> = shading.grid.points.iter().map(|&point| view.in_dots(point)).collect();
    let heights: Vec<_> = shading.values.iter().map(|&value| scale.height(value)).collect();
    for (band, loops) in band_loops(shading.grid, &positions, &heights, scale.bands).iter().enumerate() {
        // A stroke in the band's own colour covers the seam that antialiasing leaves between neighbours.
        write!(svg, "<path fill='{0}' stroke='{0}' stroke-width='{DOTS_PER_PIXEL}' d='", scale.colour(band))?;
        loops.iter().try_for_each(|dots| polyline(svg, dots))?;
        writeln!(svg, "'/>")?;
    }
    Ok(())
}

fn draw_layer(svg: &mut dyn Write, layer: &Layer, view: &View) -> io::Result<()> {
    let (look, pixels) = match layer.style {
        LineStyle::Mesh => ("stroke='#111' stroke-opacity='0.5'", mesh_width(layer, view)),
        LineStyle::Outline => ("stroke='#111' stroke-linecap='round'", 1.3),
        LineStyle::Undeformed => ("stroke='#888' stroke-dasharray='120 80'", 1.2),
        LineStyle::Highlight => ("stroke='#e0201b' stroke-linecap='round'", 2.0),
    };
    let mut lines: Vec<Vec<Dot>> = Vec::new();
    for line in &layer.lines {
        let dots: Vec<_> = line.iter().map(|&point| dot(view.in_dots(point))).collect();
        // Joined, because dashes start afresh on each line and would not show on short ones.
        match lines.last_mut() {
            Some(previous) if previous.last() == dots.first() => previous.extend(dots),
            _ => lines.push(dots),
        }
    }
    // XML parsers limit the length of an attribute.
    for batch in lines.chunks(10_000) {
        write!(svg, "<path fill='none' {look} stroke-width='{:.1}' d='", pixels * DOTS_PER_PIXEL)?;
        batch.iter().try_for_each(|dots| polyline(svg, dots))?;
        writeln!(svg, "'/>")?;
    }
    Ok(())
}

/// The width in pixels at which a mesh inks at most about a tenth of the frame.
fn mesh_width(layer: &Layer, view: &View) -> f64 {
    let segments = layer.lines.iter().flat_map(|line| line.windows(2));
    let length: f64 = segments.map(|ends| (ends[1][0] - ends[0][0]).hypot(ends[1][1] - ends[0][1])).sum();
    (0.1 * view.size[0] * view.size[1] / (length * view.pixels_per_unit)).clamp(0.05, 0.6)
}
