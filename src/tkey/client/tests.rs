//! The client against what named answered to recorded queries.

use super::*;
use crate::{Key, Policy};
use serde_json::Value;

fn octets(value: &Value) -> Vec<u8> {
    hex::decode(value.as_str().unwrap()).unwrap()
}

fn recorded(list: &str) -> Vec<Value> {
    let file: Value =
        serde_json::from_str(include_str!("../../../tests/data/tkey-bind.json")).unwrap();
    file[list].as_array().unwrap().clone()
}

/// A client that has sent the entry's query, and the time when it did.
fn waiting(entry: &Value, request: TkeyRequest<'_>) -> (TkeyClient, u64) {
    let (auth, query) = (&entry["auth_key"], octets(&entry["query"]));
    let text = |field: &str| auth[field].as_str().unwrap_or("hmac-md5");
    let secret = auth.get("secret").map_or(vec![1], octets);
    let credential =
        Credential::from_secret(&text("name").parse().unwrap(), text("algorithm"), &secret)
            .unwrap();
    let (message, now) =
        (Message::parse(&query).unwrap(), entry["time_signed"].as_u64().unwrap_or(0));
    let name = message::question(&query).unwrap().owner().unwrap();
    let mut client = TkeyClient::new(request, Some(&credential)).unwrap();
    client.set_name(&name).unwrap();
    client.set_algorithm("hmac-md5").unwrap();
    let message::Unsigned { header, body } = message.unsigned();
    let (mut again, mut transaction) = ([&header, body].concat(), Transaction::new());
    transaction.sign_request(&credential, &mut again, now).unwrap();
    client.sent = Some(Sent { query: again, transaction, time: now, complaint: None });
    (client, now)
}

#[test]
fn recorded_exchanges_yield_the_secret_of_named() {
    let exchanges = recorded("exchanges");
    assert_eq!(exchanges.len(), 16);
    for entry in exchanges {
        let side = &entry["client"];
        let key =
            Key::from_rdata(&Policy::new(), &Name::root(), &octets(&side["key_rdata"])).unwrap();
        let key = key.with_secret(&octets(&side["private"])).unwrap();
        let (mut client, now) = waiting(&entry, TkeyRequest::DiffieHellman(Some(&key)));
        let reply = octets(&entry["response"]);
        let mut forged = reply.clone();
        forged[reply.len() / 2] ^= 1;
        assert!(client.handle_reply(&forged, now).is_err());

        let granted = client.handle_reply(&reply, now).unwrap().unwrap();
        let name = entry["key_name"].as_str().unwrap().parse().unwrap();
        let expected = Credential::from_secret(&name, "hmac-md5", &octets(&entry["secret"]));
        assert_eq!(granted.to_clause(), expected.unwrap().to_clause(), "{}", entry["id"]);
        assert_eq!(client.handle_reply(&reply, now).unwrap_err().kind(), ErrorKind::State);
    }
}

#[test]
fn recorded_deletions_succeed() {
    let deletions = recorded("deletions");
    assert_eq!(deletions.len(), 2);
    for entry in deletions {
        let (mut client, now) = waiting(&entry, TkeyRequest::Delete);
        assert!(client.handle_reply(&octets(&entry["response"]), now).unwrap().is_none());
    }
}

#[test]
fn recorded_errors_are_reported() {
    let errors = recorded("errors");
    assert_eq!(errors.len(), 20);
    for entry in errors {
        let (mut client, now) = waiting(&entry, TkeyRequest::Delete);
        let cause = client.handle_reply(&octets(&entry["response"]), now).unwrap_err();
        let mut codes =
            ["tsig_error", "tkey_error", "rcode"].iter().filter_map(|f| entry[f].as_u64());
        let code = codes.find(|&code| code != 0).unwrap_or(0) as u16;
        let kind = match (entry["truncated"] == true, entry["signed"] == true) {
            (true, _) => ErrorKind::Truncated,
            (_, false) => ErrorKind::Unsigned,
            _ if code == rcode::BADTIME => ErrorKind::Clock,
            _ => ErrorKind::Refused,
        };
        assert_eq!((cause.kind(), client.error_code()), (kind, code), "{}: {cause}", entry["id"]);
    }
}
