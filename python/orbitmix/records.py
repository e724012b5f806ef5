"""The parts of results. They hold the keys of the JSON output, which the manual's page on JSON explains."""

from __future__ import annotations

from typing import Literal, TypeAlias

from ._record import Record

Status: TypeAlias = Literal["optimal", "feasible", "infeasible", "unsolved", "given"]
Verdict: TypeAlias = Literal["met", "consistent", "missed"]


class Spacecraft(Record):
    cost: float | None
    decay_s: float | None
    decay_active_sun_s: float | None
    decay_quiet_sun_s: float | None
    final_perigee_km: float | None
    final_apogee_km: float | None
    upkeep_m_s: float | None
    raise_m_s: float
    disposal_m_s: float | None
    propellant_kg: float | None
    wet_mass_kg: float | None
    longest_eclipse_s: float


class Candidate(Record):
    orbit: str
    perigee_km: float
    apogee_km: float
    left_out: str | None
    spacecraft: Spacecraft


class MixEntry(Record):
    orbit: str
    satellites: int
    groups: int
    planes_per_group: int | None
    per_plane: int | None
    spares_per_plane: int | None
    phasing: str
    walker: str | None
    spacing_deg: float | None
    closest_approach_km: float | None
    altitude_km: float | None
    perigee_km: float
    apogee_km: float
    inclination_deg: float
    longitude_deg: float | None
    repeat: str | None
    ltan: str | None
    ltdn: str | None
    cost: float
    spacecraft: Spacecraft


class LaunchEntry(Record):
    date: str | None
    vehicle: str | None
    orbit: str
    satellites: int
    cost: float
    group: int | None
    planes: list[int]
    satellites_by_plane: list[int]
    top_up: bool
    drift_s: float | None
    raise_m_s: float | None


class PlacedSatellite(Record):
    orbit: str
    date: str | None
    epoch: str
    node_deg: float
    mean_anomaly_deg: float
    node_longitude_deg: float


class PhasedAlternative(Record):
    satellites: int
    cost: float
    mix: list[MixEntry]


class BudgetLine(Record):
    elevation_deg: float
    range_km: float
    free_space_db: float
    rain_db: float
    cnr_db: float
    rate_bit_s: float | None


class LinkBudget(Record):
    key: str
    altitude_km: float
    eirp_dbw: float
    g_over_t_db_k: float
    losses_db: float
    noise_dbw_k: float
    required_cnr_db: float | None
    edge: BudgetLine | None
    overhead: BudgetLine


class Demand(Record):
    demand_bit_s: float
    carried_bit_s: float
    satellite_load: float | None
    load_in_view: float | None


class ServiceReport(Record):
    name: str
    required: float
    margin: float | None
    verdict: Verdict
    method: Literal["proved", "estimated", "simulated"]
    missed: list[str]
    binding: bool | None
    paths: int
    max_wait_s: float | None
    max_revisit_s: float | None
    deliver_to: list[str]
    max_latency_s: float | None
    length_limits: list[LengthReport]
    has_dop_limit: bool
    guard_s: float | None
    max_mean_outage_s: float | None
    max_outage_s: float | None
    date: str | None
    region: RegionReport | None
    lowest_elevation: LowestElevation | None
    predicted: Predicted
    simulated: Simulated | None
    min_bytes_per_day: float | None
    demand: Demand | None
    link_budgets: list[LinkBudget]


class LowestElevation(Record):
    at_least_deg: float
    below_deg: float


class LengthReport(Record):
    key: str
    limit_s: float
    predicted_s: float | None
    sampling_error_s: float | None
    simulated_s: float | None
    simulated_ci_s: list[float] | None


class GapsAcross(Record):
    per_day: float
    mean_s: float | None
    median_s: float | None
    p95_s: float | None
    longest_s: float | None


class RegionReport(Record):
    across: Literal["worst", "mean"]
    worst_availability: float
    worst_lat_deg: float
    worst_lon_deg: float
    mean_availability: float | None
    worst_mean_outage_s: float | None
    longest_outage_lat_deg: float | None
    longest_outage_lon_deg: float | None
    simulated_lat_deg: float | None
    simulated_lon_deg: float | None
    spacing_deg: float


class Predicted(Record):
    availability: float
    sampling_error: float | None
    plain_availability: float
    mean_outage_s: float | None
    mean_uptime_s: float | None
    after_satellite_loss: float | None
    after_plane_loss: float | None
    chance_continuous: float | None
    bytes_per_day: float | None


class Simulated(Record):
    availability: float
    availability_ci: list[float] | None
    plain_availability: float
    deployments: Deployments
    outages: int
    outages_per_day: float
    mean_outage_s: float | None
    mean_outage_ci_s: list[float] | None
    median_outage_s: float | None
    p95_outage_s: float | None
    max_outage_s: float
    mean_uptime_s: float | None
    across_region: GapsAcross | None
    wait: Wait | None
    median_pdop: float | None
    p95_pdop: float | None
    outage_lengths: list[LengthShare]
    contention: Contention | None
    relays: list[RelayShare]
    busy_hours: Busy | None
    bytes_per_day: float | None
    bytes_per_day_error: float | None


class Wait(Record):
    mean_s: float | None
    p95_s: float | None
    longest_s: float


class Deployments(Record):
    worst: float
    p05: float
    median: float
    p95: float
    best: float
    meeting: float
    within_max_outage: float | None


class LengthShare(Record):
    longer_than_s: float
    share: float
    exponential: float


