//! The product as its users meet it: the command and the library. One binary, so that HiGHS is linked once.

mod agreement;
mod answers;
mod bad_input;
mod command;
mod deadlines;
mod exports;
mod files;
mod fleets;
mod formats;
mod generated;
mod html;
mod launches;
mod layout;
mod losses;
mod manual;
mod motion;
mod optimum;
mod paper;
mod payloads;
mod planning;
mod services;
mod studies;
mod support;
mod tightening;
mod unbroken;
