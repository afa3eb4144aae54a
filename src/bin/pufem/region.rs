//! The flags that `rule` and `integrate` share: the shape and the singular point.

use pufem::{Error, Result};
use pufem_input::Formula;
use pufem_quad::{Shape, Singularity};

#[derive(Clone, Copy, clap::ValueEnum)]
enum Kind {
    Triangle,
    Square,
    Polygon,
    Tetrahedron,
    Pyramid,
    Cube,
}

#[derive(clap::Args)]
pub struct Region {
    /// The kind of shape; a unit one unless --vertices is given
    #[arg(long, value_name = "S")]
    shape: Kind,
    /// The vertices: in order round a plane shape, in any order for a solid
    #[arg(long, value_name = "x,y;x,y;...", allow_hyphen_values = true)]
    vertices: Option<String>,
    /// The singular point, anywhere [default: the first vertex]
    #[arg(long, value_name = "x,y", allow_hyphen_values = true)]
    singular: Option<String>,
    /// The integrand holds 1/r^A, with r measured from the singular point; A may be a fraction
    #[arg(long, value_name = "A", allow_hyphen_values = true, value_parser = number)]
    alpha: Option<f64>,
}

pub enum AnyShape {
    Plane(Shape<2>),
    Solid(Shape<3>),
}

impl Kind {
    fn unit_vertices(self) -> Option<&'static str> {
        match self {
            Self::Triangle => Some("0,0; 1,0; 0,1"),
            Self::Square => Some("0,0; 1,0; 1,1; 0,1"),
            Self::Polygon => None,
            Self::Tetrahedron => Some("0,0,0; 1,0,0; 0,1,0; 0,0,1"),
            Self::Pyramid => Some("0,0,0; 1,0,0; 1,1,0; 1,0,1; 1,1,1"),
            Self::Cube => Some("0,0,0; 1,0,0; 1,1,0; 0,1,0; 0,0,1; 1,0,1; 1,1,1; 0,1,1"),
        }
    }
}

impl Region {
    pub fn shape(&self) -> Result<AnyShape> {
        let missing = || Error::Input("a polygon needs --vertices, such as \"0,0;2,0;2,1;0,1\"".into());
        let text = self.vertices.as_deref().or(self.shape.unit_vertices()).ok_or_else(missing)?;
        let shape = match self.shape {
            Kind::Triangle => Shape::polygon(&exactly::<2, 3>(text)?).map(AnyShape::Plane),
            Kind::Square => Shape::polygon(&exactly::<2, 4>(text)?).map(AnyShape::Plane),
            Kind::Polygon => Shape::polygon(&vertices(text)?).map(AnyShape::Plane),
            Kind::Tetrahedron => Shape::tetrahedron(exactly(text)?).map(AnyShape::Solid),
            Kind::Pyramid => Shape::pyramid(exactly(text)?).map(AnyShape::Solid),
            Kind::Cube => Shape::hexahedron(exactly(text)?).map(AnyShape::Solid),
        };
        shape.map_err(|error| Error::Input(format!("--vertices: {error}")))
    }

    pub fn is_singular(&self) -> bool {
        self.singular.is_some() || self.alpha.is_some()
    }

    pub fn singularity<const D: usize>(&self, shape: &Shape<D>) -> Result<Singularity<D>> {
        let at = self.singular.as_deref().map_or(Ok(shape.vertices()[0]), |text| point(text, "--singular"))?;
        Ok(Singularity { at, alpha: self.alpha.unwrap_or(0.0) })
    }
}

/// A number, or a formula without coordinates.
pub fn number(text: &str) -> std::result::Result<f64, String> {
    let value = Formula::parse(text, &[]).map_err(|error| error.to_string())?.constant();
    value.filter(|value| value.is_finite()).ok_or_else(|| format!("\"{}\" is not a finite number", text.trim()))
}

fn point<const D: usize>(text: &str, place: &str) -> Result<[f64; D]> {
    let coordinates = text.split(',').map(number).collect::<std::result::Result<Vec<_>, _>>();
    coordinates.map_err(|cause| Error::Input(format!("{place}: {cause}")))?.try_into().map_err(|_| {
        Error::Input(format!("{place}: \"{}\" must have {D} coordinates, as in {}", text.trim(), &"x,y,z"[..2 * D - 1]))
    })
}

fn vertices<const D: usize>(text: &str) -> Result<Vec<[f64; D]>> {
    let items = text.trim().trim_end_matches(';').split(';');
    items.enumerate().map(|(i, item)| point(item, &format!("--vertices, vertex {}", i + 1))).collect()
}

fn exactly<const D: usize, const N: usize>(text: &str) -> Result<[[f64; D]; N]> {
    vertices(text)?.try_into().map_err(|given: Vec<_>| {
        Error::Input(format!(
            "--vertices: this shape needs {N} vertices, not {}; separate them with \";\"",
            given.len()
        ))
    })
}
