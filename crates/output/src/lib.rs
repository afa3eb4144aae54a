//! Internal to pufem: VTK, SVG, CSV and Matrix Market files.
