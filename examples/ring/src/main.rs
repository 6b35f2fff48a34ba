//! simbench with one more model and one more backend. Both then work in every command:
//!
//! ```sh
//! cargo run --release -p simbench-ring -- run ring --backend windows -p n=100
//! ```

mod ring;
mod windows;

fn main() -> std::process::ExitCode {
    simbench::main(
        simbench::Registry::default().with_model(ring::Ring).with_backend(windows::Windows),
    )
}
