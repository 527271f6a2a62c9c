//! Keys: the record, its files, and one module for each family of algorithms.

mod material;
