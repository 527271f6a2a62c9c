//! A seeded walk over all that can happen to a keyring, compared with a plain model at each step.
//!
//! `model` says what should be so, `site` is the servers and their clients, `store` is what the
//! servers share, and `walk` has one function for each kind of step.
//!
//! `KEYRR_MODEL_WALKS` sets how many walks there are, and `KEYRR_MODEL_SEED` the seed of the first.

mod model;
mod site;
mod store;
mod walk;

use site::Layout;

const STEPS: usize = 250;
const QUICK_WALKS: u64 = 12;

fn setting(variable: &str, default: u64) -> u64 {
    std::env::var(variable).map_or(default, |value| value.parse().expect(variable))
}

fn walk_many(layout: Layout) {
    let first = setting("KEYRR_MODEL_SEED", 0);
    for seed in first..first + setting("KEYRR_MODEL_WALKS", QUICK_WALKS) {
        let mut walk = walk::Walk::new(layout, seed);
        for _ in 0..STEPS {
            walk.step();
        }
    }
}

#[test]
fn three_servers_on_a_failing_store_follow_the_model() {
    walk_many(Layout::ThreeOnAStore);
}

#[test]
fn one_server_with_a_file_follows_the_model() {
    walk_many(Layout::Alone);
}
