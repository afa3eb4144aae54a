//! Reading a problem's drawing, and deciding what each layer is for.

use super::json::Node;
use crate::dxf::{self, Layer};
use crate::error::{Error, Result, quote, suggest};
use crate::text::caseless;
use crate::{Dxf, Extent, Geometry, LayerUse, Place, Problem, Shapes, Sheet};
use pufem_curve::plane::Bounds;
use std::collections::HashMap;
use std::path::Path;
use std::sync::Arc;

/// The gap that is closed unasked between the curves of a crack, and the noise in z, in sizes of the drawing.
const GAP: f64 = 1e-5;
/// An entity whose z changes by this share of the drawing's size is not in its plane.
const TILTED: f64 = 1e-3;

/// The shapes of a drawing on its own: every visible layer bounds the body.
pub fn read_drawing(path: &Path) -> Result<Shapes> {
    alone(dxf::read(path, 1.0)?, path)
}

/// The same for a drawing in memory, which is called `name` in messages.
pub fn parse_drawing(bytes: &[u8], name: &str) -> Result<Shapes> {
    alone(dxf::parse(bytes, name, 1.0)?, Path::new(name))
}

fn alone(sheet: Sheet, path: &Path) -> Result<Shapes> {
    let uses = sheet.layers.iter().map(|layer| if layer.is_hidden { LayerUse::None } else { LayerUse::Body }).collect();
    let mut dxf = Dxf { path: path.into(), scale: 1.0, sheet: Arc::new(sheet), uses, ..Dxf::default() };
    check(&mut dxf)?;
    Ok(Shapes { dxf: Some(dxf), ..Shapes::default() })
}

/// Reads the drawing, if there is one, and takes the regions and cracks that name its layers from it.
pub fn load(problem: &mut Problem, root: &Node, folder: &Path) -> Result<()> {
    let [region_list, crack_list] = ["regions", "cracks"].map(|key| root.near(key));
    let regions = problem.regions.iter_mut().zip(region_list.items());
    let regions =
        regions.filter_map(
            |(region, node)| if let Extent::Layer(name) = &mut region.extent { Some((name, node)) } else { None },
        );
    let cracks = problem
        .cracks
        .iter_mut()
        .zip(crack_list.items())
        .filter_map(|(crack, node)| Some((crack.layer.as_mut()?, node)));
    let mut named = regions.map(|entry| (entry, LayerUse::Region)).chain(cracks.map(|entry| (entry, LayerUse::Crack)));
    let Geometry::Drawn(Shapes { dxf: Some(dxf), snap, .. }) = &mut problem.geometry else {
        let Some(((_, node), _)) = named.next() else { return Ok(()) };
        return Err(node.near("layer").error("only a drawing has layers; name one as \"dxf\" in the geometry"));
    };
    dxf.path = folder.join(&dxf.path);
    let sheet = Arc::new(dxf::read(&dxf.path, dxf.scale)?);
    let numbers: HashMap<String, usize> = sheet.layers.iter().map(|layer| caseless(&layer.name)).zip(0..).collect();
    let find = |name: &str, node: &Node| {
        numbers.get(&caseless(name)).copied().ok_or_else(|| {
            let names: Vec<&str> = sheet.layers.iter().map(|layer| layer.name.as_str()).collect();
            node.error(format!("the drawing has no edges on a layer {}; {}", quote(name), suggest(name, &names)))
        })
    };
    let is_plain = |layer: &Layer| dxf.picked.is_none() && !layer.is_hidden;
    dxf.uses = sheet.layers.iter().map(|layer| if is_plain(layer) { LayerUse::Body } else { LayerUse::None }).collect();
    for name in dxf.picked.iter().flatten() {
        dxf.uses[find(name, &root.near("geometry").near("layers"))?] = LayerUse::Body;
    }
    for ((name, node), purpose) in named {
        let layer = find(name, &node.near("layer"))?;
        if matches!(std::mem::replace(&mut dxf.uses[layer], purpose), LayerUse::Region | LayerUse::Crack) {
            return Err(node
                .near("layer")
                .error(format!("the layer {} is used twice; give each its own", quote(name))));
        }
        name.clone_from(&sheet.layers[layer].name);
    }
    for place in problem.boundary.iter_mut().flat_map(|entry| &mut entry.on) {
        if let Place::Name(name) = place
            && let Some(&layer) = numbers.get(&caseless(name))
        {
            name.clone_from(&sheet.layers[layer].name);
            if dxf.uses[layer] == LayerUse::None {
                dxf.uses[layer] = LayerUse::Lines;
            }
        }
    }
    dxf.sheet = sheet.clone();
    let size = check(dxf)?;

    // The first path of a layer takes its entry's place, and the others follow all the entries.
    for k in 0..problem.cracks.len() {
        let Some(name) = problem.cracks[k].layer.clone() else { continue };
        let (chains, (gap, at)) =
            dxf::chains(&sheet.layers[numbers[&caseless(&name)]].curves, snap.unwrap_or(0.0).max(GAP * size));
        if gap > 1e-9 * size {
            dxf.warnings.push(format!(
                "cracks[{k}].layer: gaps between its curves were closed, the widest of {gap:.1e} at {at:?}"
            ));
        }
        let (first, others) = chains
            .split_first()
            .ok_or_else(|| Error::new("the layer has no lines").at_key(&format!("cracks[{k}].layer")))?;
        problem.cracks[k].follow(first);
        for chain in others {
            let mut crack = problem.cracks[k].clone();
            crack.follow(chain);
            problem.cracks.push(crack);
        }
    }
    Ok(())
}

