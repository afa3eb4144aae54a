//! Gauss nodes and weights from a three-term recurrence (Golub and Welsch).

/// The ascending eigenvalues of a symmetric tridiagonal matrix, each with the squared first component of its unit
/// eigenvector. `coupling[i]` joins rows i and i + 1. The method is QR with Wilkinson's shift.
pub(crate) fn spectrum(diagonal: &[f64], coupling: &[f64]) -> Vec<(f64, f64)> {
    let (mut d, mut e) = (diagonal.to_vec(), coupling.to_vec());
    let mut first = vec![0.0; d.len()];
    first[0] = 1.0;
    for last in (1..d.len()).rev() {
        for _sweep in 0..60 {
            let coupled = |i: usize| e[i].abs() > 0.5 * f64::EPSILON * (d[i].abs() + d[i + 1].abs());
            let Some(start) = (0..last).rev().take_while(|&i| coupled(i)).last() else { break };
            let (gap, corner) = (0.5 * (d[last - 1] - d[last]), e[last - 1].powi(2));
            let shift = d[last] - corner / (gap + (gap * gap + corner).sqrt().copysign(gap));
            let (mut kept, mut bulge) = (d[start] - shift, e[start]);
            for i in start..last {
                let length = (kept * kept + bulge * bulge).sqrt();
                let (cos, sin) = if length > 0.0 { (kept / length, bulge / length) } else { (1.0, 0.0) };
                if i > start {
                    e[i - 1] = length;
                }
                let mixed = sin * (d[i + 1] - d[i]) + 2.0 * cos * e[i];
                d[i] += sin * mixed;
                d[i + 1] -= sin * mixed;
                e[i] = cos * mixed - e[i];
                kept = e[i];
                if i + 1 < last {
                    bulge = sin * e[i + 1];
                    e[i + 1] *= cos;
                }
                (first[i], first[i + 1]) = (cos * first[i] + sin * first[i + 1], cos * first[i + 1] - sin * first[i]);
            }
        }
    }
    let mut pairs: Vec<_> = d.into_iter().zip(first).map(|(value, component)| (value, component * component)).collect();
    pairs.sort_by(|a, b| a.0.total_cmp(&b.0));
    pairs
}
