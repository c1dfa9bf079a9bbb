#![no_main]

// The parser is private to the integrator, and needs nothing else of it.
#[path = "../../../integrator/src/features/radius/formula.rs"]
mod formula;

libfuzzer_sys::fuzz_target!(|text: &str| {
    if let Ok(formula) = formula::Formula::new(text, 0.5, 0.75) {
        std::hint::black_box([2, u64::MAX].map(|iteration| formula.scale(iteration)));
    }
});
