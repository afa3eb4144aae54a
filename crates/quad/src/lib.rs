//! Gauss, simplex, singular and adaptive quadrature rules in two and three dimensions.
