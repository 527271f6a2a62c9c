//! Two server processes on one Redis.

use crate::dns::knows;
use crate::harness::{Scratch, Server, assert_has, eventually, free_port};
use std::{thread, time::Duration};

#[test]
fn two_servers_share_keys_and_ride_out_an_outage() {
    let (dir, port) = (Scratch::new(), free_port());
    let bootstrap = dir.tsig_key("bootstrap", "hmac-sha256");
    let redis = || {
        dir.start(
            &format!("redis-server --bind 127.0.0.1 --port {port} --appendonly yes"),
            port,
            "Ready to accept",
        )
    };
    let running = redis();
    let [a, b] = [(); 2]
        .map(|()| dir.tkey_server("tkey-server-redis", &format!("-k bootstrap.conf -r {port}")));
    let tkey = |server: &Server, rest: &str| {
        format!("keyrr tkey -s 127.0.0.1 -p {} -k bootstrap.conf {rest}", server.port)
    };
    let negotiate = |server, rest| {
        dir.write("new.conf", dir.run(&tkey(server, rest)));
        dir.credential("new.conf")
    };

    let (kept, deleted, brief) =
        (negotiate(&a, "kept"), negotiate(&a, "deleted"), negotiate(&a, "-l 3 brief"));
    assert!([&kept, &deleted, &brief].iter().all(|key| knows(&a, key) && knows(&b, key)));
    dir.run(&tkey(&b, "--delete deleted.server.test"));
    assert!(!knows(&b, &deleted));
    thread::sleep(Duration::from_secs(5));
    assert!(!knows(&a, &deleted) && !knows(&b, &brief) && knows(&b, &kept));
    assert_eq!(dir.run(&format!("redis-cli -h 127.0.0.1 -p {port} dbsize")).trim(), "1");

    for round in 0..10 {
        let (dir, lines) = (&dir, [&a, &b].map(|server| tkey(server, &format!("race{round}"))));
        let outcomes = thread::scope(|scope| {
            lines
                .map(|line| scope.spawn(move || dir.attempt(&line, "")))
                .map(|racer| racer.join().unwrap())
        });
        assert!(outcomes[0].0 != outcomes[1].0, "{outcomes:?}");
        assert_has(&outcomes[usize::from(outcomes[0].0)].1, "BADNAME");
    }

    running.stop();
    assert_has(&dir.fail(&tkey(&a, "down")), "SERVFAIL");
    assert!(knows(&a, &bootstrap) && knows(&b, &bootstrap));
    let _running = redis();
    assert!(eventually(|| dir.attempt(&tkey(&a, ""), "").0));
    assert!(knows(&b, &negotiate(&a, "down")) && knows(&a, &kept));
}
