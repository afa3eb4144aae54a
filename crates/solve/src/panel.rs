//! Storage for the lower triangle of a front.

/// The columns in a panel of a large front: enough for efficient matrix products, and few enough to waste little.
const PANEL_WIDTH: usize = 128;

/// The first columns of a lower triangle, stored as panels that each start at the row of their first column.
#[derive(Clone, Copy)]
pub struct Trapezoid {
    rows: usize,
    columns: usize,
    /// A power of two.
    width: usize,
}

impl Trapezoid {
    pub fn packed(rows: usize, columns: usize) -> Self {
        Self { rows, columns, width: 1 }
    }

    pub fn panelled(rows: usize, columns: usize) -> Self {
        Self { rows, columns, width: PANEL_WIDTH }
    }

    /// Where a column starts, and the row that it starts with.
    #[inline(always)]
    fn start(self, column: usize) -> (usize, usize) {
        let first = column & !(self.width - 1);
        (first * (2 * self.rows + self.width - first) / 2 + (column - first) * (self.rows - first), first)
    }

    pub fn len(self) -> usize {
        self.start(self.columns).0
    }

    /// A column from its diagonal down.
    #[inline(always)]
    pub fn column(self, values: &[f64], column: usize) -> &[f64] {
        let (start, first) = self.start(column);
        &values[start + column - first..][..self.rows - column]
    }

    /// The panels, for a trapezoid that starts at row and column `origin` of its front.
    pub fn panels(self, mut values: &mut [f64], origin: usize) -> Vec<Panel<'_>> {
        let panel = |first: usize| {
            let (width, height) = (self.width.min(self.columns - first), self.rows - first);
            let (own, rest) = std::mem::take(&mut values).split_at_mut(width * height);
            values = rest;
            Panel { first: origin + first, width, height, values: own }
        };
        (0..self.columns).step_by(self.width).map(panel).collect()
    }
}

/// Consecutive columns of a front, from row `first` down, by columns.
pub struct Panel<'a> {
    pub first: usize,
    pub width: usize,
    /// The distance from one column to the next.
    pub height: usize,
    pub values: &'a mut [f64],
}

impl Panel<'_> {
    /// Where the entry of the front in this row and column is.
    #[inline(always)]
    pub fn index(&self, row: usize, column: usize) -> usize {
        (column - self.first) * self.height + row - self.first
    }
}
