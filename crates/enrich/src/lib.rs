//! Internal to pufem: polynomial and enriched spaces.
