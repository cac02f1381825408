//! Counts the work of one task. What a task finds depends on this count, and never on the clock.

const STEPS_BETWEEN_POLLS: u64 = 64;

pub(super) struct Meter<'m> {
    pub spent: u64,
    pub limit: u64,
    /// Whether the result is no longer wanted. It may also unwind.
    is_interrupted: &'m dyn Fn() -> bool,
    pub was_interrupted: bool,
}

impl<'m> Meter<'m> {
    pub fn new(is_interrupted: &'m dyn Fn() -> bool) -> Self {
        Meter { spent: 0, limit: u64::MAX, is_interrupted, was_interrupted: false }
    }

    /// Counts one attempt at unification, and tells whether it may be made.
    pub fn spend(&mut self) -> bool {
        self.spent += 1;
        if self.spent.is_multiple_of(STEPS_BETWEEN_POLLS) {
            self.was_interrupted |= (self.is_interrupted)();
        }
        !self.is_out()
    }

    pub fn is_out(&self) -> bool {
        self.was_interrupted || self.spent > self.limit
    }

    /// Allows this many more attempts.
    pub fn allow(&mut self, attempts: u64) {
        self.limit = self.spent + attempts;
    }
}
