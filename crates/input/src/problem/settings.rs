//! Joints and the discretization. A new key is one row here and a field of the model.

use super::kind::{Kind, choice, number_that, positive, record, whole};
use super::shapes::path;
use crate::limits::{DIVISIONS, ORDER};
use crate::{
    CellShape, Discretization, Enrichment, Family, Joint, JointQuadrature, Kernel, Method, Neighbours, Radial,
};

const METHODS: &[(&str, Method)] = &[("fem", Method::Fem), ("nmm", Method::Nmm), ("inmm", Method::Inmm)];
const CELLS: &[(&str, CellShape)] = &[("triangle", CellShape::Triangle), ("quad", CellShape::Quad)];
const FAMILIES: &[(&str, Family)] = &[("tensor", Family::Tensor), ("serendipity", Family::Serendipity)];
const NEIGHBOURS: &[(&str, Neighbours)] = &[("grown", Neighbours::Grown), ("ring", Neighbours::Ring)];
const KERNELS: &[(&str, Kernel)] =
    &[("laplace", Kernel::Laplace), ("gauss", Kernel::Gauss), ("hat", Kernel::Hat), ("bell", Kernel::Bell)];

pub fn discretization() -> Kind<Discretization> {
    record!(Discretization {
        method: choice(METHODS).or_default(), "Finite elements (the default), or a numerical manifold method.";
        order: whole(1, ORDER).optional(), "The polynomial order. With it and no tolerance there is one solve.";
        size: positive().optional(), "The largest cell size.";
        cell: choice(CELLS).optional(), "The shape of generated cells.";
        divisions: whole(1, DIVISIONS).pair("[nx, ny]").optional(),
            "A mapped mesh of a four-sided outline, nx along its first edge; or a manifold method's cover.";
        family: choice(FAMILIES).or_default(), "The polynomials on quadrilaterals. Default \"tensor\".";
        enrichment: enrichment().or_default(), "The singular functions at corners and tips. Default \"auto\".";
        penalty: positive().optional(),
            "Manifold methods: hold values by springs of this stiffness per length, not by Nitsche's method.";
        neighbours: choice(NEIGHBOURS).optional(), "iNMM: the nodes of a local approximation. Default \"grown\".";
        radial: radial().optional(), "iNMM: the radial function (d^2 + c)^q, with d in cells.";
        rule_degree: whole(1, 6).optional(), "iNMM: under-integrate by Dunavant's rule of this degree.";
    })
}

fn radial() -> Kind<Radial> {
    let wanted = "a power between 0 and 4 that is no whole number (those make the interpolation singular)";
    let power = number_that(wanted.into(), |q| q > 0.0 && q < 4.0 && (q - q.round()).abs() > 1e-5);
    record!(Radial {
        c: positive().or_else(|| Radial::default().c), "The shift. Default 1e-4.";
        q: power.or_else(|| Radial::default().q), "The power, below 4 and no whole number. Default 2.01.";
    })
}

fn enrichment() -> Kind<Enrichment> {
    let radius = record!({
        radius: positive(), "Enrich at least this far from each singular point.";
    } |_node| Ok(Enrichment::Radius(radius)));
    choice(&[("auto", Enrichment::Auto), ("none", Enrichment::None)]).or(radius)
}

pub fn joint() -> Kind<Joint> {
    record!(Joint {
        path: path(), "A polyline along the middle of the layer.";
        stiffness: positive(), "K/t: the layer's modulus over the bulk's, divided by its thickness.";
        width: positive(), "The kernel's width rho.";
        kernel: choice(KERNELS).or_else(|| Kernel::Laplace), "The kernel's shape. Default \"laplace\".";
        cutoff: positive().optional(), "Where the kernel is truncated, in widths. Default 20 for \"laplace\".";
        quadrature: joint_quadrature().or_default(),
            "How the band is integrated. Only the default, \"cut\", is accurate.";
    })
}

fn joint_quadrature() -> Kind<JointQuadrature> {
    let gauss = record!({
        gauss: whole(2, 64), "The number of Gauss points each way in each cell.";
    } |_node| Ok(JointQuadrature::Gauss(gauss)));
    choice(&[("cut", JointQuadrature::Cut), ("adaptive", JointQuadrature::Adaptive)]).or(gauss)
}
