//! A bound on how many threads are with the upstream at once. The others wait in their order.

use crate::Result;
use crate::relay::{lock, stream};
use std::collections::VecDeque;
use std::sync::Mutex;
use std::thread::{self, Thread};
use std::time::Instant;

pub struct Gate {
    max_inside: usize,
    window: u64,
    max_waiting: usize,
    state: Mutex<State>,
}

#[derive(Default)]
struct State {
    /// The numbers of the passes that are held, in rising order.
    inside: Vec<u64>,
    next_number: u64,
    waiting: VecDeque<Thread>,
}

/// A place inside, until it is dropped.
pub struct Pass<'a> {
    gate: &'a Gate,
    number: u64,
}

impl Gate {
    pub fn new(max_inside: usize) -> Self {
        Self { max_inside, window: u64::MAX, max_waiting: usize::MAX, state: Mutex::default() }
    }

    /// Lets fewer than `window` threads overtake one that is inside.
    pub fn with_window(self, window: u64) -> Self {
        Self { window, ..self }
    }

    /// Turns a thread away at once if so many are waiting.
    pub fn with_max_waiting(self, max_waiting: usize) -> Self {
        Self { max_waiting, ..self }
    }

    pub fn enter(&self, deadline: Instant) -> Result<Pass<'_>> {
        let own = thread::current();
        let mut state = lock(&self.state);
        if state.waiting.len() >= self.max_waiting {
            return Err("too many requests wait for the upstream".into());
        }
        state.waiting.push_back(own.clone());
        let may_enter = loop {
            if self.next_to_enter(&state).is_some_and(|next| next.id() == own.id()) {
                break true;
            }
            let Ok(time_left) = stream::time_left(deadline) else { break false };
            drop(state);
            thread::park_timeout(time_left);
            state = lock(&self.state);
        };
        state.waiting.retain(|waiting| waiting.id() != own.id());
        if !may_enter {
            self.wake_next(&state);
            return Err("the upstream is still busy with earlier requests".into());
        }

        let number = state.next_number;
        state.next_number += 1;
        state.inside.push(number);
        self.wake_next(&state);
        Ok(Pass { gate: self, number })
    }

    /// The thread that has waited longest, if there is room for it.
    fn next_to_enter<'a>(&self, state: &'a State) -> Option<&'a Thread> {
        let oldest = state.inside.first().unwrap_or(&state.next_number);
        let has_room =
            state.inside.len() < self.max_inside && state.next_number - oldest < self.window;
        if has_room { state.waiting.front() } else { None }
    }

    fn wake_next(&self, state: &State) {
        if let Some(next) = self.next_to_enter(state) {
            next.unpark();
        }
    }
}

impl Drop for Pass<'_> {
    fn drop(&mut self) {
        let mut state = lock(&self.gate.state);
        state.inside.retain(|number| *number != self.number);
        self.gate.wake_next(&state);
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use std::time::Duration;

    #[test]
    fn a_full_gate_opens_when_a_pass_is_dropped() {
        let gate = Gate::new(1).with_max_waiting(1);
        let later = Instant::now() + Duration::from_secs(60);
        let pass = gate.enter(Instant::now()).unwrap();
        assert!(gate.enter(Instant::now()).is_err());
        thread::scope(|scope| {
            let waiter = scope.spawn(|| gate.enter(later).is_ok());
            while lock(&gate.state).waiting.is_empty() {
                thread::yield_now();
            }
            assert!(gate.enter(later).is_err_and(|cause| cause.to_string().contains("too many")));
            drop(pass);
            assert!(waiter.join().unwrap());
        });
    }

    #[test]
    fn a_slow_request_is_overtaken_only_within_the_window() {
        let gate = Gate::new(64).with_window(3);
        let slow = gate.enter(Instant::now()).unwrap();
        assert!(gate.enter(Instant::now()).is_ok());
        assert!(gate.enter(Instant::now()).is_ok());
        assert!(gate.enter(Instant::now()).is_err());
        drop(slow);
        assert!(gate.enter(Instant::now()).is_ok());
    }
}
