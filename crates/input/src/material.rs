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
    if poisson == 0.5 && physics == Physics::PlaneStrain {
        return Err(Error::new(
            "poisson = 0.5 is infinitely stiff in plane strain; use a value below it, such as 0.4999",
        ));
    }
    if poisson > -1.0 && poisson <= 0.5 {
        return Ok(());
    }
    Err(Error::new(format!("poisson = {} is impossible; it must lie between -1 and 0.5", figure(poisson))))
}
