//! Tables that equal materials share. One takes milliseconds to fill, and imported scenes repeat a material for each
//! of hundreds of shapes.

use std::sync::{Arc, Mutex, PoisonError, Weak};

/// The values in use, each with the recipe that it was made from.
pub(super) struct Shared<Recipe, Value>(Mutex<Vec<(Recipe, Weak<Value>)>>);

impl<Recipe: PartialEq, Value> Shared<Recipe, Value> {
    pub const fn new() -> Self {
        Self(Mutex::new(Vec::new()))
    }

    pub fn get(&self, recipe: Recipe, make: impl FnOnce(&Recipe) -> Value) -> Arc<Value> {
        let mut in_use = self.0.lock().unwrap_or_else(PoisonError::into_inner);
        in_use.retain(|(_, value)| value.strong_count() > 0);
        in_use.iter().filter(|(other, _)| *other == recipe).find_map(|(_, value)| value.upgrade()).unwrap_or_else(
            || {
                let value = Arc::new(make(&recipe));
                in_use.push((recipe, Arc::downgrade(&value)));
                value
            },
        )
    }
}
