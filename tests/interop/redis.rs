//! Two server processes on one Redis.

use crate::dns::knows;
use crate::harness::{Scratch, Server, assert_has, built, eventually, free_port};
use crate::kerberos::{dnspython, realm};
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
    let stored = dir.run(&format!("redis-cli -h 127.0.0.1 -p {port} --no-raw keys *server*test*"));
    assert_eq!(stored.trim(), r#"1) "keyrr:\x04kept\x06server\x04test\x00""#);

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

/// A Redis that listens only on a Unix socket, and wants a password.
fn guarded_redis(dir: &Scratch) -> Server {
    let line = "redis-server --port 0 --unixsocket redis.socket --requirepass throwaway";
    dir.start(line, free_port(), "eady to accept")
}

/// Without Kerberos's replay cache, as if each server were on a machine of its own.
fn server_with_password(dir: &Scratch, password: &str, options: &str) -> Server {
    let program = built("examples/tkey-server-redis");
    let program = format!("env REDISCLI_AUTH={password} KRB5RCACHETYPE=none {program}");
    dir.tkey_server(&program, &format!("-r redis.socket {options}"))
}

#[test]
fn a_reload_on_one_server_revokes_keys_on_the_other() {
    let dir = Scratch::new();
    let _redis = guarded_redis(&dir);
    dir.tsig_key("bootstrap", "hmac-sha256");
    let tkey =
        |server: &Server| format!("keyrr tkey -s 127.0.0.1 -p {} -k bootstrap.conf", server.port);
    let shut_out = server_with_password(&dir, "wrong", "-k bootstrap.conf");
    assert_has(&dir.fail(&tkey(&shut_out)), "SERVFAIL");

    let a = server_with_password(&dir, "throwaway", "-k bootstrap.conf");
    let b = server_with_password(&dir, "throwaway", "-k bootstrap.conf");
    dir.write("new.conf", dir.run(&tkey(&b)));
    let key = dir.credential("new.conf");
    assert!(knows(&a, &key) && knows(&b, &key));

    let new_secret = dir.tsig_key("bootstrap", "hmac-sha256");
    dir.feed("sh", &format!("kill -HUP {}", a.pid()));
    assert!(eventually(|| a.log().contains("reloaded")));
    assert!(knows(&a, &new_secret) && !knows(&a, &key));
    assert!(eventually(|| !knows(&b, &key)));
}

#[test]
fn dnspython_uses_one_context_with_two_servers() {
    let dir = Scratch::new();
    let _kdc = realm(&dir);
    let _redis = guarded_redis(&dir);
    let a = server_with_password(&dir, "throwaway", "-g service.keytab");
    let b = server_with_password(&dir, "throwaway", "-g service.keytab");
    assert_eq!(dnspython(&dir, "spread", &[&a, &b]), "NOERROR\n".repeat(7));
    assert_eq!(dnspython(&dir, "copy", &[&a, &b]), "20\n");
    assert_has(&b.log(), "the query is a replay");
}
