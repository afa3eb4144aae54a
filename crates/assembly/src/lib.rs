//! Internal to pufem: physics, constraints and the assembly loop.
