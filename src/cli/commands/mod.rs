//! The commands. Each has one small file, which two commands share if they share their flags.

pub mod compare;
pub mod disperse;
pub mod drift;
pub mod export;
pub mod init;
pub mod judge;
pub mod passes;
pub mod search;
pub mod sweep;
pub mod visibility;
