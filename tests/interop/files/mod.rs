//! Key files and the tool against other projects' tools.
