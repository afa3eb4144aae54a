//! Internal to pufem: problem files, formulas and mesh files.
