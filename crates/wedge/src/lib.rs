//! Internal to pufem: exponents and angular functions of corners.
