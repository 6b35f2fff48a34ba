//! simbench with a model, a workload and two backends more. They then work in every command:
//!
//! ```sh
//! cargo run --release -p simbench-ring -- run ring --backend windows -p n=100
//! cargo run --release -p simbench-ring -- project ring -p n=1000 -p workload=ping --backend lockstep
//! ```

mod lockstep;
mod ping;
mod ring;
mod windows;

fn main() -> std::process::ExitCode {
    let registry = simbench::Registry::default()
        .with_model(ring::Ring)
        .with_workload(ping::Ping)
        .with_backend(windows::Windows)
        .with_backend(lockstep::Lockstep);
    simbench::main(registry)
}
