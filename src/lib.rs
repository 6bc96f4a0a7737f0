//! Tests contextual refinement.
