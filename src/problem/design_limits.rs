//! Limits on a design as a whole.

/// The `[limits]` table. Satellites that fly already do not count towards these limits.
#[derive(Debug, Clone, Copy, Default)]
pub struct DesignLimits {
    /// The most orbital planes.
    pub planes: Option<u32>,
    /// The most Walker shells, streets of coverage and evenly phased groups.
    pub shells: Option<u32>,
    /// The least distance between two satellites of one shell.
    pub min_separation_km: Option<f64>,
}
