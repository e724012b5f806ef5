//! Limits on a design as a whole.

#[derive(Debug, Clone, Copy, Default)]
pub struct DesignLimits {
    pub planes: Option<u32>,
    pub shells: Option<u32>,
    /// Between two satellites of one shell.
    pub min_separation_km: Option<f64>,
}
