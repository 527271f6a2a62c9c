"""A GSS-TSIG client made of dnspython and the system's Kerberos, for servers on 127.0.0.1.

    gss_client.py SCENARIO PORT...

Each scenario prints what the servers answered.
"""

import socket
import sys
import time
import uuid

import dns.flags
import dns.message
import dns.name
import dns.query
import dns.rcode
import dns.rdtypes.ANY.TKEY
import dns.tsig
import dns.update
import gssapi

ADDRESS = "127.0.0.1"
PATIENCE = 20
FLAG = gssapi.RequirementFlag


def new_context(flags):
    service = gssapi.Name("DNS/ns.example.test@EXAMPLE.TEST", gssapi.NameType.kerberos_principal)
    return gssapi.SecurityContext(name=service, usage="initiate", flags=flags)


def new_name():
    return dns.name.from_text(uuid.uuid4().hex)


def tkey_query(name, token):
    now = int(time.time())
    tkey = dns.rdtypes.ANY.TKEY.TKEY("ANY", "TKEY", dns.tsig.GSS_TSIG, now, now, 3, 0, token)
    query = dns.message.make_query(name, "TKEY", "ANY")
    query.find_rrset(query.additional, name, dns.rdataclass.ANY, tkey.rdtype, create=True).add(tkey)
    return query


def ask(query, port):
    """Fails unless a reply that is signed verifies."""
    return dns.query.tcp(query, ADDRESS, port=port, timeout=PATIENCE)


def start(flags=None, name=None):
    context = new_context(flags)
    key = dns.tsig.Key(name or new_name(), context, dns.tsig.GSS_TSIG)
    query = tkey_query(key.name, context.step())
    query.keyring = dns.tsig.GSSTSigAdapter({key.name: key})
    return key, query


def negotiate(port, flags=None):
    key, query = start(flags)
    assert ask(query, port).had_tsig and key.secret.complete
    return key


def signed_update(key):
    update = dns.update.UpdateMessage("example.test.", keyring=key)
    update.add("host", 60, "TXT", "text")
    return update


def rcode_of(wire, port):
    with socket.create_connection((ADDRESS, port), PATIENCE) as connection:
        dns.query.send_tcp(connection, wire)
        length_and_header = connection.makefile("rb").read(14)
    return dns.rcode.to_text(length_and_header[5] & 15)


def tkey_error(name, token, port):
    return ask(tkey_query(name, token), port).answer[0][0].error


def spread(first, second):
    """Uses one context with two servers."""
    key = negotiate(first)
    for port in [second, first, first, second, second, first, second]:
        reply = ask(signed_update(key), port)
        assert reply.had_tsig
        print(dns.rcode.to_text(reply.rcode()))


def repeat(port):
    """Sends an update again at once, and again after 70 others, whatever the context detects."""
    base = FLAG.mutual_authentication | FLAG.integrity
    replay, sequence = FLAG.replay_detection, FLAG.out_of_sequence_detection
    for flags in [base, base | replay, base | sequence, base | replay | sequence]:
        key = negotiate(port, flags)
        wire = signed_update(key).to_wire()
        first, second = rcode_of(wire, port), rcode_of(wire, port)
        for _ in range(70):
            assert rcode_of(signed_update(key).to_wire(), port) == "NOERROR"
        print(first, second, rcode_of(wire, port))


def copy(first, second):
    """Sends a used token to another server, under another name."""
    _, query = start()
    ask(query, first)
    print(tkey_error(new_name(), query.additional[0][0].key, second))


def truncated(port):
    key, query = start(name=dns.name.from_text(".".join(["long" * 15] * 3)))
    reply = dns.query.udp(query, ADDRESS, port=port, timeout=PATIENCE)
    print(dns.flags.to_text(reply.flags), ask(query, port).had_tsig, key.secret.complete)


def lifetime(port):
    _, query = start()
    print(ask(query, port).answer[0][0].expiration - int(time.time()))


def ntlm(port):
    """Offers NTLM bare, inside SPNEGO, and in SPNEGO's second round."""

    def der(tag, contents):
        return bytes([tag, len(contents)]) + contents

    message = b"NTLMSSP\0" + bytes.fromhex("01000000 078208a2") + bytes(24)
    spnego, ntlmssp = bytes.fromhex("2b0601050502"), bytes.fromhex("2b06010401823702020a")
    offer, inner = der(0xA0, der(0x30, der(6, ntlmssp))), der(0xA2, der(4, message))

    def first_round(fields):
        return der(0x60, der(6, spnego) + der(0xA0, der(0x30, fields)))

    name = new_name()
    tokens = [message, first_round(offer + inner), first_round(offer), der(0xA1, der(0x30, inner))]
    print(*(tkey_error(name, token, port) for token in tokens))


if __name__ == "__main__":
    globals()[sys.argv[1]](*map(int, sys.argv[2:]))
