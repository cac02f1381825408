mod errors;
mod reparse;
mod robustness;
mod shapes;

const SAMPLE: &str = include_str!("../sample.bel");