/// Refuses faults on the layers that are used, and warns of what may have been meant. Returns the drawing's size.
fn check(dxf: &mut Dxf) -> Result<f64> {
    let file = dxf.path.display();
    let layers = || dxf.sheet.layers.iter().zip(&dxf.uses);
    let used = || layers().filter(|entry| *entry.1 != LayerUse::None).map(|entry| entry.0);
    if let Some(fault) = used().find_map(|layer| layer.fault.clone()) {
        return Err(fault);
    }
    if layers().all(|(layer, purpose)| layer.curves.is_empty() || !matches!(purpose, LayerUse::Body | LayerUse::Region))
    {
        let kinds: Vec<String> =
            dxf.sheet.left_out.iter().take(20).map(|(kind, count)| format!("{count} {kind}")).collect();
        let kinds = if kinds.is_empty() { String::new() } else { format!(" (left out: {})", kinds.join(", ")) };
        let cure = "draw it in model space on a visible layer, with lines, arcs, polylines or splines";
        return Err(Error::new(format!("the layers in use have no edges of a part{kinds}; {cure}")).in_file(file));
    }
    let size = Bounds::around(used().flat_map(|layer| &layer.curves).flat_map(|curve| [curve.start, curve.end]), 0.0)
        .diagonal();
    if let Some(layer) = used().find(|layer| layer.rise > TILTED * size) {
        let fault = format!("an entity on the layer {} rises by {:.3e} in z", quote(&layer.name), layer.rise);
        return Err(Error::new(fault + "; pufem is 2D, so draw the part in the xy plane, or flatten it").in_file(file));
    }
    let mut warnings = Vec::new();
    let heights = Bounds::around(used().filter_map(|layer| layer.heights).flatten().map(|z| [z, 0.0]), 0.0);
    if heights.diagonal() > GAP * size {
        warnings.push(format!("{file}: z runs from {} to {}, and is ignored", heights.low[0], heights.high[0]));
    }
    for layer in used().filter(|layer| !layer.unread.is_empty()).take(20) {
        let (name, kinds) = (quote(&layer.name), layer.unread.join(", "));
        warnings.push(format!("{file}: on the layer {name}, each {kinds} is left out; explode any that draws an edge"));
    }
    let hidden = layers()
        .filter(|(layer, purpose)| **purpose == LayerUse::None && !layer.curves.is_empty() && dxf.picked.is_none());
    let hidden: Vec<String> = hidden.map(|entry| quote(&entry.0.name)).take(20).collect();
    if !hidden.is_empty() {
        warnings
            .push(format!("{file}: hidden layers are left out: {}; geometry.layers can pick them", hidden.join(", ")));
    }
    dxf.warnings = warnings;
    Ok(size)
}