class Contention(Record):
    availability_alone: float
    lost: float
    handovers_per_day: float


class RelayShare(Record):
    station: str
    outages_saved: float | None
    time_saved: float | None


class Busy(Record):
    hours: list[list[float]]
    availability: float | None
    outages_per_day: float


class SimulationRun(Record):
    start: str
    duration_s: float
    trials: int
    seed: int
    confidence: float
    random: bool
    deployment_share: float | None
    deployments_meeting_all: float | None


class Explanation(Record):
    baseline: float
    leaves_out: list[str]
    services: list[ServicePrice]
    unused: list[UnusedOrbit]


class ServicePrice(Record):
    name: str
    one_more_nine: float | None
    saved_if_dropped: float | None
    proved: bool


class UnusedOrbit(Record):
    orbit: str
    cost: float
    cheaper_by: float | None
    proved: bool


class Tightening(Record):
    rounds: int
    satellites_added: int
    cost_added: float
    reasons: list[Reason]


class Reason(Record):
    service: str
    requirement: str


class ConflictReport(Record):
    message: str
    services: list[Reach]
    limits: list[str]
    earliest_date: str | None
    chance_continuous: float | None


class Reach(Record):
    name: str
    required: float
    best_availability: float | None
    best_mean_outage_s: float | None


class Year(Record):
    start: str
    launches: int
    satellites: int
    cost: float


class Step(Record):
    start: str
    end: str
    end_s: float
    launched: int
    expected_satellites: float
    simulated_satellites: Band | None
    services: list[StepService]


class StepService(Record):
    name: str
    required: float | None
    predicted: float
    simulated: Band | None


class Band(Record):
    mean: float
    p05: float
    median: float
    p95: float


class Growth(Record):
    launch: int
    satellites: int
    date: str
    predicted: list[float]


class Risk(Record):
    services: list[MissionShare]
    all_services: MissionShare | None
    worst_launch: WorstLaunch | None
    cost: Band | None
    reflight_wait: ReflightWait | None


class ReflightWait(Record):
    wait_s: float
    launch: int | None
    service: str | None


class MissionShare(Record):
    missions_meeting: float
    missions_meeting_ci: list[float]


class WorstLaunch(Record):
    launch: int
    service: str
    date: str
    planned: float
    predicted: float


class Judged(Record):
    format: int
    title: str | None
    status: Status
    objective: str | None
    scope: str | None
    bound: float | None
    gap: float | None
    stopped: str | None
    best_margin_proved: bool | None
    satellites: int | None
    planes: int | None
    cost: float | None
    satellite_cost: float | None
    launch_cost: float | None
    expected_cost: float | None
    discounted_cost: float | None
    flying: int
    mission_time_s: float | None
    mix: list[MixEntry]
    candidates: list[Candidate]
    placements: list[PlacedSatellite]
    launches: list[LaunchEntry]
    services: list[ServiceReport]
    phased_alternative: PhasedAlternative | None
    simulation: SimulationRun | None
    tightening: Tightening | None
    conflicts: list[ConflictReport]
    explanation: Explanation | None
    years: list[Year]
    steps: list[Step]
    growth: list[Growth]
    risk: Risk | None
    notes: list[str]


class PlaneDrift(Record):
    name: str
    satellites: int
    altitude_km: float
    inclination_deg: float
    node_deg: float
    node_deg_per_year: float


class Meeting(Record):
    planes: list[str]
    date: str
    after_years: float
    within_deg: float
    at_start_deg: float


class ServiceDrift(Record):
    name: str
    required: float
    years: list[YearOfService]
    worst_ten_days: WorstDays
    worst_ten_days_of_any_trial: WorstDays


class YearOfService(Record):
    start: str
    availability: float
    worst_availability: float


class WorstDays(Record):
    start: str
    availability: float


class Repair(Record):
    date: str
    satellites: int
    altitude_km: float
    inclination_deg: float
    node_deg: float
    services: list[Repaired]


class Repaired(Record):
    name: str
    at_start: float
    bunched: float
    repaired: float


class Spreading(Record):
    bunching: float
    planes: list[PlaneSpreading]
    services: list[ServiceSpreading]


class PlaneSpreading(Record):
    name: str
    launched: str
    separation_speeds_m_s: list[float]
    spread_after_s: float | None
    mean_bunching: float
    worst_bunching: float | None
    random_bunching: float
    bunching_by_year: list[float]


class ServiceSpreading(Record):
    name: str
    availability: float
    worst_ten_days: WorstDays


class Visibility(Record):
    service: str
    orbit: str
    p: float
    pass_interval_s: float | None
    mean_pass_s: float | None
    p_within_wait: float | None
    worst_lat_deg: float | None
    worst_lon_deg: float | None
    mean_p: float | None


class Pass(Record):
    service: str
    satellite: str
    start: str
    end: str
    start_s: float
    end_s: float
    max_elevation_deg: float | None
    bytes: float | None


class Optimum(Record):
    status: Status | None
    satellites: int | None
    cost: float | None
    expected_cost: float | None
    discounted_cost: float | None
    launches: int | None
    bound: float | None
    stopped: str | None
    worst_margin: float | None
    worst_availability: float | None
    mix: list[MixEntry]
    binding: list[str]
    ruled_out_by: list[str]


class Ranked(Optimum):
    orbits: list[str]
    vehicles: list[str]
    saving: float | None


class Labelled(Judged):
    name: str


class SweepPoint(Optimum):
    value: float
    visibility: list[Visibility]
