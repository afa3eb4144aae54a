//! Cracks, joints, growth and the discretization. A new key is one row here and a field of the model.

use super::kind::{Kind, choice, field, positive, record, whole};
use super::loads::only_if_elastic;
use super::shapes::path;
use crate::limits::{DIVISIONS, GROWTH_STEPS, ORDER};
use crate::{CellShape, Crack, Discretization, Enrichment, Family, Growth, Joint, Kernel, Method};

const METHODS: &[(&str, Method)] = &[("fem", Method::Fem), ("nmm", Method::Nmm), ("inmm", Method::Inmm)];
const CELLS: &[(&str, CellShape)] = &[("triangle", CellShape::Triangle), ("quad", CellShape::Quad)];
const FAMILIES: &[(&str, Family)] = &[("tensor", Family::Tensor), ("serendipity", Family::Serendipity)];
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
    })
}

fn enrichment() -> Kind<Enrichment> {
    let radius = record!({
        radius: positive(), "Enrich at least this far from each singular point.";
    } |_node| Ok(Enrichment::Radius(radius)));
    choice(&[("auto", Enrichment::Auto), ("none", Enrichment::None)]).or(radius)
}

pub fn crack() -> Kind<Crack> {
    record!(Crack {
        path: path(), "A polyline. An end inside the body is a tip.";
        pressure: only_if_elastic(true, field(), "remove it"), "Elasticity: the pressure on both faces.";
    })
}

pub fn joint() -> Kind<Joint> {
    record!(Joint {
        path: path(), "A polyline along the middle of the layer.";
        stiffness: positive(), "K/t: the layer's modulus over the bulk's, divided by its thickness.";
        width: positive(), "The kernel's width rho.";
        kernel: choice(KERNELS).or_else(|| Kernel::Laplace), "The kernel's shape. Default \"laplace\".";
        cutoff: positive().optional(), "Where the kernel is truncated, in widths. Default 20 for \"laplace\".";
    })
}

pub fn growth() -> Kind<Growth> {
    let paris = record!({
        c: positive(), "The coefficient C.";
        m: positive(), "The exponent m.";
    } |_node| Ok((c, m)));
    record!(Growth {
        steps: whole(1, GROWTH_STEPS), "The number of advances.";
        increment: positive(), "The advance of the fastest tip in each step.";
        paris: paris.optional(), "The Paris law da/dN = C K^m, for the fatigue life.";
        toughness: positive().optional(), "The K at which growth becomes unstable and stops.";
    })
}
