//! What a forwarder does to a message between checking it and signing it anew.
