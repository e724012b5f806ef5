//! The result types, without the code that fills them. Serialised, they are the JSON output.

mod data;
mod design;
mod dispersal;
mod drift;
mod note;
mod report;
mod schedule;
mod search;
mod service;
mod simulated;
mod spacecraft;

pub use data::{BudgetLine, DemandReport, LinkBudget};
pub use design::{Arrangement, LaunchEntry, MixEntry, OptimizedSatellite, PhasedAlternative};
pub use dispersal::{Dispersal, PlaneSpreading, ServiceSpreading, Spreading};
pub use drift::{
    Drift, Meeting, PlaneDrift, Repair, Repaired, ServiceDrift, WorstDays, YearOfService,
};
pub use note::{Note, NoteKind};
pub use report::{FORMAT, Report, Status};
pub use schedule::{
    Band, Growth, MissionShare, ReflightWait, Risk, Step, StepService, WorstLaunch, Year,
};
pub use search::{
    ConflictReport, Explanation, Reach, Reason, ServicePrice, Tightening, UnusedOrbit,
};
pub use service::{
    Basis, LengthReport, LowestElevation, PassName, Predicted, RegionReport, ServiceReport,
};
pub use simulated::{
    Busy, Contention, Deployments, GapsAcross, LengthShare, RelayShare, Simulated, SimulationRun,
    Wait,
};
pub use spacecraft::{CandidateReport, SpacecraftReport};
