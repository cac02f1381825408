//! The checker: reconstruction, the kernel and the totality checks, as pure functions.
