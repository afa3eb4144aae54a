//! Internal to pufem: cells, shape functions, refinement and cutting.
