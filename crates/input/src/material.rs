//! Which materials are possible. The solver calls these wherever a material varies in space.

use crate::Physics;
use crate::error::{Error, Result, figure};

/// Checks that the conductivity with entries xx, yy and xy is positive definite.
pub fn check_conductivity([xx, yy, xy]: [f64; 3]) -> Result<()> {
    if xx.is_finite() && yy.is_finite() && xy.abs() < xx.sqrt() * yy.sqrt() {
        return Ok(());
    }
    let isotropic = xy == 0.0 && xx.total_cmp(&yy).is_eq();
    let [xx, yy, xy] = [xx, yy, xy].map(figure);
    Err(Error::new(if isotropic {
        format!("a conductivity of {xx} is impossible; it must be positive (make a perfect insulator a hole)")
    } else {
        format!(
            "the conductivity [[{xx}, {xy}], [{xy}, {yy}]] is not positive definite; it needs kxx > 0 and \
             kxx*kyy > kxy^2"
        )
    }))
}

/// Checks that Young's modulus is positive.
pub fn check_young(young: f64) -> Result<()> {
    if young > 0.0 && young.is_finite() {
        return Ok(());
    }
    Err(Error::new(format!("young = {} is impossible; it must be positive (make a void a hole)", figure(young))))
}

/// Checks that Poisson's ratio is above -1 and below 0.5, which plane stress also allows.
pub fn check_poisson(poisson: f64, physics: Physics) -> Result<()> {
    if poisson == 0.5 && physics != Physics::PlaneStress {
        return Err(Error::new(
            "poisson = 0.5 is infinitely stiff in plane strain and in a body of revolution; use a value below it, such as 0.4999",
        ));
    }
    if poisson > -1.0 && poisson <= 0.5 {
        return Ok(());
    }
    Err(Error::new(format!("poisson = {} is impossible; it must lie between -1 and 0.5", figure(poisson))))
}

/// Checks that E1, E2, E3, ν12, ν13, ν23 and G12 are positive definite. A fault comes with the index of its constant.
pub fn check_orthotropic(constants: [f64; 7]) -> std::result::Result<(), (usize, Error)> {
    for (k, name) in [(0, "young E1"), (1, "young E2"), (2, "young E3"), (6, "shear G12")] {
        if !(constants[k] > 0.0 && constants[k].is_finite()) {
            return Err((
                k,
                Error::new(format!("{name} = {} is impossible; it must be positive", figure(constants[k]))),
            ));
        }
    }
    // The compliance, scaled to a unit diagonal, has minus these off it.
    let mut couplings = [0.0; 3];
    for (k, [i, j]) in [[1, 2], [1, 3], [2, 3]].into_iter().enumerate() {
        let limit = (constants[i - 1] / constants[j - 1]).sqrt();
        couplings[k] = constants[3 + k] / limit;
        if couplings[k].is_nan() || couplings[k].abs() >= 1.0 {
            let message = format!(
                "poisson nu{i}{j} = {} is not positive definite; its size must be below sqrt(E{i}/E{j}) = {limit:.4} \
                 (nu{i}{j} is the contraction along axis {j} under a stress along axis {i})",
                figure(constants[3 + k])
            );
            return Err((3 + k, Error::new(message)));
        }
    }
    let [a, b, c] = couplings;
    if a * a + b * b + c * c + 2.0 * a * b * c >= 1.0 {
        let message = "the three poisson ratios together are not positive definite; lower them until \
                       nu12*nu21 + nu13*nu31 + nu23*nu32 + 2*nu21*nu32*nu13 is below 1";
        return Err((3, Error::new(message)));
    }
    Ok(())
}
