//! Sampled results: linear cells with values on points and cells.

/// Linear triangles and quadrilaterals with data. Cells need not share points, so a field may jump.
#[derive(Clone, Debug, Default)]
pub struct Grid {
    /// Coordinates.
    pub points: Vec<[f64; 2]>,
    /// Corners in order around each cell; a triangle's last is `u32::MAX`.
    pub cells: Vec<[u32; 4]>,
    /// Fields with one tuple for each point.
    pub point_data: Vec<Field>,
    /// Fields with one tuple for each cell.
    pub cell_data: Vec<Field>,
}

/// A named array of tuples.
#[derive(Clone, Debug)]
pub struct Field {
    /// Any text, distinct among the point fields or the cell fields.
    pub name: String,
    /// Length of a tuple. Pairs are written as 3-vectors.
    pub components: usize,
    /// The tuples, one after another.
    pub values: Vec<f64>,
}

pub(crate) fn corners(cell: &[u32; 4]) -> &[u32] {
    if cell[3] == u32::MAX { &cell[..3] } else { cell }
}

impl Grid {
    pub(crate) fn check_geometry(&self) -> Result<(), String> {
        if let Some(point) = self.points.iter().position(|point| !point.iter().all(|x| x.is_finite())) {
            return Err(format!("point {point} is not finite"));
        }
        match self.cells.iter().position(|cell| corners(cell).iter().any(|&i| i as usize >= self.points.len())) {
            Some(cell) => Err(format!("cell {cell} refers to a point that does not exist")),
            None => Ok(()),
        }
    }
}

/// Checks that `values` holds one finite tuple for each of `count` points or cells.
pub(crate) fn check_values(name: &str, values: &[f64], components: usize, count: usize) -> Result<(), String> {
    if components == 0 || values.len() != components * count {
        return Err(format!("field {name:?} has {} values for {count} tuples of {components}", values.len()));
    }
    match values.iter().position(|value| !value.is_finite()) {
        Some(i) => Err(format!("field {name:?} is {} in tuple {}", values[i], i / components)),
        None => Ok(()),
    }
}

impl Field {
    /// A field with this many numbers at each point or cell.
    pub fn new(name: &str, components: usize, values: impl IntoIterator<Item = f64>) -> Self {
        Self { name: name.into(), components, values: values.into_iter().collect() }
    }
}
