//! Internal to pufem: nested dissection and sparse Cholesky factorisation.
