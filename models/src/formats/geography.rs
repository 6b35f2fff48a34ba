//! Delays from places on the globe.

use simbench_kernel::Time;

const EARTH_RADIUS_KM: f64 = 6371.0;

/// Light in fibre covers 200,000 km a second.
pub const PS_PER_KM: f64 = 5e6;

/// Latitude and longitude in radians.
pub type Position = [f64; 2];

/// Along the great circle, by the haversine formula.
pub fn distance_km([lat_a, lon_a]: Position, [lat_b, lon_b]: Position) -> f64 {
    let haversine = |angle: f64| libm::sin(angle / 2.0) * libm::sin(angle / 2.0);
    let h =
        haversine(lat_b - lat_a) + libm::cos(lat_a) * libm::cos(lat_b) * haversine(lon_b - lon_a);
    2.0 * EARTH_RADIUS_KM * libm::asin(libm::sqrt(h.clamp(0.0, 1.0)))
}

/// To the nanosecond.
pub fn fibre_delay(km: f64) -> Time {
    Time(libm::round(km * PS_PER_KM / 1000.0) as u64 * 1000)
}
