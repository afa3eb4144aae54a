//! Internal to pufem: triangulation of outlines with arcs, holes and regions.
