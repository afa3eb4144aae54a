//! The key `growth`.

use super::json::Node;
use super::kind::{Kind, name, number, number_that, positive, record, whole};
use crate::error::Result;
use crate::limits::GROWTH_STEPS;
use crate::text::portable_path;
use crate::{Growth, GrowthLaw, Loading, Nasgro, RateTable, spectrum};

pub fn growth() -> Kind<Growth> {
    let tolerance = number_that("a relative error between 0 and 1".into(), |error| error > 0.0 && error < 1.0);
    let through = Kind::new(&["boolean"], "true or false", |node| Ok(node.source() == "true"));
    record!({
        steps: whole(1, GROWTH_STEPS).optional(), "Stop after this many advances.";
        increment: positive().optional(), "The advance of the fastest tip in each step. Default: the program chooses.";
        tolerance: tolerance.with("exclusiveMinimum", 0).with("exclusiveMaximum", 1).optional(),
            "The error wanted in the life, and in the path relative to its length. Default 1e-3.";
        length: positive().optional(), "Stop when a tip has advanced this far.";
        paris: paris().optional(), "The law da/dN = c dK^m.";
        walker: walker().optional(), "The law da/dN = c (dK / (1 - R)^(1 - gamma))^m.";
        forman: forman().optional(), "The law da/dN = c dK^n / ((1 - R) Kc - dK), with Kc the toughness.";
        nasgro: nasgro().optional(), "The law da/dN = c ((1 - f) Kmax)^n (1 - dKth / dK)^p / (1 - Kmax / Kc)^q.";
        table: table().optional(), "A law from measured curves.";
        threshold: not_negative().optional(), "There is no growth below this range of K.";
        toughness: positive().optional(), "The K at which growth becomes unstable.";
        ratio: ratio().map(Loading::Ratio).optional(), "The least load over the greatest. Default 0.";
        spectrum: spectrum().optional(), "Factors on the load, or a text file of them, repeated to the end.";
        case: name().optional(), "The load case that cycles, while the top level's load is steady.";
        through: through.or_default(), "Whether the others go on when a tip ends at a hole or a crack.";
    } |node| {
        let law = only_law([paris, walker, forman, nasgro, table], toughness, node)?;
        if ratio.is_some() && spectrum.is_some() {
            return Err(node.near("ratio").error("the spectrum already gives each cycle its ratio; remove one of them"));
        }
        let loading = ratio.or(spectrum).unwrap_or(Loading::Ratio(0.0));
        Ok(Growth { steps, increment, tolerance, length, law, threshold, toughness, loading, case, through })
    })
}

fn only_law(laws: [Option<GrowthLaw>; 5], toughness: Option<f64>, node: &Node) -> Result<Option<GrowthLaw>> {
    let mut given = laws.into_iter().flatten();
    let law = given.next();
    if given.next().is_some() {
        return Err(node.error("give only one of \"paris\", \"walker\", \"forman\", \"nasgro\" and \"table\""));
    }
    let needs_toughness = match &law {
        Some(GrowthLaw::Forman { .. }) => true,
        Some(GrowthLaw::Nasgro(nasgro)) => nasgro.q > 0.0,
        _ => false,
    };
    if needs_toughness && toughness.is_none() {
        return Err(node.error("this law needs Kc; add it as \"toughness\""));
    }
    Ok(law)
}

fn not_negative() -> Kind<f64> {
    number_that("a number that is not negative".into(), |value| value >= 0.0).with("minimum", 0)
}

fn between(least: f64, most: f64) -> Kind<f64> {
    let kind = number_that(format!("a number from {least} to {most}"), move |value| (least..=most).contains(&value));
    kind.with("minimum", least).with("maximum", most)
}

fn ratio() -> Kind<f64> {
    number_that("a load ratio below 1".into(), |ratio| ratio < 1.0).with("exclusiveMaximum", 1)
}

fn spectrum() -> Kind<Loading> {
    let file = Kind::new(&["string"], "the name of a text file", |node| match portable_path(node.text()) {
        path if path.is_empty() => Err(node.error("the file's name is empty; write one")),
        path => Ok(Loading::SpectrumFile(path.into())),
    });
    let list = number().list().expecting("a list of factors on the load").then(|factors, node| {
        spectrum::check(&factors).map_err(|error| node.locate(error))?;
        Ok(Loading::Spectrum(factors))
    });
    list.or(file)
}

fn paris() -> Kind<GrowthLaw> {
    record!({
        c: positive(), "The coefficient.";
        m: positive(), "The exponent.";
    } |_node| Ok(GrowthLaw::Walker { c, m, gamma: 1.0 }))
}

fn walker() -> Kind<GrowthLaw> {
    record!({
        c: positive(), "The coefficient at R = 0.";
        m: positive(), "The exponent.";
        gamma: between(0.0, 1.0), "Walker's exponent: 1 if only the range matters, 0 if only the peak does.";
    } |_node| Ok(GrowthLaw::Walker { c, m, gamma }))
}

fn forman() -> Kind<GrowthLaw> {
    record!({
        c: positive(), "The coefficient.";
        n: positive(), "The exponent.";
    } |_node| Ok(GrowthLaw::Forman { c, n }))
}

fn nasgro() -> Kind<GrowthLaw> {
    let constants = record!(Nasgro {
        c: positive(), "The coefficient.";
        n: positive(), "The exponent.";
        p: not_negative(), "The exponent of the threshold's term.";
        q: not_negative(), "The exponent of the toughness's term.";
        dk0: not_negative(), "The threshold of a long crack at R = 0.";
        cth: number().pair("[plus, minus]"), "How the threshold varies with R, for R >= 0 and for R < 0.";
        a0: not_negative(), "The length below which a crack is short, and its threshold lower.";
        alpha: between(1.0, 3.0), "The constraint factor: 1 in plane stress, 3 in plane strain.";
        smax: between(0.0, 1.0), "The greatest stress over the flow stress.";
    });
    constants.map(GrowthLaw::Nasgro)
}

/// A list of at least `least` numbers, each above the one before.
fn ascending(entry: Kind<f64>, least: usize) -> Kind<Vec<f64>> {
    entry.list().with("minItems", least).then(move |values, node| {
        if values.len() < least {
            return Err(node.error(format!("the list is too short; give at least {least}")));
        }
        match node.items().skip(1).zip(values.windows(2)).find(|(_, pair)| pair[1] <= pair[0]) {
            Some((item, _)) => Err(item.error("this is not above the entry before it; put the list in rising order")),
            None => Ok(values),
        }
    })
}

fn table() -> Kind<GrowthLaw> {
    record!({
        ratios: ascending(ratio(), 1), "The load ratios of the curves, rising.";
        rates: ascending(positive(), 2), "The rates da/dN, rising.";
        dk: ascending(positive(), 2).list(), "For each ratio, the ranges of K that give those rates.";
    } |node| {
        let rows = node.near("dk");
        if dk.len() != ratios.len() {
            return Err(rows.error(format!("expected {} rows, one for each ratio, not {}", ratios.len(), dk.len())));
        }
        if let Some((item, row)) = rows.items().zip(&dk).find(|(_, row)| row.len() != rates.len()) {
            return Err(item.error(format!("expected {} ranges, one for each rate, not {}", rates.len(), row.len())));
        }
        Ok(GrowthLaw::Table(RateTable { ratios, rates, dk }))
    })
}
