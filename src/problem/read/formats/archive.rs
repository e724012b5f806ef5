//! Unpacks zip archives in memory, up to a limit on the total size.

use std::io::{self, Cursor, Read as _, Write};
use std::path::Path;

use zip::ZipArchive;

use crate::error::InputError;
use crate::limits;
use crate::problem::read::node::Read;

/// An open zip archive, with a count of the bytes that have been unpacked from it.
pub struct Archive<'a> {
    zip: ZipArchive<Cursor<&'a [u8]>>,
    path: &'a Path,
    /// The names of the archive's members, in its own order.
    pub names: Vec<String>,
    unpacked_bytes: u64,
}

impl<'a> Archive<'a> {
    pub fn open(path: &'a Path, bytes: &'a [u8]) -> Read<Self> {
        let zip = ZipArchive::new(Cursor::new(bytes)).map_err(|error| damaged(path, error))?;
        let names = zip.file_names().map(|name| name.map(String::from)).collect::<Result<_, _>>();
        Ok(Self {
            names: names.map_err(|error| damaged(path, error))?,
            zip,
            path,
            unpacked_bytes: 0,
        })
    }

    /// The index of the member with this name, in any letter case.
    pub fn position(&self, name: &str) -> Option<usize> {
        self.names.iter().position(|member| member.eq_ignore_ascii_case(name))
    }

    pub fn unpack(&mut self, member: usize) -> Read<Vec<u8>> {
        let mut bytes = Vec::new();
        self.unpack_into(member, &mut bytes).map(|()| bytes)
    }

    /// Unpacks and discards every member, to check the total size before another library unpacks
    /// the archive without a limit.
    pub fn check_size(&mut self) -> Read<()> {
        (0..self.names.len()).try_for_each(|member| self.unpack_into(member, &mut io::sink()))
    }

    /// Unpacks a member into `out`. The sizes that an archive states may be false, so the bytes are
    /// counted as they come.
    fn unpack_into(&mut self, member: usize, out: &mut impl Write) -> Read<()> {
        let bytes_left = limits::UNPACKED_BYTES.saturating_sub(self.unpacked_bytes);
        let packed = self.zip.by_index(member).map_err(|error| damaged(self.path, error))?;
        self.unpacked_bytes += io::copy(&mut packed.take(bytes_left + 1), out)
            .map_err(|error| damaged(self.path, error))?;
        if self.unpacked_bytes > limits::UNPACKED_BYTES {
            let cause = format!(
                "{} unpacks past the limit of {} MiB",
                self.path.display(),
                limits::UNPACKED_BYTES >> 20
            );
            return Err(InputError::new(
                cause,
                "keep only what the problem needs, or simplify the outlines",
            ));
        }
        Ok(())
    }
}

fn damaged(path: &Path, error: impl std::fmt::Display) -> InputError {
    InputError::new(
        format!("{} cannot be unpacked: {error}", path.display()),
        "fetch or save it again; or unpack it yourself, and name the file inside",
    )
}
