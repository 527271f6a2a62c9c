//! What a forwarder does to a message.
