use crate::{square, written};
use pufem_output::{Chart, Error, FieldPlot, Grid, Scale, Series, SeriesStyle, Shading};

fn shaded(grid: &Grid, field: impl Fn([f64; 2]) -> f64, ceiling: Option<f64>) -> Result<String, Error> {
    let values: Vec<f64> = grid.points.iter().map(|&point| field(point)).collect();
    let shading = Some(Shading { grid, values: &values, label: "<u>".into(), ceiling });
    written(|path| FieldPlot { shading, ..FieldPlot::default() }.write_svg(path))
}

#[test]
fn a_fine_grid_makes_a_small_picture() {
    let svg = shaded(&square(320, |point| point), |[x, y]| (5.0 * x).sin() * (4.0 * y).cos(), None).unwrap();
    assert!(svg.len() < 300_000, "{} bytes", svg.len());
    assert!(svg.contains("&lt;u&gt;") && !svg.contains("clipped"));
}

#[test]
fn the_picture_does_not_depend_on_units_or_origin() {
    let bands = |scale: f64, offset: f64| {
        let grid = square(4, |point| point.map(|x| offset + scale * x));
        let svg = shaded(&grid, |[x, _]| (x - offset) / scale, None).unwrap();
        svg.lines().filter(|line| line.starts_with("<path fill=")).map(String::from).collect::<Vec<_>>()
    };
    assert_eq!(bands(1.0, 0.0).len(), 20);
    for (scale, offset) in [(1e-6, 0.0), (1e6, -3e6), (1.0, 1e6)] {
        assert_eq!(bands(scale, offset), bands(1.0, 0.0));
    }
}

#[test]
fn colours_end_at_the_ceiling() {
    let svg = shaded(&square(200, |[x, y]| [x.powi(4), y]), |[x, _]| 1000.0 * x, Some(500.0)).unwrap();
    assert!(svg.contains(">500<") && !svg.contains(">600<") && svg.contains("max 1000") && svg.contains("clipped"));
}

#[test]
fn rounding_noise_is_one_colour_and_nan_is_refused() {
    let grid = square(4, |point| point);
    assert_eq!(shaded(&grid, |[x, _]| 7.0 + 1e-13 * x, None).unwrap().matches("<path fill=").count(), 1);
    assert!(shaded(&grid, |_| f64::NAN, None).is_err());
    assert!(!shaded(&Grid::default(), |_| 0.0, Some(1.0)).unwrap().contains("NaN"));
}

#[test]
fn charts_show_or_count_any_data() {
    let awkward = [0.0, -1.0, 1.0, 1.0 + 1e-15, 1.0 + 1e-9, 3.0, 1e-320, 1e290, f64::MAX, f64::NAN];
    let mut rng = fastrand::Rng::with_seed(3);
    for _ in 0..500 {
        let points: Vec<_> = (0..rng.usize(0..4)).map(|_| [(); 2].map(|()| rng.choice(awkward).unwrap())).collect();
        let scale = rng.choice([Scale::Linear, Scale::Log]).unwrap();
        let hidden =
            points.iter().flatten().any(|&x| x.is_nan() || if scale == Scale::Log { x <= 0.0 } else { x > 1e300 });
        let style = rng.choice([SeriesStyle::Dashed, SeriesStyle::LineAndMarkers]).unwrap();
        let series = vec![Series { name: "a<b".into(), style, points }];
        let chart = Chart { x_scale: scale, y_scale: scale, series, ..Chart::default() };
        let svg = written(|path| chart.write_svg(path)).unwrap();
        assert!(svg.contains("a&lt;b") && !svg.contains("NaN"), "{chart:?}");
        assert_eq!(svg.contains("not shown"), hidden, "{chart:?}");
    }
}
