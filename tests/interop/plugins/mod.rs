//! Stock servers and tools on the plug-ins.
