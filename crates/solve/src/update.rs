//! The Schur complement of a subtree, and its addition to the front above.

use crate::panel::Panel;
use crate::{buffer::Buffer, tree::Front};
use pulp::{Simd, WithSimd};

/// What a subtree hands to the front above it.
pub struct Update<'a> {
    pub front: &'a Front,
    pub values: Buffer<f64>,
    pub smallest_pivot: f64,
}

/// Adds those columns of the children's updates that fall in a panel of their parent.
pub struct Sum<'a, 'p> {
    pub children: &'a [Update<'a>],
    pub panel: &'a mut Panel<'p>,
}

impl WithSimd for Sum<'_, '_> {
    type Output = ();

    #[inline(always)]
    fn with_simd<S: Simd>(self, simd: S) {
        let panel = self.panel;
        for Update { front, values, .. } in self.children {
            let (values, storage): (&[f64], _) = (values, front.update_storage());
            for (index, run) in front.runs.iter().enumerate() {
                let (start, end) = (run.place as usize, (run.place + run.len) as usize);
                for place in start.max(panel.first)..end.min(panel.first + panel.width) {
                    let column = run.rows().start + place - start;
                    let source = storage.column(values, column);
                    let diagonal = panel.index(place, place);
                    let target = &mut panel.values[diagonal..];
                    add(simd, target, source, end - place);
                    for lower in &front.runs[index + 1..] {
                        let rows = lower.rows();
                        add(
                            simd,
                            &mut target[lower.place as usize - place..],
                            &source[rows.start - column..],
                            rows.len(),
                        );
                    }
                }
            }
        }
    }
}

/// Runs are short, and the compiler's own vector loop would take longer to start than they do to add.
#[inline(always)]
fn add<S: Simd>(simd: S, target: &mut [f64], source: &[f64], len: usize) {
    let ((sums, last_sums), (values, last_values)) =
        (S::as_mut_simd_f64s(&mut target[..len]), S::as_simd_f64s(&source[..len]));
    for (sum, value) in sums.iter_mut().zip(values) {
        *sum = simd.add_f64s(*sum, *value);
    }
    for (sum, value) in last_sums.iter_mut().zip(last_values) {
        *sum += value;
    }
}
